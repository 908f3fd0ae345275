"""The Yamazumi chart: each station's tasks, stacked, against the takt or the cycle time."""

from collections.abc import Sequence
from dataclasses import dataclass

from coevo_client.report import text
from coevo_client.report.labels import block_label, block_style, task_tooltip
from coevo_client.report.plots.canvas import (
    FONT,
    LINE_HEIGHT,
    WIDTH,
    Canvas,
    abbreviated,
    split_evenly,
    ticks,
)
from coevo_client.viewmodel.generation import GenerationView
from coevo_client.viewmodel.stations import StationView, TaskView
from coevo_client.wording import number, percent

_LEFT = 76
_RIGHT = WIDTH - 76
_TOP = 30
_LABELED_BAND = 14
_DENSE_BAND = 70
_MOST_LABELED = 4 * _LABELED_BAND
_ROW = 17
_PAGE_HEIGHT = 900
_MOST_TICKS = 8
# The strip beside a block that says whether its task adds value.
_STRIP = 9


@dataclass(frozen=True)
class _Scale:
    """Seconds a center, from 0 at `floor` to `highest` at the top."""

    highest: float
    floor: float
    cycle: float

    def y(self, seconds: float) -> float:
        return self.floor - (self.floor - _TOP) * seconds / self.highest


def draw(generation: GenerationView, fills_page: bool = False) -> list[Canvas]:
    """A long line takes several charts on one scale; a very long one has no labels in its bars."""
    stations = generation.stations
    cycle = generation.figures.cycle_seconds
    dense = len(stations) > _MOST_LABELED
    loads = [
        _per_center(each.figures.load_seconds + each.figures.safety_seconds, each)
        for each in stations
    ]
    loads += [load for station in stations for load in _model_loads(station)]
    is_mixed = bool(generation.models or generation.request.balance.product_options)
    has_value = generation.value_added is not None
    headings = [] if dense else _headings(has_value)
    rows = split_evenly(stations, _DENSE_BAND if dense else _LABELED_BAND)
    height = 150 if dense else 270
    if fills_page:
        height = max(height, _PAGE_HEIGHT // len(rows) - 150)
    scale = _Scale(1.04 * max([cycle, *loads]) or 1, _TOP + height, cycle)
    charts = []
    for band in rows:
        label = f"Yamazumi chart of stations {band[0].name} to {band[-1].name}"
        canvas = Canvas(label, scale.floor + 10 + _ROW * (1 + len(headings)))
        slot = (_RIGHT - _LEFT) / len(rows[0])
        _axis(canvas, scale)
        _bars(canvas, scale, band, slot, is_mixed, has_value)
        if cycle:
            canvas.line("cycle", _LEFT, scale.y(cycle), _RIGHT + 4, scale.y(cycle))
            seconds = f"{number(cycle) if 0.01 < cycle < 1e4 else abbreviated(cycle)} s"
            canvas.text(
                "strong",
                _RIGHT + 9,
                scale.y(cycle),
                generation.indicators.cycle_time.label,
                seconds,
            )
        _captions(canvas, scale.floor + 14, band, slot, headings)
        charts.append(canvas)
    return charts


def _per_center(seconds: float, station: StationView) -> float:
    return seconds / max(1, station.figures.centers)


def _model_loads(station: StationView) -> list[float]:
    """With options, the mean load and the peak."""
    figures = station.figures
    loads = [each.load_seconds for each in figures.model_loads]
    if figures.HasField("peak_load_seconds"):
        loads = [figures.load_seconds, figures.peak_load_seconds]
    return [_per_center(load, station) for load in loads]


def _axis(canvas: Canvas, scale: _Scale) -> None:
    canvas.text("muted", 0, 9, "Seconds per center")
    for value in ticks(0, scale.highest, _MOST_TICKS):
        canvas.line("grid" if value else "axis", _LEFT, scale.y(value), _RIGHT, scale.y(value))
        canvas.text(
            "muted end", _LEFT - 8, scale.y(value) - (0 if value else 3), abbreviated(value)
        )


def _bars(
    canvas: Canvas,
    scale: _Scale,
    band: Sequence[StationView],
    slot: float,
    mixed: bool,
    has_value: bool,
) -> None:
    width = min(200, slot * (0.76 if mixed else 0.86))
    strip = min(_STRIP, width / 3) if has_value else 0
    width -= strip
    for column, station in enumerate(band):
        left = _LEFT + slot * (column + 0.5) - (width - strip) / 2
        stacked = 0.0
        for task in station.tasks:
            bottom = scale.y(stacked)
            stacked += _per_center(task.seconds, station)
            top = scale.y(stacked)
            if task.value_added is not None:
                style = "adds-value" if task.value_added else "adds-none"
                canvas.box(style, left - strip, top, strip, bottom - top)
            canvas.box(block_style(task), left, top, width, bottom - top, task_tooltip(task))
            top, bottom = _larger_side(top, bottom, scale.y(scale.cycle))
            lines = _timed_label(task, width - 4, int((bottom - top) // LINE_HEIGHT))
            canvas.text(f"middle on-{task.mark}", left + width / 2, (top + bottom) / 2, *lines)
        if safety := station.figures.safety_seconds:
            top = scale.y(stacked + _per_center(safety, station))
            tooltip = f"Reserve for times that vary: {number(safety)} s"
            canvas.box("safety", left, top, width, scale.y(stacked) - top, tooltip)
        if station.broken:
            canvas.box("outline", left, scale.y(stacked), width, scale.floor - scale.y(stacked))
        if mixed:
            _model_range(canvas, scale, station, left + width + min(7, slot * 0.1))


def _timed_label(task: TaskView, room: float, most_lines: int) -> list[str]:
    """The task's time follows its name, where a line is left for it."""
    lines = block_label(task, room, most_lines)
    time = f"{number(task.seconds)} s"
    fits = 0 < len(lines) < most_lines and text.width(time, FONT) <= room
    return [*lines, time] if fits else lines


def _larger_side(top: float, bottom: float, cycle_line: float) -> tuple[float, float]:
    """The part of a block for its label, which must stay off the cycle line."""
    if not top < cycle_line < bottom:
        return top, bottom
    return (top, cycle_line) if cycle_line - top > bottom - cycle_line else (cycle_line, bottom)


def _model_range(canvas: Canvas, scale: _Scale, station: StationView, x: float) -> None:
    heights = [scale.y(load) for load in _model_loads(station)]
    top = min(heights)
    bottom = max(heights)
    if bottom - top >= 1:
        canvas.line("range", x, top, x, bottom)
        for y in top, bottom:
            canvas.shape("circle", "range", cx=x, cy=y, r=2.5)


def _headings(has_value: bool) -> list[str]:
    return ["Centers", "Load, s", "Utilization", *(["Adds value, s"] if has_value else [])]


def _captions(
    canvas: Canvas, top: float, band: Sequence[StationView], slot: float, headings: Sequence[str]
) -> None:
    """Without `headings`, only every fifth station is named."""
    for row, heading in enumerate(["Station", *headings]):
        canvas.text("muted", 0, top + row * _ROW, heading)
    for column, station in enumerate(band):
        x = _LEFT + slot * (column + 0.5)
        figures = station.figures
        if not headings:
            if station.number % 5 == 0:
                canvas.text("middle", x, top, text.shorten(station.name, 4 * slot, FONT))
            continue
        style = "middle alarm" if station.broken else "middle"
        sign = "! " if station.broken else ""
        label = text.shorten(sign + station.name, slot - 6, FONT)
        canvas.text(f"{style} strong", x, top, label)
        added = sum(task.seconds for task in station.tasks if task.value_added)
        cells = [
            (number(figures.centers), abbreviated(figures.centers)),
            (number(figures.load_seconds), abbreviated(figures.load_seconds)),
            (percent(figures.utilization), f"{abbreviated(100 * figures.utilization)}%"),
            (number(added), abbreviated(added)),
        ]
        for row, (full, short) in enumerate(cells[: len(headings)], 1):
            shown = full if text.width(full, FONT) < slot - 4 else short
            canvas.text(style, x, top + row * _ROW, shown)
