"""The server's end of one child process. Threads serve its pipes, which works on every system."""

import asyncio
import contextlib
import contextvars
import queue
import sys
import threading
from collections.abc import Callable
from typing import IO, NamedTuple

import psutil

from coevo_server.common.errors import WorkerFailed
from coevo_server.workers.frames import EVENT_KINDS, Frame, Kind, read_frames
from coevo_server.workers.spawn import Child


class Memory(NamedTuple):
    """Bytes. `private` leaves out the libraries that all processes share, where that is known."""

    resident: int
    private: int


class Worker:
    """One child process. It is `used` once it has had a task, and `busy` while it has one."""

    def __init__(self, child: Child, on_exit: Callable[["Worker"], None]) -> None:
        self.pid = child.pid
        self.alive = True
        self.used = False
        self._child = child
        self._kill_cause: WorkerFailed | None = None
        self._on_exit = on_exit
        self._loop = asyncio.get_running_loop()
        self._outbox: queue.SimpleQueue[Frame | None] = queue.SimpleQueue()
        self._on_frame: Callable[[Frame], None] | None = None
        self._outcome: asyncio.Future[Frame | WorkerFailed] | None = None
        self._call_context = contextvars.Context()
        self._pipe_closed = asyncio.Event()
        # The process outlives the call that started it, so it does not log under that call's id.
        self.lifetime = asyncio.create_task(self._wait_for_exit(), context=contextvars.Context())
        threading.Thread(target=self._send, args=(child.stdin,), daemon=True).start()
        threading.Thread(target=self._receive, args=(child.stdout,), daemon=True).start()

    @property
    def busy(self) -> bool:
        return self._outcome is not None

    def begin(
        self, task: Frame, on_frame: Callable[[Frame], None] | None
    ) -> "asyncio.Future[Frame | WorkerFailed]":
        """Hand over a task. `on_frame` gets every frame that comes back, the future the last."""
        # Frames come from a thread that knows nothing of the call, so its id is kept for the log.
        self._on_frame = on_frame
        self._call_context = contextvars.copy_context()
        self._outcome = self._loop.create_future()
        self.used = True
        self._outbox.put(task)
        return self._outcome

    def ask_to_stop(self) -> None:
        """Have the current task end early, with what it has."""
        self._outbox.put(Frame(Kind.STOP))

    def kill(self, cause: WorkerFailed | None = None) -> None:
        """Kill the process, and so any compiler that it has started. Its task ends with `cause`."""
        if self.alive:
            self._kill_cause = cause
            self.alive = False
            self._child.kill()

    def memory(self) -> Memory:
        try:
            process = psutil.Process(self.pid)
            # On Windows a virtual environment's python.exe only launches the real one.
            launched = process.children() if sys.platform == "win32" else []
            sizes = [each.memory_info() for each in (process, *launched)]
        except psutil.Error:
            return Memory(0, 0)
        return max(Memory(size.rss, size.rss - getattr(size, "shared", 0)) for size in sizes)

    async def _wait_for_exit(self) -> None:
        await self._pipe_closed.wait()
        self.kill()
        self._outbox.put(None)
        while self._child.poll() is None:
            await asyncio.sleep(0.01)
        code = self._child.returncode
        how = f"was killed by signal {-code}" if code < 0 else f"exited with code {code}"
        self._finish_task(self._kill_cause or WorkerFailed("died", how))
        self._on_exit(self)

    def _send(self, pipe: IO[bytes]) -> None:
        with contextlib.suppress(OSError), pipe:
            while frame := self._outbox.get():
                frame.write(pipe)
                del frame  # an idle worker is not to hold on to a request

    def _receive(self, pipe: IO[bytes]) -> None:
        try:
            with contextlib.suppress(OSError), pipe:
                for frame in read_frames(pipe):
                    self._loop.call_soon_threadsafe(self._deliver, frame)
                    del frame
        finally:
            self._loop.call_soon_threadsafe(self._pipe_closed.set)

    def _deliver(self, frame: Frame) -> None:
        if self._on_frame is not None:
            self._call_context.run(self._on_frame, frame)
        if frame.kind not in EVENT_KINDS:
            self._finish_task(frame)

    def _finish_task(self, outcome: Frame | WorkerFailed) -> None:
        if self._outcome is not None:
            self._outcome.set_result(outcome)
        self._outcome = None
        self._on_frame = None
