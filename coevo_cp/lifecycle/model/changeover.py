"""One changeover's work, money and limits."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from coevo_cp.lifecycle.economy import Economy, with_margin
from coevo_cp.lifecycle.model.identity import Amounts
from coevo_cp.search.cpsat import Cost, in_steps, limit_cost, upper_bound

# For each kind of equipment, its units at each station.
Units = Mapping[int, Amounts]


@dataclass
class ChangeoverVars:
    """In seconds of work, and in money as paid."""

    work: Cost = field(default_factory=Cost)
    # The work beyond the shutdown, which loses production.
    unplanned: Cost = field(default_factory=Cost)
    # Equipment, rearrangement and task moves.
    spent: Cost = field(default_factory=Cost)
    # By kind, the units that only change their station. And the work for them.
    moved_units: dict[int, IntVar | int] = field(default_factory=dict)
    moving: Cost = field(default_factory=Cost)


def change_over(
    model: CpModel,
    economy: Economy,
    generation: int,
    before: Units,
    after: Units,
    carry: Callable[[Amounts], Amounts] = lambda amounts: amounts,
    moved_tasks: Mapping[int, IntVar] | None = None,
) -> ChangeoverVars:
    """`carry` lines the stations of `before` up with those of `after`."""
    step = ChangeoverVars()
    for kind in sorted({*before, *after}):
        old, new = before.get(kind, ()), after.get(kind, ())
        install, remove = economy.install_seconds[kind], economy.remove_seconds[kind]
        purchase, salvage = economy.purchase[generation, kind], economy.salvage[generation, kind]
        sold = _drop(model, old, new)
        _price_net_change(step.spent, old, new, sold, purchase, -salvage)
        _price_net_change(step.work, old, new, sold, install, remove)
        if install + remove and old and new:
            step.moved_units[kind] = _moved_units(model, old, carry(old), new, sold)
            step.moving.add(install + remove, step.moved_units[kind])
    step.work.include(step.moving)
    step.spent.include(step.work, economy.wage_per_second[generation])
    for task, moved in (moved_tasks or {}).items():
        step.spent.add(economy.move_cost[task], moved)
    step.unplanned = _beyond(model, step.work, (economy.crews * economy.shutdown)[generation])
    longest = economy.crews[generation] * with_margin(economy.max_downtime[generation])
    limit_cost(model, step.work, longest)
    limit_cost(model, step.spent, with_margin(economy.budget[generation]))
    if moved_tasks and math.isfinite(most := economy.max_task_moves[generation]):
        model.add(LinearExpr.sum(list(moved_tasks.values())) <= int(most))
    return step


def _price_net_change(
    cost: Cost, old: Amounts, new: Amounts, sold: IntVar | int, rise: float, fall: float
) -> None:
    """Each unit that the whole line gains costs `rise`, and each that it loses `fall` (4-8)."""
    for units in new:
        cost.add(rise, units)
    for units in old:
        cost.add(-rise, units)
    cost.add(rise + fall, sold)


def _moved_units(
    model: CpModel, old: Amounts, carried: Amounts, new: Amounts, sold: IntVar | int
) -> IntVar | int:
    """Those taken from a station that stays or closes, and not sold (4-11)."""
    removed = [_drop(model, [was], [now]) for was, now in zip(carried, new, strict=True)]
    return _drop(model, [*removed, _drop(model, old, carried)], [sold])


def _drop(model: CpModel, old: Amounts, new: Amounts) -> IntVar | int:
    """By how many units the new ones are fewer, or 0."""
    most = sum(map(upper_bound, old))
    if not most:
        return 0
    drop = model.new_int_var(0, most, "")
    model.add_max_equality(drop, [0, LinearExpr.sum(old) - LinearExpr.sum(new)])
    return drop


def _beyond(model: CpModel, work: Cost, free: float) -> Cost:
    if not free:
        return work
    steps, seconds = in_steps(model, Cost(work.terms, work.constant - free))
    return Cost([(seconds, steps)])
