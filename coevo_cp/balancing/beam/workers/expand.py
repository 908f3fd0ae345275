"""Kernels that expand a node: for each kind with a unit left, they enumerate the maximal loads."""

from coevo_cp.balancing.beam.arrays import BIT, NO_NODE, Beam, Load, TaskGraph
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
from coevo_cp.balancing.beam.workers.arrays import Costs, WorkerInstance
from coevo_cp.balancing.beam.workers.candidates import (
    find_candidates,
    may_gain,
    order_candidates,
    tabulate_knapsack,
)
from coevo_cp.balancing.beam.workers.costs import cost_tasks, count_units, highest_multipliers
from coevo_cp.search.compiled import inline_kernel, inner_kernel, kernel

# Far above what the sums of costs can lose by rounding, in stations.
_TOLERANCE = 1e-7


@inline_kernel
def _keep_with_unit(
    instance: WorkerInstance,
    beam: Beam,
    costs: Costs,
    parent: int,
    kind: int,
    key: int,
    priority: float,
) -> None:
    """Add a unit of the kind to `beam.child`, and that to the layer."""
    if instance.first_bit[kind] < instance.first_bit[kind + 1]:
        bit = instance.first_bit[kind + 1] - costs.units_left[kind]
        beam.child[bit >> 6] |= BIT << (bit & 63)
        key ^= instance.keys[bit]
    node = keep_child(beam, parent, key, priority, instance.numbered, 0)
    if node != NO_NODE:
        costs.kind_of[node] = kind


@inner_kernel
def _enumerate_loads(
    instance: WorkerInstance,
    graph: TaskGraph,
    beam: Beam,
    load: Load,
    costs: Costs,
    parent: int,
    key: int,
    unplaced: int,
    kind: int,
    count: int,
    work: int,
) -> None:
    """Depth first, for as long as a load can take the excess and earn a place in the layer."""
    state = beam.state
    side = state["side"]
    order_candidates(instance, graph, beam, load, costs, kind, count)
    tabulate_knapsack(instance, beam, load, count, costs.estimate, costs.most_estimate)
    # No estimate is below the cost, so the one table serves where no proof is at stake.
    most_cost = costs.most_estimate
    if not state["truncated"] and costs.excess[0] > 0:
        most_cost = costs.most_cost
        tabulate_knapsack(instance, beam, load, count, costs.cost, most_cost)
    end = state["work"] + work + WORK_A_CANDIDATE * count
    load.used_groups[:] = 0
    position = 0
    depth = 0
    room = instance.capacity
    idle = room
    while state["work"] <= end:
        state["work"] += WORK_A_STEP
        position = next_candidate(graph, beam, load, position, count, room)
        cell = room >> instance.cell_bits
        promising = (
            room - idle <= load.size_after[position]
            and idle >= 0
            and most_cost[position, cell] >= costs.excess[depth]
            and load.priority[depth] + costs.most_estimate[position, cell] > cutoff(beam)
        )
        if depth == unplaced:
            state["goal"] = parent
            costs.last_kind[0] = kind
            return
        if promising and position == count and depth:
            state["work"] += WORK_A_STEP * depth
            child_key = make_child(graph, beam, load, parent, key, depth)
            _keep_with_unit(instance, beam, costs, parent, kind, child_key, load.priority[depth])
        elif promising and position < count and can_take(graph, load, position, room):
            task = load.task[position]
            take(graph, load, side, position, depth, idle, costs.estimate[task])
            costs.excess[depth + 1] = costs.excess[depth] - costs.cost[task]
            room -= load.size[position]
            depth += 1
            position += 1
            continue
        position, depth, room = backtrack(graph, load, side, depth, room)
        if depth < 0:
            return
        idle = idle_if_skipped(graph, load, position, load.most_idle[depth])
        position += 1
    state["truncated"] = 1


@inner_kernel
def _expand(
    instance: WorkerInstance,
    graph: TaskGraph,
    beam: Beam,
    load: Load,
    costs: Costs,
    parent: int,
    work_a_slice: int,
) -> None:
    """A station with a unit of some kind takes tasks that cost at most that kind's multiplier.

    So the tasks that a load leaves may cost no more than the later stations' highest multipliers.
    """
    units_key = count_units(instance, beam, costs, parent)
    reachable, unplaced, key = cost_tasks(instance, graph, beam, load, costs, parent)
    if reachable == DEAD_END:
        return
    key ^= units_key
    total, least = highest_multipliers(instance, costs, beam.stations - beam.state["layer"])
    priority_if_empty = total - least - costs.estimate_without[-1]
    if instance.numbered and not costs.due_without[-1] and priority_if_empty > cutoff(beam):
        empty_key = make_child(graph, beam, load, parent, key, 0)
        keep_child(beam, parent, empty_key, priority_if_empty, True, 0)
    for kind in range(len(instance.multipliers)):
        if not costs.units_left[kind] or beam.state["goal"] != NO_NODE:
            continue
        count = find_candidates(instance, graph, beam, load, costs, kind, reachable)
        if count == DEAD_END:
            continue
        later = total - max(least, instance.multipliers[kind])
        costs.excess[0] = costs.cost_without[kind] - later - _TOLERANCE
        load.priority[0] = later - costs.estimate_without[kind]
        need = max(cutoff(beam) - load.priority[0], costs.excess[0])
        if need <= 0 or may_gain(instance, load, costs, kind, count, need):
            work = allowance(beam, work_a_slice)
            _enumerate_loads(
                instance, graph, beam, load, costs, parent, key, unplaced, kind, count, work
            )


@kernel
def advance(
    instance: WorkerInstance, graph: TaskGraph, beam: Beam, load: Load, costs: Costs, work: int
) -> bool:
    """Go on for about `work` steps, and return whether there is more to do."""
    end = beam.state["work"] + work
    while beam.state["work"] < end:
        parent = next_parent(beam)
        if parent == NO_NODE:
            return False
        _expand(instance, graph, beam, load, costs, parent, work)
    return True
