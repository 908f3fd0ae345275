"""The stations of a line with positions, as Gantt charts of characters."""

from coevo_client.terminal.page import Column, Page
from coevo_client.viewmodel.generation import GenerationView
from coevo_client.viewmodel.schedule import PositionView
from coevo_client.wording import listing, number, seconds

_CHART_SHARE = 0.27  # Of the terminal's width.
# For the steps in turn, for waiting, and for the end of the cycle.
_MARKS = "\N{FULL BLOCK}\N{MEDIUM SHADE}\N{MIDDLE DOT}|"
_ASCII_MARKS = "#=.|"


def show_schedules(page: Page, generation: GenerationView) -> None:
    """A row for each position in use. A line without positions shows nothing."""
    rows = [(station, each) for station in generation.stations for each in station.used_positions]
    if not rows:
        return
    marks = _ASCII_MARKS if page.ascii_only else _MARKS
    pace = generation.indicators.cycle_time
    longest = max(pace.value, generation.indicators.slowest_station.value) or 1
    scale = int(_CHART_SHARE * page.width) / longest
    charts = [_chart(each, pace.value, scale, marks) for _, each in rows]
    names = [x.name if each is x.used_positions[0] else "" for x, each in rows]
    page.heading("Who does what, and when")
    page.table(
        Column("Station", names),
        Column("Position", [each.name for _, each in rows], "left", whole=True),
        Column("Time", charts, "left", whole=True),
        Column("Ends (s)", [number(each.end) for _, each in rows]),
        Column("Steps", [page.listing(_steps(each)) for _, each in rows], "left"),
    )
    legend = f"{marks[:2]} tasks, {marks[2]} waiting, {marks[3]} {pace.label.lower()} {pace}"
    page.line(legend, "dim", indent=2)


def _chart(position: PositionView, cycle: float, scale: float, marks: str) -> str:
    """`scale` is in characters a second."""
    chart = ""
    for index, step in enumerate(position.steps):
        chart = chart.ljust(round(scale * step.start), marks[2])
        chart = chart.ljust(round(scale * step.end), marks[index % 2])
    end = round(scale * cycle)
    return chart[:end].ljust(end) + marks[3] + chart[end:]


def _steps(position: PositionView) -> list[str]:
    words = []
    for step in position.steps:
        if step.wait:
            words.append(f"[wait {seconds(step.wait)}]")
        remarks = [step.task.process] if step.task.process else []
        if step.shared_with:
            remarks.append(f"with {listing(step.shared_with)}")
        words.append(f"{step.task.name} ({', '.join(remarks)})" if remarks else step.task.name)
    return words
