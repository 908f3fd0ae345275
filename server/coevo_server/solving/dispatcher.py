"""Hands searches and checks to the child processes: queues them, and shares out the cores."""

import asyncio
import contextlib
import dataclasses
import time
from collections.abc import AsyncIterator, Callable
from typing import NamedTuple

from coevo import v1 as pb
from coevo_server.common import machine
from coevo_server.common.errors import WorkerFailed
from coevo_server.common.settings import Settings
from coevo_server.solving.slots import Slots
from coevo_server.workers.frames import Frame, Kind
from coevo_server.workers.memory import MemoryCaps
from coevo_server.workers.pool import Pool
from coevo_server.workers.spawn import Child, Role

_DEFAULT_SECONDS = 30.0
_MAX_CHECK_SECONDS = 600.0
_MAX_COMPILE_SECONDS = 1800.0
_CHECK_QUEUE_SIZE = 1024
_MAX_DEFAULT_SOLVERS = 8
_SOLVERS_SHARE_OF_MEMORY = 0.75
# The first solver warms up alone, so that an early call does not compete with the others.
_STAGGER_SECONDS = 1.5


class SearchRequest(NamedTuple):
    """A serialized SolveRequest, with what the server has to know of it."""

    payload: bytes
    # Without their plans.
    options: pb.Options
    setup_work: float


def share_of_cores(options: pb.Options, cores: int, in_use: int, searches: int) -> int:
    """All free cores, and at least an even share among the searches, this one included."""
    # Counted work has to repeat exactly, whatever else is running.
    if options.HasField("work_limit"):
        return options.workers or cores
    share = max(1, cores - in_use, cores // searches)
    return min(options.workers or share, share)


def _memory_caps(settings: Settings) -> MemoryCaps:
    default = int(_SOLVERS_SHARE_OF_MEMORY * machine.memory_bytes())
    each = (settings.solver_memory_mb or 0) * 2**20
    total = (settings.total_solver_memory_mb or 0) * 2**20 or max(default, each)
    return MemoryCaps(each or total, total)


class Dispatcher:
    """Holds two pools: solvers for searches, and checkers for every other task."""

    def __init__(self, settings: Settings, first_child: Child, private: bool) -> None:
        self.settings = settings
        self.cores = settings.cores or machine.cores()
        solvers = settings.solvers or min(self.cores, _MAX_DEFAULT_SOLVERS)
        self.searches = Slots(solvers, settings.queue_size)
        # Separate queues, so that Validate waits neither for searches nor for long listings.
        self._checks = Slots(max(2, solvers), _CHECK_QUEUE_SIZE)
        self._evaluations = Slots(max(2, solvers), _CHECK_QUEUE_SIZE)
        self._conversions = Slots(max(2, solvers), _CHECK_QUEUE_SIZE)
        self._cores_in_use = 0
        self._compiled = False
        memory = _memory_caps(settings)
        self.solvers = Pool(Role.PRIVATE if private else Role.SOLVER, memory, first_child)
        # A private server mostly gets one call, which its one process can both check and solve.
        self.checkers = self.solvers if private else Pool(Role.CHECKER, memory, None)
        self.pools = {self.solvers, self.checkers}
        if not private:
            self.checkers.keep_at_least(1)
            loop = asyncio.get_running_loop()
            loop.call_later(_STAGGER_SECONDS, self.solvers.keep_at_least, solvers)

    async def close(self) -> None:
        """Kill every child process."""
        await asyncio.gather(*(pool.close() for pool in self.pools))

    async def check(self, kind: Kind, payload: bytes, validate_fully: bool = False) -> Frame:
        """Do any task but a search."""
        slow = kind in (Kind.EVALUATE, Kind.LIST_CONFIGURATIONS)
        metadata = {
            "limits": dataclasses.asdict(self.settings.limits),
            "validate_fully": validate_fully,
        }
        slots = self._evaluations if slow else self._checks
        async with slots.acquire():
            return await self.checkers.run(Frame(kind, payload, metadata), _MAX_CHECK_SECONDS)

    async def convert(self, task: Frame) -> Frame:
        """Read or write JSON. A finished answer is never refused for a full queue."""
        async with self._conversions.acquire(always_wait=task.kind == Kind.WRITE_JSON):
            return await self.checkers.run(task, _MAX_CHECK_SECONDS)

    async def compile_all(self, deadline: float | None = None) -> bool:
        """Returns whether all the search code is compiled. With a deadline of 0 it only looks."""
        task = Frame(Kind.COMPILE_ALL, metadata={"deadline": deadline})
        with contextlib.suppress(WorkerFailed):
            outcome = await self.checkers.run(task, _MAX_COMPILE_SECONDS)
            self._compiled = outcome.metadata["complete"]
        return self._compiled

    async def compile_for(
        self, request: SearchRequest, deadline: float | None, on_frame: Callable[[Frame], None]
    ) -> None:
        """Wait until what a search needs is compiled, or `deadline`. Needs a `solver_slot`."""
        timeout = _MAX_COMPILE_SECONDS if deadline is None else deadline - time.monotonic()
        if self._compiled or timeout <= 0:
            return
        task = Frame(Kind.COMPILE, request.payload, {"deadline": deadline})
        # The search can do without, and it reports a solver that keeps failing.
        with contextlib.suppress(WorkerFailed):
            await self.solvers.run(task, timeout + self.overrun(request), on_frame)

    def overrun(self, request: SearchRequest) -> float:
        """Seconds past its time limit after which a solver is killed."""
        return self.settings.overrun_seconds * (1 + request.setup_work)

    async def admit(self, request: bytes) -> SearchRequest:
        """Refuse a faulty request now, and not after a wait in the queue."""
        checked = await self.check(Kind.ADMIT, request, validate_fully=self.searches.full)
        options = pb.Options.FromString(checked.payload)
        return SearchRequest(request, options, checked.metadata["setup_work"])

    def time_limit(self, options: pb.Options) -> float:
        """A search's seconds: as asked or by default, within the server's limit."""
        asked = options.time_limit_seconds or _DEFAULT_SECONDS
        return min(asked, self.settings.limits.max_time_seconds)

    @contextlib.asynccontextmanager
    async def solver_slot(self, options: pb.Options, always_wait: bool) -> AsyncIterator[int]:
        """Wait for a solver. Gives the number of cores that the search is to use."""
        async with self.searches.acquire(always_wait):
            workers = share_of_cores(options, self.cores, self._cores_in_use, self.searches.in_use)
            self._cores_in_use += workers
            try:
                yield workers
            finally:
                self._cores_in_use -= workers
