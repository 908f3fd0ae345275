"""Kernels that find the tasks which one kind could take next, and bound what they can gain."""

import math

from coevo_cp.arrays import Floats
from coevo_cp.balancing.beam.arrays import Beam, Load, TaskGraph
from coevo_cp.balancing.beam.load import DEAD_END, PLACED, longest_chain_before
from coevo_cp.balancing.beam.workers.arrays import Costs, WorkerInstance
from coevo_cp.balancing.beam.workers.costs import costs_without, estimate_of, must_stand_here
from coevo_cp.search.compiled import inline_kernel

# The two rates that `may_gain` tries, as parts of that which a load needs.
_LOW_RATE = 0.4
_HIGH_RATE = 0.75


@inline_kernel
def find_candidates(
    instance: WorkerInstance,
    graph: TaskGraph,
    beam: Beam,
    load: Load,
    costs: Costs,
    kind: int,
    reachable: int,
) -> int:
    """List the kind's candidates and return their number, or DEAD_END."""
    side = beam.state["side"]
    count = 0
    due_count = 0
    for task in costs.reachable[:reachable]:
        chain, blockers = longest_chain_before(graph, load, side, task)
        load.chain[task] = min(chain + instance.times[kind, task], instance.capacity + 1)
        if load.chain[task] <= instance.capacity:
            least, following = costs_without(costs, task, kind)
            due = least == math.inf or must_stand_here(instance, beam, task)
            costs.due[task] = due
            costs.cost[task] = 0.0 if due else least
            costs.estimate[task] = 0.0 if due else estimate_of(instance, task, least, following)
            load.blockers[task] = blockers
            load.candidates[count] = task
            count += 1
            due_count += due
    beam.state["work"] += reachable + 2 * count + 4
    return count if count and due_count == costs.due_without[kind] else DEAD_END


@inline_kernel
def may_gain(
    instance: WorkerInstance, load: Load, costs: Costs, kind: int, count: int, need: float
) -> bool:
    """Whether a load might take away an estimate of `need`, by two Lagrangian knapsack bounds.

    At any rate for time, a load gains at most a station's time plus what tasks gain above the rate.
    """
    rate = need / max(1, instance.capacity)
    at_low_rate = _LOW_RATE * need
    at_high_rate = _HIGH_RATE * need
    for task in load.candidates[:count]:
        time = rate * instance.times[kind, task]
        at_low_rate += max(0.0, costs.estimate[task] - _LOW_RATE * time)
        at_high_rate += max(0.0, costs.estimate[task] - _HIGH_RATE * time)
    return min(at_low_rate, at_high_rate) >= need


@inline_kernel
def order_candidates(
    instance: WorkerInstance,
    graph: TaskGraph,
    beam: Beam,
    load: Load,
    costs: Costs,
    kind: int,
    count: int,
) -> None:
    """Put the candidates that the kind is best at first, as far as precedence allows."""
    side = beam.state["side"]
    for number in range(count):
        task = load.candidates[number]
        rate = costs.estimate[task] / max(1, instance.times[kind, task])
        if costs.due[task]:
            rate = math.inf
        for link in range(graph.earlier_starts[side, task], graph.earlier_starts[side, task + 1]):
            if load.chain[graph.earlier[link]] != PLACED:
                rate = min(rate, costs.rate[graph.earlier[link]])
        place = number
        while place and costs.rate[load.task[place - 1]] < rate:
            load.task[place] = load.task[place - 1]
            place -= 1
        load.task[place] = task
        costs.rate[task] = rate
    load.size_after[count] = 0
    for position in range(count - 1, -1, -1):
        task = load.task[position]
        load.size[position] = instance.times[kind, task]
        load.size_after[position] = load.size_after[position + 1] + load.size[position]
        load.due[position] = costs.due[task]
    beam.state["work"] += 4 * count + count * count // 8


@inline_kernel
def tabulate_knapsack(
    instance: WorkerInstance, beam: Beam, load: Load, count: int, gains: Floats, most: Floats
) -> None:
    """`most[position, cell]`: what the candidates from there on can gain in so much room.

    It ignores precedence and rounds sizes down, so no load gains more.
    """
    cells = (instance.capacity >> instance.cell_bits) + 1
    for cell in range(cells):
        most[count, cell] = 0.0
    for position in range(count - 1, -1, -1):
        size = load.size[position] >> instance.cell_bits
        gain = gains[load.task[position]]
        row = most[position]
        next_row = most[position + 1]
        for cell in range(size):
            row[cell] = next_row[cell]
        fitting = row[size:cells]
        without = next_row[size:cells]
        for cell in range(len(fitting)):
            fitting[cell] = max(without[cell], next_row[cell] + gain)
    beam.state["work"] += count * (3 + cells // 10)
