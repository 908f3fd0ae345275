"""The hours that a generation works, and those that it could work."""

import math
from dataclasses import dataclass

from coevo import v1 as pb
from coevo_client.messages import problem_of
from coevo_client.wording import count, hours, number

_SECONDS_AN_HOUR = 3600
_DEFAULT_OVERTIME_STEP = 0.25
# Hours are rounded to this many decimals, so that 3 steps of 0.1 are 0.3.
_DECIMALS = 9


def allowed_shift_plans(request: pb.SolveRequest, generation: int) -> dict[str, pb.ShiftPlan]:
    """By id. Empty where the generation, from 1, has a fixed production time."""
    problem = problem_of(request)
    plans = {each.id: each for each in getattr(problem, "shift_plans", [])}
    if not plans or generation > len(problem.generations):
        return {}
    given = problem.generations[generation - 1]
    if given.HasField("production_seconds"):
        return {}
    return {id_: plans[id_] for id_ in given.shift_plans or plans if id_ in plans}


def overtime_choices(plan: pb.ShiftPlan) -> list[float]:
    """In hours a shift, from none to the most."""
    step = plan.overtime_step_hours or _DEFAULT_OVERTIME_STEP
    most = math.floor(round(plan.max_overtime_hours / step, _DECIMALS))
    return [round(steps * step, _DECIMALS) for steps in range(most + 1)]


@dataclass(frozen=True)
class Hours:
    """One generation's working time. `str` gives it as a phrase."""

    # None where the request fixes the production time.
    shift_plan: pb.ShiftPlan | None
    overtime: float
    # Of the whole generation.
    working_hours: float
    years: float

    def __str__(self) -> str:
        plan = self.shift_plan
        if plan is None:
            return f"{number(self.working_hours, 1)} h in {count(self.years, 'year')}"
        overtime = f"{hours(self.overtime)} of overtime a shift" if self.overtime else "no overtime"
        return (
            f"{count(plan.shifts, 'shift')} of {hours(plan.hours_per_shift)} on "
            f"{count(plan.days_per_year, 'day')} a year, with {overtime}"
        )

    @property
    def short(self) -> str:
        """For a table: the shifts and their length, and then any overtime."""
        plan = self.shift_plan
        if plan is None:
            return f"{number(self.working_hours, 0)} h"
        shifts = f"{plan.shifts} \N{MULTIPLICATION SIGN} {hours(plan.hours_per_shift)}"
        return f"{shifts} +{hours(self.overtime)}" if self.overtime else shifts


def hours_of(request: pb.SolveRequest, generation: int, figures: pb.GenerationPlan) -> Hours | None:
    """None for a problem without generations."""
    problem = problem_of(request)
    if generation > len(getattr(problem, "generations", [])):
        return None
    given = problem.generations[generation - 1]
    worked = (each for each in problem.shift_plans if each.id == figures.shift_plan)
    return Hours(
        shift_plan=next(worked, None),
        overtime=figures.overtime_hours,
        working_hours=(figures.working_seconds or given.production_seconds) / _SECONDS_AN_HOUR,
        years=given.years if given.HasField("years") else 1,
    )
