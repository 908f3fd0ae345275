"""The memory budget of the requests that the server itself holds, waiting or running."""

import asyncio
import contextlib
import ctypes
import gc
import platform
from collections.abc import Iterator

from coevo_server.common import machine
from coevo_server.common.errors import busy

# Calls this small always pass, so that a job can still be cancelled. The queues bound their number.
SMALL_CALL_BYTES = 2**16
_RETRY_SECONDS = 5.0
_COLLECT_AFTER_BYTES = 32 * 2**20
# Until then the call's handler still refers to its request.
_COLLECT_DELAY_SECONDS = 0.05
_DEFAULT_SHARE_OF_MEMORY = 0.1
_MAX_DEFAULT_BYTES = 512 * 2**20


class RequestMemory:
    """Counts the bytes of the requests whose calls have not ended."""

    def __init__(self, budget_mb: int | None) -> None:
        default = min(_DEFAULT_SHARE_OF_MEMORY * machine.memory_bytes(), _MAX_DEFAULT_BYTES)
        self._budget_bytes = budget_mb * 2**20 if budget_mb else default
        self._held_bytes = 0
        self._uncollected_bytes = 0

    @contextlib.contextmanager
    def reserve(self, size: int) -> Iterator[None]:
        """Raises a StatusError if the request does not fit. Alone, a request of any size does."""
        counted = size if size > SMALL_CALL_BYTES else 0
        too_large = self._held_bytes > 0 and self._held_bytes + counted > self._budget_bytes
        self._held_bytes += counted
        try:
            if counted and too_large:
                raise busy("the server is busy and has no memory for this request", _RETRY_SECONDS)
            yield
        finally:
            self._held_bytes -= counted
            self._collect_garbage(counted)

    def _collect_garbage(self, released_bytes: int) -> None:
        """A failed call's traceback holds its request in a cycle, which Python is slow to find."""
        self._uncollected_bytes += released_bytes
        if self._uncollected_bytes >= _COLLECT_AFTER_BYTES:
            self._uncollected_bytes = 0
            asyncio.get_running_loop().call_later(_COLLECT_DELAY_SECONDS, _free_memory)


def _free_memory() -> None:
    gc.collect()
    # gRPC receives a request in small blocks, which glibc keeps unless it is asked for them.
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).malloc_trim(0)
