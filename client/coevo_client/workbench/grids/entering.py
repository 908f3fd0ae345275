"""Typing or pasting into a grid, and removing its rows. Text that cannot be read stays in view."""

import itertools
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from coevo import v1 as pb
from coevo_client.errors import refusal
from coevo_client.messages import copy_of
from coevo_client.tables.cells.diagnostics import CellError
from coevo_client.tables.cells.grid import trimmed
from coevo_client.tables.cells.ids import Ids
from coevo_client.tables.cells.quantities import Numbers
from coevo_client.tables.workbooks.layout import KEY
from coevo_client.workbench.grids import references
from coevo_client.workbench.grids.catalog import grids_of, known_ids
from coevo_client.workbench.grids.columns import Column, Reading, Row, Unread, amounts_among
from coevo_client.workbench.grids.grid import Grid, ListGrid

_ID = "id"


class Cell(NamedTuple):
    """By the grid's name, the row from 0, and the column's key. Both are empty for a whole."""

    grid: str
    row: int | None = None
    column: str = ""


UnreadCells = Mapping[Cell, Unread]


@dataclass
class EditedRequest:
    """A request after an edit, and what a plan needs to follow it."""

    request: pb.SolveRequest
    unread: UnreadCells = field(default_factory=dict)
    # Old id to new, of tasks.
    renamed: Mapping[str, str] = field(default_factory=dict)
    # For each generation, its place before the edit, from 0. None: the same, where there was one.
    origins: list[int] | None = None


def rows_with_unread(grid: Grid, unread: UnreadCells) -> list[Row]:
    """The request's rows, and after them those that are only typed so far."""
    rows = grid.rows()
    for cell, typed in unread.items():
        if cell.grid == grid.name and cell.row is not None:
            _extend(grid, rows, cell.row + 1)
            rows[cell.row].unread[cell.column] = typed
    return rows


def entered(
    request: pb.SolveRequest, unread: UnreadCells, name: str, texts: Mapping[tuple[int, str], str]
) -> EditedRequest:
    """`texts` are by row and column. Rows past the end are added."""
    edit = _GridEdit(request, unread, name)
    edit.enter(texts)
    return edit.result()


def without_rows(
    request: pb.SolveRequest, unread: UnreadCells, name: str, places: Collection[int]
) -> EditedRequest:
    """What refers to the removed rows goes with them."""
    edit = _GridEdit(request, unread, name)
    edit.remove(places)
    return edit.result()


class _GridEdit:
    def __init__(self, request: pb.SolveRequest, unread: UnreadCells, name: str) -> None:
        self._edited = EditedRequest(copy_of(request))
        self._request = self._edited.request
        grids = grids_of(self._request)
        if name not in grids:
            raise refusal(f"This problem has no table {name!r}.")
        self._grid = grids[name]
        self._columns = {each.key: each for each in self._grid.columns}
        self._defines = self._grid.layout.defines if isinstance(self._grid, ListGrid) else ""
        self._rows = rows_with_unread(self._grid, unread)
        self._elsewhere = {cell: typed for cell, typed in unread.items() if cell.grid != name}
        self._new_ids: dict[str, str] = {}

    def enter(self, texts: Mapping[tuple[int, str], str]) -> None:
        """Text that could not be read before is tried again, since it may now make sense."""
        if unknown := {key for _, key in texts} - self._columns.keys():
            raise refusal(f"{self._grid.name} has no column {min(unknown)!r}.")
        typed = {
            (place, key): each.text
            for place, row in enumerate(self._rows)
            for key, each in row.unread.items()
        }
        typed |= {cell: trimmed(text) for cell, text in texts.items()}
        filled = [place + 1 for (place, _), text in typed.items() if text]
        _extend(self._grid, self._rows, max(filled, default=0))
        by_column: dict[str, dict[int, str]] = {key: {} for key in self._columns}
        for (place, key), text in typed.items():
            if place < len(self._rows) and key in by_column:
                by_column[key][place] = text
        for row in self._rows:
            row.unread = {}
        known = dict(known_ids(self._request))
        if _ID in self._columns and self._columns[_ID].field.required:
            is_renaming = all(key == _ID for _, key in texts)
            self._enter_ids(by_column.pop(_ID), is_renaming)
        if self._defines:
            known[self._defines] = Ids(row.item.id for row in self._rows)
        numbers = [text for (_, key), text in typed.items() if self._is_number(key)]
        reading = Reading(Numbers(",", lambda: numbers), known)
        amounts = Reading(amounts_among(numbers), known)
        for key, column_texts in by_column.items():
            column = self._columns[key]
            self._enter_column(column, column_texts, amounts if column.is_amount else reading)

    def remove(self, places: Collection[int]) -> None:
        grid = self._grid
        if not isinstance(grid, ListGrid):
            raise refusal("Settings have no rows to remove.")
        staying = [place for place in range(len(self._rows)) if place not in places]
        if self._defines:
            kept_ids = {self._rows[place].item.id for place in staying}
            self._new_ids = {row.item.id: "" for row in self._rows if row.item.id not in kept_ids}
        if self._defines == "task":
            references.bridge_precedence(self._request, set(self._new_ids))
            for row, bridged in zip(self._rows, grid.rows(), strict=False):
                row.item = bridged.item
        if grid.layout.field == "generations":
            if not staying:
                raise refusal("A plan needs at least one generation.")
            self._edited.origins = staying
        self._rows = [self._rows[place] for place in staying]

    def result(self) -> EditedRequest:
        grid = self._grid
        rows = grid.store(self._rows)
        if isinstance(grid, ListGrid):
            for row in (each for each in rows if not each.path):
                self._keep_as_text(grid, row)
        rows = [row for row in rows if row.path or row.unread or not isinstance(grid, ListGrid)]
        if self._new_ids:
            references.replace_ids(self._request, self._defines, self._new_ids)
        references.add_named_resources(self._request)
        if self._defines == "task":
            self._edited.renamed = {old: new for old, new in self._new_ids.items() if new}
        self._edited.unread = self._elsewhere | {
            Cell(grid.name, place, key): typed
            for place, row in enumerate(rows)
            for key, typed in row.unread.items()
        }
        return self._edited

    def _is_number(self, key: str) -> bool:
        return key in self._columns and self._columns[key].is_number

    def _enter_column(self, column: Column, texts: Mapping[int, str], reading: Reading) -> None:
        for place, text in sorted(texts.items()):
            try:
                column.enter(self._rows[place], text, reading)
            except CellError as error:
                self._rows[place].unread[column.key] = Unread(text, str(error))

    def _enter_ids(self, texts: Mapping[int, str], is_renaming: bool) -> None:
        """A row that is pasted over is another thing. One whose id alone changes is the same."""
        before = [row.item.id for row in self._rows]
        column = self._columns[_ID]
        self._enter_column(column, texts, Reading(Numbers(",", list), {}))
        counts = Counter(row.item.id for row in self._rows)
        free_ids = _free_ids([*before, *counts])
        for row, old in zip(self._rows, before, strict=True):
            new = row.item.id
            if self._defines and new and new != old and counts[new] > 1:
                row.unread[_ID] = Unread(new, "another row has this id")
                counts[new] -= 1
                row.item.id = old
            row.item.id = row.item.id or old or next(free_ids)
        if not self._defines:
            return
        after = [row.item.id for row in self._rows]
        fresh = set(after).difference(before)
        gone = set(before).difference(after, [""])
        for old, new in zip(before, after, strict=True):
            if old in gone:
                self._new_ids[old] = new if is_renaming and new in fresh else ""
        if self._defines == "task":
            added = fresh.difference(self._new_ids.values())
            for generation in self._request.reconfiguration.generations:
                generation.tasks.extend(each for each in after if each in added)

    def _keep_as_text(self, grid: ListGrid, row: Row) -> None:
        """For a row that has no place in the request yet. One that is all empty is dropped."""
        known = known_ids(self._request)
        for column in grid.columns:
            if text := column.text(row, known):
                row.unread.setdefault(column.key, Unread(text, ""))
        lacking = grid.lacking(row)
        if row.unread and lacking:
            row.unread.setdefault(lacking, Unread("", "is required"))
        elif row.unread:
            row.unread[KEY] = Unread(row.unread[KEY].text, "has a row already")


def _extend(grid: Grid, rows: list[Row], length: int) -> None:
    if len(rows) < length:
        if not isinstance(grid, ListGrid) or grid.layout.field == "generations":
            raise refusal(f"There is more here than {grid.name} has room for.")
        rows += [grid.new_row() for _ in range(length - len(rows))]


def _free_ids(taken: Iterable[str]) -> Iterator[str]:
    """Numbers, from past the highest that is in use."""
    numbers = [int(each) for each in taken if each.isdecimal() and len(each) < 10]
    return map(str, itertools.count(max(numbers, default=0) + 1))
