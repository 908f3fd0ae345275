"""Bounds on a life cycle's cost and size that need no search: the ownership relaxation.

It forgets where equipment stands and keeps only how many units each generation needs. The units of
one kind can then be ranked, and the k-th unit's cheapest history of being owned or not is a
dynamic program with two states over the tree of generations. `workforce` adds the cost of people.
It takes a `Lifecycle` and gives a lower bound on its objective. docs/proofs.md has the argument.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from coevo import v1 as pb
from coevo_cp.arrays import Bools, Floats, Ints
from coevo_cp.lifecycle.economy import Economy, Existing, Holdings, holdings_of_line
from coevo_cp.lifecycle.horizon import TODAY
from coevo_cp.lifecycle.lifecycle import Lifecycle
from coevo_cp.lifecycle.workforce import workforce_bound
from coevo_cp.line.bounds import center_bound, least_centers
from coevo_cp.line.rules import CENTER
from coevo_cp.line.workload import Workload
from coevo_cp.search.features import Feature, Support
from coevo_cp.wording import amount

# A rule or a cost can only raise the optimum, but a field that gives a new freedom can lower it.
SUPPORT = Support(
    *(Feature.INSERT_STATIONS, Feature.IDLE_RESOURCES, Feature.CREWS, Feature.SHUTDOWN),
    *(Feature.PROCESSES, Feature.AUTOMATIC, Feature.UNIT_COST, Feature.TREE, Feature.RISK),
    *(Feature.EXCLUSIVE, Feature.ALLOWED, Feature.LIMITS, Feature.ON_TIME, Feature.PINS),
    *(Feature.MAX_UNITS, Feature.MOVE_COST, Feature.MAX_TASK_MOVES, Feature.KEPT_PLAN),
    *(Feature.SHIFT_PLANS, Feature.EFFICIENCY, Feature.HIRING, Feature.MID_YEAR, Feature.RESIDUAL),
)
# Keeps a whole quotient from being rounded down.
_QUOTIENT_MARGIN = 1e-6


def users_of(workload: Workload) -> dict[int, list[int]]:
    """For each resource, the blocks that need it whichever their modes."""
    users: dict[int, list[int]] = {}
    for b, block in enumerate(workload.routing.blocks):
        for kind in {kind for task in block for kind in workload.needs[task]}:
            users.setdefault(kind, []).append(b)
    return users


def least_units(workload: Workload, kinds: int) -> Ints:
    """The fewest units of each kind that any line for the workload holds."""
    units = np.zeros(kinds, np.int64)
    units[CENTER] = center_bound(workload)
    for kind, blocks in users_of(workload).items():
        units[kind] = max(1, least_centers([workload.block_work[block] for block in blocks]))
    return units


def units_owned(existing: Existing, kinds: int) -> Ints:
    """By kind, the units of today's line."""
    return _by_kind(existing.holdings, kinds)


def units_needed(life: Lifecycle) -> Ints:
    """By generation and kind. A kept line needs what it has."""
    kinds = len(life.economy.ids)
    needed = np.array([least_units(workload, kinds) for workload in life.workloads])
    for g, line in life.kept.items():
        needed[g] = _by_kind(holdings_of_line(life.workloads[g], line), kinds)
    return needed


def _by_kind(holdings: Holdings, kinds: int) -> Ints:
    owned = np.zeros(kinds, np.int64)
    for (kind, _), units in holdings.items():
        owned[kind] += units
    return owned


def usable_kinds(life: Lifecycle) -> Bools:
    """By generation, the kinds of equipment that some line can hold."""
    usable = np.full(life.economy.purchase.shape, life.economy.keep_idle)
    usable[:, CENTER] = True
    for row, workload in zip(usable, life.workloads, strict=True):
        modes = np.flatnonzero(workload.routing.has[workload.modes.task]).tolist()
        row[[kind for mode in modes for kind in workload.modes.needs[mode]]] = True
    return usable


def least_work_price(life: Lifecycle) -> Floats:
    """By generation, what every second of the changeover's work costs at least."""
    return life.economy.least_work_price(life.stopped_output)


@dataclass(frozen=True)
class UnitPrices:
    """Expected present values by generation and kind: to add a unit, keep it, or gain by shedding.

    They bound the objective too, since the worst scenario costs no less than the expected.
    """

    add: Floats
    shed: Floats
    keep: Floats
    parent: Ints

    @staticmethod
    def of(economy: Economy, work_price: Floats) -> "UnitPrices":
        """`work_price` is for a second of each changeover's work."""
        weight = economy.horizon.weight
        keep = -weight[:, None] * economy.residual
        if economy.staff_idle:
            keep[:, CENTER] += weight * economy.labor
        installing = np.outer(work_price, economy.install_seconds)
        removing = np.outer(work_price, economy.remove_seconds)
        return UnitPrices(
            add=weight[:, None] * (economy.purchase + installing),
            shed=weight[:, None] * (economy.salvage - removing),
            keep=keep,
            parent=economy.horizon.parent,
        )

    def least_cost(self, owned: Ints, needed: Ints, usable: Bools, most: int) -> float:
        """Of equipment, given the units owned at first and needed by generation and kind.

        A kind that is not `usable` in a generation cannot be kept through it. Up to `most` units
        of a kind may be bought without need, where that gains money.
        """
        top = np.maximum(np.maximum(owned, needed.max(axis=0)), most)
        levels = np.sort(np.vstack([np.zeros_like(owned), owned, needed, top]), axis=0)
        # Units ranked between two levels all have the same history.
        units = np.diff(levels, axis=0)
        level, kind = np.nonzero(units)
        rank = levels[level + 1, kind]
        if_owned, if_not = self._cheapest_histories(kind, rank <= needed[:, kind], usable[:, kind])
        return float(units[level, kind] @ np.where(rank <= owned[kind], if_owned, if_not))

    def spare_center_cost(self) -> float:
        """The least that a center costs which is not owned today, but is in some generation."""
        count = len(self.parent)
        needed_once = np.eye(count, dtype=np.bool_)
        usable = np.ones_like(needed_once)
        _, if_not = self._cheapest_histories(np.full(count, CENTER), needed_once, usable)
        return float(if_not.min())

    def _cheapest_histories(
        self, kind: Ints, needed: Bools, usable: Bools
    ) -> tuple[Floats, Floats]:
        """The least cost of each of some units, if it is owned today and if it is not."""
        # What follows a generation, with the unit in it and without. The last row is today.
        with_unit = np.zeros((len(self.parent) + 1, len(kind)))
        without = np.zeros_like(with_unit)
        for g, parent in reversed(list(enumerate(self.parent))):
            having = np.where(usable[g], with_unit[g] + self.keep[g, kind], math.inf)
            lacking = np.where(needed[g], math.inf, without[g])
            with_unit[parent] += np.minimum(having, lacking - self.shed[g, kind])
            without[parent] += np.minimum(having + self.add[g, kind], lacking)
        return with_unit[TODAY], without[TODAY]


def _wages_go_with_centers(economy: Economy) -> bool:
    """Whether wages are part of keeping a center: idle ones are paid too, at a known wage."""
    return economy.staff_idle and all(len(each.options) == 1 for each in economy.calendars)


def _unit_prices(economy: Economy, work_price: Floats) -> UnitPrices:
    return UnitPrices.of(replace(economy, staff_idle=_wages_go_with_centers(economy)), work_price)


def cost_bound(life: Lifecycle) -> float:
    """What no plan avoids: the cheapest workforce, units and processes.

    The limits on a line's size follow from it outside any step, so it checks its own features.
    """
    if not SUPPORT.covers(life.features):
        return -math.inf
    economy = life.economy
    most = max(workload.routing.rules.largest for workload in life.workloads)
    equipment = _unit_prices(economy, least_work_price(life)).least_cost(
        units_owned(life.existing, len(economy.ids)), units_needed(life), usable_kinds(life), most
    )
    running = life.discounted_volume * [w.least(w.modes.unit_cost).sum() for w in life.workloads]
    people = workforce_bound(life, with_wages=not _wages_go_with_centers(economy))
    return equipment + people + float(life.horizon.weight @ running)


def centers_affordable(life: Lifecycle, spare_money: float, lightest: Lifecycle) -> float:
    """The most centers of a plan that costs at most `spare_money` above `cost_bound`.

    That bound pays for no center ranked above the greatest need, unless one brings a gain. Each
    is priced with the `lightest` workloads, whose changeovers lose the least.
    """
    price = _unit_prices(life.economy, least_work_price(lightest)).spare_center_cost()
    if price <= 0 or spare_money == math.inf:
        return math.inf
    decided = (line.size for line in (life.existing.line, *life.kept.values()))
    peak = max(*decided, *map(center_bound, life.workloads))
    return peak + math.floor(max(0.0, spare_money) / price + _QUOTIENT_MARGIN)


def first_changeover_conflicts(life: Lifecycle) -> Iterator[pb.Violation]:
    """Limits that the first generation breaks just by getting the equipment it needs."""
    economy = life.economy
    owned = units_owned(life.existing, len(economy.ids))
    lacking = least_units(life.workloads[0], len(economy.ids)) - owned
    seconds = float(np.maximum(lacking, 0) @ economy.install_seconds)
    if seconds > economy.max_work[0]:
        downtime = seconds / economy.crews[0]
        text = (
            f"installing the equipment that generation 1 needs takes at least {amount(downtime)} "
            f"s; the limit is {amount(economy.max_downtime[0])} s"
        )
        yield pb.Violation(code="MAX_DOWNTIME", message=text, generation=1)
    money = float(lacking @ np.where(lacking > 0, economy.purchase[0], economy.salvage[0]))
    money += seconds * economy.wage_per_second[0]
    if money > economy.max_spent[0]:
        text = (
            f"the equipment that generation 1 needs costs at least {amount(money)} to buy and "
            f"install; the budget is {amount(economy.budget[0])}"
        )
        yield pb.Violation(code="BUDGET", message=text, generation=1)
