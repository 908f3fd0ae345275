"""Crossover and mutation of a family's variants (Bryan 2008, 3.4.4). Every result is valid."""

from collections.abc import Sequence

import numpy as np

from coevo_cp.market.demand import Market
from coevo_cp.market.family import Variant, Variants
from coevo_cp.search.genetic import Rng

# In a family of more than a few variants, this is the chance that an operator goes by margin.
_FEW = 8
_BY_MARGIN = 0.5
# The chance that a mutation redraws a module's instance.
_CHANGED_MODULES = 1 / 3


def offerable(market: Market, variants: Sequence[Variant], otherwise: Variants) -> Variants:
    """Those that break no rule, required ones first, up to the limit."""
    allowed = [v for v in variants if market.unavailable.isdisjoint(v) and market.family.allows(v)]
    return market.distinct([*market.required, *allowed])[: market.max_variants] or otherwise


def _by_margin(market: Market, variants: Sequence[Variant]) -> list[Variant]:
    margins = market.family.margin[market.family.table(variants)].sum(axis=1)
    return [variants[v] for v in np.argsort(-margins, kind="stable").tolist()]


def sample_family(market: Market, candidates: Sequence[Variant], rng: Rng) -> Variants:
    """A few candidates at random, or a revenue-ordered assortment: all above some margin."""
    most = min(len(candidates), market.max_variants)
    if most > _FEW and rng.random() < _BY_MARGIN:
        size = int(rng.integers(1, most + 1))
        return offerable(market, _by_margin(market, candidates)[:size], ())
    size = int(rng.integers(1, min(most, _FEW) + 1)) if most else 0
    drawn = rng.choice(len(candidates), size, replace=False)
    return offerable(market, [candidates[i] for i in drawn], ())


def cross_families(market: Market, mother: Variants, father: Variants, rng: Rng) -> Variants:
    """Variants of both parents, and one by two-point crossover of a pair of them."""
    if not (mother and father):
        return mother or father
    first = mother[rng.integers(len(mother))]
    second = father[rng.integers(len(father))]
    start, end = sorted(rng.integers(len(first) + 1, size=2))
    pool = [*mother, *father, first[:start] + second[start:end] + first[end:]]
    drawn = list(dict.fromkeys(pool[i] for i in rng.permutation(len(pool))))
    return offerable(market, drawn[: max(len(mother), len(father))], mother)


def mutate_family(market: Market, variants: Variants, rng: Rng) -> Variants:
    """One variant gets random instances at some modules, or many of like margin are dropped."""
    if not variants:
        return variants
    if len(variants) > _FEW and rng.random() < _BY_MARGIN:
        ordered = _by_margin(market, variants)
        start, end = sorted(rng.integers(2 * len(variants), size=2))
        return offerable(market, ordered[: start // 2] + ordered[end:], variants)
    chosen = int(rng.integers(len(variants)))
    pairs = zip(variants[chosen], market.choices, strict=True)
    changed = tuple(
        options[rng.integers(len(options))] if rng.random() < _CHANGED_MODULES else i
        for i, options in pairs
    )
    return offerable(market, [*variants[:chosen], changed, *variants[chosen + 1 :]], variants)
