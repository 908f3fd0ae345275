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


def label_kind(column: Heading) -> Label | None:
    key = column.key
    if made_of(key, "id", "task number") or made_of(key, "task number"):
        return Label.ID
    if made_of(key, "task", "plain"):
        return Label.TASK
    if is_word(key, "number", "counter") or is_sequence(column):
        return Label.COUNTER
    return Label.NAME if made_of(key, "name", "task plain") else None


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
    """`Parts per cycle` has the key of `Parts`, but is a count."""
    is_count = made_of(key_of(column.text), "pieces run")
    return not is_count and made_of(column.key, "product", "id number name")
