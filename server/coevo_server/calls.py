"""What every call has in common: its id, its log line, its metrics and its way to fail."""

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
from coevo_server.logs import log, log_error, request_id
from coevo_server.refusals import Refusal, invalid_field, shutting_down
from coevo_server.request_memory import RequestMemory

Context = grpc.aio.ServicerContext[Any, Any]
Unary = Callable[[bytes, Context], Awaitable[bytes]]
Stream = Callable[[bytes, Context], AsyncGenerator[bytes, None]]

_UPLOAD_SLOTS = 2
_UPLOAD_SLOT_SECONDS = 5.0
_ID_HEADER = "x-request-id"
_SOUND_ID = re.compile(r"[\w.:/+=-]{1,128}", re.ASCII)


def header(context: Context, name: str) -> str:
    metadata: Any = context.invocation_metadata() or ()
    return next((str(value) for key, value in metadata if key == name), "")


class Calls:
    """Wraps the handlers, and knows how many are running."""

    def __init__(self, memory: RequestMemory) -> None:
        self.draining = False
        self.observe: Callable[[str, str, float], None] | None = None
        self._running = 0
        self._memory = memory
        self._upload_slots = asyncio.Semaphore(_UPLOAD_SLOTS)

    async def finished(self, timeout: float, hurry: asyncio.Event | None = None) -> None:
        deadline = time.monotonic() + timeout
        while self._running and time.monotonic() < deadline and not (hurry and hurry.is_set()):
            await asyncio.sleep(0.02)

    # gRPC reads the request of a unary call at once, however many arrive. So both handlers pose as
    # client-streaming, which is the same on the wire, and read it when there is room.

    def unary(self, method: str, answer: Unary) -> "grpc.RpcMethodHandler[bytes, bytes]":
        async def handle(requests: object, context: Context) -> bytes:
            async with self.frame(method, context):
                return await self._answer(answer, context)

        return grpc.stream_unary_rpc_method_handler(handle)

    def stream(self, method: str, answer: Stream) -> "grpc.RpcMethodHandler[bytes, bytes]":
        async def handle(requests: object, context: Context) -> None:
            async with self.frame(method, context):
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
    async def frame(self, method: str, context: Context) -> AsyncIterator[None]:
        given = header(context, _ID_HEADER)
        call_id = given if _SOUND_ID.fullmatch(given) else os.urandom(8).hex()
        request_id.set(call_id)
        context.set_trailing_metadata([(_ID_HEADER, call_id)])
        started, code, refusal = time.monotonic(), StatusCode.CANCELLED, None
        self._running += 1
        try:
            if self.draining:
                raise shutting_down()
            yield
            code = StatusCode.OK
        except Refusal as raised:
            refusal = raised
        except Exception as error:
            log_error("internal_error", error)
            refusal = Refusal(StatusCode.INTERNAL, f"internal error; the log has it as {call_id}")
        finally:
            self._running -= 1
            code, seconds = refusal.code if refusal else code, time.monotonic() - started
            log("call", method=method, code=code.name, seconds=round(seconds, 4))
            if self.observe is not None:
                self.observe(method, code.name, seconds)
        if refusal is not None:
            text, trailers = refusal.text, refusal.trailers()
            trailers.append((_ID_HEADER, call_id))
            del refusal  # its traceback holds this frame, and so the request, in a cycle
            await context.abort(code, text, tuple(trailers))


async def _send(write: Awaitable[None]) -> None:
    try:
        await write
    except Exception:
        # gRPC has no public exception for a caller who left during the write.
        raise asyncio.CancelledError from None
