import math

import pytest
from google.protobuf import json_format

from coevo import v1 as pb
from coevo_cp.market import formulation
from tests.engine import random_cases
from tests.engine.market import brute_force, cases
from tests.engine.market.support import QUICK, assert_genetic_search_finds
from tests.engine.plant_oracle import path_alone
from tests.engine.seeds import seeds
from tests.engine.support import assert_proves, only_steps, solve

RANKED = [field for field in cases.FIELDS if field != "logit"]


def assert_all_methods_agree(problem, **options):
    optimum = brute_force.coevolution(problem, cases.MOST_CENTERS, options.get("kept_plan"))
    document = {"coevolution": problem}
    if "choice" not in problem["generations"][0]["survey"]:
        assert_proves(solve(document, method="METHOD_CP_SAT", **QUICK, **options), optimum)
    assert_genetic_search_finds(document, optimum, **options)


@pytest.mark.parametrize("seed", range(12))
def test_all_methods_agree_with_brute_force(seed):
    assert_all_methods_agree(cases.coevolution(seed))


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("field", cases.FIELDS)
def test_each_field_alone(field, seed):
    assert_all_methods_agree(cases.coevolution(seed, field))


@pytest.mark.parametrize("seed", seeds(16))
def test_fields_mixed(seed):
    assert_all_methods_agree(cases.coevolution(seed, *cases.mixed(seed, cases.FIELDS)))


@pytest.mark.parametrize(
    ("seed", "fields"), list(enumerate([(), ("insert",), ("tree", "idle"), ("logit", "insert")]))
)
def test_a_kept_plan_is_kept(seed, fields):
    problem = cases.coevolution(seed, *fields)
    first = problem | {"generations": problem["generations"][:1]}
    kept = solve({"coevolution": first}, work_limit=0.2, **QUICK).plan
    assert kept.generations
    kept_plan = json_format.MessageToDict(kept, preserving_proto_field_name=True)
    for station in kept_plan["generations"][0]["stations"]:
        station.setdefault("tasks", [])
    assert_all_methods_agree(problem, kept_plan=kept_plan)


@pytest.mark.parametrize("seed", range(40, 48))
def test_the_model_for_unlisted_variants_agrees(seed, monkeypatch):
    monkeypatch.setattr(formulation, "_MOST_RANKED", 0)
    problem = cases.coevolution(seed, *cases.mixed(seed, RANKED)[: seed % 3])
    response = solve({"coevolution": problem}, method="METHOD_CP_SAT", **QUICK)
    assert_proves(response, brute_force.coevolution(problem, cases.MOST_CENTERS))


@pytest.mark.parametrize("seed", range(100, 124))
def test_branch_and_price_alone_agrees(seed):
    """It bounds the expected profit, so it proves nothing where the worst case counts."""
    problem = cases.coevolution(seed, *cases.mixed(seed, cases.FIELDS)[: seed % 4])
    problem = with_moving_prices(problem, seed) if seed % 3 == 0 else problem
    optimum = brute_force.coevolution(problem, cases.MOST_CENTERS)
    with only_steps("coevolution", "branch and price"):
        response = solve({"coevolution": problem}, work_limit=100, **QUICK)
    if "risk_weight" in problem and math.isfinite(optimum):
        assert response.bound >= optimum - 1e-6
    else:
        assert_proves(response, optimum)


def with_moving_prices(problem, seed):
    """Equipment worth buying early, or selling for more than it cost, and rented by its work."""
    for g, generation in enumerate(problem["generations"]):
        price = [100, 900, 300][(seed + g) % 3]
        prices = {"purchase_cost": price, "salvage_value": price * (seed % 2)}
        generation |= {"center_prices": prices, "resource_prices": {"r1": prices}}
    return problem


@pytest.mark.parametrize("seed", range(55, 75))
def test_the_bounds_without_stations_are_valid(seed, monkeypatch):
    monkeypatch.setattr("coevo_cp.problems.coevolution.bounds._FEW_UNITS", seed % 2)
    document = cases.coevolution(seed, *cases.mixed(seed, cases.FIELDS)[: seed % 4])
    document = with_moving_prices(document, seed) if seed % 5 < 3 else document
    steps = "market relaxation", "construction"
    optimum = brute_force.coevolution(document, cases.MOST_CENTERS)
    with only_steps("coevolution", *steps):
        response = solve({"coevolution": document}, work_limit=5, **QUICK)
    if response.status == pb.STATUS_INFEASIBLE:
        assert optimum == -math.inf
    else:
        assert response.HasField("bound")
        assert response.bound >= optimum - 1e-6


@pytest.mark.parametrize(
    ("seed", "fields"), [(3, ["tree"]), (2, ["risk", "insert"]), (5, ["tree"])]
)
def test_foresight_is_each_path_planned_alone(seed, fields):
    problem = cases.coevolution(seed, *fields)
    response = solve({"coevolution": problem}, method="METHOD_CP_SAT", workers=1, work_limit=200)
    assert "most_likely" in [baseline.name for baseline in response.baselines]
    paths = [(s.probability, [g - 1 for g in s.generation_numbers]) for s in response.scenarios]
    alone = [p * brute_force.coevolution(path_alone(problem, path), 2) for p, path in paths]
    assert response.foresight.proven
    assert response.foresight.expected_total == pytest.approx(sum(alone))


@pytest.mark.parametrize("seed", range(80, 86))
def test_with_the_variants_forced_the_line_costs_are_those_of_reconfiguration(seed):
    problem = random_cases.coevolution(seed, max_centers=3)
    problem.pop("existing_variants", None)
    modules = problem["family"]["modules"]
    for module in modules:
        del module["instances"][1:]
    problem["family"].pop("prohibited", None)
    generations = []
    for generation in problem["generations"]:
        generation.pop("unavailable", None)
        generation["survey"] = {"respondents": [{"outside_utility": -100}]}
        generation.pop("competitors", None)
        terms = {
            k: v
            for k, v in generation.items()
            if k not in ("survey", "market_size", "max_variants")
        }
        generations.append(terms | {"tasks": ["m0", "m1"], "volume": generation["market_size"]})
    tasks = [
        {
            "id": m["id"],
            "after": m["after"],
            "seconds": m["instances"][0]["seconds"],
            "resources": m["instances"][0].get("resources", []),
        }
        for m in modules
    ]
    shared = {k: v for k, v in problem.items() if k not in ("family", "variant_launch_cost")}
    plain = solve(
        {"reconfiguration": shared | {"tasks": tasks, "generations": generations}}, **QUICK
    )
    joint = solve({"coevolution": problem}, **QUICK)
    assert joint.status == plain.status
    costs = [generation.costs.discounted for generation in joint.plan.generations]
    assert sum(c.total - c.development - c.launch for c in costs) == pytest.approx(
        plain.objective, abs=0.003
    )
