"""Every bound stays at or below the optimum that brute force finds, and the sweep reaches it."""

import math
import random

import pytest

from coevo import v1 as pb
from coevo_cp.lifecycle.bounds import cost_bound
from coevo_cp.lifecycle.evaluator import LinesEvaluator
from coevo_cp.lifecycle.model.known import LifecycleModel
from coevo_cp.lifecycle.relaxation.counting import counting_bound
from coevo_cp.lifecycle.size_limits import SizeLimits
from coevo_cp.problems.reconfiguration.steps import TABLE
from coevo_cp.search.budget import Budget
from coevo_cp.search.run import Run
from coevo_cp.search.scheduler import run_table
from tests.engine.lifecycle.cases import SAMPLES, life_of, solved
from tests.engine.random_cases import equipment, precedence


def tightened(life, sweeps):
    run = Run(LinesEvaluator(life), pb.Options(), Budget(600, 20))
    steps = ["construction", "counting relaxation", "column generation"]
    run_table(TABLE.only(*steps, *["dynamic programming"] * sweeps), run)
    return run


@pytest.mark.parametrize("sample", SAMPLES, ids=str)
def test_no_bound_passes_the_optimum(sample):
    life, optimum = solved(*sample)
    assert cost_bound(life) <= optimum + 1e-6
    assert tightened(life, sweeps=True).bound <= optimum + 1e-6


@pytest.mark.parametrize("field", ["tree", "exclusive", "limits", "on_time"])
def test_the_sweep_proves_the_optimum_where_prices_alone_do_not(field):
    swept = 0
    for seed in range(6):
        life, optimum = solved(seed, field)
        if math.isfinite(optimum):
            run = tightened(life, sweeps=True)
            assert run.proven
            assert run.cost == pytest.approx(optimum)
            swept += not tightened(life, sweeps=False).proven
    assert swept


def wide_line(seed):
    """More tasks and wider stations than brute force can take."""
    rng = random.Random(seed)
    ids, tools = list("abcdefgh")[: rng.choice([6, 8])], ["r1", "r2", "r3"]
    after, times = precedence(rng, ids), rng.choice([[2, 3, 5], [2, 6, 9], [1, 3, 45]])
    terms = {"production_seconds": 3600, "wage_per_hour": rng.choice([20, 300])}
    return {
        "tasks": [
            {"id": id_, "seconds": rng.choice(times), "after": after[id_]}
            | {"resources": rng.sample(tools, rng.choice([0, 1, 1, 2]))}
            for id_ in ids
        ],
        "center": equipment(rng, 200),
        "resources": [{"id": id_} | equipment(rng, 100) for id_ in tools],
        "discount_rate": 0.1,
        "line": {
            "max_stations": 4,
            "max_parallel_centers": 7 if 45 in times else rng.choice([2, 6]),
        },
        "existing_line": {
            "stations": [{"centers": rng.choice([1, 5, 8]), "resources": ["r1"]}]
            * rng.randint(0, 2)
        },
        "generations": [
            terms | {"tasks": rng.sample(ids, len(ids) - 1), "volume": volume, "lost_unit_cost": 3}
            for volume in rng.sample([240, 300, 360], 2)
        ],
    }


@pytest.mark.parametrize("seed", range(8))
def test_on_wide_lines_the_sweep_and_cp_sat_agree(seed):
    life, found = life_of(wide_line(seed)), []
    outcome = LifecycleModel(life, SizeLimits(4, 7, 28)).solve(Budget(600), None, found.append)
    run = tightened(life, sweeps=True)
    assert run.proven
    assert run.cost == pytest.approx(outcome.bound)


def test_crossing_pairs_cannot_both_share():
    """a before d and c before b: on a serial line, a with b and c with d would be one station."""
    tasks = [("a", [], "r1"), ("c", [], "r2"), ("b", ["c"], "r1"), ("d", ["a"], "r2")]
    life = life_of(
        {
            "tasks": [{"id": i, "seconds": 5, "after": a, "resources": [r]} for i, a, r in tasks],
            "center": {"purchase_cost": 1},
            "resources": [{"id": id_, "purchase_cost": 100} for id_ in ("r1", "r2")],
            "line": {"max_parallel_centers": 1},
            "generations": [{"tasks": list("abcd"), "volume": 1, "production_seconds": 10}],
        }
    )
    bounds = []
    counting_bound(life, SizeLimits(4, 1, 4), Budget(600), bounds.append)
    assert (cost_bound(life), bounds[-1]) == pytest.approx((202, 302))
