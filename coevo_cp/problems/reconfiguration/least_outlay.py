"""The plan that spends least now, among those that cost about as much as the best.

Only the first line is ordered today. The candidates are the plans that the searches have met, and
what annealing makes of the best one under a lower first budget: the epsilon-constraint method.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from coevo import v1 as pb
from coevo_cp.lifecycle.anneal import annealer
from coevo_cp.lifecycle.branching.tree import NEAR
from coevo_cp.lifecycle.genome import WARM_START
from coevo_cp.lifecycle.lifecycle import Lifecycle, Lines
from coevo_cp.problems.reconfiguration.search import LinesSearch
from coevo_cp.search.budget import Budget
from coevo_cp.search.common_steps import is_small
from coevo_cp.search.context import Context
from coevo_cp.search.run import Found
from coevo_cp.search.steps import Finds, Step

# The parts of the first changeover's money that the annealer tries to do without.
_CUTS = (0.5, 0.2, 0.02)
_ANNEALING_SECONDS_A_TASK = 1e-3
# The candidates that the evaluator sees, which also counts hiring and layoffs.
_EVALUATED = 4
# Less money than this is rounding.
_CENT = 0.005


def _may_differ(search: LinesSearch) -> bool:
    """baselines are not skipped, and the first line is not kept"""
    return search.run.wants_baselines and not search.life.kept


def _spent_now(life: Lifecycle, lines: Lines) -> float:
    return float(next(life.changeovers(lines)).cost.spent)


def _annealed(search: LinesSearch, best: Lines, budget: Budget) -> Iterator[Lines]:
    life = search.life
    spent = _spent_now(life, best)
    # A small problem's answer would take longer than its search, only to load the annealer.
    if spent <= 0 or is_small(search) or not (budget.counted or annealer.KERNELS.loaded):
        return
    for cut, part in budget.each(_CUTS):
        if part.left < search.set_up_seconds:
            return
        limits = np.append(spent * (1 - cut), life.economy.budget[1:])
        thrifty = replace(life, economy=replace(life.economy, budget=limits))
        part = part.part(1, _ANNEALING_SECONDS_A_TASK * search.task_count)
        searcher = annealer.Annealer(thrifty).scaled_to(best)
        if found := searcher.improve(best, WARM_START, np.random.default_rng(0), part):
            yield found.genes


def _find(search: LinesSearch, context: Context[Lines]) -> None:
    run = search.run
    assert run.best is not None
    most = run.cost + NEAR * abs(run.cost)
    met = [(found.cost, found.decisions) for found in run.baselines.values()]
    if search.evolution:
        met += [(member.cost, member.genes) for member in search.evolution.population]
    if search.tree:
        met += search.tree.near_best
    met += [(search.life.cost(x), x) for x in _annealed(search, run.best.decisions, context.budget)]
    near = [(_spent_now(search.life, x), cost, x) for cost, x in met if cost <= most]
    near.sort(key=lambda each: each[:2])
    attempts = (context.attempt(lines) for _, _, lines in near[:_EVALUATED])
    evaluated = list(filter(None, attempts))

    def outlay_and_cost(found: Found[Lines]) -> tuple[float, float]:
        return round(found.evaluation.plan.generations[0].outlay, 2), found.cost

    most = run.cost + NEAR * abs(run.cost)
    least = min([run.best, *(each for each in evaluated if each.cost <= most)], key=outlay_and_cost)
    if outlay_and_cost(least)[0] < outlay_and_cost(run.best)[0] - _CENT:
        alternative = pb.Baseline(
            name="least_outlay",
            objective=least.evaluation.objective,
            plan=least.evaluation.plan,
            gain=max(0.0, least.cost - run.cost),
        )
        with run.lock:
            run.extras.least_outlay.CopyFrom(alternative)


LEAST_OUTLAY = Step("least outlay", _find, Finds.TIES, when=_may_differ, share=0.02)
