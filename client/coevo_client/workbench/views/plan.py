"""The view model of the plan on view, and its status."""

from coevo import v1 as pb
from coevo_client.messages import copy_of
from coevo_client.viewmodel.plan import PlanView
from coevo_client.workbench.snapshot import EvaluatedPlan, Snapshot
from coevo_client.workbench.views.parts import NO_FIGURE, Json


def displayed_plan(snapshot: Snapshot) -> PlanView | None:
    """None until there is a plan."""
    if snapshot.evaluation is None or snapshot.decisions is None:
        return None
    if not snapshot.costed:
        lines = map(
            _with_last_times, snapshot.decisions.generations, snapshot.evaluation.plan.generations
        )
        return PlanView(snapshot.request, pb.SolveResponse(plan=pb.Plan(generations=lines)))
    return plan_view(snapshot.plan) if snapshot.plan else None


def plan_view(plan: EvaluatedPlan) -> PlanView:
    return PlanView(plan.request, plan.response, plan.violations)


def status_view(plan: PlanView) -> Json:
    return {
        "value": str(plan.objective) if plan.response.HasField("objective") else NO_FIGURE,
        "status": plan.status,
        "tone": plan.tone if plan.response.status else "failed",
    }


def _with_last_times(decided: pb.GenerationPlan, last: pb.GenerationPlan) -> pb.GenerationPlan:
    """An edit that has no figures yet is drawn with the task times of its `last` evaluation."""
    times = {
        task: time
        for station in last.stations
        for task, time in zip(station.tasks, station.task_seconds, strict=True)
    }
    line = copy_of(decided)
    line.cycle_seconds = last.cycle_seconds
    line.parent = last.parent
    line.probability = last.probability
    for station in line.stations:
        station.task_seconds.extend(times.get(task, 0.0) for task in station.tasks)
        station.load_seconds = sum(station.task_seconds)
        station.staffed_centers = station.centers
        station.idle_resources.extend(station.resources)
        line.line.centers += station.centers
    return line
