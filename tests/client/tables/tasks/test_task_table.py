"""Every form of a plain task table gives the clean file's request."""

import codecs
import datetime

import pytest

from coevo_client.tables import read_request
from tests.client.tables.support import edited, request_of, sheet_file, text_file, with_xml

CLEAN = request_of(
    balance={
        "cycle_seconds": 300,
        "tasks": [
            {"id": "1", "seconds": 30},
            {"id": "2", "seconds": 4.5, "after": ["1"]},
            {"id": "3", "seconds": 246, "after": ["1", "2"]},
        ],
    }
)
HEADER = "task,time,predecessors\n"
BODY = "1,30,\n2,4.5,1\n3,246,1;2\n"
TEXT = HEADER + BODY
HEAD = ["Task", "Time", "Predecessors"]


def read(path):
    return read_request(path, cycle_seconds=300)


def with_times(*times, heading="Time"):
    links = zip((1, 2, 3), times, (None, 1, "1;2"), strict=True)
    return [["Task", heading, "Predecessors"], *map(list, links)]


TEXT_FORMS = {
    "clean": TEXT,
    "utf-8 mark": codecs.BOM_UTF8 + TEXT.encode(),
    "utf-16 tabs": TEXT.replace(",", "\t").encode("utf-16"),
    "utf-16 big-endian": codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"),
    "utf-16 unmarked": TEXT.encode("utf-16-le"),
    "code page": ("Tâche,Durée,Prédécesseurs\n" + BODY).encode("cp1252"),
    "windows line ends": TEXT.replace("\n", "\r\n"),
    "old mac line ends": TEXT.replace("\n", "\r"),
    "semicolons and decimal commas": "task;time;predecessors\n1;30;\n2;4,5;1\n3;246;1,2\n",
    "three decimals after a comma": "task;time;pred\n1;30,000;\n2;4,500;1\n3;246,000;1 2\n",
    "three decimals after a point": HEADER + "1,30.000,\n2,4.500,1\n3,246.000,1 2\n",
    "quoted decimal comma": TEXT.replace("4.5", '"4,5"'),
    "stated separator": "sep=|\n" + TEXT.replace(",", "|"),
    "case and spaces": " TASK , Time\u00a0,  predecessors \n 1 , 30 , \n2, 4.5, 1\n3,246, 1 ; 2\n",
    "other names": "Operation No.,Duration,Immediate Predecessor(s)\n" + BODY,
    "textbook names": "Work element,Performance time,Depends on\n" + BODY,
    "program names": "task_id,taskTime,after\n" + BODY,
    "other order": "predecessors,time,task\n,30,1\n1,4.5,2\n1;2,246,3\n",
    "title": "Chair line; tasks, times and so on\nRevision 3,,\n\n" + TEXT,
    "empty rows": "\n" + HEADER + "\n1,30,\n,,\n\n2,4.5,1\n3,246,1;2\n,,\n",
    "empty columns": ",task,time,,predecessors,\n,1,30,,,\n,2,4.5,,1,\n,3,246,,1;2,\n",
    "total": TEXT + "Total,280.5,\n",
    "stale total": TEXT + "\nTOTAL:,99,\n",
    "total with more words": TEXT + "Total assembly time,280.5,\n",
    "total of every column": TEXT + "Sum,280.5,1\n",
    "total without a label": TEXT + ",280.5,\n",
    "subtotal": HEADER + "1,30,\n2,4.5,1\nSubtotal,34.5,\n3,246,1;2\n",
    "remark": TEXT + "\nSource: time study of May\n",
    "comment": HEADER + "# checked, twice\n" + BODY,
    "header again": HEADER + "1,30,\n" + HEADER + "2,4.5,1\n3,246,1;2\n",
    "minutes": "Task,Time (min),Predecessors\n1,0.5,\n2,0.075,1\n3,4.1,1;2\n",
    "minutes in words": "Task,Time in minutes,Predecessors\n1,0.5,\n2,0.075,1\n3,4.1,1;2\n",
    "minutes as a suffix": "task,time_min,predecessors\n1,0.5,\n2,0.075,1\n3,4.1,1;2\n",
    "minutes in the title": "Times in minutes\n" + HEADER + "1,0.5,\n2,0.075,1\n3,4.1,1;2\n",
    "minutes in a row": HEADER + "-,[min],\n1,0.5,\n2,0.075,1\n3,4.1,1;2\n",
    "units in a column": "task,time,unit,pred\n1,0.5,min,\n2,4.5,s,1\n3,4.1,min,1;2\n",
    "units in cells": HEADER + "1,30s,\n2,4.5 sec,1\n3,4.1 min,1;2\n",
    "seconds": "Task,Time [sec/unit],Predecessors\n" + BODY,
    "two units": "task,time (min),time (s),pred\n1,0.5,30,\n2,0.08,4.5,1\n3,4.1,246,1;2\n",
    "only the unit": "Task,Seconds,Predecessors\n" + BODY,
    "clock": HEADER + "1,0:00:30,\n2,00:04.5,1\n3,0:04:06,1;2\n",
    "minutes and seconds": "Task,Time (mm:ss),Predecessors\n1,0:30,\n2,0:04.5,1\n3,4:06,1;2\n",
    "ids as decimals": HEADER + "1.0,30,\n2.0,4.5,1.0\n3.0,246,1;2\n",
    "list with commas": TEXT.replace("1;2", '"1, 2"'),
    "list with spaces": TEXT.replace("1;2", "1 2"),
    "list on lines": TEXT.replace("1;2", '"1\n2"'),
    "list with and": TEXT.replace("1;2", "1 and 2"),
    "list without quotes": TEXT.replace("1;2", "1,2"),
    "list in columns": "task,time,Predecessor 1,Predecessor 2\n1,30,,\n2,4.5,1,\n3,246,1,2\n",
    "successors": "task,time,successors\n1,30,2;3\n2,4.5,3\n3,246,-\n",
    "row numbers": "#,task,time,predecessors\n7,1,30,\n8,2,4.5,1\n9,3,246,1;2\n",
    **{
        f"no predecessor as {word}": TEXT.replace("1,30,", f"1,30,{word}")
        for word in ("-", "0", "none", "None", "\u2014", "N/A")
    },
}
SHEET_FORMS = {
    "numbers": with_times(30, 4.5, 246),
    "numbers as text": with_times("30", "4,5", " 246 "),
    "title and total": [["Chair"], [], *with_times(30, 4.5, 246), [], ["Total", "=SUM(B4:B6)"]],
    "time cells": with_times(
        datetime.time(0, 0, 30), datetime.time(0, 0, 4, 500_000), datetime.time(0, 4, 6)
    ),
    "time cells under minutes": with_times(
        *((each / 86400, "mm:ss") for each in (30, 4.5, 246)), heading="Time (min)"
    ),
    "durations": with_times(*(datetime.timedelta(seconds=each) for each in (30, 4.5, 246))),
    "typed minutes and seconds": with_times(
        (30 / 1440, "h:mm"), "0:04.5", (246 / 1440, "h:mm"), heading="Time (mm:ss)"
    ),
    "unit in the format": with_times(*((each, '0.0 "min"') for each in (0.5, 0.075, 4.1))),
    "zero for none": [HEAD, [1, 30, 0], [2, 4.5, 1], [3, 246, "1, 2"]],
    "list that became a number": [HEAD, [1, 30], [2, 4.5, 1], [3, 246, 1.2]],
    "list across cells": [HEAD, [1, 30], [2, 4.5, 1], [3, 246, 1, 2]],
    "error in an unused column": [
        [*HEAD, "Cost"],
        [1, 30, None, "#REF!"],
        *with_times(30, 4.5, 246)[2:],
    ],
}


@pytest.mark.parametrize("form", TEXT_FORMS)
def test_text_form(tmp_path, form):
    assert read(text_file(tmp_path, TEXT_FORMS[form])).request == CLEAN


@pytest.mark.parametrize("form", SHEET_FORMS)
def test_sheet_form(tmp_path, form):
    assert read(sheet_file(tmp_path, SHEET_FORMS[form])).request == CLEAN


def links(table):
    return {task.id: list(task.after) for task in table.request.balance.tasks}


def test_tasks_in_any_order(tmp_path):
    table = read(text_file(tmp_path, HEADER + "3,246,1;2\n1,30,\n2,4.5,1\n"))
    assert links(table) == {"3": ["1", "2"], "1": [], "2": ["1"]}


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("A,1,\nB,1,\nC,1,A B", {"A": [], "B": [], "C": ["A", "B"]}),
        ("A,1,\nB,1,a", {"A": [], "B": ["A"]}),
        ("Fit arm,1,\nPack,1,Fit arm", {"Fit arm": [], "Pack": ["Fit arm"]}),
        ('"Cut, bend",1,\nPack,1,"Cut, bend"', {"Cut, bend": [], "Pack": ["Cut, bend"]}),
        ("0,1,\n1,1,0", {"0": [], "1": ["0"]}),
        ("007,1,\n008,1,7", {"007": [], "008": ["007"]}),
        ("A,1,\nTotal,5,A\nSum,2,\nB,1,Sum", {"A": [], "Total": ["A"], "Sum": [], "B": ["Sum"]}),
        ("=1+1,1,\n<b>,1,=1+1", {"=1+1": [], "<b>": ["=1+1"]}),
        ("A,1,\nB,1,A; Z", {"A": [], "B": ["A", "Z"]}),
    ],
)
def test_ids_in_lists(tmp_path, body, expected):
    assert links(read(text_file(tmp_path, HEADER + body))) == expected


def test_ids_keep_the_zeros_that_their_format_shows(tmp_path):
    path = sheet_file(tmp_path, [HEAD, [(7, "000"), 1], [(1.1, "0.00"), 1, 7], ["X", 1, 1.1]])
    assert links(read(path)) == {"007": [], "1.10": ["007"], "X": ["1.10"]}


def test_the_id_is_the_column_that_predecessors_refer_to(tmp_path):
    text = "No.,Task,Time,Predecessors\n1,Café,3,\n2,Pack,4,1\n3,Total,7,\n"
    table = read(text_file(tmp_path, text.encode("cp1252")))
    assert [(t.id, t.name) for t in table.request.balance.tasks] == [("1", "Café"), ("2", "Pack")]
    assert any("Windows-1252" in note for note in table.notes)


def test_a_merged_cell_counts_for_each_of_its_rows(tmp_path):
    path = sheet_file(tmp_path, [HEAD, ["A", 1], ["B", 1, "A"], ["C", 1]])
    edited(path, lambda book: book.active.merge_cells("C3:C4"))
    assert links(read(path))["C"] == ["A"]


def test_formulas_give_their_saved_results(tmp_path):
    path = sheet_file(tmp_path, [HEAD, [1, "=5*6", '=""'], [2, 4.5, 1], [3, 246, "1;2"]])
    with_xml(path, b"<f>5*6</f><v />", b"<f>5*6</f><v>30</v>")
    with_xml(path, b'<c r="C2">', b'<c r="C2" t="str">')
    assert read(path).request == CLEAN


def test_a_wrong_stated_size_hides_no_row(tmp_path):
    path = with_xml(sheet_file(tmp_path, with_times(30, 4.5, 246)), b'"A1:C4"', b'"A1:A2"')
    assert read(path).request == CLEAN


def test_the_table_is_found_among_other_sheets(tmp_path):
    path = sheet_file(tmp_path, with_times(30, 4.5, 246))
    table = read(edited(path, lambda book: book.create_sheet("Cover", 0).append(["Chair line"])))
    assert (table.request, table.notes) == (CLEAN, ["Ignored sheets: Cover."])


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ('"1,234.5"', 1234.5),
        ('"1.234,5"', 1234.5),
        ("1 234", 1234),
        ('"1,234"', 1234),
        ("1e3", 1e3),
    ],
)
def test_thousands(tmp_path, text, number):
    table = read(text_file(tmp_path, f"{HEADER}A,{text},\nB,2.5,\n"))
    assert table.request.balance.tasks[0].seconds == number


def models(table):
    return {m.id: (m.share, dict(m.task_seconds)) for m in table.request.balance.models}


@pytest.mark.parametrize(
    "names",
    [
        "Time basic,Time deluxe",
        "Time (basic),Time (deluxe)",
        "time_basic,time_deluxe",
        "Model basic (s),Model deluxe (s)",
        "basic time,deluxe time",
        "basic,deluxe",
    ],
)
def test_one_time_column_a_model(tmp_path, names):
    table = read(text_file(tmp_path, f"task,{names},predecessors,cost\nA,1,2,,9\nB,,4,A,9\n"))
    assert models(table) == {"basic": (1, {"A": 1, "B": 0}), "deluxe": (1, {"A": 2, "B": 4})}
    assert any("gives no shares" in note for note in table.notes)


@pytest.mark.parametrize(
    "text",
    [
        "task,time,Model A (60%),Model B (40%)\nT,5,,-\n",
        "task,time,Model A,Model B\nShare,,60%,0.4\nT,5,,0\n",
    ],
)
def test_models_with_shares_beside_a_tasks_own_time(tmp_path, text):
    table = read(text_file(tmp_path, text))
    assert models(table) == {"A": (0.6, {}), "B": (0.4, {"T": 0})}
    assert table.request.balance.tasks[0].seconds == 5


def test_other_times_are_no_models_and_are_named(tmp_path):
    path = text_file(tmp_path, "task,time,setup time,lead time,pred\nA,1,2,3,\nB,1,2,3,A\n")
    table = read(path)
    assert not table.request.balance.models
    assert table.notes == [f"{path}: ignored columns: setup time and lead time."]


def test_centers_in_place_of_a_cycle_time(tmp_path):
    assert read_request(text_file(tmp_path, TEXT), centers=2).request.balance.centers == 2


def test_a_fault_of_the_server_is_traced_to_its_cell(tmp_path):
    path = sheet_file(tmp_path, [["Chair"], [], *with_times(30, 4.5, 246)])
    locate = read(path).locate
    assert locate("balance.tasks[2].after[1]") == f"{path}, sheet Line, cell C6"
    assert locate("balance.tasks[0].seconds") == f"{path}, sheet Line, cell B4"
    assert locate("balance.tasks[1].resources[0]") == f"{path}, sheet Line, row 5"
    assert locate("balance.cycle_seconds") is None
