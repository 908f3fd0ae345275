"""The precedence graph of a generation's tasks: its transitive reduction and station windows."""

from collections.abc import Iterable, Mapping, Sequence
from graphlib import TopologicalSorter
from typing import NamedTuple

from coevo import v1 as pb
from coevo_client.messages import stations_by_task, tasks_of
from coevo_client.viewmodel.stations import StationView, TaskView
from coevo_client.wording import Names


class StationWindow(NamedTuple):
    """The earliest and latest station that precedence allows a task while all others stay.

    Each end has the id of the task that sets it, or an empty one where none does.
    """

    earliest: int
    predecessor: str
    latest: int
    successor: str


class Precedence:
    """Precedence passes through the tasks that a generation lacks."""

    def __init__(self, request: pb.SolveRequest) -> None:
        self._predecessors = {task.id: list(task.after) for task in tasks_of(request)}
        self._order: list[str] = list(TopologicalSorter(self._predecessors).static_order())

    def among(self, tasks: Iterable[str]) -> dict[str, list[str]]:
        """The transitive reduction: each task's direct predecessors, in topological order."""
        present = set(tasks)
        rank = {task: position for position, task in enumerate(self._order)}
        ancestors: dict[str, int] = {}  # A bit set over the ranks.
        direct: dict[str, list[str]] = {}
        for task in self._order:
            candidates: set[str] = set()
            for other in self._predecessors.get(task, []):
                candidates.update([other] if other in present else direct[other])
            ancestors[task] = 0
            direct[task] = []
            for other in sorted(candidates, key=rank.__getitem__, reverse=True):
                bit = 1 << rank[other]
                if not ancestors[task] & bit:
                    direct[task].insert(0, other)
                    ancestors[task] |= ancestors[other] | bit
        return {task: direct[task] for task in self._order if task in present}

    def must_follow(self, task: str, other: str) -> bool:
        """Whether `other` comes before `task` in every valid order."""
        return other in self.among([task, other]).get(task, [])

    def station_windows(self, line: pb.GenerationPlan) -> dict[str, StationWindow]:
        """By task id, with stations by their places in `line`, from 1."""
        successors: dict[str, list[str]] = {task: [] for task in self._order}
        for task, others in self._predecessors.items():
            for other in others:
                successors[other].append(task)
        stations = stations_by_task(line)
        negated = {task: -station for task, station in stations.items()}
        last_predecessors = _highest_reachable(self._order, self._predecessors, stations)
        first_successors = _highest_reachable(self._order[::-1], successors, negated)
        windows = {}
        for task in stations:
            predecessor = last_predecessors.get(task, "")
            successor = first_successors.get(task, "")
            earliest = stations.get(predecessor, 1)
            latest = stations.get(successor, len(line.stations))
            windows[task] = StationWindow(earliest, predecessor, latest, successor)
        return windows


def unassigned_tasks(
    request: pb.SolveRequest, precedence: Precedence, generation: int
) -> StationView:
    """A generation's tasks in a valid order, as one station without a name. 0 stands for all."""
    names = Names(request, isolate=True)
    seconds = {task.id: getattr(task, "seconds", 0.0) for task in tasks_of(request)}
    present: Iterable[str] = seconds
    generations = request.reconfiguration.generations
    if 1 <= generation <= len(generations):
        seconds.update(generations[generation - 1].task_seconds)
        present = seconds.keys() & generations[generation - 1].tasks
    tasks = [TaskView(id_, names.task(id_), seconds[id_]) for id_ in precedence.among(present)]
    return StationView(number=0, label="", name="", figures=pb.Station(), tasks=tasks)


def _highest_reachable(
    order: Sequence[str], links: Mapping[str, Sequence[str]], values: Mapping[str, int]
) -> dict[str, str]:
    """For each task, the one with the highest value among all that its links lead to."""
    highest: dict[str, str] = {}
    for task in order:
        candidates = [other for other in links[task] if other in values]
        candidates += [highest[other] for other in links[task] if other in highest]
        if candidates:
            highest[task] = max(candidates, key=values.__getitem__)
    return highest
