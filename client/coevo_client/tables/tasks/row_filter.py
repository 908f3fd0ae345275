"""Telling a table's tasks from its totals, section headings, unused rows and closing lines."""

import itertools
import re

from coevo_client.tables.cells.grid import Row, shown
from coevo_client.tables.cells.headings import heading
from coevo_client.tables.cells.ids import NOTHING, normalize_id
from coevo_client.tables.cells.quantities import looks_numeric
from coevo_client.tables.cells.table import Table, is_remark, is_total
from coevo_client.tables.cells.vocabulary import begins_with, is_word, made_of, mentions, pattern
from coevo_client.tables.tasks.columns import TaskColumns
from coevo_client.tables.tasks.roles import Label, label_kind
from coevo_client.tables.tasks.rows import RowSums, label_of, leave_out
from coevo_client.wording import listing

_ID_FORMS = (re.compile(r"[^\W\d]{0,4}[ _.-]?\d[\w.-]{0,12}"), re.compile(r"[^\W\d]{1,2}"))
_DECORATED = re.compile(r"[-=*#\[<【].*|.*:", re.DOTALL)
_TOTAL_OF = "task time plain standard in_minutes"
_MOST_ENDS = 4  # of the totals at which the tasks may end
_TELLING_ROWS = 4  # A time may equal the sum of fewer rows by chance.


class RowFilter:
    """A row that has a link, or an id like the others', is a task even without its time."""

    def __init__(self, table: Table, columns: TaskColumns, mentioned: set[str]) -> None:
        self._table = table
        self._columns = columns
        self._times = [each.column for each in columns.times()]
        self._id = columns.one("task")
        self._links = columns.links()
        self._mentioned = mentioned
        self._timed = {row.number for row in table.rows if self._has_time(row)}
        self._linked = {row.number for row in table.rows if self._has_link(row)}
        self._coded = self._coded_rows()
        self._sure = self._coded | self._linked

    def apply(self) -> list[Row]:
        """Takes the rows that are no tasks out of the table, with a note. Returns its totals."""
        table = self._table
        totals = self._totals()
        if totals:
            self._leave_out("lines below the table", self._after_last_total(totals))
        self._leave_out("totals", totals)
        self._leave_out("remarks", self._remarks())
        self._leave_out("unused rows", list(filter(self._is_unused, table.rows)))
        self._leave_out("lines below the table", self._closing_lines())
        self._leave_out("section headings", self._sections())
        self._leave_out("totals", whole := self._sum_of_all())
        self._warn_about_summaries()
        return [*totals, *whole]

    def _leave_out(self, reason: str, rows: list[Row]) -> None:
        leave_out(self._table, self._columns, {row.number: reason for row in rows})

    def _own(self, row: Row) -> str:
        return shown(row.cells.get(self._id.column)) if self._id else self._label(row)

    def _label(self, row: Row) -> str:
        return label_of(row, self._columns)

    def _has_time(self, row: Row) -> bool:
        return any(looks_numeric(row.cells[c]) for c in self._times if c in row.cells)

    def _has_link(self, row: Row) -> bool:
        cells = (shown(row.cells.get(each.column, "-")) for each in self._links)
        own = normalize_id(self._own(row))
        return own in self._mentioned or any(normalize_id(text) not in NOTHING for text in cells)

    def _coded_rows(self) -> set[int]:
        """Where most tasks have a number in some column, or most a letter, the rows that do."""
        table = self._table
        counters = [x for x in self._columns.free(table) if label_kind(x) is Label.COUNTER]
        for column, form in itertools.product(self._columns.all("task") + counters, _ID_FORMS):
            texts = ((row.number, shown(row.cells.get(column.column))) for row in table.rows)
            coded = {number for number, text in texts if form.fullmatch(text)}
            if len(coded & self._timed) > max(1, len(self._timed) / 2):
                return coded
        return set()

    def _totals(self) -> list[Row]:
        """A total is told by its label alone, by a sign and its sum, or by the sums of all."""
        rows = self._table.rows
        sums = RowSums(self._table, self._columns)
        unsure = [i for i, row in enumerate(rows) if row.number not in self._sure]
        labeled = {i for i in unsure if self._is_called_total(rows[i])}
        found = labeled | set(sums.sums_a_block([i for i in unsure if self._has_sign(rows[i])]))
        closing = self._closing_lines()
        ends = [len(rows), len(rows) - len(closing), *sorted(labeled)[::-1][:_MOST_ENDS]]
        for heads in map(sums.group_sums, dict.fromkeys(ends)):
            is_confirmed = 2 * len(sums.sums_a_block(heads)) >= len(heads) > 0
            if is_confirmed and not any(rows[i].number in self._linked for i in heads):
                break
        else:
            whole = (i for i in unsure if i >= _TELLING_ROWS and sums.is_sum(i, 0, i))
            heads = list(itertools.islice(whole, 1))
        if unmarked := [rows[i] for i in heads if i not in found]:
            self._table.diagnostics.warn(
                f"{self._table.sheet.place()}: left out as totals by their times alone: "
                f"{listing((repr(self._label(row)) for row in unmarked), 12)}."
            )
        found.update(heads)
        return [rows[position] for position in sorted(found)]

    def _is_called_total(self, row: Row) -> bool:
        own = self._own(row)
        if own and not self._coded:
            return is_total(own) or made_of(heading(own).key, "total", _TOTAL_OF)
        texts = (own, self._label(row), shown(row.cells[min(row.cells)]))
        return any(map(_says_total, texts))

    def _has_sign(self, row: Row) -> bool:
        """Whether something sets the row apart from the tasks."""
        own = self._own(row)
        is_odd = bool(self._coded) or not own or row.number not in self._timed
        return is_odd or _says_total(own) or begins_with(own, "section")

    def _after_last_total(self, totals: list[Row]) -> list[Row]:
        """What follows the sum of all tasks is no task, whatever it is called."""
        rows = self._table.rows
        numbers = {row.number for row in totals}
        sums = RowSums(self._table, self._columns, without=numbers)
        bounds = [i for i, row in enumerate(rows) if row.number in numbers]
        last_sum = max(sums.sums_a_block(bounds), default=0)
        last_sure = max((i for i, row in enumerate(rows) if row.number in self._sure), default=0)
        for position in (each for each in bounds if each >= max(last_sum, last_sure)):
            label = self._label(rows[position])
            is_whole = is_total(label) or made_of(heading(label).key, "", f"total {_TOTAL_OF}")
            if is_whole and not mentions(label, "subtotal") and sums.is_sum(position, 0, position):
                return [row for row in rows[position + 1 :] if row.number not in numbers]
        return []

    def _remarks(self) -> list[Row]:
        tasks = self._timed | self._linked
        rows = [row for row in self._table.rows if row.number not in tasks]
        return [row for row in rows if is_remark(text := self._own(row)) and text[0] in "#*"]

    def _is_unused(self, row: Row) -> bool:
        """A form's row that has its number, and no name and no time."""
        name = self._columns.one("name")
        if not name or name.column in row.cells or row.number in self._linked:
            return False
        texts = (shown(row.cells.get(column, "-")) for column in self._times)
        return row.number in self._coded and all(normalize_id(x) in NOTHING for x in texts)

    def _closing_lines(self) -> list[Row]:
        """Figures and signatures after the last row that is sure to be a task."""
        rows = self._table.rows
        first = max((i for i, row in enumerate(rows) if row.number in self._sure), default=0) + 1
        last_timed = max((i for i, row in enumerate(rows) if row.number in self._timed), default=0)
        found: list[Row] = []
        has_ended = False
        for position, row in enumerate(rows[first:], first) if self._timed else ():
            label = self._label(row)
            is_apart = row.number > rows[position - 1].number + 1
            is_figure = is_word(heading(label).key, "footer") or label.endswith(":")
            if row.number in self._timed:
                is_odd = not self._own(row) or (is_apart and bool(self._coded))
                is_figure |= is_odd and (is_apart or mentions(label, "footer"))
                is_figure |= is_apart and all(
                    mentions(self._label(x), "footer") for x in rows[position:]
                )
                has_ended |= is_figure and is_apart
            elif position > last_timed or has_ended:
                signs = any(begins_with(shown(value), "footer") for value in row.cells.values())
                is_odd = bool(self._coded) and row.cells.keys().isdisjoint(self._times)
                has_ended |= signs or is_apart or is_odd or not self._own(row) or bool(found)
            if has_ended or (is_figure and row.number in self._timed):
                found.append(row)
            elif row.number in self._timed:
                found.clear()  # A task follows, so these were tasks with unlucky names.
        return found

    def _sections(self) -> list[Row]:
        """A lone name without a time may be a task whose time was forgotten: it needs a sign."""
        rows = self._table.rows
        timed = [row for row in rows if row.number in self._timed]
        bare = [row for row in rows if row.cells.keys().isdisjoint(self._times)]
        bare = [row for row in bare if timed and row.number not in self._sure]
        all_in_capitals = all(self._own(row).isupper() for row in timed)
        fuller = min(map(len, (row.cells for row in timed)), default=0) > 2

        def is_heading(row: Row) -> bool:
            own = self._own(row)
            marked = _DECORATED.fullmatch(own) or begins_with(own, "section")
            marked = marked or (own.isupper() and not all_in_capitals)
            has_sign = len(row.cells) == 1 and (marked or fuller or bare[0] is rows[0])
            return bool(has_sign or not own or self._coded)

        return list(filter(is_heading, bare))

    def _sum_of_all(self) -> list[Row]:
        """A total may have a task's number, a sum of the links, or no sign at all."""
        rows = self._table.rows
        sums = RowSums(self._table, self._columns)
        last = len(rows) - 1
        for position, start, end in ((last, 0, last), (0, 1, last + 1)) if last > 1 else ():
            row = rows[position]
            if normalize_id(self._own(row)) in self._mentioned or not sums.is_sum(
                position, start, end
            ):
                continue
            words = f"{self._own(row)} {self._label(row)}".split()
            if position and (not self._own(row) or any(map(is_total, words))):
                return [row]
            is_total_row = last >= _TELLING_ROWS and row.number not in self._linked
            if last > 2:
                self._table.diagnostics.warn(
                    f"{self._table.sheet.place(row.number)}: its time is the sum of all others. "
                    f"It was {'left out' if is_total_row else 'read as a task'}."
                )
            return [row] if is_total_row else []
        return []

    def _warn_about_summaries(self) -> None:
        """In a project plan without its outline, a summary is a row that nothing is linked to."""
        rows = self._table.rows
        lone = [i for i, row in enumerate(rows) if row.number not in self._linked]
        if not lone or 2 * len(lone) > len(rows):
            return
        for position in RowSums(self._table, self._columns).sums_a_block(lone)[:1]:
            self._table.diagnostics.warn(
                f"{self._table.sheet.place(rows[position].number)}: read as a task, though it has "
                "no links and the time of the rows next to it. If it is a summary, export the "
                "column Outline Level too."
            )


def _says_total(text: str) -> bool:
    """`Total front` and `Frame subtotal` do, but `Check total weight` does not."""
    word = pattern("total").search(heading(text).name)
    return is_total(text) or bool(word and (word.start() < 4 or word.end() == len(word.string)))
