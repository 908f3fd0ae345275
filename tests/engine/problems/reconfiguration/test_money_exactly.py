"""The exact methods with hours, people and the timing of money, against brute force."""

import random

import pytest

from tests.engine.plant_cases import (
    MONEY_FIELDS,
    MOST_CENTERS,
    mixed_with_money,
    plant,
    some_plan,
)
from tests.engine.plant_optimum import optimum
from tests.engine.plant_oracle import Plant
from tests.engine.support import COUNTED, assert_proves, case, faults_of, only_steps, solve

OPTIONS = COUNTED | {"skip_baselines": True}
DP = "METHOD_DYNAMIC_PROGRAMMING"


def check_exact_methods(problem, **options):
    best = optimum(problem, MOST_CENTERS, options.get("kept_plan"))
    document = {"reconfiguration": problem}
    with only_steps("reconfiguration", "CP-SAT"):
        assert_proves(solve(document, method="METHOD_CP_SAT", **OPTIONS, **options), best)
    assert_proves(solve(document, work_limit=100, **OPTIONS, **options), best)
    if not faults_of(document, method=DP, **options):
        assert_proves(solve(document, method=DP, **OPTIONS, **options), best)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("field", MONEY_FIELDS)
def test_each_field_alone(field, seed):
    check_exact_methods(plant(seed, field))


@pytest.mark.parametrize("seed", range(7))
def test_fields_mixed(seed):
    check_exact_methods(mixed_with_money(seed))


@pytest.mark.parametrize("seed", range(1, 4))
def test_a_safety_margin_is_staffed_exactly_at_any_hours(seed):
    check_exact_methods(plant(seed, "on_time", "shift_plans", "hiring") | {"layoff_cost": 9000})


@pytest.mark.parametrize("seed", range(2))
def test_a_kept_plan_keeps_its_hours(seed):
    problem = plant(seed, "shift_plans", "hiring")
    oracle = Plant(problem)
    rng = random.Random(seed)
    while True:
        first = some_plan(rng, problem)["generations"][0]
        choice = rng.choice(oracle.choices(0)[1:])
        if oracle.line_fits(0, oracle.lines_of({"generations": [first]})[0], choice):
            break
    first |= {"shift_plan": choice[0], "overtime_hours": choice[1]}
    check_exact_methods(problem, kept_plan={"generations": [first]})


@pytest.mark.parametrize("seconds", [[5, 5], [10 / 3, 20 / 3], [2**0.5, 10 - 2**0.5], [0, 0]])
def test_a_station_that_is_just_full_has_no_worker_to_spare(seconds):
    """A second worker would avoid a layoff, but the work never needs one."""
    terms = {"tasks": ["a", "b"], "volume": 360, "production_seconds": 3600, "wage_per_hour": 1}
    problem = {
        "tasks": [{"id": id_, "seconds": each} for id_, each in zip("ab", seconds, strict=True)],
        "line": {"max_centers": MOST_CENTERS, "max_stations": 1},
        "existing_line": {"stations": [{"centers": 2, "tasks": ["a", "b"]}]},
        "layoff_cost": 500,
        "generations": [terms],
    }
    check_exact_methods(problem)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("five_percent_more", 912_723.73),
        ("robot_keeps_its_value", 659_836.01),
        ("robot_too_dear", 1_827_134.38),
    ],
)
def test_the_small_cases_are_proven(name, expected):
    assert_proves(solve(case(name), work_limit=2, **OPTIONS), expected)
