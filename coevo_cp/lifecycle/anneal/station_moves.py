"""The neighborhoods of centers and of whole stations: resize, exchange, merge and split.

Without `insert_stations` a station opens or closes in the middle of the line only for all
generations at once, and beyond the anchored ones. That renumbers those behind it at no cost.
"""

from coevo_cp.lifecycle.anneal.edits import (
    insert_slot,
    request_reassignment,
    request_refit,
    set_centers,
)
from coevo_cp.lifecycle.anneal.sampling import Sample, span_everything
from coevo_cp.lifecycle.anneal.state import NONE, State
from coevo_cp.lifecycle.anneal.tables import Tables
from coevo_cp.lifecycle.anneal.task_moves import send_all
from coevo_cp.search.compiled import inline_kernel, inner_kernel
from coevo_cp.search.xorshift import below, coin, uniform


@inline_kernel
def _is_open(state: State, rank: int, column: int) -> bool:
    return bool(state.stations[state.order[rank], column]["centers"] > 0)


@inner_kernel
def _change_centers(tables: Tables, state: State, slot: int, change: int) -> None:
    """One center more or fewer in each generation of the span, where that leaves no gap."""
    rank = state.slots[slot]["rank"]
    inserts = tables.line[0]["inserts"]
    for i in range(state.step[0]["span"]):
        column = state.span[i]
        station = state.stations[slot, column]
        is_last = rank + 1 == len(state.order) or not _is_open(state, rank + 1, column)
        may_close = (inserts or is_last) and not station["tasks"]
        may_be_open = inserts or rank == 0 or _is_open(state, rank - 1, column)
        fewest = 0 if may_close else 1
        centers = station["centers"] + change
        if may_be_open and fewest <= centers <= state.controls[0]["widest"]:
            set_centers(state, slot, column, centers)


@inline_kernel
def _sample_slot(tables: Tables, state: State, column: int) -> int:
    if not tables.line[0]["inserts"] and uniform(state.random) < tables.sampling[0]["last_station"]:
        return int(state.order[state.sums[column]["stations"] - 1])
    return int(state.order[below(state.random, state.counters[0]["slots_in_use"])])


@inline_kernel
def _slot_to_grow(tables: Tables, state: State, column: int) -> int:
    """Now and then a new one, which can store equipment for later."""
    in_use = state.counters[0]["slots_in_use"]
    if below(state.random, in_use + 1) > 0:
        return _sample_slot(tables, state, column)
    rank = below(state.random, in_use + 1) if tables.line[0]["inserts"] else in_use
    return insert_slot(tables, state, rank)


@inner_kernel
def resize_station(tables: Tables, state: State, sample: Sample) -> None:
    """Some station gains or loses a center."""
    if coin(state.random):
        slot = _sample_slot(tables, state, sample.column)
        _change_centers(tables, state, slot, -1)
        return
    slot = _slot_to_grow(tables, state, sample.column)
    if slot != NONE:
        _change_centers(tables, state, slot, 1)


@inner_kernel
def transfer_center(tables: Tables, state: State, sample: Sample) -> None:
    """A center goes from some station to the task's."""
    giver = _sample_slot(tables, state, sample.column)
    if giver != sample.source:
        _change_centers(tables, state, giver, -1)
        _change_centers(tables, state, sample.source, 1)


@inner_kernel
def exchange_stations(tables: Tables, state: State, sample: Sample) -> None:
    """Two stations swap all their tasks and their centers."""
    send_all(tables, state, sample.source, sample.target, NONE)
    send_all(tables, state, sample.target, sample.source, NONE)
    state.step[0]["may_save_more"] = True
    for i in range(state.step[0]["span"]):
        column = state.span[i]
        here = state.stations[sample.source, column]["centers"]
        there = state.stations[sample.target, column]["centers"]
        if here and there:
            set_centers(state, sample.source, column, there)
            set_centers(state, sample.target, column, here)


@inner_kernel
def merge_stations(tables: Tables, state: State, sample: Sample) -> None:
    """The task's station takes over a neighbor's tasks, and the neighbor closes."""
    line = tables.line[0]
    in_use = state.counters[0]["slots_in_use"]
    direction = -1 if line["inserts"] and coin(state.random) else 1
    rank = state.slots[sample.source]["rank"] + direction
    if line["inserts"]:
        while 0 <= rank < in_use and not _is_open(state, rank, sample.column):
            rank += direction
    if not 0 <= rank < in_use:
        return
    if not line["inserts"]:
        if rank < line["anchored"]:
            return
        span_everything(tables, state)
    neighbor = state.order[rank]
    send_all(tables, state, neighbor, sample.source, NONE)
    for i in range(state.step[0]["span"]):
        set_centers(state, neighbor, state.span[i], 0)
    request_refit(state, sample.source)


@inline_kernel
def _slot_beside(tables: Tables, state: State, source: int) -> int:
    """A new slot beside a station, or NONE. Where a line has no gaps, it is open with that one."""
    rank = state.slots[source]["rank"]
    if tables.line[0]["inserts"]:
        return insert_slot(tables, state, rank + below(state.random, 2))
    span_everything(tables, state)
    if rank + 1 < tables.line[0]["anchored"]:
        return NONE
    slot = insert_slot(tables, state, rank + 1)
    if slot != NONE:
        for i in range(state.step[0]["span"]):
            if state.stations[source, state.span[i]]["centers"]:
                set_centers(state, slot, state.span[i], 1)
    return slot


@inner_kernel
def split_station(tables: Tables, state: State, sample: Sample) -> None:
    """The task, and up to half the others of its station, go to a new station beside it."""
    slot = _slot_beside(tables, state, sample.source)
    if slot == NONE:
        return
    part = uniform(state.random) / 2
    task = state.stations[sample.source, sample.column]["first_task"]
    while task != NONE:
        if task == sample.task or uniform(state.random) < part:
            request_reassignment(state, task, sample.source, slot, NONE)
        task = state.assignment[task, sample.column]["next"]
    state.step[0]["most_pulled"] = len(state.requests)
    request_refit(state, slot)
    if not tables.line[0]["inserts"] or coin(state.random):
        request_refit(state, sample.source)
