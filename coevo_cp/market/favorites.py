"""The personalized bound: what each respondent could earn if the family were made for them alone.

A respondent's problem is to find the variant of most value that they would still buy. It is a
multiple-choice knapsack, with one class for each module. Its Lagrangian relaxation on the utility
splits by module, and the multiplier is found by bisection. The variants met on the way are the
respondents' favorites.

Takes a market and a value for each instance: its margin, less a price for its assembly time. Gives
an upper bound on the value sold, and candidate variants to offer.
"""

from dataclasses import dataclass

import numpy as np

from coevo_cp.arrays import Floats, Ints
from coevo_cp.market.choice import PRECISION
from coevo_cp.market.demand import Market
from coevo_cp.market.family import Variant
from coevo_cp.search.budget import Budget

# The steps of the bisection: fewer from so many part-worths on.
_BISECTIONS = 14
_FEW_BISECTIONS = 5
_LARGE_SURVEY = 3_000_000
# The range of the multiplier's logarithm, around the ratio of the values' spread to the utilities'.
_LOG_RANGE = (-9.0, 7.0)
# The budget is looked at after so many part-worths.
_PART_WORTHS_AT_ONCE = 200_000
# Every variant is a candidate up to so many pairs of respondent and variant, and so many variants.
_MOST_LISTED_PAIRS = 2_000_000
_MOST_LISTED = 4_096
_MOST_CANDIDATES = 300
# With so few allowed candidates, as many of the prohibited ones are repaired.
_FEWEST_CANDIDATES = 20


@dataclass(frozen=True)
class Favorites:
    # No family sells more value.
    bound: float
    # Allowed and distinct.
    variants: list[Variant]
    # Whether those are all that the family has.
    complete: bool


def all_variants(market: Market, most: int = _MOST_LISTED) -> list[Variant] | None:
    """In the order in which they win ties. None where there are more than `most`."""
    if market.family.count(market.unavailable) > most:
        return None
    return list(map(tuple, market.family.listing(market.choices).tolist()))


def favorites(market: Market, value: Floats, budget: Budget) -> Favorites:
    """Rows of a large survey that the time does not reach count as buying the best variant."""
    rows = len(market.units)
    bounds = np.full(rows, max(0.0, _most_value(market, value)))
    bisections = _BISECTIONS if market.utility.size < _LARGE_SURVEY else _FEW_BISECTIONS
    batch_size = 1 + _PART_WORTHS_AT_ONCE // len(market.utility)
    found = []
    for first in range(0, rows, batch_size):
        batch = slice(first, first + batch_size)
        bounds[batch], variants = _solve_duals(market.only_rows(batch), value, bisections)
        found.append(variants)
        if budget.interrupted:
            break
    listed = all_variants(market, min(_MOST_LISTED, _MOST_LISTED_PAIRS // rows))
    if not listed:
        table = np.vstack(found)
        candidates = _candidates(market, table, (market.units * bounds)[: len(table)])
        return Favorites(float(market.units @ bounds), candidates, complete=False)
    # Each sale is of one variant, and other variants only lower its chance.
    values = np.maximum(0, value[np.array(listed)].sum(axis=1))
    earned = market.chances_alone(listed) * values[:, None]
    bounds = np.minimum(bounds, earned.max(axis=0) if market.ranks else earned.sum(axis=0))
    return Favorites(float(market.units @ bounds), listed, complete=True)


def _most_value(market: Market, value: Floats) -> float:
    return float(sum(value[options].max() for options in market.choices))


def _candidates(market: Market, table: Ints, worth: Floats) -> list[Variant]:
    """An even sample of the rows' favorites, from the row of most `worth` down."""
    rows = np.argsort(-worth, kind="stable")
    sample = rows[:: max(1, len(rows) // _MOST_CANDIDATES)]
    variants = list(dict.fromkeys(map(tuple, table[sample].tolist())))
    allowed = [variant for variant in variants if market.family.allows(variant)]
    if len(allowed) > _FEWEST_CANDIDATES:
        return allowed
    for variant in variants[:_FEWEST_CANDIDATES]:
        own_first = [
            [own, *(other for other in options if other != own)]
            for own, options in zip(variant, market.choices, strict=True)
        ]
        if repaired := market.family.nearest(own_first):
            allowed.append(repaired)
    return list(dict.fromkeys(allowed))


def _solve_duals(market: Market, value: Floats, bisections: int) -> tuple[Floats, Ints]:
    """Each row's bound and favorite.

    At any multiplier, the most that value + multiplier x lead can be is found module by module, and
    the choice rule turns it into a bound. Prohibitions are left out and interactions taken at their
    best, which can only raise it.
    """
    family = market.family
    rows = np.arange(len(market.weight))
    flexible = [(m, np.array(market.choices[m])) for m in family.flexible]
    utilities = [market.utility[options].T / PRECISION for _, options in flexible]
    common_utility = market.common_utility + market.best_interactions
    # Half a millionth keeps rounding from turning a tie into a loss.
    common_lead = market.rule.lead(common_utility, market.alternatives) + 0.5 / PRECISION
    favorite = np.tile([options[0] for options in market.choices], (len(rows), 1))
    for (m, options), utility in zip(flexible, utilities, strict=True):
        favorite[:, m] = options[utility.argmax(axis=1)]
    utility_spread = sum(np.ptp(utility, axis=1) for utility in utilities) + 1 / PRECISION
    value_spread = sum(np.ptp(value[options]) for _, options in flexible) + 1e-9
    low, high = (np.full(len(rows), end) for end in _LOG_RANGE)
    bounds = np.full(len(rows), _most_value(market, value))
    most_variants = min(market.max_variants, family.count(market.unavailable))
    for _ in range(bisections):
        middle = (low + high) / 2
        multiplier = value_spread / utility_spread * np.exp(middle)
        trial = favorite.copy()
        earned = value[family.common].sum()
        lead = common_lead
        for (m, options), utility in zip(flexible, utilities, strict=True):
            best = (value[options] + multiplier[:, None] * utility).argmax(axis=1)
            trial[:, m] = options[best]
            earned = earned + value[options][best]
            lead = lead + utility[rows, best]
        lagrangian = earned + multiplier * lead
        bound, needed_lead = market.rule.most_earned(lagrangian, multiplier, most_variants)
        bounds = np.minimum(bounds, bound)
        enough = lead >= needed_lead
        favorite[enough] = trial[enough]
        low = np.where(enough, low, middle)
        high = np.where(enough, middle, high)
    return np.where(market.reachable, np.maximum(0, bounds), 0.0), favorite
