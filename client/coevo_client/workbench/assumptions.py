"""The figures of a request that "What if" can change."""

import functools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from coevo import v1 as pb
from coevo_client import wording
from coevo_client.errors import invalid, refusal
from coevo_client.fields import FIELDS, Field, Unit
from coevo_client.messages import copy_of, has_generations, kind_of, problem_of

_LARGEST_COUNT = 2**31 - 1
# A generation has no such field: its takt is its efficient production time over its volume.
_TAKT = Field("takt", "Takt", unit=Unit.SECONDS, required=True)


@dataclass(frozen=True)
class Assumption:
    """One figure of a request, in the unit that a form shows."""

    path: str  # as a fault names it
    field: Field  # with its path from `holder`
    generation: int  # 0 for one that holds throughout
    holder: Any

    @property
    def value(self) -> float | None:
        """None where it is not set."""
        if self.field is _TAKT:
            return float(self._net_seconds / self.holder.volume)
        if self._descriptor.has_presence and not self.holder.HasField(self.field.path):
            return None
        return float(getattr(self.holder, self.field.path) / self.field.unit.form_scale)

    @property
    def whole(self) -> bool:
        """Whether it is a count."""
        return self.field is not _TAKT and self._descriptor.type == self._descriptor.TYPE_INT32

    @property
    def _net_seconds(self) -> float:
        return float(self.holder.production_seconds * (self.holder.efficiency or 1))

    @property
    def _descriptor(self) -> Any:
        return self.holder.DESCRIPTOR.fields_by_name[self.field.path]

    def title(self, names: wording.Names) -> str:
        """Its caption, after the name of its generation."""
        caption = self.field.caption
        return f"{names.generation(self.generation)}: {caption}" if self.generation else caption

    def set(self, value: float | None, names: wording.Names) -> None:
        """Changes the request that it is part of. Raises InvalidInput."""
        title = self.title(names)
        if value is None:
            if not self.field.empty:
                raise invalid("MISSING", title, "needs a value")
            self.holder.ClearField(self.field.path)
        elif self.field is _TAKT:
            if value <= 0:
                raise invalid("TOO_SMALL", title, "must be above 0")
            self.holder.volume = self._net_seconds / value
        elif self.whole:
            if value % 1 or abs(value) > _LARGEST_COUNT:
                raise invalid("BAD_NUMBER", title, f"must be a whole number to {_LARGEST_COUNT:,}")
            setattr(self.holder, self.field.path, int(value))
        else:
            setattr(self.holder, self.field.path, value * self.field.unit.form_scale)


def assumptions_of(request: pb.SolveRequest) -> dict[str, Assumption]:
    """By their paths: the rows of the field table that are marked `what_if`."""
    kind = kind_of(request)
    problem = problem_of(request)
    found = list(_held_by(problem, kind, 0))
    for number, each in enumerate(problem.generations if has_generations(request) else [], 1):
        found += _held_by(each, f"{kind}.generations[{number - 1}]", number)
    return {each.path: each for each in found}


def assuming(request: pb.SolveRequest, values: Mapping[str, float | None]) -> pb.SolveRequest:
    """The request with these values, each under its path and in its shown unit."""
    changed = copy_of(request)
    names = wording.Names(request)
    known = assumptions_of(changed)
    if unknown := values.keys() - known.keys():
        raise refusal(f"{min(unknown)} cannot be changed here.")
    given = {path for path, value in values.items() if value is not None}
    if {"balance.cycle_seconds", "balance.centers"} <= given:
        raise refusal("Give the takt or the centers, not both. The search finds the other.")
    # A takt comes last, as it divides a production time that may be new too.
    for path in sorted(values, key=lambda path: path.endswith(_TAKT.path)):
        if path.endswith(_TAKT.path) and path.removesuffix(_TAKT.path) + "volume" in given:
            cause = "follows from the volume; change one of the two"
            raise invalid("CONFLICTING_FIELDS", known[path].title(names), cause)
        known[path].set(values[path], names)
    return changed


def _held_by(message: Any, path: str, generation: int) -> Iterator[Assumption]:
    for field in FIELDS[message.DESCRIPTOR.name]:
        if not field.what_if or _is_without_effect(message, field):
            continue
        *steps, name = field.path.split(".")
        holder = functools.reduce(getattr, steps, message)
        # The page has one name for the pace of a line, whether it is given or follows.
        label = _TAKT.label if name == "cycle_seconds" else field.label
        own = replace(field, path=name, label=label)
        yield Assumption(f"{path}.{field.path}", own, generation, holder)
        if field.path == "volume" and not _works_shifts(message):
            yield Assumption(f"{path}.{_TAKT.path}", _TAKT, generation, holder)


def _works_shifts(message: Any) -> bool:
    """Whether it is a generation whose working time, and so its takt, the plan chooses."""
    is_generation = isinstance(message, pb.Generation | pb.MarketGeneration)
    return is_generation and not message.HasField("production_seconds")


def _is_without_effect(message: Any, field: Field) -> bool:
    if field.path == "production_seconds":
        return _works_shifts(message)
    is_new_line = isinstance(message, pb.Balance) and not message.existing_line.stations
    return is_new_line and field.path == "max_task_moves"
