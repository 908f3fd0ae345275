"""Lagrangian relaxation of the changeovers, solved by Dantzig-Wolfe column generation.

Any Lagrange multipliers for the rows of the `AggregateModel` turn its changeovers into prices for
holding equipment. The life cycle then falls apart into one shortest path a generation, whose sum
is a bound. The restricted master problem mixes the lines found so far, and its dual values,
smoothed after Wentges (1997), are the next multipliers.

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
    more. Both prices are by undecided generation.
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
        # The variables that a line decides: its counts, and then its staffed centers.
        linked = {g: np.append(model.held[g], model.staffed[g]).tolist() for g in generations}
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

    def add_column(self, g: int, counts: Floats, staffed: float, ray: bool = False) -> None:
        """A line, or as a `ray` an empty station, of which any line may have any number."""
        column = np.append(counts, staffed)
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
        self.paths = _paths_of(life, limits, budget)
        self.model = AggregateModel(life, limits, self.paths)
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
            prices = StationPrices(held, reduced[model.staffed[g]], self.life.economy.keep_idle)
            # Paths have no empty stations. So a further multiplier, on the limit of centers, takes
            # away what such a station would gain.
            per_center = self._price_empty_stations(g, prices)
            station_prices[g] = _with_price_per_center(prices, per_center)
            slack_price[g] = max(0.0, reduced[model.center_slack[g]]) + per_center
            cheapest = self._price_lines(g, station_prices[g], perturbation / len(self.paths))
            value += cheapest - per_center * model.most_centers[g] - ROUNDING * np.abs(held).sum()
            effort = _SECONDS_TO_PRICE_AN_ARC * (len(paths.arcs) + paths.toolsets.size)
            budget.spend(effort + _SECONDS_A_COLUMN * _COLUMNS_A_ROUND)
        return LagrangianBound(float(value), multipliers, reduced, station_prices, slack_price)

    def _price_empty_stations(self, g: int, prices: StationPrices) -> float:
        """The most that an empty station gains for each center. The best one joins the master."""
        widths = np.arange(1, self.paths[g].widest + 1)
        no_tools = np.eye(1, len(prices.held), CENTER)
        per_center = prices.of_toolsets(no_tools)[0, widths - 1] / widths
        best = widths[[per_center.argmin()]]
        counts = prices.kinds_held(no_tools, best).T @ self._slots[best - 1]
        self._master.add_column(g, counts, 0, ray=True)
        return max(0.0, -float(per_center.min()))

    def _price_lines(self, g: int, prices: StationPrices, perturbation: float) -> float:
        """The cost of the cheapest line, which is infinite if there is none."""
        paths = self.paths[g]
        by_width = paths.costs_by_width(prices)
        cost = by_width.min(axis=1)
        widths = by_width.argmin(axis=1) + 1
        to_end = paths.cost_to_end(cost)
        if to_end[0] == math.inf:
            return math.inf
        noises = [perturbation * self._rng.random(len(cost)) for _ in range(_COLUMNS_A_ROUND - 1)]
        for noise in (0, *noises):
            types = paths.greedy_path(cost + noise, to_end)
            kinds = prices.kinds_held(paths.toolsets[types], widths[types])
            counts = kinds.T @ self._slots[widths[types] - 1]
            self._master.add_column(g, counts, paths.staffed[types].sum())
        return float(to_end[0])

    def _add_plan(self, plan: Lines) -> None:
        for g in self.paths:
            workload = self.life.workloads[g]
            holdings = holdings_of_line(workload, plan[g])
            counts = self.model.classes.counts_of(holdings, len(self.life.economy.ids))
            self._master.add_column(g, counts, workload.staffed_centers(plan[g]).sum())


def _paths_of(life: Lifecycle, limits: SizeLimits, budget: Budget) -> dict[int, Paths]:
    arcs_left = int(min(_MOST_ARCS, _ARCS_A_SECOND * budget.left))
    undecided = [g for g in range(len(life.workloads)) if g not in life.kept]
    paths = {}
    # The longest first, since it is the likeliest to have too many.
    for g in sorted(undecided, key=lambda g: -len(life.workloads[g].routing.blocks)):
        if budget.exhausted or limits.widest > _WIDEST:
            raise TooLarge
        paths[g] = Paths(life.workloads[g], limits.widest, min(arcs_left, _MOST_ARCS_A_GENERATION))
        arcs = len(paths[g].network.source)
        arcs_left -= arcs
        budget.spend(_SECONDS_TO_BUILD_AN_ARC * arcs)
    return paths


def _with_price_per_center(prices: StationPrices, price: float) -> StationPrices:
    held = prices.held.copy()
    held[CENTER] += price * np.arange(1, held.shape[1] + 1)
    return replace(prices, held=held)
