"""Which of a generation's tasks must directly follow which."""

from collections.abc import Iterable
from graphlib import TopologicalSorter

from coevo import v1 as pb


class Precedence:
    def __init__(self, request: pb.SolveRequest) -> None:
        problem = getattr(request, request.WhichOneof("problem") or "reconfiguration")
        tasks = problem.family.modules if hasattr(problem, "family") else problem.tasks
        self._after: dict[str, list[str]] = {task.id: list(task.after) for task in tasks}

    def among(self, tasks: Iterable[str]) -> dict[str, list[str]]:
        """Each task's direct predecessors, in an order that obeys them.

        Precedence passes through tasks that are absent. A link that others imply is left out.
        """
        present = set(tasks)
        order = list(TopologicalSorter(self._after).static_order())
        rank = {task: position for position, task in enumerate(order)}
        earlier: dict[str, int] = {}  # A bit for each task that comes before.
        direct: dict[str, list[str]] = {}
        for task in order:
            candidates: set[str] = set()
            for other in self._after.get(task, []):
                candidates.update([other] if other in present else direct[other])
            earlier[task], direct[task] = 0, []
            for other in sorted(candidates, key=rank.__getitem__, reverse=True):
                if not earlier[task] >> rank[other] & 1:
                    direct[task].insert(0, other)
                    earlier[task] |= earlier[other] | 1 << rank[other]
        return {task: direct[task] for task in order if task in present}
