"""The sheets that hold a repeated field, one entry a row."""

from collections.abc import Iterable, Iterator
from typing import Any

from coevo_client.fields import Field
from coevo_client.tables.cells.grid import Value
from coevo_client.tables.cells.ids import quoted, write_text
from coevo_client.tables.cells.table import is_total
from coevo_client.tables.workbooks import conversion
from coevo_client.tables.workbooks.conversion import Known
from coevo_client.tables.workbooks.layout import KEY, VALUE, Part
from coevo_client.tables.workbooks.writer import TEXT, Draft, Head


def entries(problem: Any, part: Part) -> Iterator[tuple[Any, Any]]:
    """Each entry with its owner's number or id. That of a map is a pair of key and value."""
    owners = list(conversion.follow(problem, part.owner.field)) if part.owner else [problem]
    for number, owner in enumerate(owners, 1):
        label = None if not part.owner else number if part.owner.numbered else owner.id
        held = conversion.follow(owner, part.field)
        for entry in sorted(held.items()) if hasattr(held, "items") else held:
            yield label, entry


def container_of(problem: Any, part: Part) -> Any:
    path = f"{part.owner.field}.{part.field}" if part.owner else part.field
    return conversion.describe(problem.DESCRIPTOR, path)


def field_of(container: Any, column: Field) -> Any:
    if not container.message_type:
        return container
    if not conversion.is_map(container):
        return conversion.describe(container.message_type, column.path)
    own = {KEY: "key", VALUE: "value"}.get(column.path, f"value.{column.path}")
    return conversion.describe(container.message_type, own)


def label_of(part: Part) -> Field | None:
    """The column that stands before the fields: the row's number, or its owner."""
    if part.numbered:
        return Field("", part.label, "Its number: 1, 2, 3 and so on.")
    if part.owner:
        what = "number" if part.owner.numbered else "id"
        return Field("", part.owner.label, f"Its {what} on the sheet {part.owner.sheet}.")
    return None


def _owner_cell(owner: str | int) -> Value:
    return write_text(owner) or quoted("") if isinstance(owner, str) else owner


def as_first_cell(value: Value | None, ids: Iterable[str] | None = None) -> Value | None:
    """An id such as Total or #1, or a list of `ids`, must not be taken for a total or a remark."""
    if isinstance(value, str) and (is_total(value) or value.startswith(("#", "*"))):
        return "; ".join(map(quoted, ids or [value]))
    return value


def part_draft(problem: Any, part: Part, known: Known) -> Draft:
    container = container_of(problem, part)
    typed = [
        (column, field)
        for column, field in ((each, field_of(container, each)) for each in part.columns)
        if column.suits(problem.DESCRIPTOR.name.lower())
        or any(
            conversion.holds_something(conversion.get(entry, column.path), field)
            for _, entry in entries(problem, part)
        )
    ]
    heads = [
        Head(c.heading, c.explanation, "General" if conversion.is_number(f) else TEXT)
        for c, f in typed
    ]
    if label := label_of(part):
        heads.insert(0, Head(label.heading, label.explanation, TEXT))
    draft = Draft(part.sheet, part.about, heads, frozen=2 if part.owner else 1)
    starts_with_list = not label and typed[0][1].is_repeated
    for number, (owner, entry) in enumerate(entries(problem, part), 1):
        key, item = entry if isinstance(entry, tuple) else (None, entry)
        row: list[Value | None] = []
        if label:
            row.append(_owner_cell(owner) if part.owner else number)
        for column, field in typed:
            value = {KEY: key, VALUE: item}.get(column.path)
            value = conversion.get(item, column.path) if value is None else value
            row.append(conversion.to_cell(value, field, column, known))
        ids = conversion.get(item, typed[0][0].path) if starts_with_list else None
        if all(value is None for value in row):
            row[0] = "-" if starts_with_list else quoted("")
        draft.rows.append([as_first_cell(row[0], ids), *row[1:]])
    return draft
