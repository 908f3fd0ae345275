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
from tests.client.workbench import routings
from tests.client.workbench.page import Page
from tests.client.workbench.support import PLANT, Workbench, plant, two_sided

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
        yield launched.new_context(
            viewport={"width": 1280, "height": 760},
            permissions=["clipboard-read", "clipboard-write"],
        )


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
    page.press("Balance once")
    page.field("Takt").fill("45")
    page.press("Open this line")
    page.press("Find a plan")
    assert (page.stations(), page.status, page.objective) == (["AB", "C"], "Optimal", 2)
    assert page.text(".takt") == "Takt 45 s"

    page.go_to("Settings")
    page.type("Settings", 0, "Centers", "1")
    page.press("Optimize")
    page.press("Compare", "tab")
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
        {"progress": pb.Progress(solve_seconds=1, bound=2, gap=1 / 3, activity="fixed_layout")},
    )
    server = scripted(SolveStream=search, Validate=lambda *_: pb.ValidateResponse())
    with Workbench(tmp_path, file, "--server", server) as workbench:
        blank.tab.goto(workbench.address)
        blank.tab.get_by_role("button", name="Solve").click()
        expect(blank.tab.locator("aside .verdict")).to_contain_text("33.3%")
        assert (blank.status, blank.stations()) == ("Searching", ["A", "B", "C"])
        assert "layout" not in blank.text("aside .verdict")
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


def test_a_changed_problem_is_compared_with_the_plan_before(page, write):
    page.open_file(write("plant.json", plant()))
    before = page.objective
    page.go_to("Generations")
    page.type("Generations", 1, "Takt, s", "30")
    assert "station 1 is 30 s over takt" in page.text(".rules")
    page.press("Optimize")
    page.press("Compare", "tab")
    page.show_generation(2)
    assert (page.stations(0), page.stations(1)) == (["ABC", "D"], ["A", "BC", "D"])
    assert "Generation 2: Volume 6,000 12,000 +6,000 (100%)" in page.text(".comparison")
    assert f"+{page.objective - before:,.2f}" in page.text(".sides")
    page.press("Keep the left as a scenario")

    page.go_to("Rules")
    page.type("The line", 0, "Most centers in the line", "2")
    page.press("Optimize")
    assert "No plan exists" in page.text("aside .callout")
    page.choose("Scenario", "Before the changes")
    assert page.objective == before


def test_from_a_routing_to_station_sheets_and_the_table_for_the_erp(page, write, tmp_path):
    page.open_file(write("mower.csv", routings.TODAY))
    page.field("Units a year").fill("108000")
    page.field("Wage per hour").fill("32")
    page.press("Open this line")
    assert (page.text("main h2"), page.text(".takt")) == ("Today's line", "Takt 60 s")
    assert page.text(".findings") == "Station OP30 is 2 s over takt, with 62 s of work in 60 s."

    page.press("Add the next model")
    for name, text in ("Mulcher", routings.MULCHER), ("Self-propelled", routings.SELF_PROPELLED):
        page.drop_file(f"{name}.csv", text)
        assert "New tasks" in page.text(".changes")
        page.press("Add this model")
    page.type("Generations", 1, "Volume", "130000")
    page.press("Plan for futures", "checkbox")
    page.tab.locator(".gaps button", has_text="Price").click()
    expect(page.field("Center purchase cost")).to_be_focused()
    page.paste("Resources", 0, "Purchase cost", "8000\r\n2500\r\n6000\r\n30000\r\n12000\r\n")
    page.type("A center (one workplace)", 0, "Center purchase cost", "15000")
    assert "Price" not in page.text(".gaps")
    page.go_to("Settings")
    page.type("Search", 0, "Work limit", "0.2")
    page.press("Solve")
    assert page.status in ("Valid plan", "Optimal")
    assert page.field("In each future").locator("tr").count() == 3
    assert "Spend now" in page.text(".decision")

    names = page.tab.locator(".caption b").all_inner_texts()
    stations = [name.removesuffix(" new") for name in names]
    planned = {task: stations[place] for place, own in enumerate(page.tasks()) for task in own}
    page.press("Print", "tab")
    page.field("Revision").fill("C")
    page.keys("Enter")
    sheets = page.tab.frame_locator("iframe").locator("body")
    expect(sheets).to_contain_text("Revision C")
    assert all(f"Station {name}" in sheets.inner_text() for name in stations)
    page.tab.frames[1].evaluate("addEventListener('beforeprint', () => { window.printed = true })")
    page.press("Print")
    assert page.tab.frames[1].evaluate("window.printed")

    saved = page.save("table", tmp_path)
    rows = [row.split(";") for row in saved.read_text("utf-8").splitlines()]
    given = [row.split(";") for row in routings.MULCHER.splitlines()]
    assert saved.name == "Mulcher.stations.csv"
    assert [row[:4] + row[5:] for row in rows] == [row[:4] + row[5:] for row in given]
    assert {row[0]: row[4] for row in rows[1:]} == planned


def test_a_line_is_typed_from_nothing_with_each_fault_at_its_cell(page):
    page.open_blank()
    expect(page.cell("Tasks", 0, "Task").locator("input")).to_be_focused()
    page.paste("Tasks", 0, "Task", "A\tPlace base\t30\t\t\tOP10\nB\tFit pump\tsoon\tA\tPress\tOP20")
    assert page.cell("Tasks", 1, "Time, s").get_attribute("title") == "'soon' is not a number"
    page.press("Solve")
    assert "not complete" in page.text(".alerts")
    for value in "70", "108000", "30":
        page.tab.locator(".faults-to-mend button").first.click()
        page.settle()
        page.tab.keyboard.type(value)
        page.keys("Enter")
    page.press("Line", "tab")
    assert (page.stations(), page.text(".overload")) == (["A", "B"], "10 s over takt")

    page.go_to("Tasks")
    page.cell("Tasks", 0, "Name").click()
    page.keys("Shift+ArrowDown", "Shift+ArrowRight", "Control+c", "Delete")
    assert page.tab.evaluate("navigator.clipboard.readText()") == "Place base\t30\nFit pump\t70"
    assert page.cell("Tasks", 0, "Name").inner_text() == ""
    page.keys("Control+z")
    assert page.cell("Tasks", 0, "Name").inner_text() == "Place base"
    page.paste("Tasks", 0, "Task", "Op\tMinutes\nA\t0.5\nB\t0.75")
    assert page.text(".changes") == "Changed: B (45 s, was 70 s)."
    page.press("Take these changes")
    assert page.cell("Tasks", 1, "Time, s").inner_text() == "45"
    page.press("Precedence")
    page.tab.wait_for_function("() => document.querySelector('.diagram img').naturalWidth > 0")


def test_a_corrected_table_is_offered_under_open_and_keeps_the_work(page, write):
    page.open_file(write("mower.csv", routings.TODAY))
    page.field("Units a year").fill("90,000")
    page.field("Wage per hour").fill("30")
    page.press("Open this line")
    assert page.text("aside").lower().count("task move cost") == 1
    page.go_to("Tools and prices")
    page.type("Resources", 0, "Purchase cost", "ask")
    assert page.status == "Faults to mend"
    page.type("Resources", 0, "Purchase cost", "8,500")
    page.press("Open")
    corrected = write("mower.csv", routings.TODAY.replace("Pack;28", "Pack;25"))
    page.field("mower.csv").set_input_files(corrected)
    page.press("Take these changes")
    page.go_to("Tasks")
    assert page.cell("Tasks", 24, "Time, s").inner_text() == "25"
    page.go_to("Tools and prices")
    assert "Hoist" not in page.text("aside button:has-text('Price')")

    page.press("Print", "tab")
    page.tab.emulate_media(media="print")
    assert not page.tab.locator("iframe").is_visible()
    assert page.tab.get_by_text("For the sheets, press Print").is_visible()


def test_a_task_is_dragged_and_keyed_to_another_position(page, write):
    page.open_file(write("sides.json", two_sided()))
    assert page.tab.locator(".wait[title]").get_attribute("title") == "Waits 10 s for Fit hinge"
    page.block("C").drag_to(page.tab.locator(".wait[title]"), steps=2)
    page.settle()
    assert page.lanes() == ["A", "CB", "D", "D"]
    page.keys("Space", "ArrowDown", "ArrowRight", "Space")
    assert (page.lanes(), page.status) == (["A", "B", "DC", "D"], "Valid plan")


def test_every_tab_is_accessible_and_fits_a_zoomed_window_and_paper(page, write):
    page.open_file(write("plant.json", plant()))
    page.drag("A", 2)
    assert "No difference" not in page.text("aside")
    page.tab.set_viewport_size({"width": 853, "height": 480})
    for tab in "Problem", "Compare", "Print", "Line":
        page.press(tab, "tab")
        expect(page.tab.get_by_role("button", name="Optimize")).to_be_in_viewport(ratio=1)
        assert page.tab.evaluate("document.documentElement.scrollWidth") <= 853
        assert page.tab.locator("main").bounding_box()["width"] > 700
        assert page.accessibility_faults() == []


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
    page.go_to("Tasks")
    assert "Leak test" in page.text(".cells")
    page.open_card("earlier.json")
    assert page.stations() == ["A", "BD"]


def test_a_tree_shows_each_future_with_its_chance(page, write):
    generations = solve_briefly(page, write, "uncertain").reconfiguration.generations
    assert page.tab.locator(".rail button:not([data-generation='0'])").count() == len(generations)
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
    page.tab.emulate_media(media="print")
    page.tab.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.tab.locator(".columns").evaluate_all(overflowing) == []


def test_the_hours_are_changed_from_menus_and_the_decision_follows(page, write):
    request, response = business_case()
    request.title = "<b>Pumps</b>"
    request.options.start_plan.CopyFrom(response.plan)
    page.open_file(write("shifts.json", to_json(request)))
    assert page.text("h1 small") == "<b>Pumps</b>"
    assert page.text(".caption b").startswith("OP10")
    page.choose("Overtime", "0 h")
    assert "station OP10" in page.text(".rules")
    assert page.text(".decision") == ""
    page.choose("Shift plan", "two")
    assert "2 shifts of 8 h" in page.text(".decision")
    assert "People 4, against 1 today" in page.text(".decision")
