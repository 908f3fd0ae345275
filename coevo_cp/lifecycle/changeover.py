"""What it takes to turn one generation's line into the next one's (Bryan 2008, chapter 4).

`ChangeoverCost` prices it for the evaluator, the constructions and the dynamic program.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from coevo import v1 as pb
from coevo_cp.arrays import Ints
from coevo_cp.lifecycle.economy import Economy, Holdings, with_margin
from coevo_cp.line.changes import NamedLine, route
from coevo_cp.line.rules import CENTER
from coevo_cp.wording import amount, count

# A number for one changeover, or an array for many.
Amounts = Any
# For each kind of equipment, the labels of the stations whose units change, and by how many.
UnitChanges = dict[int, list[tuple[int, int]]]

_NO_STATION = -1
_ORDER_OF_WORK = [
    pb.ACTION_BUY,
    pb.ACTION_REMOVE,
    pb.ACTION_MOVE,
    pb.ACTION_INSTALL,
    pb.ACTION_SELL,
]


class ChangeoverCost:
    """The downtime and the money, as paid, of changeovers into one generation.

    `output` is the units a second that they hold up. `work` is all installing and removing, in
    seconds. `equipment` is purchases less sales, and `move_cost` is that of the `task_moves`.
    """

    def __init__(
        self,
        economy: Economy,
        generation: int,
        output: float,
        *,
        work: Amounts,
        equipment: Amounts,
        move_cost: Amounts,
        task_moves: Amounts,
    ) -> None:
        g = generation
        self.work = work
        self.equipment = equipment
        self.move_cost = move_cost
        self.task_moves = task_moves
        self.downtime = work / economy.crews[g]
        self.rearrangement = economy.wage_per_second[g] * work
        # What counts against the budget.
        self.spent = equipment + self.rearrangement + move_cost
        unplanned = np.maximum(0.0, self.downtime - economy.shutdown[g])
        self.lost_production = economy.lost_unit_cost[g] * output * unplanned
        self.too_long = self.downtime > with_margin(economy.max_downtime[g])
        self.over_budget = self.spent > economy.max_spent[g]
        self.too_many_moves = task_moves > economy.max_task_moves[g]

    @property
    def total(self) -> Amounts:
        return self.spent + self.lost_production

    @property
    def breaks_a_limit(self) -> Amounts:
        return self.too_long | self.over_budget | self.too_many_moves


@dataclass(frozen=True, eq=False)
class Changeover:
    """One changeover, into `generation`."""

    economy: Economy
    generation: int
    unit_changes: UnitChanges
    cost: ChangeoverCost

    def violations(self) -> Iterator[pb.Violation]:
        """The limits that it breaks."""
        economy = self.economy
        cost = self.cost
        g = self.generation

        def violation(code: str, text: str) -> pb.Violation:
            message = f"the changeover into generation {g + 1} {text}"
            return pb.Violation(code=code, message=message, generation=g + 1)

        if cost.too_long:
            limit = amount(economy.max_downtime[g])
            text = f"takes {amount(cost.downtime)} s; the limit is {limit} s"
            yield violation("MAX_DOWNTIME", text)
        if cost.over_budget:
            terms = "equipment and rearrangement"
            if cost.move_cost:
                terms = "equipment, rearrangement and task moves"
            limit = amount(economy.budget[g])
            text = f"costs {amount(cost.spent)} in {terms}; the budget is {limit}"
            yield violation("BUDGET", text)
        if cost.too_many_moves:
            limit = f"{economy.max_task_moves[g]:.0f}"
            text = f"moves {count(cost.task_moves, 'task')}; the limit is {limit}"
            yield violation("MAX_TASK_MOVES", text)

    def changes(self, before: NamedLine, after: NamedLine) -> list[pb.Change]:
        """The work list for equipment."""
        found: list[pb.Change] = []
        for kind in self.unit_changes:
            found += self._changes_of(kind, before, after)
        return sorted(found, key=lambda change: _ORDER_OF_WORK.index(change.action))

    def _changes_of(self, kind: int, before: NamedLine, after: NamedLine) -> Iterator[pb.Change]:
        economy = self.economy
        subject = pb.SUBJECT_CENTER if kind == CENTER else pb.SUBJECT_RESOURCE
        what: dict[str, Any] = {"subject": subject, "id": economy.ids[kind]}
        for source, target, units in _flows(self.unit_changes[kind]):
            if source == _NO_STATION:
                action = pb.ACTION_INSTALL
                each = economy.install_seconds[kind]
            elif target == _NO_STATION:
                action = pb.ACTION_REMOVE
                each = economy.remove_seconds[kind]
            else:
                action = pb.ACTION_MOVE
                each = economy.remove_seconds[kind] + economy.install_seconds[kind]
            ends = route(before, source, after, target)
            yield pb.Change(action=action, count=units, seconds=units * each, **what, **ends)
        net = sum(units for _, units in self.unit_changes[kind])
        if net:
            action = pb.ACTION_BUY if net > 0 else pb.ACTION_SELL
            cost = _equipment_cost(economy, self.generation, kind, net)
            yield pb.Change(action=action, count=abs(net), cost=cost, **what)


def _flows(changes: list[tuple[int, int]]) -> Iterator[tuple[int, int, int]]:
    """(source, target, units) of one kind. Units that leave a station go to the first in need."""
    surplus = {label: -units for label, units in changes if units < 0}
    sources = list(reversed(surplus))
    for target, lacking in changes:
        while lacking > 0 and sources:
            source = sources[-1]
            moved = min(lacking, surplus[source])
            yield source, target, moved
            lacking -= moved
            surplus[source] -= moved
            if not surplus[source]:
                sources.pop()
        if lacking > 0:
            yield _NO_STATION, target, lacking
    for source in reversed(sources):
        yield source, _NO_STATION, surplus[source]


def _equipment_cost(economy: Economy, generation: int, kind: int, net: int) -> float:
    """Only the change in the whole line's count is bought or sold (eq. 4-8)."""
    prices = economy.purchase if net > 0 else economy.salvage
    return float(net * prices[generation, kind])


def _work(economy: Economy, kind: int, added: int) -> float:
    """Seconds to change one station's units."""
    seconds = economy.install_seconds if added > 0 else economy.remove_seconds
    return float(abs(added) * seconds[kind])


def changeover(
    economy: Economy,
    generation: int,
    output: float,
    before: Holdings,
    after: Holdings,
    moved_tasks: Ints,
) -> Changeover:
    """From one line's equipment to the next one's. `output` is the units a second held up."""
    changes: UnitChanges = {}
    for kind, label in sorted({place for place, _ in before.items() ^ after.items()}):
        units = after.get((kind, label), 0) - before.get((kind, label), 0)
        changes.setdefault(kind, []).append((label, units))
    work = []
    equipment = []
    for kind, stations in changes.items():
        added = [units for _, units in stations]
        work += [_work(economy, kind, units) for units in added]
        equipment.append(_equipment_cost(economy, generation, kind, sum(added)))
    cost = ChangeoverCost(
        economy,
        generation,
        output,
        work=math.fsum(work),
        equipment=math.fsum(equipment),
        move_cost=math.fsum(economy.move_cost[moved_tasks]),
        task_moves=len(moved_tasks),
    )
    return Changeover(economy, generation, changes, cost)
