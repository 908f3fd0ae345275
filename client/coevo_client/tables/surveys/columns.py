"""What each column of a utility export is. One that looks like utilities is never just dropped."""

from dataclasses import dataclass, field

from coevo import v1 as pb
from coevo_client.errors import invalid
from coevo_client.tables.cells.diagnostics import CellError
from coevo_client.tables.cells.headings import Heading, heading, key_of, keys
from coevo_client.tables.cells.ids import unquoted
from coevo_client.tables.cells.picking import pick_column, unnamed_column
from coevo_client.tables.cells.quantities import Numbers
from coevo_client.tables.cells.table import Table
from coevo_client.tables.options import ReadOptions, as_flag
from coevo_client.tables.surveys.layouts import LONG_FORM
from coevo_client.tables.surveys.names import (
    NONE_KEYS,
    InstanceNames,
    is_numbered,
    is_outside_option,
)
from coevo_client.tables.surveys.respondents import (
    DRAW_KEYS,
    ROLES,
    SEGMENT_KEYS,
    SIZE_KEYS,
    find_roles,
)
from coevo_client.wording import listing

_FIELDS = {"respondent": "id", "weight": "weight", "none": "outside_utility"}
_STATISTICS = keys("rlh, fit, fit statistic, root likelihood, r squared, pct cert, log likelihood")
_SAMPLE_ROWS = 50


@dataclass
class SurveyColumns:
    """The columns of a utility export, by what they hold."""

    levels: dict[str, Heading] = field(default_factory=dict)  # by the instance's id
    interactions: dict[Heading, list[str]] = field(default_factory=dict)
    fields: dict[str, Heading] = field(default_factory=dict)  # by the field of a respondent
    generation: Heading | None = None
    draw: Heading | None = None
    slope: Heading | None = None
    intercept: Heading | None = None
    # Under sum contrasts: for each instance that has a column, its module's instance that has none.
    left_out: dict[str, str] = field(default_factory=dict)
    ignored: list[Heading] = field(default_factory=list)  # on purpose

    def used(self) -> list[Heading]:
        """Those that are read."""
        single = [each for each in (self.generation, self.draw, self.slope, self.intercept) if each]
        return [*self.levels.values(), *self.interactions, *self.fields.values(), *single]

    def free(self, table: Table) -> list[Heading]:
        """Those that are neither read nor ignored yet."""
        taken = {each.column for each in self.used() + self.ignored}
        return [each for each in table.headings if each.column not in taken]

    def lacking(self, module: pb.Module) -> list[pb.Instance]:
        """The module's instances whose worth no column gives."""
        known = {*self.levels, *self.left_out.values()}
        return [each for each in module.instances if each.id not in known]


def find_columns(table: Table, names: InstanceNames, options: ReadOptions) -> SurveyColumns:
    """Takes the columns that the user named, then levels, interactions and respondents' fields."""
    columns = _named(table, names, options)
    for column in columns.free(table):
        if _level_key(column) not in NONE_KEYS or unquoted(column.text) is not None:
            _take_level(table, columns, column, names.find(column.text))
    positions = names.by_position(columns.free(table), bool(columns.slope))
    for column, id_ in positions.items():
        _take_level(table, columns, column, [id_])
    if positions:
        pairs = listing((f"{column.text} = {id_}" for column, id_ in positions.items()), 40)
        table.diagnostics.warn(f"Attributes and levels were taken in the request's order: {pairs}.")
    _take_worded_outside(table, names, columns)
    _take_none_levels(table, names, columns, options.forced_choice)
    for column in columns.free(table):
        _take_interaction(table, names, columns, column)
    free = [each for each in columns.free(table) if ": " not in each.text]
    for role in columns.fields:
        free = [each for each in free if not any(each.key in tier for tier in ROLES[role])]
    columns.fields = find_roles(table, free) | columns.fields
    _refuse_instances_named_like_fields(table, columns)
    _take_segments(table, columns)
    columns.draw = columns.draw or table.find(DRAW_KEYS, among=columns.free(table))
    intercepts = [each for each in columns.free(table) if key_of(each.text) == "intercept"]
    columns.intercept = next(iter(intercepts), None)
    if (
        "id" not in columns.fields
        and 0 not in table.header.cells
        and table.values(unnamed_column(0))
    ):
        columns.fields["id"] = heading("the first column", 0)  # R and pandas leave it unnamed
    return columns


def _named(table: Table, names: InstanceNames, options: ReadOptions) -> SurveyColumns:
    columns = SurveyColumns()
    for role, texts in options.named_columns().items():
        if role in LONG_FORM and (role != "respondent" or table.sheet.origins):
            continue
        picked = [pick_column(table, text, "--column") for text in texts]
        if role == "ignore":
            columns.ignored += picked
        elif len(picked) != 1:
            raise invalid("BAD_VALUE", "--column", f"must give {role} one column")
        elif role in names.ids.known:
            columns.levels[role] = picked[0]
        elif role == "draw":
            columns.draw = picked[0]
        elif role in _FIELDS or role == "outside":
            columns.fields[_FIELDS.get(role, "outside_utility")] = picked[0]
        else:
            roles = listing((*_FIELDS, "draw", "ignore", "attribute", "level", "utility"))
            cause = f"with --survey, a role is an instance's id or one of {roles}"
            raise invalid("BAD_VALUE", "--column", cause, role)
    if options.price_slope is not None:
        columns.slope = pick_column(table, str(options.price_slope), "--price-slope")
    return columns


def _level_key(column: Heading) -> str:
    return heading(column.text.rpartition(": ")[2]).key


def _take_level(table: Table, columns: SurveyColumns, column: Heading, found: list[str]) -> None:
    if len(found) > 1:
        flag = as_flag("--column", found[0], str(column.column + 1))
        cause = f"{column.text!r} may be {listing(found)}; say which, as with {flag}"
        table.fault(table.header, column, "AMBIGUOUS", cause)
        columns.ignored.append(column)
    elif found and found[0] in columns.levels:
        table.refuse_duplicate(columns.levels[found[0]], column)
        columns.ignored.append(column)
    elif found:
        columns.levels[found[0]] = column


def _take_worded_outside(table: Table, names: InstanceNames, columns: SurveyColumns) -> None:
    """The outside option under a longer name. A plain None comes first, if it is no level."""
    free = [each for each in columns.free(table) if not names.module(each.text.partition(": ")[0])]
    worded = [
        each
        for each in free
        if is_outside_option(each.text) and each.key not in NONE_KEYS and table.holds_numbers(each)
    ]
    lacking = (each for module in names.modules for each in columns.lacking(module))
    has_none_level = any({key_of(each.id), key_of(each.name)} & NONE_KEYS for each in lacking)
    has_plain = any(each.key in NONE_KEYS for each in free) and not has_none_level
    if worded and not has_plain and "outside_utility" not in columns.fields:
        columns.fields["outside_utility"] = worded[0]
        for other in worded[1:]:
            table.refuse_duplicate(worded[0], other)


def _take_segments(table: Table, columns: SurveyColumns) -> None:
    """Where each row is a segment, that is its id, and a column `Size` is its weight."""
    free = columns.free(table)
    segments = [each for each in free if each.key in SEGMENT_KEYS]
    if "id" in columns.fields or not segments:
        return
    if len(set(table.values(segments[0]))) == len(table.rows):
        columns.fields["id"] = segments[0]
        if "weight" not in columns.fields and (size := table.find(SIZE_KEYS, among=free)):
            columns.fields["weight"] = size


def _take_none_levels(
    table: Table, names: InstanceNames, columns: SurveyColumns, forced_choice: bool
) -> None:
    """A level None is told from the outside option by its attribute, its sum or its place."""
    for module in names.modules:
        lacking = columns.lacking(module)
        called = [each for each in lacking if {key_of(each.id), key_of(each.name)} & NONE_KEYS]
        nones = [each for each in columns.free(table) if _level_key(each) in NONE_KEYS]
        if len(called or lacking) != 1 or not nones:
            continue
        instance = (called or lacking)[0]
        siblings = [columns.levels[each.id] for each in module.instances if each not in lacking]
        found = [each for each in nones if names.module(each.text.rpartition(": ")[0]) == module]
        found = found or [each for each in nones if sum_to_zero(table, [each, *siblings])]
        spelled = [c for c in nones if c.key in (key_of(instance.id), key_of(instance.name))]
        if not found and spelled:
            has_outside = len(nones) > 1 or forced_choice or "outside_utility" in columns.fields
            exact = [each for each in spelled if each.text == instance.id]
            beside = [c for c in spelled if any(abs(c.column - s.column) == 1 for s in siblings)]
            found = next((c for c in (spelled, exact, beside) if len(c) == 1 and has_outside), [])
        if len(found) == 1:
            columns.levels[instance.id] = found[0]
            place = table.sheet.place(table.header.number, found[0].column)
            table.diagnostics.note(
                f"{place}: {found[0].text!r} was read as the level {instance.id}."
            )
        elif spelled:
            number = str(spelled[0].column + 1)
            flags = (as_flag("--column", role, number) for role in (instance.id, "outside"))
            cause = (
                f"{spelled[0].text!r} may be the instance of that id or name, or the outside "
                f"option; give {' or '.join(flags)}"
            )
            if "outside_utility" not in columns.fields:
                table.fault(table.header, spelled[0], "AMBIGUOUS", cause)
                columns.ignored += spelled


def _take_interaction(
    table: Table, names: InstanceNames, columns: SurveyColumns, column: Heading
) -> None:
    """The attributes may stand before it, as in `Lift x Top: motor x oak`."""
    for text in (column.text, column.text.partition(": ")[2]):
        found = [names.find(part) for part in names.factors(text)]
        if found and all(len(each) == 1 for each in found):
            ids = [each[0] for each in found]
            if duplicates := [
                c for c, other in columns.interactions.items() if set(other) == set(ids)
            ]:
                table.refuse_duplicate(duplicates[0], column)
            columns.interactions[column] = ids
            return
    parts = names.factors(column.text)
    if parts and all(names.find(part) or names.module(part) for part in parts):
        cause = (
            f"{column.text!r} is an interaction, but not of single instances; name them by their "
            f"ids, or leave it out with {as_flag('--column', 'ignore', column.text)}"
        )
        table.fault(table.header, column, "AMBIGUOUS", cause)
        columns.ignored.append(column)


def _refuse_instances_named_like_fields(table: Table, columns: SurveyColumns) -> None:
    for role in ("weight", "id"):
        if role in columns.fields:
            continue
        for column in columns.levels.values():
            if any(column.key in tier for tier in ROLES[role]) and unquoted(column.text) is None:
                cause = (
                    f"{column.text!r} may be the instance of that id or the respondent's {role}; "
                    f"add a column {ROLES[role][0][0]!r}, even if empty"
                )
                table.fault(table.header, column, "AMBIGUOUS", cause)


def sample(table: Table, columns: list[Heading]) -> list[list[float]]:
    """The first rows' numbers, or none if a cell is no number."""
    numbers = Numbers(table.sheet.delimiter, lambda: (v for c in columns for v in table.values(c)))
    try:
        rows = table.rows[:_SAMPLE_ROWS]
        return [[numbers.plain(row.cells[each.column]) for each in columns] for row in rows]
    except (KeyError, CellError):
        return []


def sum_to_zero(table: Table, columns: list[Heading]) -> bool:
    """As an attribute's effects-coded levels do for each respondent, but for rounding."""
    rows = sample(table, columns)
    largest = max((abs(row[0]) for row in rows), default=0.0)
    return len(rows) > 1 and largest > 0 and all(abs(sum(row)) < 0.02 * largest for row in rows)


def looks_like_utilities(table: Table, column: Heading) -> bool:
    """Segments, ages and scores are whole numbers from 0 up."""
    values = [row[0] for row in sample(table, [column])]
    varied = any(value < 0 or not value.is_integer() for value in values)
    return (varied or is_numbered(column)) and column.key not in _STATISTICS
