"""Processes, station rules and today's line, on cases that can be checked by hand."""

import pytest

import coevo_cp
from coevo import v1 as pb
from coevo_cp.problems.balance import PROBLEM
from tests.engine.problems.balance.lines import large_request, plan, request, skill_matrix

Z_95 = 1.6448536269514722
AUTO_AND_CP_SAT = pytest.mark.parametrize("method", [pb.METHOD_AUTO, pb.METHOD_CP_SAT])


def today(*stations):
    return {"stations": [{"centers": 1, "tasks": [f"T{t}" for t in tasks]} for tasks in stations]}


def with_robot(given, task, seconds, **process):
    chosen = given.balance.tasks[task - 1]
    chosen.processes.add(id="hand", seconds=chosen.seconds)
    chosen.processes.add(id="robot", seconds=seconds, **process)
    chosen.ClearField("seconds")
    return given


def solved(given, method=pb.METHOD_AUTO):
    given.options.MergeFrom(pb.Options(method=method, work_limit=10, time_limit_seconds=600))
    return coevo_cp.solve(given)


def faults(given):
    return {(fault.field, fault.code) for fault in coevo_cp.validate(given).faults}


def test_the_work_list_has_centers_moves_new_tasks_and_switches():
    given = request([4, 5, 6, 1], centers=3, existing_line=today([1, 2], [3]), max_task_moves=0)
    better = plan((1, [1, 4]), (1, [3]), (1, [2]))
    better.generations[0].stations[1].processes["T3"] = "robot"
    result = coevo_cp.evaluate(with_robot(given, 3, 2, automatic=True), better)
    line = result.plan.generations[0]
    assert [(c.action, c.id, c.from_station, c.to_station) for c in line.changes] == [
        (pb.ACTION_INSTALL, "", 0, 3),
        (pb.ACTION_MOVE, "T2", 1, 3),
        (pb.ACTION_SWITCH, "T3", 0, 2),
        (pb.ACTION_INSTALL, "T4", 0, 1),
    ]
    assert [station.staffed_centers for station in line.stations] == [1, 0, 1]
    assert (result.objective, line.task_moves) == (5, 1)
    assert [(v.code, v.tasks) for v in result.violations] == [("MAX_TASK_MOVES", ["T2"])]


def test_the_shortest_cycle_holds_the_safety_and_the_heaviest_model():
    given = request([10, 10], centers=2, line={"on_time_probability": 0.95})
    given.balance.tasks[0].stddev_seconds = 2
    two = plan((1, [1]), (1, [2]))
    assert coevo_cp.evaluate(given, two).objective == pytest.approx(10 + 2 * Z_95)
    given.balance.line.max_model_overload = 0.25
    given.balance.models.add(id="plain", share=9, task_seconds={"T2": 5})
    given.balance.models.add(id="rich", share=1, task_seconds={"T2": 20})
    result = coevo_cp.evaluate(given, two)
    assert (result.objective, list(result.violations), list(result.warnings)) == (16, [], [])


def test_todays_line_is_a_baseline_or_else_its_fault_is_named():
    given = request([4, 5, 6], centers=2, existing_line=today([1], [2, 3]))
    response = solved(given)
    assert (response.objective, response.plan.generations[0].task_moves) == (9, 1)
    assert [(b.name, b.objective, b.gain) for b in response.baselines] == [("existing_line", 11, 2)]
    given.balance.cycle_seconds = 10
    response = solved(given)
    assert not response.baselines
    assert "Today's line cannot stay as it is: station 2 is overloaded" in response.warnings[0]


def test_too_few_moves_are_named_as_the_conflict():
    given = request([6, 6], cycle_seconds=10, existing_line=today([1, 2]), max_task_moves=0)
    response = solved(given)
    assert response.status == pb.STATUS_INFEASIBLE
    assert "MAX_TASK_MOVES" in [conflict.code for conflict in response.conflicts]


@AUTO_AND_CP_SAT
def test_empty_stations_stay_where_closing_them_would_move_a_task(method):
    given = request(
        [6, 6], cycle_seconds=10, existing_line=today([1], [], [], [2]), max_task_moves=0
    )
    given.balance.tasks.add(id="new", seconds=6, after=["T2"])
    response = solved(given, method)
    assert (response.status, response.objective) == (pb.STATUS_OPTIMAL, 5)


def test_a_task_keeps_its_process_where_a_faster_one_gains_nothing():
    given = request([9, 3], centers=2, existing_line=today([1], [2]))
    given.balance.tasks.add(id="new", seconds=1)
    line = solved(with_robot(given, 2, 1)).plan.generations[0]
    assert [(change.action, change.id) for change in line.changes] == [(pb.ACTION_INSTALL, "new")]


@AUTO_AND_CP_SAT
def test_a_station_may_need_more_centers_than_the_fastest_work_does(method):
    given = request(
        [35],
        cycle_seconds=10,
        line={"max_parallel_centers": 9},
        resources=[{"id": "R", "max_units": 0}],
    )
    response = solved(with_robot(given, 1, 1, resources=["R"]), method)
    assert (response.status, response.objective) == (pb.STATUS_OPTIMAL, 4)


@AUTO_AND_CP_SAT
def test_a_center_is_not_added_where_its_resource_has_no_unit_left(method):
    given = request(
        [12, 9],
        centers=5,
        line={"max_parallel_centers": 4},
        resources=[{"id": "R", "max_units": 2}],
    )
    given.balance.tasks[0].resources.append("R")
    response = solved(given, method)
    assert (response.status, response.objective) == (pb.STATUS_OPTIMAL, 6)


def test_a_load_that_fits_only_by_the_rounding_of_its_safety_is_ruled_out():
    cycle = 8 + 5 * Z_95 - 1e-7
    given = request([4, 4, 9], cycle_seconds=cycle, line={"on_time_probability": 0.95})
    for task, deviation in zip(given.balance.tasks, (3, 4, 4), strict=True):
        task.stddev_seconds = deviation
    response = solved(given, pb.METHOD_CP_SAT)
    assert (response.status, response.objective) == (pb.STATUS_OPTIMAL, 3)


def test_first_processes_are_a_baseline_but_not_for_a_skill_matrix():
    response = solved(with_robot(request([4, 10], centers=2), 2, 3))
    assert [(b.name, b.objective, b.gain) for b in response.baselines] == [
        ("first_processes", 10, 6)
    ]
    response = solved(skill_matrix([[4, 2], [3, 9]], centers=2))
    stations = {s.resources[0]: list(s.tasks) for s in response.plan.generations[0].stations}
    assert (stations, list(response.baselines)) == ({"W1": ["T2"], "W2": ["T1"]}, [])


def test_what_has_no_meaning_here_is_refused_or_named():
    given = with_robot(request([4, 5], centers=2, max_task_moves=1), 1, 2, unit_cost=3)
    given.balance.tasks[1].move_cost = 50
    assert faults(given) == {
        (f"balance.{field}", "NOT_APPLICABLE")
        for field in (
            "max_task_moves",
            "tasks[0].processes[1].unit_cost",
            "tasks[1].move_cost",
        )
    }
    priced = request([4], centers=1, resources=[{"id": "R", "purchase_cost": 9}])
    assert "does not use resources[].purchase_cost" in coevo_cp.validate(priced).warnings[0]


def test_resources_must_be_listed_only_where_there_is_a_list():
    given = request([4], centers=1, existing_line=today([1]))
    given.balance.tasks[0].resources.append("drill")
    assert not faults(given)
    given.balance.resources.add(id="dril", max_units=1)
    given.balance.existing_line.stations[0].tasks.append("T9")
    assert faults(given) == {
        ("balance.tasks[0].resources[0]", "UNKNOWN_ID"),
        ("balance.existing_line.stations[0].tasks[1]", "UNKNOWN_ID"),
    }


def test_a_search_waits_only_for_the_compiled_code_that_it_uses():
    def needed(given, method=pb.METHOD_AUTO):
        wanted = PROBLEM(given.balance).kernels_needed(pb.Options(method=method))
        return [PROBLEM.kernels().index(kernels) for kernels in wanted]

    simple, workers, annealer = range(3)
    assert needed(request([1, 2, 3], centers=2, line={"max_parallel_centers": 2})) == []
    assert needed(large_request(99, centers=9)) == [simple]
    assert needed(large_request(99, centers=9), pb.METHOD_CP_SAT) == []
    assert needed(large_request(99, centers=9), pb.METHOD_GENETIC) == [annealer]
    assert needed(large_request(99, centers=9, existing_line=today([1]), max_task_moves=1)) == [
        simple
    ]
    assert needed(skill_matrix([[1, 2]] * 30, centers=2)) == [workers]
