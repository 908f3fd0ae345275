"""Which task of a request a table's task is.

Tools belong to a task. So where a later routing gives task 30 other tools, the request has a
second task for it, the revision `30@2`.
"""

import itertools
import re
from collections.abc import Callable, Collection, Iterable

from coevo_client.tables.cells.ids import normalize_id

_REVISION = re.compile(r"@\d+$")


def revision_id(id_: str, taken: Collection[str]) -> str:
    """The id for a further revision of the task."""
    ids = (f"{id_}@{number}" for number in itertools.count(2))
    return next(each for each in ids if each not in taken)


def match_tasks(in_table: Iterable[str], *in_request: Iterable[str]) -> dict[str, str]:
    """A table's ids to the request's, one to one: the same, or alike as 010 and 10, or revised.

    The request's ids come in groups, of which an earlier one is tried first.
    """
    passes: list[tuple[Callable[[str], str], Callable[[str], str]]] = [
        (str, str),
        (normalize_id, normalize_id),
        (normalize_id, lambda id_: normalize_id(_REVISION.sub("", id_))),
    ]
    wanted = list(in_table)
    matches: dict[str, str] = {}
    for group, (table_key, request_key) in itertools.product(map(list, in_request), passes):
        taken = set(matches.values())
        free = {request_key(id_): id_ for id_ in group if id_ not in taken}
        for id_ in wanted:
            if id_ not in matches and table_key(id_) in free:
                matches[id_] = free.pop(table_key(id_))
    return matches
