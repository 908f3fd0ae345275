"""A pool of warm child processes: runs tasks in them, and replaces those that fail."""

import asyncio
import logging
import time
from collections import Counter
from collections.abc import Callable

from coevo import v1 as pb
from coevo_server.common.errors import WorkerFailed, invalid
from coevo_server.common.logs import log
from coevo_server.workers.frames import Frame, Kind
from coevo_server.workers.memory import MemoryCaps
from coevo_server.workers.spawn import Child, Role, spawn
from coevo_server.workers.worker import Worker

_WATCH_SECONDS = 0.1
# A cancelled task has this long to end by itself, so that its CPU is free within a second.
_STOP_SECONDS = 0.7


class Pool:
    """Starts a process whenever none is idle. The dispatcher's slots bound their number."""

    def __init__(self, role: Role, memory: MemoryCaps, first_child: Child | None) -> None:
        self.failures: Counter[str] = Counter()
        self._role = role
        self._memory = memory
        self._min_workers = 0
        self._closed = False
        self._workers: set[Worker] = set()
        self._idle: list[Worker] = [] if first_child is None else [self._adopt(first_child)]

    def keep_at_least(self, count: int) -> None:
        """From now on have at least this many processes."""
        self._min_workers = count
        self._replenish()

    async def close(self) -> None:
        """Kill every process, and wait until they have ended."""
        self._closed = True
        for worker in self._workers:
            worker.kill()
        await asyncio.gather(*(worker.lifetime for worker in self._workers))

    async def run(
        self, task: Frame, seconds: float, on_frame: Callable[[Frame], None] | None = None
    ) -> Frame:
        """The result of a task that may take `seconds`. Raises a StatusError if there is none."""
        worker = self._take()
        outcome = worker.begin(task, on_frame)
        try:
            await self._watch(worker, outcome, seconds)
            return self._unpack(worker, outcome.result())
        except asyncio.CancelledError:
            worker.ask_to_stop()
            await asyncio.wait([outcome], timeout=_STOP_SECONDS)
            raise
        except WorkerFailed as failure:
            self.failures[failure.cause] += 1
            log("solver_failed", logging.WARNING, cause=failure.cause, pid=worker.pid)
            worker.kill()
            raise
        finally:
            if worker.alive and outcome.done() and self._memory.may_stay_idle(worker):
                self._idle.append(worker)
            else:
                worker.kill()

    async def _watch(
        self, worker: Worker, outcome: "asyncio.Future[Frame | WorkerFailed]", seconds: float
    ) -> None:
        deadline = time.monotonic() + seconds
        while True:
            await asyncio.wait([outcome], timeout=_WATCH_SECONDS)
            if outcome.done():
                return
            self._memory.enforce(worker)
            if time.monotonic() > deadline:
                raise WorkerFailed("hung", f"did not end within {seconds:.1f} s and was killed")

    def _unpack(self, worker: Worker, last: Frame | WorkerFailed) -> Frame:
        if isinstance(last, WorkerFailed):
            raise last
        if last.kind == Kind.INVALID:
            raise invalid(
                pb.ValidateResponse.FromString(last.payload).faults, last.metadata["count"]
            )
        if last.kind == Kind.OUT_OF_MEMORY:
            raise WorkerFailed("memory", "ran out of memory")
        if last.kind == Kind.CRASHED:
            error, text, stack = (last.metadata[name] for name in ("error", "text", "stack"))
            log("engine_error", logging.ERROR, error=error, stack=stack, pid=worker.pid)
            raise WorkerFailed("crashed", f"met an internal error ({error}: {text})")
        return last

    def _take(self) -> Worker:
        while self._idle:
            worker = self._idle.pop()
            if worker.alive:
                return worker
        try:
            return self._adopt(spawn(self._role))
        except OSError as error:
            raise WorkerFailed("died", f"could not be started ({error.strerror})") from None

    def _adopt(self, child: Child) -> Worker:
        worker = Worker(child, self._on_exit)
        self._workers.add(worker)
        self._memory.workers.add(worker)
        return worker

    def _on_exit(self, worker: Worker) -> None:
        self._workers.discard(worker)
        self._memory.workers.discard(worker)
        pause = 0
        if worker in self._idle:
            self._idle.remove(worker)
            pause = 1  # one that dies unused may do so every time
        asyncio.get_running_loop().call_later(pause, self._replenish)

    def _replenish(self) -> None:
        while not self._closed and len(self._workers) < self._min_workers:
            self._idle.insert(0, self._adopt(spawn(self._role)))
