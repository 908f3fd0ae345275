"""What a user is told where there is no plan, or where a field would give a better one."""

import pytest

from coevo import v1 as pb
from tests.engine.support import COUNTED, case, solve


def running(insert=True, **limits):
    problem = case("running_insert")["reconfiguration"]
    problem["line"]["insert_stations"] = insert
    del problem["generations"][0]["max_downtime_seconds"]
    problem["generations"][0] |= limits
    return solve({"reconfiguration": problem}, skip_baselines=True, **COUNTED)


def hints(response):
    return [warning for warning in response.warnings if "line.insert_stations" in warning]


def test_a_plan_that_shifts_stations_points_at_inserting_one():
    assert "shifts the work of stations" in hints(running(insert=False))[0]
    assert not hints(running())


def test_no_plan_points_at_inserting_a_station():
    response = running(insert=False, max_downtime_seconds=48 * 3600)
    assert response.status == pb.STATUS_INFEASIBLE
    assert hints(response)


def two_tasks(**changes):
    """They share a station today and must part, which takes a new center."""
    generation = {"tasks": ["a", "b"], "volume": 10, "production_seconds": 100, "wage_per_hour": 0}
    return {
        "tasks": [
            {"id": "a", "seconds": 5},
            {"id": "b", "seconds": 5, "after": ["a"]},
        ],
        "center": {"purchase_cost": 250, "install_seconds": 70},
        "resources": [{"id": "r"}, {"id": "s"}],
        "existing_line": {"stations": [{"centers": 1, "tasks": ["a", "b"]}]},
        "line": {"apart": [{"tasks": ["a", "b"]}]},
        "generations": [generation | changes],
    }


@pytest.mark.parametrize("method", ["METHOD_CP_SAT", "METHOD_GENETIC"])
@pytest.mark.parametrize(
    ("limit", "least"),
    [
        (
            {"max_downtime_seconds": 20},
            "70 s of downtime in generation 1 in place of 20.",
        ),
        (
            {"budget": 99.5, "max_task_moves": 2},
            "a budget of 250 in generation 1 in place of 99.5.",
        ),
        (
            {"max_task_moves": 0, "budget": 900},
            "a limit of 1 on task moves in generation 1 in place of 0.",
        ),
    ],
)
def test_the_least_limit_with_a_plan_is_named(limit, least, method):
    document = {"reconfiguration": two_tasks(**limit)}
    response = solve(
        document, method=method, work_limit=0.1 if method == "METHOD_GENETIC" else 5, **COUNTED
    )
    assert not response.HasField("plan")
    assert any(warning.endswith(f"gave a plan: {least}") for warning in response.warnings)


def alone(tasks=({}, {}), resources=({}, {}), **line):
    """Two tasks that fit one center together, on a line of one station."""
    problem = two_tasks()
    del problem["existing_line"]
    problem["tasks"] = [t | own for t, own in zip(problem["tasks"], tasks, strict=True)]
    problem["resources"] = [r | own for r, own in zip(problem["resources"], resources, strict=True)]
    return problem | {"line": {"max_centers": 1, "together": [{"tasks": ["a", "b"]}]} | line}


@pytest.mark.parametrize(
    ("problem", "codes"),
    [
        (alone(limits=[{"id": "space", "max": 3, "tasks": {"a": 2, "b": 2}}]), {"STATION_LIMIT"}),
        (alone(allowed=[{"task": "a", "stations": [2, 3]}]), {"ALLOWED"}),
        (alone(pins=[{"tasks": ["a"], "station": 1, "whole_station": True}]), {"PIN"}),
        (
            alone(
                [{"resources": ["r"]}, {"resources": ["s"]}], exclusive=[{"resources": ["r", "s"]}]
            ),
            {"EXCLUSIVE"},
        ),
        (alone([{"resources": ["r"]}, {}], [{"max_units": 0}, {}]), {"MAX_UNITS"}),
        (alone([{"stddev_seconds": 1}, {}], on_time_probability=0.9), {"ON_TIME_PROBABILITY"}),
    ],
)
def test_a_conflict_names_the_rule_that_causes_it(problem, codes):
    response = solve({"reconfiguration": problem}, **COUNTED)
    assert response.status == pb.STATUS_INFEASIBLE
    assert {conflict.code for conflict in response.conflicts} >= codes, response.conflicts
    assert len(response.conflicts) <= 2
