"""A run's state as messages, and the thread that streams them."""

import math
import threading
import time
from collections import deque
from collections.abc import Callable
from typing import Any

from coevo import v1 as pb
from coevo_cp.search.evaluator import Evaluation, Evaluator
from coevo_cp.search.run import Run

# Between events it pauses for this many times as long as sending took, within these seconds.
_PAUSE_FACTOR = 10
_SHORTEST_PAUSE = 0.02
_LONGEST_PAUSE = 2.0


def sense_of(problem: Evaluator[Any]) -> pb.Sense:
    return pb.SENSE_MAXIMIZE if problem.maximize else pb.SENSE_MINIMIZE


def _status(run: Run[Any]) -> pb.Status:
    if run.proof_is_pending:
        return pb.STATUS_FEASIBLE if run.best else pb.STATUS_UNKNOWN
    if run.best is None:
        return pb.STATUS_INFEASIBLE if run.infeasible else pb.STATUS_UNKNOWN
    return pb.STATUS_OPTIMAL if run.proven else pb.STATUS_FEASIBLE


def scenario_fields(problem: Evaluator[Any], evaluation: Evaluation | None) -> dict[str, Any]:
    if evaluation is None or not evaluation.scenarios:
        return {}
    totals = [scenario.total for scenario in evaluation.scenarios]
    return {
        "scenarios": evaluation.scenarios,
        "expected_total": evaluation.expected_total,
        "worst_total": max(totals, key=problem.cost_of),
    }


def _foresight(run: Run[Any]) -> pb.Foresight | None:
    if run.foresight is None or run.best is None:
        return None
    result = pb.Foresight()
    cost_of = run.problem.cost_of
    result.CopyFrom(run.foresight)
    result.gain = max(0.0, cost_of(run.best.evaluation.expected_total - result.expected_total))
    return result


def _figures(run: Run[Any]) -> dict[str, Any]:
    bound = run.cost if run.proven else run.bound
    known = math.isfinite(bound) and not run.infeasible
    return {
        "objective": run.best.evaluation.objective if run.best else None,
        "bound": run.problem.cost_of(bound) + 0.0 if known else None,
        "gap": run.gap,
    }


def response_of(run: Run[Any], seconds: float) -> pb.SolveResponse:
    with run.lock:
        best = run.best
        response = pb.SolveResponse(
            **_figures(run),
            **scenario_fields(run.problem, best.evaluation if best else None),
            foresight=_foresight(run),
            kept_generations=len(run.options.kept_plan.generations),
            status=_status(run),
            sense=sense_of(run.problem),
            method=run.method,
            method_reason=run.method_reason,
            found_by=best.source if best else "",
            solve_seconds=seconds,
            warnings=run.warnings + (best.evaluation.warnings if best else []),
            assumptions=run.assumptions,
            plan=best.evaluation.plan if best else None,
            conflicts=run.conflicts,
            baselines=[
                pb.Baseline(
                    name=name,
                    objective=found.evaluation.objective,
                    plan=found.evaluation.plan,
                    gain=max(0.0, found.cost - run.cost),
                    cut_short=name in run.cut_short,
                )
                for name, found in run.baselines.items()
            ],
            missing_baselines=[
                pb.MissingBaseline(name=name, reason=reason)
                for name, reason in run.missing_baselines.items()
                if name not in run.baselines
            ],
        )
        response.MergeFrom(run.extras)
    run.problem.complete(response)
    return response


class Streamer:
    """Sends events from a thread of its own, so that a slow listener never holds up the search."""

    def __init__(self, send: Callable[[pb.SolveStreamResponse], None], started: float) -> None:
        self._send = send
        self._started = started
        self._changed = threading.Event()
        self._closed = threading.Event()
        self._thread: threading.Thread | None = None
        self._lines: deque[str] = deque()
        self._sent_plans: list[Any] = []
        self._sent_progress: tuple[float, str] | None = None

    def notify(self) -> None:
        self._changed.set()

    def log(self, line: str) -> None:
        self._lines.append(line)
        self.notify()

    def follow(self, run: Run[Any]) -> None:
        self._thread = threading.Thread(target=self._loop, args=(run,), daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._closed.set()
        self._changed.set()
        if self._thread is not None:
            self._thread.join()

    def _loop(self, run: Run[Any]) -> None:
        last = False
        while not last:
            self._changed.wait()
            self._changed.clear()
            last = self._closed.is_set()
            begun = time.monotonic()
            self._send_changes(run)
            # Large plans take long to send, so they go out less often.
            pause = _PAUSE_FACTOR * (time.monotonic() - begun)
            self._closed.wait(min(_LONGEST_PAUSE, max(_SHORTEST_PAUSE, pause)))

    def _send_changes(self, run: Run[Any]) -> None:
        seconds = time.monotonic() - self._started
        events = [
            pb.SolveStreamResponse(log=self._lines.popleft()) for _ in range(len(self._lines))
        ]
        with run.lock:
            plans = [run.best, *run.baselines.values()] if run.best else []
            if list(map(id, plans)) != list(map(id, self._sent_plans)):
                self._sent_plans = plans
                events.append(pb.SolveStreamResponse(improved=response_of(run, seconds)))
            if (run.bound, run.activity) != self._sent_progress:
                self._sent_progress = run.bound, run.activity
                progress = pb.Progress(
                    **_figures(run), solve_seconds=seconds, activity=run.activity
                )
                events.append(pb.SolveStreamResponse(progress=progress))
        for event in events:
            self._send(event)
