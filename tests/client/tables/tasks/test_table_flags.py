"""Any task table can be read without editing it, by flags or by `read_request`'s keywords."""

import json
import re
import shlex

import pytest

from benchmarks import CASES
from coevo_client import read_request
from coevo_client.files.reading import load_request
from coevo_client.tables.cells.summary import TableRefused
from coevo_client.tables.options import ReadOptions
from tests.client.support import BALANCE
from tests.client.tables.support import edited, sheet_file

PLAIN = "Task,Time,Predecessors\nA,6,\nB,2,A\nC,4,B\n"


@pytest.fixture
def convert(run, write):
    """The balance problem of a table, or the message of its refusal."""

    def converted(content, flags, name="t.csv"):
        result = run("convert", write(name, content).name, *shlex.split(flags))
        assert result.exit_code in (0, 2)
        return result.stderr if result.exit_code else json.loads(result.stdout)["balance"]

    return converted


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        ("Was,Wie lang,Wonach\nA,6,\nB,2,A\nC,4,B\n", "task=was time='Wie lang' predecessors=3"),
        ("Title\n\nWas;Lang;Dann\nA;6;B\nB;2;C\nC;4;\n", "task=1 time=2 successors=3"),
        ("A 6 -\nB 2 A\nC  4 B\n", "task=1 time=2 predecessors=3"),
        ("Chair\nA;5,5;0,5;\nB;2;;A\nC;3;1;B\n", "task=1 time=2+3 predecessors=4"),
        ("Task,A+B,A,Pred\nA,6,1,\nB,2,1,A\nC,4,1,B\n", "time=A+B"),
        ("Task,x,y,Pred\nA,5.9,0.1,\nB,2,-,A\nC,,4,B\n", "time=x time=y"),
        ("Task,Time,E,Rank\nA,0.1,MIN,OP9\nB,2,S,OP10\nC,4,SEC,OP11\n", "unit=E order=Rank"),
        ("Task,Time,Pred,Station\nA,6,,1\nB,2,A,1\nC,4,B,2\n", "station="),
        ("Task,Time,Duration,Pred\nA,6,9,\nB,2,9,A\nC,4,9,B\n", "ignore=Duration"),
        ("Task,Time,BMSCH,Pred\nA,600,100,\nB,2,1,A\nC,40,10,B\n", ""),
    ],
)
def test_columns(convert, text, flags):
    columns = " ".join(f"--column {shlex.quote(each)}" for each in shlex.split(flags))
    assert convert(text, f"--cycle-time 6 {columns}") == BALANCE["balance"]


@pytest.mark.parametrize(
    "text",
    [
        "Was,Wie lang,Wonach\nA,6,\nB,2,A\nC,4,B\n",
        "A\t6\t-\nB\t2\tA\nC\t4\tB\n",
        "Task,Manual,Walk,Pred\nA,5,1,\nB,1,1,A\nC,3,1,B\n",
        "G,O,V,U,P\n7,A,6,S,\n7,B,2,S,A\n7,C,4,S,B\n8,A,1,S,\n8,B,1,S,A\n8,C,1,S,B\n",
    ],
)
def test_the_command_that_a_refusal_suggests_works(convert, text):
    suggestion = convert(text, "--cycle-time 6").partition("Try: ")[2]
    assert convert(text, f"--cycle-time 6 {suggestion}") == BALANCE["balance"]


@pytest.mark.parametrize(
    ("flags", "seconds"),
    [
        ("--cycle-time 2min", 120),
        ("--cycle-time 0,5h", 1800),
        ("--demand 450 --available 7.5h", 60),
    ],
)
def test_takt(convert, flags, seconds):
    assert convert(PLAIN, flags)["cycle_seconds"] == seconds
    assert convert(BALANCE, flags, "t.json")["cycle_seconds"] == seconds


def test_time_unit_is_for_times_without_one(convert):
    def first(text):
        return convert(text, "--centers 1 --time-unit min")["tasks"][0]["seconds"]

    assert [first(f"Task,{each}") for each in ("Time\nA,2", "Time (s)\nA,2", "Time\nA,2 s")] == [
        120,
        2,
        2,
    ]


def test_equal_values_of_an_order_go_in_any_order(convert):
    text = "Task,Time,Seq\nD,1,100\nB,1,20\nA,1,9\nC,1,20\n"
    tasks = convert(text, "--centers 1 --column order=Seq")["tasks"]
    assert [task.get("after") for task in tasks] == [["B", "C"], ["A"], None, ["A"]]


def test_names_may_repeat_only_in_order(convert):
    text = "Task,Time\nTest,1\nFit,1\nTest,1\n"
    assert convert(text, "--centers 1 --in-order")["tasks"][2] == {
        "id": "Test (2)",
        "seconds": 1,
        "after": ["Fit"],
    }
    assert "--in-order" in convert(text, "--centers 1")


def test_one_product_of_several(convert):
    text = "Style,Task,Time\n07,A,1\n07,B,2\n08,A,3\n08,B,4\n"
    assert "--only Style=07" in convert(text, "--centers 1 --in-order")
    assert [t["seconds"] for t in convert(text, "--centers 1 --only style=8")["tasks"]] == [3, 4]


def test_sheet_and_encoding(tmp_path, write):
    path = sheet_file(tmp_path, [["Task", "Time", "Pred"], ["A", 1], ["B", 1, "A"]])
    edited(path, lambda book: book.copy_worksheet(book.active).append(["C", 1, "B"]))
    assert len(read_request(path, centers=1, sheet="line copy").balance.tasks) == 3
    path = write("t.csv", "Task,Time\nΒίδα,1\n".encode("cp1253"))  # noqa: RUF001
    assert read_request(path, centers=1, encoding="cp1253").balance.tasks[0].id == "Βίδα"


def test_todays_line_and_allowed_stations(convert):
    text = (
        'Task,Time,Workstation,Allowed stations\nA,1,WS10,"WS2, WS10"\nB,1,WS2,any\nC,1,WS2,3-5\n'
    )
    balance = convert(text, "--centers 5 --max-moves 0 --parallel 2")
    assert [each["tasks"] for each in balance["existing_line"]["stations"]] == [["B", "C"], ["A"]]
    assert balance["max_task_moves"] == 0
    assert balance["line"] == {
        "max_parallel_centers": 2,
        "allowed": [{"task": "A", "stations": [1, 2]}, {"task": "C", "stations": [3, 4, 5]}],
    }


@pytest.mark.parametrize("rows", ["1,A,1\n,B,1\n2,C,1", "St 1,,\n,A,1\n,B,1\nSt 2,,\n,C,1"])
def test_a_station_at_the_head_of_its_rows(convert, rows):
    balance = convert(f"Station,Task,Time\n{rows}", "--centers 2")
    assert [each["tasks"] for each in balance["existing_line"]["stations"]] == [["A", "B"], ["C"]]


@pytest.mark.parametrize(
    ("heading", "value", "flags"),
    [
        ("Std dev", 0.1, ""),
        ("SD (s)", 6, ""),
        ("Variance", 0.01, ""),
        ("x", 0.1, "--column stddev=x"),
    ],
)
def test_deviations(convert, heading, value, flags):
    balance = convert(f"Task,SMV,{heading}\nA,1,{value}\n", f"--centers 1 --on-time 95% {flags}")
    assert balance["tasks"][0]["stddev_seconds"] == 6
    assert balance["line"] == {"on_time_probability": 0.95}


def test_limits_and_overload(convert):
    text = "Task,Basic,Deluxe,Floor (m²),Bins (max 3)\nA,1,2,1.5,\nB,1,2,-,2\n"
    flags = "--centers 1 --limit Floor=4 --column limit=5 --max-overload 10%"
    assert convert(text, flags)["line"] == {
        "limits": [
            {"id": "Bins", "max": 3, "tasks": {"B": 2}},
            {"id": "Floor", "max": 4, "tasks": {"A": 1.5}},
        ],
        "max_model_overload": 0.1,
    }


SKILLS = "Task,Sam,Max,Min,Ann S.,Predecessors\nA,4,,9,Inf,\nB,-,5,9,,A\nC,,,9,6,B\nD,9,9,3,9,\n"


def test_a_skill_matrix(convert):
    balance = convert(SKILLS, "--skills")
    workers = ["Sam", "Max", "Min", "Ann S."]
    assert balance["resources"] == [{"id": each, "max_units": 1} for each in workers]
    assert (balance["line"], balance["centers"]) == ({"exclusive": [{"resources": workers}]}, 4)
    assert balance["tasks"][0]["processes"] == [
        {"id": "Sam", "seconds": 4, "resources": ["Sam"]},
        {"id": "Min", "seconds": 9, "resources": ["Min"]},
    ]
    assert convert(SKILLS, "--skills --cycle-time 9")["cycle_seconds"] == 9
    assert "no worker has a time" in convert(SKILLS + "E,,,,,\n", "--skills")


@pytest.mark.parametrize(
    "header", ["Task,Worker 1,Worker 2", "Operation,Ann (s),Bob (s)", "Task,1,2", "Task,Ann,Bob"]
)
def test_headings_of_workers(convert, header):
    assert convert(f"Skills\n{header}\nA,1,2\nB,,3\n", "--skills")["centers"] == 2


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--cycle-time soon", "--cycle-time: must be seconds"),
        ("--demand 5", "give both --demand and --available"),
        ("--demand 0 --available 1h", "--demand: must be above 0"),
        ("--demand 5 --available 1h --cycle-time 3", "cannot be given with"),
        ("--centers 1 --column time", "ROLE=HEADING"),
        ("--centers 1 --column tme=Time", "'tme' is no role"),
        ("--centers 1 --column time=Zeit", "Its headings are 'Task', 'Time' and 'Predecessors'"),
        ("--centers 1 --column time=9", "has no column '9'"),
        ("--centers 1 --column task=1+2", "once too often"),
        ("--centers 1 --column order=Time --in-order", "cannot be given with"),
        ("--centers 1 --column time=2 --column limit=Time", "--limit Time=MAX"),
        ("--centers 1 --column time=2 --limit Time=much", "--limit: 'much' is not a number"),
        ("--centers 1 --only Task=Z", "which holds 'A', 'B' and 'C'"),
        ("--centers 1 --time-unit weeks", "--time-unit: must be one of"),
        ("--centers 1 --encoding klingon", "--encoding: is not a known"),
        ("--centers 1 --encoding base64", "--encoding: is not a known"),
        ("--centers 1 --sheet Line", "has no sheets"),
        ("--centers 1 --max-moves 1", "--column station=HEADING"),
        ("--centers 1 --on-time 95%", "--column stddev=HEADING"),
        ("--centers 1 --choice logit", "a balance problem has no survey"),
        ("--centers 1 --price-slope Price", "needs --survey"),
        ("--centers 1 --parallel 99999999999", "--parallel: must be at most"),
    ],
)
def test_a_bad_flag(convert, flags, message):
    assert message in convert(PLAIN, flags)


def test_flags_for_tables_are_not_ignored_on_json(convert):
    assert "is for a plain task table" in convert(BALANCE, "--time-unit min", "t.json")
    assert "write 95%" in convert(BALANCE, "--on-time 95", "t.json")


def test_choice_and_holdout():
    request = read_request(CASES / "coevolve_small.json", choice="rfc", holdout=5)
    assert {each.survey.choice.rule for each in request.coevolution.generations} == {3}
    assert request.options.holdout_folds == 5


def test_the_summary_comes_before_the_result(run, write):
    write("t.csv", "No,Operation,SMV,Pred\n1,Hem,0.5,\n2,Press,2,1\n")
    assert run("convert", "t.csv", "--cycle-time", 60).stderr.splitlines() == [
        "Read t.csv: 2 tasks, 1 precedence link, 150 s (2.5 min) of work.",
        "  Columns: task = 'No'; name = 'Operation'; time = 'SMV'; predecessors = 'Pred'",
        "  Time unit: min (as 'SMV' implies)",
        "Warning: Task 2 takes 120 s, and the cycle is 60 s. --parallel 2 lets a station have "
        "the centers that it needs.",
    ]


def test_a_refused_table_has_its_summary_too(write):
    with pytest.raises(TableRefused) as refusal:
        load_request(write("t.csv", "Chair\nTask,Lang\nA,1\n"), ReadOptions())
    table = refusal.value.table
    assert [(c.heading, c.roles) for c in table.columns] == [("Task", ["task"]), ("Lang", [])]
    assert (table.header_row, table.first_rows) == (2, [["A", "1"]])


@pytest.mark.parametrize(
    "verb", ["plan", "evaluate", "validate", "report", "convert", "configurations", "jobs submit"]
)
def test_every_verb_that_reads_a_request_has_the_flags(run, verb):
    flags = re.findall(r"(?m)^  (--[\w-]+)", run(*verb.split(), "--help").stdout)
    assert {"--column", "--only", "--demand", "--choice"} <= set(flags)
    assert flags.count("--limit") == 1


@pytest.mark.parametrize(
    ("flags", "advice"),
    [
        ("--demand 450 --available 7.5", "--available 7.5 was read as seconds"),
        ("--cycle-time 0.5", "Did you mean 0.5min"),
        ("--cycle-time 0.5s", "--parallel 12"),
    ],
)
def test_a_time_without_a_unit_that_is_far_too_short_is_named(run, write, flags, advice):
    assert advice in run("convert", write("t.csv", PLAIN), *flags.split()).stderr


@pytest.mark.parametrize("title", ["Kostenstelle", "Werk", "Lohngruppe", "Rev", "Plant", "Status"])
def test_the_keys_of_an_erp_record_change_no_work(convert, title):
    table = f"Task,Time,Predecessors,{title}\nA,6,,4711\nB,2,A,20\nC,4,B,4711\n"
    assert convert(table, "--centers 1") == convert(PLAIN, "--centers 1")
