"""A Lagrangian relaxation of co-evolution, in which each generation's market stands alone.

A line holds at least as many units of a kind as its users have work. With Lagrange multipliers on
that, labor and equipment are charged by the second of assembly time, and become part of each
instance's value. The multipliers are not searched for: each is what it costs to own a unit through
a generation. It takes a `ProductProgram`, and gives those values. `market.bounds` bounds the sales
at them, and `least_cost` makes that a bound on the objective. A second of work has the wage of the
hours at which that is least. Rules, task moves, hiring, layoffs and the weight on the worst case
are left out, since they only add cost.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from coevo_cp.arrays import Bools, Floats
from coevo_cp.lifecycle.bounds import (
    UnitPrices,
    least_units,
    least_work_price,
    units_needed,
    units_owned,
    usable_kinds,
)
from coevo_cp.line.dimensions import FIT_TOLERANCE
from coevo_cp.line.rules import CENTER
from coevo_cp.problems.coevolution.program import ProductProgram

# A resource of which no family needs more units than this is charged by whole units, not by work.
_FEW_UNITS = 2


class LinearCosts:
    """Every plan costs at least `fixed`, less the expected present value of its sales at `values`.

    `values` are by generation and instance, for one unit sold, on the generation's first day.
    """

    def __init__(self, program: ProductProgram) -> None:
        economy = program.economy
        horizon = program.horizon
        self._weight = horizon.weight
        work_price = least_work_price(program.lightest)
        # Wages go into the multipliers, and not into the cost of keeping a center.
        prices = UnitPrices.of(replace(economy, staff_idle=False), work_price)
        cheapest = _cheapest_so_far(program, work_price)
        # Any history of units costs at least its changes at the cheapest price so far, if selling
        # never brings more. Those sum to a multiplier for each unit in each generation.
        by_work = _plentiful(program) & (cheapest >= prices.shed).all(axis=0)
        cheapest = np.where(by_work, cheapest, 0)
        multipliers = cheapest - [cheapest[children].sum(axis=0) for children in horizon.children]
        multipliers += np.where(by_work, prices.keep, 0)
        labor, overhead = _least_running_costs(program)
        multipliers[:, CENTER] += horizon.weight * labor
        owned = units_owned(program.existing, len(economy.ids))
        self.fixed = _whole_units_cost(program, prices, ~by_work) - float(cheapest[0] @ owned)
        self.fixed += _first_variant_cost(program) + float(horizon.weight @ overhead)
        # Each station may be loaded a tolerance beyond its centers.
        self.fixed -= FIT_TOLERANCE * len(program.family.options) * float(multipliers.sum())
        margin = np.outer(horizon.running_factor, program.family.margin)
        self.values: list[Floats] = list(margin - _work_costs(program, multipliers))

    def least_cost(self, most_values: Sequence[float]) -> float:
        """Given a bound on each generation's sales at its `values`."""
        return self.fixed - float(self._weight @ most_values)


def _cheapest_so_far(program: ProductProgram, work_price: Floats) -> Floats:
    """By generation and kind: a unit's least present cost up to then, times the probability."""
    economy = program.economy
    horizon = program.horizon
    installing = np.outer(work_price, economy.install_seconds)
    cheapest = horizon.discount[:, None] * (economy.purchase + installing)
    for g, parent in enumerate(horizon.parent[1:], 1):
        cheapest[g] = np.minimum(cheapest[g], cheapest[parent])
    return cheapest * horizon.probability[:, None]


def _least_running_costs(program: ProductProgram) -> tuple[Floats, Floats]:
    """By generation: wages for the work that fills a center at the longest hours, and overhead."""
    economy = program.economy
    options = [program.lightest.hours_options(g) for g in range(len(program.horizon))]
    by_second = [min(time.labor / time.net_seconds for time in own) for own in options]
    overhead = [min(time.overhead for time in own) for own in options]
    factor = program.horizon.running_factor
    return factor * economy.production_seconds * by_second, factor * overhead


def _plentiful(program: ProductProgram) -> Bools:
    """By kind, whether a line may need so many units that their work says more than their count."""
    kinds = len(program.economy.ids)
    most = np.max([least_units(workload, kinds) for workload in program.heaviest.workloads], axis=0)
    plentiful: Bools = most > _FEW_UNITS
    plentiful[CENTER] = True
    return plentiful


def _whole_units_cost(program: ProductProgram, prices: UnitPrices, counted: Bools) -> float:
    """The ownership relaxation for the `counted` kinds."""
    prices = replace(
        prices,
        add=np.where(counted, prices.add, 0),
        shed=np.where(counted, prices.shed, 0),
        keep=np.where(counted, prices.keep, 0),
    )
    return prices.least_cost(
        units_owned(program.existing, len(counted)),
        units_needed(program.lightest),
        usable_kinds(program.heaviest),
        program.assembly.rules.largest,
    )


def _first_variant_cost(program: ProductProgram) -> float:
    """The first generation offers a variant, so it develops an instance of every module."""
    cost = sum(program.development[options].min() for options in program.markets[0].choices)
    if not program.existing_variants:
        cost += program.launch_cost
    return float(program.horizon.weight[0] * cost)


def _work_costs(program: ProductProgram, multipliers: Floats) -> Floats:
    """By generation and instance, what the multipliers charge for one unit made."""
    uses = np.zeros((multipliers.shape[1], len(program.family.ids)))
    for instance, resources in enumerate(program.resources):
        uses[[CENTER, *resources], instance] = 1
    weight = program.horizon.weight
    # A generation without a chance has no multipliers either.
    seconds = np.where(weight > 0, weight, np.inf) * program.economy.production_seconds
    return np.asarray(program.family.seconds * (multipliers @ uses) / seconds[:, None])
