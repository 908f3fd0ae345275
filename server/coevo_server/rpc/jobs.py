"""The calls on jobs. The database opens in the background, so other calls need not wait."""

import asyncio
import logging
import re
from collections.abc import AsyncGenerator, Callable
from typing import TYPE_CHECKING, TypeVar

import grpc
from google.protobuf.message import DecodeError, Message

from coevo import v1 as pb
from coevo.unknown_fields import unknown_field_faults
from coevo_server.common.errors import StatusError, invalid, invalid_field, no_such_job
from coevo_server.common.logs import log, log_error
from coevo_server.common.settings import StartError
from coevo_server.rpc.call import Call, Handlers, serialized_field
from coevo_server.rpc.request_memory import SMALL_CALL_BYTES
from coevo_server.solving.dispatcher import Dispatcher
from coevo_server.workers.frames import Kind

if TYPE_CHECKING:
    from coevo_server.jobs.backend import Backend

M = TypeVar("M", bound=Message)

_JOB_ID = "[0-9a-f]{32}"
_DEFAULT_PAGE_SIZE = 50
_MAX_PAGE_SIZE = 1000


def _parse(kind: type[M], request: bytes) -> M:
    """Read a call that names or lists jobs. That is done on the event loop, so it must be small."""
    if len(request) > SMALL_CALL_BYTES:
        text = f"a {kind.DESCRIPTOR.name} may have at most {SMALL_CALL_BYTES:,} bytes"
        raise invalid_field("request", "LIMIT_EXCEEDED", text, len(request))
    try:
        call = kind.FromString(request)
    except DecodeError:
        text = f"the bytes are not a {kind.DESCRIPTOR.full_name} message"
        raise invalid_field("request", "MALFORMED", text) from None
    if faults := unknown_field_faults(call):
        raise invalid(faults, len(faults))
    return call


def _checked_job_id(job_id: str) -> str:
    if not job_id:
        raise invalid_field("id", "MISSING", "is required")
    if not re.fullmatch(_JOB_ID, job_id):
        raise no_such_job()
    return job_id


def _parse_page_token(token: str) -> tuple[int, str] | None:
    if match := re.fullmatch(f"([0-9]{{1,18}})-({_JOB_ID})", token):
        return int(match[1]), match[2]
    if token:
        raise invalid_field("page_token", "INVALID_TOKEN", "is not a page's next_page_token", token)
    return None


def _load_backend(dispatcher: Dispatcher, loop: asyncio.AbstractEventLoop) -> "Backend":
    from coevo_server.jobs.backend import Backend

    return Backend(dispatcher, loop)


class JobCalls:
    """`owner` says whose jobs a call may see. `backend` is None while jobs are off."""

    def __init__(self, dispatcher: Dispatcher, owner: Callable[[Call], str]) -> None:
        self.backend: Backend | None = None
        self._dispatcher = dispatcher
        self._owner = owner
        self._disabled_reason = "it runs without a database"
        self._opening = asyncio.create_task(self._open())

    async def opened(self) -> None:
        """Wait until the database is open. Raises if one that was asked for cannot be."""
        await asyncio.shield(self._opening)

    async def close(self) -> None:
        """Give the running jobs back to the queue."""
        await self.opened()
        if self.backend is not None:
            await self.backend.close()

    def handlers(self) -> Handlers:
        """The handlers, by the names of their methods."""
        return {
            "SubmitJob": self._submit,
            "GetJob": self._get,
            "WatchJob": self._watch,
            "CancelJob": self._cancel,
            "ListJobs": self._list,
            "DeleteJob": self._delete,
        }

    async def _open(self) -> None:
        setting = self._dispatcher.settings.database
        if setting == "none":
            return
        try:
            self.backend = await asyncio.to_thread(
                _load_backend, self._dispatcher, asyncio.get_running_loop()
            )
        except Exception as error:
            if setting is not None:
                raise
            # Nobody asked for this database, so the server is still of use without it.
            self._disabled_reason = (
                "its default database could not be opened; start it with --database"
            )
            if isinstance(error, StartError):
                log("jobs_off", logging.WARNING, cause=str(error))
            else:
                log_error("jobs_off", error)

    async def _require_backend(self) -> "Backend":
        await self.opened()
        if self.backend is None:
            text = f"this server keeps no jobs: {self._disabled_reason}"
            raise StatusError(grpc.StatusCode.FAILED_PRECONDITION, text)
        return self.backend

    async def _submit(self, request: bytes, call: Call) -> bytes:
        backend = await self._require_backend()
        checked = await self._dispatcher.check(Kind.ADMIT_JOB, request)
        key = checked.metadata["key"]
        digest = checked.metadata["digest"]
        job = await backend.submit(self._owner(call), key, digest, checked.payload)
        log("job_submitted", job_id=job.id)
        return pb.SubmitJobResponse(job=job).SerializeToString()

    async def _get(self, request: bytes, call: Call) -> bytes:
        backend = await self._require_backend()
        asked = _parse(pb.GetJobRequest, request)
        owner = self._owner(call)
        job = await backend.get(owner, _checked_job_id(asked.id))
        response = pb.GetJobResponse(job=job).SerializeToString()
        if asked.include_request:
            stored = await backend.request(owner, job.id)
            response += serialized_field(pb.GetJobResponse.REQUEST_FIELD_NUMBER, stored)
        return response

    async def _watch(self, request: bytes, call: Call) -> AsyncGenerator[bytes, None]:
        backend = await self._require_backend()
        job_id = _checked_job_id(_parse(pb.WatchJobRequest, request).id)
        async for job in backend.watch(self._owner(call), job_id):
            yield pb.WatchJobResponse(job=job).SerializeToString()

    async def _cancel(self, request: bytes, call: Call) -> bytes:
        backend = await self._require_backend()
        job_id = _checked_job_id(_parse(pb.CancelJobRequest, request).id)
        job = await backend.cancel(self._owner(call), job_id)
        return pb.CancelJobResponse(job=job).SerializeToString()

    async def _delete(self, request: bytes, call: Call) -> bytes:
        backend = await self._require_backend()
        job_id = _checked_job_id(_parse(pb.DeleteJobRequest, request).id)
        await backend.delete(self._owner(call), job_id)
        return pb.DeleteJobResponse().SerializeToString()

    async def _list(self, request: bytes, call: Call) -> bytes:
        backend = await self._require_backend()
        asked = _parse(pb.ListJobsRequest, request)
        if asked.page_size < 0:
            raise invalid_field("page_size", "NEGATIVE", "must not be negative", asked.page_size)
        size = min(asked.page_size or _DEFAULT_PAGE_SIZE, _MAX_PAGE_SIZE)
        jobs = await backend.page(self._owner(call), size + 1, _parse_page_token(asked.page_token))
        page = pb.ListJobsResponse(jobs=jobs[:size])
        if len(jobs) > size:
            last = page.jobs[-1]
            page.next_page_token = f"{last.create_time.ToMicroseconds()}-{last.id}"
        return page.SerializeToString()
