"""An export with a row for each level: one model's coefficients, or a column for each segment."""

import dataclasses
import re
from dataclasses import dataclass

from coevo_client.errors import invalid
from coevo_client.tables.cells.grid import Row, Sheet, Value, shown
from coevo_client.tables.cells.headings import Heading, key_of, keys
from coevo_client.tables.cells.picking import headings_seen, matching, pick_column, unnamed_column
from coevo_client.tables.cells.quantities import looks_numeric
from coevo_client.tables.cells.table import HEADER_WITHIN, Table, headings_of, is_total
from coevo_client.tables.options import as_flag
from coevo_client.tables.surveys.cost_list import is_cost
from coevo_client.tables.surveys.names import (
    NONE_KEYS,
    InstanceNames,
    is_outside_option,
    is_statistic,
    level_heading,
    words_of,
)
from coevo_client.wording import listing

_ESTIMATES = keys(
    "estimate, est, coefficient, coef, coeff, beta, effect, utility, utilities, raw utility, "
    "part worth, part worth utility, value"
)
_SIZE = re.compile(r"\b(sizes?|shares?|weights?|proportions?|prevalence|respondents)\b|^(n|%)$")
_SIZE_IN_HEADING = re.compile(r"(?i)(\d[\d.,]* ?%)|\bn ?= ?(\d+)")
# Levels are looked for in so many rows and columns.
_LEVEL_ROWS = 200
_LEVEL_COLUMNS = 4


@dataclass(frozen=True)
class LevelColumn:
    """The column whose cells name the levels."""

    sheet: Sheet  # mirrored, if the file has the levels to the right of their utilities
    column: int
    header: int  # the position of the header among the sheet's rows
    instances: int  # how many of them it names


def find_level_column(sheet: Sheet, names: InstanceNames) -> LevelColumn | None:
    """None where no column names instances, and for a list of costs."""
    found = _left_of_numbers(sheet, names)
    if found is None and len(sheet.rows) <= _LEVEL_ROWS:
        return _left_of_numbers(_mirrored(sheet), names)
    return found


def _mirrored(sheet: Sheet) -> Sheet:
    last = max((max(row.cells) for row in sheet.rows), default=0)
    rows = [Row(row.number, {last - at: v for at, v in row.cells.items()}) for row in sheet.rows]
    origins = {(row.number, at): (row.number, last - at) for row in rows for at in row.cells}
    return dataclasses.replace(sheet, rows=rows, origins=origins)


def _left_of_numbers(sheet: Sheet, names: InstanceNames) -> LevelColumn | None:
    best = None
    for column in range(_LEVEL_COLUMNS):
        found = {
            position: ids
            for position, row in enumerate(sheet.rows[:_LEVEL_ROWS])
            if _has_numbers(row, column) and (ids := _instances(row, column, names))
        }
        instances = len({id_ for ids in found.values() for id_ in ids})
        above = range(min(HEADER_WITHIN, min(found, default=0)))
        headers = [at for at in above if _may_be_header(sheet.rows[at], column)]
        if headers and instances > (best.instances if best else 0):
            header = max(reversed(headers), key=lambda at: _header_rank(sheet.rows[at]))
            best = LevelColumn(sheet, column, header, instances)
    if best and any(map(is_cost, headings_of(sheet.rows[best.header]))):
        return None
    return best


def _instances(row: Row, column: int, names: InstanceNames) -> list[str]:
    level = shown(row.cells.get(column))
    attribute = shown(row.cells.get(column - 1))
    if not level or (looks_numeric(level) and not names.module(attribute)):
        return []
    return names.find(level) or names.find(f"{attribute}: {level}")


def _has_numbers(row: Row, after: int) -> bool:
    return any(looks_numeric(_bare(value)) for at, value in row.cells.items() if at > after)


def _may_be_header(row: Row, column: int) -> bool:
    """Segments may be headed by their numbers, from 1."""
    texts = [shown(value) for at, value in sorted(row.cells.items()) if at > column]
    is_counting = len(texts) > 1 and texts == [str(n) for n in range(1, len(texts) + 1)]
    return is_counting or 2 * sum(looks_numeric(_bare(text)) for text in texts) < len(texts)


def _header_rank(row: Row) -> tuple[int, int]:
    """A title or a row of units has fewer of a header's words, or else fewer cells."""
    known = sum(each.key in _ESTIMATES or is_statistic(each.text) for each in headings_of(row))
    return known if len(row.cells) > 1 else 0, len(row.cells)


def _bare(value: Value) -> Value:
    """Without the stars that mark significance."""
    return value.rstrip("* ") if isinstance(value, str) else value


def transposed(
    table: Table, levels: int, names: InstanceNames, named: dict[str, list[str]]
) -> Table:
    """A row for each column of utilities. Each cell remembers where it stood.

    The headings in `named["ignore"]` that are used up here are taken out of it.
    """
    rows = _labelled_rows(table, levels, names)
    sizes = next((row for text, row in rows if text == "Weight"), None)
    segments = _segments(table, levels, named)
    header: dict[int, Value] = {0: "Respondent"}
    wide = [Row(number, {0: each.text}) for number, each in enumerate(segments, 2)]
    origins = {
        (row.number, 0): (table.header.number, each.column)
        for row, each in zip(wide, segments, strict=True)
    }
    for column, (text, source) in enumerate(rows, 1):
        header[column] = text
        origins[1, column] = source.number, levels
        for row, segment in zip(wide, segments, strict=True):
            origins[row.number, column] = source.number, segment.column
            if segment.column in source.cells:
                row.cells[column] = _bare(source.cells[segment.column])
            elif source is sizes and len(segments) > 1:
                flag = as_flag("--column", "ignore", segment.text)
                cause = f"is empty; give {segment.text!r} a size, or leave it out with {flag}"
                table.fault(source, segment, "MISSING", cause)
    if len(segments) > 1 and not sizes:
        _add_sizes_from_headings(table, segments, header, wide)
    texts = listing((repr(each.text) for each in segments), 6)
    what = "a segment each" if segments[1:] else "one model for the whole market"
    table.diagnostics.note(f"{table.sheet.place()}: each row is a level, and {texts} {what}.")
    origins = {cell: table.sheet.origins.get(source, source) for cell, source in origins.items()}
    sheet = dataclasses.replace(table.sheet, rows=[Row(1, header), *wide], origins=origins)
    return Table(sheet, 0, table.diagnostics)


def _labelled_rows(table: Table, levels: int, names: InstanceNames) -> list[tuple[str, Row]]:
    """The rows with numbers, each with its heading. An attribute may stand once for its levels."""
    labelled = []
    attribute = ""
    for position, row in enumerate(table.rows):
        own = shown(row.cells.get(levels - 1))
        level = shown(row.cells.get(levels))
        if not _has_numbers(row, levels):
            attribute = own or (level if names.module(level) else attribute)
            continue
        attribute = own or attribute
        text = level_heading(attribute, level or own)
        is_level = bool(names.find(text))
        # A None that stands last, under no attribute of its own, may be the outside option.
        is_inner = key_of(level) in NONE_KEYS and position < len(table.rows) - 1 and is_level
        if not own and not is_inner and (key_of(level) in NONE_KEYS or not is_level):
            is_apart = is_outside_option(level) or key_of(level) == "intercept"
            text = level if is_apart or names.find(level) else text
        if not is_level and not names.module(own) and _SIZE.search(words_of(level or own)):
            text = "Weight"
        labelled.append((text, row))
    return labelled


def _segments(table: Table, levels: int, named: dict[str, list[str]]) -> list[Heading]:
    """The columns of utilities: those that are named, or else all but statistics and totals."""
    if "utility" in named:
        return [pick_column(table, text, "--column") for text in named["utility"]]
    right = {each.column: each for each in table.headings if each.column > levels}
    filled = sorted({at for row in table.rows for at in row.cells if at > levels})
    columns = [right.get(at) or unnamed_column(at) for at in filled]
    ignored = {text: matching(columns, text) for text in named.get("ignore", ())}
    named["ignore"] = [text for text, found in ignored.items() if not found]
    found = [
        each
        for each in columns
        if not is_statistic(each.text)
        and not any(each in own for own in ignored.values())
        and any(looks_numeric(_bare(value)) for value in table.values(each))
    ]
    found = [each for each in found if not is_total(each.text)] or found
    found = [each for each in found if each.key in _ESTIMATES] or found
    if not found:
        cause = f"has no column of utilities. {headings_seen(table)} Give --column utility=HEADING"
        raise invalid("MISSING_COLUMN", table.sheet.place(table.header.number), cause)
    table.ignore_others([*found, *map(unnamed_column, range(levels + 1))])
    return found


def _add_sizes_from_headings(
    table: Table, segments: list[Heading], header: dict[int, Value], rows: list[Row]
) -> None:
    """As in `Class 1 (45%)` or `Class 1 (n=120)`."""
    sizes = [size for each in segments if (size := _SIZE_IN_HEADING.search(each.text))]
    if len(sizes) < len(segments):
        table.diagnostics.warn(
            f"{listing((repr(each.text) for each in segments), 6)} were taken for segments of "
            "equal size. Add a row Size, or name the utilities with --column utility=HEADING."
        )
        return
    column = len(header)
    header[column] = "Weight"
    for row, size in zip(rows, sizes, strict=True):
        row.cells[column] = size[1] or size[2]
