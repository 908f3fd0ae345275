"""The groups and cuts of resources' users, on single lines whose cost is mostly their resources."""

import math
import random
from functools import cache

import pytest

from coevo_cp.lifecycle.bounds import cost_bound
from tests.engine.lifecycle.cases import life_of
from tests.engine.lifecycle.relaxation.support import TOLERANCE, by_counting, with_classes
from tests.engine.plant_oracle import subsets

CYCLE = 10
RESOURCE_PRICE = 100


def line_of(tasks, widest):
    """A task is its id, seconds, predecessors and resource."""
    resources = sorted({resource for *_, resource in tasks})
    ids = [task[0] for task in tasks]
    return life_of(
        {
            "tasks": [
                {"id": i, "seconds": s, "after": a, "resources": [r]} for i, s, a, r in tasks
            ],
            "center": {"purchase_cost": 1},
            "resources": [{"id": id_, "purchase_cost": RESOURCE_PRICE} for id_ in resources],
            "line": {"max_parallel_centers": widest, "max_centers": len(tasks)},
            "generations": [{"tasks": ids, "volume": 1, "production_seconds": CYCLE}],
        }
    )


def least_cost(tasks, widest):
    seconds = {task: time for task, time, _, _ in tasks}
    after = {task: set(before) for task, _, before, _ in tasks}
    needs = {task: resource for task, _, _, resource in tasks}

    def station_cost(station):
        centers = math.ceil(sum(seconds[task] for task in station) / CYCLE)
        resources = len({needs[task] for task in station})
        return centers * (1 + RESOURCE_PRICE * resources) if centers <= widest else math.inf

    @cache
    def rest(left):
        first = [s for s in subsets(left) if s and not any(after[t] & (left - s) for t in s)]
        return min((station_cost(s) + rest(left - s) for s in first), default=0)

    return rest(frozenset(seconds))


def pairs_of_users(seed):
    """Three resources with two users each. Early users may precede late ones."""
    rng = random.Random(seed)
    early = [(f"early {r}", rng.choice([2, 5, 8]), [], r) for r in "xyz"]
    late = [
        (f"late {r}", rng.choice([2, 5, 8]), [t[0] for t in early if rng.random() < 0.5], r)
        for r in "xyz"
    ]
    return early + late, rng.choice([1, 1, 2])


def test_crossing_pairs_cannot_both_share():
    """a before d and c before b: on a serial line, a with b and c with d would be one station."""
    life = line_of(
        [("a", 5, [], "x"), ("c", 5, [], "y"), ("b", 5, ["c"], "x"), ("d", 5, ["a"], "y")], 1
    )
    assert cost_bound(life) == pytest.approx(202)
    assert by_counting(life) == pytest.approx(302)


@pytest.mark.parametrize("seed", range(60))
def test_no_group_or_cut_excludes_the_best_line(seed):
    tasks, widest = pairs_of_users(seed)
    life = line_of(tasks, widest)
    optimum = least_cost(tasks, widest)
    assert by_counting(life) <= optimum + TOLERANCE
    with with_classes(1):
        assert by_counting(life) <= optimum + TOLERANCE
