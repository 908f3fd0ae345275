"""A semaphore with a bounded first-in, first-out queue."""

import asyncio
import contextlib
import time
from collections import deque
from collections.abc import AsyncIterator

from coevo_server.common.errors import StatusError, busy

_MIN_RETRY_SECONDS = 0.1
_MAX_RETRY_SECONDS = 10.0
# The weight of the latest time in the exponential moving average.
_SMOOTHING = 0.2


class Slots:
    """`capacity` tasks run at a time, and `queue_size` more may wait."""

    def __init__(self, capacity: int, queue_size: int) -> None:
        self.capacity = capacity
        self.in_use = 0
        self._queue_size = queue_size
        self._queue: deque[asyncio.Future[None]] = deque()
        self._mean_hold_seconds = 1.0

    @property
    def waiting(self) -> int:
        return len(self._queue)

    @property
    def full(self) -> bool:
        return self.in_use >= self.capacity

    def busy_error(self, text: str) -> StatusError:
        """Tells the caller to come back when a slot is likely to have been freed."""
        seconds = self._mean_hold_seconds / self.capacity
        return busy(text, min(_MAX_RETRY_SECONDS, max(_MIN_RETRY_SECONDS, seconds)))

    @contextlib.asynccontextmanager
    async def acquire(self, always_wait: bool = False) -> AsyncIterator[None]:
        """Hold a slot. A full queue raises a StatusError, unless `always_wait` is set."""
        if not self.full:
            self.in_use += 1
        elif self.waiting < self._queue_size or always_wait:
            await self._wait()
        else:
            raise self.busy_error("the server is busy and its queue is full")
        entered = time.monotonic()
        try:
            yield
        finally:
            held = time.monotonic() - entered
            self._mean_hold_seconds += _SMOOTHING * (held - self._mean_hold_seconds)
            self._release()

    async def _wait(self) -> None:
        waiter = asyncio.get_running_loop().create_future()
        self._queue.append(waiter)
        try:
            await asyncio.shield(waiter)
        except asyncio.CancelledError:
            if waiter.done():
                self._release()
            else:
                self._queue.remove(waiter)
            raise

    def _release(self) -> None:
        if self._queue:
            self._queue.popleft().set_result(None)
        else:
            self.in_use -= 1
