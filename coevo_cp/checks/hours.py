"""Checks of shift plans, and of the hours that generations and plans name."""

from collections.abc import Sequence

from coevo import v1 as pb
from coevo_cp.checks.faults import MAX_MONEY, MAX_SECONDS, SMALLEST, Faults
from coevo_cp.lifecycle.horizon import AnyGeneration
from coevo_cp.lifecycle.hours import HOURS_TOLERANCE, Calendar, calendars_of, overtime_steps
from coevo_cp.wording import amount

_HOURS_A_DAY = 24
_DAYS_A_YEAR = 366
_MOST_FACTOR = 100
# Solvers go through every shift plan with every amount of overtime.
_MOST_PLANS = 20
_MOST_STEPS = 100


def check_efficiency(message: AnyGeneration | pb.Design, faults: Faults) -> None:
    faults.number(message, "efficiency", 1, SMALLEST, hint=" (a fraction: 0.85 is 85%)")


def check_hours(message: pb.Reconfiguration | pb.Coevolution, faults: Faults) -> None:
    """Check the shift plans, and that each generation has its working time in one way."""
    ids = faults.ids("shift_plans", message.shift_plans)
    if len(message.shift_plans) > _MOST_PLANS:
        text = f"may have at most {_MOST_PLANS} entries"
        faults.at("shift_plans").add("TOO_LARGE", text, len(message.shift_plans))
    for place, plan in faults.each("shift_plans", message.shift_plans):
        _check_shift_plan(plan, place)
    generations: Sequence[AnyGeneration] = message.generations
    for place, generation in faults.each("generations", generations):
        check_efficiency(generation, place)
        place.references("shift_plans", generation.shift_plans, ids, "shift plan", once=True)
        if generation.HasField("production_seconds"):
            place.number(generation, "production_seconds", MAX_SECONDS, SMALLEST)
            if generation.shift_plans:
                text = "cannot stand beside production_seconds, which fixes the working time"
                place.at("shift_plans").add("NOT_APPLICABLE", text)
        elif not message.shift_plans:
            text = "is required, unless the request has shift_plans"
            place.at("production_seconds").add("MISSING", text)
        elif generation.HasField("years") and 0 <= generation.years < SMALLEST:
            text = "must be above 0, since the shift plans give the working time by the year"
            place.at("years").add("NOT_POSITIVE", text, generation.years)


def least_net_seconds(message: pb.Reconfiguration | pb.Coevolution) -> list[float]:
    """For each generation, the least time in which its units are made. 0 where faults hide it."""
    faults = Faults()
    check_hours(message, faults)
    return [
        0.0
        if faults.found and not calendar.generation.HasField("production_seconds")
        else min(time.net_seconds for time in calendar.options)
        for calendar in calendars_of(message)
    ]


def _check_shift_plan(plan: pb.ShiftPlan, faults: Faults) -> None:
    before = len(faults.found)
    faults.number(plan, "shifts", _HOURS_A_DAY, 1, required=True)
    faults.number(plan, "hours_per_shift", _HOURS_A_DAY, SMALLEST, required=True)
    faults.number(plan, "days_per_year", _DAYS_A_YEAR, SMALLEST, required=True)
    faults.number(plan, "break_hours", _HOURS_A_DAY, hint=" (in hours: 0.5 is 30 minutes)")
    faults.number(plan, "wage_factor", _MOST_FACTOR)
    faults.number(plan, "cost_per_year", MAX_MONEY)
    faults.number(plan, "max_overtime_hours", _HOURS_A_DAY, hint=" (for each shift)")
    faults.number(plan, "overtime_step_hours", _HOURS_A_DAY, SMALLEST)
    faults.number(plan, "overtime_factor", _MOST_FACTOR)
    if len(faults.found) > before:
        return
    if plan.hours_per_shift - plan.break_hours < SMALLEST:
        text = f"leaves no working time in a shift of {amount(plan.hours_per_shift)} hours"
        faults.at("break_hours").add("TOO_LARGE", text, plan.break_hours)
    day = plan.shifts * (plan.hours_per_shift + plan.max_overtime_hours)
    if day > _HOURS_A_DAY + HOURS_TOLERANCE:
        too_long = plan.shifts * plan.hours_per_shift > _HOURS_A_DAY + HOURS_TOLERANCE
        name = "hours_per_shift" if too_long else "max_overtime_hours"
        text = f"makes a day's {plan.shifts} shifts take {amount(day)} hours, and a day has 24"
        faults.at(name).add("TOO_LARGE", text, getattr(plan, name))
    elif overtime_steps(plan) > _MOST_STEPS:
        text = f"cuts the overtime into more than {_MOST_STEPS} steps"
        faults.at("overtime_step_hours").add("TOO_SMALL", text, plan.overtime_step_hours)


def check_chosen_hours(plan: pb.Plan, calendars: Sequence[Calendar], faults: Faults) -> None:
    """Check that a plan's hours can be read. Whether they are allowed is the evaluator's part."""
    generations = faults.each("generations", plan.generations)
    for (place, generation), calendar in zip(generations, calendars, strict=False):
        place.number(generation, "overtime_hours", _HOURS_A_DAY)
        if generation.shift_plan:
            place.at("shift_plan").known(generation.shift_plan, calendar.shift_plans, "shift plan")
