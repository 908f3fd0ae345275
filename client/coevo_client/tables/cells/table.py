"""The table on a sheet: its header, its rows of data, and typed access to their cells."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TypeVar

from coevo_client.tables.cells.diagnostics import CellError, Diagnostics, Location
from coevo_client.tables.cells.grid import Row, Sheet, Unreadable, Value, letters, shown
from coevo_client.tables.cells.headings import SECONDS_IN, Heading, heading, key_of, unit_named
from coevo_client.tables.cells.quantities import Numbers, looks_numeric
from coevo_client.wording import listing

T = TypeVar("T")
Score = Callable[[list[Heading]], int]

HEADER_WITHIN = 50
_SAMPLE_CELLS = 500
_TOTAL = re.compile(
    r"(grand|sub)?(totals?|totale|sum|summe|gesamt|gesamtzeit|somme|suma|итого|合计|合計"
    r"|overall|average|avg|mean)"
    r"(of)?(all)?(task|work)?(s|times?|content|duration)?"
)
_HARMLESS_IN_BRACKETS = re.compile(
    r"[$€£¥₹]|[A-Z]{3}|(?i:units?|pcs|pieces|years?|optional|required)"
)


def is_total(text: str) -> bool:
    """Whether the text labels a total or an average."""
    if text.isdecimal():
        return False
    label = heading(text)
    return not text.startswith('"') and bool(_TOTAL.fullmatch(label.key) or label.name == "Σ")


def is_remark(text: str) -> bool:
    """Whether the text reads like a comment and not like an id."""
    return text.startswith(("#", "*", "//")) or ": " in text or len(text.split()) > 3


def headings_of(row: Row) -> list[Heading]:
    """The row's cells as headings, from left to right."""
    return [heading(shown(value), column) for column, value in sorted(row.cells.items())]


def best_header(sheet: Sheet, score: Score) -> tuple[int, int]:
    """The score and the position of the row that is most like a header, the first among equals."""
    scores = [
        score(headings_of(row)) if any(isinstance(v, str) for v in row.cells.values()) else 0
        for row in sheet.rows[:HEADER_WITHIN]
    ]
    best = max(scores, default=0)
    return best, scores.index(best) if best else 0


class Table:
    """A sheet whose header is the row at `position` in its rows."""

    def __init__(self, sheet: Sheet, position: int, diagnostics: Diagnostics) -> None:
        self.sheet = sheet
        self.diagnostics = diagnostics
        self.above = sheet.rows[:position]
        self.header = sheet.rows[position]
        self.headings = headings_of(self.header)
        # Printed reports repeat the header on each page.
        self.rows = [row for row in sheet.rows[position + 1 :] if not self._repeats_header(row)]
        self.below: list[Row] = []
        self.numeric: set[int] = set()
        self.numbers = Numbers(sheet.delimiter, self._numeric_values)
        self._take_units_row()
        for note in sheet.notes:
            diagnostics.note(note)

    def read(self, row: Row, column: Heading | None, parse: Callable[[Value], T]) -> T | None:
        """None for a blank cell, and for one that is a fault."""
        if column is None or (value := row.cells.get(column.column)) is None:
            return None
        try:
            return parse(value)
        except CellError as error:
            self.fault(row, column, error.code, str(error))
            return None

    def require(self, row: Row, column: Heading, parse: Callable[[Value], T]) -> T | None:
        """As `read`, but a blank cell is a fault."""
        if column.column not in row.cells:
            self.fault(row, column, "MISSING", f"is empty, but {column.text!r} needs a value")
        return self.read(row, column, parse)

    def fault(self, row: Row, column: Heading | None, code: str, cause: str) -> None:
        """Records a fault at a cell, or without a column at the row."""
        index = column.column if column else None
        value = "" if index is None else shown(row.cells.get(index))
        self.diagnostics.fault(code, self.sheet.place(row.number, index), cause, value)

    def mark(self, path: str, row: Row, column: Heading | None = None) -> None:
        """Records that the request's field at `path` came from this cell or row."""
        index = column.column if column else None
        remark = column.text if column and index not in row.cells else ""
        self.diagnostics.locations[path] = Location(self.sheet, row.number, index, remark)

    def find(self, *tiers: Sequence[str], among: Iterable[Heading] | None = None) -> Heading | None:
        """The column with a key of the first tier that has any. Two of one tier are a fault."""
        headings = self.headings if among is None else list(among)
        for tier in tiers:
            if found := [each for each in headings if each.key in tier]:
                for other in found[1:]:
                    self.refuse_duplicate(found[0], other)
                return found[0]
        return None

    def refuse_duplicate(self, first: Heading, other: Heading) -> None:
        """Records a fault at the second of two columns that mean the same."""
        cause = (
            f"{other.text!r} means the same as {first.text!r} in column {letters(first.column)}; "
            "rename or remove one of them"
        )
        self.fault(self.header, other, "AMBIGUOUS", cause)

    def check_unit(self, column: Heading, kind: str, row: Row | None = None) -> None:
        """A unit that is not understood would scale every value wrongly."""
        strange = [aside for aside in column.asides if not _HARMLESS_IN_BRACKETS.fullmatch(aside)]
        if kind == "s":
            strange = [*column.asides, *(["%"] if column.unit == "%" else [])]
        elif column.unit not in ("", kind):
            strange = [column.unit]
        if strange:
            known = f"use one of {', '.join(SECONDS_IN)}" if kind == "s" else "leave it out"
            cause = f"{strange[0]!r} is not a unit that {column.text!r} can have; {known}"
            self.fault(row or self.header, column, "UNKNOWN_UNIT", cause)

    def drop_totals_and_remarks(self, is_data: Callable[[Row], bool] = lambda row: False) -> None:
        """Leave out labelled totals, and lines of text that stand apart below the table."""
        kept: list[Row] = []
        previous = self.header
        for row in self.rows:
            first = shown(row.cells[min(row.cells)])
            apart = row.number > previous.number + 1 or previous in self.below[-1:]
            remark = len(row.cells) == 1 and is_remark(first) and (apart or first[0] in "#*")
            remark |= first.startswith("# ") and bool(self.sheet.delimiter)
            if (remark or is_total(first)) and not is_data(row):
                self.skip(row, "a remark" if remark else "a total")
            else:
                kept.append(row)
            previous = row
        self.rows = kept

    def drop_rules(self) -> None:
        """Leave out rows of dashes and the like, which only draw a line."""
        self.rows = [
            row
            for row in self.rows
            if not all(re.fullmatch(r"[-\u2013=_`*+: ]+", shown(v)) for v in row.cells.values())
            or any(isinstance(value, Unreadable) for value in row.cells.values())
        ]

    def skip(self, row: Row, what: str) -> None:
        """Notes that the row is ignored as `what`. The caller takes it out of `rows`."""
        self.below.append(row)
        self.diagnostics.note(f"{self.sheet.place(row.number)}: ignored as {what}.")

    def ignore_others(self, used: Iterable[Heading | None]) -> list[Heading]:
        """Note the columns that are not read. In a text file, cells past the header are faults."""
        taken = {each.column for each in used if each}
        others = [each for each in self.headings if each.column not in taken]
        unnamed = {c for row in self.rows for c in row.cells} - taken - self.header.cells.keys()
        if self.sheet.delimiter and self.header.number:
            beyond = {column for column in unnamed if column > self.headings[-1].column}
            unnamed -= beyond
            cause = (
                "has more cells than the header; put quotation marks around a value "
                f"that holds {self.sheet.delimiter!r}"
            )
            for row in self.rows:
                if extra := beyond & row.cells.keys():
                    self.fault(row, heading("", min(extra)), "EXTRA_CELL", cause)
        names = [each.text for each in others]
        names += [f"column {letters(column)} (no heading)" for column in sorted(unnamed)]
        if names:
            self.diagnostics.note(f"{self.sheet.place()}: ignored columns: {listing(names, 60)}.")
        return others

    def values(self, column: Heading) -> list[Value]:
        """The column's cells that are not blank."""
        return [row.cells[column.column] for row in self.rows if column.column in row.cells]

    def holds_numbers(self, column: Heading) -> bool:
        """Whether most of the column's first cells are numbers."""
        values = self.values(column)[:_SAMPLE_CELLS]
        return 2 * sum(map(looks_numeric, values)) > len(values)

    def has_numbers(self, column: Heading) -> bool:
        """Whether any of the column's cells is a number."""
        return any(map(looks_numeric, self.values(column)))

    def _numeric_values(self) -> Iterator[Value]:
        return (v for row in self.rows for c, v in row.cells.items() if c in self.numeric)

    def _repeats_header(self, row: Row) -> bool:
        return row.cells == self.header.cells and len(row.cells) > 1

    def _take_units_row(self) -> None:
        """Units may stand in a row of their own, under a header that is merged or blank there."""
        if not self.rows:
            return
        own = {c: shown(v) for c, v in self.rows[0].cells.items() if v != self.header.cells.get(c)}
        units = {column: text for column, text in own.items() if unit_named(text)}
        others = [own[column] for column in own.keys() - units.keys()]
        if (
            units
            and self.header.number
            and self.headings[0].column not in units
            and not any(map(key_of, others))
        ):
            self.headings = [
                heading(f"{each.text} ({unit_named(units[each.column])})", each.column)
                if each.column in units
                else each
                for each in self.headings
            ]
            del self.rows[0]
