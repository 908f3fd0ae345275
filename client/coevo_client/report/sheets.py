"""Fits a station sheet on a printed page in the largest type that will do, or else on several."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from coevo_client.report import text
from coevo_client.report.labels import name_has_id
from coevo_client.report.plots import gantt
from coevo_client.viewmodel.sheets import Sheet, SheetStep

# In pixels, as style.css has them under `.sheet`. A Letter page, the shorter, prints 1,300.
_TYPE_SIZES = (32, 24, 20, 16, 13)
_PAGE_HEIGHT = 1270
_HEAD_AND_FOOT = 310
_PAGE_WIDTH = 920
_STEP_WIDTH = 456
_TOOLS_WIDTH = 214
_NOTE_SIZE = 18
_NOTE_HEADING = 45
_CELL_PADDING = 0.4  # Of the type size, above and below together.
_LINE_HEIGHT = 1.25
_SMALL_TYPE = 0.65  # Of the type size, for an id and for remarks.
_SMALLEST_TYPE = 12


class SheetPage(NamedTuple):
    """The first page of a sheet has its tools, what is new and any Gantt chart."""

    sheet: Sheet
    steps: Sequence[SheetStep]
    type_size: int
    number: int = 1
    total: int = 1


def pages_of(sheet: Sheet) -> list[SheetPage]:
    """One page, unless the steps do not fit it in the smallest type."""
    for size in _TYPE_SIZES:
        parts = _split(sheet, size)
        if len(parts) == 1:
            break
    return [SheetPage(sheet, part, size, n, len(parts)) for n, part in enumerate(parts, 1)]


def _split(sheet: Sheet, size: int) -> list[list[SheetStep]]:
    parts: list[list[SheetStep]] = [[]]
    room = _PAGE_HEIGHT - _HEAD_AND_FOOT - _notes_height(sheet)
    if sheet.position:
        room -= gantt.height(sheet.station)
    for step in sheet.steps:
        height = _step_height(step, size)
        if height > room and parts[-1]:
            parts.append([])
            room = _PAGE_HEIGHT - _HEAD_AND_FOOT
        parts[-1].append(step)
        room -= height
    return parts


def _step_height(step: SheetStep, size: int) -> float:
    small = max(_SMALL_TYPE * size, _SMALLEST_TYPE)
    extras = step.change if name_has_id(step.task) else f"task {step.task.id} {step.change}"
    words = _widths(step.task.name, size)
    if extras:
        # With the padding and the bold type of a mark.
        words.append(text.width(f"{extras} MM", small))
    lines = _lines(words, _STEP_WIDTH) + _lines(
        _widths("; ".join(step.remarks), small), _STEP_WIDTH
    )
    tool_lines = _lines(_widths(", ".join(step.tools), size), _TOOLS_WIDTH)
    return size * (_LINE_HEIGHT * max(lines, tool_lines) + _CELL_PADDING) + 1


def _notes_height(sheet: Sheet) -> float:
    paragraphs = [", ".join(sheet.tools), ", ".join(sheet.station.operators), *sheet.news]
    lines = sum(_lines(_widths(each, _NOTE_SIZE), _PAGE_WIDTH) for each in paragraphs)
    headings = [each for each in (sheet.tools, sheet.news) if each]
    return lines * _NOTE_SIZE * _LINE_HEIGHT + len(headings) * _NOTE_HEADING


def _widths(words: str, size: float) -> list[float]:
    return [text.width(f"{word} ", size) for word in words.split()]


def _lines(widths: Sequence[float], room: float) -> int:
    """How many lines words of these widths take. One that is wider than a line is broken."""
    lines = 0
    left = 0.0
    for width in widths:
        if width > left:
            added = math.ceil(width / room)
            lines += added
            left = added * room
        left -= width
    return lines
