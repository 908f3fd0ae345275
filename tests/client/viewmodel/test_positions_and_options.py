"""Several workers on one unit, and options with take rates, in every view."""

import re

import pytest

from coevo_client.report import render
from coevo_client.terminal.page import Page
from coevo_client.terminal.results import show_response
from coevo_client.viewmodel.plan import PlanView
from tests.client import plants
from tests.client.report.samples import evaluated
from tests.client.report.test_page import Page as WebPage
from tests.client.report.test_page import shapes
from tests.client.report.test_sheets import sheets


@pytest.fixture
def terminal(capsys):
    def show(*answer):
        show_response(Page(), *answer)
        return capsys.readouterr().out

    return show


def test_a_position_knows_what_it_waits_for_and_who_helps():
    first, second = PlanView(*plants.two_sided_line()).generations[0].stations
    left, right = ([(x.task.name, *x[1:]) for x in each.steps] for each in first.positions)
    assert left == [("Axle", 0, 4, 0, "", []), ("Lift bed", 7, 9, 3, "Hub", ["Right"])]
    assert right == [("Hub", 4, 7, 4, "Axle", []), ("Lift bed", 7, 9, 0, "", ["Left"])]
    assert [each.name for each in second.used_positions] == ["Right"]


def test_the_terminal_counts_workers_and_draws_their_waiting(terminal):
    text = terminal(*plants.two_sided_line())
    assert text.startswith("Valid plan: 3 workers at 2 stations.")
    assert "center" not in text.lower()
    work = "[\N{FULL BLOCK}\N{MEDIUM SHADE}]"
    wait = "\N{MIDDLE DOT}"
    steps = r"Axle, \[wait 3 s\], Lift bed \(with Right\)"
    assert re.search(rf"Left +{work}{{13}}{wait}{{9}}{work}{{7}} {{3}}\| +9 +{steps}", text)
    assert "Move task Lamp from station 1 to station 2" in text
    assert "Add 1 worker at station 2" in text


def test_the_report_draws_each_station_to_scale():
    page = WebPage(render(*plants.two_sided_line()))
    assert "center" not in page.text.lower()
    chart = page.figures("gantt")[0][0]
    start, takt = (float(shapes(chart, style)[0].get("x1")) for style in ("axis", "cycle"))

    def spans(style):
        boxes = [(float(x.get("x")) - start, float(x.get("width"))) for x in shapes(chart, style)]
        return [tuple(round(10 * x / (takt - start), 2) for x in box) for box in boxes]

    assert spans("block") == [(0, 4), (7, 2), (4, 3), (7, 2)]
    assert spans("waiting") == [(4, 3), (0, 4)]


def test_each_worker_has_a_sheet():
    left, right, last = sheets(*plants.two_sided_line())
    assert "Station 1, Left Takt 10 s Work 6 s Waiting 3 s Time to spare 1 s" in left
    assert "2 Lift bed task C first wait 3 s for Hub; together with Right 2 9" in left
    assert ["Wrench" in each for each in (left, right)] == [False, True]
    assert "1 Lamp task D from station 1 5 5" in last


def test_an_overloaded_schedule_names_who_ends_late():
    request, response = plants.two_sided_line()
    request.balance.cycle_seconds = 8
    assert PlanView(*evaluated(request, response.plan)).broken_rules == [
        "Station 1 is 1 s over takt: Left ends Lift bed at 9 s, after 3 s of waiting."
    ]


def test_a_faulty_schedule_is_told_with_names():
    request, response = plants.two_sided_line()
    request.balance.cycle_seconds = 20
    request.balance.line.max_workers_per_station = 1
    schedule = response.plan.generations[0].stations[0].schedule
    schedule[0].positions[:] = ["right"]
    schedule.sort(key=lambda entry: "BAC".index(entry.task))
    assert PlanView(*evaluated(request, response.plan)).broken_rules == [
        "Task Axle is given to Right, but needs Left.",
        "Task Hub must come after Axle in the order of station 1.",
        "Station 1 has 2 workers, and may have 1.",
    ]


def test_two_workers_of_a_skill_matrix_at_one_station_are_named():
    request, response = plants.skilled_workers()
    line = response.plan.generations[0]
    line.stations[0].MergeFrom(line.stations.pop())
    assert PlanView(*evaluated(request, response.plan)).broken_rules == [
        "Station 1 holds Ana and Bo, and may hold 1 of them."
    ]


def test_a_station_shows_its_peak_the_options_behind_it_and_the_units_over_takt(terminal):
    answer = plants.line_with_options()
    for text in " ".join(terminal(*answer).split()), WebPage(render(*answer)).text:
        assert re.search(r"Peak( \(s\)|, s) .*takt Peak with", text)
        assert "7.5 75% 12 12.5% Sunroof, Tow bar" in text


def test_a_sheet_gives_the_whole_time_of_an_options_task():
    (sheet,) = sheets(*plants.line_with_options())
    assert "Mean work 7.5 s Peak work 12 s" in sheet
    assert "Time, s 1 Trim task A 5 2 Roof task B only with Sunroof 4 3 Hitch" in sheet


def test_too_high_a_peak_names_its_options():
    request, response = plants.line_with_options()
    request.balance.line.max_model_overload = 0.1
    assert PlanView(*evaluated(request, response.plan)).broken_rules == [
        "Station 1 takes 12 s for a unit with Sunroof and Tow bar, and may take 11 s."
    ]


def test_machines_of_which_a_station_may_hold_two_are_tools():
    request, response = plants.skilled_workers()
    request.balance.line.exclusive[0].max = 2
    station = PlanView(request, response).generations[0].stations[0]
    assert not station.operators
    assert [each.name for each in station.tools] == ["Ana"]
