"""A change to one cell of a file."""

from typing import NamedTuple

from coevo_client.tables.cells.grid import Sheet

Cell = tuple[int, int]  # the row from 1, and the column from 0


class Edit(NamedTuple):
    """A cell's new content. Text is never written as a formula."""

    value: str | float
    like: Cell | None = None  # Where the cell does not exist yet, it takes this one's look.
    source: Cell | None = None  # a cell of the file that shows the value, and may be copied


Edits = dict[Cell, Edit]


def file_cell(sheet: Sheet, row: int, column: int) -> Cell:
    """The file's cell for a cell in or beyond a table, whose tasks may run across the sheet."""
    if not sheet.origins:
        return row, column
    last_row, last_column = next(reversed(sheet.origins))
    file_row, file_column = sheet.origins[min(row, last_row), min(column, last_column)]
    return file_row + max(0, column - last_column), file_column + max(0, row - last_row)
