"""How a task table was read, for a person to check before trusting the result."""

from dataclasses import dataclass, field

from coevo_client.errors import InvalidInput
from coevo_client.wording import count, listing, number


@dataclass
class ColumnSummary:
    """A column of a task table, and what it was taken for."""

    number: int  # from 1, as `--column` counts
    heading: str  # empty where it has none
    roles: list[str] = field(default_factory=list)  # none: it is ignored


@dataclass
class TableSummary:
    """Filled as far as the reader came."""

    place: str = ""
    sheets: list[str] = field(default_factory=list)  # none for a text file
    sheet: str = ""
    encoding_guessed: bool = False
    header_row: int | None = None
    columns: list[ColumnSummary] = field(default_factory=list)
    first_rows: list[list[str]] = field(default_factory=list)  # a text for each of `columns`
    unit: str = ""
    unit_source: str = ""  # empty where nothing states the unit and seconds are assumed
    tasks: int = 0
    links: int = 0
    work_seconds: float = 0.0

    def lines(self) -> list[str]:
        """The summary as text for a terminal or a log."""
        by_role: dict[str, list[str]] = {}
        for column in self.columns:
            for role in column.roles:
                name = repr(column.heading) if column.heading else f"column {column.number}"
                by_role.setdefault(role, []).append(name)
        roles = (
            f"{role} = {' + '.join(names) if role == 'time' else listing(names)}"
            for role, names in by_role.items()
        )
        source = self.unit_source or "assumed; --time-unit sets another"
        work = f"{number(self.work_seconds)} s"
        if self.work_seconds >= 120:
            work += f" ({number(self.work_seconds / 60)} min)"
        return [
            f"Read {self.place}: {count(self.tasks, 'task')}, "
            f"{count(self.links, 'precedence link')}, {work} of work.",
            f"  Columns: {'; '.join(roles)}",
            f"  Time unit: {self.unit} ({source})",
        ]


class TableRefused(InvalidInput):
    """A task table cannot be read as it is. `table` says what was made of it."""

    def __init__(self, error: InvalidInput, table: TableSummary | None = None) -> None:
        super().__init__(error.faults, error.options_needed)
        self.table = table
