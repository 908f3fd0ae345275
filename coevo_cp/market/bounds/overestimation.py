"""A linear overestimator of each respondent's logit earnings, for very many variants.

For any threshold e >= 0, a family whose odds sum to O earns from a respondent

    e + the sum over its variants of odds x (value - e - e / O) / (1 + O).

A variant's surplus is the most that its term can be, for any O of at least its own odds. So no
family sells more than the thresholds and the largest surpluses, summed over the respondents. This
is the logit counterpart of the condensed dual of the p-median problem. The thresholds are improved
by subgradient steps on the variants of the largest surpluses, and then all variants are priced.

Takes a logit market and the list of its variants. Gives one upper bound a round.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from coevo_cp.arrays import Floats, Ints
from coevo_cp.market.bounds.lagrangian import StepSchedule
from coevo_cp.market.demand import Market
from coevo_cp.search.budget import Budget

# The variants that join the subgradient steps in each round.
ENTERING = 100
# A step's size is a part of the mean threshold at the start.
_SCHEDULE = StepSchedule(rounds=8, steps=100, first_size=0.02, last_size=0.0005)
# The first thresholds, as a part of the most that one variant earns from the respondent.
_FIRST_THRESHOLD = 0.9
_PAIRS_AT_ONCE = 30_000
# Keeps a division defined where a threshold is 0 or a chance is 1.
_TINY = 1e-300
_ROUNDING_MARGIN = 1e-9
# Counted work.
_SECONDS_A_PAIR = 1.5e-8
_SECONDS_A_STEP = 5e-5

Chances = NDArray[np.float32]


def surpluses(chances: Chances, values: Floats, thresholds: Floats) -> tuple[Floats, Floats]:
    """By variant and row: the surplus, and how fast it falls as the threshold rises.

    `chances` are those of each variant alone, and `values` are positive. With
    root = sqrt(e / value), the term is largest at O = root / (1 - root), if the odds are no more.
    """
    chance = chances.astype(float)
    root = np.minimum(1, np.sqrt(thresholds) / np.sqrt(values)[:, None])
    is_best_alone = chance > root
    odds = chance / np.maximum(1 - chance, _TINY)
    part_of_value = np.where(is_best_alone, chance - root**2, odds * (1 - root) ** 2)
    slope = np.where(is_best_alone, 1.0, odds * (1 - root) / np.maximum(root, chance + _TINY))
    return values[:, None] * part_of_value, slope


def bounds(market: Market, table: Ints, values: Floats, budget: Budget) -> Iterator[float]:
    """Required variants are treated like any other, which can only raise the bound."""
    # A variant without value has no surplus.
    table = table[values > 0]
    values = values[values > 0]
    size = 1 + _PAIRS_AT_ONCE // len(market.units)
    batches = [slice(first, first + size) for first in range(0, len(table), size)]
    chances = np.zeros((len(table), len(market.units)), np.float32)
    thresholds = np.zeros(len(market.units))
    for batch in batches:
        exact = market.chances_alone(table[batch])
        # A surplus grows with the chance, so rounding that up keeps the bound valid.
        chances[batch] = np.nextafter(exact.astype(np.float32), np.float32(1))
        earned = (exact * values[batch, None]).max(axis=0)
        thresholds = np.maximum(thresholds, _FIRST_THRESHOLD * earned)
        budget.spend(_SECONDS_A_PAIR * exact.size)
        if budget.exhausted:
            return
    scale = float(thresholds.mean())
    columns = np.zeros(0, np.int64)
    totals = np.zeros(len(table))
    for done in range(_SCHEDULE.rounds):
        step_size = _SCHEDULE.size(scale, done / _SCHEDULE.rounds)
        thresholds = _descend(
            market, chances[columns], values[columns], thresholds, step_size, budget
        )
        for batch in batches:
            surplus, _ = surpluses(chances[batch], values[batch], thresholds)
            totals[batch] = surplus @ market.units
            budget.spend(_SECONDS_A_PAIR * surplus.size)
            if budget.exhausted:
                return
        largest_first = np.argsort(-totals)
        bound = market.units @ thresholds + totals[largest_first[: market.max_variants]].sum()
        yield float(bound) * (1 + _ROUNDING_MARGIN)
        columns = np.union1d(columns, largest_first[:ENTERING])


def _descend(
    market: Market,
    chances: Chances,
    values: Floats,
    thresholds: Floats,
    step_size: float,
    budget: Budget,
) -> Floats:
    """Thresholds that lower the bound over these variants alone."""
    for _ in range(_SCHEDULE.steps):
        if not len(values) or budget.exhausted:
            break
        surplus, slope = surpluses(chances, values, thresholds)
        offered = np.argsort(-(surplus @ market.units))[: market.max_variants]
        subgradient = 1 - slope[offered].sum(axis=0)
        thresholds = np.maximum(0, thresholds - step_size * subgradient)
        budget.spend(_SECONDS_A_STEP + _SECONDS_A_PAIR * surplus.size)
    return thresholds
