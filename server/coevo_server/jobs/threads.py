"""Keeps blocking database work off the event loop."""

import asyncio
import contextlib
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar, TypeVarTuple

from grpc import StatusCode
from sqlalchemy import exc

from coevo_server.common.errors import StatusError

T = TypeVar("T")
Arguments = TypeVarTuple("Arguments")

# A database that does not answer for this long counts as down.
TIMEOUT_SECONDS = 8.0
_MIN_BYTES_PER_SECOND = 2**20
_THREADS = ThreadPoolExecutor(6, thread_name_prefix="jobs")


class DatabaseDown(StatusError):
    """UNAVAILABLE: the same call may work later."""

    def __init__(self) -> None:
        super().__init__(StatusCode.UNAVAILABLE, "the job database cannot be reached or written")


def is_outage(error: BaseException) -> bool:
    """Whether the fault lies with the database, and the same statement may work later."""
    if isinstance(error, exc.DBAPIError) and error.connection_invalidated:
        return True
    return isinstance(error, exc.OperationalError | exc.InterfaceError | exc.TimeoutError)


async def in_thread(function: Callable[[*Arguments], T], *arguments: *Arguments) -> T:
    """Run a blocking function on a database thread. Raises DatabaseDown in an outage."""
    try:
        return await asyncio.get_running_loop().run_in_executor(_THREADS, function, *arguments)
    except exc.SQLAlchemyError as error:
        if is_outage(error):
            raise DatabaseDown from None
        raise


async def in_thread_with_timeout(function: Callable[[*Arguments], T], *arguments: *Arguments) -> T:
    """For a caller who waits. A frozen database keeps its connections and never answers."""
    size = sum(len(argument) for argument in arguments if isinstance(argument, bytes))
    try:
        async with asyncio.timeout(TIMEOUT_SECONDS + size / _MIN_BYTES_PER_SECOND):
            return await in_thread(function, *arguments)
    except TimeoutError:
        raise DatabaseDown from None


async def in_thread_with_retries(function: Callable[[*Arguments], T], *arguments: *Arguments) -> T:
    """Tries until the database is back."""
    while True:
        with contextlib.suppress(DatabaseDown):
            return await in_thread(function, *arguments)
        await asyncio.sleep(1)
