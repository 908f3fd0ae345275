import pytest

from coevo_cp.market import formulation
from coevo_cp.problems.design import decomposition
from tests.engine.market import brute_force, cases
from tests.engine.market.support import QUICK, assert_genetic_search_finds
from tests.engine.seeds import seeds
from tests.engine.support import assert_proves, only_steps, solve, without_steps

RANKED = [field for field in cases.DESIGN_FIELDS if field != "logit"]


def some_fields(seed, among=cases.DESIGN_FIELDS):
    """None, one, or several, in turn."""
    return [[], [among[seed // 3 % len(among)]], cases.mixed(seed, among)][seed % 3]


@pytest.mark.parametrize("seed", seeds(54))
def test_all_methods_agree_with_brute_force(seed):
    problem = cases.design(seed, *some_fields(seed))
    optimum = brute_force.design(problem)
    document = {"design": problem}
    assert_proves(solve(document, **QUICK), optimum)
    with without_steps("design", "market relaxation"):
        assert_genetic_search_finds(document, optimum)


@pytest.mark.parametrize("seed", range(4))
def test_efficiency_shortens_the_cycle_and_leaves_the_wages(seed):
    problem = cases.design(seed, *some_fields(seed)) | {"efficiency": 0.6}
    assert_proves(solve({"design": problem}, **QUICK), brute_force.design(problem))


@pytest.mark.parametrize("seed", range(54, 69))
def test_the_model_for_unlisted_variants_agrees(seed, monkeypatch):
    monkeypatch.setattr(formulation, "_MOST_RANKED", 0)
    problem = cases.design(seed, *some_fields(seed, RANKED))
    response = solve({"design": problem}, method="METHOD_CP_SAT", **QUICK)
    assert_proves(response, brute_force.design(problem))


@pytest.mark.parametrize("seed", range(75, 90))
def test_the_model_with_stations_agrees(seed, monkeypatch):
    monkeypatch.setattr(decomposition, "_ROUNDS_A_BLOCK", 0)
    problem = cases.design(seed, *some_fields(seed, RANKED))
    response = solve({"design": problem}, method="METHOD_CP_SAT", **QUICK)
    assert_proves(response, brute_force.design(problem))


@pytest.mark.parametrize("seed", range(90, 120))
def test_branching_alone_agrees_under_first_choice(seed):
    problem = cases.design(seed, *some_fields(seed, RANKED))
    with only_steps("design", "construction", "market relaxation", "branch and bound"):
        response = solve({"design": problem}, work_limit=50, **QUICK)
    assert_proves(response, brute_force.design(problem))


def test_designing_together_gains_what_brute_force_says():
    gains = 0
    for seed in range(200, 225):
        problem = cases.design(seed)
        options = list(brute_force.design_options(problem))
        richest = max(margin for margin, _ in options)
        sequential = [profit for margin, profit in options if margin > richest - 1e-6]
        for baseline in solve({"design": problem}, workers=1, work_limit=100).baselines:
            assert baseline.name == "sequential"
            assert any(baseline.objective == pytest.approx(profit) for profit in sequential)
            assert baseline.gain == pytest.approx(
                max(p for _, p in options) - baseline.objective, abs=1e-6
            )
            gains += baseline.gain > 1
    assert gains >= 2
