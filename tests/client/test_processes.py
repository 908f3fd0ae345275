"""What only real processes show: the private server, signals, terminals and imports."""

import asyncio
import json
import os
import pty
import signal
import subprocess
import sys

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
EVENTS = {"improved": IMPROVED}, {"progress": {"objective": 4, "bound": 2, "activity": COMPILING}}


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
    search = EndlessSearch({"progress": {"activity": COMPILING}})
    code, output, _ = interrupt(search, scripted, write("line.json", BALANCE), "-o", old)
    assert (code, old.read_text()) == (1, "yesterday's plan")
    assert "No plan was found" in output


def test_a_terminal_shows_live_progress(scripted, write):
    screen, terminal = pty.openpty()
    address = scripted(SolveStream=EndlessSearch(*EVENTS))
    arguments = "plan", write("line.json", BALANCE), "--server", address
    with start_command(*arguments, stderr=terminal, env=os.environ | {"TERM": "xterm"}) as process:
        os.close(terminal)
        shown = b""
        while b"best 4 centers   bound 2 centers" not in shown:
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
