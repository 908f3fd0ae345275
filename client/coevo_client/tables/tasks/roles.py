"""What a heading says about its column, in any language of the vocabulary."""

import enum
import re

from coevo_client.tables.cells.headings import SECONDS_IN, Heading, key_of
from coevo_client.tables.cells.vocabulary import is_word, made_of, mentions


class Label(enum.IntEnum):
    """What names a task, with the likeliest id first."""

    ID = 0
    TASK = 1
    COUNTER = 2
    NAME = 3


class TimeKind(enum.IntEnum):
    """What gives a task's time, with the one to take first."""

    TOTAL_STANDARD = 0
    STANDARD = 1
    PLAIN = 2
    TOTAL = 3
    LESSER = 4  # an average or observed time, which lacks rating and allowances


def label_kind(column: Heading) -> Label | None:
    key = column.key
    if made_of(key, "id", "task number") or made_of(key, "task number"):
        return Label.ID
    if made_of(key, "task", "plain"):
        return Label.TASK
    if is_word(key, "number", "counter") or is_sequence(column):
        return Label.COUNTER
    return Label.NAME if made_of(key, "name", "task plain") else None


def time_kind(column: Heading) -> TimeKind | None:
    key = column.key
    # In `Std min` and `Total (s)`, the unit stands for the word time.
    time = "" if column.unit in SECONDS_IN else "time"
    qualifiers = "task plain time"
    if implied_unit(column) and any(
        made_of(key, kind, f"{qualifiers} standard total") for kind in ("in_minutes", "in_hours")
    ):
        return TimeKind.TOTAL_STANDARD if mentions(words_of(column), "total") else TimeKind.STANDARD
    if made_of(key, f"total standard {time}", qualifiers):
        return TimeKind.TOTAL_STANDARD
    if made_of(key, f"standard {time}", f"{qualifiers} lesser") or is_word(key, "standard_alone"):
        return TimeKind.STANDARD
    if (made_of(key, time, qualifiers) and key) or is_word(key, "time_alone"):
        return TimeKind.PLAIN
    if made_of(key, "total", f"{qualifiers} lesser"):
        return TimeKind.TOTAL
    is_lesser = made_of(key, "lesser time", qualifiers) or is_word(key, "lesser_alone")
    return TimeKind.LESSER if is_lesser else None


def implied_unit(column: Heading) -> str:
    """SMV and SAM are minutes."""
    text = " ".join((words_of(column), *column.asides)) if column.name else ""
    for kind, unit in (("in_minutes", "min"), ("in_hours", "h")):
        if mentions(text, kind) or made_of(column.key, kind, "task"):
            return unit
    return ""


def says_time(column: Heading) -> bool:
    """Whether the heading has a word for time, a unit of time or a model."""
    stated = column.unit in SECONDS_IN or bool(implied_unit(column))
    return stated or mentions(words_of(column), "time") or says_model(column)


def says_model(column: Heading) -> bool:
    return mentions(words_of(column), "model")


def words_of(column: Heading) -> str:
    """The heading's name with spaces between its words: `Cycle Time` of `CycleTime`."""
    return re.sub(r"(?<=[Tt]ime)(?=[A-Z\d])|(?<=[a-z])(?=Time)|_", " ", column.name)


def is_predecessors(column: Heading) -> bool:
    return _is_link(column, "predecessors")


def is_successors(column: Heading) -> bool:
    return _is_link(column, "successors")


def _is_link(column: Heading, kind: str) -> bool:
    """`Predecessor no.` lists tasks, but `No. of predecessors` counts them."""
    key = column.key.rstrip("0123456789")
    first = key_of(re.split(r"[\s.]+", column.name)[0])
    counts = is_word(first, "number") or column.name.startswith("#")
    return not counts and made_of(key, kind, "immediate task id number list")


def is_sequence(column: Heading) -> bool:
    return made_of(column.key, "sequence", "task number id plain")


def is_station(column: Heading) -> bool:
    return made_of(column.key, "station", "today number id")


def is_allowed(column: Heading) -> bool:
    return made_of(column.key, "allowed station", "number")


def is_deviation(column: Heading) -> bool:
    return made_of(column.key, "stddev", "task time") or is_variance(column)


def is_variance(column: Heading) -> bool:
    return made_of(column.key, "variance", "task time")


def is_product(column: Heading) -> bool:
    return made_of(column.key, "product", "id number name")
