"""One search, from the queue to its answer, with the best plan kept outside the solver."""

import asyncio
import math
import time

from coevo import v1 as pb
from coevo_server.engine import Engine, SearchRequest
from coevo_server.logs import log
from coevo_server.news import News
from coevo_server.refusals import WorkerFailed
from coevo_server.workers.frames import NEWS, Frame, Kind


class Search:
    """Starts at once. Responses stay serialized: appending to one overrides or extends fields."""

    def __init__(
        self,
        engine: Engine,
        request: SearchRequest,
        end_by: float | None = None,
        job_id: str | None = None,
    ) -> None:
        self.news = News()
        self.best: bytes | None = None
        self.result: Frame | None = None
        self.started: float | None = None
        self.queued = True
        self._engine, self._options, self._job_id = engine, request.options, job_id
        self._task = asyncio.create_task(self._run(request, end_by))
        self._task.add_done_callback(self._on_done)

    @property
    def ended(self) -> bool:
        return self._task.done()

    @property
    def seconds(self) -> float:
        """The time since its time limit began."""
        return 0.0 if self.started is None else time.monotonic() - self.started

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
        return self.answer_after_failure() or self._task.result()

    def answer_after_failure(self, has_earlier_plan: bool = False) -> bytes | None:
        """The response of a search whose solver failed, unless only an error is left to give."""
        failure = self.failure()
        if not isinstance(failure, WorkerFailed):
            return None
        if self.best is not None or has_earlier_plan:
            warning = (
                f"The search ended early because {failure.text}. This is the best plan until then."
            )
            return self.so_far(pb.STOP_REASON_SOLVER_FAILED, warning)
        if failure.cause == "hung":
            warning = (
                f"No plan was found in time: {failure.text}. "
                "A large request may need a longer time limit."
            )
            return self.so_far(pb.STOP_REASON_TIME_LIMIT, warning)
        return None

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

    def with_log(self, response: bytes) -> bytes:
        """The response, with the lines of the log that no stream has taken."""
        if not self.news.log:
            return response
        return response + pb.SolveResponse(log=self.news.log).SerializeToString()

    async def _run(self, request: SearchRequest, end_by: float | None) -> bytes:
        engine, options = self._engine, self._options
        async with engine.turn(options, always_wait=self._job_id is not None) as workers:
            self.queued, seconds = False, engine.time_limit(options)
            self.news.begin()
            # The compiler gets only the time that a deadline leaves beside the time limit.
            await engine.compile_for(request, end_by and end_by - seconds, self._on_frame)
            self.news.begin()
            self.started, logged = time.monotonic(), options.stream_log or engine.settings.verbose
            facts = {"seconds": seconds, "end_by": end_by, "workers": workers, "log": logged}
            left = max(0.0, (end_by or math.inf) - self.started)
            patience = min(seconds, left) + engine.overrun(request)
            task = Frame(Kind.SOLVE, request.payload, facts)
            return (await engine.solvers.run(task, patience, self._on_frame)).payload

    def _on_frame(self, frame: Frame) -> None:
        if frame.kind == Kind.RESULT:
            self.result = frame
        elif frame.kind == Kind.IMPROVED:
            self.best = frame.payload
        elif frame.kind == Kind.LOG and self._engine.settings.verbose:
            log("engine", job_id=self._job_id, text=frame.payload.decode())
        if frame.kind in NEWS and (frame.kind != Kind.LOG or self._options.stream_log):
            self.news.add(frame)

    def _on_done(self, _: object) -> None:
        self.failure()  # marks it as seen, for a caller who has left
        self.news.wake()
