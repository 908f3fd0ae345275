"""The life cycle's CP-SAT model, where the tests of whole requests do not reach."""

import math
from dataclasses import replace

import pytest

from coevo_cp.lifecycle.model.known import LifecycleModel
from coevo_cp.lifecycle.size_limits import SizeLimits
from coevo_cp.search.budget import Budget
from tests.engine.lifecycle.cases import life_of, solved

LIMITS = SizeLimits(3, 3, 3)


def best_of(life):
    found = []
    outcome = LifecycleModel(life, LIMITS).solve(Budget(60), None, found.append)
    return outcome.bound, found[-1] if found else None


@pytest.mark.parametrize("fields", [("insert", "pins"), ("insert", "allowed", "move_cost")])
@pytest.mark.parametrize("seed", range(6))
def test_inserted_stations_obey_the_rules_that_name_stations(seed, fields):
    life, optimum = solved(seed, *fields)
    bound, lines = best_of(life)
    assert bound == pytest.approx(optimum, abs=1e-3)
    assert (life.cost(lines) if lines else math.inf) == pytest.approx(optimum)


def test_an_existing_station_reopens_where_a_task_is_fixed_to_it():
    terms = {"volume": 360, "production_seconds": 3600, "wage_per_hour": 100}
    problem = {
        "tasks": [{"id": "a", "seconds": 8}, {"id": "b", "seconds": 8, "after": ["a"]}],
        "staff_idle_centers": True,
        "line": {"insert_stations": True, "fixed": [{"task": "a", "station": 1}]},
        "existing_line": {"stations": [{"centers": 1, "tasks": [id_]} for id_ in "ab"]},
        "task_move_cost": 5,
        "generations": [terms | {"tasks": ["b"]}, terms | {"tasks": ["a", "b"]}],
    }
    bound, lines = best_of(life_of(problem))
    assert bound == pytest.approx(300)
    assert [line.label.tolist() for line in lines] == [[1], [0, 1]]


@pytest.mark.parametrize("field", ["insert", "idle", "tree"])
def test_keeping_the_best_first_line_loses_nothing(field):
    life, optimum = solved(1, field)
    _, lines = best_of(life)
    kept = replace(life, kept={0: lines[0]})
    bound, again = best_of(kept)
    assert (bound, kept.cost(again)) == pytest.approx((optimum, optimum))
