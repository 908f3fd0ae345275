"""A number of places, and a bounded first-come queue for them."""

import asyncio
import contextlib
import time
from collections import deque
from collections.abc import AsyncIterator

from coevo_server.refusals import Refusal, busy


class Gate:
    def __init__(self, places: int, queue_size: int) -> None:
        self.places = places
        self.taken = 0
        self._queue_size = queue_size
        self._queue: deque[asyncio.Future[None]] = deque()
        self._usual_seconds = 1.0

    @property
    def waiting(self) -> int:
        return len(self._queue)

    @property
    def full(self) -> bool:
        return self.taken >= self.places

    def refusal(self, text: str) -> Refusal:
        """Tells the caller to come back when a place is likely to have been freed."""
        return busy(text, min(10.0, max(0.1, self._usual_seconds / self.places)))

    @contextlib.asynccontextmanager
    async def place(self, always_wait: bool = False) -> AsyncIterator[None]:
        if not self.full:
            self.taken += 1
        elif self.waiting < self._queue_size or always_wait:
            await self._wait()
        else:
            raise self.refusal("the server is busy and its queue is full")
        entered = time.monotonic()
        try:
            yield
        finally:
            self._usual_seconds += 0.2 * (time.monotonic() - entered - self._usual_seconds)
            self._pass_on()

    async def _wait(self) -> None:
        turn = asyncio.get_running_loop().create_future()
        self._queue.append(turn)
        try:
            await asyncio.shield(turn)
        except asyncio.CancelledError:
            if turn.done():
                self._pass_on()
            else:
                self._queue.remove(turn)
            raise

    def _pass_on(self) -> None:
        if self._queue:
            self._queue.popleft().set_result(None)
        else:
            self.taken -= 1
