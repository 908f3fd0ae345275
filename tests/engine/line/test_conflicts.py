"""A conflict that is seen without a search is a proof, so it must be true."""

import pytest

from coevo_cp.line.conflicts import line_conflicts
from tests.engine.problems.balance.lines import request
from tests.engine.problems.balance.samples import FIELD_SETS, balancing_of, samples


def codes_of(given):
    return [conflict.code for conflict in line_conflicts(balancing_of(given).workload)]


@pytest.mark.parametrize("fields", FIELD_SETS, ids=str)
def test_a_request_with_a_line_has_no_conflict(fields):
    for given, best in samples(fields):
        assert best is None or not codes_of(given), given


def fixed(**stations):
    return [{"task": task, "station": station} for task, station in stations.items()]


def space(most):
    return [{"id": "space", "max": most, "tasks": {"T1": 3}}]


APART = [{"tasks": ["T1", "T2", "T3"]}]
WIDE = {"max_parallel_centers": 2}
# The code, rules that can just be kept, and what makes them a conflict. The tasks are a chain of
# 10 s, 5 s and 5 s, at a cycle time of 5 s.
EDGES = [
    ("MAX_PARALLEL_CENTERS", {}, {"max_parallel_centers": 1}),
    ("MAX_CENTERS", {"max_centers": 4}, {"max_centers": 3}),
    ("MAX_STATIONS", {"max_stations": 2}, {"max_stations": 1}),
    ("STATION_LIMIT", {"limits": space(3)}, {"limits": space(2.99)}),
    ("APART", {"apart": APART, "max_stations": 3}, {"max_stations": 2}),
    ("APART", {"apart": APART}, {"together": [{"tasks": ["T2", "T3"]}]}),
    ("FIXED", {"fixed": fixed(T2=2, T3=2)}, {"fixed": fixed(T2=3, T3=2)}),
    ("FIXED", {"fixed": fixed(T3=3), "max_stations": 3}, {"max_stations": 2}),
]


@pytest.mark.parametrize(("code", "kept", "tighter"), EDGES)
def test_a_conflict_begins_exactly_where_a_rule_cannot_be_kept(code, kept, tighter):
    def codes(line):
        return codes_of(request([10, 5, 5], [(1, 2), (2, 3)], cycle_seconds=5, line=WIDE | line))

    assert not codes(kept)
    assert codes(kept | tighter) == [code]


def test_a_named_station_is_not_beyond_the_limit_where_others_can_close():
    given = request([1], cycle_seconds=5, line={"fixed": fixed(T1=2), "max_stations": 1})
    assert codes_of(given) == ["FIXED"]
    given.balance.line.insert_stations = True
    assert not codes_of(given)


@pytest.mark.parametrize(("cycle", "codes"), [(8.3, []), (8.2, ["MAX_PARALLEL_CENTERS"])])
def test_the_deviations_of_one_block_add_as_squares(cycle, codes):
    # 2 s of work, and 1.2816 times a deviation of 4.9 s.
    line = {"on_time_probability": 0.9, "together": [{"tasks": ["T1", "T2"]}]}
    given = request([1, 1], cycle_seconds=cycle, line=line)
    given.balance.tasks[0].stddev_seconds = 0.6 * 4.9
    given.balance.tasks[1].stddev_seconds = 0.8 * 4.9
    assert codes_of(given) == codes


@pytest.mark.parametrize(("widest", "codes"), [(2, []), (1, ["MODEL_OVERLOAD"])])
def test_a_heavy_model_may_use_all_centers_of_a_station(widest, codes):
    line = {"max_parallel_centers": widest, "max_model_overload": 0}
    models = [{"id": "a", "share": 1, "task_seconds": {"T1": 10}}, {"id": "b", "share": 9}]
    assert codes_of(request([1], cycle_seconds=5, line=line, models=models)) == codes
