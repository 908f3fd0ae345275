"""The numbers decide what a column or a row is, and the user is told of each."""

import re
import shlex

import pytest

from coevo_client.tables import read_request
from tests.client.tables.support import (
    edited,
    faults_of,
    request_file,
    request_of,
    set_cells,
    sheet_file,
    text_file,
)


@pytest.fixture
def read(tmp_path):
    """Reads a table whose rows are separated by bars."""

    def reading(text, **options):
        return read_request(text_file(tmp_path, text.replace("|", "\n")), centers=2, **options)

    return reading


def times(table):
    return [task.seconds for task in table.request.balance.tasks]


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("Task,1 (min),2 (min),Mean|A,.4,.6,.5|B,.1,.3,.2|C,.7,.8,.75", "averaged in 'Mean'"),
        ("Task,T1,T2,Total|A,29,31,60|B,11,13,24|C,44,46,90", "the sum of 'T1' and 'T2'"),
        ("Task,T1,T2,T3,Time|A,30,30,39,30|B,12,15,12,12|C,45,45,41,45", "averaged in 'Time'"),
        ("Task,Net (s),Stop (s)|A,30,30|B,12,42|C,45,87", "running total of 'Net (s)'"),
        ("Task,Freq,TMU,Total (s)|A,2,416.7,30|B,1/3,1000,12|C,1,1250,45", "multiplied in"),
        ("Task,Sec per screw,Screws|A,10,3|B,12,1|C,9,5", "quantity = 'Screws'"),
        ("Task,Batch time (s),Batch size|A,120,4|B,12,1|C,900,20", "batch = 'Batch size'"),
        ("Task,Normal time,Rating,Allowance|A,25,90,20%|B,10,80,20%|C,36,90,25%", "'Rating'"),
        ("Task,Time (min/100 pcs)|A,50|B,20|C,75", "divided by 100"),
        ("Task,Time,Qty|A,10,3|B,12,1|C,9,5|Total,87", "quantity = 'Qty'"),
        ("Task,Cycle time,Pieces per stroke|A,120,4|B,12,1|C,90,2", "batch = 'Pieces per stroke'"),
        ("Task,Time,VA time|A,30,20|B,12,0|C,45,40", "ignored columns: VA time"),
        ("Allowance:,25%|Task,Observed time|A,24|B,9.6|C,36", "allowance of 25% was applied"),
        ("Task,Observed time|A,24|B,9.6|C,36|Allowance,25%", "allowance of 25% was applied"),
        ("Allowance:,25%|Task,Standard time|A,30|B,12|C,45", "taken to include '25%'"),
        ("Task,Time (1/100 min)|A,50|B,20|C,75", "divided by 100"),
        ("Task,te [min/100 St]|A,50|B,20|C,75", "divided by 100"),
        ("Task,Cycle 1,Cycle 2|A,29,118|B,42,129|C,87,174", "The watch ran on"),
        ("Task,Time,Code|A,120,Pieces/Hour|B,0.2,Minutes/Piece|C,80,Pieces/Hour", "'Code'"),
        ("Task,Time,Cost,Drawing no|A,30,4,7|B,12,2,3|C,45,9,5", "ignored columns: Cost"),
    ],
)
def test_what_the_numbers_show(read, text, says):
    table = read(text)
    assert times(table) == pytest.approx([30, 12, 45])
    assert says in " ".join(table.summary.lines() + table.notes)


@pytest.mark.parametrize(
    ("text", "works"),
    [
        ("Task,Time (s),Qty|A,30,4|B,40,1", [70, 160]),
        ("Task,Cycle time,Pieces|A,40,4|B,30,1", [70, 190, 40]),
        ("Task,Time,Walk time|A,30,4|B,40,1", [70, 75]),
        ("Task,Manual (s),Auto (s),Walk (s)|A,3,30,2|B,6,0,1", [12, 42]),
        ("Op,Setup (s),Run (s),Total (s)|A,15,5,20|B,20,8,28|C,10,4,14", [17, 62]),
        ("Task,Get (s),Put (s)|A,2,9|B,3,20|C,1,14|D,2,7|E,4,30", [46, 92, 12, 80]),
        ("Task,Units/hour,Variance,Operators|A,120,4,1|B,300,9,2", [42]),
        ("Task,Time,No. of operators|A,30,1|B,40,2", [70, 110]),
        ("Task,Time,Screw count|A,30,1|B,40,2", [70, 110, 50]),
        ("Task,Time,Extra %|A,30,10|B,40,5", [70, 75]),
        ("Task,Time,Sampling rate|A,40,100%|B,60,25%", [100, 55]),
        ("Task,Time,Zuschlag|A,20,10%|B,40,5%|C,10,20%", [70, 76]),
        ("Add 10% for breaks|Task,Observed time|A,30|B,40", [70, 77]),
    ],
)
def test_a_refusal_offers_each_reading_with_flags_that_give_its_work(read, text, works):
    (fault,) = faults_of(read, text)
    assert list(map(int, re.findall(r"(\d+) s of work", fault))) == works
    offers = re.split("Give |Try: ", fault)[1].split("; or ")
    for offer, work in zip(offers, works, strict=True):
        flags = shlex.split(offer.partition(" for ")[0])[1::2]
        columns = dict(flag.split("=") for flag in flags)
        assert read(text, columns=columns).summary.work_seconds == work


@pytest.mark.parametrize(("cell", "cause"), [("", "needs a value"), ("#REF!", "error #REF!")])
def test_a_bad_cell_is_named_and_breaks_no_relation(read, cell, cause):
    text = f"Task,Work time,Walk time,Total|A,5,1,{cell}|B,7,2,9|C,9,4,13|D,3,1,4"
    (fault,) = faults_of(read, text)
    assert "line 2 (cell D2)" in fault
    assert cause in fault


@pytest.mark.parametrize("heading", ["Run Hours per M", "Temps DMH", "Temps (ch)", "Time per box"])
def test_a_divisor_that_is_not_understood_is_quoted_and_gets_no_flag(read, heading):
    (fault,) = faults_of(read, f"Task,{heading}|A,5|B,10")
    assert f"in {heading!r} is not understood" in fault
    assert "s of work" not in fault


def test_a_title_that_may_divide_the_times(read):
    assert "several pieces" in faults_of(read, "Times for 10 pieces|Task,Time|A,50|B,90")[0]


def test_a_head_count_beside_the_tables_own_total_is_a_warning(read):
    assert "Not read: 'Crew'" in read("Task,Time,Crew|A,30,1|B,40,2|Total,70").warnings[0]


def test_a_count_far_down_the_table(read):
    rows = [f"T{n},{10 + n % 7},1" for n in range(200)]
    assert times(read("|".join(["Task,Time,Frequency", *rows, "Last,5,3"])))[-1] == 15


def test_counts_are_never_offered_as_times(read):
    assert "Try" not in faults_of(read, "Task,Variance,Operators,Helpers|A,4,1,0|B,9,2,1")[0]


def test_rows_that_only_their_sums_give_away(read):
    table = read("Task,Time|Frame,45|Cut,18|Weld,27|Seat,34|Sew,12|Fit,22")
    assert times(table) == [18, 27, 12, 22]
    assert "by their times alone: 'Frame' and 'Seat'" in table.warnings[0]
    table = read("Task,Time|Cut,18|Weld,27|Sew,12|Fit,22|Work content,79|People,3")
    assert times(table) == [18, 27, 12, 22]
    assert len(times(read("Task,Time|Seat,10|Cut,5|Weld,5|Fix,20|Sew,10|Fit,10"))) == 6


def test_a_total_that_the_tasks_do_not_reach(read):
    assert "is 99, but the tasks add up to 42" in read("Task,Time|A,30|B,12|Total,99").warnings[0]


def test_a_unit_is_doubted_without_a_cycle_time(read):
    assert "--time-unit min" in read("Task,Time|A,0.5|B,0.2").warnings[0]


def test_a_merged_time_counts_once_and_keeps_its_tasks_together(tmp_path):
    path = sheet_file(tmp_path, [["Task", "Time"], ["A", 45], ["B"], ["C", 9]])
    table = read_request(edited(path, lambda book: book.active.merge_cells("B2:B3")), centers=2)
    assert times(table) == [45, 0, 9]
    assert [list(each.tasks) for each in table.request.balance.line.together] == [["A", "B"]]


@pytest.mark.parametrize(
    ("labels", "links", "names"),
    [
        (["Trim 1", "Chassis 1", "Final 1"], ",,", ["Trim 1", "Chassis 1", "Final 1"]),
        (["Frame", "Wiring", "Box"], ",,", ["Frame", "Wiring", "Box"]),
        (["WS10", "WS2", "WS3"], ",,", ["WS2", "WS3", "WS10"]),
        (["30", "10", "20"], ",A,B", ["30", "10", "20"]),
        (["1", "2", "3"], ",,", ["", "", ""]),
    ],
)
def test_stations_keep_their_order_and_names(read, labels, links, names):
    rows = map(",".join, zip("ABC", "567", labels, links.split(","), strict=True))
    line = read("|".join(["Task,Time,Work center,Pred", *rows])).request.balance.existing_line
    assert [station.name for station in line.stations] == names


TOOLS = 'Line 4|Task,Time,Tool,Type|A,30,Press,VA|B,10,"press, Jig",NVA|C,20,-,'


def test_tools_and_categories(read):
    table = read(TOOLS)
    balance = table.request.balance
    assert [each.id for each in balance.resources] == ["Press", "Jig"]
    assert [list(task.resources) for task in balance.tasks] == [["Press"], ["Press", "Jig"], []]
    known = [task.value_added if task.HasField("value_added") else None for task in balance.tasks]
    assert known == [True, False, None]
    assert "write VA or NVA" in faults_of(read, TOOLS, columns={"category": "Tool"})[0]


def test_a_workbook_keeps_the_categories(read, tmp_path):
    request = read(TOOLS).request
    assert read_request(request_file(tmp_path, request)).request == request


def test_the_value_added_share_is_shown(cli, tmp_path):
    path = text_file(tmp_path, TOOLS.replace("|", "\n"))
    report = tmp_path / "report.html"
    result = cli("plan", path, "--centers", 2, "--workers", 1, "--report", report)
    assert re.search(r"(?i)value-added work 50(\.0)?%", result.stdout)
    assert "Known value-added work" in report.read_text()


def test_a_generations_time_in_the_wrong_unit(tmp_path):
    generation = {"tasks": ["A"], "task_seconds": {"A": 54}}
    problem = {"tasks": [{"id": "A", "seconds": 45}], "generations": [generation]}
    generation |= {"volume": 1, "production_seconds": 3600, "years": 1, "wage_per_hour": 1}
    path = request_file(tmp_path, request_of(reconfiguration=problem))
    assert not read_request(path).warnings
    cell = read_request(path).locate('reconfiguration.generations[0].task_seconds["A"]').split()[-1]
    set_cells(path, "Tasks", **{cell: 0.9})
    assert "read as 0.9 s, but the task's own time is 45 s" in read_request(path).warnings[0]
