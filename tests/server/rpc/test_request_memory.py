"""The budget for requests, and the receiving of them."""

import threading

import psutil
from google.rpc import error_details_pb2
from grpc import StatusCode

from tests.server.harness import (
    QUICK_OPTIMUM,
    Server,
    detail,
    endless_request,
    expect_error,
    faults,
    first_plan,
    last_event,
    quick_request,
    wait_until,
)


def padded(kib):
    request = quick_request()
    request.reconfiguration.tasks[0].name = "x" * kib * 1024
    return request


def test_waiting_requests_share_a_budget(tmp_path):
    with Server(tmp_path, request_memory_mb=1) as server:
        first_plan(running := server.stub.SolveStream(endless_request()))
        waiting = server.stub.SolveStream(padded(1000))
        next(waiting)
        for call in (server.stub.Solve, server.stub.SolveStream, server.stub.Validate):
            error = expect_error(StatusCode.RESOURCE_EXHAUSTED, call, padded(100), timeout=30)
            assert "no memory" in error.details()
            assert detail(error, error_details_pb2.RetryInfo).retry_delay.seconds > 0
        assert not server.stub.Validate(padded(50)).faults
        running.cancel()
        assert last_event(waiting).result.objective == QUICK_OPTIMUM
        assert server.stub.Solve(padded(2000)).objective == QUICK_OPTIMUM


def test_a_refused_request_does_not_stay_in_memory(server):
    process = psutil.Process(server.process.pid)
    before = process.memory_info().rss
    malformed = b"\xff" * 40 * 2**20
    for _ in range(10):
        faults(server.channel.unary_unary("/coevo.v1.PlanningService/Validate"), malformed)
    wait_until(lambda: process.memory_info().rss < before + 6 * len(malformed), 10)


def test_callers_who_send_nothing_hold_up_nobody(tmp_path):
    give_up = threading.Event()

    def no_message():
        give_up.wait(60)
        yield from ()

    with Server(tmp_path, {"rpc.middleware._UPLOAD_SLOT_SECONDS": 0.05}) as server:
        validate = server.channel.stream_unary("/coevo.v1.PlanningService/Validate")
        stalled = [validate.future(no_message()) for _ in range(5)]
        assert not server.stub.Validate(quick_request(), timeout=30).faults
        give_up.set()
        assert [faults(call.result) for call in stalled] == [[("request", "MISSING")]] * 5
