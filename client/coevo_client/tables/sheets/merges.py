"""Merged cells, whose value a workbook stores only in the first."""

from coevo_client.tables.cells.grid import Value
from coevo_client.tables.sheets.limits import CellCounter


def fill_down(
    rows: dict[int, dict[int, Value]], first: int, last: int, column: int, counter: CellCounter
) -> dict[tuple[int, int], int]:
    """A cell merged over several rows belongs to each of them that holds anything.

    Returns the entries for `Sheet.merged`.
    """
    value = rows.get(first, {}).get(column)
    if value is None:
        return {}
    below = range(first + 1, min(last, first + len(rows)) + 1)
    counter.add(value, times=len(below))
    filled = [number for number in below if number in rows and column not in rows[number]]
    for number in filled:
        rows[number][column] = value
    return {(number, column): first for number in filled}
