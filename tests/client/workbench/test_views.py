"""What the page is sent: no claim beyond the search's, and no verdict but the evaluator's."""

import io
import json

import openpyxl
import pytest

import coevo_cp
from coevo import v1 as pb
from coevo_client import wording
from coevo_client.workbench.downloads import DOWNLOADS
from coevo_client.workbench.project import Project, Version
from coevo_client.workbench.snapshot import Snapshot
from coevo_client.workbench.views.comparison import comparison_view
from coevo_client.workbench.views.figures import figures_view
from coevo_client.workbench.views.generations import generations_view
from coevo_client.workbench.views.line import line_view
from coevo_client.workbench.views.plan import displayed_plan
from coevo_client.workbench.views.variants import variants_view
from tests.client import plants
from tests.client.support import BALANCE, PINNED

PROOF = "It is proven that no plan with these pins is better."


def stations(*tasks):
    return [{"centers": 1, "tasks": list(each)} for each in tasks]


def loaded(request, **generation):
    return Snapshot(request).loaded(coevo_cp.evaluate(request, pb.Plan(generations=[generation])))


def proven(request, *tasks):
    _, response = plants.evaluated(request, stations(*tasks))
    response.status = pb.STATUS_OPTIMAL
    return response


def panel(snapshot):
    return figures_view(
        Project("line", Version.of(snapshot)),
        displayed_plan(snapshot),
        wording.Names(snapshot.request),
    )


def test_the_workbench_and_its_downloads_qualify_a_proof_with_pins():
    request = plants.request_of(**PINNED)
    now = Snapshot(request).solved(coevo_cp.solve(request))
    assert (panel(now)["status"], panel(now)["detail"]) == ("Optimal with pins", PROOF)
    assert json.loads(DOWNLOADS["plan.json"](now))["pins"][0]["tasks"] == ["C"]
    assert PROOF in DOWNLOADS["report.html"](now).decode()
    workbook = openpyxl.load_workbook(io.BytesIO(DOWNLOADS["plan.xlsx"](now)))
    assert PROOF in str(list(workbook.worksheets[0].values))


def test_the_workbench_qualifies_a_proof_that_keeps_the_first_line():
    request, response = plants.forked_future()
    response.status = pb.STATUS_OPTIMAL
    response.kept_generations = 1
    shown = panel(Snapshot(request).solved(response))
    assert shown["status"] == "Optimal with kept lines"
    assert shown["detail"] == "It is proven that no plan that keeps the first line is better."


@pytest.mark.parametrize(
    ("station", "line", "sentence"),
    [
        (1, ("A", "B"), "The pins cost nothing against the best plan without them."),
        (2, ("B", "A"), "is no worse, but the pins raise the tasks moved from 0 to 2."),
    ],
)
def test_pins_that_move_more_tasks_do_not_cost_nothing(station, line, sentence):
    problem = {
        "tasks": [{"id": id_, "seconds": 6} for id_ in "AB"],
        "cycle_seconds": 6,
        "existing_line": {"stations": stations("A", "B")},
    }
    free = plants.request_of(balance=problem)
    pins = {"pins": [{"tasks": ["A"], "station": station}]}
    pinned = plants.request_of(balance=problem | {"line": pins})
    now = Snapshot(free).solved(proven(free, "A", "B"))
    now = now.with_request(pinned).solved(proven(pinned, *line))
    assert panel(now)["pins_cost"].endswith(sentence)


@pytest.mark.parametrize("cut_short", [False, True])
def test_compare_keeps_the_caveat_on_a_baseline_that_was_cut_short(cut_short):
    request = plants.request_of(**BALANCE)
    response = proven(request, "A", "BC")
    worse = proven(request, "A", "B", "C").plan
    response.baselines.add(name="rebalance", objective=3, plan=worse, cut_short=cut_short)
    now = Snapshot(request).solved(response)
    view = comparison_view(Project("line", Version.of(now)), 1, "rebalance", "")
    assert ("cut short" in view["sides"][0]["title"]) == cut_short
    assert view["difference"]["text"].startswith("at best") == cut_short
    assert view["difference"]["tone"] == ("neutral" if cut_short else "better")


@pytest.mark.parametrize(("other_max", "marks"), [(2, [False, False]), (0.5, [False, True])])
def test_a_limit_is_marked_only_where_the_evaluator_finds_it_exceeded(other_max, marks):
    limits = [
        {"id": "floor", "max": 3.3, "tasks": {"B": 1.1, "C": 2.2}},
        {"id": "weight", "max": other_max, "tasks": {"B": 1}},
    ]
    request = plants.request_of(balance=BALANCE["balance"] | {"line": {"limits": limits}})
    now = loaded(request, stations=stations("A", "BC"))
    facts = line_view(now, displayed_plan(now).generations[0])["stations"][1]["facts"]
    assert facts[0]["value"] == "3.3 of 3.3"
    assert [each["broken"] for each in facts] == marks


@pytest.mark.parametrize(("seconds", "overloaded"), [(10, []), (10.0001, [1])])
def test_the_list_of_generations_marks_the_stations_that_the_evaluator_does(seconds, overloaded):
    generation = plants.GENERATION | {"tasks": ["A"]}
    problem = {"tasks": [{"id": "A", "seconds": seconds}], "generations": [generation]}
    now = loaded(plants.request_of(reconfiguration=problem), stations=stations("A"))
    assert generations_view(now, displayed_plan(now))[0]["overloaded"] == overloaded


@pytest.mark.parametrize(("share", "short"), [(0.5 - 1e-12, False), (0.4, True)])
def test_a_supply_is_short_only_where_the_evaluator_says_so(share, short):
    instances = [{"id": id_, "seconds": 1} for id_ in "ab"]
    family = {"modules": [{"id": "M", "instances": instances}]}
    problem = {"family": family, "demand": {"a": 0.5, "b": 0.1}, "cycle_seconds": 5}
    request = plants.request_of(portfolio=problem)
    variants = [{"instances": ["a"], "share": share}, {"instances": ["b"], "share": 0.1}]
    now = loaded(request, stations=stations("M"), variants=variants)
    supply = variants_view(now, displayed_plan(now).generations[0])["supply"]
    assert [each["short"] for each in supply] == [short, False]
