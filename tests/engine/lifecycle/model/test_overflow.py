"""The relaxation for plans beyond the size limits, against brute force."""

import math
import random
from dataclasses import replace

import pytest

from coevo_cp.lifecycle.model.known import LifecycleModel
from coevo_cp.lifecycle.size_limits import SizeLimits, overflow_limits
from coevo_cp.search.budget import Budget
from tests.engine.lifecycle.cases import life_of
from tests.engine.plant_optimum import optimum
from tests.engine.support import COUNTED, assert_proves, solve

TERMS = {"production_seconds": 3600, "wage_per_hour": 5, "tasks": ["a"], "volume": 360}


def one_task(*generations, **fields):
    """A task that needs one center and a press."""
    return {
        "tasks": [{"id": "a", "seconds": 4, "resources": ["press"]}],
        "center": {"purchase_cost": 40, "salvage_value": 40},
        "resources": [{"id": "press", "purchase_cost": 300, "salvage_value": 300}],
        "generations": [TERMS | terms for terms in generations],
    } | fields


def bound_within(problem, limits):
    return LifecycleModel(life_of(problem), limits).solve(Budget(60), None, lambda _: None).bound


@pytest.mark.parametrize("line", [{"max_stations": 1}, {"max_parallel_centers": 1}])
def test_a_store_that_the_limits_cut_off_still_meets_a_budget(line):
    """The last generation must buy a tool without a budget, so it sells a store of equipment."""
    problem = one_task({}, {"tasks": ["b"], "budget": 0}, line=line)
    problem["tasks"].append({"id": "b", "seconds": 4, "resources": ["tool"]})
    problem["resources"] = [{"id": "press"}, {"id": "tool", "purchase_cost": 160}]
    best = optimum(problem, 5)
    limits = overflow_limits(life_of(problem), ())
    assert bound_within(problem, replace(limits, overflows=False)) == math.inf
    assert bound_within(problem, limits) == pytest.approx(best)


def test_overflow_carries_units_over_a_lull():
    """Four stations hold presses, then one. Only a wide one keeps them for the last generation."""
    tasks = [{"id": id_, "seconds": 1, "resources": ["press"]} for id_ in "abcd"]
    busy = {"tasks": list("abcd")}
    problem = one_task(busy, {}, busy, tasks=tasks, line={"apart": [busy], "max_stations": 4})
    problem["resources"] = [{"id": "press", "purchase_cost": 300}]
    best = optimum(problem, 4)
    limits = SizeLimits(4, 2, 8)
    assert bound_within(problem, limits) > best + 1
    assert bound_within(problem, replace(limits, overflows=True)) == pytest.approx(best)


def test_there_is_no_relaxation_where_resale_gains_money():
    dearer = {"center_prices": {"purchase_cost": 50, "salvage_value": 50}}
    assert overflow_limits(life_of(one_task({}, dearer, line={"max_centers": 9})), ()) is None


def spare_centers_are_free(seed):
    """Two tasks that stand apart and share a press, with idle time in between."""
    rng = random.Random(seed)
    busy = {"tasks": ["a", "b"], "lost_unit_cost": rng.choice([0, 3])}
    problem = one_task(busy, {"id": "lull"}, busy | {"volume": rng.choice([360, 700])})
    problem["tasks"].append({"id": "b", "seconds": 7, "after": ["a"], "resources": ["press"]})
    problem["line"] = {"apart": [{"tasks": ["a", "b"]}]}
    problem["line"] |= rng.choice([{}, {"max_parallel_centers": 2}])
    problem["resources"][0] |= {"salvage_value": rng.choice([0, 300]), "install_seconds": 600}
    if seed % 2:
        problem["center"] = {"purchase_cost": 40, "install_seconds": 60}
        problem["generations"].append(TERMS | {"parent": "lull", "probability": 0})
        problem["generations"][2]["probability"] = 1
        problem["risk_weight"] = rng.choice([0, 0.5])
    return problem


@pytest.mark.parametrize("seed", range(8))
def test_a_tiny_request_is_proven_although_spare_centers_are_free(seed):
    problem = spare_centers_are_free(seed)
    response = solve({"reconfiguration": problem}, work_limit=20, skip_baselines=True, **COUNTED)
    assert_proves(response, optimum(problem, 4))
    assert not response.assumptions


@pytest.mark.parametrize("seed", range(4))
def test_it_is_proven_under_a_kept_plan_too(seed):
    problem = spare_centers_are_free(seed)
    stations = [{"centers": 2, "tasks": ["a"]}, {"centers": 1, "tasks": ["b"]}]
    kept_plan = {"generations": [{"stations": stations}]}
    options = {"kept_plan": kept_plan, "work_limit": 20, "skip_baselines": True}
    response = solve({"reconfiguration": problem}, **options, **COUNTED)
    assert_proves(response, optimum(problem, 4, kept_plan))


@pytest.mark.parametrize("shifts", [(1, 1), (2, 1)])
def test_workers_at_centers_beyond_the_limits_avoid_layoffs(shifts):
    """Four people are kept. The limits have room for two centers, and count three."""
    plans = [{"id": str(n), "shifts": n, "hours_per_shift": 1, "days_per_year": 1} for n in (1, 2)]
    problem = one_task(*({"shift_plans": [str(n)]} for n in shifts), shift_plans=plans)
    for terms in problem["generations"]:
        del terms["production_seconds"]
    problem |= {"staff_idle_centers": True, "layoff_cost": 200, "center": {}}
    problem["resources"] = [{"id": "press"}]
    problem["existing_line"] = {"stations": [{"centers": 1, "tasks": ["a"]}], "headcount": 4}
    best = optimum(problem, 4)
    limits = SizeLimits(1, 2, 3)
    assert bound_within(problem, limits) > best + 1
    assert bound_within(problem, replace(limits, overflows=True)) <= best + 1e-6
    assert_proves(solve({"reconfiguration": problem}, work_limit=20, **COUNTED), best)
