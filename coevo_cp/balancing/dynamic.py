"""The fewest centers, exactly, by dynamic programming over precedence-closed sets of blocks.

This is Held, Karp and Shareshian's method (1963), extended to parallel centers. Of two ways to
reach a set with equally many centers and stations behind it, the one with the lighter open station
is no worse, since time is the only thing that a station runs out of.
"""

from dataclasses import replace

import numpy as np

from coevo_cp.arrays import Floats, Indices
from coevo_cp.line.closed_sets import ClosedSets, TooLarge
from coevo_cp.line.dimensions import FIT_TOLERANCE
from coevo_cp.line.line import Line, stations_of_blocks
from coevo_cp.line.rules import Rules
from coevo_cp.line.workload import Workload
from coevo_cp.search.budget import Budget

# The rules that it honors, or that say nothing of one line.
_SUPPORTED = (
    "max_parallel",
    "max_centers",
    "max_stations",
    "together",
    "insert_stations",
    "existing_stations",
)
_MOST_STATES = 1_500_000
_SECONDS_A_STATE = 1e-7
_SECONDS_A_BLOCK = 6e-5


def applies(workload: Workload) -> bool:
    """A rule that is not listed as supported is declined, and so is any new one."""
    rules = workload.routing.rules
    others = replace(rules, **{name: getattr(Rules(), name) for name in _SUPPORTED})
    return others == Rules() and not workload.modes.has_choice


def closed_sets_for(workload: Workload, most: int) -> ClosedSets:
    """Raises TooLarge if they give too many states for lines of up to `most` centers."""
    centers, stations = _states_a_set(workload, most)
    return ClosedSets(workload.routing, _MOST_STATES // (max(1, centers) * max(1, stations)))


def _states_a_set(workload: Workload, most: int) -> tuple[int, int]:
    """The numbers of centers and of stations that tell states apart. 0 stations: they do not."""
    rules = workload.routing.rules
    centers = min(most, rules.max_centers)
    stations_bind = rules.max_stations < min(centers, len(workload.routing.blocks))
    return centers, rules.max_stations if stations_bind else 0


def fewest_within(workload: Workload, most: int, budget: Budget) -> Line | None:
    """The smallest line of at most `most` centers. None proves that there is none.

    Raises TooLarge if there are too many states, or the time ends.
    """
    centers, stations = _states_a_set(workload, most)
    if centers < 1:
        return None
    table = _Table(workload, closed_sets_for(workload, most), centers, stations)
    table.fill(budget)
    sizes = _centers_if_closed(table.load[-1])
    if sizes.min() > centers:
        return None
    station = table.trace(int(sizes.argmin()))
    return workload.line_for(stations_of_blocks(workload.routing, station.tolist()))


class _Table:
    """`load` is by set, and by the centers and stations before the open one: its least load."""

    def __init__(self, workload: Workload, sets: ClosedSets, centers: int, stations: int) -> None:
        self._work = np.array(workload.block_work)
        self._room = workload.routing.rules.widest + FIT_TOLERANCE
        self._sets = sets
        self._source, self._added, self._target = sets.steps()
        # What closing a station adds to the stations of a state: nothing if they are not counted.
        self._station_step = 1 if stations else 0
        self.load = np.full((len(sets), centers, max(1, stations)), np.inf)
        self.load[0, 0, 0] = 0

    def fill(self, budget: Budget) -> None:
        """Go through the sets by their size."""
        budget.spend(_SECONDS_A_STATE * self.load.size + _SECONDS_A_BLOCK * len(self._work))
        sizes = self._sets.members.sum(axis=1)
        for size in range(len(self._work)):
            if budget.interrupted:
                raise TooLarge
            layer = np.flatnonzero(sizes == size)
            steps = np.flatnonzero(sizes[self._source] == size)
            before = self._open_or_closed(layer)[np.searchsorted(layer, self._source[steps])]
            after = before + self._work[self._added[steps], None, None]
            after[after > self._room] = np.inf
            np.minimum.at(self.load, self._target[steps], after)

    def trace(self, state: int) -> Indices:
        """Each block's station, found backwards from a state of the full set."""
        load = self.load
        from_the_end = np.zeros(len(self._work), np.int64)
        node = len(load) - 1
        station = 0
        while node:
            reached = load[node].flat[state]
            steps = np.flatnonzero(self._target == node)
            before = self._open_or_closed(self._source[steps]).reshape(len(steps), -1)[:, state]
            step = steps[np.argmax(before + self._work[self._added[steps]] == reached)]
            block = self._added[step]
            node = int(self._source[step])
            from_the_end[block] = station
            if load[node].flat[state] + self._work[block] != reached:
                # The block opened its station.
                station += 1
                centers, stations = divmod(state, load.shape[2])
                stations -= self._station_step
                centers = int(np.argmax(_centers_if_closed(load[node])[:, stations] == centers))
                state = centers * load.shape[2] + stations
        return station - from_the_end

    def _open_or_closed(self, nodes: Indices) -> Floats:
        """The nodes' states as they are, and with an empty station opened after each."""
        load = self.load[nodes]
        closed = _centers_if_closed(load)
        node, centers, stations = np.nonzero(closed < load.shape[1])
        centers = closed[node, centers, stations].astype(np.int64)
        stations = stations + self._station_step
        allowed = stations < load.shape[2]
        load[node[allowed], centers[allowed], stations[allowed]] = 0
        return load


def _centers_if_closed(load: Floats) -> Floats:
    """The centers so far, once the open station is closed."""
    behind = np.arange(load.shape[-2], dtype=np.float64)[:, None]
    return np.asarray(behind + np.maximum(1, np.ceil(load - FIT_TOLERANCE)))
