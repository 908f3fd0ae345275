"""Lower bounds for a line with positions. They hold whichever processes are chosen.

Each position of each station is a bin of one cycle. Give each position a price, as in the dual of
the linear relaxation. A task then weighs its least time x the price of its positions, and the
stations hold no more weight than the prices of the positions that they can use. Pricing one side
alone gives the bound of a two-sided line (Hu, Wu and Jin 2008). Dual feasible functions (Fekete
and Schepers 2001) count the tasks above a half and a third of the cycle.

Precedence adds each task's earliest and latest station.
"""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from coevo_cp.arrays import Floats, Ints
from coevo_cp.balancing.beam.arrays import BACK, FRONT
from coevo_cp.balancing.beam.searcher import Goal
from coevo_cp.balancing.crews.arrays import FIRST_POSITION, STATIONS, WORKERS, Capacities
from coevo_cp.balancing.crews.children import TOLERANCE
from coevo_cp.balancing.crews.problem import CrewProblem
from coevo_cp.line.rules import UNLIMITED
from coevo_cp.line.scheduling import members

# Of an automatic position, where a worker's is 1.
_MACHINE_PRICES = np.linspace(0, 3, 61)
_MOST_SIDES = 8
# A beam checks this many bounds at most, and only those that are at least this full.
_MOST_BOUNDS = 12
_LEAST_FULLNESS = 0.4


class _Bound(NamedTuple):
    """One row of `Capacities`."""

    weights: Floats
    rate: Floats
    most_a_station: Ints

    def fullness(self, supplies: Ints, stations: int) -> float:
        """Above 1, the tasks do not fit the line."""
        usable = np.minimum(supplies[: len(self.rate)], self.most_a_station * stations)
        return float(self.weights.sum() / (self.rate @ usable + TOLERANCE))


class Relaxation(NamedTuple):
    """What is known of one feasibility problem without a search."""

    is_ruled_out: bool
    capacities: Capacities
    heads: Ints  # [side, task]
    machine_price: float  # in the first bound


class Bounds:
    def __init__(self, problem: CrewProblem) -> None:
        self._problem = problem
        self._ways = problem.way_arrays
        self._manual = problem.rules.manual_positions
        self._slots, self._slot_kind = np.unique(self._ways.slots, return_inverse=True)
        own = {mask & self._manual for mask in problem.balancing.modes.positions.tolist()}
        limited = (p for p in members(self._manual) if self._is_limited(p))
        own |= {1 << position for position in limited}
        self._sides = sorted(own - {0, self._manual}, key=int.bit_count)[:_MOST_SIDES]

    def _is_limited(self, position: int) -> bool:
        return self._problem.supplies[FIRST_POSITION + position] < UNLIMITED

    def position_prices(self, manual: int, machine_price: float) -> Floats:
        """By position, where these manual ones have the price 1 and the others none."""
        rules = self._problem.rules
        prices = np.zeros(len(rules.positions))
        prices[list(members(manual))] = 1
        prices[list(members(rules.automatic_positions))] = machine_price
        return prices

    def least_cost(self, prices: Floats, times: Floats | Ints, capacity: float) -> Floats:
        """Each task's least time x price. `times` are by way. Infinite if no way fits."""
        by_slot = np.array([prices[list(members(slot))].min() for slot in self._slots.tolist()])
        by_way = np.add.reduceat(by_slot[self._slot_kind], self._ways.slot_starts[:-1]) * times
        fitting = np.where(self._ways.size <= capacity, by_way, math.inf)
        return np.minimum.reduceat(fitting, self._ways.starts[:-1])

    @cached_property
    def _total_by_machine_price(self) -> Floats:
        prices = (self.position_prices(self._manual, price) for price in _MACHINE_PRICES)
        return np.array([self.least_cost(p, self._ways.size, math.inf).sum() for p in prices])

    def _best_machine_price(self, capacity: int, stations: int) -> float:
        """The one that leaves the most weight to the workers."""
        positions = self._problem.rules.positions
        machines = [min(p.max_stations, stations) for p in positions if p.automatic]
        if not machines:
            return 0.0
        left = self._total_by_machine_price - _MACHINE_PRICES * float(sum(machines) * capacity)
        return float(_MACHINE_PRICES[left.argmax()])

    def _time_bound(self, manual: int, machine_price: float, capacity: int, k: int = 0) -> _Bound:
        """With `k`, times are those of Fekete and Schepers' k-th function."""
        problem = self._problem
        sizes = self._ways.size
        times = sizes / capacity
        if k:
            whole, rest = np.divmod((k + 1) * sizes, capacity)
            times = np.where(rest > 0, whole / k, times)
        prices = self.position_prices(manual, machine_price)
        rate = np.zeros(problem.line_supplies)
        most = np.ones(problem.line_supplies, np.int64)
        if manual != self._manual and all(map(self._is_limited, members(manual))):
            rate[FIRST_POSITION:][: len(prices)] = prices
        else:
            rate[FIRST_POSITION:][: len(prices)] = self.position_prices(0, machine_price)
            rate[WORKERS] = 1
            most[WORKERS] = min(manual.bit_count(), problem.rules.widest)
        return _Bound(self.least_cost(prices, times, capacity), rate, most)

    def _rule_bounds(self, capacity: int) -> Iterator[_Bound]:
        """For each limit of a station, and for the tasks that need a limited resource."""
        problem = self._problem
        workload = problem.balancing.workload
        supplies = np.arange(problem.line_supplies)
        ones = np.ones_like(supplies)
        for dimension in workload.dimensions:
            amounts = workload.least(dimension.amounts)[problem.original]
            yield _Bound(amounts, np.where(supplies == STATIONS, dimension.room(1), 0.0), ones)
        for kind, supply in problem.unit_supplies.items():
            needed = np.array([kind in workload.needs[task] for task in problem.routing.tasks])
            rate = np.where(supplies == supply, float(len(problem.rules.positions)), 0.0)
            yield _Bound(np.where(needed, problem.tasks.times / capacity, 0.0), rate, ones)

    @cached_property
    def _work_up_to(self) -> list[Ints]:
        """By side, [task, set]: the least time of a task and those before it on some positions."""
        prices = [self.position_prices(side, 0) for side in (self._manual, *self._sides)]
        work = np.array([self.least_cost(each, self._ways.size, math.inf) for each in prices])
        whole = work.T.astype(np.int64)
        return [self._problem.tasks.sums_with_predecessors(side, whole) for side in (FRONT, BACK)]

    def _heads(self, side: int, capacity: int) -> list[int]:
        """The fewest stations between each task and one end: by that work, and by its paths."""
        tasks = self._problem.tasks
        widest = max(1, self._problem.rules.widest)
        widths = np.array([widest, *(min(widest, each.bit_count()) for each in self._sides)])
        by_work = ((self._work_up_to[side] - 1) // (widths * capacity)).max(axis=1).tolist()
        times = tasks.times.tolist()
        # The earliest station, and the earliest end there.
        earliest = [(0, 0)] * tasks.count
        for task in tasks.order(side):
            after = [earliest[other] for other in tasks.earlier[side][task]]
            station, start = max([(max(0, by_work[task]), 0), *after])
            end = start + times[task]
            earliest[task] = (station, end) if end <= capacity else (station + 1, times[task])
        return [station for station, _ in earliest]

    def relax(self, goal: Goal) -> Relaxation:
        """For a goal that is `narrowed`."""
        problem = self._problem
        # A capacity of 0 counts as 1 in the weights, which only makes them smaller.
        capacity = max(1, goal.capacity)
        supplies = problem.supplies_for(goal)
        price = self._best_machine_price(capacity, goal.stations)
        sides = [self._time_bound(side, 0, capacity) for side in self._sides]
        first = self._time_bound(self._manual, price, capacity)
        others = [*sides, *self._rule_bounds(capacity)]
        others += [self._time_bound(self._manual, price, capacity, k) for k in (1, 2)]
        if price:
            others += [self._time_bound(self._manual, 0, capacity, k) for k in (0, 1)]
        fullness = np.array([each.fullness(supplies, goal.stations) for each in others])
        fullest = np.argsort(-fullness, kind="stable")[: _MOST_BOUNDS - 1]
        kept = [first, *(others[index] for index in fullest if fullness[index] >= _LEAST_FULLNESS)]
        heads = np.array([self._heads(side, capacity) for side in (FRONT, BACK)])
        # A worker stays at one position, so each position's own work is rounded up on its own.
        own_workers = sum(
            np.ceil(bound.weights.sum() - TOLERANCE)
            for side, bound in zip(self._sides, sides, strict=True)
            if side.bit_count() == 1
        )
        is_ruled_out = (
            problem.tasks.times.max() > goal.capacity
            or max(first.fullness(supplies, goal.stations), fullness.max()) > 1
            or own_workers > goal.workers
            or max(heads.sum(axis=0).max() + 1, problem.routing.fewest_stations) > goal.stations
        )
        capacities = Capacities(
            weights=np.array([each.weights for each in kept]).T.copy(),
            rate=np.array([each.rate for each in kept]),
            most_a_station=np.array([each.most_a_station for each in kept]),
        )
        return Relaxation(bool(is_ruled_out), capacities, heads, price)

    def least(self, goal: Goal, upper: int) -> int:
        """The least objective that is not ruled out, or else `upper`."""
        lower = 0
        while lower < upper:
            middle = (lower + upper) // 2
            if self.relax(self._problem.narrowed(goal.at(middle))).is_ruled_out:
                lower = middle + 1
            else:
                upper = middle
        return lower
