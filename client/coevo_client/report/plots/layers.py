"""Lays a precedence graph out in rows, station after station, so that no link crosses a task.

A link over several rows runs through a waypoint in each. One task's links share waypoints.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from statistics import fmean

from coevo_client.report.generation import StationView, TaskView

_SWEEPS = 6
_MOST_STRETCH = 2
_WAYPOINT_WIDTH = 12


@dataclass(eq=False)
class Point:
    """A task, or a waypoint. `above` maps the points linked to it to whether the rule is broken."""

    task: TaskView | None
    row: int
    x: float = 0.0
    above: dict["Point", bool] = field(default_factory=dict)
    below: list["Point"] = field(default_factory=list)


@dataclass(frozen=True)
class Row:
    station: StationView
    points: list[Point] = field(default_factory=list)


def lay_out(
    stations: Sequence[StationView],
    after: Mapping[str, list[str]],
    task_width: float,
    room: float,
) -> list[Row]:
    """Every point gets an `x` from 0 to `room`. `task_width` includes the space around a task."""
    rows, points = _rows(stations, after, most=max(1, int(0.8 * room / task_width)))
    _link(rows, points, after)
    for sweep in range(2 * _SWEEPS + 1):
        upward = sweep % 2
        for row in reversed(rows) if upward else rows:
            for point in row.points:
                near = [*point.below] if upward else [*point.above]
                # The last sweep follows only what is above, which makes long links straight.
                if _SWEEPS < sweep < 2 * _SWEEPS:
                    near = [*point.above, *point.below]
                if near or not sweep:
                    point.x = fmean([other.x for other in near] or [room / 2])
            _spread(row.points, task_width, room)
    _stretch([point for row in rows for point in row.points], task_width, room)
    return rows


def _rows(
    stations: Sequence[StationView], after: Mapping[str, list[str]], most: int
) -> tuple[list[Row], dict[str, Point]]:
    rows: list[Row] = []
    points: dict[str, Point] = {}
    for station in stations:
        first = len(rows)
        rows.append(Row(station))
        for task in station.tasks:
            if task.id in points:
                continue
            placed = [points[other] for other in after.get(task.id, []) if other in points]
            row = max([first, *(other.row + 1 for other in placed)])
            while row < len(rows) and len(rows[row].points) >= most:
                row += 1
            if row == len(rows):
                rows.append(Row(station))
            points[task.id] = Point(task, row)
            rows[row].points.append(points[task.id])
    return rows, points


def _link(rows: list[Row], points: dict[str, Point], after: Mapping[str, list[str]]) -> None:
    trunks: dict[tuple[Point, bool], list[Point]] = {}
    for task, others in after.items():
        for other in others:
            broken = points[other].row > points[task].row
            upper, lower = sorted([points[other], points[task]], key=lambda point: point.row)
            if upper.row == lower.row:
                continue  # Only where a task is in the line twice.
            trunk = trunks.setdefault((upper, broken), [upper])
            while (row := trunk[-1].row + 1) < lower.row:
                trunk.append(Point(None, row))
                rows[row].points.append(trunk[-1])
                _join(trunk[-2], trunk[-1], broken)
            _join(trunk[lower.row - upper.row - 1], lower, broken)


def _join(upper: Point, lower: Point, broken: bool) -> None:
    lower.above[upper] = broken
    upper.below.append(lower)


def _spread(points: list[Point], task_width: float, room: float) -> None:
    """Move the points as little as keeps them apart, by pooling neighbors that collide."""
    points.sort(key=lambda point: point.x)
    tasks = sum(point.task is not None for point in points)
    narrow = min(_WAYPOINT_WIDTH, (room - tasks * task_width) / max(1, len(points) - tasks))
    packed, used = [], 0.0
    for point in points:
        width = task_width if point.task else narrow
        packed.append(used + width / 2)
        used += width
    pools: list[tuple[float, int]] = []  # The sum of the shifts that points wish, and their count.
    for point, x in zip(points, packed, strict=True):
        wish, size = point.x - x, 1
        while pools and pools[-1][0] / pools[-1][1] > wish / size:
            other_wish, other_size = pools.pop()
            wish, size = wish + other_wish, size + other_size
        pools.append((wish, size))
    shifts = [min(max(wish / size, 0), room - used) for wish, size in pools for _ in range(size)]
    for point, x, shift in zip(points, packed, shifts, strict=True):
        point.x = x + shift


def _stretch(points: list[Point], task_width: float, room: float) -> None:
    """Center a narrow graph, and loosen it."""
    low, high = min(point.x for point in points), max(point.x for point in points)
    factor = min(_MOST_STRETCH, (room - task_width) / max(high - low, 1))
    if factor >= 1:
        for point in points:
            point.x = room / 2 + factor * (point.x - (low + high) / 2)
