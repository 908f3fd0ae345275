"""The warning about fields that are set, but that have no bearing on the request's problem.

These are facts, such as a tool's price in a balance. A rule that a problem cannot honor is refused
instead: see `rules.refuse`.
"""

from collections.abc import Iterator, Sequence
from typing import Any

from coevo_cp.wording import listing

_LIFECYCLES = ("reconfiguration", "coevolution")
_MARKETS = ("design", "coevolution")

# The fields of shared messages that only some problems use. A test fails for a new field of a
# shared message until it stands here, or in the test's list of those that no problem ignores.
USED_ONLY_BY = {
    "Equipment.purchase_cost": _LIFECYCLES,
    "Equipment.salvage_value": _LIFECYCLES,
    "Equipment.install_seconds": _LIFECYCLES,
    "Equipment.remove_seconds": _LIFECYCLES,
    "Equipment.residual_value": _LIFECYCLES,
    "ExistingLine.headcount": _LIFECYCLES,
    "ExistingLine.volume": _LIFECYCLES,
    "ExistingLine.production_seconds": _LIFECYCLES,
    "ExistingStation.resources": _LIFECYCLES,
    "Instance.price": _MARKETS,
    "Instance.unit_cost": _MARKETS,
    "Instance.resources": ("coevolution",),
    "Instance.development_cost": ("coevolution",),
}


def unused_field_warnings(message: Any) -> list[str]:
    """For a problem's message: one warning for each set of problems that would use the fields."""
    problem = message.DESCRIPTOR.name.lower()
    paths_by_users: dict[tuple[str, ...], list[str]] = {}
    for path, users in _unused([message], problem, ""):
        paths_by_users.setdefault(users, []).append(path)
    return [
        f"A {problem} problem does not use {listing(paths, len(paths))}. "
        f"{'They count' if paths[1:] else 'It counts'} only in {listing(users)}."
        for users, paths in paths_by_users.items()
    ]


def _unused(
    messages: Sequence[Any], problem: str, prefix: str
) -> Iterator[tuple[str, tuple[str, ...]]]:
    """Each unused field that is set in these messages of one type, and who would use it."""
    descriptor = messages[0].DESCRIPTOR
    for field in descriptor.fields:
        users = USED_ONLY_BY.get(f"{descriptor.name}.{field.name}", (problem,))
        values = (getattr(message, field.name) for message in messages)
        if problem not in users:
            if any(field in dict(message.ListFields()) for message in messages):
                yield prefix + field.name, users
        elif not field.message_type or field.message_type.GetOptions().map_entry:
            continue
        elif not field.is_repeated:
            yield from _unused(list(values), problem, f"{prefix}{field.name}.")
        elif entries := [entry for value in values for entry in value]:
            yield from _unused(entries, problem, f"{prefix}{field.name}[].")
