"""The plan that costs nearly the same as the best one and spends less now, beside the best."""

from typing import NamedTuple

from coevo import v1 as pb
from coevo_client.viewmodel.figures import Figure, Row, paired
from coevo_client.viewmodel.generation import GenerationView
from coevo_client.viewmodel.plan import PlanView

TITLE = "The alternative that spends less now"


class Alternative(NamedTuple):
    first: GenerationView
    # Its figures, each with the best plan's as `other`.
    rows: list[Row]


def alternative_of(plan: PlanView) -> Alternative | None:
    """None unless the search found one."""
    found = plan.response.least_outlay
    if plan.violations or not found.plan.generations or not plan.generations:
        return None
    other = PlanView(plan.request, pb.SolveResponse(plan=found.plan, objective=found.objective))
    return Alternative(other.generations[0], paired(_figures(other), _figures(plan)))


def _figures(plan: PlanView) -> list[Figure]:
    first = plan.generations[0]
    shown = first.indicators
    figures = [shown.outlay.labeled("Outlay now"), plan.objective]
    figures += [shown.stations, shown.centers, shown.people]
    if first.figures.shift_plan:
        figures += [shown.shifts, shown.overtime]
    return [*figures, shown.unit_cost, shown.tasks_moved, shown.downtime]
