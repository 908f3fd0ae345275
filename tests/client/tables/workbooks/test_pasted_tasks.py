"""The sheet Tasks after a paste, and where a fault is shown when something is absent."""

import pytest

import coevo_cp
from coevo_client.tables import read_request
from tests.client.tables.support import edited, faults_of, request_file, request_of

GENERATION = {"tasks": ["a"], "volume": 1, "production_seconds": 3600, "wage_per_hour": 1}
PROBLEM = {"tasks": [{"id": "a", "seconds": 1}], "generations": [GENERATION]}


def pasted(folder, text):
    def paste(book):
        book["Tasks"].delete_rows(1, 2)
        for number, row in enumerate(text.split("|"), 1):
            for column, value in enumerate(row.split(","), 1):
                book["Tasks"].cell(number, column, value)

    return edited(request_file(folder, request_of(reconfiguration=PROBLEM)), paste)


def places_of_faults(path):
    table = read_request(path)
    faults = coevo_cp.validate(table.request).faults
    return {table.locate(each.field).removeprefix(f"{path}, ") for each in faults}


@pytest.mark.parametrize(
    "header",
    [
        "Op,Description,Time (min),Pred,Tool,Type",
        "No,Task,SMV,Depends on,Machine,VA/NVA",
        "Nr,Vorgang,Dauer (min),Vorgänger,Werkzeug,Art",
    ],
)
def test_the_tasks_take_a_task_tables_headings(tmp_path, header):
    path = pasted(tmp_path, f"{header}|1,Cut,0.5,,Saw,VA|2,Check,1,1,,NVA")
    tasks = [
        {"id": "1", "name": "Cut", "seconds": 30, "resources": ["Saw"], "value_added": True},
        {"id": "2", "name": "Check", "seconds": 60, "after": ["1"], "value_added": False},
    ]
    expected = request_of(reconfiguration={"tasks": tasks}).reconfiguration.tasks
    assert read_request(path).request.reconfiguration.tasks == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Thing,Time,Predecessors|a,1,|b,2,", "has no column 'Task'"),
        ("Op,Time,Successors|a,1,b|b,2,", "'Successors' is not read on this sheet"),
        ("Op,Time,Pred 1,Pred 2|a,1,,|b,2,a,", "columns of one kind"),
    ],
)
def test_a_paste_that_would_lose_something_is_one_fault(tmp_path, text, cause):
    (fault,) = faults_of(read_request, pasted(tmp_path, text))
    assert fault.startswith("sheet Tasks") and cause in fault


def test_a_fault_names_the_column_or_the_sheet_that_is_absent(tmp_path):
    path = pasted(tmp_path, "Task,Name,Generation 1 (s)|a,,x|b,,x")
    assert places_of_faults(path) == {"sheet Tasks (no column 'Time (s)')"}
    path = pasted(tmp_path, "Task,Time|a,1")
    assert places_of_faults(path) == {"sheet Tasks (no column 'Generation 1 (s)')"}
    edited(path, lambda book: book.remove(book["Generations"]))
    assert places_of_faults(path) == {"sheet Generations (missing)"}
