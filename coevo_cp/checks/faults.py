"""The collector of faults, with the checks that every message needs."""

import json
import math
from collections.abc import Collection, Iterable, Iterator
from typing import Any, TypeVar

from coevo import v1 as pb

T = TypeVar("T")

# Beyond these a number is taken for a mistake.
MAX_SECONDS = 1e12
MAX_MONEY = 1e15
MAX_VOLUME = 1e12
MAX_CENTERS = 100_000
MAX_COUNT = 2**31
# Quantities that are divided by may not be smaller.
SMALLEST = 1e-9

# Only so many faults get a suggestion, since each takes a pass over all ids.
_MOST_SUGGESTIONS = 30
# Of a value that is repeated in a fault, or compared with ids.
_MOST_CHARACTERS = 200
# In percent.
_LEAST_LIKENESS = 50


class InvalidRequest(ValueError):
    """A request or plan that cannot be worked on. `faults` lists everything wrong with it."""

    def __init__(self, faults: list[pb.Fault]) -> None:
        super().__init__(faults)
        self.faults = faults

    def __str__(self) -> str:
        return "\n".join(f"{fault.field}: {fault.message}" for fault in self.faults)


def _nearest(value: str, ids: Collection[str]) -> str | None:
    from rapidfuzz import fuzz, process

    found = process.extractOne(
        value[:_MOST_CHARACTERS],
        list(ids),
        scorer=fuzz.ratio,
        processor=str.casefold,
        score_cutoff=_LEAST_LIKENESS,
    )
    return found[0] if found else None


class Faults:
    """A view of one list of faults from a place in the request."""

    def __init__(self, path: str = "", found: list[pb.Fault] | None = None) -> None:
        self.path = path
        self.found: list[pb.Fault] = [] if found is None else found

    def at(self, name: str) -> "Faults":
        """The place of a field of this message."""
        return Faults(f"{self.path}.{name}" if self.path else name, self.found)

    def item(self, key: int | str) -> "Faults":
        """The place of an entry of this list or map."""
        return Faults(f"{self.path}[{json.dumps(key, ensure_ascii=False)}]", self.found)

    def each(self, name: str, items: Iterable[T]) -> Iterator[tuple["Faults", T]]:
        """The entries of a repeated field, each with its place."""
        path = self.at(name).path
        return ((Faults(f"{path}[{i}]", self.found), item) for i, item in enumerate(items))

    def add(self, code: str, message: str, value: object = "") -> None:
        """Report a fault at this place."""
        text = f"{value:.15g}" if isinstance(value, float) else str(value)
        shown = text[:_MOST_CHARACTERS]
        self.found.append(pb.Fault(code=code, field=self.path, value=shown, message=message))

    def raise_any(self) -> None:
        """Raise InvalidRequest if any place has a fault."""
        if self.found:
            raise InvalidRequest(self.found)

    def in_range(self, value: float, high: float, low: float = 0.0, hint: str = "") -> bool:
        """Check the number at this place. `hint` follows the message for one that is too large."""
        if low <= value <= high:
            return True
        if not math.isfinite(value):
            self.add("NOT_FINITE", "must be a finite number", value)
        elif value > high:
            self.add("TOO_LARGE", f"must be at most {high:g}{hint}", value)
        elif low == 0:
            self.add("NEGATIVE", "must not be negative", value)
        elif low == SMALLEST and value <= 0:
            self.add("NOT_POSITIVE", "must be above 0", value)
        else:
            self.add("TOO_SMALL", f"must be at least {low:g}", value)
        return False

    def number(
        self,
        message: Any,
        name: str,
        high: float,
        low: float = 0.0,
        required: bool = False,
        hint: str = "",
    ) -> bool:
        """Check a numeric field. Returns whether it can be used."""
        if message.DESCRIPTOR.fields_by_name[name].has_presence and not message.HasField(name):
            if required:
                self.at(name).add("MISSING", "is required")
            return not required
        value = getattr(message, name)
        return low <= value <= high or self.at(name).in_range(value, high, low, hint)

    def not_empty(self, name: str, items: Collection[Any]) -> bool:
        """Check that a repeated field has an entry."""
        if not items:
            self.at(name).add("MISSING", "needs at least one entry")
        return bool(items)

    def ids(
        self,
        name: str,
        items: Iterable[Any],
        seen: dict[str, str] | None = None,
        required: bool = True,
    ) -> dict[str, str]:
        """Check that the entries have distinct ids. Returns each id's first place."""
        seen = {} if seen is None else seen
        for place, item in self.each(name, items):
            if not item.id.strip():
                if required:
                    place.at("id").add("MISSING", "is required")
            elif item.id in seen:
                place.at("id").add("DUPLICATE_ID", f"is also the id of {seen[item.id]}", item.id)
            else:
                seen[item.id] = place.path
        return seen

    def known(self, value: str, ids: Collection[str], kind: str) -> bool:
        """Check that the id at this place is one of `ids`, which should be a set or a mapping."""
        if value in ids:
            return True
        message = f"there is no {kind} {value!r}"
        if len(self.found) < _MOST_SUGGESTIONS and (near := _nearest(value, ids)):
            message += f"; did you mean {near!r}?"
        self.add("UNKNOWN_ID", message, value)
        return False

    def references(
        self, name: str, values: Iterable[str], ids: Collection[str], kind: str, once: bool = False
    ) -> bool:
        """Check a list of ids. Returns whether all are sound."""
        before = len(self.found)
        seen = set()
        for i, value in enumerate(values):
            if value not in ids:
                self.at(name).item(i).known(value, ids, kind)
            elif once and value in seen:
                self.at(name).item(i).add("DUPLICATE_ID", f"{value!r} is listed twice", value)
            seen.add(value)
        return len(self.found) == before
