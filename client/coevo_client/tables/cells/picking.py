"""The columns and rows that a user picks with --column and --only."""

import re
from collections.abc import Mapping, Sequence

from coevo_client.errors import invalid
from coevo_client.tables.cells.grid import shown
from coevo_client.tables.cells.headings import Heading, heading, key_of
from coevo_client.tables.cells.ids import normalize_id
from coevo_client.tables.cells.table import Table
from coevo_client.wording import count, listing


def matching(headings: Sequence[Heading], name: str) -> list[Heading]:
    """By the whole text, or loosely, without its unit, or by the last part of `Time: Walk`."""
    key = key_of(name)
    return (
        [each for each in headings if each.text == name]
        or [each for each in headings if key and key_of(each.text) == key]
        or [each for each in headings if key and key_of(heading(each.text).name) == key]
        or [each for each in headings if key and key_of(re.split(": |/", each.text)[-1]) == key]
    )


def parts_of(headings: Sequence[Heading], name: str) -> list[str]:
    """`A+B` is two columns, unless it is a heading."""
    if any(each.text.casefold() == name.casefold() for each in headings):
        return [name]
    return [part.strip() for part in name.split("+") if part.strip()]


def pick_column(table: Table, name: str, flag: str) -> Heading:
    """The column with this heading or number from 1. A fault names the `flag`."""
    if name.isdecimal() and len(name) < 6 and int(name):
        own = [each for each in table.headings if each.column == int(name) - 1]
        if own or table.values(heading("", int(name) - 1)):
            return own[0] if own else unnamed_column(int(name) - 1)
    found = matching(table.headings, name)
    if len(found) > 1:
        numbers = listing(str(each.column + 1) for each in found)
        cause = f"{name!r} may be the columns {numbers} of {table.sheet.place()}; give its number"
        raise invalid("AMBIGUOUS", flag, cause, name)
    if not found:
        cause = f"{table.sheet.place()} has no column {name!r}. {headings_seen(table)}"
        raise invalid("MISSING_COLUMN", flag, cause, name)
    return found[0]


def pick_columns(table: Table, names: Sequence[str], flag: str) -> list[Heading]:
    """As `pick_column`, where a name may also be a sum such as `A+B`."""
    parts = [part for name in names for part in parts_of(table.headings, name)]
    return [pick_column(table, part, flag) for part in parts]


def unnamed_column(column: int) -> Heading:
    """A stand-in for the heading of a column that has none."""
    return Heading(column, f"column {column + 1}", "", "", "", ())


def headings_seen(table: Table) -> str:
    """A sentence that lists the table's headings, for a fault's message."""
    if not table.header.number:
        first = map(shown, table.rows[0].cells.values()) if table.rows else ()
        return f"It has no header, and begins {listing((repr(text[:40]) for text in first), 20)}."
    return f"Its headings are {listing((repr(each.text[:60]) for each in table.headings), 40)}."


def keep_only(table: Table, only: Mapping[str, str]) -> list[Heading]:
    """Returns the columns that picked the rows."""
    columns = [pick_column(table, str(name), "--only") for name in only]
    for column, value in zip(columns, only.values(), strict=True):
        if value != "":
            fill_groups(table, column)
    before = len(table.rows)
    for column, value in zip(columns, map(str, only.values()), strict=True):
        texts = [shown(row.cells.get(column.column)) for row in table.rows]
        fold = str if value in texts else normalize_id
        rows = zip(table.rows, texts, strict=True)
        if not (kept := [row for row, text in rows if fold(text) == fold(value)]):
            values = listing(map(repr, dict.fromkeys(filter(None, texts))), 12) or "nothing"
            cause = f"no row has {value!r} under {column.text!r}, which holds {values}"
            raise invalid("UNKNOWN_ID", "--only", cause, value)
        if value and (blank := texts.count("")):
            table.diagnostics.note(
                f"Left out {count(blank, 'row')} in which {column.text!r} is empty."
            )
        table.rows = kept
    if columns:
        table.diagnostics.note(f"--only keeps {len(table.rows):,} of {count(before, 'row')}.")
    return columns


def fill_groups(table: Table, column: Heading) -> bool:
    """Where each value stands just once, at the head of its rows, write it into all of them."""
    values = table.values(column)
    is_sparse = len(set(values)) == len(values) < len(table.rows)
    if not is_sparse or column.column not in table.rows[0].cells:
        return False
    current = values[0]
    for row in table.rows:
        current = row.cells.setdefault(column.column, current)
    return True
