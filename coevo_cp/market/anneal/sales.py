"""Kernels that evaluate a family's sales incrementally, by the rules of `market.choice`.

They compare keys: utilities as 32-bit integers (see `tables.Demand`).
"""

import math

import numpy as np

from coevo_cp.arrays import Ints
from coevo_cp.market.anneal.state import Others, Slots, Trial
from coevo_cp.market.anneal.tables import Catalog, Demand, Keys, Singles
from coevo_cp.search.compiled import inline_kernel, summing_kernel

# A plain number would widen the whole sum to double precision.
_ZERO = np.float32(0)
_ONE = np.float32(1)
_TWO = np.float32(2)
_LARGEST_POWER = np.float32(20)
_SIXTEENTH = np.float32(1 / 16)
# The coefficients of the exponential series.
_C2, _C3, _C4, _C5, _C6 = (np.float32(1 / math.factorial(n)) for n in range(2, 7))


@inline_kernel
def margin_and_seconds(catalog: Catalog, variant: Ints) -> tuple[float, float]:
    """Of one unit of the variant, with the instances that every variant has."""
    margin = catalog.common_margin
    seconds = catalog.common_seconds
    for instance in variant:
        margin += catalog.margin[instance]
        seconds += catalog.seconds[instance]
    return margin, seconds


@inline_kernel
def has_all(catalog: Catalog, variant: Ints, combination: Ints) -> bool:
    """Whether the variant has every instance of a combination that is padded with -1."""
    has = True
    for instance in combination:
        if instance >= 0 and variant[catalog.module_of[instance]] != instance:
            has = False
    return has


@inline_kernel
def _exp(x: np.float32) -> np.float32:
    """By a series and squaring, which unlike the library's function can be vectorized."""
    y = max(-_LARGEST_POWER, min(_LARGEST_POWER, x)) * _SIXTEENTH
    y = y + y * y * (_C2 + y * (_C3 + y * (_C4 + y * (_C5 + y * _C6))))
    for _ in range(3):
        y = y * (y + _TWO)
    return (y + _ONE) * (y + _ONE)


@inline_kernel
def _choice_weights(keys: Keys, best: Keys, logit_scale: np.float32, out: Singles) -> None:
    """The choice rule: each key's preference weight, where that of `best` is 1."""
    if logit_scale:
        for r in range(len(keys)):
            out[r] = _exp(np.float32(np.int32(keys[r] - best[r])) * logit_scale)
    else:
        for r in range(len(keys)):
            out[r] = _ONE if keys[r] >= best[r] else _ZERO


@summing_kernel
def sell_others(
    catalog: Catalog, demand: Demand, slots: Slots, others: Others, g: int, slot: int
) -> None:
    """Find what every respondent would do without this slot."""
    best = others.best[g]
    total_weight = others.total_weight[g]
    outside = demand.outside[g]
    margins = others.margin[g]
    times = others.seconds[g]
    demanded = demand.units[g]
    for r in range(len(best)):
        best[r] = outside[r]
        margins[r] = 0
        times[r] = 0
    for other in range(demand.slots[g]):
        if slots.offered[g, other] and other != slot:
            keys = slots.keys[g, other]
            for r in range(len(best)):
                best[r] = max(best[r], keys[r])
    _choice_weights(outside, best, demand.logit_scale[g], total_weight)
    for other in range(demand.slots[g]):
        if slots.offered[g, other] and other != slot:
            weight = others.units[g, other]
            _choice_weights(slots.keys[g, other], best, demand.logit_scale[g], weight)
            for r in range(len(best)):
                total_weight[r] += weight[r]
    others.total_margin[g] = 0
    others.total_seconds[g] = 0
    for other in range(demand.slots[g]):
        if slots.offered[g, other] and other != slot:
            margin, seconds = margin_and_seconds(catalog, slots.variants[g, other])
            units = others.units[g, other]
            volume = _ZERO
            for r in range(len(best)):
                units[r] *= demanded[r] / total_weight[r]
                margins[r] += units[r] * np.float32(margin)
                times[r] += units[r] * np.float32(seconds)
                volume += units[r]
            others.total_margin[g] += float(volume) * margin
            others.total_seconds[g] += float(volume) * seconds


@summing_kernel
def update_keys(
    catalog: Catalog, demand: Demand, slots: Slots, trial: Trial, g: int, slot: int
) -> None:
    """The trial's keys, from the kept variant's and the terms that differ."""
    keys = trial.keys[g]
    kept = slots.keys[g, slot]
    old = trial.kept_variant[g]
    new = slots.variants[g, slot]
    for r in range(len(keys)):
        keys[r] = kept[r]
    for module in range(len(new)):
        if old[module] != new[module]:
            gained = demand.keys[g, new[module]]
            lost = demand.keys[g, old[module]]
            for r in range(len(keys)):
                keys[r] += gained[r] - lost[r]
    for term in range(demand.interactions.shape[1]):
        members = demand.interactions[g, term]
        worth = demand.keys[g, len(catalog.margin) + term]
        sign = int(has_all(catalog, new, members)) - int(has_all(catalog, old, members))
        if sign:
            for r in range(len(keys)):
                keys[r] += sign * worth[r]


@summing_kernel
def sell_trial(
    catalog: Catalog, demand: Demand, slots: Slots, others: Others, trial: Trial, g: int, slot: int
) -> float:
    """Set the generation's margin and work. Returns the volume of the slot in focus."""
    keys = trial.keys[g]
    best = others.best[g]
    chance = trial.chance
    demanded = demand.units[g]
    margins = others.margin[g]
    times = others.seconds[g]
    on_offer = _ONE if slots.offered[g, slot] else _ZERO
    if demand.logit_scale[g] and on_offer:
        total_weight = others.total_weight[g]
        _choice_weights(keys, best, demand.logit_scale[g], chance)
        for r in range(len(keys)):
            chance[r] /= chance[r] + total_weight[r]
    else:
        for r in range(len(keys)):
            chance[r] = on_offer if keys[r] > best[r] else _ZERO
    volume = _ZERO
    lost_margin = _ZERO
    lost_seconds = _ZERO
    for r in range(len(keys)):
        volume += chance[r] * demanded[r]
        lost_margin += chance[r] * margins[r]
        lost_seconds += chance[r] * times[r]
    margin, seconds = margin_and_seconds(catalog, slots.variants[g, slot])
    slots.totals[g].margin = others.total_margin[g] + float(volume) * margin - float(lost_margin)
    seconds = others.total_seconds[g] + float(volume) * seconds - float(lost_seconds)
    slots.totals[g].work = seconds / demand.production_seconds[g]
    return float(volume)


@summing_kernel
def other_volume(others: Others, trial: Trial, g: int, other: int) -> float:
    """What another slot still sells after `sell_trial`."""
    units = others.units[g, other]
    chance = trial.chance
    volume = _ZERO
    for r in range(len(units)):
        volume += units[r] * (_ONE - chance[r])
    return float(volume)
