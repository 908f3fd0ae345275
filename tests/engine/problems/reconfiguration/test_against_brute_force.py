import math

import pytest

from coevo import v1 as pb
from tests.engine import plant_optimum, random_cases
from tests.engine.seeds import seeds
from tests.engine.support import assert_finds, assert_proves, solve


@pytest.mark.parametrize("seed", seeds(60))
def test_all_methods_agree_with_brute_force(seed):
    problem = random_cases.reconfiguration(seed)
    optimum, document = plant_optimum.optimum(problem, 3), {"reconfiguration": problem}
    assert_proves(solve(document, method="METHOD_CP_SAT", workers=1), optimum)
    assert_proves(
        solve(document, method="METHOD_DYNAMIC_PROGRAMMING", skip_baselines=True), optimum
    )
    genetic = solve(
        document,
        method="METHOD_GENETIC",
        work_limit=0.15,
        time_limit_seconds=300,
        workers=1,
        skip_baselines=True,
    )
    assert_finds(genetic, optimum)


@pytest.mark.parametrize("seed", range(100, 125))
def test_no_limit_of_its_own_cuts_off_the_optimum(seed):
    problem = random_cases.reconfiguration(seed, max_centers=None)
    problem["generations"] = problem["generations"][:2]
    if any("salvage_value" in str(g) for g in problem["generations"]):
        problem["line"] |= {"max_stations": 3, "max_parallel_centers": 2}
    best_small = plant_optimum.optimum(problem, 4)
    for method in ("METHOD_CP_SAT", "METHOD_DYNAMIC_PROGRAMMING"):
        response = solve(
            {"reconfiguration": problem}, method=method, workers=1, skip_baselines=True
        )
        if response.status == pb.STATUS_INFEASIBLE:
            assert best_small == math.inf
            continue
        assert response.bound <= best_small + 1e-6
        if response.status == pb.STATUS_OPTIMAL:
            assert response.objective <= best_small + 1e-6
        else:
            assert response.assumptions
