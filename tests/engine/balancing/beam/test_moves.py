"""Station filling near today's line."""

import math
import random

import numpy as np
import pytest

from coevo_cp.balancing.beam import arrays
from coevo_cp.balancing.beam.search import StationFilling
from coevo_cp.balancing.beam.searcher import MINIMIZE, Goal
from coevo_cp.balancing.beam.simple.priorities import PriorityWeights
from coevo_cp.balancing.beam.simple.searcher import SimpleSearcher
from coevo_cp.balancing.beam.tasks import Tasks
from coevo_cp.search.budget import Budget
from tests.engine.balancing.beam.lines import (
    assert_valid,
    loads_of,
    next_loads,
    random_tasks,
    result_of,
)


def housed(seed, count=7):
    """Today's line may break precedence, lack tasks, have empty stations and be too long."""
    tasks, capacity = random_tasks(seed, count, rules=seed % 3 == 0)
    rng = random.Random(seed)
    stations = int(tasks.times.sum()) // capacity + 1 + seed % 2
    home = sorted(rng.randint(0, stations - (seed % 4 > 0)) for _ in range(count))
    home = [rng.randint(-1, stations - 1) if rng.random() < 0.2 else station for station in home]
    tasks = Tasks(tasks.times, tasks.earlier[0], tasks.groups, tasks.permitted, np.array(home))
    return tasks, capacity, stations


def fewest_moves_by_brute_force(tasks, capacity, stations):
    loads = loads_of(tasks, tasks.times.tolist(), capacity)
    reached = {frozenset(): 0}
    for station in range(stations):
        before = reached
        reached = {}
        for done, moves in before.items():
            for load in next_loads(tasks, loads, done, station):
                more = sum(tasks.home[task] not in (-1, station) for task in load)
                reached[done | load] = min(reached.get(done | load, math.inf), moves + more)
    return reached.get(frozenset(range(tasks.count)), math.inf)


@pytest.mark.parametrize("compiled", [False, True])
def test_a_wide_beam_from_any_end_needs_exactly_the_fewest_moves(compiled):
    needed = set()
    for seed in range(300 if compiled else 20):
        tasks, capacity, stations = housed(seed)
        fewest = fewest_moves_by_brute_force(tasks, capacity, stations)
        searcher = SimpleSearcher(tasks, 10**6)
        searcher.compiled = compiled
        needed.add(fewest)
        for direction in arrays.FRONT, arrays.BACK, arrays.BOTH:
            for moves in {max(0, min(fewest, 8) - 1), min(fewest, 8)}:
                goal = Goal(capacity, stations, moves)
                priorities = PriorityWeights(direction, move_penalty=0.5)
                answer = result_of(searcher.decide(goal, priorities, 2000))
                assert answer.infeasible == (moves < fewest), seed
                if not answer.infeasible:
                    assert answer.line.moves == fewest and answer.line.station.max() < stations, (
                        seed
                    )
                    assert_valid(tasks, answer.line.station, capacity)
    assert {0, 1, 2, 3, math.inf} <= needed


def test_narrow_beams_on_the_way_to_the_fewest_moves_prove_nothing_false():
    for seed in range(40):
        tasks, capacity, stations = housed(seed, count=8)
        filling = StationFilling(tasks, Goal(capacity, stations, MINIMIZE), upper=9, threads=2)
        filling.run(Budget(600, 20), True, lambda bracket: None)
        assert filling.finished, seed
        assert filling.bracket.upper == min(
            9, fewest_moves_by_brute_force(tasks, capacity, stations)
        ), seed
