"""Brute force tries rates in quarters, so it gives a value that the optimum is not below."""

import math

import pytest

import coevo_cp
from coevo import v1 as pb
from tests.engine.problems.portfolio.brute_force import mixes, objective, optimum, random_portfolio
from tests.engine.seeds import seeds
from tests.engine.support import faults_of, request_of, solve


def objective_of_plan(problem, plan):
    by_id = {i["id"]: i for module in problem["family"]["modules"] for i in module["instances"]}
    mix = [([by_id[id_] for id_ in v.instances], v.share) for v in plan.variants]
    at = {task: number for number, station in enumerate(plan.stations) for task in station.tasks}
    return objective(problem, mix, at, [station.centers for station in plan.stations])


@pytest.mark.parametrize("seed", seeds(21))
def test_search_matches_brute_force(seed, listing):
    problem = random_portfolio(seed)
    document = {"portfolio": problem}
    method = ("AUTO", "CP_SAT", "GENETIC")[seed % 3]
    if faults := faults_of(document):
        assert {code for _, code in faults} == {"IMPOSSIBLE_DEMAND"}
        assert next(mixes(problem), None) is None
        return
    best = optimum(problem)
    response = solve(document, method=f"METHOD_{method}", work_limit=0.25, workers=1)
    if not response.HasField("plan"):
        assert best == -math.inf
        assert response.conflicts or method == "GENETIC"
        return
    expected = objective_of_plan(problem, response.plan.generations[0])
    assert response.objective == pytest.approx(expected, abs=1e-9)
    assert response.bound >= best - 1e-7
    assert response.objective >= best - (1e-7 if response.status == pb.STATUS_OPTIMAL else 1e-5)


@pytest.mark.parametrize("seed", range(100, 130))
def test_demand_is_a_fault_exactly_when_no_mix_meets_it(seed, listing):
    problem = random_portfolio(seed)
    problem["family"]["prohibited"] = [{"instances": ["m0.1", "m1.1"]}]
    faults = coevo_cp.validate(request_of({"portfolio": problem})).faults
    assert bool(faults) == (next(mixes(problem), None) is None)
