"""The near-best plan that spends least now."""

import pytest

import coevo_cp
from tests.engine.support import request_of


def buying_early(later_price):
    """The second generation needs a second center, which costs 10,000 now."""
    terms = {"tasks": ["a", "b"], "production_seconds": 3_600_000, "wage_per_hour": 300}
    problem = {
        "tasks": [{"id": "a", "seconds": 10}, {"id": "b", "seconds": 10, "after": ["a"]}],
        "center": {"purchase_cost": 10_000},
        "line": {"max_centers": 3},
        "existing_line": {"stations": [{"centers": 1, "tasks": ["a", "b"]}]},
        "generations": [
            terms | {"volume": 180_000},
            terms | {"volume": 360_000, "center_prices": {"purchase_cost": later_price}},
        ],
    }
    return request_of({"reconfiguration": problem, "options": {"work_limit": 3, "workers": 1}})


def test_a_first_line_that_costs_nearly_the_same_and_spends_less_now_is_given():
    request = buying_early(later_price=10_500)
    response = coevo_cp.solve(request)
    other = response.least_outlay
    assert response.plan.generations[0].outlay == pytest.approx(10_000)
    assert other.plan.generations[0].outlay == 0
    assert other.gain == pytest.approx(500)
    assert other.extra_outlay == pytest.approx(10_000)
    assert sum(year.present_value for year in other.cash_flow) == pytest.approx(other.objective)
    evaluated = coevo_cp.evaluate(request, other.plan)
    assert not evaluated.violations
    assert evaluated.objective == pytest.approx(other.objective)


@pytest.mark.parametrize("later_price", [9_000, 11_000], ids=["the best", "too dear"])
def test_there_is_none_where_waiting_is(later_price):
    assert not coevo_cp.solve(buying_early(later_price)).HasField("least_outlay")
