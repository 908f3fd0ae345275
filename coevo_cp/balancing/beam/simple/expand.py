"""Kernels that expand a node: they enumerate the loads which its next station can get.

A load is left out if it is not maximal, or if a skipped task dominates one of its own and would fit
in that one's place (Jackson's rule as extended by Scholl and Klein). Where moves count, a task that
fits may still be skipped if taking it is a move.
"""

from coevo_cp.balancing.beam.arrays import NO_NODE, Beam, Load, TaskGraph
from coevo_cp.balancing.beam.load import (
    DEAD_END,
    WORK_A_CANDIDATE,
    WORK_A_STEP,
    backtrack,
    can_take,
    idle_if_skipped,
    make_child,
    next_candidate,
    take,
)
from coevo_cp.balancing.beam.nodes import allowance, cutoff, keep_child, next_parent
from coevo_cp.balancing.beam.simple.arrays import Instance, Lookahead, Moves
from coevo_cp.balancing.beam.simple.candidates import (
    can_add,
    find_candidates,
    look_ahead,
    order_candidates,
)
from coevo_cp.balancing.beam.simple.moves import (
    moves_of_load,
    moves_to_follow,
    note_returned,
    note_taken,
    price_candidates,
)
from coevo_cp.search.compiled import inline_kernel, inner_kernel, kernel

# On top of a node's allowance, so that it can try every single move with a few loads.
_WORK_A_MOVABLE_CANDIDATE = 60


@inline_kernel
def _size_for_cutoff(
    beam: Beam, ahead: Lookahead, position: int, room: int, priority: float
) -> int:
    """The size that a load of this priority must yet take for a place in the layer."""
    lacking = cutoff(beam) - priority
    return int(min(lacking / ahead.best_rate_after[position], room)) + 1 if lacking >= 0 else 0


@inline_kernel
def _idle_if_taken(instance: Instance, load: Load, side: int, task: int, idle: int) -> int:
    """Jackson's rule: the idle time must be too short to swap the task for a skipped dominator."""
    for number in range(instance.dominators.shape[2]):
        other = instance.dominators[side, task, number]
        if other < 0 or instance.times[other] - instance.times[task] > idle:
            break
        if load.blockers[other] == 0 and load.position[other] < load.position[task]:
            return int(instance.times[other] - instance.times[task] - 1)
    return idle


@inline_kernel
def _leaves_too_much(instance: Instance, load: Load, ahead: Lookahead, depth: int) -> bool:
    """Whether, by some bound, the later stations cannot hold what this load leaves."""
    for bound in range(1, len(ahead.excess)):
        excess = ahead.excess[bound]
        if excess > 0:
            for position in load.taken[:depth]:
                excess -= instance.weights[load.task[position], bound]
            if excess > 0:
                return True
    return False


@inline_kernel
def _is_maximal(graph: TaskGraph, load: Load, moves: Moves, end: int, room: int) -> bool:
    """The maximal load rule for tasks with groups, for which a limit on idle time cannot stand."""
    if len(graph.group_room):
        for position in range(end):
            if moves.cost[position] <= 0 and can_take(graph, load, position, room):
                return False
    return True


@inner_kernel
def _expand(
    instance: Instance,
    graph: TaskGraph,
    beam: Beam,
    load: Load,
    ahead: Lookahead,
    moves: Moves,
    parent: int,
    work_a_slice: int,
) -> None:
    count, unplaced, key = find_candidates(instance, graph, beam, load, ahead, parent)
    if count == DEAD_END:
        return
    order_candidates(instance, beam, load, count)
    look_ahead(instance, beam, load, ahead, count)
    state = beam.state
    side = state["side"]
    parent_moves = 0
    work_a_candidate = WORK_A_CANDIDATE
    if moves.counted:
        parent_moves = price_candidates(instance, beam, load, moves, parent, count)
        work_a_candidate = _WORK_A_MOVABLE_CANDIDATE
    end = state["work"] + allowance(beam, work_a_slice) + work_a_candidate * count
    load.used_groups[:] = 0
    position = 0
    depth = 0
    room = instance.capacity
    idle = room - max(0, ahead.excess[0])
    just_grown = True
    while state["work"] <= end:
        state["work"] += WORK_A_STEP
        position = next_candidate(graph, beam, load, position, count, room)

        # Bound: can the candidates from here on make a load that is full and good enough?
        least_moves = moves.foreseen[depth] - moves.staying_after[position] if moves.counted else 0
        priority = load.priority[depth] - moves.penalty * least_moves
        least = max(room - idle, _size_for_cutoff(beam, ahead, position, room, priority))
        promising = least_moves <= moves.most and can_add(load, ahead, position, count, least, room)

        # Keep a complete load. So too one that only moves could add to: time may run out on those.
        complete = position == count
        if moves.counted and not complete:
            complete = just_grown and moves.cost[position] > 0 and room <= idle
        if promising and complete:
            state["work"] += WORK_A_STEP * depth
            complete = _is_maximal(graph, load, moves, position, room)
        if promising and complete and not _leaves_too_much(instance, load, ahead, depth):
            child_key = make_child(graph, beam, load, parent, key, depth)
            made = 0
            if moves.counted:
                made = parent_moves + moves_of_load(load, moves, depth)
                least_moves = made + moves_to_follow(instance, beam, moves)
                priority = load.priority[depth] - moves.penalty * least_moves
            if least_moves <= moves.most and depth == unplaced:
                state["goal"] = parent
                return
            if least_moves <= moves.most and priority > cutoff(beam):
                keep_child(beam, parent, child_key, priority, instance.numbered, made)

        # Branch: take the candidate.
        just_grown = promising and position < count and can_take(graph, load, position, room)
        if just_grown:
            task = load.task[position]
            if moves.counted:
                note_taken(load, moves, position, depth)
            take(graph, load, side, position, depth, idle, instance.priority[task])
            idle = _idle_if_taken(instance, load, side, task, idle)
            room -= load.size[position]
            depth += 1
            position += 1
            continue

        # Backtrack: skip the last candidate that was taken.
        old_depth = depth
        position, depth, room = backtrack(graph, load, side, depth, room)
        if depth < 0:
            return
        if moves.counted:
            note_returned(load, moves, depth, old_depth)
        idle = load.most_idle[depth]
        if moves.cost[position] <= 0:
            idle = idle_if_skipped(graph, load, position, idle)
        position += 1
    state["truncated"] = 1


@kernel
def advance(
    instance: Instance,
    graph: TaskGraph,
    beam: Beam,
    load: Load,
    ahead: Lookahead,
    moves: Moves,
    work: int,
) -> bool:
    """Go on for about `work` steps, and return whether there is more to do."""
    end = beam.state["work"] + work
    while beam.state["work"] < end:
        parent = next_parent(beam)
        if parent == NO_NODE:
            return False
        _expand(instance, graph, beam, load, ahead, moves, parent, work)
    return True
