"""The arrays that the kernels of the beam with positions work on.

An item's list is the slice from its start to the next item's. Weights and priorities are in
cycles of one worker.
"""

from typing import Any, NamedTuple

import numpy as np

from coevo_cp.arrays import Bools, Floats, Ints

# A supply is something of which there is only so much. The line's supplies come first: these, one
# for each position, and one for each resource with `max_units`. Those of a station follow.
WORKERS, MOVES, STATIONS, FIRST_POSITION = range(4)
NO_SUPPLY = -1
# A step of a stored schedule is its way, shifted by this, and its positions.
POSITION_BITS = 32
NO_STEP = -1
# In place of a number of predecessors.
PLACED = -1


def _record(integers: tuple[str, ...], floats: tuple[str, ...]) -> np.dtype[np.void]:
    return np.dtype([*((name, np.int64) for name in integers), *((name, float) for name in floats)])


# The schedule after so many steps.
FRAME = _record(
    integers=(
        "way",  # of the last step
        "occupied",  # its positions
        "now",  # its start. No later step starts earlier
        "key",  # of the placed tasks, for Zobrist hashing
        "claim_key",  # of the claims
        "available",  # the length of `Station.available`
        "owed",  # the tasks that the station must still get
        "at_home",  # the tasks that stand here today, and are not in the schedule
        "first_option",
        "next_option",  # those before it have been tried
        "last_option",  # one beyond the last
    ),
    floats=("weight", "owed_weight", "priority"),
)
# A step that can follow.
OPTION = _record(integers=("way", "occupied", "start"), floats=("score",))
# The station whose schedules are being enumerated.
STATION_STATE = _record(
    integers=(
        "parent",  # the node that it is added to
        "unplaced",  # that node's tasks
        "place",  # see `CrewProblem`
        "positions",
        "salt",  # makes the memory forget earlier enumerations
    ),
    floats=(
        "value",  # of the parent's tasks
        "least_weight",  # with less, the later stations cannot take the rest
        "noise",  # on the scores of options
    ),
)


class Ways(NamedTuple):
    """A way to do a task is a process and a selection of positions.

    It makes claims, and a station pays a claim's charges once: a resource is one claim for all
    its tasks, while a task's floor space is a claim of its own.
    """

    starts: Ints  # [task]
    task: Ints  # [way]
    size: Ints  # [way]
    slot_starts: Ints  # [way]
    slots: Ints  # a set of positions, of which it takes the one that is free first
    claim_starts: Ints  # [way]
    claims: Ints
    charge_starts: Ints  # [claim]
    charged: Ints  # a supply
    charges: Ints  # how much of it
    claim_keys: Ints  # [claim]
    block: Ints  # [task]
    block_tasks: Ints  # [block]: their number


class Capacities(NamedTuple):
    """Bin-packing bounds. The first also measures a schedule's idle time.

    Stations hold no more weight than the sum, over the line's supplies, of `rate` for each unit
    that they can use.
    """

    weights: Floats  # [task, bound]
    rate: Floats  # [bound, supply]
    most_a_station: Ints  # [bound, supply]


class Places(NamedTuple):
    """Where tasks stand today, and may stand. `CrewProblem` says what a place is."""

    numbered: bool  # whether each station's place is its number, so that an empty one is of use
    named: Bools  # [place]: where stations are inserted, whether some task belongs there
    last: Ints  # [task]: the last that the rules leave it
    home: Ints  # [task]: its place today, or NO_HOME, as for all tasks where moves do not count
    heaviest_at_home: Floats  # [place]: a weight in the first bound, above 0
    held_today: Floats  # [place]: the weight that its positions of today hold
    most_held: float  # by any station


class CrewInstance(NamedTuple):
    """One feasibility problem, with one beam's priorities."""

    capacity: int
    supplies: Ints  # [supply]
    compared: Ints  # the line's supplies that tell nodes apart; of the first, more is better
    position_sets: Ints  # that a station may use
    set_use: Ints  # [set, supply of the line]
    heads: Ints  # [side, task]
    places: Places
    position_price: Floats  # [position]: the first bound's weight for a unit of its time
    block_weight: Floats  # [block]: in the first bound
    value: Floats  # [task]: what placing it adds to a node's priority
    urgency: Floats  # [way]: which is tried first
    price: Floats  # [supply of the line]: what using a unit takes from a node's priority
    pace: Floats  # [supply of the line]: the penalty for using it unevenly
    overload_price: float  # for each move that a later place needs as it is staffed today
    first_restart: int  # the work after which an enumeration starts again in another order


class Station(NamedTuple):
    """The station being scheduled, and what each node keeps beside its set of tasks."""

    state: Any  # a record of STATION_STATE
    frames: Any  # [depth]: records of FRAME
    options: Any  # a stack of records of OPTION
    free_at: Ints  # [depth, position]
    waiting: Ints  # [task]: its unplaced predecessors, or PLACED
    ready: Ints  # [task]: when its predecessors here have ended
    end: Ints  # [task]: 0 unless it is in the schedule
    available: Ints  # the tasks that have become available, placed ones too
    owing: Ints  # [block]: its tasks in the schedule, and one more if it is due
    holders: Ints  # [claim]: the steps that make it
    room: Ints  # [supply]
    tried: Bools  # [way]
    unplaced_weight: Floats  # [bound]: of the parent's unplaced tasks
    home_weight: Floats  # [place]: of the tasks that are at home there, and still unplaced
    memory: Ints  # hashes of partial schedules
    stream: Ints  # of random numbers
    left: Ints  # [node, supply of the line]
    place: Ints  # [node]: of its last station
    steps: Ints  # [node, depth]: its last station's schedule. Node 0 has the line's last station
