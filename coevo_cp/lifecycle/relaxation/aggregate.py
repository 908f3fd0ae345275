"""The aggregate model: a life cycle's cost, given how many stations of each width hold each kind.

It takes a `Lifecycle` and limits on a line's size, and gives a linear program that relaxes the
changeovers of Bryan (2008, chapter 4) by forgetting which station is which. Nothing in it says that
a line must do its work: `packing` or `lifecycle.branching` adds that.

The first centers of all stations form one layer, their second centers the next, and so on. A unit
that leaves a layer of one station cannot be made up for in another layer of that station. So where
the whole line has fewer units in a layer, at least that many are removed.

A generation's choice of hours is a disjunction, stated as its convex hull (Balas 1979): each choice
has a weight, and its own part of the workers.
"""

import math
from collections.abc import Container
from dataclasses import dataclass

import numpy as np

from coevo_cp.arrays import Floats, Ints
from coevo_cp.lifecycle.bounds import usable_kinds
from coevo_cp.lifecycle.economy import Holdings, holdings_of_line
from coevo_cp.lifecycle.horizon import TODAY
from coevo_cp.lifecycle.lifecycle import Lifecycle
from coevo_cp.lifecycle.size_limits import SizeLimits
from coevo_cp.lifecycle.workforce import HoursChoice, relaxed_hours
from coevo_cp.line.rules import CENTER
from coevo_cp.search.lp import LinearProgram, Terms, scaled, weighted

_MOST_CLASSES = 4
# The slot of the units beyond the classes.
EXCESS = -1


@dataclass(frozen=True)
class WidthClasses:
    """Stations are counted by width, and those of `count` centers or more are one class.

    A kind has a slot for the stations of each class, and a last slot for their `EXCESS` units.
    """

    count: int

    @property
    def units(self) -> Floats:
        """By slot, the units that one count stands for."""
        return np.append(np.arange(1.0, self.count + 1), 1)

    @property
    def layers(self) -> Floats:
        """By slot and layer, the units. The last layer is all that lies beyond the classes."""
        layers = np.tri(self.count + 1)
        layers[EXCESS, :-1] = 0
        return layers

    def slots(self, width: Ints) -> Floats:
        """What a station of each width counts for in each slot."""
        in_class = np.minimum(width, self.count)[:, None] == np.arange(1, self.count + 1)
        return np.column_stack([in_class, np.maximum(0.0, width - self.count)])

    def counts_of(self, holdings: Holdings, kinds: int) -> Floats:
        """A line's counts by kind and slot."""
        counts = np.zeros((kinds, self.count + 1))
        slots = self.slots(np.array(list(holdings.values()), np.int64))
        np.add.at(counts, np.array([kind for kind, _ in holdings], np.int64), slots)
        return counts


def most_centers(life: Lifecycle, limits: SizeLimits) -> list[int]:
    """By generation."""
    return [min(limits.centers, workload.routing.rules.largest) for workload in life.workloads]


def units_of(slots: Ints) -> Terms:
    """All units of a kind, given its variables by slot."""
    return weighted(slots, WidthClasses(len(slots) - 1).units)


@dataclass(frozen=True, eq=False)
class ChangeoverVariables:
    """`bought` and `sold` are by kind, `installed` and `removed` by kind and layer."""

    bought: Ints
    sold: Ints
    installed: Ints
    removed: Ints


@dataclass(frozen=True, eq=False)
class HoursVariables:
    """One choice of hours. All are 0 unless it is `chosen`."""

    choice: HoursChoice
    chosen: int
    # The centers that the work needs a worker at, and those whose wages are paid.
    staffed: int
    paid: Terms


class AggregateModel:
    """Only the `detailed` generations are counted by width. The others have one slot: all units."""

    def __init__(
        self,
        life: Lifecycle,
        limits: SizeLimits,
        detailed: Container[int],
        program: LinearProgram | None = None,
    ) -> None:
        self.life = life
        self.limits = limits
        self.program = program or LinearProgram()
        self.classes = WidthClasses(min(limits.widest, _MOST_CLASSES))
        # The equipment of today's line and of the kept ones.
        self.decided = {TODAY: life.existing.holdings} | {
            g: holdings_of_line(life.workloads[g], line) for g, line in life.kept.items()
        }
        self.most_centers = most_centers(life, limits)
        self._usable = usable_kinds(life)
        self._lost_price = life.economy.lost_price(life.stopped_output)
        generations = range(len(life.workloads))
        # The variables, by generation. `held` is also by kind and slot.
        self.held = {g: self._add_held(g, g in detailed) for g in (TODAY, *generations)}
        # The rows that hold by themselves for whole lines that pay only the workers they need.
        self.staffing_rows: list[int] = []
        self.hours = [self._add_hours(g, own) for g, own in enumerate(relaxed_hours(life))]
        self.unit_cost = [self._add_unit_cost(g) for g in generations]
        self.center_slack = [self._limit_units(g) for g in generations]
        # As paid. It is free to be 0, unless further rows say which tasks move.
        self.move_cost = [
            self.program.add_variable(life.economy.move_cost.sum()) for _ in generations
        ]
        self.changeovers = [self._add_changeover(g) for g in generations]
        # By generation, where it has them: the variables for the work beyond and short of the
        # shutdown, and for the people hired and laid off.
        self.shutdown_balance: dict[int, tuple[int, int]] = {}
        self.hiring: dict[int, tuple[int, int]] = {}
        costs = self._changeover_cost, self._running_cost, self._hiring_cost, self._residual_credit
        self._set_objective([[term for cost in costs for term in cost(g)] for g in generations])

    def units(self, g: int, kind: int) -> Terms:
        """All units of a kind in a generation."""
        return units_of(self.held[g][kind])

    def _classes_of(self, g: int) -> WidthClasses:
        return WidthClasses(self.held[g].shape[1] - 1)

    def _add_held(self, g: int, detailed: bool) -> Ints:
        if g in self.decided:
            counts = self.classes.counts_of(self.decided[g], len(self.life.economy.ids))
            return self.program.add_variables(counts, counts)
        classes = self.classes if detailed else WidthClasses(0)
        most = self.most_centers[g] // classes.units
        if self.limits.widest == classes.count:
            most[EXCESS] = 0
        return self.program.add_variables(np.where(self._usable[g][:, None], most, 0))

    def _add_hours(self, g: int, choices: list[HoursChoice]) -> list[HoursVariables]:
        program = self.program
        economy = self.life.economy
        most = self.most_centers[g]
        if g in self.life.kept:
            (choice,) = choices
            paid = program.add_variable(choice.least_paid, choice.least_paid)
            return [HoursVariables(choice, program.add_variable(1, 1), paid, [(paid, 1)])]
        if len(choices) == 1 and not economy.counts_people:
            staffed = program.add_variable(most)
            paid_centers = self.units(g, CENTER) if economy.staff_idle else [(staffed, 1.0)]
            return [HoursVariables(choices[0], program.add_variable(1, 1), staffed, paid_centers)]
        hours = []
        for choice in choices:
            chosen, staffed, paid = program.add_variables([1, most, most]).tolist()
            # More may be paid than are needed, so a worker's price is never negative.
            self.staffing_rows.append(program.add_row([(paid, 1), (staffed, -1)], low=0))
            self.staffing_rows.append(program.add_row([(paid, 1), (chosen, -most)], high=0))
            hours.append(HoursVariables(choice, chosen, staffed, [(paid, 1)]))
        program.add_row([(each.chosen, 1) for each in hours], 1, 1)
        all_paid = [term for each in hours for term in each.paid]
        idle = self.units(g, CENTER) + scaled(-1, all_paid)
        self.staffing_rows.append(program.add_row(idle, 0, 0 if economy.staff_idle else math.inf))
        return hours

    def _add_unit_cost(self, g: int) -> int:
        """The processes' cost for one unit made."""
        workload = self.life.workloads[g]
        by_mode = workload.modes.unit_cost
        if g in self.life.kept:
            cost = float(workload.in_modes(by_mode, self.life.kept[g].mode).sum())
            return self.program.add_variable(cost, cost)
        least = float(workload.least(by_mode).sum())
        most = -float(workload.least(-by_mode).sum())
        return self.program.add_variable(most, least)

    def _limit_units(self, g: int) -> int:
        """Returns the slack of the limit on centers."""
        most = self.most_centers[g]
        slack = self.program.add_variable(most)
        self.program.add_row([*self.units(g, CENTER), (slack, 1)], most, most)
        for kind, most_units in self.life.workloads[g].routing.rules.max_units.items():
            self.program.add_row(self.units(g, kind), high=most_units)
        return slack

    def _add_changeover(self, g: int) -> ChangeoverVariables:
        parent = int(self.life.horizon.parent[g])
        before = self._classes_of(parent)
        after = self._classes_of(g)
        bought, sold = self._add_balance(g, before.units[:, None], after.units[:, None])
        if before != after or not after.count:
            # Without widths on both sides, only what is bought or sold is known to be handled.
            return ChangeoverVariables(bought[:, 0], sold[:, 0], bought, sold)
        widest = max(self.limits.widest, self.life.existing.line.centers.max(initial=0))
        layers = after.layers if widest > after.count else after.layers[:, :-1]
        installed, removed = self._add_balance(g, layers, layers)
        return ChangeoverVariables(bought[:, 0], sold[:, 0], installed, removed)

    def _add_balance(self, g: int, before: Floats, after: Floats) -> tuple[Ints, Ints]:
        """For each kind and each column of weights by slot: after = before + gained - lost.

        Returns the variables `gained` and `lost`.
        """
        parent = int(self.life.horizon.parent[g])
        old = self.held[parent].tolist()
        new = self.held[g].tolist()
        most = max(self.most_centers[g], self.most_centers[parent], self.life.existing.line.size)
        gained, lost = self.program.add_variables(np.full((2, len(new), after.shape[1]), most))
        columns = np.vstack([-before, after]).T.tolist()
        for kind, (gains, losses) in enumerate(zip(gained.tolist(), lost.tolist(), strict=True)):
            for weights, gain, loss in zip(columns, gains, losses, strict=True):
                change = zip(old[kind] + new[kind], weights, strict=True)
                self.program.add_row([*change, (gain, -1), (loss, 1)], 0, 0)
        return gained, lost

    def _changeover_cost(self, g: int) -> Terms:
        """As paid. It also states the limits on the changeover."""
        economy = self.life.economy
        change = self.changeovers[g]
        work = weighted(change.installed, economy.install_seconds[:, None])
        work += weighted(change.removed, economy.remove_seconds[:, None])
        spent = weighted(change.bought, economy.purchase[g])
        spent += weighted(change.sold, -economy.salvage[g])
        spent += scaled(economy.wage_per_second[g], work)
        spent.append((self.move_cost[g], 1))
        self._limit(work, economy.max_work[g])
        self._limit(spent, economy.max_spent[g])
        unplanned = self._unplanned(g, work)
        return spent + scaled(self._lost_price[g], unplanned)

    def _running_cost(self, g: int) -> Terms:
        """Wages, the shift plan's own cost and the processes' costs."""
        factor = self.life.horizon.running_factor[g]
        terms = [(self.unit_cost[g], self.life.discounted_volume[g])]
        for hours in self.hours[g]:
            terms += scaled(factor * hours.choice.time.labor, hours.paid)
            terms.append((hours.chosen, factor * hours.choice.time.overhead))
        return terms

    def _headcount(self, g: int) -> Terms:
        if g == TODAY:
            people = self.life.existing.headcount
            return [(self.program.add_variable(people, people), 1)]
        by_choice = (scaled(hours.choice.time.shifts, hours.paid) for hours in self.hours[g])
        return [term for terms in by_choice for term in terms]

    def _hiring_cost(self, g: int) -> Terms:
        """Hiring and layoffs."""
        economy = self.life.economy
        if not economy.counts_people:
            return []
        before = self._headcount(int(self.life.horizon.parent[g]))
        after = self._headcount(g)
        hired = self.program.add_variable(self._magnitude(after))
        laid_off = self.program.add_variable(self._magnitude(before))
        self.program.add_row([*after, *scaled(-1, before), (hired, -1), (laid_off, 1)], 0, 0)
        self.hiring[g] = hired, laid_off
        return [(hired, economy.hiring_cost), (laid_off, economy.layoff_cost)]

    def _residual_credit(self, g: int) -> Terms:
        residual = self.life.economy.residual[g]
        kinds = np.flatnonzero(residual).tolist()
        return [term for kind in kinds for term in scaled(-residual[kind], self.units(g, kind))]

    def _limit(self, terms: Terms, limit: float) -> None:
        if math.isfinite(limit):
            self.program.add_row(terms, high=limit)

    def _unplanned(self, g: int, work: Terms) -> Terms:
        """At least the work beyond the shutdown."""
        planned = self.life.economy.shutdown_work[g]
        if not planned:
            return work
        beyond, spare = self.program.add_variables([self._magnitude(work), planned]).tolist()
        self.program.add_row([*work, (beyond, -1), (spare, 1)], planned, planned)
        self.shutdown_balance[g] = beyond, spare
        return [(beyond, 1)]

    def _magnitude(self, terms: Terms) -> float:
        """The terms never lie further from 0 than this."""
        high = self.program.high
        return sum(abs(coefficient) * high[variable] for variable, coefficient in terms)

    def _set_objective(self, paid: list[Terms]) -> None:
        """The expected present value, mixed with the worst scenario's by the risk weight."""
        horizon = self.life.horizon
        risk = horizon.risk_weight if horizon.branches else 0.0
        for terms, weight in zip(paid, horizon.weight.tolist(), strict=True):
            for variable, coefficient in terms:
                self.program.cost[variable] += (1 - risk) * weight * coefficient
        if not risk:
            return
        # A unit of money that keeps the rows' coefficients near 1.
        unit = max(abs(coefficient) for terms in paid for _, coefficient in terms) or 1.0
        totals = [
            [term for g in path for term in scaled(horizon.discount[g] / unit, paid[g])]
            for path in horizon.paths
        ]
        magnitude = max(map(self._magnitude, totals))
        worst = self.program.add_variable(magnitude, -magnitude, risk * unit)
        for total in totals:
            self.program.add_row([*total, (worst, -1)], high=0)
