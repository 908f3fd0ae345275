"""One search from the page: its progress, its plans, and the price of its pins."""

import asyncio
import contextlib
import time
from collections.abc import Callable
from dataclasses import replace

from coevo import v1 as pb
from coevo_client.answers import BestSoFar
from coevo_client.calls.asynchronous import AsyncClient
from coevo_client.errors import CoevoError, InvalidInput
from coevo_client.messages import copy_of, cost_of
from coevo_client.workbench.decisions import decisions_of
from coevo_client.workbench.pins import without_pins
from coevo_client.workbench.snapshot import Snapshot


class Search:
    """Starts at once. `publish` gets the state with each better plan, and with the result."""

    def __init__(
        self,
        client: AsyncClient,
        start: Snapshot,
        seconds: float,
        publish: Callable[[Snapshot], None],
    ) -> None:
        self.seconds = seconds
        self.best = BestSoFar()
        self.activity = ""
        self.is_pricing_pins = False
        self.failure: CoevoError | None = None
        self._client = client
        self._publish = publish
        self._current = replace(start, step="the search")
        self._last_event_at = time.monotonic()
        self._task = asyncio.create_task(self._run())

    @property
    def running(self) -> bool:
        return not self._task.done()

    @property
    def elapsed(self) -> float:
        """The engine's own clock, which stands still while it queues or compiles."""
        latest = self.best.progress or self.best.response
        if not latest.solve_seconds or self.compiled_fraction is not None:
            return 0.0
        return min(self.seconds, latest.solve_seconds + time.monotonic() - self._last_event_at)

    @property
    def compiled_fraction(self) -> float | None:
        """None unless the server is compiling its search code."""
        progress = self.best.progress
        is_compiling = progress is not None and progress.HasField("compiled_fraction")
        return progress.compiled_fraction if progress and is_compiling else None

    async def stop(self) -> None:
        """Returns once the best plan so far has been shown."""
        self._task.cancel()
        await asyncio.wait([self._task])

    async def _run(self) -> None:
        try:
            await self._follow(self._current.request, await self._start_plan(), self._on_response)
            if self._current.failed_search is None and self._current.unpinned is None:
                self.is_pricing_pins = True
                free = without_pins(self._current.request)
                free.options.skip_baselines = True
                await self._follow(free, self._current.decisions, self._on_unpinned_response)
        except CoevoError as error:
            self.failure = error

    async def _start_plan(self) -> pb.Plan | None:
        """The plan on view or, where that is better and still valid, an earlier search's."""
        current = self._current
        earlier = [current.best.response if current.best else None, current.unpinned]
        plans = [current.decisions]
        for response in filter(None, earlier):
            plan = decisions_of(response.plan)
            if plan not in plans:
                plans.append(plan)
        valid: list[tuple[float, pb.Plan]] = []
        for plan in filter(None, plans):
            with contextlib.suppress(InvalidInput):
                answer = await self._client.evaluate(current.request, plan)
                if not answer.violations:
                    valid.append((cost_of(answer), plan))
        return min(valid, key=lambda each: each[0])[1] if valid else None

    async def _follow(
        self,
        request: pb.SolveRequest,
        start_plan: pb.Plan | None,
        on_response: Callable[[pb.SolveResponse], None],
    ) -> None:
        request = copy_of(request)
        best = BestSoFar()
        request.options.time_limit_seconds = self.seconds
        if start_plan is not None:
            request.options.start_plan.CopyFrom(start_plan)
        self.best = best
        stop_reason = pb.STOP_REASON_SOLVER_FAILED
        try:
            async with contextlib.aclosing(self._client.solve_stream(request)) as events:
                async for event in events:
                    best.update(event)
                    self._last_event_at = time.monotonic()
                    self.activity = event.progress.activity or self.activity
                    if event.HasField("improved") and event.improved.HasField("plan"):
                        on_response(copy_of(event.improved))
        except asyncio.CancelledError:
            stop_reason = pb.STOP_REASON_CANCELLED
            raise
        finally:
            best.cut_short(stop_reason)
            if best.finished or best.response.HasField("plan"):
                on_response(best.response)

    def _on_response(self, response: pb.SolveResponse) -> None:
        found = response.HasField("plan")
        self._current = (
            self._current.solved(response)
            if found
            else replace(self._current, failed_search=response)
        )
        self._publish(self._current)

    def _on_unpinned_response(self, response: pb.SolveResponse) -> None:
        if response.HasField("plan"):
            self._current = replace(self._current, unpinned=response)
            self._publish(self._current)
