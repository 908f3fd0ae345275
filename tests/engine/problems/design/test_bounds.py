"""What a design's bounds add to the market's: the tolerance of a fit, and the cuts on centers."""

import math
import random

import pytest
from ortools.sat.python import cp_model

from coevo_cp.balancing.fewest import fewest_centers
from coevo_cp.line.rules import UNLIMITED
from coevo_cp.problems.design import PROBLEM
from coevo_cp.problems.design.model import DesignModel
from coevo_cp.search.budget import Budget
from tests.engine.market import brute_force, cases
from tests.engine.market.support import QUICK
from tests.engine.support import assert_proves, only_steps, request_of, solve


def one_buyer(seconds, price=1, **fields):
    """A module for each list of times, in cycles. All variants are alike to the only respondent."""
    modules = [
        {
            "id": f"m{m}",
            "instances": [
                {"id": f"m{m}.{i}", "seconds": time, "price": price} for i, time in enumerate(times)
            ],
        }
        for m, times in enumerate(seconds)
    ]
    return {
        "family": {"modules": modules},
        "survey": {"respondents": [{"outside_utility": -100, "price_sensitivity": 0}]},
        "max_variants": 1,
        "market_size": 1000,
        "production_seconds": 1000,
        "center_cost": 100,
        "wage_per_hour": 0,
        "line": {"max_parallel_centers": 1},
    } | fields


@pytest.mark.parametrize("method", ["METHOD_AUTO", "METHOD_CP_SAT", "METHOD_GENETIC"])
@pytest.mark.parametrize("rule", ["CHOICE_RULE_FIRST_CHOICE", "CHOICE_RULE_LOGIT"])
def test_stations_that_fit_only_within_the_tolerance_stay_under_the_bound(method, rule):
    """Each of three stations is overloaded within the tolerance, by work that is worth 0.9."""
    problem = one_buyer([[1 + 9e-10]] * 3, price=1e6 + 1, center_cost=1e9)
    problem["survey"]["choice"] = {"rule": rule}
    response = solve({"design": problem}, method=method, work_limit=0.05, **QUICK)
    assert response.objective == pytest.approx(3000, abs=0.001)
    assert response.bound >= response.objective


def test_a_line_that_is_not_proven_the_smallest_does_not_bound_its_family():
    """The construction needs a third center, and there is no time to find that two are enough."""
    problem = one_buyer([[time] for time in (0.44, 0.4, 0.36, 0.32, 0.24, 0.24)])
    with only_steps("design", "market relaxation", "branch and bound"):
        response = solve({"design": problem}, work_limit=1e-6, **QUICK)
    assert response.objective == pytest.approx(6000 - 300)
    assert response.bound >= 6000 - 200 - 1e-6


def test_rules_that_allow_no_line_prove_that_nothing_can_be_offered():
    problem = cases.design(0) | {"line": {"max_stations": 1, "apart": [{"tasks": ["m0", "m1"]}]}}
    problem.pop("required_variants", None)
    assert_proves(solve({"design": problem}, method="METHOD_GENETIC", work_limit=1, **QUICK), 0)


def fewest_in_model(model, variants):
    """The fewest centers that the master problem allows a family; infinite if it is cut off."""
    fixed = model.model.clone()
    for literal, value in model.market.hint(variants):
        fixed.add(fixed.get_bool_var_from_proto_index(literal.index) == value)
    fixed.minimize(fixed.get_int_var_from_proto_index(model.centers.index))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    return solver.objective_value if solver.solve(fixed) == cp_model.OPTIMAL else math.inf


def families_with_lines(problem, design):
    """Each family in which all variants sell, with its workload and its fewest centers."""
    for offered in brute_force.families(problem["family"], problem, 0):
        variants = tuple(design.market.family.completed(i["id"] for i in v) for v in offered)
        sales = design.market.sell(variants)
        if sales.without_unsold() is sales:
            workload = design.workload(sales)
            centers = fewest_centers(workload, Budget(300, 5)).size if sales.volume else 0
            yield variants, workload, centers


def assert_cuts_are_valid(problem, choose):
    """A cut holds its own family to its centers, and no family to more than it needs."""
    design = PROBLEM(request_of({"design": problem}).design)
    families = list(families_with_lines(problem, design))
    model = DesignModel(design, design.formulation)
    with_cut = set()
    for variants, workload, centers in choose(families):
        model.add_cut(variants, workload, centers)
        with_cut.add(variants)
    for variants, _, centers in families:
        allowed = fewest_in_model(model, variants)
        assert allowed <= centers or centers == UNLIMITED
        assert allowed >= centers or variants not in with_cut


@pytest.mark.parametrize("seed", range(18))
def test_the_cuts_of_half_the_families_are_valid(seed):
    fields = [[], ["limits"], ["allowed"], ["pins"], ["interactions"], ["forced"]][seed % 6]
    problem = cases.design(seed, *fields) | {"max_variants": 2}
    rng = random.Random(seed)
    assert_cuts_are_valid(problem, lambda families: rng.sample(families, (len(families) + 1) // 2))


def test_a_cut_spares_a_slightly_lighter_family_and_the_empty_offer():
    """Three modules of 0.501 cycles need three centers, of 0.5 two, and of no time one."""
    assert_cuts_are_valid(one_buyer([[0.501, 0.5, 0]] * 3), lambda families: families)
