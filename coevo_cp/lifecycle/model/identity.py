"""Which station of a line is which station of the line before.

With `insert_stations` this is an order-preserving matching, or alignment, of the two lines.
"""

from collections.abc import Iterator, Sequence
from typing import Any

from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from coevo_cp.line.line import Line
from coevo_cp.line.model import LineVars
from coevo_cp.search.cpsat import Values, upper_bound

Amounts = Sequence[IntVar | int]


class ByNumber:
    """A station is known by its number."""

    def __init__(self, line: LineVars) -> None:
        self.line = line

    def carry(self, before: Amounts) -> Amounts:
        """For each station, what it had of something that the line before has by station."""
        return [before[s] if s < len(before) else 0 for s in self.line.stations]

    def existing_station(self, label: int) -> Amounts:
        """For each station, whether it is that one of the existing line."""
        return [int(station == label) for station in self.line.stations]

    def hint(self, before: Line, line: Line) -> Iterator[tuple[IntVar, int]]:
        """The values of the decisions that pair the stations of two lines."""
        return iter(())

    def labels(self, value: Values, before: Line, fresh: Iterator[int]) -> list[int]:
        """The label of each open station in a solution. A new one takes a `fresh` label."""
        return [station for station in self.line.stations if value(self.line.open[station])]


class Matched(ByNumber):
    """With `insert_stations`: `stays[old][new]` pairs the stations of both lines, in order."""

    def __init__(self, model: CpModel, line: LineVars, was_open: Amounts) -> None:
        super().__init__(line)
        self._model = model
        self.stays = _matching(model, len(was_open), line)
        self.new = [model.new_bool_var("") for _ in line.stations]
        for row, existed in zip(self.stays, was_open, strict=True):
            model.add(LinearExpr.sum(row) <= existed)
        for station, new in enumerate(self.new):
            model.add_exactly_one([new, *(row[station] for row in self.stays)])
        # By existing station, as `stays`. Empty where no rule names one.
        self.existing: list[list[IntVar]] = []

    def carry(self, before: Amounts) -> Amounts:
        model = self._model
        most = max(map(upper_bound, before), default=0)
        if not most:
            return [0] * len(self.new)
        carried = [model.new_int_var(0, most, "") for _ in self.new]
        for station, amount in enumerate(carried):
            stays = [row[station] for row in self.stays]
            if all(isinstance(old, int) for old in before):
                model.add(amount == LinearExpr.weighted_sum(stays, before))
                continue
            model.add(amount == 0).only_enforce_if(self.new[station])
            for old, same in zip(before, stays, strict=True):
                model.add(amount == old).only_enforce_if(same)
        return carried

    def existing_station(self, label: int) -> Amounts:
        return self.existing[label]

    def follow_existing(self, parent: "Matched | None") -> None:
        """An existing station stays itself, and once closed it may be opened again in its order."""
        if parent is None:
            self.existing = self.stays
            return
        model = self._model
        self.existing = _matching(model, len(parent.existing), self.line)
        for before, now in zip(parent.existing, self.existing, strict=True):
            for new, stayed, here in zip(self.new, self.carry(before), now, strict=True):
                model.add(here == stayed).only_enforce_if(~new)
                model.add(LinearExpr.sum(before) == 0).only_enforce_if(new, here)

    def place_tasks(self) -> None:
        """`fixed`, `allowed` and pins name existing stations, or the gaps between them."""
        for placement in self.line.routing.placements:
            for station, here in enumerate(self.line.of_task(placement.task)):
                if placement.gap is None:
                    named = [self.existing[label][station] for label in placement.stations]
                    self._model.add_bool_or(named).only_enforce_if(here)
                else:
                    self._stand_in_gap(station, placement.gap, here)

    def _stand_in_gap(self, station: int, gap: int, only_if: IntVar) -> None:
        """The first `gap` existing stations come before this station, and the others after it."""
        for label, row in enumerate(self.existing):
            wrong_side = row[station:] if label < gap else row[: station + 1]
            self._model.add_bool_and(~each for each in wrong_side).only_enforce_if(only_if)

    def hint(self, before: Line, line: Line) -> Iterator[tuple[IntVar, int]]:
        labels = dict(enumerate(line.label.tolist()))
        old = dict(enumerate(before.label.tolist()))
        rows = [(old.get(a, -1), row) for a, row in enumerate(self.stays)]
        for label, row in (*rows, *enumerate(self.existing)):
            yield from ((same, int(labels.get(s) == label)) for s, same in enumerate(row))

    def labels(self, value: Values, before: Line, fresh: Iterator[int]) -> list[int]:
        rows = (*zip(before.label.tolist(), self.stays, strict=False), *enumerate(self.existing))
        known = {s: label for label, row in rows for s, same in enumerate(row) if value(same)}
        stations = super().labels(value, before, fresh)
        return [known[station] if station in known else next(fresh) for station in stations]


def _matching(model: CpModel, count: int, line: LineVars) -> list[list[IntVar]]:
    """Each of `count` things is at most one open station, and they keep their order."""
    pairs = [[model.new_bool_var("") for _ in line.stations] for _ in range(count)]
    # taken[station]: one of the things so far is this station or a later one.
    taken: list[Any] = []
    for row in pairs:
        model.add_at_most_one(row)
        earlier = taken
        taken = [model.new_bool_var("") for _ in line.stations]
        for station, pair in enumerate(row):
            model.add_implication(pair, taken[station])
            model.add_implication(taken[station], line.open[station])
            if station:
                model.add_implication(taken[station], taken[station - 1])
            if earlier:
                model.add_implication(earlier[station], taken[station])
                model.add_implication(earlier[station], ~pair)
    return pairs
