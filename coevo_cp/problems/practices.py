"""The baselines that `reconfiguration` and `coevolution` share, and perfect foresight.

docs/running-line.md and docs/uncertainty.md define them.
"""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from coevo_cp.lifecycle.evaluator import LifecycleEvaluator, LinesEvaluator
from coevo_cp.lifecycle.floor import floor_order
from coevo_cp.lifecycle.futures import likeliest_path
from coevo_cp.lifecycle.lifecycle import Lifecycle, Lines
from coevo_cp.line.conflicts import line_conflicts
from coevo_cp.line.line import Hours, Line
from coevo_cp.line.rules import CENTER
from coevo_cp.problems.lifecycle_search import LifecycleSearch
from coevo_cp.search.budget import Budget
from coevo_cp.search.common_steps import NoPlan, plan_of
from coevo_cp.search.context import Context
from coevo_cp.search.evaluator import D
from coevo_cp.search.features import Feature
from coevo_cp.search.run import E, Run
from coevo_cp.search.steps import Table

# Plans a problem's open generations from some starts.
StageSearch = Callable[[LifecycleEvaluator[E], list[E], Budget], E | NoPlan | None]

# To keep a line from growing, a center costs this many times all the money of the best plan.
_PROHIBITIVE = 100
# The part of a generation's time in `hours_only` for finding the least growth.
_GROWTH_SHARE = 0.6


# One generation after another


def in_turn(
    search: LifecycleSearch[Any],
    context: Context[Any],
    problem: LifecycleEvaluator[E],
    known: E | None,
    search_stage: StageSearch[E] | None = None,
) -> E | NoPlan | None:
    """The best for each generation in turn, blind to the later ones: a myopic policy.

    Generations of one depth are searched together, since none of them affects another.
    """

    def cheapest(part: LifecycleEvaluator[E], starts: list[E], budget: Budget) -> E | NoPlan | None:
        return plan_of(context.solve(part, starts=starts, budget=budget))

    horizon = replace(problem.economy.horizon, risk_weight=0)
    problem = problem.with_economy(replace(problem.economy, horizon=horizon))
    kept = problem.lightest.kept
    depths = [len(horizon.path_to(g)) for g in range(len(horizon))]
    stages = sorted({depth for g, depth in enumerate(depths) if g not in kept})
    decided = None if known is None else problem.with_kept(known)
    for stage, budget in context.budget.each(stages):
        # Without the time to go one by one, the rest is planned at once.
        hurried = context.budget.left < search.set_up_seconds and stage != stages[-1]
        reached = [g for g, depth in enumerate(depths) if hurried or depth <= stage or g in kept]
        starts = [] if known is None else [problem.part_of(known, reached)]
        part = problem.along(reached)
        found = (search_stage or cheapest)(part, starts, context.budget if hurried else budget)
        if isinstance(found, NoPlan):
            return found if stage == stages[0] else _dead_end(depths.index(stage - 1), depths)
        if found is None:
            return None
        decided = found
        if hurried:
            context.fair = False
            break
        problem = problem.keeping(reached, decided)
    return decided


def _dead_end(last_decided: int, depths: Sequence[int]) -> NoPlan:
    """Other choices that were as good at their time might have left a plan."""
    is_alone = depths.count(depths[last_decided]) == 1
    choices = f"up to generation {last_decided + 1}" if is_alone else "for the earlier generations"
    return NoPlan(f"After its lines {choices}, no valid line exists for the later ones.")


# patching and hours_only


def has_a_line(search: LifecycleSearch[Any]) -> bool:
    """there is an existing line"""
    return len(search.problem.lightest.existing.line.centers) > 0


def has_a_line_and_shift_plans(search: LifecycleSearch[Any]) -> bool:
    """there are shift plans and an existing line"""
    return has_a_line(search) and any(each.allowed for each in search.problem.economy.calendars)


def patching(search: LifecycleSearch[D], context: Context[D]) -> D | NoPlan | None:
    """Each generation in turn at its plain hours, with no task moved."""
    problem = _without_moves(at_plain_hours(search.problem))
    life = problem.lightest
    if reason := tasks_cannot_stay(life, [0]) or plain_hours_fall_short(life):
        return reason
    return in_turn(search, context, problem, best_at_plain_hours(search))


def is_patched(search: LifecycleSearch[D], decisions: D) -> bool:
    """With later generations, even a plan that moves no task may have looked ahead."""
    life = search.problem.lightest
    lines = search.problem.lines_of(decisions)
    is_last = len(lines) - len(life.kept) <= 1
    return is_last and works_plain_hours(life, lines) and not life.moves_a_task(lines)


def hours_only(
    search: LifecycleSearch[D], context: Context[D], table: Table[Any] | None = None
) -> D | NoPlan | None:
    """As `patching`, but at any hours, and the line grows only where the longest do not reach.

    All but the lines is as in the best plan. `table` searches lines, if the step's own does not.
    """
    best = search.run.best
    if best is None:
        return None
    problem = _without_moves(LinesEvaluator(search.problem.life_of(best.decisions)))
    if reason := tasks_cannot_stay(problem.lightest, [0]):
        return reason
    money = sum(abs(each.costs.paid.total) for each in best.evaluation.plan.generations)

    def least_growth(
        part: LifecycleEvaluator[Lines], starts: list[Lines], budget: Budget
    ) -> Lines | NoPlan | None:
        dear = _with_dearer_centers(part, _PROHIBITIVE * (1 + money))
        smallest = context.solve(dear, table, starts=starts, budget=budget.part(_GROWTH_SHARE))
        if smallest.decisions is None:
            return plan_of(smallest)
        capped = LinesEvaluator(_growing_as(part.lightest, smallest.decisions))
        starts = [smallest.decisions, *starts]
        return plan_of(context.solve(capped, table, starts=starts, budget=budget))

    lines = in_turn(search, context, problem, search.problem.lines_of(best.decisions), least_growth)
    if lines is None or isinstance(lines, NoPlan):
        return lines
    return search.problem.with_lines(best.decisions, lines)


def _without_moves(problem: LifecycleEvaluator[E]) -> LifecycleEvaluator[E]:
    economy = problem.economy
    kept = list(problem.lightest.kept)
    most = np.zeros(len(economy.horizon))
    most[kept] = economy.max_task_moves[kept]
    features = economy.features | {Feature.MAX_TASK_MOVES}
    return problem.with_economy(replace(economy, max_task_moves=most, features=features))


def _with_dearer_centers(
    problem: LifecycleEvaluator[Lines], surcharge: float
) -> LifecycleEvaluator[Lines]:
    """In the open generations, and without the budgets, against which the surcharge would count."""
    economy = problem.economy
    purchase = economy.purchase.copy()
    is_open = [g not in problem.lightest.kept for g in range(len(purchase))]
    # A generation that counts for little or nothing in the objective may not grow either.
    horizon = replace(economy.horizon, chance=np.ones(len(purchase)))
    purchase[is_open, CENTER] += surcharge / horizon.weight[is_open]
    budget = np.full(len(purchase), math.inf)
    return problem.with_economy(replace(economy, purchase=purchase, budget=budget, horizon=horizon))


def _growing_as(life: Lifecycle, lines: Lines) -> Lifecycle:
    """No generation has more centers than in these lines, or than the line before it."""
    workloads = []
    for g, workload in enumerate(life.workloads):
        most = max(lines[g].size, life.before(lines, g).size)
        workloads.append(workload.under(max_centers=min(most, workload.routing.rules.max_centers)))
    return replace(life, workloads=workloads)


def tasks_cannot_stay(life: Lifecycle, generations: Sequence[int]) -> NoPlan | None:
    """Why, if precedence or a rule drives one of today's tasks from its station."""
    for g in generations:
        if g not in life.kept and (cause := next(_driven_away(life, g), "")):
            return NoPlan(f"Today's tasks cannot all stay, since in generation {g + 1} {cause}.")
    return None


def _driven_away(life: Lifecycle, g: int) -> Iterator[str]:
    names = [life.assembly.titles.get(id_, id_) for id_ in life.assembly.ids]
    station = life.existing.line.station.tolist()
    routing = life.workloads[g].routing
    for task in (task for task in routing.tasks if station[task] >= 0):
        first, last = routing.position_windows[routing.block_of[task]]
        if not first <= routing.position_of(station[task]) <= last:
            yield f"the line's rules do not allow {names[task]} at its station"
        for other in routing.no_later[task]:
            if station[other] > station[task]:
                yield f"{names[other]} may not stand after {names[task]}"


# Plain hours: a generation's first shift plan, without overtime. A kept line keeps its own.


def _plain_hours(life: Lifecycle) -> list[Hours]:
    return [
        calendar.at(life.kept[g].hours if g in life.kept else Hours()).hours
        for g, calendar in enumerate(life.economy.calendars)
    ]


def at_plain_hours(problem: LifecycleEvaluator[E]) -> LifecycleEvaluator[E]:
    return problem.at_hours(_plain_hours(problem.lightest))


def best_at_plain_hours(search: LifecycleSearch[D]) -> D | None:
    """The best plan with its hours changed. It may be overloaded."""
    problem = search.problem
    best = search.best
    if best is None:
        return None
    pairs = zip(problem.lines_of(best), _plain_hours(problem.lightest), strict=True)
    return problem.with_lines(best, tuple(replace(line, hours=hours) for line, hours in pairs))


def works_plain_hours(life: Lifecycle, lines: Lines) -> bool:
    pairs = zip(life.economy.calendars, lines, strict=True)
    return [calendar.at(line.hours).hours for calendar, line in pairs] == _plain_hours(life)


def plain_hours_fall_short(life: Lifecycle) -> NoPlan | None:
    """Why, if a life cycle at its plain hours has a conflict that needs no search."""
    for g, workload in enumerate(life.workloads):
        if life.economy.calendars[g].allowed and (conflicts := line_conflicts(workload, g + 1)):
            cause = conflicts[0].message + life.assembly.key_to(conflicts[0].tasks)
            return NoPlan(f"Without overtime or a change of shifts, {cause}.")
    return None


# most_likely and perfect foresight


def is_tree(search: LifecycleSearch[Any]) -> bool:
    """the generations branch"""
    return search.problem.economy.horizon.branches


def plan_each_future(search: LifecycleSearch[D], context: Context[D]) -> None:
    """Each path planned alone. The mean of their bounds is a bound for the tree."""
    search.foresight.search(context, lambda path, budget: _plan_path(search, context, path, budget))


def _plan_path(
    search: LifecycleSearch[D], context: Context[D], path: list[int], budget: Budget
) -> Run[D]:
    problem = search.problem.along(path)
    starts = search.best_along(path)
    return context.solve(problem, starts=starts, budget=budget, prove=search.proves_paths)


def most_likely(search: LifecycleSearch[D], context: Context[D]) -> D | NoPlan | None:
    """The likeliest future planned alone and kept with its hours, and the others adapted to it."""
    problem = search.problem
    life = problem.lightest
    path = likeliest_path(life.horizon)
    budget = context.budget.part(search.path_share * math.sqrt(len(path) / len(life.horizon)))
    alone = _plan_path(search, context, path, budget).decisions
    known = search.best
    if alone is None or known is None:
        return None
    lines = _labeled_like(life, problem.lines_of(alone), path, problem.lines_of(known))
    adapting = problem.keeping(path, problem.with_lines(alone, lines))
    if floor_order(life, adapting.lightest.kept.values()) is None:
        return None
    starts = [
        start
        for start in (known, adapting.with_kept(known))
        if floor_order(life, problem.lines_of(start)) is not None
    ]
    return plan_of(
        context.solve(adapting, starts=starts, bound=search.run.bound),
        "After its lines for the likeliest future, another future has no valid plan.",
    )


def _labeled_like(life: Lifecycle, new: Lines, path: list[int], old: Sequence[Line]) -> Lines:
    """The new lines of a path, with labels that suit the other branches of the old plan.

    A new station takes the label of the old one with most of its tasks, or else an unused label.
    """
    if not life.inserts:
        return new
    settled = {*range(life.anchored), *(x for line in life.kept.values() for x in line.label)}
    labels = {label: label for label in settled}
    fresh = itertools.count(1 + max([*settled, *(line.label.max() for line in old)]))
    for g, line in zip(path, new, strict=True):
        for station, label in enumerate(line.label.tolist()):
            if label not in labels:
                were = old[g].task_label[line.station == station]
                match = int(np.bincount(were).argmax()) if len(were) else None
                labels[label] = next(fresh) if match is None or match in labels.values() else match
    return tuple(replace(x, label=np.array([labels[label] for label in x.label])) for x in new)
