"""A list of attributes, levels and unit costs as a `design` request that lacks only its survey."""

import re
from collections import Counter
from dataclasses import dataclass

from coevo import v1 as pb
from coevo_client.errors import invalid
from coevo_client.tables.cells.diagnostics import CellError, Diagnostics
from coevo_client.tables.cells.grid import Row, Sheet, Value, shown
from coevo_client.tables.cells.headings import SECONDS_IN, Heading, key_of
from coevo_client.tables.cells.ids import read_text
from coevo_client.tables.cells.picking import headings_seen
from coevo_client.tables.cells.quantities import NO, YES, unit_in
from coevo_client.tables.cells.table import Table, best_header
from coevo_client.tables.options import ReadOptions
from coevo_client.tables.sheets.load import only_sheet
from coevo_client.tables.surveys.names import PRICE_WORD, words_of
from coevo_client.wording import count, listing, number

# For each role, the words of its heading. A heading has the first role that fits.
_ROLES = {
    role: re.compile(pattern)
    for role, pattern in {
        "other": r"\b(development|tooling|fixed|investment|notes?|comments?|remarks?)\b",
        "rivals": r"\b(rival|competitor|competition|wettbewerb)",
        "ours": r"^(ours?|own|owner|offered( by)?|we offer|can offer|available|in house)$",
        "cost": r"\b(costs?|cogs|coût|coste|costo|custo)\b|kosten",
        "price": PRICE_WORD.pattern,
        "time": r"\b(time|duration|seconds|minutes|secs?|mins?|smv)\b|zeit\b",
        "level": r"\b(levels?|options?|instance|choice|variant|value|ausprägung|niveau|nivel)\b",
        "attribute": r"\b(attribut|feature|module|factor|component|merkmal|atributo)",
    }.items()
}
_RIVAL = re.compile(r"(an? |the )?(rival|competitor|competition)s?( only| alone| brand)?")
_OURS = frozenset(["us", "we", "ours", "own", "both", "all"])
_MARKET_SIZE = 10_000
_PRODUCTION_HOURS = 2_000


@dataclass(frozen=True)
class _Level:
    row: Row
    attribute: str
    name: str


def _role(column: Heading) -> str | None:
    words = words_of(column.name) or column.key
    by_unit = "time" if column.unit in ("s", "min") else None  # `Assembly minutes`
    return next((role for role, pattern in _ROLES.items() if pattern.search(words)), by_unit)


def is_cost(column: Heading) -> bool:
    """Whether the heading is that of unit costs."""
    return _role(column) == "cost"


def _header_score(headings: list[Heading]) -> int:
    roles = set(map(_role, headings)) - {None}
    return len(roles) if "cost" in roles and len(headings) > 2 else 0


def cost_list_score(sheet: Sheet) -> int:
    """How much the sheet is like a cost list."""
    return best_header(sheet, _header_score)[0]


def read_cost_list(
    sheets: list[Sheet], options: ReadOptions, diagnostics: Diagnostics
) -> pb.Design:
    """Without any price, it has a module Price that the survey is to fill. Raises InvalidInput."""
    options.refuse(("in_order", "limits", "skills"), "is for a task table, and this is a cost list")
    sheet = only_sheet(sheets, cost_list_score, "a cost list") or sheets[0]
    if not sheet.rows:
        raise invalid("EMPTY_FILE", sheet.place(), "is empty")
    table = Table(sheet, best_header(sheet, _header_score)[1], diagnostics)
    columns = _find_columns(table)
    table.drop_rules()
    table.drop_totals_and_remarks(lambda row: columns["level"].column in row.cells)
    table.ignore_others(columns.values())
    table.numeric |= {columns[role].column for role in ("cost", "time", "price") if role in columns}
    design = pb.Design(
        market_size=_MARKET_SIZE, production_seconds=3600 * _PRODUCTION_HOURS, wage_per_hour=0
    )
    family = design.family
    family.one_price_per_product = True
    _read_family(table, columns, options, family)
    diagnostics.check()
    _note_reading(table, columns, options, family)
    if not any(each.price for module in family.modules for each in module.instances):
        family.modules.add(id="Price")
    return design


def _find_columns(table: Table) -> dict[str, Heading]:
    """Under other headings, attribute and level are the first columns, in that order."""
    columns: dict[str, Heading] = {}
    for each in table.headings:
        if (role := _role(each)) in columns:
            table.refuse_duplicate(columns[role], each)
        elif role and role != "other":
            columns[role] = each
    unknown = [each for each in table.headings[:2] if _role(each) is None]
    lacking = [role for role in ("attribute", "level") if role not in columns]
    if len(unknown) == len(lacking):
        columns |= zip(lacking, unknown, strict=True)
    if not {"attribute", "level", "cost"} <= columns.keys() or not table.rows:
        cause = (
            "with --survey, a plain table is a cost list, which needs rows under the headings "
            f"Attribute, Level and Unit cost. {headings_seen(table)}"
        )
        raise invalid("MISSING_COLUMN", table.sheet.place(), cause)
    table.diagnostics.check()
    return columns


def _levels(table: Table, columns: dict[str, Heading]) -> list[_Level]:
    """An attribute may stand once for its levels: beside the first, or in a row of its own."""
    levels = []
    attribute = ""
    for row in table.rows:
        attribute = table.read(row, columns["attribute"], read_text) or attribute
        if row.cells.keys() == {columns["attribute"].column}:
            continue
        if not attribute:
            table.require(row, columns["attribute"], read_text)
        elif name := table.require(row, columns["level"], read_text):
            levels.append(_Level(row, attribute, name))
    return levels


def _read_family(
    table: Table, columns: dict[str, Heading], options: ReadOptions, family: pb.Family
) -> None:
    levels = _levels(table, columns)
    uses = Counter(key_of(level.name) for level in levels)
    positions: dict[str, int] = {}
    for level in levels:
        row = level.row
        position = positions.setdefault(key_of(level.attribute) or level.attribute, len(positions))
        path = f"design.family.modules[{position}]"
        if position == len(family.modules):
            family.modules.add(id=level.attribute)
            table.mark(path, row, columns["attribute"])
        module = family.modules[position]
        path += f".instances[{len(module.instances)}]"
        for field, role in ("id", "level"), ("unit_cost", "cost"), ("seconds", "time"):
            table.mark(f"{path}.{field}", row, columns.get(role))
        table.mark(path, row)
        instance = module.instances.add(id=level.name)
        if uses[key_of(level.name)] > 1:
            instance.id = f"{module.id}: {level.name}"
        is_price = bool(PRICE_WORD.fullmatch(words_of(module.id).partition(" ")[0]))
        instance.price = table.read(row, columns.get("price"), table.numbers.plain) or 0
        if is_price and not instance.price:
            instance.price = table.read(row, columns["level"], table.numbers.plain) or 0
        if _is_rivals(table, row, columns):
            family.prohibited.add(instances=[instance.id])
            continue
        read_cost = table.read if is_price else table.require
        instance.unit_cost = read_cost(row, columns["cost"], table.numbers.plain) or 0
        if "time" in columns:
            instance.seconds = _seconds(table, row, columns["time"], options)


def _is_rivals(table: Table, row: Row, columns: dict[str, Heading]) -> bool:
    """By a column of marks, or by the word in any cell but those that name the level."""
    own = columns["attribute"].column, columns["level"].column
    texts = [words_of(shown(value)) for column, value in row.cells.items() if column not in own]
    if any(map(_RIVAL.fullmatch, texts)):
        return True
    is_marked = table.read(row, columns.get("rivals"), _is_yes)
    if is_marked or table.read(row, columns.get("ours"), _is_yes) is False:
        return True
    if any(map(_ROLES["rivals"].search, [*texts, words_of(shown(row.cells[own[1]]))])):
        table.diagnostics.warn(
            f"{table.sheet.place(row.number)} mentions a rival, but its level may be offered. "
            'If it is the rivals\' alone, write yes in a column "Rivals only".'
        )
    return False


def _is_yes(value: Value) -> bool:
    word = shown(value).casefold()
    if word not in YES | NO | _OURS:
        raise CellError("BAD_VALUE", f"{shown(value)!r} is none of yes, no and rival")
    return word not in NO


def _seconds(table: Table, row: Row, column: Heading, options: ReadOptions) -> float:
    unit = options.unit() or column.unit

    def parse(value: Value) -> float:
        seconds = table.numbers.seconds(value, unit)
        if seconds and not unit and not unit_in(value):
            units = ", ".join(list(SECONDS_IN)[:3])
            cause = (
                f"{column.text!r} has no unit; write it in the heading, or give --time-unit {units}"
            )
            raise invalid(
                "MISSING",
                table.sheet.place(table.header.number, column.column),
                cause,
                option="time_unit",
            )
        return seconds

    return table.read(row, column, parse) or 0


def _note_reading(
    table: Table, columns: dict[str, Heading], options: ReadOptions, family: pb.Family
) -> None:
    diagnostics = table.diagnostics
    levels = sum(len(module.instances) for module in family.modules)
    read = [
        f"{role}s from {columns[role].text!r}"
        for role in ("cost", "time", "price")
        if role in columns
    ]
    rivals = listing((each.instances[0] for each in family.prohibited), 20)
    diagnostics.note(
        f"{table.sheet.place()}: read {count(levels, 'level')} of "
        f"{count(len(family.modules), 'attribute')}, with {listing(read)}. "
        + (f"Only rivals have {rivals}." if rivals else "Every level may be offered.")
    )
    defaults = {
        "market_size": f"a market of {number(_MARKET_SIZE)} units (--market-size)",
        "max_variants": "no limit on variants (--max-variants)",
    }
    if "time" in columns:
        defaults["production_time"] = (
            f"{number(_PRODUCTION_HOURS)} h of production (--production-time)"
        )
    if assumed := [text for option, text in defaults.items() if not options.given(option)]:
        diagnostics.note(f"Assumed {listing(assumed)}.")
    if "time" in columns and not options.given("wage", "center_cost"):
        diagnostics.warn("Assembly time costs nothing without --wage or --center-cost.")
