"""Kernels that propose a move. They write it to the state's logs and book nothing.

Moving a task in one generation alone pays two changeovers, so moves span runs of generations.
Every move keeps precedence, `together` and `fixed`.
"""

from coevo_cp.lifecycle.anneal.accounts import centers_needed
from coevo_cp.lifecycle.anneal.tables import (
    AFTER,
    BEFORE,
    CENTERS,
    FAILED,
    HEAD,
    LISTS_END,
    LOAD,
    MEMBERS,
    MOVED,
    NEEDS,
    NEXT,
    RESIZED,
    State,
    Tables,
)
from coevo_cp.search.compiled import inline_kernel, inner_kernel
from coevo_cp.search.xorshift import below


@inline_kernel
def choose_run(tables: Tables, state: State, task: int, g: int) -> tuple[int, int]:
    """The first and last generation of a run around g."""
    first, last = 1, tables.generations
    kind = 0 if tables.pinned else below(state.random, 20)
    if kind < 7:
        return first, last
    if kind < 13:
        here, first, last = state.station[task, g], g, g
        while first > 1 and (
            state.station[task, first - 1] == here or state.station[task, first - 1] < 0
        ):
            first -= 1
        while last < tables.generations and (
            state.station[task, last + 1] == here or state.station[task, last + 1] < 0
        ):
            last += 1
        return first, last
    if kind < 15:
        return g, last
    if kind < 17:
        return first, g
    if kind < 19:
        return g, g
    return 1 + below(state.random, g), g + below(state.random, last - g + 1)


@inline_kernel
def put(
    tables: Tables, state: State, task: int, first: int, last: int, source: int, target: int
) -> None:
    """Move a task in those generations of a run in which it is at `source` (-1: anywhere)."""
    for g in range(first, last + 1):
        old = state.station[task, g]
        if old < 0 or old == target or (source >= 0 and old != source):
            continue
        # The scratch station stands for a new one just after the task's own.
        place = old + 1 if target == len(state.places) - 1 else target
        logged = state.counts[MOVED]
        if (
            logged == len(state.moves)
            or not tables.windows[task, g, 0] <= place <= tables.windows[task, g, 1]
        ):
            state.counts[FAILED] = 1
            return
        state.moves[logged, 0], state.moves[logged, 1] = task, g
        state.moves[logged, 2], state.moves[logged, 3] = old, target
        state.counts[MOVED], state.station[task, g] = logged + 1, target


@inline_kernel
def push(tables: Tables, state: State, first: int, last: int, allowed: int) -> None:
    """Take along the tasks that the logged ones have overtaken. Fails past `allowed` moves."""
    allowed += state.counts[MOVED]
    i = 0
    while i < state.counts[MOVED] and not state.counts[FAILED]:
        task, g, old = state.moves[i, 0], state.moves[i, 1], state.moves[i, 2]
        forward, now = state.moves[i, 3] > old, state.station[task, g]
        place = old + 1 if now == len(state.places) - 1 else now
        side = AFTER if forward else BEFORE
        for j in range(tables.lists[task, g, side], tables.lists[task, g, side + 1]):
            other = tables.items[j]
            there = state.station[other, g]
            if (there < place) if forward else (there > place):
                put(tables, state, other, first, last, there, now)
        if state.counts[MOVED] > allowed:
            state.counts[FAILED] = 1
        i += 1


@inline_kernel
def choose_target(tables: Tables, state: State, task: int, g: int) -> int:
    """A station within the task's window, near it, beside a like task, or one it has at times."""
    here = state.station[task, g]
    low, high = 0, min(state.length[g] - (below(state.random, 16) > 0), len(state.places) - 2)
    end = high
    for i in range(tables.lists[task, g, BEFORE], tables.lists[task, g, AFTER]):
        low = max(low, state.station[tables.items[i], g])
    for i in range(tables.lists[task, g, AFTER], tables.lists[task, g, NEEDS]):
        high = min(high, state.station[tables.items[i], g])
    kind, target = below(state.random, 20), here
    needs = tables.lists[task, g, LISTS_END] - tables.lists[task, g, NEEDS]
    if kind < 5 and needs:
        resource = tables.items[tables.lists[task, g, NEEDS] + below(state.random, needs)]
        if resource < len(tables.prices):
            start = tables.user_starts[resource]
            mate = tables.users[
                start + below(state.random, tables.user_starts[resource + 1] - start)
            ]
            target = state.station[
                mate, g if below(state.random, 2) else 1 + below(state.random, tables.generations)
            ]
    elif kind < 8:
        target = state.station[task, 1 + below(state.random, tables.generations)]
    if target != here and max(0, low - 3) <= target <= min(end, high + 3):
        return int(target)
    if kind < 17 and high > low:
        target = low + below(state.random, high - low)
        return int(target + (target >= here))
    target = here + (1 + (below(state.random, 3) == 0) + (below(state.random, 6) == 0)) * (
        2 * below(state.random, 2) - 1
    )
    return int(target if 0 <= target <= end else here)


@inline_kernel
def any_member(state: State, station: int, g: int) -> int:
    task = state.places[station, g, HEAD]
    for _ in range(below(state.random, min(32, state.places[station, g, MEMBERS]))):
        task = state.links[task, g, NEXT]
    return int(task)


@inline_kernel
def share_a_need(tables: Tables, task: int, other: int, g: int) -> bool:
    for i in range(tables.lists[task, g, NEEDS], tables.lists[task, g, LISTS_END]):
        for j in range(tables.lists[other, g, NEEDS], tables.lists[other, g, LISTS_END]):
            if tables.items[i] == tables.items[j]:
                return True
    return False


@inner_kernel
def put_all(tables: Tables, state: State, source: int, target: int, first: int, last: int) -> None:
    for g in range(first, last + 1):
        task = state.places[source, g, HEAD]
        while task >= 0:
            put(tables, state, task, g, g, source, target)
            task = state.links[task, g, NEXT]


@inline_kernel
def plan_resize(state: State, station: int, g: int, centers: int) -> None:
    logged = state.counts[RESIZED]
    state.resizes[logged, 0], state.resizes[logged, 1], state.resizes[logged, 3] = (
        station,
        g,
        centers,
    )
    state.counts[RESIZED] = logged + 1


@inner_kernel
def plan_refit(
    tables: Tables, state: State, station: int, like: int, first: int, last: int
) -> None:
    """Give a station what its loads need, at once, as they grow, or generation by generation.

    It is open in the generations in which the station `like` is.
    """
    manner, centers = below(state.random, 4), 1
    for g in range(first, last + 1 if manner < 2 else first):
        centers = max(centers, centers_needed(state.places[station, g, LOAD]))
    for g in range(first, last + 1):
        centers = max(1 if manner == 3 else centers, centers_needed(state.places[station, g, LOAD]))
        if state.places[like, g, CENTERS]:
            plan_resize(state, station, g, min(centers, tables.widest))


@inner_kernel
def plan_step(tables: Tables, state: State, station: int, first: int, last: int, step: int) -> None:
    """One center more or fewer, where that leaves no gap in the line."""
    for g in range(first, last + 1):
        centers = state.places[station, g, CENTERS] + step
        closes = station == state.length[g] - 1 and not state.places[station, g, MEMBERS]
        if station <= state.length[g] and (0 if closes else 1) <= centers <= tables.widest:
            plan_resize(state, station, g, centers)
