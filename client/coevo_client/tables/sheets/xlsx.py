"""An .xlsx file as sheets."""

import contextlib
import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.reader.excel import ExcelReader
from openpyxl.utils.escape import unescape

# The public readers show a formula or its result, never both, and hide merges when streaming.
from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

from coevo_client.errors import InvalidInput, invalid
from coevo_client.tables.cells.grid import (
    Clock,
    Formatted,
    Row,
    Sheet,
    Unreadable,
    Value,
    date_cell,
    error_cell,
    trimmed,
)
from coevo_client.tables.cells.headings import unit_named
from coevo_client.tables.sheets.isolation import read_isolated
from coevo_client.tables.sheets.limits import (
    LONGEST_NAME,
    CellCounter,
    check_archive,
    unpacked_bytes,
)
from coevo_client.tables.sheets.merges import fill_down

# Up to this size unpacked, starting a process takes longer than reading.
_SMALL_BYTES = 2 * 2**20
_UNCALCULATED = Unreadable(
    "=",
    "holds a formula without a saved result; open the workbook in a spreadsheet program, "
    "let it calculate and save it",
)


def read_xlsx(data: bytes, name: str) -> list[Sheet]:
    """openpyxl's memory grows with the XML, so a large workbook is read in a child process."""
    with _refusing_damage(name), zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_archive(archive, name)
        is_small = unpacked_bytes(archive) <= _SMALL_BYTES
    return _parse(data, name) if is_small else read_isolated(_parse, data, name)


def _parse(data: bytes, name: str) -> list[Sheet]:
    with _refusing_damage(name), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about features that a save would lose
        reader = _BookReader(io.BytesIO(data), read_only=True, keep_links=False)
        reader.read()
        # Programs that cannot calculate save 0 as each result, and ask for a calculation.
        stale = "xl/workbook.xml" in reader.valid_files and (
            b'fullCalcOnLoad="1"' in reader.archive.read("xl/workbook.xml")
        )
        counter = CellCounter(name)
        return [_sheet(page, name, stale, counter) for page in reader.wb.worksheets]


@contextlib.contextmanager
def _refusing_damage(name: str) -> Iterator[None]:
    try:
        yield
    except (InvalidInput, MemoryError):
        raise
    except Exception as error:  # openpyxl has no exception of its own for a damaged part
        raise invalid(
            "BAD_WORKBOOK",
            name,
            f"is damaged or is not an .xlsx workbook ({str(error)[:100]}); "
            "save it again as an Excel Workbook (.xlsx)",
        ) from None


class _BookReader(ExcelReader):
    """Parses no part twice, so that the unpacked size bounds the work."""

    def read_worksheets(self) -> None:
        parts = [relation.target for _, relation in self.parser.find_sheets()]
        if len(set(parts)) < len(parts):
            raise zipfile.BadZipFile("two sheets are stored in one part")
        super().read_worksheets()

    def read_chartsheet(self, sheet: Any, rel: Any) -> None:
        """A chart has no cells."""


class _SheetParser(WorkSheetParser):
    def parse_cell(self, element: Any) -> Any:
        return {**super().parse_cell(element), "formula": element.find(FORMULA_TAG) is not None}


def _sheet(page: Any, file: str, stale: bool, counter: CellCounter) -> Sheet:
    book = page.parent
    formats: dict[int, str] = {}
    rows: dict[int, dict[int, Value]] = {}
    hidden_rows = []
    with page._get_source() as source:
        parser: Any = _SheetParser(
            source,
            page._shared_strings,
            data_only=True,
            epoch=book.epoch,
            date_formats=book._date_formats,
        )
        for number, cells in parser.parse():
            for cell in cells:
                style = cell["style_id"] or 0
                if style not in formats:
                    formats[style] = _number_format(page, style)
                if (value := _value(cell, formats[style], book.epoch, stale)) is not None:
                    counter.add(value)
                    rows.setdefault(number, {})[cell["column"] - 1] = value
            # Not left with the parser, as a sheet may have a million empty rows with a format.
            attributes = parser.row_dimensions.pop(str(number), {})
            if attributes.get("hidden") in ("1", "true") and number in rows:
                hidden_rows.append(number)
    merges = parser.merged_cells.mergeCell if parser.merged_cells else ()
    merged: dict[tuple[int, int], int] = {}
    for merge in merges:
        merged |= fill_down(rows, merge.min_row, merge.max_row, merge.min_col - 1, counter)
    sheet = Sheet(file, page.title[:LONGEST_NAME], [Row(*each) for each in sorted(rows.items())])
    sheet.merged = merged
    sheet.hidden = page.sheet_state != "visible"
    if hidden_rows:
        sheet.notes.append(f"{sheet.place(hidden_rows[0])}: hidden rows are read like the others.")
    return sheet


def _number_format(page: Any, style: int) -> str:
    return (ReadOnlyCell(page, 1, 1, None, "n", style).number_format or "")[:LONGEST_NAME]


def _value(cell: dict[str, Any], format_: str, epoch: Any, stale: bool) -> Value | None:
    value = cell["value"]
    if cell["formula"] and cell["data_type"] != "str" and (value is None or (stale and value == 0)):
        return _UNCALCULATED
    if value is None:
        return None
    if cell["data_type"] == "e":
        return error_cell(value)
    if isinstance(value, str):
        return unescape(value) if trimmed(value) else None
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return float(value) if format_ == "General" else _formatted(float(value), format_)
    return _moment(value, format_.lower(), epoch)


def _formatted(number: float, format_: str) -> Value:
    literals = "".join(a or b for a, b in re.findall(r'"([^"]*)"|\\(.)', format_.split(";")[0]))
    if "%" in format_ and "%" not in literals:
        return Formatted(number, f"{number * 100:.15g}%", "%")
    if unit := unit_named(literals):
        return Formatted(number, f"{number:.15g} {unit}", unit)
    if re.fullmatch("00+", format_) and number.is_integer():
        return Formatted(number, f"{number:0{len(format_)}.0f}")
    if re.fullmatch(r"0\.0+", format_) and not number.is_integer():
        text = f"{number:.{len(format_) - 2}f}"
        return Formatted(number, text) if float(text) == number else number
    return number


def _moment(value: Any, format_: str, epoch: datetime.datetime) -> Value:
    codes = re.sub(r'"[^"]*"|\[[^]hms][^]]*\]|am/pm', "", format_)
    if isinstance(value, datetime.time):
        seconds = value.hour * 3600 + value.minute * 60 + value.second + value.microsecond / 1e6
    elif isinstance(value, datetime.timedelta):
        seconds = value.total_seconds()
    elif isinstance(value, datetime.datetime) and not re.search("[yd]", codes):
        # Excel counts a 29 February 1900, which the dates before it have been moved for.
        if epoch.year == 1899 and value < datetime.datetime(1900, 3, 1):
            value -= datetime.timedelta(days=1)
        seconds = (value - epoch).total_seconds()
    else:
        return date_cell(value)
    return Clock(seconds, "s" not in codes and "[" not in codes and seconds % 60 == 0)
