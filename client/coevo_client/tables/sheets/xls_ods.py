"""An Excel 97-2003 workbook (.xls) or an OpenDocument spreadsheet (.ods) as sheets."""

import datetime
import io
import re
import zipfile
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineSheet, CalamineWorkbook, PasswordError, SheetVisibleEnum

from coevo_client.errors import InvalidInput, invalid
from coevo_client.tables.cells.grid import (
    Clock,
    Row,
    Sheet,
    Value,
    check_cells,
    date_cell,
    error_cell,
    fill_down,
    trimmed,
)
from coevo_client.tables.sheets.archive import check_size

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_ERROR = re.compile(r"#(N/A|(DIV/0|VALUE|REF|NUM|NULL)!|NAME\?)|Err:\d+")


def read_xls_or_ods(data: bytes, name: str) -> list[Sheet]:
    try:
        if data.startswith(b"PK"):
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                check_size(archive, name)
                check_cells(_spanned_cells(archive), name)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        pages = [(book.get_sheet_by_name(each.name), each.visible) for each in book.sheets_metadata]
        ends = [page.end for page, _ in pages if page.end]
        check_cells(sum((row + 1) * (column + 1) for row, column in ends), name)
        return [
            Sheet(name, page.name, _rows(page), hidden=visible != SheetVisibleEnum.Visible)
            for page, visible in pages
        ]
    except (InvalidInput, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except PasswordError:
        raise invalid("BAD_WORKBOOK", name, "has a password; save it without one") from None
    except BaseException as error:  # A damaged file can make calamine panic, which is no Exception.
        cause = f"is damaged or has a password ({str(error)[:100]}); save it again as .xlsx"
        raise invalid("BAD_WORKBOOK", name, cause) from None


def _spanned_cells(archive: zipfile.ZipFile) -> int:
    """An .ods file may say that a cell repeats a billion times, and calamine would build them."""
    cells = row = column = height = width = 0
    row_is_used = False
    with archive.open("content.xml") as content:
        for _, element in ElementTree.iterparse(content):
            tag = element.tag.removeprefix(_TABLE)
            if tag in ("table-cell", "covered-table-cell"):
                column += max(1, int(element.get(f"{_TABLE}number-columns-repeated", 1)))
                if len(element) or any(key.startswith(_OFFICE) for key in element.attrib):
                    width, row_is_used = max(width, column), True
            elif tag == "table-row":
                row += max(1, int(element.get(f"{_TABLE}number-rows-repeated", 1)))
                height = row if row_is_used else height
                column, row_is_used = 0, False
                element.clear()
            elif tag == "table":
                cells += height * width
                row = height = width = 0
    return cells


def _rows(page: CalamineSheet) -> list[Row]:
    rows: dict[int, dict[int, Value]] = {}
    for number, record in enumerate(page.to_python(skip_empty_area=False), 1):
        values = ((column, _value(cell)) for column, cell in enumerate(record) if cell != "")
        if cells := {column: value for column, value in values if value is not None}:
            rows[number] = cells
    for (first, column), (last, _) in page.merged_cell_ranges or ():
        fill_down(rows, first + 1, last + 1, column)
    return [Row(*each) for each in rows.items()]


def _value(cell: Any) -> Value | None:
    match cell:
        case str():
            return error_cell(cell) if _ERROR.fullmatch(cell) else cell if trimmed(cell) else None
        case bool():
            return str(cell).upper()
        case int() | float():
            return float(cell)
        case datetime.timedelta():
            return Clock(cell.total_seconds(), doubtful=False)
        case datetime.time():
            # The cell's format is not known, so whole minutes may have been typed as m:ss.
            seconds = cell.hour * 3600 + cell.minute * 60 + cell.second + cell.microsecond / 1e6
            return Clock(seconds, doubtful=seconds % 60 == 0)
        case _:
            return date_cell(cell)
