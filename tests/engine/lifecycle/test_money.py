"""Hours, people and the timing of money in the evaluator, against the oracle and by hand."""

import math
import random

import pytest

import coevo_cp
from tests.engine.plant_cases import MONEY_FIELDS, mixed_with_money, plant, some_plan
from tests.engine.plant_oracle import Plant
from tests.engine.support import as_dict, faults_of, plan_of, request_of

TWO_SHIFTS = {"id": "two", "shifts": 2, "hours_per_shift": 8, "days_per_year": 250}


def one_station(**fields):
    generation = {"tasks": ["a"], "volume": 100_000, "wage_per_hour": 30}
    return {
        "tasks": [{"id": "a", "seconds": 60}],
        "center": {"purchase_cost": 10_000},
        "shift_plans": [TWO_SHIFTS | {"break_hours": 0.5, "max_overtime_hours": 1}],
        "generations": [generation | fields.pop("generation", {})],
    } | fields


def evaluated(problem, **hours):
    generation = {"stations": [{"centers": 1, "tasks": ["a"]}]} | hours
    plan = plan_of({"generations": [generation] * len(problem["generations"])})
    return coevo_cp.evaluate(request_of({"reconfiguration": problem}), plan)


@pytest.mark.parametrize("field", [*MONEY_FIELDS, "mixed"])
def test_the_evaluator_agrees_with_the_oracle_and_the_cash_flow_with_both(field):
    valid = 0
    for seed in range(12):
        rng = random.Random(seed)
        problem = mixed_with_money(seed) if field == "mixed" else plant(seed, field)
        oracle = Plant(problem)
        request = request_of({"reconfiguration": problem})
        for _ in range(8):
            plan = some_plan(rng, problem)
            for g, generation in enumerate(plan["generations"]):
                id_, overtime = rng.choice(oracle.choices(g))
                generation |= {"shift_plan": id_, "overtime_hours": overtime}
            expected = oracle.objective(oracle.lines_of(plan), oracle.choices_of(plan))
            response = coevo_cp.evaluate(request, plan_of(plan))
            assert bool(response.violations) == math.isinf(expected)
            if not response.violations:
                valid += 1
                assert response.objective == pytest.approx(expected)
            present = sum(year.present_value for year in response.cash_flow)
            assert present == pytest.approx(response.expected_total)
            for scenario in response.scenarios:
                present = sum(year.present_value for year in scenario.cash_flow)
                assert present == pytest.approx(scenario.total)
    assert valid


def test_overtime_lengthens_the_cycle_and_is_paid_at_its_factor():
    problem = one_station(generation={"efficiency": 0.8}, hiring_cost=1000)
    (generation,) = evaluated(problem, overtime_hours=0.5).plan.generations
    assert generation.cycle_seconds == pytest.approx(0.8 * 500 * 8 * 3600 / 100_000)
    assert generation.costs.paid.labor == pytest.approx(30 * 500 * (8 + 1.5 * 0.5))
    assert (generation.shift_plan, generation.headcount, generation.outlay) == ("two", 2, 12_000)
    assert generation.unit_cost == pytest.approx(1.3125)


def test_six_years_of_running_money_are_discounted_from_the_middle_of_each():
    generation = {"years": 6, "wage_per_hour": 25}
    problem = one_station(generation=generation, discount_rate=0.1, timing="TIMING_MID_YEAR")
    problem["center"]["residual_value"] = 4000
    response = evaluated(problem)
    assert response.plan.generations[0].costs.discounted.labor == pytest.approx(456_784, abs=1)
    assert [year.total for year in response.cash_flow] == [110_000, *[100_000] * 4, 96_000]
    assert response.cash_flow[5].present_value == pytest.approx(1e5 / 1.1**5.5 - 4000 / 1.1**6)


def test_an_unset_timing_is_named_only_where_it_matters():
    def warnings(**fields):
        request = request_of({"reconfiguration": one_station(**fields)})
        return [text for text in coevo_cp.validate(request).warnings if "`timing`" in text]

    assert warnings(generation={"years": 2}, discount_rate=0.1)
    assert not warnings(generation={"years": 2})
    assert not warnings(discount_rate=0.1)
    assert not warnings(
        generation={"years": 2}, discount_rate=0.1, timing="TIMING_GENERATION_START"
    )


def test_a_premium_that_is_typed_as_a_fraction_gets_a_warning():
    problem = one_station(shift_plans=[TWO_SHIFTS | {"wage_factor": 0.08}])
    (warning,) = coevo_cp.validate(request_of({"reconfiguration": problem})).warnings
    assert "wage factor of the shift plan two is below 1" in warning


@pytest.mark.parametrize("overtime", [0.3, 1.25])
def test_overtime_beyond_the_steps_is_a_violation(overtime):
    (violation,) = evaluated(one_station(), overtime_hours=overtime).violations
    assert violation.code == "HOURS_NOT_ALLOWED"


def test_an_unknown_shift_plan_in_a_plan_is_a_fault():
    with pytest.raises(coevo_cp.InvalidRequest, match=r"generations\[0\].shift_plan"):
        evaluated(one_station(), shift_plan="three")


@pytest.mark.parametrize(
    ("fields", "place"),
    [
        ({"shift_plans": []}, "generations[0].production_seconds"),
        (
            {"shift_plans": [TWO_SHIFTS | {"max_overtime_hours": 5}]},
            "shift_plans[0].max_overtime_hours",
        ),
        ({"shift_plans": [TWO_SHIFTS | {"break_hours": 8}]}, "shift_plans[0].break_hours"),
        ({"shift_plans": [TWO_SHIFTS | {"shifts": 4}]}, "shift_plans[0].hours_per_shift"),
        ({"generation": {"efficiency": 85}}, "generations[0].efficiency"),
        ({"generation": {"years": 0}}, "generations[0].years"),
        ({"generation": {"shift_plans": ["one"]}}, "generations[0].shift_plans[0]"),
        (
            {"generation": {"shift_plans": ["two"], "production_seconds": 1e7}},
            "generations[0].shift_plans",
        ),
        ({"center": {"purchase_cost": 5, "residual_value": 6}}, "center.residual_value"),
        ({"layoff_cost": -1}, "layoff_cost"),
    ],
)
def test_a_fault_names_its_field(fields, place):
    faults = faults_of({"reconfiguration": one_station(**fields)})
    assert [field for field, _ in faults] == [f"reconfiguration.{place}"]


def test_a_station_keeps_its_name_for_as_long_as_it_stands():
    problem = one_station(line={"insert_stations": True})
    problem["generations"] *= 3
    station = {"centers": 1, "tasks": ["a"]}
    problem["existing_line"] = {"stations": [station | {"name": "OP30"}], "volume": 100_000}
    plan = {"generations": [{"stations": [station | {"id": id_}]} for id_ in ("1", "N1", "1")]}
    response = coevo_cp.evaluate(request_of({"reconfiguration": problem}), plan_of(plan))
    assert [each.stations[0].name for each in response.plan.generations] == ["OP30", "", ""]
    assert as_dict(response.today) == {"headcount": 2, "unit_cost": pytest.approx(1.2)}
