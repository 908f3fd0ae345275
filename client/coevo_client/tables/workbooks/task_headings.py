"""The columns of the sheet Tasks under a task table's headings, as a paste brings them."""

import dataclasses
from collections.abc import Sequence

from coevo_client.fields import Field
from coevo_client.tables.cells.grid import shown
from coevo_client.tables.cells.headings import Heading
from coevo_client.tables.cells.ids import NOTHING
from coevo_client.tables.cells.table import Table
from coevo_client.tables.options import ReadOptions
from coevo_client.tables.tasks import roles
from coevo_client.tables.tasks.attributes import ATTRIBUTES
from coevo_client.tables.tasks.columns import TaskColumns, find_labels, find_links
from coevo_client.tables.tasks.header import header_score
from coevo_client.tables.tasks.kinds import Kind, pieces_in, time_kind, unit_of
from coevo_client.wording import listing

# By a task's field, the role of its column in a task table.
_ROLES = {
    "id": "task",
    "name": "name",
    "seconds": "time",
    "after": "predecessors",
    "resources": "resource",
    "stddev_seconds": "stddev",
    "value_added": "category",
}


def score(headings: list[Heading]) -> int:
    """Above 0 for the header of a task table."""
    return header_score(ReadOptions(), headings)


def completed(
    table: Table, fields: Sequence[Field], found: dict[Field, Heading]
) -> dict[Field, Heading]:
    """`found` has the columns under our own headings. A task table's are added for the rest."""
    columns = TaskColumns({_ROLES.get(field.path, field.path): [x] for field, x in found.items()})
    if "name" not in columns.by_role:
        # Beside a column `No`, `Task` holds the names.
        columns.by_role.pop("task", None)
    find_links(table, columns)
    find_labels(table, columns, set(), guess=False)
    free = columns.free(table)
    columns.by_role.setdefault("time", _times(table, free))
    columns.by_role.setdefault("stddev", list(filter(roles.is_deviation, free)))
    for role in "resource", "category":
        texts = ((each, set(map(shown, table.values(each))) - NOTHING) for each in free)
        fitting = [each for each, own in texts if own and ATTRIBUTES[role].fits(each, own)]
        columns.by_role.setdefault(role, fitting)
    _refuse_what_has_no_field(table, columns)
    by_field = {field: columns.one(_ROLES.get(field.path, field.path)) for field in fields}
    return {field: column for field, column in by_field.items() if column}


def _times(table: Table, free: list[Heading]) -> list[Heading]:
    """The columns of the most finished kind of time, with the unit that a heading implies."""
    kinds = {each: kind for each in free if (kind := time_kind(each)) and table.values(each)}
    best = min(kinds.values(), default=Kind.OTHER)
    times = [each for each, kind in kinds.items() if kind is best and pieces_in(each) == 1]
    return [dataclasses.replace(each, unit=each.unit or unit_of(each)) for each in times]


def _refuse_what_has_no_field(table: Table, columns: TaskColumns) -> None:
    """The sheet has one column for a field. To skip a second would lose links, tools or work."""
    advice = "`coevo-client new` reads such a table"
    for role in "time", "predecessors", "resource":
        if len(own := columns.all(role)) > 1:
            names = listing(repr(each.text) for each in own)
            cause = f"{names} are columns of one kind; keep one. Or {advice}"
            table.fault(table.header, own[1], "AMBIGUOUS", cause)
    variances = filter(roles.is_variance, columns.all("stddev"))
    successors = [] if columns.all("predecessors") else columns.all("successors")
    for column in *variances, *successors:
        cause = f"{column.text!r} is not read on this sheet, but {advice}"
        table.fault(table.header, column, "UNKNOWN_COLUMN", cause)
