"""The server's limits on a request. They are counts, so checking them is no heavy work."""

import math
from collections.abc import Iterator

from coevo import v1 as pb
from coevo_server.settings import Limits, variable


def _sizes(request: pb.SolveRequest) -> Iterator[tuple[str, float, str, str]]:
    """Each limited quantity: its field, its size, its unit and the setting that limits it."""
    seconds = request.options.time_limit_seconds
    if math.isfinite(seconds):
        yield "options.time_limit_seconds", seconds, "seconds", "max_time_seconds"
    name = request.WhichOneof("problem")
    if name is None:
        return
    problem = getattr(request, name)
    if hasattr(problem, "tasks"):
        yield f"{name}.tasks", len(problem.tasks), "tasks", "max_tasks"
    if hasattr(problem, "family"):
        field, modules = f"{name}.family.modules", problem.family.modules
        yield field, len(modules), "modules", "max_tasks"
        yield field, sum(len(module.instances) for module in modules), "instances", "max_instances"
    markets = [(name, problem)]
    if hasattr(problem, "generations"):
        yield f"{name}.generations", len(problem.generations), "generations", "max_generations"
        if name == "coevolution":
            markets = [(f"{name}.generations[{i}]", g) for i, g in enumerate(problem.generations)]
    for place, market in markets:
        if hasattr(market, "survey"):
            count = len(market.survey.respondents)
            yield f"{place}.survey.respondents", count, "respondents", "max_respondents"


def exceeded(request: pb.SolveRequest, limits: Limits) -> list[pb.Fault]:
    return [
        pb.Fault(
            code="LIMIT_EXCEEDED",
            field=field,
            value=f"{size:.15g}",
            message=f"this server takes at most {most:,.15g} {unit} ({variable(setting)})",
        )
        for field, size, unit, setting in _sizes(request)
        if size > (most := getattr(limits, setting))
    ]
