"""One generation's line: its stations, its figures and the loads of its models."""

from coevo import v1 as pb
from coevo_client.terminal.page import Column, Page
from coevo_client.wording import Names, count, number, percent

_MOST_MODEL_COLUMNS = 6


def size(generation: pb.GenerationPlan) -> str:
    centers = sum(station.centers for station in generation.stations)
    return f"{count(centers, 'center')} at {count(len(generation.stations), 'station')}"


def show_line(page: Page, generation: pb.GenerationPlan, names: Names) -> None:
    stations, figures = generation.stations, generation.line
    if not stations:
        page.line("No line is built.", indent=2)
        return
    page.line(f"{size(generation)}, cycle time {number(generation.cycle_seconds, 4)} s", indent=2)
    page.table(
        _station_numbers(generation),
        Column("Centers", [_centers(each) for each in stations]),
        Column("Load (s)", [number(each.load_seconds) for each in stations]),
        Column("Used", [percent(each.utilization) for each in stations]),
        Column("Tasks", [page.listing(map(names.task, s.tasks)) or "-" for s in stations], "left"),
        Column("Tools", [page.listing(map(names.resource, s.resources)) for s in stations], "left"),
    )
    page.line(
        f"Line efficiency {percent(figures.efficiency)}, idle time {number(figures.idle_seconds)} s"
        f" a cycle, smoothness index {number(figures.smoothness_seconds)} s",
        indent=2,
    )


def show_model_loads(page: Page, generation: pb.GenerationPlan, names: Names) -> None:
    """The models of `balance`, or the variants of `portfolio` by their numbers."""
    stations = generation.stations
    models = [load.model for load in stations[0].model_loads] if stations else []
    if len(models) < 2:
        return
    page.heading(f"Seconds for one unit of each {'variant' if generation.variants else 'model'}")
    room = [station.centers * generation.cycle_seconds for station in stations]
    loads = [[load.load_seconds for load in station.model_loads] for station in stations]
    cells = [
        [("* " if load > limit * (1 + 1e-9) else "") + number(load) for load in row]
        for row, limit in zip(loads, room, strict=True)
    ]
    labels = [f"#{model}" if generation.variants else names.model(model) for model in models]
    for first in range(0, len(models), _MOST_MODEL_COLUMNS):
        shown = range(first, min(first + _MOST_MODEL_COLUMNS, len(models)))
        page.table(
            _station_numbers(generation),
            Column("Available", [number(limit) for limit in room]),
            *(Column(labels[model], [row[model] for row in cells]) for model in shown),
        )
    if any(cell.startswith("*") for row in cells for cell in row):
        page.line("* More than the station has for one unit.", indent=2)


def _station_numbers(generation: pb.GenerationPlan) -> Column:
    return Column("Station", [str(i + 1) for i in range(len(generation.stations))])


def _centers(station: pb.Station) -> str:
    idle = station.centers - station.staffed_centers
    return f"({idle} idle) {station.centers}" if idle else str(station.centers)
