"""The server's end of one child process."""

import asyncio
import contextlib
import contextvars
import json
import os
import signal
from collections.abc import Callable

from coevo_server.refusals import WorkerFailed
from coevo_server.workers.frames import PREFIX, Frame, Kind
from coevo_server.workers.spawn import Child

_CHUNK = 2**20


class Worker:
    def __init__(self, child: Child, on_exit: Callable[["Worker"], None]) -> None:
        self.pid = child.process.pid
        self.alive = True
        self._child = child
        self._on_exit = on_exit
        self._outbox: asyncio.Queue[Frame] = asyncio.Queue()
        self._on_frame: Callable[[Frame], None] | None = None
        self._ending: asyncio.Future[Frame | WorkerFailed] | None = None
        # The process outlives the call that started it, so it does not log under that call's id.
        self.lifetime = asyncio.create_task(self._attend(), context=contextvars.Context())

    def begin(
        self, task: Frame, on_frame: Callable[[Frame], None] | None
    ) -> "asyncio.Future[Frame | WorkerFailed]":
        """Hand over a task. `on_frame` gets every frame that comes back, the future the last."""
        self._on_frame = on_frame
        self._ending = asyncio.get_running_loop().create_future()
        self._outbox.put_nowait(task)
        return self._ending

    def ask_to_stop(self) -> None:
        self._outbox.put_nowait(Frame(Kind.STOP))

    def kill(self) -> None:
        """Kill the process, and the compiler that it may have started."""
        if self.alive:
            self.alive = False
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(self.pid, signal.SIGKILL)

    def memory(self) -> int:
        """Resident bytes."""
        import psutil

        try:
            return int(psutil.Process(self.pid).memory_info().rss)
        except psutil.Error:
            return 0

    async def _attend(self) -> None:
        reader, writer = await asyncio.open_connection(sock=self._child.channel, limit=_CHUNK)
        sender = asyncio.create_task(self._send(writer))
        try:
            with contextlib.suppress(asyncio.IncompleteReadError, OSError):
                await self._receive(reader)
        finally:
            self.kill()
            sender.cancel()
            writer.close()
        while (code := self._child.process.poll()) is None:
            await asyncio.sleep(0.01)
        how = f"was killed by signal {-code}" if code < 0 else f"exited with code {code}"
        self._end(WorkerFailed("died", how))
        self._on_exit(self)

    async def _send(self, writer: asyncio.StreamWriter) -> None:
        with contextlib.suppress(OSError):
            while True:
                await _write(writer, await self._outbox.get())

    async def _receive(self, reader: asyncio.StreamReader) -> None:
        while True:
            self._deliver(await _read(reader))

    def _deliver(self, frame: Frame) -> None:
        if self._on_frame is not None:
            self._on_frame(frame)
        if frame.kind not in (Kind.IMPROVED, Kind.PROGRESS):
            self._end(frame)

    def _end(self, outcome: Frame | WorkerFailed) -> None:
        if self._ending is not None:
            self._ending.set_result(outcome)
        self._ending = self._on_frame = None


async def _read(reader: asyncio.StreamReader) -> Frame:
    kind, facts_size, payload_size = PREFIX.unpack(await reader.readexactly(PREFIX.size))
    facts = json.loads(await reader.readexactly(facts_size))
    return Frame(Kind(kind), await reader.readexactly(payload_size), facts)


async def _write(writer: asyncio.StreamWriter, frame: Frame) -> None:
    writer.write(frame.head())
    for start in range(0, len(frame.payload), _CHUNK):
        writer.write(frame.payload[start : start + _CHUNK])
        await writer.drain()
        await asyncio.sleep(0)  # drain does not yield while the child keeps up
