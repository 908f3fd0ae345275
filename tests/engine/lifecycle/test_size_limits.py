"""Lines that are larger than their work, because a store of equipment pays or eases a budget."""

import math
import random

import pytest

from coevo import v1 as pb
from coevo_cp.lifecycle.bounds import cost_bound
from coevo_cp.lifecycle.model.known import LifecycleModel
from coevo_cp.lifecycle.size_limits import SizeLimits, overflow_limits, safe_limits
from coevo_cp.search.budget import Budget
from tests.engine.lifecycle.cases import life_of
from tests.engine.plant_optimum import optimum
from tests.engine.support import case, solve

SEARCHED_CENTERS = 5


def growing_line(rng):
    """One task, and then two that stand apart and need the same press."""
    terms = {"production_seconds": 3600, "wage_per_hour": rng.choice([0, 5])}
    return {
        "tasks": [
            {"id": "a", "seconds": 4, "resources": ["press"]},
            {"id": "b", "seconds": rng.choice([4, 14]), "after": ["a"], "resources": ["press"]},
        ],
        "center": {"purchase_cost": rng.choice([0, 40, 100]), "install_seconds": 600},
        "resources": [{"id": "press", "purchase_cost": 300, "remove_seconds": 600}],
        "line": {"apart": [{"tasks": ["a", "b"]}]} | rng.choice([{}, {"max_stations": 3}]),
        "keep_idle_resources": rng.random() < 0.2,
        "generations": [terms | {"tasks": tasks, "volume": 360} for tasks in (["a"], ["a", "b"])],
    }


def resource_price_rises(rng, problem):
    problem["generations"][1]["resource_prices"] = {"press": {"purchase_cost": 900}}


def center_price_rises(rng, problem):
    problem["generations"][1]["center_prices"] = {"purchase_cost": 500}


def salvage_is_above_a_later_price(rng, problem):
    problem["existing_line"] = {"stations": [{"centers": 3, "resources": ["press"]}]}
    first, second = problem["generations"]
    first["resource_prices"] = {"press": {"salvage_value": rng.choice([0, 250])}}
    second["resource_prices"] = {"press": {"purchase_cost": rng.choice([100, 300])}}


def later_budget_is_tight(rng, problem):
    first, second = problem["generations"]
    first |= rng.choice([{}, {"budget": 1500}])
    second["budget"] = rng.choice([10, 150])


def later_budget_is_met_by_selling(rng, problem):
    problem["center"] |= {"purchase_cost": 400, "salvage_value": 390}
    problem["generations"][1] |= {"budget": 0, "tasks": ["a", "b"]}
    problem["generations"][0] |= rng.choice([{}, {"budget": 2500}])


def later_stop_is_dear(rng, problem):
    problem["generations"][1] |= rng.choice([{"lost_unit_cost": 50}, {"max_downtime_seconds": 700}])


def nothing_costs_but_time(problem):
    problem["center"] = {}
    problem["resources"] = [{"id": "press"}]
    problem["line"]["max_stations"] = 2


def short_hours_are_cheap(rng, problem):
    """The line that is cheapest to run is wider than all the work needs at the longest hours."""
    nothing_costs_but_time(problem)
    usual = {"shifts": 1, "days_per_year": 1}
    problem["shift_plans"] = [
        usual | {"id": "long", "hours_per_shift": 2, "cost_per_year": 500},
        usual | {"id": "short", "hours_per_shift": rng.choice([0.15, 0.2])},
    ]
    problem["tasks"][1]["seconds"] = 1
    for terms in problem["generations"]:
        del terms["production_seconds"]


def idle_centers_avoid_layoffs(rng, problem):
    nothing_costs_but_time(problem)
    problem["line"] |= rng.choice([{}, {"max_stations": 5, "max_parallel_centers": 1}])
    problem |= {"staff_idle_centers": True, "layoff_cost": 200, "keep_idle_resources": False}
    problem["existing_line"] = {"stations": [{"centers": 1, "tasks": ["a"]}], "headcount": 5}


def equipment_keeps_its_value(rng, problem):
    """A store costs nothing in the end."""
    resource_price_rises(rng, problem)
    for equipment in (problem["center"], *problem["resources"]):
        equipment["residual_value"] = equipment["purchase_cost"]


REASONS = [
    resource_price_rises,
    center_price_rises,
    salvage_is_above_a_later_price,
    later_budget_is_tight,
    later_budget_is_met_by_selling,
    later_stop_is_dear,
    short_hours_are_cheap,
    idle_centers_avoid_layoffs,
    equipment_keeps_its_value,
]


def best_within(life, limits):
    found = []
    LifecycleModel(life, limits).solve(Budget(60), None, found.append)
    return (life.cost(found[-1]), found[-1]) if found else (math.inf, None)


@pytest.mark.parametrize("reason", REASONS)
def test_limits_keep_what_they_claim(reason):
    stores = 0
    for seed in range(5):
        problem = growing_line(rng := random.Random(seed))
        reason(rng, problem)
        life, best = life_of(problem), optimum(problem, SEARCHED_CENTERS)
        # With the best plan known, and with none.
        for spare_money in (best - cost_bound(life), math.inf):
            limits = safe_limits(life, spare_money)
            cost, lines = best_within(life, limits)
            assert cost <= best + 1e-6 or not limits.keeps_best
            assert lines or math.isinf(best) or not limits.keeps_some
            stores += bool(lines) and lines[0].size > 1
        if relaxed := overflow_limits(life, ()):
            outcome = LifecycleModel(life, relaxed).solve(Budget(60), None, lambda lines: None)
            assert outcome.bound <= best + 1e-6
        response = solve({"reconfiguration": problem}, workers=1, skip_baselines=True)
        assert response.bound <= best + 1e-6
        assert response.objective <= best + 1e-6 or response.status != pb.STATUS_OPTIMAL
        assert response.status != pb.STATUS_INFEASIBLE or math.isinf(best)
    assert stores


def test_limits_for_any_plan_prove_no_optimum():
    life = life_of(case("stock_before_price_rise")["reconfiguration"])
    limits = safe_limits(life, math.inf)
    assert best_within(life, limits)[0] == pytest.approx(84_020)
    assert (limits.keeps_some, limits.keeps_best) == (True, False)


@pytest.mark.parametrize(
    ("name", "problem"), [("plan_thesis_1", "reconfiguration"), ("coevolve_small", "coevolution")]
)
def test_a_tiny_request_without_line_limits_gets_a_small_model(name, problem, monkeypatch):
    document, lengths = case(name), []
    document[problem].pop("line", None)
    document[problem]["center"] = {"purchase_cost": 30}
    original = SizeLimits.variables

    def variables(limits, life):
        lengths.append(limits.length)
        return original(limits, life)

    monkeypatch.setattr(SizeLimits, "variables", variables)
    options = {"work_limit": 0.3, "time_limit_seconds": 300, "workers": 1}
    response = solve(document, method="METHOD_CP_SAT", skip_baselines=True, **options)
    assert response.HasField("plan")
    assert 0 < max(lengths) <= 40
