"""Accessors for the messages: what the five problems share, and what older plans leave unset."""

from collections.abc import Sequence
from typing import Any, TypeVar

from google.protobuf.message import Message

from coevo import v1 as pb

M = TypeVar("M", bound=Message)


def copy_of(message: M) -> M:
    """A deep copy."""
    copy = type(message)()
    copy.CopyFrom(message)
    return copy


def kind_of(request: pb.SolveRequest) -> str:
    """The name of the request's problem. An empty request counts as a reconfiguration."""
    return request.WhichOneof("problem") or "reconfiguration"


def problem_of(request: pb.SolveRequest) -> Any:
    """The message of the request's problem, whichever of the five it is."""
    return getattr(request, kind_of(request))


def has_family(request: pb.SolveRequest) -> bool:
    """Whether the problem chooses variants from modules."""
    return hasattr(problem_of(request), "family")


def has_generations(request: pb.SolveRequest) -> bool:
    return hasattr(problem_of(request), "generations")


def earns(request: pb.SolveRequest) -> bool:
    """Whether the problem sells to a surveyed market, so that its objective is a profit."""
    return kind_of(request) in ("design", "coevolution")


def tasks_of(request: pb.SolveRequest) -> list[Any]:
    """The tasks or, in a problem with a family, its modules."""
    problem = problem_of(request)
    return list(problem.family.modules if has_family(request) else problem.tasks)


def mean_times(balance: pb.Balance) -> list[float]:
    """Each task's time for one unit. Models and options count by their shares."""
    whole = sum(model.share for model in balance.models)

    rates = {each.id: each.take_rate for each in balance.product_options}

    def mean(task: pb.Task) -> float:
        if whole > 0:
            times = (x.share * x.task_seconds.get(task.id, task.seconds) for x in balance.models)
            return sum(times) / whole
        return min((process.seconds for process in task.processes), default=task.seconds)

    return [mean(task) * rates.get(task.option, 1.0) for task in balance.tasks]


def existing_stations(request: pb.SolveRequest) -> int:
    """How many stations today's line has. 0 on an empty floor."""
    problem = problem_of(request)
    return len(problem.existing_line.stations) if hasattr(problem, "existing_line") else 0


def pins_of(request: pb.SolveRequest) -> list[pb.Pin]:
    return list(problem_of(request).line.pins)


def pins_behind(request: pb.SolveRequest, response: pb.SolveResponse) -> Sequence[pb.Pin]:
    """The pins that a response's status depends on. An older server's response repeats none."""
    return response.pins or pins_of(request)


def cost_of(answer: pb.SolveResponse | pb.EvaluateResponse) -> float:
    """The objective as something to minimize."""
    return -answer.objective if answer.sense == pb.SENSE_MAXIMIZE else answer.objective


def station_label(station: pb.Station, number: int) -> str:
    """A station keeps its label when another is put in before it."""
    return station.id or str(number)


def stations_by_task(line: pb.GenerationPlan) -> dict[str, int]:
    """Each task's station, by its place in the line, from 1."""
    return {task: number for number, each in enumerate(line.stations, 1) for task in each.tasks}


def source_of(change: pb.Change) -> str:
    """The label of the station that a change takes something from, or empty."""
    return change.from_station_id or str(change.from_station or "")


def target_of(change: pb.Change) -> str:
    """The label of the station that a change brings something to, or empty."""
    return change.to_station_id or str(change.to_station or "")


def moved_tasks(generation: pb.GenerationPlan) -> int:
    """Plans that were saved without `task_moves` still list each move."""
    moves = (each for each in generation.changes if each.action == pb.ACTION_MOVE)
    return sum(each.subject == pb.SUBJECT_TASK for each in moves)
