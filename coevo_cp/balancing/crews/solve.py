"""The steps for a line with positions: its bound, construction, beam search and ties."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from coevo_cp.balancing.beam.bisection import Bracket
from coevo_cp.balancing.beam.search import ParallelBeams
from coevo_cp.balancing.beam.searcher import MINIMIZE, Goal
from coevo_cp.balancing.construct import adapted_existing_line
from coevo_cp.balancing.crews.construct import list_scheduled
from coevo_cp.balancing.crews.searcher import KERNELS, CrewSearcher
from coevo_cp.balancing.filling import run_until_finished
from coevo_cp.balancing.search import LineSearch
from coevo_cp.line.line import Line
from coevo_cp.line.missing_schedules import with_schedules
from coevo_cp.line.rules import UNLIMITED
from coevo_cp.search.budget import Budget
from coevo_cp.search.common_steps import CONSTRUCTION, is_small_or_medium
from coevo_cp.search.compiled import Kernels
from coevo_cp.search.context import Context

# With so few, plain Python mostly ends the search before compiled code has loaded.
_FEW_TASKS = 12
# While the kernels are being compiled, CP-SAT makes better use of the rest.
_SECONDS_BEFORE_CP_SAT = 0.5
# Of the time that is left, for a tie that is not the last.
_TIE_SHARE = 0.8
_SECONDS_A_TASK = 5e-5
# The first cycle time of a construction is the bound plus this part, which doubles at a failure.
_FIRST_MARGIN = 0.1
_MOST_CONSTRUCTIONS = 8
# A line that is built anew moves at least about this part of the tasks.
_MOVED_BY_A_CONSTRUCTION = 0.25


def kernels_of(search: LineSearch) -> list[Kernels]:
    """Those that the beam needs from its start."""
    return [] if _starts_interpreted(search) else [KERNELS]


def _starts_interpreted(search: LineSearch) -> bool:
    return search.balancing.modes.tasks <= _FEW_TASKS and not KERNELS.loaded


def raise_first_bound(search: LineSearch, context: Context[Line]) -> None:
    """See `bounds.py`."""
    problem = search.crew_problem
    if search.least_with_positions < problem.upper():
        context.raise_bound(search.least_with_positions * problem.unit)
    else:
        context.prove_infeasible()


def construct(search: LineSearch, context: Context[Line]) -> None:
    """Today's line with the new tasks, and list scheduling. For a plan it outlasts its budget."""
    problem = search.crew_problem
    least = search.least_with_positions

    def is_valid(goal: Goal) -> bool:
        context.budget.spend(_SECONDS_A_TASK * problem.tasks.count)
        found = list_scheduled(problem, goal)
        return bool(found and found.scheduled and context.attempt(found.scheduled, CONSTRUCTION))

    if search.balancing.existing:
        kept = adapted_existing_line(search.balancing, least * problem.unit)
        context.attempt(kept, CONSTRUCTION)
    if problem.goal.moves < _MOVED_BY_A_CONSTRUCTION * problem.tasks.count:
        return
    if search.balancing.cycle:
        if not (is_valid(problem.goal.at(least)) and context.budget.exhausted):
            is_valid(problem.goal._replace(stations=1, workers=UNLIMITED))
        return
    failed = least
    step = math.ceil(_FIRST_MARGIN * least)
    for _ in range(_MOST_CONSTRUCTIONS):
        capacity = min(failed + step, (failed + problem.upper(search.run.cost)) // 2)
        if not is_valid(problem.goal.at(capacity)):
            failed = capacity
            step *= 2
        if search.best and context.budget.exhausted:
            return


def fill_stations(search: LineSearch, context: Context[Line]) -> None:
    """Offer lines and bounds by the beam search."""
    run = search.run
    problem = search.crew_problem
    had_line = run.best is not None
    budget = context.budget
    if is_small_or_medium(search) and not (budget.counted or KERNELS.cached()):
        budget = budget.part(1, _SECONDS_BEFORE_CP_SAT)

    def raise_bound(lower: int) -> None:
        context.raise_bound(min(run.cost, lower * problem.unit))

    bracket = Bracket(search.least_with_positions, problem.upper(run.cost))
    _run_beams(search, problem.goal, bracket, budget, context.attempt, raise_bound)
    if bracket.gap <= 0 and not (bracket.line or had_line):
        context.prove_infeasible()


def break_ties(search: LineSearch, context: Context[Line]) -> None:
    """The fewest moves, then stations, then workers, and then today's processes."""
    objectives = ["moves"] if search.balancing.existing else []
    objectives += ["stations"] if search.balancing.cycle else ["stations", "workers"]
    tied = _tied_goal(search)
    are_proven = []
    for objective in objectives:
        budget = context.budget.part(1 if objective == objectives[-1] else _TIE_SHARE)
        reached = getattr(_reached(search), objective)
        goal = tied._replace(**{objective: MINIMIZE})
        bracket = Bracket(search.crew_bounds.least(goal, reached), reached)
        _run_beams(search, goal, bracket, budget, partial(_attempt_on_tie, search, context))
        reached = getattr(_reached(search), objective)
        are_proven.append(bracket.lower >= reached)
        tied = tied._replace(**{objective: reached})
    search.has_best_ties = _restore_processes(search, context) and all(are_proven)


def even_out(search: LineSearch, context: Context[Line]) -> None:
    """With a given cycle time: among lines that tie, let the slowest worker end earliest."""
    existing = search.balancing.existing
    reached = _reached(search)
    # Evenness is no reason to change a line whose tasks all stay where they are.
    if existing and not reached.moves:
        return

    def adopt(line: Line) -> None:
        best = search.run.best
        assert best
        if not existing or existing.reassignments(line) <= existing.reassignments(best.decisions):
            context.attempt(line, best.source, on_tie=True)

    goal = reached._replace(capacity=MINIMIZE)
    bracket = Bracket(search.crew_bounds.least(goal, reached.capacity), reached.capacity)
    _run_beams(search, goal, bracket, context.budget, adopt)


def _tied_goal(search: LineSearch) -> Goal:
    """Its lines are as good as the best."""
    goal = search.crew_problem.goal
    if search.balancing.cycle:
        return goal.at(search.most_centers)
    return goal.at(search.grid.capacity(search.cycle, 1))


def _reached(search: LineSearch) -> Goal:
    """The tightest goal that the best line meets."""
    assert search.best
    found = search.crew_problem.measured(search.best)
    moves = found.moves if search.balancing.existing else UNLIMITED
    return Goal(found.longest_load, len(search.best.centers), moves, found.workers)


def _attempt_on_tie(search: LineSearch, context: Context[Line], line: Line) -> None:
    """The evaluator ranks lines that tie."""
    assert search.run.best
    context.attempt(line, search.run.best.source)


def _restore_processes(search: LineSearch, context: Context[Line]) -> bool:
    """Give one task after another its process of today. Whether all now have it."""
    existing = search.balancing.existing
    assert search.best
    if existing is None:
        return True
    today = existing.line
    workload = search.balancing.at(search.cycle)
    for task in np.flatnonzero((search.best.mode != today.mode) & (today.station >= 0)):
        if context.budget.exhausted:
            break
        line = search.best
        mode = line.mode.copy()
        mode[task] = today.mode[task]
        occupied = np.where(line.station == line.station[task], 0, line.occupied)
        line = with_schedules(workload, replace(line, mode=mode, occupied=occupied))
        _attempt_on_tie(search, context, line)
        context.budget.spend(_SECONDS_A_TASK * len(mode))
    return not existing.reassignments(search.best).switches


def _run_beams(
    search: LineSearch,
    goal: Goal,
    bracket: Bracket,
    budget: Budget,
    on_line: Callable[[Line], object],
    on_bound: Callable[[int], None] = lambda lower: None,
) -> None:
    """Narrow the bracket."""
    run = search.run
    reported = None

    def report(bracket: Bracket) -> None:
        nonlocal reported
        if bracket.line and bracket.line.scheduled and bracket.line is not reported:
            reported = bracket.line
            on_line(bracket.line.scheduled)
        on_bound(min(bracket.lower, bracket.upper))

    report(bracket)
    new_searcher = partial(
        CrewSearcher, search.crew_problem, search.crew_bounds, best=lambda: search.best
    )
    beams = ParallelBeams(new_searcher, goal, bracket, run.workers, run.options.seed)
    run_until_finished(search, beams, KERNELS, _starts_interpreted(search), budget, report)
