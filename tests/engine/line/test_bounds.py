"""Each bound on the centers of one line, alone, against brute force."""

import pytest

from coevo_cp.line.bounds import center_bound, least_centers, staffed_bound
from tests.engine.problems.balance.brute_force import fewest_workers
from tests.engine.problems.balance.lines import plant_request, request
from tests.engine.problems.balance.samples import FIELD_SETS, balancing_of, packings, samples


def bound_of(times, **line):
    return center_bound(balancing_of(request(times, cycle_seconds=12, line=line)).workload)


@pytest.mark.parametrize("fields", FIELD_SETS, ids=str)
def test_no_line_has_fewer_centers_than_the_bound(fields):
    for given, best in samples(fields):
        if best and given.balance.cycle_seconds:
            assert center_bound(balancing_of(given).workload) <= best.objective, given


def test_tasks_of_exactly_a_half_or_a_third_may_share_a_center():
    for given, best in packings():
        assert center_bound(balancing_of(given).workload) <= best.objective, given
    assert bound_of([4, 4, 4]) == bound_of([4, 8]) == bound_of([5, 7]) == bound_of([6, 6]) == 1


@pytest.mark.parametrize(("times", "bound"), [([7] * 3, 3), ([5] * 7, 4), ([9, 9, 5], 3)])
def test_halves_and_thirds_see_what_the_total_time_does_not(times, bound):
    assert bound_of(times) == bound
    assert bound_of(times, max_parallel_centers=3) == bound - 1


def test_a_task_needs_only_the_first_of_its_allowed_stations():
    assert bound_of([1], allowed=[{"task": "T1", "stations": [2, 5]}]) == 2


def test_every_station_may_use_the_tolerance():
    assert least_centers([1 + 0.9e-9] * 5) == 5
    assert bound_of([6 + 5e-9, 6 + 5e-9]) == bound_of([4 + 3e-9] * 3) == 1


def test_a_models_load_is_shared_by_the_centers_of_a_wide_station():
    line = {"max_parallel_centers": 2, "max_model_overload": 0}
    heavy = {"id": "heavy", "share": 1, "task_seconds": {"T1": 8, "T2": 8, "T3": 8}}
    given = request([1, 1, 1], cycle_seconds=12, line=line, models=[heavy, {"id": "b", "share": 9}])
    assert center_bound(balancing_of(given).workload) == 2


@pytest.mark.parametrize("fields", [["processes"], ["processes", "on_time"]], ids=str)
def test_no_line_has_fewer_workers_than_the_bound(fields):
    for seed in range(40):
        given = plant_request(seed, fields)
        given.balance.cycle_seconds = 7
        assert staffed_bound(balancing_of(given).workload) <= fewest_workers(given.balance), given
