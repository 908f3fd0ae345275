"""The family and the markets as the kernels read them.

A variant is here its instances of the flexible modules only, and a module is counted among those.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coevo_cp.arrays import Bools, Floats, Ints
from coevo_cp.market.choice import PRECISION, Logit
from coevo_cp.market.demand import Market
from coevo_cp.market.family import Family, Variant

# Half the usual width, so that twice as many respondents go through one vector instruction.
Keys = NDArray[np.int32]
Singles = NDArray[np.float32]

_KEY_RANGE = 2**28
# Under logit, an alternative this far ahead or behind after scaling is as good as any farther.
_SATURATED = 40.0


class Catalog(NamedTuple):
    """The product family."""

    common_margin: float  # of the instances that every variant has
    common_seconds: float
    margin: Floats  # [instance]
    seconds: Floats  # [instance]
    hashes: Ints  # [instance]; random; a variant's hash is the sum of its instances'
    module_of: Ints  # [instance]
    first_option: Ints  # [module]
    option_count: Ints  # [module]
    prohibited: Ints  # rows of instances, padded with -1
    favorites: Ints  # rows of instances


class Demand(NamedTuple):
    """The markets. A key is a utility as a small integer, summed over a variant's terms."""

    required: int  # the first slots hold variants that must stay
    must_offer: bool  # whether every generation needs a variant
    interactions: Ints  # [generation, interaction]: instances, padded with -1
    keys: Keys  # [generation, instance or then interaction, respondent]
    outside: Keys  # [generation, respondent]: the key of all alternatives taken as one
    logit_scale: Singles  # [generation]: logit's scale for one unit of key; 0 for first choice
    units: Singles  # [generation, respondent]
    production_seconds: Floats  # [generation]
    slots: Ints  # [generation]; each slot holds one variant, on offer or not
    available: Bools  # [generation, instance]
    single_price_module: Ints  # [generation]: no two variants may differ in it alone; or -1


def padded(rows: Sequence[Sequence[int]]) -> Ints:
    """Rows of unequal length as one table, filled with -1."""
    table = np.full((len(rows), max(map(len, rows), default=0)), -1, np.int64)
    for target, row in zip(table, rows, strict=True):
        target[: len(row)] = row
    return table


def _flexible_parts(family: Family, combinations: Sequence[Sequence[int]]) -> Ints:
    common = set(family.common)
    return padded([[i for i in instances if i not in common] for instances in combinations])


def catalog_of(family: Family, favorites: Sequence[Variant]) -> Catalog:
    """`favorites` are the variants that a move may imitate."""
    options = [family.options[m] for m in family.flexible]
    return Catalog(
        common_margin=float(family.margin[family.common].sum()),
        common_seconds=float(family.seconds[family.common].sum()),
        margin=family.margin,
        seconds=family.seconds,
        hashes=np.random.default_rng(0).integers(1, 2**62 // len(options), size=len(family.ids)),
        module_of=np.searchsorted(family.flexible, family.module_of),
        first_option=np.array([each[0] for each in options]),
        option_count=np.array([len(each) for each in options]),
        prohibited=_flexible_parts(family, family.prohibited),
        favorites=np.ascontiguousarray(family.table(favorites)[:, family.flexible]),
    )


def _tie_ranks(family: Family) -> Floats:
    """Each instance's part of a number from 0 to 1 that orders variants as `tie_rank` does."""
    ranks = np.zeros(len(family.ids))
    prices = np.array(family.exact_price)
    place = 1.0
    cent = np.gcd.reduce(prices) or 1
    for options in family.options:
        place /= len(options)
        ranks[options] = (prices[options] - prices[options].min()) / cent
        ranks[options] += place * np.arange(len(options))
    return ranks / (1 + float(sum(ranks[options].max() for options in family.options)))


class _Keys(NamedTuple):
    terms: Floats
    outside: Floats
    logit_scale: float


def _keys(market: Market) -> _Keys:
    family = market.family
    # Each module's worst instance is moved to 0, which keeps the keys' range small.
    utility = market.utility.copy()
    least = np.zeros_like(market.outside)
    for options in family.options:
        lowest = utility[options].min(axis=0)
        least += lowest
        utility[options] -= lowest
    span = sum(int(utility[options].max()) for options in family.options)
    span += int(np.abs(market.interaction_utility).sum(axis=0).max())
    if isinstance(market.rule, Logit):
        widest = span + _SATURATED * PRECISION / market.rule.scale
        outside = -PRECISION * market.rule.lead(least, market.alternatives)
        step = widest / _KEY_RANGE
        outside_key = np.rint(outside.clip(-widest, widest) / step)
        return _Keys(np.rint(utility / step), outside_key, step * market.rule.scale / PRECISION)
    # Under first choice a key is utility in whole steps, and the room between two steps breaks
    # ties. Variants' keys are even and the outside's is odd, so that those two never tie.
    step = int(np.gcd.reduce(utility.ravel())) or 1
    steps = span // step + 2
    room = _KEY_RANGE // steps or _KEY_RANGE / steps
    keys = np.rint(utility // step * room)
    keys[: len(family.ids)] -= np.floor(_tie_ranks(family) * room)[:, None]
    first_accepted = -((least - market.outside) // step)
    last_refused = first_accepted.clip(-steps, steps) - 1
    return _Keys(2 * keys, 2 * np.floor(last_refused * room) + 1, 0.0)


def demand_of(markets: Sequence[Market], slots: Sequence[int], must_offer: bool) -> Demand:
    """A market with fewer respondents than another is padded with rows that buy no units."""
    family = markets[0].family
    most = max(len(market.interactions) for market in markets)
    shape = len(markets), len(family.ids) + most, max(len(market.units) for market in markets)
    terms: list[tuple[int, ...]] = []
    for market in markets:
        terms += market.interactions
        terms += [()] * (most - len(market.interactions))
    members = _flexible_parts(family, terms)
    demand = Demand(
        required=0 if markets[0].decided else len(markets[0].required),
        must_offer=must_offer,
        interactions=members.reshape(len(markets), most, members.shape[1]),
        keys=np.zeros(shape, np.int32),
        outside=np.ones(shape[::2], np.int32),
        logit_scale=np.zeros(len(markets), np.float32),
        units=np.zeros(shape[::2], np.float32),
        production_seconds=np.array([market.production_seconds for market in markets]),
        slots=np.array(slots, np.int64),
        available=np.ones((len(markets), len(family.ids)), bool),
        single_price_module=np.full(len(markets), -1, np.int64),
    )
    for g, market in enumerate(markets):
        count, rows = market.utility.shape
        keys = _keys(market)
        demand.keys[g, :count, :rows] = keys.terms
        demand.outside[g, :rows] = keys.outside
        demand.logit_scale[g] = keys.logit_scale
        demand.units[g, :rows] = market.units
        demand.available[g, list(market.unavailable)] = False
        if market.single_price_module is not None:
            demand.single_price_module[g] = family.flexible.index(market.single_price_module)
    return demand
