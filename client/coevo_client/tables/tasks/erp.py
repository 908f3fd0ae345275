"""The routing exports of `exports.toml`, whose headings are translated into our own."""

import dataclasses
import itertools
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from importlib import resources

from coevo_client.tables.cells.grid import Row, shown
from coevo_client.tables.cells.headings import Heading, key_of
from coevo_client.tables.cells.quantities import looks_numeric
from coevo_client.tables.cells.table import Table
from coevo_client.tables.cells.vocabulary import mentions


@dataclass(frozen=True)
class Export:
    """One system's entry in `exports.toml`."""

    system: str
    parent: list[str]
    signs: list[str]
    columns: dict[str, list[str]]
    cautions: dict[str, str]

    def fields(self, headings: Sequence[Heading], of_parent: bool = False) -> dict[str, Heading]:
        """The operations' columns by field: of `Operations/Work Center/ID` that is workcenter."""
        marks = set(map(key_of, self.parent))
        marked: dict[str, Heading] = {}
        others: dict[str, Heading] = {}
        for each in headings:
            first, *path = each.text.split("/")
            if path and key_of(first) in marks:
                marked.setdefault(_field(path[0]), each)
            else:
                is_marked = not marks.isdisjoint(map(key_of, each.asides))
                (marked if is_marked else others).setdefault(_field(first), each)
        return others if of_parent or not marked else marked

    def find(self, fields: dict[str, Heading], ours: str) -> Heading | None:
        """The one of `fields` that has the role `ours`."""
        return next((fields[key] for key in map(_field, self.columns[ours]) if key in fields), None)

    def has_written(self, headings: Sequence[Heading]) -> bool:
        """Whether these are the headings of this system's export."""
        fields = self.fields(headings)
        if not (time := self.find(fields, "time")) or not self.find(fields, "operation"):
            return False
        signs = [fields[key] for key in set(map(_field, self.signs)) if key in fields]
        is_marked = fields != self.fields(headings, of_parent=True)
        only_time = not any(mentions(each.text, "time") for each in headings if each is not time)
        return len(signs) + is_marked > 1 or (time in signs and only_time)


@cache
def _exports() -> list[Export]:
    text = resources.files(__package__).joinpath("exports.toml").read_text(encoding="utf-8")
    return [Export(system, **layout) for system, layout in tomllib.loads(text).items()]


@cache
def _field(label: str) -> str:
    return key_of(label.partition("(")[0])


def export_of(headings: Sequence[Heading]) -> Export | None:
    """The system that wrote these headings, if it is known."""
    return next((each for each in _exports() if each.has_written(headings)), None)


def translate_headings(table: Table, export: Export) -> None:
    """Give the system's columns our keys. A column that its users added keeps its own."""
    fields = export.fields(table.headings)
    parents = export.fields(table.headings, of_parent=True)
    ours = {
        column.column: key_of(name)
        for name in export.columns
        if (column := export.find(parents if name == "product" else fields, name))
    }
    for label, meaning in export.cautions.items():
        column = fields.get(_field(label))
        if column and any(shown(value) != "0" for value in table.values(column)):
            table.diagnostics.warn(f"{column.text!r} says that {meaning}.")
    theirs = {_field(name) for names in (export.signs, *export.columns.values()) for name in names}

    def translated(each: Heading) -> Heading:
        if each.column in ours:
            return dataclasses.replace(each, key=ours[each.column], name="", asides=())
        is_added = each in fields.values() and _field(each.text) not in theirs
        return each if is_added else dataclasses.replace(each, key="", name="")

    table.headings = list(map(translated, table.headings))
    _drop_explanations(table, export)


def _drop_explanations(table: Table, export: Export) -> None:
    """ERPNext's templates have the fields' names and a few remarks between header and data."""
    task, time = (
        next(c.column for c in table.headings if c.key == k) for k in ("operation", "time")
    )
    names = set(export.columns["time"])
    is_template = any(
        shown(row.cells.get(time)) in names for row in (*table.above[-1:], *table.rows[:1])
    )

    def explains(row: Row) -> bool:
        return (
            is_template
            and not looks_numeric(row.cells.get(time, ""))
            and (
                len(row.cells) == 1
                or task not in row.cells
                or shown(row.cells.get(time)) in names
                or shown(row.cells[min(row.cells)]).endswith(":")
            )
        )

    table.rows = list(itertools.dropwhile(explains, table.rows))
