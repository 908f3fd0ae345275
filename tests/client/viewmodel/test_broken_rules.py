"""Broken rules in the plant's words, and names that are written from right to left."""

import pytest

from coevo import v1 as pb
from coevo_client.report import render
from coevo_client.terminal.page import Page
from coevo_client.terminal.results import show_response
from coevo_client.viewmodel.comparison import Comparison
from coevo_client.viewmodel.plan import PlanView
from tests.client import plants
from tests.client.report.samples import evaluated
from tests.client.report.test_page import small_plan

HEBREW = "\u05d1\u05d3\u05d9\u05e7\u05d4 2"


def view(*stations, first_name="Seal", **line):
    """The tasks' ids are numbers, as the stations' are."""
    tasks = [
        {"id": "1", "name": first_name, "seconds": 6},
        {"id": "2", "name": "Fit", "seconds": 6, "after": ["1"]},
    ]
    today = [{"centers": 1, "tasks": [x], "name": f"OP{x}0"} for x in "12"]
    problem = {"tasks": tasks, "cycle_seconds": 10, "existing_line": {"stations": today}}
    request = plants.request_of(balance=problem | {"line": line})
    return PlanView(*evaluated(request, small_plan(list(stations))))


@pytest.mark.parametrize(
    ("stations", "line", "sentences"),
    [
        (["112"], {}, ["Station OP10 is 2 s over takt, with 12 s of work in 10 s."]),
        (["12", "11"], {}, ["Task Fit at station OP10 must come after Seal at station OP20."]),
        (["11"], {}, ["Task Fit is at no station."]),
        (["212"], {}, ["Station OP10 has 2 centers, and may have 1."]),
        (
            ["11", "12"],
            {"together": [{"tasks": ["1", "2"]}]},
            ["Tasks Seal and Fit must share a station, but are at stations OP10 and OP20."],
        ),
        (
            ["212"],
            {"apart": [{"tasks": ["1", "2"]}], "max_parallel_centers": 2},
            ["Tasks Seal and Fit must be apart, but share station OP10."],
        ),
        (
            ["11", "12"],
            {"limits": [{"id": x, "name": x * 2, "max": 1, "tasks": {"2": 3}} for x in "ab"]},
            [f"Station OP20 uses 3 of {x * 2}, and may use 1." for x in "ab"],
        ),
    ],
)
def test_a_broken_rule_is_written_with_names(stations, line, sentences):
    assert view(*stations, **line).broken_rules == sentences


def test_any_other_rule_has_a_key_to_its_ids():
    (sentence,) = view("11", "12", fixed=[{"task": "1", "station": 2}]).broken_rules
    assert sentence.endswith("[1 is Seal; station 1 is OP10; station 2 is OP20]")


def test_a_broken_plan_is_not_the_same_as_a_valid_one_of_its_size():
    assert Comparison(view("12", "11"), view("11", "12")).objective() is None


def test_a_right_to_left_name_is_isolated_and_cannot_reach_beyond_itself(capsys):
    plan = view("12", "11", first_name=f"\u2069\u202e{HEBREW}")
    sentence = f"must come after \u2068{HEBREW}\u2069 at station OP20."
    assert plan.broken_rules[0].endswith(sentence)
    assert sentence in render(plan.request, plan.response, plan.violations)
    show_response(Page(), plan.request, plan.response, plan.violations)
    assert f"must come after {HEBREW} at station OP20." in capsys.readouterr().out


def test_the_pace_is_the_takt_unless_the_search_finds_it():
    assert view("11", "12").generations[0].indicators.cycle_time.label == "Takt"
    assert "takt" not in render(*plants.skilled_workers()).lower().partition("<body>")[2]
    assert PlanView(*plants.skilled_workers()).generations[0].summary[0].label == "Cycle time"


def test_the_solver_is_named_only_on_request(capsys):
    request, response = plants.running_line()
    response.MergeFrom(pb.SolveResponse(method=pb.METHOD_CP_SAT, method_reason="9 variables"))
    for is_verbose in False, True:
        request.options.stream_log = is_verbose
        show_response(Page(), request, response)
        for text in capsys.readouterr().out, render(request, response):
            assert ("CP-SAT" in text) == ("9 variables" in text) == is_verbose
