"""The open job database with its workers. Importing this module loads DBOS, which is slow."""

import asyncio
import contextlib
import time
from collections.abc import AsyncGenerator

from sqlalchemy.exc import DBAPIError

from coevo import v1 as pb
from coevo_server.common.errors import shutting_down
from coevo_server.common.logs import log, log_error
from coevo_server.common.settings import StartError
from coevo_server.jobs.database import open_database
from coevo_server.jobs.housekeeper import Housekeeper
from coevo_server.jobs.runner import Runner
from coevo_server.jobs.store import UNFINISHED, Store
from coevo_server.jobs.threads import DatabaseDown, in_thread, in_thread_with_timeout
from coevo_server.jobs.workflows import Workflows
from coevo_server.solving.dispatcher import Dispatcher

_WATCH_SECONDS = 0.1
_MAX_WATCH_SECONDS = 0.5
_WATCH_BACKOFF = 0.02
# After this long a cancelled job ends with its saved plan: its server may be dead.
_CANCEL_SECONDS = 2.0
_DRAIN_SECONDS = 3.0
# A proxy gives up on a silent stream, so a job is sent again: less often once it holds a plan.
_HEARTBEAT_SECONDS = 1.0
_HEARTBEAT_SECONDS_WITH_PLAN = 20.0


class Backend:
    """The job store for the event loop, with this server's runner and housekeeper."""

    def __init__(self, dispatcher: Dispatcher, loop: asyncio.AbstractEventLoop) -> None:
        """Blocks, so it is called on a thread. Raises StartError."""
        settings = dispatcher.settings
        solvers = dispatcher.searches.capacity
        slots = min(solvers, settings.job_solvers or max(1, solvers - 1))
        database = open_database(settings.database)
        workflows = Workflows(database)
        self._store = Store(database, workflows.enqueue, settings.max_pending_jobs)
        self._runner = Runner(dispatcher, self._store, slots)
        self._closing = False
        self.housekeeper = Housekeeper(database, workflows, settings)

        def search(job_id: str) -> None:
            try:
                asyncio.run_coroutine_threadsafe(self._runner.run(job_id), loop).result()
            except Exception as error:  # the housekeeper queues the job again
                log_error("job_error", error, job_id=job_id)

        try:
            self.housekeeper.send_heartbeat()
            workflows.launch(search, slots)
        except DBAPIError as error:
            cause = str(error.orig).partition("\n")[0]
            raise StartError(f"cannot set up the job queue: {cause}") from None
        self.housekeeper.start()
        log("jobs_ready", database=database.engine.dialect.name, server=database.server)

    async def close(self) -> None:
        """Save the running jobs and give them back to the queue."""
        self._closing = True
        with contextlib.suppress(TimeoutError, DatabaseDown):
            async with asyncio.timeout(_DRAIN_SECONDS):
                await self._runner.drain()
                await in_thread(self.housekeeper.stop)

    async def submit(self, owner: str, key: str, digest: str, request: bytes) -> pb.Job:
        """See `Store.submit`."""
        return await in_thread_with_timeout(self._store.submit, owner, key, digest, request)

    async def get(self, owner: str, job_id: str) -> pb.Job:
        return await in_thread_with_timeout(self._store.get, owner, job_id)

    async def request(self, owner: str, job_id: str) -> bytes:
        """See `Store.request`."""
        return await in_thread_with_timeout(self._store.request, owner, job_id)

    async def page(self, owner: str, size: int, after: tuple[int, str] | None) -> list[pb.Job]:
        """See `Store.page`."""
        return await in_thread_with_timeout(self._store.page, owner, size, after)

    async def delete(self, owner: str, job_id: str) -> None:
        await in_thread_with_timeout(self._store.delete, owner, job_id)

    async def cancel(self, owner: str, job_id: str) -> pb.Job:
        """Stop a job, and return it once it has ended."""
        deadline = time.monotonic() + _CANCEL_SECONDS
        while True:
            wait_for_solver = time.monotonic() < deadline
            job = await in_thread_with_timeout(self._store.cancel, owner, job_id, wait_for_solver)
            if job.state not in UNFINISHED:
                return job
            await asyncio.sleep(_WATCH_SECONDS)

    async def watch(self, owner: str, job_id: str) -> AsyncGenerator[pb.Job, None]:
        """The job now, after each change and as a heartbeat, until it has ended."""
        while True:
            job = await self.get(owner, job_id)
            yield job
            if job.state not in UNFINISHED:
                return
            seen = job.update_time.ToMicroseconds()
            since = time.monotonic()
            heartbeat_seconds = (
                _HEARTBEAT_SECONDS_WITH_PLAN if job.HasField("response") else _HEARTBEAT_SECONDS
            )
            while await in_thread_with_timeout(self._store.updated, owner, job_id) == seen:
                if time.monotonic() > since + heartbeat_seconds:
                    break
                if self._closing:
                    raise shutting_down()
                # A job that has been quiet for long is looked at less often.
                pause = _WATCH_SECONDS + _WATCH_BACKOFF * (time.monotonic() - since)
                await asyncio.sleep(min(_MAX_WATCH_SECONDS, pause))
