"""The engine as the server sees it: child processes behind queues, sharing the cores."""

import asyncio
import contextlib
import dataclasses
import time
from collections.abc import AsyncIterator, Callable
from typing import NamedTuple

from coevo import v1 as pb
from coevo_server import machine
from coevo_server.gate import Gate
from coevo_server.refusals import WorkerFailed
from coevo_server.settings import Settings
from coevo_server.workers.frames import Frame, Kind
from coevo_server.workers.memory import MemoryCaps
from coevo_server.workers.pool import Pool
from coevo_server.workers.spawn import Child, Role

_DEFAULT_SECONDS = 30.0
_LONGEST_CHECK_SECONDS = 600.0
_LONGEST_COMPILE_SECONDS = 1800.0
_CHECKS_WAITING = 1024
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
    usual = int(_SOLVERS_SHARE_OF_MEMORY * machine.memory_bytes())
    each = (settings.solver_memory_mb or 0) * 2**20
    total = (settings.total_solver_memory_mb or 0) * 2**20 or max(usual, each)
    return MemoryCaps(each or total, total)


class Engine:
    def __init__(self, settings: Settings, first: Child, private: bool) -> None:
        self.settings = settings
        self.cores = settings.cores or machine.cores()
        solvers = settings.solvers or min(self.cores, 8)
        self.searches = Gate(solvers, settings.queue_size)
        # Three gates, so that Validate waits neither for searches nor for long listings.
        self._checks = Gate(max(2, solvers), _CHECKS_WAITING)
        self._evaluations = Gate(max(2, solvers), _CHECKS_WAITING)
        self._cores_in_use = 0
        self._compiled = False
        memory = _memory_caps(settings)
        self.solvers = Pool(Role.PRIVATE if private else Role.SOLVER, memory, first)
        # A private server mostly gets one call, which its one process can both check and solve.
        self.checkers = self.solvers if private else Pool(Role.CHECKER, memory, None)
        self.pools = {self.solvers, self.checkers}
        if not private:
            self.checkers.keep(1)
            asyncio.get_running_loop().call_later(_STAGGER_SECONDS, self.solvers.keep, solvers)

    async def close(self) -> None:
        await asyncio.gather(*(pool.close() for pool in self.pools))

    async def check(self, kind: Kind, payload: bytes, thorough: bool = False) -> Frame:
        """Do any task but a search."""
        slow = kind in (Kind.EVALUATE, Kind.LIST_CONFIGURATIONS)
        facts = {"limits": dataclasses.asdict(self.settings.limits), "thorough": thorough}
        async with (self._evaluations if slow else self._checks).place():
            return await self.checkers.run(Frame(kind, payload, facts), _LONGEST_CHECK_SECONDS)

    async def compile_all(self, end_by: float | None = None) -> bool:
        """Returns whether all the search code is compiled. With an `end_by` of 0 it only looks."""
        task = Frame(Kind.COMPILE_ALL, facts={"end_by": end_by})
        with contextlib.suppress(WorkerFailed):
            outcome = await self.checkers.run(task, _LONGEST_COMPILE_SECONDS)
            self._compiled = outcome.facts["complete"]
        return self._compiled

    async def compile_for(
        self, request: SearchRequest, end_by: float | None, on_frame: Callable[[Frame], None]
    ) -> None:
        """Wait until what a search needs is compiled, or until `end_by`. Call it in a turn."""
        if self._compiled or (end_by is not None and end_by <= time.monotonic()):
            return
        task = Frame(Kind.COMPILE, request.payload, {"end_by": end_by})
        patience = _LONGEST_COMPILE_SECONDS if end_by is None else end_by - time.monotonic()
        # The search can do without, and it reports a solver that keeps failing.
        with contextlib.suppress(WorkerFailed):
            await self.solvers.run(task, patience + self.overrun(request), on_frame)

    def overrun(self, request: SearchRequest) -> float:
        """Reading a large request and costing its plans cannot be interrupted."""
        return self.settings.overrun_seconds * (1 + request.setup_work)

    async def admit(self, request: bytes) -> SearchRequest:
        """Refuse a faulty request now, and not after a wait in the queue."""
        checked = await self.check(Kind.ADMIT, request, thorough=self.searches.full)
        options = pb.Options.FromString(checked.payload)
        return SearchRequest(request, options, checked.facts["setup_work"])

    def time_limit(self, options: pb.Options) -> float:
        asked = options.time_limit_seconds or _DEFAULT_SECONDS
        return min(asked, self.settings.limits.max_time_seconds)

    @contextlib.asynccontextmanager
    async def turn(self, options: pb.Options, always_wait: bool) -> AsyncIterator[int]:
        """Wait for a solver. Gives the number of cores that the search is to use."""
        async with self.searches.place(always_wait):
            workers = share_of_cores(options, self.cores, self._cores_in_use, self.searches.taken)
            self._cores_in_use += workers
            try:
                yield workers
            finally:
                self._cores_in_use -= workers
