import random
import threading

import numpy as np
import pytest

import coevo_cp
from coevo import v1 as pb
from coevo_cp.problems.portfolio import PROBLEM
from coevo_cp.problems.portfolio.annealer import state_of
from coevo_cp.problems.portfolio.moves import energy
from tests.engine.support import EXAMPLES, case, faults_of, plan_of, request_of, solve

METHODS = ["METHOD_AUTO", "METHOD_CP_SAT", "METHOD_GENETIC"]
PLAIN = ["C.none", "F.none", "G.none"]
FULL = ["C.1", "F.1", "G.1"]


def chair(**changes):
    return {"portfolio": case("portfolio_chair_2")["portfolio"] | changes}


def chair_plan(*variants):
    stations = [{"centers": 1, "tasks": list(tasks)} for tasks in ("ABD", "CEF", "GH")]
    offered = [{"instances": instances, "share": share} for instances, share in variants]
    return plan_of({"generations": [{"stations": stations, "variants": offered}]})


def large(**changes):
    """32 modules and 43 million variants."""
    rng = random.Random(1)
    modules = []
    demand = {}
    for m in range(32):
        seconds = [rng.randint(3, 14), rng.randint(3, 14), 0][: 3 if m % 2 else 1]
        instances = [{"id": f"m{m}.{i}", "seconds": time} for i, time in enumerate(seconds)]
        after = [f"m{rng.randrange(m)}"] if m else []
        modules.append({"id": f"m{m}", "after": after, "instances": instances})
        demand |= {f"m{m}.{i}": rng.randint(10, 35) / 100 for i in range(len(seconds) - 1)}
    prohibited = [{"instances": ["m1.0", "m31.0"]}, {"instances": ["m3.1", "m5.1", "m7.0"]}]
    return {
        "portfolio": {
            "family": {"modules": modules, "prohibited": prohibited},
            "cycle_seconds": 25,
            "demand": demand,
            "required_variants": [{"instances": ["m29.2", "m31.0"], "share": 0.1}],
            "line": {"apart": [{"tasks": ["m0", "m1"]}], "together": [{"tasks": ["m30", "m31"]}]},
        }
        | changes
    }


@pytest.mark.parametrize("method", METHODS)
def test_two_chairs_are_those_of_the_thesis(method):
    response = solve(chair(), method=method, work_limit=0.8, workers=1)
    (plan,) = response.plan.generations
    assert sorted(variant.share for variant in plan.variants) == [0.125, 0.8]
    assert plan.portfolio.oversupply == 0.9
    assert response.objective >= 1.466329
    assert response.status == pb.STATUS_FEASIBLE


@pytest.mark.parametrize("method", METHODS)
def test_more_chairs_need_no_oversupply(method):
    response = solve(case("portfolio_chair"), method=method, work_limit=0.8, workers=1)
    assert response.plan.generations[0].portfolio.oversupply == 0
    assert response.objective >= 1.873140


def test_a_small_case_ends_by_itself():
    response = solve(case("portfolio", EXAMPLES), work_limit=100, workers=1, time_limit_seconds=300)
    assert response.stop_reason == pb.STOP_REASON_COMPLETED
    assert response.plan.generations[0].portfolio.oversupply == 0


def test_figures_of_a_plan():
    result = coevo_cp.evaluate(request_of(chair()), chair_plan((PLAIN, 0.125), (FULL, 0.8)))
    (plan,) = result.plan.generations
    assert not result.violations
    assert [s.load_seconds for s in plan.stations] == pytest.approx([14.8, 13.675, 15.4])
    assert [own.load_seconds for own in plan.stations[1].model_loads] == [7, 16]
    assert dict(plan.portfolio.supply) == {"C.1": 0.8, "F.1": 0.8, "G.1": 0.8}
    assert plan.portfolio.utilization == pytest.approx(43.875 / 48)
    assert plan.portfolio.station_evenness == pytest.approx(1 / (1 + 1.9 / 43.875))
    spread = 2 * 0.125 * 0.8 / 0.925 * (9 / 13.675 + 10 / 15.4) / 3
    assert plan.portfolio.variant_evenness == pytest.approx(1 / (1 + spread))
    assert result.objective == pytest.approx(1 / 1.9 + plan.portfolio.efficiency)


@pytest.mark.parametrize(
    ("variants", "codes"),
    [
        ([(PLAIN, 0.125), (FULL, 0.8 - 5e-10)], set()),
        ([(PLAIN, 0.125), (FULL, 0.8 - 5e-9)], {"DEMAND_NOT_MET"}),
        ([(PLAIN, 0), (FULL, 0.8)], {"SHARE_NOT_POSITIVE", "REQUIRED_VARIANT"}),
        ([(PLAIN, 0.21), (FULL, 0.8)], {"SHARES_ABOVE_ONE", "STATION_OVERLOADED"}),
        ([(PLAIN, 0.125), (FULL, 0.8), (["C.1", *PLAIN[1:]], 0.01)], {"MAX_VARIANTS"}),
        ([], {"NO_VARIANT", "DEMAND_NOT_MET", "REQUIRED_VARIANT"}),
    ],
)
def test_broken_rules(variants, codes):
    result = coevo_cp.evaluate(request_of(chair()), chair_plan(*variants))
    assert {violation.code for violation in result.violations} == codes


def test_a_share_that_is_no_number_is_a_fault():
    with pytest.raises(coevo_cp.InvalidRequest, match=r"variants\[0\].share: must be a finite"):
        coevo_cp.evaluate(request_of(chair()), chair_plan((PLAIN, "NaN")))


@pytest.mark.parametrize(
    ("changes", "field", "code"),
    [
        ({"demand": {"C.1": 50}}, 'demand["C.1"]', "TOO_LARGE"),
        ({"demand": {"C.2": 0.5}}, 'demand["C.2"]', "UNKNOWN_ID"),
        ({"demand": {"C.1": 0.6, "C.none": 0.5}}, 'demand["C.none"]', "IMPOSSIBLE_DEMAND"),
        ({"demand": {"F.1": 0.9}}, "required_variants[0].share", "IMPOSSIBLE_DEMAND"),
        ({"required_variants": [{"instances": FULL}]}, "required_variants[0].share", "MISSING"),
        ({"max_variants": 0}, "max_variants", "TOO_SMALL"),
        ({"cycle_seconds": 1e-6}, "cycle_seconds", "TOO_LARGE"),
    ],
)
def test_faults(changes, field, code):
    assert list(faults_of(chair(**changes))) == [(f"portfolio.{field}", code)]


def test_impossible_demand_in_a_large_family_names_only_its_causes():
    document = large()
    document["portfolio"]["demand"] |= {"m1.0": 0.55, "m31.0": 0.5}
    (fault,) = faults_of(document).values()
    assert "0.55 for m1.0 and 0.5 for m31.0 need rates that sum to at least 1.05" in fault.message


@pytest.mark.parametrize(
    ("changes", "codes"),
    [
        ({"max_variants": 1}, {"MAX_VARIANTS"}),
        # Two variants supply G to 0.8 of the market, and more variants only to 0.2.
        ({"line": {"max_centers": 2}, "cycle_seconds": 20}, {"MAX_VARIANTS", "MAX_CENTERS"}),
        ({"line": {"max_centers": 2}}, {"MAX_CENTERS"}),
    ],
)
def test_conflicts_are_named(changes, codes):
    response = solve(chair(**changes), work_limit=20)
    assert response.status == pb.STATUS_INFEASIBLE
    assert {conflict.code for conflict in response.conflicts} - {"REQUIRED_VARIANT"} == codes


def test_a_perfect_portfolio_is_proven():
    modules = [{"id": id_, "instances": [{"id": id_, "seconds": 12}]} for id_ in "ab"]
    response = solve({"portfolio": {"family": {"modules": modules}, "cycle_seconds": 7}})
    assert response.status == pb.STATUS_OPTIMAL
    assert response.objective == pytest.approx(2)
    assert any("Nothing is in demand" in warning for warning in response.warnings)


def test_the_start_plan_is_kept_when_the_search_is_cancelled():
    request = request_of(chair())
    stop = threading.Event()
    request.options.start_plan.CopyFrom(chair_plan((PLAIN, 0.125), (FULL, 0.8)))
    stop.set()
    start = coevo_cp.evaluate(request, request.options.start_plan)
    assert coevo_cp.solve(request, stop=stop).objective >= start.objective


@pytest.mark.parametrize("limit", [{}, {"max_variants": 5}])
def test_a_large_family_is_searched_repeatably(limit):
    options = {"work_limit": 0.4, "workers": 2, "seed": 3, "time_limit_seconds": 300}
    first, second = (solve(large(**limit), **options) for _ in range(2))
    assert first.plan == second.plan
    assert first.found_by == "the genetic algorithm"


def test_the_annealer_prices_a_valid_plan_as_the_evaluator_does():
    request = request_of(large(), time_limit_seconds=1e-6)
    response = coevo_cp.solve(request)
    problem = PROBLEM(request.portfolio)
    offer = problem.to_decisions(response.plan)
    tables, genes, _, scratch = state_of(problem.demand, offer, np.random.default_rng(0))
    assert -energy(tables, genes, scratch, 1.0) == pytest.approx(response.objective)
