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

_MOST_RESOURCES = 1000
_MOST_TOOLS = 100  # A column with more values holds serial numbers or remarks.


class Attribute(NamedTuple):
    """How a column of a role is told, and what its cells do to the request."""

    fits: Callable[[Heading, set[str]], bool]  # by its heading and its different texts
    store: Callable[[pb.Balance, pb.Task, str], None]  # a cell's text; may raise CellError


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


ATTRIBUTES = {
    "resource": Attribute(_names_resources, _store_resources),
    "category": Attribute(_names_categories, _store_category),
}
