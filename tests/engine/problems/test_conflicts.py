"""Station rules that conflict only in a search are named, in every problem."""

import pytest

from coevo import v1 as pb
from tests.engine.support import COUNTED, solve

IDS = ["a", "b", "c"]
TASKS = [{"id": id_, "seconds": 3, "after": IDS[:i]} for i, id_ in enumerate(IDS)]
FAMILY = {
    "modules": [
        {"id": t["id"], "after": t["after"], "instances": [{"id": t["id"], "seconds": 3}]}
        for t in TASKS
    ]
}
TERMS = {"production_seconds": 100, "wage_per_hour": 1}
MARKET = TERMS | {"survey": {"respondents": [{"id": "buyer"}]}, "market_size": 10}
PROBLEMS = {
    "balance": {"tasks": TASKS, "cycle_seconds": 10},
    "reconfiguration": {"tasks": TASKS, "generations": [TERMS | {"tasks": IDS, "volume": 10}]},
    "portfolio": {"family": FAMILY, "cycle_seconds": 10, "demand": {"a": 1}},
    "design": MARKET | {"family": FAMILY, "required_variants": [{"instances": IDS}]},
    "coevolution": {"family": FAMILY, "generations": [MARKET]},
}
# With a and c at stations 1 and 2, b has to share a station with one of them.
LINE = {
    "pins": [{"tasks": ["a"], "station": 1, "whole_station": True}],
    "allowed": [{"task": "c", "stations": [1, 2]}, {"task": "b", "stations": [1, 2, 3]}],
    "limits": [
        {"id": "space", "max": 3, "tasks": {"b": 2, "c": 2}},
        {"id": "bins", "max": 9, "tasks": {"a": 1}},
    ],
    "max_centers": 5,
}


@pytest.mark.parametrize("name", PROBLEMS)
def test_only_the_rules_that_conflict_are_named(name):
    response = solve({name: PROBLEMS[name] | {"line": LINE}}, work_limit=20, **COUNTED)
    assert response.status == pb.STATUS_INFEASIBLE
    assert {conflict.message for conflict in response.conflicts} - {
        "a variant with a, b and c must be on offer"
    } == {
        "a is pinned to station 1, with no other task",
        "c may stand only at station 1 or 2",
        "a station may use at most 3 of space",
    }


def with_shifts(*volumes, **terms):
    """Two shifts with overtime have 20 hours, in which one center makes 8,000 units."""
    shift = {"hours_per_shift": 8, "days_per_year": 1, "max_overtime_hours": 2}
    return {
        "tasks": TASKS,
        "center": {"purchase_cost": 50},
        "shift_plans": [shift | {"id": "day", "shifts": 1}, shift | {"id": "two", "shifts": 2}],
        "generations": [{"tasks": IDS, "volume": v, "wage_per_hour": 1} | terms for v in volumes],
    }


@pytest.mark.parametrize(
    ("line", "volume", "code"),
    [
        ({"max_centers": 1}, 9_000, "MAX_CENTERS"),
        ({"max_centers": 2, "apart": [{"tasks": ["a", "c"]}]}, 15_000, "APART"),
    ],
)
def test_a_conflict_names_the_longest_hours_where_they_do_not_reach(line, volume, code):
    problem = with_shifts(100, volume) | {"line": line}
    response = solve({"reconfiguration": problem}, work_limit=20, **COUNTED)
    assert code in {conflict.code for conflict in response.conflicts}
    assert [each.message for each in response.conflicts if each.code == "LONGEST_HOURS"] == [
        "the longest hours that generation 2 may work are the shift plan two with 2 h of overtime "
        "a shift"
    ]


def test_a_suggested_limit_comes_with_the_hours_that_it_needs():
    response = solve({"reconfiguration": with_shifts(8_000, budget=10)}, work_limit=20, **COUNTED)
    assert [conflict.code for conflict in response.conflicts] == ["BUDGET"]
    assert response.warnings[-1].endswith(
        "a budget of 50 in generation 1 in place of 10. "
        "That plan works the shift plan two with 2 h of overtime a shift in generation 1."
    )
