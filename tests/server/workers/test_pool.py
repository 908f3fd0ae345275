"""Solvers that die, hang or grow."""

import signal

import grpc
from grpc import StatusCode

from coevo import v1 as pb
from tests.server.harness import (
    QUICK_OPTIMUM,
    Server,
    endless_request,
    first_plan,
    has_exited,
    last_event,
    quick_request,
    wait_until,
)


def assert_best_plan_survives(server, stream, cause):
    result = last_event(stream).result
    assert (result.status, result.stop_reason) == (pb.STATUS_FEASIBLE, pb.STOP_REASON_SOLVER_FAILED)
    assert cause in result.warnings[-1]
    evaluation = server.stub.Evaluate(
        pb.EvaluateRequest(request=endless_request(), plan=result.plan)
    )
    assert (evaluation.objective, list(evaluation.violations)) == (result.objective, [])
    assert server.stub.Solve(quick_request()).objective == QUICK_OPTIMUM


def test_a_solver_killed_mid_search_leaves_its_best_plan_and_is_replaced(server):
    stream = server.stub.SolveStream(endless_request())
    first_plan(stream)
    server.solvers()[0].kill()
    assert_best_plan_survives(server, stream, "killed by signal 9")


def test_a_hung_solver_is_killed_after_its_time_limit(server):
    server.stub.Solve(quick_request())
    stream = server.stub.SolveStream(endless_request(2))
    first_plan(stream)
    (solver,) = server.solvers()
    solver.send_signal(signal.SIGSTOP)
    assert_best_plan_survives(server, stream, "did not end")
    assert has_exited(solver)


def test_a_solver_that_overruns_before_any_plan_gives_an_answer_without_one(server):
    server.stub.Solve(quick_request())
    server.solvers()[0].send_signal(signal.SIGSTOP)
    response = server.stub.Solve(endless_request(0.1))
    assert response.status == pb.STATUS_UNKNOWN
    assert response.stop_reason == pb.STOP_REASON_TIME_LIMIT
    assert "longer time limit" in response.warnings[-1]


def test_a_solver_past_its_memory_cap_is_replaced(tmp_path):
    with Server(tmp_path, solver_memory_mb=90) as server:
        (solver,) = server.solvers()
        try:
            text = server.stub.Solve(endless_request(), timeout=60).warnings[-1]
        except grpc.RpcError as error:  # it had no plan yet
            assert error.code() == StatusCode.RESOURCE_EXHAUSTED
            text = error.details()
        assert "memory cap of 90 MiB" in text
        wait_until(lambda: has_exited(solver) and server.solvers())
