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
from coevo_server.refusals import Refusal, shutting_down

Context = grpc.aio.ServicerContext[Any, Any]
Unary = Callable[[bytes, Context], Awaitable[bytes]]
Stream = Callable[[bytes, Context], AsyncGenerator[bytes, None]]

_ID_HEADER = "x-request-id"
_SOUND_ID = re.compile(r"[\w.:/+=-]{1,128}", re.ASCII)


def header(context: Context, name: str) -> str:
    metadata: Any = context.invocation_metadata() or ()
    return next((str(value) for key, value in metadata if key == name), "")


class Calls:
    """Wraps the handlers, and knows how many are running."""

    def __init__(self) -> None:
        self.draining = False
        self.observe: Callable[[str, str, float], None] | None = None
        self._running = 0

    async def finished(self, timeout: float, hurry: asyncio.Event | None = None) -> None:
        deadline = time.monotonic() + timeout
        while self._running and time.monotonic() < deadline and not (hurry and hurry.is_set()):
            await asyncio.sleep(0.02)

    def unary(self, method: str, answer: Unary) -> "grpc.RpcMethodHandler[bytes, bytes]":
        async def handle(request: bytes, context: Context) -> bytes:
            async with self.frame(method, context):
                response = await answer(request, context)
                await _send(context.send_initial_metadata([REFUSES_UNKNOWN_HEADER]))
                return response

        return grpc.unary_unary_rpc_method_handler(handle)

    def stream(self, method: str, answer: Stream) -> "grpc.RpcMethodHandler[bytes, bytes]":
        async def handle(request: bytes, context: Context) -> None:
            events = contextlib.aclosing(answer(request, context))
            async with self.frame(method, context), events as messages:
                # No sooner: a caller's own retry policy ends with the first header.
                first = await anext(messages)
                await _send(context.send_initial_metadata([REFUSES_UNKNOWN_HEADER]))
                await _send(context.write(first))
                async for message in messages:
                    await _send(context.write(message))

        return grpc.unary_stream_rpc_method_handler(handle)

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
