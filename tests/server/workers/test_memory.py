"""The memory cap of all child processes together."""

from dataclasses import dataclass

import grpc
import pytest
from grpc import StatusCode

from coevo_server.workers.memory import victims
from coevo_server.workers.worker import Memory
from tests.server.harness import (
    Server,
    endless_request,
    wait_until,
)


def test_a_solver_below_its_own_cap_is_killed_when_all_pass_theirs(tmp_path):
    with Server(tmp_path, solver_memory_mb=100_000, total_solver_memory_mb=20) as server:
        try:
            text = server.stub.Solve(endless_request(), timeout=60).warnings[-1]
        except grpc.RpcError as error:  # it had no plan yet
            assert error.code() == StatusCode.RESOURCE_EXHAUSTED
            text = error.details()
        assert "when all passed their cap of 20 MiB" in text
        wait_until(server.solvers)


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
