"""Names for a plan's new stations, in the style of their neighbors: OP25 between OP20 and OP30."""

import itertools
import re
import string
from collections.abc import Iterator
from typing import NamedTuple

from coevo import v1 as pb
from coevo_client.futures import parents_of
from coevo_client.messages import problem_of, station_label

_NUMBERED = re.compile(r"(?P<prefix>.*?)(?P<digits>[0-9]{1,9})[a-z]?", re.DOTALL)
# Routings count in tens, which leaves room for stations that are put in later.
_WIDE_STEP = 10


class _Numbered(NamedTuple):
    """A name that ends in a number, such as OP020."""

    prefix: str
    number: int
    width: int  # with leading zeros

    def with_number(self, number: int) -> str:
        return f"{self.prefix}{number:0{self.width}}"


def station_names(request: pb.SolveRequest, plan: pb.Plan) -> list[dict[str, str]]:
    """For each generation of an evaluated plan, each station's name by its label.

    The stations of earlier lines are included. A new station keeps its name for as long as it
    stands. Where today's stations have no names, or an empty floor fills only from its head, a
    station's name is its label.
    """
    problem = problem_of(request)
    existing = problem.existing_line.stations if hasattr(problem, "existing_line") else []
    today = {str(number): each.name or str(number) for number, each in enumerate(existing, 1)}
    is_named = any(each.name for each in existing) if existing else problem.line.insert_stations
    parents = parents_of(request)
    # By the generation's number, with today's line as 0.
    standing = [today]
    known = [today]
    for number, line in enumerate(plan.generations, 1):
        parent = parents.get(number, number - 1)
        labels = [station_label(each, place) for place, each in enumerate(line.stations, 1)]
        names = [
            station.name or standing[parent].get(label, "")
            for label, station in zip(labels, line.stations, strict=True)
        ]
        if is_named:
            _name_gaps(names, {*today.values(), *known[parent].values(), *names})
        standing.append({label: name or label for label, name in zip(labels, names, strict=True)})
        known.append(known[parent] | standing[-1])
    return known[1:]


def _name_gaps(names: list[str], taken: set[str]) -> None:
    """Fills each run of empty names. One stays empty where its neighbors suggest nothing."""
    numbers = [each.number for each in map(_numbered, taken) if each]
    step = _WIDE_STEP if all(number % (_WIDE_STEP // 2) == 0 for number in numbers) else 1
    for has_name, run in itertools.groupby(range(len(names)), [*map(bool, names)].__getitem__):
        if has_name:
            continue
        places = list(run)
        before = names[places[0] - 1] if places[0] else ""
        after = names[places[-1] + 1] if places[-1] + 1 < len(names) else ""
        chosen = _in_series(before, after, len(places), step, taken)
        for place, name in zip(places, chosen or _lettered(before, after, taken), strict=False):
            names[place] = name
            taken.add(name)


def _numbered(name: str) -> _Numbered | None:
    found = _NUMBERED.fullmatch(name)
    if not found:
        return None
    digits = found["digits"]
    return _Numbered(found["prefix"], int(digits), len(digits) if digits[0] == "0" else 1)


def _in_series(before: str, after: str, count: int, step: int, taken: set[str]) -> list[str]:
    """Names with free numbers between those of the neighbors. Empty where there is no room."""
    upper = _numbered(after)
    if before:
        lower = _numbered(before)
    elif after:
        lower = upper._replace(number=0) if upper else None
    else:
        lower = _Numbered("", 0, 1)
    if lower is None:
        return []
    if upper is None or upper.prefix != lower.prefix:
        onward = itertools.count((lower.number // step + 1) * step, step)
        free = (name for name in map(lower.with_number, onward) if name not in taken)
        return list(itertools.islice(free, count))
    spacing = (upper.number - lower.number) // (count + 1)
    for distance in range(spacing, 0, -1):
        names = [lower.with_number(lower.number + distance * i) for i in range(1, count + 1)]
        if taken.isdisjoint(names):
            return names
    return []


def _lettered(before: str, after: str, taken: set[str]) -> Iterator[str]:
    """2a and 2b after 2, Frame 2 after Frame, and 0a at the head of a numbered line."""
    if numbered := _numbered(before or after):
        stem = numbered.with_number(numbered.number if before else 0)
        names = [stem + letter for letter in string.ascii_lowercase]
        return (name for name in names if name not in taken)
    counted = (f"{before} {number}" for number in itertools.count(2)) if before else ()
    return (name for name in counted if name not in taken)
