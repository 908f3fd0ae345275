"""The memory budget of the requests that the server itself holds, waiting or running."""

import contextlib
from collections.abc import Iterator

from coevo_server import machine
from coevo_server.refusals import busy

# Calls this small always pass, so that a job can still be cancelled. The queues bound their number.
SMALL_CALL_BYTES = 2**16
_RETRY_SECONDS = 5.0
_DEFAULT_SHARE_OF_MEMORY = 0.1
_MAX_DEFAULT_BYTES = 512 * 2**20


class RequestMemory:
    def __init__(self, budget_mb: int | None) -> None:
        default = min(_DEFAULT_SHARE_OF_MEMORY * machine.memory_bytes(), _MAX_DEFAULT_BYTES)
        self._budget_bytes = budget_mb * 2**20 if budget_mb else default
        self._held_bytes = 0

    @contextlib.contextmanager
    def reserve(self, size: int) -> Iterator[None]:
        """Raises a Refusal if the request does not fit. Alone, a request of any size does."""
        counted = size if size > SMALL_CALL_BYTES else 0
        if counted and self._held_bytes and self._held_bytes + counted > self._budget_bytes:
            raise busy("the server is busy and has no memory for this request", _RETRY_SECONDS)
        self._held_bytes += counted
        try:
            yield
        finally:
            self._held_bytes -= counted
