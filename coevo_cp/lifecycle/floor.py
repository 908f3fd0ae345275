"""All generations' lines on one floor: a row of positions, any of which may be empty."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from coevo_cp.arrays import Bools, Ints
from coevo_cp.lifecycle.choose_hours import longest_hours
from coevo_cp.lifecycle.lifecycle import Lifecycle, Lines
from coevo_cp.line.line import Hours, Line
from coevo_cp.line.precedence import topological_order


def floor_order(life: Lifecycle, lines: Iterable[Line]) -> list[int] | None:
    """The labels of the anchored stations and the lines' own, in one order that suits all lines.

    None where a station was opened again on the other side of one that had stayed.
    """
    rows = [list(range(life.anchored)), *(line.label.tolist() for line in lines)]
    labels = sorted({label for row in rows for label in row})
    if not life.inserts:
        return labels
    index = {label: i for i, label in enumerate(labels)}
    before = [set[int]() for _ in labels]
    for row in rows:
        for first, second in pairwise(row):
            before[index[second]].add(index[first])
    order = topological_order([sorted(others) for others in before])
    return [labels[i] for i in order] if len(order) == len(labels) else None


def rule_positions(existing: Bools) -> Ints:
    """A floor's positions as rules know them with `insert_stations`: see Routing.position_of.

    `existing` marks the stations of the existing line.
    """
    passed = np.cumsum(existing)
    return np.where(existing, 2 * passed - 1, 2 * passed)


@dataclass(frozen=True, eq=False)
class FloorPlan:
    """`label` is by position. A position without a center is empty in that generation."""

    label: Ints
    # By generation and task: its position, or -1.
    position: Ints
    mode: Ints
    # By generation and position.
    centers: Ints
    # (generation, kind, position) of resources that are held without need.
    idle: Sequence[tuple[int, int, int]] = ()
    # By generation. Default: the longest, for which the life cycle's workloads hold.
    hours: Sequence[Hours] = ()

    def lines(self, life: Lifecycle) -> Lines:
        """A position with a task gets a center. So does a gap, unless stations can be inserted."""
        centers = self.centers.copy()
        label = self.label
        for row, positions in zip(centers, self.position, strict=True):
            used = positions[positions >= 0]
            row[used] = np.maximum(1, row[used])
        if not life.inserts:
            numbered = centers.any(axis=0) | (np.arange(len(label)) < life.anchored)
            reached = np.maximum.accumulate(centers[:, ::-1], axis=1)[:, ::-1] > 0
            centers[reached & numbered & (centers == 0)] = 1
            label = np.cumsum(numbered) - 1
        # By generation and position. The last column is for position -1, of an absent task.
        station = np.column_stack([np.cumsum(centers > 0, axis=1) - 1, np.full(len(centers), -1)])
        idle: list[set[tuple[int, int]]] = [set() for _ in centers]
        for g, kind, position in self.idle:
            if centers[g, position]:
                idle[g].add((kind, int(station[g, position])))
        hours = self.hours or longest_hours(life)
        return tuple(
            life.kept.get(g)
            or Line(
                station[g, self.position[g]],
                row[row > 0],
                self.mode[g].astype(np.int64),
                label[row > 0],
                frozenset(idle[g]),
                hours[g],
            )
            for g, row in enumerate(centers)
        )


def floor_plan(life: Lifecycle, lines: Sequence[Line]) -> FloorPlan | None:
    """The lines on one floor. None where no order of their stations suits them all."""
    order = floor_order(life, lines)
    if order is None:
        return None
    position_of = {label: position for position, label in enumerate(order)}
    centers = np.zeros((len(lines), len(order)), np.int64)
    positions = []
    idle = []
    for g, line in enumerate(lines):
        places = np.array([*map(position_of.get, line.label.tolist()), -1], np.int64)
        centers[g, places[:-1]] = line.centers
        positions.append(places[line.station])
        idle += [(g, kind, int(places[station])) for kind, station in sorted(line.idle)]
    modes = np.array([line.mode for line in lines])
    hours = [line.hours for line in lines]
    return FloorPlan(np.array(order, np.int64), np.array(positions), modes, centers, idle, hours)
