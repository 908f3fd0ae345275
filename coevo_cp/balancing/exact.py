"""The steps of dynamic programming and CP-SAT, which both find the fewest centers for a workload.

For the shortest cycle they are asked whether any line fits a cycle time, in a binary search.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from coevo_cp.balancing import dynamic
from coevo_cp.balancing.beam.searcher import Goal
from coevo_cp.balancing.search import LineSearch
from coevo_cp.balancing.size import enough_line
from coevo_cp.line.closed_sets import TooLarge
from coevo_cp.line.line import Line
from coevo_cp.line.rules import UNLIMITED
from coevo_cp.line.workload import Workload, centers_for
from coevo_cp.search.budget import Budget
from coevo_cp.search.context import Context

_MOST_BLOCKS_FOR_SETS = 60
# Blocks x stations x kinds of worker.
_MOST_STAFFED_TERMS = 100_000
# Of the time that is left, for a cycle time whose answer cannot end the search.
_HALFWAY_SHARE = 0.3


@dataclass(frozen=True)
class _Query:
    """The fewest centers for a workload, or with `any_line` just a line.

    `on_line` may get invalid lines. `on_bound` gets UNLIMITED where no line beats `start`.
    """

    workload: Workload
    on_line: Callable[[Line], None]
    on_bound: Callable[[int], None]
    start: Line | None = None
    least: int = 0
    any_line: bool = False

    @property
    def most(self) -> int:
        return self.start.size if self.start else UNLIMITED


_Solver = Callable[[_Query, Budget], None]


def has_few_closed_sets(search: LineSearch) -> bool:
    """up to 60 tasks have few closed sets, and no rules but `together` and the line's size"""
    workload = search.balancing.at(search.cycle)
    if len(workload.routing.blocks) > _MOST_BLOCKS_FOR_SETS or not dynamic.applies(workload):
        return False
    try:
        dynamic.closed_sets_for(workload, enough_line(workload, search.most_centers - 1).centers)
    except TooLarge:
        return False
    return True


def suits_staffed_model(search: LineSearch) -> bool:
    """Whether that model states all rules of the line, and is not too large."""
    staffing = search.beam.staffing
    routing = search.balancing.routing
    if search.balancing.cycle or not staffing or not search.beam.honors_all:
        return False
    if routing.permitted or routing.rules.limits or any(routing.apart_groups):
        return False
    return staffing.staff.times.size * routing.rules.largest <= _MOST_STAFFED_TERMS


def solve_by_dynamic_programming(search: LineSearch, context: Context[Line]) -> None:
    if dynamic.applies(search.balancing.workload):
        _solve(search, context, _ask_dynamic_program)


def solve_by_cp_sat(search: LineSearch, context: Context[Line]) -> None:
    _solve(search, context, partial(_ask_cp_sat, search))
    context.cut_off = not search.run.settled


def solve_by_staffed_model(search: LineSearch, context: Context[Line]) -> None:
    _minimize_cycle(search, context, partial(_ask_staffed_model, search))


def _ask_staffed_model(search: LineSearch, query: _Query, budget: Budget) -> None:
    from coevo_cp.balancing.staffed_model import StaffedModel

    beam = search.beam
    assert beam.staffing is not None
    rules = search.balancing.routing.rules
    goal = Goal(search.grid.capacity(query.workload.cycle, 1), min(rules.longest, rules.largest))
    model = StaffedModel(beam.tasks(with_homes=False), beam.staffing.staff, goal)
    answer = model.decide(budget, search.run.workers, search.run.options.seed)
    if answer.line:
        query.on_line(beam.line_of(answer.line))
    elif answer.infeasible:
        query.on_bound(UNLIMITED)


def _ask_dynamic_program(query: _Query, budget: Budget) -> None:
    most = enough_line(query.workload, query.most - 1).centers
    try:
        line = dynamic.fewest_within(query.workload, most, budget)
    except TooLarge:
        return
    if line:
        query.on_line(line)
    query.on_bound(line.size if line else UNLIMITED)


def _ask_cp_sat(search: LineSearch, query: _Query, budget: Budget) -> None:
    from coevo_cp.balancing.model import LineModel
    from coevo_cp.search.cpsat import Cost

    model = LineModel(query.workload, query.least, query.most, search.balancing.existing)
    outcome = model.solve(
        Cost() if query.any_line else model.centers(),
        query.start,
        budget,
        query.on_line,
        lambda bound: query.on_bound(centers_for(max(bound, 0))),
        search.run.workers,
        search.run.options.seed,
    )
    if outcome.infeasible:
        query.on_bound(UNLIMITED)


def _solve(search: LineSearch, context: Context[Line], solver: _Solver) -> None:
    if search.balancing.cycle:
        _minimize_centers(search, context, solver)
    else:
        _minimize_cycle(search, context, solver)


def _minimize_centers(search: LineSearch, context: Context[Line], solver: _Solver) -> None:
    run = search.run

    def on_line(line: Line) -> None:
        line = search.balancing.labeled(line)
        if line.size < run.cost and search.balancing.admits(line):
            context.offer(line)

    def on_bound(centers: int) -> None:
        if centers == UNLIMITED and run.best is None:
            context.prove_infeasible()
        else:
            context.raise_bound(min(centers, run.cost))

    least = round(max(0, run.bound))
    solver(_Query(search.balancing.workload, on_line, on_bound, search.best, least), context.budget)


def _minimize_cycle(search: LineSearch, context: Context[Line], solver: _Solver) -> None:
    """Targets halfway into the gap alternate with the one that would end the search."""
    run = search.run
    grid = search.grid
    context.raise_bound(grid.above(grid.below(max(0, run.bound))))
    halfway = True
    while not context.budget.exhausted:
        last = grid.below(run.cost) if run.best else math.inf
        target = last
        if halfway and run.best:
            target = min(last, max(run.bound, grid.below((run.bound + run.cost) / 2)))
        budget = context.budget.part(1 if target == last else _HALFWAY_SHARE)
        line, is_infeasible = _any_line(search, target, solver, budget)
        if line:
            context.offer(search.balancing.tightened(line))
        elif is_infeasible and run.best:
            context.raise_bound(run.cost if target == last else grid.above(target))
        elif is_infeasible:
            context.prove_infeasible()
        elif target == last:
            return
        halfway = not halfway


def _any_line(
    search: LineSearch, cycle: float, solver: _Solver, budget: Budget
) -> tuple[Line | None, bool]:
    """A valid line at this cycle time, and whether it is proven that there is none."""
    workload = search.balancing.at(cycle)
    existing = search.balancing.existing
    lines: list[Line] = []
    bounds: list[int] = []
    solver(_Query(workload, lines.append, bounds.append, any_line=True), budget)
    valid = (x for x in lines if workload.admits(x) and (not existing or existing.allows(x)))
    return next(valid, None), UNLIMITED in bounds
