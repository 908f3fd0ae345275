"""What it takes to turn one generation's line into the next one's."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from coevo import v1 as pb
from coevo_cp.arrays import Ints
from coevo_cp.lifecycle.economy import Economy, Holdings, with_margin
from coevo_cp.line.changes import NamedLine, route
from coevo_cp.line.rules import CENTER
from coevo_cp.wording import amount, count


@dataclass(frozen=True, eq=False)
class Changeover:
    """`shifts` has, for each kind of equipment, the labels whose units change and by how many.

    `work` is all installing and removing, in seconds.
    """

    economy: Economy
    generation: int
    shifts: dict[int, list[tuple[int, int]]]
    work: float
    equipment: float
    moved_tasks: Ints

    @property
    def downtime(self) -> float:
        return float(self.work / self.economy.crews[self.generation])

    @property
    def rearrangement(self) -> float:
        return float(self.economy.wage_per_second[self.generation] * self.work)

    @property
    def move_cost(self) -> float:
        return math.fsum(self.economy.move_cost[self.moved_tasks])

    @property
    def spent(self) -> float:
        """What counts against the budget."""
        return self.equipment + self.rearrangement + self.move_cost

    def lost_production(self, units_per_second: float) -> float:
        unplanned = max(0.0, self.downtime - self.economy.shutdown[self.generation])
        return float(self.economy.lost_unit_cost[self.generation] * units_per_second * unplanned)

    def violations(self) -> Iterator[pb.Violation]:
        economy, g = self.economy, self.generation

        def violation(code: str, text: str) -> pb.Violation:
            message = f"the changeover into generation {g + 1} {text}"
            return pb.Violation(code=code, message=message, generation=g + 1)

        if self.downtime > with_margin(longest := economy.max_downtime[g]):
            text = f"takes {amount(self.downtime)} s; the limit is {amount(longest)} s"
            yield violation("MAX_DOWNTIME", text)
        if self.spent > with_margin(budget := economy.budget[g]):
            terms = "equipment, rearrangement and task moves"
            terms = terms if self.move_cost else "equipment and rearrangement"
            text = f"costs {amount(self.spent)} in {terms}; the budget is {amount(budget)}"
            yield violation("BUDGET", text)
        if len(self.moved_tasks) > (most := economy.max_task_moves[g]):
            text = f"moves {count(len(self.moved_tasks), 'task')}; the limit is {most:.0f}"
            yield violation("MAX_TASK_MOVES", text)

    def changes(self, before: NamedLine, after: NamedLine) -> list[pb.Change]:
        """The work list: units that leave one station and reach another are moves."""
        found = [change for kind in self.shifts for change in self._changes_of(kind, before, after)]
        order = [pb.ACTION_BUY, pb.ACTION_REMOVE, pb.ACTION_MOVE, pb.ACTION_INSTALL, pb.ACTION_SELL]
        return sorted(found, key=lambda change: order.index(change.action))

    def _changes_of(self, kind: int, before: NamedLine, after: NamedLine) -> Iterator[pb.Change]:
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
                seconds=units * (remove * (source >= 0) + install * (target >= 0)),
                cost=cost,
                **route(before, source, after, target),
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


def changeover(
    economy: Economy, generation: int, before: Holdings, after: Holdings, moved_tasks: Ints
) -> Changeover:
    shifts: dict[int, list[tuple[int, int]]] = {}
    for kind, station in sorted({place for place, _ in before.items() ^ after.items()}):
        units = after.get((kind, station), 0) - before.get((kind, station), 0)
        shifts.setdefault(kind, []).append((station, units))
    work = math.fsum(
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
    return Changeover(economy, generation, shifts, work, equipment, moved_tasks)
