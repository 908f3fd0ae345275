"""Any layout of a utility export as one table: a row a respondent, a column a level."""

import dataclasses
import re
from pathlib import Path

from coevo_client.errors import invalid
from coevo_client.tables.cells.diagnostics import Diagnostics
from coevo_client.tables.cells.grid import Row, Sheet, Value, shown
from coevo_client.tables.cells.headings import Heading, keys
from coevo_client.tables.cells.ids import normalize_id
from coevo_client.tables.cells.picking import headings_seen, keep_only, matching, pick_column
from coevo_client.tables.cells.quantities import looks_numeric
from coevo_client.tables.cells.table import Table, best_header, headings_of
from coevo_client.tables.options import ReadOptions
from coevo_client.tables.sheets.limits import MAX_CELLS
from coevo_client.tables.sheets.load import load, only_sheet, sheet_named
from coevo_client.tables.surveys.names import NONE_KEYS, InstanceNames, is_numbered, level_heading
from coevo_client.tables.surveys.respondents import (
    DRAW_KEYS,
    ROLE_KEYS,
    ROLES,
    SEGMENT_KEYS,
    SIZE_KEYS,
)
from coevo_client.tables.surveys.transposed import LevelColumn, find_level_column, transposed
from coevo_client.wording import listing

RESCALED = re.compile(r"(?i)\bzcd?\b|zero.?cent|rescaled|normali[sz]ed")
# The columns of a table with a row for each respondent and level, the surest headings first.
LONG_FORM = {
    "respondent": (*ROLES["id"], SEGMENT_KEYS),
    "attribute": (keys("attribute, attribute name, feature, factor, module"),),
    "level": (
        keys("level, level name, level label, attribute level, instance"),
        keys("parameter, term, variable, item"),
    ),
    "utility": (
        keys("raw utility, utility raw, raw"),
        keys("utility, utilities, part worth, part worth utility, zero centered utility"),
        keys("value, estimate, beta, coefficient, score"),
    ),
}
_GROUP_ROW_WITHIN = 20


def open_export(
    path: Path, names: InstanceNames, options: ReadOptions, diagnostics: Diagnostics
) -> tuple[Table, ReadOptions]:
    """The file's table of utilities, in wide form under one header row, and the options left."""
    named = options.named_columns()

    def score(headings: list[Heading]) -> int:
        known = {id_ for each in headings for id_ in names.find(each.text)}
        instances = len(known) + sum(map(is_numbered, headings))
        instances += sum(bool(matching(headings, each)) for own in named.values() for each in own)
        if not instances and _is_long(headings):
            return len(names.ids.known)
        return instances + sum(each.key in ROLE_KEYS for each in headings) if instances else 0

    def with_one_header(sheet: Sheet) -> Sheet:
        found, position = best_header(sheet, score)
        if "level" in named or (found and _is_long(headings_of(sheet.rows[position]))):
            return sheet
        joined = _joined(sheet, names)
        return joined if best_header(joined, score)[0] >= found else sheet

    def names_along(headings: list[Heading]) -> int:
        return sum(bool(names.find(each.text)) for each in headings if not looks_numeric(each.text))

    def levels_down(sheet: Sheet) -> LevelColumn | None:
        """Set where more instances are named down a column than along a row."""
        levels = None if "level" in named else find_level_column(sheet, names)
        if levels is None or _is_long(headings_of(levels.sheet.rows[levels.header])):
            return None
        in_a_row, _ = best_header(sheet, names_along)
        return levels if levels.instances > in_a_row else None

    def sheet_score(sheet: Sheet) -> int:
        levels = levels_down(sheet)
        return levels.instances if levels else best_header(with_one_header(sheet), score)[0]

    sheets = load(path, sheet_score, options.encoding)
    if options.sheet:
        sheet = sheet_named(sheets, options.sheet)
    else:
        best = max(map(sheet_score, sheets))
        fitting = _raw_first([each for each in sheets if sheet_score(each) * 2 > best], diagnostics)
        sheet = only_sheet(fitting, sheet_score, "utilities") or max(
            sheets, key=lambda s: len(s.rows)
        )
    if not sheet.rows:
        raise invalid("EMPTY_FILE", sheet.place(), "is empty")
    diagnostics.ignore_sheets(each for each in sheets if each is not sheet)
    if levels := levels_down(sheet):
        table = Table(levels.sheet, levels.header, diagnostics)
        table.drop_rules()
        keep_only(table, options.only)
        table = transposed(table, levels.column, names, named)
        return table, dataclasses.replace(options, columns=named)
    sheet = with_one_header(sheet)
    found, position = best_header(sheet, score)
    table = Table(sheet, position, diagnostics)
    if not found and not named:
        cause = (
            "has no column that is headed by the id or name of an instance, "
            f"such as {listing(sorted(names.ids.known), 4)}. {headings_seen(table)} "
            "Name each instance's column with --column INSTANCE=HEADING"
        )
        raise invalid("MISSING_COLUMN", str(path), cause)
    table.drop_rules()
    keep_only(table, options.only)
    table.drop_totals_and_remarks()
    is_long = _is_long(table.headings) or "level" in named or "utility" in named
    return (_widened(table, named) if is_long else table), options


def _raw_first(sheets: list[Sheet], diagnostics: Diagnostics) -> list[Sheet]:
    """Sawtooth saves each respondent's utilities twice, and its own simulator uses the raw ones."""
    raw = [each for each in sheets if re.search(r"(?i)(?<![a-z])raw(?![a-z])", each.name)]
    raw = raw or [each for each in sheets if not RESCALED.search(each.name)]
    if len(raw) != 1 or len(sheets) == 1:
        return raw or sheets
    diagnostics.note(
        f"Took the raw utilities of sheet {raw[0].name}; rescaled ones distort shares."
    )
    return raw


def _joined(sheet: Sheet, names: InstanceNames) -> Sheet:
    """Attributes in a row above their levels give the headings `Attribute: level`."""
    for position, upper in enumerate(sheet.rows[: min(_GROUP_ROW_WITHIN, len(sheet.rows) - 1)]):
        lower = sheet.rows[position + 1]
        modules = [c for c, value in upper.cells.items() if names.module(shown(value))]
        if not any(column in lower.cells for column in modules):
            continue
        cells = upper.cells | lower.cells
        attribute = ""
        levels = [each.column for each in headings_of(lower) if each.key not in ROLE_KEYS]
        for each in headings_of(lower):
            attribute = shown(upper.cells.get(each.column)) or attribute
            # A last None under no attribute of its own may be the outside option.
            is_inner = each.column in upper.cells or each.column < max(levels, default=0)
            is_level = each.column in levels or (each.key in NONE_KEYS and is_inner)
            if is_level and attribute:
                cells[each.column] = level_heading(attribute, each.text)
        rows = [*sheet.rows[:position], Row(lower.number, cells), *sheet.rows[position + 2 :]]
        return dataclasses.replace(sheet, rows=rows)
    return sheet


def _is_long(headings: list[Heading]) -> bool:
    found = {each.key for each in headings}
    needed = (LONG_FORM[role] for role in ("respondent", "level", "utility"))
    return all(any(found.intersection(tier) for tier in tiers) for tiers in needed)


def _widened(table: Table, named: dict[str, list[str]]) -> Table:
    """Each cell of the new table remembers where it stood."""
    respondent, attribute, level, utility = (
        pick_column(table, named[role][0], "--column") if role in named else table.find(*tiers)
        for role, tiers in LONG_FORM.items()
    )
    if not respondent or not level or not utility:
        cause = f"needs the columns respondent, level and utility. {headings_seen(table)}"
        raise invalid("MISSING_COLUMN", table.sheet.place(table.header.number), cause)
    own = [each for each in table.headings if each not in (respondent, attribute, level, utility)]
    draws = [each for text in named.get("draw", ()) for each in matching(own, text)]
    splits = [each for each in own if each.key in ("generation", *DRAW_KEYS) or each in draws]
    is_kept = {c for names in named.values() for n in names for c in matching(own, n)}
    sizes = [each for each in own if each.key in SIZE_KEYS and respondent.key in SEGMENT_KEYS]
    kept = [respondent, *(c for c in own if c.key in ROLE_KEYS or c in (*splits, *sizes, *is_kept))]
    table.ignore_others([*kept, attribute, level, utility])
    header: dict[int, Value] = {c: each.text for c, each in enumerate(kept)}
    header[0] = "Respondent"
    header |= {c: "Weight" for c, each in enumerate(kept) if each in sizes}
    columns: dict[str, int] = {}
    spellings: dict[tuple[str, ...], str] = {}
    rows: dict[tuple[str, ...], Row] = {}
    origins: dict[tuple[int, int], tuple[int, int]] = {}
    for row in table.rows:
        who = tuple(table.require(row, each, shown) or "" for each in (respondent, *splits))
        if who not in rows:
            fields = {c: each.column for c, each in enumerate(kept) if each.column in row.cells}
            rows[who] = Row(row.number, {c: row.cells[source] for c, source in fields.items()})
            origins |= {(row.number, c): (row.number, source) for c, source in fields.items()}
        text = level_heading(*(table.read(row, each, shown) or "" for each in (attribute, level)))
        text = spellings.setdefault(
            tuple(normalize_id(p).rstrip(".") for p in text.split(": ")), text
        )
        column = columns.setdefault(text, len(kept) + len(columns))
        origins.setdefault((table.header.number, column), (row.number, level.column))
        if column in rows[who].cells:
            table.fault(row, level, "DUPLICATE_ID", f"respondent {who[0]} already has {text!r}")
        elif (value := table.require(row, utility, lambda value: value)) is not None:
            rows[who].cells[column] = value
            origins[rows[who].number, column] = row.number, utility.column
    table.diagnostics.check()
    if len(rows) * len(columns) > MAX_CELLS:
        raise invalid("LIMIT_EXCEEDED", table.sheet.place(), "its respondents share too few levels")
    for who, row in rows.items():
        if lacking := [repr(text) for text, column in columns.items() if column not in row.cells]:
            cause = f"respondent {who[0]} has no row for {listing(lacking, 4)}"
            table.diagnostics.fault("MISSING", table.sheet.place(row.number), cause)
    table.diagnostics.check()
    header |= {column: text for text, column in columns.items()}
    wide = [Row(table.header.number, header), *rows.values()]
    return Table(dataclasses.replace(table.sheet, rows=wide, origins=origins), 0, table.diagnostics)
