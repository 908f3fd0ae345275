"""The places along the floor at which the stations of all generations stand.

A place holds one station, which keeps its identity there through all generations. A gap stands for
any number of such places in a row. With `insert_stations` the stations of today's line and of the
kept ones have a place each, with a gap on either side. Without it the places are the stations'
numbers. The last is always a gap.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from coevo_cp.arrays import Bools, Ints
from coevo_cp.lifecycle.economy import Holdings, holdings_of_line
from coevo_cp.lifecycle.floor import floor_order, floor_plan, rule_positions
from coevo_cp.lifecycle.horizon import TODAY
from coevo_cp.lifecycle.lifecycle import Lifecycle, Lines
from coevo_cp.line.line import Line

GAP = -1


@dataclass(frozen=True, eq=False)
class PlacedLine:
    """A line as its changeovers see it. Arrays by station are in line order."""

    place: Ints
    # By station and kind, and by station and task.
    units: Ints
    tasks: Bools


@dataclass(frozen=True, eq=False)
class Places:
    """`label` is by place: that of its station, or GAP."""

    life: Lifecycle
    label: Ints

    def __len__(self) -> int:
        return len(self.label)

    @cached_property
    def is_gap(self) -> Bools:
        return np.asarray(self.label == GAP)

    @cached_property
    def following(self) -> Ints:
        """By place, the first at which the next station can stand."""
        return np.arange(len(self)) + ~self.is_gap

    @cached_property
    def decided(self) -> Mapping[int, PlacedLine]:
        """Today's line and the kept ones."""
        life = self.life
        lines = {TODAY: life.existing.line, **life.kept}
        place_of = {label: place for place, label in enumerate(self.label.tolist())}
        return {g: self._placed(g, line, place_of) for g, line in lines.items()}

    def placed(self, lines: Lines) -> list[PlacedLine] | None:
        """A plan's lines. None where they share no floor."""
        floor = floor_plan(self.life, lines)
        if floor is None:
            return None
        own_place = {label: place for place, label in enumerate(self.label.tolist())}
        place_of = {}
        gap = 0
        for label in floor.label.tolist():
            place_of[label] = own_place.get(label, gap)
            gap = int(self.following[place_of[label]])
        return [self._placed(g, line, place_of) for g, line in enumerate(lines)]

    def _placed(self, g: int, line: Line, place_of: Mapping[int, int]) -> PlacedLine:
        life = self.life
        labels = line.label.tolist()
        holdings: Holdings = life.existing.holdings
        if g != TODAY:
            holdings = holdings_of_line(life.workloads[g], line)
        units = np.zeros((len(labels), len(life.economy.ids)), np.int64)
        for (kind, label), count in holdings.items():
            units[labels.index(label), kind] = count
        place = np.array([place_of[label] for label in labels], np.int64)
        return PlacedLine(place, units, line.station == np.arange(len(labels))[:, None])

    def barred(self, g: int) -> Bools:
        """By place and task, whether a rule certainly forbids it there.

        An existing station that closes and opens again can come back on the other side of a new
        one, which no order of places shows. A new station in its stead costs the same, so rules
        that name it permit new stations too. So does a rule that names any gap.
        """
        routing = self.life.workloads[g].routing
        position = np.arange(len(self))
        is_new = np.zeros(len(self), np.bool_)
        if self.life.inserts:
            is_new = self.is_gap | (self.label >= routing.rules.existing_stations)
            position = rule_positions(~is_new)
        # The positions of existing stations that cannot have been closed before.
        standing = set(position[~is_new].tolist())
        for earlier in self.life.horizon.path_to(g)[:-1]:
            positions = self.life.workloads[earlier].routing.positions.values()
            standing &= {min(each) for each in positions if len(each) == 1}
        barred = np.zeros((len(self), len(routing.has)), np.bool_)
        for block, permitted in routing.positions.items():
            is_permitted = np.isin(position, list(permitted))
            if not permitted <= standing:
                is_permitted |= is_new
            barred[:, routing.blocks[block][0]] = ~is_permitted
        return barred


def places_of(life: Lifecycle) -> Places:
    """Without `insert_stations`, the gap holds the stations whose number does not matter."""
    if not life.inserts:
        return Places(life, np.append(np.arange(life.anchored), GAP))
    order = floor_order(life, [life.existing.line, *life.kept.values()])
    assert order is not None, "the checks refuse kept lines that share no floor"
    label = np.full(2 * len(order) + 1, GAP)
    label[1::2] = order
    return Places(life, label)
