"""Housekeeping that every server does: its heartbeat, takeover from dead servers, retention."""

import logging
import math
import threading
import time

import sqlalchemy as sa

from coevo import v1 as pb
from coevo_server.common.logs import log, log_error
from coevo_server.common.settings import Settings
from coevo_server.jobs.database import Database, now
from coevo_server.jobs.schema import jobs, servers
from coevo_server.jobs.store import UNFINISHED
from coevo_server.jobs.threads import TIMEOUT_SECONDS, is_outage
from coevo_server.jobs.workflows import Workflows

_CLEANUP_SECONDS = 5.0
_DELETE_BATCH_SIZE = 500
_MAX_PAUSE_SECONDS = 1.0
# Within the time after which other servers take over.
_MIN_HEARTBEATS = 5


class Housekeeper:
    """A background thread. `database_up` and the job `counts` by state are for the metrics."""

    def __init__(self, database: Database, workflows: Workflows, settings: Settings) -> None:
        self.database_up = True
        self.counts: dict[int, int] = {}
        self._engine = database.engine
        self._server = database.server
        self._database = database
        self._workflows = workflows
        self._settings = settings
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._loop, name="housekeeper", daemon=True)
        self._next_cleanup = -math.inf
        self._next_takeover = -math.inf

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        """Let other servers take this one's jobs at once."""
        self._stopping.set()
        self._thread.join()
        with self._engine.begin() as connection:
            connection.execute(servers.delete().where(servers.c.id == self._server))
        self._database.checkpoint()

    def send_heartbeat(self) -> None:
        """Renew this server's lease, and delete the leases that have expired."""
        with self._engine.begin() as connection:
            time_now = now(connection)
            until = time_now + int(self._settings.takeover_seconds * 1e6)
            outdated = (servers.c.id == self._server) | (servers.c.alive_until < time_now)
            connection.execute(servers.delete().where(outdated))
            connection.execute(servers.insert().values(id=self._server, alive_until=until))

    def _loop(self) -> None:
        pause = 0.0
        while not self._stopping.wait(pause):
            pause = min(_MAX_PAUSE_SECONDS, self._settings.takeover_seconds / _MIN_HEARTBEATS)
            watchdog = threading.Timer(TIMEOUT_SECONDS, self._mark_database_down, [TimeoutError()])
            watchdog.daemon = True
            watchdog.start()
            try:
                self._run_once()
            except Exception as error:
                self._mark_database_down(error)
            else:
                if not self.database_up:
                    log("database_back", logging.WARNING)
                self.database_up = True
            finally:
                watchdog.cancel()

    def _mark_database_down(self, error: BaseException) -> None:
        if self.database_up:
            log_error("database_lost", error, cause=_cause(error))
        self.database_up = False

    def _run_once(self) -> None:
        self.send_heartbeat()
        if not self.database_up:
            # While the database was down, the others could not show that they are alive either.
            self._next_takeover = time.monotonic() + self._settings.takeover_seconds
        if time.monotonic() >= self._next_takeover:
            self._take_over()
        if time.monotonic() >= self._next_cleanup:
            self._workflows.reconcile(self._unfinished)
            self._expire_and_count()
            self._next_cleanup = time.monotonic() + _CLEANUP_SECONDS

    def _take_over(self) -> None:
        busy = self._workflows.busy_servers()
        with self._engine.connect() as connection:
            alive = sa.select(servers.c.id).where(servers.c.alive_until >= now(connection))
            dead = busy - {self._server, *connection.scalars(alive)}
        if not dead:
            return
        log("takeover", logging.WARNING, servers=sorted(dead))
        orphans = jobs.update().where(jobs.c.server.in_(dead), jobs.c.state == pb.JOB_STATE_RUNNING)
        with self._engine.begin() as connection:
            connection.execute(orphans.values(state=pb.JOB_STATE_QUEUED, updated=now(connection)))
        self._workflows.requeue_from(dead)

    def _unfinished(self) -> dict[str, str]:
        query = sa.select(jobs.c.id, jobs.c.owner).where(jobs.c.state.in_(UNFINISHED))
        with self._engine.connect() as connection:
            return dict(connection.execute(query.order_by(jobs.c.created)).all())

    def _expire_and_count(self) -> None:
        deleted = 0
        with self._engine.begin() as connection:
            if days := self._settings.retention_days:
                old = jobs.c.updated < now(connection) - int(days * 86_400e6)
                expired = sa.select(jobs.c.id).where(jobs.c.state.not_in(UNFINISHED), old)
                batch = expired.limit(_DELETE_BATCH_SIZE)
                deleted = connection.execute(jobs.delete().where(jobs.c.id.in_(batch))).rowcount
            counts = sa.select(jobs.c.state, sa.func.count()).group_by(jobs.c.state)
            self.counts = dict(connection.execute(counts).all())
        if deleted:
            self._database.checkpoint()


def _cause(error: BaseException) -> str | None:
    """The driver's words for an outage. Those for any other error might quote a request."""
    if isinstance(error, TimeoutError):
        return f"no answer in {TIMEOUT_SECONDS:g} s"
    return str(getattr(error, "orig", error)).partition("\n")[0] if is_outage(error) else None
