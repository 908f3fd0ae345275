"""The stations and tasks of a Yamazumi chart."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from coevo import v1 as pb
from coevo_client import wording
from coevo_client.workbench import pins
from coevo_client.workbench.problem import (
    has_generations,
)
from coevo_client.workbench.views.breaches import exceeded_limits
from coevo_client.workbench.views.parts import Json, seconds

_MOST_CHECKS = 3


@dataclass
class Marks:
    """What a chart shows beside the figures."""

    # Task id to its mark and a note on it.
    tasks: dict[str, tuple[str, str]] = field(default_factory=dict)
    changes: Sequence[pb.Change] = ()
    violations: Sequence[pb.Violation] = ()
    pinned: pins.Pinned = field(default_factory=pins.Pinned)


def chart_view(
    request: pb.SolveRequest,
    line: pb.GenerationPlan,
    generation: int,
    marks: Marks,
    names: wording.Names,
) -> Json:
    opened = {each.id for each in marks.changes if each.action == pb.ACTION_OPEN}
    retooled = {(x.to_station, x.id) for x in marks.changes if x.subject == pb.SUBJECT_RESOURCE}
    staffing, stations = wording.Staffing(request, names), []
    for number, station in enumerate(line.stations, 1):
        broken = [each for each in marks.violations if each.station == number]
        loads = [each.load_seconds for each in station.model_loads]
        resources = [
            {
                "id": id_,
                "label": names.resource(id_),
                "idle": id_ in station.idle_resources,
                "changed": (number, id_) in retooled,
            }
            for id_ in station.resources
        ]
        stations.append(
            {
                "number": number,
                "label": (label := wording.station_label(station, number)),
                "centers": station.centers,
                "staffed": station.staffed_centers,
                "load": station.load_seconds,
                "safety": station.safety_seconds,
                "utilization": station.utilization or (None if station.load_seconds else 0),
                "model_loads": [min(loads), max(loads)] if len(loads) > 1 else [],
                "opened": label in opened,
                "broken": bool(broken),
                "pinned": label in marks.pinned.stations,
                "facts": _station_facts(station, broken, names),
                "resources": resources,
                "tasks": _tasks(station, marks, names, staffing),
            }
        )
    return {
        "title": names.generation(generation) if has_generations(request) else "The line",
        "takt": line.cycle_seconds,
        "takt_text": f"{wording.number(line.cycle_seconds, 1)} s",
        "stations": stations,
        "checks": [
            {"label": label, "cells": cells}
            for label, cells in wording.station_checks(request, line, names)[:_MOST_CHECKS]
        ],
    }


def _tasks(
    station: pb.Station, marks: Marks, names: wording.Names, staffing: wording.Staffing
) -> list[Json]:
    tasks = []
    for task, time in zip(station.tasks, station.task_seconds, strict=True):
        mark, note = marks.tasks.get(task, ("kept", ""))
        tasks.append(
            {
                "id": task,
                "name": names.task(task),
                "seconds": time,
                "mark": mark,
                "note": note,
                "automatic": task in station.automatic_tasks,
                "pinned": task in marks.pinned.tasks,
                "way": staffing.process(station, task),
                "process": station.processes.get(task, ""),
            }
        )
    return tasks


def _station_facts(
    station: pb.Station, violations: Sequence[pb.Violation], names: wording.Names
) -> list[Json]:
    exceeded = exceeded_limits(station, violations)
    found = [
        (
            names.limit(x.id),
            f"{wording.number(x.used)} of {wording.number(x.max)}",
            x.id in exceeded,
        )
        for x in station.limits
    ]
    if station.HasField("on_time_probability"):
        found.append(("Ends on time", wording.percent(station.on_time_probability), False))
    for load in station.model_loads if len(station.model_loads) > 1 else ():
        name = names.model(load.model)
        found.append(
            (
                f"Load of variant {name}" if name.isdigit() else f"Load of {name}",
                seconds(load.load_seconds),
                False,
            )
        )
    return [{"label": label, "value": value, "broken": broken} for label, value, broken in found]
