import pytest

from coevo_cp.market import formulation
from coevo_cp.problems.design import search
from tests.engine import oracle, random_cases
from tests.engine.support import assert_finds, assert_proves, solve


def optimum_of(problem):
    return max(profit for _, profit in oracle.design_options(problem))


@pytest.mark.parametrize("seed", range(50))
def test_all_methods_agree_with_brute_force(seed):
    problem = random_cases.design(seed)
    optimum, document = optimum_of(problem), {"design": problem}
    assert_proves(solve(document, method="METHOD_CP_SAT", workers=1), optimum)
    genetic = solve(
        document,
        method="METHOD_GENETIC",
        work_limit=0.15,
        time_limit_seconds=300,
        workers=1,
        skip_baselines=True,
    )
    assert_finds(genetic, optimum)


@pytest.mark.parametrize("seed", range(50, 75))
def test_the_model_for_unlisted_variants_agrees(seed, monkeypatch):
    monkeypatch.setattr(formulation, "_MOST_RANKED", 0)
    problem = random_cases.design(seed)
    response = solve({"design": problem}, method="METHOD_CP_SAT", workers=1, skip_baselines=True)
    assert_proves(response, optimum_of(problem))


@pytest.mark.parametrize("seed", range(75, 100))
def test_the_model_with_stations_agrees(seed, monkeypatch):
    monkeypatch.setattr(search, "_ROUNDS_A_BLOCK", 0)
    problem = random_cases.design(seed)
    response = solve({"design": problem}, method="METHOD_CP_SAT", workers=1, skip_baselines=True)
    assert_proves(response, optimum_of(problem))


@pytest.mark.parametrize("seed", range(100, 125))
def test_the_bound_for_unlisted_variants_is_valid(seed, monkeypatch):
    monkeypatch.setattr("coevo_cp.market.favorites._MOST_LISTED_PAIRS", 0)
    problem = random_cases.design(seed)
    response = solve(
        {"design": problem},
        method="METHOD_GENETIC",
        work_limit=0.001,
        time_limit_seconds=300,
        skip_baselines=True,
    )
    assert not response.HasField("bound") or response.bound >= optimum_of(problem) - 1e-6


def test_designing_together_gains_what_brute_force_says():
    gains = 0
    for seed in range(200, 240):
        problem = random_cases.design(seed)
        options = list(oracle.design_options(problem))
        richest = max(margin for margin, _ in options)
        sequential = [profit for margin, profit in options if margin > richest - 1e-6]
        for baseline in solve({"design": problem}, workers=1).baselines:
            assert baseline.name == "sequential"
            assert any(baseline.objective == pytest.approx(profit) for profit in sequential)
            assert baseline.gain == pytest.approx(
                max(p for _, p in options) - baseline.objective, abs=1e-6
            )
            gains += baseline.gain > 1
    assert gains >= 3
