"""The calls that are answered while the caller waits."""

import asyncio
import math
import time
from collections.abc import AsyncGenerator

from coevo import v1 as pb
from coevo_server.common.errors import shutting_down
from coevo_server.rpc.call import Call, Handlers, Unary, serialized_field
from coevo_server.solving.dispatcher import Dispatcher
from coevo_server.solving.search import Search
from coevo_server.workers.frames import Kind

_EVENT_FIELDS = {
    Kind.IMPROVED: pb.SolveStreamResponse.IMPROVED_FIELD_NUMBER,
    Kind.PROGRESS: pb.SolveStreamResponse.PROGRESS_FIELD_NUMBER,
    Kind.LOG: pb.SolveStreamResponse.LOG_FIELD_NUMBER,
    Kind.RESULT: pb.SolveStreamResponse.RESULT_FIELD_NUMBER,
}
# A proxy gives up on a stream that stays silent.
_HEARTBEAT_SECONDS = 1.0
# How long before a call's deadline its search ends. Shares are of the time that is left.
_MARGIN_SECONDS = 0.4
_MARGIN_SHARE = 0.05
_MAX_MARGIN_SECONDS = 5.0
_MAX_MARGIN_SHARE = 0.4
_DEADLINE_WARNING = "The call's deadline ended the search."
_SHUTDOWN_WARNING = "The server shut down during the search."


def _event(kind: Kind, message: bytes) -> bytes:
    """A SolveStreamResponse around a message that stays serialized."""
    return serialized_field(_EVENT_FIELDS[kind], message)


def _deadlines(call: Call) -> tuple[float | None, float | None]:
    """When the engine is to end, and when the server answers without it, to meet the deadline."""
    left = call.time_remaining()
    if left is None:
        return None, None
    deadline = time.monotonic() + left
    margin = _MARGIN_SECONDS + _MARGIN_SHARE * left
    margin = min(margin, _MAX_MARGIN_SHARE * left, _MAX_MARGIN_SECONDS)
    return deadline - margin, deadline - margin / 2


class PlanningCalls:
    """Solve, SolveStream, Validate, Evaluate and ListConfigurations."""

    def __init__(self, dispatcher: Dispatcher) -> None:
        self._dispatcher = dispatcher
        self._searches: set[Search] = set()
        self._stopped = False

    def handlers(self) -> Handlers:
        """The handlers, by the names of their methods."""
        return {
            "Solve": self._solve,
            "SolveStream": self._solve_stream,
            "Validate": self._check(Kind.VALIDATE),
            "Evaluate": self._check(Kind.EVALUATE),
            "ListConfigurations": self._check(Kind.LIST_CONFIGURATIONS),
        }

    def cancel_waiting(self) -> None:
        """End the searches that have not started. Their calls get UNAVAILABLE."""
        for search in self._searches:
            if search.started is None:
                search.cancel()

    def stop_searches(self) -> None:
        """End every search and start no more. Each call gets its best plan."""
        self._stopped = True
        for search in self._searches:
            search.cancel()

    def _check(self, kind: Kind) -> Unary:
        async def answer(request: bytes, call: Call) -> bytes:
            return (await self._dispatcher.check(kind, request)).payload

        return answer

    async def _solve(self, request: bytes, call: Call) -> bytes:
        search, response_deadline = await self._start(request, call)
        try:
            await search.wait(_seconds_until(response_deadline))
            return search.with_log(self._answer(search))
        finally:
            self._release(search)

    async def _solve_stream(self, request: bytes, call: Call) -> AsyncGenerator[bytes, None]:
        search, response_deadline = await self._start(request, call)
        try:
            while not search.ended:
                left = (response_deadline or math.inf) - time.monotonic()
                if left <= 0:
                    break
                if not await search.events.wait(min(left, _HEARTBEAT_SECONDS)):
                    yield _event(Kind.PROGRESS, search.events.heartbeat(search.seconds))
                for kind, message in search.events.take():
                    yield _event(kind, message)
            for kind, message in search.events.take():
                yield _event(kind, message)
            yield _event(Kind.RESULT, self._answer(search))
        finally:
            self._release(search)

    async def _start(self, request: bytes, call: Call) -> tuple[Search, float | None]:
        search_deadline, response_deadline = _deadlines(call)
        admitted = await self._dispatcher.admit(request)
        if self._stopped:
            raise shutting_down()
        search = Search(self._dispatcher, admitted, search_deadline)
        self._searches.add(search)
        return search, response_deadline

    def _release(self, search: Search) -> None:
        search.cancel()
        self._searches.discard(search)

    def _answer(self, search: Search) -> bytes:
        if not search.ended:
            if search.queued:
                raise self._dispatcher.searches.busy_error("no solver was free before the deadline")
            return search.partial_response(pb.STOP_REASON_TIME_LIMIT, _DEADLINE_WARNING)
        try:
            return search.answer()
        except asyncio.CancelledError:
            if search.best is None and search.result is None:
                raise shutting_down() from None
            return search.partial_response(pb.STOP_REASON_CANCELLED, _SHUTDOWN_WARNING)


def _seconds_until(moment: float | None) -> float | None:
    return None if moment is None else moment - time.monotonic()
