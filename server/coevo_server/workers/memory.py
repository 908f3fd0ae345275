"""The memory caps of the child processes: one for each, and one for all together."""

import time
from collections.abc import Collection

from coevo_server.common.errors import WorkerFailed
from coevo_server.workers.worker import Worker

# Allocators keep what a large request needed, and only a new process gives it back.
_MAX_IDLE_BYTES = 2**30
_MAX_IDLE_SHARE_OF_CAP = 0.8
_TOTAL_CHECK_SECONDS = 0.1


class MemoryCaps:
    """Shared by the pools, which keep `workers` up to date."""

    def __init__(self, process_bytes: int, total_bytes: int) -> None:
        self.workers: set[Worker] = set()
        self._process_bytes = process_bytes
        self._total_bytes = total_bytes
        self._next_total_check = 0.0

    def may_stay_idle(self, worker: Worker) -> bool:
        """Whether a process is small enough to be kept for the next task."""
        cap = min(_MAX_IDLE_BYTES, _MAX_IDLE_SHARE_OF_CAP * self._process_bytes)
        return worker.memory().resident < cap

    def enforce(self, worker: Worker) -> None:
        """Kill this process if it is past its cap, and others too if all are past theirs."""
        if worker.memory().resident > self._process_bytes:
            text = f"passed its memory cap of {self._process_bytes >> 20:,} MiB"
            worker.kill(WorkerFailed("memory", text))
        if time.monotonic() < self._next_total_check:
            return
        self._next_total_check = time.monotonic() + _TOTAL_CHECK_SECONDS
        for victim in victims(self.workers, self._total_bytes):
            text = f"was the largest when all passed their cap of {self._total_bytes >> 20:,} MiB"
            victim.kill(WorkerFailed("memory", text))


def victims(workers: Collection[Worker], total_bytes: int) -> list[Worker]:
    """The processes to kill so that the rest fit: idle before busy, large before small.

    One that never had a task is spared, since its replacement would be as large.
    """
    sizes = {worker: worker.memory().private for worker in workers if worker.alive}
    excess = sum(sizes.values()) - total_bytes
    chosen = []
    for worker in sorted(sizes, key=lambda worker: (worker.busy, -sizes[worker])):
        if excess > 0 and worker.used:
            chosen.append(worker)
            excess -= sizes[worker]
    return chosen
