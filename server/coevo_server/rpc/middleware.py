"""What every call has in common: its upload, its id, its log line, its metrics and its status."""

import asyncio
import contextlib
import os
import re
import time
from collections.abc import AsyncGenerator, AsyncIterator, Awaitable, Callable
from typing import Any

import grpc
from grpc import StatusCode

from coevo.unknown_fields import REFUSES_UNKNOWN_HEADER
from coevo_server.common.errors import StatusError, invalid_field, shutting_down
from coevo_server.common.logs import log, log_error, request_id
from coevo_server.rpc.request_memory import RequestMemory

Context = grpc.aio.ServicerContext[Any, Any]
Unary = Callable[[bytes, Context], Awaitable[bytes]]
Stream = Callable[[bytes, Context], AsyncGenerator[bytes, None]]

_UPLOAD_SLOTS = 2
_UPLOAD_SLOT_SECONDS = 5.0
_ID_HEADER = "x-request-id"
_VALID_ID = re.compile(r"[\w.:/+=-]{1,128}", re.ASCII)


def header(context: Context, name: str) -> str:
    """The call's first metadata value of this name, or an empty text."""
    metadata: Any = context.invocation_metadata() or ()
    return next((str(value) for key, value in metadata if key == name), "")


class Middleware:
    """Wraps the handlers, and knows how many are running."""

    def __init__(self, memory: RequestMemory) -> None:
        self.draining = False
        self.on_call_ended: Callable[[str, str, float], None] | None = None
        self._running = 0
        self._memory = memory
        self._upload_slots = asyncio.Semaphore(_UPLOAD_SLOTS)

    async def wait_until_idle(self, timeout: float, give_up: asyncio.Event | None = None) -> None:
        """Wait until no call runs, `timeout` seconds have passed or `give_up` is set."""
        deadline = time.monotonic() + timeout
        while self._running and time.monotonic() < deadline and not (give_up and give_up.is_set()):
            await asyncio.sleep(0.02)

    # gRPC reads the request of a unary call at once, however many arrive. So both handlers pose as
    # client-streaming, which is the same on the wire, and read it when there is room.

    def unary(self, method: str, answer: Unary) -> "grpc.RpcMethodHandler[bytes, bytes]":
        """The handler for a method with one answer. Messages stay serialized."""

        async def handle(requests: object, context: Context) -> bytes:
            async with self.call_scope(method, context):
                return await self._answer(answer, context)

        return grpc.stream_unary_rpc_method_handler(handle)

    def stream(self, method: str, answer: Stream) -> "grpc.RpcMethodHandler[bytes, bytes]":
        """The handler for a method with a stream of one or more answers."""

        async def handle(requests: object, context: Context) -> None:
            async with self.call_scope(method, context):
                await self._write_answers(answer, context)

        return grpc.stream_stream_rpc_method_handler(handle)

    async def _answer(self, answer: Unary, context: Context) -> bytes:
        request = await self._receive(context)
        with self._memory.reserve(len(request)):
            response = await answer(request, context)
        await _send(context.send_initial_metadata([REFUSES_UNKNOWN_HEADER]))
        return response

    async def _write_answers(self, answer: Stream, context: Context) -> None:
        request = await self._receive(context)
        with self._memory.reserve(len(request)):
            async with contextlib.aclosing(answer(request, context)) as messages:
                first = await anext(messages)
                # No sooner: a caller's own retry policy ends with the first header.
                await _send(context.send_initial_metadata([REFUSES_UNKNOWN_HEADER]))
                await _send(context.write(first))
                async for message in messages:
                    await _send(context.write(message))

    async def _receive(self, context: Context) -> bytes:
        """A request's size is known only once it is here, so only a few are read at a time."""
        with contextlib.ExitStack() as slot:
            await self._upload_slots.acquire()
            slot.callback(self._upload_slots.release)
            # A slow or stalled caller gives up its slot and goes on without.
            timer = asyncio.get_running_loop().call_later(_UPLOAD_SLOT_SECONDS, slot.close)
            request = await context.read()
            timer.cancel()
        if not isinstance(request, bytes):  # the caller left, or gRPC refused the message's size
            raise invalid_field("request", "MISSING", "the call sent no message")
        return request

    @contextlib.asynccontextmanager
    async def call_scope(self, method: str, context: Context) -> AsyncIterator[None]:
        """Give a call its id, count and log it, and turn any exception into its status."""
        given = header(context, _ID_HEADER)
        call_id = given if _VALID_ID.fullmatch(given) else os.urandom(8).hex()
        request_id.set(call_id)
        context.set_trailing_metadata([(_ID_HEADER, call_id)])
        started = time.monotonic()
        code = StatusCode.CANCELLED
        failure = None
        self._running += 1
        try:
            if self.draining:
                raise shutting_down()
            yield
            code = StatusCode.OK
        except StatusError as raised:
            failure = raised
        except Exception as error:
            log_error("internal_error", error)
            failure = StatusError(
                StatusCode.INTERNAL, f"internal error; the log has it as {call_id}"
            )
        finally:
            self._running -= 1
            code = failure.code if failure else code
            seconds = time.monotonic() - started
            log("call", method=method, code=code.name, seconds=round(seconds, 4))
            if self.on_call_ended is not None:
                self.on_call_ended(method, code.name, seconds)
        if failure is not None:
            text = failure.text
            trailers = failure.trailers()
            trailers.append((_ID_HEADER, call_id))
            del failure  # its traceback holds this frame, and so the request, in a cycle
            await context.abort(code, text, tuple(trailers))


async def _send(write: Awaitable[None]) -> None:
    try:
        await write
    except Exception:
        # gRPC has no public exception for a caller who left during the write.
        raise asyncio.CancelledError from None
