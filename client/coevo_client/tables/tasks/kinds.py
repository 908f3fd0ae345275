"""What a heading suggests that its numbers are. `relations.py` tests that against the numbers."""

import dataclasses
import enum
import re
from functools import lru_cache

from coevo_client.tables.cells.headings import SECONDS_IN, Heading, heading, key_of, unit_named
from coevo_client.tables.cells.vocabulary import is_word, made_of, mentions, pattern
from coevo_client.tables.tasks import roles
from coevo_client.tables.tasks.roles import implied_unit, says_model, says_time, words_of

SHARE = re.compile(r"(\d+(?:[.,]\d+)?) ?%")
_HARMLESS = ("other", "station", "stddev", "variance", "wbs", "summary", "unit")
NO_TIMES = (*_HARMLESS, "count", "crew")
_NUMBERED = re.compile(r"(\D*?)0*(\d+)(\D*)")
_PER = re.compile(r"(?i)\s*(?:/|\b(?:per|por|pro|je|par|for)\b)\s*([\d,.]*\d|[^\W\d]+)\.?")
_PIECES = re.compile(r"(?i)^\s*(units?|pieces?|pcs?|parts?|stk?|stck|stück)\b\.?")


class Kind(enum.IntEnum):
    """Ordered from the surest to be a task's time to the least sure. Comparisons rely on it.

    Up to OBSERVED: a task's whole time. Of two, the earlier is more finished and is read.
    Up to UNKNOWN: may be a time or a piece of one, and so a term of a sum or a mean.
    FREQUENCY to ALLOWANCE: multiplies or divides a time.
    From RATE: never read unless the user names it.
    """

    STANDARD = enum.auto()
    PLAIN = enum.auto()
    TOTAL = enum.auto()
    NORMAL = enum.auto()  # rated, but without allowances
    OBSERVED = enum.auto()  # an average or a cycle time
    MODEL = enum.auto()
    NAMED_TIME = enum.auto()  # a time of something that is not known: `Time van`, `Cure time`
    PART = enum.auto()
    OBSERVATION = enum.auto()
    UNKNOWN = enum.auto()
    FREQUENCY = enum.auto()
    QUANTITY = enum.auto()  # a frequency, or a count that the time already covers
    BATCH = enum.auto()
    RATING = enum.auto()
    ALLOWANCE = enum.auto()
    RATE = enum.auto()
    DEVIATION = enum.auto()
    OTHER = enum.auto()


def time_kind(column: Heading) -> Kind | None:
    """The kind of a heading that is made only of words for a task's whole time."""
    key = column.key
    # In `Std min` and `Total (s)`, the unit stands for the word time.
    time = "" if column.unit in SECONDS_IN else "time"
    words = "task plain time each" if time else "task plain time each rate"
    if rate_unit(column) or not key:
        return None
    if any(made_of(key, each, f"{words} standard total") for each in ("in_minutes", "in_hours")):
        return Kind.STANDARD
    if made_of(key, f"standard {time}", f"{words} total normal observed"):
        return Kind.STANDARD
    if made_of(key, time, words) or is_word(key, "time_alone", "standard_alone"):
        return Kind.STANDARD if is_word(key, "standard_alone") else Kind.PLAIN
    if made_of(key, "total", f"{words} normal observed"):
        return Kind.TOTAL
    if made_of(key, f"normal {time}", f"{words} observed"):
        return Kind.NORMAL
    is_observed = made_of(key, f"observed {time}", f"{words} average")
    is_average = made_of(key, "average", f"{words} observed")
    return Kind.OBSERVED if is_observed or is_average or is_word(key, "observed_alone") else None


def suggested_kinds(columns: list[Heading]) -> dict[Heading, Kind]:
    """Each heading's kind, which may depend on the headings beside it."""
    whole = {each: kind for each in columns if (kind := time_kind(each))}
    lesser = {each: _lesser_kind(each, columns) for each in columns}
    names = [each for each in columns if each not in whole and lesser[each] in MAY_BE_MODELS]

    def names_a_model(column: Heading) -> bool:
        """As `Time (basic)` does beside `Time (deluxe)`, and `Standard` beside `Deluxe`."""
        if column.asides and sum(x.key == column.key and bool(x.asides) for x in whole) > 1:
            return True
        is_name = whole[column] is Kind.NORMAL or pattern("time").match(words_of(column))
        return is_model_name(column) and any(
            is_model_name(each) or (is_name and says_time(each)) for each in names
        )

    has_max = any(re.search(r"(?i)\bmax\.?$", each.text) for each in columns)
    minima = [each for each in columns if has_max and re.search(r"(?i)\bmin\.?$", each.text)]
    whole = {each: kind for each, kind in whole.items() if not names_a_model(each)}
    return lesser | whole | dict.fromkeys(minima, Kind.OTHER)


MAY_BE_MODELS = (Kind.MODEL, Kind.NAMED_TIME, Kind.UNKNOWN)
_BY_WORD = {
    "pieces_at_once": Kind.BATCH,
    "batch": Kind.BATCH,
    "lot_size": Kind.BATCH,
    "frequency": Kind.FREQUENCY,
    "quantity": Kind.QUANTITY,
}


def _lesser_kind(column: Heading, beside: list[Heading]) -> Kind:
    """The kind of a heading that is no whole time. The first rule that fits decides.

    Headings share words, so the rules go from the narrowest to the widest:
    1. The whole heading is a factor or a rate. `Pcs per cycle` also mentions an observation.
    2. It mentions a model, a rating or an allowance. `Allowance %` has the sign of a share.
    3. It mentions something that is no time. `Setup cycle 1` is then no observation.
    4. It mentions an observation or a part of a time, or at least a time.
    """
    label = f"{words_of(column)} {' '.join(column.asides)}"
    if made_of(key_of(column.text), "pieces run"):
        return Kind.BATCH
    if rate_unit(column) and is_word(column.key, "quantity"):
        return Kind.RATE  # `Pcs/hr` has the key of `Pcs`.
    for word, kind in _BY_WORD.items():
        if any(made_of(key_of(x), word, "number each") for x in (column.key, column.text)):
            return kind
    if any(_counts_for(column, each) for each in beside):
        return Kind.FREQUENCY
    if rate_unit(column):
        return Kind.RATE
    if says_model(column) and not roles.is_product(column):
        return Kind.MODEL
    if mentions(label, "rating") and not says_time(column):
        return Kind.RATING
    if mentions(label, "allowance"):
        is_time = says_time(column) and column.unit != "%"
        is_time = is_time or any(map(SHARE.fullmatch, column.asides))
        return Kind.PART if is_time else Kind.ALLOWANCE
    if any(map(SHARE.fullmatch, column.asides)):
        return Kind.MODEL
    if column.text.isdecimal() or is_word(column.key, "observation"):
        return Kind.OBSERVATION if _is_observation(column, beside) else Kind.UNKNOWN
    counts = is_word(key_of(re.split(r"[\s.]", column.name)[0]), "number")
    if counts or "%" in column.text or column.text.startswith("#") or roles.is_product(column):
        return Kind.OTHER
    if mentions(label, *NO_TIMES, "predecessors", "successors"):
        return Kind.OTHER
    if _is_observation(column, beside):
        return Kind.OBSERVATION
    if mentions(label, "part_or_count") and not says_time(column):
        has_bare_parts = any(mentions(x.text, "part") and not says_time(x) for x in beside)
        return Kind.PART if has_bare_parts and " " not in column.name else Kind.OTHER
    if mentions(label, "part", "part_or_count"):
        return Kind.PART
    return Kind.NAMED_TIME if says_time(column) else Kind.UNKNOWN


def is_harmless(column: Heading) -> bool:
    """Whether the heading names numbers that change no task's work, such as a cost or a code."""
    text = f"{words_of(column) or column.text} {' '.join(column.asides)}"
    last = key_of(re.split(r"[\s.]+", column.name.rstrip("."))[-1])
    if is_word(last, "id", "number") or re.search("[$€£¥₹]", column.text):
        return True
    if made_of(column.key, "record_key", "id number"):
        return True
    if mentions(text, *_HARMLESS, "predecessors", "successors", "sequence", "share"):
        return True
    # `Operator` says who does the task, but `Operators` how many.
    is_place = is_word(column.key, "resource", "section", "assignee")
    return roles.is_product(column) or (is_place and not is_word(column.key, "crew"))


def _is_observation(column: Heading, beside: list[Heading]) -> bool:
    """`T1` and `T2` are a series, as are `1st` and `2nd`. `M1` and `M2` are the books' models."""
    if mentions(f"{words_of(column)} {' '.join(column.asides)}", "observation"):
        return True
    own = _NUMBERED.fullmatch(key_of(model_id(column)))
    if not own or own[1] in ("m", "p", "v"):
        return False
    series = (_NUMBERED.fullmatch(key_of(model_id(each))) for each in beside)
    return {"1", "2"} <= {found[2] for found in series if found and found[1] == own[1]}


def model_id(column: Heading) -> str:
    """`basic`, of `Time basic`, `Time (basic)` and `Model basic (60%)`."""
    label = re.sub(r"(?i)\b(task|operation|standard|std\.?) (?=times?\b.*\w)", "", words_of(column))
    label = pattern("in_minutes").sub(" ", pattern("time").sub(" ", label)).strip(" :-")
    asides = [aside for aside in column.asides if not SHARE.fullmatch(aside)]
    label = re.sub(r"(?i)^(for|of) ", "", " ".join((label or " ".join(asides)).split()))
    return pattern("model").sub("", label).strip(" :-") or label or column.text


def is_model_name(column: Heading) -> bool:
    return is_word(key_of(model_id(column)), "model_name")


@lru_cache(maxsize=256)
def rate_unit(column: Heading) -> str:
    """`h` for `Units/hour` and UPH. In `Time/min`, the stroke only sets off the unit."""
    if mentions(column.text, "hourly"):
        return "h"
    per = _PER.search(column.text)
    if not per or mentions(column.text[: per.start()], "time", "in_minutes", "standard"):
        return ""
    unit = unit_named(per[1])
    return unit if unit == "h" or (unit and mentions(column.text, "output")) else ""


@lru_cache(maxsize=256)
def pieces_in(column: Heading) -> float:
    """The units that a time is for: 12 for `SAM per dozen`, 100 for `min/100 pcs`."""
    per = _PER.search(column.text)
    if per and per[1][0].isdigit() and len(per[1]) < 8:
        digits = re.sub(r"\D", "", per[1])
        is_lot = digits.rstrip("0") == "1" or _PIECES.match(column.text[per.end() :])
        return max(1, int(digits)) if is_lot else 1
    sizes = {"dozen": 12, "hundred": 100, "thousand": 1000}
    return next((size for word, size in sizes.items() if per and is_word(key_of(per[1]), word)), 1)


def unknown_divisor(column: Heading, has_count: bool) -> str:
    """`per M` of `Hours per M`, and `DMH`, which scale each time by an unknown amount."""
    if odd := pattern("odd_unit").search(column.text):
        return odd[0]
    per = _PER.search(column.text)
    if not per or pieces_in(column) > 1 or rate_unit(column) or unit_named(per[1]):
        return ""
    known = ("each", "pieces", "task", "time", "product", "part_or_count", "observation")
    is_one = per[1] == "1" or mentions(per[1], *known) or _PIECES.match(per[1])
    is_one = is_one or unit_named(f"s/{per[1]}") or has_count
    return "" if is_one or not says_time(heading(column.text[: per.start()])) else per[0].strip()


def _counts_for(count: Heading, time: Heading) -> bool:
    """As `Screws` does for `Time per screw`."""
    per = _PER.search(time.text)
    if not per or count.column == time.column or says_time(count) or len(per[1]) < 4:
        return False
    is_known = mentions(per[1], *NO_TIMES, "each", "observation", "lot", "product", "part_or_count")
    return not is_known and key_of(per[1]) in count.key and not unit_named(per[1])


def without_pieces(column: Heading, beside: list[Heading]) -> Heading:
    """`SAM per dozen` with the name, key and unit of `SAM`."""
    is_counted = any(_counts_for(each, column) for each in beside)
    if not column.name or (pieces_in(column) == 1 and not is_counted):
        return column
    before, _, after = _PER.split(column.text, maxsplit=1)
    before = re.sub(r"\b1$", "", before)  # Hundredths, `1/100 min`, are minutes for 100.
    bare = heading(before + _PIECES.sub("", after), column.column)
    return dataclasses.replace(bare, text=column.text)


def unit_of(column: Heading) -> str:
    """The unit of time that the heading states or implies, if any."""
    return column.unit if column.unit in SECONDS_IN else implied_unit(column)
