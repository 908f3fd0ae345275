"""The server's process: its start, its logs and metrics, and its end."""

import contextlib
import signal
import socket
import subprocess
import urllib.request

import grpc
import psutil
from grpc import StatusCode

from coevo import v1 as pb
from coevo.v1.service_pb2_grpc import PlanningServiceStub
from tests.server.harness import (
    CHANNEL_OPTIONS,
    COMMAND,
    Server,
    bearer,
    endless_request,
    environment,
    expect_error,
    faults,
    first_plan,
    has_exited,
    last_event,
    quick_request,
    run,
    wait_until,
)


def test_sigterm_drains(tmp_path):
    with Server(tmp_path, drain_seconds=1.5) as server:
        running = server.stub.SolveStream(endless_request())
        best = first_plan(running)
        waiting = server.stub.Solve.future(quick_request())
        children = server.children()
        server.process.terminate()
        wait_until(lambda: server.health() == "NOT_SERVING")
        expect_error(StatusCode.UNAVAILABLE, server.stub.Validate, quick_request())
        assert waiting.code() == StatusCode.UNAVAILABLE
        result = last_event(running).result
        assert result.stop_reason == pb.STOP_REASON_CANCELLED
        assert 0 < result.objective <= best.objective
        assert server.process.wait(30) == 0
        wait_until(lambda: all(map(has_exited, children)))


def test_no_child_outlives_a_killed_server(tmp_path):
    with Server(tmp_path) as server:
        first_plan(stream := server.stub.SolveStream(endless_request()))
        children = server.children()
        # A stopped process runs no Python, like one that is deep in native code.
        server.solvers()[0].send_signal(signal.SIGSTOP)
        server.kill()
        wait_until(lambda: all(map(has_exited, children)), 10)
        assert stream.code() == StatusCode.UNAVAILABLE


def test_a_private_server_serves_only_its_parent_and_goes_with_it(tmp_path):
    variables = environment(
        COEVO_PRIVATE_TOKEN="secret",
        COEVO_MAX_TASKS=30,
        COEVO_LISTEN="not an address",
        COEVO_TOKENS="other",
        XDG_STATE_HOME=tmp_path,
    )
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with contextlib.ExitStack() as stack:
        process = subprocess.Popen(
            [*COMMAND, "--private"], env=variables, cwd=tmp_path, text=True, **pipes
        )
        stack.enter_context(process)
        address = process.stdout.readline().strip()
        token = bearer("secret")
        assert address.startswith("127.0.0.1:")
        channel = stack.enter_context(grpc.insecure_channel(address, CHANNEL_OPTIONS))
        stub = PlanningServiceStub(channel)
        expect_error(
            StatusCode.UNAUTHENTICATED, stub.Validate, quick_request(), metadata=bearer("other")
        )
        expect_error(
            StatusCode.FAILED_PRECONDITION, stub.ListJobs, pb.ListJobsRequest(), metadata=token
        )
        large = endless_request()
        large.reconfiguration.tasks.add()
        assert faults(stub.Solve, large, metadata=token)[0][1] == "LIMIT_EXCEEDED"

        process.send_signal(signal.SIGINT)
        first_plan(stream := stub.SolveStream(endless_request(), metadata=token))
        assert not stub.Validate(quick_request(), metadata=token).faults
        children = psutil.Process(process.pid).children(recursive=True)
        assert process.communicate(timeout=30) == ("", "")
        wait_until(lambda: all(map(has_exited, children)), 10)
        assert stream.code() == StatusCode.UNAVAILABLE
    assert not list(tmp_path.iterdir())


def test_start_up_errors_are_one_line_without_secrets(server, tmp_path):
    (tmp_path / "notes.txt").write_text("not a database " * 100)
    with socket.socket() as not_listening:
        not_listening.bind(("127.0.0.1", 0))
        nobody = f"127.0.0.1:{not_listening.getsockname()[1]}"
        assert run("--check-health", "--listen", nobody).returncode == 1
        for flags, message in [
            (f"--listen={server.address}", "Address already in use"),
            ("--listen=0.0.0.0:0", "--insecure"),
            (f"--database=postgresql://erp:hunter2@{nobody}/jobs", "Connection refused"),
            (f"--database={tmp_path}/notes.txt", "not a database"),
        ]:
            ended = run(flags, COEVO_LISTEN="127.0.0.1:0")
            (line,) = ended.stderr.splitlines()
            assert (ended.returncode, message in line, "hunter2" in line) == (2, True, False)


def test_a_mistyped_flag_does_not_show_its_password():
    ended = run("--databse", "postgresql://erp:hunter2@db/jobs")
    assert (ended.returncode, "--databse" in ended.stderr) == (2, True)
    assert "hunter2" not in ended.stderr


def test_a_verbose_server_logs_the_course_of_calls_and_jobs(tmp_path):
    with Server(tmp_path, COEVO_VERBOSE="true", database="jobs.sqlite") as server:
        assert not server.stub.Solve(quick_request(), metadata=[("x-request-id", "erp-18")]).log
        job = server.finished(server.submit(quick_request(stream_log=True)))
        lines = server.events("engine")
        assert "stopped" in [x["text"] for x in lines if x.get("request_id") == "erp-18"][-1]
        assert [x["text"] for x in lines if x.get("job_id") == job.id] == job.response.log != []


def test_logs_and_metrics_count_calls_and_hold_no_data(tmp_path):
    with Server(tmp_path, metrics_listen="127.0.0.1:0", database="jobs.sqlite") as server:
        request = quick_request()
        request.reconfiguration.tasks[0].name = "confidential"
        _, call = server.stub.Solve.with_call(request, metadata=[("x-request-id", "erp-17")])
        assert dict(call.trailing_metadata())["x-request-id"] == "erp-17"
        server.finished(server.submit(request, "confidential"))
        request.reconfiguration.tasks[1].after.append("confidential")
        error = expect_error(StatusCode.INVALID_ARGUMENT, server.stub.Solve, request)

        codes = {line["request_id"]: line["code"] for line in server.events("call")}
        assert codes["erp-17"] == "OK"
        assert codes[dict(error.trailing_metadata())["x-request-id"]] == "INVALID_ARGUMENT"
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with direct.open(f"http://{server.listening['metrics']}/metrics") as page:
            metrics = page.read().decode()
        assert 'coevo_calls_total{code="INVALID_ARGUMENT",method="Solve"} 1.0' in metrics
        assert "coevo_database_up 1.0" in metrics
        assert "confidential" not in metrics + server.log_file.read_text()
