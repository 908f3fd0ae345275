"""A grid: the entries of a list, one a row, or the settings of one message as a single row."""

from collections.abc import Iterable, Sequence
from typing import Any

from google.protobuf import message_factory

from coevo import v1 as pb
from coevo_client.fields import Field
from coevo_client.messages import copy_of, kind_of, problem_of
from coevo_client.tables.cells.diagnostics import entry_path
from coevo_client.tables.workbooks import conversion
from coevo_client.tables.workbooks.layout import KEY, VALUE, SheetLayout
from coevo_client.tables.workbooks.list_sheets import container_of, field_of
from coevo_client.workbench.grids.columns import OWNER, Column, FieldColumn, OwnerColumn, Row


class Grid:
    """It reads and changes the request that it was made with."""

    name: str
    about = ""
    # Of what it holds, as a fault names it.
    path: str
    columns: list[Column]

    def rows(self) -> list[Row]:
        raise NotImplementedError

    def store(self, rows: Sequence[Row]) -> list[Row]:
        """Writes the rows, and returns them in their new order."""
        return list(rows)


class SettingsGrid(Grid):
    """`fields` have their paths from the request, which is the one row."""

    def __init__(self, request: pb.SolveRequest, name: str, path: str, fields: list[Field]) -> None:
        self.name = name
        self.path = path
        self._request = request
        columns = (FieldColumn(x, conversion.describe(request.DESCRIPTOR, x.path)) for x in fields)
        self.columns = _needed(columns, self.rows(), request)

    def rows(self) -> list[Row]:
        return [Row(self._request)]


class ListGrid(Grid):
    """Its rows are copies until they are stored."""

    def __init__(self, request: pb.SolveRequest, layout: SheetLayout) -> None:
        self.layout = layout
        self.name = layout.sheet
        self.about = layout.about
        self._problem = problem_of(request)
        self._container = container_of(self._problem, layout)
        self._is_map = conversion.is_map(self._container)
        self.path = f"{kind_of(request)}.{(layout.owner or layout).field}"
        self.fields = [FieldColumn(x, field_of(self._container, x)) for x in layout.columns]
        self.columns = _needed(self.fields, [Row(x.item, x.key) for x in self._entries()], request)
        if owner := layout.owner:
            numbered = enumerate(self._holders(), 1)
            labels = [str(number) if owner.numbered else each.id for number, each in numbered]
            self.columns.insert(0, OwnerColumn(owner.label, labels))

    def rows(self) -> list[Row]:
        rows = self._entries()
        if not self._has_plain_values:
            for row in rows:
                row.item = copy_of(row.item)
        return rows

    def new_row(self) -> Row:
        """An empty one, which is not yet in the request."""
        owner = None if self.layout.owner else 0
        if self._has_plain_values:
            return Row(None, owner=owner)
        entry = self._container.message_type
        descriptor = entry.fields_by_name["value"].message_type if self._is_map else entry
        return Row(message_factory.GetMessageClass(descriptor)(), owner=owner)

    def lacking(self, row: Row) -> str:
        """The key of a column without which the row has no place in the request, or empty."""
        if row.owner is None:
            return OWNER
        if self._is_map and not row.key:
            return KEY
        return VALUE if row.item is None else ""

    def store(self, rows: Sequence[Row]) -> list[Row]:
        """A row that lacks something, or repeats a map's key, is left out. It has no `path`."""
        containers = [conversion.follow(each, self.layout.field) for each in self._holders()]
        for container in filter(None, containers):
            if self._is_map:
                container.clear()
            else:
                del container[:]
        stored = []
        left_out = []
        for row in rows:
            container = None if self.lacking(row) else containers[row.owner or 0]
            if container is None or (self._is_map and row.key in container):
                row.path = ""
                left_out.append(row)
                continue
            row.path = self._path_of(row, len(container))
            stored.append(row)
            if not self._is_map:
                container.append(row.item)
            elif self._has_plain_values:
                container[row.key] = row.item
            else:
                container[row.key].CopyFrom(row.item)
        return [*sorted(stored, key=lambda row: (row.owner, row.key)), *left_out]

    @property
    def _has_plain_values(self) -> bool:
        return any(each.path == VALUE for each in self.layout.columns)

    def _holders(self) -> list[Any]:
        owner = self.layout.owner
        return list(conversion.follow(self._problem, owner.field)) if owner else [self._problem]

    def _entries(self) -> list[Row]:
        rows = []
        for owner, holder in enumerate(self._holders()):
            held = conversion.follow(holder, self.layout.field)
            entries = sorted(held.items()) if self._is_map else [("", each) for each in held]
            for position, (key, item) in enumerate(entries):
                row = Row(item, key, owner)
                row.path = self._path_of(row, position)
                rows.append(row)
        return rows

    def _path_of(self, row: Row, position: int) -> str:
        path = f"{self.path}[{row.owner}].{self.layout.field}" if self.layout.owner else self.path
        return entry_path(path, row.key) if self._is_map else f"{path}[{position}]"


def _needed(
    columns: Iterable[FieldColumn], rows: list[Row], request: pb.SolveRequest
) -> list[Column]:
    """Those that suit the problem or hold something."""
    kind = kind_of(request)
    # A workbook has these only where they hold something, but here they could then never be given.
    wanted = {"value_added"}
    if request.balance.line.positions:
        wanted |= {"positions", "workers"}
    if request.balance.product_options:
        wanted.add("option")
    return [
        column
        for column in columns
        if column.field.suits(kind)
        or column.key in wanted
        or any(column.value(row) is not None for row in rows)
    ]
