"""The rows of a task table: their numbers and sums, joining them, and leaving some out."""

import itertools
import re
from collections.abc import Iterable
from functools import cache

from coevo_client.tables.cells.diagnostics import CellError
from coevo_client.tables.cells.grid import Row, Value, shown
from coevo_client.tables.cells.headings import SECONDS_IN, Heading, key_of
from coevo_client.tables.cells.ids import NOTHING, normalize_id
from coevo_client.tables.cells.quantities import Numbers, looks_numeric, unit_in
from coevo_client.tables.cells.table import Table
from coevo_client.tables.cells.vocabulary import is_word
from coevo_client.tables.tasks.columns import TaskColumns
from coevo_client.tables.tasks.kinds import unit_of
from coevo_client.wording import listing

_MOST_DECIMALS = 6
_MOST_LISTED = 60
_SLACK = 2e-5  # of the longest time, for cells with six significant digits
_RATIO = re.compile(r"(\d{1,6})(?: ?/ ?| in | per )([1-9]\d{0,5})")
_TICKS = "✓✔√•●○*"


def join_continued(table: Table, columns: TaskColumns) -> None:
    """ERP systems give each further predecessor a row of its own. A row with no task is dropped."""
    own = {each.column for each in columns.all("task", "name") + columns.times()}
    kept: list[Row] = []
    empty = {}
    for row in table.rows:
        links = [each.column for each in columns.links() if each.column in row.cells]
        if not own.isdisjoint(row.cells) or (links and not kept):
            kept.append(row)
        elif not links:
            empty[row.number] = "rows with no task or time"
            kept.append(row)
        else:
            last = next(
                each for each in reversed(kept) if each.number not in empty or each is kept[0]
            )
            for column in links:
                texts = (shown(last.cells.get(column)), shown(row.cells[column]))
                last.cells[column] = "; ".join(filter(None, texts))
    table.rows = kept
    leave_out(table, columns, empty)


def leave_out(table: Table, columns: TaskColumns, reasons: dict[int, str]) -> None:
    """`reasons` is by the rows' numbers."""
    named: dict[str, list[str]] = {}
    for row in table.rows if reasons else ():
        if reason := reasons.get(row.number):
            label = label_of(row, columns)[:30]
            named.setdefault(reason, []).append(f"row {row.number} ({label!r})")
            table.below.append(row)
    for reason, rows in named.items():
        table.diagnostics.note(
            f"{table.sheet.place()}: left out as {reason}: {listing(rows, _MOST_LISTED)}."
        )
    table.rows = [row for row in table.rows if row.number not in reasons]


def numbers_in(
    table: Table, column: Heading, rows: Iterable[Row] | None = None
) -> list[float | None]:
    """Each row's number in the column's own unit, or None. 10% is 0.1."""
    numbers = Numbers(table.sheet.delimiter, lambda: table.values(column))
    unit = float(SECONDS_IN.get(unit_of(column), 1))

    @cache
    def read(value: Value | None) -> float | None:
        if value is None or isinstance(value, float):
            return value
        try:
            if (share := ratio_in(value)) is not None:
                return share
            if (own := unit_in(value)) in ("", "%"):
                return numbers.fraction(value)
            return numbers.seconds(value, column.unit or own) / unit
        except CellError:
            return None

    return [read(row.cells.get(column.column)) for row in (table.rows if rows is None else rows)]


def ratio_in(value: Value) -> float | None:
    """A frequency of `1/4` or `1 in 4` is once in four units."""
    found = _RATIO.fullmatch(shown(value))
    return int(found[1]) / int(found[2]) if found else None


def rounding_of(values: Iterable[float]) -> float:
    """Half of the last decimal place that any of the values uses."""
    distinct = set(values)
    places = (n for n in range(_MOST_DECIMALS) if all(round(x, n) == x for x in distinct))
    return 0.5 / 10.0 ** next(places, _MOST_DECIMALS)


def is_mark(value: Value) -> bool:
    """Whether the cell says yes or no: x, a tick, a dash."""
    text = shown(value)
    is_sign = text in _TICKS or normalize_id(text) in NOTHING
    return not looks_numeric(value) and (is_sign or is_word(key_of(text), "yes", "no"))


class RowSums:
    """Tests whether a row's time is the sum of other rows', in most columns that may hold times."""

    def __init__(self, table: Table, columns: TaskColumns, without: Iterable[int] = ()) -> None:
        """The rows with the numbers `without` add nothing to a sum."""
        skipped = set(without)
        every = [[x or 0.0 for x in numbers_in(table, column)] for column in columns.times()]
        full = [times for times in every if 2 * times.count(0) < len(times)]
        # A column that only rises is a running total.
        full = [x for x in full if not _rises(list(filter(None, x)))] or full
        self._columns = []
        for times in full or [
            [round(sum(row), _MOST_DECIMALS) for row in zip(*every, strict=True)]
        ]:
            pairs = zip(table.rows, times, strict=True)
            sums = itertools.accumulate(0 if row.number in skipped else x for row, x in pairs)
            # Short numbers are exact. Long ones are rounded, though seldom all in one direction.
            rounding = rounding_of(times)
            reach = 2 * rounding if rounding < 0.05 else 0
            self._columns.append((times, [0.0, *sums], reach + _SLACK * max(times, default=0)))

    def is_sum(self, position: int, start: int, end: int) -> bool:
        """Whether the row's time is that of the rows from `start` to before `end`."""
        fits = [
            abs(times[position] - sums[end] + sums[start]) <= reach
            for times, sums, reach in self._columns
            if times[position]
        ]
        return 2 * sum(fits) > len(fits)

    def sums_a_block(self, bounds: list[int]) -> list[int]:
        """Those of the rows at `bounds` that sum the rows up to the one before or after them."""
        edges = [-1, *bounds, len(self._columns[0][0])]
        return [
            own
            for before, own, after in zip(edges, edges[1:], edges[2:], strict=False)
            if self.is_sum(own, before + 1, own) or self.is_sum(own, own + 1, after)
        ]

    def group_sums(self, end: int) -> list[int]:
        """The sums, if the rows before `end` fall into groups that begin or end with theirs."""
        for (times, _, reach), step in itertools.product(self._columns, (1, -1)):
            sizes: dict[int, int] = {}
            rest = 0.0
            for position in filter(times.__getitem__, range(end)[::step]):
                if abs(rest) <= reach:
                    head = position
                    rest = times[head]
                    sizes[head] = 0
                else:
                    rest -= times[position]
                    sizes[head] += 1
            telling = sum(size > 1 for size in sizes.values())
            # A few round numbers fall into such groups by chance.
            is_telling = telling > 2 or (telling == 2 and len(set(times)) > len(sizes) + 2)
            if abs(rest) <= reach and all(sizes.values()) and is_telling:
                return sorted(sizes)
        return []


def _rises(times: list[float]) -> bool:
    return times == sorted(times)


def label_of(row: Row, columns: TaskColumns) -> str:
    """What a note calls the row: its name, its id or its first cell."""
    texts = [shown(row.cells.get(each.column)) for each in columns.all("name", "task")]
    return next(filter(None, texts), shown(row.cells[min(row.cells)]))
