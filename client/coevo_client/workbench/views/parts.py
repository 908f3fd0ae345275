"""The small JSON shapes that the views share."""

from collections.abc import Iterable, Mapping
from typing import Any

from coevo_client.viewmodel.figures import Difference, Figure, Row

Json = dict[str, Any]

NO_FIGURE = "\N{EN DASH}"


def fact(figure: Figure) -> Json:
    """A figure as a label with its text."""
    return {"label": figure.label, "value": str(figure)}


def facts(values: Mapping[str, str]) -> list[Json]:
    return [{"label": label, "value": value} for label, value in values.items()]


def choices(labels: Mapping[str, str]) -> list[Json]:
    """The entries of a menu, from ids to labels."""
    return [{"id": id_, "label": label} for id_, label in labels.items()]


def difference_view(difference: Difference | None) -> Json | None:
    return {"text": str(difference), "tone": difference.tone} if difference else None


def rows_view(rows: Iterable[Row]) -> list[Json]:
    return [fact(row.figure) | {"difference": difference_view(row.difference)} for row in rows]
