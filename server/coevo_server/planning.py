"""The calls that are answered while the caller waits."""

import asyncio
import math
import time
from collections.abc import AsyncGenerator
from typing import Any

import grpc
from google.protobuf.wrappers_pb2 import BytesValue

from coevo import v1 as pb
from coevo_server.calls import Calls, Context, Unary
from coevo_server.engine import Engine
from coevo_server.refusals import shutting_down
from coevo_server.search import Search
from coevo_server.workers.frames import Kind

_EVENT_FIELDS = {
    Kind.IMPROVED: pb.SolveStreamResponse.IMPROVED_FIELD_NUMBER,
    Kind.PROGRESS: pb.SolveStreamResponse.PROGRESS_FIELD_NUMBER,
    Kind.LOG: pb.SolveStreamResponse.LOG_FIELD_NUMBER,
    Kind.RESULT: pb.SolveStreamResponse.RESULT_FIELD_NUMBER,
}
# A proxy gives up on a stream that stays silent.
_QUIET_SECONDS = 1.0
_DEADLINE = "The call's deadline ended the search."
_SHUTDOWN = "The server shut down during the search."


def _event(kind: Kind, message: bytes) -> bytes:
    """A SolveStreamResponse around a message that stays serialized."""
    length_and_message = BytesValue(value=message).SerializeToString()[1:] or b"\0"
    return bytes([_EVENT_FIELDS[kind] << 3 | 2]) + length_and_message


def _cutoffs(context: Context) -> tuple[float | None, float | None]:
    """When the engine is to end, and when the server answers without it, to meet the deadline."""
    left = context.time_remaining()
    if left is None:
        return None, None
    deadline, margin = time.monotonic() + left, min(0.4 * left, 0.4 + 0.05 * left, 5.0)
    return deadline - margin, deadline - margin / 2


class Planning:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._searches: set[Search] = set()
        self._stopped = False

    def handlers(self, calls: Calls) -> dict[str, "grpc.RpcMethodHandler[Any, Any]"]:
        unary = {
            "Solve": self._solve,
            "Validate": self._check(Kind.VALIDATE),
            "Evaluate": self._check(Kind.EVALUATE),
            "ListConfigurations": self._check(Kind.LIST_CONFIGURATIONS),
        }
        handlers = {name: calls.unary(name, answer) for name, answer in unary.items()}
        return handlers | {"SolveStream": calls.stream("SolveStream", self._solve_stream)}

    def turn_away_waiting(self) -> None:
        for search in self._searches:
            if search.started is None:
                search.cancel()

    def stop_searches(self) -> None:
        self._stopped = True
        for search in self._searches:
            search.cancel()

    def _check(self, kind: Kind) -> Unary:
        async def answer(request: bytes, context: Context) -> bytes:
            return (await self._engine.check(kind, request)).payload

        return answer

    async def _solve(self, request: bytes, context: Context) -> bytes:
        search, answer_by = await self._start(request, context)
        try:
            await search.wait(_until(answer_by))
            return search.with_log(self._answer(search))
        finally:
            self._forget(search)

    async def _solve_stream(self, request: bytes, context: Context) -> AsyncGenerator[bytes, None]:
        search, answer_by = await self._start(request, context)
        try:
            while not search.ended and (left := (answer_by or math.inf) - time.monotonic()) > 0:
                if not await search.news.wait(min(left, _QUIET_SECONDS)):
                    yield _event(Kind.PROGRESS, search.news.standing(search.seconds))
                for kind, message in search.news.take():
                    yield _event(kind, message)
            for kind, message in search.news.take():
                yield _event(kind, message)
            yield _event(Kind.RESULT, self._answer(search))
        finally:
            self._forget(search)

    async def _start(self, request: bytes, context: Context) -> tuple[Search, float | None]:
        end_by, answer_by = _cutoffs(context)
        admitted = await self._engine.admit(request)
        if self._stopped:
            raise shutting_down()
        search = Search(self._engine, admitted, end_by)
        self._searches.add(search)
        return search, answer_by

    def _forget(self, search: Search) -> None:
        search.cancel()
        self._searches.discard(search)

    def _answer(self, search: Search) -> bytes:
        if not search.ended:
            if search.queued:
                raise self._engine.searches.refusal("no solver was free before the deadline")
            return search.so_far(pb.STOP_REASON_TIME_LIMIT, _DEADLINE)
        try:
            return search.answer()
        except asyncio.CancelledError:
            if search.best is None and search.result is None:
                raise shutting_down() from None
            return search.so_far(pb.STOP_REASON_CANCELLED, _SHUTDOWN)


def _until(moment: float | None) -> float | None:
    return None if moment is None else moment - time.monotonic()
