"""Telling product models from observations, parts of a time and other columns of numbers."""

import re
from typing import NamedTuple

from coevo_client.tables.cells.headings import Heading, key_of
from coevo_client.tables.cells.vocabulary import is_word, made_of, mentions, pattern
from coevo_client.tables.tasks import roles
from coevo_client.tables.tasks.roles import says_model, says_time, words_of

SHARE = re.compile(r"(\d+(?:[.,]\d+)?) ?%")
_NUMBERED = re.compile(r"(\D*?)0*(\d+)(\D*)")
NEITHER_TIME_NOR_MODEL = ("other", "station", "stddev", "variance", "wbs", "summary", "unit")


class NumericColumns(NamedTuple):
    """The columns of numbers, by what they may be."""

    every: list[Heading]  # but for costs, counts and the like
    sure_models: list[Heading]  # called a model, or with a share
    possible_models: list[Heading]  # those, and others unless pieces stand beside them
    timed_models: list[Heading]  # the possible ones that are sure or say that they are times
    pieces: list[Heading]  # observations, ratings and parts of one time
    observations: list[Heading]


def classify_numeric(numeric: list[Heading], have_shares: bool) -> NumericColumns:
    sure = [each for each in numeric if says_model(each) or any(map(SHARE.fullmatch, each.asides))]
    others = [each for each in numeric if each in sure or not is_other_quantity(each)]
    sure = others if have_shares else sure
    observations = [each for each in others if each not in sure and _is_observation(each, others)]
    pieces = [each for each in others if each not in sure and is_time_component(each, others)]
    timed = [each for each in others if each in sure or (says_time(each) and each not in pieces)]
    # Beside `Time A` and `Time B`, a bare `Machine` is a number of one, and no part of a time.
    if len(timed) > 1 and not observations and not any(map(says_time, pieces)):
        return NumericColumns(timed, sure, timed, timed, [], [])
    possible, timed = (sure, sure) if pieces else (others, timed)
    return NumericColumns(others, sure, possible, timed, pieces, observations)


def model_id(column: Heading) -> str:
    """`basic`, of `Time basic`, `Time (basic)` and `Model basic (60%)`."""
    label = re.sub(r"(?i)\b(task|operation|standard|std\.?) (?=times?\b.*\w)", "", words_of(column))
    label = pattern("in_minutes").sub(" ", pattern("time").sub(" ", label)).strip(" :-")
    asides = [aside for aside in column.asides if not SHARE.fullmatch(aside)]
    label = re.sub(r"(?i)^(for|of) ", "", " ".join((label or " ".join(asides)).split()))
    return pattern("model").sub("", label).strip(" :-") or label or column.text


def is_other_quantity(column: Heading) -> bool:
    """Whether the column holds a count, a cost or another number that is no time."""
    label = f"{words_of(column)} {' '.join(column.asides)}"
    counts = is_word(key_of(re.split(r"[\s.]", column.name)[0]), "number") or column.unit == "%"
    return (
        counts
        or column.text.startswith("#")
        or not column.key
        or roles.is_product(column)
        or mentions(label, *NEITHER_TIME_NOR_MODEL, "predecessors", "successors")
        or (made_of(column.key, "lesser") and not is_word(column.key, "model_name"))
    ) and not (is_word(column.key, "observation") or column.text.isdecimal())


def is_time_component(column: Heading, beside: list[Heading]) -> bool:
    """Whether the column holds an observation or a part of a time."""
    label = f"{words_of(column)} {' '.join(column.asides)}"
    return mentions(label, "part") or _is_observation(column, beside)


def _is_observation(column: Heading, beside: list[Heading]) -> bool:
    """`T1` and `T2` are a series, as are `1st` and `2nd`. `M1` and `M2` are the books' models."""
    if mentions(f"{words_of(column)} {' '.join(column.asides)}", "observation"):
        return True
    own = _NUMBERED.fullmatch(key_of(model_id(column)))
    if not own or own[1] in ("m", "p", "v") or says_model(column):
        return False
    series = (_NUMBERED.fullmatch(key_of(model_id(each))) for each in beside)
    return {"1", "2"} <= {found[2] for found in series if found and found[1] == own[1]}
