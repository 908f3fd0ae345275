"""Reads a sheet that holds a repeated field."""

from functools import partial
from typing import Any, NamedTuple

from coevo_client.fields import Field
from coevo_client.tables.cells.diagnostics import CellError, Location, entry_path
from coevo_client.tables.cells.grid import Row, Sheet, Value, shown
from coevo_client.tables.cells.headings import Heading
from coevo_client.tables.cells.ids import Ids, read_text
from coevo_client.tables.cells.picking import headings_seen
from coevo_client.tables.cells.table import Table, is_total
from coevo_client.tables.workbooks import conversion, task_headings
from coevo_client.tables.workbooks.book import Book, nearest
from coevo_client.tables.workbooks.conversion import KnownIds
from coevo_client.tables.workbooks.layout import KEY, TASKS, VALUE, SheetLayout
from coevo_client.tables.workbooks.list_sheets import container_of, field_of, label_of

# In an older workbook, a column under another heading is the user's own.
_ANY_HEADINGS_SINCE = 3


class Entry(NamedTuple):
    """A message that was read, its path in the request, and its row."""

    message: Any
    path: str
    row: Row | None = None


class ListReader:
    """Reads one sheet into the repeated field that it holds."""

    def __init__(self, book: Book, problem: Entry, layout: SheetLayout) -> None:
        self.layout = layout
        self.problem = problem
        self.version = book.version
        self._book = book
        self.container = container_of(problem.message, layout)
        self.entries: dict[Any, Entry] = {}  # by number or id
        self.in_order: list[Entry] = []
        label = label_of(layout)
        self._takes_any_headings = layout.sheet == TASKS and book.version >= _ANY_HEADINGS_SINCE
        self.table = book.table(
            layout.sheet,
            [*filter(None, [label]), *layout.columns],
            layout.since,
            task_headings.score if self._takes_any_headings else None,
        )
        self.columns: dict[Field, Heading] = {}
        self.label: Heading | None = None
        self.extra: list[Heading] = []  # columns that someone else reads
        if table := self.table:
            self._find_columns(book, table, label)
            table.drop_totals_and_remarks(self._is_data)
        if not layout.owner:
            remark = "" if layout.sheet in book else "missing"
            place = Location(Sheet(book.file, layout.sheet, []), remark=remark)
            book.diagnostics.locations[f"{problem.path}.{layout.field}"] = place

    def _find_columns(self, book: Book, table: Table, label: Field | None) -> None:
        self.label = book.column(table, label, bool(self.layout.owner)) if label else None
        for column in self.layout.columns:
            if found := book.column(table, column, column.path in (KEY, VALUE)):
                self.columns[column] = found
        if self._takes_any_headings:
            self.columns = task_headings.completed(table, self.layout.columns, self.columns)
        for column, found in self.columns.items():
            if conversion.is_number(field_of(self.container, column)):
                table.numeric.add(found.column)
                table.check_unit(found, conversion.unit_kind(column))
        first = self.layout.columns[0]
        if self.layout.defines and table.rows and first not in self.columns:
            cause = f"has no column {first.heading!r}. {headings_seen(table)}"
            table.fault(table.header, None, "MISSING_COLUMN", cause)

    def _is_data(self, row: Row) -> bool:
        """A total has no lists of ids, and a list of ids is no remark."""
        lists = [found.column for column, found in self.columns.items() if column.refers]
        return any(
            column in row.cells and not is_total(shown(row.cells[column])) for column in lists
        )

    def ids(self) -> list[str]:
        """The ids that the sheet defines, which are needed before any row is read."""
        column = self.columns.get(self.layout.columns[0])
        values = self.table.values(column) if self.table and column else []
        return [read_text(shown(value)) for value in values]

    def read(self, owner: "ListReader | None", known: KnownIds) -> None:
        """Adds each row to the problem, or to the entry of `owner` that the row names."""
        if not (table := self.table) or (owner and not self.label):
            return
        parsers = {
            column: conversion.parser(
                field_of(self.container, column),
                column,
                self._book.unit_of(found, column),
                table.numbers,
                known,
                single=column.path == VALUE,
            )
            for column, found in self.columns.items()
        }
        find_owner = partial(owner.entry, ids=Ids(map(str, owner.entries))) if owner else None
        for number, row in self._numbered(table):
            holder: Entry | None = self.problem
            if find_owner and self.label:
                holder = table.require(row, self.label, find_owner)
            values = {
                column.path: (table.require if column.path in (KEY, VALUE) else table.read)(
                    row, self.columns[column], parse
                )
                for column, parse in parsers.items()
            }
            if holder and (entry := self._add(table, row, holder, values)):
                self.in_order.append(entry)
                self.entries.setdefault(number if self.layout.numbered else values.get("id"), entry)

    def entry(self, value: Value, ids: Ids) -> Entry:
        """The entry that a cell of another sheet refers to. Raises CellError."""
        key = ids.read_one(value)
        found = self.entries.get(int(key) if self.layout.numbered and key in ids.known else key)
        if found is None:
            cause = f"the sheet {self.layout.sheet} has no {self.layout.label.lower()} {key!r}"
            raise CellError("UNKNOWN_ID", cause)
        return found

    def _numbered(self, table: Table) -> list[tuple[int, Row]]:
        if not self.layout.numbered or not self.label:
            return list(enumerate(table.rows, 1))
        rows: dict[int, Row] = {}
        for position, row in enumerate(table.rows, 1):
            number = table.require(row, self.label, table.numbers.whole)
            if number is None:
                rows.setdefault(position, row)  # or each reference to it would be a fault too
            elif number in rows:
                cause = f"{number} is also the number in row {rows[number].number}"
                table.fault(row, self.label, "DUPLICATE_ID", cause)
            else:
                rows[number] = row
        if sorted(rows) != list(range(1, len(rows) + 1)):
            place = table.sheet.place()
            label = self.layout.label.lower()
            table.diagnostics.note(f"{place}: each {label} is counted again from 1, in this order.")
        return sorted(rows.items())

    def _add(self, table: Table, row: Row, holder: Entry, values: dict[str, Any]) -> Entry | None:
        held = conversion.follow(holder.message, self.layout.field)
        path = f"{holder.path}.{self.layout.field}"
        if any(values.get(c.path) is None for c in self.layout.columns if c.path in (KEY, VALUE)):
            return None
        if conversion.is_map(self.container):
            key = values[KEY]
            if key in held:
                cause = f"{key!r} has a value already"
                table.fault(row, self.columns[self.layout.columns[0]], "DUPLICATE_ID", cause)
            path = entry_path(path, key)
            if VALUE in values:
                held[key] = values[VALUE]
            message = held[key]
        else:
            path = f"{path}[{len(held)}]"
            message = held.append(values[VALUE]) if VALUE in values else held.add()
        table.mark(path, row)
        for column in self.layout.columns:
            if column not in self.columns:
                absent = Location(table.sheet, remark=f"no column {column.heading!r}")
                table.diagnostics.locations[f"{path}.{column.path}"] = absent
        for column, found in self.columns.items():
            if column.path not in (KEY, VALUE):
                table.mark(f"{path}.{column.path}", row, found)
                if values[column.path] is not None:
                    conversion.put(message, column.path, values[column.path])
        return Entry(message, path, row)

    def finish(self) -> None:
        """A misspelled heading would drop its column unseen, so it is a fault."""
        if not (table := self.table):
            return
        absent = [
            column.heading
            for column in self.layout.columns
            if column not in self.columns and column.since <= self.version
        ]
        for other in table.ignore_others([self.label, *self.columns.values(), *self.extra]):
            if near := nearest(other.text, absent):
                cause = f"{other.text!r} is not a column of this sheet; did you mean {near!r}?"
                table.fault(table.header, other, "UNKNOWN_COLUMN", cause)
