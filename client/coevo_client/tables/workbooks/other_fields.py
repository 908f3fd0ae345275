"""What no other sheet shows: messages that are present but empty, and a start plan's figures."""

import json
import re
from collections.abc import Iterator
from typing import Any

from google.protobuf import json_format

from coevo import v1 as pb
from coevo_client.fields import Field
from coevo_client.tables.cells.grid import shown
from coevo_client.tables.workbooks.book import Book
from coevo_client.tables.workbooks.conversion import is_map
from coevo_client.tables.workbooks.layout import OTHER
from coevo_client.tables.workbooks.writer import TEXT, Draft, Head

_COLUMNS = (
    Field("", "Message", "Its path in the request."),
    Field("", "Fields", "As JSON. A long text runs on in the cells to the right."),
)
_ROOT = "request"
_CHUNK = 30_000


def other_draft(request: pb.SolveRequest, read_back: pb.SolveRequest) -> Draft:
    """The fields that are set in `request` and not in `read_back`."""
    about = "Kept so that nothing is lost on the way back to JSON. No plan depends on it."
    draft = Draft(OTHER, about, [Head(each.heading, each.explanation, TEXT) for each in _COLUMNS])
    for path, rest in _fields_left_out(request, read_back, _ROOT):
        found = json_format.MessageToDict(rest, preserving_proto_field_name=True)
        text = json.dumps(found, separators=(",", ":"), sort_keys=True).replace("_x", "\\u005fx")
        text = text.replace(" ", "\\u0020").replace("\x7f", "\\u007f")
        draft.rows.append([path, *(text[i : i + _CHUNK] for i in range(0, len(text), _CHUNK))])
    return draft


def _fields_left_out(whole: Any, read_back: Any, path: str) -> Iterator[tuple[str, Any]]:
    if whole == read_back:
        return
    has = {field.name for field, _ in read_back.ListFields()}
    rest = type(whole)(**{f.name: v for f, v in whole.ListFields() if f.name not in has})
    if rest.ListFields():
        yield path, rest
    for field, value in whole.ListFields():
        if field.name not in has or not field.message_type or is_map(field):
            continue
        own = f"{path}.{field.name}"
        theirs = getattr(read_back, field.name)
        if not field.is_repeated:
            yield from _fields_left_out(value, theirs, own)
        elif len(value) == len(theirs):
            for position, pair in enumerate(zip(value, theirs, strict=True)):
                yield from _fields_left_out(*pair, f"{own}[{position}]")


def read_other(book: Book, request: pb.SolveRequest) -> None:
    """What the other sheets say comes first, and a row whose message is gone is passed over."""
    if not (table := book.table(OTHER, _COLUMNS)):
        return
    where, what = (book.column(table, each, required=True) for each in _COLUMNS)
    for row in table.rows:
        if not where or not what:
            return
        if (message := _message_at(request, shown(row.cells.get(where.column)))) is None:
            continue
        text = "".join(shown(v) for column, v in sorted(row.cells.items()) if column >= what.column)
        try:
            rest = json_format.Parse(text, type(message)())
        except json_format.ParseError as error:
            table.fault(row, what, "BAD_VALUE", f"cannot be read: {str(error).splitlines()[0]}")
            continue
        for field, _ in message.ListFields():
            rest.ClearField(field.containing_oneof.name if field.containing_oneof else field.name)
        message.MergeFrom(rest)


def _message_at(message: Any, path: str) -> Any:
    root, *steps = path.split(".")
    for step in steps:
        found = re.fullmatch(r"(\w+)(?:\[(\d{1,9})\])?", step)
        field = found and message.DESCRIPTOR.fields_by_name.get(found[1])
        if not found or not field or not field.message_type or is_map(field):
            return None
        held = getattr(message, field.name)
        if field.is_repeated and found[2] and int(found[2]) < len(held):
            message = held[int(found[2])]
        elif not field.is_repeated and message.HasField(field.name):
            message = held
        else:
            return None
    return message if root == _ROOT else None
