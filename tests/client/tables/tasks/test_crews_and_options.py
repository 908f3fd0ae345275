"""Tables of trailer plants, sewing lines and products with options."""

import pytest

from coevo import v1 as pb
from coevo_client import InvalidInput, read_request
from coevo_client.projects import Plant, new_project
from coevo_client.tables.options import ReadOptions
from coevo_client.tables.write_back import StationTable
from tests.client.tables.support import faults_of, text_file


@pytest.fixture
def read(tmp_path):
    def balance(text, name="tasks.csv", **flags):
        path = text_file(tmp_path, text.replace("|", "\n"), name)
        return read_request(path, **{"cycle_seconds": 100} | flags).balance

    return balance


def places(balance):
    return [(",".join(task.positions), task.workers) for task in balance.tasks]


@pytest.mark.parametrize(
    "column",
    [
        "Side|L|R|E|B",
        "Work side|Left|right side|Either|Both sides",
        "Where|LH|RH|L/R|L+R",
        "Seite|links|rechts|-|beide",
        "Lado|Izquierda|Derecha||Ambos",
    ],
)
def test_sides_in_their_spellings(read, column):
    starts = ["Task,Time", "A,10", "B,20", "C,30", "D,15"]
    text = "|".join(map(",".join, zip(starts, column.split("|"), strict=True)))
    balance = read(text, two_sided=True)
    assert [each.id for each in balance.line.positions] == ["left", "right"]
    assert places(balance) == [("left", 0), ("right", 0), ("", 0), ("left,right", 2)]
    assert not read(text).line.positions


def test_a_crew_on_two_sides(read):
    text = "Task,Time,Side,No. of operators|A,10,L,2|B,20,B,1|C,30,E,3|D,5,R,"
    balance = read(text, two_sided=True, crew=3)
    assert balance.line.max_workers_per_station == 3
    assert places(balance) == [
        ("left 1,left 2", 2),
        ("left 1,right 1", 2),
        ("", 3),
        ("right 1,right 2", 0),
    ]
    assert [task.seconds for task in balance.tasks] == [10, 20, 30, 5]


def test_a_crew_has_numbered_positions(read):
    balance = read("Task,Time,Workers|A,10,2|B,20,1", crew=3)
    assert [each.id for each in balance.line.positions] == ["1", "2", "3"]
    assert places(balance) == [("", 2), ("", 0)]
    assert places(read("Task,SMV,Manpower|A,1,0.8|B,2,1.6", crew=2)) == [("", 0)] * 2
    assert "give --crew" in faults_of(read, "Task,Time,Workers|A,10,2|B,20,1")[0]


def test_labels_with_a_side_are_one_station_and_are_written_back_with_it(read):
    text = "Task,Time,Side,Station|A,10,L,10-L|B,20,R,10-R|C,30,E,20-L"
    balance = read(text, two_sided=True)
    stations = balance.existing_line.stations
    assert [(x.name, x.tasks) for x in stations] == [("10", ["A", "B"]), ("20", ["C"])]
    assert [each.centers for each in stations] == [0, 0]
    slots = {"A": "left", "B": "left right", "C": "right"}
    schedule = [{"task": task, "positions": side.split()} for task, side in slots.items()]
    line = {"stations": [{"name": "10", "tasks": slots, "schedule": schedule}]}
    table = StationTable(text.replace("|", "\n").encode(), "t.csv", ReadOptions(two_sided=True))
    written = table.filled(pb.SolveRequest(balance=balance), pb.Plan(generations=[line]))
    assert written.data.decode() == text.replace("|", "\n").replace("20-L", "10-R")


def test_a_two_sided_line_can_be_held_to_its_bays(read):
    line = read("Task,Time,Side|A,1,L|B,2,R", two_sided=True, max_stations=4).line
    assert (len(line.positions), line.max_stations) == (2, 4)


def test_a_sewing_operator_runs_two_kinds_of_machine(read):
    text = "No,Operation,M/C type,SMV|1,Hem,SNLS,0.4|2,Join,Overlock,0.5|3,Trim,Manual,0.2"
    (group,) = read(text, max_machine_types=2).line.exclusive
    assert (group.resources, group.max) == (["SNLS", "Overlock"], 2)


@pytest.mark.parametrize("rates", ["100%,30%,,70%,5%", ",30,30,70,5", "1,0.3,0.3,0.7,1/20"])
def test_options_with_their_rates_and_groups(read, rates):
    rows = "A,10,Base,|B,20,Power,Track|C,30,power,|D,15,Manual,track|E,40,,"
    rows = map(",".join, zip(rows.split("|"), rates.split(","), strict=True))
    balance = read("|".join(["Task,Time,Option,Option group,Take rate", *rows]), max_overload=0.1)
    assert [(x.id, x.take_rate, x.group) for x in balance.product_options] == [
        ("Power", 0.3, "Track"),
        ("Manual", 0.7, "Track"),
        ("Task E", 0.05, ""),
    ]
    assert [task.option for task in balance.tasks] == ["", "Power", "Power", "Manual", "Task E"]
    assert [task.seconds for task in balance.tasks] == [10, 20, 30, 15, 40]
    balance.line.Clear()
    tasks = new_project([("today", balance)], Plant()).request.reconfiguration.tasks
    assert [(x.seconds, x.option) for x in tasks] == [(x, "") for x in (10, 6, 9, 10.5, 2)]


@pytest.mark.parametrize(
    ("text", "flags", "cause"),
    [
        ("Task,Time,Lado|A,1,E|B,2,D", {"two_sided": True}, "(cell C3): 'D' is not a side"),
        ("Task,Time,Manpower|A,1,two|B,2,1", {"crew": 2}, "(cell C2): 'two' is not a number of"),
        ("Task,Time,X|A,1,L", {"columns": {"side": "X"}}, "the role side needs --two-sided"),
        ("Task,Time|A,1", {"crew": 0}, "--crew: must be from 1"),
        ("Task,Time|A,1", {"max_machine_types": 2}, "needs tasks that name their machines"),
        ("Task,Time,X|A,1,Roof", {"columns": {"option": "X"}}, "needs a column of take rates"),
        ("Task,Time,Option,Take rate|A,1,Roof,5%|B,2,Roof,6%", {}, "(cell D3): an earlier row"),
        ("Task,Time,Option,Take rate|A,1,Roof,|B,2,Tow,6%", {}, "'Roof' has no take rate"),
        ("Task,Time,Option,Take rate|A,1,Roof,130%", {}, "is not a take rate"),
    ],
)
def test_what_would_be_misread_is_refused(read, text, flags, cause):
    (fault,) = faults_of(read, text, **flags)
    assert cause in fault


ALB = "<number of tasks>|3|<task times>|1 2|2 3|3 2|<task directions>|1 L|2 R|3 E|<end>"


def test_task_directions_make_an_alb_file_two_sided(read):
    balance = read(ALB, "p.alb")
    assert places(balance) == [("left", 0), ("right", 0), ("", 0)]
    assert read(ALB, "p.alb", two_sided=True) == balance
    assert read(ALB, "p.alb", crew=1).line.max_workers_per_station == 1
    for old, new in ("3 E", "3 X"), ("3 E", "4 E"), ("3 E", "2 L"):
        with pytest.raises(InvalidInput, match="line 10"):
            read(ALB.replace(old, new), "p.alb")
    with pytest.raises(InvalidInput, match="only 2 positions"):
        read(ALB, "p.alb", crew=3)
