"""The verb `plan`: follow the search, and keep its best plan however it ends."""

import contextlib
import dataclasses
import signal
from collections.abc import Generator

from coevo import v1 as pb
from coevo_client.cli.command import Exit, report_error
from coevo_client.cli.flags import OutputFlags, RequestFlags, SearchFlags
from coevo_client.cli.inputs import Inputs
from coevo_client.cli.outputs import check_targets, deliver, same_file
from coevo_client.cli.session import Session
from coevo_client.errors import CoevoError, ServerFailed
from coevo_client.terminal.notes import note
from coevo_client.terminal.progress import ProgressLine


class BestSoFar:
    """What a search has sent until now."""

    def __init__(self) -> None:
        self.response = pb.SolveResponse(status=pb.STATUS_UNKNOWN)
        self.finished = False
        self._progress: pb.Progress | None = None

    def follow(
        self, events: Generator[pb.SolveStreamResponse, None, None], display: ProgressLine
    ) -> None:
        with display, contextlib.closing(events):
            for event in events:
                match event.WhichOneof("event"):
                    case "result":
                        self.response, self.finished = event.result, True
                    case "improved":
                        self.response, self._progress = event.improved, None
                        display.update(event.improved)
                    case "progress":
                        self._progress = event.progress
                        display.update(event.progress, event.progress.activity)
        if not self.finished:
            raise ServerFailed("The server ended the search without a result.")

    def cut_short(self, reason: pb.StopReason) -> None:
        """Makes the last plan the result, with the latest bound."""
        if self.finished:
            return
        response, progress = self.response, self._progress
        response.stop_reason = reason
        if progress is not None:
            response.solve_seconds = progress.solve_seconds
            if progress.HasField("bound"):
                response.bound = progress.bound
        if response.HasField("objective") and response.HasField("bound"):
            scale = max(abs(response.objective), abs(response.bound))
            response.gap = abs(response.objective - response.bound) / scale if scale else 0.0


def plan(session: Session, given: RequestFlags, search: SearchFlags, outputs: OutputFlags) -> Exit:
    inputs = Inputs(given)
    inputs.apply(search)
    check_targets(outputs, inputs.paths)
    if not outputs.as_json:
        # Loaded while the server starts, and not between the result and its display.
        import coevo_client.terminal.results  # noqa: F401
    best, failure = BestSoFar(), None
    display = ProgressLine(inputs.request, "Ctrl-C stops and keeps the best plan")
    try:
        with inputs.checked(session):
            best.follow(session.client.solve_stream(inputs.request), display)
    except KeyboardInterrupt:
        best.cut_short(pb.STOP_REASON_CANCELLED)
    except CoevoError as error:
        if not best.response.HasField("plan"):
            raise
        if not best.finished:
            failure = error
            best.cut_short(pb.STOP_REASON_SOLVER_FAILED)
            best.response.warnings.append(f"This is the last plan that arrived. {error}")
    _forgive_one_interrupt()
    found = best.response.HasField("plan")
    if not found and outputs.output and outputs.output.is_file():
        resumed = search.start_plan and same_file(search.start_plan, outputs.output)
        if resumed or not best.finished:
            note(f"Note: there is no plan, so {outputs.output} is left as it was.")
            outputs = dataclasses.replace(outputs, output=None)
    deliver(outputs, inputs.request, best.response)
    if failure:
        return report_error(failure)
    if not found and best.response.stop_reason == pb.STOP_REASON_SOLVER_FAILED:
        return Exit.SERVER_FAILED
    return Exit.DONE if found else Exit.NO_VALID_PLAN


def _forgive_one_interrupt() -> None:
    """A Ctrl-C that comes twice, or just too late, must not cost the plan."""
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(
            signal.SIGINT, lambda *_: signal.signal(signal.SIGINT, signal.default_int_handler)
        )
