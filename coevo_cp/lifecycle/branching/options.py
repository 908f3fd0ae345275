"""The decisions of `labeling`: the stations that one generation can have at a place.

A station's reduced cost is what it adds to the cheapest way of finishing its line.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from coevo_cp.arrays import Bools, Floats, Indices
from coevo_cp.lifecycle.anneal.records import Records
from coevo_cp.lifecycle.branching.extension import OPTION
from coevo_cp.lifecycle.branching.places import PlacedLine
from coevo_cp.lifecycle.branching.pricing import ShortestPaths
from coevo_cp.lifecycle.hours import WorkingTime
from coevo_cp.line.closed_sets import centers_at
from coevo_cp.line.line import Line
from coevo_cp.line.rules import CENTER

_NO_ARC = -1


def _options(cost: Floats, **fields: ArrayLike) -> Records:
    options = np.zeros(len(cost), OPTION)
    options["arc"] = _NO_ARC
    options["cost"] = cost.clip(min=0)
    for name, values in fields.items():
        options[name] = values
    return options


def _masks(kinds: Bools) -> Indices:
    return kinds @ (1 << np.arange(kinds.shape[-1]))


def _packed(members: Bools) -> Indices:
    return np.ascontiguousarray(np.packbits(members, axis=1, bitorder="little"))


class DecidedOptions:
    """Today's line or a kept one. Its set s is the tasks of its first s stations."""

    def __init__(self, line: PlacedLine) -> None:
        self._line = line
        self.members = _packed(np.pad(line.tasks, ((1, 0), (0, 0))).cumsum(axis=0) > 0)

    def at(self, place: int, slack: Floats) -> Records:
        """Its one station there, or none."""
        line = self._line
        node = np.searchsorted(line.place, [place])
        option = _options(np.zeros(1), source=node, target=node)
        if place in line.place:
            option["target"] += 1
            option["width"] = line.units[node, CENTER]
            option["tools"] = _masks(line.units[node] > 0)
        return option

    def leaving_gap(self, node: Indices, place: int) -> Floats:
        return np.zeros(len(node))


class OpenOptions:
    """An undecided generation. One more set than its network has means that its line has ended."""

    def __init__(self, paths: ShortestPaths, time: WorkingTime) -> None:
        self._paths = paths
        self._time = time
        self._life = paths.places.life
        members = paths.stations.members
        self._ended = len(members)
        self._members = np.vstack([members, members[-1]])
        self.members = _packed(self._members)
        self._tools = _masks(paths.stations.toolsets)
        # Also for the place after the last.
        self._to_end = np.pad(paths.to_end, ((0, 1), (0, 1)), constant_values=np.inf)
        self._to_end[self._ended] = 0
        self._to_end[self._ended - 1, -1] = 0

    def leaving_gap(self, node: Indices, place: int) -> Floats:
        """The reduced cost of having no further station in a gap."""
        return np.asarray(self._to_end[node, place + 1] - self._to_end[node, place])

    def at(self, place: int, slack: Floats) -> Records:
        """Those that cost less than their source's `slack`."""
        nodes = np.flatnonzero(slack[: self._ended] > 0)
        parts = (
            self._working(place, nodes, slack),
            self._empty(place, nodes),
            self._none(place, nodes),
        )
        options = np.concatenate(parts, dtype=OPTION)
        return options.take(np.flatnonzero(options["cost"] < slack[options["source"]]))

    def _working(self, place: int, nodes: Indices, slack: Floats) -> Records:
        paths = self._paths
        costs = paths.costs
        arcs = paths.stations.arcs
        arc = paths.stations.arcs_from(nodes)
        source = arcs.source[arc]
        staffed = centers_at(arcs.manual_seconds[arc], costs.cycle)
        cost = costs.worker * staffed + costs.running * arcs.unit_cost[arc]
        cost += paths.after[:, place][arcs.target[arc]]
        cost -= (costs.tasks[:, place] + paths.to_end[:, place])[source]
        by_width = cost[:, None] + paths.by_width[:, :, place][arcs.toolset[arc]]
        widths = np.arange(1, paths.stations.widest + 1)
        fits = centers_at(arcs.seconds[arc], costs.cycle)[:, None] <= widths
        kept, index = np.nonzero(fits & (by_width < slack[source, None]))
        arc = arc[kept]
        paid = widths[index] if self._life.economy.staff_idle else staffed[kept]
        return _options(
            by_width[kept, index],
            source=source[kept],
            target=arcs.target[arc],
            arc=arc,
            tools=self._tools[arcs.toolset[arc]],
            width=widths[index],
            people=self._time.shifts * paid,
        )

    def _passing(self, place: int, nodes: Indices) -> Floats:
        following = self._paths.places.following[place]
        return np.asarray(self._to_end[nodes, following] - self._to_end[nodes, place])

    def _empty(self, place: int, nodes: Indices) -> Records:
        by_width = self._passing(place, nodes)[:, None] + self._paths.by_width[0, :, place]
        node = np.repeat(nodes, by_width.shape[1])
        width = np.tile(np.arange(by_width.shape[1]) + 1, len(nodes))
        people = self._time.shifts * width if self._life.economy.staff_idle else 0
        cost = by_width.ravel()
        return _options(cost, source=node, target=node, tools=1, width=width, people=people)

    def _none(self, place: int, nodes: Indices) -> Records:
        """Without `insert_stations`, a line that lacks a station has ended."""
        if self._life.inserts:
            return _options(self._passing(place, nodes), source=nodes, target=nodes)
        node = np.array([self._ended - 1, self._ended])
        return _options(-self._to_end[node, place], source=node, target=self._ended)

    def line(self, stations: Records, labels: Sequence[int]) -> Line:
        """The line of some `DECISION`s, each with a station."""
        network = self._paths.stations
        members = self._members[stations["target"]]
        arc = stations["arc"]
        toolset = np.where(arc == _NO_ARC, 0, network.arcs.toolset[arc])
        idle = stations["held"] & ~self._tools[toolset]
        kinds = np.arange(network.toolsets.shape[1])
        return Line(
            station=np.where(members[-1], (~members).sum(axis=0), -1),
            centers=stations["width"].astype(np.int64),
            mode=network.modes(int(network.arcs.processes[arc[arc != _NO_ARC]].sum())),
            label=np.array(labels) if self._life.inserts else np.arange(len(labels)),
            idle=frozenset(
                (kind, s) for kind, s in np.argwhere(idle >> kinds[:, None] & 1).tolist()
            ),
            hours=self._time.hours,
        )
