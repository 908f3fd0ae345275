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
    """The transitive closure of links that have no cycle."""

    def __init__(self, links: Links) -> None:
        self._earlier: dict[str, set[str]] = {}
        for task in graphlib.TopologicalSorter(links).static_order():
            direct = links.get(task, ())
            self._earlier[task] = set(direct).union(*(self._earlier[each] for each in direct))

    def has(self, earlier: str, later: str) -> bool:
        """Whether `earlier` must come before `later`."""
        return earlier in self._earlier.get(later, ())

    def beyond(self, other: "Order", tasks: Iterable[str]) -> Iterator[tuple[str, str]]:
        """For each of the tasks that waits for more of them here than in `other`, one such pair."""
        among = dict.fromkeys(tasks)
        for later in among:
            extra = self._earlier.get(later, set()) - other._earlier.get(later, set())
            if extra := extra & among.keys():
                # The one with the most predecessors is the nearest.
                yield max(sorted(extra), key=lambda each: len(self._earlier[each])), later
