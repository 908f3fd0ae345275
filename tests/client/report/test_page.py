import re
import subprocess
import sys
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest
from google.protobuf import json_format

from coevo import v1 as pb
from coevo_client import wording
from coevo_client.report import render
from coevo_client.viewmodel.plan import PlanView
from tests.client.report import samples
from tests.client.report.samples import case, evaluated, plan_by_rule, with_baselines

PROBLEMS = ["plan_9x3", "design_chair", "balance_mixed", "portfolio_chair", "coevolve_chair"]


class Page(HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.source = source
        self.tags = set()
        self._texts = []
        self.feed(source[source.index("<body>") :])
        self.text = " ".join(" ".join(self._texts).split())

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)

    def handle_data(self, data):
        self._texts.append(data)

    def figures(self, kind):
        found = re.findall(f'<figure class="{kind}">.*?</figure>', self.source, re.DOTALL)
        return [ElementTree.fromstring(each) for each in found]


def shapes(figure, style):
    return [each for each in figure.iter() if style in each.get("class", "").split()]


def small_request():
    """Cycle times of 10 s and 5 s. Glue ends and Label starts."""
    common = {"production_seconds": 3600, "wage_per_hour": 20}
    problem = {
        "tasks": [
            {"id": "A", "name": "Frame", "seconds": 4, "resources": ["R"]},
            {"id": "B", "name": "Glue", "seconds": 2, "after": ["A"]},
            {"id": "C", "name": "Wheels", "seconds": 5, "after": ["B"]},
            {"id": "D", "name": "Label", "seconds": 1, "after": ["C"]},
        ],
        "center": {"purchase_cost": 1000, "install_seconds": 60},
        "resources": [{"id": "R", "name": "Press", "purchase_cost": 300}],
        "discount_rate": 0.25,
        "generations": [
            {"tasks": ["A", "B", "C"], "volume": 360, **common},
            {"tasks": ["A", "C", "D"], "volume": 720, **common},
        ],
    }
    return json_format.ParseDict({"reconfiguration": problem}, pb.SolveRequest())


def small_plan(*generations):
    """A station is written as its centers and its tasks: "2AC"."""
    plan = pb.Plan()
    for stations in generations or (["1AB", "1C"], ["2ACD"]):
        out = plan.generations.add()
        for station in stations:
            out.stations.add(centers=int(station[0]), tasks=list(station[1:]))
    return plan


def test_a_plan_that_breaks_rules_claims_no_saving():
    request, response, violations = with_baselines(small_request(), small_plan(["1ABC"], ["1ACD"]))
    assert "Saves" in render(request, response)
    assert "Saves" not in render(request, response, violations)


def test_changes_are_marked_at_their_stations_and_listed():
    request, response, _ = evaluated(small_request(), small_plan())
    first, second = Page(render(request, response)).text.split("Stations, tasks and tools")[1:]
    assert "(+" not in first  # On an empty floor nothing is marked.
    assert (
        "Station 1 100% 2 centers (+1) Frame A 4 s → Wheels C from 2 5 s + Label D 1 s "
        "Glue ends Press (+1) Station 2 closed 0 centers (-1)"
    ) in second
    assert "Buy 1 \N{MULTIPLICATION SIGN} Press 300.00" in second
    assert "Move 1 center from station 2 to station 1 60 s" in second


def test_an_existing_line_is_what_the_first_generation_is_compared_with():
    request = small_request()
    request.reconfiguration.existing_line.stations.add(centers=1, tasks=["A", "B", "C"])
    first = Page(render(*evaluated(request, small_plan()))).figures("yamazumi")[0]
    assert [each[0].text for each in shapes(first, "moved")] == ["Wheels: 5 s, from station 1"]


def test_yamazumi_bars_are_to_scale_with_the_cycle_line():
    charts = Page(render(*evaluated(small_request(), small_plan()))).figures("yamazumi")
    for chart, parts in zip(charts, [[0.4, 0.2, 0.5], [0.4, 0.5, 0.1]], strict=True):
        floor, cycle = (float(shapes(chart, style)[0].get("y1")) for style in ("axis", "cycle"))
        heights = [float(block.get("height")) / (floor - cycle) for block in shapes(chart, "block")]
        assert heights == pytest.approx(parts, abs=0.002)


def test_costs_stand_beside_the_baselines_at_present_value():
    request, response, _ = with_baselines(small_request(), small_plan())
    page = Page(render(request, response))
    _, by_generation = page.figures("costs")
    plans = [response.plan, *(baseline.plan for baseline in response.baselines)]
    totals = [plan.generations[g].costs.discounted.total for g in (0, 1) for plan in plans]
    assert [each.text for each in shapes(by_generation, "end")] == [*map(wording.money, totals)]
    assert re.search("This plan Rebalancing .*? Labor 72.00 .*? Total cost 2,612.93 ", page.text)
    assert re.search(r"as paid Generation 1 Generation 2 Labor \S+ 40.00 .* 340.33 ", page.text)


def test_a_broken_plan_shows_each_rule_and_where_it_breaks():
    request, response, violations = evaluated(
        small_request(), small_plan(["1C", "1AB"], ["1ACD", "0"])
    )
    assert {each.code for each in violations} == {"PRECEDENCE", "STATION_OVERLOADED", "NO_CENTER"}
    page = Page(render(request, response, violations))
    assert "This plan breaks 3 rules" in page.text
    assert "Generation 2: station 1 is 5 s over takt" in page.text
    assert "Generation 2: station 2 has no center." in page.text
    assert [bool(shapes(graph, "against")) for graph in page.figures("graph")] == [True, False]
    assert "! Station 1 200%" in page.text


@pytest.mark.parametrize("stations", [[], ["1"], ["1AB", "1ABC", "1D"], ["1C"]])
def test_missing_repeated_and_stray_tasks_are_reported(stations):
    request, response, violations = evaluated(small_request(), small_plan(stations, stations))
    text = Page(render(request, response, violations)).text
    assert violations
    sentences = PlanView(request, response, violations).broken_rules
    assert len(set(sentences)) == len(violations)
    assert all(each in text for each in sentences)


def test_without_a_plan_it_gives_the_conflicts_and_no_plot():
    response = pb.SolveResponse(status=pb.STATUS_INFEASIBLE, warnings=["mind the gap"])
    response.conflicts.extend(pb.Violation(message=f"conflict {n}.") for n in range(30))
    page = Page(render(small_request(), response))
    assert "No plan exists" in page.text
    assert "mind the gap" in page.text
    assert all(each.message in page.text for each in response.conflicts)
    assert "figure" not in page.tags


def test_a_design_that_offers_nothing_says_so():
    plan = pb.Plan(generations=[pb.GenerationPlan()])
    page = Page(render(*evaluated(case("design_chair_serial"), plan)))
    assert "This plan has no line." in page.text
    assert not page.figures("yamazumi")


@pytest.mark.parametrize("name", PROBLEMS)
def test_every_problem_shows_its_line_and_its_variants(name):
    request, response, violations = evaluated(case(name), plan_by_rule(case(name)))
    page = Page(render(request, response, violations))
    generations = response.plan.generations
    names = wording.Names(request)
    for generation, chart in zip(generations, page.figures("yamazumi"), strict=True):
        assert len(shapes(chart, "block")) == sum(len(each.tasks) for each in generation.stations)
        for variant in generation.variants:
            label = re.escape(names.variant(variant.instances))
            assert re.search(f"{label} (new )?{wording.percent(variant.share)}", page.text)
    assert len(page.figures("graph")) == len(generations)
    assert bool(page.figures("costs")) == (name not in ("balance_mixed", "portfolio_chair"))


@pytest.mark.parametrize("name", PROBLEMS)
def test_names_stay_text(name):
    plain = case(name)
    awkward = samples.with_awkward_names(case(name))
    page = Page(render(*with_baselines(awkward, plan_by_rule(awkward))))
    tags = Page(render(*with_baselines(plain, plan_by_rule(plain)))).tags
    assert page.tags | {"small"} == tags | {"small"}
    assert all(each in page.text for each in samples.AWKWARD_NAMES[:5])
    assert not {"\x00", "\u202e"} & set(page.source)


def test_a_thousand_tasks_are_folded_and_none_is_lost():
    request = pb.SolveRequest(balance=pb.Balance(cycle_seconds=10))
    for n in range(1000):
        request.balance.tasks.add(id=f"T{n}", seconds=2, after=[f"T{n - 1}"] if n else [])
    page = Page(render(*evaluated(request, plan_by_rule(request, 5, centers=(1,)))))
    assert len(shapes(page.figures("yamazumi")[0], "block")) == 1000
    assert "<details open" not in page.source
    assert "200 T995 after T994 (199); T996 after T995;" in page.text


def test_it_imports_neither_the_engine_nor_or_tools():
    code = "import sys; from coevo_client import render_report; "
    code += "print({'coevo_cp', 'ortools'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
