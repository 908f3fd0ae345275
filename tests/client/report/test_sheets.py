"""Station sheets, the printed pages, and the precedence diagram as a file."""

import datetime
import re
from xml.etree import ElementTree

import pytest

from coevo import v1 as pb
from coevo_client import report
from coevo_client.errors import InvalidInput
from tests.client import plants
from tests.client.report import samples
from tests.client.report.browser import printed_pages
from tests.client.report.samples import evaluated
from tests.client.report.test_page import Page, shapes, small_plan, small_request


def sheets(*arguments, **options):
    return sheets_in(report.render_sheets(*arguments, **options))


def sheets_in(document):
    return [Page(f"<body>{each}").text for each in document.split("<article")[1:]]


def codes(request, *lines):
    found = sheets(*evaluated(request, small_plan(*lines)))
    return [re.search(r"Revision (\w+)", each)[1] for each in found]


def test_a_sheet_has_numbered_steps_with_times_and_tools_a_date_and_a_revision():
    first, second = sheets(*evaluated(small_request(), small_plan()), revision="C")
    assert f"{datetime.date.today()} \N{MIDDLE DOT} Revision C" in first
    assert "Station 1 Takt 10 s Work 6 s Time to spare 4 s" in first
    assert "1 Frame task A Press 4 4 2 Glue task B 2 6 Tools at this station Press" in first
    assert "1 Wheels task C 5 5" in second
    assert "What is new" not in first + second


def test_steps_keep_a_given_order_as_far_as_precedence_allows():
    tasks = [{"id": x, "seconds": 1} for x in "ABC"] + [{"id": "D", "seconds": 1, "after": ["A"]}]
    request = plants.request_of(balance={"tasks": tasks, "cycle_seconds": 10})
    for given, printed in ("CADB", "CADB"), ("CDBA", "CBAD"):
        (sheet,) = sheets(*plants.evaluated(request, [{"tasks": list(given)}]))
        assert "".join(re.findall(r"\d ([A-D]) 1 ", sheet)) == printed


def test_a_sheet_says_what_is_new():
    request = small_request()
    request.reconfiguration.generations[1].task_seconds["A"] = 3
    (sheet,) = sheets(*evaluated(request, small_plan()), generation=2)
    assert (
        "What is new 1 center more than before. New or changed: steps 1-3. "
        "No longer done here: Glue. Step"
    ) in sheet
    assert (
        "1 Frame task A was 4 s Press 3 3 2 Wheels task C from station 2 5 8 3 Label task D new 1 9"
        in sheet
    )


def test_a_sheet_says_where_its_former_tasks_and_tools_went():
    request = small_request()
    request.reconfiguration.existing_line.stations.add(centers=1, tasks=["C"], name="OP10")
    request.reconfiguration.existing_line.stations.add(centers=1, tasks=["A", "B"], name="OP20")
    first, second = sheets(*evaluated(request, small_plan()))
    assert "No longer done here: Wheels (now at station OP20). New tools: Press." in first
    assert "Glue (now at station OP10). Tools taken away: Press." in second


def test_the_code_of_a_sheet_changes_only_with_its_own_work():
    request = small_request()
    before = codes(request, ["1AB", "1C"], ["2ACD"])
    request.reconfiguration.tasks[1].seconds = 3
    after = codes(request, ["1AB", "1C"], ["2ACD"])
    assert [old == new for old, new in zip(before, after, strict=True)] == [False, True]


def test_the_sheets_of_a_broken_plan_are_drafts():
    (sheet,) = sheets(*evaluated(small_request(), small_plan(["1ABC"], ["2ACD"])))
    assert "Draft: the plan breaks 1 rule" in sheet
    assert "Work 11 s Overloaded 1 s over takt" in sheet


def test_a_step_gives_each_models_own_time():
    models = [{"id": "Basic", "share": 1}, {"id": "Sport", "share": 1, "task_seconds": {"A": 8}}]
    tasks = [{"id": "A", "seconds": 4}, {"id": "B", "seconds": 1}]
    request = plants.request_of(balance={"tasks": tasks, "models": models, "cycle_seconds": 10})
    (sheet,) = sheets(*plants.evaluated(request, [{"tasks": ["A", "B"]}]))
    assert "Mean, s Done at, s 1 A Basic: 4 s; Sport: 8 s 6 6 2 B 1 7" in sheet


def test_value_added_time_shows_only_where_it_is_known():
    request = small_request()
    assert "value" not in Page(report.render_sheets(*evaluated(request, small_plan()))).text.lower()
    request.reconfiguration.tasks[0].value_added = True
    request.reconfiguration.tasks[1].value_added = False
    document = report.render_sheets(*evaluated(request, small_plan()))
    (chart,) = Page(document).figures("yamazumi")
    (adding,) = shapes(chart, "adds-value")
    (other,) = shapes(chart, "adds-none")
    assert float(adding.get("height")) == pytest.approx(2 * float(other.get("height")), abs=0.2)
    assert ["Value added 4 s" in each for each in sheets_in(document)] == [True, False]


def test_the_report_has_the_first_generations_sheets():
    answer = evaluated(small_request(), small_plan())
    assert sheets_in(report.render(*answer)) == sheets(*answer)


def test_a_generation_that_the_plan_lacks_is_refused():
    with pytest.raises(InvalidInput, match="no generation 3: the plan has 2 generations"):
        sheets(*evaluated(small_request(), small_plan()), generation=3)


def test_every_sheet_prints_on_a_page_of_its_own(tmp_path):
    sizes = [0, 1, 9, 13, 16, 20, 25, 31, 90]
    request = pb.SolveRequest(balance={"cycle_seconds": 100, "resources": [{"id": "R"}]})
    line = pb.GenerationPlan()
    for station, size in enumerate(sizes):
        ids = [f"T{station}_{n}" for n in range(size)]
        request.balance.tasks.extend(pb.Task(id=x, seconds=1, resources=["R"]) for x in ids)
        line.stations.add(centers=1, tasks=ids)
    request = samples.with_awkward_names(request)
    document = report.render_sheets(*evaluated(request, pb.Plan(generations=[line])))
    found = sheets_in(document)
    assert all("Page" not in each for each in found[:4])
    assert "Station 9 Page 2 of" in " ".join(found)
    assert len(set(re.findall(r"T\d_\d+", " ".join(found)))) == sum(sizes)
    assert printed_pages(document, tmp_path) == 1 + len(found)


def test_the_precedence_diagram_needs_no_plan():
    def drawn(*arguments, **options):
        svg = ElementTree.fromstring(report.render_precedence(*arguments, **options))
        return [each.text for each in svg.iter("{http://www.w3.org/2000/svg}text")]

    request = small_request()
    assert drawn(request, generation=0) == ["Frame", "Glue", "Wheels", "Label"]
    assert drawn(request, generation=2) == ["Frame", "Wheels", "Label"]
    in_lanes = drawn(*evaluated(request, small_plan()))
    assert in_lanes == ["Station 1", "Frame", "Glue", "Station 2", "Wheels"]
    request.reconfiguration.tasks[0].after.append("D")
    with pytest.raises(InvalidInput, match="circle"):
        drawn(request)
