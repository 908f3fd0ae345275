"""A line's problem in the terms of the beam search, whose tasks are blocks with integer times."""

import math
from functools import cached_property

import numpy as np

from coevo_cp.balancing.beam.searcher import Assignment
from coevo_cp.balancing.beam.simple import searcher as simple
from coevo_cp.balancing.beam.tasks import Knapsack, Tasks
from coevo_cp.balancing.beam.workers import searcher as workers
from coevo_cp.balancing.grid import TimeGrid, whole_limit
from coevo_cp.balancing.instance import Balancing
from coevo_cp.balancing.staffing import Staffing, staffing_of
from coevo_cp.line.line import Line, stations_of_blocks
from coevo_cp.line.rules import UNLIMITED
from coevo_cp.search.compiled import Kernels
from coevo_cp.search.features import Feature, Support

# Where nothing but time tells processes apart, the fastest is best.
_TIMES = (Feature.PROCESSES, Feature.AUTOMATIC, Feature.PRODUCT_OPTIONS)
_BOTH = (*_TIMES, Feature.REBALANCING, Feature.PINS, Feature.ALLOWED, Feature.LIMITS)
_SIMPLE_HONORS = Support(*_BOTH, Feature.MAX_TASK_MOVES)
_WORKERS_HONOR = Support(*_BOTH, Feature.EXCLUSIVE, Feature.MAX_UNITS)
# With so few blocks, plain Python mostly ends the search before compiled code has loaded.
_FEW_BLOCKS = 40
_FEW_BLOCKS_WITH_WORKERS = 16


class BeamProblem:
    """Unless it `honors_all` rules, it is a relaxation: its bounds hold, but its lines may not."""

    def __init__(self, balancing: Balancing, grid: TimeGrid) -> None:
        self._balancing = balancing
        self._routing = balancing.routing
        self._grid = grid

    @cached_property
    def staffing(self) -> Staffing | None:
        """None unless each station gets one worker or robot."""
        rules = self._routing.rules
        if self._balancing.is_serial and (rules.exclusive or rules.max_units):
            return staffing_of(self._balancing.workload, self._grid.sizes)
        return None

    @property
    def _inserts(self) -> bool:
        return self._routing.rules.insert_stations

    @property
    def max_moves(self) -> int:
        """The beam for workers counts none, and no beam knows of inserted stations."""
        existing = self._balancing.existing
        if existing and existing.max_moves is not None and not (self.staffing or self._inserts):
            return existing.max_moves
        return UNLIMITED

    @property
    def honors_all(self) -> bool:
        # It counts a block as one move, however many tasks it has.
        if self._routing.together and self.max_moves < UNLIMITED:
            return False
        support = _WORKERS_HONOR if self.staffing else _SIMPLE_HONORS
        # Where no rule concerns a station's identity, any line can be given its identities later.
        if not self._routing.placements and Feature.MAX_TASK_MOVES not in self._balancing.features:
            support = support.plus(Feature.INSERT_STATIONS)
        return support.covers(self._balancing.features)

    @property
    def counts_moves(self) -> bool:
        """Whether it can find the fewest moves among all valid lines."""
        is_exact = self._balancing.is_serial and self.honors_all
        return is_exact and not (self.staffing or self._routing.together or self._inserts)

    @property
    def kernels(self) -> Kernels:
        return workers.KERNELS if self.staffing else simple.KERNELS

    @property
    def has_few_blocks(self) -> bool:
        """Whether plain Python mostly suffices."""
        most = _FEW_BLOCKS_WITH_WORKERS if self.staffing else _FEW_BLOCKS
        return len(self._routing.blocks) <= most

    def tasks(self, with_homes: bool) -> Tasks:
        """The blocks in their fastest processes."""
        balancing = self._balancing
        routing = self._routing
        if self.staffing:
            times = self.staffing.staff.times.min(axis=0)
        else:
            sizes = self._grid.sizes[balancing.modes.rows(balancing.fastest_mode)].tolist()
            times = np.array([sum(sizes[task] for task in block) for block in routing.blocks])
        homes = None
        if balancing.existing and with_homes:
            station = balancing.existing.line.station.tolist()
            # A block that leaves the station of any of its tasks makes at least one move.
            homes = np.array([max(station[task] for task in block) for block in routing.blocks])
        alone = [routing.block_of[group[0]] for group in routing.alone]
        return Tasks(
            times,
            routing.block_before,
            routing.apart_groups,
            routing.permitted,
            homes,
            alone,
            self._limits,
        )

    @cached_property
    def _limits(self) -> list[Knapsack]:
        """Those that a station could exceed."""
        limits = []
        for limit in self._routing.rules.limits:
            blocks = self._routing.blocks
            amounts = [math.fsum(limit.amounts.get(task, 0) for task in block) for block in blocks]
            if math.fsum(amounts) > limit.most:
                limits.append(Knapsack(*whole_limit(np.array(amounts), limit.most)))
        return limits

    def line_of(self, assignment: Assignment) -> Line:
        """With the centers that its stations truly need."""
        mode = self._balancing.fastest_mode
        if self.staffing and assignment.kind is not None:
            mode = self.staffing.mode(assignment.kind)
        station = stations_of_blocks(self._routing, assignment.station.tolist())
        return self._balancing.line_for(station, mode)
