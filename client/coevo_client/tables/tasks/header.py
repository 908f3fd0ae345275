"""Finding the sheet and the header of a task table, also one of two rows or of none."""

import dataclasses
from collections.abc import Sequence
from functools import partial

from coevo_client.tables.cells.diagnostics import Diagnostics
from coevo_client.tables.cells.grid import Row, Sheet, Value, shown
from coevo_client.tables.cells.headings import Heading, key_of, unit_named
from coevo_client.tables.cells.picking import matching, parts_of, unnamed_column
from coevo_client.tables.cells.quantities import looks_numeric
from coevo_client.tables.cells.table import HEADER_WITHIN, Table, best_header, headings_of
from coevo_client.tables.options import ReadOptions
from coevo_client.tables.sheets.load import only_sheet, sheet_named
from coevo_client.tables.tasks import roles
from coevo_client.tables.tasks.erp import export_of
from coevo_client.tables.tasks.kinds import time_kind

# What a row gains as a header. Times count most: a sheet without them may only hold arcs.
_FOR_LINKS = 1
_FOR_TIMES = 2
_FOR_NAMED = 4
_MOST_ROWS_ACROSS = 30
_LONGEST_COLUMN_NUMBER = 5  # digits
_LEAST_OBSERVATIONS = 3  # Headings 1 and 2 alone may as well be a task's number and time.
_CELLS_PER_NUMBER = 3  # A row with a number in every so many cells is data.


def header_score(options: ReadOptions, headings: list[Heading]) -> int:
    """0 unless the row has a heading that the user named, or names tasks and times or links."""
    names = [name for each in options.named_columns().values() for name in each]
    named = sum(_has_heading(headings, str(name)) for name in (*names, *options.only))
    if not headings or looks_numeric(headings[0].text):
        return 0
    if len(headings) < 2 or all(roles.label_kind(each) is None for each in headings):
        if named and len(headings) > 1:
            return _FOR_NAMED * named
        return _FOR_TIMES if export_of(headings) else 0
    times = any(time_kind(each) or roles.says_time(each) for each in headings)
    times = times or (options.skills and len(headings) > 3) or bool(export_of(headings))
    links = any(roles.is_predecessors(each) or roles.is_successors(each) for each in headings)
    if options.skills and not times and not links:
        return _FOR_LINKS + _FOR_NAMED * named
    # Of "Operation:, Sewing, Time:, 9:30" above the table and its header, the header has no number.
    is_text = not any(looks_numeric(each.text) or each.text.endswith(":") for each in headings)
    score = _FOR_NAMED * named
    if times:
        score += 2 * _FOR_TIMES if is_text else _FOR_TIMES
    if links:
        score += _FOR_LINKS
    return score


def _has_heading(headings: list[Heading], name: str) -> bool:
    parts = [part for part in parts_of(headings, name) if not part.isdecimal()]
    return bool(parts) and all(matching(headings, part) for part in parts)


def sheet_score(options: ReadOptions, sheet: Sheet) -> int:
    """The score of the sheet's best header. 0 where it has no task table."""
    return best_header(sheet, partial(header_score, options))[0]


def task_sheet(sheets: list[Sheet], options: ReadOptions) -> Sheet:
    """Where no sheet has a known header, the longest is the one to talk about."""
    if options.sheet:
        return sheet_named(sheets, options.sheet)
    scores = {id(sheet): _sheet_rank(options, sheet) for sheet in sheets}
    best = max(scores.values())
    found = only_sheet(sheets, lambda sheet: 0 < scores[id(sheet)] == best, "a task table")
    return found or max(sheets, key=lambda sheet: (not sheet.hidden, len(sheet.rows)))


def _sheet_rank(options: ReadOptions, sheet: Sheet) -> int:
    """Two sheets with tasks and times are rivals, whatever else they have."""
    score, position = best_header(sheet, partial(header_score, options))
    if not any(map(_has_numbers, sheet.rows[position + 1 : position + HEADER_WITHIN])):
        return min(score, 1)
    has_named_column = score > 2 * _FOR_TIMES + _FOR_LINKS
    return _FOR_TIMES + 1 if has_named_column else min(score, _FOR_TIMES)


def open_table(sheet: Sheet, options: ReadOptions, diagnostics: Diagnostics) -> Table:
    """The sheet's table, under a header of one row, of two rows or of none."""
    score, position = best_header(sheet, partial(header_score, options))
    is_plain = sheet_score(options.without("columns"), sheet) >= 2 * _FOR_TIMES
    if not is_plain and (turned := _with_tasks_down(sheet, options)):
        diagnostics.note(f"{sheet.place()}: each column was read as a task.")
        return Table(turned, 0, diagnostics)
    found = position if score else _header_by_shape(sheet, options)
    if found is None:
        rows = [Row(0, {}), *sheet.rows[_first_wide_row(sheet) :]]
        table = Table(dataclasses.replace(sheet, rows=rows), 0, diagnostics)
        table.headings = [unnamed_column(c) for c in sorted({c for row in rows for c in row.cells})]
        return table
    rows = sheet.rows
    if found + 1 < len(rows) and (joined := _joined(rows[found], rows[found + 1])):
        sheet = dataclasses.replace(sheet, rows=[*rows[:found], joined, *rows[found + 2 :]])
    return Table(sheet, found, diagnostics)


def _with_tasks_down(sheet: Sheet, options: ReadOptions) -> Sheet | None:
    """The sheet turned over, if its headings stand in the first column and its times in a row."""
    rows = sheet.rows[_first_wide_row(sheet) :]
    if len(rows) > _MOST_ROWS_ACROSS:
        return None
    places = sorted({column for row in rows for column in row.cells})
    turned = dataclasses.replace(sheet, rows=[], origins={}, widths={}, merged={})
    for number, column in enumerate(places, 1):
        cells = {i: row.cells[column] for i, row in enumerate(rows) if column in row.cells}
        turned.rows.append(Row(number, cells))
        turned.origins |= {(number, i): (row.number, column) for i, row in enumerate(rows)}
    headings = headings_of(turned.rows[0])
    timed = [rows[each.column] for each in headings if time_kind(each) or roles.says_time(each)]
    has_times = any(sum(map(looks_numeric, row.cells.values())) > 2 for row in timed)
    return turned if has_times and header_score(options, headings) >= _FOR_TIMES else None


def _header_by_shape(sheet: Sheet, options: ReadOptions) -> int | None:
    """The first full row, unless it already has a time."""
    first = _first_wide_row(sheet)
    cells = sheet.rows[first].cells
    numbers = [
        int(part) - 1
        for name in options.named_columns().get("time", ())
        for part in name.split("+")
        if part.strip().isdecimal() and len(part) <= _LONGEST_COLUMN_NUMBER
    ]
    if numbers:
        rows = enumerate(sheet.rows[:HEADER_WITHIN])
        timed = (i for i, row in rows if looks_numeric(row.cells.get(numbers[0], "")))
        data = max(first, next(timed, first))
        headers = [i for i in range(first, data) if numbers[0] in sheet.rows[i].cells]
        return headers[0] if headers else None
    texts = [shown(value) for value in cells.values()]
    is_labelled = any(roles.label_kind(x) is not None for x in headings_of(sheet.rows[first]))
    heads_observations = str(_LEAST_OBSERVATIONS) in texts and _are_headings(texts)
    if is_labelled and not looks_numeric(texts[0]) and heads_observations:
        return first
    is_data = _CELLS_PER_NUMBER * sum(map(looks_numeric, cells.values())) >= len(cells)
    return None if is_data else first


def _first_wide_row(sheet: Sheet) -> int:
    widths = [len(row.cells) for row in sheet.rows[:HEADER_WITHIN]]
    usual = sorted(widths)[len(widths) // 2]
    return next(i for i, width in enumerate(widths) if width > usual / 2 and width >= min(usual, 2))


def _has_numbers(row: Row) -> bool:
    return any(map(looks_numeric, row.cells.values()))


def _joined(upper: Row, lower: Row) -> Row | None:
    """`Time (s)` over `Manual` and `Walk` gives `Time (s): Manual` and `Time (s): Walk`."""
    own = {c: value for c, value in lower.cells.items() if value != upper.cells.get(c)}
    if len(own) < 2 or min(own) <= min(upper.cells) or not _are_headings(list(own.values())):
        return None
    if own.keys() <= upper.cells.keys() or min(own) not in upper.cells:
        return None
    cells = dict(upper.cells)
    group = ""
    for column in range(min(own), max(own) + 1):
        group = shown(upper.cells.get(column)) or group
        if column in own:
            cells[column] = f"{group}: {shown(own[column])}"
    return Row(upper.number, cells)


def _are_headings(values: Sequence[Value]) -> bool:
    """Numbers head the observations of a time study: 1, 2, 3."""
    numbers = [shown(value) for value in values if looks_numeric(value)]
    counts_up = numbers == [str(number) for number in range(1, len(numbers) + 1)]
    units = all(unit_named(shown(value)) or not key_of(shown(value)) for value in values)
    return counts_up and len(numbers) != 1 and not units
