"""A search's time, best value and bound, live on stderr where that is a terminal."""

import sys
import time
from typing import TYPE_CHECKING, Self

from coevo import v1 as pb
from coevo_client.terminal.notes import escape_controls, note
from coevo_client.wording import objective_value, percent

if TYPE_CHECKING:
    from rich.console import RenderableType
    from rich.live import Live


class ProgressLine:
    def __init__(self, request: pb.SolveRequest, hint: str) -> None:
        self.request = request
        self._hint = hint
        self._started = time.monotonic()
        self._figures = "no plan yet"
        self._activity = ""
        self._compiled: float | None = None
        self._told_of_compiling = False
        self._live: Live | None = None

    def __enter__(self) -> Self:
        if sys.stderr.isatty():
            from rich.console import Console
            from rich.live import Live

            self._live = Live(
                console=Console(file=sys.stderr),
                get_renderable=self._render,
                transient=True,
                redirect_stdout=False,
            )
            self._live.start()
        return self

    def __exit__(self, *exception: object) -> None:
        if self._live is not None:
            self._live.stop()

    def update(self, latest: pb.SolveResponse | pb.Progress, activity: str = "") -> None:
        """`activity` names a solver, so it shows only with the log. An empty one keeps the last."""
        if self._compiled is not None:
            self._started = time.monotonic()  # the time limit has not begun before
        self._compiled = None
        if isinstance(latest, pb.Progress) and latest.HasField("compiled_fraction"):
            self._compiled = latest.compiled_fraction
        self._started = min(self._started, time.monotonic() - latest.solve_seconds)
        found = latest.HasField("objective")
        parts = [
            f"best {objective_value(self.request, latest.objective)}" if found else "no plan yet"
        ]
        if latest.HasField("bound"):
            parts.append(f"bound {objective_value(self.request, latest.bound)}")
        if latest.HasField("gap"):
            parts.append(f"gap {percent(latest.gap)}")
        self._figures = "   ".join(parts)
        if self.request.options.stream_log:
            self._activity = activity or self._activity
        if self._compiled is not None and not self._told_of_compiling:
            self._told_of_compiling = True
            note(f"Note: the server is {activity or 'compiling the search code'}.")

    def _render(self) -> "RenderableType":
        from rich.progress_bar import ProgressBar
        from rich.table import Table
        from rich.text import Text

        compiled = self._compiled  # Read once, since another thread updates it.
        if compiled is not None:
            row = Table.grid(padding=(0, 1))
            bar = ProgressBar(total=1, completed=compiled, width=30)
            row.add_row("Compiling", bar, f"{compiled:4.0%}", Text("then the search starts", "dim"))
            return row
        doing = f"{escape_controls(self._activity)}; " if self._activity else ""
        return Text.assemble(
            (f"{time.monotonic() - self._started:5.1f} s   ", "cyan"),
            (self._figures, "bold"),
            (f"\n{doing}{self._hint}", "dim"),
        )
