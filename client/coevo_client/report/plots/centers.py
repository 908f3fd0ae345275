"""The line over the generations: a row for each, with a square for each center."""

from collections.abc import Mapping, Sequence

from coevo_client.report import text
from coevo_client.report.labels import station_tooltip
from coevo_client.report.plots.canvas import FONT, WIDTH, Canvas, abbreviated, split_evenly
from coevo_client.viewmodel.generation import GenerationView
from coevo_client.viewmodel.stations import StationView

_LEFT = 190
_HEAD = 22
_PADDING = 9
_BAND = 25
_MOST_SQUARES = 8
_ROWS_A_PIECE = 6


def draw(generations: Sequence[GenerationView]) -> list[Canvas]:
    """A station keeps its column in every row."""
    columns = split_evenly(_floor_order(generations), _BAND)
    slot = (WIDTH - _LEFT) / len(columns[0])
    tall = any(
        _squares(station) > 2 for each in generations for station in each.stations_with_closed
    )
    # Where a number is used again for a new station, the column has the first one's name.
    names = {x.label: x.name for each in reversed(generations) for x in each.stations_with_closed}
    return [
        _piece(rows, {label: names.get(label, label) for label in labels}, slot)
        for labels in columns
        for rows in split_evenly(generations, _ROWS_A_PIECE * (1 if tall else 2))
    ]


def _floor_order(generations: Sequence[GenerationView]) -> list[str]:
    """The label of every station that any generation has, in the order in which they stand."""
    floor: list[str] = []
    for generation in generations:
        after = -1
        for station in generation.stations:
            if station.label not in floor:
                floor.insert(after + 1, station.label)
            after = floor.index(station.label)
    # A station of today's line that closes at once stands where it stood.
    for station in generations[0].stations_with_closed:
        if station.label not in floor:
            before = str(int(station.label) - 1) if station.label.isdecimal() else ""
            floor.insert(floor.index(before) + 1 if before in floor else 0, station.label)
    return floor


def _squares(station: StationView) -> int:
    """How many squares high it is drawn. Too many are one square with their number."""
    total = sum(station.center_marks.values())
    return total if total <= _MOST_SQUARES else 2


def _piece(generations: Sequence[GenerationView], labels: Mapping[str, str], slot: float) -> Canvas:
    """`labels` has the name of each station that the piece shows."""
    rows = [
        [station for station in each.stations_with_closed if station.label in labels]
        for each in generations
    ]
    pitch = 18 if slot > 40 else 15
    heights = [pitch * max([1, *map(_squares, row)]) + 2 * _PADDING for row in rows]
    names = list(labels.values())
    title = f"Centers at stations {names[0]} to {names[-1]} in each generation"
    canvas = Canvas(title, _HEAD + sum(heights))
    across = {label: _LEFT + slot * (column + 0.5) for column, label in enumerate(labels)}
    canvas.text("muted end", _LEFT - 8, 10, "Station")
    for label, x in across.items():
        canvas.text("muted middle", x, 10, text.shorten(labels[label], slot - 2, FONT))
    top = float(_HEAD)
    for generation, row, height in zip(generations, rows, heights, strict=True):
        middle = top + height / 2
        canvas.box("lane", 0, top + 1, WIDTH, height - 2)
        canvas.text("", 8, middle, *text.wrap(generation.title, _LEFT - 16, FONT, 2))
        if flow := [across[station.label] for station in row if not station.closed]:
            canvas.line("flow", _LEFT, middle, max(flow) + slot / 2 - 2, middle)
        for station in row:
            _station(canvas, station, across[station.label], middle, pitch, slot)
        top += height
    return canvas


def _station(
    canvas: Canvas, station: StationView, x: float, middle: float, pitch: float, slot: float
) -> None:
    marks = station.center_marks
    height = pitch * _squares(station)
    tooltip = station_tooltip(station)
    top = middle - height / 2
    side = pitch - 3
    numbered = sum(marks.values()) > _MOST_SQUARES
    width = min(slot - 9, 60) if numbered else pitch + 4
    if station.resources_change and not station.closed:
        corner = f"M{x + width / 2 + 4.5:.1f} {middle - 12:.1f}"
        canvas.shape("path", "retooled", "Tools change", d=f"{corner}l4 4.5-4 4.5-4-4.5z")
    if numbered:
        change = f"{station.center_change:+}" if station.center_change else ""
        lines = [
            text.shorten(n, width, FONT)
            for n in (abbreviated(station.figures.centers), change)
            if n
        ]
        canvas.box("center", x - width / 2, top, width, height, tooltip)
        canvas.text("middle on-center", x, middle, *lines)
        return
    if not station.closed:
        style = "outline frame" if station.broken else "frame"
        canvas.box(style, x - width / 2, top - 2, width, height + 4)
    for row, mark in enumerate(mark for mark, units in marks.items() for _ in range(units)):
        y = top + pitch * (row + 0.5)
        canvas.box(mark, x - side / 2, y - side / 2, side, side, tooltip)
        if mark == "gone":
            canvas.shape("path", "sign", d=f"M{x - 3:.1f} {y - 3:.1f}l6 6m0-6l-6 6")
        elif mark != "center" and row >= station.figures.centers - station.center_change:
            canvas.shape("path", "sign", d=f"M{x - 4:.1f} {y:.1f}h8m-4-4v8")
