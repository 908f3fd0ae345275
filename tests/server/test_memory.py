"""The budget for requests, and the caps of the child processes."""

import threading
from dataclasses import dataclass

import grpc
import psutil
import pytest
from google.rpc import error_details_pb2
from grpc import StatusCode

from coevo_server.workers.memory import victims
from coevo_server.workers.worker import Memory
from tests.server.harness import (
    QUICK_OPTIMUM,
    Server,
    detail,
    endless,
    faults,
    first_plan,
    last_event,
    quick,
    refused,
    until,
)


def padded(kib):
    request = quick()
    request.reconfiguration.tasks[0].name = "x" * kib * 1024
    return request


def test_waiting_requests_share_a_budget(tmp_path):
    with Server(tmp_path, request_memory_mb=1) as server:
        first_plan(running := server.stub.SolveStream(endless()))
        waiting = server.stub.SolveStream(padded(1000))
        next(waiting)
        for call in (server.stub.Solve, server.stub.SolveStream, server.stub.Validate):
            error = refused(StatusCode.RESOURCE_EXHAUSTED, call, padded(100), timeout=30)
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
    until(lambda: process.memory_info().rss < before + 6 * len(malformed), 10)


def test_callers_who_send_nothing_hold_up_nobody(tmp_path):
    give_up = threading.Event()

    def no_message():
        give_up.wait(60)
        yield from ()

    with Server(tmp_path, {"calls._UPLOAD_SLOT_SECONDS": 0.05}) as server:
        validate = server.channel.stream_unary("/coevo.v1.PlanningService/Validate")
        stalled = [validate.future(no_message()) for _ in range(5)]
        assert not server.stub.Validate(quick(), timeout=30).faults
        give_up.set()
        assert [faults(call.result) for call in stalled] == [[("request", "MISSING")]] * 5


def test_a_solver_below_its_own_cap_is_killed_when_all_pass_theirs(tmp_path):
    with Server(tmp_path, solver_memory_mb=100_000, total_solver_memory_mb=20) as server:
        try:
            text = server.stub.Solve(endless(), timeout=60).warnings[-1]
        except grpc.RpcError as error:  # it had no plan yet
            assert error.code() == StatusCode.RESOURCE_EXHAUSTED
            text = error.details()
        assert "when all passed their cap of 20 MiB" in text
        until(server.solvers)


@dataclass(frozen=True)
class FakeWorker:
    name: str
    size: int
    busy: bool = False
    used: bool = True
    alive: bool = True

    def memory(self):
        return Memory(resident=self.size + 1000, private=self.size)


@pytest.mark.parametrize(
    ("cap", "killed"),
    [(100, []), (99, ["idle"]), (79, ["idle", "large"]), (1, ["idle", "large", "small"])],
)
def test_idle_processes_are_killed_first_and_then_the_largest(cap, killed):
    workers = [
        FakeWorker("small", 10, busy=True),
        FakeWorker("large", 40, busy=True),
        FakeWorker("idle", 20),
        FakeWorker("new", 30, used=False),
        FakeWorker("dying", 500, alive=False),
    ]
    assert [worker.name for worker in victims(workers, cap)] == killed
