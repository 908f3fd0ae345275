"""Kernels that anneal variants, rates and the line together, with incremental accounts.

Tables are indexed as `table[row][column]`, so that plain Python can run them on lists.
Combinations are the needs followed by the prohibitions.
"""

import math
from typing import Any, NamedTuple

from coevo_cp.search.compiled import inline_kernel, kernel

DRAWS_A_MOVE = 5
# Entries of State.counts.
BANS, CLASHES = range(2)
# Kinds of edit.
_STATION, _CENTERS, _PICK, _RATE = range(4)


class Tables(NamedTuple):
    work: Any
    shares: Any
    # Each module's first instance.
    options: Any
    # An instance's combinations, then four lists of a block. A row starts with its length.
    combinations: Any
    modules: Any
    before: Any
    after: Any
    apart: Any
    block_of: Any
    windows: Any
    with_choice: Any
    demanded: int
    widest: int
    max_centers: int


class State(NamedTuple):
    picks: Any
    rates: Any
    station: Any
    centers: Any
    # times[station][slot], and missing[slot][combination]: its instances that the slot lacks.
    times: Any
    missing: Any
    supply: Any
    loads: Any
    spreads: Any
    stale: Any
    counts: Any
    # The move under way: (kind, row, column) and a value for each of its edits.
    edits: Any
    values: Any


@inline_kernel
def _set_station(tables: Tables, state: State, block: int, new: int) -> None:
    old, modules, apart = state.station[block], tables.modules[block], tables.apart[block]
    source, target = state.times[old], state.times[new]
    for i in range(1, modules[0] + 1):
        for slot in range(len(state.rates)):
            work = tables.work[state.picks[slot][modules[i]]]
            source[slot] -= work
            target[slot] += work
    for i in range(1, apart[0] + 1):
        other = state.station[apart[i]]
        state.counts[CLASHES] += int(other == new) - int(other == old)
    state.station[block], state.stale[old], state.stale[new] = new, 1, 1


@inline_kernel
def _set_pick(tables: Tables, state: State, slot: int, module: int, new: int) -> None:
    old, missing = state.picks[slot][module], state.missing[slot]
    station = state.station[tables.block_of[module]]
    state.times[station][slot] += tables.work[new] - tables.work[old]
    state.picks[slot][module], state.stale[station] = new, 1
    for side in range(2):
        combinations, sign = tables.combinations[new if side else old], 2 * side - 1
        for i in range(1, combinations[0] + 1):
            combination = combinations[i]
            missing[combination] -= sign
            if missing[combination] == 1 - side:
                if combination < len(state.supply):
                    state.supply[combination] += sign * state.rates[slot]
                else:
                    state.counts[BANS] += sign


@inline_kernel
def _set_rate(state: State, slot: int, new: float) -> None:
    change, missing = new - state.rates[slot], state.missing[slot]
    state.rates[slot] = new
    for need in range(len(state.supply)):
        state.supply[need] += change * (missing[need] == 0)
    for station in range(len(state.stale)):
        state.stale[station] = 1


@inline_kernel
def _exchange(tables: Tables, state: State, edit: int) -> None:
    """Make an edit, and leave in its place the one that undoes it."""
    place, value = state.edits[edit], state.values[edit]
    kind, row, column = place[0], place[1], place[2]
    if kind == _STATION:
        state.values[edit] = state.station[row]
        _set_station(tables, state, row, int(value))
    elif kind == _CENTERS:
        state.values[edit], state.centers[row] = state.centers[row], int(value)
    elif kind == _PICK:
        state.values[edit] = state.picks[row][column]
        _set_pick(tables, state, row, column, int(value))
    else:
        state.values[edit] = state.rates[row]
        _set_rate(state, row, value)


@inline_kernel
def _note(state: State, edit: int, kind: int, row: int, column: int, value: float) -> int:
    place = state.edits[edit]
    place[0], place[1], place[2], state.values[edit] = kind, row, column, value
    return edit + 1


@inline_kernel
def _window(tables: Tables, state: State, block: int) -> tuple[int, int]:
    first, last = tables.windows[block][0], min(tables.windows[block][1], len(state.centers) - 1)
    before, after = tables.before[block], tables.after[block]
    for i in range(1, before[0] + 1):
        first = max(first, state.station[before[i]])
    for i in range(1, after[0] + 1):
        last = min(last, state.station[after[i]])
    return first, last


@inline_kernel
def _propose_line(tables: Tables, state: State, way: float, a: float, b: float, c: float) -> int:
    if way < 0.1 and tables.widest > 1:
        one, other = int(a * len(state.centers)), int(b * len(state.centers))
        more = state.centers[one] + (1 if c < 0.7 else -1)
        if not 1 <= more <= tables.widest:
            return 0
        edits = _note(state, 0, _CENTERS, one, 0, more + 0.0)
        if c < 0.4 and other != one and state.centers[other] > 1:
            return _note(state, 1, _CENTERS, other, 0, state.centers[other] - 1.0)
        return edits
    blocks = len(state.station)
    block = int(a * blocks)
    source = state.station[block]
    first, last = _window(tables, state, block)
    if last <= first:
        return 0
    target = first + int(b * (last - first))
    target += target >= source
    edits = _note(state, 0, _STATION, block, 0, target + 0.0)
    if way > 0.4:
        state.station[block], start = target, int(c * blocks)
        for i in range(blocks):
            other = (start + i) % blocks
            if other != block and state.station[other] == target:
                first, last = _window(tables, state, other)
                if first <= source <= last:
                    edits = _note(state, 1, _STATION, other, 0, source + 0.0)
                    break
        state.station[block] = source
    return edits


@inline_kernel
def _propose_picks(tables: Tables, state: State, way: float, a: float, b: float, c: float) -> int:
    """A slot takes another instance. Mostly, slots that had that one take the first slot's."""
    slots = len(state.rates)
    slot, module = int(a * slots), tables.with_choice[int(b * len(tables.with_choice))]
    old, first = state.picks[slot][module], tables.options[module]
    count = tables.options[module + 1] - first
    new = first + (old - first + 1 + int(a * slots % 1 * (count - 1))) % count
    edits = _note(state, 0, _PICK, slot, module, new + 0.0)
    wanted, start = 1 if way < 0.2 else 2 if way < 0.7 else 3, int(c * slots)
    stride = 1 if c * slots % 1 < 0.5 else slots - 1
    for i in range(slots):
        other = (start + i * stride) % slots
        if edits < wanted and state.picks[other][module] == new:
            edits = _note(state, edits, _PICK, other, module, old + 0.0)
    return edits


@inline_kernel
def _propose_rates(state: State, way: float, a: float, b: float, c: float) -> int:
    slots = len(state.rates)
    slot, other = int(a * slots), int(b * slots)
    change = 0.3 * (2 * c - 1) ** 5
    if way < 0.4 or other == slot:
        return _note(state, 0, _RATE, slot, 0, max(0.0, state.rates[slot] + change))
    change = min(abs(change), state.rates[other])
    _note(state, 0, _RATE, slot, 0, state.rates[slot] + change)
    return _note(state, 1, _RATE, other, 0, state.rates[other] - change)


@inline_kernel
def _merit(tables: Tables, state: State, strictness: float) -> float:
    """F less penalties for what linear programming may still mend. Very low for the rest."""
    rates, stations, total = state.rates, len(state.centers), 0.0
    for slot in range(len(rates)):
        total += rates[slot]
    if state.counts[BANS] or not 1e-7 < total <= 1 + 1e-9:
        return -1e18
    size, work, pace, spread, overload, imbalance = 0, 0.0, 0.0, 0.0, 0.0, 0.0
    for station in range(stations):
        if state.stale[station]:
            times, load, deviation = state.times[station], 0.0, 0.0
            for slot in range(len(rates)):
                load += rates[slot] * times[slot]
            mean = load / total
            for slot in range(len(rates)):
                deviation += rates[slot] * abs(times[slot] - mean)
            state.loads[station], state.stale[station] = load, 0
            state.spreads[station] = deviation / load if load > 1e-10 else 0.0
        load, centers = state.loads[station], state.centers[station]
        size, work, pace = size + centers, work + load, pace + load / centers
        spread += state.spreads[station]
        overload += max(0.0, load - centers)
    for station in range(stations):
        imbalance += abs(state.loads[station] / state.centers[station] - pace / stations)
    excess, short = 0.0, 0.0
    for need in range(len(state.supply)):
        difference = state.supply[need] - tables.shares[need]
        excess += max(0.0, difference) * (need < tables.demanded)
        short += max(0.0, -difference)
    evenness = 1 / (1 + imbalance / max(pace, 1e-9)) + 1 / (1 + spread / stations)
    breaches = state.counts[CLASHES] + max(0, size - tables.max_centers)
    penalty = 2 * (overload + breaches) / size + 0.1 * short
    fit = 1 / (1 + excess + (1 + strictness) * short)
    merit: float = fit + ((work - overload) / size + evenness) / 3 - strictness * penalty
    return merit


@kernel
def anneal(
    tables: Tables, state: State, draws: Any, temperature: float, strictness: float, of_line: float
) -> float:
    """Try a move for each row of `draws`, the part `of_line` of them on the line."""
    merit, edits = -math.inf, 0
    # The first round makes no move: it only takes the merit.
    for number in range(-1, len(draws)):
        threshold = -math.inf
        if number >= 0:
            row = draws[number]
            kind, a, b, c, way = row[0], row[1], row[2], row[3], row[0] * 1000 % 1
            if kind < of_line:
                edits = _propose_line(tables, state, way, a, b, c)
            elif kind < 0.7 + 0.3 * of_line and len(tables.with_choice):
                edits = _propose_picks(tables, state, way, a, b, c)
            else:
                edits = _propose_rates(state, way, a, b, c)
            if not edits:
                continue
            threshold = merit + temperature * math.log(1 - row[4])
        for undoing in range(2):
            for edit in range(edits):
                _exchange(tables, state, edits - 1 - edit if undoing else edit)
            if undoing:
                break
            tried = _merit(tables, state, strictness)
            if tried >= threshold:
                merit = tried
                break
    return merit
