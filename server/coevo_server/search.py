"""One search, from the queue to its answer, with the best plan kept outside the solver."""

import asyncio
import contextlib
import math
import time

from coevo import v1 as pb
from coevo_server.engine import Engine
from coevo_server.refusals import WorkerFailed
from coevo_server.workers.frames import Frame, Kind


class Search:
    """Starts at once. Responses stay serialized: appending to one overrides or extends fields."""

    def __init__(
        self,
        engine: Engine,
        request: bytes,
        options: pb.Options,
        end_by: float | None = None,
        always_wait: bool = False,
    ) -> None:
        self.best: bytes | None = None
        self.result: Frame | None = None
        self.started: float | None = None
        self._news: dict[Kind, bytes] = {}
        self._changed = asyncio.Event()
        self._task = asyncio.create_task(self._run(engine, request, options, end_by, always_wait))
        self._task.add_done_callback(self._on_done)

    @property
    def ended(self) -> bool:
        return self._task.done()

    @property
    def seconds(self) -> float:
        """The time since it left the queue."""
        return 0.0 if self.started is None else time.monotonic() - self.started

    async def news(self, timeout: float | None) -> dict[Kind, bytes]:
        """Wait for a change. A slow reader gets only the latest event of each kind."""
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(timeout):
                await self._changed.wait()
        self._changed.clear()
        news, self._news = self._news, {}
        return news

    async def wait(self, timeout: float | None) -> bool:
        """Wait for the end. Returns whether it came."""
        await asyncio.wait([self._task], timeout=timeout)
        return self.ended

    def cancel(self) -> None:
        """End the search. The solver is free, and `ended` true, within a second."""
        if not self._task.cancelling():
            self._task.cancel()

    async def stop(self) -> None:
        self.cancel()
        await self.wait(None)

    def failure(self) -> BaseException | None:
        return self._task.exception() if self.ended and not self._task.cancelled() else None

    def answer(self) -> bytes:
        """The response of a search that ended by itself. Raises a Refusal if it has none."""
        failure = self.failure()
        if isinstance(failure, WorkerFailed) and self.best is not None:
            return self.so_far(pb.STOP_REASON_SOLVER_FAILED, failure_warning(failure))
        return self._task.result()

    def so_far(self, reason: pb.StopReason, *warnings: str) -> bytes:
        """The response of a search that was cut short."""
        if self.result is not None and not self.result.facts["cancelled"]:
            return self.result.payload
        known = self.best if self.result is None else self.result.payload
        ending = pb.SolveResponse(stop_reason=reason, solve_seconds=self.seconds)
        ending.warnings.extend(warnings)
        if known is None:
            ending.status = pb.STATUS_UNKNOWN
        return (known or b"") + ending.SerializeToString()

    async def _run(
        self,
        engine: Engine,
        request: bytes,
        options: pb.Options,
        end_by: float | None,
        always_wait: bool,
    ) -> bytes:
        async with engine.turn(options, always_wait) as workers:
            self.started, seconds = time.monotonic(), engine.time_limit(options)
            facts = {"seconds": seconds, "end_by": end_by, "workers": workers}
            left = max(0.0, (end_by or math.inf) - self.started)
            # Reading a large request and costing its plans cannot be interrupted.
            overrun = engine.settings.overrun_seconds * (1 + len(request) / 2**20)
            patience = min(seconds, left) + overrun
            task = Frame(Kind.SOLVE, request, facts)
            return (await engine.solvers.run(task, patience, self._on_frame)).payload

    def _on_frame(self, frame: Frame) -> None:
        if frame.kind == Kind.RESULT:
            self.result = frame
        elif frame.kind in (Kind.IMPROVED, Kind.PROGRESS):
            if frame.kind == Kind.IMPROVED:
                self.best = frame.payload
            self._news.pop(frame.kind, None)  # keeps the events in their order
            self._news[frame.kind] = frame.payload
            self._changed.set()

    def _on_done(self, _: object) -> None:
        self.failure()  # marks it as seen, for a caller who has left
        self._changed.set()


def failure_warning(failure: WorkerFailed) -> str:
    return f"The search ended early because {failure.text}. This is the best plan until then."
