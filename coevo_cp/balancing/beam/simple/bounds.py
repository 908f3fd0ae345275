"""Lower bounds for SALBP-1. They rule out a number of stations at once, or else prune the beam.

A bin-packing bound is a weight for each task, and a limit that no station's weight exceeds. Heads
and tails (Johnson 1988) apply those bounds to each task's predecessors and successors.
"""

import numpy as np

from coevo_cp.arrays import Ints
from coevo_cp.balancing.beam.arrays import BACK, FRONT
from coevo_cp.balancing.beam.simple.arrays import Instance
from coevo_cp.balancing.beam.tasks import Knapsack, Tasks

_MOST_THRESHOLDS = 32
# The k of the dual feasible functions u(k), which round to (k + 1)ths of a station.
_ROUNDINGS = np.array([1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20])
_STRONGEST_KEPT = 3
_MOST_STATIONS_FOR_SPANS = 200


def incremented_times(tasks: Tasks, capacity: int) -> Ints:
    """A task that fits beside no other may as well take the whole station."""
    return np.where(tasks.times + tasks.shortest_partner > capacity, capacity, tasks.times)


def packing_bounds(sizes: Ints, capacity: int) -> list[Knapsack]:
    """LB1 to LB3 (time, halves, thirds), and the strongest other dual feasible functions.

    Those are Fekete and Schepers's (2001): a threshold function, and then a rounding.
    """
    distinct, index, counts = np.unique(sizes, return_inverse=True, return_counts=True)
    thresholds = np.unique(np.append(capacity + 1 - distinct[2 * distinct > capacity + 1], 0))
    thresholds = thresholds[:: 1 + len(thresholds) // _MOST_THRESHOLDS, None]
    # Tasks below a threshold count for nothing, and those that leave less than it for everything.
    cut = np.where(distinct < thresholds, 0, distinct)
    cut = np.where(distinct > capacity - thresholds, capacity, cut)
    k = _ROUNDINGS[:, None, None]
    whole, rest = np.divmod(cut * (k + 1), capacity)
    rounded = whole * np.where(rest > 0, k + 1, k)
    weights = np.vstack([cut, *rounded])
    limits = np.repeat([capacity, *(_ROUNDINGS * (_ROUNDINGS + 1))], len(thresholds))
    strength = (weights * counts).sum(axis=1) / limits
    _, strongest = np.unique(-strength, return_index=True)
    classic = [0, len(thresholds), 2 * len(thresholds)]
    chosen = dict.fromkeys([*classic, *strongest[:_STRONGEST_KEPT].tolist()])
    return [Knapsack(weights[row][index], int(limits[row])) for row in chosen]


def _heads(tasks: Tasks, weights: Ints, limits: Ints, side: int, stations: int) -> list[int]:
    """A task and its predecessors must fit the stations up to its own, by every bound."""
    sums = tasks.sums_with_predecessors(side, weights)
    by_weight = ((sums - 1) // limits).max(axis=1)
    heads: list[int] = np.maximum(by_weight, tasks.placement_heads(side, stations)).tolist()
    capacity = int(limits[0])
    sizes = weights[:, 0].tolist()
    # The earliest finish of each task, were the stations laid end to end in time.
    finish = sums[:, 0].tolist()
    for task in tasks.order(side):
        head = heads[task]
        start = finish[task] - sizes[task]
        for other in tasks.earlier[side][task]:
            head = max(head, heads[other])
            start = max(start, finish[other])
        heads[task] = max(head, (start + sizes[task] - 1) // capacity)
        finish[task] = max(start, heads[task] * capacity) + sizes[task]
    return heads


def instance_of(
    tasks: Tasks, capacity: int, stations: int, extra: Knapsack | None = None
) -> Instance:
    """Without priorities as yet. No task may be longer than `capacity`."""
    bounds = packing_bounds(incremented_times(tasks, capacity), capacity)
    for limit in tasks.limits:
        if limit.limit:
            bounds += packing_bounds(limit.weights, limit.limit)
    if extra:
        bounds.append(extra)
    weights = np.stack([bound.weights for bound in bounds], axis=1)
    limits = np.array([bound.limit for bound in bounds])
    return Instance(
        capacity,
        stations,
        tasks.numbered,
        tasks.times,
        weights,
        limits,
        heads=np.array([_heads(tasks, weights, limits, side, stations) for side in (FRONT, BACK)]),
        dominators=tasks.dominators,
        priority=np.zeros(0),
        first_order=np.zeros(0, np.int32),
    )


def is_ruled_out(instance: Instance) -> bool:
    """Whether the bounds show that the instance has too few stations."""
    heads, tails = instance.heads
    by_weight = -(-instance.weights.sum(axis=0) // instance.limits)
    least = max((heads + tails).max() + 1, by_weight.max())
    if least <= min(instance.stations, _MOST_STATIONS_FOR_SPANS):
        least = _span_bound(instance)
    return bool(least > instance.stations)


def _span_bound(instance: Instance) -> int:
    """For every span of stations, the tasks that cannot stand outside it must fit in it."""
    heads, tails = instance.heads
    inside = np.zeros((heads.max() + 1, tails.max() + 1, len(instance.limits)), np.int64)
    np.add.at(inside, (heads, tails), instance.weights)
    inside = inside[::-1, ::-1].cumsum(axis=0).cumsum(axis=1)[::-1, ::-1]
    needed = (-(-inside // instance.limits)).max(axis=2)
    outside = np.indices(needed.shape).sum(axis=0)
    return int((needed + outside)[needed > 0].max(initial=0))
