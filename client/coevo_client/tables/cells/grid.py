"""A sheet as rows of values, whichever kind of file it came from."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple


class Formatted(NamedTuple):
    """A number whose format says more: 7 shown as `007`, 0.1 as `10%`, 2 as `2 min`."""

    number: float
    shown: str
    unit: str = ""


class Clock(NamedTuple):
    """A time cell. Excel takes a typed 1:30 for hours and minutes, which makes it `ambiguous`."""

    seconds: float
    ambiguous: bool


class Unreadable(NamedTuple):
    """A cell that is a fault only if something reads it."""

    shown: str
    cause: str


Value = str | float | Formatted | Clock | Unreadable


class Row(NamedTuple):
    """A row that holds anything, with its number in the file, from 1."""

    number: int
    cells: dict[int, Value]  # by column, from 0; blank cells are left out


@dataclass
class Sheet:
    """A sheet of a workbook, or a text file."""

    file: str
    name: str  # empty for a text file
    rows: list[Row]  # empty rows are left out
    delimiter: str = ""
    hidden: bool = False
    notes: list[str] = field(default_factory=list)
    encoding_guessed: bool = False
    lines: dict[int, int] = field(default_factory=dict)  # where a row's line has another number
    widths: dict[int, int] = field(default_factory=dict)  # a line's cells, blank ones included
    # In a sheet that was rearranged: the row and column of the file from which a cell came.
    origins: dict[tuple[int, int], tuple[int, int]] = field(default_factory=dict)
    # For each cell that repeats a merged one above it, that one's row.
    merged: dict[tuple[int, int], int] = field(default_factory=dict)

    def place(self, row: int | None = None, column: int | None = None, remark: str = "") -> str:
        """The sheet, a row or a cell, as a message names it."""
        if remark:
            return f"{self.place(row, column)} ({remark})"
        whole = f"{self.file}, sheet {self.name}" if self.name else self.file
        if not row:  # A table without a header has one in row 0.
            return whole
        if column is not None:
            row, column = self.origins.get((row, column), (row, column))
        if not self.name:
            line = f"{whole}, line {self.lines.get(row, row)}"
            return line if column is None else f"{line} (cell {letters(column)}{row})"
        return f"{whole}, row {row}" if column is None else f"{whole}, cell {letters(column)}{row}"


def letters(column: int) -> str:
    """A column's name in a spreadsheet: 0 is A, and 26 is AA."""
    before, last = divmod(column, 26)
    return (letters(before - 1) if before else "") + chr(ord("A") + last)


_INVISIBLE = re.compile("[\u200b\u200e\u200f\u2060\ufeff\u00ad]")


def trimmed(text: str) -> str:
    """Without the spaces around it, and without invisible characters."""
    return text.strip() if text.isascii() else _INVISIBLE.sub("", text).strip()


def shown(value: Value | None) -> str:
    """About what a spreadsheet shows for the value."""
    if isinstance(value, str):  # by far the commonest, and quicker than a match
        return trimmed(value)
    match value:
        case None:
            return ""
        case Formatted() | Unreadable():
            return value.shown
        case Clock():
            minutes, seconds = divmod(round(value.seconds), 60)
            text = f"{minutes // 60}:{minutes % 60:02}"
            return text if value.ambiguous else f"{text}:{seconds:02}"
        case _:
            return f"{value:.15g}"


def error_cell(text: str) -> Unreadable:
    """A cell that shows an error such as `#N/A`."""
    return Unreadable(text, f"holds the spreadsheet error {text}; mend its formula")


def date_cell(date: object) -> Unreadable:
    """A cell that holds a date, which no field takes."""
    cause = (
        "holds a date; if the spreadsheet made it from what you typed, "
        "format the cell as text and type it again"
    )
    return Unreadable(str(date).removesuffix(" 00:00:00"), cause)
