"""The steps that bound a life cycle by ever stronger relaxations, each from the one before.

They import their solvers when they run, since those load OR-Tools. docs/proofs.md has the methods.
"""

import importlib
import math
from collections.abc import Callable
from functools import wraps
from typing import TYPE_CHECKING

from coevo_cp.lifecycle.lifecycle import Lines
from coevo_cp.lifecycle.size_limits import SizeLimits
from coevo_cp.line.closed_sets import ClosedSets, TooLarge
from coevo_cp.problems.reconfiguration.search import LinesSearch
from coevo_cp.search.context import Context
from coevo_cp.search.run import Run

if TYPE_CHECKING:
    from coevo_cp.lifecycle.relaxation.sweep import Sweep

# With so few closed sets in each generation, and so few generations, the sweep is quick.
_FEW_SETS = 700
_FEW_GENERATIONS = 12
# The sweep's first threshold, and its last without a plan, as parts of the bound.
_FIRST_THRESHOLD = 2e-4
_LAST_THRESHOLD = 4.0
# The threshold grows slowly once a sweep takes these seconds, and by half as much after one that
# is too large.
_QUICK_SECONDS = 0.1
_QUICK_GROWTH = 1.0
_SLOW_GROWTH = 0.2
_LEAST_GROWTH = 0.08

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
        if not context.budget.exhausted and search.sweep is not None:
            search.ended.add(relax.__name__)

    return step


@_until_ended
def count(search: LinesSearch, context: Context[Lines], limits: SizeLimits) -> None:
    """A linear program over the counts of stations by width and resource."""
    from coevo_cp.lifecycle.relaxation.counting import counting_bound

    search.duals = counting_bound(search.life, limits, context.budget, context.raise_bound)


@_until_ended
def generate_columns(search: LinesSearch, context: Context[Lines], limits: SizeLimits) -> None:
    """Whole lines as the columns of a master problem, from the counting program's duals."""
    from coevo_cp.lifecycle.relaxation.pricing import Pricing
    from coevo_cp.lifecycle.relaxation.sweep import Sweep

    if search.duals is None:
        return
    pricing = Pricing(search.life, limits, context.budget)
    prices = pricing.improve(search.duals, search.best, context.budget, context.raise_bound)
    if math.isfinite(prices.bound):
        search.sweep = Sweep(pricing, prices)


@_until_ended
def sweep(search: LinesSearch, context: Context[Lines], limits: SizeLimits) -> None:
    """Dynamic programming through all generations, at the prices of column generation."""
    if search.sweep is None:
        return
    run = search.run
    # Counting every unit makes many more states, so it waits until the best lines need it.
    reached = _deepen(run, context, search.sweep, 0.0, count_units=False)
    _deepen(run, context, search.sweep, reached, count_units=True)
    if run.settled and run.wants_baselines and not run.whole_budget.interrupted:
        # Loading CP-SAT takes longer than a small baseline is given.
        importlib.import_module("coevo_cp.lifecycle.model.known")


def _deepen(
    run: Run[Lines], context: Context[Lines], sweep: "Sweep", reached: float, count_units: bool
) -> float:
    """Iterative deepening: raise the threshold above the prices' bound until lines are found.

    Returns how far above that bound the last sweep came.
    """
    budget = context.budget
    bound = sweep.prices.bound
    scale = max(1.0, abs(bound))
    growth = _QUICK_GROWTH
    lines = None
    while lines is None and not budget.exhausted and reached < _LAST_THRESHOLD * scale:
        threshold = max(_FIRST_THRESHOLD * scale, reached * (1 + growth))
        used = budget.used
        try:
            reached, lines = sweep.within(min(threshold, run.cost - bound), count_units, budget)
        except TooLarge:
            growth = min(growth, _SLOW_GROWTH) / 2
            if growth < _LEAST_GROWTH or not reached:
                raise
            continue
        if lines:
            context.attempt(lines)
        context.raise_bound(bound + reached)
        if budget.used - used > _QUICK_SECONDS:
            growth = min(growth, _SLOW_GROWTH)
    return reached
