"""Reads and writes jobs. Every method blocks, and is one transaction."""

import secrets
from collections.abc import Callable
from typing import Any, NamedTuple

import sqlalchemy as sa
from grpc import StatusCode
from sqlalchemy.exc import IntegrityError

from coevo import v1 as pb
from coevo_server.common.errors import StatusError, busy, no_such_job
from coevo_server.jobs.database import Database, now
from coevo_server.jobs.responses import without_plans
from coevo_server.jobs.schema import jobs, requests

UNFINISHED = (pb.JOB_STATE_QUEUED, pb.JOB_STATE_RUNNING)

_UNFINISHED = jobs.c.state.in_(UNFINISHED)
_JOB_COLUMNS = [
    jobs.c[name] for name in ("id", "state", "idempotency_key", "created", "updated", "error")
]


# Takes a transaction, a job's id and its owner.
Enqueue = Callable[[sa.Connection, str, str], None]


class Attempt(NamedTuple):
    """One server's run of a job, and what earlier ones left. `number` is its fencing token."""

    id: str
    number: int
    request: bytes
    response: bytes | None
    seconds_used: float


def _job(row: sa.Row[*tuple[Any, ...]]) -> pb.Job:
    job = pb.Job(id=row.id, state=row.state, idempotency_key=row.idempotency_key, error=row.error)
    job.create_time.FromMicroseconds(row.created)
    job.update_time.FromMicroseconds(row.updated)
    if row.response is not None:
        job.response.MergeFromString(row.response)
    return job


def _next_update_time(connection: sa.Connection) -> sa.ColumnElement[int]:
    """A new value for `updated`. It always grows, since watchers detect a change by it."""
    time = sa.literal(now(connection), sa.BigInteger)
    return sa.case((jobs.c.updated < time, time), else_=jobs.c.updated + 1)


def _owned_by(owner: str, job_id: str) -> sa.ColumnElement[bool]:
    return (jobs.c.id == job_id) & (jobs.c.owner == owner)


def _is_current(attempt: Attempt) -> sa.ColumnElement[bool]:
    return (jobs.c.id == attempt.id) & (jobs.c.attempt == attempt.number) & _UNFINISHED


class Store:
    """Another owner's job is treated as one that does not exist: NOT_FOUND."""

    def __init__(self, database: Database, enqueue: Enqueue, max_pending: int) -> None:
        self._database = database
        self._engine = database.engine
        self._server = database.server
        self._enqueue = enqueue
        self._max_pending = max_pending

    def submit(self, owner: str, key: str, digest: str, request: bytes) -> pb.Job:
        """Store and queue a job, or return the one that has this idempotency key."""
        try:
            return self._submit(owner, key, digest, request)
        except IntegrityError:  # the same key arrived twice at once
            return self._submit(owner, key, digest, request)

    def _submit(self, owner: str, key: str, digest: str, request: bytes) -> pb.Job:
        query = sa.select(*_JOB_COLUMNS, jobs.c.response, jobs.c.request_digest)
        with self._engine.begin() as connection:
            same_key = query.where(jobs.c.owner == owner, jobs.c.idempotency_key == key)
            if row := connection.execute(same_key).first():
                if row.request_digest != digest:
                    text = f"job {row.id} has this idempotency key and another request"
                    raise StatusError(StatusCode.ALREADY_EXISTS, text)
                return _job(row)
            pending = sa.select(sa.func.count()).where(jobs.c.owner == owner, _UNFINISHED)
            if connection.execute(pending).scalar_one() >= self._max_pending:
                raise busy(f"this caller has {self._max_pending:,} unfinished jobs", 5)
            time = now(connection)
            # DBOS orders jobs of the same moment, on older SQLites the same second, by their ids.
            job_id = f"{time:014x}{secrets.token_hex(9)}"
            connection.execute(
                jobs.insert().values(
                    id=job_id,
                    owner=owner,
                    idempotency_key=key or None,
                    request_digest=digest,
                    state=pb.JOB_STATE_QUEUED,
                    created=time,
                    updated=time,
                )
            )
            connection.execute(requests.insert().values(id=job_id, request=request))
            self._enqueue(connection, job_id, owner)
            return _job(connection.execute(query.where(jobs.c.id == job_id)).one())

    def get(self, owner: str, job_id: str) -> pb.Job:
        return _job(
            self._one(sa.select(*_JOB_COLUMNS, jobs.c.response).where(_owned_by(owner, job_id)))
        )

    def request(self, owner: str, job_id: str) -> bytes:
        """The job's serialized SolveRequest."""
        query = sa.select(requests.c.request).join(jobs).where(_owned_by(owner, job_id))
        return bytes(self._one(query).request)

    def updated(self, owner: str, job_id: str) -> int:
        """When the job last changed, in Unix microseconds."""
        return int(self._one(sa.select(jobs.c.updated).where(_owned_by(owner, job_id))).updated)

    def _one(self, query: sa.Select[*tuple[Any, ...]]) -> sa.Row[*tuple[Any, ...]]:
        with self._engine.connect() as connection:
            if row := connection.execute(query).first():
                return row
        raise no_such_job()

    def page(self, owner: str, size: int, after: tuple[int, str] | None) -> list[pb.Job]:
        """Jobs without their plans, newest first, that follow the creation time and id `after`."""
        query = sa.select(*_JOB_COLUMNS, jobs.c.summary.label("response")).where(
            jobs.c.owner == owner
        )
        if after is not None:
            position = sa.tuple_(sa.literal(after[0], sa.BigInteger), sa.literal(after[1]))
            query = query.where(sa.tuple_(jobs.c.created, jobs.c.id) < position)
        query = query.order_by(jobs.c.created.desc(), jobs.c.id.desc()).limit(size)
        with self._engine.connect() as connection:
            return [_job(row) for row in connection.execute(query)]

    def delete(self, owner: str, job_id: str) -> None:
        with self._engine.begin() as connection:
            if not connection.execute(jobs.delete().where(_owned_by(owner, job_id))).rowcount:
                raise no_such_job()
        self._database.checkpoint()

    def cancel(self, owner: str, job_id: str, wait_for_solver: bool) -> pb.Job:
        """End a job with the plan that is saved, or only tell its solver if it has one."""
        with self._engine.begin() as connection:
            mark = jobs.update().where(_owned_by(owner, job_id), _UNFINISHED)
            asked = mark.values(cancel_requested=True).returning(jobs.c.state, jobs.c.response)
            row = connection.execute(asked).first()
            if row and not (wait_for_solver and row.state == pb.JOB_STATE_RUNNING):
                values = {"state": pb.JOB_STATE_CANCELLED, "updated": _next_update_time(connection)}
                if row.response is not None:
                    response = pb.SolveResponse.FromString(row.response)
                    response.stop_reason = pb.STOP_REASON_CANCELLED
                    values |= _response_columns(response)
                connection.execute(mark.values(values))
        return self.get(owner, job_id)

    def claim(self, job_id: str) -> Attempt | None:
        """Begin an attempt, unless the job has ended or is gone."""
        claim = jobs.update().where(jobs.c.id == job_id, _UNFINISHED)
        claim = claim.values(attempt=jobs.c.attempt + 1, server=self._server)
        returning = claim.returning(jobs.c.attempt, jobs.c.response, jobs.c.seconds_used)
        with self._engine.begin() as connection:
            row = connection.execute(returning).first()
            if row is None:
                return None
            request = connection.execute(requests.select().where(requests.c.id == job_id)).one()
            return Attempt(job_id, row.attempt, request.request, row.response, row.seconds_used)

    def should_continue(self, attempt: Attempt) -> bool:
        """False once the job is cancelled, deleted or taken over."""
        query = sa.select(jobs.c.id).where(_is_current(attempt), ~jobs.c.cancel_requested)
        with self._engine.connect() as connection:
            return connection.scalar(query) is not None

    def save_time(self, attempt: Attempt, seconds_used: float) -> None:
        """Record the time used, which watchers do not see as a change."""
        with self._engine.begin() as connection:
            current = jobs.update().where(_is_current(attempt))
            connection.execute(current.values(seconds_used=seconds_used))

    def save(
        self,
        attempt: Attempt,
        state: pb.JobState,
        seconds_used: float,
        response: pb.SolveResponse | None,
        error: str = "",
    ) -> bool:
        """Write a job's state. Returns False, and writes nothing, if the attempt is outdated."""
        values = {"state": state, "seconds_used": seconds_used, "error": error.replace("\0", "")}
        if response is not None:
            values |= _response_columns(response)
        with self._engine.begin() as connection:
            current = (
                jobs.update()
                .where(_is_current(attempt))
                .values(updated=_next_update_time(connection))
            )
            return bool(connection.execute(current.values(values)).rowcount)


def _response_columns(response: pb.SolveResponse) -> dict[str, Any]:
    summary = without_plans(response)
    return {"response": response.SerializeToString(), "summary": summary.SerializeToString()}
