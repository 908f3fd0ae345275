"""What it takes to turn one generation's equipment into the next one's."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from coevo import v1 as pb
from coevo_cp.lifecycle.economy import CENTER, Economy, Holdings
from coevo_cp.wording import amount


def with_margin(limit: float) -> float:
    """A limit on downtime or money, with room for floating-point error."""
    return limit * (1 + 1e-9) + 1e-6


@dataclass(frozen=True)
class Changeover:
    """`shifts` has, for each kind of equipment, the stations whose units change and by how many."""

    economy: Economy
    generation: int
    shifts: dict[int, list[tuple[int, int]]]
    downtime: float
    equipment: float

    @property
    def rearrangement(self) -> float:
        return float(self.economy.wage_per_second[self.generation] * self.downtime)

    def lost_production(self, units_per_second: float) -> float:
        return float(
            self.economy.lost_unit_cost[self.generation] * units_per_second * self.downtime
        )

    def violations(self) -> Iterator[pb.Violation]:
        number = self.generation + 1
        longest, budget = (
            self.economy.max_downtime[self.generation],
            self.economy.budget[self.generation],
        )
        subject = f"the changeover into generation {number}"
        if self.downtime > with_margin(longest):
            text = f"{subject} takes {amount(self.downtime)} s; the limit is {amount(longest)} s"
            yield pb.Violation(code="MAX_DOWNTIME", message=text, generation=number)
        if (spent := self.equipment + self.rearrangement) > with_margin(budget):
            text = (
                f"{subject} costs {amount(spent)} in equipment and rearrangement; "
                f"the budget is {amount(budget)}"
            )
            yield pb.Violation(code="BUDGET", message=text, generation=number)

    def changes(self) -> list[pb.Change]:
        """The work list: units that leave one station and reach another are moves."""
        found = [change for kind in self.shifts for change in self._changes_of(kind)]
        order = [pb.ACTION_BUY, pb.ACTION_REMOVE, pb.ACTION_MOVE, pb.ACTION_INSTALL, pb.ACTION_SELL]
        return sorted(found, key=lambda change: order.index(change.action))

    def _changes_of(self, kind: int) -> Iterator[pb.Change]:
        economy = self.economy
        install, remove = economy.install_seconds[kind], economy.remove_seconds[kind]

        def change(
            action: pb.Action, units: int, source: int = -1, target: int = -1, cost: float = 0
        ) -> pb.Change:
            return pb.Change(
                action=action,
                subject=pb.SUBJECT_CENTER if kind == CENTER else pb.SUBJECT_RESOURCE,
                id=economy.ids[kind],
                count=units,
                from_station=source + 1,
                to_station=target + 1,
                seconds=units * (remove * (source >= 0) + install * (target >= 0)),
                cost=cost,
            )

        leaving = [[station, -units] for station, units in reversed(self.shifts[kind]) if units < 0]
        for target, units in self.shifts[kind]:
            while units > 0 and leaving:
                moved = min(units, leaving[-1][1])
                yield change(pb.ACTION_MOVE, moved, leaving[-1][0], target)
                units, leaving[-1][1] = units - moved, leaving[-1][1] - moved
                if not leaving[-1][1]:
                    leaving.pop()
            if units > 0:
                yield change(pb.ACTION_INSTALL, units, target=target)
        for source, units in reversed(leaving):
            yield change(pb.ACTION_REMOVE, units, source)
        if net := sum(units for _, units in self.shifts[kind]):
            cost = _trade(economy, self.generation, kind, net)
            yield change(pb.ACTION_BUY if net > 0 else pb.ACTION_SELL, abs(net), cost=cost)


def _trade(economy: Economy, generation: int, kind: int, net: int) -> float:
    """Only the change in the whole line's count is bought or sold (Bryan 2008, eq. 4-8)."""
    return float(net * (economy.purchase if net > 0 else economy.salvage)[generation, kind])


def changeover(economy: Economy, generation: int, before: Holdings, after: Holdings) -> Changeover:
    shifts: dict[int, list[tuple[int, int]]] = {}
    for kind, station in sorted({place for place, _ in before.items() ^ after.items()}):
        units = after.get((kind, station), 0) - before.get((kind, station), 0)
        shifts.setdefault(kind, []).append((station, units))
    downtime = math.fsum(
        units * economy.install_seconds[kind]
        if units > 0
        else -units * economy.remove_seconds[kind]
        for kind, changed in shifts.items()
        for _, units in changed
    )
    equipment = math.fsum(
        _trade(economy, generation, kind, sum(units for _, units in changed))
        for kind, changed in shifts.items()
    )
    return Changeover(economy, generation, shifts, downtime, equipment)
