"""Protobuf's JSON form, read strictly and to the end.

json_format stops at the first fault, and lets NaN, `true` as a number, unknown enum numbers and a
field given in both spellings pass. This reader lists every fault and fills in what it can, so that
the server can check the rest in the same run.
"""

import difflib
import functools
import math
import re
from collections.abc import Iterable
from typing import Any

from google.protobuf.message import Message

from coevo import v1 as pb
from coevo_client.files.json_syntax import Members, printable, shown

_NUMBER = re.compile(r"-?[0-9]+(\.[0-9]+)?([eE][-+]?[0-9]+)?|NaN|-?Infinity")
_FLAG_SPELLINGS = {"ga": "METHOD_GENETIC", "dp": "METHOD_DYNAMIC_PROGRAMMING"}


class JsonReader:
    """`unread` has the paths of values that hold a stand-in, such as NaN, or nothing at all."""

    def __init__(self) -> None:
        self.faults: list[pb.Fault] = []
        self.unread: set[str] = set()

    def read(self, value: Any, message: Any, path: str = "") -> None:
        """Fills the message at `path` from a JSON object."""
        if not isinstance(value, Members):
            self._reject("WRONG_TYPE", path, "must be an object, in { }", value)
            return
        message.SetInParent()
        fields = _spellings(message.DESCRIPTOR)
        prefix = f"{path}." if path else ""
        seen: dict[str, str] = {}
        for key, member in value:
            field = fields.get(key)
            if key == "$schema" and isinstance(message, pb.SolveRequest):
                self._text(member, prefix + key)  # only editors use it
            elif field is None:
                self._unknown(key, member, message, prefix, value)
            elif field.name in seen:
                both = "" if seen[field.name] == key else f", as {seen[field.name]} and as {key}"
                self._add("DUPLICATE_FIELD", prefix + field.name, f"is given twice{both}", member)
            else:
                seen[field.name] = key
                self._field(member, message, field, prefix + field.name)

    def _unknown(self, key: str, value: Any, message: Any, prefix: str, members: Members) -> None:
        descriptor = message.DESCRIPTOR
        place = prefix + printable(key)[:80]
        near = _nearest(key, tuple(descriptor.fields_by_name))
        if near is None:
            known = ", ".join(descriptor.fields_by_name)
            self._add("UNKNOWN_FIELD", place, f"unknown field; the fields here are {known}", value)
            return
        self._add("UNKNOWN_FIELD", place, f"unknown field; did you mean {near!r}?", value)
        field = descriptor.fields_by_name[near]
        fields = _spellings(descriptor)
        if all(fields.get(other) is not field for other, _ in members):
            # Read as what was meant, it shows its own faults and causes no others.
            before = len(self.faults)
            self._field(value, message, field, prefix + near)
            self.faults[before:] = [f for f in self.faults[before:] if f.field != prefix + near]

    def _field(self, value: Any, message: Any, field: Any, path: str) -> None:
        if value is None:
            return
        choice = field.containing_oneof
        if choice and (other := message.WhichOneof(choice.name)) not in (None, field.name):
            self._reject(
                "CONFLICTING_FIELDS", path, f"cannot be given together with {other}", value
            )
        elif field.message_type and field.message_type.GetOptions().map_entry:
            entry = field.message_type.fields_by_name["value"]
            self._map(value, getattr(message, field.name), entry, path)
        elif field.is_repeated:
            self._list(value, getattr(message, field.name), field, path)
        elif field.message_type and field.message_type.name == "Timestamp":
            self._time(value, getattr(message, field.name), path)
        elif field.message_type:
            self.read(value, getattr(message, field.name), path)
        else:
            setattr(message, field.name, self._scalar(value, field, path))

    def _list(self, value: Any, items: Any, field: Any, path: str) -> None:
        if type(value) is not list:
            self._reject("WRONG_TYPE", path, "must be a list, in [ ]", value)
        elif field.message_type:
            for i, item in enumerate(value):
                self.read(item, items.add(), f"{path}[{i}]")
        elif field.type == field.TYPE_DOUBLE and _all_finite(value):
            items.extend(value)
        else:
            items.extend(self._scalar(item, field, f"{path}[{i}]") for i, item in enumerate(value))

    def _map(self, value: Any, entries: Any, field: Any, path: str) -> None:
        if not isinstance(value, Members):
            self._reject("WRONG_TYPE", path, "must be an object with ids as names, in { }", value)
            return
        for key, member in value:
            place = f"{path}[{shown(key)}]"
            if printable(key) != key:
                self._add("BAD_TEXT", place, "has half of a surrogate pair", key)
            elif key in entries:
                self._add("DUPLICATE_FIELD", place, "is given twice", member)
            elif field.message_type:
                self.read(member, entries[key], place)
            else:
                entries[key] = self._scalar(member, field, place)

    def _time(self, value: Any, time: Any, path: str) -> None:
        try:
            time.FromJsonString(value)
        except ValueError:
            self._reject("WRONG_TYPE", path, "must be a time like 2026-01-31T08:00:00Z", value)

    def _scalar(self, value: Any, field: Any, path: str) -> Any:
        if field.type == field.TYPE_STRING:
            return self._text(value, path)
        if field.type == field.TYPE_BOOL:
            if not isinstance(value, bool):
                self._reject("WRONG_TYPE", path, "must be true or false, without quotes", value)
            return value is True
        if field.enum_type:
            return self._enum(value, field.enum_type, path)
        number = self._number(value, path)
        return number if field.type == field.TYPE_DOUBLE else self._whole(number, value, path)

    def _text(self, value: Any, path: str) -> str:
        if not isinstance(value, str):
            self._reject("WRONG_TYPE", path, "must be text, in double quotes", value)
            return shown(value)
        if not value.isascii() and printable(value) != value:
            self._reject("BAD_TEXT", path, "has half of a surrogate pair", value)
            return printable(value)
        return value

    def _number(self, value: Any, path: str) -> float:
        """Protobuf's JSON form allows a number in quotes."""
        if type(value) not in (int, float) and not _NUMBER.fullmatch(str(value)):
            self._reject("WRONG_TYPE", path, "must be a plain number, such as 1250.5", value)
        elif not math.isfinite(float(value)):
            self._reject("NOT_FINITE", path, "must be a finite number", value)
        else:
            return float(value)
        return math.nan

    def _whole(self, number: float, value: Any, path: str) -> int:
        if number.is_integer() and abs(number) < 2**31:
            return int(number)
        if number.is_integer():
            self._reject("TOO_LARGE", path, f"must be between {1 - 2**31} and {2**31 - 1}", value)
        elif not math.isnan(number):
            self._reject("WRONG_TYPE", path, "must be a whole number", value)
        return 1

    def _enum(self, value: Any, enum: Any, path: str) -> Any:
        names = tuple(enum.values_by_name)
        if value in names or (type(value) is int and any(value == v.number for v in enum.values)):
            return value
        word = str(value).upper().replace("-", "_")
        near = next((name for name in names if name.endswith(f"_{word}")), None)
        near = near or _FLAG_SPELLINGS.get(word.lower()) or _nearest(word, names)
        hint = f"did you mean {near!r}?" if near in names else f"use one of {', '.join(names[1:])}"
        self._reject("UNKNOWN_ENUM", path, f"unknown value; {hint}", value)
        return 0

    def _add(self, code: str, path: str, message: str, value: Any) -> None:
        self.faults.append(pb.Fault(code=code, field=path, value=shown(value), message=message))

    def _reject(self, code: str, path: str, message: str, value: Any) -> None:
        self._add(code, path, message, value)
        self.unread.add(path)


def read_message(members: Members, message: Message) -> JsonReader:
    """Fills the message. The reader that is returned has the faults."""
    reader = JsonReader()
    reader.read(members, message)
    return reader


@functools.cache
def _spellings(descriptor: Any) -> dict[str, Any]:
    return {name: field for field in descriptor.fields for name in (field.name, field.json_name)}


@functools.lru_cache(maxsize=256)
def _nearest(word: str, names: tuple[str, ...]) -> str | None:
    folded = {name.casefold(): name for name in names}
    word = word[:80].strip().casefold()
    near = difflib.get_close_matches(word, folded, 1, 0.7)
    near = near or [name for name in folded if len(word) > 2 and name.startswith(word)]
    return folded[near[0]] if near else None


def _all_finite(values: Iterable[Any]) -> bool:
    """The short way through a large survey."""
    return set(map(type, values)) <= {int, float} and all(map(math.isfinite, values))
