"""The baselines that only `reconfiguration` has. docs/reconfiguration.md defines each."""

import copy
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from coevo import v1 as pb
from coevo_cp.balancing.fewest import Fewest, fewest_centers
from coevo_cp.lifecycle.anneal import one_line
from coevo_cp.lifecycle.evaluator import LinesEvaluator
from coevo_cp.lifecycle.lifecycle import Lifecycle, Lines
from coevo_cp.line.line import Hours, Line
from coevo_cp.line.workload import Workload
from coevo_cp.problems import practices
from coevo_cp.problems.practices import is_tree
from coevo_cp.problems.reconfiguration.search import LinesSearch
from coevo_cp.search.budget import Budget
from coevo_cp.search.common_steps import NoPlan, plan_of
from coevo_cp.search.context import Context
from coevo_cp.search.features import Feature
from coevo_cp.search.run import Aim, Run

# With so many tasks over all generations, a move at the root is too dear for the first line to
# settle in a search of the whole tree. With more for each second, the time is too short for two.
_LARGE_TREE = 1_200
_TASKS_A_SECOND = 270
# The part of `rebalance`'s time for finding the fewest centers.
_BALANCING_SHARE = 0.5


def _restricted(
    search: LinesSearch, context: Context[Lines], life: Lifecycle, *starts: Lines | None
) -> Lines | NoPlan | None:
    """The best plan under further rules, for which the main problem's bound holds too."""
    known = filter(None, starts)
    return plan_of(context.solve(LinesEvaluator(life), starts=known, bound=search.run.bound))


def _using(life: Lifecycle, feature: Feature) -> Lifecycle:
    return replace(life, economy=replace(life.economy, features=life.economy.features | {feature}))


# most_likely


def is_large_tree(search: LinesSearch) -> bool:
    """the generations branch, and have over 1,200 tasks in all, but under 270 for each second"""
    is_genetic = search.planned == pb.METHOD_GENETIC
    most = _TASKS_A_SECOND * search.run.whole_budget.left
    return is_tree(search) and is_genetic and _LARGE_TREE <= search.task_count < most


def lacks_most_likely(search: LinesSearch) -> bool:
    """the generations branch, and the search did not start from the likeliest path"""
    return is_tree(search) and not search.warm_start


def start_from_likeliest_path(search: LinesSearch, context: Context[Lines]) -> None:
    """The `most_likely` plan, as the genetic algorithm's warm start."""
    lines = practices.most_likely(search, context)
    if lines is None or isinstance(lines, NoPlan):
        return
    search.warm_start = True
    if search.run.wants_baselines:
        search.run.offer_baseline("most_likely", lines, cut_short=not context.fair)
    else:
        context.offer(lines)


# first_processes


def has_processes(search: LinesSearch) -> bool:
    """a task has several processes"""
    return search.life.workloads[0].modes.has_choice


def first_processes(search: LinesSearch, context: Context[Lines]) -> Lines | NoPlan | None:
    """Every task by its first process. A pin to another one, and a kept line, still hold."""
    life = search.life
    workloads = list(life.workloads)
    for g in set(range(len(workloads))).difference(life.kept):
        routing = copy.copy(workloads[g].routing)
        routing.pinned_modes = dict.fromkeys(life.assembly.processes, 0) | routing.pinned_modes
        workloads[g] = replace(workloads[g], routing=routing)
    pinned = _using(replace(life, workloads=workloads), Feature.PINS)
    return _restricted(search, context, pinned, search.best)


def uses_first_processes(search: LinesSearch, lines: Lines) -> bool:
    life = search.life
    return all(
        g in life.kept or (line.mode == workload.first_mode)[workload.routing.has].all()
        for g, (workload, line) in enumerate(zip(life.workloads, lines, strict=True))
    )


# fixed_layout


def fixed_layout(search: LinesSearch, context: Context[Lines]) -> Lines | NoPlan | None:
    """The best plan in which no task ever changes its station."""
    life = search.life
    if reason := practices.tasks_cannot_stay(life, range(len(life.workloads))):
        return reason
    starts = [found.decisions for found in search.run.baselines.values()]
    return _restricted(search, context, replace(life, tasks_stay=True), search.best, *starts)


def moves_no_task(search: LinesSearch, lines: Lines) -> bool:
    return not search.life.moves_a_task(lines)


# rebalance


def rebalance(search: LinesSearch, context: Context[Lines]) -> Lines | NoPlan | None:
    """The fewest centers in each generation at its plain hours, and of such lines the cheapest."""
    life = practices.at_plain_hours(search.problem).lightest
    if reason := practices.plain_hours_fall_short(life):
        return reason
    lines: list[Line] = []
    balancing = context.budget.part(_BALANCING_SHARE)
    for g, budget in balancing.each(range(len(life.workloads))):
        if g in life.kept:
            line: Line | NoPlan | None = life.kept[g]
        elif life.inserts and life.workloads[g].routing.placements:
            line = _smallest_on_floor(search, context, life.workloads[g], g, budget, lines)
        else:
            smallest = _smallest(search.run, life.workloads[g], budget)
            line = NoPlan() if smallest.proven_impossible else smallest.line
        if not isinstance(line, Line):
            return line
        if search.run.whole_budget.interrupted:
            return None
        lines.append(line)
    search.fewest_centers = [line.size for line in lines]
    workloads = [
        workload.under(max_centers=centers)
        for workload, centers in zip(life.workloads, search.fewest_centers, strict=True)
    ]
    best = practices.best_at_plain_hours(search)
    return _restricted(search, context, replace(life, workloads=workloads), best, tuple(lines))


def _smallest_on_floor(
    search: LinesSearch,
    context: Context[Lines],
    workload: Workload,
    g: int,
    budget: Budget,
    earlier: Sequence[Line],
) -> Line | NoPlan | None:
    """The fewest centers where rules name existing stations and others can be inserted.

    The solver of a single line knows a station only by its number, so this takes a life cycle of
    one generation. Its new stations get labels that no other line has.
    """
    life = search.life
    alone = one_line.life_of_one_line(workload, life.existing.line)
    alone = replace(alone, economy=replace(alone.economy, features=life.features))
    starts = [
        (replace(line, idle=frozenset(), hours=Hours()),) for (line,) in search.best_along([g])
    ]
    found = plan_of(context.solve(LinesEvaluator(alone), starts=starts, budget=budget))
    if found is None or isinstance(found, NoPlan):
        return found
    (line,) = found
    taken = max((other.label.max() + 1 for other in (*earlier, *life.kept.values())), default=0)
    return replace(line, label=np.where(line.label < life.anchored, 0, taken) + line.label)


def has_fewest_centers(search: LinesSearch, lines: Lines) -> bool:
    sizes = zip(lines, search.fewest_centers, strict=False)
    is_smallest = bool(search.fewest_centers) and all(line.size <= most for line, most in sizes)
    return is_smallest and practices.works_plain_hours(search.life, lines)


def _smallest(run: Run[Lines], workload: Workload, budget: Budget) -> Fewest:
    """With compiled code where the main search has used it, and else by exact methods."""
    is_genetic = run.method in (pb.METHOD_GENETIC, pb.METHOD_HYBRID, pb.METHOD_BRANCH_AND_BOUND)
    aim = Aim.PLAN if is_genetic else Aim.PROOF
    seed = run.options.seed
    return fewest_centers(
        workload, budget, compiled=is_genetic, aim=aim, workers=run.workers, seed=seed
    )
