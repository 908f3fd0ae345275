"""Workload smoothing by trades and transfers (Moodie and Young 1965).

It takes a valid line, and gives one with the same centers and more even loads. A block moves, or
two swap, for as long as that lowers the sum of load squared over centers.
"""

import numpy as np

from coevo_cp.balancing.existing import ExistingLine
from coevo_cp.line.dimensions import FIT_TOLERANCE
from coevo_cp.line.line import Line, stations_of_blocks
from coevo_cp.line.workload import Workload
from coevo_cp.search.budget import Budget

_LEAST_GAIN = 1e-9
_SECONDS_A_TRY = 1.5e-6
_TRIES_A_CHECK = 40
# So that the budget is looked at often enough.
_MOST_TRIES_A_BLOCK = 50_000


def smoothed(
    workload: Workload, line: Line, budget: Budget, existing: ExistingLine | None = None
) -> Line:
    """A valid line, if `line` is one."""
    evened = _LocalSearch(workload, line, existing).run(budget)
    return evened if workload.admits(evened) else line


class _LocalSearch:
    def __init__(self, workload: Workload, line: Line, existing: ExistingLine | None) -> None:
        self.workload = workload
        self.routing = workload.routing
        self.existing = existing
        self.mode = line.mode
        self.label = line.label
        self.work = workload.by_block(workload.work_in(line.mode))
        rules = self.routing.rules
        # Time, precedence and `apart` are checked here. Other rules take the whole line's check.
        station_rules = rules.safety or rules.exclusive or rules.max_units or workload.dimensions
        self.has_more_rules = bool(station_rules or self.routing.placements or existing)
        self.centers = line.centers.tolist()
        self.station = [int(line.station[block[0]]) for block in self.routing.blocks]
        self.load = workload.loads(line.station, len(self.centers), line.mode).tolist()
        self.members: list[set[int]] = [set() for _ in self.centers]
        for block, station in enumerate(self.station):
            self.members[station].add(block)
        self.tries = 0

    def run(self, budget: Budget) -> Line:
        improved = True
        while improved:
            improved = False
            for block in range(len(self.work)):
                if budget.exhausted:
                    break
                self.tries = 0
                improved |= self._improve(block)
                budget.spend(self.tries * _SECONDS_A_TRY)
        return self._line()

    def _line(self) -> Line:
        station = stations_of_blocks(self.routing, self.station)
        return Line(station, np.array(self.centers), self.mode, self.label)

    def _obeys_other_rules(self) -> bool:
        if not self.has_more_rules:
            return True
        self.tries += _TRIES_A_CHECK + len(self.work) // 2
        line = self._line()
        return (not self.existing or self.existing.allows(line)) and self.workload.admits(line)

    def _window(self, block: int) -> range:
        """The stations that it may have while the other blocks stay."""
        first, last = self.routing.windows[block]
        before = (self.station[other] for other in self.routing.block_before[block])
        after = (self.station[other] for other in self.routing.block_after[block])
        return range(max([first, *before]), min([last, len(self.centers) - 1, *after]) + 1)

    def _improve(self, block: int) -> bool:
        """Make the first transfer or trade of the block that evens the loads."""
        source = self.station[block]
        for target in self._window(block):
            if target == source:
                continue
            for other in (None, *sorted(self.members[target])):
                self.tries += 1
                if self.tries > _MOST_TRIES_A_BLOCK:
                    return False
                shift = self.work[block] - (0 if other is None else self.work[other])
                if self._evens(source, target, shift) and self._exchange(block, target, other):
                    self.load[source] -= shift
                    self.load[target] += shift
                    return True
        return False

    def _evens(self, source: int, target: int, shift: float) -> bool:
        gain = 0.0
        for station, change in ((source, -shift), (target, shift)):
            load = self.load[station]
            if load + change > self.centers[station] + FIT_TOLERANCE / 2:
                return False
            gain += (load**2 - (load + change) ** 2) / self.centers[station]
        return gain > _LEAST_GAIN

    def _exchange(self, block: int, target: int, other: int | None) -> bool:
        """Make the moves, and undo them if they break a rule."""
        source = self.station[block]
        moves = [(block, source, target)]
        if other is not None:
            moves.append((other, target, source))
        for moved, old, new in moves:
            self._move(moved, old, new)
        placed = all(new in self._window(b) and self._is_apart(b) for b, _, new in moves)
        if placed and self._obeys_other_rules():
            return True
        for moved, old, new in moves:
            self._move(moved, new, old)
        return False

    def _move(self, block: int, old: int, new: int) -> None:
        self.members[old].remove(block)
        self.members[new].add(block)
        self.station[block] = new

    def _is_apart(self, block: int) -> bool:
        groups = self.routing.apart_groups
        others = self.members[self.station[block]] - {block} if groups[block] else ()
        return not any(set(groups[block]).intersection(groups[other]) for other in others)
