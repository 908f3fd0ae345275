"""Searches the jobs that DBOS hands to this server, and saves their plans as they improve."""

import asyncio
import contextlib
import logging
import time

from coevo import v1 as pb
from coevo_server.common.errors import StatusError, WorkerFailed
from coevo_server.common.logs import log
from coevo_server.jobs.responses import (
    is_deterministic,
    merge_responses,
    note_interruption,
    resumed_request,
)
from coevo_server.jobs.store import Attempt, Store
from coevo_server.jobs.threads import DatabaseDown, in_thread, in_thread_with_retries
from coevo_server.solving.dispatcher import Dispatcher
from coevo_server.solving.search import Search

_POLL_SECONDS = 0.2
# How often the time used is saved while the plan stays the same.
_SAVE_TIME_SECONDS = 2.0
# Large plans take long to save, so they are saved less often.
_PAUSE_PER_SAVING_SECOND = 10
_MAX_SAVE_PAUSE_SECONDS = 5.0
# A resumed search needs a moment to take up its start plan.
_MIN_RESUME_SECONDS = 1.0
_MAX_SOLVER_DEATHS = 3
_MAX_ATTEMPTS = 100
_DETERMINISTIC_STOPS = (
    pb.STOP_REASON_COMPLETED,
    pb.STOP_REASON_WORK_LIMIT,
    pb.STOP_REASON_GAP_LIMIT,
)


class Runner:
    """Runs at most `slots` jobs at a time."""

    def __init__(self, dispatcher: Dispatcher, store: Store, slots: int) -> None:
        self._dispatcher = dispatcher
        self._store = store
        self._slots = asyncio.Semaphore(slots)
        self._draining = asyncio.Event()
        self._never = asyncio.Event()
        self._running = 0

    async def run(self, job_id: str) -> None:
        """Returns when this server has no more to do for the job. After a drain it never does."""
        async with self._slots:
            self._running += 1
            try:
                await self._run(job_id)
            finally:
                self._running -= 1
        if self._draining.is_set():
            # DBOS must go on seeing the job as unfinished, for the next server to take it.
            await self._never.wait()

    async def drain(self) -> None:
        """Stop every search and save its plan."""
        self._draining.set()
        while self._running:
            await asyncio.sleep(0.02)

    async def _run(self, job_id: str) -> None:
        for tries_left in reversed(range(_MAX_SOLVER_DEATHS)):
            if self._draining.is_set():
                return
            attempt = await in_thread_with_retries(self._store.claim, job_id)
            if attempt is None:
                return
            log("job_started", job_id=job_id, attempt=attempt.number)
            runner = _AttemptRunner(self._dispatcher, self._store, attempt, self._draining)
            try_again = await runner.run(tries_left)
            if not try_again:
                return


class _AttemptRunner:
    """One attempt at one job."""

    def __init__(
        self, dispatcher: Dispatcher, store: Store, attempt: Attempt, draining: asyncio.Event
    ) -> None:
        self._dispatcher = dispatcher
        self._store = store
        self._attempt = attempt
        self._draining = draining
        self._earlier = pb.SolveResponse.FromString(attempt.response) if attempt.response else None
        self._seconds_before = attempt.seconds_used
        self._starts_over = False

    async def run(self, tries_left: int) -> bool:
        """Returns whether the solver failed and another should try."""
        if self._attempt.number > _MAX_ATTEMPTS:
            await self._end(pb.JOB_STATE_FAILED, 0, None, "the job was interrupted too often")
            return False
        search = await self._start()
        try:
            await self._checkpoint(search)
        finally:
            await search.stop()
        failure = search.failure()
        seconds = search.seconds
        if isinstance(failure, WorkerFailed) and failure.cause == "died" and tries_left:
            await self._end(pb.JOB_STATE_RUNNING, seconds, search.best)
            return True
        if failure is not None:
            await self._fail(search, failure)
        elif search.result is not None and not search.result.metadata["cancelled"]:
            await self._end(pb.JOB_STATE_DONE, seconds, search.with_log(search.result.payload))
        elif self._draining.is_set():
            await self._end(pb.JOB_STATE_QUEUED, seconds, search.best)
        else:
            final = None
            if search.best or self._earlier:
                final = search.with_log(search.partial_response(pb.STOP_REASON_CANCELLED))
            await self._end(pb.JOB_STATE_CANCELLED, seconds, final)
        return False

    async def _start(self) -> Search:
        request = await in_thread(resumed_request, self._attempt.request, self._earlier)
        options = request.options
        self._starts_over = is_deterministic(options)
        if self._starts_over or self._earlier is None:
            self._seconds_before = 0.0
        whole = self._dispatcher.time_limit(options)
        left = max(whole - self._seconds_before, _MIN_RESUME_SECONDS)
        options.time_limit_seconds = min(whole, left)
        return Search(self._dispatcher, request, job_id=self._attempt.id)

    async def _checkpoint(self, search: Search) -> None:
        """Save each better plan until the search ends or is cancelled, through any outage."""
        saved: tuple[bool, bytes | None] = (False, None)
        next_save = 0.0
        time_saved = 0.0
        while not (await search.wait(_POLL_SECONDS) or self._draining.is_set()):
            with contextlib.suppress(DatabaseDown):
                if not await in_thread(self._store.should_continue, self._attempt):
                    return
                current = (not search.queued, search.best)
                started = time.monotonic()
                if current != saved and started >= next_save:
                    await in_thread(self._save, pb.JOB_STATE_RUNNING, search.seconds, search.best)
                    saved = current
                    pause = _PAUSE_PER_SAVING_SECOND * (time.monotonic() - started)
                    next_save = started + min(_MAX_SAVE_PAUSE_SECONDS, pause)
                elif search.seconds > time_saved + _SAVE_TIME_SECONDS:
                    time_saved = search.seconds
                    used = self._seconds_before + time_saved
                    await in_thread(self._store.save_time, self._attempt, used)

    async def _fail(self, search: Search, failure: BaseException) -> None:
        if not isinstance(failure, StatusError):
            raise failure
        final = search.answer_after_failure(has_earlier_plan=self._earlier is not None)
        if final is not None:
            await self._end(pb.JOB_STATE_DONE, search.seconds, search.with_log(final))
        else:
            await self._end(pb.JOB_STATE_FAILED, search.seconds, None, failure.text)

    async def _end(
        self, state: pb.JobState, seconds: float, response: bytes | None, error: str = ""
    ) -> None:
        kept = await in_thread_with_retries(self._save, state, seconds, response, error)
        level = logging.WARNING if state == pb.JOB_STATE_FAILED else logging.INFO
        name = pb.JobState.Name(state) if kept else None
        log("job_stopped", level, job_id=self._attempt.id, state=name, seconds=round(seconds, 3))

    def _save(
        self, state: pb.JobState, seconds: float, payload: bytes | None, error: str = ""
    ) -> bool:
        response = None if payload is None else pb.SolveResponse.FromString(payload)
        if response is not None and self._earlier is not None:
            response.solve_seconds += self._seconds_before
            if not self._starts_over:
                note_interruption(response)
            # A counted search that ran to its end is what it would have been without a break.
            repeated = self._starts_over and response.stop_reason in _DETERMINISTIC_STOPS
            response = response if repeated else merge_responses(self._earlier, response)
        used = self._seconds_before + seconds
        return self._store.save(self._attempt, state, used, response, error)
