"""Lagrangian relaxation of the changeovers, solved by Dantzig-Wolfe column generation.

Any Lagrange multipliers for the rows of the `AggregateModel` turn its changeovers into prices for
holding equipment. The life cycle then falls apart into one shortest path for each generation and
choice of hours. The sum of each generation's cheapest is a bound. The restricted master problem
mixes the lines found so far, and its dual values, smoothed after Wentges (1997), are the next
multipliers.

It takes a `Lifecycle` with few closed sets, limits that keep a best plan, and first multipliers. It
gives ever higher bounds, and the `LagrangianBound` on which `state_space` searches.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from coevo_cp.arrays import Floats
from coevo_cp.lifecycle.economy import holdings_of_line
from coevo_cp.lifecycle.lifecycle import Lifecycle, Lines
from coevo_cp.lifecycle.relaxation.aggregate import AggregateModel
from coevo_cp.lifecycle.relaxation.paths import Paths, StationPrices
from coevo_cp.lifecycle.size_limits import SizeLimits
from coevo_cp.line.closed_sets import TooLarge
from coevo_cp.line.rules import CENTER
from coevo_cp.search.budget import Budget
from coevo_cp.search.lp import ROUNDING

_WIDEST = 200
_MOST_ARCS_A_GENERATION = 3_000_000
# The arcs of all generations.
_ARCS_A_SECOND = 1_500_000
_MOST_ARCS = 10_000_000
# The weight of the best multipliers so far against the master's latest, which oscillate.
_SMOOTHING = 0.7
# Columns that each generation adds in a round. All but the first follow perturbed prices.
_COLUMNS_A_ROUND = 6
# It ends when the bound can close no more than this part of the gap to the plan.
_CLOSE_ENOUGH = 0.03
# A gap counts up to this part of the bound, since the plan may be poor.
_LARGEST_GAP = 0.025
# Counted work.
_SECONDS_TO_BUILD_AN_ARC = 2.5e-7
_SECONDS_TO_PRICE_AN_ARC = 6e-9
_SECONDS_A_COLUMN = 2e-4


@dataclass(frozen=True, eq=False)
class LagrangianBound:
    """Every plan costs at least `value`, plus three amounts that are never negative.

    They are what its lines cost above the shortest paths at the `station_prices`, the
    `reduced_costs` of its changeovers, and the `slack_price` of each center that a line could have
    more. Both prices are by undecided generation, and at its first choice of hours.
    """

    value: float
    multipliers: Floats
    reduced_costs: Floats
    station_prices: dict[int, StationPrices]
    slack_price: dict[int, float]


class _RestrictedMaster:
    """The aggregate model, in which each generation's counts are a mix of known lines."""

    def __init__(self, model: AggregateModel, generations: list[int]) -> None:
        self._model = model
        program = model.program
        # The variables that a line decides: its counts, and then two for each choice of hours.
        linked = {
            g: np.append(model.held[g], [(h.chosen, h.staffed) for h in model.hours[g]]).tolist()
            for g in generations
        }
        self.linked = np.array([each for own in linked.values() for each in own], np.int64)
        self._linking_rows = {
            g: [program.add_row([(variable, -1)], 0, 0) for variable in own]
            for g, own in linked.items()
        }
        self._convexity_row = {g: program.add_row([], 1, 1) for g in generations}
        self._known: set[tuple[int, bool, bytes]] = set()

    @property
    def columns(self) -> int:
        return len(self._known)

    def add_line(self, g: int, counts: Floats, hours: int, staffed: float) -> None:
        """`hours` is the place of its choice among the generation's."""
        by_choice = np.zeros((len(self._model.hours[g]), 2))
        by_choice[hours] = 1, staffed
        self._add_column(g, np.append(counts, by_choice), ray=False)

    def add_empty_station(self, g: int, counts: Floats) -> None:
        """It is a ray: any line may have any number of them."""
        self._add_column(g, counts.ravel(), ray=True)

    def _add_column(self, g: int, column: Floats, ray: bool) -> None:
        key = g, ray, column.tobytes()
        if key in self._known:
            return
        self._known.add(key)
        program = self._model.program
        # No solution reaches this limit, so it never takes part in the duals.
        weight = program.add_variable(self._model.most_centers[g] + 1)
        if not ray:
            program.add_term(self._convexity_row[g], weight, 1)
        for index in np.flatnonzero(column).tolist():
            program.add_term(self._linking_rows[g][index], weight, float(column[index]))


class ColumnGeneration:
    """Builds each undecided generation's network, within the budget. Raises TooLarge."""

    def __init__(self, life: Lifecycle, limits: SizeLimits, budget: Budget) -> None:
        self.life = life
        self.model = AggregateModel(life, limits, range(len(life.workloads)))
        self.paths = _paths_of(self.model, budget)
        self._aggregate_size = self.model.program.size
        self._master = _RestrictedMaster(self.model, list(self.paths))
        # By width from 1 and slot.
        self._slots = self.model.classes.slots(np.arange(1, limits.widest + 1))
        self._rng = np.random.default_rng(0)

    def solve(
        self,
        multipliers: Floats,
        plan: Lines | None,
        budget: Budget,
        on_bound: Callable[[float], None],
    ) -> LagrangianBound:
        """Improve the multipliers, which takes a `plan` to make the master feasible."""
        best = self.price(multipliers, budget)
        if best.value < math.inf:
            on_bound(best.value)
        if plan is None:
            return best
        self._add_plan(plan)
        cost = self.life.cost(plan)
        smoothing = _SMOOTHING
        while not budget.exhausted:
            solution = self.model.program.solve(budget)
            if solution is None:
                break
            # No multipliers give more than the master's value.
            possible_gain = solution.objective - best.value
            gap = min(cost - best.value, _LARGEST_GAP * abs(best.value))
            if possible_gain <= _CLOSE_ENOUGH * gap:
                break
            latest = solution.duals[: self._aggregate_size.rows]
            multipliers = smoothing * best.multipliers + (1 - smoothing) * latest
            columns = self._master.columns
            priced = self.price(multipliers, budget, perturbation=possible_gain)
            mispriced = priced.value <= best.value and self._master.columns == columns
            if priced.value > best.value:
                best = priced
                on_bound(best.value)
            if mispriced and not smoothing:
                break
            smoothing = 0 if mispriced else _SMOOTHING
        return best

    def price(
        self, multipliers: Floats, budget: Budget, perturbation: float = 0.0
    ) -> LagrangianBound:
        """The bound at any multipliers. The cheapest lines join the master, and some near them."""
        model = self.model
        value, reduced = model.program.dual_bound(
            multipliers, self._aggregate_size, excluded=self._master.linked
        )
        station_prices = {}
        slack_price = {}
        for g, paths in self.paths.items():
            held = reduced[model.held[g]] @ self._slots.T
            prices = StationPrices(
                held, reduced[model.hours[g][0].staffed], self.life.economy.keep_idle
            )
            # Paths have no empty stations. So a further multiplier, on the limit of centers, takes
            # away what such a station would gain.
            per_center = self._price_empty_stations(g, prices)
            station_prices[g] = _with_price_per_center(prices, per_center)
            slack_price[g] = max(0.0, reduced[model.center_slack[g]]) + per_center
            noise = perturbation / len(self.paths)
            cheapest = self._price_hours(g, station_prices[g], reduced, noise)
            value += cheapest - per_center * model.most_centers[g] - ROUNDING * np.abs(held).sum()
            effort = _SECONDS_TO_PRICE_AN_ARC * (len(paths.arcs) + paths.toolsets.size)
            choices = len(model.hours[g])
            budget.spend(effort * choices + _SECONDS_A_COLUMN * (_COLUMNS_A_ROUND + choices - 1))
        return LagrangianBound(float(value), multipliers, reduced, station_prices, slack_price)

    def _price_empty_stations(self, g: int, prices: StationPrices) -> float:
        """The most that an empty station gains for each center. The best one joins the master."""
        widths = np.arange(1, self.paths[g].widest + 1)
        no_tools = np.eye(1, len(prices.held), CENTER)
        per_center = prices.of_toolsets(no_tools)[0, widths - 1] / widths
        best = widths[[per_center.argmin()]]
        counts = prices.kinds_held(no_tools, best).T @ self._slots[best - 1]
        self._master.add_empty_station(g, counts)
        return max(0.0, -float(per_center.min()))

    def _price_hours(
        self, g: int, prices: StationPrices, reduced: Floats, perturbation: float
    ) -> float:
        """The cost of the cheapest line at any hours, which is infinite if there is none."""
        paths = self.paths[g]
        least = math.inf
        best = None
        for place, hours in enumerate(self.model.hours[g]):
            own = replace(prices, staffed=reduced[hours.staffed], hours=place)
            by_width = paths.costs_by_width(own)
            to_end = paths.cost_to_end(by_width.min(axis=1))
            if to_end[0] < math.inf:
                self._add_line(g, own, by_width, to_end, 0.0)
            cost = float(to_end[0] + reduced[hours.chosen])
            if cost < least:
                least = cost
                best = own, by_width, to_end
        if best is not None:
            for _ in range(_COLUMNS_A_ROUND - 1):
                self._add_line(g, *best, perturbation * self._rng.random(len(paths.toolsets)))
        return least

    def _add_line(
        self, g: int, prices: StationPrices, by_width: Floats, to_end: Floats, noise: Floats | float
    ) -> None:
        """The cheapest, or one near it where there is `noise` in the types' costs."""
        paths = self.paths[g]
        types = paths.greedy_path(by_width.min(axis=1) + noise, to_end)
        widths = by_width[types].argmin(axis=1) + 1
        counts = prices.kinds_held(paths.toolsets[types], widths).T @ self._slots[widths - 1]
        self._master.add_line(g, counts, prices.hours, paths.staffed[prices.hours, types].sum())

    def _add_plan(self, plan: Lines) -> None:
        """Each line joins the master with every choice of hours that it fits."""
        for g in self.paths:
            line = plan[g]
            holdings = holdings_of_line(self.life.workloads[g], line)
            counts = self.model.classes.counts_of(holdings, len(self.life.economy.ids))
            for place, hours in enumerate(self.model.hours[g]):
                staffed = hours.choice.workload.staffed_centers(line)
                if (staffed <= line.centers).all():
                    self._master.add_line(g, counts, place, staffed.sum())


def _paths_of(model: AggregateModel, budget: Budget) -> dict[int, Paths]:
    life = model.life
    limits = model.limits
    arcs_left = int(min(_MOST_ARCS, _ARCS_A_SECOND * budget.left))
    undecided = [g for g in range(len(life.workloads)) if g not in life.kept]
    paths = {}
    # The longest first, since it is the likeliest to have too many.
    for g in sorted(undecided, key=lambda g: -len(life.workloads[g].routing.blocks)):
        if budget.exhausted or limits.widest > _WIDEST:
            raise TooLarge
        workloads = [hours.choice.workload for hours in model.hours[g]]
        paths[g] = Paths(workloads, limits.widest, min(arcs_left, _MOST_ARCS_A_GENERATION))
        arcs = len(paths[g].network.source)
        arcs_left -= arcs
        budget.spend(_SECONDS_TO_BUILD_AN_ARC * arcs)
    return paths


def _with_price_per_center(prices: StationPrices, price: float) -> StationPrices:
    held = prices.held.copy()
    held[CENTER] += price * np.arange(1, held.shape[1] + 1)
    return replace(prices, held=held)
