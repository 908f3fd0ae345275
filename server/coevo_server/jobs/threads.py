"""Keeps blocking database work off the event loop."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar, TypeVarTuple

from grpc import StatusCode
from sqlalchemy import exc

from coevo_server.refusals import Refusal

T = TypeVar("T")
Arguments = TypeVarTuple("Arguments")

_THREADS = ThreadPoolExecutor(6, thread_name_prefix="jobs")


class DatabaseDown(Refusal):
    def __init__(self) -> None:
        super().__init__(StatusCode.UNAVAILABLE, "the job database cannot be reached or written")


async def in_thread(function: Callable[[*Arguments], T], *arguments: *Arguments) -> T:
    try:
        return await asyncio.get_running_loop().run_in_executor(_THREADS, function, *arguments)
    except (exc.OperationalError, exc.InterfaceError, exc.TimeoutError):
        raise DatabaseDown from None
