"""Makes text safe to show, and fits it into a plot, where nothing wraps by itself."""

import re
import unicodedata

from coevo_client.wording.direction import DIRECTION_MARKS, ISOLATED, without_isolates

ELLIPSIS = "\N{HORIZONTAL ELLIPSIS}"
_CONTROLS = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f]")
_MARKS = re.compile(f"(?P<isolated>{ISOLATED.pattern})|[{DIRECTION_MARKS}]")
_REPLACEMENT = "\N{REPLACEMENT CHARACTER}"
# Widths in em, rounded up from those of Arial, which Helvetica and Liberation Sans share.
_WIDTHS = {
    letter: em
    for letters, em in [
        (" !',./:;I[\\]fijlt|", 0.3),
        ('"()*-`r{}', 0.4),
        ("#$+0123456789<=>?JL^_abcdeghknopqsuvxyz~", 0.59),
        ("&ABEFKPSTVXYZ", 0.7),
        ("CDGHNOQRUw", 0.8),
        ("%@MWm" + ELLIPSIS, 1.02),
    ]
    for letter in letters
}


def printable(text: str) -> str:
    """With a replacement mark for controls, and for marks that would turn a sentence around."""
    text = _CONTROLS.sub(_REPLACEMENT, text)
    return _MARKS.sub(lambda found: found["isolated"] or _REPLACEMENT, text)


def width(text: str, size: float) -> float:
    """An estimate from above, in pixels."""
    return size * sum(_WIDTHS.get(letter) or _rare_width(letter) for letter in text)


def _rare_width(letter: str) -> float:
    if unicodedata.category(letter) == "Cf":
        return 0
    if unicodedata.east_asian_width(letter) in "WF":
        return 1.3
    base = unicodedata.normalize("NFD", letter)[0]
    return _WIDTHS.get(base, 1.05) + 0.05


def shorten(text: str, room: float, size: float) -> str:
    """Cut from the middle, since names often differ only at their end."""
    if _fitting(text, room, size) == len(text):
        return text
    text = without_isolates(text)
    room -= width(ELLIPSIS, size)
    tail = text[len(text) - _fitting(text[::-1], room * 0.4, size) :]
    head = text[: _fitting(text, room - width(tail, size), size)]
    return f"{head.rstrip()}{ELLIPSIS}{tail.lstrip()}" if head else ""


def wrap(text: str, room: float, size: float, most_lines: int) -> list[str]:
    """Break at spaces. The last line is shortened to fit."""
    rest = " ".join(without_isolates(text).split())
    lines = list[str]()
    while len(lines) < most_lines - 1:
        end = _fitting(rest, room, size)
        space = rest.rfind(" ", 2, end + 1)
        if end == len(rest) or space < 0:
            break
        lines.append(rest[:space])
        rest = rest[space + 1 :]
    return [*lines, shorten(rest, room, size)] if most_lines > 0 else []


def _fitting(text: str, room: float, size: float) -> int:
    """How many letters from the start fit."""
    for position, letter in enumerate(text):
        room -= width(letter, size)
        if room < 0:
            return position
    return len(text)
