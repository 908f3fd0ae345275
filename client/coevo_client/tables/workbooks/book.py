"""Finding the sheets and columns of a workbook that this package wrote and a person edited."""

import difflib
from collections.abc import Iterable, Sequence

from coevo_client.errors import invalid
from coevo_client.fields import Field, Unit
from coevo_client.tables.cells.diagnostics import Diagnostics
from coevo_client.tables.cells.grid import Sheet, shown
from coevo_client.tables.cells.headings import Heading, heading, key_of
from coevo_client.tables.cells.table import Score, Table, best_header
from coevo_client.tables.workbooks.layout import FORMAT_VERSION, VERSION

# The first format that writes working times and changeovers in hours.
_HOURS_SINCE = 3


class Book:
    """A workbook's sheets by name. It keeps track of those that were asked for."""

    def __init__(self, sheets: list[Sheet], diagnostics: Diagnostics) -> None:
        self.file = sheets[0].file if sheets else ""
        self.diagnostics = diagnostics
        self._sheets = {key_of(sheet.name): sheet for sheet in reversed(sheets)}
        self._unread = list(sheets)
        self._missing: list[str] = []
        self.version = FORMAT_VERSION

    def __contains__(self, name: str) -> bool:
        return key_of(name) in self._sheets

    def sheet(self, name: str) -> Sheet | None:
        """The sheet with this name, which then counts as read."""
        sheet = self._sheets.get(key_of(name))
        self._unread = [each for each in self._unread if each is not sheet]
        if sheet is None:
            self._missing.append(name)
        return sheet

    def read_version(self, sheet: Sheet) -> None:
        """Takes the format version that the sheet states. A newer one is refused."""
        for row in sheet.rows:
            label, *values = (shown(value) for _, value in sorted(row.cells.items()))
            if key_of(label) == key_of(VERSION) and values and values[0][0].isdigit():
                stated = values[0].replace(",", ".").partition(".")[0]
                if stated not in map(str, range(1, FORMAT_VERSION + 1)):
                    cause = (
                        f"has format version {values[0]!r}, but this coevo-client reads versions "
                        f"up to {FORMAT_VERSION}; install a newer one"
                    )
                    raise invalid("UNKNOWN_VERSION", sheet.place(row.number), cause, values[0])
                self.version = int(stated)
                return

    def predates(self, since: int, what: str) -> bool:
        """In an older workbook, a sheet or a column with a newer one's name is the user's own."""
        if since > self.version:
            self.diagnostics.note(
                f"{self.file} has format version {self.version}, so its {what} is not read. "
                f"To have it read, set {VERSION} to {FORMAT_VERSION}."
            )
        return since > self.version

    def column(self, table: Table, column: Field, required: bool = False) -> Heading | None:
        """The column under the field's heading or one of its aliases."""
        title, *aliases = names_of(column)
        present = any(each.key in (title, *aliases) for each in table.headings)
        if present and self.predates(column.since, f"column {column.heading!r}"):
            return None
        found = table.find([title], aliases)
        if required and not found:
            table.fault(table.header, None, "MISSING_COLUMN", f"has no column {column.heading!r}")
        return found

    def unit_of(self, found: Heading, column: Field) -> str:
        """The unit that the heading states, or that an older format takes for granted."""
        was_seconds = column.unit is Unit.SECONDS_AS_HOURS and self.version < _HOURS_SINCE
        return found.unit or ("s" if was_seconds else "")

    def table(
        self, name: str, columns: Sequence[Field], since: int = 1, other_score: Score | None = None
    ) -> Table | None:
        """None for a sheet that is missing or empty, or has no header, which is a fault.

        `other_score` tells a header by other headings than those of `columns`.
        """
        if since > self.version and (name not in self or self.predates(since, f"sheet {name}")):
            return None
        sheet = self.sheet(name)
        if sheet is None or not sheet.rows:
            return None
        wanted = {key for column in columns for key in names_of(column)}
        score, position = best_header(sheet, lambda row: len(wanted & {h.key for h in row}))
        if other_score and score < 2:
            score, position = max((score, position), best_header(sheet, other_score))
        if not score:
            titles = ", ".join(column.heading for column in columns)
            self.diagnostics.fault(
                "MISSING_COLUMN", sheet.place(), f"has no header row with {titles}"
            )
            return None
        return Table(sheet, position, self.diagnostics)

    def finish(self) -> None:
        """A misspelled sheet would drop its rules unseen, so it is a fault."""
        for sheet in self._unread:
            if len(sheet.rows) > 1 and (near := nearest(sheet.name, self._missing)):
                cause = f"is not a sheet of this workbook; did you mean {near!r}?"
                self.diagnostics.fault("UNKNOWN_SHEET", sheet.place(), cause)
        self.diagnostics.ignore_sheets(self._unread)


def names_of(column: Field) -> list[str]:
    """The keys of the field's heading and of its aliases."""
    aliases = [alias for alias in column.aliases.split(",") if alias]
    return [heading(name).key for name in (column.heading, *aliases)]


def nearest(text: str, titles: Iterable[str]) -> str | None:
    """The title of which the text may be a misspelling."""
    by_key = {heading(title).key: title for title in titles}
    near = difflib.get_close_matches(heading(text).key, by_key, 1, 0.7)
    return by_key[near[0]] if near else None
