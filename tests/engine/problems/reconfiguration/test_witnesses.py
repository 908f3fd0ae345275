"""Requests that once got a wrong answer, each with a valid plan that shows it."""

import pytest

import coevo_cp
from coevo import v1 as pb
from tests.engine.support import COUNTED, assert_proves, case, plan_of, request_of, solve


def witness_objective(name):
    witness = coevo_cp.evaluate(request_of(case(name)), plan_of(case(f"{name}.witness")))
    assert not witness.violations
    return witness.objective


@pytest.mark.parametrize("method", ["METHOD_AUTO", "METHOD_CP_SAT"])
@pytest.mark.parametrize(
    "name",
    [
        "stock_before_price_rise",
        "cheap_center_large_wages",
        "p_risk_weight",
        "p_risk_weight_resale",
        "m_uneven_weights_no_budget",
    ],
)
def test_the_witness_is_proven_optimal(name, method):
    response = solve(case(name), method=method, work_limit=2, skip_baselines=True, **COUNTED)
    assert_proves(response, witness_objective(name))


@pytest.mark.parametrize("method", ["METHOD_AUTO", "METHOD_CP_SAT"])
def test_no_task_moves_needlessly(method):
    name = "p_needless_moves"
    response = solve(case(name), method=method, work_limit=3, skip_baselines=True, **COUNTED)
    assert response.objective == pytest.approx(witness_objective(name))
    assert sum(generation.task_moves for generation in response.plan.generations) == 1


@pytest.mark.parametrize("work_limit", [1e-6, 0.1])
def test_a_short_run_opens_no_station_where_it_closes_one(work_limit):
    response = solve(case("p_same_spot"), work_limit=work_limit, **COUNTED)
    for plan in (response.plan, *(baseline.plan for baseline in response.baselines)):
        today = case("p_same_spot")["reconfiguration"]["existing_line"]["stations"]
        lines = [[str(number) for number, _ in enumerate(today, 1)]]
        for generation in plan.generations:
            before = lines[generation.parent]
            after = [station.id for station in generation.stations]
            assert not gaps_with(before, after) & gaps_with(after, before)
            lines.append(after)


def gaps_with(line, other):
    """The gaps between shared stations in which a line has a station that the other lacks."""
    return {len(set(line[:i]) & set(other)) for i, id_ in enumerate(line) if id_ not in other}


def test_tight_limits_on_downtime_get_a_plan_as_good_as_the_witness():
    response = solve(case("tight_downtime"), work_limit=2, skip_baselines=True, **COUNTED)
    assert response.status in (pb.STATUS_OPTIMAL, pb.STATUS_FEASIBLE)
    assert response.objective <= witness_objective("tight_downtime") * (1 + 1e-9)
