"""Numbers and times as people type them."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable
from decimal import Decimal
from fractions import Fraction
from functools import cached_property, lru_cache

from coevo_client.tables.cells.diagnostics import CellError
from coevo_client.tables.cells.grid import Clock, Formatted, Unreadable, Value, shown
from coevo_client.tables.cells.headings import SECONDS_IN, unit_named

_PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d{1,3})?")
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,' ])(?:\d{2,3}\1)*\d{3}(?:(?!\1)([.,])\d+)?")
_CLOCK = re.compile(r"(\d{1,9}):([0-5]?\d)(?::([0-5]?\d))?([.,]\d{1,9})?")
_SUFFIX = re.compile(r"(.*\d) ?([^\W\d]+\.?|%)")
_IN_TWO_UNITS = re.compile(r"(\d{1,9}) ?([^\W\d]+|') ?(\d{1,2}(?:[.,]\d+)?) ?([^\W\d]+|''|\")")
_PROJECT_TIME = re.compile(r"([\d.,]+) ?(m|d|days?|wks?|weeks?)\??")
_UNIT_SIGNS = {"m": "min", "'": "min", "''": "s", '"': "s"}
CURRENCY = re.compile(r"R\$|[$€£¥₹₩₺]|(?<![A-Za-z])(USD|EUR|GBP|CHF|JPY|CNY|INR|BRL)(?![A-Za-z])")
YES = frozenset(["yes", "y", "true", "x", "1", "ja", "wahr", "\u2713", "\u2714", "\u00d7"])
NO = frozenset(["no", "n", "false", "0", "nein", "falsch", "-", "\u2013", "\u2014"])
_LONGEST = 60


class Numbers:
    """Reads the numbers of one table, whose other cells settle what 1,234 and 1.234 mean."""

    def __init__(self, delimiter: str, values: Callable[[], Iterable[Value]]) -> None:
        self._delimiter = delimiter
        self._values = values

    def plain(self, value: Value) -> float:
        """A number without a unit."""
        number, unit = self._with_unit(value)
        if unit:
            raise CellError("NOT_A_NUMBER", f"{shown(value)!r} is not a plain number")
        return number

    def whole(self, value: Value) -> int:
        """A whole number that fits in 32 bits."""
        number = self.plain(value)
        if not number.is_integer() or not -(2**31) <= number < 2**31:
            cause = "a whole number" if abs(number) < 2**31 else "below 2,147,483,648"
            raise CellError("NOT_A_NUMBER", f"{shown(value)!r} is not {cause}")
        return int(number)

    def fraction(self, value: Value, column_unit: str = "") -> float:
        """0.1, from `0.1` or `10%`, or from `10` in a column of percentages."""
        if isinstance(value, Formatted) and value.unit == "%":
            return value.number
        number, unit = self._with_unit(value)
        if unit not in ("", "%"):
            raise CellError("NOT_A_NUMBER", f"{shown(value)!r} is not a share")
        return _scaled(number, Fraction(1, 100)) if "%" in (unit, column_unit) else number

    def seconds(self, value: Value, column_unit: str = "") -> float:
        """A time in seconds. The cell's own unit comes before the column's."""
        if isinstance(value, Clock) and not value.ambiguous:
            return value.seconds
        if clock := _CLOCK.fullmatch(shown(value)):
            return _clock_seconds(clock, column_unit, isinstance(value, Clock))
        if isinstance(value, str) and (total := _in_two_units(value)) is not None:
            return total
        if isinstance(value, str) and (planned := _PROJECT_TIME.fullmatch(value)):
            number = self.plain(planned[1])
            if number and planned[2] != "m":
                cause = f"{value!r} has no fixed length; give the time in s, min or h"
                raise CellError("NOT_A_TIME", cause)
            return _scaled(number, SECONDS_IN["min"])
        number, unit = self._with_unit(value)
        unit = unit or column_unit or "s"
        if unit not in SECONDS_IN and (number or unit == "%"):
            cause = f"{shown(value)!r} is not a time in {unit}; write it as 0:01:30 or as 90 s"
            raise CellError("NOT_A_TIME", cause)
        return _scaled(number, SECONDS_IN.get(unit, Fraction(1)))

    def hours(self, value: Value, column_unit: str = "") -> float:
        """A time in hours, which is also the unit where none is stated."""
        if isinstance(value, float | int) and column_unit in ("", "h"):
            return self.plain(value)  # The way through seconds could change its last digit.
        return _scaled(self.seconds(value, column_unit or "h"), 1 / SECONDS_IN["h"])

    def _with_unit(self, value: Value) -> tuple[float, str]:
        if isinstance(value, Unreadable):
            raise CellError("BAD_CELL", value.cause)
        if isinstance(value, Formatted):
            return value.number, value.unit
        if isinstance(value, float | int):
            number = float(value)
            unit = ""
        else:
            text, unit = _bare(shown(value))
            number = self._parsed(text)
        if not math.isfinite(number):
            raise CellError("NOT_A_NUMBER", f"{shown(value)[:_LONGEST]!r} is not a number")
        return number, unit

    def _parsed(self, text: str) -> float:
        if _EITHER_WAY.fullmatch(text):
            return float(re.sub("[.,]", "." if self._is_decimal(text) else "", text))
        if _PLAIN.fullmatch(text):
            return float(text.replace(",", "."))
        if grouped := _GROUPED.fullmatch(text):
            return float(text.replace(grouped[1], "").replace(",", "."))
        return math.nan

    def _is_decimal(self, text: str) -> bool:
        mark = text[-4]
        if len(self._decimal_marks) != 1:
            as_decimal = f"{text}0"
            as_thousands = text.replace(mark, "")
            raise CellError(
                "AMBIGUOUS",
                f"in {text!r}, {mark!r} may mark decimals or thousands; "
                f"write {as_decimal} or {as_thousands}",
            )
        return mark in self._decimal_marks

    @cached_property
    def _decimal_marks(self) -> set[str]:
        marks: set[str] = set()
        either: set[str] = set()
        hundreds = False
        for value in self._values():
            text = _bare(value)[0] if isinstance(value, str) else ""
            hundreds |= bool(re.fullmatch(r"\d{3}", shown(value)))
            if found := _EITHER_WAY.fullmatch(text):
                either.add(found[1])
            elif _PLAIN.fullmatch(text):
                marks.update(re.findall("[.,]", text))
            elif grouped := _GROUPED.fullmatch(text):
                marks.update(grouped[2] or {".": ",", ",": "."}.get(grouped[1], ""))
        # With nothing else to go by, the delimiter hints at the locale. Beside 950, though,
        # 1.200 may well be the next thousand.
        usual = "," if self._delimiter == ";" else "."
        if not marks and either == {usual} and (self._delimiter == "," or not hundreds):
            return {usual}
        return marks


def looks_numeric(value: Value) -> bool:
    """Whether the cell has the form of a number or a time."""
    if not isinstance(value, str):
        return not isinstance(value, Unreadable)
    text = _bare(value)[0]
    plain = any(form.fullmatch(text) for form in (_PLAIN, _GROUPED, _CLOCK))
    return plain or _in_two_units(value) is not None or bool(_PROJECT_TIME.fullmatch(value))


def unit_in(value: Value) -> str:
    """The unit that a cell states for itself, if any."""
    if isinstance(value, str) and _PROJECT_TIME.fullmatch(value):
        return "min"
    if isinstance(value, str):
        return "s" if _CLOCK.fullmatch(value) or _in_two_units(value) else _bare(value)[1]
    return "s" if isinstance(value, Clock) else value.unit if isinstance(value, Formatted) else ""


def _in_two_units(text: str) -> float | None:
    """The seconds of `1 min 30 s`."""
    if not (found := _IN_TWO_UNITS.fullmatch(text)):
        return None
    large, small = (_UNIT_SIGNS.get(word) or unit_named(word) for word in found.group(2, 4))
    if (large, small) not in (("min", "s"), ("h", "min")):
        return None
    rest = Fraction(found[3].replace(",", "."))
    return float(int(found[1]) * SECONDS_IN[large] + rest * SECONDS_IN[small])


def are_flags(values: Iterable[Value]) -> bool:
    """Whether a column may say yes and no with 1 and 0."""
    texts = set(map(shown, values))
    return "1" in texts and texts <= {"0", "1"}


@lru_cache(maxsize=2**14)
def _bare(text: str) -> tuple[str, str]:
    """The digits without currency and unit, and the unit."""
    if len(text) > _LONGEST:
        return "", ""
    if _PLAIN.fullmatch(text):
        return text, ""
    text = unicodedata.normalize("NFKC", text).strip().removeprefix("'")
    text = re.sub("[\u2212\u2013]", "-", CURRENCY.sub("", text).strip()).replace("\u2019", "'")
    if text.startswith("(") and text.endswith(")"):
        text = f"-{text[1:-1].strip()}"
    elif text.endswith("-"):  # as ERP systems print it
        text = f"-{text[:-1]}"
    # A project plan marks an estimate as `6 mins?`.
    if (suffixed := _SUFFIX.fullmatch(text.removesuffix("?"))) and (
        unit := unit_named(suffixed[2])
    ):
        return suffixed[1], unit
    return text, ""


def _scaled(number: float, factor: Fraction) -> float:
    """In decimal, so that 4.1 min is the 246 s that a person would have typed."""
    if factor == 1 or abs(number) > 1e300:
        return number
    return float(Decimal(repr(number)) * factor.numerator / factor.denominator)


def _clock_seconds(clock: re.Match[str], unit: str, is_time_cell: bool) -> float:
    first, second, third, decimals = clock.groups()
    rest = Fraction("0" + (decimals or "").replace(",", "."))
    if third is not None:
        return float(int(first) * 3600 + int(second) * 60 + int(third) + rest)
    amount = int(first) * 60 + int(second) + rest
    if decimals or not amount or unit == "m:ss" or (unit in ("s", "min") and not is_time_cell):
        return float(amount)
    if unit in ("h", "h:mm"):
        return float(amount * 60)
    raise CellError(
        "AMBIGUOUS",
        f"{clock[0]!r} may be hours and minutes or minutes and seconds; "
        "put (mm:ss) or (hh:mm) in the heading, or write all three parts, as in 0:01:30",
    )
