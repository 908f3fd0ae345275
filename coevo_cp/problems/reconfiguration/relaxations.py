"""The steps that bound a life cycle by ever stronger relaxations, each from the one before.

`lifecycle.relaxation` has the methods, and docs/proofs.md the arguments.
"""

import math
from collections.abc import Callable, Sequence
from functools import wraps

from coevo_cp.lifecycle.lifecycle import Lifecycle, Lines
from coevo_cp.lifecycle.relaxation import partitioning
from coevo_cp.lifecycle.relaxation.column_generation import ColumnGeneration
from coevo_cp.lifecycle.relaxation.counting import counting_bound
from coevo_cp.lifecycle.relaxation.state_space import StateSpaceSearch
from coevo_cp.lifecycle.size_limits import SizeLimits
from coevo_cp.line.closed_sets import ClosedSets, TooLarge
from coevo_cp.problems.reconfiguration.search import LinesSearch
from coevo_cp.search.compiled import Kernels
from coevo_cp.search.context import Context
from coevo_cp.search.features import Feature

# With so few closed sets in each generation, and so few generations, dynamic programming is quick.
_FEW_SETS = 700
_FEW_GENERATIONS = 12
# Set partitioning is for lines with more closed sets than this, up to so many tasks a generation.
_MANY_SETS = 9_000
_MOST_TASKS = 300
_MOST_CENTERS_A_STATION = 4
# The tasks of all generations, once for each choice of hours.
_ROWS_A_SECOND = 200

_Step = Callable[[LinesSearch, Context[Lines]], None]


def has_few_closed_sets(search: LinesSearch) -> bool:
    """the tasks can be split over stations in few ways"""
    life = search.life
    if life.tasks_stay or len(life.workloads) > _FEW_GENERATIONS:
        return False
    return _has_at_most(life, _FEW_SETS) and search.safe_limits(any_plan=False).keeps_best


def is_long_and_narrow(search: LinesSearch) -> bool:
    """closed sets are too many to list, stations have at most 4 centers, and there is time"""
    life = search.life
    tasks = [len(workload.routing.tasks) for workload in life.workloads]
    rows = sum(count * len(life.hours_options(g)) for g, count in enumerate(tasks))
    if max(tasks) > _MOST_TASKS or rows > _ROWS_A_SECOND * search.run.whole_budget.left:
        return False
    if search.safe_limits(any_plan=False).widest > _MOST_CENTERS_A_STATION:
        return False
    return not _has_at_most(life, _MANY_SETS)


def _has_at_most(life: Lifecycle, closed_sets: int) -> bool:
    try:
        for workload in life.workloads:
            ClosedSets(workload.routing, closed_sets)
    except TooLarge:
        return False
    return True


def partitioning_kernels(search: LinesSearch) -> Sequence[Kernels]:
    return partitioning.KERNELS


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
def partition(search: LinesSearch, context: Context[Lines], limits: SizeLimits) -> None:
    """Single stations as the columns of a master problem."""
    if search.best is None or not context.compiled:
        return
    relaxation = partitioning.SetPartitioning(search.life, limits, search.run.cost)
    for bound in relaxation.bounds(context.budget):
        context.raise_bound(bound)
    if relaxation.solved:
        # Counting sees little that this does not, and its core is of more use to the plan.
        search.ended.add(count.__name__)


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
