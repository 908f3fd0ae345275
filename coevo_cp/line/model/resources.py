"""The resources that stations hold, and the rules on them."""

from collections.abc import Iterable

from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from coevo_cp.line.model.stations import LineVars, Users
from coevo_cp.line.rules import CENTER
from coevo_cp.search.cpsat import any_of


def equip(
    model: CpModel, line: LineVars, users: Users, idle: Iterable[int] = ()
) -> dict[int, list[IntVar]]:
    """For each kind of equipment, its units at each station.

    A station holds a resource exactly when a user is there (Bryan 2008, eq. 4-9 and 4-10), except
    that it may hold the `idle` kinds without one.
    """
    line.idle = {kind: [model.new_bool_var("") for _ in line.stations] for kind in idle}
    held: dict[int, list[IntVar]] = {}
    for kind in sorted({*users, *line.idle}):
        needed = users.get(kind) or [[] for _ in line.stations]
        spare = line.idle.get(kind, [])
        held[kind] = [any_of(model, [*needed[s], *spare[s : s + 1]]) for s in line.stations]
        for station, literal in enumerate(spare):
            model.add_implication(literal, line.open[station])
    units = {CENTER: line.centers} | {
        kind: [_one_for_each_center(model, line, s, here[s]) for s in line.stations]
        for kind, here in held.items()
    }
    _limit_groups(model, line, held)
    _limit_units(model, line, units)
    return units


def _one_for_each_center(model: CpModel, line: LineVars, station: int, held: IntVar) -> IntVar:
    """held * centers, by the McCormick inequalities."""
    if line.widest == 1:
        return held
    units = model.new_int_var(0, line.widest, "")
    centers = line.centers[station]
    model.add(units >= held)
    model.add(units <= line.widest * held)
    model.add(units <= centers - line.open[station] + held)
    model.add(units >= centers - line.widest * (1 - held))
    return units


def _limit_groups(model: CpModel, line: LineVars, held: dict[int, list[IntVar]]) -> None:
    """`exclusive`: a station holds at most so many resources of each group."""
    for group in line.routing.rules.exclusive:
        kinds = sorted(held.keys() & group.kinds)
        for station in line.stations:
            here = LinearExpr.sum([held[kind][station] for kind in kinds])
            model.add(here <= min(group.most, len(kinds)) * line.open[station])


def _limit_units(model: CpModel, line: LineVars, units: dict[int, list[IntVar]]) -> None:
    """`max_units`."""
    for kind, most in line.routing.rules.max_units.items():
        if kind in units:
            model.add(LinearExpr.sum(units[kind]) <= most)
