"""What a column's heading says: a name, and perhaps a unit."""

import re
import unicodedata
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

from coevo_client.tables.cells.vocabulary import key_of as key_of
from coevo_client.tables.cells.vocabulary import words

SECONDS_IN = {
    "s": Fraction(1),
    "min": Fraction(60),
    "h": Fraction(3600),
    "ms": Fraction(1, 1000),
    "cmin": Fraction(3, 5),
    "TMU": Fraction(36, 1000),
}
_SPELLINGS = {
    "ms": "ms msec millisecond milliseconds",
    "cmin": "cmin centiminutes",
    "TMU": "tmu tmus",
    "%": "% percent pct",
    "m:ss": "m:ss mm:ss min:sec min:s",
    "h:mm": "h:mm hh:mm h:min",
    "h:mm:ss": "h:mm:ss hh:mm:ss",
}
# Alone, these are a serial number or the like, and no column of times.
_NO_UNIT_ALONE = re.compile(r"(?i)[a-z\u0400-\u04ff]|sn|mn|dk")
_PER_PIECE = re.compile(
    r"\s*(/|\bper\b)\s*(unit|piece|pcs?|part|task|cycle|stk|件|個|개)\b\.?", re.I
)
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_LONGEST = 200


@dataclass(frozen=True)
class Heading:
    """A column of a table, and its heading in parts. Headings are compared by `key`."""

    column: int
    text: str
    name: str  # without brackets and unit
    key: str
    unit: str
    asides: tuple[str, ...]  # what else stood in brackets


def keys(names: str) -> tuple[str, ...]:
    """The keys of headings that are separated by commas."""
    return tuple(key_of(name) for name in names.split(","))


def unit_named(text: str) -> str:
    """The short form of the unit that the text spells, or empty."""
    word = _PER_PIECE.sub("", text).strip(" .()[]").casefold()
    word = re.sub("^(in|en|em) ", "", word)
    return _units().get(word, "")


@cache
def _units() -> dict[str, str]:
    units = {word: unit for unit, spellings in _SPELLINGS.items() for word in spellings.split()}
    for unit, kind in (("s", "seconds"), ("min", "minutes"), ("h", "hours")):
        units |= dict.fromkeys(words(kind), unit)
    return units


def heading(text: str, column: int = 0) -> Heading:
    """Splits a heading's text into its name, its unit and what else is in brackets."""
    plain = " ".join(unicodedata.normalize("NFKC", text[:_LONGEST]).split())
    unit = ""
    asides = []
    for bracket in _BRACKETS.findall(plain):
        for part in filter(None, map(str.strip, re.split(r";|,(?!\d)", bracket))):
            if named := unit_named(part):
                unit = named
            else:
                asides.append(part)
    name = " ".join(_PER_PIECE.sub("", _BRACKETS.sub(" ", plain)).split()).strip(" :*")
    if not unit:
        name, unit = _split_unit(name)
    key = key_of(name) or ("time" if unit in SECONDS_IN else "")
    return Heading(column, text, name, key, unit, tuple(asides))


def _split_unit(name: str) -> tuple[str, str]:
    """`time_min` and `Time in minutes` end in a unit; `Wage per hour` does not."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z]|%)", " ", name)
    *first, last = re.split(r"[\s_,/.-]+", spaced.rstrip("."))
    unit = unit_named(last)
    if not unit or (first[-1].casefold() == "per" if first else _NO_UNIT_ALONE.fullmatch(last)):
        return name, ""
    if first and first[-1].casefold() in ("in", "en", "em"):
        first.pop()
    return " ".join(first), unit
