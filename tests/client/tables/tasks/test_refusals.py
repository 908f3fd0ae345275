"""What cannot be read for sure is refused with its sheet, cell and cause."""

import datetime

import pytest

from coevo_client.tables import read_request
from tests.client.tables.support import edited, faults_of, sheet_file, text_file, with_xml

HEADER = "task,time,predecessors\n"
HEAD = ["Task", "Time", "Predecessors"]


def faults(path):
    return faults_of(read_request, path, cycle_seconds=10)


@pytest.mark.parametrize(
    ("text", "cell", "cause"),
    [
        (HEADER + 'A,"1,234",\nB,5,A', "B2", "decimals or thousands"),
        ("task;time\nA;1.200\nB;950", "B2", "decimals or thousands"),
        ("task;time\nA;1,200\nB;950", "B2", "decimals or thousands"),
        (HEADER + "A,1:30,", "B2", "hours and minutes or minutes and seconds"),
        (HEADER + "A,about 6,", "B2", "not a number"),
        (HEADER + "A,NaN,", "B2", "not a number"),
        (HEADER + "A,1e999,", "B2", "not a number"),
        (HEADER + "A,,", "B2", "needs a value"),
        (HEADER + "A,1,\n,2,A", "A3", "needs a value"),
        (HEADER + "A,1,#N/A", "C2", "error #N/A"),
        (HEADER + "0,1,0", "C2", "both a task and the word for no task"),
        (HEADER + "A,1,\nB,1,\nA B,1,\nC,1,A B", "C5", "one id or 2"),
        (HEADER + "07,1,\n007,1,\nC,1,7", "C4", "may be '007' or '07'"),
        (HEADER + "1,4,\n5,4,\n3,4,5,1", "D4", "more cells than the header"),
        ("task,time,pred,note\n1,4,,\n2,4,,\n3,4,1,2,", "C4", "run on into the next column"),
        ("Task,Time (weeks)\nA,1", "B1", "not a unit"),
        ("Task,Time,Duration\nA,1,2", "C1", "time=Time for 1 s of work; or --column time=Dur"),
        ("Task,Time,Time deluxe\nA,1,2", "C1", "model=Time+Time deluxe"),
        ("Task,Time (s),Time (min)\nA,60,2", "C1", "for 120 s of work"),
        ("Task,Time,Model A,Model B\nT,5,1,0", "C1", "may be marks or times"),
        ("Task,Time,Needs\nA,1,\nB,1,A", "C1", "seems to list tasks"),
        ("Task,Time A (60%),Time B\nT,1,2", "C1", "has no share"),
        ("Task,Time,Successors\nA,1,Z", "C2", "no task 'Z'"),
    ],
)
def test_a_cell_of_a_text_file(tmp_path, text, cell, cause):
    (fault,) = faults(text_file(tmp_path, text))
    assert fault.startswith(f"line {cell[1:]} (cell {cell}): ")
    assert cause in fault


@pytest.mark.parametrize(
    ("row", "cell", "cause"),
    [
        (["X", "=2*3"], "B5", "formula without a saved result"),
        (["X", 1, "=A2"], "C5", "formula without a saved result"),
        (["X", "#DIV/0!"], "B5", "error #DIV/0!"),
        (["X", 1, datetime.date(2026, 1, 2)], "C5", "holds a date"),
        (["X", datetime.date(2026, 5, 4)], "B5", "holds a date"),
        (["X", (90 / 1440, "h:mm")], "B5", "hours and minutes or minutes and seconds"),
        (["X", True], "B5", "not a number"),
        (["X", 1, 1.2], "C5", "may have been typed as a list"),
    ],
)
def test_a_cell_of_a_sheet(tmp_path, row, cell, cause):
    (fault,) = faults(sheet_file(tmp_path, [HEAD, [1, 1], [2, 1], [20, 1], row]))
    assert fault.startswith(f"sheet Line, cell {cell}: ")
    assert cause in fault


def test_the_zero_that_a_program_saves_for_every_formula(tmp_path):
    path = with_xml(sheet_file(tmp_path, [HEAD, ["A", "=2*3"]]), b"<v />", b"<v>0</v>")
    assert "formula without a saved result" in faults(path)[0]


def test_a_time_that_lost_its_format(tmp_path):
    path = sheet_file(tmp_path, [HEAD, ["A", datetime.time(0, 1, 30)], ["B", 90 / 86400]])
    assert "cell B3: is a plain number among time cells" in faults(path)[0]


def test_all_faults_come_at_once(tmp_path):
    found = faults_of(read_request, text_file(tmp_path, HEADER + '"A\nA",x,\nB,y,#REF!\n'))
    assert [fault.partition(":")[0] for fault in found[:3]] == [
        "line 2 (cell B2)",
        "line 4 (cell B3)",
        "line 4 (cell C3)",
    ]
    assert "needs --cycle-time or --centers" in found[3]


def test_two_task_tables(tmp_path):
    path = sheet_file(tmp_path, [HEAD, ["A", 1]])
    edited(path, lambda book: book.copy_worksheet(book.active))
    assert "Line and Line Copy each hold a task table" in faults(path)[0]
    edited(path, lambda book: setattr(book["Line Copy"], "sheet_state", "hidden"))
    assert len(read_request(path, centers=1).request.balance.tasks) == 1


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.csv", b"", "is empty"),
        ("a.csv", HEADER, "has no task below it"),
        ("a.csv", "1,6,\n2,4,1\n", "has no header row"),
        ("a.csv", "task,predecessors\nA,\n", "no column of task times"),
        ("a.csv", HEADER + '"A,1,\nB,2,\n', "line 2: has a quotation mark that is not closed"),
        ("a.xlsx", b"\xd0\xcf\x11\xe0 and more", "has a password"),
        ("a.xlsx", b"PK\x03\x04 cut short", "is damaged"),
        ("a.xlsx", b"<html>", "is not an .xlsx workbook"),
    ],
)
def test_a_whole_file(tmp_path, name, content, cause):
    assert cause in faults(text_file(tmp_path, content, name))[0]


def test_a_missing_file(tmp_path):
    assert "cannot be read" in faults(tmp_path / "none.csv")[0]


def test_a_damaged_sheet(tmp_path):
    path = with_xml(sheet_file(tmp_path, [HEAD, ["A", 1]]), b"</sheetData>", b"")
    assert "is damaged" in faults(path)[0]
