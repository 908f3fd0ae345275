"""One generation's families, and each one's cheapest line at given rents for equipment."""

import itertools
import math

import numpy as np

from coevo_cp.arrays import Floats, Ints
from coevo_cp.line.closed_sets import TooLarge, network_of
from coevo_cp.line.dimensions import FIT_TOLERANCE
from coevo_cp.line.rules import CENTER
from coevo_cp.market.demand import Market
from coevo_cp.market.family import Variants
from coevo_cp.market.favorites import all_variants
from coevo_cp.problems.coevolution.program import ProductProgram

_MOST_VARIANTS, _MOST_FAMILIES = 64, 700
_MOST_SETS, _MOST_ARCS = 400, 8_000
# The numbers that finding every family's cheapest line goes through.
_MOST_CELLS = 8_000_000
# Selling a family to one respondent takes as long as this many of them.
_CELLS_A_SALE = 4


def every_family(market: Market) -> list[Variants]:
    variants = [] if market.decided else all_variants(market, _MOST_VARIANTS)
    if variants is None:
        raise TooLarge
    others = [variant for variant in variants if variant not in market.required]
    sizes = range(
        not market.required, min(len(others), market.max_variants - len(market.required)) + 1
    )
    if sum(math.comb(len(others), size) for size in sizes) > _MOST_FAMILIES:
        raise TooLarge
    return [market.required + more for n in sizes for more in itertools.combinations(others, n)]


class ListedFamilies:
    """Arrays are by family, in the order of rising volume.

    A line here obeys the rules on single stations and on their number. Those on where a station
    stands are left out, which can only make it cheaper.
    """

    def __init__(self, program: ProductProgram, g: int) -> None:
        market, economy, routing = program.markets[g], program.economy, program.routings[g]
        families, widest = every_family(market), routing.rules.widest
        network = network_of(program.lightest.workloads[g], widest, _MOST_SETS, _MOST_ARCS)
        arcs = np.argsort(network.target, kind="stable")
        members, self._source = network.sets.members, network.source[arcs]
        blocks = members[network.target[arcs]] & ~members[self._source]
        stations, self._station = np.unique(blocks, axis=0, return_inverse=True)
        self._first_arc = np.searchsorted(network.target[arcs], np.arange(len(members) + 1))
        self._length = min(routing.rules.longest, len(routing.blocks))
        self.cells = len(families) * (len(stations) * len(economy.ids) + self._length * len(arcs))
        if max(self.cells, _CELLS_A_SALE * len(families) * len(market.units)) > _MOST_CELLS:
            raise TooLarge
        sales = sorted(map(market.sell, families), key=lambda sold: sold.volume)
        workloads = [program.workload(g, sold) for sold in sales]
        self.families = [sold.variants for sold in sales]
        self.output = np.array([1 / workload.cycle for workload in workloads])
        needs = np.zeros((len(sales), len(routing.blocks), len(economy.ids)), np.float32)
        needs[:, :, CENTER] = 1
        for row, workload in zip(needs, workloads, strict=True):
            for module, kinds in enumerate(workload.needs):
                row[routing.block_of[module], kinds] = 1
        # Twice the tolerance covers sums in another order.
        work = np.array([workload.block_work for workload in workloads]) @ stations.T
        staffed = np.ceil(work - 2 * FIT_TOLERANCE)
        # A station without a task stands for none at all, so a line may be shorter.
        centers, weight = np.maximum(stations.any(axis=1), staffed), program.horizon.weight[g]
        # Each station has less than one center beyond its work.
        self.most_units = math.ceil(max(workload.total for workload in workloads)) + self._length
        # By family and station, and the units also by kind.
        self._units = (stations.astype(np.float32) @ needs > 0) * centers[:, :, None]
        wages = weight * economy.labor[g] * (not economy.staff_idle) * staffed
        self._wages = np.where(centers <= widest, wages, math.inf)
        self._margin = weight * np.array([sold.margin for sold in sales])

    def _paths(self, chosen: slice, rents: Floats) -> tuple[Floats, list[Floats]]:
        """The chosen families' costs: by arc, and for so many stations the least to each set."""
        arcs = (self._wages[chosen] + self._units[chosen] @ rents).T[self._station]
        least = [np.full((len(self._first_arc) - 1, arcs.shape[1]), math.inf)]
        least[0][0] = 0
        for _ in range(self._length):
            least.append(np.minimum.reduceat(least[-1][self._source] + arcs, self._first_arc[:-1]))
        return arcs, least

    def costs(self, chosen: slice, rents: Floats) -> Floats:
        """Wages and rents less the margin, at their expected present value."""
        return np.asarray(self._paths(chosen, rents)[1][-1][-1] - self._margin[chosen])

    def units(self, family: int, rents: Floats) -> Ints:
        """By kind, those of a family's cheapest line."""
        arcs, least = self._paths(slice(family, family + 1), rents)
        target, units = len(least[0]) - 1, np.zeros(len(rents))
        for before in reversed(least[:-1]):
            into = slice(*self._first_arc[target : target + 2])
            arc = into.start + int((before[self._source[into]] + arcs[into]).argmin())
            target, units = self._source[arc], units + self._units[family, self._station[arc]]
        return units.astype(np.int64)
