"""Numbers, times and lists in words."""

import itertools
from collections.abc import Iterable


def number(value: float, decimals: int = 2) -> str:
    """1,234.5: no trailing zeros, and a small value keeps its first digits."""
    if 1e-9 < abs(value) < 1:
        return f"{value:.{max(decimals, 3)}g}"
    text = f"{value:z,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def money(value: float, currency: str = "") -> str:
    """1,234.50 EUR. A table names its currency once, and gives none here."""
    return f"{value:z,.2f} {currency}".rstrip()


def percent(fraction: float) -> str:
    """12.3%. What is not quite none never reads as 0%."""
    return "<0.1%" if 1e-9 < fraction < 0.0005 else f"{number(round(100 * fraction, 1), 1)}%"


def seconds(value: float) -> str:
    return f"{number(value)} s"


def hours(value: float) -> str:
    return f"{number(value)} h"


def years(value: float) -> str:
    """To a tenth of a year."""
    return count(round(value, 1), "year") if value >= 0.1 else "under 0.1 years"


def duration(seconds: float) -> str:
    """In seconds, minutes or hours, whichever reads best."""
    if seconds >= 7200:
        return f"{number(seconds / 3600, 1)} h"
    return f"{number(seconds / 60, 1)} min" if seconds >= 600 else f"{number(seconds)} s"


def count(amount: float, noun: str) -> str:
    """1 center, or 2 centers."""
    return f"{number(amount)} {noun}{'' if amount == 1 else 's'}"


def listing(items: Iterable[str], most: int = 8) -> str:
    """A, B and C; or A, B and 5 more."""
    words = list(items)
    if len(words) > most:
        words = [*words[: most - 1], f"{len(words) - most + 1:,} more"]
    return "".join(words) if len(words) < 2 else f"{', '.join(words[:-1])} and {words[-1]}"


def ranges(labels: Iterable[str]) -> str:
    """1-4, 7, 8, N1: runs of whole numbers are drawn together."""

    def run_of(entry: tuple[int, str]) -> object:
        position, label = entry
        is_number = label.isascii() and label.isdigit() and len(label) < 10
        return int(label) - position if is_number else entry

    parts: list[str] = []
    for _, entries in itertools.groupby(enumerate(labels), run_of):
        run = [label for _, label in entries]
        parts += [f"{run[0]}-{run[-1]}"] if len(run) > 2 else run
    return ", ".join(parts)


def sentence_case(text: str) -> str:
    """Unlike `str.capitalize`, it leaves the other letters alone."""
    return text[:1].upper() + text[1:]
