"""`family.one_price_per_product`, and the warnings about prices."""

import math

import pytest

import coevo_cp
from coevo_cp.market import formulation
from tests.engine.market import brute_force, cases
from tests.engine.market.support import QUICK, assert_genetic_search_finds
from tests.engine.market.test_choice import evaluated, priced
from tests.engine.support import (
    assert_proves,
    faults_of,
    only_steps,
    request_of,
    solve,
    without_steps,
)

WORTHS = {10: 3, 20: 2, 30: 1, 40: -4}


def optimum_of(kind, problem):
    if kind == "design":
        return brute_force.design(problem)
    return brute_force.coevolution(problem, cases.MOST_CENTERS)


def binding(kind, first_seed, *fields):
    """A case in which the rule lowers the optimum, and that optimum."""
    for seed in range(first_seed, first_seed + 100):
        problem = getattr(cases, kind)(seed, "one_price", *fields)
        free = problem | {"family": problem["family"] | {"one_price_per_product": False}}
        optimum = optimum_of(kind, problem)
        if -math.inf < optimum < optimum_of(kind, free) - 1:
            return {kind: problem}, optimum
    raise AssertionError("the rule never binds")


@pytest.mark.parametrize("fields", [(), ("logit",)])
@pytest.mark.parametrize("seed", [0, 100, 200])
@pytest.mark.parametrize("kind", ["design", "coevolution"])
def test_each_method_agrees_with_brute_force(kind, seed, fields, monkeypatch):
    document, optimum = binding(kind, seed, *fields)
    branching = {
        "design": ("construction", "market relaxation", "branch and bound"),
        "coevolution": ("branch and price",),
    }
    with only_steps(kind, *branching[kind]):
        assert_proves(solve(document, work_limit=100, **QUICK), optimum)
    with without_steps(kind, "market relaxation"):
        assert_genetic_search_finds(document, optimum)
    if not fields:
        assert_proves(solve(document, method="METHOD_CP_SAT", **QUICK), optimum)
        monkeypatch.setattr(formulation, "_MOST_RANKED", 0)
        assert_proves(solve(document, method="METHOD_CP_SAT", **QUICK), optimum)


def test_two_prices_are_a_warning_without_the_rule_and_a_violation_with_it():
    document = priced(WORTHS)
    variants = "long red p20", "long red p30", "short red p10"
    answer = evaluated(document, *variants)
    assert not answer.violations
    assert "the variant with long and red is on offer at 20 and 30" in answer.warnings[0]
    document["design"]["family"]["one_price_per_product"] = True
    answer = evaluated(document, *variants)
    assert [each.code for each in answer.violations] == ["TWO_PRICES"]
    assert not any("more than one price" in text for text in answer.warnings)


def test_an_option_that_takes_no_time_is_no_price_point():
    document = priced({10: 0, 20: 2})
    family = document["design"]["family"]
    family["one_price_per_product"] = True
    family["modules"][-1]["instances"] = [{"id": "p10"}, {"id": "p20", "price": 2}]
    document["design"]["survey"]["respondents"][0]["price_sensitivity"] = 1
    assert not evaluated(document, "long red p10", "long red p20").violations


def test_the_rule_is_refused_where_it_cannot_hold():
    document = priced(WORTHS)
    family = document["design"]["family"] | {"one_price_per_product": True}
    required = [{"instances": ["long", "red", point]} for point in ("p10", "p20")]
    document["design"] |= {"family": family, "required_variants": required}
    assert list(faults_of(document)) == [("design.family.one_price_per_product", "TWO_PRICES")]
    faults = faults_of({"portfolio": {"family": family, "cycle_seconds": 5}})
    assert list(faults) == [("portfolio.family.one_price_per_product", "NOT_APPLICABLE")]


@pytest.mark.parametrize(("point", "said"), [("p30", False), ("p40", True)])
def test_the_highest_surveyed_price_is_named(point, said):
    warnings = evaluated(priced(WORTHS), f"long red {point}").warnings
    assert any("highest surveyed price, 40" in text for text in warnings) == said


def test_every_call_warns_of_a_price_that_nobody_feels():
    document = priced(WORTHS)
    document["design"]["family"]["modules"][0]["instances"][1]["price"] = 500
    for answer in (
        coevo_cp.validate(request_of(document)),
        evaluated(document, "long red p10"),
        solve(document, work_limit=0.05, **QUICK),
    ):
        assert sum("The price of long deters nobody" in text for text in answer.warnings) == 1
