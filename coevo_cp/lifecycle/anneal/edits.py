"""Kernels that apply what a move requests: tasks' stations and modes, and stations' centers.

They keep precedence and `together`, and never take a task from where rules permit it to where they
do not. Each change goes into the undo log. Nothing here is priced.
"""

from coevo_cp.lifecycle.anneal.energy import centers_needed
from coevo_cp.lifecycle.anneal.records import Record
from coevo_cp.lifecycle.anneal.state import NONE, UNNAMED, State
from coevo_cp.lifecycle.anneal.tables import Tables
from coevo_cp.search.compiled import inline_kernel, inner_kernel
from coevo_cp.search.xorshift import below

# A refit draws one of four numbers. These two give each generation of the span just what it needs,
# or that and no less than the generation before. The others give all of them the peak.
_REFIT_DRAWS = 4
_JUST_ENOUGH = 2
_GROWING = 3


@inline_kernel
def request_reassignment(state: State, task: int, source: int, target: int, mode: int) -> None:
    """Request that a task go to `target` and `mode` wherever in the span it is at `source`.

    NONE stands for any source, and for the station or mode that the task has.
    """
    step = state.step[0]
    if step["requests"] == len(state.requests):
        step["failed"] = True
        return
    request = state.requests[step["requests"]]
    request["task"] = task
    request["source"] = source
    request["target"] = target
    request["mode"] = mode
    step["requests"] += 1


@inline_kernel
def request_refit(state: State, slot: int) -> None:
    """Request that a station get the centers that it needs once the tasks have moved."""
    step = state.step[0]
    state.refits[step["refits"]] = slot
    step["refits"] += 1
    step["may_save_more"] = True


@inline_kernel
def applies_at(request: Record, station: int) -> bool:
    """Whether a request concerns its task in a generation where that stands at `station`."""
    return bool(station != NONE and (request["source"] == NONE or request["source"] == station))


@inline_kernel
def station_to_change(state: State, slot: int, column: int) -> Record:
    """A station, once the undo log has a copy."""
    station = state.stations[slot, column]
    step = state.step[0]
    if not station["saved"]:
        state.saved_stations[step["saved_stations"]] = station
        step["saved_stations"] += 1
        station["saved"] = True
    return station


@inline_kernel
def set_centers(state: State, slot: int, column: int, centers: int) -> None:
    """With 0, the station is closed in that generation."""
    if centers != state.stations[slot, column]["centers"]:
        station = station_to_change(state, slot, column)
        station["centers"] = centers
        state.step[0]["may_save_more"] = True


@inline_kernel
def _add_load(station: Record, mode: Record, sign: int) -> None:
    station["load"] += sign * mode["load"]
    station["manual_load"] += sign * mode["manual_load"]
    station["variance"] += sign * mode["variance"]
    station["manual_variance"] += sign * mode["manual_variance"]
    station["tasks"] += sign


@inline_kernel
def is_permitted(tables: Tables, state: State, rules: Record, slot: int) -> bool:
    """Whether `fixed`, `allowed` and pins let the task with these `rules` stand at a station."""
    permitted = rules["permitted_start"] == rules["permitted_end"]
    for i in range(rules["permitted_start"], rules["permitted_end"]):
        permitted |= tables.items[i] == state.slots[slot]["position"]
    return bool(permitted)


@inline_kernel
def _may_go(tables: Tables, state: State, task: int, column: int, source: int, target: int) -> bool:
    rules = tables.tasks[task, column]
    if rules["stays"]:
        before = state.assignment[task, tables.generations[column]["parent"]]["station"]
        return bool(before != NONE and before == target)
    if is_permitted(tables, state, rules, target):
        return True
    return not is_permitted(tables, state, rules, source)


@inline_kernel
def reassign(tables: Tables, state: State, task: int, column: int, target: int, mode: int) -> None:
    """Give a task a station and a mode in one generation, whatever the rules say."""
    step = state.step[0]
    place = state.assignment[task, column]
    logged = state.reassignments[step["reassignments"]]
    logged["task"] = task
    logged["column"] = column
    logged["source"] = place["station"]
    logged["target"] = target
    logged["old_mode"] = place["mode"]
    logged["mode"] = mode
    step["reassignments"] += 1
    if place["station"] != NONE:
        left = station_to_change(state, place["station"], column)
        _add_load(left, tables.modes[place["mode"], column], -1)
    entered = station_to_change(state, target, column)
    _add_load(entered, tables.modes[mode, column], 1)
    place["station"] = target
    place["mode"] = mode


@inline_kernel
def _apply_request(tables: Tables, state: State, request: Record) -> None:
    step = state.step[0]
    task = request["task"]
    max_saving = 0.0
    for i in range(step["span"]):
        column = state.span[i]
        source = state.assignment[task, column]["station"]
        if not applies_at(request, source):
            continue
        target = source if request["target"] == NONE else request["target"]
        old_mode = state.assignment[task, column]["mode"]
        mode = old_mode
        if request["mode"] != NONE:
            rules = tables.tasks[task, column]
            if rules["modes_start"] <= request["mode"] < rules["modes_end"]:
                mode = request["mode"]
        if target == source and mode == old_mode:
            continue
        allowed = target == source or _may_go(tables, state, task, column, source, target)
        if not allowed or step["reassignments"] == len(state.reassignments):
            step["failed"] = True
            return
        max_saving = max(max_saving, tables.modes[old_mode, column]["max_saving"])
        reassign(tables, state, task, column, target, mode)
    step["max_saving"] += max_saving


@inline_kernel
def _pull_overtaken(tables: Tables, state: State, moved: Record) -> None:
    """Request that the successors or predecessors which a moved task has passed follow it."""
    column = moved["column"]
    rules = tables.tasks[moved["task"], column]
    forward = state.slots[moved["target"]]["rank"] > state.slots[moved["source"]]["rank"]
    slot = state.assignment[moved["task"], column]["station"]
    rank = state.slots[slot]["rank"]
    start = rules["after_start"] if forward else rules["before_start"]
    end = rules["after_end"] if forward else rules["before_end"]
    for i in range(start, end):
        other = tables.items[i]
        there = state.assignment[other, column]["station"]
        other_rank = state.slots[there]["rank"]
        overtaken = other_rank < rank if forward else other_rank > rank
        if overtaken:
            request_reassignment(state, other, there, slot, NONE)


@inline_kernel
def apply_requests(tables: Tables, state: State) -> None:
    """Reassign the requested tasks, and those that precedence pulls along."""
    step = state.step[0]
    most_requests = step["requests"] + step["most_pulled"]
    applied = 0
    checked = 0
    while not step["failed"]:
        if applied < step["requests"]:
            _apply_request(tables, state, state.requests[applied])
            applied += 1
        elif checked < step["reassignments"]:
            _pull_overtaken(tables, state, state.reassignments[checked])
            checked += 1
            step["failed"] |= step["requests"] > most_requests
        else:
            return


@inner_kernel
def _refit(tables: Tables, state: State, slot: int) -> None:
    """Give an open station the centers that it needs over the span."""
    step = state.step[0]
    policy = below(state.random, _REFIT_DRAWS)
    peak = 1
    for i in range(step["span"]):
        peak = max(peak, centers_needed(state.stations[slot, state.span[i]]))
    for i in range(step["span"]):
        column = state.span[i]
        station = state.stations[slot, column]
        centers = peak
        if policy in (_JUST_ENOUGH, _GROWING):
            centers = max(1, centers_needed(station))
        if policy == _GROWING and i > 0:
            before = state.stations[slot, tables.generations[column]["parent"]]
            centers = max(centers, before["centers"])
        if station["centers"]:
            set_centers(state, slot, column, min(centers, state.controls[0]["widest"]))


@inner_kernel
def _open_station(tables: Tables, state: State, slot: int, column: int) -> None:
    """Give it a center. Without `insert_stations` a line has no gap, so those before open too."""
    counters = state.counters[0]
    rank = state.slots[slot]["rank"]
    if rank >= counters["slots_in_use"]:
        state.step[0]["new_slot"] = slot
        state.slots[slot]["position"] = UNNAMED
        counters["slots_in_use"] += 1
    while rank >= 0 and not state.stations[state.order[rank], column]["centers"]:
        set_centers(state, state.order[rank], column, 1)
        if tables.line[0]["inserts"]:
            break
        rank -= 1


@inline_kernel
def fit_stations(tables: Tables, state: State) -> None:
    """Open the stations that tasks have gone to, and refit those that the move has requested."""
    step = state.step[0]
    for i in range(step["saved_stations"]):
        slot = state.saved_stations[i]["slot"]
        column = state.saved_stations[i]["column"]
        station = state.stations[slot, column]
        if station["tasks"] and not station["centers"]:
            _open_station(tables, state, slot, column)
    for i in range(step["refits"]):
        _refit(tables, state, state.refits[i])


@inline_kernel
def _move_slot(state: State, slot: int, rank: int) -> None:
    """Give a slot another rank. Those between close up."""
    here = state.slots[slot]["rank"]
    direction = 1 if rank > here else -1
    for place in range(here, rank, direction):
        state.order[place] = state.order[place + direction]
        state.slots[state.order[place]]["rank"] = place
    state.order[rank] = slot
    state.slots[slot]["rank"] = rank


@inner_kernel
def insert_slot(tables: Tables, state: State, rank: int) -> int:
    """Put a free slot on the floor, closed, before the one of that rank. NONE if none is free."""
    counters = state.counters[0]
    if counters["slots_in_use"] == len(state.order):
        return NONE
    slot = int(state.order[counters["slots_in_use"]])
    position = UNNAMED
    if tables.line[0]["inserts"]:
        # A new station has the even position of its gap.
        previous = state.slots[state.order[rank - 1]]["position"] if rank else 0
        position = previous + previous % 2
    state.slots[slot]["position"] = position
    _move_slot(state, slot, rank)
    state.step[0]["new_slot"] = slot
    counters["slots_in_use"] += 1
    return slot


@inner_kernel
def free_slot_if_unused(tables: Tables, state: State, slot: int) -> None:
    """Take a slot off the floor if it is open in no generation and no rule names it."""
    counters = state.counters[0]
    on_floor = state.slots[slot]["rank"] < counters["slots_in_use"]
    if on_floor and not state.slots[slot]["open_columns"] and slot >= tables.line[0]["anchored"]:
        counters["slots_in_use"] -= 1
        _move_slot(state, slot, counters["slots_in_use"])
