"""`new`, `export`, and `plan` with the user's table as its output."""

import json

import openpyxl
import pytest

from coevo_client import read_request
from tests.client.tables.support import edited, rows_of, set_cells, sheet_file

TODAY = "Op,Time,Predecessors,Tool,Station\n10,30,,,OP10\n20,30,10,,OP10\n30,50,20,Rig,OP20\n"
NEXT = "Op,Time,Predecessors,Tool\n10,30,,\n20,30,10,\n25,55,20,Leak tester\n30,50,25,Rig\n"
FIGURES = "--volume", "108000", "--parallel", "1"
REPEATABLE = "--work-limit", "0.2", "--workers", "1", "--no-baselines", "--time-limit", "600"


@pytest.fixture
def project(run, write):
    write("today.csv", TODAY)
    write("next.csv", NEXT)
    assert run("new", "today.csv", "next.csv", "-o", "p.xlsx", *FIGURES).exit_code == 0


def orange_cells(path):
    cells = (cell for sheet in openpyxl.load_workbook(path) for row in sheet.rows for cell in row)
    return {
        (x.parent.title, x.coordinate): x.value for x in cells if x.fill.fgColor.rgb == "FFFFC680"
    }


def test_from_routings_to_the_table_for_the_erp(cli, project, tmp_path):
    path = tmp_path / "p.xlsx"
    to_fill = {
        row[2]: (row[0], row[1].removeprefix("Cell "))
        for row in rows_of(path, "Guide")
        if str(row[1]).startswith("Cell ")
    }
    assert orange_cells(path) == dict.fromkeys(to_fill.values())
    sheet, cell = to_fill.pop("No wage for generation 1, so there can be no plan.")
    refused = cli("plan", "p.xlsx")
    assert f"sheet Generations, cell {cell} (Wage per hour): is required" in refused.stderr
    set_cells(path, sheet, **{cell: 30})
    del to_fill["No price for Leak tester, so it counts as free."]

    def fill(book):
        for text, (sheet, cell) in to_fill.items():
            book[sheet][cell] = (
                1.2 if text.startswith(("No wage", "No install", "No lost")) else 5000
            )

    edited(path, fill)
    planned = cli("plan", "p.xlsx", "-o", "plan.xlsx", *REPEATABLE)
    assert "No price for Leak tester, so it counts as free." in planned.output
    assert (
        cli("export", "p.xlsx", "plan.xlsx", "--into", "next.csv", "-o", "erp.csv").exit_code == 0
    )
    stations = ["Station", "OP10", "OP10", "OP15", "OP20"]
    rows = [f"{row},{name}" for row, name in zip(NEXT.splitlines(), stations, strict=True)]
    assert (tmp_path / "erp.csv").read_text().splitlines() == rows


def test_json_holds_the_same_project(run, project, tmp_path):
    assert run("new", "today.csv", "next.csv", "-o", "p.json", *FIGURES).exit_code == 0
    assert read_request(tmp_path / "p.json") == read_request(tmp_path / "p.xlsx")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("today.csv -o q.xlsx --volume 108,000", "write thousands without one"),
        ("today.csv -o q.xlsx --discount-rate 8", "write 8%"),
        ("today.csv -o q.csv", "must be .json or .xlsx"),
        ("p.xlsx -o q.xlsx", "a plain task table is needed"),
        ("today.csv next.csv -o q.xlsx --column time=Tmie", "next.csv has no column 'Tmie'"),
        ("today.csv next.csv -o q.xlsx --sheet Line", "has no sheets"),
        ("next.csv --add-to p.xlsx -o q.xlsx --wage 30", "--wage: cannot be given with --add-to"),
        ("next.csv --add-to p.xlsx -o q.xlsx --parallel 2", "--parallel: cannot be given with"),
        ("next.csv --add-to p.xlsx -o p.xlsx --overwrite", "would overwrite another file"),
        ("next.csv --add-to today.csv -o q.xlsx", "today.csv is a task table"),
        ("today.csv none.csv -o q.xlsx", "none.csv: no such file"),
    ],
)
def test_new_refuses_bad_input_and_writes_nothing(run, project, tmp_path, arguments, cause):
    result = run("new", *arguments.split())
    assert (result.exit_code, cause in result.stderr) == (2, True), result.stderr
    assert not list(tmp_path.glob("q.*"))


def test_only_todays_table_needs_the_column_of_stations(run, write, tmp_path):
    write("today.csv", TODAY.replace("Station", "Where"))
    write("next.csv", NEXT)
    flags = "--column", "station=Where", "--max-moves", "1"
    assert run("new", "today.csv", "next.csv", "-o", "p.json", *flags).exit_code == 0
    problem = read_request(tmp_path / "p.json").reconfiguration
    assert (len(problem.existing_line.stations), problem.generations[0].max_task_moves) == (2, 1)


def test_each_flag_holds_for_the_tables_that_have_what_it_names(run, write, tmp_path):
    write("a.csv", "Op;Hand;Fuss;Zz;Yy;Sorte\n10;20;10;7;7;A\n20;30;5;7;7;A\n10;1;1;7;7;B\n")
    sheet_file(tmp_path, [["Op", "Hand", "Secs", "Yy"], [10, 1, 40, 3], [20, 1, 50, 3]], "b.xlsx")
    flags = "--column time=Hand+Fuss --column time=Secs --column ignore=Zz+Yy --only Sorte=A"
    result = run("new", "a.csv", "b.xlsx", "-o", "p.json", "--sheet", "Line", *flags.split())
    assert "b.xlsx has no column 'Fuss', so that --column is not used for it." in result.stderr
    problem = read_request(tmp_path / "p.json").reconfiguration
    assert [task.seconds for task in problem.tasks] == [30, 35]
    assert problem.generations[0].task_seconds == {"10": 40, "20": 50}


def test_new_names_todays_tasks_that_have_no_station(run, write):
    result = run("new", write("today.csv", TODAY + "40,5,30,,\n"), "-o", "p.json")
    assert "no station for 1 task, which today's line therefore lacks: 40." in result.stderr


def test_new_lists_the_faults_of_all_tables(run, write):
    write("a.csv", "Op,Time\n10,5\n20,x\n")
    write("b.csv", "Op,Time\n10,y\n20,5\n")
    refusal = run("new", "a.csv", "b.csv", "-o", "p.json").stderr
    assert "a.csv, line 3" in refusal and "b.csv, line 2" in refusal


def test_new_replaces_a_file_only_when_told_to(run, project, tmp_path):
    before = (tmp_path / "p.xlsx").read_bytes()
    assert run("new", "today.csv", "-o", "p.xlsx").exit_code == 2
    assert (tmp_path / "p.xlsx").read_bytes() == before
    assert run("new", "today.csv", "-o", "p.xlsx", "--overwrite").exit_code == 0
    assert len(read_request(tmp_path / "p.xlsx").reconfiguration.tasks) == 3


def test_a_further_routing_keeps_the_prices_of_a_project(run, write, project, tmp_path):
    set_cells(tmp_path / "p.xlsx", "Resources", C2=55000)
    write("later.csv", NEXT + "40,20,30,Press\n")
    result = run("new", "later.csv", "--add-to", "p.xlsx", "-o", "q.xlsx")
    assert "Generation 2 (later)" in result.stdout
    problem = read_request(tmp_path / "q.xlsx").reconfiguration
    prices = {each.id: each.purchase_cost for each in problem.resources}
    assert prices == {"Rig": 55000, "Leak tester": 0, "Press": 0}
    assert [(len(x.tasks), x.volume) for x in problem.generations] == [(4, 108000), (5, 108000)]


@pytest.mark.parametrize(("years", "warns"), [("1,5", True), ("1.5", False), ("2,3", False)])
def test_years_that_may_have_a_decimal_comma_draw_a_warning(run, write, years, warns):
    result = run("new", write("today.csv", TODAY), "-o", "p.json", "--years", years)
    assert ("was read as 2 generations" in result.stderr) == warns


def test_export_tells_which_future_it_writes_and_when_the_spread_is_missing(cli, write):
    write("today.csv", TODAY)
    write("next.csv", TODAY.replace("Rig", "Press"))
    cli("new", "today.csv", "next.csv", "-o", "p.json", "--volume", "1000", "--wage", "30")
    line = {"stations": [{"id": "1", "centers": 1, "tasks": ["10", "20", "30@2"]}]}
    write("plain.json", json.dumps({"generations": [line]}))
    write("tree.json", json.dumps({"generations": [line] * 4}))
    table = "--into", "today.csv", "-o", "erp.csv"
    spread = "--demand-spread", "30%"
    assert "--demand-spread, repeat" in cli("export", "p.json", "tree.json", *table).stderr
    assert "leave that out" in cli("report", "p.json", "plain.json", *spread).stderr
    said = cli("export", "p.json", "tree.json", *table, *spread, "--generation", "2").stderr
    assert "generation 2 (next: low), which has a chance of 25%" in said
    assert "keeps its own tools for 1 task that the plan gives others: 30." in said


def test_plan_writes_the_table_back(cli, write, tmp_path):
    write("today.csv", TODAY)
    assert cli("plan", "today.csv", "--cycle-time", "50", "-o", "back.csv").exit_code == 0
    expected = TODAY.replace("10,,OP10", "10,,OP20").replace("Rig,OP20", "Rig,OP30")
    assert (tmp_path / "back.csv").read_text() == expected
    assert cli("plan", "today.csv", "--cycle-time", "40", "-o", "back.csv").exit_code == 1
    assert (tmp_path / "back.csv").read_text() == expected


def test_a_workbook_goes_back_beside_the_plan_workbook(cli, tmp_path):
    sheet_file(tmp_path, [["Task", "Time"], ["A", 5], ["B", 5]], "t.xlsx")
    flags = "--cycle-time", "10"
    assert cli("plan", "t.xlsx", *flags, "-o", "plan.xlsx", "--write-back", "a.xlsx").exit_code == 0
    assert cli("export", "t.xlsx", "plan.xlsx", *flags, "-o", "b.xlsx").exit_code == 0
    expected = [["Task", "Time", "Station"], ["A", 5, "1"], ["B", 5, "1"]]
    assert rows_of(tmp_path / "a.xlsx", "Line") == rows_of(tmp_path / "b.xlsx", "Line") == expected


def test_export_refuses_a_broken_plan_and_the_wrong_target(cli, write, tmp_path):
    write("today.csv", TODAY)
    stations = [{"centers": 1, "tasks": ["10", "20", "30"]}]
    write("plan.json", json.dumps({"generations": [{"stations": stations}]}))
    export = "export", "today.csv", "plan.json", "--cycle-time"
    assert cli(*export, "60", "-o", "back.csv").exit_code == 1
    assert "only as .csv" in cli(*export, "200", "-o", "back.xlsx").stderr
    assert "would overwrite" in cli(*export, "200", "-o", "today.csv").stderr
    assert "--generation" in cli(*export, "200", "-o", "back.csv", "--generation", "2").stderr
    assert not list(tmp_path.glob("back.*"))


@pytest.mark.parametrize("verb", ["plan", "new", "export", "jobs submit"])
def test_the_help_has_no_heap_of_flags(run, verb):
    sections = run(*verb.split(), "--help").stdout.split("\n\n")
    assert 0 < max(each.count("\n  -") for each in sections) <= 10


def test_an_inserted_station_has_one_name_in_the_terminal_the_sheets_and_the_table(cli, write):
    table = write("t.csv", "Op,Time,Pred,Station\nA,30,,S10\nB,30,A,S10\nC,50,B,S20\n")
    flags = "--cycle-time", "50", "--insert-stations"
    result = cli("plan", table, *flags, "--max-moves", "1", "-o", "p.json", "--write-back", "b.csv")
    rows = table.with_name("b.csv").read_text().split()[1:]
    (name,) = {row.split(",")[-1] for row in rows} - {"S10", "S20"}
    assert name in ("S5", "S15") and f"New station {name}" in result.stdout
    assert cli("report", table, "p.json", *flags, "--sheets", "--revision", "Rev C").exit_code == 0
    page = table.with_name("p-sheets.html").read_text()
    assert name in page and "Rev C" in page
    assert cli("report", table, "p.json", *flags, "--revision", "C").exit_code == 2
