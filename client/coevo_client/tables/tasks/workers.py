"""Which columns of a skill matrix are workers."""

import dataclasses

from coevo_client.tables.cells.headings import Heading
from coevo_client.tables.cells.table import Table
from coevo_client.tables.cells.vocabulary import is_word
from coevo_client.tables.tasks import roles
from coevo_client.tables.tasks.columns import TaskColumns
from coevo_client.tables.tasks.numeric_columns import (
    NEITHER_TIME_NOR_MODEL,
)
from coevo_client.tables.tasks.roles import time_kind


def find_workers(table: Table, columns: TaskColumns) -> None:
    """A worker may be called Max or Sam, so only headings that are sure to be none are left out."""
    if "worker" not in columns.by_role:
        columns.by_role["worker"] = [
            each
            for each in columns.free(table)
            if table.has_numbers(each) and not _is_no_worker(each)
        ]
    # Sam and Ann S. are names: a worker's unit must stand in brackets.
    columns.by_role["worker"] = [
        dataclasses.replace(each, name="", key="", unit=each.unit if "(" in each.text else "")
        for each in columns.all("worker")
    ]
    if columns.all("time", "model"):
        table.fault(table.header, None, "CONFLICT", "with --skills, each worker has the times")
    elif not columns.all("worker"):
        table.fault(table.header, None, "MISSING_COLUMN", "has no column of a worker's times")


def _is_no_worker(column: Heading) -> bool:
    if column.text.istitle() and column.text.isalpha() and len(column.text) == 3:
        return roles.label_kind(column) is not None or column.key in ("avg", "qty", "sum")
    known = roles.label_kind(column) is not None or time_kind(column) is not None
    return known or is_word(column.key, "lesser", *NEITHER_TIME_NOR_MODEL)
