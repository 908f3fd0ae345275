"""One generation's families by enumeration, and each one's cheapest line as a shortest path.

It takes Lagrange multipliers for equipment, and gives every family's cost at once. All families
and choices of hours share one network of precedence-closed sets, and differ in its arcs' costs.
"""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from coevo_cp.arrays import Bools, Floats, Ints
from coevo_cp.lifecycle.workforce import merged_hours
from coevo_cp.line.closed_sets import TooLarge, network_of
from coevo_cp.line.dimensions import FIT_TOLERANCE
from coevo_cp.line.rules import CENTER
from coevo_cp.line.workload import Workload
from coevo_cp.market.demand import Market
from coevo_cp.market.family import Variants
from coevo_cp.market.favorites import all_variants
from coevo_cp.problems.coevolution.program import ProductProgram

_MOST_VARIANTS = 64
_MOST_FAMILIES = 700
_MOST_SETS = 400
_MOST_ARCS = 8_000
# The numbers that finding every family's cheapest line goes through.
_MOST_CELLS = 8_000_000
# Selling a family to one respondent takes as long as this many of them.
_CELLS_A_SALE = 4


def every_family(market: Market) -> list[Variants]:
    """All that the market allows. Raises TooLarge."""
    variants = [] if market.decided else all_variants(market, _MOST_VARIANTS)
    if variants is None:
        raise TooLarge
    others = [variant for variant in variants if variant not in market.required]
    fewest = 0 if market.required else 1
    most = min(len(others), market.max_variants - len(market.required))
    sizes = range(fewest, most + 1)
    if sum(math.comb(len(others), size) for size in sizes) > _MOST_FAMILIES:
        raise TooLarge
    families = (market.required + more for n in sizes for more in itertools.combinations(others, n))
    return [family for family in families if market.distinct(family) == family]


class ListedFamilies:
    """Arrays are by family, in the order of rising volume. Raises TooLarge.

    A line here obeys the rules on single stations and on their number. Those on where a station
    stands are left out, which can only make it cheaper.
    """

    def __init__(self, program: ProductProgram, g: int) -> None:
        market = program.markets[g]
        economy = program.economy
        routing = program.routings[g]
        families = every_family(market)
        widest = routing.rules.widest
        stations = self._read_network(program.lightest.workloads[g], widest)
        self._length = min(routing.rules.longest, len(routing.blocks))
        cells_a_family = len(stations) * len(economy.ids) + self._length * len(self._source)
        cells_a_choice = len(families) * cells_a_family
        most_hours = _MOST_CELLS // max(1, len(program.horizon) * cells_a_choice)
        hours = list(merged_hours(program.lightest.hours_options(g), most_hours))
        self.cells = len(hours) * cells_a_choice
        if max(self.cells, _CELLS_A_SALE * len(families) * len(market.units)) > _MOST_CELLS:
            raise TooLarge

        sales = sorted(map(market.sell, families), key=lambda sold: sold.volume)
        workloads = [program.workload(g, sold) for sold in sales]
        running = program.horizon.weight[g] * program.horizon.running_factor[g]
        self.families = [sold.variants for sold in sales]
        # Units a second of the plain working time.
        self.output = np.array([sold.volume for sold in sales]) / economy.plain_seconds[g]
        self._margin = running * np.array([sold.margin for sold in sales])
        # By choice of hours. The workloads have the longest.
        self._overhead = running * np.array([time.overhead for time in hours])
        stretch = economy.production_seconds[g] / np.array([time.net_seconds for time in hours])
        # Of a kind in any line: a station has at most one center beyond its work.
        most_work = max(workload.total for workload in workloads) * stretch.max()
        self.most_units = math.ceil(most_work) + self._length

        # By family, choice of hours and station. Twice the tolerance covers sums in another order.
        work = np.array([workload.block_work for workload in workloads]) @ stations.T
        staffed = np.ceil(work[:, None] * stretch[:, None] - 2 * FIT_TOLERANCE)
        # A station without a task stands for none at all, so a line may be shorter.
        centers = np.where(stations.any(axis=1), np.maximum(1, staffed), 0)
        wage = running * np.array([[time.labor] for time in hours])
        wages = wage * staffed
        if economy.staff_idle:
            # The least wage is part of owning a center.
            wages = (wage - program.horizon.weight[g] * economy.labor[g]) * centers
        self._wages = np.where(centers <= widest, wages, math.inf)
        holds = stations.astype(np.float32) @ _needs_by_block(workloads, len(economy.ids)) > 0
        self._units = np.where(holds[:, None], centers[..., None], 0)

    def _read_network(self, lightest: Workload, widest: int) -> Bools:
        """Keep the arcs, sorted by target. Returns the distinct stations' blocks."""
        network = network_of(lightest, widest, _MOST_SETS, _MOST_ARCS)
        members = network.sets.members
        arcs = np.argsort(network.target, kind="stable")
        target = network.target[arcs]
        self._source = network.source[arcs]
        self._first_arc = np.searchsorted(target, np.arange(len(members) + 1))
        blocks = members[target] & ~members[self._source]
        stations, self._station_of_arc = np.unique(blocks, axis=0, return_inverse=True)
        return stations

    def _shortest_paths(self, chosen: slice, multipliers: Floats) -> tuple[Floats, list[Floats]]:
        """Costs by arc, and for so many stations the least to each set.

        Each has a column for every chosen family and choice of hours.
        """
        by_station = self._wages[chosen] + self._units[chosen] @ multipliers
        by_arc = by_station.reshape(-1, by_station.shape[2]).T[self._station_of_arc]
        least = [np.full((len(self._first_arc) - 1, by_arc.shape[1]), math.inf)]
        least[0][0] = np.tile(self._overhead, len(by_station))
        for _ in range(self._length):
            extended = least[-1][self._source] + by_arc
            least.append(np.minimum.reduceat(extended, self._first_arc[:-1]))
        return by_arc, least

    def costs(self, chosen: slice, multipliers: Floats) -> Floats:
        """Wages, overhead and multipliers less the margin, at their expected present value."""
        _, least = self._shortest_paths(chosen, multipliers)
        by_hours = least[-1][-1].reshape(-1, len(self._overhead))
        return np.asarray(by_hours.min(axis=1) - self._margin[chosen])

    def units(self, family: int, multipliers: Floats) -> Ints:
        """By kind, those of a family's cheapest line."""
        by_arc, least = self._shortest_paths(slice(family, family + 1), multipliers)
        node = len(least[0]) - 1
        hours = int(least[-1][node].argmin())
        units = np.zeros(len(multipliers))
        for before in reversed(least[:-1]):
            into = slice(*self._first_arc[node : node + 2])
            arc = into.start + int((before[self._source[into]] + by_arc[into])[:, hours].argmin())
            units += self._units[family, hours, self._station_of_arc[arc]]
            node = self._source[arc]
        return units.astype(np.int64)


def _needs_by_block(workloads: Sequence[Workload], kinds: int) -> Bools:
    """By family, block and kind."""
    routing = workloads[0].routing
    needs = np.zeros((len(workloads), len(routing.blocks), kinds), np.bool_)
    needs[:, :, CENTER] = True
    for own, workload in zip(needs, workloads, strict=True):
        for module, resources in enumerate(workload.needs):
            own[routing.block_of[module], resources] = True
    return needs
