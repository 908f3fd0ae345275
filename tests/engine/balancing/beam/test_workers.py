"""Station filling with a worker or robot at each station."""

import random

import numpy as np
import pytest

from coevo_cp.balancing.beam import arrays
from coevo_cp.balancing.beam.search import StationFilling
from coevo_cp.balancing.beam.searcher import MINIMIZE, Goal
from coevo_cp.balancing.beam.tasks import Tasks
from coevo_cp.balancing.beam.workers.priorities import WorkerWeights
from coevo_cp.balancing.beam.workers.searcher import WorkerSearcher
from coevo_cp.balancing.beam.workers.staff import CANNOT, Staff
from coevo_cp.balancing.staffed_model import StaffedModel
from coevo_cp.search.budget import Budget
from tests.engine.balancing.beam.lines import (
    assert_valid,
    loads_of,
    next_loads,
    random_tasks,
    result_of,
)


def staffed(seed, count=7, kinds=None):
    """Kinds may be few or many for the stations, have one unit or more, and be unable."""
    tasks, _ = random_tasks(seed, count, rules=seed % 2 == 0)
    rng = random.Random(seed)
    kinds = kinds or rng.randint(1, 4)
    longest = rng.choice([3, 9, 200, 2**40])
    times = np.array([[rng.randint(0, longest) for _ in range(count)] for _ in range(kinds)])
    for task in range(count):
        times[
            rng.sample(range(kinds), rng.randrange(kinds) // 2 + (kinds == 2) * (task % 2)), task
        ] = CANNOT
    units = np.array([rng.choice([1, 1, 1, 2, 1000]) for _ in range(kinds)])
    rules = {"groups": tasks.groups, "permitted": tasks.permitted, "limits": tasks.limits}
    return Tasks(times.min(axis=0), tasks.earlier[0], **rules), Staff(times, units)


def exists_by_brute_force(tasks, staff, capacity, stations):
    loads = [loads_of(tasks, times, capacity) for times in staff.times.tolist()]
    reached = {(frozenset(), ())}
    for station in range(stations):
        reached = {
            (done | load, tuple(sorted([*used, kind])) if load else used)
            for done, used in reached
            for kind, its_loads in enumerate(loads)
            for load in next_loads(tasks, its_loads, done, station)
            if not load or used.count(kind) < staff.units[kind]
        }
    return any(len(done) == tasks.count for done, _ in reached)


def assert_staffed(tasks, staff, line, capacity, stations):
    assert_valid(tasks, line.station, capacity, staff.times[line.kind, range(tasks.count)])
    posts = set(zip(line.station.tolist(), line.kind.tolist(), strict=True))
    assert len(posts) == len(set(line.station)) and line.station.max() < stations
    assert (
        np.bincount([kind for _, kind in posts], minlength=len(staff.units)) <= staff.units
    ).all()


def shortest_cycle(tasks, staff, stations, compiled=True, threads=1):
    filling = StationFilling(tasks, Goal(MINIMIZE, stations), 2**60, threads, staff=staff)
    filling.run(Budget(600, 30), compiled, lambda bracket: None)
    assert filling.finished
    return filling.bracket


def test_the_model_by_worker_finds_the_shortest_cycle_and_refutes_a_shorter_one():
    # The odd seeds have no rules on where tasks stand.
    for seed in range(1, 50, 2):
        tasks, staff = staffed(seed)
        stations = 2 + seed % 3
        shortest = min(shortest_cycle(tasks, staff, stations).upper, 2**45)
        for capacity in {shortest, max(0, shortest - 1)}:
            answer = StaffedModel(tasks, staff, Goal(capacity, stations)).decide(Budget(60), 1, 0)
            assert answer.infeasible != exists_by_brute_force(tasks, staff, capacity, stations), (
                seed
            )
            if not answer.infeasible:
                assert_staffed(tasks, staff, answer.line, capacity, stations)


@pytest.mark.parametrize("compiled", [False, True])
def test_no_shorter_cycle_exists_and_every_wide_beam_agrees(compiled):
    without_line = 0
    for seed in range(90 if compiled else 8):
        (tasks, staff) = staffed(seed)
        stations = 2 + seed % 3
        bracket = shortest_cycle(tasks, staff, stations, compiled)
        assert bracket.upper == 0 or not exists_by_brute_force(
            tasks, staff, bracket.upper - 1, stations
        ), seed
        without_line += bracket.line is None
        searcher = WorkerSearcher(tasks, staff, 10**6)
        searcher.compiled = compiled
        for turn in range(4) if bracket.line and bracket.upper > 0 else ():
            weights = WorkerWeights((arrays.FRONT, arrays.BACK)[turn % 2], proving=turn > 1)
            fitting, tight = (
                result_of(searcher.decide(Goal(bracket.upper - less, stations), weights, 2000))
                for less in (0, 1)
            )
            assert tight.infeasible, seed
            assert_staffed(tasks, staff, fitting.line, bracket.upper, stations)
    assert without_line or not compiled


def test_a_line_whose_costs_use_up_the_multipliers_exactly_is_not_ruled_out():
    tasks = Tasks(np.array([1] * 9), [[]] * 9)
    staff = Staff(np.array([[1] * 9, [2] * 9, [6] * 9]), np.array([1, 1, 1]))
    for capacity, proof in (6, False), (5, True):
        searcher = WorkerSearcher(tasks, staff, 10**6)
        answer = result_of(searcher.decide(Goal(capacity, 2), WorkerWeights(proving=True), 500))
        assert answer.infeasible == proof


def test_a_narrow_beam_never_proves_falsely():
    misses = 0
    for seed in range(25):
        tasks, staff = staffed(4 * seed + 1, count=16, kinds=5)
        capacity = shortest_cycle(tasks, staff, 5, threads=2).upper
        searcher = WorkerSearcher(tasks, staff, 10**6)
        searcher.compiled = True
        answer = result_of(
            searcher.decide(Goal(capacity, 5), WorkerWeights(seed % 2, proving=True), 1)
        )
        assert not answer.infeasible, seed
        misses += answer.line is None
    assert misses
