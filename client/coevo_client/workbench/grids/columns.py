"""The columns of a grid: how a value shows in a cell, and how typed text becomes a value."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from coevo_client.fields import Field, Unit
from coevo_client.tables.cells.diagnostics import CellError
from coevo_client.tables.cells.quantities import Numbers
from coevo_client.tables.workbooks import conversion
from coevo_client.tables.workbooks.conversion import KnownIds
from coevo_client.tables.workbooks.layout import KEY, VALUE

OWNER = "<owner>"
# A sum or a change of unit leaves noise in the digits after these.
_DIGITS = 12
# In the label of a sum of money or a number of units, neither of which is given to three decimals.
_AMOUNT_WORDS = frozenset(["budget", "cost", "price", "units", "value", "volume"])
_DECIMAL_COMMA = re.compile(r",(?!\d{3}(?!\d))\d")


class Unread(NamedTuple):
    """What was typed into a cell and is not in the request, and why. `cause` may be empty."""

    text: str
    cause: str


@dataclass
class Row:
    """One entry of a list or a map. `item` is a message, or else a plain value or None."""

    item: Any
    key: str = ""
    # The place, from 0, of the entry that holds this one.
    owner: int | None = None
    # As a fault names it. Empty for a row that is not in the request.
    path: str = ""
    # By the keys of their columns.
    unread: dict[str, Unread] = field(default_factory=dict)


class Reading(NamedTuple):
    """What is needed to read the cells of one edit."""

    numbers: Numbers
    known: KnownIds


class Column:
    """`field` has its label, unit and help, and its `path` is the column's key."""

    field: Field
    is_number = False
    # Of the list that the whole column stands for, if it does.
    list_path = ""

    @property
    def key(self) -> str:
        return self.field.path

    @property
    def is_amount(self) -> bool:
        """Whether it holds money or units."""
        return self.is_number and not _AMOUNT_WORDS.isdisjoint(self.field.label.lower().split())

    @property
    def choices(self) -> list[str]:
        """All that a cell can hold, where that is a short list."""
        return []

    def text(self, row: Row, known: KnownIds) -> str:
        raise NotImplementedError

    def enter(self, row: Row, text: str, reading: Reading) -> None:
        """Empty text clears the cell. Raises CellError."""
        raise NotImplementedError

    def path(self, row: Row) -> str:
        """The cell's field, as a fault names it."""
        return f"{row.path}.{self.key}"


class FieldColumn(Column):
    """A field of the row's message, or the key or plain value of a map's entry."""

    def __init__(self, field: Field, descriptor: Any) -> None:
        self.field = field
        self.descriptor = descriptor
        self.is_number = conversion.is_number(descriptor)

    @property
    def choices(self) -> list[str]:
        if self.descriptor.type == self.descriptor.TYPE_BOOL:
            return ["yes", "no"]
        values = self.descriptor.enum_type.values if self.descriptor.enum_type else []
        return [self._shown(each.number, {}) for each in values if each.number]

    def value(self, row: Row) -> Any:
        """None where it is not set."""
        if self.key == KEY:
            return row.key or None
        if self.key == VALUE:
            return row.item
        value = conversion.get(row.item, self.key)
        return value if conversion.holds_something(value, self.descriptor) else None

    def set(self, row: Row, value: Any) -> None:
        """None clears it."""
        if self.key == KEY:
            row.key = value or ""
        elif self.key == VALUE:
            row.item = value
        else:
            holder, _, name = self.key.rpartition(".")
            if self.value(row) is not None:
                (conversion.follow(row.item, holder) if holder else row.item).ClearField(name)
            if value is not None:
                conversion.put(row.item, self.key, value)

    def text(self, row: Row, known: KnownIds) -> str:
        return self._shown(self.value(row), known)

    def enter(self, row: Row, text: str, reading: Reading) -> None:
        unit = self.field.unit.in_form
        parse = conversion.parser(
            self.descriptor, self.field, unit, *reading, single=self.key == VALUE
        )
        self.set(row, parse(text) if text else None)

    def path(self, row: Row) -> str:
        return row.path if self.key in (KEY, VALUE) else super().path(row)

    def _shown(self, value: Any, known: KnownIds) -> str:
        if value is not None and self.is_number:
            return number_text(value / self.field.unit.form_scale)
        return str(conversion.to_cell(value, self.descriptor, self.field, known) or "")


class OwnerColumn(Column):
    """Names the entry of another grid that holds the row: a process's task, say."""

    def __init__(self, label: str, owners: list[str]) -> None:
        help_ = f"The {label.lower()} that this row belongs to."
        self.field = Field(OWNER, label, help_, required=True)
        self._owners = owners

    def text(self, row: Row, known: KnownIds) -> str:
        return "" if row.owner is None else self._owners[row.owner]

    def enter(self, row: Row, text: str, reading: Reading) -> None:
        if text and text not in self._owners:
            raise CellError("UNKNOWN_ID", f"there is no {self.field.label.lower()} {text!r}")
        row.owner = self._owners.index(text) if text else None


class YearlyColumn(Column):
    """A generation's volume is that of all its years, while people know it by the year."""

    field = Field("<yearly>", "Units a year", "The volume over the years. It changes the volume.")
    is_number = True

    def text(self, row: Row, known: KnownIds) -> str:
        return number_text(round(row.item.volume / self._years(row), 6)) if row.item.volume else ""

    def enter(self, row: Row, text: str, reading: Reading) -> None:
        if text and text != self.text(row, reading.known):
            row.item.volume = reading.numbers.plain(text) * self._years(row)

    @staticmethod
    def _years(row: Row) -> float:
        return float(row.item.years or 1)


class TaktColumn(Column):
    """A generation has no such field: its takt is its efficient production time over its volume."""

    field = Field(
        "<takt>",
        "Takt",
        "It follows from the production time and the volume. A new takt changes the volume.",
        Unit.SECONDS,
        empty="that of a shift plan",
    )
    is_number = True

    def text(self, row: Row, known: KnownIds) -> str:
        seconds = self._net_seconds(row)
        volume = row.item.volume
        return number_text(round(seconds / volume, 6)) if seconds and volume else ""

    def enter(self, row: Row, text: str, reading: Reading) -> None:
        if not text or text == self.text(row, reading.known):
            return
        takt = reading.numbers.seconds(text)
        if takt <= 0:
            raise CellError("NOT_POSITIVE", "must be above 0")
        if not self._net_seconds(row):
            raise CellError("NOT_APPLICABLE", "follows from the shift plan; change the volume")
        row.item.volume = self._net_seconds(row) / takt

    @staticmethod
    def _net_seconds(row: Row) -> float:
        return float(row.item.production_seconds * (row.item.efficiency or 1))


def amounts_among(texts: Sequence[str]) -> Numbers:
    """Reads 52,000 as the page writes it, unless one of the `texts` has a decimal comma."""
    page_style = [] if any(map(_DECIMAL_COMMA.search, texts)) else ["1,000.00"]
    return Numbers(",", lambda: [*texts, *page_style])


def number_text(value: float) -> str:
    """The number as it would be typed."""
    return f"{value:.{_DIGITS}g}"
