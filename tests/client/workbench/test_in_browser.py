"""Walks through the workbench in Chromium."""

import json

import pytest
from playwright.sync_api import expect, sync_playwright

import coevo_cp
from coevo import v1 as pb
from coevo_client import example_files, read_plan, read_request, to_json
from tests.client.plants import business_case
from tests.client.report.browser import chromium
from tests.client.support import BALANCE, EndlessSearch
from tests.client.workbench.page import Page
from tests.client.workbench.support import PLANT, Workbench, plant

FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
]
ROUTING = "Op;What;Std;Needs\nA;Place base;0.5;\nB;Fit pump;0.25;A\nC;Seal;0.75;B\n"


# Playwright keeps an event loop running, so it must end with this module.
@pytest.fixture(scope="module")
def browser():
    program = chromium()[0]
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=program, args=FLAGS)
        yield launched.new_context(viewport={"width": 1280, "height": 760})


@pytest.fixture
def blank(browser):
    """No script may fail, break the policy, or ask for anything from another address."""
    tab = browser.new_page()
    complaints = []
    asked = []
    tab.on("pageerror", lambda error: complaints.append(str(error)))
    tab.on("console", lambda message: complaints.append(message.text))
    tab.on("request", lambda request: asked.append(request.url))
    yield Page(tab)
    tab.close()
    assert [text for text in complaints if "Failed to load resource" not in text] == []
    assert [url for url in asked if not url.startswith(asked[0])] == []


@pytest.fixture
def page(blank, workbench):
    blank.tab.goto(workbench.address)
    return blank


def evaluated(page, cli, folder):
    """What the command line makes of the files that the page saves."""
    request = page.save("request.json", folder)
    plan = page.save("plan.json", folder)
    return json.loads(cli("evaluate", request, plan, "--json").stdout)


def test_a_task_table_is_corrected_from_menus_and_balanced(page, write):
    page.open_file(write("routing.csv", ROUTING))
    assert page.field("Role of Op").input_value() == "task"
    page.choose("Role of Std", "Time")
    page.choose("Role of What", "Name")
    page.choose("Role of Needs", "Predecessors")
    page.choose("Times are in", "Minutes")
    assert page.text(".file-import .strip") == "Tasks 3 Precedence links 2 Work 90 s"
    page.field("Takt").fill("45")
    page.press("Open this line")
    page.press("Find a plan")
    assert (page.stations(), page.status, page.objective) == (["AB", "C"], "Optimal", 2)
    assert page.text(".takt") == "Takt 45 s"

    page.press("What if", "tab")
    page.field("Centers").fill("1")
    page.press("Solve and compare")
    assert (page.stations(0), page.stations(1), page.objective) == (["AB", "C"], ["ABC"], 90)

    page.drop_file("bad.csv", "Task,Time\nA,5\nB,soon\n")
    assert page.text(".file-import .faults").startswith("bad.csv")
    assert "B3" in page.text(".file-import .faults")
    page.press("Cancel")
    assert page.objective == 90


def test_stop_keeps_the_best_plan_so_far(blank, scripted, write, tmp_path):
    file = write("line.json", BALANCE)
    line = pb.GenerationPlan(stations=[pb.Station(centers=1, tasks=[task]) for task in "ABC"])
    plan = coevo_cp.evaluate(read_request(file), pb.Plan(generations=[line])).plan
    search = EndlessSearch(
        {"improved": pb.SolveResponse(status=pb.STATUS_FEASIBLE, objective=3, plan=plan)},
        {"progress": pb.Progress(solve_seconds=1, objective=3, bound=2, gap=1 / 3)},
    )
    server = scripted(SolveStream=search, Validate=lambda *_: pb.ValidateResponse())
    with Workbench(tmp_path, file, "--server", server) as workbench:
        blank.tab.goto(workbench.address)
        blank.tab.get_by_role("button", name="Solve").click()
        expect(blank.tab.locator("aside .verdict")).to_contain_text("33.3%")
        assert (blank.status, blank.stations()) == ("Searching", ["A", "B", "C"])
        blank.press("Stop")
        assert search.left.wait(30)
        assert (blank.status, blank.stations()) == ("Valid plan", ["A", "B", "C"])
        assert "none below 2 centers" in blank.text("aside .verdict")


def test_an_edited_plan_has_the_figure_of_the_command_line(page, cli, write, tmp_path):
    page.open_file(write("plant.json", PLANT))
    page.press("Solve")
    best = page.objective
    page.show_generation(2)
    start = page.stations()
    assert "Start task Fit sensor" in page.text("[aria-label=Changeover]")
    assert page.text(".block.new").startswith("+ Fit sensor")

    page.hold("B", 2)
    assert page.allowed() == [1, 2]
    assert "after Place base, before Seal cover" in page.text(".legend")
    page.keys("Escape")
    page.tab.mouse.up()
    assert (page.stations(), page.objective) == (start, best)

    page.drag("A", 2)
    assert "Fit pump at station 1 must come after Place base at station 2" in page.text(".rules")
    answer = evaluated(page, cli, tmp_path)
    assert page.objective == answer["objective"] != best
    assert page.tab.locator(".rules li").count() == len(answer["violations"])
    page.keys("Control+z")
    assert (page.stations(), page.objective) == (start, best)
    page.press("Redo")
    assert page.objective == answer["objective"]
    page.press("Undo")

    page.block("B").click()
    page.press("+ After")
    page.block("B").click()
    page.keys("Space", "ArrowRight", "Space")
    assert page.stations()[1] == "B"
    assert page.text(".caption .opened") == "N1 new"
    page.block("D").click()
    page.choose("Process", "robot, 20 s")
    page.press("Add a center")
    assert page.status == "Breaks 1 rule"
    page.press("Remove a center")
    edited = page.objective
    stations = page.stations()
    assert (page.status, edited) == ("Valid plan", evaluated(page, cli, tmp_path)["objective"])
    assert f"+{edited - best:,.2f}" in page.text("aside .against")

    page.tab.reload()
    assert (page.stations(), page.objective) == (stations, edited)
    page.block("B").click()
    page.press("Remove")
    assert page.stations() == start


def test_pins_hold_are_priced_and_are_saved(page, write, tmp_path):
    page.open_file(write("plant.json", PLANT))
    page.press("Solve")
    free = page.objective
    page.drag("B", 2)
    page.press("Pin my edits")
    page.block("A").click()
    page.field("Station").get_by_role("button", name="Pin").click()
    page.press("Optimize")
    assert page.stations() == ["A", "BD"]
    assert page.objective > free
    assert f"The pins cost {page.objective - free:,.2f}" in page.text(".pins-cost")

    files = "request.json", "request.xlsx", "plan.json", "plan.xlsx", "report.html"
    request, workbook, plan, plan_workbook, report = (page.save(x, tmp_path) for x in files)
    assert request.name == "plant.request.json"
    assert list(read_request(request).reconfiguration.line.pins) == [
        pb.Pin(generation=1, tasks=["A"], station=1, whole_station=True),
        pb.Pin(generation=1, tasks=["B"], station=2),
    ]
    assert to_json(read_request(workbook)) == to_json(read_request(request))
    for saved in plan, plan_workbook:
        answer = coevo_cp.evaluate(read_request(request), read_plan(saved))
        assert (answer.objective, list(answer.violations)) == (page.objective, [])
    assert f"{page.objective:,.2f}" in report.read_text("utf-8")

    page.press("Release all")
    page.press("Optimize")
    assert page.objective == free


def test_what_if_shows_both_plans_and_can_go_back(page, write):
    page.open_file(write("plant.json", plant()))
    before = page.objective
    page.press("What if", "tab")
    page.field("Takt, s of generation 2").fill("30")
    page.press("Solve and compare")
    page.show_generation(2)
    assert (page.stations(0), page.stations(1)) == (["ABC", "D"], ["A", "BC", "D"])
    assert "Generation 2: Volume 6,000 12,000 +6,000 (100%)" in page.text(".comparison")
    assert f"+{page.objective - before:,.2f}" in page.text(".sides")

    page.press("What if", "tab")
    page.field("Most centers in the line").fill("2")
    page.press("Solve and compare")
    assert "No plan exists" in page.text("aside .callout")
    page.press("Undo")
    page.press("Work on that one")
    assert page.objective == before


def solve_briefly(page, write, example):
    request = read_request(example_files.find(example))
    request.options.work_limit = 0.1
    request.options.workers = 1
    page.open_file(write("brief.json", to_json(request)))
    page.press("Solve")
    return request


def test_an_example_opens_and_earlier_work_can_be_continued(page, write):
    page.open_file(write("earlier.json", plant()))
    page.drag("B", 2)
    page.open_card("balance")
    assert "Leak test" in page.text(".tasks-table")
    page.open_card("earlier.json")
    assert page.stations() == ["A", "BD"]


def test_a_tree_shows_each_future_with_its_chance(page, write):
    generations = solve_briefly(page, write, "uncertain").reconfiguration.generations
    assert page.tab.locator(".rail li").count() == len(generations)
    page.show_generation(2)
    assert page.text(".rail [aria-current=true] small b") == f"{generations[1].probability:.0%}"
    assert page.field("In each future").locator("tr").count() > 1


@pytest.mark.parametrize("example", ["design", "coevolution", "portfolio"])
def test_edited_variants_have_the_figures_of_the_command_line(page, cli, write, tmp_path, example):
    solve_briefly(page, write, example)
    best = page.objective
    page.press("Variants", "tab")
    page.press("Add a variant")
    page.press("Remove variant 1")
    menu = page.tab.locator(".offer select").first
    others = menu.locator("option:not(:checked)").all_inner_texts()
    page.choose(menu.get_attribute("aria-label"), others[-1])
    answer = evaluated(page, cli, tmp_path)
    assert page.objective == answer["objective"] != best
    if example != "portfolio":
        share = answer["plan"]["generations"][0]["market"]["share"]
        assert f"Market share {round(100 * share, 1):g}%" in page.text("main .strip")


def test_names_stay_text_and_forty_stations_fit_the_window(page, write):
    name = '<img src=x onerror="alert(1)"> </div><script>alert(2)</script> ' + "Überlänge" * 9
    tasks = [{"id": f"<{n}>", "name": f"{name} {n}", "seconds": 50} for n in range(40)]
    stations = [{"centers": 1, "tasks": [task["id"]]} for task in tasks]
    request = {
        "balance": {"tasks": tasks, "cycle_seconds": 60},
        "options": {"start_plan": {"generations": [{"stations": stations}]}},
    }
    page.open_file(write("long.json", request))
    page.drag("<0>", 40)
    assert page.stations()[-1] == "<0><39>"
    assert page.text("[aria-label=Task] h3") == f"{name} 0"
    assert page.tab.locator(".workspace img, .workspace script").count() == 0
    overflowing = "all => all.filter(x => x.scrollWidth > x.clientWidth).map(x => x.className)"
    boxes = page.tab.locator("html, header, .columns, .pane-body, aside > *")
    assert boxes.evaluate_all(overflowing) == []


def test_the_hours_are_changed_from_menus_and_the_decision_follows(page, write):
    request, response = business_case()
    request.title = "<b>Pumps</b>"
    request.options.start_plan.CopyFrom(response.plan)
    page.open_file(write("shifts.json", to_json(request)))
    assert page.text("h1 small") == "<b>Pumps</b>"
    assert page.text(".caption b").startswith("OP10")
    page.choose("Overtime", "0 h")
    assert "Station OP10" in page.text(".rules")
    assert page.text(".decision") == ""
    page.choose("Shift plan", "two")
    assert "2 shifts of 8 h" in page.text(".decision")
    assert "People 4, against 1 today" in page.text(".decision")
    page.press("What if", "tab")
    assert page.field("Efficiency, % of generation 1").count() == 1
