import pytest

import coevo_cp
from coevo import v1 as pb
from coevo_cp.lifecycle.evaluator import LinesEvaluator
from coevo_cp.problems.reconfiguration.steps import TABLE
from coevo_cp.search.budget import Budget
from coevo_cp.search.run import Run
from coevo_cp.search.scheduler import run_table
from tests.engine.lifecycle.cases import claimed_features, features_in, solved
from tests.engine.plant_cases import plant
from tests.engine.support import case, faults_of, request_of

DP = "METHOD_DYNAMIC_PROGRAMMING"
STEP = "shortest path over configurations"
SAMPLES = [
    (5, "exclusive", "max_moves", "kept"),
    (24, "crews", "max_moves", "shutdown", "one_station", "full"),
    (29, "max_units", "prices"),
    (30, "allowed", "tree", "full"),
    (48, "limits", "move_cost"),
    (134, "crews", "on_time", "pins", "kept"),
    (2, "tree", "efficiency", "hiring", "mid_year", "residual"),
]


@pytest.mark.parametrize("sample", SAMPLES, ids=str)
def test_alone_it_proves_the_optimum(sample):
    life, optimum = solved(*sample)
    run = Run(LinesEvaluator(life), pb.Options(), Budget(600, work=20))
    run_table(TABLE.only(STEP), run)
    assert run.cost == pytest.approx(optimum)
    assert run.bound == pytest.approx(optimum)


def test_the_samples_have_every_feature_that_it_claims():
    assert features_in(SAMPLES) == claimed_features(STEP)


def test_validate_foresees_that_a_problem_is_too_large():
    assert ("options.method", "TOO_LARGE") in faults_of(case("plan_100x6"), method=DP)
    assert not faults_of(case("plan_thesis_1"), method=DP)


@pytest.mark.parametrize(
    ("field", "name"),
    [
        ("insert", "line.insert_stations"),
        ("idle", "keep_idle_resources"),
        ("processes", "processes"),
        ("shift_plans", "shift_plans"),
    ],
)
def test_a_field_that_it_cannot_honor_is_named(field, name):
    document = {"reconfiguration": plant(0, field)}
    assert name in faults_of(document, method=DP)["options.method", "METHOD_NOT_APPLICABLE"].message


@pytest.mark.parametrize("fields", [["processes"], ["max_units"], ["insert", "allowed"]])
def test_listing_names_a_field_that_it_cannot_honor(fields):
    with pytest.raises(coevo_cp.InvalidRequest, match=fields[0]):
        coevo_cp.list_configurations(request_of({"reconfiguration": plant(0, *fields)}), 1)


@pytest.mark.parametrize(
    "field", ["limits", "allowed", "exclusive", "pins", "on_time", "efficiency"]
)
def test_listed_configurations_obey_the_station_rules(field):
    listed = 0
    for seed in range(4):
        problem = plant(seed, field)
        problem["generations"] = [problem["generations"][0] | {"budget": 1e9}]
        problem["generations"][0].pop("max_downtime_seconds", None)
        problem["line"]["pins"] = [
            pin for pin in problem["line"].get("pins", ()) if pin["generation"] < 2
        ]
        request = request_of({"reconfiguration": problem})
        for line in coevo_cp.list_configurations(request, 1, 200).configurations:
            plan = pb.Plan(generations=[line])
            assert not coevo_cp.evaluate(request, plan).violations
            listed += 1
    assert listed
