"""Kernels that begin a step, and commit it or roll it back.

The undo log has a copy of each station and each generation's sums from before the step, and a list
of every other change.
"""

from coevo_cp.lifecycle.anneal.delta import flip_held
from coevo_cp.lifecycle.anneal.edits import free_slot_if_unused
from coevo_cp.lifecycle.anneal.energy import count_change
from coevo_cp.lifecycle.anneal.records import Record
from coevo_cp.lifecycle.anneal.state import NONE, State
from coevo_cp.lifecycle.anneal.tables import Tables
from coevo_cp.search.compiled import inline_kernel


@inline_kernel
def begin(tables: Tables, state: State) -> None:
    """Clear the requests and the undo log."""
    step = state.step[0]
    step["span"] = 0
    step["requests"] = 0
    step["refits"] = 0
    step["reassignments"] = 0
    step["saved_stations"] = 0
    step["saved_sums"] = 0
    step["unit_changes"] = 0
    step["usage_changes"] = 0
    step["evaluated"] = 0
    step["most_pulled"] = tables.line[0]["most_pulled"]
    step["new_slot"] = NONE
    step["failed"] = False
    step["may_save_more"] = False
    step["max_saving"] = 0.0
    step["resource_delta"] = 0.0


@inline_kernel
def _relink(state: State, moved: Record) -> None:
    """Take a task from its source's linked list to the head of its target's."""
    column = moved["column"]
    place = state.assignment[moved["task"], column]
    if moved["source"] != NONE:
        if place["previous"] != NONE:
            state.assignment[place["previous"], column]["next"] = place["next"]
        else:
            state.stations[moved["source"], column]["first_task"] = place["next"]
        if place["next"] != NONE:
            state.assignment[place["next"], column]["previous"] = place["previous"]
    station = state.stations[moved["target"], column]
    place["next"] = station["first_task"]
    place["previous"] = NONE
    if station["first_task"] != NONE:
        state.assignment[station["first_task"], column]["previous"] = moved["task"]
    station["first_task"] = moved["task"]


@inline_kernel
def commit(tables: Tables, state: State) -> None:
    """Keep the step, and update what only accepted steps need: the linked lists and the slots."""
    step = state.step[0]
    for i in range(step["reassignments"]):
        _relink(state, state.reassignments[i])
    for i in range(step["saved_sums"]):
        state.sums[state.saved_sums[i]["column"]]["saved"] = False
    for i in range(step["saved_stations"]):
        old = state.saved_stations[i]
        new = state.stations[old["slot"], old["column"]]
        new["saved"] = False
        opened = count_change(old["centers"] > 0, new["centers"] > 0)
        state.slots[old["slot"]]["open_columns"] += opened
    # Only such a step can have closed a station.
    if step["may_save_more"]:
        for i in range(step["saved_stations"]):
            slot = state.saved_stations[i]["slot"]
            if not state.slots[slot]["open_columns"]:
                free_slot_if_unused(tables, state, slot)
    if step["new_slot"] != NONE:
        free_slot_if_unused(tables, state, step["new_slot"])


@inline_kernel
def _count_users(tables: Tables, state: State, row: int, slot: int, column: int, sign: int) -> None:
    mode = tables.modes[row, column]
    for i in range(mode["needs_start"], mode["needs_end"]):
        state.users[tables.items[i], slot, column] += sign


@inline_kernel
def roll_back(tables: Tables, state: State) -> None:
    """Undo the step, all but the totals, which the caller restores."""
    step = state.step[0]
    for i in range(step["reassignments"] - 1, -1, -1):
        moved = state.reassignments[i]
        place = state.assignment[moved["task"], moved["column"]]
        place["station"] = moved["source"]
        place["evaluated_station"] = moved["source"]
        place["mode"] = moved["old_mode"]
        if i < step["evaluated"]:
            _count_users(tables, state, moved["mode"], moved["target"], moved["column"], -1)
            _count_users(tables, state, moved["old_mode"], moved["source"], moved["column"], 1)
    for i in range(step["saved_stations"]):
        station = state.saved_stations[i]
        state.stations[station["slot"], station["column"]] = station
    for i in range(step["saved_sums"]):
        sums = state.saved_sums[i]
        state.sums[sums["column"]] = sums
    for i in range(step["unit_changes"]):
        change = state.unit_changes[i]
        state.owned[change["kind"], change["column"]] -= change["units"]
        if change["toggled"]:
            flip_held(state, change["kind"], change["slot"], change["column"])
    for i in range(step["usage_changes"]):
        use = state.usage_changes[i]
        state.usage[use["dimension"], use["slot"], use["column"]] -= use["share"]
    if step["new_slot"] != NONE:
        free_slot_if_unused(tables, state, step["new_slot"])
