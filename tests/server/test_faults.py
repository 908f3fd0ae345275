"""Solvers and servers that die, hang, grow or are told to stop."""

import contextlib
import signal
import subprocess

import grpc
import psutil
from grpc import StatusCode

from coevo import v1 as pb
from coevo.v1.service_pb2_grpc import PlanningServiceStub
from tests.server.harness import (
    CHANNEL_OPTIONS,
    COMMAND,
    QUICK_OPTIMUM,
    Server,
    bearer,
    endless,
    environment,
    faults,
    first_plan,
    gone,
    last_event,
    quick,
    refused,
    until,
)


def assert_rescued(server, stream, cause):
    result = last_event(stream).result
    assert (result.status, result.stop_reason) == (pb.STATUS_FEASIBLE, pb.STOP_REASON_SOLVER_FAILED)
    assert cause in result.warnings[-1]
    evaluation = server.stub.Evaluate(pb.EvaluateRequest(request=endless(), plan=result.plan))
    assert (evaluation.objective, list(evaluation.violations)) == (result.objective, [])
    assert server.stub.Solve(quick()).objective == QUICK_OPTIMUM


def test_a_solver_killed_mid_search_leaves_its_best_plan_and_is_replaced(server):
    stream = server.stub.SolveStream(endless())
    first_plan(stream)
    server.solvers()[0].kill()
    assert_rescued(server, stream, "killed by signal 9")


def test_a_hung_solver_is_killed_after_its_time_limit(server):
    server.stub.Solve(quick())
    stream = server.stub.SolveStream(endless(2))
    first_plan(stream)
    (solver,) = server.solvers()
    solver.send_signal(signal.SIGSTOP)
    assert_rescued(server, stream, "did not end")
    assert gone(solver)


def test_a_solver_that_overruns_before_any_plan_gives_an_answer_without_one(server):
    server.stub.Solve(quick())
    server.solvers()[0].send_signal(signal.SIGSTOP)
    response = server.stub.Solve(endless(0.1))
    assert response.status == pb.STATUS_UNKNOWN
    assert response.stop_reason == pb.STOP_REASON_TIME_LIMIT
    assert "longer time limit" in response.warnings[-1]


def test_a_solver_past_its_memory_cap_is_replaced(tmp_path):
    with Server(tmp_path, solver_memory_mb=90) as server:
        (solver,) = server.solvers()
        try:
            text = server.stub.Solve(endless(), timeout=60).warnings[-1]
        except grpc.RpcError as error:  # it had no plan yet
            assert error.code() == StatusCode.RESOURCE_EXHAUSTED
            text = error.details()
        assert "memory cap of 90 MiB" in text
        until(lambda: gone(solver) and server.solvers())


def test_sigterm_drains(tmp_path):
    with Server(tmp_path, drain_seconds=1.5) as server:
        running = server.stub.SolveStream(endless())
        best = first_plan(running)
        waiting = server.stub.Solve.future(quick())
        children = server.children()
        server.process.terminate()
        until(lambda: server.health() == "NOT_SERVING")
        refused(StatusCode.UNAVAILABLE, server.stub.Validate, quick())
        assert waiting.code() == StatusCode.UNAVAILABLE
        result = last_event(running).result
        assert result.stop_reason == pb.STOP_REASON_CANCELLED
        assert 0 < result.objective <= best.objective
        assert server.process.wait(30) == 0
        until(lambda: all(map(gone, children)))


def test_no_child_outlives_a_killed_server(tmp_path):
    with Server(tmp_path) as server:
        first_plan(stream := server.stub.SolveStream(endless()))
        children = server.children()
        # A stopped process runs no Python, like one that is deep in native code.
        server.solvers()[0].send_signal(signal.SIGSTOP)
        server.kill()
        until(lambda: all(map(gone, children)), 10)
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
        address, token = process.stdout.readline().strip(), bearer("secret")
        assert address.startswith("127.0.0.1:")
        channel = stack.enter_context(grpc.insecure_channel(address, CHANNEL_OPTIONS))
        stub = PlanningServiceStub(channel)
        refused(StatusCode.UNAUTHENTICATED, stub.Validate, quick(), metadata=bearer("other"))
        refused(StatusCode.FAILED_PRECONDITION, stub.ListJobs, pb.ListJobsRequest(), metadata=token)
        large = endless()
        large.reconfiguration.tasks.add()
        assert faults(stub.Solve, large, metadata=token)[0][1] == "LIMIT_EXCEEDED"

        process.send_signal(signal.SIGINT)
        first_plan(stream := stub.SolveStream(endless(), metadata=token))
        assert not stub.Validate(quick(), metadata=token).faults
        children = psutil.Process(process.pid).children(recursive=True)
        assert process.communicate(timeout=30) == ("", "")
        until(lambda: all(map(gone, children)), 10)
        assert stream.code() == StatusCode.UNAVAILABLE
    assert not list(tmp_path.iterdir())
