"""The futures as a tree: a row for each generation, with its line and its total."""

from collections.abc import Sequence

from coevo_client import wording
from coevo_client.report import text
from coevo_client.report.labels import station_tooltip
from coevo_client.report.plots.canvas import FONT, WIDTH, Canvas, abbreviated, split_evenly
from coevo_client.viewmodel.generation import GenerationView
from coevo_client.viewmodel.plan import PlanView
from coevo_client.viewmodel.tree import Branch
from coevo_client.wording import Names, money, percent

_ROW = 24
_HEAD = 22
_INDENT = 16
_ROWS_A_PIECE = 20
_DEEPEST_FORK = 8
# The right edges of the columns of figures, and the line's two edges.
_CHANCE = 290
_VOLUME = 360
_LINE = 372
_LINE_END = 552
_HOURS = 654
_PEOPLE = 702
_MOVES = 750
_DOWNTIME = 825
_SQUARE = 10
_GAP = 5


def draw(plan: PlanView, result: str) -> list[Canvas]:
    """`result` heads the column of totals."""
    pieces: list[Canvas] = []
    squares = has_squares(plan.generations)
    for rows in split_evenly(plan.tree, _ROWS_A_PIECE):
        head = 0 if pieces else _HEAD
        canvas = Canvas("The futures, with each one's line and total", head + _ROW * len(rows))
        if head:
            _headings(canvas, result)
        for row, branch in enumerate(rows):
            top = head + _ROW * row
            if not branch.is_leaf:
                canvas.box("lane", 0, top + 1, WIDTH, _ROW - 2)
            _name(canvas, branch, plan.names, top)
            _figures(canvas, branch, top + _ROW / 2)
            _line(canvas, branch.generation, top + _ROW / 2, squares)
        pieces.append(canvas)
    return pieces


def _headings(canvas: Canvas, result: str) -> None:
    canvas.text("muted", 4, 9, "Generation")
    canvas.text("muted", _LINE, 9, "Line")
    for x, heading in (
        (_CHANCE, "Chance"),
        (_VOLUME, "Volume"),
        (_HOURS, "Hours"),
        (_PEOPLE, "People"),
        (_MOVES, "Moves"),
        (_DOWNTIME, "Downtime"),
        (WIDTH - 4, result),
    ):
        canvas.text("muted end", x, 9, heading)


def _name(canvas: Canvas, branch: Branch, names: Names, top: float) -> None:
    forks = branch.position.forks[-_DEEPEST_FORK:]
    middle = top + _ROW / 2
    for column, continues in enumerate(forks):
        x = 8 + _INDENT * column
        if continues:
            canvas.line("flow", x, top, x, top + _ROW)
        if branch.position.starts_branch and column == len(forks) - 1:
            canvas.shape("path", "link", d=f"M{x} {top:g}V{middle:g}h{_INDENT - 7}")
    left = 4 + _INDENT * len(forks)
    label = text.shorten(names.branch(branch.position.number), _CHANCE - 50 - left, FONT)
    canvas.text("" if branch.is_leaf else "strong", left, middle, label)


def _figures(canvas: Canvas, branch: Branch, y: float) -> None:
    line = branch.generation.indicators
    volume = str(line.volume) if line.volume.value < 1e7 else abbreviated(line.volume.value)
    total = money(branch.total) if abs(branch.total) < 1e13 else abbreviated(branch.total)
    canvas.text("end", _CHANCE, y, percent(branch.chance))
    canvas.text("end", _VOLUME, y, volume)
    if hours := branch.generation.hours:
        canvas.text("end", _HOURS, y, text.shorten(hours.short, _HOURS - _LINE_END - 2, FONT))
    canvas.text("end", _PEOPLE, y, abbreviated(line.people.value))
    canvas.text("end", _MOVES, y, str(line.tasks_moved))
    canvas.text("end", _DOWNTIME, y, text.shorten(str(line.downtime), 70, FONT))
    canvas.text("end" if branch.is_leaf else "end muted", WIDTH - 4, y, total)


def has_squares(generations: Sequence[GenerationView]) -> bool:
    """Whether every line fits as a square for each center. Else words stand for them."""
    return max(map(_length, generations)) <= _LINE_END - _LINE


def _length(generation: GenerationView) -> float:
    return sum(
        (_SQUARE + 1) * sum(each.center_marks.values()) + _GAP
        for each in generation.stations_with_closed
    )


def _line(canvas: Canvas, generation: GenerationView, y: float, squares: bool) -> None:
    if not squares:
        change = sum(station.center_change for station in generation.stations_with_closed)
        words = wording.line_size(generation.figures) + (f" ({change:+,})" if change else "")
        canvas.text("", _LINE, y, text.shorten(words, _LINE_END - _LINE, FONT))
        return
    x = float(_LINE)
    for station in generation.stations_with_closed:
        tooltip = station_tooltip(station)
        for mark in (mark for mark, units in station.center_marks.items() for _ in range(units)):
            canvas.box(mark, x, y - _SQUARE / 2, _SQUARE, _SQUARE, tooltip)
            x += _SQUARE + 1
        x += _GAP
