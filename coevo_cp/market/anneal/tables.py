"""The arrays that the market kernels work on."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from coevo_cp.arrays import Bools, Floats, Ints
from coevo_cp.market.survey import Market

# Columns of Estimate.terms. LABOR is the discounted price of a staffed center.
DISCOUNT, LABOR, CAPACITY, MAX_DOWNTIME, BUDGET = range(5)
# Columns of Estimate.tools: what it takes to bring a resource into the line, or to take it out.
ADD_COST, DROP_COST, ADD_SECONDS, DROP_SECONDS, ADD_MONEY = range(5)
# Rows of State.rivals: what each respondent does without the slot in focus.
THRESHOLD, RIVAL_MARGIN, RIVAL_SECONDS, TRIAL = range(4)
# Columns of State.totals. The BASE ones are without the slot in focus.
MARGIN, WORK, OVERLOAD, STAFFED, BASE_MARGIN, BASE_SECONDS = range(6)


class Tables(NamedTuple):
    """A respondent buys the variant whose keys sum highest, if that is above `outside`."""

    locked: int
    must_offer: bool
    keys: Floats  # [generation, instance, respondent]
    outside: Floats  # [generation, respondent]
    units: Floats  # [generation, respondent]
    production: Floats  # [generation]
    slots: Ints  # [generation]
    available: Bools  # [generation, instance]
    margin: Floats
    seconds: Floats
    marks: Ints  # a variant's instances' marks add up to its fingerprint
    module_of: Ints
    first_option: Ints  # [module]; the next entry ends it
    flexible: Ints
    prohibited: Ints  # rows of instances, padded with -1
    favorites: Ints  # rows of instances


class Estimate(NamedTuple):
    """What the line and a change of variants cost, roughly."""

    grouped: bool  # whether a group of modules can exceed its capacity
    stationed: bool  # whether the groups are real stations, each staffed on its own
    evolving: bool  # whether launches, development and tools cost anything
    center_cost: float
    owned_centers: float
    launch_cost: float
    terms: Floats  # [generation, column]
    group_of: Ints  # [generation, module]
    capacity: Floats  # [generation, group]
    development: Floats  # [instance]
    needs: Ints  # [instance], resources padded with -1
    tools: Floats  # [generation, resource, column]
    held: Bools  # [resource], at first
    existing: Ints  # fingerprints
    # Rows of (spare centers, smoothing): ways to turn work into centers. The first is searched.
    levels: Floats


class State(NamedTuple):
    variants: Ints  # [generation, slot, module]
    offered: Bools  # [generation, slot]
    utility: Floats  # [generation, slot, respondent]
    rivals: Floats  # [generation, row, respondent]
    rival_slot: Ints  # [generation, respondent]
    totals: Floats  # [generation, column]
    saved_variants: Ints
    saved_offered: Bools
    saved_totals: Floats
    figures: Floats  # [slot, margin or seconds or volume]
    loads: Floats  # [group]
    fingerprints: Ints  # [generation, slot]
    developed: Bools
    holds: Bools  # [generation + 1, resource]
    random: Ints
    best_cost: Floats  # [level]
    best_variants: Ints  # [level, generation, slot, module]
    best_offered: Bools


def padded(rows: Sequence[Sequence[int]]) -> Ints:
    table = np.full((len(rows), max(map(len, rows), default=0)), -1, np.int64)
    for target, row in zip(table, rows, strict=True):
        target[: len(row)] = row
    return table


def _keys(market: Market) -> tuple[Floats, Floats]:
    """Utility in whole steps, less a fraction that settles ties as the rule of choice does."""
    family = market.family
    step = int(np.gcd.reduce(market.utility.ravel())) or 1
    dearest = sum(family.price[options].max() for options in family.options)
    ties, weight = family.price * (0.5 / (dearest or 1.0)), 1e-7
    for options in family.options:
        weight /= len(options)
        ties[options] += weight * np.arange(len(options))
    return (market.utility // step - ties).T, (-(-market.outside // step)).astype(float) - 0.75


def tables_of(
    markets: Sequence[Market],
    slots: Sequence[int],
    favorites: Sequence[Sequence[int]],
    must_offer: bool,
) -> Tables:
    family, respondents = markets[0].family, max(len(market.outside) for market in markets)
    keys = np.zeros((len(markets), len(family.ids), respondents))
    outside, units = (
        np.full((len(markets), respondents), math.inf),
        np.zeros((len(markets), respondents)),
    )
    available = np.ones((len(markets), len(family.ids)), bool)
    for g, market in enumerate(markets):
        rows = len(market.outside)
        keys[g, :, :rows], outside[g, :rows] = _keys(market)
        units[g, :rows] = market.units
        available[g, list(market.unavailable)] = False
    return Tables(
        locked=len(markets[0].required),
        must_offer=must_offer,
        keys=keys,
        outside=outside,
        units=units,
        production=np.array([market.production_seconds for market in markets]),
        slots=np.array(slots, np.int64),
        available=available,
        margin=family.margin,
        seconds=family.seconds,
        marks=np.random.default_rng(0).integers(2**62 // len(family.options), size=len(family.ids)),
        module_of=np.array(family.module_of, np.int64),
        first_option=np.array(
            [*(options[0] for options in family.options), len(family.ids)], np.int64
        ),
        flexible=np.array(
            [m for m, options in enumerate(family.options) if len(options) > 1], np.int64
        ),
        prohibited=padded(family.prohibited),
        favorites=padded(favorites),
    )


def empty_state(tables: Tables, estimate: Estimate) -> State:
    generations, instances, respondents = tables.keys.shape
    slots, modules, levels = (
        int(tables.slots.max()),
        len(tables.first_option) - 1,
        len(estimate.levels),
    )
    return State(
        variants=np.tile(tables.first_option[:-1], (generations, slots, 1)),
        offered=np.zeros((generations, slots), bool),
        utility=np.zeros((generations, slots, respondents)),
        rivals=np.zeros((generations, 4, respondents)),
        rival_slot=np.zeros((generations, respondents), np.int64),
        totals=np.zeros((generations, 6)),
        saved_variants=np.zeros((generations, modules), np.int64),
        saved_offered=np.zeros(generations, bool),
        saved_totals=np.zeros((generations, 6)),
        figures=np.zeros((slots + 1, 3)),
        loads=np.zeros(estimate.capacity.shape[1]),
        fingerprints=np.zeros((generations, slots), np.int64),
        developed=np.zeros(instances, bool),
        holds=np.zeros((generations + 1, len(estimate.held)), bool),
        random=np.ones(1, np.int64),
        best_cost=np.full(levels, math.inf),
        best_variants=np.zeros((levels, generations, slots, modules), np.int64),
        best_offered=np.zeros((levels, generations, slots), bool),
    )
