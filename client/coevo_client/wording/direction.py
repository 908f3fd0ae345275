"""Keeps a right-to-left name from reordering the sentence around it (Unicode's UAX #9)."""

import re
import unicodedata

_START = "\N{FIRST STRONG ISOLATE}"
_END = "\N{POP DIRECTIONAL ISOLATE}"
# The marks that embed, override or isolate a direction, as the inside of a character class.
DIRECTION_MARKS = "\u202a-\u202e\u2066-\u2069"
# What `isolated` gives. Such a pair of marks cannot reach any text outside it.
ISOLATED = re.compile(f"{_START}([^{DIRECTION_MARKS}]*){_END}")


def isolated(name: str) -> str:
    """The name between isolating marks if it has right-to-left letters, else as it is."""
    if name.isascii() or not any(unicodedata.bidirectional(each) in ("R", "AL") for each in name):
        return name
    return _START + re.sub(f"[{DIRECTION_MARKS}]", "", name) + _END


def without_isolates(text: str) -> str:
    """For a place that would show the marks, or that cuts the text."""
    return ISOLATED.sub(r"\1", text)
