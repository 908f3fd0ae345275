"""One HTTP request and its response, in the role of a `Call`."""

import asyncio
import json
import math
from http import HTTPStatus
from typing import Any

from google.rpc import error_details_pb2
from grpc import StatusCode
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.types import Receive, Scope, Send

from coevo_server.common.errors import StatusError
from coevo_server.common.settings import variable
from coevo_server.rpc.call import ID_HEADER

JSON = "application/json"
JSON_LINES = "application/x-ndjson"

_STATUSES = {
    StatusCode.INVALID_ARGUMENT: HTTPStatus.BAD_REQUEST,
    StatusCode.FAILED_PRECONDITION: HTTPStatus.BAD_REQUEST,
    StatusCode.UNAUTHENTICATED: HTTPStatus.UNAUTHORIZED,
    StatusCode.PERMISSION_DENIED: HTTPStatus.FORBIDDEN,
    StatusCode.NOT_FOUND: HTTPStatus.NOT_FOUND,
    StatusCode.UNIMPLEMENTED: HTTPStatus.NOT_FOUND,
    StatusCode.ALREADY_EXISTS: HTTPStatus.CONFLICT,
    # Without a retry delay the same request would fail again, so it does not get 429.
    StatusCode.RESOURCE_EXHAUSTED: HTTPStatus.REQUEST_ENTITY_TOO_LARGE,
    StatusCode.UNAVAILABLE: HTTPStatus.SERVICE_UNAVAILABLE,
}


class Exchange:
    """A caller who disconnects cancels the task that read its request."""

    def __init__(self, scope: Scope, receive: Receive, send: Send, max_message_mb: int) -> None:
        self.id = ""
        self.request = Request(scope, receive)
        self._send = send
        self._max_message_mb = max_message_mb
        self._streaming = False
        self._watcher: asyncio.Task[None] | None = None

    def header(self, name: str) -> str:
        return self.request.headers.get(name, "")

    def time_remaining(self) -> None:
        """HTTP has no deadlines."""

    async def read(self) -> bytes:
        self.check_size(int(self.header("content-length") or 0))
        body = bytearray()
        try:
            async for chunk in self.request.stream():
                body += chunk
                self.check_size(len(body))
        except ClientDisconnect:
            raise asyncio.CancelledError from None
        self._watcher = asyncio.create_task(self._cancel_at_disconnect(asyncio.current_task()))
        return bytes(body)

    def check_size(self, size: int) -> None:
        """Raise a StatusError for a request of more bytes than the server takes."""
        if size > self._max_message_mb * 2**20:
            limit = f"{self._max_message_mb:,} MiB ({variable('max_message_mb')})"
            raise StatusError(StatusCode.RESOURCE_EXHAUSTED, f"the request is larger than {limit}")

    async def write(self, message: bytes) -> None:
        if not self._streaming:
            self._streaming = True
            # The last one keeps nginx from holding the lines back.
            headers = {"content-type": JSON_LINES, ID_HEADER: self.id, "x-accel-buffering": "no"}
            raw = [(name.encode(), value.encode()) for name, value in headers.items()]
            await self._send({"type": "http.response.start", "status": 200, "headers": raw})
        await self._send({"type": "http.response.body", "body": message, "more_body": True})

    async def finish(
        self, body: bytes, status: int = HTTPStatus.OK, headers: dict[str, str] | None = None
    ) -> None:
        """Send the whole response, or the end of a stream, whose status has been sent."""
        self.stop_watching()
        if self._streaming:
            await self._send({"type": "http.response.body", "body": body})
            return
        if self.id:
            headers = {ID_HEADER: self.id, **(headers or {})}
        response = Response(body, status, headers, JSON)
        await response(self.request.scope, self.request.receive, self._send)

    async def fail(self, failure: StatusError) -> None:
        """Send an error: as the response, or as the last line of a stream."""
        status, headers = _status_and_headers(failure)
        await self.finish(error_body(failure), status, headers)

    def stop_watching(self) -> None:
        """From now on a disconnect cancels nothing."""
        if self._watcher is not None:
            self._watcher.cancel()

    async def _cancel_at_disconnect(self, task: "asyncio.Task[Any] | None") -> None:
        await self.request.receive()  # after the body, nothing else can arrive
        if task is not None:
            task.cancel()


def error_body(failure: StatusError) -> bytes:
    """One line of JSON. `openapi.py` describes it."""
    faults = []
    if isinstance(failure.detail, error_details_pb2.BadRequest):
        faults = [
            {"code": each.reason, "field": each.field, "message": each.description}
            for each in failure.detail.field_violations
        ]
    error = {"code": failure.code.name, "message": failure.text, "faults": faults}
    return json.dumps({"error": error}).encode() + b"\n"


def _status_and_headers(failure: StatusError) -> tuple[int, dict[str, str]]:
    if isinstance(failure.detail, error_details_pb2.RetryInfo):
        seconds = math.ceil(failure.detail.retry_delay.ToMilliseconds() / 1000)
        return HTTPStatus.TOO_MANY_REQUESTS, {"retry-after": str(seconds)}
    status = _STATUSES.get(failure.code, HTTPStatus.INTERNAL_SERVER_ERROR)
    return status, {"www-authenticate": "Bearer"} if status == HTTPStatus.UNAUTHORIZED else {}
