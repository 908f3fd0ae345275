"""The decisions of `state_space`: the stations that one generation can add to its line.

It takes a generation's `Paths` at the Lagrangian prices, and gives the arcs of all lines that cost
less than a threshold above the cheapest. The others are eliminated by their reduced costs, as in
Irnich, Desaulniers, Desrosiers and Hadjar (2010).
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from coevo_cp.arrays import Bools, Floats, Indices
from coevo_cp.lifecycle.economy import Holdings
from coevo_cp.lifecycle.relaxation.paths import Paths, StationPrices
from coevo_cp.line.closed_sets import TooLarge
from coevo_cp.line.line import Line, stations_of_blocks
from coevo_cp.line.rules import CENTER
from coevo_cp.search.budget import Budget

_MOST_ARCS = 3_000_000
# Counted work.
_SECONDS_AN_ARC = 4e-7


@dataclass(frozen=True, eq=False)
class Arcs:
    """Sorted by source and cost. After its last station a line goes to `end`, with no equipment."""

    source: Indices
    target: Indices
    cost: Floats
    # A row of `units`, which is by kind.
    equipment: Indices
    units: Indices
    end: int
    # For a station's index, whether each arc may stand there. None: at any.
    permitted: Callable[[int], Bools] | None = None

    def usable_at(self, station: int, length: int) -> Indices:
        """The arcs for the station of this index, in a line of at most `length` stations."""
        if self.permitted is None:
            return np.arange(len(self.cost), dtype=np.int32)
        usable = self.target == self.end
        if station < length:
            usable |= self.permitted(station)
        return np.flatnonzero(usable).astype(np.int32)


def decided_arcs(holdings: Holdings, kinds: int) -> Arcs:
    """Those of today's line or a kept one: a single path."""
    end = 1 + max((station for _, station in holdings), default=-1)
    units = np.zeros((end + 1, kinds), np.int16)
    for (kind, station), held in holdings.items():
        units[station, kind] = held
    stations = np.arange(end + 1)
    return Arcs(stations, np.minimum(stations + 1, end), np.zeros(end + 1), stations, units, end)


class ReducedPaths:
    """An arc's reduced cost is what it adds to the cheapest way of finishing the line."""

    def __init__(self, paths: Paths, prices: StationPrices) -> None:
        self._paths = paths
        self._by_width = paths.costs_by_width(prices)
        # By width.
        self._empty_station = np.maximum(0, prices.held[CENTER, : paths.widest])
        type_cost = self._by_width.min(axis=1)
        self._to_end = paths.cost_to_end(type_cost)
        # Less the cheapest line's cost, so that a sum over a whole line is its reduced cost.
        self._from_start = paths.cost_from_start(type_cost) - self._to_end[0]
        # By arc, the reduced cost of the cheapest line through it.
        self._through = self._from_start[paths.source] + type_cost[paths.type]
        self._through += self._to_end[paths.target]

    def arcs_below(self, threshold: float, budget: Budget) -> Arcs:
        """Those of the lines with a reduced cost below the threshold. Raises TooLarge."""
        paths = self._paths
        end = paths.nodes
        working, widths, working_cost = self._stations_below(threshold, budget)
        through_node = self._from_start + self._to_end
        node, empty_width = np.nonzero(through_node[:, None] + self._empty_station < threshold)
        # Stations with tasks, empty ones, and the two arcs into the end.
        source = np.concatenate([paths.source[working], node, [end - 1, end]])
        target = np.concatenate([paths.target[working], node, [end, end]])
        cost = np.concatenate([working_cost, self._empty_station[empty_width], [0, 0]])
        centers = np.concatenate([widths, empty_width + 1, [0, 0]])
        in_network = paths.arcs[working]
        units, equipment = self._equipment(in_network, centers)
        order = np.lexsort((cost, source))
        routing = paths.network.sets.routing

        def permitted(station: int) -> Bools:
            allowed = np.full(len(order), station < routing.rules.longest)
            if routing.permitted:
                allowed[: len(working)] &= paths.network.may_stand_at(station)[in_network]
            return allowed[order]

        return Arcs(
            source[order], target[order], cost[order], equipment[order], units, end, permitted
        )

    def _stations_below(self, threshold: float, budget: Budget) -> tuple[Indices, Indices, Floats]:
        """The stations with tasks: each one's arc of the paths, its width and its reduced cost."""
        paths = self._paths
        arcs = np.flatnonzero(self._through < threshold)
        if budget.exhausted or len(arcs) * paths.widest > _MOST_ARCS:
            raise TooLarge
        budget.spend(_SECONDS_AN_ARC * len(arcs))
        onward = self._by_width[paths.type[arcs]] + self._to_end[paths.target[arcs], None]
        kept, width = np.nonzero(self._from_start[paths.source[arcs], None] + onward < threshold)
        arcs = arcs[kept]
        reduced = onward[kept, width] - self._to_end[paths.source[arcs]]
        return arcs, width + 1, reduced.clip(min=0)

    def _equipment(self, in_network: Indices, centers: Indices) -> tuple[Indices, Indices]:
        """The distinct rows of units by kind, and each arc's row. The last arcs have no tasks."""
        network = self._paths.network
        no_tools = np.eye(1, network.toolsets.shape[1], CENTER, np.bool_)
        toolsets = np.vstack([network.toolsets, no_tools])
        toolset = np.full(len(centers), len(toolsets) - 1)
        toolset[: len(in_network)] = network.toolset[in_network]
        base = self._paths.widest + 1
        codes, code_of_arc = np.unique(toolset * base + centers, return_inverse=True)
        units = np.where(toolsets[codes // base], (codes % base)[:, None], 0)
        units, row_of_code = np.unique(units.astype(np.int16), axis=0, return_inverse=True)
        return units, row_of_code[code_of_arc]

    def line(self, arcs: Arcs, path: Indices) -> Line:
        """The line of a path through the arcs."""
        sets = self._paths.network.sets
        stations = path[arcs.target[path] != arcs.end]
        block_station = (~sets.members[arcs.target[stations]]).sum(axis=0).tolist()
        centers = arcs.units[arcs.equipment[stations], CENTER].astype(np.int64)
        return Line(stations_of_blocks(sets.routing, block_station), centers)
