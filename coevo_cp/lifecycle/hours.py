"""A generation's working time: the shift plans and overtime that it may work, and their prices."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from coevo import v1 as pb
from coevo_cp.lifecycle.horizon import AnyGeneration, years_of
from coevo_cp.line.line import Hours

SECONDS_AN_HOUR = 3600
_USUAL_STEP_HOURS = 0.25
_USUAL_OVERTIME_FACTOR = 1.5
# Hours that differ by less are the same, as 3 x 0.1 and 0.3 are.
HOURS_TOLERANCE = 1e-9


@dataclass(frozen=True)
class WorkingTime:
    """What some hours give and cost over a whole generation. Money is as paid."""

    hours: Hours
    shifts: int
    seconds: float
    # The part of `seconds` in which good units are made.
    net_seconds: float
    # Wages for one staffed center, and the shift plan's own cost.
    labor: float
    overhead: float


def overtime_step(plan: pb.ShiftPlan) -> float:
    """In hours."""
    return plan.overtime_step_hours if plan.HasField("overtime_step_hours") else _USUAL_STEP_HOURS


def overtime_steps(plan: pb.ShiftPlan) -> int:
    """The most steps of overtime that a shift may have."""
    return math.floor((plan.max_overtime_hours + HOURS_TOLERANCE) / overtime_step(plan))


def efficiency_of(message: AnyGeneration | pb.Design) -> float:
    return message.efficiency if message.HasField("efficiency") else 1.0


@dataclass(frozen=True, eq=False)
class Calendar:
    """One generation's choice of hours. With `production_seconds` there is only one."""

    generation: AnyGeneration
    # All of the request's, by id.
    shift_plans: dict[str, pb.ShiftPlan]
    # Set where the choice has been made.
    fixed: Hours | None = None

    @cached_property
    def allowed(self) -> list[str]:
        """The ids of the shift plans that it may use."""
        if self.generation.HasField("production_seconds"):
            return []
        return list(self.generation.shift_plans or self.shift_plans)

    @cached_property
    def plain(self) -> WorkingTime:
        """The first shift plan without overtime, whatever is chosen."""
        return self.at(Hours())

    @cached_property
    def options(self) -> list[WorkingTime]:
        """Every choice: the shift plans in order, each with rising overtime."""
        if self.fixed is not None:
            return [self.at(self.fixed)]
        choices = [
            Hours(id_, round(steps * overtime_step(self.shift_plans[id_]), 9))
            for id_ in self.allowed
            for steps in range(overtime_steps(self.shift_plans[id_]) + 1)
        ]
        return [self.at(hours) for hours in choices or [Hours()]]

    def fixed_to(self, hours: Hours) -> "Calendar":
        return replace(self, fixed=hours)

    def offers(self, hours: Hours) -> bool:
        """Whether the hours are one of the `options`."""
        shift_plan, overtime = self.at(hours).hours
        return any(
            option.hours.shift_plan == shift_plan
            and abs(option.hours.overtime - overtime) <= HOURS_TOLERANCE
            for option in self.options
        )

    def at(self, hours: Hours) -> WorkingTime:
        """The figures of any hours, allowed or not. Without a shift plan, the first is meant."""
        generation = self.generation
        efficiency = efficiency_of(generation)
        if not self.allowed:
            seconds = generation.production_seconds
            labor = generation.wage_per_hour / SECONDS_AN_HOUR * seconds
            return WorkingTime(hours, 1, seconds, efficiency * seconds, labor, 0.0)
        plan = self.shift_plans[hours.shift_plan or self.allowed[0]]
        wage_factor = plan.wage_factor if plan.HasField("wage_factor") else 1.0
        overtime_factor = _USUAL_OVERTIME_FACTOR
        if plan.HasField("overtime_factor"):
            overtime_factor = plan.overtime_factor
        years = years_of(generation)
        all_shifts = years * plan.days_per_year * plan.shifts
        working_hours = plan.hours_per_shift - plan.break_hours + hours.overtime
        paid_hours = plan.hours_per_shift + overtime_factor * hours.overtime
        seconds = all_shifts * working_hours * SECONDS_AN_HOUR
        return WorkingTime(
            Hours(plan.id, hours.overtime),
            plan.shifts,
            seconds,
            efficiency * seconds,
            labor=generation.wage_per_hour * wage_factor * all_shifts * paid_hours,
            overhead=years * plan.cost_per_year,
        )


def calendars_of(message: pb.Reconfiguration | pb.Coevolution) -> list[Calendar]:
    """One for each generation."""
    generations: Sequence[AnyGeneration] = message.generations
    shift_plans = {plan.id: plan for plan in message.shift_plans}
    return [Calendar(generation, shift_plans) for generation in generations]
