"""The roles that set one field of each task. A further such role is one entry of ATTRIBUTES."""

import re
from collections.abc import Callable
from typing import NamedTuple

from coevo import v1 as pb
from coevo_client.tables.cells.diagnostics import CellError
from coevo_client.tables.cells.headings import Heading, key_of
from coevo_client.tables.cells.ids import NOTHING, normalize_id
from coevo_client.tables.cells.quantities import looks_numeric
from coevo_client.tables.cells.vocabulary import is_word, made_of
from coevo_client.tables.positions import Side, put_on_side

_MOST_RESOURCES = 1000
_MOST_TOOLS = 100  # A column with more values holds serial numbers or remarks.


class Attribute(NamedTuple):
    """How a column of a role is told, and what its cells do to the request."""

    fits: Callable[[Heading, set[str]], bool]  # by its heading and its different texts
    store: Callable[[pb.Balance, pb.Task, str], None]  # a cell's text; may raise CellError
    # The reading options of which one must be given for the column to be read.
    needs: tuple[str, ...] = ()


def _names_resources(column: Heading, texts: set[str]) -> bool:
    are_names = not all(looks_numeric(x) or is_word(key_of(x), "yes", "no") for x in texts)
    keys = (column.key, key_of(column.name.partition("/")[0]))
    is_named = any(made_of(key, "resource", "resource_detail name id number") for key in keys)
    return is_named and are_names and len(texts) <= _MOST_TOOLS


def _store_resources(balance: pb.Balance, task: pb.Task, text: str) -> None:
    for name in (each.strip().rstrip(".") for each in re.split(r"[;,\n]| [+&] ", text)):
        key = normalize_id(name)
        if name and key not in NOTHING and not is_word(key_of(name), "no_resource"):
            if len(balance.resources) > _MOST_RESOURCES:
                raise CellError(
                    "LIMIT_EXCEEDED", f"is past the limit of {_MOST_RESOURCES:,} resources"
                )
            same = (each for each in balance.resources if normalize_id(each.id) == key)
            resource = next(same, None) or balance.resources.add(id=name)
            if resource.id not in task.resources:
                task.resources.append(resource.id)


def _names_categories(column: Heading, texts: set[str]) -> bool:
    kinds = ["value_added", "not_value_added"]
    if is_word(column.key, "value_added"):
        kinds += ["yes", "no"]
    return all(is_word(key_of(text), *kinds) for text in texts)


def _store_category(balance: pb.Balance, task: pb.Task, text: str) -> None:
    if not is_word(key_of(text), "value_added", "not_value_added", "yes", "no"):
        raise CellError("BAD_VALUE", f"{text!r} is not a category; write VA or NVA")
    task.value_added = is_word(key_of(text), "value_added", "yes")


def _names_workers(column: Heading, texts: set[str]) -> bool:
    """A bulletin's 0.7 operators are an allotment, and no crew."""
    has_fractions = any(re.fullmatch(r"\d*\.\d+", normalize_id(text)) for text in texts)
    return made_of(column.key, "crew", "number plain task") and not has_fractions


def _store_workers(balance: pb.Balance, task: pb.Task, text: str) -> None:
    workers = normalize_id(text)
    if not re.fullmatch(r"[1-9][0-9]{0,3}", workers):
        cause = (
            f"{text!r} is not a number of people who do the task together; "
            "if the column says something else, give --column workers="
        )
        raise CellError("BAD_VALUE", cause)
    if int(workers) > 1:
        task.workers = int(workers)


def _side_named(text: str) -> Side | None:
    """`L/R` is either side, and `L+R` both at once."""
    parts = re.split(r"\s*(?:[/|,+&]|\bor\b|\band\b)\s*", text.casefold())
    sides = [next((x for x in Side if _spells(part, x)), None) for part in parts]
    if set(sides) == {Side.LEFT, Side.RIGHT} and "," not in text:
        return Side.BOTH if re.search(r"(?i)[+&]|\band\b", text) else Side.EITHER
    return sides[0] if len(sides) == 1 else None


def _spells(text: str, side: Side) -> bool:
    return made_of(key_of(text), f"{side.name.lower()}_side", "side")


def _names_sides(column: Heading, texts: set[str]) -> bool:
    sides = set(map(_side_named, texts))
    is_named = made_of(column.key, "side", "task plain") and sides != {None}
    return is_named or (None not in sides and sides >= {Side.LEFT, Side.RIGHT})


def _store_side(balance: pb.Balance, task: pb.Task, text: str) -> None:
    side = _side_named(text)
    if side is None:
        cause = f"{text!r} is not a side; write L, R, E for either, or B for both at once"
        raise CellError("BAD_VALUE", cause)
    put_on_side(balance.line, task, side)


# They are stored in this order: a task's side depends on its workers.
ATTRIBUTES = {
    "resource": Attribute(_names_resources, _store_resources),
    "category": Attribute(_names_categories, _store_category),
    "workers": Attribute(_names_workers, _store_workers, ("crew", "two_sided")),
    "side": Attribute(_names_sides, _store_side, ("two_sided",)),
}
