"""The neighborhood of working time: a step of overtime, or other hours with centers to match."""

from coevo_cp.lifecycle.anneal.delta import sums_to_change
from coevo_cp.lifecycle.anneal.edits import request_refit, set_centers, station_to_change
from coevo_cp.lifecycle.anneal.energy import centers_needed
from coevo_cp.lifecycle.anneal.sampling import Sample
from coevo_cp.lifecycle.anneal.state import State
from coevo_cp.lifecycle.anneal.tables import Tables
from coevo_cp.search.compiled import inline_kernel, inner_kernel
from coevo_cp.search.xorshift import below, coin, uniform


@inline_kernel
def _set_hours(tables: Tables, state: State, column: int, row: int, refits: bool) -> None:
    """With `refits`, every open station gets the centers that it then needs."""
    sums = sums_to_change(state, column)
    sums["hours"] = row
    for slot in range(len(state.stations)):
        station = station_to_change(state, slot, column)
        station["stretch"] = tables.hours[row]["stretch"]
        if refits and station["centers"]:
            centers = min(max(1, centers_needed(station)), state.controls[0]["widest"])
            set_centers(state, slot, column, centers)
    state.step[0]["may_save_more"] = True
    state.counters[0]["operations"] += len(state.stations)


@inner_kernel
def change_hours(tables: Tables, state: State, sample: Sample) -> None:
    """The span, or half the time only the task's generation, works other hours."""
    step = state.step[0]
    if coin(state.random):
        state.span[0] = sample.column
        step["span"] = 1
    sampled = tables.generations[sample.column]
    choice = below(state.random, sampled["hours_end"] - sampled["hours_start"])
    takes_any = uniform(state.random) < tables.sampling[0]["any_hours"]
    direction = 1 if coin(state.random) else -1
    refits = coin(state.random)
    for i in range(step["span"]):
        column = state.span[i]
        generation = tables.generations[column]
        old = state.sums[column]["hours"]
        new = generation["hours_start"] + choice if takes_any else old + direction
        exists = generation["hours_start"] <= new < generation["hours_end"]
        if not exists or new == old:
            continue
        if takes_any or tables.hours[new]["shift_plan"] == tables.hours[old]["shift_plan"]:
            _set_hours(tables, state, column, new, takes_any and refits)
    if refits and not takes_any:
        request_refit(state, sample.source)
