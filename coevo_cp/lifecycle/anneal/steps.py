"""The kernel that proposes, books and accepts or undoes one move after another."""

import math

from coevo_cp.lifecycle.anneal.accounts import (
    change_station,
    count_needs,
    excess,
    link,
    rebuild,
    resize,
    unlink,
)
from coevo_cp.lifecycle.anneal.moves import (
    any_member,
    choose_run,
    choose_target,
    plan_refit,
    plan_resize,
    plan_step,
    push,
    put,
    put_all,
    share_a_need,
)
from coevo_cp.lifecycle.anneal.tables import (
    BEST_COST,
    BROKEN,
    CENTERS,
    COST,
    ENERGY,
    FAILED,
    HEAD,
    LOAD,
    MEMBERS,
    MOVED,
    NEXT,
    OPERATIONS,
    PENALTY,
    RESIZED,
    VALID_STEPS,
    State,
    Tables,
)
from coevo_cp.search.compiled import inline_kernel, inner_kernel, kernel
from coevo_cp.search.xorshift import below

# Kinds of move. The number is where each one's share of 1000 draws ends.
MERGE, SPLIT, EXCHANGE, RESIZE, TRANSFER, REFIT, RELOCATE, SWAP = 2, 4, 8, 18, 26, 56, 440, 1000


@inline_kernel
def _propose_tasks(
    tables: Tables, state: State, draw: int, task: int, g: int, target: int, first: int, last: int
) -> None:
    """A task moves, at times with those that share a resource; in a swap, one or two come back."""
    source = state.station[task, g]
    put(tables, state, task, first, last, -1, target)
    other = state.places[source, g, HEAD] if draw % 6 == 0 else -1
    while other >= 0:
        if other != task and share_a_need(tables, task, other, g):
            put(tables, state, other, first, last, source, target)
        other = state.links[other, g, NEXT]
    if (draw >= RELOCATE or (draw < REFIT and draw % 2)) and state.places[target, g, MEMBERS]:
        for _ in range(1 + (draw % 5 == 0)):
            put(tables, state, any_member(state, target, g), first, last, target, source)
    push(tables, state, first, last, tables.longest_push)


@inner_kernel
def _propose_stations(
    tables: Tables, state: State, draw: int, station: int, other: int, g: int, first: int, last: int
) -> None:
    """Moves of whole stations and of centers."""
    scratch, end = len(state.places) - 1, tables.generations
    if draw < MERGE:
        state.counts[FAILED] = station + 1 < tables.anchored or station + 1 >= state.length[g]
        if not state.counts[FAILED]:
            put_all(tables, state, station + 1, station, 1, end)
    elif draw < SPLIT:
        state.counts[FAILED] = station + 1 < tables.anchored
        for h in range(1, end + 1):
            state.counts[FAILED] |= state.length[h] >= scratch
        task, odds = state.places[station, g, HEAD], 2 + below(state.random, 3)
        while task >= 0:
            if not below(state.random, odds):
                put(tables, state, task, 1, end, station, scratch)
            task = state.links[task, g, NEXT]
        push(tables, state, 1, end, len(state.moves))
    elif draw < EXCHANGE:
        put_all(tables, state, station, other, first, last)
        put_all(tables, state, other, station, first, last)
        push(tables, state, first, last, tables.longest_push)
        for h in range(first, last + 1):
            here, there = state.places[station, h, CENTERS], state.places[other, h, CENTERS]
            if here and there and here != there:
                plan_resize(state, station, h, there)
                plan_resize(state, other, h, here)
    else:
        anywhere = below(state.random, min(state.length[g] + 1, scratch))
        station = state.length[g] - 1 if not below(state.random, 8) else anywhere
        step = 2 * below(state.random, 2) - 1 if draw < RESIZE else -1
        plan_step(tables, state, station, first, last, step)
        other = below(state.random, state.length[g])
        for h in range(first, last + 1 if draw >= RESIZE else first):
            if other != station and other < state.length[h] - 1 + (station != state.length[h] - 1):
                plan_step(tables, state, other, h, h, 1)


@inline_kernel
def _book_loads(tables: Tables, state: State) -> None:
    for i in range(state.counts[MOVED]):
        g = state.moves[i, 1]
        work = tables.work[state.moves[i, 0], g]
        change_station(tables, state, state.moves[i, 2], g, -work, 0)
        change_station(tables, state, state.moves[i, 3], g, work, 0)


@inline_kernel
def _book_equipment(tables: Tables, state: State, undo: bool) -> None:
    moved = state.counts[MOVED]
    for step in range(2 * moved):
        i, leaves = (moved - 1 - step // 2 if undo else step // 2), step % 2 == 0
        task, g = state.moves[i, 0], state.moves[i, 1]
        station = state.moves[i, 2 if leaves != undo else 3]
        count_needs(tables, state, task, g, station, -1 if leaves else 1)
        if leaves:
            unlink(state, task, g, station)
        else:
            link(state, task, g, station)


@inner_kernel
def _book_centers(
    tables: Tables, state: State, draw: int, station: int, other: int, first: int, last: int
) -> None:
    """Open the stations that tasks have gone to, and refit those that the move asks for."""
    scratch, end = len(state.places) - 1, tables.generations
    for i in range(state.counts[MOVED] if draw >= SPLIT else 0):
        g = state.moves[i, 1]
        while state.length[g] <= state.moves[i, 3]:
            plan_resize(state, state.length[g], g, -1)
            state.resizes[state.counts[RESIZED] - 1, 2] = 0
            resize(tables, state, state.length[g], g, 1)
    if draw < MERGE:
        plan_refit(tables, state, station, station, 1, end)
        for g in range(1, end + 1):
            plan_resize(state, station + 1, g, 0)
    elif draw < SPLIT:
        plan_refit(tables, state, scratch, station, 1, end)
        plan_refit(tables, state, station, station, 1, end)
    elif TRANSFER <= draw < REFIT:
        plan_refit(tables, state, station, station, first, last)
        plan_refit(tables, state, other, other, first, last)
    for i in range(state.counts[RESIZED]):
        place, g, centers = (
            int(state.resizes[i, 0]),
            int(state.resizes[i, 1]),
            int(state.resizes[i, 3]),
        )
        if centers >= 0:  # the stations just opened are booked already
            state.resizes[i, 2] = state.places[place, g, CENTERS]
            if centers != state.resizes[i, 2]:
                resize(tables, state, place, g, centers)


@inner_kernel
def _undo_centers(tables: Tables, state: State) -> None:
    for i in range(state.counts[RESIZED] - 1, -1, -1):
        place, g, centers = (
            int(state.resizes[i, 0]),
            int(state.resizes[i, 1]),
            int(state.resizes[i, 2]),
        )
        if centers != state.places[place, g, CENTERS]:
            resize(tables, state, place, g, centers)


@inline_kernel
def _renumbered(station: int, after: int, step: int, scratch: int) -> int:
    if station == scratch:
        return after + 1
    return station + step if station > after else station


@inner_kernel
def renumber(tables: Tables, state: State, after: int, step: int) -> None:
    """Close the gap behind station `after` (-1), or put the scratch station there (+1)."""
    scratch = len(state.places) - 1
    for g in range(1, tables.generations + 1):
        for station in range(scratch + 1):
            state.loaded_centers[station, g] = 0
        for station in range(scratch + 1):
            if state.places[station, g, CENTERS]:
                place = _renumbered(station, after, step, scratch)
                state.loaded_centers[place, g] = state.places[station, g, CENTERS]
        for task in range(len(state.station)):
            state.loaded_station[task, g] = _renumbered(
                state.station[task, g], after, step, scratch
            )
    rebuild(tables, state)


@kernel
def keep_if_best(tables: Tables, state: State) -> None:
    if (
        state.counts[BROKEN]
        or excess(tables, state) > 0
        or state.sums[COST] >= state.sums[BEST_COST]
    ):
        return
    state.sums[BEST_COST] = state.sums[COST] - 1e-10 * abs(state.sums[COST])
    for task in range(len(state.station)):
        for g in range(tables.generations + 1):
            state.best_station[task, g] = state.station[task, g]
    for station in range(len(state.places)):
        for g in range(tables.generations + 1):
            state.best_centers[station, g] = state.places[station, g, CENTERS]
    state.counts[OPERATIONS] += len(tables.pairs) // 32


@inline_kernel
def _try(
    tables: Tables,
    state: State,
    draw: int,
    station: int,
    other: int,
    first: int,
    last: int,
    allowed: float,
    hope: float,
    over: float,
) -> bool:
    """Book the proposed move and keep it if the energy rises by no more than `allowed`."""
    simple = draw >= REFIT
    for i in range(state.counts[MOVED]):
        if state.moves[i, 3] >= state.length[state.moves[i, 1]]:
            simple = False
    state.sums[ENERGY] = 0
    _book_loads(tables, state)
    # Most moves fail on their loads alone, by more than any saving on equipment could make up.
    if not simple or state.sums[ENERGY] <= allowed + hope:
        state.counts[OPERATIONS] += 3 * state.counts[MOVED]
        for undo in (False, True):
            _book_equipment(tables, state, undo)
            if undo:
                break
            if not simple:
                _book_centers(tables, state, draw, station, other, first, last)
            if tables.limited or not simple:
                state.sums[ENERGY] += state.sums[PENALTY] * (excess(tables, state) - over)
            if state.sums[ENERGY] <= allowed:
                return True
            if not simple:
                _undo_centers(tables, state)
    for i in range(state.counts[MOVED]):
        g = state.moves[i, 1]
        work = tables.work[state.moves[i, 0], g]
        state.places[state.moves[i, 2], g, LOAD] += work
        state.places[state.moves[i, 3], g, LOAD] -= work
    return False


@kernel
def anneal(tables: Tables, state: State, operations: int, temperature: float, hope: float) -> int:
    """Search at one temperature for a number of operations. Returns the steps taken."""
    end, steps = state.counts[OPERATIONS] + operations, 0
    over = excess(tables, state)
    while state.counts[OPERATIONS] < end:
        steps += 1
        state.counts[VALID_STEPS] += not state.counts[BROKEN] and over == 0
        state.counts[MOVED], state.counts[RESIZED], state.counts[FAILED] = 0, 0, 0
        pair, draw = below(state.random, len(tables.pairs)), below(state.random, SWAP)
        task, g = int(tables.pairs[pair, 0]), int(tables.pairs[pair, 1])
        station, other = int(state.station[task, g]), choose_target(tables, state, task, g)
        first, last = choose_run(tables, state, task, g)
        if draw < TRANSFER:
            _propose_stations(tables, state, draw, station, other, g, first, last)
        elif other != station:
            _propose_tasks(tables, state, draw, task, g, other, first, last)
        state.counts[OPERATIONS] += 3 + state.counts[MOVED]
        cost, broken = state.sums[COST], state.counts[BROKEN]
        if not state.counts[FAILED] and (
            state.counts[MOVED] or state.counts[RESIZED] or draw < MERGE
        ):
            allowed = -temperature * math.log((below(state.random, 1 << 30) + 1) / (1 << 30))
            saving = hope if over == 0 or not tables.limited else math.inf
            if _try(tables, state, draw, station, other, first, last, allowed, saving, over):
                if draw < SPLIT:
                    renumber(tables, state, station, -1 if draw < MERGE else 1)
                if tables.limited or state.counts[RESIZED]:
                    over = excess(tables, state)
                if (
                    state.sums[COST] < state.sums[BEST_COST]
                    and not state.counts[BROKEN]
                    and over == 0
                ):
                    keep_if_best(tables, state)
                continue
        state.sums[COST], state.counts[BROKEN] = cost, broken
        for i in range(state.counts[MOVED] - 1, -1, -1):
            state.station[state.moves[i, 0], state.moves[i, 1]] = state.moves[i, 2]
    return steps
