"""Joining the rows of a task table, and leaving some out with a note."""

from coevo_client.tables.cells.diagnostics import CellError
from coevo_client.tables.cells.grid import Row, shown
from coevo_client.tables.cells.quantities import Numbers
from coevo_client.tables.cells.table import Table
from coevo_client.tables.tasks.columns import TaskColumns
from coevo_client.wording import listing


def join_continued(table: Table, columns: TaskColumns) -> None:
    """ERP systems give each further predecessor a row of its own. A row with no task is dropped."""
    own = {each.column for each in columns.all("task", "name") + columns.times()}
    kept: list[Row] = []
    empty = {}
    for row in table.rows:
        links = [each.column for each in columns.links() if each.column in row.cells]
        if not own.isdisjoint(row.cells) or (links and not kept):
            kept.append(row)
        elif not links:
            empty[row.number] = "rows with no task or time"
            kept.append(row)
        else:
            last = next(
                each for each in reversed(kept) if each.number not in empty or each is kept[0]
            )
            for column in links:
                texts = (shown(last.cells.get(column)), shown(row.cells[column]))
                last.cells[column] = "; ".join(filter(None, texts))
    table.rows = kept
    leave_out(table, columns, empty)


def leave_out(table: Table, columns: TaskColumns, reasons: dict[int, str]) -> None:
    """`reasons` is by the rows' numbers."""
    named: dict[str, list[str]] = {}
    for row in table.rows if reasons else ():
        if reason := reasons.get(row.number):
            label = label_of(row, columns)[:30]
            named.setdefault(reason, []).append(f"row {row.number} ({label!r})")
            table.below.append(row)
    for reason, rows in named.items():
        table.diagnostics.note(f"{table.sheet.place()}: left out as {reason}: {listing(rows, 12)}.")
    table.rows = [row for row in table.rows if row.number not in reasons]


def unscaled_times(table: Table, columns: TaskColumns) -> list[float | None]:
    """Each row's first time, without the column's unit."""
    column = columns.times()[0]
    numbers = Numbers(table.sheet.delimiter, lambda: table.values(column))
    times: list[float | None] = []
    for row in table.rows:
        try:
            times.append(numbers.seconds(row.cells[column.column]))
        except (KeyError, CellError):
            times.append(None)
    return times


def label_of(row: Row, columns: TaskColumns) -> str:
    """What a note calls the row: its name, its id or its first cell."""
    texts = [shown(row.cells.get(each.column)) for each in columns.all("name", "task")]
    return next(filter(None, texts), shown(row.cells[min(row.cells)]))
