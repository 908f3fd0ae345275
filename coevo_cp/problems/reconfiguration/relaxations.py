"""The steps that bound a life cycle by a relaxation.

`lifecycle.relaxation` has the methods, and docs/proofs.md the arguments.
"""

from collections.abc import Callable, Sequence
from functools import wraps

from coevo_cp.lifecycle.branching.stations import MOST_SETS
from coevo_cp.lifecycle.lifecycle import Lines
from coevo_cp.lifecycle.relaxation import partitioning
from coevo_cp.lifecycle.relaxation.counting import counting_bound
from coevo_cp.lifecycle.size_limits import SizeLimits
from coevo_cp.line.closed_sets import TooLarge
from coevo_cp.problems.reconfiguration.branch_and_price import has_closed_sets_up_to
from coevo_cp.problems.reconfiguration.search import LinesSearch
from coevo_cp.search.compiled import Kernels
from coevo_cp.search.context import Context

# Set partitioning is for lines of up to so many tasks a generation.
_MOST_TASKS = 160
_MOST_CENTERS_A_STATION = 4
# The tasks of all generations, once for each choice of hours.
_ROWS_A_SECOND = 200

_Step = Callable[[LinesSearch, Context[Lines]], None]


def is_long_and_narrow(search: LinesSearch) -> bool:
    """closed sets are too many to list, stations have at most 4 centers, and there is time"""
    return _can_partition(search) and not has_closed_sets_up_to(search.life, MOST_SETS)


def has_too_many_stations(search: LinesSearch) -> bool:
    """branch and price has found too many stations, and they have at most 4 centers"""
    return search.tree_declines and _can_partition(search)


def _can_partition(search: LinesSearch) -> bool:
    life = search.life
    tasks = [len(workload.routing.tasks) for workload in life.workloads]
    rows = sum(count * len(life.hours_options(g)) for g, count in enumerate(tasks))
    if max(tasks) > _MOST_TASKS or rows > _ROWS_A_SECOND * search.run.whole_budget.left:
        return False
    return search.safe_limits(any_plan=False).widest <= _MOST_CENTERS_A_STATION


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
        if not context.budget.exhausted:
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
    counting_bound(search.life, limits, context.budget, context.raise_bound)
