"""The size of a request: the server's limits on it, and the work of reading it.

Both are found by counting, so neither is heavy work itself.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from coevo import v1 as pb
from coevo_server.common.settings import Limits, variable

# Each of these is one unit of work: a second or two to read and to build a first plan for.
_BYTES_PER_UNIT = 2**20
_TASKS_PER_UNIT = 25_000
_PART_WORTHS_PER_UNIT = 5_000_000


class _Size(NamedTuple):
    field: str
    amount: float
    unit: str
    # The name of the setting that limits it.
    limit: str


def limit_faults(request: pb.SolveRequest, limits: Limits) -> list[pb.Fault]:
    """A fault for each limit that the request is past."""
    faults = []
    for size in _sizes(request):
        most = getattr(limits, size.limit)
        if size.amount > most:
            text = f"this server takes at most {most:,.15g} {size.unit} ({variable(size.limit)})"
            value = f"{size.amount:.15g}"
            faults.append(
                pb.Fault(code="LIMIT_EXCEEDED", field=size.field, value=value, message=text)
            )
    return faults


def setup_work(request: pb.SolveRequest, size_bytes: int) -> float:
    """An estimate of the work that no time limit interrupts, in the units above."""
    name = request.WhichOneof("problem")
    if name is None:
        return 0.0
    problem = getattr(request, name)
    owners = [problem, *getattr(problem, "generations", ())]
    tasks = sum(len(getattr(owner, "tasks", ())) for owner in owners)
    part_worths = 0
    for survey in _surveys(name, problem).values():
        columns = _instances(problem.family) + len(survey.interactions)
        part_worths += len(survey.respondents) * max(1, survey.choice.draws) * columns
    return (
        size_bytes / _BYTES_PER_UNIT + tasks / _TASKS_PER_UNIT + part_worths / _PART_WORTHS_PER_UNIT
    )


def _sizes(request: pb.SolveRequest) -> Iterator[_Size]:
    seconds = request.options.time_limit_seconds
    if math.isfinite(seconds):
        yield _Size("options.time_limit_seconds", seconds, "seconds", "max_time_seconds")
    name = request.WhichOneof("problem")
    if name is None:
        return
    problem = getattr(request, name)
    if hasattr(problem, "tasks"):
        yield _Size(f"{name}.tasks", len(problem.tasks), "tasks", "max_tasks")
    if hasattr(problem, "family"):
        field = f"{name}.family.modules"
        yield _Size(field, len(problem.family.modules), "modules", "max_tasks")
        yield _Size(field, _instances(problem.family), "instances", "max_instances")
    if hasattr(problem, "generations"):
        count = len(problem.generations)
        yield _Size(f"{name}.generations", count, "generations", "max_generations")
    for path, survey in _surveys(name, problem).items():
        count = len(survey.respondents)
        yield _Size(f"{path}.respondents", count, "respondents", "max_respondents")


def _instances(family: pb.Family) -> int:
    return sum(len(module.instances) for module in family.modules)


def _surveys(name: str, problem: Any) -> dict[str, pb.Survey]:
    """The surveys of a problem and of its generations, by their paths."""
    owners = {name: problem}
    for index, generation in enumerate(getattr(problem, "generations", ())):
        owners[f"{name}.generations[{index}]"] = generation
    return {
        f"{path}.survey": owner.survey for path, owner in owners.items() if hasattr(owner, "survey")
    }
