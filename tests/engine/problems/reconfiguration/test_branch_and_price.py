"""Branch and price as a step of the search."""

import random

import pytest

from coevo import v1 as pb
from coevo_cp.lifecycle.evaluator import LinesEvaluator
from coevo_cp.lifecycle.model.known import LifecycleModel
from coevo_cp.lifecycle.size_limits import SizeLimits
from coevo_cp.problems.reconfiguration.steps import TABLE
from coevo_cp.search.budget import Budget
from coevo_cp.search.run import Run
from coevo_cp.search.scheduler import run_table
from tests.engine.lifecycle.cases import life_of
from tests.engine.random_cases import equipment, precedence
from tests.engine.support import case, solve


def branched(life):
    run = Run(LinesEvaluator(life), pb.Options(), Budget(600, 20))
    run_table(TABLE.only("construction", "branch and price"), run)
    return run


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
def test_on_wide_lines_it_and_cp_sat_agree(seed):
    life, found = life_of(wide_line(seed)), []
    outcome = LifecycleModel(life, SizeLimits(4, 7, 28)).solve(Budget(600), None, found.append)
    run = branched(life)
    assert run.proven
    assert run.cost == pytest.approx(outcome.bound)


def test_the_seed_does_not_change_its_plan():
    options = {"work_limit": 5, "workers": 1, "skip_baselines": True}
    first, second = (solve(case("hours_9x2"), seed=seed, **options) for seed in (1, 2))
    assert first.found_by == "branch and price"
    assert first.plan == second.plan
