"""Between a cell and a field of a protobuf message."""

import math
import re
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from google.protobuf.descriptor import FieldDescriptor

from coevo import v1 as pb
from coevo_client.fields import Field, Unit
from coevo_client.tables.cells.diagnostics import CellError
from coevo_client.tables.cells.grid import Value, shown
from coevo_client.tables.cells.headings import SECONDS_IN, key_of
from coevo_client.tables.cells.ids import Ids, plain_text, read_text, write_text
from coevo_client.tables.cells.quantities import NO, YES, Numbers, unit_in
from coevo_client.tables.cells.vocabulary import is_word
from coevo_client.tables.overrides import CHOICE_RULES

KnownIds = Mapping[str, Ids]  # by the kind of id

# For each enum: what a value is called, and the short words for its values.
_CHOICES: dict[str, tuple[str, Mapping[str, int]]] = {
    "Method": (
        "method",
        {
            "auto": pb.METHOD_AUTO,
            "cp-sat": pb.METHOD_CP_SAT,
            "ga": pb.METHOD_GENETIC,
            "dp": pb.METHOD_DYNAMIC_PROGRAMMING,
        },
    ),
    "ChoiceRule": ("choice rule", CHOICE_RULES),
    "Timing": (
        "timing",
        {"mid-year": pb.TIMING_MID_YEAR, "generation start": pb.TIMING_GENERATION_START},
    ),
}
_NUMBERS = re.compile(r"(\d{1,9})(?:-(\d{1,9}))?")
_LONGEST_RANGE = 10_000
_WRITTEN_NUMBERS = Numbers("", lambda: [])


def follow(message: Any, path: str) -> Any:
    """The value at a dotted path, whether it is set or not."""
    for name in path.split("."):
        message = getattr(message, name)
    return message


def describe(descriptor: Any, path: str) -> Any:
    """The descriptor of the field at `path`."""
    for name in path.split("."):
        field = descriptor.fields_by_name[name]
        descriptor = field.message_type
    return field


def is_map(field: Any) -> bool:
    return bool(field.message_type and field.message_type.GetOptions().map_entry)


def get(message: Any, path: str) -> Any:
    """None where the field, or a message on the way to it, is unset."""
    for name in path.split("."):
        if message.DESCRIPTOR.fields_by_name[name].has_presence and not message.HasField(name):
            return None
        message = getattr(message, name)
    return message


def put(message: Any, path: str, value: Any) -> None:
    """Sets the field at a dotted path, or extends it with a list."""
    holder, _, name = path.rpartition(".")
    if holder:
        message = follow(message, holder)
        message.SetInParent()
    if isinstance(value, list):
        getattr(message, name).extend(value)
    else:
        setattr(message, name, value)


def to_cell(value: Any, field: Any, column: Field, known: KnownIds) -> Value | None:
    """The cell from which `parser` gives the value. None is a blank one."""
    if value is None:
        return None
    if isinstance(value, str):
        return (known[column.refers].write_one if column.refers else write_text)(value) or None
    if isinstance(value, bool):
        return "yes" if value else "no"
    if field.enum_type:
        short = {number: name for name, number in _CHOICES[field.enum_type.name][1].items()}
        named = field.enum_type.values_by_number.get(value)
        return (short.get(value) or (named.name if named else str(value))) if value else None
    if isinstance(value, int | float):
        return _in_hours(value) if column.unit is Unit.SECONDS_AS_HOURS else value
    if not column.refers:
        return "; ".join(map(str, value)) or None
    return known[column.refers].write_list(value) or None


def _in_hours(seconds: float) -> Value:
    """The hours, if the 15 digits of a spreadsheet hold them exactly. Else text: `10 min`."""
    hours = float(f"{seconds / SECONDS_IN['h']:.15g}")
    if not math.isfinite(hours) or _WRITTEN_NUMBERS.seconds(hours, "h") == seconds:
        return hours
    if seconds % 60 == 0 and abs(seconds) < 1e15:
        return f"{seconds / 60:.0f} min"
    digits = repr(seconds).removesuffix(".0")
    # 1.234 might be read as a thousand and more.
    return f"{digits}0 s" if re.search(r"\.\d{3}$", digits) else f"{digits} s"


def parser(
    field: Any, column: Field, unit: str, numbers: Numbers, known: KnownIds, single: bool = False
) -> Callable[[Value], Any]:
    """`unit` is the one in the heading. A `single` cell holds one entry of a repeated field."""
    match field.type:
        case FieldDescriptor.TYPE_STRING if column.refers:
            ids = known[column.refers]
            return ids.read_list if field.is_repeated and not single else ids.read_one
        case FieldDescriptor.TYPE_STRING:
            return read_text
        case FieldDescriptor.TYPE_BOOL:
            return _adds_value if field.name == "value_added" else _truth
        case FieldDescriptor.TYPE_ENUM:
            return partial(_choice, field.enum_type)
        case FieldDescriptor.TYPE_INT32:
            return _whole_numbers if field.is_repeated else numbers.whole
    match column.unit:
        case Unit.SECONDS_AS_HOURS if not unit:
            return partial(_seconds_by_own_unit, numbers)
        case Unit.SECONDS | Unit.SECONDS_AS_HOURS:
            return partial(numbers.seconds, column_unit=unit)
        case Unit.HOURS:
            return partial(numbers.hours, column_unit=unit)
        case Unit.FRACTION:
            return partial(numbers.fraction, column_unit=unit)
        case Unit.NONE:
            return numbers.plain


def unit_kind(column: Field) -> str:
    """Which units its heading may have, for `Table.check_unit`."""
    if column.unit is Unit.FRACTION:
        return "%"
    return "" if column.unit is Unit.NONE else "s"


def is_number(field: Any) -> bool:
    """Whether the field holds a single number."""
    numeric = field.type in (FieldDescriptor.TYPE_DOUBLE, FieldDescriptor.TYPE_INT32)
    return numeric and not field.is_repeated


def holds_something(value: Any, field: Any) -> bool:
    """Whether leaving the value out would lose it."""
    return value is not None and (field.has_presence or bool(value))


def _seconds_by_own_unit(numbers: Numbers, value: Value) -> float:
    seconds = numbers.seconds(value)
    if seconds and not unit_in(value):
        cause = f"{shown(value)!r} may be hours or seconds; put (h) or (s) after its heading"
        raise CellError("AMBIGUOUS", cause)
    return seconds


def _whole_numbers(value: Value) -> list[int]:
    text = re.sub(r"\s*(?:[-\u2013]|\bto\b)\s*", "-", plain_text(value))
    numbers: list[int] = []
    for word in re.findall(r"[^;,\s]+", text):
        found = _NUMBERS.fullmatch(word)
        run = range(int(found[1]), int(found[2] or found[1]) + 1) if found else range(0)
        if not run or len(numbers) + len(run) > _LONGEST_RANGE:
            cause = f"{plain_text(value)!r} is not a list of stations; write it like 1; 4-6"
            raise CellError("BAD_VALUE", cause)
        numbers += run
    return numbers


def _truth(value: Value) -> bool:
    word = plain_text(value).casefold()
    if word not in YES | NO:
        raise CellError("BAD_VALUE", f"{word!r} is neither yes nor no")
    return word in YES


def _adds_value(value: Value) -> bool:
    key = key_of(plain_text(value))
    is_category = is_word(key, "value_added", "not_value_added")
    return is_word(key, "value_added") if is_category else _truth(value)


def _choice(enum: Any, value: Value) -> int:
    text = plain_text(value)
    (noun, short) = _CHOICES[enum.name]
    for name, number in (*short.items(), *((each.name, each.number) for each in enum.values)):
        if key_of(text).removeprefix(key_of(noun)) == key_of(name).removeprefix(key_of(noun)):
            return number
    raise CellError("BAD_VALUE", f"{text!r} is not a {noun}; use {', '.join(short)}")
