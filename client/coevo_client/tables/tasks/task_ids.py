"""The tasks' ids, and what it means when they repeat."""

import re
import unicodedata
from collections import Counter

from coevo_client.tables.cells.grid import shown
from coevo_client.tables.cells.headings import Heading
from coevo_client.tables.cells.ids import normalize_id, read_text
from coevo_client.tables.cells.picking import fill_groups
from coevo_client.tables.cells.table import Table
from coevo_client.tables.options import ReadOptions, as_flag
from coevo_client.tables.tasks.columns import TaskColumns
from coevo_client.tables.tasks.roles import is_product
from coevo_client.wording import listing


def read_ids(table: Table, columns: TaskColumns) -> list[str]:
    """Each row's id as it is written, or its number where no column has ids."""
    if not (column := columns.one("task")):
        table.diagnostics.note("No column names the tasks, so they are numbered from 1.")
        return [str(number) for number in range(1, len(table.rows) + 1)]
    ids = [table.require(row, column, read_text) or "" for row in table.rows]
    if all(re.fullmatch(r"\d+[.,]0+|[\d.]+E\+\d\d", id_) for id_ in ids):  # exported as floats
        return [normalize_id(id_) for id_ in ids]
    return [unicodedata.normalize("NFC", id_) for id_ in ids]


def product_column(table: Table, among: list[Heading], task: Heading | None) -> Heading | None:
    """A column whose values split the rows into lists that share many of their tasks."""
    ids = [shown(row.cells.get(task.column)) for row in table.rows] if task else []
    repeats = len(ids) - len(set(ids))
    for column in sorted(among, key=lambda each: not is_product(each)) if repeats else ():
        if is_product(column):
            fill_groups(table, column)
        values = [shown(row.cells.get(column.column)) for row in table.rows]
        splits = len(set(zip(values, ids, strict=True))) == len(ids) >= 2 * len(set(values))
        if splits and (is_product(column) or 3 * repeats >= len(ids)):
            return column
    return None


def check_one_product(table: Table, columns: TaskColumns, is_export: bool) -> None:
    """Several routings read as one would give a line for their sum."""
    free = columns.free(table)
    named = [each for each in free if is_product(each)]
    labels = (product_column(table, free, each) for each in columns.all("task", "name"))
    splitting = next(filter(None, labels), None)
    for column in [splitting] if splitting else named:
        values = list(dict.fromkeys(map(shown, table.values(column))))
        if len(values) < 2 or (
            not splitting and not is_export and 2 * len(values) > len(table.rows)
        ):
            continue
        cause = (
            f"{column.text!r} holds {listing(map(repr, values), 5)}, which may be different "
            f"products; pick one, as with {as_flag('--only', column.text, values[0])}"
        )
        if column in named and (splitting or is_export):
            ignore = as_flag("--column", "ignore", column.text)
            table.fault(table.header, column, "AMBIGUOUS", f"{cause}, or read all with {ignore}")
        else:
            table.diagnostics.warn(f"{cause}.")


def make_unique(
    table: Table, columns: TaskColumns, ids: list[str], mentioned: set[str], options: ReadOptions
) -> list[str]:
    """Where no link refers to a name, its second row can be `Inspect (2)`."""
    taken = set(ids)
    seen = Counter[str]()
    is_chain = options.in_order or bool(columns.all("order"))
    unique = []
    for row, id_ in zip(table.rows, ids, strict=True):
        seen[id_] += 1
        if seen[id_] == 1 or not id_:
            unique.append(id_)
            continue
        if seen[id_] == 2 and (not is_chain or normalize_id(id_) in mentioned):
            first = table.rows[ids.index(id_)].number
            advice = "" if is_chain else "--in-order if names may repeat, "
            cause = (
                f"{id_!r} is also the task of row {first}; give {advice}--only HEADING=VALUE for "
                "one product's rows, or --column task=HEADING for a column of unique ids"
            )
            table.fault(row, columns.one("task"), "DUPLICATE_ID", cause)
        while (numbered := f"{id_} ({seen[id_]})") in taken:
            seen[id_] += 1
        taken.add(numbered)
        unique.append(numbered)
    return unique
