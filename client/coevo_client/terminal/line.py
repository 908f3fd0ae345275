"""One generation's line: its stations, its figures and the loads of its models."""

from coevo_client.terminal.page import Column, Page
from coevo_client.viewmodel.generation import GenerationView
from coevo_client.viewmodel.plan import PlanView
from coevo_client.viewmodel.stations import ModelLoad, StationView
from coevo_client.wording import line_size, number, pace_name, percent, ranges

_MOST_MODEL_COLUMNS = 6


def show_line(page: Page, generation: GenerationView) -> None:
    stations = generation.stations
    if not stations:
        page.line("No line is built.", indent=2)
        return
    pace = pace_name(generation.request)
    page.line(
        f"{line_size(generation.figures)}, {pace} {generation.indicators.cycle_time}", indent=2
    )
    tasks = [_tasks(page, each) for each in stations]
    page.table(
        Column("Station", [each.name for each in stations]),
        Column("Done by", [page.listing(each.operators) for each in stations], "left"),
        Column(generation.indicators.centers.label, [_centers(each) for each in stations]),
        Column("Load (s)", [number(each.figures.load_seconds) for each in stations]),
        Column("Used", [percent(each.figures.utilization) for each in stations]),
        *(Column(check.heading, check.cells) for check in generation.checks),
        Column("Peak with", [page.listing(each.peak_options) for each in stations], "left"),
        Column("Tasks", [] if generation.has_positions else tasks, "left"),
        Column("Tools", [_tools(page, each) for each in stations], "left"),
    )
    line = generation.indicators
    page.line(
        f"Line efficiency {line.efficiency}, idle time {line.idle_time} a cycle, "
        f"smoothness index {line.smoothness}",
        indent=2,
    )
    if generation.value_added:
        page.line(f"{generation.value_added.label} {generation.value_added}", indent=2)
    if generation.request.balance.product_options:
        page.line(
            "Load is the mean over all units. Peak is the load of the heaviest unit.", "dim", 2
        )


def _centers(station: StationView) -> str:
    centers = str(station.figures.centers)
    if not station.unstaffed_centers:
        return centers
    return f"({station.unstaffed_centers} {station.unstaffed_word}) {centers}"


def _tasks(page: Page, station: StationView) -> str:
    labels = (f"{x.name} ({x.process})" if x.process else x.name for x in station.tasks)
    return page.listing(labels) or "-"


def _tools(page: Page, station: StationView) -> str:
    return page.listing(f"{x.name} (idle)" if x.idle else x.name for x in station.tools)


def show_automation(page: Page, plan: PlanView) -> None:
    if rows := plan.automation:
        page.heading("Tasks that need no worker")
        page.table(
            Column("Task", [each.task for each in rows], "left"),
            Column("Process", [each.process for each in rows], "left"),
            Column("In generations", [ranges(map(str, x.generations)) for x in rows], "left"),
        )


def show_model_loads(page: Page, generation: GenerationView) -> None:
    """The models of `balance`, or the variants of `portfolio` by their numbers."""
    if not generation.models:
        return
    stations = generation.stations
    loads = [each.model_loads for each in stations]
    prefix = "#" if generation.figures.variants else ""
    columns = [
        Column(prefix + model, [_load(row[index]) for row in loads])
        for index, model in enumerate(generation.models)
    ]
    page.heading(f"Seconds for one unit of each {generation.model_noun}")
    for first in range(0, len(columns), _MOST_MODEL_COLUMNS):
        page.table(
            Column("Station", [each.name for each in stations]),
            Column("Available", [number(each.available_seconds) for each in stations]),
            *columns[first : first + _MOST_MODEL_COLUMNS],
        )
    if any(load.is_over for row in loads for load in row):
        page.line("* More than the station has for one unit.", indent=2)


def _load(load: ModelLoad) -> str:
    return f"* {number(load.seconds)}" if load.is_over else number(load.seconds)
