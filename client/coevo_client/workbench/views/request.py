"""The request itself: its overview, and the figures that "What if" can change."""

from typing import Any

from coevo import v1 as pb
from coevo_client import wording
from coevo_client.messages import existing_stations, has_family, problem_of, tasks_of
from coevo_client.wording import seconds
from coevo_client.workbench.assumptions import assumptions_of
from coevo_client.workbench.views.parts import Json, facts

_MOST_ROWS = 300


def overview_view(request: pb.SolveRequest, names: wording.Names) -> Json:
    """What a request holds, shown while it has no plan."""
    problem = problem_of(request)
    tasks = tasks_of(request)
    counts = {
        "Modules" if has_family(request) else "Tasks": len(tasks),
        "Precedence links": sum(len(task.after) for task in tasks),
        "Generations": len(getattr(problem, "generations", ())),
        "Models": len(getattr(problem, "models", ())),
        "Resources": len(getattr(problem, "resources", ())),
        "Stations today": existing_stations(request),
        "Centers": getattr(problem, "centers", 0),
    }
    shown = {label: wording.number(value) for label, value in counts.items() if value}
    if takt := getattr(problem, "cycle_seconds", 0):
        shown["Takt"] = seconds(takt)
    return {
        "facts": facts(shown),
        "headings": ["Module", "Instances", "After"]
        if has_family(request)
        else ["Task", "Time", "After"],
        "rows": [
            [
                names.task(task.id),
                _times_or_instances(task, names),
                wording.listing(map(names.task, task.after)),
            ]
            for task in tasks[:_MOST_ROWS]
        ],
        "more": max(0, len(tasks) - _MOST_ROWS),
    }


def _times_or_instances(task: Any, names: wording.Names) -> str:
    if isinstance(task, pb.Module):
        return wording.listing(names.instance(each.id) for each in task.instances)
    if task.processes:
        times = (f"{seconds(x.seconds)} ({names.process(task.id, x.id)})" for x in task.processes)
        return wording.listing(times, 4)
    return seconds(task.seconds) if task.HasField("seconds") else "varies"


def assumptions_view(request: pb.SolveRequest, names: wording.Names) -> Json:
    """The fields of the "What if" form, grouped by generation."""
    grouped: dict[int, dict[str, Json]] = {}
    for path, each in assumptions_of(request).items():
        label = each.field.caption
        shown = {"label": label, "empty": each.field.empty, "whole": each.whole}
        grouped.setdefault(each.generation, {})[label] = {"path": path, "value": each.value} | shown
    throughout = grouped.pop(0)
    headings = list(dict.fromkeys(label for entries in grouped.values() for label in entries))
    return {
        "throughout": list(throughout.values()),
        "headings": headings,
        "generations": [
            {"name": names.branch(number), "assumptions": [entries.get(x) for x in headings]}
            for number, entries in grouped.items()
        ],
    }
