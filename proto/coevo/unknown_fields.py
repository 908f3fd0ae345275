"""Finds the fields and enum values of a message that its reader does not know.

Protobuf skips them in silence, and a plan that ignores a rule would then pass for a proven one.
"""

import json
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from google.protobuf.message import Message
from google.protobuf.unknown_fields import UnknownFieldSet

from coevo import v1 as pb

# The metadata with which a server says that it refuses what it does not know.
REFUSES_UNKNOWN_HEADER = ("coevo-unknown-fields", "refused")
UNKNOWN_FIELD = "UNKNOWN_FIELD"

_ENUM_CODES = {"Method": "UNKNOWN_METHOD", "ChoiceRule": "UNKNOWN_RULE"}
_ADVICE = "the server does not know this {}; upgrade the server, or leave it out"

# A schema whose numbers have no gaps: the highest number of each message and enum, by its name.
LastNumbers = Mapping[str, int]


class _Unknown(NamedTuple):
    """`owner` names the message that lacks the field, or the enum that lacks the value."""

    owner: str
    number: int
    path: str
    # For an enum value, its name or else its number.
    value: str | None = None


def unknown_field_faults(
    message: Message, path: str = "", known: LastNumbers | None = None
) -> list[pb.Fault]:
    """A fault for each unknown field and enum value, at the first place where it occurs.

    A field without a name stands in the path by its number: `balance.line.#14`. With `known`,
    whatever that older schema lacks is unknown too.
    """
    first: dict[tuple[str, int], _Unknown] = {}
    for unknown in _walk(message, f"{path}." if path else "", known):
        first.setdefault((unknown.owner, unknown.number), unknown)
    return [_fault(unknown) for unknown in first.values()]


def _fault(unknown: _Unknown) -> pb.Fault:
    if unknown.value is None:
        return pb.Fault(code=UNKNOWN_FIELD, field=unknown.path, message=_ADVICE.format("field"))
    return pb.Fault(
        code=_ENUM_CODES.get(unknown.owner, "UNKNOWN_VALUE"),
        field=unknown.path,
        value=unknown.value,
        message=_ADVICE.format("value"),
    )


def _walk(message: Message, prefix: str, known: LastNumbers | None) -> Iterator[_Unknown]:
    owner = message.DESCRIPTOR.name
    unread = UnknownFieldSet(message)
    for index in range(len(unread)):
        number = unread[index].field_number
        yield _Unknown(owner, number, f"{prefix}#{number}")
    for field, content in message.ListFields():
        if known is not None and field.number > known[owner]:
            yield _Unknown(owner, field.number, prefix + field.name)
        elif isinstance(content, pb.SolveRequest):
            # Every call gives its paths from the request, wherever that stands.
            yield from _walk(content, "", known)
        elif field.message_type or field.enum_type:
            yield from _walk_field(field, content, prefix + field.name, known)


def _walk_field(
    field: Any, content: Any, path: str, known: LastNumbers | None
) -> Iterator[_Unknown]:
    entries: Iterator[tuple[str, Any]]
    if isinstance(content, Mapping):
        field = field.message_type.fields_by_name["value"]
        entries = (
            (f"{path}[{json.dumps(key, ensure_ascii=False)}]", content[key]) for key in content
        )
    elif field.is_repeated:
        entries = ((f"{path}[{index}]", item) for index, item in enumerate(content))
    else:
        entries = iter([(path, content)])
    if field.message_type:
        for place, item in entries:
            yield from _walk(item, f"{place}.", known)
    elif enum := field.enum_type:
        for place, number in entries:
            value = enum.values_by_number.get(number)
            if value is None:
                yield _Unknown(enum.name, number, place, str(number))
            elif known is not None and number > known[enum.name]:
                yield _Unknown(enum.name, number, place, value.name)
