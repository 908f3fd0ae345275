import pytest

import coevo_cp
from coevo import v1 as pb
from tests.engine.support import COUNTED, case, faults_of, plan_of, request_of, solve


def thesis():
    document = case("plan_thesis_1")
    return document, document["reconfiguration"]


def test_all_faults_come_at_once_with_place_and_value():
    document, problem = thesis()
    problem["tasks"][0]["after"] = ["T3"]
    problem["tasks"][1]["seconds"] = "NaN"
    del problem["tasks"][2]["seconds"]
    problem["tasks"][3]["resources"] = ["r4"]
    problem["resources"][4]["id"] = "R1"
    problem["center"]["salvage_value"] = 20_000
    problem["discount_rate"] = 10
    problem["generations"][0]["volume"] = -5
    problem["generations"][1]["volume"] = 1e12
    problem["generations"][1]["tasks"] = ["T1"]
    faults = faults_of(document, time_limit_seconds=0)
    assert {(field.removeprefix("reconfiguration."), code) for field, code in faults} == {
        ("options.time_limit_seconds", "NOT_POSITIVE"),
        ("tasks[0].after", "PRECEDENCE_CYCLE"),
        ("tasks[1].seconds", "NOT_FINITE"),
        ("tasks[2].seconds", "MISSING"),
        ("tasks[3].resources[0]", "UNKNOWN_ID"),
        ("tasks[4].resources[0]", "UNKNOWN_ID"),
        ("resources[4].id", "DUPLICATE_ID"),
        ("center.salvage_value", "SALVAGE_ABOVE_PURCHASE"),
        ("discount_rate", "TOO_LARGE"),
        ("generations[0].volume", "NOT_POSITIVE"),
        ("generations[1].volume", "TOO_LARGE"),
    }
    assert (
        "T1 -> T2 -> T3 -> T1"
        in faults["reconfiguration.tasks[0].after", "PRECEDENCE_CYCLE"].message
    )
    assert (
        "did you mean 'R4'" in faults["reconfiguration.tasks[3].resources[0]", "UNKNOWN_ID"].message
    )
    assert faults["reconfiguration.generations[0].volume", "NOT_POSITIVE"].value == "-5"


def test_a_task_that_is_too_long_is_named():
    document, problem = thesis()
    problem["line"]["max_parallel_centers"] = 1
    problem["generations"][2]["task_seconds"] = {"T4": 15}
    response = solve(document)
    assert response.status == pb.STATUS_INFEASIBLE
    assert response.conflicts[0].message.startswith(
        "T4 needs 2 parallel centers in generation 3; the limit is 1"
    )


def test_a_hidden_conflict_is_narrowed_to_its_rules():
    document, problem = thesis()
    problem["line"] |= {"apart": [{"tasks": ["T1", "T2"]}], "fixed": [{"task": "T1", "station": 1}]}
    problem["generations"][1]["budget"] = 1e6
    problem["generations"][2]["max_downtime_seconds"] = 100
    response = solve(document, work_limit=200, **COUNTED)
    assert response.status == pb.STATUS_INFEASIBLE
    assert [(c.code, c.generation) for c in response.conflicts] == [("MAX_DOWNTIME", 3)]


def test_the_evaluator_lists_every_broken_rule():
    document, problem = thesis()
    problem["line"] |= {
        "max_stations": 2,
        "max_parallel_centers": 2,
        "together": [{"tasks": ["T1", "T2"]}],
        "apart": [{"tasks": ["T2", "T4"]}],
        "fixed": [{"task": "T1", "station": 1}],
    }
    problem["generations"] = [
        problem["generations"][2]
        | {"tasks": ["T1", "T2", "T3", "T4"], "budget": 1, "max_downtime_seconds": 1}
    ]
    stations = [
        {"centers": 1, "tasks": ["T2", "T4"]},
        {"centers": 3, "tasks": ["T1", "T1", "T5"]},
        {},
    ]
    result = coevo_cp.evaluate(
        request_of(document), plan_of({"generations": [{"stations": stations}]})
    )
    assert {violation.code for violation in result.violations} == {
        "TASK_MISSING",
        "TASK_REPEATED",
        "TASK_NOT_IN_GENERATION",
        "PRECEDENCE",
        "STATION_OVERLOADED",
        "NO_CENTER",
        "MAX_PARALLEL_CENTERS",
        "MAX_CENTERS",
        "MAX_STATIONS",
        "TOGETHER",
        "APART",
        "FIXED",
        "BUDGET",
        "MAX_DOWNTIME",
    }


@pytest.mark.parametrize(("seconds", "centers"), [(3 + 5e-9, 1), (3 + 2e-8, 2)])
@pytest.mark.parametrize("method", ["METHOD_CP_SAT", "METHOD_DYNAMIC_PROGRAMMING"])
def test_rounding_neither_overloads_nor_wastes_a_center(seconds, centers, method):
    tasks = [{"id": "a", "seconds": 7}, {"id": "b", "seconds": seconds}]
    generation = {
        "tasks": ["a", "b"],
        "volume": 360,
        "production_seconds": 3600,
        "wage_per_hour": 1,
    }
    response = solve(
        {"reconfiguration": {"tasks": tasks, "generations": [generation]}}, method=method
    )
    assert (response.status, response.objective) == (pb.STATUS_OPTIMAL, pytest.approx(centers))
