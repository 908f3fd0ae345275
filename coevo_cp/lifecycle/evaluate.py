"""The evaluator's view of lines over generations: costs, work lists and broken rules."""

import math
from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise

from coevo import v1 as pb
from coevo.cost_terms import OPERATING_TERMS, OUTLAY_TERMS
from coevo_cp.lifecycle.cash_flow import COST_TERMS, discounts_of
from coevo_cp.lifecycle.changeover import Changeover
from coevo_cp.lifecycle.horizon import TODAY, Horizon
from coevo_cp.lifecycle.hours import Calendar, overtime_step
from coevo_cp.lifecycle.lifecycle import Lifecycle
from coevo_cp.lifecycle.plans import lines_of_plan
from coevo_cp.line.changes import NamedLine, station_changes, task_changes
from coevo_cp.line.evaluate import evaluate_line
from coevo_cp.line.line import Hours, numbered
from coevo_cp.search.evaluator import Evaluation
from coevo_cp.wording import amount

_LARGEST_COUNT = 2**31 - 1
# Sums of seconds or hours that agree to so many decimals are a tie.
_DECIMALS = 5


def evaluate_lines(life: Lifecycle, given: pb.Plan, out: pb.Plan) -> list[pb.Violation]:
    """Fill the generations of `out`, which must exist. Costs already in them are added in."""
    horizon = life.horizon
    lines = lines_of_plan(life, given)
    named = {TODAY: NamedLine(life.existing.line, numbered(life.existing.line.centers))}
    headcount = {TODAY: life.existing.headcount}
    names = {TODAY: dict(enumerate(life.existing.names))}
    violations = []
    for g, (line, change) in enumerate(zip(lines, life.changeovers(lines), strict=True)):
        result = out.generations[g]
        parent = horizon.parent[g]
        stations = given.generations[g].stations
        calendar = life.economy.calendars[g]
        time = calendar.at(line.hours)
        workload = life.workload_at(g, time)
        staff_idle = life.economy.staff_idle
        violations += evaluate_line(workload, stations, result, g + 1, staff_idle, line)
        named[g] = NamedLine(line, [station.id for station in result.stations])
        names[g] = {label: names[parent].get(label, "") for label in line.label.tolist()}
        for station, name in zip(result.stations, names[g].values(), strict=True):
            station.name = name
        if not calendar.offers(line.hours):
            violations.append(_hours_not_allowed(calendar, line.hours, g))
        if life.inserts:
            violations += _out_of_order(life, g, named[parent], named[g])
        violations += change.violations()
        result.changes.extend(_work_list(life, change, named[parent], named[g]))
        result.parent = parent + 1
        result.probability = horizon.probability[g]
        result.downtime_seconds = change.cost.downtime
        result.changeover_work_seconds = change.cost.work
        result.task_moves = change.cost.task_moves
        staffed = result.line.staffed_centers
        headcount[g] = min(staffed * time.shifts, _LARGEST_COUNT)
        result.headcount = headcount[g]
        result.headcount_change = headcount[g] - headcount[parent]
        result.shift_plan = time.hours.shift_plan
        result.overtime_hours = time.hours.overtime
        result.shifts = time.shifts
        result.working_seconds = time.seconds
        for term, money in life.paid(g, line, staffed, result.headcount_change, change).items():
            setattr(result.costs.paid, term, money)
        total_costs(result.costs, discounts_of(horizon, g))
        result.outlay = _sum_of(result.costs.paid, OUTLAY_TERMS)
        if life.volume[g]:
            result.unit_cost = _sum_of(result.costs.paid, OPERATING_TERMS) / life.volume[g]
    if life.departs(lines):
        text = "it does not keep the lines that were to be kept"
        violations.append(pb.Violation(code="NOT_KEPT", message=text))
    return violations


def _hours_not_allowed(calendar: Calendar, hours: Hours, g: int) -> pb.Violation:
    if not calendar.allowed:
        text = "has production_seconds, so it can have neither a shift plan nor overtime"
    elif hours.shift_plan not in calendar.allowed:
        text = f"may not work the shift plan {hours.shift_plan}"
    else:
        plan = calendar.shift_plans[hours.shift_plan]
        text = (
            f"has {amount(hours.overtime)} h of overtime a shift; {plan.id} allows up to "
            f"{amount(plan.max_overtime_hours)} h, in steps of {amount(overtime_step(plan))} h"
        )
    message = f"generation {g + 1} {text}"
    return pb.Violation(code="HOURS_NOT_ALLOWED", message=message, generation=g + 1)


def _out_of_order(
    life: Lifecycle, g: int, before: NamedLine, after: NamedLine
) -> Iterator[pb.Violation]:
    """Stations stay where they stand: those of the line before, and the existing ones."""
    existing = {label: label for label in range(len(life.existing.line.centers))}
    labels = after.line.label.tolist()
    for place_of in (before.station_of, existing):
        shared = [station for station, label in enumerate(labels) if label in place_of]
        for first, second in pairwise(shared):
            if place_of[labels[first]] > place_of[labels[second]]:
                text = (
                    f"station {after.ids[first]} stands after station {after.ids[second]} on the "
                    f"floor, but comes before it in generation {g + 1}"
                )
                yield pb.Violation(
                    code="STATION_ORDER", message=text, generation=g + 1, station=first + 1
                )
                return


def _work_list(
    life: Lifecycle, change: Changeover, before: NamedLine, after: NamedLine
) -> Iterator[pb.Change]:
    """On an empty floor, every station and task is new, which needs no listing."""
    running = len(before.ids) > 0
    if running and life.inserts:
        yield from station_changes(before, after)
    yield from change.changes(before, after)
    if running:
        yield from task_changes(life.assembly, before, after, life.economy.move_cost)


def _sum_of(costs: pb.CostTerms, terms: Iterable[str]) -> float:
    return math.fsum(getattr(costs, term) for term in terms)


def total_costs(costs: pb.Costs, discounts: Mapping[str, float] | None = None) -> None:
    """Sum the terms as paid, and discount each. Without `discounts`, all is paid today."""
    discounts = discounts or dict.fromkeys((*COST_TERMS, "margin"), 1.0)
    costs.discount_factor = discounts["equipment"]
    costs.running_discount_factor = discounts["labor"]
    costs.end_discount_factor = discounts["residual_value"]
    for term, discount in discounts.items():
        setattr(costs.discounted, term, discount * getattr(costs.paid, term))
    costs.paid.total = _sum_of(costs.paid, COST_TERMS)
    costs.discounted.total = _sum_of(costs.discounted, COST_TERMS)


def _net_costs(plan: pb.Plan) -> list[float]:
    terms = (generation.costs.discounted for generation in plan.generations)
    return [term.total - term.margin for term in terms]


def net_present_cost(plan: pb.Plan) -> float:
    """Costs less margins, of generations that all come."""
    return math.fsum(_net_costs(plan))


def evaluation_of(
    horizon: Horizon, plan: pb.Plan, violations: list[pb.Violation], profit: bool = False
) -> Evaluation:
    """The objective and the scenarios of a plan with its costs filled in."""
    costs = _net_costs(plan)

    def objective(cost: float) -> float:
        # A subtraction, since negating a cost of 0 would give -0.
        return 0.0 - cost if profit else 0.0 + cost

    scenarios = [
        pb.Scenario(
            generations=[horizon.ids[g] for g in path],
            generation_numbers=[g + 1 for g in path],
            probability=horizon.probability[path[-1]],
            total=objective(total),
        )
        for path, total in zip(horizon.paths, horizon.totals(costs), strict=True)
    ]
    tie_break = (
        sum(each.task_moves for each in plan.generations),
        round(math.fsum(each.changeover_work_seconds for each in plan.generations), _DECIMALS),
        round(math.fsum(each.overtime_hours for each in plan.generations), _DECIMALS),
    )
    total = objective(horizon.cost(costs))
    return Evaluation(total, plan, violations, scenarios=scenarios, tie_break=tie_break)
