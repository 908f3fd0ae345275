"""Running lines, processes, trees and rivals, as the terminal and the report show them."""

import re

import pytest

from coevo import v1 as pb
from coevo_client import wording
from coevo_client.report import render
from coevo_client.terminal.page import Page
from coevo_client.terminal.results import show_response
from tests.client import plants
from tests.client.report.test_page import Page as WebPage
from tests.client.report.test_page import shapes


@pytest.fixture
def terminal(capsys):
    def show(request, response, full=False):
        show_response(Page(full), request, response)
        return re.sub(r" +", " ", capsys.readouterr().out)

    return show


@pytest.fixture(params=["terminal", "report"])
def view(request, terminal):
    return terminal if request.param == "terminal" else lambda *a: WebPage(render(*a)).text


def test_a_new_station_is_one_line_of_the_job_sheet(view):
    text = view(*plants.running_line())
    assert "New station N1 between 2 and 3: install 1 \u00d7 Glue gun; start task Seal" in text
    assert "Install" not in text
    assert "Close station 1" in text
    assert "Move task Wire from station 1 to station 2" in text
    assert "End task Press at station 2" in text
    assert "Servo press (idle)" in text
    assert (
        "3 h of downtime (6 h of work for 2 crews), 60 min beyond the planned shutdown of 2 h, "
        "1 task moved (at most 3)"
    ) in text


def test_stations_keep_their_labels(terminal):
    assert re.findall(r"\n (\S+) 1 \d+ \d+%", terminal(*plants.running_line())) == ["2", "N1", "3"]
    text = WebPage(render(*plants.running_line())).text
    assert re.findall(r"Station (\S+ \S+) \S*\s?\d center", text) == [
        "2 80%",
        "N1 (new)",
        "3 90%",
        "1 closed",
    ]
    assert "Wire B from 1" in text


def test_automation_limits_and_the_chance_of_ending_on_time(view):
    text = view(*plants.automated_line())
    assert "On time Floor" in text
    assert " 8 80% 97.7% 4/6" in text  # Two deviations below the cycle time.
    assert " 7 70% >99.9% 2.5/6" in text
    assert re.search("Weld by robot (2\n|\N{EN DASH} automatic)", text)
    assert "Switch task Weld at station 1: by robot, no longer by hand" in text
    assert "180.00" in text  # The robot's running cost.


def test_a_switch_is_not_marked_as_a_move():
    second = WebPage(render(*plants.automated_line())).figures("yamazumi")[1]
    assert [each[0].text for each in shapes(second, "automatic")] == ["Weld (by robot): 6 s"]
    assert not shapes(second, "moved") + shapes(second, "new")


def test_who_works_where(view):
    text = view(*plants.skilled_workers())
    assert "Station Done by " in text
    assert re.search("1 Ana .*2 Bo ", text, re.DOTALL)


def test_a_tree_claims_a_saving_only_against_the_strongest_practice(view):
    request, response = plants.forked_future()
    response.baselines.add(name="most_likely", objective=200, gain=52.5)
    response.baselines.add(name="rebalance", objective=147.5)
    response.foresight.CopyFrom(pb.Foresight(gain=14.75, proven=True))
    assert (
        "Valid plan: expected net present cost 147.50. A better one may exist. "
        "The strongest usual practice "
        "(rebalancing each generation on its own) does as well as this plan. "
        "Planning for the likeliest future alone costs 200.00. "
        "Over 2 futures the expected cost is 147.50. The worst is 230.00, with a chance of 25%, "
        "in the future that ends with generation 3 (now-boom). "
        "A perfect forecast would be worth 14.75 (10%)."
    ) in " ".join(view(request, response).split())


def test_the_plan_that_spends_less_now_stands_beside_the_best(view):
    request, lean = plants.forked_future()
    ahead = [{"centers": 2, "tasks": ["A"]}]
    _, response = plants.evaluated(request, ahead, ahead, ahead)
    assert "lternative" not in view(request, response)
    response.least_outlay.MergeFrom(pb.Baseline(plan=lean.plan, objective=response.objective + 0.2))
    text = view(request, response)
    assert "with 1 center at 1 station spends 100.00 less now, and costs 0.20 more (0.1%)" in text
    section = text.partition("The alternative that spends less now")[2]
    assert "Outlay now 200.00 100.00" in section
    assert re.search("Buy 1 center( for)? 100.00", section)


def test_a_conflict_gives_the_names_behind_its_numbers(view):
    problem = {"tasks": [{"id": "80", "name": "Test"}], "generations": [{"name": "Facelift"}]}
    conflict = {"message": "80 is too long in generation 1", "generation": 1, "tasks": ["80"]}
    response = pb.SolveResponse(status=pb.STATUS_INFEASIBLE, conflicts=[conflict])
    text = view(pb.SolveRequest(reconfiguration=problem), response)
    assert "in generation 1 [80 is Test; generation 1 is Facelift]" in text


def test_each_branch_shows_the_total_of_its_futures(view):
    request, response = plants.forked_future(steps=2)
    text = view(request, response)
    for each in response.scenarios:
        chance = wording.percent(each.probability)
        total = wording.money(each.total)
        assert re.search(rf"\d {each.generations[-1]} {chance} [^%]* {total}", text)
    # 230 so far, and then 20, or with a chance of a quarter 240.
    assert re.search(r"3 now-boom 25% [^%]* 305.00", text)


def test_the_reports_cost_terms_are_expected_values():
    text = WebPage(render(*plants.forked_future())).text
    assert "This plan Labor 22.50 Equipment 125.00 Total cost 147.50" in text


def test_a_large_tree_is_cut_by_whole_steps_in_time(terminal):
    tree = plants.forked_future(steps=5)
    assert "... and 32 later generations (--full shows all)" in terminal(*tree)
    assert len(terminal(*tree).splitlines()) < 70
    assert terminal(*tree, full=True).count("takt") == 63
    page = WebPage(render(*tree))
    assert len(page.figures("yamazumi")) == 1
    assert page.text.count("Station 1 100%") >= 63


def test_a_tree_fits_a_narrow_terminal(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    show_response(Page(), *plants.forked_future(steps=4))
    rows = [line for line in capsys.readouterr().out.splitlines() if "\u2514" in line]
    assert max(map(len, rows)) <= 80
    assert re.search(r"\u2514 31 \.\.\..*boom-boom +0.4%", rows[-1])


def test_a_saving_over_a_baseline_that_was_cut_short_is_not_a_fact(view):
    request, response = plants.automated_line()
    response.baselines.add(name="first_processes", objective=400, gain=190, cut_short=True)
    text = view(request, response)
    assert "first process is at most 190.00 (47.5%), and may be overstated" in text
    assert "Saves" not in text


def test_rivals_the_choice_rule_and_the_holdout(view):
    survey = {"respondents": [{}], "choice": {"rule": "CHOICE_RULE_LOGIT", "scale": 0.5}}
    rival = {"id": "R", "name": "Acme"}
    request = plants.request_of(design={"survey": survey, "competitors": [rival]})
    market = {"share": 0.5, "no_purchase_share": 0.5, "competitors": [{"id": "R", "share": 0.3}]}
    response = pb.SolveResponse(
        objective=1000,
        plan={"generations": [{"variants": [{"share": 0.5}], "market": market}]},
        holdout={"expected_profit": 800, "standard_error": 40, "fold_profits": [760, 840]},
    )
    text = view(request, response)
    assert "Acme 30%" in text
    assert re.search("Buy(s|ing) nothing:? 20%", text)
    assert "Shares are by logit with scale 0.5, over 1 respondent." in text
    assert "800.00 \N{PLUS-MINUS SIGN} 40.00 (standard error), 20% below" in text
