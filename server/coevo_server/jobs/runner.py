"""Searches the jobs that DBOS hands to this server, and saves their plans as they improve."""

import asyncio
import contextlib
import logging
import time

from coevo import v1 as pb
from coevo_server.engine import Engine
from coevo_server.jobs.responses import joined, note_interruption, repeats_exactly, resumed
from coevo_server.jobs.store import Attempt, Store
from coevo_server.jobs.threads import DatabaseDown, at_last, in_thread
from coevo_server.logs import log
from coevo_server.refusals import Refusal, WorkerFailed
from coevo_server.search import Search

_POLL_SECONDS = 0.2
_SAVE_TIME_EVERY = 2.0
# A resumed search needs a moment to take up its start plan.
_SHORTEST_RESUME_SECONDS = 1.0
_TRIES_FOR_A_DYING_SOLVER = 3
_MOST_ATTEMPTS = 100
_OWN_ENDS = (pb.STOP_REASON_COMPLETED, pb.STOP_REASON_WORK_LIMIT, pb.STOP_REASON_GAP_LIMIT)


class Runner:
    def __init__(self, engine: Engine, store: Store, places: int) -> None:
        self._engine = engine
        self._store = store
        self._places = asyncio.Semaphore(places)
        self._draining = asyncio.Event()
        self._never = asyncio.Event()
        self._running = 0

    async def run(self, job_id: str) -> None:
        """Returns when this server has no more to do for the job. After a drain it never does."""
        async with self._places:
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
        for tries_left in reversed(range(_TRIES_FOR_A_DYING_SOLVER)):
            if self._draining.is_set():
                return
            attempt = await at_last(self._store.claim, job_id)
            if attempt is None:
                return
            log("job_started", job_id=job_id, attempt=attempt.number)
            if not await _Try(self._engine, self._store, attempt, self._draining).run(tries_left):
                return


class _Try:
    """One attempt at one job."""

    def __init__(
        self, engine: Engine, store: Store, attempt: Attempt, draining: asyncio.Event
    ) -> None:
        self._engine, self._store, self._attempt, self._draining = engine, store, attempt, draining
        self._earlier = pb.SolveResponse.FromString(attempt.response) if attempt.response else None
        self._seconds_before = attempt.seconds_used
        self._starts_over = False

    async def run(self, tries_left: int) -> bool:
        """Returns whether the solver failed and another should try."""
        if self._attempt.number > _MOST_ATTEMPTS:
            await self._end(pb.JOB_STATE_FAILED, 0, None, "the job was interrupted too often")
            return False
        search = await self._start()
        try:
            await self._follow(search)
        finally:
            await search.stop()
        failure, seconds = search.failure(), search.seconds
        if isinstance(failure, WorkerFailed) and failure.cause == "died" and tries_left:
            await self._end(pb.JOB_STATE_RUNNING, seconds, search.best)
            return True
        if failure is not None:
            await self._fail(search, failure)
        elif search.result is not None and not search.result.facts["cancelled"]:
            await self._end(pb.JOB_STATE_DONE, seconds, search.with_log(search.result.payload))
        elif self._draining.is_set():
            await self._end(pb.JOB_STATE_QUEUED, seconds, search.best)
        else:
            known = search.best or self._earlier
            final = search.with_log(search.so_far(pb.STOP_REASON_CANCELLED)) if known else None
            await self._end(pb.JOB_STATE_CANCELLED, seconds, final)
        return False

    async def _start(self) -> Search:
        request = await in_thread(resumed, self._attempt.request, self._earlier)
        options = request.options
        self._starts_over = repeats_exactly(options)
        if self._starts_over or self._earlier is None:
            self._seconds_before = 0.0
        whole = self._engine.time_limit(options)
        left = max(whole - self._seconds_before, _SHORTEST_RESUME_SECONDS)
        options.time_limit_seconds = min(whole, left)
        return Search(self._engine, request, job_id=self._attempt.id)

    async def _follow(self, search: Search) -> None:
        """Save news until the search ends or is no longer wanted. It outlasts a lost database."""
        saved: tuple[bool, bytes | None] = (False, None)
        next_save = time_saved = 0.0
        while not (await search.wait(_POLL_SECONDS) or self._draining.is_set()):
            with contextlib.suppress(DatabaseDown):
                if not await in_thread(self._store.should_go_on, self._attempt):
                    return
                news, begun = (not search.queued, search.best), time.monotonic()
                if news != saved and begun >= next_save:
                    await in_thread(self._save, pb.JOB_STATE_RUNNING, search.seconds, search.best)
                    # Large plans take long to save, so they are saved less often.
                    saved, next_save = news, begun + min(5.0, 10 * (time.monotonic() - begun))
                elif search.seconds > time_saved + _SAVE_TIME_EVERY:
                    time_saved = search.seconds
                    used = self._seconds_before + time_saved
                    await in_thread(self._store.save_time, self._attempt, used)

    async def _fail(self, search: Search, failure: BaseException) -> None:
        if not isinstance(failure, Refusal):
            raise failure
        final = search.answer_after_failure(has_earlier_plan=self._earlier is not None)
        if final is not None:
            await self._end(pb.JOB_STATE_DONE, search.seconds, search.with_log(final))
        else:
            await self._end(pb.JOB_STATE_FAILED, search.seconds, None, failure.text)

    async def _end(
        self, state: pb.JobState, seconds: float, response: bytes | None, error: str = ""
    ) -> None:
        kept = await at_last(self._save, state, seconds, response, error)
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
            repeated = self._starts_over and response.stop_reason in _OWN_ENDS
            response = response if repeated else joined(self._earlier, response)
        used = self._seconds_before + seconds
        return self._store.save(self._attempt, state, used, response, error)
