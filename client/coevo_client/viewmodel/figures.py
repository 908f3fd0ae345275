"""A labeled number that knows its format, and its difference from another."""

import enum
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Literal

from coevo_client import wording


class Better(enum.Enum):
    """Which way a figure improves."""

    LOWER = enum.auto()
    NEITHER = enum.auto()
    HIGHER = enum.auto()


@dataclass(frozen=True)
class Difference:
    """`size` is formatted and has no sign. It is empty where two figures show no difference."""

    tone: Literal["better", "worse", "same", "neutral"]
    is_rise: bool = False
    size: str = ""
    may_be_overstated: bool = False

    def __str__(self) -> str:
        if not self.size:
            return ""
        sign = "+" if self.is_rise else "\N{MINUS SIGN}"
        return f"at best {sign}{self.size}" if self.may_be_overstated else f"{sign}{self.size}"

    def without_gain(self) -> "Difference":
        """The same difference, but not called an improvement."""
        return replace(self, tone="neutral") if self.tone == "better" else self

    def at_best(self) -> "Difference":
        """The difference from a plan whose search was cut short, where a gain is not sure."""
        return replace(self.without_gain(), may_be_overstated=self.tone == "better")


@dataclass(frozen=True)
class Figure:
    """`str` gives the value as `show` formats it."""

    label: str
    value: float
    show: Callable[[float], str] = wording.number
    better: Better = Better.NEITHER

    def __str__(self) -> str:
        return self.show(self.value)

    def labeled(self, label: str) -> "Figure":
        return replace(self, label=label)

    def difference_from(self, other: float, *, relative: bool = False) -> Difference:
        """With `relative`, the size also says what part of a positive `other` it is."""
        amount = abs(self.value - other)
        size = self.show(amount)
        if math.isclose(self.value, other, rel_tol=1e-12, abs_tol=1e-9) or size == self.show(0):
            return Difference("same")
        if relative and other > 0:
            size += f" ({wording.percent(amount / other)})"
        is_rise = self.value > other
        if self.better is Better.NEITHER:
            return Difference("neutral", is_rise, size)
        improves = is_rise == (self.better is Better.HIGHER)
        return Difference("better" if improves else "worse", is_rise, size)


@dataclass(frozen=True)
class Row:
    """A figure beside its counterpart in another plan, where that has one."""

    figure: Figure
    other: Figure | None = None
    difference: Difference | None = None


def paired(figures: Iterable[Figure], others: Iterable[Figure]) -> list[Row]:
    """Each of `figures` with the one of `others` that has its label."""
    by_label = {each.label: each for each in others}
    rows = []
    for figure in figures:
        other = by_label.get(figure.label)
        rows.append(Row(figure, other, figure.difference_from(other.value) if other else None))
    return rows
