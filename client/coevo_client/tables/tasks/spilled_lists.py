"""Lists of predecessors that lack their quotation marks, and so run into further cells."""

from coevo_client.tables.cells.grid import shown
from coevo_client.tables.cells.ids import Ids
from coevo_client.tables.cells.picking import unnamed_column
from coevo_client.tables.cells.table import Table
from coevo_client.tables.tasks.columns import TaskColumns


def refuse_shifted_rows(table: Table, columns: TaskColumns, ids: Ids) -> None:
    """An unquoted `1,2` pushes its second id into the next column, where it would go unseen."""
    widths = table.sheet.widths
    usual = min((widths.get(row.number, 0) for row in table.rows), default=0)
    usual = max(usual, widths.get(table.header.number, 0))
    for column in columns.all("predecessors")[-1:]:
        beside = column.column + 1
        for row in table.rows if beside in table.header.cells else ():
            spilled = shown(row.cells.get(beside)) in ids.known and column.column in row.cells
            if spilled and widths.get(row.number, 0) > usual and max(row.cells) < usual:
                cause = "seems to run on into the next column; put quotation marks around the list"
                table.fault(row, column, "EXTRA_CELL", cause)


def read_spilled_links(table: Table, columns: TaskColumns, ids: Ids) -> None:
    """A list may run on into the cells to its right, where they have no heading."""
    if not columns.all("predecessors"):
        return
    first = columns.all("predecessors")[-1].column
    column = first + 1
    taken = {each.column for each in columns.all(*columns.by_role)} | table.header.cells.keys()
    while column not in taken:
        spill = unnamed_column(column)
        values = table.values(spill)
        if not values or not all(shown(value) in ids.known for value in values):
            return
        if table.sheet.delimiter == "," and _may_be_split_decimal(table, first, column):
            return
        columns.by_role["predecessors"].append(spill)
        table.diagnostics.note(
            "Cells to the right of the predecessors were read as predecessors too."
        )
        column += 1


def _may_be_split_decimal(table: Table, first: int, column: int) -> bool:
    """In `3,4,5,1`, task 3 takes 4.5 s after task 1, or 4 s after tasks 5 and 1."""
    points = any("." in shown(row.cells.get(c)) for row in table.rows for c in table.numeric)
    long_rows = [row for row in table.rows if column in row.cells]
    return not points and any(shown(row.cells.get(first)).isdigit() for row in long_rows)
