"""The events of a search that have not yet been sent to its caller."""

import asyncio
import contextlib
from collections import deque

from coevo import v1 as pb
from coevo_server.workers.frames import Frame, Kind

_MAX_LOG_LINES = 1000


class PendingEvents:
    """A slow reader gets only the latest plan and progress, and the log's last lines."""

    def __init__(self) -> None:
        self.log: deque[str] = deque(maxlen=_MAX_LOG_LINES)
        self._unsent: dict[Kind, bytes] = {}
        self._progress = pb.Progress(activity="waiting for a free solver")
        self._changed = asyncio.Event()

    def add(self, frame: Frame) -> None:
        """Queue an event. It replaces an unsent one of its kind, unless it is a log line."""
        if frame.kind == Kind.LOG:
            self.log.append(frame.payload.decode())
        else:
            self._unsent.pop(frame.kind, None)  # keeps the events in their order
            self._unsent[frame.kind] = frame.payload
        if frame.kind == Kind.PROGRESS:
            self._progress.ParseFromString(frame.payload)
        elif frame.kind == Kind.IMPROVED:
            self._progress = pb.Progress(activity=self._progress.activity, **frame.metadata)
        self.wake()

    def begin(self) -> None:
        """The search has left the queue, or the compiler is done."""
        self._progress = pb.Progress(activity="starting")

    def wake(self) -> None:
        """End a `wait`."""
        self._changed.set()

    async def wait(self, timeout: float) -> bool:
        """Returns whether there is anything new."""
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(timeout):
                await self._changed.wait()
        return self._changed.is_set()

    def take(self) -> list[tuple[Kind, bytes]]:
        """Remove and return the unsent events."""
        events = [*((Kind.LOG, line.encode()) for line in self.log), *self._unsent.items()]
        self.log.clear()
        self._unsent.clear()
        self._changed.clear()
        return events

    def heartbeat(self, seconds: float) -> bytes:
        """A Progress that repeats the latest figures."""
        self._progress.solve_seconds = seconds
        return self._progress.SerializeToString()
