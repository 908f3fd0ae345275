"""The steps that run the beam search of `beam/`, which users know as station filling.

It is exact where stations have one center, and else a source of good lines.
"""

import math
from collections.abc import Callable

from coevo_cp.balancing.beam.bisection import Bracket
from coevo_cp.balancing.beam.search import ParallelBeams, StationFilling
from coevo_cp.balancing.beam.searcher import MINIMIZE, Goal
from coevo_cp.balancing.search import KernelUse, LineSearch
from coevo_cp.line.line import Line
from coevo_cp.line.rules import UNLIMITED
from coevo_cp.line.workload import centers_for
from coevo_cp.search.budget import Budget
from coevo_cp.search.compiled import Kernels
from coevo_cp.search.context import Context

STATION_FILLING = "station filling"
_SECONDS_INTERPRETED = 0.3
# With more, plain Python gets nowhere and only takes the compiler's core.
_MOST_BLOCKS_WHILE_COMPILING = 400
_WIDTHS_TRIED = 3


def starts_interpreted(search: LineSearch) -> bool:
    """Whether the beam first runs in plain Python."""
    is_at_hand = search.kernel_use is KernelUse.IF_CACHED and search.may_use(search.beam.kernels)
    return search.beam.has_few_blocks and not is_at_hand


def kernels_of(search: LineSearch) -> list[Kernels]:
    """Those that the beam needs from its start."""
    return [] if starts_interpreted(search) else [search.beam.kernels]


def fill_serial_line(search: LineSearch, context: Context[Line]) -> None:
    """Offer lines and bounds where every station has one center."""
    if not search.balancing.is_serial:
        return
    run = search.run
    unit = 1 if search.balancing.cycle else search.grid.unit
    had_line = run.best is not None

    def raise_bound(lower: int) -> None:
        context.raise_bound(min(run.cost, lower * unit))

    end = _fill(search, context, context.budget, 1, raise_bound)
    if end.gap <= 0 and not (end.line or had_line):
        context.prove_infeasible()


def fill_relaxation(search: LineSearch, context: Context[Line]) -> None:
    """Like `fill_serial_line`, but not worth waiting for the compiler."""
    context.counts = context.compiled
    if context.compiled:
        fill_serial_line(search, context)


def fill_wide_lines(search: LineSearch, context: Context[Line]) -> None:
    """Offer lines of equally wide stations, each then trimmed to the centers that it needs."""
    context.counts = context.compiled
    routing = search.balancing.routing
    least = max(1, centers_for(max(search.balancing.at(search.cycle).block_work)))
    # Placed tasks set the line's length, and wide stations all along it would stand idle.
    number = 1 if routing.permitted else _WIDTHS_TRIED
    widths = range(least, routing.rules.widest + 1)[:number]
    for width, budget in context.budget.each(widths[::-1]):
        if context.compiled and not budget.exhausted:
            _fill(search, context, budget, width)


def _fill(
    search: LineSearch,
    context: Context[Line],
    budget: Budget,
    width: int,
    on_bound: Callable[[int], None] = lambda lower: None,
) -> Bracket:
    """Search the lines whose stations all have `width` centers for one that beats the best."""
    rules = search.balancing.routing.rules
    cycle = search.balancing.cycle
    cost = search.run.cost
    stations = min(rules.longest, rules.largest // width)
    if cycle:
        goal = Goal(search.grid.capacity(cycle, width), MINIMIZE, search.beam.max_moves)
        upper = math.ceil(min(stations, (cost - 1) / width)) + 1
    else:
        goal = Goal(MINIMIZE, stations, search.beam.max_moves)
        upper = search.grid.units(cost * width) if search.best else search.grid.total + 1

    def attempt(line: Line) -> None:
        context.attempt(line, STATION_FILLING)

    return run_beams(search, goal, upper, budget, attempt, on_bound)


def run_beams(
    search: LineSearch,
    goal: Goal,
    upper: int,
    budget: Budget,
    on_line: Callable[[Line], None],
    on_bound: Callable[[int], None] = lambda lower: None,
) -> Bracket:
    """Search the serial lines whose objective is below `upper`."""
    run = search.run
    beam = search.beam
    tasks = beam.tasks(with_homes=goal.moves != UNLIMITED)
    staff = beam.staffing.staff if beam.staffing else None
    filling = StationFilling(tasks, goal, upper, run.workers, run.options.seed, staff)
    reported = None

    def report(bracket: Bracket) -> None:
        nonlocal reported
        if bracket.line and bracket.line is not reported:
            reported = bracket.line
            on_line(beam.line_of(reported))
        on_bound(min(bracket.lower, bracket.upper))

    report(filling.bracket)
    run_until_finished(search, filling, beam.kernels, starts_interpreted(search), budget, report)
    return filling.bracket


def run_until_finished(
    search: LineSearch,
    beams: ParallelBeams,
    kernels: Kernels,
    interpreted_first: bool,
    budget: Budget,
    report: Callable[[Bracket], None],
) -> None:
    """In plain Python for as long as the compiled code is not worth loading, or not there."""
    run = search.run
    if interpreted_first:
        beams.run(budget.part(1, _SECONDS_INTERPRETED), False, report)
    if beams.finished or budget.exhausted or not search.may_use(kernels):
        return
    if not run.prepare(kernels):
        if len(search.balancing.routing.blocks) > _MOST_BLOCKS_WHILE_COMPILING:
            run.wait_for(kernels)
        beams.run(budget.until(kernels.ready), False, report)
    if not budget.exhausted:
        run.announce(f"searching by {STATION_FILLING}")
        beams.run(budget, True, report)
