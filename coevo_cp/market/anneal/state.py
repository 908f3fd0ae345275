"""What the kernels change. One slot at a time is in focus, and moves change only its variant."""

import math
from typing import Any, NamedTuple

import numpy as np

from coevo_cp.arrays import Bools, Floats, Ints
from coevo_cp.market.anneal.tables import Catalog, Demand, Keys, Singles

Records = np.recarray[Any, Any]
# A generation's margin and the cost of its changes, as paid; its work, overload and staff in
# centers, and its headcount; and from the first generation up to it, the present cost and the most
# centers.
_FIGURES = ("margin", "change_cost", "work", "overload", "staffed", "headcount")
_TOTALS = [(name, float) for name in (*_FIGURES, "path_cost", "path_centers")]


class Slots(NamedTuple):
    """The current solution."""

    variants: Ints  # [generation, slot, module]
    offered: Bools  # [generation, slot]
    hashes: Ints  # [generation, slot]; 0 where not on offer
    keys: Keys  # [generation, slot, respondent]
    totals: Records  # [generation]


class Others(NamedTuple):
    """What respondents would do without the slot in focus."""

    best: Keys  # [generation, respondent]: the highest key, the outside's included
    total_weight: Singles  # [generation, respondent]: of all choices, if that key's is 1
    units: Singles  # [generation, slot, respondent]: what they would buy of each slot
    margin: Singles  # [generation, respondent]
    seconds: Singles  # [generation, respondent]
    total_margin: Floats  # [generation]
    total_seconds: Floats  # [generation]


class Trial(NamedTuple):
    """A move's proposal for the slot in focus, and what it takes to undo it."""

    proposal: Ints  # [module]: the new instance, or -1 to leave the module as it is
    keys: Keys  # [generation, respondent]
    chance: Singles  # [respondent]: of buying the slot's variant
    kept_variant: Ints  # [generation, module]
    kept_offered: Bools  # [generation]
    kept_totals: Records  # [generation]


class Best(NamedTuple):
    """The best solution for each of the line estimate's allowances of spare centers."""

    cost: Floats  # [allowance]
    variants: Ints  # [allowance, generation, slot, module]
    offered: Bools  # [allowance, generation, slot]


class State(NamedTuple):
    slots: Slots
    others: Others
    trial: Trial
    best: Best
    random: Ints


def empty_state(catalog: Catalog, demand: Demand, allowances: int, seed: int) -> State:
    """A state with nothing on offer."""
    by_respondent = demand.units.shape
    generations, rows = by_respondent
    by_slot = (generations, int(demand.slots.max()))
    modules = len(catalog.first_option)
    slots = Slots(
        variants=np.tile(catalog.first_option, (*by_slot, 1)),
        offered=np.zeros(by_slot, bool),
        hashes=np.zeros(by_slot, np.int64),
        keys=np.zeros((*by_slot, rows), np.int32),
        totals=np.zeros(generations, _TOTALS).view(np.recarray),
    )
    others = Others(
        best=np.zeros(by_respondent, np.int32),
        total_weight=np.zeros(by_respondent, np.float32),
        units=np.zeros((*by_slot, rows), np.float32),
        margin=np.zeros(by_respondent, np.float32),
        seconds=np.zeros(by_respondent, np.float32),
        total_margin=np.zeros(generations),
        total_seconds=np.zeros(generations),
    )
    trial = Trial(
        proposal=np.zeros(modules, np.int64),
        keys=np.zeros(by_respondent, np.int32),
        chance=np.zeros(rows, np.float32),
        kept_variant=np.zeros((generations, modules), np.int64),
        kept_offered=np.zeros(generations, bool),
        kept_totals=slots.totals.copy(),
    )
    best = Best(
        cost=np.full(allowances, math.inf),
        variants=np.zeros((allowances, *by_slot, modules), np.int64),
        offered=np.zeros((allowances, *by_slot), bool),
    )
    return State(slots, others, trial, best, np.array([seed], np.int64))
