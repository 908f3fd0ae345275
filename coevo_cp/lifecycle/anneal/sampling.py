"""Kernels that draw what a move works on: a task, a target station and a span of generations."""

from typing import NamedTuple

from coevo_cp.lifecycle.anneal.energy import overload
from coevo_cp.lifecycle.anneal.parameters import Span
from coevo_cp.lifecycle.anneal.state import NONE, State
from coevo_cp.lifecycle.anneal.tables import Tables
from coevo_cp.search.compiled import inline_kernel
from coevo_cp.search.xorshift import below, coin, uniform

# How far a nearby target lies at most, and how far an unfiltered one may lie outside the task's
# precedence window. Other tasks are then pulled along.
_NEARBY = 3
# A station's task is drawn from the first so many of its list, since a longer walk is slow.
_LONGEST_WALK = 32


class Sample(NamedTuple):
    """A task in one generation, its station there, and another station or NONE."""

    task: int
    column: int
    source: int
    target: int


@inline_kernel
def new_sample(task: int, column: int, source: int, target: int) -> Sample:
    """The call widens each field to 64 bits, as `search/speculation.py` guesses them to be."""
    return Sample(task, column, source, target)


@inline_kernel
def next_task(tables: Tables, state: State) -> tuple[int, int]:
    """The next task and column in turn, which keeps its data in the processor's cache.

    Up to `most_skipped` tasks are skipped to find one at an overloaded station.
    """
    counters = state.counters[0]
    skips = below(state.random, state.controls[0]["most_skipped"] + 1)
    while True:
        following = counters["last_pair"] + 1
        counters["last_pair"] = following if following < len(tables.pairs) else 0
        pair = tables.pairs[counters["last_pair"]]
        slot = state.assignment[pair["task"], pair["column"]]["station"]
        if not skips or overload(state.stations[slot, pair["column"]]) > 0:
            break
        skips -= 1
    return int(pair["task"]), int(pair["column"])


@inline_kernel
def sample_task_at(state: State, slot: int, column: int) -> int:
    """One of a station's tasks, or NONE if it has none."""
    station = state.stations[slot, column]
    task = station["first_task"]
    links = below(state.random, min(_LONGEST_WALK, station["tasks"]))
    for _ in range(links):
        task = state.assignment[task, column]["next"]
    return int(task)


@inline_kernel
def precedence_window(tables: Tables, state: State, task: int, column: int) -> tuple[int, int]:
    """The first and last rank at which the task can stand without pulling others along."""
    rules = tables.tasks[task, column]
    low = 0
    high = state.sums[column]["stations"]
    if tables.line[0]["inserts"]:
        high = state.counters[0]["slots_in_use"] - 1
    for i in range(rules["before_start"], rules["before_end"]):
        slot = state.assignment[tables.items[i], column]["station"]
        low = max(low, state.slots[slot]["rank"])
    for i in range(rules["after_start"], rules["after_end"]):
        slot = state.assignment[tables.items[i], column]["station"]
        high = min(high, state.slots[slot]["rank"])
    return low, high


@inline_kernel
def _related_station(
    tables: Tables, state: State, task: int, column: int, by_resource: bool
) -> int:
    """That of a task which needs one of its resources, its own in some generation, or NONE."""
    random = state.random
    mode = tables.modes[state.assignment[task, column]["mode"], column]
    needs = mode["needs_end"] - mode["needs_start"]
    some_column = below(random, len(state.sums))
    if not by_resource or not needs:
        return int(state.assignment[task, some_column]["station"])
    kind = tables.kinds[tables.items[mode["needs_start"] + below(random, needs)]]
    users = kind["users_end"] - kind["users_start"]
    user = tables.items[kind["users_start"] + below(random, users)]
    when = column if coin(random) else some_column
    return int(state.assignment[user, when]["station"])


@inline_kernel
def _target_rank(
    tables: Tables, state: State, task: int, column: int, here: int, unfiltered: bool
) -> int:
    """A permitted station, a related one, any in the window, or one nearby. Or NONE."""
    sampling = tables.sampling[0]
    random = state.random
    rules = tables.tasks[task, column]
    permitted = rules["permitted_end"] - rules["permitted_start"]
    if permitted and unfiltered and uniform(random) < sampling["permitted_target"]:
        position = tables.items[rules["permitted_start"] + below(random, permitted)]
        slot = position // 2 if tables.line[0]["inserts"] else position
        return int(state.slots[slot]["rank"]) if slot < len(state.slots) else NONE
    low, high = precedence_window(tables, state, task, column)
    margin = _NEARBY if unfiltered else 0
    draw = uniform(random)
    related = sampling["target_with_resource"] + sampling["target_of_other_generation"]
    if draw < related:
        by_resource = draw < sampling["target_with_resource"]
        slot = _related_station(tables, state, task, column, by_resource)
        rank = state.slots[slot]["rank"]
        if slot != NONE and rank != here and low - margin <= rank <= high + margin:
            return int(rank)
    if draw < related + sampling["target_in_window"] and high > low:
        rank = low + below(random, high - low)
        return int(rank + 1 if rank >= here else rank)
    distance = 1 + min(below(random, _NEARBY), below(random, _NEARBY))
    rank = here + distance if coin(random) else here - distance
    return rank if low - margin <= rank <= high + margin else NONE


@inline_kernel
def sample_target(
    tables: Tables, state: State, task: int, column: int, source: int, unfiltered: bool
) -> int:
    """The slot of another station for the task, or NONE."""
    here = int(state.slots[source]["rank"])
    rank = _target_rank(tables, state, task, column, here, unfiltered)
    in_use = state.counters[0]["slots_in_use"]
    # Without `insert_stations`, the first free slot stands for a new station at the line's end.
    end = in_use if tables.line[0]["inserts"] else in_use + 1
    if not 0 <= rank < min(end, len(state.order)) or state.order[rank] == source:
        return NONE
    target = int(state.order[rank])
    closed = not state.stations[target, column]["centers"]
    if closed and uniform(state.random) > tables.sampling[0]["closed_target"]:
        return NONE
    return target


@inline_kernel
def span_everything(tables: Tables, state: State) -> None:
    """Make the move in every generation that is not kept."""
    step = state.step[0]
    step["span"] = 0
    step["subtree"] = 1
    for column in range(1, len(tables.generations)):
        if not tables.generations[column]["kept"]:
            state.span[step["span"]] = column
            step["span"] += 1


@inline_kernel
def _stands_elsewhere(state: State, sample: Sample, column: int) -> bool:
    there = state.assignment[sample.task, column]["station"]
    return bool(there != NONE and there != sample.source)


@inline_kernel
def _sample_subtree(tables: Tables, state: State, column: int) -> int:
    """The column or one of its ancestors."""
    while True:
        extension = tables.generations[column]["extension"]
        if extension < 1 and extension <= uniform(state.random):
            return column
        column = tables.generations[column]["parent"]


@inline_kernel
def sample_span(tables: Tables, state: State, sample: Sample) -> None:
    """Draw the move's generations: a subtree around the sample's, between two depths."""
    generations = tables.generations
    step = state.step[0]
    step["subtree"] = _sample_subtree(tables, state, sample.column)
    depth = generations[sample.column]["depth"]
    first = generations[step["subtree"]]["depth"]
    last = tables.line[0]["depth"]
    span = tables.spans[below(state.random, len(tables.spans))]
    if span == Span.FROM_NOW_ON or span == Span.ONLY_NOW:
        first = depth
    if span == Span.UNTIL_NOW or span == Span.ONLY_NOW:
        last = depth
    if span == Span.RANDOM_INTERVAL:
        first = depth - below(state.random, depth - first + 1)
        last = depth + below(state.random, last - depth + 1)
    same_station = span == Span.WHILE_AT_SAME_STATION
    column = sample.column
    while generations[column]["depth"] > first:
        if same_station and _stands_elsewhere(state, sample, generations[column]["parent"]):
            break
        column = generations[column]["parent"]
    end = generations[column]["subtree_end"]
    step["span"] = 0
    while column < end:
        too_deep = generations[column]["depth"] > last
        if too_deep or (same_station and _stands_elsewhere(state, sample, column)):
            column = generations[column]["subtree_end"]
        else:
            state.span[step["span"]] = column
            step["span"] += 1
            column += 1
