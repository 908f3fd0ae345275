"""The steps that run `lifecycle.branching`, and when each is worth running."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from coevo_cp.lifecycle.anneal import annealer
from coevo_cp.lifecycle.branching import compiled
from coevo_cp.lifecycle.branching.stations import MOST_SETS
from coevo_cp.lifecycle.branching.tree import BranchAndPrice, Networks, networks_of
from coevo_cp.lifecycle.choose_hours import has_choice_of_hours
from coevo_cp.lifecycle.lifecycle import Lifecycle, Lines
from coevo_cp.line.closed_sets import ClosedSets, TooLarge
from coevo_cp.problems.reconfiguration.search import LinesSearch
from coevo_cp.search.common_steps import is_small
from coevo_cp.search.compiled import Kernels
from coevo_cp.search.context import Context
from coevo_cp.search.genetic import Evolution, Member
from coevo_cp.search.method import GENETIC_ALGORITHM

# With so few closed sets in each generation, and so few generations, a proof is quick.
_FEW_SETS = 700
_FEW_GENERATIONS = 12
# A beam search finds good plans for up to so many generations, if today's line guides it.
_BEAM_GENERATIONS = 5
# What it takes for each station to reach its first plans, and how much more with a choice of hours.
_SECONDS_A_STATION = 2e-6
_HOURS_FACTOR = 3.0
# The genetic search for its first plan: counted work, and the same on any machine.
_FIRST_PLAN_WORK = 0.3
_FIRST_PLAN_CHILDREN = 2


def has_closed_sets_up_to(life: Lifecycle, most: int) -> bool:
    """Whether no generation has more precedence-closed sets."""
    try:
        for workload in life.workloads:
            ClosedSets(workload.routing, most)
    except TooLarge:
        return False
    return True


def _can_take(search: LinesSearch, closed_sets: int) -> bool:
    if search.life.tasks_stay or search.tree_declines:
        return False
    # CP-SAT proves a small problem sooner than the kernels are compiled.
    if is_small(search) and not (search.run.whole_budget.counted or compiled.KERNELS.cached()):
        return False
    return has_closed_sets_up_to(search.life, closed_sets)


def is_quick(search: LinesSearch) -> bool:
    """there is a plan, and at most 700 closed sets a generation"""
    if search.best is None or len(search.life.workloads) > _FEW_GENERATIONS:
        return False
    return _can_take(search, _FEW_SETS)


def leads(search: LinesSearch) -> bool:
    """a running line has up to 5 generations and 12,000 closed sets, and the model is not small"""
    life = search.life
    is_short = len(life.workloads) - len(life.kept) <= _BEAM_GENERATIONS
    is_running = bool(len(life.existing.line.centers) or life.kept)
    if not (is_short and is_running) or is_small(search):
        return False
    return _can_take(search, MOST_SETS)


def trails(search: LinesSearch) -> bool:
    """there are up to 12,000 closed sets, and it has not led"""
    return not search.tree_has_led and _can_take(search, MOST_SETS)


def goes_on(search: LinesSearch) -> bool:
    """it has led, and has not ended"""
    return search.tree_has_led and search.tree is not None and not search.tree.has_ended


def kernels(search: LinesSearch) -> Sequence[Kernels]:
    """None to wait for on a small problem, where it runs only if they are compiled already."""
    return [] if is_small(search) and not search.run.whole_budget.counted else [compiled.KERNELS]


def leading_kernels(search: LinesSearch) -> Sequence[Kernels]:
    return [annealer.KERNELS, compiled.KERNELS]


def lead(search: LinesSearch, context: Context[Lines]) -> None:
    """With all cores, from a plan that does not depend on the seed. Then its own do not either."""
    context.counts = False
    networks = _networks(search, context)
    if networks is None:
        return
    seconds = _SECONDS_A_STATION * sum(map(len, networks.stations.values()))
    if seconds * (_HOURS_FACTOR if has_choice_of_hours(search.life) else 1.0) > context.budget.left:
        return
    if search.tree is None:
        _evolve_without_seed(search, context)
    advance(search, context)
    search.tree_has_led = search.tree is not None


def advance(search: LinesSearch, context: Context[Lines]) -> None:
    """With all cores, and with beam searches for plans."""
    if tree := _tree(search, context):
        tree.advance(context.budget, context.attempt, context.raise_bound, search.run.workers)


def prove_beside(search: LinesSearch, context: Context[Lines]) -> None:
    """While other steps seek plans. Its own come only with a proof."""
    if tree := _tree(search, context):
        tree.advance(
            context.budget, context.attempt, context.raise_bound, known=lambda: search.best
        )


def bound_beside(search: LinesSearch, context: Context[Lines]) -> None:
    """Likewise, where the plan is to come from another method."""
    if tree := _tree(search, context):
        tree.advance(context.budget, lambda _: None, context.raise_bound, known=lambda: search.best)


def _networks(search: LinesSearch, context: Context[Lines]) -> Networks | None:
    limits = search.safe_limits(any_plan=False)
    if search.networks is None and context.compiled and limits.keeps_best:
        try:
            search.networks = networks_of(search.life, limits, context.budget)
        except TooLarge:
            search.tree_declines = True
    return search.networks


def _tree(search: LinesSearch, context: Context[Lines]) -> BranchAndPrice | None:
    """None while there is no plan, and where it cannot run."""
    if search.tree is None and search.best and (networks := _networks(search, context)):
        with suppress(TooLarge):
            search.tree = BranchAndPrice(search.life, networks, search.best, context.budget)
    context.counts = search.tree is not None
    return search.tree


def _evolve_without_seed(search: LinesSearch, context: Context[Lines]) -> None:
    def offer(member: Member[Lines]) -> None:
        if member.cost < search.run.cost:
            context.offer(member.genes, GENETIC_ALGORITHM)

    rng = np.random.default_rng(0)
    evolution = Evolution(search.genome(), search.genetics, rng, _FIRST_PLAN_CHILDREN)
    evolution.advance(context.budget.counting(_FIRST_PLAN_WORK), offer)
