"""Hours, people and the timing of money in `coevolution`, against brute force."""

import math
import random

import pytest

import coevo_cp
from tests.engine.market import brute_force, cases
from tests.engine.support import plan_of, request_of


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
    for seed in range(10):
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
