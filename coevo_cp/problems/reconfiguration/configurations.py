"""Every parallel-serial configuration of one generation (Bryan 2008, 4.4.1 and 4.4.2).

The thesis groups every task sequence into subsets and then drops the repeats. Paths through the
precedence-closed sets are the same configurations, each once, and can be counted without a list.
It takes a `Workload` and limits on a line's size, and gives their number and each as a `Line`.
"""

import math
from collections.abc import Iterator

import numpy as np

from coevo_cp.balancing.fewest import fewest_centers
from coevo_cp.lifecycle.lifecycle import Lifecycle
from coevo_cp.lifecycle.size_limits import SizeLimits
from coevo_cp.line.closed_sets import TooLarge, network_of
from coevo_cp.line.line import Line, stations_of_blocks
from coevo_cp.line.workload import Workload
from coevo_cp.search.budget import Budget
from coevo_cp.search.features import Feature, Support

# The rules on a station, and what says nothing of one generation's line.
SUPPORT = Support(
    Feature.ALLOWED,
    Feature.PINS,
    Feature.LIMITS,
    Feature.EXCLUSIVE,
    Feature.ON_TIME,
    Feature.MOVE_COST,
    Feature.MAX_TASK_MOVES,
    Feature.CREWS,
    Feature.SHUTDOWN,
    Feature.TREE,
    Feature.EFFICIENCY,
    Feature.HIRING,
    Feature.MID_YEAR,
    Feature.RESIDUAL,
)
_MOST_CENTERS = 60
_MOST_BLOCKS = 60
_MOST_SETS = 10_000
_MOST_ARCS = 1_500_000
_SECONDS_FOR_FEWEST = 2.0


def centers_needed(life: Lifecycle) -> list[int]:
    """The thesis's H for each generation. UNLIMITED where there is no line."""
    needed = []
    for workload in life.workloads:
        if len(workload.routing.blocks) > _MOST_BLOCKS:
            raise TooLarge
        fewest = fewest_centers(workload, Budget(math.inf, work=_SECONDS_FOR_FEWEST))
        if not fewest.proven:
            raise TooLarge
        needed.append(fewest.bound)
    return needed


class Configurations:
    """Those within the limits. `count` is their number. Raises TooLarge."""

    def __init__(self, workload: Workload, limits: SizeLimits) -> None:
        self.routing = workload.routing
        rules = workload.routing.rules
        self.centers = min(limits.centers, rules.max_centers, limits.length * limits.widest)
        self.length = min(limits.length, rules.max_stations, self.centers)
        self.widest = min(limits.widest, rules.max_parallel, self.centers)
        if self.centers > _MOST_CENTERS or len(self.routing.blocks) > _MOST_BLOCKS:
            raise TooLarge
        self._network = network = network_of(workload, self.widest, _MOST_SETS, _MOST_ARCS)
        self._first_arc = np.searchsorted(network.source, np.arange(len(network.sets) + 1))
        self._permitted = [network.may_stand_at(station) for station in range(self.length)]
        self._full_set = len(network.sets) - 1
        # By the set that is done, the next station and the centers left: the ways to finish.
        self._counts: dict[tuple[int, int, int], int] = {}
        self._arcs_visited = 0
        self.count = self._count(0, 0, self.centers)

    def _stations(self, done: int, station: int, left: int) -> Iterator[tuple[int, int]]:
        """The set that is done after each possible next station, and that station's centers."""
        if station < self.length and left:
            arcs = np.arange(*self._first_arc[done : done + 2])
            arcs = arcs[self._permitted[station][arcs]]
            targets = self._network.target[arcs].tolist()
            needed = self._network.centers[arcs].tolist()
            for now, least in zip(targets, needed, strict=True):
                yield from ((now, centers) for centers in range(least, min(self.widest, left) + 1))

    def _count(self, done: int, station: int, left: int) -> int:
        key = done, station, left
        if key not in self._counts:
            stations = list(self._stations(*key))
            self._arcs_visited += len(stations)
            if self._arcs_visited > _MOST_ARCS:
                raise TooLarge
            longer = sum(self._count(now, station + 1, left - centers) for now, centers in stations)
            self._counts[key] = longer + 1 if done == self._full_set else longer
        return self._counts[key]

    def __iter__(self) -> Iterator[Line]:
        return self._lines([], [], self.centers)

    def _lines(self, reached: list[int], widths: list[int], left: int) -> Iterator[Line]:
        done = reached[-1] if reached else 0
        if done == self._full_set:
            block_station = (~self._network.sets.members[reached]).sum(axis=0).tolist()
            yield Line(stations_of_blocks(self.routing, block_station), np.array(widths, np.int64))
        for now, centers in self._stations(done, len(widths), left):
            if self._counts[now, len(widths) + 1, left - centers]:
                yield from self._lines([*reached, now], [*widths, centers], left - centers)

    def layouts(self, fewest: int) -> int:
        """The ways to group from `fewest` to the most centers into stations, tasks aside."""
        return sum(
            (-1) ** wide
            * math.comb(stations, wide)
            * math.comb(total - wide * self.widest - 1, stations - 1)
            for total in range(fewest, self.centers + 1)
            for stations in range(1, min(total, self.length) + 1)
            # Inclusion and exclusion over the stations that are too wide.
            for wide in range((total - stations) // self.widest + 1)
        )
