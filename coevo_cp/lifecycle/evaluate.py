"""The evaluator's view of lines over generations: costs, work lists and broken rules."""

import math
from collections.abc import Iterator
from itertools import pairwise

from coevo import v1 as pb
from coevo_cp.lifecycle.changeover import Changeover
from coevo_cp.lifecycle.horizon import TODAY, Horizon
from coevo_cp.lifecycle.lifecycle import Lifecycle
from coevo_cp.lifecycle.plans import lines_of_plan
from coevo_cp.line.changes import NamedLine, station_changes, task_changes
from coevo_cp.line.evaluate import evaluate_line
from coevo_cp.line.line import numbered
from coevo_cp.search.evaluator import Evaluation

_COST_TERMS = (
    "labor",
    "running",
    "equipment",
    "rearrangement",
    "lost_production",
    "task_moves",
    "development",
    "launch",
)


def evaluate_lines(life: Lifecycle, given: pb.Plan, out: pb.Plan) -> list[pb.Violation]:
    """Fill the generations of `out`, which must exist. Costs already in them are added in."""
    horizon = life.horizon
    lines = lines_of_plan(life, given)
    named = {TODAY: NamedLine(life.existing.line, numbered(life.existing.line.centers))}
    violations = []
    for g, (line, change) in enumerate(zip(lines, life.changeovers(lines), strict=True)):
        result = out.generations[g]
        parent = horizon.parent[g]
        stations = given.generations[g].stations
        workload = life.workloads[g]
        staff_idle = life.economy.staff_idle
        violations += evaluate_line(workload, stations, result, g + 1, staff_idle, line)
        named[g] = NamedLine(line, [station.id for station in result.stations])
        if life.inserts:
            violations += _out_of_order(life, g, named[parent], named[g])
        violations += change.violations()
        result.changes.extend(_work_list(life, change, named[parent], named[g]))
        result.parent = parent + 1
        result.probability = horizon.probability[g]
        result.downtime_seconds = change.cost.downtime
        result.changeover_work_seconds = change.cost.work
        result.task_moves = change.cost.task_moves
        for term, money in life.paid(g, line, result.line.staffed_centers, change.cost).items():
            setattr(result.costs.paid, term, money)
        total_costs(result.costs, horizon.discount[g])
    if life.departs(lines):
        text = "it does not keep the lines that were to be kept"
        violations.append(pb.Violation(code="NOT_KEPT", message=text))
    return violations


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


def total_costs(costs: pb.Costs, discount: float) -> None:
    """Sum the terms as paid, and discount each."""
    costs.discount_factor = discount
    costs.paid.total = math.fsum(getattr(costs.paid, term) for term in _COST_TERMS)
    for term in (*_COST_TERMS, "total", "margin"):
        setattr(costs.discounted, term, discount * getattr(costs.paid, term))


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
    return Evaluation(objective(horizon.cost(costs)), plan, violations, scenarios=scenarios)
