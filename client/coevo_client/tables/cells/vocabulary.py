"""The words of `vocabulary.toml`, and which of them a heading is made of."""

import itertools
import re
import tomllib
import unicodedata
from functools import cache, lru_cache
from importlib import resources

_MOST_WORDS = 4
_LONGEST_KEY = 60
# Chinese, Japanese and Korean headings have no spaces between their words.
_UNSPACED = re.compile("[\u1100-\u11ff\u3040-\u9fff\uac00-\ud7af]")
_SPELLED_OUT = str.maketrans({"#": "no", "°": "o", "\u0131": "i"})


def key_of(text: str) -> str:
    """The same for spellings that differ in case, accents, spaces and punctuation."""
    plain = unicodedata.normalize("NFKD", text.translate(_SPELLED_OUT)).casefold()
    return "".join(filter(str.isalnum, plain))


@cache
def _languages() -> list[dict[str, str]]:
    text = resources.files(__package__).joinpath("vocabulary.toml").read_text(encoding="utf-8")
    return list(tomllib.loads(text).values())


@cache
def words(kind: str) -> tuple[str, ...]:
    """As the file spells them, in every language."""
    listed = (word.strip() for each in _languages() for word in each.get(kind, "").split(","))
    return tuple(dict.fromkeys(filter(None, listed)))


@cache
def _kinds_by_key() -> dict[str, set[str]]:
    kinds: dict[str, set[str]] = {}
    for kind in {kind for language in _languages() for kind in language} - {"letters"}:
        for key in filter(None, map(key_of, words(kind))):
            kinds.setdefault(key, set()).add(kind)
            if len(key) > 1:
                kinds.setdefault(f"{key}s", set()).add(kind)
    return kinds


def is_word(key: str, *kinds: str) -> bool:
    """Whether the key is one word of any of these kinds."""
    return not _kinds_by_key().get(key, set()).isdisjoint(kinds)


def made_of(key: str, required: str, optional: str = "") -> bool:
    """Whether the key is a word of each required kind, and others only of the optional kinds."""
    needed = frozenset(required.split())
    return len(key) <= _LONGEST_KEY and _splits(key, needed, frozenset(optional.split()), 0)


@lru_cache(maxsize=2**14)
def _splits(rest: str, needed: frozenset[str], optional: frozenset[str], done: int) -> bool:
    if not rest or done > _MOST_WORDS:
        return not rest and not needed
    for end in range(len(rest), 0, -1):
        for kind in _kinds_by_key().get(rest[:end], ()):
            joins = kind == "joiner" and done > 0 and end < len(rest)
            if (joins or kind in needed or kind in optional) and _splits(
                rest[end:], needed - {kind}, optional - {kind}, done + 1
            ):
                return True
    return False


def mentions(text: str, *kinds: str) -> bool:
    """Whether a word of these kinds is among the text's, also joined to a time as in Wegzeit."""
    if _UNSPACED.search(text) and any(
        word in text for kind in kinds for word in words(kind) if _UNSPACED.match(word)
    ):
        return True
    parts = [key_of(part) for part in re.findall(r"[^\W\d_]+", text[: 4 * _LONGEST_KEY])]
    pairs = [first + second for first, second in itertools.pairwise(parts)]
    return any(is_word(key, *kinds) for key in parts + pairs) or any(
        made_of(part, f"{kind} time") for part in parts if len(part) > 6 for kind in kinds
    )


def begins_with(text: str, kind: str) -> bool:
    """Whether the text's first word is of this kind."""
    return bool(pattern(kind).match(text.lstrip("-=*#[( ")))


@cache
def pattern(kind: str) -> re.Pattern[str]:
    """Finds the kind's words, as they are spelled, in running text."""
    choices = [
        re.escape(word) if _UNSPACED.match(word) else rf"\b{re.escape(word)}s?(?![^\W\d])"
        for word in sorted(words(kind), key=len, reverse=True)
    ]
    return re.compile("|".join(choices), re.IGNORECASE)
