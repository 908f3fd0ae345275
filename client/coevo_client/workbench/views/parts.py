"""The small shapes that the views share."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from coevo import v1 as pb
from coevo_client import wording

Json = dict[str, Any]

LOWER, NEITHER, HIGHER = -1, 0, 1
CUT_SHORT = " (its search was cut short)"


@dataclass(frozen=True)
class Figure:
    value: float
    show: Callable[[float], str] = wording.number
    # Which way is better.
    better: int = NEITHER

    def __str__(self) -> str:
        return self.show(self.value)

    def difference_from(self, other: float, relative: bool = False) -> Json:
        amount = self.value - other
        text = self.show(abs(amount))
        if math.isclose(self.value, other, rel_tol=1e-12, abs_tol=1e-9) or text == self.show(0):
            return {"text": "", "tone": "same"}
        sign = "+" if amount > 0 else "\N{MINUS SIGN}"
        if relative and other > 0:
            text += f" ({wording.percent(abs(amount) / other)})"
        tone = "better" if amount * self.better > 0 else "worse" if self.better else "neutral"
        return {"text": sign + text, "tone": tone}


def at_best(difference: Json) -> Json:
    """A gain over a baseline whose search was cut short, which may be overstated."""
    if difference["tone"] != "better":
        return difference
    return {"text": f"at best {difference['text']}", "tone": "neutral"}


def objective_figure(request: pb.SolveRequest, value: float) -> Figure:
    minimizes = request.HasField("reconfiguration") or request.HasField("balance")
    return Figure(
        value, lambda each: wording.objective_value(request, each), LOWER if minimizes else HIGHER
    )


def seconds(value: float) -> str:
    return f"{wording.number(value)} s"


def facts(values: Mapping[str, str]) -> list[Json]:
    return [{"label": label, "value": value} for label, value in values.items()]


def choices(labels: Mapping[str, str]) -> list[Json]:
    return [{"id": id_, "label": label} for id_, label in labels.items()]


def rows(figures: Mapping[str, Figure], others: Mapping[str, Figure]) -> list[Json]:
    """Each figure with its difference from the other of its name."""
    return [
        {
            "label": label,
            "value": str(figure),
            "difference": figure.difference_from(others[label].value) if label in others else None,
        }
        for label, figure in figures.items()
    ]


def claim_no_gain(view: Json) -> None:
    """What is saved by breaking a rule, or against a search that was cut short, is no gain."""
    for holder in (view, *(row for table in view["tables"] for row in table["rows"])):
        if holder["difference"] and holder["difference"]["tone"] == "better":
            holder["difference"]["tone"] = "neutral"
