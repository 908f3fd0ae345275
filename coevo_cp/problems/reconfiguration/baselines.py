"""What the usual practices would have given. docs/reconfiguration.md defines each."""

import copy
import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from coevo import v1 as pb
from coevo_cp.balancing.fewest import Fewest, fewest_centers
from coevo_cp.lifecycle.anneal import one_line
from coevo_cp.lifecycle.evaluator import LinesEvaluator
from coevo_cp.lifecycle.floor import floor_order
from coevo_cp.lifecycle.futures import likeliest_path
from coevo_cp.lifecycle.lifecycle import Lifecycle, Lines
from coevo_cp.line.line import Line
from coevo_cp.line.workload import Workload
from coevo_cp.problems.reconfiguration.search import LinesSearch
from coevo_cp.search.budget import Budget
from coevo_cp.search.context import Context
from coevo_cp.search.features import Feature
from coevo_cp.search.run import Aim, Run

# With so many tasks over all generations, a move at the root is too dear for the first line to
# settle in a search of the whole tree. With still more, a usual time limit is too short for two.
_LARGE_TREE = range(1_200, 8_000)
# The part of `rebalance`'s time for finding the fewest centers.
_BALANCING_SHARE = 0.5
# The likeliest path gets this times the root of its part of all generations.
_PATH_SHARE = 0.7


def _best_lines(search: LinesSearch, generations: Iterable[int]) -> list[Lines]:
    """The best plan's lines for some generations, as a list of starts."""
    best = search.best
    return [tuple(best[g] for g in generations)] if best else []


def _restricted(
    search: LinesSearch, context: Context[Lines], life: Lifecycle, *starts: Lines
) -> Lines | None:
    """The best plan under further rules, for which the main problem's bound holds too."""
    known = _best_lines(search, range(len(life.workloads)))
    run = context.solve(LinesEvaluator(life), starts=[*known, *starts], bound=search.run.bound)
    return run.decisions


def _using(life: Lifecycle, feature: Feature) -> Lifecycle:
    return replace(life, economy=replace(life.economy, features=life.economy.features | {feature}))


# patching


def has_a_line(search: LinesSearch) -> bool:
    """there is an existing line"""
    return len(search.life.existing.line.centers) > 0


def patching(search: LinesSearch, context: Context[Lines]) -> Lines | None:
    """Each generation in turn, blind to later ones, with no task moved.

    Generations of one depth are searched together, since none of them affects another.
    """
    life = search.life
    horizon = replace(life.horizon, risk_weight=0)
    most = np.zeros(len(horizon))
    most[list(life.kept)] = life.economy.max_task_moves[list(life.kept)]
    economy = replace(life.economy, max_task_moves=most, horizon=horizon)
    life = _using(replace(life, economy=economy), Feature.MAX_TASK_MOVES)
    depths = [len(horizon.path_to(g)) for g in range(len(horizon))]
    decided = dict(life.kept)
    stages = sorted({depth for g, depth in enumerate(depths) if g not in decided})
    for stage, budget in context.budget.each(stages):
        # Without the time to go one by one, the rest is planned at once.
        hurried = context.budget.left < search.set_up_seconds and stage != stages[-1]
        reached = [g for g, depth in enumerate(depths) if hurried or depth <= stage or g in decided]
        lines = context.solve(
            LinesEvaluator(replace(life, kept=decided).along(reached)),
            starts=_best_lines(search, reached),
            budget=context.budget if hurried else budget,
        ).decisions
        if lines is None:
            return None
        decided = dict(zip(reached, lines, strict=True))
        if hurried:
            context.fair = False
            break
    return tuple(decided[g] for g in range(len(horizon)))


def is_patched(search: LinesSearch, lines: Lines) -> bool:
    """With later generations, even a plan that moves no task may have looked ahead."""
    return len(lines) == 1 and moves_no_task(search, lines)


# most_likely and perfect foresight


def is_tree(search: LinesSearch) -> bool:
    """the generations branch"""
    return search.life.horizon.branches


def is_large_tree(search: LinesSearch) -> bool:
    """the generations branch, and have 1,200 to 8,000 tasks in all"""
    is_genetic = search.planned == pb.METHOD_GENETIC
    return is_tree(search) and is_genetic and search.task_count in _LARGE_TREE


def lacks_most_likely(search: LinesSearch) -> bool:
    """the generations branch, and the search did not start from the likeliest path"""
    return is_tree(search) and not search.warm_start


def start_from_likeliest_path(search: LinesSearch, context: Context[Lines]) -> None:
    """The `most_likely` plan, as the genetic algorithm's warm start."""
    lines = most_likely(search, context)
    if lines is None:
        return
    search.warm_start = True
    if search.run.wants_baselines:
        search.run.offer_baseline("most_likely", lines, cut_short=not context.fair)
    else:
        context.offer(lines)


def plan_each_future(search: LinesSearch, context: Context[Lines]) -> None:
    """Each path planned alone. The mean of their bounds is a bound for the tree."""
    search.foresight.search(context, lambda path, budget: _plan_path(search, context, path, budget))


def _plan_path(
    search: LinesSearch, context: Context[Lines], path: list[int], budget: Budget
) -> Run[Lines]:
    problem = LinesEvaluator(search.life.along(path))
    return context.solve(problem, starts=_best_lines(search, path), budget=budget)


def most_likely(search: LinesSearch, context: Context[Lines]) -> Lines | None:
    """The likeliest future planned alone and kept, and the others adapted to it."""
    life = search.life
    path = likeliest_path(life.horizon)
    budget = context.budget.part(_PATH_SHARE * math.sqrt(len(path) / len(life.workloads)))
    alone = _plan_path(search, context, path, budget).decisions
    known = search.best
    if alone is None or known is None:
        return None
    elsewhere = [line for g, line in enumerate(known) if g not in path]
    lines = _relabeled(life, alone, [known[g] for g in path], elsewhere)
    kept = dict(zip(path, lines, strict=True)) | dict(life.kept)
    if floor_order(life, kept.values()) is None:
        return None
    combined = tuple(kept.get(g, line) for g, line in enumerate(known))
    starts = [combined] if floor_order(life, combined) is not None else []
    problem = LinesEvaluator(replace(life, kept=dict(sorted(kept.items()))))
    return context.solve(problem, starts=starts, bound=search.run.bound).decisions


def _relabeled(life: Lifecycle, new: Lines, old: Sequence[Line], others: Sequence[Line]) -> Lines:
    """The new lines of a path, with labels that suit the other branches of the old plan.

    A new station takes the label of the old one with most of its tasks, or else an unused label.
    """
    if not life.inserts:
        return new
    settled = {*range(life.anchored), *(x for line in life.kept.values() for x in line.label)}
    labels = {label: label for label in settled}
    fresh = itertools.count(1 + max([*settled, *(x.label.max() for x in (*old, *others))]))
    for line, before in zip(new, old, strict=True):
        for station, label in enumerate(line.label.tolist()):
            if label not in labels:
                were = before.task_label[line.station == station]
                match = int(np.bincount(were).argmax()) if len(were) else None
                labels[label] = next(fresh) if match is None or match in labels.values() else match
    return tuple(replace(x, label=np.array([labels[label] for label in x.label])) for x in new)


# first_processes


def has_processes(search: LinesSearch) -> bool:
    """a task has several processes"""
    return search.life.workloads[0].modes.has_choice


def first_processes(search: LinesSearch, context: Context[Lines]) -> Lines | None:
    """Every task by its first process. A pin to another one, and a kept line, still hold."""
    life = search.life
    workloads = list(life.workloads)
    for g in set(range(len(workloads))).difference(life.kept):
        routing = copy.copy(workloads[g].routing)
        routing.pinned_modes = dict.fromkeys(life.assembly.processes, 0) | routing.pinned_modes
        workloads[g] = replace(workloads[g], routing=routing)
    return _restricted(search, context, _using(replace(life, workloads=workloads), Feature.PINS))


def uses_first_processes(search: LinesSearch, lines: Lines) -> bool:
    life = search.life
    return all(
        g in life.kept or (line.mode == workload.first_mode)[workload.routing.has].all()
        for g, (workload, line) in enumerate(zip(life.workloads, lines, strict=True))
    )


# fixed_layout


def tasks_can_stay(search: LinesSearch) -> bool:
    """precedence and the placing rules let today's tasks stay where they are"""
    station = search.life.existing.line.station.tolist()
    for routing in (workload.routing for workload in search.life.workloads):
        for task in (task for task in routing.tasks if station[task] >= 0):
            first, last = routing.position_windows[routing.block_of[task]]
            if not first <= routing.position_of(station[task]) <= last:
                return False
            if any(station[other] > station[task] for other in routing.no_later[task]):
                return False
    return True


def fixed_layout(search: LinesSearch, context: Context[Lines]) -> Lines | None:
    """The best plan in which no task ever changes its station."""
    starts = [found.decisions for found in search.run.baselines.values()]
    return _restricted(search, context, replace(search.life, tasks_stay=True), *starts)


def moves_no_task(search: LinesSearch, lines: Lines) -> bool:
    return not search.life.moves_a_task(lines)


# rebalance


def rebalance(search: LinesSearch, context: Context[Lines]) -> Lines | None:
    """The fewest centers in each generation, and among such lines the cheapest."""
    life = search.life
    lines: list[Line] = []
    balancing = context.budget.part(_BALANCING_SHARE)
    for g, budget in balancing.each(range(len(life.workloads))):
        if g in life.kept:
            line: Line | None = life.kept[g]
        elif life.inserts and life.workloads[g].routing.placements:
            line = _smallest_on_floor(search, context, g, budget, lines)
        else:
            line = _smallest(search.run, life.workloads[g], budget).line
        if line is None or search.run.whole_budget.interrupted:
            return None
        lines.append(line)
    search.fewest_centers = [line.size for line in lines]
    workloads = [
        workload.under(max_centers=centers)
        for workload, centers in zip(life.workloads, search.fewest_centers, strict=True)
    ]
    return _restricted(search, context, replace(life, workloads=workloads), tuple(lines))


def _smallest_on_floor(
    search: LinesSearch, context: Context[Lines], g: int, budget: Budget, earlier: Sequence[Line]
) -> Line | None:
    """The fewest centers where rules name existing stations and others can be inserted.

    The solver of a single line knows a station only by its number, so this takes a life cycle of
    one generation. Its new stations get labels that no other line has.
    """
    life = search.life
    alone = one_line.life_of_one_line(life.workloads[g], life.existing.line)
    alone = replace(alone, economy=replace(alone.economy, features=life.features))
    starts = [(replace(line, idle=frozenset()),) for (line,) in _best_lines(search, [g])]
    found = context.solve(LinesEvaluator(alone), starts=starts, budget=budget).decisions
    if found is None:
        return None
    (line,) = found
    taken = max((other.label.max() + 1 for other in (*earlier, *life.kept.values())), default=0)
    return replace(line, label=np.where(line.label < life.anchored, 0, taken) + line.label)


def has_fewest_centers(search: LinesSearch, lines: Lines) -> bool:
    sizes = zip(lines, search.fewest_centers, strict=False)
    return bool(search.fewest_centers) and all(line.size <= fewest for line, fewest in sizes)


def _smallest(run: Run[Lines], workload: Workload, budget: Budget) -> Fewest:
    """With compiled code where the main search has used it, and else by exact methods."""
    is_genetic = run.method in (pb.METHOD_GENETIC, pb.METHOD_HYBRID)
    aim = Aim.PLAN if is_genetic else Aim.PROOF
    seed = run.options.seed
    return fewest_centers(
        workload, budget, compiled=is_genetic, aim=aim, workers=run.workers, seed=seed
    )
