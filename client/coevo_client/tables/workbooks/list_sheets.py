"""The sheets that hold a repeated field, one entry a row."""

from collections.abc import Iterable, Iterator
from typing import Any

from coevo_client.fields import Field
from coevo_client.tables.cells.grid import Value
from coevo_client.tables.cells.ids import quoted, write_text
from coevo_client.tables.cells.table import is_total
from coevo_client.tables.workbooks import conversion
from coevo_client.tables.workbooks.conversion import KnownIds
from coevo_client.tables.workbooks.layout import KEY, VALUE, SheetLayout
from coevo_client.tables.workbooks.writer import TEXT, Draft, Head


def entries(problem: Any, layout: SheetLayout) -> Iterator[tuple[Any, Any]]:
    """Each entry with its owner's number or id. That of a map is a pair of key and value."""
    owners = list(conversion.follow(problem, layout.owner.field)) if layout.owner else [problem]
    for number, owner in enumerate(owners, 1):
        label = None if not layout.owner else number if layout.owner.numbered else owner.id
        held = conversion.follow(owner, layout.field)
        for entry in sorted(held.items()) if hasattr(held, "items") else held:
            yield label, entry


def container_of(problem: Any, layout: SheetLayout) -> Any:
    """The descriptor of the repeated field that the sheet holds."""
    path = f"{layout.owner.field}.{layout.field}" if layout.owner else layout.field
    return conversion.describe(problem.DESCRIPTOR, path)


def field_of(container: Any, column: Field) -> Any:
    """The descriptor of the column's field, in an entry of `container`."""
    if not container.message_type:
        return container
    if not conversion.is_map(container):
        return conversion.describe(container.message_type, column.path)
    own = {KEY: "key", VALUE: "value"}.get(column.path, f"value.{column.path}")
    return conversion.describe(container.message_type, own)


def label_of(layout: SheetLayout) -> Field | None:
    """The column that stands before the fields: the row's number, or its owner."""
    if layout.numbered:
        return Field("", layout.label, "Its number: 1, 2, 3 and so on.")
    if layout.owner:
        what = "number" if layout.owner.numbered else "id"
        return Field("", layout.owner.label, f"Its {what} on the sheet {layout.owner.sheet}.")
    return None


def _owner_cell(owner: str | int) -> Value:
    return write_text(owner) or quoted("") if isinstance(owner, str) else owner


def as_first_cell(value: Value | None, ids: Iterable[str] | None = None) -> Value | None:
    """An id such as Total or #1, or a list of `ids`, must not be taken for a total or a remark."""
    if isinstance(value, str) and (is_total(value) or value.startswith(("#", "*"))):
        return "; ".join(map(quoted, ids or [value]))
    return value


def head_of(column: Field, field: Any) -> Head:
    """The column's heading and hint, and a format that suits the `field` descriptor."""
    format_ = "General" if conversion.is_number(field) else TEXT
    return Head(column.heading, column.explanation, format_)


def list_draft(problem: Any, layout: SheetLayout, known: KnownIds) -> Draft:
    """The sheet with a row for each entry, and the columns that the problem needs."""
    columns = _needed_columns(problem, layout)
    heads = [head_of(column, field) for column, field in columns]
    if label := label_of(layout):
        heads.insert(0, Head(label.heading, label.explanation, TEXT))
    draft = Draft(layout.sheet, layout.about, heads, frozen=2 if layout.owner else 1)
    first_column, first_field = columns[0]
    starts_with_list = not label and first_field.is_repeated
    for number, (owner, entry) in enumerate(entries(problem, layout), 1):
        row: list[Value | None] = []
        if label:
            row.append(_owner_cell(owner) if layout.owner else number)
        for column, field in columns:
            row.append(conversion.to_cell(_value_of(entry, column), field, column, known))
        ids = _value_of(entry, first_column) if starts_with_list else None
        if all(value is None for value in row):
            row[0] = "-" if starts_with_list else quoted("")
        draft.rows.append([as_first_cell(row[0], ids), *row[1:]])
    return draft


def _needed_columns(problem: Any, layout: SheetLayout) -> list[tuple[Field, Any]]:
    """Those that suit the problem or hold something, each with its field's descriptor."""
    container = container_of(problem, layout)
    needed = []
    for column in layout.columns:
        field = field_of(container, column)
        values = (_value_of(entry, column) for _, entry in entries(problem, layout))
        suits = column.suits(problem.DESCRIPTOR.name.lower())
        if suits or any(conversion.holds_something(value, field) for value in values):
            needed.append((column, field))
    return needed


def _value_of(entry: Any, column: Field) -> Any:
    key, item = entry if isinstance(entry, tuple) else (None, entry)
    if column.path == KEY:
        return key
    return item if column.path == VALUE else conversion.get(item, column.path)
