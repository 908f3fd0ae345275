"""The steps that bound a life cycle by ever stronger relaxations, each from the one before.

`lifecycle.relaxation` has the methods, and docs/proofs.md the arguments.
"""

import math
from collections.abc import Callable
from functools import wraps

from coevo_cp.lifecycle.lifecycle import Lines
from coevo_cp.lifecycle.relaxation.column_generation import ColumnGeneration
from coevo_cp.lifecycle.relaxation.counting import counting_bound
from coevo_cp.lifecycle.relaxation.state_space import StateSpaceSearch
from coevo_cp.lifecycle.size_limits import SizeLimits
from coevo_cp.line.closed_sets import ClosedSets, TooLarge
from coevo_cp.problems.reconfiguration.search import LinesSearch
from coevo_cp.search.context import Context
from coevo_cp.search.features import Feature

# With so few closed sets in each generation, and so few generations, dynamic programming is quick.
_FEW_SETS = 700
_FEW_GENERATIONS = 12

_Step = Callable[[LinesSearch, Context[Lines]], None]


def has_few_closed_sets(search: LinesSearch) -> bool:
    """the tasks can be split over stations in few ways"""
    life = search.life
    if life.tasks_stay or len(life.workloads) > _FEW_GENERATIONS:
        return False
    try:
        for workload in life.workloads:
            ClosedSets(workload.routing, _FEW_SETS)
    except TooLarge:
        return False
    return search.safe_limits(any_plan=False).keeps_best


def _until_ended(relax: Callable[[LinesSearch, Context[Lines], SizeLimits], None]) -> _Step:
    """A step that runs within limits that keep a best plan, and again only if it was cut off."""

    @wraps(relax)
    def step(search: LinesSearch, context: Context[Lines]) -> None:
        limits = search.safe_limits(any_plan=False)
        if relax.__name__ in search.ended or not limits.keeps_best:
            return
        try:
            relax(search, context, limits)
        except TooLarge:
            return
        if not context.budget.exhausted and search.state_space is not None:
            search.ended.add(relax.__name__)

    return step


@_until_ended
def count(search: LinesSearch, context: Context[Lines], limits: SizeLimits) -> None:
    """A linear program over the counts of stations by width and resource."""
    duals = counting_bound(search.life, limits, context.budget, context.raise_bound)
    if duals is not None:
        search.duals = duals


@_until_ended
def generate_columns(search: LinesSearch, context: Context[Lines], limits: SizeLimits) -> None:
    """Whole lines as the columns of a master problem, from the counting program's duals."""
    if search.duals is None:
        return
    relaxation = ColumnGeneration(search.life, limits, context.budget)
    bound = relaxation.solve(search.duals, search.best, context.budget, context.raise_bound)
    if math.isfinite(bound.value) and Feature.SHIFT_PLANS not in search.life.features:
        search.state_space = StateSpaceSearch(relaxation, bound)


@_until_ended
def search_states(search: LinesSearch, context: Context[Lines], limits: SizeLimits) -> None:
    """Dynamic programming through all generations, at the prices of column generation."""
    if search.state_space is None:
        return
    run = search.run
    for bound, lines in search.state_space.deepen(lambda: run.cost, context.budget):
        if lines:
            context.attempt(lines)
        context.raise_bound(bound)
