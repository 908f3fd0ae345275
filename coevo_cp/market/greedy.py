"""The greedy heuristic of product line design (Green and Krieger 1985).

Takes a market, a value for each instance, and candidate variants. Gives growing families.
"""

import numpy as np

from coevo_cp.arrays import Floats
from coevo_cp.market.demand import Market
from coevo_cp.market.family import Variant, Variants

# Of randomized first choice's draws, it sees only enough for about so many rows.
_MOST_ROWS = 2_000
_MOST_ADDED = 16


def greedy_families(
    market: Market, value: Floats, candidates: list[Variant], most: int = _MOST_ADDED
) -> list[Variants]:
    """The required variants, then up to `most` more: each the one that adds most value sold."""
    offered = list(market.required)
    families = [tuple(offered)] if offered else []
    if not candidates:
        return families
    market = market.with_fewer_draws(_MOST_ROWS)
    sales = market.sell(offered)
    utilities = market.utilities(candidates)
    values = value[np.array(candidates)].sum(axis=1)
    keys = [market.offer_key(candidate) for candidate in candidates]
    while len(offered) < min(market.max_variants, len(market.required) + most):
        rivals = np.vstack([market.utilities(offered), market.alternatives])
        earned = value[sales.instances].sum(axis=1) @ sales.chances[: len(offered)]
        chances = market.rule.chance_at(market.rule.lead(utilities, rivals))
        cannibalized = chances @ (market.units * earned)
        gains = (chances @ market.units) * values - cannibalized
        taken = set(map(market.offer_key, offered))
        gains[[key in taken for key in keys]] = -np.inf
        if offered and gains.max() <= 0:
            break
        offered.append(candidates[int(gains.argmax())])
        sales = market.sell(offered)
        families.append(sales.variants)
    return families
