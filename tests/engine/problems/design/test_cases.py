import pytest

import coevo_cp
from coevo import v1 as pb
from tests.engine.support import (
    COUNTED,
    EXAMPLES,
    assert_proves,
    case,
    faults_of,
    request_of,
    solve,
)


@pytest.mark.parametrize(
    ("name", "optimum"), [("design_chair", 2_344_000), ("design_11", 12_876_333.33)]
)
def test_the_known_optima_are_proven(name, optimum):
    response = solve(case(name), work_limit=60, skip_baselines=True, **COUNTED)
    assert_proves(response, optimum)
    generation = response.plan.generations[0]
    assert sum(
        v.share for v in generation.variants
    ) + generation.market.no_purchase_share == pytest.approx(1)
    assert all(variant.volume for variant in generation.variants)


def test_one_wide_station_is_not_the_answer():
    line = solve(
        case("design_chair"), work_limit=10, skip_baselines=True, **COUNTED
    ).plan.generations[0]
    assert max(station.centers for station in line.stations) < line.line.centers


def test_customers_cannot_be_turned_away():
    response = solve(case("design_chair_serial"), work_limit=60, **COUNTED)
    assert_proves(response, 0)
    assert not response.plan.generations[0].variants
    assert "customers cannot be turned away" in response.warnings[0]


def test_the_example_gains_by_designing_together():
    assert solve(case("design", EXAMPLES), work_limit=60, **COUNTED).baselines[0].gain > 0


def test_faults_of_the_market():
    document = case("design_chair")
    problem = document["design"]
    problem["survey"]["respondents"][3]["part_worths"].pop()
    problem["survey"]["columns"][0] = "M1"
    problem["family"]["prohibited"] = [{"instances": ["M6.1"]}, {"instances": ["M6.2", "M1.1"]}]
    faults = faults_of(document)
    assert "'C4'" in faults["design.survey.respondents[3].part_worths", "WRONG_LENGTH"].message
    assert ("design.survey.columns[0]", "UNKNOWN_ID") in faults
    assert ("design.family.prohibited", "NO_VARIANT") in faults


@pytest.mark.parametrize(
    ("sensitivity", "warning"),
    [(100, "No respondent would buy"), (1e-4, "Price hardly matters"), (1, "")],
)
def test_different_scales_draw_a_warning(sensitivity, warning):
    document = case("design_chair")
    for respondent in document["design"]["survey"]["respondents"]:
        respondent["price_sensitivity"] = sensitivity
    warnings = coevo_cp.validate(request_of(document)).warnings
    assert [text[: len(warning)] for text in warnings] == [warning] * bool(warning)


def test_two_variants_are_proven_under_randomized_first_choice():
    document = case("competitor_price")
    document["design"]["survey"]["choice"] = {
        "rule": "CHOICE_RULE_RANDOMIZED_FIRST_CHOICE",
        "draws": 130,
    }
    response = solve(document, work_limit=5, **COUNTED)
    assert response.status == pb.STATUS_OPTIMAL
    assert response.method == pb.METHOD_BRANCH_AND_BOUND
