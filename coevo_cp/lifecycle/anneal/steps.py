"""The kernels that Python calls: the Metropolis loop, and the one that loads a plan."""

from coevo_cp.lifecycle.anneal.delta import holds, sums_to_change, toggle_resource, update_sums
from coevo_cp.lifecycle.anneal.delta_filter import breaks_precedence, load_delta, resource_delta
from coevo_cp.lifecycle.anneal.edits import apply_requests, fit_stations, reassign, set_centers
from coevo_cp.lifecycle.anneal.energy import adapt_penalties, price_generations, price_stations
from coevo_cp.lifecycle.anneal.hours_moves import change_hours
from coevo_cp.lifecycle.anneal.idle import optimize_idle, review_idle
from coevo_cp.lifecycle.anneal.parameters import LAST_SIMPLE_MOVE, Move
from coevo_cp.lifecycle.anneal.sampling import (
    Sample,
    new_sample,
    next_task,
    sample_span,
    sample_target,
    span_everything,
)
from coevo_cp.lifecycle.anneal.state import BITS_PER_WORD, NONE, Snapshot, State
from coevo_cp.lifecycle.anneal.station_moves import (
    exchange_stations,
    merge_stations,
    resize_station,
    split_station,
    transfer_center,
)
from coevo_cp.lifecycle.anneal.tables import Tables
from coevo_cp.lifecycle.anneal.task_moves import (
    convert_station,
    relocate_and_refit,
    relocate_resource_users,
    relocate_task,
    swap_one_for_two,
    swap_resource_users,
    swap_tasks,
    switch_process,
)
from coevo_cp.lifecycle.anneal.undo_log import begin, commit, roll_back
from coevo_cp.search.compiled import inline_kernel, inner_kernel, kernel
from coevo_cp.search.xorshift import below, uniform

# Counted work, in operations of about the time that one reassignment takes.
_OPERATIONS_PER_STEP = 3
_OPERATIONS_PER_UPDATE = 2
_SPANNED_PER_OPERATION = 2
_SNAPSHOT_PAIRS_PER_OPERATION = 32
# Each better plan gets a snapshot. For each pair beyond these, the next one waits a step longer.
_FREE_SNAPSHOT_PAIRS = 500
# A plan must be better by more than this relative drift of the running sums.
_DRIFT = 1e-10


@inline_kernel
def _request_simple_move(tables: Tables, state: State, sample: Sample, move: int) -> None:
    """These do not depend on the span, so the filter can run before that is drawn."""
    if move == Move.RELOCATE_TASK:
        relocate_task(tables, state, sample)
    elif move == Move.RELOCATE_RESOURCE_USERS:
        relocate_resource_users(tables, state, sample)
    elif move == Move.SWAP_TASKS:
        swap_tasks(tables, state, sample)
    elif move == Move.SWAP_ONE_FOR_TWO:
        swap_one_for_two(tables, state, sample)
    elif move == Move.SWAP_RESOURCE_USERS:
        swap_resource_users(tables, state, sample)


@inner_kernel
def _request_other_move(tables: Tables, state: State, sample: Sample, move: int) -> None:
    if move == Move.SWITCH_PROCESS:
        switch_process(tables, state, sample)
    elif move == Move.CONVERT_STATION:
        convert_station(tables, state, sample)
    elif move == Move.RESIZE_STATION:
        resize_station(tables, state, sample)
    elif move == Move.TRANSFER_CENTER:
        transfer_center(tables, state, sample)
    elif move == Move.MERGE_STATIONS:
        merge_stations(tables, state, sample)
    elif move == Move.SPLIT_STATION:
        split_station(tables, state, sample)
    elif move == Move.REVIEW_IDLE:
        review_idle(tables, state, sample)
    elif move == Move.CHANGE_HOURS and state.controls[0]["changes_hours"]:
        change_hours(tables, state, sample)
    elif move == Move.RELOCATE_AND_REFIT and sample.target != NONE:
        relocate_and_refit(tables, state, sample)
    elif move == Move.EXCHANGE_STATIONS and sample.target != NONE:
        exchange_stations(tables, state, sample)


@inline_kernel
def _skips_filter(tables: Tables, state: State, task: int, column: int) -> bool:
    sampling = tables.sampling[0]
    constrained = tables.tasks[task, column]["grouped"] or state.sums[column]["violation"] > 0
    chance = sampling["unfiltered_if_constrained"] if constrained else sampling["unfiltered"]
    return bool(uniform(state.random) < chance)


@inline_kernel
def _span_passes_filter(
    tables: Tables, state: State, sample: Sample, delta: float, threshold: float
) -> bool:
    """`delta` is the estimate for the sample's own generation, and the others' are added to it."""
    allowed = threshold * tables.generations[state.span[0]]["weight"]
    margin = tables.generations[sample.column]["center_worth"] * tables.sampling[0]["filter_margin"]
    for i in range(state.step[0]["span"]):
        if state.span[i] != sample.column:
            delta += load_delta(tables, state, sample, state.span[i])
            if delta > allowed + margin:
                return False
    return bool(delta <= allowed)


@inline_kernel
def _propose(tables: Tables, state: State, threshold: float) -> bool:
    """Draw a move and have it request its changes. Returns whether it has passed the filter."""
    move = tables.moves[below(state.random, len(tables.moves))]
    task, column = next_task(tables, state)
    simple = move <= LAST_SIMPLE_MOVE
    unfiltered = not simple or _skips_filter(tables, state, task, column)
    source = int(state.assignment[task, column]["station"])
    target = sample_target(tables, state, task, column, source, unfiltered)
    if simple and target == NONE:
        return False
    sample = new_sample(task, column, source, target)
    _request_simple_move(tables, state, sample, move)
    delta = 0.0
    if not unfiltered:
        delta = load_delta(tables, state, sample, column) + resource_delta(tables, state, column)
        if delta > threshold * tables.generations[column]["weight"]:
            return False
        if breaks_precedence(tables, state, column):
            return False
    sample_span(tables, state, sample)
    only_centers = move == Move.RESIZE_STATION or move == Move.TRANSFER_CENTER
    if tables.line[0]["tasks_stay"] and not only_centers and move != Move.CHANGE_HOURS:
        span_everything(tables, state)
    if not simple:
        _request_other_move(tables, state, sample, move)
    # Mending a violation can save any amount.
    state.step[0]["may_save_more"] |= state.sums[column]["violation"] > 0
    return unfiltered or _span_passes_filter(tables, state, sample, delta, threshold)


@inline_kernel
def _apply_and_accept(tables: Tables, state: State, threshold: float) -> bool:
    """Apply and price the move. Returns whether its delta is within the threshold."""
    step = state.step[0]
    apply_requests(tables, state)
    if step["failed"] or not (step["reassignments"] or step["may_save_more"]):
        return False
    fit_stations(tables, state)
    # An unlikely branch is searched at a temperature in proportion, or it would never converge.
    weight = tables.generations[state.span[0]]["weight"]
    allowed = threshold * weight
    delta = price_stations(tables, state)
    max_saving = weight * state.controls[0]["emphasis"] * step["max_saving"]
    max_saving += weight * tables.line[0]["max_people_saving"]
    if not step["may_save_more"] and delta - max_saving > allowed:
        return False
    update_sums(tables, state)
    if tables.line[0]["keep_idle"]:
        optimize_idle(tables, state)
    delta += price_generations(tables, state)
    return bool(delta <= allowed and not step["failed"])


@inner_kernel
def take_snapshot(tables: Tables, state: State, best: Snapshot) -> None:
    """Record the current plan as the best."""
    counters = state.counters[0]
    cost = state.totals[0]["cost"]
    counters["best_cost"] = cost - _DRIFT * abs(cost)
    counters["operations"] += len(tables.pairs) // _SNAPSHOT_PAIRS_PER_OPERATION
    for column in range(len(state.sums)):
        best.hours[column] = state.sums[column]["hours"]
    for task in range(len(state.assignment)):
        for column in range(len(state.sums)):
            best.station[task, column] = state.assignment[task, column]["station"]
            best.mode[task, column] = state.assignment[task, column]["mode"]
    for slot in range(len(state.stations)):
        best.order[slot] = state.order[slot]
        for column in range(len(state.sums)):
            best.centers[slot, column] = state.stations[slot, column]["centers"]
            if tables.line[0]["keep_idle"]:
                for word in range(state.held.shape[2]):
                    best.held[slot, column, word] = state.held[slot, column, word]


@inline_kernel
def _is_best(state: State) -> bool:
    totals = state.totals[0]
    return bool(not totals["infeasible"] and totals["cost"] < state.counters[0]["best_cost"])


@inline_kernel
def _count_step(state: State) -> None:
    counters = state.counters[0]
    step = state.step[0]
    updates = step["evaluated"] + step["unit_changes"]
    counters["operations"] += (
        _OPERATIONS_PER_STEP
        + step["span"] // _SPANNED_PER_OPERATION
        + step["reassignments"]
        + _OPERATIONS_PER_UPDATE * updates
    )
    counters["steps"] += 1
    if not state.totals[0]["infeasible"]:
        counters["feasible_steps"] += 1


@kernel
def anneal(tables: Tables, state: State, best: Snapshot, operations: int) -> None:
    """Take steps for a number of operations, with the controls as they stand."""
    counters = state.counters[0]
    totals = state.totals[0]
    end = counters["operations"] + operations
    snapshot_interval = max(0, len(tables.pairs) - _FREE_SNAPSHOT_PAIRS)
    next_snapshot = 0
    adaptation_interval = 1 + int(tables.adaptive_penalties[0]["update_steps"] * len(tables.pairs))
    next_adaptation = (counters["steps"] // adaptation_interval + 1) * adaptation_interval
    while counters["operations"] < end:
        quantile = tables.thresholds[below(state.random, len(tables.thresholds))]
        threshold = state.controls[0]["temperature"] * quantile
        begin(tables, state)
        if _propose(tables, state, threshold):
            cost = totals["cost"]
            expected = totals["expected"]
            infeasible = totals["infeasible"]
            if _apply_and_accept(tables, state, threshold):
                commit(tables, state)
                if counters["steps"] >= next_snapshot and _is_best(state):
                    take_snapshot(tables, state, best)
                    next_snapshot = counters["steps"] + snapshot_interval
            else:
                roll_back(tables, state)
                totals["cost"] = cost
                totals["expected"] = expected
                totals["infeasible"] = infeasible
        _count_step(state)
        if counters["steps"] == next_adaptation:
            adapt_penalties(tables, state)
            next_adaptation += adaptation_interval
    if _is_best(state):
        take_snapshot(tables, state, best)


@inline_kernel
def _load_station(tables: Tables, state: State, plan: Snapshot, slot: int, column: int) -> None:
    set_centers(state, slot, column, plan.centers[slot, column])
    for word in range(plan.held.shape[2]):
        bits = plan.held[slot, column, word]
        kind = word * BITS_PER_WORD
        while bits:
            if bits & 1 and not holds(state, kind, slot, column):
                toggle_resource(tables, state, kind, slot, column)
            bits >>= 1
            kind += 1


@inline_kernel
def _load_task(tables: Tables, state: State, plan: Snapshot, task: int, column: int) -> None:
    if plan.station[task, column] != NONE:
        reassign(tables, state, task, column, plan.station[task, column], plan.mode[task, column])


@kernel
def load_plan(tables: Tables, state: State, plan: Snapshot) -> None:
    """Build the plan's generations beside today's line, with a step for each station and task."""
    slots = len(state.stations)
    for column in range(1, len(state.sums)):
        # One loop for both, so that the delta evaluation is inlined once.
        for i in range(slots + len(state.assignment)):
            begin(tables, state)
            # So that the generation is priced even if the step changes nothing.
            sums_to_change(state, column)
            if i < slots:
                _load_station(tables, state, plan, i, column)
            else:
                _load_task(tables, state, plan, i - slots, column)
            update_sums(tables, state)
            price_generations(tables, state)
            commit(tables, state)
    if _is_best(state):
        take_snapshot(tables, state, plan)
