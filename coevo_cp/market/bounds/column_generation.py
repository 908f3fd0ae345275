"""Column generation on the Lagrangian relaxation of `lagrangian`, for very many variants.

Only the variants of a restricted problem, its columns, have multipliers of their own. Every other
variant gets from each respondent the least multiplier at which their subproblem leaves it out.
Pricing computes those variants' reduced profits. The bound counts them too, so every round gives a
valid bound, and the variants of the largest reduced profits enter the restricted problem.

Takes a first-choice market and the list of its variants. Gives one upper bound a round.
"""

import math
from collections.abc import Iterator

import numpy as np

from coevo_cp.arrays import Floats, Ints
from coevo_cp.market.bounds import lagrangian
from coevo_cp.market.bounds.relaxation import OPEN
from coevo_cp.market.demand import Market
from coevo_cp.search.budget import Budget

# Pricing knows a variant's utility to a respondent only as one of so many levels, a byte each.
LEVELS = 256
# Columns that enter in one round, and that stay without being on offer.
ENTERING = 100
STAYING = 500
# A variant enters from this part of the least reduced profit in the offer.
_ENTRY_THRESHOLD = 0.95
_SCHEDULE = lagrangian.StepSchedule(rounds=150, steps=100, first_size=0.3, last_size=0.003)
# The second half of a round takes steps that are so many times smaller.
_REFINEMENT = 3
_PAIRS_AT_ONCE = 100_000
# Counted work: for a pair of variant and row, and the passes over it besides one for each module.
_SECONDS_A_PAIR = 1e-9
_PASSES_FOR_LEVELS = 8


def utility_levels(market: Market, table: Ints, budget: Budget) -> np.ndarray | None:
    """By variant and row: 0 if unacceptable, else a number that never falls as utility rises."""
    per_level = 1 + np.maximum(0, market.best_utility - market.outside) // (LEVELS - 1)
    levels = np.zeros((len(table), len(per_level)), np.uint8)
    size = 1 + _PAIRS_AT_ONCE // len(per_level)
    passes = _PASSES_FOR_LEVELS + len(market.family.flexible)
    for first in range(0, len(table), size):
        leads = market.utilities(table[first : first + size]) - market.outside
        levels[first : first + size] = np.maximum(0, 1 + leads // per_level)
        budget.spend(_SECONDS_A_PAIR * leads.size * passes)
        if budget.exhausted:
            return None
    return levels


class RestrictedProblem:
    """The columns with their multipliers, and the reduced profits of all variants."""

    def __init__(self, market: Market, table: Ints, values: Floats, levels: np.ndarray) -> None:
        self.market = market
        self.table = table
        self.values = values
        self.levels = levels
        self.rows = np.arange(len(market.units))
        self.spread = lagrangian.spread_of(values)
        # The columns rise, so that they stand in the order in which they win ties.
        self.columns: Ints = np.zeros(0, np.int64)
        self.multiplier: Floats = np.zeros((0, len(self.rows)))  # [column, row]
        self.offered: Floats = np.zeros(0)  # [column]
        # By row and level: the value above which the respondent's subproblem would take a variant.
        self.break_even = np.full((len(self.rows), LEVELS), values.max() - self.spread / 2)
        self.break_even[:, 0] = math.inf
        self.reduced_profit = np.zeros(len(table))
        self.last_taken = -math.inf
        self._price()

    def _price(self) -> None:
        price = lagrangian.KERNELS.compiled(lagrangian.price_columns)
        price(self.levels, self.break_even, self.values, self.market.units, self.reduced_profit)

    def add_columns(self) -> None:
        """The variants of the largest reduced profits enter, with their priced multipliers."""
        profit = self.reduced_profit.copy()
        profit[self.columns] = -math.inf
        entering = np.arange(len(profit))
        if len(profit) > ENTERING:
            entering = np.argpartition(-profit, ENTERING)[:ENTERING]
        entering = entering[profit[entering] > _ENTRY_THRESHOLD * self.last_taken]
        break_even = self.break_even[self.rows, self.levels[entering]]
        multiplier = np.maximum(0, self.values[entering, None] - break_even)
        self.columns = np.append(self.columns, entering)
        self.multiplier = np.vstack([self.multiplier, multiplier])
        self.offered = np.append(self.offered, np.zeros(len(entering)))
        self._keep(np.argsort(self.columns))

    def drop_columns(self) -> None:
        """Keep those on offer and those of the largest reduced profits."""
        stays = self.offered > 0
        stays[np.argsort(-self.reduced_profit[self.columns])[:STAYING]] = True
        self._keep(np.flatnonzero(stays))

    def _keep(self, places: Ints) -> None:
        self.columns = self.columns[places]
        self.multiplier = self.multiplier[places]
        self.offered = self.offered[places]

    def solve_and_price(self, step_size: float, budget: Budget) -> float:
        """Improve the columns' multipliers, price all other variants, and return the bound."""
        market = self.market
        columns = self.columns
        utilities = market.utilities(self.table[columns])
        values = self.values[columns]
        rankings = lagrangian.rankings_of(utilities, market.outside, values, market.units)
        row_of = np.repeat(self.rows, np.diff(rankings.start))
        multiplier = self.multiplier[rankings.variant, row_of]
        iterate = lagrangian.iterate_of(rankings, multiplier, self.offered)
        take_steps = lagrangian.KERNELS.compiled(lagrangian.subgradient_steps)
        all_open = np.full(len(columns), OPEN, np.int8)
        for size in (step_size, step_size / _REFINEMENT):
            take_steps(rankings, iterate, all_open, market.max_variants, _SCHEDULE.steps // 2, size)
        self.multiplier[rankings.variant, row_of] = multiplier

        # A respondent who buys a variant also gains the negative multipliers of those ranked lower.
        # To count its whole level as ranked lower can only raise its multiplier.
        cells = row_of * LEVELS + self.levels[columns[rankings.variant], row_of]
        gains = np.bincount(cells, np.maximum(0, -multiplier), self.break_even.size)
        from_lower = gains.reshape(self.break_even.shape).cumsum(axis=1)
        self.break_even[:, 1:] = iterate.earned[:, None] - from_lower[:, 1:]
        self._price()
        self.reduced_profit[columns] = iterate.reduced_profit

        stepping_seconds = lagrangian.SECONDS_AN_ENTRY * _SCHEDULE.steps * len(cells)
        budget.spend(_SECONDS_A_PAIR * self.levels.size + stepping_seconds)
        restricted = lagrangian.solve_offer(iterate.reduced_profit, market.max_variants)
        self.last_taken = restricted.last_taken
        whole = lagrangian.solve_offer(self.reduced_profit, market.max_variants)
        return float(market.units @ iterate.earned) + whole.total


def bounds(market: Market, table: Ints, values: Floats, budget: Budget) -> Iterator[float]:
    """One bound a round. `table` lists every variant, in the order in which they win ties.

    Required variants are treated like any other, which can only raise the bound.
    """
    levels = utility_levels(market, table, budget)
    if levels is None:
        return
    problem = RestrictedProblem(market, table, values, levels)
    # The step size falls with the progress of what is left after the set-up.
    rest = budget.part()
    for done in range(_SCHEDULE.rounds):
        problem.add_columns()
        progress = max(done / _SCHEDULE.rounds, rest.progress)
        yield problem.solve_and_price(_SCHEDULE.size(problem.spread, progress), rest)
        if rest.exhausted:
            return
        problem.drop_columns()
