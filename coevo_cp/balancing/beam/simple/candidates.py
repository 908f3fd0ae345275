"""Kernels that find the tasks which the next station could get, and what they can add up to."""

from coevo_cp.balancing.beam.arrays import BIT, Beam, Load, TaskGraph
from coevo_cp.balancing.beam.load import (
    DEAD_END,
    PLACED,
    is_due,
    is_placed,
    longest_chain_before,
    may_stand,
)
from coevo_cp.balancing.beam.simple.arrays import MOST_SUMMED, Instance, Lookahead
from coevo_cp.search.compiled import inline_kernel, inner_kernel

_WORK_A_SCAN = 20
# In place of a rate of 0, which could not be divided by.
_LEAST_RATE = 1e-300


@inner_kernel
def find_candidates(
    instance: Instance, graph: TaskGraph, beam: Beam, load: Load, ahead: Lookahead, parent: int
) -> tuple[int, int, int]:
    """The number of candidates or DEAD_END, the number of unplaced tasks, and the parent's key."""
    state = beam.state
    side = state["side"]
    tasks = len(load.chain)
    later_stations = beam.stations - state["layer"] - 1
    for bound in range(len(ahead.excess)):
        ahead.excess[bound] = -later_stations * instance.limits[bound]
    count = 0
    unplaced = 0
    key = 0
    priority = 0.0
    for task in graph.order[side]:
        if is_placed(beam, parent, task):
            load.chain[task] = PLACED
            load.blockers[task] = tasks
            key ^= graph.keys[task]
            priority += instance.priority[task]
            continue
        unplaced += 1
        for bound in range(len(ahead.excess)):
            ahead.excess[bound] += instance.weights[task, bound]
        chain, blockers = longest_chain_before(graph, load, side, task)
        chain += instance.weights[task, 0]
        if chain <= instance.capacity and may_stand(instance.heads, graph, beam, task):
            load.chain[task] = chain
            load.blockers[task] = blockers
            load.candidates[count] = task
            count += 1
        elif is_due(instance.heads, beam, task):
            state["work"] += tasks
            return DEAD_END, unplaced, key
        else:
            load.chain[task] = instance.capacity + 1
            load.blockers[task] = tasks
    load.priority[0] = priority
    state["work"] += tasks // 2 + 2 * unplaced + _WORK_A_SCAN
    state["candidates"] += count
    return count, unplaced, key


@inline_kernel
def _put(instance: Instance, beam: Beam, load: Load, task: int, position: int) -> None:
    load.task[position] = task
    load.position[task] = position
    load.size[position] = instance.weights[task, 0]
    load.due[position] = is_due(instance.heads, beam, task)


@inner_kernel
def order_candidates(instance: Instance, beam: Beam, load: Load, count: int) -> None:
    """The order obeys precedence. It matters where there is no time to enumerate every load."""
    position = 0
    beam.state["work"] += len(instance.first_order) // 2
    for task in instance.first_order:
        if not load.blockers[task]:
            _put(instance, beam, load, int(task), position)
            position += 1
    for task in load.candidates[:count]:
        if load.blockers[task] or not len(instance.first_order):
            _put(instance, beam, load, int(task), position)
            position += 1


@inline_kernel
def _add_to_subset_sums(ahead: Lookahead, row: int, size: int) -> None:
    """A row is the one before it, joined with that one shifted by `size` bits."""
    sums = ahead.subset_sums
    words = sums.shape[1]
    whole_words = min(size >> 6, words)
    shift = size & 63
    for word in range(whole_words):
        sums[row, word] = sums[row - 1, word]
    carry = 0
    carry_mask = ~(-BIT << shift)
    for word in range(whole_words, words):
        lower = sums[row - 1, word - whole_words]
        sums[row, word] = sums[row - 1, word] | (lower << shift) | carry
        carry = (lower >> 1 >> (63 - shift)) & carry_mask


@inner_kernel
def look_ahead(instance: Instance, beam: Beam, load: Load, ahead: Lookahead, count: int) -> None:
    """What the candidates from each position on can add: size, priority a unit, and exact sums."""
    words = ahead.subset_sums.shape[1]
    load.size_after[count] = 0
    ahead.best_rate_after[count] = _LEAST_RATE
    for word in range(words):
        ahead.subset_sums[0, word] = word == 0
    for position in range(count - 1, -1, -1):
        size = load.size[position]
        load.size_after[position] = load.size_after[position + 1] + size
        rate = instance.priority[load.task[position]] / max(size, 1)
        ahead.best_rate_after[position] = max(rate, ahead.best_rate_after[position + 1])
        if count - position <= MOST_SUMMED:
            _add_to_subset_sums(ahead, count - position, size)
    beam.state["work"] += 3 * count + min(count, MOST_SUMMED) * words // 3


@inline_kernel
def can_add(load: Load, ahead: Lookahead, position: int, count: int, least: int, most: int) -> bool:
    """Whether the candidates from `position` on might add between `least` and `most`."""
    if least > most or least > load.size_after[position]:
        return False
    sums = ahead.subset_sums
    row = count - position
    if least <= 0 or row > MOST_SUMMED or not sums.shape[1] or most - least > 63:
        return True
    from_least = sums[row, least >> 6] & (-BIT << (least & 63))
    up_to_most = ~(-BIT << (most & 63) << 1)
    if least >> 6 == most >> 6:
        return bool(from_least & up_to_most)
    return bool(from_least | (sums[row, most >> 6] & up_to_most))
