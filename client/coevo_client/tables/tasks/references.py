"""Lists of tasks as project plans and programs write them: `3FS+2 mins`, `[2, 3]`, `A y B`."""

import re
from collections.abc import Iterable
from functools import cache

from coevo_client.tables.cells.diagnostics import CellError, Diagnostics
from coevo_client.tables.cells.grid import Value, shown
from coevo_client.tables.cells.headings import Heading
from coevo_client.tables.cells.ids import Ids, normalize_id
from coevo_client.tables.cells.table import Table
from coevo_client.tables.cells.vocabulary import words

_BRACKETED = re.compile(r"[\[({](.*)[\])}]", re.DOTALL)
_WIDE_SEPARATORS = str.maketrans({"\uff0c": ",", "\u3001": ",", "\uff1b": ";"})
_TYPED_LINK = re.compile(r"(\d+) ?([^\W\d_]{2})? ?([+-] ?[\d.,]+ ?(?:[^\W\d]+\??|%))?")
_DECIMAL_LAG = re.compile(r"([^\W\d] ?[+-] ?\d+),(\d)")
_DASHED = re.compile(r"\d{1,9}(?: ?[-\u2013] ?\d{1,9})+")


@cache
def _folded(kind: str) -> frozenset[str]:
    return frozenset(map(normalize_id, words(kind)))


def is_nothing(text: str) -> bool:
    return normalize_id(text) in _folded("nothing")


def is_every(text: str) -> bool:
    """Whether the text stands for all other tasks."""
    return normalize_id(text) in _folded("every")


def words_in(value: Value) -> list[str]:
    text = shown(value).translate(_WIDE_SEPARATORS)
    return [word for word in re.split(r"""[;,\s\[\](){}'"]+""", text) if word]


def mentioned_in(table: Table, links: Iterable[Heading], task: Heading | None = None) -> set[str]:
    """Whatever may be an id in these columns, before the ids are known.

    A text that stands in the column `task` is not taken apart into words.
    """
    names = {shown(value) for value in table.values(task)} if task else set()
    found: set[str] = set()
    for value in {value for link in links for value in table.values(link)}:
        text = shown(value)
        pieces = [piece.strip() for piece in re.split(r"[;,\n]", text)]
        found.update([text], pieces, *(words_in(x) for x in pieces if x not in names))
    found |= {typed[1] for text in found if (typed := _TYPED_LINK.fullmatch(text))}
    return {normalize_id(text) for text in found if text.strip()}


class References:
    """Reads a cell as ids. Text that is an id as it stands is never taken apart."""

    def __init__(self, ids: Iterable[str], diagnostics: Diagnostics) -> None:
        self.ids = Ids(ids, lambda text: diagnostics.note(text, "ids"))
        self._reading = diagnostics
        self._dashes_separate = False

    def learn_dashes(self, values: Iterable[Value]) -> None:
        """A list such as 2-4-5 or 5-2 shows that a dash is no range in this table."""
        texts = [value for value in values if isinstance(value, str)]
        lists = [list(map(int, re.findall(r"\d+", x))) for x in texts if _DASHED.fullmatch(x)]
        self._dashes_separate = any(len(each) > 2 or each[0] > each[1] for each in lists)

    def read(self, value: Value) -> list[str]:
        if not isinstance(value, str) or shown(value) in self.ids.known:
            return self.ids.read_list(value)
        text = shown(value).translate(_WIDE_SEPARATORS)
        if bracketed := _BRACKETED.fullmatch(text):
            text = bracketed[1].replace("'", '"').strip()
        found = self.ids.read_list(_DECIMAL_LAG.sub(r"\1.\2", text)) if text else []
        if self.ids.known.issuperset(found):
            return found
        pieces = [piece.strip() for piece in re.split("[;,\n]", _DECIMAL_LAG.sub(r"\1.\2", text))]
        return [id_ for piece in pieces if piece for id_ in self._piece(piece)]

    def _piece(self, text: str) -> list[str]:
        if found := self.ids.find(text):
            return [found]
        if is_nothing(text):
            return []
        if (typed := _TYPED_LINK.fullmatch(text)) and (earlier := self.ids.find(typed[1])):
            return [self._typed(text, earlier, typed[2] or "FS", typed[3])]
        if _DASHED.fullmatch(text):
            return self._dashed(text)
        found_ids = self.ids.read_list(text)
        conjunctions = _folded("and") - self.ids.known
        return [id_ for id_ in found_ids if id_ not in conjunctions or len(found_ids) == 1]

    def _typed(self, text: str, earlier: str, kind: str, lag: str | None) -> str:
        if kind.upper() in ("SS", "FF"):
            self._reading.warn(
                f"A line has no {kind.upper()} link: {text!r} and others like it were read as "
                "plain precedence."
            )
        elif kind.casefold() not in _folded("finish_start"):
            cause = f"{text!r} is neither a task nor a finish-to-start link, such as {earlier}FS"
            raise CellError("UNKNOWN_ID", cause)
        if lag:
            self._reading.note(f"Lags such as that of {text!r} are ignored.", "lags")
        return earlier

    def _dashed(self, text: str) -> list[str]:
        numbers = re.findall(r"\d+", text)
        between = range(int(numbers[0]) + 1, min(int(numbers[-1]), int(numbers[0]) + 1000))
        if (
            not self._dashes_separate
            and len(numbers) == 2
            and any(str(number) in self.ids.known for number in between)
        ):
            cause = f"{text!r} may be two tasks or a range; list them with ; between"
            raise CellError("AMBIGUOUS", cause)
        return [self.ids.find(number) or number for number in numbers]
