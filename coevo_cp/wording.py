"""Small pieces of the sentences that the engine writes for people."""

from collections.abc import Iterable


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}" if number == 1 else f"{number:,} {noun}s"


def amount(value: float) -> str:
    """A time or a sum, without digits that say nothing."""
    if 0 < abs(value) < 1 or abs(value) >= 1e16:
        return f"{value:.6g}"
    return f"{value:,.2f}".rstrip("0").rstrip(".") if abs(value) >= 1000 else f"{value:.7g}"


def exceeded(limit: float, value: float) -> str:
    """A limit that `value` passes. It has two decimals, unless those would hide the excess."""
    rounded = round(limit, 2)
    return amount(rounded if 1 <= rounded < value else limit)


def listing(names: Iterable[str], most: int = 8) -> str:
    items = list(names)
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1} more"]
    return "".join(items) if len(items) < 2 else f"{', '.join(items[:-1])} and {items[-1]}"


def in_generation(number: int) -> str:
    """Nothing for 0, which stands for a problem without generations."""
    return f" in generation {number}" if number else ""
