"""The steps that choose among a life cycle's plans with the best objective.

They look for fewer task moves, then less changeover work, then less overtime, and change only the
lines. `Run` takes a plan only if it costs no more and comes first in that order.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from coevo import v1 as pb
from coevo_cp.lifecycle.anneal import annealer
from coevo_cp.lifecycle.anneal.parameters import Schedule
from coevo_cp.lifecycle.bounds import cost_bound
from coevo_cp.lifecycle.choose_hours import has_choice_of_hours, with_best_hours
from coevo_cp.lifecycle.lifecycle import Lines
from coevo_cp.lifecycle.size_limits import likely_limits, safe_limits
from coevo_cp.line.rules import UNLIMITED
from coevo_cp.problems.lifecycle_search import LifecycleSearch
from coevo_cp.search.compiled import Kernels
from coevo_cp.search.context import Context
from coevo_cp.search.evaluator import D
from coevo_cp.search.features import Feature
from coevo_cp.search.run import Found
from coevo_cp.search.steps import AUTO, CP_SAT_ASKED, DYNAMIC_ASKED, GENETIC_ASKED, Finds, Step

# A step takes at most this part of the time that has been used. Where ties are likely, since the
# plan has something that costs nothing, it may take these seconds in any case.
_PART_OF_THE_SEARCH = 0.1
_LEAST_SECONDS = 0.5
# With less time, CP-SAT's model is not worth building.
_SECONDS_FOR_A_MODEL = 0.15
_ANNEALING_SECONDS_A_TASK = 2e-4
# CP-SAT's model is built up to so many choices of a station for a block.
_LARGEST_MODEL = 800
# What the annealer pays for a move that is free, as a part of what a center is worth.
_TOKEN_PRICE = 1e-6
_PLATEAU = Schedule(
    hot=0.5 * _TOKEN_PRICE, cold=0.05 * _TOKEN_PRICE, smoothing=0.0, penalty=8, part_size=UNLIMITED
)


def _seconds(search: LifecycleSearch[Any], ties_are_likely: bool) -> float:
    seconds = _PART_OF_THE_SEARCH * search.run.whole_budget.used
    return max(seconds, _LEAST_SECONDS) if ties_are_likely else seconds


def _offer(search: LifecycleSearch[D], context: Context[D], best: Found[D], lines: Lines) -> None:
    context.attempt(search.problem.with_lines(best.decisions, lines), best.source)


def _has_choice_of_hours(search: LifecycleSearch[Any]) -> bool:
    """there is a choice of hours"""
    return has_choice_of_hours(search.problem.lightest)


def work_less_overtime(search: LifecycleSearch[D], context: Context[D]) -> None:
    """The cheapest hours for the best lines, and among those the least overtime."""
    best = search.run.best
    if best and any(each.overtime_hours for each in best.evaluation.plan.generations):
        life = search.problem.life_of(best.decisions)
        _offer(
            search, context, best, with_best_hours(life, search.problem.lines_of(best.decisions))
        )


def _moves_for_free(search: LifecycleSearch[Any]) -> bool:
    """Whether the best plan moves a task that has no price."""
    life = search.problem.lightest
    lines = search.problem.lines_of(search.best) if search.best else ()
    moved = (line.moved_from(life.before(lines, g)) for g, line in enumerate(lines))
    return any(
        g not in life.kept and not life.economy.move_cost[tasks].all()
        for g, tasks in enumerate(moved)
    )


def _may_anneal(search: LifecycleSearch[Any]) -> bool:
    """a task is free to move, and the model is not small or the genetic algorithm is in use"""
    is_small = search.model_size <= search.limits.small
    is_genetic = search.evolution is not None or search.run.options.method == pb.METHOD_GENETIC
    return (is_genetic or not is_small) and not search.problem.economy.move_cost.all()


def _annealer_kernels(search: LifecycleSearch[Any]) -> Sequence[Kernels]:
    return [annealer.KERNELS] if _moves_for_free(search) else []


def move_fewer_by_annealing(search: LifecycleSearch[D], context: Context[D]) -> None:
    """Moves get a token price, at a temperature so low that no real cost can rise."""
    best = search.run.best
    if best is None or not (context.compiled and _moves_for_free(search)):
        return
    life = search.problem.life_of(best.decisions)
    economy = life.economy
    move_cost = economy.move_cost + _TOKEN_PRICE * annealer.Annealer(life).worth
    features = economy.features | {Feature.MOVE_COST}
    priced = replace(life, economy=replace(economy, move_cost=move_cost, features=features))
    tasks = sum(len(workload.routing.tasks) for workload in life.workloads)
    seconds = min(_seconds(search, ties_are_likely=True), _ANNEALING_SECONDS_A_TASK * tasks)
    budget = context.budget.counting(seconds)
    lines = search.problem.lines_of(best.decisions)
    # The choice among equal plans does not depend on the seed.
    rng = np.random.default_rng(0)
    if found := annealer.Annealer(priced).improve(lines, _PLATEAU, rng, budget):
        _offer(search, context, best, found.genes)


def _seconds_for_cp_sat(search: LifecycleSearch[Any], best: Found[Any]) -> float:
    """What has a price ties only by coincidence, which is not worth slowing a quick proof for."""
    life = search.problem.lightest
    improvable = [
        g
        for g, each in enumerate(best.evaluation.plan.generations)
        if g not in life.kept
        and (each.task_moves or each.changeover_work_seconds or each.overtime_hours)
    ]
    if not improvable:
        return 0.0
    wages = life.horizon.weight * life.economy.wage_per_second
    return _seconds(search, _moves_for_free(search) or not wages[improvable].all())


def _is_small(search: LifecycleSearch[Any]) -> bool:
    """the model is small or medium"""
    return search.model_size <= search.limits.medium


def break_ties_by_cp_sat(search: LifecycleSearch[D], context: Context[D]) -> None:
    """A lexicographic objective, among the lines that cost no more than the best."""
    best = search.run.best
    seconds = _seconds_for_cp_sat(search, best) if best else 0.0
    if best is None or seconds < _SECONDS_FOR_A_MODEL:
        return
    life = search.problem.life_of(best.decisions)
    lines = search.problem.lines_of(best.decisions)
    spare_money = life.cost(lines) - cost_bound(life)
    limits = likely_limits(safe_limits(life, spare_money), life, lines)
    if limits.variables(life) > _LARGEST_MODEL:
        return
    from coevo_cp.lifecycle.model.ties import break_ties

    break_ties(
        life,
        limits,
        lines,
        spare_money,
        context.budget.part(1, seconds),
        lambda found: _offer(search, context, best, found),
        seed=0,
        workers=search.run.workers,
    )


TIE_STEPS: tuple[Step[Any], ...] = (
    Step(
        "annealing for fewer moves",
        move_fewer_by_annealing,
        Finds.TIES,
        when=_may_anneal,
        methods=AUTO | GENETIC_ASKED,
        share=0.02,
        kernels=_annealer_kernels,
    ),
    Step("least overtime", work_less_overtime, Finds.TIES, when=_has_choice_of_hours, share=0.005),
    Step(
        "CP-SAT for ties",
        break_ties_by_cp_sat,
        Finds.TIES,
        when=_is_small,
        methods=AUTO | CP_SAT_ASKED | DYNAMIC_ASKED,
        share=0.1,
        held_share=0.02,
    ),
)
