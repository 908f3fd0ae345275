"""The pricing problem: one generation's cheapest line at some hours, as a shortest path.

It takes the generation's `Stations` and `Prices` that differ by place. It gives the cheapest line,
and for each station the cost of the cheapest line that has it.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from coevo_cp.arrays import Bools, Floats, Ints
from coevo_cp.lifecycle.branching import paths
from coevo_cp.lifecycle.branching.compiled import KERNELS
from coevo_cp.lifecycle.branching.places import PlacedLine, Places
from coevo_cp.lifecycle.branching.stations import Stations
from coevo_cp.line.closed_sets import centers_at
from coevo_cp.line.rules import CENTER


class Column(NamedTuple):
    """What the master problem knows of a line. `hours` is an index of its generation's choices."""

    g: int
    # None for a station without tasks, of which any line may have any number.
    hours: int | None
    line: PlacedLine
    staffed: int = 0
    unit_cost: float = 0.0


@dataclass(frozen=True, eq=False)
class Prices:
    """What one generation's line pays. Any of them may be negative."""

    # By place, kind and width from 1: for all of a station's units of that kind.
    held: Floats
    # By place and task.
    tasks: Floats
    # By choice of hours: for making that choice, and for a worker.
    hours: Floats
    worker: Floats
    # For a unit of the processes' cost.
    running: float
    keep_idle: bool

    @cached_property
    def idle_gain(self) -> Floats:
        """As `held`: what a station gains by a resource that it does not need. At most 0."""
        gain = np.minimum(0.0, self.held) if self.keep_idle else np.zeros_like(self.held)
        gain[:, CENTER] = 0
        return gain

    def of_toolsets(self, toolsets: Bools) -> Floats:
        """By toolset, width from 1 and place, with the idle resources that gain."""
        places, kinds, widths = self.held.shape
        needed = (self.held - self.idle_gain).transpose(1, 2, 0).reshape(kinds, -1)
        cost: Floats = (toolsets @ needed).reshape(-1, widths, places)
        cost += self.idle_gain.sum(axis=1).T
        return cost

    @cached_property
    def empty(self) -> Floats:
        """By width from 1 and place, a station without tasks."""
        return np.transpose(self.held[:, CENTER] + self.idle_gain.sum(axis=1))

    def units(self, toolset: Bools, width: int, place: int) -> Ints:
        """By kind, what a station holds at the price of `of_toolsets`."""
        return width * (toolset | (self.idle_gain[place, :, width - 1] < 0))


class ShortestPaths:
    """A station without tasks must cost at least 0 in a gap."""

    def __init__(
        self, places: Places, stations: Stations, prices: Prices, hours: int, cycle: float
    ) -> None:
        self.places = places
        self.stations = stations
        self.prices = prices
        self.hours = hours
        self.by_width = prices.of_toolsets(stations.toolsets)[:, : stations.widest]
        empty = self.by_width[0].min(axis=0)
        passing = np.minimum(0.0, empty) if places.life.inserts else empty
        passing[places.is_gap] = 0
        self.costs = paths.Costs(
            cycle=float(cycle),
            worker=float(prices.worker[hours]),
            running=float(prices.running),
            equipment=np.minimum.accumulate(self.by_width[:, ::-1], axis=1)[:, ::-1].copy(),
            tasks=stations.members @ prices.tasks.T,
            passing=passing,
            passing_at_end=np.minimum(0.0, passing),
            following=places.following,
        )
        self.to_end = np.empty_like(self.costs.tasks)
        self.after = np.empty_like(self.to_end)
        self._network = stations.arcs, stations.used, stations.first
        KERNELS.compiled(paths.cost_to_end)(*self._network, self.costs, self.to_end, self.after)
        # The cheapest line's, with its hours. Infinite if there is none.
        self.cost = float(self.to_end[0, 0] + prices.hours[hours])

    def reduced_costs(self) -> Floats:
        """By arc in use, what the cheapest line through it costs above `cost`."""
        from_start = np.full_like(self.to_end, np.inf)
        through = np.empty(len(self.stations))
        KERNELS.compiled(paths.cost_through)(
            *self._network, self.costs, self.after, from_start, through
        )
        return through - float(self.to_end[0, 0])

    def column(self, g: int) -> Column:
        """The cheapest line."""
        stations = self.stations
        arcs = stations.arcs
        costs = self.costs
        last_set = len(stations.members) - 1
        found = []
        staffed = 0
        unit_cost = 0.0
        node = 0
        place = 0
        while place < len(self.places):
            passing = (costs.passing_at_end if node == last_set else costs.passing)[place]
            later = self.to_end[node, place + 1] if place + 1 < len(self.places) else np.inf
            if node == last_set or self.to_end[node, place] >= later + passing:
                if passing:
                    width = int(self.by_width[0, :, place].argmin()) + 1
                    found.append((place, 0, width, node, node))
                place += 1
                continue
            own = stations.used[stations.first[node] : stations.first[node + 1]]
            least = centers_at(arcs.seconds[own], costs.cycle).clip(min=1)
            workers = centers_at(arcs.manual_seconds[own], costs.cycle)
            cost = costs.equipment[arcs.toolset[own], least.clip(max=stations.widest) - 1, place]
            cost += costs.worker * workers + costs.running * arcs.unit_cost[own]
            cost += self.after[arcs.target[own], place]
            best = int(np.where(least > stations.widest, np.inf, cost).argmin())
            arc = own[best]
            toolset = arcs.toolset[arc]
            width = least[best] + self.by_width[toolset, least[best] - 1 :, place].argmin()
            found.append((place, toolset, width, node, arcs.target[arc]))
            staffed += int(workers[best])
            unit_cost += float(arcs.unit_cost[arc])
            node = int(arcs.target[arc])
            place = int(costs.following[place])
        at, _, _, source, target = np.array(found).T
        units = [self.prices.units(stations.toolsets[t], width, p) for p, t, width, *_ in found]
        tasks = stations.members[target] & ~stations.members[source]
        return Column(g, self.hours, PlacedLine(at, np.array(units), tasks), staffed, unit_cost)
