"""The search for one line, as a table of steps."""

from coevo import v1 as pb
from coevo_cp.balancing import exact, filling, ties
from coevo_cp.balancing.bounds import first_bound
from coevo_cp.balancing.construct import constructions
from coevo_cp.balancing.crews import searcher as crew_beam
from coevo_cp.balancing.crews import solve as crews
from coevo_cp.balancing.evaluator import LineEvaluator
from coevo_cp.balancing.search import LineSearch
from coevo_cp.lifecycle.anneal import annealer
from coevo_cp.line.conflicts import line_conflicts
from coevo_cp.line.line import Line
from coevo_cp.search.common_steps import (
    CONSTRUCTION,
    NoPlan,
    baseline_step,
    challenge_step,
    genetic_step,
    has_a_plan,
    is_small,
    is_small_or_medium,
    lacks_a_plan,
    plan_of,
)
from coevo_cp.search.compiled import Kernels
from coevo_cp.search.context import Context
from coevo_cp.search.features import Feature, Support
from coevo_cp.search.steps import AUTO, CP_SAT_ASKED, Finds, Step, Table

# CP-SAT proves the fewest moves at once up to the first size, and saves none beyond the second.
_SMALL_MOVES_MODEL = 600
_LARGEST_MOVES_MODEL = 12_000

_TIMES = (Feature.PROCESSES, Feature.AUTOMATIC, Feature.REBALANCING, Feature.PRODUCT_OPTIONS)
_PLACES = (Feature.ALLOWED, Feature.PINS, Feature.MAX_TASK_MOVES)
_RESOURCES = (Feature.EXCLUSIVE, Feature.MAX_UNITS)
# These only restrict, so a bound that leaves them out still holds.
_LOADS = (Feature.LIMITS, Feature.ON_TIME, Feature.MODEL_OVERLOAD, Feature.INSERT_STATIONS)
_EVERY_RULE = Support(*_TIMES, *_PLACES, *_RESOURCES, *_LOADS)
# A second worker loosens the problem, so this is only for what was written with that in mind.
_WITH_POSITIONS = _EVERY_RULE.plus(Feature.POSITIONS)


def _raise_first_bound(search: LineSearch, context: Context[Line]) -> None:
    context.raise_bound(first_bound(search.balancing))


def _try_existing_line(search: LineSearch, context: Context[Line]) -> None:
    today = search.balancing.todays_line
    if today and context.attempt(today, "today's line") and search.run.wants_baselines:
        search.run.offer_baseline("existing_line", today)


def _construct(search: LineSearch, context: Context[Line]) -> None:
    for line in constructions(search.balancing, search.run.rng, context.budget):
        context.offer(line)


def _first_processes(search: LineSearch, context: Context[Line]) -> Line | NoPlan | None:
    return plan_of(context.solve(LineEvaluator(search.balancing.in_first_processes()), prove=True))


def _has_existing_line(search: LineSearch) -> bool:
    """there is an existing line"""
    return search.balancing.existing is not None


def _has_positions(search: LineSearch) -> bool:
    """the line has positions"""
    return bool(search.balancing.routing.rules.positions)


def _has_positions_and_cycle(search: LineSearch) -> bool:
    """the line has positions, and the cycle time is given"""
    return _has_positions(search) and search.balancing.cycle is not None


def _has_positions_and_few_moves(search: LineSearch) -> bool:
    """the line has positions, moves are limited, and the model is small or medium"""
    limits_moves = Feature.MAX_TASK_MOVES in search.balancing.features
    return limits_moves and _schedules_before_cp_sat(search)


def _schedules_before_cp_sat(search: LineSearch) -> bool:
    """the line has positions, and the model is small or medium"""
    return _has_positions(search) and is_small_or_medium(search)


def _schedules_alone(search: LineSearch) -> bool:
    """the line has positions, and the model is large"""
    return _has_positions(search) and not is_small_or_medium(search)


def _genetic_kernels(search: LineSearch) -> list[Kernels]:
    return [crew_beam.KERNELS if _has_positions(search) else annealer.KERNELS]


def _shorten_by_beam(search: LineSearch, context: Context[Line]) -> None:
    if not search.has_best_ties:
        crews.break_ties(search, context)


def _shorten_by_cp_sat(search: LineSearch, context: Context[Line]) -> None:
    if not search.has_best_ties:
        ties.shorten_by_cp_sat(search, context)


def _may_fill(search: LineSearch) -> bool:
    return search.is_automatic and search.may_use(search.beam.kernels)


def _fills_exactly(search: LineSearch) -> bool:
    return search.balancing.is_serial and search.beam.honors_all


def _fills_before_cp_sat(search: LineSearch) -> bool:
    """the line is serial, the beam knows all its rules, and the model is small or medium"""
    can_run = _may_fill(search) or (search.is_automatic and search.beam.has_few_blocks)
    return _fills_exactly(search) and can_run and is_small_or_medium(search)


def _models_workers(search: LineSearch) -> bool:
    """the shortest cycle is sought for 17 to about 100 tasks, with a worker or robot a station"""
    return exact.suits_staffed_model(search) and not search.beam.has_few_blocks


def _fills_before_staffed_model(search: LineSearch) -> bool:
    """the next row will run"""
    return _models_workers(search) and _may_fill(search)


def _fills_alone(search: LineSearch) -> bool:
    """the line is serial, the beam knows all its rules, and the model is large"""
    return _fills_exactly(search) and _may_fill(search) and not is_small_or_medium(search)


def _fills_relaxation(search: LineSearch) -> bool:
    """the line is serial, the beam knows only some of its rules, and the model is not small"""
    is_relaxed = search.balancing.is_serial and not search.beam.honors_all
    return search.model_size > search.limits.small and is_relaxed and _may_fill(search)


def _fills_wide(search: LineSearch) -> bool:
    """stations may be wide, the beam knows all rules, and the model is not small"""
    is_wide = not search.balancing.is_serial and search.beam.honors_all
    return search.model_size > search.limits.small and is_wide and _may_fill(search)


def _evolves(search: LineSearch) -> bool:
    """station filling is not exact for this line"""
    if _has_positions(search):
        return not search.is_automatic
    return search.may_use(annealer.KERNELS) and not (_fills_exactly(search) and _may_fill(search))


def _evolves_before_cp_sat(search: LineSearch) -> bool:
    """station filling is not exact, and the model is small or medium or there is no plan yet"""
    return _evolves(search) and (is_small_or_medium(search) or lacks_a_plan(search))


def _has_usual_processes(search: LineSearch) -> bool:
    """tasks have several processes, and the first ones are no skill matrix and may fit"""
    rules = search.balancing.routing.rules
    modes = search.balancing.modes
    # In a skill matrix the first process is just some worker, who could not do all the work.
    staff = {kind for group in rules.exclusive for kind in group.kinds if kind in rules.max_units}
    if not modes.has_choice or all(staff.intersection(modes.needs[r]) for r in modes.first[:-1]):
        return False
    return not line_conflicts(search.balancing.in_first_processes().workload)


def _beam_counts_moves(search: LineSearch) -> bool:
    """the beam can count the moves from an existing line"""
    return _has_existing_line(search) and search.beam.counts_moves


def _anneals_moves(search: LineSearch) -> bool:
    """the beam cannot count the moves, and their model has over 600 variables"""
    if not _has_existing_line(search) or search.beam.counts_moves:
        return False
    return ties.moves_model_size(search) > _SMALL_MOVES_MODEL


def _models_moves(search: LineSearch) -> bool:
    """the model of the moves has up to 12,000 variables"""
    return _has_existing_line(search) and ties.moves_model_size(search) <= _LARGEST_MOVES_MODEL


def _models_stations(search: LineSearch) -> bool:
    """the line has positions, and the model of its ties has up to 12,000 variables"""
    return _has_positions(search) and ties.moves_model_size(search) <= _LARGEST_MOVES_MODEL


_FILLING = Step[LineSearch](
    filling.STATION_FILLING,
    filling.fill_serial_line,
    Finds.PLANS | Finds.BOUNDS,
    supports=Support(*_TIMES, *_PLACES, *_RESOURCES, Feature.LIMITS),
    methods=AUTO,
    reports=pb.METHOD_STATION_FILLING,
    reason="Every station has one center.",
    kernels=filling.kernels_of,
)
_CP_SAT = Step[LineSearch](
    "CP-SAT",
    exact.solve_by_cp_sat,
    Finds.PLANS | Finds.BOUNDS,
    supports=_WITH_POSITIONS,
    methods=AUTO,
    reports=pb.METHOD_CP_SAT,
)
_SCHEDULING = _FILLING.but(
    name="station filling with schedules",
    run=crews.fill_stations,
    supports=_WITH_POSITIONS,
    reason="Several positions share a unit, so each station is filled with a schedule.",
    kernels=crews.kernels_of,
)
_SHORTENING = Step[LineSearch](
    "CP-SAT for fewer stations", _shorten_by_cp_sat, Finds.TIES, share=0.15, held_share=0.02
)
_GENETIC: Step[LineSearch] = genetic_step(_genetic_kernels)

STEPS: tuple[Step[LineSearch], ...] = (
    Step("first bound", _raise_first_bound, Finds.BOUNDS, supports=_EVERY_RULE),
    Step(
        "first bound with positions",
        crews.raise_first_bound,
        Finds.BOUNDS,
        supports=_WITH_POSITIONS,
        when=_has_positions,
    ),
    Step("existing line", _try_existing_line, Finds.PLANS, when=_has_existing_line),
    Step(CONSTRUCTION, _construct, Finds.PLANS, supports=_EVERY_RULE, share=0.05),
    Step("list scheduling", crews.construct, Finds.PLANS, when=_has_positions, share=0.02),
    _SCHEDULING.but(when=_has_positions_and_few_moves, share=0.15, most_seconds=1.5),
    _CP_SAT.but(when=_has_positions_and_few_moves, share=0.25),
    _SCHEDULING.but(when=_schedules_before_cp_sat, share=0.85, least_seconds=6.0),
    _SCHEDULING.but(when=_schedules_alone),
    _FILLING.but(when=_fills_before_staffed_model, share=0.15),
    _CP_SAT.but(
        name="CP-SAT by worker",
        run=exact.solve_by_staffed_model,
        supports=_FILLING.supports,
        when=_models_workers,
        share=0.55,
    ),
    _FILLING.but(when=_fills_before_cp_sat, share=0.85, least_seconds=6.0),
    _FILLING.but(when=_fills_alone),
    Step(
        "dynamic programming",
        exact.solve_by_dynamic_programming,
        Finds.PLANS | Finds.BOUNDS,
        supports=Support(*_TIMES),
        when=exact.has_few_closed_sets,
        methods=AUTO,
        share=0.7,
        reports=pb.METHOD_DYNAMIC_PROGRAMMING,
        reason="The tasks can be done in few enough orders to go through them all.",
    ),
    _FILLING.but(
        name="relaxed station filling",
        run=filling.fill_relaxation,
        supports=_EVERY_RULE,
        when=_fills_relaxation,
        share=0.05,
        kernels=lambda search: [search.beam.kernels],
        reason="Station filling, which knows only some of the rules, was not bettered.",
    ),
    _FILLING.but(
        name="wide station filling",
        run=filling.fill_wide_lines,
        finds=Finds.PLANS,
        when=_fills_wide,
        share=0.35,
        kernels=lambda search: [search.beam.kernels],
        reason="A line of equally wide stations was not bettered.",
    ),
    _CP_SAT.but(methods=CP_SAT_ASKED),
    _CP_SAT.but(when=is_small, share=0.7, least_seconds=3.0, most_seconds=6.0),
    _GENETIC.but(methods=AUTO, when=_evolves_before_cp_sat, share=0.35),
    _CP_SAT.but(when=is_small_or_medium),
    _CP_SAT.but(when=lacks_a_plan, until=has_a_plan),
    _GENETIC.but(when=_evolves),
    challenge_step(_GENETIC).but(supports=_EVERY_RULE),
    baseline_step("first_processes", _first_processes, share=0.2, when=_has_usual_processes),
    Step(
        "keeping the existing line",
        ties.keep_existing_line,
        Finds.TIES,
        supports=_EVERY_RULE,
        when=_has_existing_line,
        share=0.01,
    ),
    Step(
        "station filling for fewer moves",
        ties.move_fewer_by_beam,
        Finds.TIES,
        supports=_EVERY_RULE,
        when=_beam_counts_moves,
        share=0.35,
        held_share=0.18,
        kernels=filling.kernels_of,
    ),
    Step(
        "annealing for fewer moves",
        ties.move_fewer_by_annealing,
        Finds.TIES,
        supports=_EVERY_RULE,
        when=_anneals_moves,
        share=0.35,
        held_share=0.18,
        kernels=lambda search: [annealer.KERNELS],
    ),
    Step(
        "CP-SAT for fewer moves",
        ties.move_fewer_by_cp_sat,
        Finds.TIES,
        supports=_EVERY_RULE,
        when=_models_moves,
        share=0.15,
        held_share=0.07,
    ),
    _SHORTENING.but(when=_has_positions_and_few_moves),
    Step(
        "station filling for fewer stations",
        _shorten_by_beam,
        Finds.TIES,
        when=_has_positions,
        share=0.5,
        held_share=0.1,
        kernels=crews.kernels_of,
    ),
    _SHORTENING.but(when=_models_stations),
    Step(
        "station filling for even loads",
        crews.even_out,
        Finds.TIES,
        when=_has_positions_and_cycle,
        share=0.1,
        held_share=0.02,
        most_seconds=1.0,
        kernels=crews.kernels_of,
    ),
    Step(
        "narrowing and smoothing",
        ties.even_out,
        Finds.TIES,
        supports=_EVERY_RULE,
        share=0.1,
        held_share=0.04,
        most_seconds=3.0,
    ),
)
TABLE = Table(LineSearch, STEPS)
