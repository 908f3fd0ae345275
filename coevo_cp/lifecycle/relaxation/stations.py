"""The pricing problem of `partitioning`: one generation's stations of the least reduced cost.

A station is a set of tasks, each in a mode, that has every task between two of its own and obeys
`apart`. Other rules only forbid stations, so leaving them out keeps the bound. For each width,
number of workers and set of optional resources, finding the best is a `knapsack` problem.

It takes a `Workload` and `Prices`. It gives stations that gain, and a limit on what any can gain.
"""

import copy
import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from coevo_cp.arrays import Bools, Floats, Ints
from coevo_cp.lifecycle.relaxation import knapsack
from coevo_cp.lifecycle.relaxation.sharing import ancestors_of
from coevo_cp.line.dimensions import FIT_TOLERANCE
from coevo_cp.line.rules import CENTER
from coevo_cp.line.workload import Workload
from coevo_cp.search.budget import Budget

# The sets of optional resources that are searched one by one. Further resources are not told apart.
_MOST_OUTFITS = 24
# A center's cells in the knapsack's table. They double or halve where the search or the table takes
# this many times as long as the other.
_FEWEST_CELLS = 32
_MOST_CELLS = 1024
_IMBALANCE = 3.0
# The multiplier of manual time is a part of the worker's price, and is tuned by this factor.
_SHARE_STEP = 1.06
_LEAST_SHARE = 0.3
# The second tolerance covers summing in another order.
_SPARE_CENTERS = 2 * FIT_TOLERANCE
# Counted work.
_SECONDS_A_NODE = 8e-8
_SECONDS_AN_OPTION_AND_CELL = 1.8e-9
_SECONDS_A_SEARCH = 5e-5


class Station(NamedTuple):
    """`modes` are rows of `Modes`, in rising order."""

    width: int
    staffed: int
    modes: tuple[int, ...]


class Prices(NamedTuple):
    """What a station pays, and what its tasks earn. Only `tasks` may be negative."""

    # By kind and by width from 1: for all its units, and earned by each task that needs the kind.
    held: Floats
    users: Floats
    worker: float
    unit_cost: float
    tasks: Floats


class Effort(NamedTuple):
    """The most nodes of each search, and whether to search shapes that gave nothing before."""

    nodes: int
    all_shapes: bool = True


class _Outfit(NamedTuple):
    """The center with some optional resources, and by option whether it needs no others."""

    kinds: list[int]
    allowed: Bools
    automates: bool


@dataclass(eq=False)
class _Shape:
    """A class of stations, and the settings that have suited its search so far."""

    width: int
    staffed: int
    outfit: _Outfit
    cells: int = 4 * _FEWEST_CELLS
    # The multiplier of manual time, as a part of the worker's price.
    manual_share: float = 1.0
    # Whether its last search gave a station.
    fruitful: bool = True

    @property
    def working(self) -> int:
        """The centers that its tasks can fill."""
        return self.width if self.outfit.automates else self.staffed


def memory_for(tasks: int, kinds: int, widest: int) -> knapsack.Memory:
    """Several `StationPricing` may share it, if they take turns."""
    return knapsack.memory_for(tasks, kinds, widest * _MOST_CELLS)


class StationPricing:
    """`purchase` is by kind: the dearest optional resources are told apart first."""

    def __init__(
        self, workload: Workload, purchase: Floats, widest: int, memory: knapsack.Memory
    ) -> None:
        self._table = table = workload.modes
        self._memory = memory
        usable = {
            task: {kind for mode in workload.choices(task) for kind in table.needs[mode]}
            for task in workload.routing.tasks
        }
        outfits = _outfits(workload, usable, purchase)
        told_apart = set().union(*outfits)
        needs = {task: own - told_apart for task, own in usable.items()}
        order = list(_with_slots(needs, workload.seconds))
        uses = sum(map(len, needs.values()))
        unseen = sum(len(needs[task].difference(slots)) for task, slots in order)
        # The part of the tasks' needs that the knapsack's bound takes to be free.
        self.unseen_share = unseen / max(1, uses)
        # By option.
        self._modes = np.array([mode for task, _ in order for mode in workload.choices(task)])
        self._items = _items(workload, order, self._modes)
        self._cycle = workload.cycle
        self._shapes: list[_Shape] = []
        for kinds in outfits:
            barred = np.isin(self._items.needs, list(told_apart - kinds))
            allowed = np.asarray(~barred.any(axis=1))
            automates = bool(table.automatic[self._modes[allowed]].any())
            outfit = _Outfit([CENTER, *sorted(kinds)], allowed, automates)
            for width in range(1, widest + 1):
                self._shapes += (_Shape(width, staffed, outfit) for staffed in range(width + 1))
        # Narrow stations are quickly searched, and what they gain spares the wide ones much search.
        self._shapes.sort(key=lambda shape: shape.width)

    def at(self, cycle: float) -> "StationPricing":
        """That of the same work at another cycle time."""
        other = copy.copy(self)
        other._cycle = cycle
        other._shapes = [replace(shape) for shape in self._shapes]
        return other

    def price(
        self, prices: Prices, least_gain: float, effort: Effort, budget: Budget
    ) -> tuple[float, dict[Station, float]]:
        """A gain that no station passes, and stations that pass `least_gain`, with their gains.

        Gains are for each center. The first is infinite unless every shape was searched.
        """
        earned = prices.tasks[self._table.task] - prices.unit_cost * self._table.unit_cost
        # By option and width.
        profit = earned[self._modes, None] + prices.users[self._items.needs].sum(axis=1)
        nodes = effort.nodes
        most_gain = least_gain
        gains: dict[Station, float] = {}
        for shape in self._shapes:
            if budget.interrupted:
                return math.inf, gains
            if not (shape.fruitful or effort.all_shapes):
                most_gain = math.inf
                continue
            width = shape.width
            cost, values = self._knapsack_of(shape, prices, profit[:, width - 1])
            most_profit = self._search(values, cost + least_gain * width, nodes, budget)
            most_gain = max(most_gain, (most_profit - cost) / width)
            sets = list(self._best_sets())
            shape.fruitful = bool(sets)
            for modes, own_profit in sets:
                gain = (own_profit - cost) / width
                station = Station(width, shape.staffed, modes)
                # An outfit with a resource that it leaves unused may find it again.
                gains[station] = max(gain, gains.get(station, gain))
                least_gain = max(least_gain, knapsack.NEAR_BEST * gain)
            searching = _SECONDS_A_NODE * (nodes - int(self._memory.nodes_left[0]))
            if searching > _IMBALANCE * self._table_seconds(values):
                self._tune_manual_share(shape, values, budget)
                shape.cells = min(2 * shape.cells, _MOST_CELLS)
            elif _IMBALANCE * searching < self._table_seconds(values):
                shape.cells = max(shape.cells // 2, _FEWEST_CELLS)
        return most_gain, gains

    def _knapsack_of(
        self, shape: _Shape, prices: Prices, profit: Floats
    ) -> tuple[float, knapsack.Values]:
        """What every station of the shape costs, and the problem of choosing its tasks."""
        outfit = shape.outfit
        cycle = self._cycle
        price = prices.held[:, shape.width - 1].copy()
        cost = float(price[outfit.kinds].sum()) + prices.worker * shape.staffed
        price[outfit.kinds] = 0
        two_limits = 0 < shape.staffed < shape.working
        return cost, knapsack.Values(
            profit=np.where(outfit.allowed, profit, -math.inf),
            price=price,
            seconds=(shape.working + _SPARE_CENTERS) * cycle,
            manual_seconds=(shape.staffed + _SPARE_CENTERS) * cycle,
            manual_price=shape.manual_share * prices.worker / cycle if two_limits else 0.0,
            cells_a_second=shape.cells / cycle,
        )

    def _search(
        self, values: knapsack.Values, threshold: float, nodes: int, budget: Budget
    ) -> float:
        memory = self._memory
        memory.nodes_left[0] = nodes
        most = knapsack.KERNELS.compiled(knapsack.search)(self._items, values, memory, threshold)
        searching = _SECONDS_A_NODE * (nodes - int(memory.nodes_left[0]))
        budget.spend(_SECONDS_A_SEARCH + self._table_seconds(values) + searching)
        return most

    def _table_seconds(self, values: knapsack.Values) -> float:
        cells = values.seconds * values.cells_a_second
        return _SECONDS_AN_OPTION_AND_CELL * len(self._modes) * cells

    def _tune_manual_share(self, shape: _Shape, values: knapsack.Values, budget: Budget) -> None:
        """One step towards the multiplier at which the table alone gives the least bound."""
        if not values.manual_price:
            return

        def bound(factor: float) -> float:
            changed = values._replace(manual_price=factor * values.manual_price)
            return self._search(changed, 0.0, 0, budget)

        share = shape.manual_share * min(1 / _SHARE_STEP, _SHARE_STEP, key=bound)
        shape.manual_share = min(max(share, _LEAST_SHARE), 1 / _LEAST_SHARE)

    def _best_sets(self) -> Iterator[tuple[tuple[int, ...], float]]:
        """The modes and the profit of each set that the last search found."""
        sets = self._memory.best_sets[: len(self._items.least_seconds)]
        for first in np.flatnonzero(sets[:, 0] >= 0).tolist():
            options = sets[first, : sets[first].argmin()]
            modes = tuple(sorted(self._modes[options].tolist()))
            yield modes, float(self._memory.best_profit[first])


def _outfits(
    workload: Workload, usable: Mapping[int, set[int]], purchase: Floats
) -> list[set[int]]:
    """Every set of the dearest optional resources that a station may hold."""
    optional = {kind for task, own in usable.items() for kind in own - set(workload.needs[task])}
    groups = workload.routing.rules.exclusive
    outfits: list[set[int]] = [set()]
    for kind in sorted(optional, key=lambda kind: (-purchase[kind], kind)):
        larger = [
            outfit
            for outfit in (smaller | {kind} for smaller in outfits)
            if all(len(outfit.intersection(group.kinds)) <= group.most for group in groups)
        ]
        if len(outfits) + len(larger) > _MOST_OUTFITS:
            break
        outfits += larger
    return outfits


def _with_slots(needs: Mapping[int, set[int]], seconds: Floats) -> Iterator[tuple[int, list[int]]]:
    """The tasks in an order that keeps a kind's users together, each with the kinds in the slots.

    This is a greedy path decomposition. `CENTER` stands for an empty slot.
    """
    waiting = dict(needs)
    users_left = Counter(kind for own in needs.values() for kind in own)
    slots = [CENTER] * knapsack.SLOTS
    unseen = set(users_left)

    def urgency(task: int) -> tuple[bool, bool, int, int, float]:
        own = waiting[task]
        opened = sum(users_left[kind] > 1 for kind in own & unseen)
        closed = sum(users_left[kind] == 1 for kind in own.intersection(slots))
        users = sum(users_left[kind] for kind in own & unseen)
        # Long runs of one kind mislead the bound most, so they come early. Tasks of several kinds
        # with many users would fill the slots.
        crowding = -users if len(own) > 1 else users
        return bool(own), not own.isdisjoint(slots), closed - opened, crowding, seconds[task]

    while waiting:
        task = max(waiting, key=urgency)
        own = waiting.pop(task)
        for kind in sorted(own & unseen):
            if CENTER in slots:
                slots[slots.index(CENTER)] = kind
        unseen -= own
        users_left.subtract(own)
        yield task, slots
        slots = [kind if users_left[kind] else CENTER for kind in slots]


def _items(workload: Workload, order: list[tuple[int, list[int]]], modes: Ints) -> knapsack.Items:
    """The tasks in their `order` as items, with the `modes` as their options."""
    table = workload.modes
    tasks = [task for task, _ in order]
    choices = [len(workload.choices(task)) for task in tasks]
    item = np.repeat(np.arange(len(tasks)), choices)
    needs = np.full((len(modes), max(1, *map(len, table.needs))), CENTER, np.int64)
    for row, mode in zip(needs, modes.tolist(), strict=True):
        row[: len(table.needs[mode])] = table.needs[mode]
    slots = np.array([*(own for _, own in order), [CENTER] * knapsack.SLOTS], np.int64)
    filled = slots != CENTER
    needed = (slots[item, :, None] == needs[:, None, :]).any(axis=2)
    bits = 1 << np.arange(knapsack.SLOTS)
    blocks = [workload.routing.block_of[task] for task in tasks]
    before = ancestors_of(workload.routing)[np.ix_(blocks, blocks)]
    relation = np.where(before, knapsack.BEFORE, 0) | np.where(before.T, knapsack.AFTER, 0)
    for group in workload.routing.apart:
        member = np.isin(tasks, group)
        relation |= np.where(np.outer(member, member), knapsack.APART, 0)
    return knapsack.Items(
        first=np.cumsum([0, *choices]),
        least_seconds=workload.seconds[tasks],
        relation=np.ascontiguousarray(relation, np.int8),
        slots=slots,
        carried=(filled & (slots == np.roll(slots, 1, axis=0))) @ bits,
        item=item,
        seconds=table.seconds[modes].astype(np.float64),
        manual_seconds=table.manual(table.seconds)[modes],
        needs=needs,
        slot_bits=(filled[item] & needed) @ bits,
    )
