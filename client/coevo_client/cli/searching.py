"""The verb `plan`: follow the search, and keep its best plan however it ends."""

import contextlib
import signal
from collections.abc import Generator

from coevo import v1 as pb
from coevo_client.answers import BestSoFar
from coevo_client.cli.command import Exit, report_error
from coevo_client.cli.delivery import Delivery
from coevo_client.cli.flags import OutputFlags, RequestFlags, SearchFlags
from coevo_client.cli.inputs import Inputs
from coevo_client.cli.outputs import same_file
from coevo_client.cli.session import Session
from coevo_client.errors import CoevoError, ServerFailed
from coevo_client.terminal.notes import note
from coevo_client.terminal.progress import ProgressLine


def plan(session: Session, given: RequestFlags, search: SearchFlags, outputs: OutputFlags) -> Exit:
    inputs = Inputs(given)
    inputs.apply(search)
    return search_and_deliver(session, inputs, search, Delivery(outputs, given, inputs))


def search_and_deliver(
    session: Session, inputs: Inputs, search: SearchFlags, outputs: Delivery
) -> Exit:
    """Saves and shows the best plan, also after Ctrl-C or a broken connection."""
    if not outputs.flags.as_json:
        # Loaded while the server starts, and not between the result and its display.
        import coevo_client.terminal.results  # noqa: F401
    best = BestSoFar()
    failure = None
    display = ProgressLine(inputs.request, "Ctrl-C stops and keeps the best plan")
    try:
        with inputs.checked(session):
            _follow(session.client.solve_stream(inputs.request), best, display)
    except KeyboardInterrupt:
        best.cut_short(pb.STOP_REASON_CANCELLED)
    except CoevoError as error:
        if not best.response.HasField("plan"):
            raise
        if not best.finished:
            failure = error
            best.cut_short(pb.STOP_REASON_SOLVER_FAILED)
            best.response.warnings.append(f"This is the last plan that arrived. {error}")
    _ignore_next_interrupt()
    found = best.response.HasField("plan")
    if not found and outputs.output and outputs.output.is_file():
        resumed = search.start_plan and same_file(search.start_plan, outputs.output)
        if resumed or not best.finished:
            note(f"Note: there is no plan, so {outputs.output} is left as it was.")
            outputs.output = None
    outputs.deliver(inputs.request, best.response)
    if failure:
        return report_error(failure)
    if not found and best.response.stop_reason == pb.STOP_REASON_SOLVER_FAILED:
        return Exit.SERVER_FAILED
    return Exit.DONE if found else Exit.NO_VALID_PLAN


def _follow(
    events: Generator[pb.SolveStreamResponse, None, None], best: BestSoFar, display: ProgressLine
) -> None:
    with display, contextlib.closing(events):
        for event in events:
            best.update(event)
            if event.HasField("improved"):
                display.update(event.improved)
            elif event.HasField("progress"):
                display.update(event.progress, event.progress.activity)
            elif event.HasField("log"):
                note(event.log)
    if not best.finished:
        raise ServerFailed("The server ended the search without a result.")


def _ignore_next_interrupt() -> None:
    """A Ctrl-C that comes twice, or just too late, must not cost the plan."""
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(
            signal.SIGINT, lambda *_: signal.signal(signal.SIGINT, signal.default_int_handler)
        )
