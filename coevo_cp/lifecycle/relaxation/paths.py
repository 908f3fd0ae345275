"""The pricing problem of `column_generation`: one generation's cheapest line, as a shortest path.

Nodes are the precedence-closed sets of tasks and arcs are stations, as in the network of Gutjahr
and Nemhauser (1964). It takes a `Workload` for each choice of hours, and prices for a station's
equipment and workers. It gives the least cost from and to every node.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from coevo_cp.arrays import Bools, Floats, Indices
from coevo_cp.line.closed_sets import Network, TooLarge, centers_at, network_of
from coevo_cp.line.workload import Workload

_MOST_SETS = 9_000
# Types of station, times kinds and widths.
_MOST_PRICES = 2_000_000


@dataclass(frozen=True, eq=False)
class StationPrices:
    """What a station pays for its equipment and its workers. A price may be negative."""

    # By kind and by the station's width from 1, for all its units of that kind.
    held: Floats
    staffed: float
    # Whether a station may hold a resource without need.
    keep_idle: bool
    # The place of the choice of hours among the generation's.
    hours: int = 0

    def kinds_held(self, toolsets: Floats, widths: Indices) -> Floats:
        """By station and kind, 1 for what it needs, and for what it may hold and gains by."""
        if not self.keep_idle:
            return toolsets
        return np.maximum(toolsets, self.held.T[widths - 1] < 0)

    def of_toolsets(self, toolsets: Floats) -> Floats:
        """By toolset and width, the price of the `kinds_held`."""
        if not self.keep_idle:
            return toolsets @ self.held
        gains = np.minimum(0, self.held)
        return np.asarray(toolsets @ (self.held - gains) + gains.sum(axis=0))


class _Level(NamedTuple):
    """The arcs that leave the sets of one size."""

    # By arc.
    types: Indices
    targets: Indices
    # By set.
    sources: Indices
    first_arc: Indices


class Paths:
    """The stations with tasks, as arcs sorted by source. Raises TooLarge.

    The `workloads` differ only in their cycle times, and have no automatic task. They share the
    `network` of the longest. Stations that cost the same at any prices and in every workload are of
    one type. `toolsets` are by type, and `staffed` by workload and type. `arcs` are their places in
    the whole network.
    """

    def __init__(self, workloads: Sequence[Workload], widest: int, most_arcs: int) -> None:
        workload = max(workloads, key=lambda each: each.cycle)
        self.widest = min(widest, workload.routing.rules.widest)
        self.network = network = network_of(workload, self.widest, _MOST_SETS, most_arcs)
        seconds = network.needed_seconds(workload)
        # Each term rises with the load, so equal sums have equal terms.
        load_class = np.zeros(len(seconds), np.int64)
        for each in workloads:
            load_class += centers_at(seconds, each.cycle)
        code = load_class * len(network.toolsets) + network.toolset
        self.arcs = np.flatnonzero(~_dominated(network, workload, code))
        self.source = network.source[self.arcs]
        self.target = network.target[self.arcs]
        codes = np.unique(code[self.arcs])
        if len(codes) * (network.toolsets.shape[1] + self.widest) > _MOST_PRICES:
            raise TooLarge
        self.type = np.searchsorted(codes, code[self.arcs]).astype(np.int32)
        example = np.zeros(len(codes), np.int64)
        example[self.type] = self.arcs
        self.staffed = np.array([centers_at(seconds[example], each.cycle) for each in workloads])
        self.toolsets = network.toolsets[network.toolset[example]].astype(float)
        self.nodes = len(network.sets)
        self._first_arc = np.searchsorted(self.source, np.arange(self.nodes + 1))
        self._levels = self._by_level()

    def _by_level(self) -> list[_Level]:
        """From the smallest sets up, which is a topological order."""
        size = self.network.sets.members.sum(axis=1).astype(np.int16)[self.source]
        order = np.argsort(size, kind="stable")
        levels = []
        for arcs in np.split(order, np.flatnonzero(np.diff(size[order])) + 1):
            first = np.flatnonzero(np.diff(self.source[arcs], prepend=-1))
            sources = self.source[arcs[first]]
            levels.append(_Level(self.type[arcs], self.target[arcs], sources, first))
        return levels

    def costs_by_width(self, prices: StationPrices) -> Floats:
        """By type and width from 1. Infinite where the station is too narrow."""
        staffed = self.staffed[prices.hours, :, None]
        equipment = prices.of_toolsets(self.toolsets)[:, : self.widest]
        fits = np.arange(1, self.widest + 1) >= staffed
        return np.where(fits, equipment + prices.staffed * staffed, np.inf)

    def cost_to_end(self, type_cost: Floats) -> Floats:
        """For each set, the least cost of the rest of the line."""
        cost = np.full(self.nodes, np.inf)
        cost[-1] = 0
        for level in reversed(self._levels):
            by_arc = type_cost.take(level.types) + cost.take(level.targets)
            cost[level.sources] = np.minimum.reduceat(by_arc, level.first_arc)
        return cost

    def cost_from_start(self, type_cost: Floats) -> Floats:
        """For each set, the least cost of the line up to it."""
        cost = np.full(self.nodes, np.inf)
        cost[0] = 0
        for level in self._levels:
            arcs_a_set = np.diff(level.first_arc, append=len(level.types))
            by_arc = np.repeat(cost[level.sources], arcs_a_set) + type_cost.take(level.types)
            np.minimum.at(cost, level.targets, by_arc)
        return cost

    def greedy_path(self, type_cost: Floats, to_end: Floats) -> list[int]:
        """The stations' types of a line. It is a shortest path if `to_end` is at these costs."""
        node = 0
        types = []
        while node < self.nodes - 1:
            arcs = slice(self._first_arc[node], self._first_arc[node + 1])
            best = arcs.start + (type_cost[self.type[arcs]] + to_end[self.target[arcs]]).argmin()
            node = self.target[best]
            types.append(int(self.type[best]))
        return types


def _dominated(network: Network, workload: Workload, type_code: Indices) -> Bools:
    """Empty stations, and those that break Jackson's maximum load rule for a block without tools.

    Such a station could take the block and keep its type. Taking the block from its later station
    leaves that one's equipment as it is, and its load lighter.
    """
    routing = workload.routing
    masks = network.sets.masks
    members = network.sets.members
    keys = network.source.astype(np.int64) * len(masks) + network.target
    dominated: Bools = network.source == network.target
    for block, tasks in enumerate(routing.blocks):
        if block in routing.positions or any(workload.needs[task] for task in tasks):
            continue
        available = ~members[:, block] & members[:, routing.block_before[block]].all(axis=1)
        with_block = np.searchsorted(masks, masks | 1 << block)
        arcs = np.flatnonzero(available[network.target] & ~dominated)
        wanted = keys[arcs] - network.target[arcs] + with_block[network.target[arcs]]
        fuller = np.searchsorted(keys, wanted).clip(max=len(keys) - 1)
        dominated[arcs] = (keys[fuller] == wanted) & (type_code[fuller] == type_code[arcs])
    return dominated
