"""What only real processes show: the private server, signals, terminals and imports."""

import asyncio
import json
import os
import pty
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from coevo import v1 as pb
from coevo_client import AsyncClient, Client, ServerUnavailable
from coevo_client.calls import private_server
from tests.client.support import BALANCE, EndlessSearch, eventually, start_command

COMPILING = "compiling the search code"
IMPROVED = pb.SolveResponse(
    status=pb.STATUS_FEASIBLE,
    objective=4,
    bound=1,
    gap=0.75,
    plan={"generations": [{"stations": [{"centers": 4, "tasks": ["A", "B", "C"]}]}]},
)
# The note about compiling shows that the client has seen every event.
EVENTS = (
    {"improved": IMPROVED},
    {"progress": {"objective": 4, "bound": 2, "activity": COMPILING, "compiled_fraction": 0.5}},
)


def ended(processes):
    def alive(process):
        try:
            return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    return not any(map(alive, processes))


def test_plan_just_works_whatever_lies_in_the_folder(write, tmp_path):
    write("line.json", BALANCE)
    write("asyncio.py", "raise SystemExit('the folder was on the path')")
    command = [sys.executable, "-P", "-m", "coevo_client", "plan", "line.json", "--json"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stderr) == (0, "")
    assert json.loads(done.stdout)["objective"] == 2


def test_closing_stops_the_private_server():
    async def main():
        before = set(psutil.Process().children(recursive=True))
        async with AsyncClient() as client:
            answers = await asyncio.gather(*(client.validate(pb.SolveRequest()) for _ in range(3)))
            assert all(answer.faults for answer in answers)
            assert len(set(psutil.Process().children()) - before) == 1
            return set(psutil.Process().children()) - before

    assert ended(asyncio.run(main()))


def test_both_clients_replace_a_private_server_that_died():
    def kill_private_server(before):
        (server,) = set(psutil.Process().children()) - before
        server.kill()
        os.waitid(os.P_PID, server.pid, os.WEXITED | os.WNOWAIT)

    async def main(before):
        async with AsyncClient() as client:
            await client.validate(pb.SolveRequest())
            kill_private_server(before)
            return await client.validate(pb.SolveRequest())

    before = set(psutil.Process().children())
    with Client() as client:
        client.validate(pb.SolveRequest())
        kill_private_server(before)
        assert client.validate(pb.SolveRequest()).faults
    assert asyncio.run(main(before)).faults


def test_plan_needs_nothing_that_windows_lacks(write, tmp_path):
    """Every process of the command, down to the solver, starts with `windows/sitecustomize.py`."""
    path = [str(Path(__file__).with_name("windows")), os.environ.get("PYTHONPATH", "")]
    settings = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, path))}
    arguments = write("line.json", BALANCE), "--json", "-o", "plan.xlsx", "--report", "plan.html"
    with start_command("plan", *arguments, env=settings, cwd=tmp_path) as process:
        output, errors = process.communicate(timeout=120)
    assert (process.returncode, json.loads(output or "{}").get("objective")) == (0, 2), errors
    assert "coevo_server.workers.main" in (tmp_path / "simulated").read_text()


def test_the_private_server_ends_with_a_killed_client_even_if_that_has_forked():
    program = (
        "import os, sys, coevo_client, coevo.v1 as pb\n"
        "client = coevo_client.Client()\n"
        "client.validate(pb.SolveRequest())\n"
        "if child := os.fork(): print(child, flush=True)\n"
        "sys.stdin.read()\n"
        "os._exit(0)"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", program], **pipes) as client:
        fork = int(client.stdout.readline())
        family = [p for p in psutil.Process(client.pid).children(recursive=True) if p.pid != fork]
        assert family
        client.kill()
        eventually(lambda: ended(family))


def test_a_private_server_that_cannot_start_says_why(monkeypatch):
    monkeypatch.setattr(private_server, "_COMMAND", (sys.executable, "-c", "import absent_part"))
    with Client() as client, pytest.raises(ServerUnavailable, match="absent_part"):
        client.validate(pb.SolveRequest())


def interrupt(search, scripted, *arguments):
    with start_command("plan", *arguments, "--server", scripted(SolveStream=search)) as process:
        assert process.stderr.readline() == f"Note: the server is {COMPILING}.\n"
        process.send_signal(signal.SIGINT)
        output, errors = process.communicate(timeout=60)
    assert search.left.wait(20)
    return process.returncode, output, errors


def test_ctrl_c_gives_the_best_plan_with_the_latest_bound(scripted, write, tmp_path):
    arguments = write("line.json", BALANCE), "--json", "-o", tmp_path / "plan.json"
    code, output, errors = interrupt(EndlessSearch(*EVENTS), scripted, *arguments)
    assert (code, errors) == (0, "")
    assert (tmp_path / "plan.json").read_text() == output
    answer = json.loads(output)
    assert [answer[key] for key in ("objective", "bound", "gap")] == [4, 2, 0.5]
    assert (answer["status"], answer["stop_reason"]) == ("STATUS_FEASIBLE", "STOP_REASON_CANCELLED")


def test_ctrl_c_before_any_plan_leaves_the_old_output(scripted, write):
    old = write("plan.json", "yesterday's plan")
    search = EndlessSearch({"progress": {"activity": COMPILING, "compiled_fraction": 0.5}})
    code, output, _ = interrupt(search, scripted, write("line.json", BALANCE), "-o", old)
    assert (code, old.read_text()) == (1, "yesterday's plan")
    assert "No plan was found" in output


@pytest.mark.parametrize(
    ("last", "words"),
    [({}, b"best 4 centers   bound 2 centers"), ({"compiled_fraction": 0.4}, b" 40%")],
)
def test_a_terminal_shows_live_progress(scripted, write, last, words):
    screen, terminal = pty.openpty()
    events = EVENTS[0], {"progress": {"objective": 4, "bound": 2} | last}
    address = scripted(SolveStream=EndlessSearch(*events))
    arguments = "plan", write("line.json", BALANCE), "--server", address
    with start_command(*arguments, stderr=terminal, env=os.environ | {"TERM": "xterm"}) as process:
        os.close(terminal)
        shown = b""
        while words not in shown:
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        output, _ = process.communicate(timeout=60)
    os.close(screen)
    assert output.startswith("Valid plan: line size 4 centers.")
    assert "\x1b" not in output


@pytest.mark.parametrize(
    ("arguments", "absent"),
    [
        (["--help"], {"grpc", "google.protobuf", "rich", "coevo"}),
        (["plan", "line.json"], {"coevo_cp", "coevo_server", "ortools", "numpy", "openpyxl"}),
    ],
)
def test_imports_stay_light(arguments, absent, write, tmp_path, real_server):
    write("line.json", BALANCE)
    settings = os.environ | {"PYTHONPROFILEIMPORTTIME": "1", "COEVO_SERVER": real_server}
    with start_command(*arguments, cwd=tmp_path, env=settings) as process:
        _, listed = process.communicate(timeout=120)
    imported = {line.rpartition("|")[2].strip() for line in listed.splitlines()}
    assert (process.returncode, "typer" in imported) == (0, True)
    assert not imported & absent


@pytest.mark.parametrize("flags", [[], ["--json"]])
def test_a_reader_that_leaves_early_costs_no_file(scripted, write, tmp_path, flags):
    address = scripted(SolveStream=lambda *_: iter([pb.SolveStreamResponse(result=IMPROVED)]))
    arguments = write("line.json", BALANCE), "-o", tmp_path / "plan.json", "--server", address
    with start_command("plan", *arguments, *flags) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait(60)) == ("", 141)
    assert json.loads((tmp_path / "plan.json").read_text())["objective"] == 4
