"""The steps that choose among lines with the best objective.

They prefer fewer moves, fewer changes of process, a narrower widest station and more even loads.
With positions: fewer moves, stations, workers and changes of process.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from coevo_cp.balancing.beam.searcher import MINIMIZE, Goal
from coevo_cp.balancing.construct import adapted_existing_line
from coevo_cp.balancing.existing import ExistingLine, Reassignments
from coevo_cp.balancing.filling import run_beams
from coevo_cp.balancing.search import SECONDS_A_VARIABLE, LineSearch
from coevo_cp.balancing.size import count_variables
from coevo_cp.lifecycle.anneal import one_line
from coevo_cp.line.line import Line
from coevo_cp.line.workload import Workload
from coevo_cp.search.context import Context

_ANNEALINGS = 4
# With fewer, the narrowest line is found before compiled code has loaded.
_BLOCKS_FOR_KERNELS = 25


def moves_model_size(search: LineSearch) -> int:
    """The variables of the CP-SAT model for the fewest moves."""
    workload = _tied_workload(search)
    return count_variables(workload, workload.routing.rules.largest, search.balancing.existing)


def keep_existing_line(search: LineSearch, context: Context[Line]) -> None:
    """Take the existing line, with the new tasks fitted in, if it is as good as the best."""
    if search.best and search.balancing.existing:
        _adopt(search, context, _existing_line(search))


def move_fewer_by_beam(search: LineSearch, context: Context[Line]) -> None:
    existing = search.balancing.existing
    if not (search.best and existing and search.beam.counts_moves):
        return
    longest = _tied_workload(search).routing.rules.longest
    goal = Goal(search.grid.capacity(search.cycle, 1), longest, MINIMIZE)
    adopt = partial(_adopt, search, context)
    end = run_beams(search, goal, existing.moves(search.best), context.budget, adopt)
    search.least_moves = end.lower


def move_fewer_by_annealing(search: LineSearch, context: Context[Line]) -> None:
    """In turns from the best line, and from the existing one with its faults."""
    existing = search.balancing.existing
    if not (existing and context.compiled):
        return
    workload = _tied_workload(search)
    for turn, budget in context.budget.each(range(_ANNEALINGS)):
        if search.best and existing.moves(search.best) and not budget.exhausted:
            start = _existing_line(search) if turn % 2 else search.best
            found = one_line.fewest_moves(workload, start, existing.line, search.run.rng, budget)
            _adopt(search, context, found)


def move_fewer_by_cp_sat(search: LineSearch, context: Context[Line]) -> None:
    existing = _with_moves_of_best(search)
    if not (search.best and existing):
        return
    if existing.reassignments(search.best) <= Reassignments(search.least_moves, switches=0):
        return
    _minimize_ties(search, context, partial(_adopt, search, context))


def shorten_by_cp_sat(search: LineSearch, context: Context[Line]) -> None:
    """With positions. The evaluator ranks the lines, and turns away those that fit by rounding."""
    run = search.run
    is_best = False

    def attempt(line: Line) -> None:
        nonlocal is_best
        assert run.best
        found = context.attempt(search.balancing.labeled(line), run.best.source)
        is_best = found is not None and not run.best.beats(found)

    search.has_best_ties = _minimize_ties(search, context, attempt) and is_best


def _minimize_ties(
    search: LineSearch, context: Context[Line], on_line: Callable[[Line], None]
) -> bool:
    """Returns whether the last line is proven best."""
    if moves_model_size(search) * SECONDS_A_VARIABLE > context.budget.left:
        return False
    from coevo_cp.balancing.model import LineModel

    run = search.run
    workload = _tied_workload(search)
    model = LineModel(workload, 0, workload.routing.rules.largest, _with_moves_of_best(search))
    outcome = model.solve(
        model.ties(),
        search.best,
        context.budget,
        on_line,
        workers=run.workers,
        seed=run.options.seed,
    )
    return outcome.finished


def even_out(search: LineSearch, context: Context[Line]) -> None:
    """Narrow the widest station, and then smooth the loads."""
    # Narrower lines are searched for by the very table that has this step.
    from coevo_cp.balancing.narrowing import narrow_and_even

    if search.best:
        workload = _tied_workload(search)
        line = narrow_and_even(
            workload,
            search.best,
            context.budget,
            most=workload.routing.rules.largest,
            existing=_with_moves_of_best(search),
            compiled=len(workload.routing.blocks) >= _BLOCKS_FOR_KERNELS,
        )
        _adopt(search, context, line)


def _tied_workload(search: LineSearch) -> Workload:
    """Its lines are as good as the best.

    Centers that cannot shorten the cycle may still save a move, or make the line narrower.
    """
    rules = search.balancing.routing.rules
    workload = search.balancing.at(search.cycle)
    if rules.positions and search.best and not search.balancing.existing:
        workload = workload.under(max_stations=len(search.best.centers))
    return workload.under(max_centers=min(search.most_centers, rules.largest))


def _existing_line(search: LineSearch) -> Line:
    return _tied_workload(search).refitted(adapted_existing_line(search.balancing, search.cycle))


def _with_moves_of_best(search: LineSearch) -> ExistingLine | None:
    existing = search.balancing.existing
    if existing and search.best:
        return replace(existing, max_moves=existing.moves(search.best))
    return None


def _adopt(search: LineSearch, context: Context[Line], line: Line | None) -> None:
    """Unless it is invalid, changes more, or fits the best cycle only by the tolerance."""
    best = search.run.best
    existing = search.balancing.existing
    if best is None or line is None:
        return
    line = search.balancing.labeled(line)
    if not _tied_workload(search).admits(line):
        return
    if not existing or existing.reassignments(line) <= existing.reassignments(best.decisions):
        context.offer(line, best.source, on_tie=True)
