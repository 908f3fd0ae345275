"""Hours, people and the timing of money in `coevolution`, against brute force."""

import math
import random

import pytest

import coevo_cp
from tests.engine.market import brute_force, cases
from tests.engine.market.support import QUICK
from tests.engine.support import assert_proves, only_steps, plan_of, request_of, solve


def some_plan(rng, problem):
    """Any families and hours, with both modules at one station."""
    plant = brute_force.plant_for(problem, problem["generations"], [], [])
    generations = []
    for g, market in enumerate(problem["generations"]):
        offered = rng.choice(list(brute_force.families(problem["family"], market, 1)))
        shift_plan, overtime = rng.choice(plant.choices(g))
        generations.append(
            {
                "variants": [{"instances": [i["id"] for i in variant]} for variant in offered],
                "stations": [{"id": "1", "centers": rng.choice([1, 2, 2]), "tasks": ["m0", "m1"]}],
                "shift_plan": shift_plan,
                "overtime_hours": overtime,
            }
        )
    return {"generations": generations}


@pytest.mark.parametrize("field", [*cases.MONEY_FIELDS, "mixed"])
def test_the_evaluator_agrees_with_brute_force_and_the_cash_flow_with_both(field):
    valid = 0
    for seed in range(6):
        rng = random.Random(seed)
        problem = (
            cases.coevolution_with_money(seed)
            if field == "mixed"
            else cases.coevolution(seed, field)
        )
        request = request_of({"coevolution": problem})
        for _ in range(4):
            plan = some_plan(rng, problem)
            expected = brute_force.coevolution(problem, cases.MOST_CENTERS, plan)
            response = coevo_cp.evaluate(request, plan_of(plan))
            assert bool(response.violations) == math.isinf(expected)
            if not response.violations:
                valid += 1
                assert response.objective == pytest.approx(expected)
            present = sum(year.present_value for year in response.cash_flow)
            assert present == pytest.approx(response.expected_total)
    assert valid


def check_exact_methods(problem, **options):
    best = brute_force.coevolution(problem, cases.MOST_CENTERS, options.get("kept_plan"))
    document = {"coevolution": problem}
    with only_steps("coevolution", "CP-SAT"):
        assert_proves(solve(document, method="METHOD_CP_SAT", **QUICK, **options), best)
    assert_proves(solve(document, work_limit=100, **QUICK, **options), best)


@pytest.mark.parametrize("field", cases.MONEY_FIELDS)
def test_each_field_alone(field):
    check_exact_methods(cases.coevolution(0, field))


@pytest.mark.parametrize("seed", range(1, 5))
def test_fields_mixed(seed):
    problem = cases.coevolution_with_money(seed)
    for market in problem["generations"]:
        # CP-SAT has no model of logit choice.
        market["survey"].pop("choice", None)
    check_exact_methods(problem)


@pytest.mark.parametrize("weight", [1, 2**0.5])
def test_no_worker_is_kept_without_work_to_avoid_a_layoff(weight):
    """Today has two workers, and no family sells enough for the second."""
    problem = cases.coevolution(0, "shift_plans") | {"layoff_cost": 5000}
    problem["staff_idle_centers"] = False
    problem["existing_line"]["headcount"] = 2
    problem["shift_plans"] = [plan | {"shifts": 1} for plan in problem["shift_plans"]]
    for market in problem["generations"]:
        market["market_size"] = 500
        market["survey"]["respondents"][0]["weight"] = weight
    check_exact_methods(problem)


def test_a_kept_plan_keeps_its_hours():
    problem = cases.coevolution(0, "shift_plans", "hiring")
    problem["line"] = {"max_centers": cases.MOST_CENTERS}
    for market in problem["generations"]:
        market["market_size"] = 2000
    rng = random.Random(0)
    firsts = ({"generations": some_plan(rng, problem)["generations"][:1]} for _ in range(50))
    kept_plan = next(
        plan
        for plan in firsts
        if plan["generations"][0]["overtime_hours"]
        and math.isfinite(brute_force.coevolution(problem, cases.MOST_CENTERS, plan))
    )
    check_exact_methods(problem, kept_plan=kept_plan)
