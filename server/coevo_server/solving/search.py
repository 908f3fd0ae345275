"""One search, from the queue to its answer, with the best plan kept outside the solver."""

import asyncio
import math
import time

from coevo import v1 as pb
from coevo_server.common.errors import WorkerFailed
from coevo_server.common.logs import log
from coevo_server.solving.dispatcher import Dispatcher, SearchRequest
from coevo_server.solving.events import PendingEvents
from coevo_server.workers.frames import EVENT_KINDS, Frame, Kind


class Search:
    """Starts at once. Responses stay serialized: appending to one overrides or extends fields."""

    def __init__(
        self,
        dispatcher: Dispatcher,
        request: SearchRequest,
        deadline: float | None = None,
        job_id: str | None = None,
    ) -> None:
        self.events = PendingEvents()
        self.best: bytes | None = None
        self.result: Frame | None = None
        self.started: float | None = None
        self.queued = True
        self._dispatcher = dispatcher
        self._options = request.options
        self._job_id = job_id
        self._task = asyncio.create_task(self._run(request, deadline))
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
        """Cancel the search and wait for its end."""
        self.cancel()
        await self.wait(None)

    def failure(self) -> BaseException | None:
        """The exception that ended the search, other than its being cancelled."""
        return self._task.exception() if self.ended and not self._task.cancelled() else None

    def answer(self) -> bytes:
        """The response of a search that ended by itself. Raises a StatusError if it has none."""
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
            return self.partial_response(pb.STOP_REASON_SOLVER_FAILED, warning)
        if failure.cause == "hung":
            warning = (
                f"No plan was found in time: {failure.text}. "
                "A large request may need a longer time limit."
            )
            return self.partial_response(pb.STOP_REASON_TIME_LIMIT, warning)
        return None

    def partial_response(self, reason: pb.StopReason, *warnings: str) -> bytes:
        """The response of a search that was cut short."""
        if self.result is not None and not self.result.metadata["cancelled"]:
            return self.result.payload
        known = self.best if self.result is None else self.result.payload
        ending = pb.SolveResponse(stop_reason=reason, solve_seconds=self.seconds)
        ending.warnings.extend(warnings)
        if known is None:
            ending.status = pb.STATUS_UNKNOWN
        return (known or b"") + ending.SerializeToString()

    def with_log(self, response: bytes) -> bytes:
        """The response, with the lines of the log that no stream has taken."""
        if not self.events.log:
            return response
        return response + pb.SolveResponse(log=self.events.log).SerializeToString()

    async def _run(self, request: SearchRequest, deadline: float | None) -> bytes:
        dispatcher = self._dispatcher
        is_job = self._job_id is not None
        async with dispatcher.solver_slot(self._options, always_wait=is_job) as workers:
            self.queued = False
            seconds = dispatcher.time_limit(self._options)
            self.events.begin()
            # The compiler gets only the time that a deadline leaves beside the time limit.
            compile_deadline = None if deadline is None else deadline - seconds
            await dispatcher.compile_for(request, compile_deadline, self._on_frame)
            self.events.begin()
            self.started = time.monotonic()
            logged = self._options.stream_log or dispatcher.settings.verbose
            metadata = {"seconds": seconds, "deadline": deadline, "workers": workers, "log": logged}
            left = max(0.0, (deadline or math.inf) - self.started)
            timeout = min(seconds, left) + dispatcher.overrun(request)
            task = Frame(Kind.SOLVE, request.payload, metadata)
            result = await dispatcher.solvers.run(task, timeout, self._on_frame)
            return result.payload

    def _on_frame(self, frame: Frame) -> None:
        if frame.kind == Kind.RESULT:
            self.result = frame
        elif frame.kind == Kind.IMPROVED:
            self.best = frame.payload
        elif frame.kind == Kind.LOG and self._dispatcher.settings.verbose:
            log("engine", job_id=self._job_id, text=frame.payload.decode())
        if frame.kind in EVENT_KINDS and (frame.kind != Kind.LOG or self._options.stream_log):
            self.events.add(frame)

    def _on_done(self, _: object) -> None:
        self.failure()  # marks it as seen, for a caller who has left
        self.events.wake()
