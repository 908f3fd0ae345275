"""Sheets to be written, and their look."""

import io
import re
import zipfile
from collections.abc import Iterable
from copy import copy
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from coevo_client.errors import invalid
from coevo_client.tables.cells.grid import (
    Row,
    Sheet,
    Value,
    letters,
    shown,
)
from coevo_client.tables.sheets.limits import MAX_CELLS, MAX_FILE_BYTES

# Number formats.
TEXT = "@"
MONEY = "#,##0.00"
PERCENT = "0.0%"
DECIMAL = "#,##0.###"
FACTOR = "0.0000"

_MAX_TEXT = 32_767
_MAX_ROWS = 1_048_576
_MAX_COLUMNS = 16_384
_WIDEST = 90
_HINTED_COLUMNS = 50
_NAVY = "FF1F3A5F"
_YELLOW = "FFFFF6D5"
_ORANGE = "FFFFC680"
# A cell with a formula, as openpyxl writes it: all before its empty value, and its coordinate.
_FORMULA_CELL = re.compile(r'(<c r="([A-Z]+\d+)"[^>]*><f>[^<]*</f>)<v(?: ?/>|></v>)')


class Head(NamedTuple):
    """A column to be written: its heading, its hint and its number format."""

    title: str
    help: str = ""
    format: str = "General"
    editable: bool = False  # set apart from figures that are only shown


@dataclass
class Draft:
    """A sheet to be written."""

    name: str
    about: str
    heads: list[Head]
    rows: list[list[Value | None]] = field(default_factory=list)
    frozen: int = 1  # columns that stay in view
    bold: set[int] = field(default_factory=set)  # positions in `rows`
    formats: dict[int, str] = field(default_factory=dict)  # for the numbers of single rows
    # By position in `rows` and column. A formula's value stands in `rows`.
    formulas: dict[tuple[int, int], str] = field(default_factory=dict)
    inputs: dict[tuple[int, int], str] = field(default_factory=dict)  # editable, with this format
    missing: set[tuple[int, int]] = field(default_factory=set)  # left empty, and marked

    @property
    def last_row(self) -> int:
        """The number that the sheet gives the last of `rows`."""
        return len(self.rows) + 1

    def add_formula(self, formula: str, value: float) -> None:
        """Adds it at the end of the last row. It must hold no text of the user's."""
        self.formulas[len(self.rows) - 1, len(self.rows[-1])] = formula
        self.rows[-1].append(value)

    def add_column(self, head: Head, values: Iterable[Value | None]) -> None:
        """Adds it at the right, with a value for each row."""
        self.heads.append(head)
        for row, value in zip(self.rows, values, strict=True):
            row.append(value)

    def as_sheet(self) -> Sheet:
        """What reading it back gives."""
        header: list[Value | None] = [head.title for head in self.heads]
        rows = [
            Row(number, {column: value for column, value in enumerate(row) if value is not None})
            for number, row in enumerate([header, *self.rows], 1)
        ]
        return Sheet("the workbook", self.name, [row for row in rows if row.cells])


def workbook(drafts: list[Draft]) -> bytes:
    """The .xlsx file. Raises InvalidInput if it would pass a limit of the reader."""
    from openpyxl import Workbook  # slow to import

    _check_size(drafts)
    book = Workbook()
    book.remove(book.worksheets[0])
    book.properties.creator = "coevo-cp"
    book.calculation.fullCalcOnLoad = False
    for draft in drafts:
        sheet = book.create_sheet(draft.name)
        _write_header(sheet, draft)
        _write_rows(sheet, draft)
    stream = io.BytesIO()
    book.save(stream)
    if stream.tell() > MAX_FILE_BYTES:
        raise invalid("LIMIT_EXCEEDED", "", "the workbook would be too large to read; use JSON")
    if any(draft.formulas for draft in drafts):
        return _with_formula_values(stream, drafts)
    return stream.getvalue()


def _with_formula_values(saved: io.BytesIO, drafts: list[Draft]) -> bytes:
    """openpyxl writes a formula without its value, so a preview would show an empty cell."""
    by_part = {f"xl/worksheets/sheet{number}.xml": each for number, each in enumerate(drafts, 1)}
    stream = io.BytesIO()
    with zipfile.ZipFile(saved) as source, zipfile.ZipFile(stream, "w") as target:
        for part in source.infolist():
            content = source.read(part)
            draft = by_part.get(part.filename)
            if draft and draft.formulas:
                content = _fill_values(content.decode(), draft).encode()
            target.writestr(part, content)
    return stream.getvalue()


def _fill_values(xml: str, draft: Draft) -> str:
    values = {
        f"{letters(column)}{position + 2}": draft.rows[position][column]
        for position, column in draft.formulas
    }
    return _FORMULA_CELL.sub(lambda cell: f"{cell[1]}<v>{values[cell[2]]!r}</v>", xml)


def _check_size(drafts: list[Draft]) -> None:
    cells = 0
    for draft in drafts:
        sheet = draft.as_sheet()
        cells += sum(len(row.cells) for row in sheet.rows)
        if cells > MAX_CELLS or len(draft.rows) >= _MAX_ROWS or len(draft.heads) > _MAX_COLUMNS:
            cause = f"would pass {MAX_CELLS:,} cells, or the size of a sheet; use JSON"
            raise invalid("LIMIT_EXCEEDED", sheet.place(), cause)
        for number, row in sheet.rows:
            for column, value in row.items():
                if isinstance(value, str) and len(value) > _MAX_TEXT:
                    cause = f"would pass the {_MAX_TEXT:,} characters of a cell; use JSON"
                    raise invalid("LIMIT_EXCEEDED", sheet.place(number, column), cause)


def _write_header(sheet: Any, draft: Draft) -> None:
    from openpyxl.styles import Font, PatternFill
    from openpyxl.worksheet.datavalidation import DataValidation

    for column, head in enumerate(draft.heads):
        cell = _put(sheet, 1, column, head.title)
        cell.font = Font(name="Calibri", size=11, bold=True, color="FFFFFFFF")
        cell.fill = PatternFill("solid", fgColor=_NAVY)
        cell.alignment = _alignment(head.format == TEXT, "center", wrap=True)
        dimension = sheet.column_dimensions[letters(column)]
        dimension.width = _width(draft, column)
        # In a column of text, a new 007 or 1-2 stays what was typed.
        dimension.number_format = head.format
        if head.help and column < _HINTED_COLUMNS:
            hint = DataValidation(prompt=head.help[:255], showInputMessage=True)
            hint.add(cell.coordinate)
            sheet.add_data_validation(hint)
    sheet.row_dimensions[1].height = 32
    sheet.freeze_panes = f"{letters(draft.frozen)}2"
    sheet.print_title_rows = "1:1"
    sheet.page_setup.orientation = "landscape"
    sheet.sheet_properties.pageSetUpPr.fitToPage = len(draft.heads) < 20
    sheet.page_setup.fitToHeight = 0


def _width(draft: Draft, column: int) -> float:
    head = draft.heads[column]
    values = [row[column] for row in draft.rows[:2000] if column < len(row)]
    lengths = [
        len(value) if isinstance(value, str) else _digits(value, head.format) for value in values
    ]
    title = max(*map(len, head.title.split()), min(len(head.title), 14), len(head.title) * 0.6, 6)
    room = 30 if len(draft.heads) == 1 else 0  # for the lists that will be typed
    return min(max(title, *lengths, room), _WIDEST) + 4


def _digits(value: Value | None, format_: str) -> int:
    if isinstance(value, float) and format_ != "General":
        return len(f"{value:,.2f}")
    return min(len(shown(value)) + 1, 13)


def _write_rows(sheet: Any, draft: Draft) -> None:
    styles: dict[tuple[Any, ...], Any] = {}  # assigning a style by its parts is slow
    for position, row in enumerate(draft.rows):
        for column, value in enumerate(row):
            head = draft.heads[min(column, len(draft.heads) - 1)]
            if input_format := draft.inputs.get((position, column)):
                head = head._replace(format=input_format, editable=True)
            fill = _YELLOW if head.editable else ""
            if (position, column) in draft.missing:
                value = None
                fill = _ORANGE
            if value is None and not fill:
                continue
            cell = _put(sheet, position + 2, column, "" if value is None else value)
            if formula := draft.formulas.get((position, column)):
                cell.value = f"={formula}"
            look = (
                _format(value, head.format, draft.formats.get(position, "General")),
                head.format == TEXT,
                fill,
                position in draft.bold,
                isinstance(value, str) and value.startswith(("=", "+", "-", "@")),
            )
            if look not in styles:
                _style(cell, *look)
                styles[look] = cell._style
            cell._style = copy(styles[look])
        # Not every program fits a row to its wrapped text.
        longest = max((len(value) for value in row if isinstance(value, str)), default=0)
        if longest > _WIDEST:
            sheet.row_dimensions[position + 2].height = 15 * min(longest // _WIDEST + 1, 8)


def _format(value: Value | None, of_column: str, of_row: str) -> str:
    if not isinstance(value, float | int):
        return of_column
    format_ = of_row if of_column == TEXT else of_column
    if format_ == DECIMAL:
        return "#,##0" if round(value, 3) % 1 == 0 else format_
    return "#,##0" if format_ == "General" and 1e3 <= value < 1e15 and value % 1 == 0 else format_


def _style(cell: Any, format_: str, left: bool, fill: str, bold: bool, quote: bool) -> None:
    from openpyxl.styles import Font, PatternFill

    cell.number_format = format_
    cell.alignment = _alignment(left, "top", wrap=left)
    cell.quotePrefix = quote  # it stays text when someone edits it
    if fill:
        cell.fill = PatternFill("solid", fgColor=fill)
    if bold:
        cell.font = Font(name="Calibri", size=11, bold=True)


def _alignment(left: bool, vertical: str, wrap: bool) -> Any:
    from openpyxl.styles import Alignment

    if left:
        return Alignment("left", vertical, wrap_text=wrap, indent=1)
    return Alignment("right", vertical, wrap_text=wrap)


def _put(sheet: Any, row: int, column: int, value: Value) -> Any:
    """openpyxl would make a formula of `=1+1`, and round a number to 16 digits."""
    cell = sheet.cell(row, column + 1)
    if isinstance(value, str):
        cell.value = value
        cell.data_type = "s"
    else:
        text = repr(value)
        cell.value = text if text == "-0.0" else text.removesuffix(".0")
        cell.data_type = "n"
    return cell
