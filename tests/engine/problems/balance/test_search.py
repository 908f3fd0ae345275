import math
import os
import random
import subprocess
import sys
import threading

import pytest
from google.protobuf import json_format

import coevo_cp
from benchmarks import CASES
from coevo import v1 as pb
from coevo_cp.balancing.beam.simple import searcher as simple_beam
from coevo_cp.lifecycle.anneal import annealer
from tests.engine.problems.balance.brute_force import brute_force
from tests.engine.problems.balance.lines import (
    large_request,
    plan,
    random_request,
    request,
    skill_matrix,
)
from tests.engine.seeds import seeds
from tests.engine.support import assert_proves

JACKSON_TIMES = [6, 2, 5, 7, 1, 2, 3, 6, 5, 5, 4]
JACKSON_ARCS = [
    (1, 2), (1, 3), (1, 4), (1, 5), (2, 6), (3, 7), (4, 7), (5, 7), (6, 8), (7, 9), (8, 10),
    (9, 11), (10, 11),
]  # fmt: skip
EXACT = [pb.METHOD_AUTO, pb.METHOD_CP_SAT]


@pytest.fixture(scope="module")
def compiled():
    simple_beam.KERNELS.compile()
    annealer.KERNELS.compile()


def centers_of(response):
    return [station.centers for station in response.plan.generations[0].stations]


@pytest.mark.parametrize("method", EXACT)
def test_exact_methods_agree_with_brute_force_and_take_the_narrowest_line(method):
    outcomes = set()
    for seed in seeds(120):
        given = random_request(seed)
        given.options.MergeFrom(pb.Options(method=method, workers=1, work_limit=30))
        response = coevo_cp.solve(given)
        expected = brute_force(given.balance)
        outcomes.add(response.status)
        if expected is None:
            assert response.status == pb.STATUS_INFEASIBLE and response.conflicts, seed
        else:
            assert response.status == pb.STATUS_OPTIMAL, seed
            assert (response.objective, 0, max(centers_of(response))) == pytest.approx(expected), (
                seed
            )
    assert outcomes == {pb.STATUS_OPTIMAL, pb.STATUS_INFEASIBLE}


def test_the_genetic_algorithm_reaches_the_optimum_of_brute_force(compiled):
    for seed in seeds(40):
        given = random_request(seed)
        given.options.MergeFrom(pb.Options(method=pb.METHOD_GENETIC, workers=1, work_limit=0.15))
        response = coevo_cp.solve(given)
        expected = brute_force(given.balance)
        if expected is None:
            assert not response.HasField("plan"), seed
        else:
            assert response.objective == pytest.approx(expected[0]), seed
            assert response.bound <= expected[0] * (1 + 1e-9), seed


@pytest.mark.parametrize("method", EXACT)
@pytest.mark.parametrize(
    ("cycle", "stations"), [(7, 8), (9, 6), (10, 5), (13, 4), (14, 4), (21, 3)]
)
def test_jacksons_published_optima(method, cycle, stations):
    response = coevo_cp.solve(
        request(JACKSON_TIMES, JACKSON_ARCS, {"method": method}, cycle_seconds=cycle)
    )
    assert (response.status, response.objective) == (pb.STATUS_OPTIMAL, stations)


@pytest.mark.parametrize("method", EXACT)
def test_the_mixed_case_is_proven_at_nine(method):
    text = (CASES / "balance_mixed.json").read_text()
    given = json_format.Parse(text, pb.SolveRequest())
    given.options.method = method
    response = coevo_cp.solve(given)
    assert (response.status, response.objective) == (pb.STATUS_OPTIMAL, 9)
    assert any("Model deluxe overloads" in warning for warning in response.warnings)


@pytest.mark.parametrize("method", EXACT)
@pytest.mark.parametrize(("excess", "centers"), [(0, 2), (0.99e-9, 2), (1.01e-9, 3), (1e-6, 3)])
def test_the_tolerance_decides_to_the_last_digits(method, excess, centers):
    times = [0.1 * 2**0.5, 1 - 0.1 * 2**0.5 + excess, 0.3, 0.3, 0.3]
    chain = [(1, 2), (2, 3), (3, 4), (4, 5)]
    response = coevo_cp.solve(
        request(times, chain, {"method": method, "work_limit": 1}, cycle_seconds=1)
    )
    assert response.bound <= response.objective == centers


def test_a_line_that_fits_only_by_rounding_is_neither_returned_nor_taken_for_a_proof(compiled):
    given = request(
        [0.5, 0.5 + 1.00005e-9, 0.3, 0.6],
        [(1, 2), (2, 3), (3, 4)],
        {"work_limit": 0.3},
        cycle_seconds=1,
    )
    response = coevo_cp.solve(given)
    assert not coevo_cp.evaluate(given, response.plan).violations
    assert response.bound <= response.objective == 3


@pytest.mark.parametrize("given", [{"centers": 3}, {"cycle_seconds": 5}])
def test_tasks_without_time_still_obey_the_rules(given):
    response = coevo_cp.solve(request([0, 0], line={"apart": [{"tasks": ["T1", "T2"]}]}, **given))
    assert (response.status, centers_of(response)) == (pb.STATUS_OPTIMAL, [1, 1])


def test_ties_go_to_narrow_stations_and_then_to_even_loads():
    response = coevo_cp.solve(
        request([5, 4, 2, 1], cycle_seconds=10, line={"max_parallel_centers": 9})
    )
    assert [station.load_seconds for station in response.plan.generations[0].stations] == [6, 6]


def test_a_long_line_is_made_serial_where_that_costs_no_center(compiled):
    triples = [time for low in range(20, 32) for time in (low, low + 3, 97 - 2 * low)]
    response = coevo_cp.solve(
        request(triples, cycle_seconds=100, line={"max_parallel_centers": 99})
    )
    assert centers_of(response) == [1] * 12


def test_a_start_plan_is_kept_when_there_is_no_time_to_beat_it():
    start = plan((1, [1, 3, 4]), (1, [2, 5, 6]))
    options = {"start_plan": start, "time_limit_seconds": 1e-6}
    response = coevo_cp.solve(request([4, 4, 3, 3, 3, 3], options=options, cycle_seconds=10))
    assert (response.objective, response.found_by) == (2, "the start plan")


@pytest.mark.parametrize("given", [{"centers": 70}, {"cycle_seconds": 1000}])
@pytest.mark.parametrize("widest", [1, 2])
def test_a_work_limit_repeats_exactly(compiled, given, widest):
    options = {"work_limit": 0.4, "workers": 2, "seed": 5}
    large = large_request(200, options=options, line={"max_parallel_centers": widest}, **given)
    first = coevo_cp.solve(large)
    second = coevo_cp.solve(large)
    assert (first.plan, first.bound) == (second.plan, second.bound)
    assert first.found_by != "construction"


def test_a_stop_returns_the_best_plan_so_far(compiled):
    stop = threading.Event()

    def stop_once_improved(event):
        if event.improved.found_by == "station filling":
            stop.set()

    large = large_request(1000, centers=300)
    for task in large.balance.tasks:
        task.seconds **= 0.9  # without a common unit, no proof can overtake the stop
    response = coevo_cp.solve(large, on_event=stop_once_improved, stop=stop)
    assert (response.status, response.stop_reason) == (pb.STATUS_FEASIBLE, pb.STOP_REASON_CANCELLED)
    assert response.method == pb.METHOD_STATION_FILLING


def solve_with_an_empty_cache(given, folder):
    program = (
        "import sys, coevo_cp; from coevo import v1 as pb\n"
        "response = coevo_cp.solve(pb.SolveRequest.FromString(sys.stdin.buffer.read()))\n"
        "sys.stdout.buffer.write(response.SerializeToString())"
    )
    ended = subprocess.run(
        [sys.executable, "-c", program],
        input=given.SerializeToString(),
        env=os.environ | {"COEVO_CACHE_DIR": str(folder)},
        capture_output=True,
        check=True,
    )
    return pb.SolveResponse.FromString(ended.stdout)


def test_a_small_case_needs_no_compiler(tmp_path):
    response = solve_with_an_empty_cache(
        request(JACKSON_TIMES, JACKSON_ARCS, {"work_limit": 9}, centers=5), tmp_path
    )
    assert (response.status, response.objective) == (pb.STATUS_OPTIMAL, 10)
    assert not list(tmp_path.iterdir())


def test_a_first_large_run_says_that_it_compiles_and_has_a_plan(tmp_path):
    large = large_request(500, options={"time_limit_seconds": 1.5}, cycle_seconds=1000)
    response = solve_with_an_empty_cache(large, tmp_path)
    assert (response.status, response.stop_reason) == (
        pb.STATUS_FEASIBLE,
        pb.STOP_REASON_TIME_LIMIT,
    )
    assert any("preparing the search" in warning for warning in response.warnings)


def test_cp_sat_gives_way_where_its_model_could_not_be_built_in_time(compiled):
    options = {"method": pb.METHOD_CP_SAT, "work_limit": 0.3}
    response = coevo_cp.solve(large_request(200, options=options, cycle_seconds=1000))
    assert (response.method, response.HasField("plan")) == (pb.METHOD_GENETIC, True)
    assert "too short to build a CP-SAT model" in response.warnings[0]


@pytest.mark.parametrize("method", EXACT)
@pytest.mark.parametrize("given", [{"centers": 3}, {"cycle_seconds": 4}])
@pytest.mark.parametrize("widest", [1, 2])
def test_times_of_zero_or_one_unit_agree_with_brute_force(method, given, widest):
    """Such a line has the cycle time 0 or the shortest one above it."""
    for seed in range(8):
        rng = random.Random(seed)
        times = [[rng.choice([0, 10]) for _ in range(3)] for _ in range(3)]
        times = [[10, 0, 10], [0, 0, 0], [10, 0, 10], [0, 0, 0]] if seed == 0 else times
        options = {"method": method, "workers": 1, "work_limit": 5}
        matrix = skill_matrix(times, [(2, 3)], options=options, **given)
        matrix.balance.line.max_parallel_centers = widest
        if seed % 2:
            matrix.balance.line.apart.add(tasks=["T1", "T2"])
        response = coevo_cp.solve(matrix)
        best = brute_force(matrix.balance)
        assert_proves(response, best.objective if best else math.inf)
