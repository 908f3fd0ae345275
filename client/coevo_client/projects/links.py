"""Precedence as a graph: each task's id to the ids of its direct predecessors."""

import graphlib
from collections.abc import Iterable, Iterator, Mapping, Sequence

Links = Mapping[str, Sequence[str]]


def cycle_in(links: Links) -> list[str]:
    """Tasks of which each precedes the next, with the first repeated at the end. Or none."""
    try:
        graphlib.TopologicalSorter(links).prepare()
    except graphlib.CycleError as error:
        return list(error.args[1])
    return []


class Order:
    """The transitive closure of links that have no cycle, as a bit set for each task.

    Orders that are compared must have the same `tasks`, which give the bits their places.
    """

    def __init__(self, links: Links, tasks: Sequence[str]) -> None:
        self._tasks = tasks
        self._bits = {task: 1 << place for place, task in enumerate(tasks)}
        self._earlier: dict[str, int] = {}
        for task in graphlib.TopologicalSorter(links).static_order():
            self._earlier[task] = 0
            for each in links.get(task, ()):
                self._earlier[task] |= self._earlier[each] | self._bits.get(each, 0)

    def beyond(self, other: "Order", tasks: Iterable[str]) -> Iterator[tuple[str, str]]:
        """For each of the tasks that waits for more of them here than in `other`, one such pair."""
        among = {task: self._bits.get(task, 0) for task in tasks}
        mask = sum(among.values())
        for later in among:
            extra = self._earlier.get(later, 0) & ~other._earlier.get(later, 0) & mask
            if extra:
                # Routings list tasks in order, so the last one listed is likely the nearest.
                yield self._tasks[extra.bit_length() - 1], later
