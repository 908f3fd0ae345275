"""The stations and tasks of a Yamazumi chart."""

from collections.abc import Callable

from coevo_client import wording
from coevo_client.viewmodel.generation import GenerationView
from coevo_client.viewmodel.schedule import PositionView
from coevo_client.viewmodel.stations import StationView, TaskView
from coevo_client.workbench.pins import Pinned
from coevo_client.workbench.views.parts import Json

_MOST_CHECKS = 3


def chart_view(
    generation: GenerationView,
    annotate: Callable[[TaskView], Json],
    pinned: Pinned,
    marks_changes: bool = True,
) -> Json:
    """`annotate` gives a task's `mark`, its `note`, and whatever else the tab sends with it."""
    takt = generation.figures.cycle_seconds
    stations = []
    for station in generation.stations:
        view = _station(station, marks_changes)
        view["pinned"] = station.label in pinned.stations
        view["facts"] = _facts(station, generation)
        view["tasks"] = [_task(task, station, pinned) | annotate(task) for task in station.tasks]
        stations.append(view)
    return {
        "title": generation.title or "The line",
        "takt": takt,
        "takt_label": generation.indicators.cycle_time.label,
        "takt_text": f"{wording.number(takt, 1)} s",
        "has_positions": generation.has_positions,
        "stations": stations,
        "checks": [
            {"label": wording.sentence_case(x.heading.removeprefix("Units ")), "cells": x.cells}
            for x in generation.checks[:_MOST_CHECKS]
        ],
    }


def _station(station: StationView, marks_changes: bool) -> Json:
    figures = station.figures
    loads = [each.seconds for each in station.model_loads]
    lacks_utilization = figures.load_seconds and not figures.utilization
    return {
        "number": station.number,
        "label": station.name,
        "centers": figures.centers,
        "staffed": figures.staffed_centers,
        "load": figures.load_seconds,
        "safety": figures.safety_seconds,
        "utilization": None if lacks_utilization else figures.utilization,
        "model_loads": [min(loads), max(loads)] if len(loads) > 1 else [],
        "peak": figures.peak_load_seconds,
        "lanes": [_lane(each) for each in station.positions],
        "opened": marks_changes and station.opened,
        "broken": station.broken,
        "overload": station.overload,
        "resources": [
            {"id": x.id, "label": x.name, "idle": x.idle, "changed": marks_changes and x.change > 0}
            for x in station.resources
        ],
    }


def _lane(position: PositionView) -> Json:
    return {
        "id": position.id,
        "name": position.name,
        "automatic": position.automatic,
        "busy": position.busy_seconds,
        "steps": [
            {
                "task": step.task.id,
                "start": step.start,
                "end": step.end,
                "wait": step.wait,
                "waits_for": step.waits_for,
                "shared": bool(step.shared_with),
            }
            for step in position.steps
        ],
    }


def _task(task: TaskView, station: StationView, pinned: Pinned) -> Json:
    return {
        "id": task.id,
        "name": task.name,
        "seconds": task.seconds,
        "automatic": task.automatic,
        "value_added": task.value_added,
        "option": task.option,
        "pinned": task.id in pinned.tasks,
        "process_name": task.process,
        "process": station.figures.processes.get(task.id, ""),
    }


def _facts(station: StationView, generation: GenerationView) -> list[Json]:
    facts = []
    for limit in station.limits:
        use = f"{wording.number(limit.figures.used)} of {wording.number(limit.figures.max)}"
        facts.append(_fact(limit.name, use, limit.exceeded))
    if station.figures.HasField("on_time_probability"):
        facts.append(_fact("Ends on time", wording.percent(station.figures.on_time_probability)))
    if station.figures.HasField("peak_load_seconds"):
        options = wording.listing(station.peak_options)
        label = f"Peak, with {options}" if options else "Peak"
        facts.append(_fact(label, wording.seconds(station.figures.peak_load_seconds)))
        over = wording.percent(station.figures.over_cycle_share)
        facts.append(_fact(f"Units over {station.pace_name}", over))
    prefix = "Load of variant" if generation.figures.variants else "Load of"
    for model, load in zip(generation.models, station.model_loads, strict=False):
        facts.append(_fact(f"{prefix} {model}", wording.seconds(load.seconds)))
    return facts


def _fact(label: str, value: str, broken: bool = False) -> Json:
    return {"label": label, "value": value, "broken": broken}
