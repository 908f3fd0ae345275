"""Messages in protobuf's JSON form, laid out for people and the same in every run.

json_format orders map keys by chance and puts each number on a line of its own.
"""

import functools
import json
import math
import re
from collections.abc import Callable
from typing import Any

from google.protobuf.message import Message

# JSON lets these through raw, and a terminal would obey them.
_CONTROLS = re.compile("[\x7f-\x9f\u2028-\u202e\u2066-\u2069]")
_on_one_line = json.JSONEncoder(ensure_ascii=False, check_circular=False).encode


def to_json(message: Message, *, zeros: bool = True) -> str:
    """JSON with snake_case names. Without `zeros`, fields at their defaults are left out."""
    text = _layout(_object(message, zeros), "", top=True)
    return _CONTROLS.sub(lambda found: f"\\u{ord(found[0]):04x}", text) + "\n"


def _object(message: Any, zeros: bool) -> dict[str, Any]:
    members = {}
    for name, has_presence, convert in _fields(message.DESCRIPTOR, zeros):
        if has_presence and not message.HasField(name):
            continue
        value = getattr(message, name)
        if zeros or has_presence or value:
            members[name] = convert(value)
    return members


@functools.cache
def _fields(descriptor: Any, zeros: bool) -> list[tuple[str, bool, Callable[[Any], Any]]]:
    return [(each.name, each.has_presence, _converter(each, zeros)) for each in descriptor.fields]


def _converter(field: Any, zeros: bool) -> Callable[[Any], Any]:
    if field.message_type and field.message_type.GetOptions().map_entry:
        single = _single(field.message_type.fields_by_name["value"], zeros)
        return lambda entries: {key: single(entries[key]) for key in sorted(entries, key=_natural)}
    single = _single(field, zeros)
    return (lambda items: list(map(single, items))) if field.is_repeated else single


def _single(field: Any, zeros: bool) -> Callable[[Any], Any]:
    if field.message_type and field.message_type.full_name == "google.protobuf.Timestamp":
        return lambda time: time.ToJsonString()
    if field.message_type:
        return lambda message: _object(message, zeros)
    if field.enum_type:
        names = {each.number: each.name for each in field.enum_type.values}
        return lambda number: names.get(number, number)
    if field.type == field.TYPE_DOUBLE:
        return _double if zeros else _short_double
    return str if field.type == field.TYPE_INT64 else lambda value: value


def _double(value: float) -> float | str:
    return value if math.isfinite(value) else json.dumps(value)


def _short_double(value: float) -> float | str:
    return int(value) if value.is_integer() and abs(value) < 1e15 else _double(value)


def _natural(key: str) -> tuple[str, str]:
    """T2 before T10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(12), key), key


def _layout(value: Any, indent: str, top: bool = False) -> str:
    inner = indent + "  "
    if _holds_objects(value) and isinstance(value, list):
        lines = [inner + _layout(item, inner) for item in value]
        return "[\n" + ",\n".join(lines) + f"\n{indent}]"
    if isinstance(value, dict) and value and (top or any(map(_is_nested, value.values()))):
        lines = [f"{inner}{_on_one_line(key)}: {_layout(value[key], inner)}" for key in value]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    return _on_one_line(value)


def _holds_objects(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], dict)


def _is_nested(value: Any) -> bool:
    return isinstance(value, dict) or _holds_objects(value)
