"""Requests that once got no answer, each with a valid plan."""

import pytest

import coevo_cp
from tests.engine.support import COUNTED, case, only_steps, plan_of, request_of, solve


@pytest.mark.parametrize("name", ["m_future_without_chance", "m_free_centers_in_one_future"])
def test_free_spare_centers_do_not_make_the_simplex_method_cycle(name):
    witness = coevo_cp.evaluate(request_of(case(name)), plan_of(case(f"{name}.witness")))
    assert not witness.violations
    with only_steps("coevolution", "construction", "branch and price"):
        response = solve(case(name), work_limit=2, skip_baselines=True, **COUNTED)
    assert response.objective >= witness.objective - 1e-6
    assert response.gap <= 1e-3
