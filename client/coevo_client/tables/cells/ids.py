"""Ids and lists of ids in cells. Text in double quotes, with JSON's escapes, is taken exactly."""

import json
import re
import unicodedata
from collections.abc import Callable, Iterable
from functools import lru_cache

from coevo_client.tables.cells.diagnostics import CellError
from coevo_client.tables.cells.grid import Clock, Formatted, Unreadable, Value, shown, trimmed

NOTHING = frozenset(
    [
        "-",
        "--",
        "---",
        "\u2013",
        "\u2014",
        "\u2212",
        "0",
        "none",
        "n/a",
        "na",
        "nil",
        "null",
        "keine",
    ]
)
_QUOTED = r'"(?:[^"\\]|\\.)*"'
_PIECE = re.compile(rf"\s*({_QUOTED})\s*(?=[;,\n]|$)|([^;,\n\r]+)")
_WEAK_SEPARATOR = re.compile(r"\s+and\s+|[\s&+/|]+", re.IGNORECASE)
_NUMBER = re.compile(r"0*(\d+?)(?:[.,](\d*?)0*)?")
_EXPONENT = re.compile(r"\d(\.\d+)?e\+\d\d")
# A workbook stores other characters as _x000D_, so that text like it does not survive.
_STORAGE_ESCAPE = re.compile(r"(?<=x[0-9A-Fa-f]{4})_")


def quoted(text: str) -> str:
    """The text in double quotes, as a cell holds it without any loss."""
    escaped = "".join(json.dumps(each, ensure_ascii=not each.isprintable())[1:-1] for each in text)
    return '"' + _STORAGE_ESCAPE.sub(r"\\u005f", escaped) + '"'


def unquoted(text: str) -> str | None:
    """The inverse of `quoted`. None for a text that is not in quotes."""
    if not re.fullmatch(_QUOTED, text):
        return None
    try:
        exact: str = json.loads(text, strict=False)
        exact.encode()
    except ValueError:
        return None
    return exact


def write_text(text: str) -> str:
    """The cell from which `read_text` gives this text. It has quotes only where it needs them."""
    survives = text.isprintable() and text == trimmed(text) and not _STORAGE_ESCAPE.search(text)
    return text if survives and unquoted(text) is None else quoted(text)


def plain_text(value: Value) -> str:
    """What the cell shows. Raises CellError for an error, a date or a time."""
    if isinstance(value, Unreadable):
        raise CellError("BAD_CELL", value.cause)
    if isinstance(value, Clock):
        raise CellError("BAD_CELL", "holds a time; format the cell as text and type it again")
    return shown(value).encode(errors="replace").decode()


def read_text(value: Value) -> str:
    """What the cell shows, or what stands in its quotes."""
    text = plain_text(value)
    exact = unquoted(text)
    return text if exact is None else exact


@lru_cache(maxsize=2**15)
def normalize_id(id_: str) -> str:
    """The same for ids that differ in case or spaces, and for 7, 7.0, 007 and 7E+00."""
    folded = " ".join(unicodedata.normalize("NFKC", id_).casefold().split())
    if _EXPONENT.fullmatch(folded):
        folded = f"{float(folded):.15g}"
    if number := _NUMBER.fullmatch(folded):
        return f"{number[1]}.{number[2]}" if number[2] else number[1]
    return folded


class Ids:
    """The ids that a cell may refer to. One that is not among them is left to validation."""

    def __init__(self, known: Iterable[str] = (), note: Callable[[str], None] | None = None):
        self.known = set(known)
        self._note = note
        self._similar: dict[str, list[str]] = {}
        for id_ in sorted(self.known):
            self._similar.setdefault(normalize_id(id_), []).append(id_)

    def find(self, text: str) -> str | None:
        """The known id that the text spells, exactly or nearly. Raises CellError if two fit."""
        if text in self.known:
            return text
        similar = self._similar.get(normalize_id(text), [])
        if len(similar) > 1:
            cause = f"{text!r} may be {similar[0]!r} or {similar[1]!r}; write it exactly, as text"
            raise CellError("AMBIGUOUS", cause)
        if similar and self._note:
            self._note(f"Read {text!r} as the id {similar[0]!r}, and others like it.")
        return similar[0] if similar else None

    def read_one(self, value: Value) -> str:
        """The id in a cell."""
        text = plain_text(value)
        exact = unquoted(text)
        return (self.find(text) or text) if exact is None else exact

    def read_list(self, value: Value) -> list[str]:
        """The ids in a cell. Raises CellError where it can be split in more than one way."""
        text = plain_text(value)
        if text not in self.known and normalize_id(text) in NOTHING:
            return [self.find(text) or ""] if normalize_id(text) in self._similar else []
        if isinstance(value, float | Formatted) and not self.find(text):
            return self._from_number(text)
        pieces = [
            id_
            for exact, bare in _PIECE.findall(text)
            for id_ in self._piece(exact or trimmed(bare))
        ]
        if len(pieces) > 1 and (whole := self.find(text)) and pieces != [whole]:
            self._refuse_both(whole, pieces)
            return [whole]
        return pieces

    def write_one(self, id_: str) -> str:
        """The cell from which `read_one` gives this id."""
        plain = id_ and (id_ in self.known or normalize_id(id_) not in self._similar)
        return write_text(id_) if plain else quoted(id_)

    def write_list(self, ids: Iterable[str]) -> str:
        """The cell from which `read_list` gives these ids."""
        ids = list(ids)
        text = "; ".join(
            self.write_one(id_) if self._stands_alone(id_) else quoted(id_) for id_ in ids
        )
        return (
            "; ".join(map(quoted, ids))
            if len(ids) > 1 and normalize_id(text) in self._similar
            else text
        )

    def _stands_alone(self, id_: str) -> bool:
        if normalize_id(id_) in NOTHING or re.search('[;,"]', id_):
            return False
        parts = _WEAK_SEPARATOR.split(id_)
        return len(parts) == 1 or not any(normalize_id(part) in self._similar for part in parts)

    def _piece(self, text: str) -> list[str]:
        if (exact := unquoted(text)) is not None:
            return [exact]
        if not text:
            return []
        whole = self.find(text)
        words = [word for word in _WEAK_SEPARATOR.split(text) if word]
        if words == [text]:
            return [whole or text]
        if whole:
            if len(words) > 1 and all(word in self.known for word in words):
                self._refuse_both(whole, words)
            return [whole]
        found = [self.find(word) for word in words]
        return (
            [id_ or word for id_, word in zip(found, words, strict=True)] if any(found) else [text]
        )

    def _refuse_both(self, whole: str, parts: list[str]) -> None:
        if all(part in self.known for part in parts):
            cause = (
                f"{whole!r} may be one id or {len(parts)}; "
                f"write {quoted(whole)} or {'; '.join(map(quoted, parts))}"
            )
            raise CellError("AMBIGUOUS", cause)

    def _from_number(self, text: str) -> list[str]:
        """With a decimal comma, a spreadsheet turns the list 1,2 into the number 1.2."""
        left, _, right = text.partition(".")
        seconds = [id_ for zeros in range(4) if (id_ := right + "0" * zeros) in self.known]
        if not right or left not in self.known or not seconds:
            return [text]
        if len(seconds) > 1 or any("." in id_ for id_ in self.known):
            cause = f"the number {text} may have been typed as a list; separate its ids with ;"
            raise CellError("AMBIGUOUS", cause)
        if self._note:
            self._note(f"Read the number {text} as the ids {left} and {seconds[0]}.")
        return [left, seconds[0]]
