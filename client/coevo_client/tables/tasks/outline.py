"""The summary rows of an outline, whose time is that of the rows below them."""

import math

from coevo_client.tables.cells.grid import Row, shown
from coevo_client.tables.cells.headings import Heading
from coevo_client.tables.cells.ids import normalize_id
from coevo_client.tables.cells.table import Table, is_total
from coevo_client.tables.cells.vocabulary import is_word, words
from coevo_client.tables.tasks.columns import TaskColumns
from coevo_client.tables.tasks.rows import RowSums, label_of, leave_out, numbers_in
from coevo_client.wording import listing

Summaries = list[tuple[Row, list[Row]]]  # each with the tasks under it


def take_summaries(table: Table, columns: TaskColumns) -> Summaries:
    """A column that only may be an outline counts where each summary's time is the sum."""
    free = columns.free(table)
    stated = [each for each in free if is_word(each.key, "outline_level")]
    codes = [each for each in free if is_word(each.key, "wbs")]
    sure = [*(_levels(table, each) for each in stated), *(_depths(table, each) for each in codes)]
    possible = [
        *(_levels(table, each) for each in free if is_word(each.key, "level")),
        *(_depths(table, each) for each in columns.all("task")),
        *(_indents(table, each) for each in columns.all("task", "name")),
    ]
    for column in stated:
        _check_levels(table, columns, column)
    spans = next(filter(None, map(_spans, sure)), None)
    adding_up = (each for each in map(_spans, possible) if each and _add_up(table, columns, each))
    spans = spans or next(adding_up, None) or _marked(table, free)
    rows = table.rows
    summaries = [
        (rows[first], [rows[i] for i in range(first + 1, end) if i not in spans])
        for first, end in spans.items()
    ]
    reasons = {rows[first].number: "summary rows" for first in spans}
    if spans and _ends_in_total(table, columns):
        reasons[rows[-1].number] = "totals"
    leave_out(table, columns, reasons)
    # It was read, so no note may call it ignored.
    columns.by_role.setdefault("ignore", []).extend(stated)
    return summaries


def _ends_in_total(table: Table, columns: TaskColumns) -> bool:
    """A sum over the whole column counts the summaries too, so it must be told before they go."""
    last = len(table.rows) - 1
    cells = table.rows[last].cells
    return is_total(shown(cells[min(cells)])) and RowSums(table, columns).is_sum(last, 0, last)


def _levels(table: Table, column: Heading) -> list[int]:
    """-1 for none. A total may have summed the levels too."""

    def level(row: Row) -> int:
        text = normalize_id(shown(row.cells.get(column.column)))
        is_level = text.isdecimal() and len(text) < 4
        return int(text) if is_level and not is_total(shown(row.cells[min(row.cells)])) else -1

    return list(map(level, table.rows))


def _check_levels(table: Table, columns: TaskColumns, column: Heading) -> None:
    """A row without a level may be a summary, whose time would then count twice."""
    levels = _levels(table, column)
    times = numbers_in(table, columns.times()[0])
    ambiguous = []
    for row, level, time, following in zip(
        table.rows, levels, times, [*levels[1:], -1], strict=False
    ):
        if level >= 0 or time is None or is_total(shown(row.cells[min(row.cells)])):
            continue
        if column.column in row.cells:
            cause = f"{column.text!r} must be a whole number, to tell summary rows from tasks"
            table.fault(row, column, "NOT_A_NUMBER", cause)
        elif following > 1:
            ambiguous.append(f"row {row.number} ({label_of(row, columns)[:30]!r})")
    if ambiguous:
        table.diagnostics.warn(
            f"{table.sheet.place()}: {column.text!r} is empty in {listing(ambiguous, 12)}. "
            "Such a row is read as a task: if it sums up the rows below, its time counts twice."
        )


def _depths(table: Table, column: Heading) -> list[int]:
    """1.2 lies under 1, if that row is there."""
    codes = [shown(row.cells.get(column.column)).removesuffix(".0") for row in table.rows]
    known = set(codes)
    return [
        sum(code[:end] in known for end, sign in enumerate(code[:100]) if sign == ".")
        if code
        else -1
        for code in codes
    ]


def _indents(table: Table, column: Heading) -> list[int]:
    cells = (row.cells.get(column.column) for row in table.rows)
    return [len(each) - len(each.lstrip()) if isinstance(each, str) else -1 for each in cells]


def _spans(levels: list[int]) -> dict[int, int]:
    """For each row with deeper rows after it, where those end. A row without a level ends none."""
    spans: dict[int, int] = {}
    open_rows: list[int] = []
    for position, level in enumerate(levels):
        if level < 0:
            continue
        while open_rows and levels[open_rows[-1]] >= level:
            open_rows.pop()
        spans.update(dict.fromkeys(open_rows, position + 1))
        open_rows.append(position)
    return spans


def _add_up(table: Table, columns: TaskColumns, spans: dict[int, int]) -> bool:
    times = numbers_in(table, columns.times()[0])

    def adds_up(first: int, end: int) -> bool:
        below = [times[i] or 0.0 for i in range(first + 1, end) if i not in spans]
        return (own := times[first]) is None or math.isclose(own, sum(below), rel_tol=0.01)

    several = any(end > first + 2 for first, end in spans.items())
    return several and all(adds_up(*each) for each in spans.items())


def _marked(table: Table, free: list[Heading]) -> dict[int, int]:
    """Without levels, a summary reaches to the next one that follows a task."""
    marks = [each.column for each in free if is_word(each.key, "summary")]
    yes = set(map(normalize_id, words("yes")))
    is_summary = [
        any(normalize_id(shown(row.cells.get(column))) in yes for column in marks)
        for row in table.rows
    ]
    spans = {}
    end = len(is_summary)
    for position in reversed(range(len(is_summary))):
        if is_summary[position]:
            spans[position] = end
            end = position if position and not is_summary[position - 1] else end
    return dict(sorted(spans.items()))
