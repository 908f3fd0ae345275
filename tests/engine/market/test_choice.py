import math

import numpy as np
import pytest

import coevo_cp
from tests.engine.support import COUNTED, assert_proves, case, faults_of, plan_of, request_of, solve

LOGIT = {"rule": "CHOICE_RULE_LOGIT"}
RANDOMIZED = {"rule": "CHOICE_RULE_RANDOMIZED_FIRST_CHOICE"}


def lamps(choice, **survey):
    """One respondent. Red and rose are worth the same, and everything costs nothing."""
    modules = [
        {"id": id_, "instances": [{"id": name, "seconds": 1} for name in names]}
        for id_, names in (("arm", ["short", "long"]), ("shade", ["red", "rose"]))
    ]
    respondent = {"part_worths": [1, 2], "outside_utility": 0.5, "price_sensitivity": 0}
    survey = {"columns": ["short", "long"], "respondents": [respondent], "choice": choice} | survey
    return {
        "design": {
            "family": {"modules": modules},
            "survey": survey,
            "competitors": [{"id": "rival", "instances": ["long", "red"]}],
            "market_size": 100,
            "production_seconds": 150,
            "wage_per_hour": 0,
        }
    }


def evaluated(document, *variants):
    plan = plan_of({"generations": [{"variants": [{"instances": v.split()} for v in variants]}]})
    return coevo_cp.evaluate(request_of(document), plan)


def shares(document, *variants):
    generation = evaluated(document, *variants).plan.generations[0]
    return [each.share for each in (*generation.variants, *generation.market.competitors)]


@pytest.mark.parametrize(("scale", "forced"), [(1, False), (2, False), (1, True)])
def test_logit_gives_the_shares_of_its_formula(scale, forced):
    pulls = [math.exp(scale * utility) for utility in (1, 2, 2, 0.5)][: 4 - forced]
    document = lamps(LOGIT | {"scale": scale}, forced_choice=forced)
    expected = [pull / sum(pulls) for pull in pulls[:3]]
    assert shares(document, "short red", "long rose") == pytest.approx(expected)


def test_without_noise_randomized_first_choice_is_logit():
    quiet = lamps(RANDOMIZED | {"attribute_noise": 0, "draws": 7})
    assert shares(quiet, "short red", "long rose") == shares(lamps(LOGIT), "short red", "long rose")


def test_randomized_first_choice_is_the_mean_over_errors_that_products_share():
    short, long, red, rose = np.random.default_rng(1).normal([1, 2, 0, 0], 2, (200_000, 4)).T
    pulls = np.exp([short + red, long + rose, long + red, np.full(len(red), 0.5)])
    document = lamps(RANDOMIZED | {"attribute_noise": 2, "draws": 50_000})
    expected = (pulls / pulls.sum(axis=0)).mean(axis=1)[:3]
    assert shares(document, "short red", "long rose") == pytest.approx(expected, abs=0.006)


def test_the_draws_follow_from_the_seed_alone():
    first, again, other = (shares(lamps(RANDOMIZED | {"seed": s}), "short red") for s in (4, 4, 5))
    assert first == again != other


def test_a_near_copy_gains_far_less_under_randomized_first_choice():
    def gain(choice):
        document = case("price_between_points")
        document["design"]["survey"]["choice"] = choice
        twins = [{"id": "plain"}, {"id": "twin"}]
        document["design"]["family"]["modules"].append({"id": "label", "instances": twins})
        one = "motor oak tray p349 plain"
        two = "motor oak tray p349 twin"
        return sum(shares(document, one, two)) - sum(shares(document, one))

    assert gain(RANDOMIZED | {"attribute_noise": 0.3, "scale": 10}) < 0.5 * gain(LOGIT)


def test_a_copy_of_a_rival_draws_a_warning():
    copy = evaluated(lamps({}), "long red")
    assert [c.share for c in copy.plan.generations[0].market.competitors] == [0]
    assert "100.0% of the units go to buyers who like competitor 'rival'" in copy.warnings[0]
    assert not any("ties" in text for text in evaluated(lamps(LOGIT), "long red").warnings)
    assert shares(lamps({}), "short red") == [1]


def test_variants_without_a_line_get_one():
    response = evaluated(lamps({}), "long red")
    assert not response.violations
    assert [station.centers for station in response.plan.generations[0].stations] == [1, 1]
    assert "No line for these variants is cheaper" in response.warnings[-1]
    document = lamps({})
    document["design"]["line"] = {"max_centers": 1}
    assert [v.code for v in evaluated(document, "long red").violations] == ["MAX_CENTERS"]


@pytest.mark.parametrize(
    ("name", "optimum"), [("competitor_price", 581_250), ("price_between_points", 1_383_000)]
)
def test_prices_between_surveyed_points_are_interpolated(name, optimum):
    assert_proves(solve(case(name), work_limit=60, skip_baselines=True, **COUNTED), optimum)


def priced(worths, rival=None, interaction=None):
    """Price points of 10, 20, 30 and 40, of which those in `worths` have a column."""
    document = lamps(LOGIT)
    design = document["design"]
    survey = document["design"]["survey"]
    points = [{"id": f"p{price}", "price": price} for price in (10, 20, 30, 40)]
    design["family"]["modules"].append({"id": "price", "instances": points})
    design["competitors"] = [{"id": "rival", "instances": ["long"], "price": rival}] * bool(rival)
    survey["columns"] = [f"p{price}" for price in worths]
    survey["respondents"] = [{"part_worths": list(worths.values()), "price_sensitivity": 0}]
    if interaction:
        survey["interactions"] = [{"instances": ["long", f"p{interaction}"]}]
        survey["respondents"][0]["interaction_worths"] = [1]
    return document


@pytest.mark.parametrize(
    ("worths", "point", "utility"),
    [
        ({20: -1, 30: -2, 40: -4}, 10, 0),
        ({10: 3, 30: -1, 40: -4}, 20, 0),
        ({10: 3, 30: -1, 40: -2}, 20, 1),
        ({10: 3, 30: -1, 40: -2.1}, 20, 1),
        ({10: 3, 30: 1, 40: -4}, 20, 2),
        ({30: -2, 40: -4}, 20, -1),
        ({10: 3, 40: -3}, 20, 1),
    ],
)
def test_a_point_without_a_column_is_the_reference_level_or_lies_between(worths, point, utility):
    (share,) = shares(priced(worths), f"long red p{point}")
    assert math.log(share / (1 - share)) == pytest.approx(utility)


def test_interactions_with_price_are_interpolated_too():
    document = priced({10: 3, 30: 1, 40: -4}, rival=25, interaction=30)
    ours, rival = shares(document, "long red p20")
    nothing = 1 - ours - rival
    assert [math.log(ours / nothing), math.log(rival / nothing)] == pytest.approx([2.5, 2.25])


def test_prices_beyond_the_survey_are_faults():
    fault = faults_of(case("price_beyond_points"))["design.survey.columns", "OUT_OF_RANGE"]
    assert "'p600'" in fault.message
    faults = faults_of(priced({10: 3, 30: 1, 40: -4}, rival=41))
    assert list(faults) == [("design.competitors[0].price", "OUT_OF_RANGE")]


@pytest.mark.parametrize(
    ("survey", "field", "code"),
    [
        ({"choice": LOGIT | {"scale": 0}}, "choice.scale", "NOT_POSITIVE"),
        ({"choice": {"rule": 9}}, "choice.rule", "UNKNOWN_RULE"),
        ({"choice": RANDOMIZED | {"draws": 0}}, "choice.draws", "TOO_SMALL"),
        ({"choice": RANDOMIZED | {"attribute_noise": -1}}, "choice.attribute_noise", "NEGATIVE"),
        ({"forced_choice": True}, "forced_choice", "MISSING"),
        ({"interactions": [{"instances": ["red"]}]}, "interactions[0].instances", "MISSING"),
        (
            {"interactions": [{"instances": ["red", "long"]}]},
            "respondents[0].interaction_worths",
            "WRONG_LENGTH",
        ),
        (
            {
                "choice": RANDOMIZED | {"draws": 90_000},
                "respondents": [{"part_worths": [1, 2]}] * 99,
            },
            "choice.draws",
            "TOO_LARGE",
        ),
    ],
)
def test_faults_of_a_survey(survey, field, code):
    document = lamps({})
    document["design"]["survey"] |= survey
    del document["design"]["competitors"]
    assert (f"design.survey.{field}", code) in faults_of(document)


@pytest.mark.parametrize(
    ("choice", "warning"),
    [({"scale": 2}, "has no use for the scale"), (LOGIT | {"scale": 90}, "rescaled")],
)
def test_a_choice_that_looks_mistaken_draws_a_warning(choice, warning):
    (text,) = coevo_cp.validate(request_of(lamps(choice))).warnings
    assert warning in text


def test_cp_sat_says_that_it_cannot_take_logit():
    response = solve(lamps(LOGIT), method="METHOD_CP_SAT", work_limit=0.05)
    assert any("CP-SAT takes only first choice" in text for text in response.warnings)
