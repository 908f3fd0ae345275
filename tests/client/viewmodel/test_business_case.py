"""The decision and its money, as the terminal and the report's first page give them."""

import datetime
import math
import re

import pytest

from coevo import v1 as pb
from coevo_client.report import render
from coevo_client.terminal.page import Page
from coevo_client.terminal.results import show_response
from coevo_client.viewmodel.plan import PlanView
from tests.client import plants
from tests.client.report.test_page import Page as WebPage


@pytest.fixture
def terminal(capsys):
    def show(request, response):
        show_response(Page(), request, response)
        return " ".join(capsys.readouterr().out.split())

    return show


def test_the_terminal_leads_with_the_decision_and_then_the_strongest_practice(terminal):
    text = terminal(*plants.business_case())
    assert text.startswith(
        "Pump line Spend now: 10,500.00 EUR. The line then has 2 centers at 2 stations. "
        "Hours: 1 shift of 8 h on 200 days a year, with 0.5 h of overtime a shift. "
        "People: 2, against 1 today. "
        "Cost of a unit: 0.88 EUR, against 0.96 EUR today (materials not included). "
        "Bought ahead: 1 \u00d7 Press, for generation 3 (boom) at a chance of 25%. Valid plan"
    )
    assert re.search(
        r"The strongest usual practice \(rebalancing [^)]*\) does as well as "
        r"this plan. The outlay is 9,500.00 EUR above that of patching today's line and changing "
        r"the hours, which spends least at the start. Payback: 0.2 years. Patching [^.]* costs "
        r"[\d,.]+ EUR. Not compared: a fixed layout where no task moves. It is too slow.",
        text,
    )
    assert "Volume +20% - " in text
    assert "needs another first line" in text


def test_the_first_page_is_a_capital_request():
    request, response = plants.business_case()
    first_page = WebPage(render(request, response)).text.split("Line reconfiguration plan")[0]
    for part in (
        f"Capital request {datetime.date.today()} \u00b7 Money in EUR Pump line",
        "Outlay to approve 10,500.00 EUR",
        "Buy 1 \u00d7 Press 9,000.00 Buy 1 center 1,000.00 Hiring 500.00 Outlay 10,500.00",
        "Discount rate 10%, operating costs paid mid-year",
        f"9,500.00 {response.baselines[0].gain:,.2f} 0.2 years",
        "1 10,500 105,000 115,500",
        "another first line is better",
        "Approved by",
    ):
        assert part in first_page


def test_a_plan_that_breaks_a_rule_asks_for_no_money():
    page = render(*plants.business_case(), [pb.Violation(message="too slow")])
    assert "Capital request" not in page
    assert "Pump line" in page


def test_the_years_add_up_to_the_objective_and_the_gain_however_they_are_cut():
    request, response = plants.business_case(years=7)
    del response.baselines[1:]
    flow = PlanView(request, response).cash_flow(against_usual_practice=True).cut_to(8).with_total()
    assert flow.years[-3:] == ["7", "8-14", "Total"]
    total = {label: cells[-1] for label, cells in flow.columns.items()}
    assert total["Present value"] == pytest.approx(response.objective)
    assert total["Saving at present value"] == pytest.approx(response.baselines[0].gain)
    assert math.isclose(total["Outlay"] + total["Operating costs"], total["Total cost"])


def test_stations_go_by_their_names_in_tables_work_lists_and_rules(terminal):
    request, response = plants.business_case()
    for text in terminal(request, response), WebPage(render(request, response)).text:
        assert "New station OP20 after OP10, at the end" in text
        assert "Move task Wire from station OP10 to station OP20" in text
        assert not re.search(r"[Ss]tation 1\b", text)
    broken = PlanView(
        request, response, [pb.Violation(message="station 1 is overloaded", station=1)]
    )
    assert broken.broken_rules == ["station 1 is overloaded [station 1 is OP10]"]


def test_a_new_station_does_not_take_the_name_of_another():
    today = {"stations": [{"centers": 1, "tasks": ["A", "B"], "name": "2"}]}
    tasks = [{"id": id_, "seconds": 1} for id_ in "AB"]
    request = plants.request_of(balance={"tasks": tasks, "centers": 2, "existing_line": today})
    (line,) = PlanView(*plants.evaluated(request, [{"tasks": ["A"]}, {"tasks": ["B"]}])).generations
    assert [each.name for each in line.stations] == ["2", "3"]


def test_a_response_of_an_earlier_release_gives_the_same_decision(terminal):
    request, response = plants.running_line()
    now = PlanView(request, response).decision
    expected = [str(now.outlay), str(now.people), str(now.unit_cost)]
    for field in "cash_flow", "today":
        response.ClearField(field)
    for field in "shifts", "working_seconds", "headcount", "outlay", "unit_cost":
        response.plan.generations[0].ClearField(field)
    response.baselines.add(name="rebalance", objective=response.objective + 5, gain=5)
    old = PlanView(request, response).decision
    assert [str(old.outlay), str(old.people), str(old.unit_cost)] == expected
    for text in terminal(request, response), WebPage(render(request, response)).text:
        assert "1 h in 1 year" in text
        assert "Saves 5.00" in text
        assert "Cash flow" not in text
