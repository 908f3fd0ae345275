"""An Excel 97-2003 workbook (.xls) or an OpenDocument spreadsheet (.ods) as sheets."""

import datetime
import io
import re
import zipfile
from collections.abc import Iterator
from typing import Any

from python_calamine import CalamineSheet, CalamineWorkbook, PasswordError, SheetVisibleEnum

from coevo_client.errors import InvalidInput, invalid
from coevo_client.tables.cells.grid import (
    Clock,
    Row,
    Sheet,
    Value,
    date_cell,
    error_cell,
    trimmed,
)
from coevo_client.tables.sheets.isolation import read_isolated
from coevo_client.tables.sheets.limits import LONGEST_NAME, CellCounter, check_archive, check_cells
from coevo_client.tables.sheets.merges import fill_down
from coevo_client.tables.sheets.ods_repeats import check_repeats

_ERROR = re.compile(r"#(N/A|(DIV/0|VALUE|REF|NUM|NULL)!|NAME\?)|Err:\d+")


def read_xls_or_ods(data: bytes, name: str) -> list[Sheet]:
    """calamine builds every cell up to a sheet's last, so it never runs in this process."""
    return read_isolated(_parse, data, name)


def _parse(data: bytes, name: str) -> list[Sheet]:
    try:
        if data.startswith(b"PK"):
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                check_archive(archive, name)
                check_repeats(archive, name)
        return list(_sheets(CalamineWorkbook.from_filelike(io.BytesIO(data)), name))
    except (InvalidInput, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except PasswordError:
        raise invalid("BAD_WORKBOOK", name, "has a password; save it without one") from None
    except BaseException as error:  # A damaged file can make calamine panic, which is no Exception.
        cause = f"is damaged or has a password ({str(error)[:100]}); save it again as .xlsx"
        raise invalid("BAD_WORKBOOK", name, cause) from None


def _sheets(book: CalamineWorkbook, name: str) -> Iterator[Sheet]:
    counter = CellCounter(name)
    spanned_cells = 0
    for metadata in book.sheets_metadata:
        page = book.get_sheet_by_name(metadata.name)
        if page.end:
            last_row, last_column = page.end
            spanned_cells += (last_row + 1) * (last_column + 1)
            check_cells(spanned_cells, name)
        hidden = metadata.visible != SheetVisibleEnum.Visible
        sheet = Sheet(name, page.name[:LONGEST_NAME], [], hidden=hidden)
        _read_rows(page, sheet, counter)
        yield sheet


def _read_rows(page: CalamineSheet, sheet: Sheet, counter: CellCounter) -> None:
    rows: dict[int, dict[int, Value]] = {}
    for number, record in enumerate(page.to_python(skip_empty_area=False), 1):
        for column, cell in enumerate(record):
            if cell != "" and (value := _value(cell)) is not None:
                counter.add(value)
                rows.setdefault(number, {})[column] = value
    for (first, column), (last, _) in page.merged_cell_ranges or ():
        sheet.merged |= fill_down(rows, first + 1, last + 1, column, counter)
    sheet.rows = [Row(*each) for each in rows.items()]


def _value(cell: Any) -> Value | None:
    match cell:
        case str():
            return error_cell(cell) if _ERROR.fullmatch(cell) else cell if trimmed(cell) else None
        case bool():
            return str(cell).upper()
        case int() | float():
            return float(cell)
        case datetime.timedelta():
            return Clock(cell.total_seconds(), ambiguous=False)
        case datetime.time():
            # The cell's format is not known, so whole minutes may have been typed as m:ss.
            seconds = cell.hour * 3600 + cell.minute * 60 + cell.second + cell.microsecond / 1e6
            return Clock(seconds, ambiguous=seconds % 60 == 0)
        case _:
            return date_cell(cell)
