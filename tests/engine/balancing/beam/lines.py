"""Random tasks, and every load that a station could get."""

import itertools
import random

import numpy as np

from coevo_cp.balancing.beam.tasks import Knapsack, Tasks


def random_tasks(seed, count=None, scale=1, rules=False):
    rng = random.Random(seed)
    count = count or rng.randint(1, 9)
    density = rng.choice([0.05, 0.2, 0.5])
    low, high = rng.choice([(0, 6), (1, 20), (8, 15), (20, 150)])
    times = [rng.randint(low * scale, high * scale) for _ in range(count)]
    before = [
        [t for t in range(max(0, task - 8), task) if rng.random() < density]
        for task in range(count)
    ]
    groups = [[g for g in range(2) if rules and rng.random() < 0.25] for _ in times]
    placed = [task for task in range(count) if rules and rng.random() < 0.15]
    permitted = {task: rng.sample(range(4), rng.choice([1, 1, 2])) for task in placed}
    capacity = rng.randint(max(1, *times), max(1, *times) * rng.choice([2, 2, 3]))
    limits = [
        Knapsack(np.array([rng.choice([0, 1, 1, 2, 3]) for _ in times]), rng.randint(3, 5))
        for _ in range(rng.choice([0, 1, 1, 2]) if rules else 0)
    ]
    return Tasks(np.array(times), before, groups, permitted, limits=limits), capacity


def loads_of(tasks, times, capacity):
    """Every set of tasks that fits a station, with the tasks that must stand before it."""
    return {
        frozenset(load): {other for task in load for other in tasks.earlier[0][task]} - {*load}
        for size in range(tasks.count + 1)
        for load in itertools.combinations(range(tasks.count), size)
        if sum(times[task] for task in load) <= capacity
        and all(x.weights[list(load)].sum() <= x.limit for x in tasks.limits)
        and len(groups := [g for task in load for g in tasks.groups[task]]) == len(set(groups))
    }


def next_loads(tasks, loads, done, station):
    return [
        load
        for load, needs in loads.items()
        if needs <= done
        and not done & load
        and all(station in tasks.permitted.get(task, [station]) for task in load)
    ]


def assert_valid(tasks, station, capacity, times=None):
    times = tasks.times if times is None else times
    assert station.min() >= 0
    assert max(sum(times[station == s].tolist()) for s in set(station)) <= capacity
    assert all(station[o] <= station[task] for task, os in enumerate(tasks.earlier[0]) for o in os)
    assert all(station[task] in permitted for task, permitted in tasks.permitted.items())
    assert all(np.bincount(station, x.weights).max() <= x.limit for x in tasks.limits)
    places = [(station[task], g) for task, groups in enumerate(tasks.groups) for g in groups]
    assert len(places) == len(set(places))


def result_of(slices):
    try:
        while True:
            next(slices)
    except StopIteration as end:
        return end.value
