"""The sensitivity as a tornado chart: a row for each assumption, with a bar for each case."""

from collections.abc import Callable, Sequence

from coevo_client.report import text
from coevo_client.report.plots.canvas import FONT, WIDTH, Canvas, abbreviated, ticks
from coevo_client.viewmodel.sensitivity import Case, Swing
from coevo_client.wording import money, number

_BAR = 16
_GAP = 6
_AXIS = 18
# The right edges of the cases' labels and figures, the two edges of the bars, and the remarks.
_CHANGE = 155
_FIGURE = 235
_LEFT = 260
_RIGHT = 660
_REMARK = 680
_MARKER = 5
_LARGEST_IN_FULL = 1e8


def draw(swings: Sequence[Swing]) -> list[Canvas]:
    """A bar is the objective's change with the first line kept, and a diamond with a better one."""
    changes = [change for swing in swings for change in swing.changes]
    low = min(changes)
    high = max(changes)

    def x(change: float) -> float:
        return _LEFT + (_RIGHT - _LEFT) * (change - low) / (high - low or 1)

    bottom = sum(_BAR * len(swing.cases) + _GAP for swing in swings)
    canvas = Canvas("The change of the objective under other assumptions", bottom + _AXIS)
    for value in ticks(low, high):
        canvas.line("grid" if value else "axis", x(value), 0, x(value), bottom)
        canvas.text("muted middle", x(value), bottom + _AXIS / 2, _signed(value))
    top = _GAP / 2
    for swing in swings:
        label = text.shorten(swing.label, _CHANGE - 40, FONT)
        canvas.text("", 0, top + _BAR * len(swing.cases) / 2, label)
        for case in swing.cases:
            _case(canvas, case, x, top)
            top += _BAR
        top += _GAP
    return [canvas]


def _case(canvas: Canvas, case: Case, x: Callable[[float], float], top: float) -> None:
    middle = top + _BAR / 2
    canvas.text("muted end", _CHANGE, middle, case.change)
    if case.kept is not None:
        left, right = sorted([x(0), x(case.kept)])
        style = "higher" if case.figures.change > 0 else "lower"
        canvas.box(
            style, left, top + 1, right - left, _BAR - 2, f"{case.label}: {money(case.kept)}"
        )
        canvas.text("end", _FIGURE, middle, _signed(case.kept, _in_full))
    needs_other_line = case.figures.first_line_differs or case.kept is None
    if needs_other_line and case.best is not None:
        outline = f"M{x(case.best):.1f} {middle - _MARKER:.1f}"
        outline += f"l{_MARKER} {_MARKER}-{_MARKER} {_MARKER}-{_MARKER}-{_MARKER}z"
        canvas.shape("path", "retooled", f"With the best first line: {money(case.best)}", d=outline)
    remark = text.shorten(case.remark, WIDTH - _REMARK, FONT)
    canvas.text("" if needs_other_line else "muted", _REMARK, middle, remark)


def _in_full(amount: float) -> str:
    return number(amount, 0) if abs(amount) < _LARGEST_IN_FULL else abbreviated(amount)


def _signed(change: float, show: Callable[[float], str] = abbreviated) -> str:
    size = show(round(change))
    return f"+{size}" if round(change) > 0 else size
