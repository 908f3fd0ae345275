"""The delta-cost filter: estimates of a simple move's delta, which change nothing in the state.

They reject nearly all moves that would fail, and now and then a good one. That move is then found
from another of its generations, or by an unfiltered step.
"""

from coevo_cp.lifecycle.anneal.delta import holds
from coevo_cp.lifecycle.anneal.edits import applies_at
from coevo_cp.lifecycle.anneal.energy import station_energy
from coevo_cp.lifecycle.anneal.records import Record
from coevo_cp.lifecycle.anneal.sampling import Sample, precedence_window
from coevo_cp.lifecycle.anneal.state import NONE, State
from coevo_cp.lifecycle.anneal.tables import Tables
from coevo_cp.search.compiled import inline_kernel


@inline_kernel
def load_delta(tables: Tables, state: State, sample: Sample, column: int) -> float:
    """What the requests add to the energy of the sample's two stations in one generation."""
    at_source = 0.0
    at_target = 0.0
    manual_at_source = 0.0
    manual_at_target = 0.0
    for i in range(state.step[0]["requests"]):
        request = state.requests[i]
        place = state.assignment[request["task"], column]
        here = place["station"]
        if not applies_at(request, here):
            continue
        old = tables.modes[place["mode"], column]
        new = old if request["mode"] == NONE else tables.modes[request["mode"], column]
        if here == sample.source:
            at_source -= old["load"]
            manual_at_source -= old["manual_load"]
        elif here == sample.target:
            at_target -= old["load"]
            manual_at_target -= old["manual_load"]
        if request["target"] == sample.source:
            at_source += new["load"]
            manual_at_source += new["manual_load"]
        else:
            at_target += new["load"]
            manual_at_target += new["manual_load"]
    generation = tables.generations[column]
    source = state.stations[sample.source, column]
    target = state.stations[sample.target, column]
    return (
        station_energy(tables, state, generation, source, at_source, manual_at_source)
        + station_energy(tables, state, generation, target, at_target, manual_at_target)
        - station_energy(tables, state, generation, source, 0.0, 0.0)
        - station_energy(tables, state, generation, target, 0.0, 0.0)
    )


@inline_kernel
def _least_delta(tables: Tables, state: State, request: Record, column: int, leaving: int) -> float:
    """About the least that one task's resources and move cost add, as paid.

    `leaving` tasks go the same way, and may be a resource's other users.
    """
    task = request["task"]
    target = request["target"]
    generation = tables.generations[column]
    before = generation["parent"]
    after = column + 1 if column + 1 < generation["subtree_end"] else column
    place = state.assignment[task, column]
    mode = tables.modes[place["mode"], column]
    was_there = state.assignment[task, before]["station"] == target
    if was_there or state.assignment[task, after]["station"] == target:
        return float(-mode["max_saving"])
    if request["mode"] != NONE and request["mode"] != place["mode"]:
        return float(-mode["max_saving"])
    delta = 0.0
    for i in range(mode["needs_start"], mode["needs_end"]):
        kind = tables.items[i]
        stays_at_source = state.users[kind, place["station"], column] > leaving
        at_target = (
            holds(state, kind, target, column)
            or holds(state, kind, target, before)
            or holds(state, kind, target, after)
        )
        if at_target and not stays_at_source:
            delta -= mode["max_saving"]
        elif stays_at_source and not at_target:
            units = state.stations[target, column]["centers"]
            delta += tables.prices[kind, column]["purchase"] * units
    return delta


@inline_kernel
def resource_delta(tables: Tables, state: State, column: int) -> float:
    """About the least that the requests add to the energy by resources and move costs."""
    requests = state.step[0]["requests"]
    delta = 0.0
    for i in range(requests):
        leaving = 0
        for j in range(requests):
            if state.requests[j]["target"] == state.requests[i]["target"]:
                leaving += 1
        delta += _least_delta(tables, state, state.requests[i], column, leaving)
    return float(delta * tables.generations[column]["weight"] * state.controls[0]["emphasis"])


@inline_kernel
def breaks_precedence(tables: Tables, state: State, column: int) -> bool:
    """Whether a requested task would leave its precedence window."""
    for i in range(state.step[0]["requests"]):
        request = state.requests[i]
        low, high = precedence_window(tables, state, request["task"], column)
        if not low <= state.slots[request["target"]]["rank"] <= high:
            return True
    return False
