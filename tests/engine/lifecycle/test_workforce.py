"""The bound on wages, overhead, hiring and layoffs, on cases worked by hand."""

import pytest

from coevo_cp.lifecycle.workforce import merged_hours, workforce_bound
from tests.engine.lifecycle.cases import life_of

ONE_SHIFT = {"id": "one", "shifts": 1, "hours_per_shift": 8, "days_per_year": 1}
OVERTIME = {"max_overtime_hours": 2, "overtime_step_hours": 0.5}


def life_with(volumes, plans, **fields):
    """A unit takes an hour, and a worker's plain shift costs 80."""
    return life_of(
        {
            "tasks": [{"id": "a", "seconds": 3600}],
            "shift_plans": plans,
            "generations": [
                {"tasks": ["a"], "volume": volume, "wage_per_hour": 10} for volume in volumes
            ],
        }
        | fields
    )


@pytest.mark.parametrize(("volume", "cost"), [(8, 80), (9, 95), (10, 110), (11, 160)])
def test_overtime_is_paid_for_where_it_saves_a_worker(volume, cost):
    assert workforce_bound(life_with([volume], [ONE_SHIFT | OVERTIME])) == pytest.approx(cost)


@pytest.mark.parametrize(("layoff_cost", "lull"), [(20, 20 + 50), (40, 80)])
def test_a_worker_is_kept_over_a_lull_where_that_is_cheaper(layoff_cost, lull):
    life = life_with([16, 8, 16], [ONE_SHIFT], hiring_cost=50, layoff_cost=layoff_cost)
    assert workforce_bound(life) == pytest.approx(2 * 50 + 5 * 80 + lull)


@pytest.mark.parametrize("most", [0, 2, 3, 7])
def test_merged_hours_have_one_that_is_no_worse_for_each_choice(most):
    two = ONE_SHIFT | {"id": "two", "shifts": 2, "cost_per_year": 30}
    options = life_with([8], [ONE_SHIFT | OVERTIME, two]).hours_options(0)
    merged = list(merged_hours(options, most))
    assert len(merged) <= most + 2
    for real in options:
        assert any(
            (time.shifts, time.overhead) == (real.shifts, real.overhead)
            and time.net_seconds >= real.net_seconds
            and time.labor <= real.labor
            for time in merged
        )
