"""What a generation pays for its plant: the changeover with its limits, less the residual value.

These are equations 4-4 to 4-12 of Bryan (2008), with hiring and layoffs added.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from coevo_cp.lifecycle.economy import Economy
from coevo_cp.lifecycle.model.identity import Amounts
from coevo_cp.search.cpsat import Cost, in_steps, limit_cost, upper_bound

# For each kind of equipment, its units at each station.
Units = Mapping[int, Amounts]


@dataclass(frozen=True)
class Output:
    """The units made a second: `rate`, times `count` where sales are decisions."""

    rate: float
    count: IntVar | None = None


@dataclass(frozen=True)
class PlantVars:
    """A generation's plant, or today's, as far as money depends on it."""

    units: Units
    output: Output
    # 0 where people cost nothing to hire and lay off.
    headcount: IntVar | int = 0
    # The units that are bought and sold, where they are not just those at the stations.
    owned: Units | None = None


@dataclass(frozen=True)
class Transition:
    """How a line follows from the one before. By default, stations are known by their number."""

    # Lines amounts by station of the line before up with the stations of this one.
    carry: Callable[[Amounts], Amounts] = lambda amounts: amounts
    # By task, a literal: it changes its station.
    moved_tasks: Mapping[int, IntVar] = field(default_factory=dict)
    # The budget binds only if these literals are true.
    budget_holds: Sequence[Any] = ()


@dataclass
class ChangeoverVars:
    """Work is in seconds, and money as paid."""

    work: Cost = field(default_factory=Cost)
    # What counts against the budget: equipment, rearrangement and task moves.
    spent: Cost = field(default_factory=Cost)
    # By kind, the units that only change their station.
    moved_units: dict[int, IntVar | int] = field(default_factory=dict)
    # The part of the work that is for those.
    moving: Cost = field(default_factory=Cost)


def pay_for_plant(
    model: CpModel,
    economy: Economy,
    g: int,
    paid: Cost,
    before: PlantVars,
    after: PlantVars,
    transition: Transition,
) -> ChangeoverVars:
    """Add generation g's changeover, within its limits, and its residual value to `paid`."""
    changeover = ChangeoverVars()
    for kind in sorted({*before.units, *after.units}):
        old = before.units.get(kind, ())
        new = after.units.get(kind, ())
        fewer = _decrease(model, old, new)
        _install_and_remove(model, economy, changeover, kind, old, new, fewer, transition)
        if before.owned is not None or after.owned is not None:
            old = (before.owned or before.units).get(kind, ())
            new = (after.owned or after.units).get(kind, ())
            fewer = _decrease(model, old, new)
        # Only the change in the whole line's count is bought or sold (4-8).
        purchase = economy.purchase[g, kind]
        changeover.spent.include(_net_change(old, new, fewer, purchase, -economy.salvage[g, kind]))
        for units in new:
            paid.add(-economy.residual[g, kind], units)
    changeover.work.include(changeover.moving)
    changeover.spent.include(changeover.work, economy.wage_per_second[g])
    for task, moved in transition.moved_tasks.items():
        changeover.spent.add(economy.move_cost[task], moved)
    _keep_limits(model, economy, g, changeover, transition)
    paid.include(_hiring_and_layoffs(model, economy, before.headcount, after.headcount))
    paid.include(changeover.spent)
    paid.include(_lost_production(model, economy, g, changeover.work, before.output))
    return changeover


def _hiring_and_layoffs(
    model: CpModel, economy: Economy, before: IntVar | int, after: IntVar | int
) -> Cost:
    laid_off = _decrease(model, [before], [after])
    return _net_change([before], [after], laid_off, economy.hiring_cost, economy.layoff_cost)


def _install_and_remove(
    model: CpModel,
    economy: Economy,
    changeover: ChangeoverVars,
    kind: int,
    old: Amounts,
    new: Amounts,
    fewer: IntVar | int,
    transition: Transition,
) -> None:
    """The work for one kind (4-11): its net change, and the units that only move."""
    install = economy.install_seconds[kind]
    remove = economy.remove_seconds[kind]
    changeover.work.include(_net_change(old, new, fewer, install, remove))
    if install + remove and old and new:
        moved = _moved_units(model, old, transition.carry(old), new, fewer)
        changeover.moved_units[kind] = moved
        changeover.moving.add(install + remove, moved)


def _keep_limits(
    model: CpModel, economy: Economy, g: int, changeover: ChangeoverVars, transition: Transition
) -> None:
    """Downtime, budget and the number of task moves."""
    limit_cost(model, changeover.work, economy.max_work[g])
    limit_cost(model, changeover.spent, economy.max_spent[g], transition.budget_holds)
    if transition.moved_tasks and math.isfinite(economy.max_task_moves[g]):
        moves = LinearExpr.sum(list(transition.moved_tasks.values()))
        model.add(moves <= int(economy.max_task_moves[g]))


def _lost_production(model: CpModel, economy: Economy, g: int, work: Cost, stopped: Output) -> Cost:
    """The output of the generation before, for the downtime beyond the shutdown (4-12)."""
    price = economy.lost_price(stopped.rate)[g]
    lost = Cost()
    if not price:
        return lost
    planned = economy.shutdown_work[g]
    if not planned and stopped.count is None:
        lost.include(work, price)
        return lost
    steps, seconds = in_steps(model, Cost(work.terms, work.constant - planned))
    if stopped.count is not None:
        steps = _product(model, steps, stopped.count)
    lost.add(price * seconds, steps)
    return lost


def _net_change(old: Amounts, new: Amounts, fewer: IntVar | int, rise: float, fall: float) -> Cost:
    """Each unit that the whole line gains costs `rise`, and each that it loses `fall`."""
    cost = Cost()
    for units in new:
        cost.add(rise, units)
    for units in old:
        cost.add(-rise, units)
    cost.add(rise + fall, fewer)
    return cost


def _moved_units(
    model: CpModel, old: Amounts, carried: Amounts, new: Amounts, fewer: IntVar | int
) -> IntVar | int:
    """Those taken from a station that stays or closes, less those that leave the line."""
    removed = [_decrease(model, [was], [now]) for was, now in zip(carried, new, strict=True)]
    at_closed_stations = _decrease(model, old, carried)
    return _decrease(model, [*removed, at_closed_stations], [fewer])


def _decrease(model: CpModel, old: Amounts, new: Amounts) -> IntVar | int:
    """max(0, sum(old) - sum(new))."""
    most = sum(map(upper_bound, old))
    if not most:
        return 0
    decrease = model.new_int_var(0, most, "")
    model.add_max_equality(decrease, [0, LinearExpr.sum(old) - LinearExpr.sum(new)])
    return decrease


def _product(model: CpModel, first: IntVar, second: IntVar) -> IntVar:
    product = model.new_int_var(0, upper_bound(first) * upper_bound(second), "")
    model.add_multiplication_equality(product, first, second)
    return product
