import pytest

from coevo import v1 as pb
from coevo_client import InvalidInput, read_request

IN2 = "3\r\n6\r\n2\r\n4\r\n1,2\r\n2,3\r\n-1,-1\r\n"
ALB = (
    "<number of tasks>\r\n3\r\n\r\n<cycle time>\r\n1000\r\n\r\n<order strength>\r\n0,195\r\n\r\n"
    "<task times>\r\n1 6\r\n2 2\r\n3 4\r\n\r\n<precedence relations>\r\n1,2\r\n2,3\r\n\r\n<end>\r\n"
)
TASKS = [
    {"id": "1", "seconds": 6},
    {"id": "2", "seconds": 2, "after": ["1"]},
    {"id": "3", "seconds": 4, "after": ["2"]},
]


@pytest.mark.parametrize(
    "data",
    [
        IN2.encode(),
        IN2.encode() + b"\r\n(* Verbindung gel\x94scht *)\r\n1,3\r\n\x1a",
        IN2.replace("\r\n", "\n").replace(",", " , ").strip().encode("utf-16"),
        IN2.replace("1,2", "1,2\r\n1,2").encode(),
    ],
    ids=["plain", "text and a deleted arc after the end", "retyped", "a repeated arc"],
)
def test_in2(write, data, caplog):
    request = read_request(write("g.IN2", data), centers=2)
    assert request == pb.SolveRequest(balance={"tasks": TASKS, "centers": 2})
    assert not caplog.text


@pytest.mark.parametrize(
    ("name", "text", "flags", "given"),
    [
        ("g.alb", ALB, {}, {"cycle_seconds": 1000}),
        ("g.txt", ALB.upper(), {}, {"cycle_seconds": 1000}),
        ("g.ALB", ALB, {"centers": 3}, {"centers": 3}),
        ("g.alb", ALB.replace("1000", "7,5"), {}, {"cycle_seconds": 7.5}),
        ("g.alb", ALB.replace("cycle time", "number of stations"), {}, {"centers": 1000}),
    ],
)
def test_alb(write, name, text, flags, given):
    request = read_request(write(name, text), **flags)
    assert request == pb.SolveRequest(balance={"tasks": TASKS, **given})


def test_a_file_that_may_be_cut_off_is_noted(write, caplog):
    read_request(write("g.in2", IN2.removesuffix("2,3\r\n-1,-1\r\n")), centers=2)
    assert "does not end with -1,-1" in caplog.text


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("g.in2", IN2, "g.in2: say which is given"),
        ("g.in2", IN2.replace("2\r\n4", "4"), "line 1: the file has times for 2 tasks"),
        ("g.in2", IN2.replace("6", "six"), "line 2: a time must be a number"),
        ("g.in2", IN2.replace("2,3", "2,9"), "line 6: there is no task 9"),
        ("g.in2", "tasks\n", "line 1: the number of tasks must be a whole number"),
        ("g.alb", ALB.replace("1000", "1,000"), "line 5: write 1000 or 1.000"),
        ("g.alb", ALB.replace("3 4", "2 4"), "line 13: task 2 already has a time"),
        ("g.alb", ALB.replace("1,2", "1,2,3"), "line 16: expected two task numbers"),
        ("g.alb", ALB.replace("<end>", "<linked tasks>\n1,2\n<end>"), "line 19: unknown section"),
        ("g.alb", "<number of stations>\n2\n" + ALB, "g.alb: say which is given"),
    ],
    ids=lambda value: value[-25:] if "\n" not in value else "",
)
def test_faults_name_their_line(write, name, text, expected):
    with pytest.raises(InvalidInput, match=expected):
        read_request(write(name, text))


def test_the_servers_fault_points_to_a_line(cli, write):
    result = cli("plan", write("g.in2", IN2.replace("2,3", "2,1")), "--cycle-time", 6)
    assert result.exit_code == 2
    assert "g.in2, line " in result.stderr
    assert "cycle" in result.stderr.partition("g.in2")[2]
