"""Kernels that cost a node's unplaced tasks with the units that it leaves."""

import math

from coevo_cp.balancing.beam.arrays import Beam, Load, TaskGraph
from coevo_cp.balancing.beam.load import (
    DEAD_END,
    PLACED,
    is_due,
    is_placed,
    longest_chain_before,
    may_stand,
)
from coevo_cp.balancing.beam.workers.arrays import NO_KIND, RANKS, Costs, WorkerInstance
from coevo_cp.search.compiled import inline_kernel, inner_kernel


@inline_kernel
def count_units(instance: WorkerInstance, beam: Beam, costs: Costs, parent: int) -> int:
    """Note the units that the parent leaves, and return the key of those in use."""
    key = 0
    for kind in range(len(instance.multipliers)):
        first = instance.first_bit[kind]
        end = instance.first_bit[kind + 1]
        costs.units_left[kind] = end - first if end > first else beam.stations + 1
        for bit in range(first, end):
            if is_placed(beam, parent, bit):
                costs.units_left[kind] -= 1
                key ^= instance.keys[bit]
    return key


@inline_kernel
def estimate_of(instance: WorkerInstance, task: int, least: float, following: float) -> float:
    """The cheapest kind may be busy or stand elsewhere, so the next one counts too."""
    regret = max(0.0, min(following, instance.most_next_cost) - least)
    return float((least + instance.regret_weight * regret) * instance.emphasis[task])


@inline_kernel
def _rank_kinds(instance: WorkerInstance, costs: Costs, task: int) -> None:
    found = 0
    for rank in range(instance.ranking.shape[1]):
        kind = instance.ranking[task, rank]
        if kind == NO_KIND or found == RANKS:
            break
        if costs.units_left[kind]:
            costs.best_kinds[task, found] = kind
            costs.best_costs[task, found] = instance.costs[task, rank]
            found += 1
    for rank in range(found, RANKS):
        costs.best_kinds[task, rank] = NO_KIND
        costs.best_costs[task, rank] = math.inf


@inline_kernel
def costs_without(costs: Costs, task: int, kind: int) -> tuple[float, float]:
    """The task's two least costs once a unit of the kind is used."""
    best = costs.best_costs
    if costs.units_left[kind] == 1:
        if costs.best_kinds[task, 0] == kind:
            return best[task, 1], best[task, 2]
        if costs.best_kinds[task, 1] == kind:
            return best[task, 0], best[task, 2]
    return best[task, 0], best[task, 1]


@inline_kernel
def must_stand_here(instance: WorkerInstance, beam: Beam, task: int) -> bool:
    """Whether the rules on where tasks stand leave it no later station."""
    return instance.numbered and is_due(instance.heads, beam, task)


@inline_kernel
def _note_losses(
    instance: WorkerInstance, costs: Costs, task: int, cost: float, estimate: float
) -> None:
    """How the task gets dearer once a unit of one of its two best kinds is used."""
    for kind in costs.best_kinds[task, : RANKS - 1]:
        if kind == NO_KIND:
            break
        least, following = costs_without(costs, task, kind)
        if least == math.inf:
            costs.due_without[kind] += 1
            costs.cost_without[kind] -= cost
            costs.estimate_without[kind] -= estimate
        else:
            costs.cost_without[kind] += least - cost
            costs.estimate_without[kind] += estimate_of(instance, task, least, following) - estimate


@inner_kernel
def cost_tasks(
    instance: WorkerInstance, graph: TaskGraph, beam: Beam, load: Load, costs: Costs, parent: int
) -> tuple[int, int, int]:
    """The number of reachable tasks or DEAD_END, that of unplaced ones, and the others' key."""
    side = beam.state["side"]
    kinds = len(instance.multipliers)
    costs.due_without[:] = 0
    costs.cost_without[:] = 0
    costs.estimate_without[:] = 0
    reachable = 0
    unplaced = 0
    key = 0
    total_due = 0
    total_cost = 0.0
    total_estimate = 0.0
    for task in graph.order[side]:
        if is_placed(beam, parent, task):
            load.chain[task] = PLACED
            key ^= graph.keys[task]
            continue
        unplaced += 1
        _rank_kinds(instance, costs, task)
        cost = costs.best_costs[task, 0]
        if cost == math.inf:
            return DEAD_END, unplaced, key
        if must_stand_here(instance, beam, task):
            total_due += 1
        else:
            estimate = estimate_of(instance, task, cost, costs.best_costs[task, 1])
            total_cost += cost
            total_estimate += estimate
            _note_losses(instance, costs, task, cost, estimate)
        chain, _ = longest_chain_before(graph, load, side, task)
        load.chain[task] = min(chain + instance.fastest[task], instance.capacity + 1)
        if instance.numbered and not may_stand(instance.heads, graph, beam, task):
            load.chain[task] = instance.capacity + 1
        costs.reachable[reachable] = task
        reachable += load.chain[task] <= instance.capacity
    for kind in range(kinds + 1):
        costs.due_without[kind] += total_due
        costs.cost_without[kind] += total_cost
        costs.estimate_without[kind] += total_estimate
    beam.state["work"] += len(load.chain) // 2 + 6 * unplaced + 2 * kinds
    beam.state["candidates"] += reachable
    return reachable, unplaced, key


@inline_kernel
def highest_multipliers(instance: WorkerInstance, costs: Costs, units: int) -> tuple[float, float]:
    """Their sum over so many of the units left, and the least of them: 0 if there are fewer."""
    total = 0.0
    least = 0.0
    for kind in instance.by_multiplier:
        taken = min(units, costs.units_left[kind])
        if taken:
            least = instance.multipliers[kind]
            total += taken * least
            units -= taken
    return total, 0.0 if units else least
