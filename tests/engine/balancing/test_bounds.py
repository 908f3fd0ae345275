"""The bound on either objective, and the integer times, against brute force."""

import pytest

from coevo_cp.balancing.bounds import first_bound
from coevo_cp.balancing.grid import TimeGrid
from tests.engine.problems.balance.lines import request
from tests.engine.problems.balance.samples import FIELD_SETS, balancing_of, packings, samples

JUST_ABOVE = 1 + 1e-12


@pytest.mark.parametrize("fields", FIELD_SETS, ids=str)
def test_no_line_beats_the_bound(fields):
    for given, best in samples(fields):
        if best:
            assert first_bound(balancing_of(given)) <= best.objective * JUST_ABOVE, given


def test_long_tasks_that_exactly_fill_a_wide_station_may_share_it():
    for given, best in packings():
        assert first_bound(balancing_of(given)) <= best.objective, given


@pytest.mark.parametrize(("seconds", "bound"), [(8, 4), (8 + 3e-9, 4), (8.01, 6)])
def test_long_tasks_are_counted_for_each_width(seconds, bound):
    given = request([seconds] * 6, cycle_seconds=12, line={"max_parallel_centers": 2})
    assert first_bound(balancing_of(given)) == bound


def test_the_widest_station_need_not_be_the_best_for_long_tasks():
    # Two centers hold three such tasks, and three centers only four.
    given = request([8] * 6, cycle_seconds=12, line={"max_parallel_centers": 3})
    assert first_bound(balancing_of(given)) == 4


def test_the_cycle_is_shared_by_all_centers_of_all_stations():
    given = request([3] * 4, centers=9, line={"max_parallel_centers": 2, "max_stations": 2})
    assert first_bound(balancing_of(given)) == 3


def test_deviations_of_one_station_add_as_squares():
    given = request([1, 1], centers=1, line={"on_time_probability": 0.9})
    given.balance.tasks[0].stddev_seconds = 3
    given.balance.tasks[1].stddev_seconds = 4
    assert first_bound(balancing_of(given)) == pytest.approx(2 + 1.28155 * 5, rel=1e-5)


@pytest.mark.parametrize("fields", FIELD_SETS, ids=str)
def test_the_grid_skips_no_cycle_time_that_a_line_has(fields):
    for given, best in samples(fields):
        if best and given.balance.centers:
            grid = TimeGrid(balancing_of(given))
            assert grid.above(best.objective * 0.999) <= best.objective * JUST_ABOVE, given
            assert grid.below(best.objective * 1.001) * JUST_ABOVE >= best.objective, given


def test_integer_times_are_never_above_the_true_ones():
    times = [2**0.5, 3**0.5, 5**0.5, 7**0.5]
    grid = TimeGrid(balancing_of(request(times, centers=2)))
    assert (grid.sizes * grid.unit <= times).all()
    assert grid.capacity(sum(times) / 2 / (1 + 0.4e-9), 2) == grid.sizes.sum()
