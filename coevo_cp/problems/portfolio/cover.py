"""Mixes that meet the demand, and proofs that none does. The line plays no part here."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from coevo_cp.arrays import Floats, Ints
from coevo_cp.market.family import Variant
from coevo_cp.problems.portfolio.case import SHARE_TOLERANCE, Case, Mix
from coevo_cp.problems.portfolio.linear import maximize
from coevo_cp.problems.portfolio.variants import Draft, distinct, worthy_variants
from coevo_cp.search.budget import Budget


@dataclass(frozen=True)
class Excess:
    """Needs that take at least `total` of the market: infinite if no variant serves one."""

    needs: list[int]
    total: float


def variant_for(case: Case, lacking: Floats, tastes: Floats) -> Variant | None:
    """A variant that serves the largest of the lacking needs, and few that are met already.

    Among other instances it takes those that come first by `tastes`.
    """
    draft, family = Draft(case.family), case.family
    needs = np.flatnonzero(lacking > SHARE_TOLERANCE / 4).tolist()
    # A combination goes first, since the demand for its instances is met along with it.
    for need in sorted(needs, key=lambda need: (-len(case.needs[need]), -lacking[need])):
        draft.grant(case.needs[need])
    excess = np.zeros(len(family.ids))
    excess[[need[0] for need in case.needs[: case.demanded]]] = 1
    return draft.finish(np.lexsort((tastes, excess)).tolist())


def greedy_mix(case: Case, tastes: Floats, parts: Sequence[float] = ()) -> Mix:
    """One variant after another, each until a need is met, or else one for each of `parts`.

    Parts are the proportions in which the variants divide what is left to make. The mix may fall
    short of the needs or exceed the market, and is empty at a dead end.
    """
    lacking, variants, rates = case.shares.copy(), list[Variant](), list[float]()
    combined = np.array([len(need) > 1 for need in case.needs], np.bool_)
    for step in range(len(parts) or max(1, len(lacking))):
        if (variant := variant_for(case, lacking, tastes)) is None:
            break
        served = case.served(np.array([variant]))[0]
        helped = served & (lacking > SHARE_TOLERANCE / 4)
        if not helped.any():
            if variants:
                break
            # Where nothing is asked for, a little is made, since a portfolio has a variant.
            rate = 1e-3 / max(1, case.slowest)
        elif not parts:
            rate = lacking[helped].min()
        elif step == len(parts) - 1:
            rate = lacking[helped].max()
        elif (helped & combined).any():
            rate = lacking[helped & combined].max()
        else:
            left = max(1 - sum(rates), lacking.max())
            rate = min(lacking[helped].max(), left * parts[step] / sum(parts[step:]))
        lacking -= rate * served
        variants.append(variant)
        rates.append(rate)
    shape = -1, len(case.family.options)
    return Mix(np.array(variants, np.int64).reshape(shape), np.array(rates)).merged()


def meets_demand(case: Case, mix: Mix) -> bool:
    short = case.shares - mix.rates @ case.served(mix.variants)
    return bool(len(mix)) and max([mix.rates.sum() - 1, *short]) <= SHARE_TOLERANCE / 2


def cover(case: Case, budget: Budget) -> Mix | Excess | None:
    """A mix of any number of variants that meets the demand, or why there is none, if known."""
    greedy = greedy_mix(case, case.work)
    if meets_demand(case, greedy):
        return greedy
    variants, rng = greedy.variants, np.random.default_rng(0)
    for need in np.flatnonzero(case.shares > SHARE_TOLERANCE).tolist():
        if not case.served(variants)[:, need].any():
            variant, most = _dearest(case, np.eye(1, len(case.needs), need)[0], budget)
            if most < 0.5:
                return Excess([need], math.inf)
            variants = variants if variant is None else np.vstack([variants, variant])
    if not len(variants):
        variant = _dearest(case, np.zeros(len(case.needs)), budget)[0]
        return None if variant is None else Mix(variant[None], np.array([1e-9]))
    return _by_columns(case, variants, rng, budget)


def _by_columns(
    case: Case, variants: Ints, rng: np.random.Generator, budget: Budget
) -> Mix | Excess | None:
    """Minimize the sum of the rates, adding variants for as long as their needs' prices pay."""
    groups = [[module] for module in case.with_choice]
    shares = np.where(case.shares > SHARE_TOLERANCE, case.shares, 0)
    while not budget.exhausted:
        served = case.served(variants).T.astype(np.float64)
        optimum = maximize(-np.ones(len(variants)), -served, -shares, budget)
        if optimum is None:
            break
        mix, prices = Mix(variants, optimum.values).merged(), optimum.prices
        if -optimum.gain <= 1 + SHARE_TOLERANCE / 2:
            return mix if len(mix) else None
        fresh = worthy_variants(case, partial(_profit, case, prices), mix.variants, groups, 20, rng)
        budget.spend(1e-4 * len(groups))
        if not len(fresh) or _stalls(case, prices, fresh):
            variant, most = _dearest(case, prices, budget)
            # No variant earns more than `most` at these prices, and the needs cost this much.
            if prices @ (shares - SHARE_TOLERANCE) > most * (1 + SHARE_TOLERANCE):
                needs = np.flatnonzero(prices > 1e-9).tolist()
                return Excess(needs, float(prices @ shares) / most)
            if variant is None or _profit(case, prices, variant[None])[0] < 1e-9:
                break
            fresh = np.vstack([fresh, variant])
        variants = distinct(np.concatenate([variants, fresh]))
    return None


def _profit(case: Case, prices: Floats, variants: Ints) -> Floats:
    return case.served(variants) @ prices - 1


def _stalls(case: Case, prices: Floats, fresh: Ints) -> bool:
    """Whether even the best new variant seems unable to bring the sum down to 1."""
    return bool(prices @ case.shares > 1 + 2 * _profit(case, prices, fresh).max())


def _dearest(case: Case, prices: Floats, budget: Budget) -> tuple[Ints | None, float]:
    """The variant whose needs have the highest sum of prices, and a bound on that sum."""
    if case.listed is not None:
        values = case.served(case.listed) @ prices
        return case.listed[values.argmax()], float(values.max())
    from coevo_cp.problems.portfolio.mix_model import dearest_variant

    return dearest_variant(case, prices, budget)
