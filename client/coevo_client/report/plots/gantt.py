"""A station's Gantt chart: a row for each position in use, with its tasks and its waiting."""

from collections.abc import Sequence

from coevo_client.report import text
from coevo_client.report.labels import block_label, block_style, task_tooltip
from coevo_client.report.plots.canvas import FONT, LINE_HEIGHT, WIDTH, Canvas, abbreviated, ticks
from coevo_client.viewmodel.generation import GenerationView
from coevo_client.viewmodel.schedule import PositionView
from coevo_client.viewmodel.stations import StationView
from coevo_client.wording import seconds

_LEFT = 110
_RIGHT = WIDTH - 120
_HEAD = 40
_ROW = 42
_BAR = 32
# The strip under a block that says whether its task adds value.
_STRIP = 5


def height(station: StationView) -> int:
    return _HEAD + _ROW * max(1, len(station.used_positions))


def draw(generation: GenerationView, stations: Sequence[StationView]) -> list[Canvas]:
    """One chart for each of `stations`, on the scale of the whole line."""
    cycle = generation.figures.cycle_seconds
    longest = max(cycle, generation.indicators.slowest_station.value) or 1
    return [_chart(station, generation, longest) for station in stations]


def _chart(station: StationView, generation: GenerationView, longest: float) -> Canvas:
    canvas = Canvas(f"Gantt chart of station {station.name}", height(station))
    scale = (_RIGHT - _LEFT) / longest
    title = f"Station {station.name}"
    if station.broken:
        title = f"! {title}, {station.overload}" if station.overload else f"! {title}"
    canvas.text("alarm" if station.broken else "strong", 0, 9, text.shorten(title, 480, FONT))
    for value in ticks(0, longest, 10):
        x = _LEFT + scale * value
        canvas.line("grid" if value else "axis", x, _HEAD - 5, x, canvas.bottom - 4)
        canvas.text("muted middle", x, _HEAD - 13, abbreviated(value))
    for row, position in enumerate(station.used_positions):
        _row(canvas, position, _HEAD + row * _ROW, scale)
    pace = generation.indicators.cycle_time
    x = _LEFT + scale * pace.value
    canvas.line("cycle", x, _HEAD - 5, x, canvas.bottom - 4)
    canvas.text("strong end", WIDTH, 9, f"{pace.label} {pace}")
    return canvas


def _row(canvas: Canvas, position: PositionView, top: float, scale: float) -> None:
    middle = top + _BAR / 2
    canvas.text("", 0, middle, *text.wrap(position.name, _LEFT - 8, FONT, 2))
    for step in position.steps:
        left = _LEFT + scale * step.start
        width = scale * (step.end - step.start)
        if step.wait:
            tooltip = f"Waits {seconds(step.wait)} for {step.waits_for}"
            length = scale * step.wait
            canvas.box("waiting", left - length, top + _BAR / 4, length, _BAR / 2, tooltip)
        if step.task.value_added is not None:
            style = "adds-value" if step.task.value_added else "adds-none"
            canvas.box(style, left, top + _BAR, width, _STRIP)
        canvas.box(block_style(step.task), left, top, width, _BAR, task_tooltip(step.task))
        lines = block_label(step.task, width - 4, _BAR // LINE_HEIGHT)
        canvas.text(f"middle on-{step.task.mark}", left + width / 2, middle, *lines)
    totals = [f"Works {seconds(position.busy_seconds)}"]
    if position.waiting_seconds:
        totals.append(f"Waits {seconds(position.waiting_seconds)}")
    canvas.text("muted end", WIDTH, middle, *totals)
