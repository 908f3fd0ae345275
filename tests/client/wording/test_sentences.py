"""Verdicts, savings, changes and names in words."""

import re

import pytest

from coevo import v1 as pb
from coevo_client import wording
from coevo_client.viewmodel.plan import PlanView
from tests.client import plants
from tests.client.support import PINNED

COSTING = pb.SolveRequest(reconfiguration={"resources": [{"id": "R", "name": "Press"}]})


@pytest.mark.parametrize(
    ("response", "expected"),
    [
        ({"status": pb.STATUS_INFEASIBLE}, "No plan exists: the rules cannot all hold."),
        (
            {"status": pb.STATUS_UNKNOWN, "stop_reason": pb.STOP_REASON_TIME_LIMIT},
            "No plan was found, and none is ruled out. The search reached its time limit.",
        ),
        (
            {"status": pb.STATUS_OPTIMAL, "plan": {}, "objective": 1234.5},
            "Optimal plan: net present cost 1,234.50. It is proven that no plan is better.",
        ),
        (
            {
                "status": pb.STATUS_FEASIBLE,
                "plan": {},
                "objective": 1e5,
                "bound": 99999,
                "gap": 1e-5,
            },
            "Valid plan: net present cost 100,000.00. "
            "A better one may exist, but none below 99,999.00 (gap <0.1%).",
        ),
    ],
)
def test_verdict(response, expected):
    assert str(wording.verdict(COSTING, pb.SolveResponse(**response))) == expected


def test_a_saving_is_a_share_of_the_baseline_where_that_is_positive():
    saving = wording.saving(COSTING, pb.Baseline(name="rebalance", objective=200, gain=50))
    assert saving.startswith("Saves 50.00 (25%) against rebalancing")
    gain = wording.saving(pb.SolveRequest(design={}), pb.Baseline(objective=-20, gain=50))
    assert gain.startswith("Earns 50.00 more than")
    assert wording.saving(COSTING, pb.Baseline(objective=9, gain=1e-9)).endswith("as this plan.")


def test_changes_are_sentences_with_names():
    names = wording.Names(COSTING)
    tool = {"subject": pb.SUBJECT_RESOURCE, "id": "R", "count": 2}
    move = pb.Change(action=pb.ACTION_MOVE, from_station=1, to_station=3, **tool)
    end = pb.Change(action=pb.ACTION_REMOVE, subject=pb.SUBJECT_TASK, id="T", from_station=2)
    assert re.fullmatch(
        "Move 2 . Press from station 1 to station 3", wording.change_sentence(move, names)
    )
    assert wording.change_sentence(end, names) == "End task T at station 2"


def test_things_with_one_name_stay_apart():
    tasks = [{"id": "1", "name": "Screw"}, {"id": "2", "name": "Screw"}, {"id": "3"}]
    names = wording.Names(pb.SolveRequest(balance={"tasks": tasks}))
    assert [names.task(id_) for id_ in "123"] == ["Screw (1)", "Screw (2)", "3"]


def test_foresight_that_is_not_proven_says_so():
    request, response = plants.forked_future()
    response.foresight.CopyFrom(pb.Foresight(gain=14.75, bound=117.5))
    assert PlanView(request, response).headlines[-1].text.endswith("between 14.75 (10%) and 30.00.")
    response.foresight.gain = 0
    assert (
        PlanView(request, response)
        .headlines[-1]
        .text.endswith("at most 30.00, and perhaps nothing.")
    )


def test_a_proof_that_keeps_the_first_line_is_not_called_optimal():
    request, response = plants.forked_future()
    response.status = pb.STATUS_OPTIMAL
    response.kept_generations = 1
    assert wording.verdict(request, response).finding.startswith(
        "Best plan that keeps the first line:"
    )


@pytest.mark.parametrize(
    ("response", "words"),
    [
        ({"status": pb.STATUS_INFEASIBLE}, "No plan exists with these pins:"),
        ({"plan": {}, "objective": 3, "bound": 2}, "none below 2 centers with these pins"),
        (
            {"status": pb.STATUS_OPTIMAL, "plan": {}, "kept_generations": 2},
            "no plan with these pins that keeps the first 2 lines is better",
        ),
    ],
)
def test_the_pins_of_the_request_qualify_an_older_servers_response(response, words):
    assert words in str(wording.verdict(plants.request_of(**PINNED), pb.SolveResponse(**response)))
