"""Equipment, labor and changeovers over generations as CP-SAT variables and rules."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from coevo_cp.lifecycle.changeover import with_margin
from coevo_cp.lifecycle.economy import CENTER, Economy, Existing
from coevo_cp.lifecycle.lifecycle import Lines
from coevo_cp.line.model import LineVars
from coevo_cp.search.cpsat import Cost, Values, any_of, limit_cost, upper_bound

# For each kind of equipment, its units at each station.
Units = Mapping[int, Sequence[IntVar | int]]


def staffed_centers(model: CpModel, line: LineVars, economy: Economy) -> list[IntVar]:
    """The centers that are paid. The objective presses them down to what the load needs."""
    if economy.staff_idle:
        return line.centers
    staffed = [model.new_int_var(0, line.widest, "") for _ in line.stations]
    for paid, centers in zip(staffed, line.centers, strict=True):
        model.add(paid <= centers)
    return staffed


def units_held(model: CpModel, line: LineVars, station: int, users: Sequence[Any]) -> IntVar:
    """One unit for each center exactly when a user of the resource is there (4-9, 4-10)."""
    held: IntVar = any_of(model, users)
    if line.widest == 1:
        return held
    units, centers = model.new_int_var(0, line.widest, ""), line.centers[station]
    model.add(units >= held)
    model.add(units <= line.widest * held)
    model.add(units <= centers - line.open[station] + held)
    model.add(units >= centers - line.widest * (1 - held))
    return units


@dataclass
class ChangeoverVars:
    """In seconds, and in money as paid. `moving` is the downtime for units that only move."""

    downtime: Cost
    moving: Cost
    equipment: Cost
    moved: dict[int, IntVar | int]


def change_over(
    model: CpModel, economy: Economy, generation: int, before: Units, after: Units
) -> ChangeoverVars:
    """Downtime counts units by station (4-11), and equipment by the whole line (4-8)."""
    step = ChangeoverVars(Cost(), Cost(), Cost(), {})
    for kind in sorted({*before, *after}):
        old, new = before.get(kind, ()), after.get(kind, ())
        install, remove = economy.install_seconds[kind], economy.remove_seconds[kind]
        purchase, salvage = economy.purchase[generation, kind], economy.salvage[generation, kind]
        sold = _drop(model, old, new)
        for cost, rise, fall in (
            (step.downtime, install, remove),
            (step.equipment, purchase, -salvage),
        ):
            for units in new:
                cost.add(rise, units)
            for units in old:
                cost.add(-rise, units)
            cost.add(rise + fall, sold)
        if install + remove and max(len(old), len(new)) > 1:
            removed = [
                _drop(model, [was], new[station : station + 1]) for station, was in enumerate(old)
            ]
            step.moved[kind] = _drop(model, removed, [sold])
            step.moving.add(install + remove, step.moved[kind])
    step.downtime.include(step.moving)
    _keep_limits(model, economy, generation, step)
    return step


def _drop(model: CpModel, old: Sequence[IntVar | int], new: Sequence[IntVar | int]) -> IntVar | int:
    """By how many units the new ones are fewer, or 0."""
    most = sum(units if isinstance(units, int) else upper_bound(units) for units in old)
    if not most:
        return 0
    drop = model.new_int_var(0, most, "")
    model.add_max_equality(drop, [0, LinearExpr.sum(old) - LinearExpr.sum(new)])
    return drop


def _keep_limits(model: CpModel, economy: Economy, generation: int, step: ChangeoverVars) -> None:
    limit_cost(model, step.downtime, with_margin(economy.max_downtime[generation]))
    spent = Cost()
    spent.include(step.equipment)
    spent.include(step.downtime, economy.wage_per_second[generation])
    limit_cost(model, spent, with_margin(economy.budget[generation]))


def existing_units(existing: Existing) -> Units:
    units: dict[int, list[int]] = {CENTER: []}
    for (kind, station), held in existing.holdings.items():
        if not units.get(kind):
            units[kind] = [0] * len(existing.line.centers)
        units[kind][station] = held
    return units


def hint_lines(variables: Sequence[LineVars], lines: Lines) -> Iterator[tuple[IntVar, int]]:
    if variables and all(map(LineVars.holds, variables, lines)):
        for line_vars, line in zip(variables, lines, strict=True):
            yield from line_vars.hint(line)


def read_lines(variables: Sequence[LineVars], value: Values) -> Lines:
    return tuple(line.read(value) for line in variables)
