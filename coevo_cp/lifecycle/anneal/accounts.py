"""Kernels that keep a state's cost up to date as tasks and centers change.

COST is the true net present cost. ENERGY is what the search minimizes: the cost, with labor's
steps smoothed so that a nearly empty center attracts the search, plus penalties for broken rules.
"""

from coevo_cp.lifecycle.anneal.tables import (
    BITS,
    BROKEN,
    BUDGET,
    CENTERS,
    COST,
    DISCOUNT,
    DOWNTIME_PRICE,
    EMPHASIS,
    ENERGY,
    HEAD,
    INSTALL,
    LABOR,
    LISTS_END,
    LOAD,
    MAX_CENTERS,
    MAX_DOWNTIME,
    MAX_STATIONS,
    MEMBERS,
    NEEDS,
    NEXT,
    ONE,
    OPERATIONS,
    PENALTY,
    PREVIOUS,
    PURCHASE,
    REMOVE,
    SALVAGE,
    SLACK,
    SMOOTHING,
    WAGE,
    WORTH,
    State,
    Tables,
)
from coevo_cp.search.compiled import inline_kernel, inner_kernel, kernel


@inline_kernel
def centers_needed(load: int) -> int:
    return (load - SLACK + ONE - 1) >> BITS


@inline_kernel
def _book_station(tables: Tables, state: State, g: int, load: int, centers: int, sign: int) -> None:
    """Add or take away one station's labor and overload."""
    needed = centers_needed(load)
    labor = tables.terms[g, LABOR] * (centers if tables.staff_idle else needed)
    unused = needed - load / ONE
    relief = unused * unused + (centers - needed if tables.staff_idle else 0)
    extra = -state.sums[SMOOTHING] * relief
    if needed > centers:
        extra += state.sums[PENALTY] * (load / ONE - centers + 0.02)
        state.counts[BROKEN] += sign
    state.sums[COST] += sign * labor
    state.sums[ENERGY] += sign * (labor + tables.terms[g, WORTH] * extra)


@inline_kernel
def change_station(
    tables: Tables, state: State, station: int, g: int, work: int, centers: int
) -> None:
    """Add work and centers to a station, leaving its equipment to the caller."""
    load, had = state.places[station, g, LOAD], state.places[station, g, CENTERS]
    _book_station(tables, state, g, load, had, -1)
    _book_station(tables, state, g, load + work, had + centers, 1)
    state.places[station, g, LOAD], state.places[station, g, CENTERS] = load + work, had + centers


@inline_kernel
def _priced(change: int, rise: float, fall: float) -> float:
    return change * rise if change > 0 else change * fall


@inline_kernel
def _change_units(
    tables: Tables, state: State, kind: int, station: int, g: int, old: int, new: int
) -> None:
    """A station's units of one kind change, and with them the changeovers into and out of g."""
    owned = state.owned[kind, g]
    for other in range(max(0, g - 1), min(g + 1, tables.generations) + 1):
        if other == g:
            continue
        held = state.places[station, other, CENTERS]
        held = held if kind == 0 or state.demand[kind, station, other] else 0
        later, sign = (g, 1) if other < g else (other, -1)
        install, remove = tables.prices[kind, later, INSTALL], -tables.prices[kind, later, REMOVE]
        seconds = _priced(sign * (new - held), install, remove) - _priced(
            sign * (old - held), install, remove
        )
        purchase, salvage = (
            tables.prices[kind, later, PURCHASE],
            tables.prices[kind, later, SALVAGE],
        )
        surplus = owned - state.owned[kind, other]
        money = _priced(sign * (surplus + new - old), purchase, salvage) - _priced(
            sign * surplus, purchase, salvage
        )
        state.changeovers[later, 0] += seconds
        state.changeovers[later, 1] += money
        cost = tables.terms[later, DOWNTIME_PRICE] * seconds + tables.terms[later, DISCOUNT] * money
        state.sums[COST] += cost
        state.sums[ENERGY] += cost * state.sums[EMPHASIS] if kind else cost
    state.owned[kind, g] = owned + new - old


@inline_kernel
def count_needs(tables: Tables, state: State, task: int, g: int, station: int, sign: int) -> None:
    """A task arrives at a station (+1) or leaves it (-1): follow with its resources."""
    for i in range(tables.lists[task, g, NEEDS], tables.lists[task, g, LISTS_END]):
        kind = tables.items[i]
        others = state.demand[kind, station, g] - (sign < 0)
        state.demand[kind, station, g] += sign
        if kind >= len(tables.prices):
            if others:
                state.counts[BROKEN] += sign
                state.sums[ENERGY] += sign * state.sums[PENALTY] * tables.terms[g, WORTH] / 2
        elif not others:
            centers = state.places[station, g, CENTERS]
            old = 0 if sign > 0 else centers
            _change_units(tables, state, kind, station, g, old, centers - old)


@inline_kernel
def link(state: State, task: int, g: int, station: int) -> None:
    head = state.places[station, g, HEAD]
    state.links[task, g, NEXT], state.links[task, g, PREVIOUS] = head, -1
    if head >= 0:
        state.links[head, g, PREVIOUS] = task
    state.places[station, g, HEAD] = task
    state.places[station, g, MEMBERS] += 1


@inline_kernel
def unlink(state: State, task: int, g: int, station: int) -> None:
    following, previous = state.links[task, g, NEXT], state.links[task, g, PREVIOUS]
    if previous >= 0:
        state.links[previous, g, NEXT] = following
    else:
        state.places[station, g, HEAD] = following
    if following >= 0:
        state.links[following, g, PREVIOUS] = previous
    state.places[station, g, MEMBERS] -= 1


@inner_kernel
def resize(tables: Tables, state: State, station: int, g: int, new: int) -> None:
    """Set a station's centers, and with them the units of every resource there."""
    old = state.places[station, g, CENTERS]
    state.counts[OPERATIONS] += 4 + state.places[station, g, MEMBERS]
    stamp = state.counts[OPERATIONS]
    _change_units(tables, state, 0, station, g, old, new)
    task = state.places[station, g, HEAD]
    while task >= 0:
        for i in range(tables.lists[task, g, NEEDS], tables.lists[task, g, LISTS_END]):
            kind = tables.items[i]
            if kind < len(tables.prices) and state.seen[kind] != stamp:
                state.seen[kind] = stamp
                _change_units(tables, state, kind, station, g, old, new)
        task = state.links[task, g, NEXT]
    change_station(tables, state, station, g, 0, new - old)
    state.length[g] += int(new > 0) - int(old > 0)


@inline_kernel
def excess(tables: Tables, state: State) -> float:
    """How far whole generations are beyond their limits, as money. 0 if none is."""
    total = 0.0
    for g in range(1, tables.generations + 1):
        over = max(0.0, state.owned[0, g] - tables.terms[g, MAX_CENTERS])
        over += max(0.0, state.length[g] - tables.terms[g, MAX_STATIONS])
        total += over * tables.terms[g, WORTH]
        if tables.limited:
            seconds = state.changeovers[g, 0]
            late = seconds - tables.terms[g, MAX_DOWNTIME]
            if late > 0:
                total += tables.terms[g, WORTH] * (
                    0.05 + late / (1 + tables.prices[0, g, INSTALL] + 0.2 * seconds)
                )
            dear = (
                state.changeovers[g, 1] + tables.terms[g, WAGE] * seconds - tables.terms[g, BUDGET]
            )
            if dear > 0:
                total += 0.05 * tables.terms[g, WORTH] + dear
    return total


@kernel
def rebuild(tables: Tables, state: State) -> None:
    """Make the state that of loaded_station and loaded_centers, from nothing."""
    for i in range(len(tables.pairs)):
        task, g = tables.pairs[i, 0], tables.pairs[i, 1]
        if state.station[task, g] >= 0:
            for j in range(tables.lists[task, g, NEEDS], tables.lists[task, g, LISTS_END]):
                state.demand[tables.items[j], state.station[task, g], g] = 0
    for g in range(tables.generations + 1):
        state.length[g], state.changeovers[g, 0], state.changeovers[g, 1] = 0, 0, 0
        for kind in range(len(state.owned)):
            state.owned[kind, g] = 0
        for station in range(len(state.places)):
            for column in range(4):
                state.places[station, g, column] = -1 if column == HEAD else 0
    state.sums[COST], state.counts[BROKEN] = 0, 0
    for i in range(len(tables.existing)):
        kind, station, units = tables.existing[i, 0], tables.existing[i, 1], tables.existing[i, 2]
        _change_units(tables, state, kind, station, 0, 0, units)
        state.places[station, 0, CENTERS], state.demand[kind, station, 0] = units, 1
    for station in range(len(state.places)):
        for g in range(1, tables.generations + 1):
            if state.loaded_centers[station, g]:
                resize(tables, state, station, g, int(state.loaded_centers[station, g]))
    for i in range(len(tables.pairs)):
        task, g = tables.pairs[i, 0], tables.pairs[i, 1]
        station = state.station[task, g] = state.loaded_station[task, g]
        change_station(tables, state, station, g, tables.work[task, g], 0)
        count_needs(tables, state, task, g, station, 1)
        link(state, task, g, station)
    state.counts[OPERATIONS] += 3 * len(tables.pairs)
