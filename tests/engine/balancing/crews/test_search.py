"""The search for lines with positions, step by step against brute force."""

import random
from functools import cache

import pytest

import coevo_cp
from coevo import v1 as pb
from coevo_cp.balancing.crews import problem
from coevo_cp.balancing.crews.searcher import KERNELS
from tests.engine.problems.balance.crew_oracle import best_line
from tests.engine.problems.balance.lines import (
    CREW_FIELDS,
    LAYOUTS,
    crew_request,
    large_request,
    request,
)
from tests.engine.support import only_steps

BOUND = "first bound with positions"
BEAM = "station filling with schedules"
TIES = "station filling for fewer stations"
EVEN = "station filling for even loads"
SIDES = [{"id": "left"}, {"id": "right"}]


@pytest.fixture(autouse=True, scope="module")
def compiled():
    KERNELS.compile()


@cache
def tiny_lines():
    """Each layout alone, with each field, and with several. Each comes with its best line."""
    chosen = [(0, layout, [name]) for layout in LAYOUTS for name in CREW_FIELDS]
    for seed in range(12):
        mixed = random.Random(seed).sample(CREW_FIELDS, seed % 4)
        chosen += [(seed, layout, mixed) for layout in LAYOUTS]
    requests = [crew_request(*each) for each in chosen]
    return [(given, best_line(given.balance)) for given in requests]


def solved(given, *steps, work=20):
    options = pb.Options(workers=1, work_limit=work, time_limit_seconds=600, skip_baselines=True)
    with only_steps("balance", *steps):
        return coevo_cp.solve(pb.SolveRequest(balance=given.balance, options=options))


def figures(response):
    line = response.plan.generations[0]
    workers = sum(station.centers for station in line.stations)
    return response.objective, line.task_moves, len(line.stations), workers


def test_the_beam_proves_the_optimum_and_breaks_the_ties():
    for given, best in tiny_lines():
        response = solved(given, BEAM, TIES, EVEN)
        if best is None:
            assert response.status == pb.STATUS_INFEASIBLE, given
        else:
            assert response.status == pb.STATUS_OPTIMAL, given
            assert figures(response) == pytest.approx(best), given


def test_the_first_bound_holds_and_the_construction_mostly_has_a_plan():
    feasible = [(given, best) for given, best in tiny_lines() if best]
    responses = [solved(given, BOUND, "list scheduling") for given, _ in feasible]
    tight = 0
    for response, (given, best) in zip(responses, feasible, strict=True):
        assert response.status != pb.STATUS_INFEASIBLE, given
        assert response.bound <= best.objective * (1 + 1e-9), given
        tight += response.bound == pytest.approx(best.objective)
    assert tight > len(feasible) / 2
    assert sum(response.HasField("plan") for response in responses) > 0.75 * len(feasible)


def test_the_genetic_algorithm_finds_the_optimum():
    for given, best in tiny_lines()[::4]:
        if best:
            response = solved(given, "genetic algorithm", work=0.03)
            assert response.objective == pytest.approx(best.objective), given


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_beam_agrees_with_cp_sat_where_stations_have_many_tasks(layout):
    for seed in range(3):
        given = crew_request(seed, layout, tasks=(7, 8))
        given.balance.line.max_stations = 2
        given.balance.centers = 3 + seed % 2
        for timed in (each for task in given.balance.tasks for each in task.processes or [task]):
            timed.seconds = round(timed.seconds)
        beam, cp_sat = (solved(given, step) for step in (BEAM, "CP-SAT"))
        assert beam.status == cp_sat.status != pb.STATUS_FEASIBLE, given
        assert beam.objective == pytest.approx(cp_sat.objective), given


def two_sided(times, sides, arcs=(), **fields):
    given = request(times, arcs, **fields)
    given.balance.line.MergeFrom(pb.LineRules(positions=SIDES))
    for task, side in zip(given.balance.tasks, sides, strict=True):
        task.positions.extend({"L": ["left"], "R": ["right"], "E": []}[side])
    return given


@pytest.mark.parametrize(
    ("times", "sides", "arcs", "workers"),
    [
        pytest.param([4, 4, 4, 1], "LLLR", [], 3, id="each side on its own"),
        pytest.param([6, 6, 6], "EEE", [], 3, id="tasks above a half"),
        pytest.param([5, 6, 1, 5], "EEEE", [(1, 2), (2, 3), (2, 4)], 3, id="a path"),
    ],
)
def test_the_first_bound_passes_the_total_time(times, sides, arcs, workers):
    assert solved(two_sided(times, sides, arcs, cycle_seconds=10), BOUND).bound == workers


def test_the_first_bound_counts_only_the_cobots_that_there_are():
    positions = [{"id": "worker"}, {"id": "cobot", "automatic": True, "max_stations": 1}]
    given = request([0] * 10, centers=2, line={"positions": positions, "max_stations": 2})
    for task in given.balance.tasks:
        task.ClearField("seconds")
        task.processes.add(id="hand", seconds=10)
        task.processes.add(id="cobot", seconds=20, positions=["cobot"])
    assert solved(given, BOUND).bound == 40


def test_a_beam_that_tries_only_some_positions_proves_nothing(monkeypatch):
    given = two_sided([11, 7, 3, 3], "EEEE", centers=2)
    assert solved(given, BEAM).status == pb.STATUS_OPTIMAL
    monkeypatch.setattr(problem, "_MOST_POSITION_SETS", 1)
    response = solved(given, BEAM, work=0.03)
    assert (response.status, response.objective) == (pb.STATUS_FEASIBLE, 13)


def test_the_workers_end_about_together():
    response = solved(two_sided([2] * 6, "E" * 6, cycle_seconds=10), BEAM, TIES, EVEN)
    (station,) = response.plan.generations[0].stations
    assert max(entry.end_seconds for entry in station.schedule) == 6


def test_a_long_line_gets_a_good_plan_without_compiled_code():
    given = large_request(300, cycle_seconds=3000, line={"positions": SIDES})
    response = solved(given, BOUND, "list scheduling")
    assert response.objective <= 1.1 * response.bound


def test_a_task_keeps_its_process_where_that_costs_nothing():
    today = {"stations": [{"centers": 1, "tasks": ["T1", "T2"], "processes": {"T1": "slow"}}]}
    given = two_sided([0, 9], "EE", cycle_seconds=10, existing_line=today)
    given.balance.tasks[0].ClearField("seconds")
    given.balance.tasks[0].processes.add(id="fast", seconds=2)
    given.balance.tasks[0].processes.add(id="slow", seconds=8)
    (station,) = solved(given, "list scheduling", TIES, EVEN).plan.generations[0].stations
    assert station.processes == {"T1": "slow"}


def test_a_new_task_joins_todays_line_without_compiled_code():
    today = {"stations": [{"centers": 1, "tasks": ["T1"]}, {"centers": 1, "tasks": ["T2"]}]}
    given = two_sided([4, 4, 4], "EER", [(1, 2)], centers=3, existing_line=today, max_task_moves=0)
    response = solved(given, "list scheduling")
    assert (response.objective, response.plan.generations[0].task_moves) == (4, 0)
