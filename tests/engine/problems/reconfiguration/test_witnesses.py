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


def test_tight_limits_on_downtime_get_a_plan_as_good_as_the_witness():
    response = solve(case("tight_downtime"), work_limit=2, skip_baselines=True, **COUNTED)
    assert response.status in (pb.STATUS_OPTIMAL, pb.STATUS_FEASIBLE)
    assert response.objective <= witness_objective("tight_downtime") * (1 + 1e-9)
