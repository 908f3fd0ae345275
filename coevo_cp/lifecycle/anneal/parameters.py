"""The annealer's tuning."""

from dataclasses import dataclass
from enum import IntEnum, auto

from coevo_cp.line.rules import UNLIMITED


class Move(IntEnum):
    """The neighborhoods. Each is a kernel of the same name."""

    RELOCATE_TASK = auto()
    RELOCATE_RESOURCE_USERS = auto()
    SWAP_TASKS = auto()
    SWAP_ONE_FOR_TWO = auto()
    SWAP_RESOURCE_USERS = auto()
    RELOCATE_AND_REFIT = auto()
    SWITCH_PROCESS = auto()
    CONVERT_STATION = auto()
    RESIZE_STATION = auto()
    TRANSFER_CENTER = auto()
    EXCHANGE_STATIONS = auto()
    MERGE_STATIONS = auto()
    SPLIT_STATION = auto()
    REVIEW_IDLE = auto()
    CHANGE_HOURS = auto()


# The simple moves, up to this one, only send tasks between two stations, and can be filtered.
LAST_SIMPLE_MOVE = Move.SWAP_RESOURCE_USERS

# How often each move is tried, relative to the others.
MOVE_WEIGHTS = {
    Move.RELOCATE_TASK: 320,
    Move.RELOCATE_RESOURCE_USERS: 64,
    Move.SWAP_TASKS: 375,
    Move.SWAP_ONE_FOR_TWO: 92,
    Move.SWAP_RESOURCE_USERS: 93,
    Move.RELOCATE_AND_REFIT: 10,
    Move.SWITCH_PROCESS: 30,
    Move.CONVERT_STATION: 10,
    Move.RESIZE_STATION: 4,
    Move.TRANSFER_CENTER: 3,
    Move.EXCHANGE_STATIONS: 2,
    Move.MERGE_STATIONS: 1,
    Move.SPLIT_STATION: 1,
    Move.REVIEW_IDLE: 6,
    Move.CHANGE_HOURS: 6,
}
# With more tasks than this, over all generations, the other moves are seldom accepted. Their
# weights and the chance of an unfiltered step then fall with the square root of the size.
LONG_LINE = 400
# With `insert_stations`, plans open and close stations far more often.
INSERTING_WEIGHTS = {Move.MERGE_STATIONS: 4, Move.SPLIT_STATION: 4}


class Span(IntEnum):
    """The generations in which a move is made, around the one in which its task was drawn."""

    WHOLE = auto()
    WHILE_AT_SAME_STATION = auto()
    FROM_NOW_ON = auto()
    UNTIL_NOW = auto()
    ONLY_NOW = auto()
    RANDOM_INTERVAL = auto()


# Moving a task in one generation alone pays two changeovers, so most spans are long.
SPAN_WEIGHTS = {
    Span.WHOLE: 7,
    Span.WHILE_AT_SAME_STATION: 6,
    Span.FROM_NOW_ON: 2,
    Span.UNTIL_NOW: 2,
    Span.ONLY_NOW: 2,
    Span.RANDOM_INTERVAL: 1,
}


@dataclass(frozen=True)
class Sampling:
    """How the kernels draw moves. All but the last two are probabilities."""

    # That a simple move skips the delta filter, and so may pull other tasks along. The second
    # holds for a task in a `together` group, and in a generation that breaks a rule.
    unfiltered: float = 0.05
    unfiltered_if_constrained: float = 0.25
    # That the target is the station of a task with the same resource, the task's own in another
    # generation, or any that precedence allows. The rest are near the task's station.
    target_with_resource: float = 0.3
    target_of_other_generation: float = 0.15
    target_in_window: float = 0.42
    # That a target may be a station that is closed, which opens it.
    closed_target: float = 0.06
    # That a task which rules place is sent to one of its stations.
    permitted_target: float = 0.5
    # That a task takes up the process of a task at its new station.
    adopts_process: float = 0.8
    # That the station to be resized is the last, which alone can close without `insert_stations`.
    last_station: float = 0.125
    # That an idle resource is switched at random, not by its price.
    random_idle: float = 0.3
    # That a change of hours takes any, not a step of overtime.
    any_hours: float = 0.25
    # The delta, in centers, that the filter trusts the rest of a span to make up for.
    filter_margin: float = 0.3
    # In a tree a span extends above a fork this many times as often as would share the work
    # evenly among the levels.
    span_extension: float = 1.5


@dataclass(frozen=True)
class PenaltyWeights:
    """How much a broken rule weighs, in centers of overload."""

    # Added to every violation of a station's capacity or of a limit, so that a small one counts.
    overload_offset: float = 0.02
    limit_offset: float = 0.05
    # For using up a whole further capacity of a dimension, or one unit beyond `max_units`.
    dimension: float = 0.5
    misplaced_task: float = 1.0
    extra_task_move: float = 0.2
    # For work beyond the limit on downtime, as long as that of moving a typical resource.
    extra_work: float = 0.25


@dataclass(frozen=True)
class AdaptivePenalties:
    """Each station and generation has a factor on its penalty, which grows while it is infeasible.

    This is constraint weighting, as in the breakout method (Morris 1993).
    """

    # Steps between updates, for each task of each generation.
    update_steps: float = 4.0
    increase: float = 1.1
    decrease: float = 0.98
    highest: float = 1e4


@dataclass(frozen=True)
class Schedule:
    """One run. Temperatures are fractions of what a center is worth for a generation."""

    hot: float = 0.25
    cold: float = 0.01
    # How far labor's steps are smoothed, so that a nearly empty center attracts the search.
    smoothing: float = 0.8
    last_smoothing: float = 0.0
    # The first weight of all violations.
    penalty: float = 2.0
    # Resources count this many times at first, or the line would freeze before cheap ones matter.
    emphasis: float = 1.0
    # Wide stations pack in more ways and so attract the search. A limit gives narrow ones a turn.
    widest: int = UNLIMITED
    # The part of the run from which hours may change, and the same while no valid plan is known.
    frees_hours: float = 0.0
    frees_hours_without_plan: float = 0.0
    # The parts of the run over which smoothing and emphasis fade, and its last part that quenches.
    smoothing_fades: tuple[float, float] = (0.9, 0.98)
    emphasis_fades: tuple[float, float] = (0.75, 1.0)
    quench: float = 0.05
    # The penalty is set so that a part of so many tasks of a generation is often feasible. Over
    # this interval of the run, the part grows to the whole line.
    part_size: int = 50
    part_grows: tuple[float, float] = (0.7, 0.9)
    # From then on the penalty adapts at this rate, so that the whole line is feasible in time.
    last_penalty_rate: float = 60.0
    # Before the first valid plan and at the end, a step skips up to so many tasks to find one at
    # an overloaded station.
    most_skipped: int = 16
