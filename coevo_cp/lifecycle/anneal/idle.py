"""Kernels that decide when a station holds a resource that none of its tasks needs.

For one resource at one station this is dynamic programming over a subtree of generations, with two
states in each: held or absent. All else is taken as it is.
"""

import math

from coevo_cp.lifecycle.anneal.cost import equipment_cost, marginal_work_price, work_for
from coevo_cp.lifecycle.anneal.delta import holds, toggle_resource, units_at
from coevo_cp.lifecycle.anneal.energy import TOLERANCE
from coevo_cp.lifecycle.anneal.sampling import Sample
from coevo_cp.lifecycle.anneal.state import State
from coevo_cp.lifecycle.anneal.tables import Tables
from coevo_cp.search.compiled import inline_kernel, inner_kernel
from coevo_cp.search.xorshift import below, uniform

# One review in so many takes any resource, not one that is idle.
_REVIEWS_PER_ANY_RESOURCE = 4
_OPERATIONS_PER_GENERATION = 2


@inline_kernel
def _work_energy(tables: Tables, state: State, column: int) -> float:
    """What a further second of the changeover into `column` adds to the energy."""
    generation = tables.generations[column]
    sums = state.sums[column]
    energy = generation["weight"] * generation["discount"] * marginal_work_price(generation, sums)
    if sums["work"] > generation["max_work"]:
        violation = tables.penalty_weights[0]["extra_work"] / tables.line[0]["resource_work"]
        penalty = state.controls[0]["penalty"] * sums["penalty_factor"]
        energy += penalty * generation["center_worth"] * violation
    return float(energy)


@inline_kernel
def _has_room(tables: Tables, state: State, kind: int, slot: int, column: int) -> bool:
    """Whether the station is open, and holding the resource keeps `max_units` and `exclusive`."""
    rules = tables.kinds[kind]
    centers = state.stations[slot, column]["evaluated_centers"]
    room = centers > 0 and state.holding[column]["others"] + centers <= rules["max_units"]
    held = holds(state, kind, slot, column)
    for i in range(rules["shares_start"], rules["shares_end"]):
        more = 0.0 if held else tables.shares[i]["share"]
        room &= state.usage[tables.shares[i]["dimension"], slot, column] + more <= 1 + TOLERANCE
    return bool(room)


@inline_kernel
def _decide_generation(tables: Tables, state: State, kind: int, slot: int, column: int) -> None:
    """One stage of the recursion: fill `holding[column]` from the children's entries."""
    generation = tables.generations[column]
    entry = state.holding[column]
    future_if_held = 0.0
    future_if_absent = 0.0
    child = column + 1
    while child < generation["subtree_end"]:
        future_if_held += state.holding[child]["cost_if_held"]
        future_if_absent += state.holding[child]["cost_if_absent"]
        child = tables.generations[child]["subtree_end"]
    held = holds(state, kind, slot, column)
    if state.users[kind, slot, column] or (generation["kept"] and held):
        future_if_absent = math.inf
    elif generation["kept"] or not _has_room(tables, state, kind, slot, column):
        future_if_held = math.inf
    per_second = _work_energy(tables, state, column)
    weight = generation["weight"] * generation["discount"]
    units = state.stations[slot, column]["evaluated_centers"]
    future_if_held -= weight * units * tables.prices[kind, column]["residual"]
    bought_elsewhere = entry["others"] - state.holding[generation["parent"]]["others"]
    for was_held in range(2):
        before = state.stations[slot, generation["parent"]]["evaluated_centers"] if was_held else 0
        to_hold = future_if_held + per_second * work_for(tables, kind, units - before)
        to_hold += weight * equipment_cost(tables, kind, column, bought_elsewhere + units - before)
        to_clear = future_if_absent + per_second * work_for(tables, kind, -before)
        to_clear += weight * equipment_cost(tables, kind, column, bought_elsewhere - before)
        if was_held:
            entry["cost_if_held"] = min(to_hold, to_clear)
            entry["keeps"] = to_hold < to_clear
        else:
            entry["cost_if_absent"] = min(to_hold, to_clear)
            entry["acquires"] = to_hold < to_clear


@inline_kernel
def _count_others(state: State, kind: int, slot: int, column: int) -> None:
    here = units_at(state, kind, slot, column)
    state.holding[column]["others"] = state.owned[kind, column] - here


@inner_kernel
def _optimize_holding(tables: Tables, state: State, kind: int, slot: int) -> None:
    """Hold the resource in the cheapest set of the generations of the step's subtree."""
    generations = tables.generations
    top = state.step[0]["subtree"]
    end = generations[top]["subtree_end"]
    _count_others(state, kind, slot, generations[top]["parent"])
    for column in range(top, end):
        _count_others(state, kind, slot, column)
    for column in range(end - 1, top - 1, -1):
        _decide_generation(tables, state, kind, slot, column)
    for column in range(top, end):
        was_held = holds(state, kind, slot, generations[column]["parent"])
        wanted = state.holding[column]["keeps"] if was_held else state.holding[column]["acquires"]
        if wanted != holds(state, kind, slot, column):
            toggle_resource(tables, state, kind, slot, column)
    state.counters[0]["operations"] += _OPERATIONS_PER_GENERATION * (end - top)


@inline_kernel
def _optimize_needs(tables: Tables, state: State, row: int, slot: int, column: int) -> None:
    mode = tables.modes[row, column]
    for i in range(mode["needs_start"], mode["needs_end"]):
        _optimize_holding(tables, state, tables.items[i], slot)


@inline_kernel
def optimize_idle(tables: Tables, state: State) -> None:
    """Decide anew on the resources of the tasks that have moved, where they were and are."""
    for i in range(state.step[0]["reassignments"]):
        moved = state.reassignments[i]
        if i > 0:
            # The same task in the next generation of the span needs nothing more.
            previous = state.reassignments[i - 1]
            if moved["old_mode"] == previous["old_mode"] and moved["source"] == previous["source"]:
                continue
        _optimize_needs(tables, state, moved["old_mode"], moved["source"], moved["column"])
        _optimize_needs(tables, state, moved["mode"], moved["target"], moved["column"])


@inline_kernel
def _sample_resource(tables: Tables, state: State, slot: int, column: int) -> int:
    """Mostly one that the station holds at some time and does not need in `column`.

    Otherwise any, since it may pay to buy it early.
    """
    resources = len(tables.kinds) - 1
    some_column = below(state.random, len(state.sums))
    kind = 1 + below(state.random, resources)
    if below(state.random, _REVIEWS_PER_ANY_RESOURCE) > 0:
        for _ in range(resources):
            if holds(state, kind, slot, some_column) and not state.users[kind, slot, column]:
                break
            kind = 1 + kind % resources
    return kind


@inner_kernel
def review_idle(tables: Tables, state: State, sample: Sample) -> None:
    """A station decides anew on one resource: by its price, or at times by a toggle of the span."""
    slot = state.order[below(state.random, state.counters[0]["slots_in_use"])]
    kind = _sample_resource(tables, state, slot, sample.column)
    state.step[0]["may_save_more"] = True
    if uniform(state.random) > tables.sampling[0]["random_idle"]:
        _optimize_holding(tables, state, kind, slot)
        return
    wanted = not holds(state, kind, slot, sample.column)
    for i in range(state.step[0]["span"]):
        column = state.span[i]
        is_open = state.stations[slot, column]["evaluated_centers"] > 0
        needed = state.users[kind, slot, column] > 0
        if is_open and not needed and wanted != holds(state, kind, slot, column):
            toggle_resource(tables, state, kind, slot, column)
