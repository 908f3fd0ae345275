"""Telling a table's tasks from its totals, section headings and sign-off block."""

import itertools
import math
import re
from collections import Counter

from coevo_client.tables.cells.grid import Row, shown
from coevo_client.tables.cells.headings import heading
from coevo_client.tables.cells.ids import NOTHING, normalize_id
from coevo_client.tables.cells.quantities import looks_numeric
from coevo_client.tables.cells.table import Table, is_remark, is_total
from coevo_client.tables.cells.vocabulary import begins_with, is_word, made_of, pattern
from coevo_client.tables.tasks.columns import TaskColumns
from coevo_client.tables.tasks.roles import Label, label_kind
from coevo_client.tables.tasks.rows import label_of, leave_out, unscaled_times

_NUMBERED_ID = re.compile(r"[^\W\d]{0,4}[ _.-]?\d[\w.-]{0,12}")
_LETTER_ID = re.compile(r"[^\W\d]{1,2}")
_DECORATED = re.compile(r"[-=*#\[<【].*|.*:", re.DOTALL)
_TOTALS = "totals"
_SECTIONS = "section headings"
_FOOTER = "lines below the table"
_TOTAL_OF = "task time plain standard in_minutes"


def _id_form(text: str) -> str:
    if _NUMBERED_ID.fullmatch(text):
        return "number"
    return "letter" if _LETTER_ID.fullmatch(text) else ""


class RowFilter:
    """A row that has a link, or an id like the others', is a task even without its time."""

    def __init__(self, table: Table, columns: TaskColumns, mentioned: set[str]) -> None:
        self._table = table
        self._columns = columns
        self._mentioned = mentioned
        self._times = [each.column for each in columns.times()]
        self._id = columns.one("task")
        counters = [each for each in columns.free(table) if label_kind(each) is Label.COUNTER]
        timed = list(filter(self._is_timed, table.rows))
        # The column in which most tasks have a number, or most a letter, and which of the two.
        self._code = -1
        self._form = ""
        for column in reversed(columns.all("task") + counters):
            forms = Counter(_id_form(shown(row.cells.get(column.column))) for row in timed)
            for form, rows in forms.most_common(1):
                if form and rows > max(1, len(timed) / 2):
                    self._code = column.column
                    self._form = form

    def apply(self) -> None:
        """Takes the rows that are no tasks out of the table, each with a note."""
        table = self._table
        table.drop_totals_and_remarks(self._is_no_remark)
        for find in (self._totals, self._footer, self._sections):
            leave_out(table, self._columns, find())
        self._check_sums()
        self._warn_about_summaries()

    def _own(self, row: Row) -> str:
        return shown(row.cells.get(self._id.column)) if self._id else label_of(row, self._columns)

    def _is_timed(self, row: Row) -> bool:
        return any(looks_numeric(row.cells[c]) for c in self._times if c in row.cells)

    def _is_linked(self, row: Row) -> bool:
        cells = (shown(row.cells.get(each.column, "-")) for each in self._columns.links())
        own = normalize_id(self._own(row))
        return own in self._mentioned or any(normalize_id(text) not in NOTHING for text in cells)

    def _is_coded(self, row: Row) -> bool:
        return bool(self._form) and _id_form(shown(row.cells.get(self._code))) == self._form

    def _is_sure(self, row: Row) -> bool:
        return self._is_coded(row) or self._is_linked(row)

    def _is_no_remark(self, row: Row) -> bool:
        own = self._own(row)
        if own.startswith("# ") or not own:
            return normalize_id(own) in self._mentioned
        return self._is_linked(row) or not (is_total(own) or is_remark(own))

    def _totals(self) -> dict[int, str]:
        """A row is a total by its label, or by having no id and the sum of the rows next to it."""
        rows = self._table.rows
        found = {}
        times = unscaled_times(self._table, self._columns)
        sure = list(map(self._is_sure, rows))
        for position, row in enumerate(rows):
            if sure[position]:
                continue
            own = self._own(row)
            if pattern("total").search(label_of(row, self._columns)):
                is_total_only = not own or made_of(heading(own).key, "total", _TOTAL_OF)
                if is_total_only or self._form or _sums_neighbors(times, position):
                    found[row.number] = _TOTALS
            elif self._form and _sums_neighbors(times, position, sure):
                found[row.number] = _TOTALS
        return found

    def _footer(self) -> dict[int, str]:
        rows = self._table.rows
        last_task = max((i for i, row in enumerate(rows) if self._is_task_by_time(row)), default=-1)
        # From a line such as "Takt time" on, nothing is a task, unless a sure one follows.
        for position in range(last_task, 0, -1):
            if self._is_sure(rows[position]):
                break
            if self._is_figure(rows[position]) and self._stands_apart(rows, position):
                last_task = position - 1
        found: dict[int, str] = {}
        for position in range(last_task + 1, len(rows)) if last_task >= 0 else ():
            row = rows[position]
            apart = bool(found) or self._stands_apart(rows, position)
            is_odd = self._form and row.cells.keys().isdisjoint(self._times)
            signs = apart or is_odd or not self._own(row) or self._is_timed(row)
            if signs or any(begins_with(shown(v), "footer") for v in row.cells.values()):
                found[row.number] = _FOOTER
        return found

    @staticmethod
    def _stands_apart(rows: list[Row], position: int) -> bool:
        """An empty row, or one that was left out, is above it."""
        return rows[position].number > rows[position - 1].number + 1

    def _is_figure(self, row: Row) -> bool:
        label = label_of(row, self._columns)
        return self._is_timed(row) and is_word(heading(label).key, "footer")

    def _is_task_by_time(self, row: Row) -> bool:
        if self._is_sure(row) or not self._is_timed(row):
            return self._is_sure(row)
        label = label_of(row, self._columns)
        if self._is_figure(row) or label.endswith(":"):
            return False
        follows_total = any(each.number < row.number for each in self._table.below[-1:])
        is_odd = bool(self._form) or not self._own(row)
        return not (is_odd and (follows_total or begins_with(label, "footer")))

    def _sections(self) -> dict[int, str]:
        """A lone name without a time may be a task whose time was forgotten: it needs a sign."""
        rows = self._table.rows
        timed = list(filter(self._is_timed, rows))
        bare = [row for row in rows if row.cells.keys().isdisjoint(self._times)]
        bare = [row for row in bare if timed and not self._is_sure(row)]
        all_in_capitals = all(self._own(row).isupper() for row in timed)
        fuller = min(map(len, (row.cells for row in timed)), default=0) > 2

        def is_heading(row: Row) -> bool:
            own = self._own(row)
            if not own or self._form:
                return True
            marked = _DECORATED.fullmatch(own) or begins_with(own, "section")
            in_capitals = own.isupper() and not all_in_capitals
            return len(row.cells) == 1 and bool(
                marked or in_capitals or fuller or bare[0] is rows[0]
            )

        return {row.number: _SECTIONS for row in bare if is_heading(row)}

    def _check_sums(self) -> None:
        """A total may have a task's number or a link, and a summary may have no sign at all."""
        table = self._table
        times = [each or 0.0 for each in unscaled_times(table, self._columns)]
        total = math.fsum(times)
        for position in (0, -1) if len(times) > 2 and total else ():
            row = table.rows[position]
            is_sum = math.isclose(2 * times[position], total, rel_tol=1e-4)
            if not is_sum or normalize_id(self._own(row)) in self._mentioned:
                continue
            words = f"{self._own(row)} {label_of(row, self._columns)}"
            if position and (not self._own(row) or any(map(is_total, words.split()))):
                leave_out(table, self._columns, {row.number: _TOTALS})
            elif len(times) > 3:
                table.diagnostics.warn(
                    f"{table.sheet.place(row.number)}: read as a task, though its time is the sum "
                    "of all others."
                )

    def _warn_about_summaries(self) -> None:
        """In a project plan without its outline, a summary is a row that nothing is linked to."""
        table = self._table
        lone = [i for i, row in enumerate(table.rows) if not self._is_linked(row)]
        if not lone or 2 * len(lone) > len(table.rows):
            return
        times = unscaled_times(table, self._columns)
        is_linked = list(map(self._is_linked, table.rows))
        for position in lone:
            if _sums_neighbors(times[position:], 0, is_linked[position:]):
                table.diagnostics.warn(
                    f"{table.sheet.place(table.rows[position].number)}: read as a task, though it "
                    "has no links and the time of the rows below it. If it is a summary, export "
                    "the column Outline Level too.",
                    "summaries",
                )
                return


def _sums_neighbors(
    times: list[float | None], position: int, is_task: list[bool] | None = None
) -> bool:
    """Whether the time is that of rows just above or below: with `is_task`, of all such tasks."""
    if not (own := times[position]):
        return False
    for side in (range(position - 1, -1, -1), range(position + 1, len(times))):
        run = itertools.takewhile(is_task.__getitem__, side) if is_task else side
        sums = list(itertools.accumulate(times[other] or 0.0 for other in run))[1:]
        if any(math.isclose(each, own, rel_tol=1e-3) for each in (sums[-1:] if is_task else sums)):
            return True
    return False
