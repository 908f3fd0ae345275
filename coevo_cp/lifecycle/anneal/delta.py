"""Delta evaluation: kernels that bring a generation's sums up to date with a step's edits.

They follow equipment, people, moved tasks and the station rules. Each change goes to the undo log.
"""

import math

from coevo_cp.lifecycle.anneal.cost import equipment_cost, work_for, work_price
from coevo_cp.lifecycle.anneal.edits import is_permitted
from coevo_cp.lifecycle.anneal.energy import TOLERANCE, count_change, overload, staffed
from coevo_cp.lifecycle.anneal.records import Record
from coevo_cp.lifecycle.anneal.state import BITS_PER_WORD, NONE, State
from coevo_cp.lifecycle.anneal.tables import Tables
from coevo_cp.line.rules import CENTER
from coevo_cp.search.compiled import inline_kernel, inner_kernel

_ARRIVES = 1
_LEAVES = -1


@inline_kernel
def sums_to_change(state: State, column: int) -> Record:
    """A generation's sums, once the undo log has a copy."""
    sums = state.sums[column]
    step = state.step[0]
    if not sums["saved"]:
        state.saved_sums[step["saved_sums"]] = sums
        step["saved_sums"] += 1
        sums["saved"] = True
    return sums


@inline_kernel
def _update_excess(state: State, column: int, old: float, new: float) -> None:
    """One rule's excess goes from `old` to `new`. The rule is broken where that is above 0."""
    if old > 0 or new > 0:
        sums = sums_to_change(state, column)
        sums["excess"] += max(0.0, new) - max(0.0, old)
        sums["broken_rules"] += count_change(old > 0, new > 0)


@inline_kernel
def _dimension_excess(tables: Tables, used: float, capacity: int) -> float:
    beyond = used - capacity - TOLERANCE
    weights = tables.penalty_weights[0]
    return float(weights["overload_offset"] + weights["dimension"] * beyond) if beyond > 0 else 0.0


@inline_kernel
def _add_usage(state: State, dimension: int, slot: int, column: int, share: float) -> None:
    step = state.step[0]
    logged = state.usage_changes[step["usage_changes"]]
    logged["dimension"] = dimension
    logged["slot"] = slot
    logged["column"] = column
    logged["share"] = share
    step["usage_changes"] += 1
    state.usage[dimension, slot, column] += share


@inner_kernel
def _update_option(state: State, entry: Record, slot: int, column: int, share: float) -> float:
    """Add a share to its product option. Returns what that adds to the group's heaviest."""
    others = 0.0
    for option in range(entry["group_start"], entry["group_end"]):
        if option != entry["option"]:
            others = max(others, state.usage[option, slot, column])
    own = state.usage[entry["option"], slot, column]
    _add_usage(state, entry["option"], slot, column, share)
    return float(max(others, own + share) - max(others, own))


@inline_kernel
def _update_usage(
    tables: Tables, state: State, user: Record, slot: int, column: int, sign: int
) -> None:
    """A mode or a resource takes up its shares of a station's dimensions, or gives them back."""
    step = state.step[0]
    for i in range(user["shares_start"], user["shares_end"]):
        if step["usage_changes"] + 1 >= len(state.usage_changes):
            step["failed"] = True
            return
        entry = tables.shares[i]
        dimension = entry["dimension"]
        share = sign * entry["share"]
        if entry["group_end"]:
            share = _update_option(state, entry, slot, column, share)
        capacity = 1
        if dimension < tables.line[0]["dimensions_per_center"]:
            capacity = state.stations[slot, column]["evaluated_centers"]
        used = state.usage[dimension, slot, column]
        _add_usage(state, dimension, slot, column, share)
        old = _dimension_excess(tables, used, capacity)
        new = _dimension_excess(tables, used + share, capacity)
        _update_excess(state, column, old, new)


@inline_kernel
def holds(state: State, kind: int, slot: int, column: int) -> bool:
    """Whether a station holds a resource."""
    word = state.held[slot, column, kind // BITS_PER_WORD]
    return bool((word >> (kind % BITS_PER_WORD)) & 1)


@inline_kernel
def flip_held(state: State, kind: int, slot: int, column: int) -> None:
    """Change what `holds` says, and nothing else."""
    state.held[slot, column, kind // BITS_PER_WORD] ^= 1 << int(kind % BITS_PER_WORD)


@inline_kernel
def units_at(state: State, kind: int, slot: int, column: int) -> int:
    """A station has one unit for each center of everything that it holds."""
    centers = int(state.stations[slot, column]["evaluated_centers"])
    return centers if kind == CENTER or holds(state, kind, slot, column) else 0


@inline_kernel
def _next_affected(tables: Tables, column: int, affected: int) -> int:
    """Walks the changeovers that a change in `column` affects: its own, then its children's.

    The walk is over at the column's `subtree_end`.
    """
    return column + 1 if affected == column else int(tables.generations[affected]["subtree_end"])


@inline_kernel
def _update_changeover(
    tables: Tables, state: State, kind: int, slot: int, column: int, change: int
) -> None:
    """The changeover into `column` adds `change` more units to a station than it did."""
    generation = tables.generations[column]
    parent = generation["parent"]
    added = units_at(state, kind, slot, column) - units_at(state, kind, slot, parent)
    bought = state.owned[kind, column] - state.owned[kind, parent]
    work = work_for(tables, kind, added + change) - work_for(tables, kind, added)
    money = equipment_cost(tables, kind, column, bought + change)
    money -= equipment_cost(tables, kind, column, bought)
    sums = sums_to_change(state, column)
    sums["work"] += work
    sums["equipment"] += money
    if kind != CENTER:
        paid = money + work * work_price(generation)
        state.step[0]["resource_delta"] += generation["weight"] * generation["discount"] * paid


@inline_kernel
def _update_residual(tables: Tables, state: State, kind: int, column: int, units: int) -> None:
    generation = tables.generations[column]
    credit = units * tables.prices[kind, column]["residual"]
    sums = sums_to_change(state, column)
    sums["residual"] += credit
    if kind != CENTER:
        state.step[0]["resource_delta"] -= generation["weight"] * generation["discount"] * credit


@inline_kernel
def _update_units(
    tables: Tables, state: State, kind: int, slot: int, column: int, units: int, toggled: bool
) -> None:
    """A station is about to gain `units`, which changes the changeovers into and out of `column`.

    `toggled`: it starts or ceases to hold the resource.
    """
    step = state.step[0]
    if step["unit_changes"] == len(state.unit_changes):
        step["failed"] = True
        return
    logged = state.unit_changes[step["unit_changes"]]
    logged["kind"] = kind
    logged["slot"] = slot
    logged["column"] = column
    logged["units"] = units
    logged["toggled"] = toggled
    step["unit_changes"] += 1
    affected = column
    while affected < tables.generations[column]["subtree_end"]:
        change = units if affected == column else -units
        _update_changeover(tables, state, kind, slot, affected, change)
        affected = _next_affected(tables, column, affected)
    if tables.prices[kind, column]["residual"]:
        _update_residual(tables, state, kind, column, units)
    beyond = state.owned[kind, column] - tables.kinds[kind]["max_units"]
    weight = tables.penalty_weights[0]["dimension"]
    _update_excess(state, column, weight * beyond, weight * (beyond + units))
    state.owned[kind, column] += units
    if toggled:
        flip_held(state, kind, slot, column)


@inline_kernel
def toggle_resource(tables: Tables, state: State, kind: int, slot: int, column: int) -> None:
    """A station gives up a resource that it holds, or else takes it up."""
    sign = _LEAVES if holds(state, kind, slot, column) else _ARRIVES
    units = sign * state.stations[slot, column]["evaluated_centers"]
    _update_units(tables, state, kind, slot, column, units, True)
    _update_usage(tables, state, tables.kinds[kind], slot, column, sign)


@inner_kernel
def _update_centers(tables: Tables, state: State, slot: int, column: int) -> None:
    """A station's equipment follows its centers. One that closes holds nothing."""
    station = state.stations[slot, column]
    old = station["evaluated_centers"]
    new = station["centers"]
    for word in range(state.held.shape[2]):
        bits = state.held[slot, column, word]
        if word == 0:
            # The center's own bit is never set in `held`.
            bits |= 1 << CENTER
        while bits:
            lowest_bit = math.frexp(bits & -bits)[1] - 1
            bits &= bits - 1
            kind = word * BITS_PER_WORD + lowest_bit
            given_up = kind != CENTER and not new
            _update_units(tables, state, kind, slot, column, new - old, given_up)
            if given_up:
                _update_usage(tables, state, tables.kinds[kind], slot, column, _LEAVES)
    for dimension in range(tables.line[0]["dimensions_per_center"]):
        used = state.usage[dimension, slot, column]
        old_excess = _dimension_excess(tables, used, old)
        new_excess = _dimension_excess(tables, used, new)
        _update_excess(state, column, old_excess, new_excess)
    sums = sums_to_change(state, column)
    sums["stations"] += count_change(old > 0, new > 0)
    station["evaluated_centers"] = new


@inline_kernel
def _update_presence(tables: Tables, state: State, moved: Record, sign: int) -> None:
    """A reassigned task leaves its source, or arrives at its target."""
    column = moved["column"]
    arrives = sign == _ARRIVES
    slot = moved["target"] if arrives else moved["source"]
    row = moved["mode"] if arrives else moved["old_mode"]
    mode = tables.modes[row, column]
    for i in range(mode["needs_start"], mode["needs_end"]):
        kind = tables.items[i]
        state.users[kind, slot, column] += sign
        needed = state.users[kind, slot, column] > 0
        may_stay_idle = tables.line[0]["keep_idle"] and not needed
        if needed != holds(state, kind, slot, column) and not may_stay_idle:
            toggle_resource(tables, state, kind, slot, column)
    _update_usage(tables, state, mode, slot, column, sign)
    if mode["running_cost"]:
        sums = sums_to_change(state, column)
        sums["running_cost"] += sign * mode["running_cost"]
    if not is_permitted(tables, state, tables.tasks[moved["task"], column], slot):
        weight = tables.penalty_weights[0]["misplaced_task"]
        _update_excess(state, column, 0.0 if arrives else weight, weight if arrives else 0.0)


@inline_kernel
def _update_task_moves(tables: Tables, state: State, task: int, column: int, target: int) -> None:
    """Count the task's moves into and out of `column`, now that it stands at `target`."""
    source = state.assignment[task, column]["evaluated_station"]
    affected = column
    while affected < tables.generations[column]["subtree_end"]:
        neighbor = tables.generations[column]["parent"] if affected == column else affected
        there = state.assignment[task, neighbor]["evaluated_station"]
        change = count_change(source != NONE and there != source, there != target)
        if change and there != NONE:
            sums = sums_to_change(state, affected)
            sums["task_moves"] += change
            sums["move_cost"] += change * tables.tasks[task, affected]["move_cost"]
        affected = _next_affected(tables, column, affected)


@inline_kernel
def _headcount(tables: Tables, sums: Record) -> float:
    return float(sums["staffed"] * tables.hours[sums["hours"]]["shifts"])


@inner_kernel
def _update_hiring(tables: Tables, state: State) -> None:
    """Count who is hired into and out of each generation whose headcount the step has changed."""
    for i in range(state.step[0]["saved_sums"]):
        old = state.saved_sums[i]
        column = int(old["column"])
        more = _headcount(tables, state.sums[column]) - _headcount(tables, old)
        affected = column
        while more != 0 and affected < tables.generations[column]["subtree_end"]:
            sums = sums_to_change(state, affected)
            sums["hired"] += more if affected == column else -more
            affected = _next_affected(tables, column, affected)


@inline_kernel
def update_sums(tables: Tables, state: State) -> None:
    """Enter the step's reassignments and its changed stations."""
    line = tables.line[0]
    step = state.step[0]
    for i in range(step["reassignments"]):
        moved = state.reassignments[i]
        first_sign = _ARRIVES if moved["source"] == NONE else _LEAVES
        # A loop, because two calls would be inlined twice.
        for sign in range(first_sign, _ARRIVES + 1, _ARRIVES - _LEAVES):
            _update_presence(tables, state, moved, sign)
        if line["counts_moves"]:
            _update_task_moves(tables, state, moved["task"], moved["column"], moved["target"])
        state.assignment[moved["task"], moved["column"]]["evaluated_station"] = moved["target"]
    step["evaluated"] = step["reassignments"]
    for i in range(step["saved_stations"]):
        old = state.saved_stations[i]
        new = state.stations[old["slot"], old["column"]]
        if new["centers"] != new["evaluated_centers"]:
            _update_centers(tables, state, old["slot"], old["column"])
        more_staffed = staffed(line, new) - staffed(line, old)
        if more_staffed != 0:
            sums = sums_to_change(state, old["column"])
            sums["staffed"] += more_staffed
        state.totals[0]["infeasible"] += count_change(overload(old) > 0, overload(new) > 0)
    if line["counts_people"]:
        _update_hiring(tables, state)
