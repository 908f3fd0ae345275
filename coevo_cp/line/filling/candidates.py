"""Kernels that find the tasks which the next station could get."""

from coevo_cp.line.filling.tables import (
    BEST_RATE,
    BIT,
    CHOICES,
    DUE,
    FILLED,
    GAINED,
    LAYER,
    LEAD,
    PLACE,
    REST,
    SIDE,
    SIZE,
    TASK,
    WAITING,
    WORK,
    Beam,
    Scratch,
    Tables,
)
from coevo_cp.search.compiled import inline_kernel, inner_kernel

# With more candidates than this still to come, nearly every sum is reached anyway.
SUMMED = 128


@inline_kernel
def _is_due(tables: Tables, beam: Beam, task: int) -> bool:
    side = beam.counts[SIDE]
    return bool(tables.margins[1 - side, task] >= tables.stations - 1 - beam.counts[FILLED + side])


@inner_kernel
def gather(tables: Tables, beam: Beam, scratch: Scratch, parent: int) -> int:
    """List the candidates and return their number, or -1 if the node leads nowhere."""
    side, tasks, bounds = beam.counts[SIDE], scratch.tasks, len(tables.limits)
    filled, later = beam.counts[FILLED + side], tables.stations - beam.counts[LAYER] - 1
    for bound in range(bounds):
        scratch.excess[bound] = -later * tables.limits[bound]
    number, key, value, unplaced = 0, 0, 0.0, 0
    for task in tables.order[side]:
        if (beam.sets[parent, task >> 6] >> (task & 63)) & 1:
            tasks[task, LEAD] = tasks[task, WAITING] = -1
            key ^= tables.keys[task]
            value += beam.values[task]
            continue
        unplaced += 1
        for bound in range(bounds):
            scratch.excess[bound] += tables.weights[task, bound]
        lead = waiting = 0
        for link in range(tables.starts[side, task], tables.starts[side, task + 1]):
            earlier = tasks[tables.links[link], LEAD]
            lead, waiting = max(lead, earlier), waiting + (earlier >= 0)
        lead += tables.weights[task, 0]
        if lead > tables.capacity or tables.margins[side, task] > filled:
            if _is_due(tables, beam, task):
                beam.counts[WORK] += len(tasks)
                return -1
            tasks[task, LEAD], tasks[task, WAITING] = tables.capacity + 1, len(tasks)
            continue
        tasks[task, LEAD], tasks[task, WAITING] = lead, waiting
        scratch.gathered[number] = task
        number += 1
    scratch.excess[bounds], scratch.excess[bounds + 1] = key, unplaced
    scratch.worth[0, GAINED] = value
    beam.counts[WORK] += len(tasks) // 2 + 2 * unplaced + 20
    beam.counts[CHOICES] += number
    return number


@inline_kernel
def _enlist(tables: Tables, beam: Beam, scratch: Scratch, task: int, position: int) -> int:
    scratch.candidates[position, TASK], scratch.tasks[task, PLACE] = task, position
    scratch.candidates[position, SIZE] = tables.weights[task, 0]
    scratch.candidates[position, DUE] = _is_due(tables, beam, task)
    return position + 1


@inner_kernel
def line_up(tables: Tables, beam: Beam, scratch: Scratch, number: int) -> None:
    """The order obeys precedence. It matters where there is no time to list every load."""
    position = 0
    beam.counts[WORK] += len(beam.free_order) // 2
    for task in beam.free_order:
        if not scratch.tasks[task, WAITING]:
            position = _enlist(tables, beam, scratch, int(task), position)
    for task in scratch.gathered[:number]:
        if scratch.tasks[task, WAITING] or not len(beam.free_order):
            position = _enlist(tables, beam, scratch, int(task), position)


@inner_kernel
def look_ahead(beam: Beam, scratch: Scratch, number: int) -> None:
    """What the candidates from each position on can add: time, value a second, and exact sums."""
    candidates, sums, words = scratch.candidates, scratch.sums, scratch.sums.shape[1]
    candidates[number, REST], scratch.worth[number, BEST_RATE] = 0, 1e-300
    for word in range(words):
        sums[0, word] = word == 0
    for position in range(number - 1, -1, -1):
        size = candidates[position, SIZE]
        candidates[position, REST] = candidates[position + 1, REST] + size
        rate = beam.values[candidates[position, TASK]] / max(size, 1)
        scratch.worth[position, BEST_RATE] = max(rate, scratch.worth[position + 1, BEST_RATE])
        row = number - position
        if row > SUMMED:
            continue
        whole, shift = min(size >> 6, words), size & 63
        for word in range(whole):
            sums[row, word] = sums[row - 1, word]
        carry, mask = 0, ~(-BIT << shift)
        for word in range(whole, words):
            lower = sums[row - 1, word - whole]
            sums[row, word] = sums[row - 1, word] | (lower << shift) | carry
            carry = (lower >> 1 >> (63 - shift)) & mask
    beam.counts[WORK] += 3 * number + min(number, SUMMED) * words // 3


@inline_kernel
def can_add(scratch: Scratch, position: int, number: int, least: int, most: int) -> bool:
    """Whether the candidates from `position` on might add between `least` and `most`."""
    if least > most or least > scratch.candidates[position, REST]:
        return False
    row = number - position
    if least <= 0 or row > SUMMED or not scratch.sums.shape[1] or most - least > 63:
        return True
    low = scratch.sums[row, least >> 6] & (-BIT << (least & 63))
    below = ~(-BIT << (most & 63) << 1)
    if least >> 6 == most >> 6:
        return bool(low & below)
    return bool(low | (scratch.sums[row, most >> 6] & below))
