"""The bound from whole lines: column generation over each generation's paths.

Any duals of `Accounts` turn its changeovers into prices for holding equipment. The life cycle then
falls apart into one cheapest path a generation, whose sum is a bound.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from coevo_cp.arrays import Floats
from coevo_cp.lifecycle.economy import holdings_of_line
from coevo_cp.lifecycle.lifecycle import Lifecycle, Lines
from coevo_cp.lifecycle.relaxation.accounts import Accounts
from coevo_cp.lifecycle.relaxation.paths import Paths, StationPrices
from coevo_cp.lifecycle.size_limits import SizeLimits
from coevo_cp.line.closed_sets import TooLarge
from coevo_cp.line.rules import CENTER
from coevo_cp.search.budget import Budget
from coevo_cp.search.features import Feature, Support
from coevo_cp.search.lp import ROUNDING

# It needs one mode a task. What it does not price or forbid only lowers the bound.
SUPPORT = Support(
    *(Feature.INSERT_STATIONS, Feature.IDLE_RESOURCES, Feature.KEPT_PLAN),
    *(Feature.EXCLUSIVE, Feature.ALLOWED, Feature.LIMITS, Feature.ON_TIME, Feature.PINS),
    *(Feature.MAX_UNITS, Feature.MOVE_COST, Feature.MAX_TASK_MOVES),
    *(Feature.CREWS, Feature.SHUTDOWN, Feature.TREE, Feature.RISK),
)


@dataclass(frozen=True)
class Tuning:
    widest: int = 200
    # Arcs of one generation, and of all: so many for each second, and at most.
    arcs_a_generation: int = 3_000_000
    arcs_a_second: int = 1_500_000
    most_arcs: int = 10_000_000
    # The weight of the best duals so far against the program's latest, which jump about.
    smoothing: float = 0.7
    # Lines that each generation adds in a round. All but the first follow noisy prices.
    lines_a_round: int = 6
    # It ends when the bound can close no more than this part of the gap to the plan, where a gap
    # counts up to this part of the bound.
    close_enough: float = 0.03
    largest_gap: float = 0.025
    seconds_to_build_an_arc: float = 2.5e-7
    seconds_to_price_an_arc: float = 6e-9
    seconds_a_line: float = 2e-4


_TUNING = Tuning()


@dataclass(frozen=True, eq=False)
class Prices:
    """Every plan costs at least `bound`, plus what its lines cost above the cheapest paths, plus
    the `reduced` costs of its changeovers, plus `room` for each center that a line could have more.
    """

    bound: float
    duals: Floats
    reduced: Floats
    stations: dict[int, StationPrices]
    room: dict[int, float]


class Pricing:
    """Raises TooLarge."""

    def __init__(self, life: Lifecycle, limits: SizeLimits, budget: Budget) -> None:
        self.life, self.paths = life, dict[int, Paths]()
        arcs = min(_TUNING.most_arcs, int(_TUNING.arcs_a_second * budget.left))
        undecided = [g for g in range(len(life.workloads)) if g not in life.kept]
        # The longest first, since it is the likeliest to have too many.
        for g in sorted(undecided, key=lambda g: -len(life.workloads[g].routing.blocks)):
            if budget.exhausted or limits.widest > _TUNING.widest:
                raise TooLarge
            paths = Paths(life.workloads[g], limits.widest, min(arcs, _TUNING.arcs_a_generation))
            self.paths[g], arcs = paths, arcs - len(paths.network.source)
            budget.spend(_TUNING.seconds_to_build_an_arc * len(paths.network.source))
        self.accounts = accounts = Accounts(life, limits, undecided)
        self._own, program = accounts.program.size, accounts.program
        self._slots = accounts.widths.slots(np.arange(1, limits.widest + 1))
        # By generation: the counts and the staffed centers, and the rows that mix lines into them.
        self._counts = {g: np.append(accounts.held[g], accounts.staffed[g]) for g in self.paths}
        self._rows = {
            g: [program.add_row([(count, -1)], 0, 0) for count in counts.tolist()]
            for g, counts in self._counts.items()
        }
        self._mix = {g: program.add_row([], 1, 1) for g in self.paths}
        self._known: set[tuple[int, bytes]] = set()
        self._rng = np.random.default_rng(0)

    def improve(
        self,
        duals: Floats,
        plan: Lines | None,
        budget: Budget,
        on_bound: Callable[[float], None],
    ) -> Prices:
        """From the given duals on. The `plan` keeps the program solvable."""
        best, cost = self.at(duals, 0, budget), self.life.cost(plan) if plan else np.inf
        if best.bound < np.inf:
            on_bound(best.bound)
        if plan is None:
            return best
        self._add_plan(plan)
        smoothing = _TUNING.smoothing
        while not budget.exhausted and (solution := self.accounts.program.solve(budget)):
            known = len(self._known)
            within_reach = solution.objective - best.bound
            gap = min(cost - best.bound, _TUNING.largest_gap * abs(best.bound))
            if within_reach <= _TUNING.close_enough * gap:
                break
            duals = smoothing * best.duals + (1 - smoothing) * solution.duals[: self._own.rows]
            prices = self.at(duals, within_reach, budget)
            if prices.bound > best.bound:
                best = prices
                on_bound(best.bound)
            elif len(self._known) == known and not smoothing:
                break
            smoothing = _TUNING.smoothing * (len(self._known) > known or prices is best)
        return best

    def at(self, duals: Floats, noise: float, budget: Budget) -> Prices:
        """The bound for some duals. The cheapest lines join the program, and some near them."""
        accounts, apart = self.accounts, np.concatenate([[], *self._counts.values()]).astype(int)
        bound, reduced = accounts.program.dual_bound(duals, self._own, apart)
        stations, room = {}, {}
        for g, paths in self.paths.items():
            held = reduced[accounts.held[g]] @ self._slots.T
            prices = StationPrices(held, reduced[accounts.staffed[g]], self.life.economy.keep_idle)
            stations[g], rent = self._without_gain_from_empty_stations(g, prices)
            room[g] = max(0.0, reduced[accounts.room[g]]) + rent
            cheapest = self._add_lines(g, paths, stations[g], noise / len(self.paths))
            bound += cheapest - rent * accounts.centers[g] - ROUNDING * np.abs(held).sum()
            effort = _TUNING.seconds_to_price_an_arc * (len(paths.arcs) + paths.toolsets.size)
            budget.spend(effort + _TUNING.seconds_a_line * _TUNING.lines_a_round)
        return Prices(float(bound), duals, reduced, stations, room)

    def _without_gain_from_empty_stations(
        self, g: int, prices: StationPrices
    ) -> tuple[StationPrices, float]:
        """Paths have none. So each center pays a rent that leaves an empty station no gain, and the
        bound gives it back for as many centers as a line can have."""
        widths = np.arange(1, self.paths[g].widest + 1)
        bare = np.eye(1, len(prices.held), CENTER)
        each = prices.of(bare)[0, widths - 1] / widths
        best, rent = widths[[each.argmin()]], max(0.0, -float(each.min()))
        self._add(g, prices.kinds_held(bare, best).T @ self._slots[best - 1], 0, whole=False)
        held = prices.held.copy()
        held[CENTER] += rent * np.arange(1, len(self._slots) + 1)
        return replace(prices, held=held), rent

    def _add_lines(self, g: int, paths: Paths, prices: StationPrices, noise: float) -> float:
        by_width = paths.prices(prices)
        cost, widths = by_width.min(axis=1), by_width.argmin(axis=1) + 1
        to_end = paths.to_end(cost)
        for line in range(_TUNING.lines_a_round if to_end[0] < np.inf else 0):
            types = paths.follow(cost + bool(line) * noise * self._rng.random(len(cost)), to_end)
            kinds = prices.kinds_held(paths.toolsets[types], widths[types])
            self._add(g, kinds.T @ self._slots[widths[types] - 1], paths.staffed[types].sum())
        return float(to_end[0])

    def _add_plan(self, plan: Lines) -> None:
        for g in self.paths:
            workload, kinds = self.life.workloads[g], len(self.life.economy.ids)
            counts = self.accounts.widths.count(holdings_of_line(workload, plan[g]), kinds)
            self._add(g, counts, workload.staffed_centers(plan[g]).sum())

    def _add(self, g: int, counts: Floats, staffed: float, whole: bool = True) -> None:
        """A `whole` line, or an empty station that any line may have."""
        column, program = np.append(counts, staffed), self.accounts.program
        if (key := (g, column.tobytes() + bytes(whole))) not in self._known:
            self._known.add(key)
            variable = program.add_variable(self.accounts.centers[g] + 1)
            program.add_term(self._mix[g], variable, whole)
            for index in np.flatnonzero(column).tolist():
                program.add_term(self._rows[g][index], variable, float(column[index]))
