"""A plan as the kernels change it, with the running sums of its delta evaluation.

A station lives in a slot, which is its identity in all generations. The slots in use stand in
`order` along the floor, so opening one between two others moves nothing else. A slot's place in
that order is its rank.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coevo_cp.arrays import Floats, Ints
from coevo_cp.lifecycle.anneal.records import AMOUNT, FLAG, INDEX, Indices, Records, layout
from coevo_cp.lifecycle.anneal.tables import Tables

# No station or task; and in a request, any station or the mode that the task has.
NONE = -1
# The position of a station that no rule can name.
UNNAMED = -2
BITS_PER_WORD = 32

# What the Schedule sets for one stage.
CONTROLS = layout(
    temperature=AMOUNT,
    smoothing=AMOUNT,
    penalty=AMOUNT,
    emphasis=AMOUNT,
    widest=INDEX,
    most_skipped=INDEX,
    changes_hours=FLAG,
)
TOTALS = layout(
    # The objective, and its part that ignores the worst case.
    cost=AMOUNT,
    expected=AMOUNT,
    # The overloaded stations, and the generations that break another rule.
    infeasible=INDEX,
)
COUNTERS = layout(
    slots_in_use=INDEX,
    # The entry of Tables.pairs that was drawn last.
    last_pair=INDEX,
    operations=np.int64,
    steps=np.int64,
    feasible_steps=np.int64,
    best_cost=AMOUNT,
)
STEP = layout(
    # The entries in use of the arrays in State that have these names.
    span=INDEX,
    requests=INDEX,
    refits=INDEX,
    reassignments=INDEX,
    saved_stations=INDEX,
    saved_sums=INDEX,
    unit_changes=INDEX,
    usage_changes=INDEX,
    # The reassignments that the sums include.
    evaluated=INDEX,
    # The top of the subtree within which the span was drawn.
    subtree=INDEX,
    most_pulled=INDEX,
    # The slot that the step has put on the floor.
    new_slot=INDEX,
    failed=FLAG,
    # It changes more than tasks' stations, so `max_saving` does not limit what it can save.
    may_save_more=FLAG,
    max_saving=AMOUNT,
    # What the step adds to the cost of resources, at fixed prices.
    resource_delta=AMOUNT,
)
ASSIGNMENT = layout(
    station=INDEX,
    mode=INDEX,
    # The station for which the sums count its moves.
    evaluated_station=INDEX,
    # The tasks of a station form a linked list, which follows only committed steps.
    next=INDEX,
    previous=INDEX,
)
STATION = layout(
    load=AMOUNT,
    manual_load=AMOUNT,
    variance=AMOUNT,
    manual_variance=AMOUNT,
    # That of its generation's hours.
    stretch=AMOUNT,
    penalty_factor=np.float32,
    centers=INDEX,
    # The centers for which the sums count its equipment.
    evaluated_centers=INDEX,
    tasks=INDEX,
    first_task=INDEX,
    slot=INDEX,
    column=INDEX,
    # The undo log has a copy.
    saved=FLAG,
)
SLOT = layout(
    rank=INDEX,
    # As in Routing.positions.
    position=INDEX,
    open_columns=INDEX,
)
# Of one generation. Money is at its value on the first day, but `cost` is discounted.
SUMS = layout(
    staffed=AMOUNT,
    running_cost=AMOUNT,
    residual=AMOUNT,
    # The changeover into it: the rise in headcount, seconds of work, purchases less sales, and
    # moved tasks.
    hired=AMOUNT,
    work=AMOUNT,
    equipment=AMOUNT,
    move_cost=AMOUNT,
    cost=AMOUNT,
    # Scratch space for the worst case: the cost from the first generation to this one.
    path_cost=AMOUNT,
    # By how much the `broken_rules` are broken. `violation` adds the generation's own limits.
    excess=AMOUNT,
    violation=AMOUNT,
    penalty_factor=AMOUNT,
    broken_rules=INDEX,
    task_moves=INDEX,
    stations=INDEX,
    # The row of Tables.hours.
    hours=INDEX,
    column=INDEX,
    # The undo log has a copy.
    saved=FLAG,
)
# What a move asks for the whole span, and what that comes to in one generation.
REQUEST = layout(task=INDEX, source=INDEX, target=INDEX, mode=INDEX)
REASSIGNMENT = layout(
    task=INDEX, column=INDEX, source=INDEX, target=INDEX, old_mode=INDEX, mode=INDEX
)
UNIT_CHANGE = layout(kind=INDEX, slot=INDEX, column=INDEX, units=INDEX, toggled=FLAG)
USAGE_CHANGE = layout(dimension=INDEX, slot=INDEX, column=INDEX, share=AMOUNT)
# The dynamic program of idle.py: the least cost from a column on, and whether to hold the resource
# in it, if the line before holds it and if not. `others` are the units at all other stations.
HOLDING = layout(
    cost_if_held=AMOUNT, cost_if_absent=AMOUNT, keeps=FLAG, acquires=FLAG, others=np.int64
)

# Room in the lists of one step. A step that needs more fails.
_REASSIGNMENTS_PER_PAIR = 2
_CHANGES_PER_REASSIGNMENT = 8
_SPARE_ENTRIES = 64
_MOST_REFITS = 2


class State(NamedTuple):
    """One search's current plan."""

    controls: Records
    totals: Records
    counters: Records
    random: Ints
    assignment: Records  # [task, column]
    stations: Records  # [slot, column]
    slots: Records  # [slot]
    order: Indices  # [rank]
    sums: Records  # [column]
    users: NDArray[np.int16]  # [kind, slot, column]: the tasks that need the resource
    held: Ints  # [slot, column, word]: a bit for each resource
    owned: Ints  # [kind, column]
    usage: Floats  # [dimension, slot, column]
    # The step under way, and what it asks for.
    step: Records
    span: Indices
    requests: Records
    refits: Indices
    # The undo log.
    reassignments: Records
    saved_stations: Records
    saved_sums: Records
    unit_changes: Records
    usage_changes: Records
    # Scratch space.
    holding: Records  # [column]


class Snapshot(NamedTuple):
    """A plan's decisions: where the search starts, and later the best that it has met."""

    station: Indices  # [task, column]
    mode: Indices  # [task, column]
    centers: Indices  # [slot, column]
    held: Ints  # [slot, column, word]
    order: Indices  # [rank]
    hours: Indices  # [column]


def empty_state(tables: Tables, slots: int) -> State:
    """No task is assigned, and no station is open."""
    tasks, columns = tables.tasks.shape
    kinds = len(tables.kinds)
    dimensions = int(tables.line["dimensions"][0])
    reassignments = _REASSIGNMENTS_PER_PAIR * len(tables.pairs) + _SPARE_ENTRIES
    changes = _CHANGES_PER_REASSIGNMENT * reassignments + 2 * (kinds + dimensions)
    state = State(
        controls=np.zeros(1, CONTROLS),
        totals=np.zeros(1, TOTALS),
        counters=np.zeros(1, COUNTERS),
        random=np.ones(1, np.int64),
        assignment=np.zeros((tasks, columns), ASSIGNMENT),
        stations=np.zeros((slots, columns), STATION),
        slots=np.zeros(slots, SLOT),
        order=np.zeros(slots, INDEX),
        sums=np.zeros(columns, SUMS),
        users=np.zeros((kinds, slots, columns), np.int16),
        held=np.zeros((slots, columns, math.ceil(kinds / BITS_PER_WORD)), np.int64),
        owned=np.zeros((kinds, columns), np.int64),
        usage=np.zeros((dimensions, slots, columns)),
        step=np.zeros(1, STEP),
        span=np.zeros(columns, INDEX),
        requests=np.zeros(reassignments, REQUEST),
        refits=np.zeros(_MOST_REFITS, INDEX),
        reassignments=np.zeros(reassignments, REASSIGNMENT),
        saved_stations=np.zeros(slots * columns, STATION),
        saved_sums=np.zeros(columns, SUMS),
        unit_changes=np.zeros(changes, UNIT_CHANGE),
        usage_changes=np.zeros(changes if dimensions else 0, USAGE_CHANGE),
        holding=np.zeros(columns, HOLDING),
    )
    state.counters["best_cost"] = math.inf
    state.assignment["station"] = NONE
    state.assignment["evaluated_station"] = NONE
    state.stations["slot"], state.stations["column"] = np.indices(state.stations.shape)
    state.stations["first_task"] = NONE
    state.stations["penalty_factor"] = 1
    state.sums["column"] = np.arange(columns)
    state.sums["penalty_factor"] = 1
    return state


def empty_snapshot(state: State) -> Snapshot:
    """With room for the state's decisions."""
    return Snapshot(
        station=np.full(state.assignment.shape, NONE, INDEX),
        mode=np.zeros(state.assignment.shape, INDEX),
        centers=np.zeros(state.stations.shape, INDEX),
        held=np.zeros_like(state.held),
        order=np.zeros_like(state.order),
        hours=np.zeros(len(state.sums), INDEX),
    )
