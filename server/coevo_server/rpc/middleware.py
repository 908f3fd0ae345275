"""What every call has in common: its upload, its id, its log line, its metrics and its status."""

import asyncio
import contextlib
import os
import re
import time
from collections.abc import Callable, Iterator

from grpc import StatusCode

from coevo_server.common.errors import StatusError, shutting_down
from coevo_server.common.logs import log, log_error, request_id
from coevo_server.rpc.call import ID_HEADER, Call, Stream, Unary
from coevo_server.rpc.request_memory import RequestMemory

_UPLOAD_SLOTS = 2
_UPLOAD_SLOT_SECONDS = 5.0
_VALID_ID = re.compile(r"[\w.:/+=-]{1,128}", re.ASCII)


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

    async def answer(self, handler: Unary, call: Call) -> bytes:
        """Receive the request, and return the handler's one answer."""
        request = await self._receive(call)
        with self._memory.reserve(len(request)):
            return await handler(request, call)

    async def write_answers(self, handler: Stream, call: Call) -> None:
        """Receive the request, and send each of the handler's answers."""
        request = await self._receive(call)
        with self._memory.reserve(len(request)):
            async with contextlib.aclosing(handler(request, call)) as messages:
                async for message in messages:
                    await call.write(message)

    async def _receive(self, call: Call) -> bytes:
        """A request's size is known only once it is here, so only a few are read at a time."""
        with contextlib.ExitStack() as slot:
            await self._upload_slots.acquire()
            slot.callback(self._upload_slots.release)
            # A slow or stalled caller gives up its slot and goes on without.
            timer = asyncio.get_running_loop().call_later(_UPLOAD_SLOT_SECONDS, slot.close)
            slot.callback(timer.cancel)
            return await call.read()

    @contextlib.contextmanager
    def call_scope(self, method: str, call: Call) -> Iterator[None]:
        """Give a call its id, count and log it, and turn any exception into a StatusError."""
        given = call.header(ID_HEADER)
        call.id = given if _VALID_ID.fullmatch(given) else os.urandom(8).hex()
        request_id.set(call.id)
        started = time.monotonic()
        code = StatusCode.CANCELLED
        self._running += 1
        try:
            if self.draining:
                raise shutting_down()
            yield
            code = StatusCode.OK
        except StatusError as failure:
            code = failure.code
            raise
        except Exception as error:
            log_error("internal_error", error)
            code = StatusCode.INTERNAL
            raise StatusError(code, f"internal error; the log has it as {call.id}") from None
        finally:
            self._running -= 1
            seconds = time.monotonic() - started
            log("call", method=method, code=code.name, seconds=round(seconds, 4))
            if self.on_call_ended is not None:
                self.on_call_ended(method, code.name, seconds)
