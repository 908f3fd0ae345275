"""Today's line with its figures: the evaluator's, for a plan that changes nothing."""

from coevo import v1 as pb
from coevo_client.answers import as_response
from coevo_client.calls.asynchronous import AsyncClient
from coevo_client.errors import InvalidInput
from coevo_client.messages import copy_of, existing_stations, has_family, problem_of
from coevo_client.workbench.snapshot import EvaluatedPlan


async def evaluate_today(client: AsyncClient, request: pb.SolveRequest) -> EvaluatedPlan | None:
    """None on an empty floor, for a product family, or while faults keep it from being known."""
    if has_family(request) or not existing_stations(request):
        return None
    today = copy_of(request)
    today.ClearField("options")
    problem = problem_of(today)
    del problem.line.pins[:]
    line = pb.GenerationPlan()
    for number, station in enumerate(problem.existing_line.stations, 1):
        line.stations.add(
            id=str(number),
            centers=station.centers,
            tasks=station.tasks,
            processes=station.processes,
        )
    if today.HasField("reconfiguration"):
        if not problem.generations:
            return None
        generation = _as_generation(problem)
        del problem.generations[:]
        problem.generations.append(generation)
    try:
        answer = await client.evaluate(today, pb.Plan(generations=[line]))
    except InvalidInput:
        return None
    for violation in answer.violations:
        violation.ClearField("generation")
    return EvaluatedPlan(today, as_response(answer), violations=answer.violations)


def _as_generation(problem: pb.Reconfiguration) -> pb.Generation:
    """Today's volume and hours are those of the first generation unless the request says more."""
    existing = problem.existing_line
    first = problem.generations[0]
    today = pb.Generation(
        name="Today",
        tasks=[task for station in existing.stations for task in station.tasks],
        volume=existing.volume or first.volume,
        wage_per_hour=first.wage_per_hour,
        years=first.years if first.HasField("years") else None,
        efficiency=first.efficiency if first.HasField("efficiency") else None,
    )
    if seconds := existing.production_seconds or first.production_seconds:
        today.production_seconds = seconds
    else:
        today.shift_plans.extend(first.shift_plans[:1] or [x.id for x in problem.shift_plans[:1]])
    without_time = {task.id for task in problem.tasks if not task.HasField("seconds")}
    for task in without_time.intersection(today.tasks, first.task_seconds):
        today.task_seconds[task] = first.task_seconds[task]
    return today
