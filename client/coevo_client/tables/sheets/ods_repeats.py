"""The limits on an .ods file, which may say that a cell or a row repeats a billion times."""

import zipfile
from xml.etree import ElementTree

from coevo_client.errors import invalid
from coevo_client.tables.sheets.limits import MAX_CELLS_IN_REPEATED_ROWS, CellCounter, check_cells

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_ROW = f"{_TABLE}table-row"
_SHEET = f"{_TABLE}table"


def check_repeats(archive: zipfile.ZipFile, name: str) -> None:
    """Counts what calamine would build, without building it."""
    counter = CellCounter(name)
    spanned_cells = repeated_cells = 0
    rows = height = width = 0  # of the current sheet
    with archive.open("content.xml") as content:
        for _, element in ElementTree.iterparse(content):
            if element.tag == _ROW:
                times = _repeats(element, "rows")
                rows += times
                if used_columns := _count_row(element, times, counter):
                    height = rows
                    width = max(width, used_columns)
                    repeated_cells += (times - 1) * used_columns
                element.clear()
            elif element.tag == _SHEET:
                spanned_cells += height * width
                rows = height = width = 0
    check_cells(spanned_cells, name)
    if repeated_cells > MAX_CELLS_IN_REPEATED_ROWS:
        limit = f"{MAX_CELLS_IN_REPEATED_ROWS:,} cells"
        cause = f"has more than the limit of {limit} in rows that repeat the row above"
        raise invalid("LIMIT_EXCEEDED", name, cause)


def _count_row(row: ElementTree.Element, times: int, counter: CellCounter) -> int:
    """Returns the number of its last column that holds anything."""
    columns = used_columns = 0
    for cell in row:
        repeats = _repeats(cell, "columns")
        columns += repeats
        if len(cell) or any(key.startswith(_OFFICE) for key in cell.attrib):
            used_columns = columns
            counter.add("".join(cell.itertext()), times * repeats)
    return used_columns


def _repeats(element: ElementTree.Element, what: str) -> int:
    return max(1, int(element.get(f"{_TABLE}number-{what}-repeated", 1)))
