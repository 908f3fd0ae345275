"""The workbench over HTTP: whom it admits, what it reads, and what survives a crash."""

import contextlib
import io
import json
import socket

import grpc
import openpyxl
import psutil
import pytest

import coevo_cp
from coevo import v1 as pb
from tests.client.support import BALANCE, eventually
from tests.client.workbench.support import PLANT_PLAN, Workbench, plant, stations

MOVE = {"kind": "move_task", "task": "B", "station": 2}


def test_it_listens_on_loopback_only(workbench):
    connections = psutil.Process(workbench.process.pid).net_connections()
    listening = [each.laddr for each in connections if each.status == psutil.CONN_LISTEN]
    assert listening == [("127.0.0.1", workbench.url.port)]


@pytest.mark.parametrize(
    ("path", "headers"),
    [
        ("/", {}),
        ("/api/undo", {}),
        ("/wrong-token/api/undo", {}),
        ("/%C3%A9%FF/api/undo", {}),
        ("api/undo", {"Host": "plant.invalid"}),
        ("api/undo", {"Host": "127.0.0.1"}),
        ("api/undo", {"Origin": "http://plant.invalid"}),
        ("api/undo", {"Origin": "http://127.0.0.1"}),
        ("api/undo", {"Origin": "null"}),
    ],
)
def test_a_request_without_the_token_or_from_elsewhere_is_refused(workbench, path, headers):
    workbench.upload("plant.json", plant())
    moved = workbench.act("edit", **MOVE)
    for body in None, "{}":
        response = workbench.fetch(path, body, headers)
        assert response.status == 403
        assert workbench.url.path.encode() not in response.data
    assert workbench.call("state") == moved


def test_the_page_has_a_strict_policy_and_serves_only_its_own_files(workbench):
    page = workbench.fetch("")
    policy = page.getheader("Content-Security-Policy")
    assert page.status == 200
    assert policy.startswith("default-src 'none'") and "unsafe" not in policy
    assert b"--navy" in workbench.fetch("colors.css").data
    for path in "../web.py", "%2e%2e/web.py", "scripts/../../web.py":
        assert workbench.fetch(path).status == 404
    for action, details in ("example", {"name": "../pyproject"}), ("resume", {"id": "../x"}):
        workbench.act(action, **details)
        assert "here is no" in workbench.faults[0]["message"]


def test_an_upload_cannot_name_a_place(workbench):
    assert workbench.upload("../../line.json", BALANCE)["name"] == "_.._line.json"


def test_an_upload_past_the_limit_is_refused_before_it_is_sent(workbench):
    response = workbench.fetch("api/upload?name=big.csv", b"", {"Content-Length": str(2**30)})
    fault = {"place": "big.csv", "message": "is larger than 256 MiB"}
    assert json.loads(response.data)["faults"] == [fault]


@pytest.mark.parametrize(
    ("name", "content", "place"),
    [
        ("empty.json", b"", "empty.json"),
        ("cut.json", b'{"balance": {', "cut.json"),
        ("old.xlsx", b"PK\x03\x04 nothing", "old.xlsx"),
        ("odd.json", {"balance": {"tasks": [{"id": "A", "seconds": -1}], "centers": 1}}, "seconds"),
        ("plan.json", {"generations": PLANT_PLAN["generations"][:1]}, "plan.json"),
    ],
)
def test_a_bad_file_names_its_place_and_the_work_stays(workbench, name, content, place):
    workbench.upload("plant.json", plant())
    before = workbench.act("edit", **MOVE)
    assert workbench.upload(name, content) == before
    assert workbench.faults[0]["place"].startswith(name)
    assert place in workbench.faults[0]["place"]


@pytest.mark.parametrize(
    "edit",
    [
        MOVE | {"task": "Z"},
        MOVE | {"station": 9},
        MOVE | {"station": "first"},
        MOVE | {"generation": 3},
        {"kind": "change_process", "task": "D", "process": "magic"},
        {"kind": "add_variant"},
        {"kind": "unheard_of"},
    ],
)
def test_an_edit_that_makes_no_sense_is_refused_and_changes_nothing(workbench, edit):
    before = workbench.upload("plant.json", plant())
    assert workbench.act("edit", **edit) == before
    assert workbench.faults and "failed" not in workbench.faults[0]["message"]


def test_an_edit_from_an_outdated_tab_is_refused(workbench):
    workbench.upload("plant.json", plant())
    outdated = workbench.state["revision"]
    moved = workbench.act("edit", **MOVE)
    removal = json.dumps({"kind": "remove_station", "station": 1})
    assert workbench.call("edit", removal, revision=outdated) == moved
    assert "another tab" in workbench.faults[0]["message"]


def test_a_saved_plan_that_is_dropped_is_loaded_for_the_open_request(workbench):
    workbench.upload("plant.json", plant())
    workbench.act("edit", **MOVE)
    files = {
        name: workbench.fetch(f"api/download/{name}").data for name in ("plan.json", "plan.xlsx")
    }
    for name, data in files.items():
        assert stations(workbench.act("undo")) == ["AB", "D"]
        assert stations(workbench.upload(name, data)) == ["A", "BD"]


def test_a_survey_that_is_dropped_takes_the_place_of_the_requests_own(workbench):
    instances = [{"id": "plain", "price": 5}, {"id": "fancy", "price": 9}]
    design = {"family": {"modules": [{"id": "top", "instances": instances}]}, "market_size": 10}
    workbench.upload("d.json", {"design": design | {"production_seconds": 99, "wage_per_hour": 1}})
    assert workbench.state["file_import"]["asks_for_survey"]
    workbench.upload("a.csv", "Respondent,plain,fancy,None\nAnn,3,1,0\n")
    workbench.act("accept")
    workbench.upload("b.csv", "Respondent,plain,fancy,None\nBo,1,4,0\nCy,2,2,0\n")
    respondents = workbench.saved("request.json")["design"]["survey"]["respondents"]
    assert [each["id"] for each in respondents] == ["Bo", "Cy"]


def test_the_import_form_asks_for_what_the_reader_needs(workbench):
    def imported(name, content):
        workbench.upload(name, content)
        shown = workbench.state["file_import"]
        workbench.act("cancel")
        return shown

    table = imported("line.csv", "Task,Name,Time\nA,Tür,5\nB,Tor,soon\n".encode("cp1252"))
    assert table["asks_for_takt"] and table["table"]["encoding_guessed"]
    assert [each["place"] for each in table["faults"]] == ["line.csv, line 3 (cell C3)"]
    table = imported("line.csv", "Task,Time\nA,5\n")
    assert (table["faults"], table["table"]["encoding_guessed"]) == ([], False)
    benchmark = imported("line.IN2", "2\n3\n4\n1,2\n-1,-1\n")
    assert (benchmark["asks_for_takt"], benchmark["faults"]) == (True, [])

    workbook = openpyxl.Workbook()
    for sheet in workbook.active, workbook.create_sheet("Other"):
        sheet.append(["Task", "Time"])
        sheet.append(["A", 5])
    data = io.BytesIO()
    workbook.save(data)
    assert imported("line.xlsx", data.getvalue())["table"]["sheets"] == ["Sheet", "Other"]


def test_a_tables_earlier_edits_are_offered_before_its_figures_are_asked_for_again(workbench):
    workbench.upload("again.csv", "Task,Time\nA,5\n")
    workbench.act("read_again", volume="1000")
    workbench.act("accept")
    workbench.act("copy_scenario", name="Mine")
    workbench.act("blank")
    workbench.upload("again.csv", "Task,Time\nA,5\n")
    draft = workbench.state["file_import"]["earlier_draft"]
    assert workbench.act("resume", id=draft)["scenario"] == "Mine"


def test_a_table_with_sides_opens_as_a_two_sided_balance(workbench):
    workbench.upload("sides.csv", "Task,Time,Side\nA,5,L\nB,5,R\n")
    assert "--" not in str(workbench.state["file_import"])
    workbench.act("read_again", goal="balance", takt="6", two_sided=True)
    workbench.act("accept")
    tasks = workbench.saved("request.json")["balance"]["tasks"]
    assert [each["positions"] for each in tasks] == [["left"], ["right"]]


def test_the_next_models_table_is_read_as_todays_was_if_it_has_the_same_columns(workbench):
    today = "Op;Std;Other\nA;0.5;7\nB;0.25;8\n"
    workbench.upload("today.csv", today)
    workbench.act("read_again", volume="1000", unit="min", roles={2: "time", 3: "ignore"})
    workbench.act("accept")
    for table in today.replace("0.25", "0.75"), "Op;Count;Time\nA;1;0.5\nB;1;0.75\n":
        workbench.call("upload", table.encode(), name="next.csv", role="next")
        assert "B (45 s, was 15 s)" in workbench.state["file_import"]["changes"][1]
        workbench.act("cancel")


def test_an_edit_outlives_a_server_that_does_not_answer_and_a_workbench_that_is_killed(
    scripted, write, tmp_path
):
    failing = []

    def evaluate(asked, context):
        if failing:
            context.abort(grpc.StatusCode.INTERNAL, "out of order")
        return coevo_cp.evaluate(asked.request, asked.plan)

    server = scripted(Evaluate=evaluate, Validate=lambda *_: pb.ValidateResponse())
    arguments = tmp_path, write("plant.json", plant()), "--server", server
    with Workbench(*arguments) as first:
        before = first.call("state")["figures"]["objective"]
        first.act("edit", kind="pin_tasks", tasks=["A"], pinned=True)
        failing.append(True)
        project = first.act("edit", **MOVE)
        assert "out of order" in first.faults[0]["message"]
        assert (stations(project), project["figures"]["objective"]) == (["A", "BD"], None)
        assert first.fetch("api/download/report.html").status == 400
        first.process.kill()
    failing.clear()
    with Workbench(*arguments) as second:
        project = second.act("evaluate")
        assert project["restored"] and stations(project) == ["A", "BD"]
        assert project["figures"]["objective"] > before
        assert [pin["value"] for pin in project["figures"]["pins"]] == ["Place base"]
        assert stations(second.act("undo")) == ["AB", "D"]


def test_a_draft_that_cannot_be_written_is_reported_and_the_edit_is_made(
    real_server, write, tmp_path
):
    write("coevo", "a file where the drafts' folder would be")
    with Workbench(tmp_path, write("plant.json", plant()), "--server", real_server) as workbench:
        workbench.call("state")
        assert stations(workbench.act("edit", **MOVE)) == ["A", "BD"]
        assert "Save your work" in workbench.state["error"]


def test_a_private_server_that_dies_is_replaced_and_ends_with_the_workbench(write, tmp_path):
    with Workbench(tmp_path, write("plant.json", plant())) as workbench:
        before = workbench.call("state")["figures"]["objective"]
        (server,) = psutil.Process(workbench.process.pid).children()
        server.kill()
        eventually(lambda: not is_alive(server))
        project = workbench.act("edit", **MOVE)
        assert (workbench.faults, stations(project)) == ([], ["A", "BD"])
        assert project["figures"]["objective"] > before
        children = psutil.Process(workbench.process.pid).children(recursive=True)
    eventually(lambda: not any(map(is_alive, children)))
    assert not list(tmp_path.glob("coevo-workbench-*"))


def is_alive(process):
    with contextlib.suppress(psutil.NoSuchProcess):
        # The first thread is a zombie before the others have ended and closed their sockets.
        return process.status() != psutil.STATUS_ZOMBIE or process.num_threads() > 1
    return False


def test_the_verb_refuses_what_it_cannot_start_with(cli, write, dead_address):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        cases = [
            (["--port", taken.getsockname()[1]], 2, "--port"),
            (["--cycle-time", 60], 2, "needs a FILE"),
            ([write("cut.json", '{"balance"')], 2, "cut.json"),
            (["--server", dead_address], 3, "not available"),
        ]
        for arguments, code, text in cases:
            result = cli("ui", "--no-browser", *arguments)
            assert (result.exit_code, text in result.stderr) == (code, True), result.stderr
