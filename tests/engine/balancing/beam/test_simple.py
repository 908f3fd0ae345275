import itertools

import numpy as np
import pytest

from coevo_cp.balancing.beam import arrays
from coevo_cp.balancing.beam.parameters import BeamParameters
from coevo_cp.balancing.beam.search import StationFilling
from coevo_cp.balancing.beam.searcher import MINIMIZE, Goal
from coevo_cp.balancing.beam.simple.bounds import instance_of, is_ruled_out, packing_bounds
from coevo_cp.balancing.beam.simple.lp_bound import knapsack, lp_bound
from coevo_cp.balancing.beam.simple.priorities import Order, PriorityWeights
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

NO_LIMIT = 2**50


def fewest_by_brute_force(tasks, capacity):
    """Every set of tasks as every station's load. None if there is no line."""
    loads = loads_of(tasks, tasks.times.tolist(), capacity)
    reached = {frozenset()}
    for station in range(tasks.enough_stations):
        reached = {done | x for done in reached for x in next_loads(tasks, loads, done, station)}
        if frozenset(range(tasks.count)) in reached:
            return station + 1
    return None


def solved(tasks, goal, compiled=True, work=20, **options):
    filling = StationFilling(tasks, goal, NO_LIMIT, **options)
    filling.run(Budget(600, work), compiled, lambda bracket: None)
    return filling.bracket


@pytest.mark.parametrize("compiled", [False, True])
@pytest.mark.parametrize("rules", [False, True])
@pytest.mark.parametrize("scale", [1, 2**32])
def test_fewest_stations_agree_with_brute_force(compiled, rules, scale):
    for seed in range(60):
        tasks, capacity = random_tasks(seed + 100 * compiled, scale=scale, rules=rules)
        bracket = solved(tasks, Goal(capacity, MINIMIZE), compiled)
        fewest = fewest_by_brute_force(tasks, capacity)
        assert bracket.gap <= 0, seed
        if fewest is None:
            assert bracket.line is None, seed
        else:
            assert bracket.lower == bracket.line.station.max() + 1 == fewest, seed
            assert_valid(tasks, bracket.line.station, capacity)


@pytest.mark.parametrize("rules", [False, True])
@pytest.mark.parametrize("scale", [1, 2**32])
def test_no_shorter_cycle_than_the_proven_one_exists(rules, scale):
    for seed in range(50):
        tasks, _ = random_tasks(seed, scale=scale, rules=rules)
        stations = 2 + seed % 4
        bracket = solved(tasks, Goal(MINIMIZE, stations), threads=2)
        assert bracket.gap <= 0, seed
        if bracket.line is not None:
            assert_valid(tasks, bracket.line.station, bracket.upper)
            assert bracket.line.station.max() < stations
        assert (fewest_by_brute_force(tasks, bracket.upper - 1) or 99) > stations, seed


@pytest.mark.parametrize("direction", [arrays.FRONT, arrays.BACK, arrays.BOTH])
@pytest.mark.parametrize("rules", [False, True])
def test_a_wide_beam_from_any_end_decides_without_the_root_bound(direction, rules):
    for seed in range(80):
        tasks, capacity = random_tasks(seed, count=8, rules=rules)
        fewest = fewest_by_brute_force(tasks, capacity) or 7
        searcher = SimpleSearcher(tasks, 10**6)
        searcher.compiled = True
        exists = fewest_by_brute_force(tasks, capacity) is not None
        for stations in range(max(1, fewest - 1), fewest + 2):
            instance = instance_of(tasks, capacity, stations)
            answer = result_of(
                searcher.search(instance, PriorityWeights(direction, list(Order)[seed % 3]), 500)
            )
            assert answer.infeasible == (stations < fewest or not exists), seed
            if not answer.infeasible:
                assert_valid(tasks, answer.line.station, capacity)
                assert not is_ruled_out(instance), seed


@pytest.mark.parametrize(
    ("memory", "width", "steps"), [(1, 10**4, 10**5), (10**7, 1, 10**5), (10**7, 2, 1)]
)
def test_a_beam_that_is_short_of_memory_width_or_steps_never_proves_falsely(
    memory, width, steps, monkeypatch
):
    misses = 0
    for seed in range(60):
        tasks, _ = random_tasks(seed, count=30)
        capacity = solved(tasks, Goal(MINIMIZE, 7)).upper
        searcher = SimpleSearcher(tasks, memory)
        searcher.compiled = True
        instance = instance_of(tasks, capacity, 7)
        with monkeypatch.context() as patch:
            patch.setattr(
                "coevo_cp.balancing.beam.searcher.PARAMETERS", BeamParameters(work_a_node=steps)
            )
            answer = result_of(
                searcher.search(
                    instance, PriorityWeights(seed % 3, masked_size=seed % 2 * 0.3), width
                )
            )
        assert not answer.infeasible, seed
        misses += answer.line is None
    assert misses


def test_a_beam_that_masks_small_tasks_never_proves_falsely():
    for seed in range(150):
        tasks, _ = random_tasks(seed, count=12)
        searcher = SimpleSearcher(tasks, 10**6)
        searcher.compiled = True
        goal = Goal(solved(tasks, Goal(MINIMIZE, 4)).upper, 4)
        assert not result_of(
            searcher.decide(goal, PriorityWeights(seed % 3, masked_size=0.6), 1000)
        ).infeasible, seed


def test_no_station_outweighs_a_bound():
    for seed in range(60):
        tasks, capacity = random_tasks(seed, count=9, scale=1 + seed % 2 * 2**32)
        tasks = Tasks(tasks.times, [[] for _ in tasks.times])
        loads = np.array(list(itertools.product([0, 1], repeat=9)))
        loads = loads[loads @ tasks.times <= capacity]
        prices = result_of(lp_bound(tasks, capacity, knapsack)) if seed < 12 else None
        for weights, limit in filter(None, [*packing_bounds(tasks.times, capacity), prices]):
            assert (loads @ weights).max() <= limit, seed


def test_the_lp_sees_what_the_total_time_does_not():
    # A station holds 6 + 3 or three times 3, so there are 4 + 2 stations where time says 5.
    tasks = Tasks(np.array([6] * 4 + [3] * 8), [[] for _ in range(12)])
    weights, limit = result_of(lp_bound(tasks, 11, knapsack))
    assert weights.sum() / limit == pytest.approx(16 / 3, rel=1e-4)


def test_counted_work_repeats_exactly_on_two_threads():
    rng = np.random.default_rng(1)
    tasks = Tasks(
        rng.integers(250, 750, 300), [[t - 5] if t > 4 and t % 3 else [] for t in range(300)]
    )
    first, second = (solved(tasks, Goal(MINIMIZE, 140), work=0.3, threads=2, seed=3) for _ in "12")
    assert first.lower == second.lower < first.upper
    assert (first.line.station == second.line.station).all()


def test_ten_thousand_tasks_get_a_line_near_the_bound():
    times = np.random.default_rng(0).integers(20, 150, 10_000)
    capacity = 600
    tasks = Tasks(times, [[task - 40] if task >= 40 else [] for task in range(10_000)])
    bracket = solved(tasks, Goal(capacity, MINIMIZE), work=1)
    assert_valid(tasks, bracket.line.station, capacity)
    assert bracket.lower <= bracket.upper <= 1.02 * bracket.lower
