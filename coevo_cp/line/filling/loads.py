"""Kernels that list the loads which the next station can get.

Only maximal loads are listed, and none in which a rival could take a task's place (Jackson's
rule as extended by Scholl and Klein). Both rules come down to a limit on the station's idle time.
"""

from coevo_cp.line.filling.candidates import can_add
from coevo_cp.line.filling.nodes import keep
from coevo_cp.line.filling.tables import (
    BEST_RATE,
    DROPPED,
    DUE,
    GAINED,
    GOAL,
    GROUPS,
    IDLE,
    KEPT,
    PLACE,
    POSITION,
    ROOM,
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


@inline_kernel
def _clashes(tables: Tables, scratch: Scratch, task: int) -> bool:
    clashes = 0
    for link in range(tables.starts[GROUPS, task], tables.starts[GROUPS, task + 1]):
        clashes += scratch.used_groups[tables.links[link]]
    return clashes > 0


@inline_kernel
def _shift(tables: Tables, scratch: Scratch, side: int, task: int, change: int) -> None:
    """Put a task into the load (+1) or take it out again (-1)."""
    scratch.tasks[task, WAITING] -= change
    for link in range(tables.starts[1 - side, task], tables.starts[1 - side, task + 1]):
        scratch.tasks[tables.links[link], WAITING] -= change
    for link in range(tables.starts[GROUPS, task], tables.starts[GROUPS, task + 1]):
        scratch.used_groups[tables.links[link]] += change


@inline_kernel
def _idle_beside(tables: Tables, scratch: Scratch, side: int, task: int, idle: int) -> int:
    """The idle time must be too short to swap the task for a rival that was passed over."""
    for number in range(tables.rivals.shape[2]):
        rival = tables.rivals[side, task, number]
        if rival < 0 or tables.times[rival] - tables.times[task] > idle:
            break
        if (
            scratch.tasks[rival, WAITING] == 0
            and scratch.tasks[rival, PLACE] < scratch.tasks[task, PLACE]
        ):
            return int(tables.times[rival] - tables.times[task] - 1)
    return idle


@inner_kernel
def list_loads(
    tables: Tables, beam: Beam, scratch: Scratch, parent: int, number: int, work: int
) -> None:
    """Depth first: each candidate that fits is taken, and later passed over."""
    counts, candidates, path, worth = beam.counts, scratch.candidates, scratch.path, scratch.worth
    side, room, idle = counts[SIDE], tables.capacity, tables.capacity - max(0, scratch.excess[0])
    position = depth = 0
    for group in range(len(scratch.used_groups)):
        scratch.used_groups[group] = 0
    end = counts[WORK] + work
    while True:
        counts[WORK] += 4
        alive, task = True, 0
        while position < number:
            task = candidates[position, TASK]
            fits = candidates[position, SIZE] <= room and scratch.tasks[task, WAITING] == 0
            if fits and not _clashes(tables, scratch, task):
                break
            counts[WORK] += 1
            if candidates[position, DUE]:
                alive = False
                break
            position += 1
        least = room - idle
        if counts[KEPT] == counts[ROOM]:
            lacking = (beam.heap_values[0] - worth[depth, GAINED]) / worth[position, BEST_RATE]
            if lacking >= 0:
                least = max(least, int(min(lacking, room)) + 1)
        if counts[WORK] > end:
            counts[DROPPED] = 1
            return
        if alive and can_add(scratch, position, number, least, room):
            if position < number:
                path[depth, POSITION], path[depth, IDLE] = position, idle
                worth[depth + 1, GAINED] = worth[depth, GAINED] + beam.values[task]
                idle = _idle_beside(tables, scratch, side, task, idle)
                _shift(tables, scratch, side, task, 1)
                room -= candidates[position, SIZE]
                depth, position = depth + 1, position + 1
                continue
            if depth == scratch.excess[len(tables.limits) + 1]:
                counts[GOAL] = parent
                return
            keep(tables, beam, scratch, parent, depth, worth[depth, GAINED])
        while True:
            if not depth:
                return
            depth -= 1
            position, idle = path[depth, POSITION], path[depth, IDLE]
            task = candidates[position, TASK]
            _shift(tables, scratch, side, task, -1)
            room += candidates[position, SIZE]
            if not candidates[position, DUE]:
                break
        if tables.starts[GROUPS, task] == tables.starts[GROUPS, task + 1]:
            idle = min(idle, candidates[position, SIZE] - 1)
        position += 1
