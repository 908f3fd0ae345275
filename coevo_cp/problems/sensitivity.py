"""One-at-a-time sensitivity analysis: the problem is planned again with one assumption changed.

Each case is searched twice, with the plan's first line kept and free. If the free plan is better
and starts with another line, the decision that is due now depends on that assumption.
"""

import copy
import itertools
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, cast

from coevo import v1 as pb
from coevo_cp.lifecycle.economy import LifecycleMessage
from coevo_cp.lifecycle.hours import calendars_of
from coevo_cp.line.dimensions import FIT_TOLERANCE
from coevo_cp.problems.problem import Problem
from coevo_cp.search.budget import Budget
from coevo_cp.search.context import Context
from coevo_cp.search.features import Feature
from coevo_cp.search.run import Found
from coevo_cp.search.steps import Finds, Search, Step

_CHANGES = (-0.2, 0.2)
# The part of a case's time for the search that keeps the first line.
_KEPT_SHARE = 0.4

# Messages, each with the name of a field that an assumption covers.
_Fields = Iterator[tuple[Any, str]]


def _wages(message: LifecycleMessage) -> _Fields:
    return ((generation, "wage_per_hour") for generation in message.generations)


def _equipment_prices(message: LifecycleMessage) -> _Fields:
    for equipment in (message.center, *message.resources):
        yield from (
            (equipment, name) for name in ("purchase_cost", "salvage_value", "residual_value")
        )
    for generation in message.generations:
        for prices in (generation.center_prices, *generation.resource_prices.values()):
            yield from ((prices, field.name) for field, _ in prices.ListFields())


def _volumes(message: LifecycleMessage) -> _Fields:
    name = "volume" if isinstance(message, pb.Reconfiguration) else "market_size"
    return ((generation, name) for generation in message.generations)


_ASSUMPTIONS: dict[str, Callable[[LifecycleMessage], _Fields]] = {
    "wage": _wages,
    "equipment_prices": _equipment_prices,
    "volume": _volumes,
    "discount_rate": lambda message: iter([(message, "discount_rate")]),
}


def _scale(assumption: str, factor: float, message: LifecycleMessage) -> None:
    for holder, name in _ASSUMPTIONS[assumption](message):
        if value := getattr(holder, name):
            setattr(holder, name, factor * value)


def _with_hours_for(message: LifecycleMessage, plan: pb.Plan, factor: float) -> pb.Plan:
    """The plan, with each line at the cheapest hours that make `factor` times its volume."""
    plan = copy.deepcopy(plan)
    for line, calendar in zip(plan.generations, calendars_of(message), strict=True):
        paces = [(each.load_seconds + each.safety_seconds) / each.centers for each in line.stations]
        needed = factor * line.volume * max(paces, default=0.0) * (1 - FIT_TOLERANCE)
        costs = {
            time.hours: line.line.staffed_centers * time.labor + time.overhead
            for time in calendar.options
            if time.net_seconds >= needed
        }
        if costs:
            line.shift_plan, line.overtime_hours = min(costs, key=costs.__getitem__)
    return plan


def _first_line(found: Found[Any]) -> object:
    """What is decided now, but for the hours."""
    first = found.evaluation.plan.generations[0]
    stations = [(s.centers, s.tasks[:], s.resources[:], dict(s.processes)) for s in first.stations]
    return stations, sorted(variant.instances[:] for variant in first.variants)


def _case(
    search: Search[Any], context: Context[Any], assumption: str, change: float, budget: Budget
) -> pb.SensitivityCase:
    run = search.run
    assert run.best is not None
    problem = cast(Problem[Any], run.problem)
    edits = [partial(_scale, assumption, 1 + change)]
    plan = run.best.evaluation.plan
    if assumption == "volume":
        plan = _with_hours_for(problem.message, plan, 1 + change)
    # Lines that the user keeps stay in every plan.
    decided = len(run.options.kept_plan.generations)
    first_lines = pb.Plan(generations=plan.generations[: max(1, decided)])
    keeping = problem.changed(edits, pb.Options(kept_plan=first_lines))
    context.fair = True
    kept = None
    if Feature.KEPT_PLAN in keeping.features:
        starts = [keeping.to_decisions(plan)]
        part = budget.part(1.0 if decided else _KEPT_SHARE)
        kept = context.solve(keeping, starts=starts, budget=part).best
    best = kept
    if not decided:
        free = problem.changed(edits, pb.Options())
        starts = [free.to_decisions(kept.evaluation.plan if kept else plan)]
        best = context.solve(free, starts=starts, budget=budget).best
    if best and _first_line(best) == _first_line(run.best):
        kept = best
    return pb.SensitivityCase(
        assumption=assumption,
        change=change,
        kept_objective=kept.evaluation.objective if kept else None,
        best_objective=best.evaluation.objective if best else None,
        first_line_differs=bool(
            best and (not kept or best.cost < kept.cost - run.slack(kept.cost))
        ),
        cut_short=not context.fair,
    )


def _analyze(search: Search[Any], context: Context[Any]) -> None:
    run = search.run
    cases = list(itertools.product(_ASSUMPTIONS, _CHANGES))
    for done, ((assumption, change), budget) in enumerate(context.budget.each(cases)):
        if run.whole_budget.interrupted:
            run.warn(f"There was time for only {done} of the {len(cases)} sensitivity cases.")
            return
        case = _case(search, context, assumption, change, budget)
        with run.lock:
            run.extras.sensitivity.append(case)


def _is_asked_for(search: Search[Any]) -> bool:
    """`options.sensitivity` is set"""
    return search.run.options.sensitivity


SENSITIVITY = Step("sensitivity", _analyze, Finds.ESTIMATES, when=_is_asked_for, share=0.35)
