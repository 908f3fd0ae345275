"""The precedence of a plain task table, from lists, arcs, an order and an outline."""

import itertools
from collections import Counter
from collections.abc import Iterable

from coevo import v1 as pb
from coevo_client.errors import invalid
from coevo_client.tables.cells.diagnostics import CellError, Location
from coevo_client.tables.cells.grid import Row, Value, shown
from coevo_client.tables.cells.headings import Heading
from coevo_client.tables.cells.ids import NOTHING, normalize_id, plain_text
from coevo_client.tables.cells.quantities import Numbers, looks_numeric
from coevo_client.tables.cells.table import Table
from coevo_client.tables.cells.vocabulary import mentions
from coevo_client.tables.options import as_flag
from coevo_client.tables.tasks.arcs import Arcs
from coevo_client.tables.tasks.columns import TaskColumns
from coevo_client.tables.tasks.outline import Summaries
from coevo_client.tables.tasks.references import References, is_every
from coevo_client.tables.tasks.roles import is_sequence
from coevo_client.tables.tasks.spilled_lists import read_spilled_links, refuse_shifted_rows

MAX_LINKS = 1_000_000


class Linker:
    """A link to or from a summary row holds for every task under it."""

    def __init__(
        self, table: Table, columns: TaskColumns, balance: pb.Balance, summaries: Summaries
    ) -> None:
        self._table = table
        self._columns = columns
        self._tasks = balance.tasks
        self._ids = {row.number: task.id for row, task in zip(table.rows, self._tasks, strict=True)}
        self._positions = {task.id: position for position, task in enumerate(self._tasks)}
        self._summaries = summaries
        self._under = {
            shown(row.cells.get(column.column)): self._ids_of(under)
            for row, under in summaries
            for column in columns.all("task")
            if shown(row.cells.get(column.column)) not in self._positions
        }
        self._under.pop("", None)
        self._references = References([*self._positions, *self._under], table.diagnostics)
        self._linked: set[tuple[str, str]] = set()

    def read_lists(self) -> None:
        table = self._table
        columns = self._columns
        refuse_shifted_rows(table, columns, self._references.ids)
        read_spilled_links(table, columns, self._references.ids)
        self._references.learn_dashes(x for each in columns.links() for x in table.values(each))
        owners = [(row, [self._ids[row.number]]) for row in table.rows]
        owners += [(row, self._ids_of(under)) for row, under in self._summaries]
        for (row, own), column in itertools.product(owners, columns.all("predecessors")):
            earlier = self._listed(table, row, column, must_exist=False)
            if earlier == own and normalize_id(own[0]) in NOTHING:
                cause = f"{own[0]!r} is both a task and the word for no task; leave it empty"
                table.fault(row, column, "AMBIGUOUS", cause)
            self._link(earlier, own, Location(table.sheet, row.number, column.column))
        for (row, own), column in itertools.product(owners, columns.all("successors")):
            later = self._listed(table, row, column)
            self._link(own, later, Location(table.sheet, row.number, column.column))

    def read_arcs(self, arcs: Arcs) -> None:
        table = arcs.table
        before = len(self._linked)
        table.drop_totals_and_remarks()
        for row, first, second in itertools.product(table.rows, arcs.earlier, arcs.later):
            if first.column in row.cells and second.column in row.cells:
                earlier, later = (self._listed(table, row, each) for each in (first, second))
                self._link(earlier, later, Location(table.sheet, row.number, None))
        place = table.sheet.place(table.header.number)
        table.diagnostics.note(f"{place}: read {len(self._linked) - before:,} links of precedence.")

    def chain(self, column: Heading | None) -> None:
        """Each row follows the one before, or each value of `column` the next smaller one."""
        table = self._table
        ranks = _ranks(table, column) if column else list(range(len(table.rows)))
        steps: dict[float, list[Row]] = {}
        for row, rank in zip(table.rows, ranks, strict=True):
            steps.setdefault(rank, []).append(row)
        for earlier, later in itertools.pairwise(steps[rank] for rank in sorted(steps)):
            location = Location(table.sheet, later[0].number, column.column if column else None)
            self._link(self._ids_of(earlier), self._ids_of(later), location)

    def explain_missing(self, others: list[Heading]) -> None:
        """Without precedence a line looks better than it can be, so a likely column is a fault."""
        table = self._table
        if self._linked or len(table.rows) < 2:
            return
        for column in () if self._columns.links() else filter(self._lists_tasks, others):
            flags = (as_flag("--column", role, column.text) for role in ("predecessors", "ignore"))
            cause = f"{column.text!r} seems to list tasks; give {' or '.join(flags)}"
            table.fault(table.header, column, "AMBIGUOUS", cause)
        text = "The table names no predecessors, so any order of tasks is allowed."
        if sequence := next(filter(is_sequence, table.headings), None):
            flag = as_flag("--column", "order", sequence.text)
            table.diagnostics.warn(f"{text} To keep the order of {sequence.text!r}, give {flag}.")
        else:
            table.diagnostics.warn(f"{text} If each row follows the one before, give --in-order.")

    def _lists_tasks(self, column: Heading) -> bool:
        values = self._table.values(column)
        try:
            lists = [self._references.read(plain_text(value)) for value in values]
        except CellError:
            return False
        known = Counter(id_ in self._positions for each in lists for id_ in each)
        if all(map(looks_numeric, values)):
            is_figure = mentions(
                column.text,
                "other",
                "count",
                "crew",
                "part",
                "part_or_count",
                "observation",
                "time",
                "station",
            )
            has_start = len(lists) < len(self._table.rows) or [] in lists
            return has_start and not is_figure and known[True] > 3 * known[False]
        return known[True] > 3 * known[False]

    def _ids_of(self, rows: Iterable[Row]) -> list[str]:
        return [self._ids[row.number] for row in rows if row.number in self._ids]

    def _listed(
        self, table: Table, row: Row, column: Heading, must_exist: bool = True
    ) -> list[str]:
        """An unknown predecessor is left to validation, which suggests the id that was meant."""
        text = shown(row.cells.get(column.column))
        if table is self._table and text not in self._positions and is_every(text):
            is_above = column in self._columns.all("predecessors")
            side = "above" if is_above else "below"
            table.diagnostics.note(f"Read {text!r} as all tasks {side} its row.")
            others = (each for each in table.rows if each is not row)
            return self._ids_of(x for x in others if (x.number < row.number) == is_above)
        listed = []
        for id_ in table.read(row, column, self._references.read) or ():
            if id_ in self._under:
                listed += self._under[id_]
            elif id_ in self._positions or not must_exist:
                listed.append(id_)
            elif id_ != "-1":  # as the benchmark files end their arcs
                table.fault(row, column, "UNKNOWN_ID", f"there is no task {id_!r}")
        return listed

    def _link(self, earlier: list[str], later: list[str], location: Location) -> None:
        if len(self._linked) + len(earlier) * len(later) > MAX_LINKS:
            cause = f"gives more than the limit of {MAX_LINKS:,} links of precedence"
            raise invalid(
                "LIMIT_EXCEEDED", location.sheet.place(location.row, location.column), cause
            )
        locations = self._table.diagnostics.locations
        for id_ in later:
            position = self._positions[id_]
            after = self._tasks[position].after
            for other in earlier:
                if (other, id_) not in self._linked:
                    self._linked.add((other, id_))
                    locations.setdefault(f"balance.tasks[{position}].after", location)
                    locations[f"balance.tasks[{position}].after[{len(after)}]"] = location
                    after.append(other)


def _ranks(table: Table, column: Heading) -> list[float]:
    """Numbers, also after a word that all share: OP10, OP20."""
    texts = [table.require(row, column, plain_text) or "" for row in table.rows]
    words = {text.rstrip("0123456789") for text in texts}
    word = words.pop() if len(words) == 1 and not any(map(looks_numeric, texts)) else ""
    numbers = Numbers(table.sheet.delimiter, lambda: table.values(column))

    def rank(value: Value) -> float:
        return numbers.plain(shown(value).removeprefix(word) if word else value)

    return [table.read(row, column, rank) or 0.0 for row in table.rows]
