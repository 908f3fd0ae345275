"""The whole CP-SAT model of a life cycle whose workloads are known: `reconfiguration`.

It takes a life cycle and size limits, and gives lines and a bound on the lines within the limits.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from ortools.sat.python.cp_model import CpModel, LinearExpr

from coevo_cp.lifecycle.bounds import least_units, least_work_price, users_of
from coevo_cp.lifecycle.economy import with_margin
from coevo_cp.lifecycle.lifecycle import Lifecycle, Lines
from coevo_cp.lifecycle.model.changeover import ChangeoverVars
from coevo_cp.lifecycle.model.variables import LifecycleVars, objective
from coevo_cp.lifecycle.size_limits import SizeLimits
from coevo_cp.line.bounds import staffed_bound
from coevo_cp.line.model import fit_stations, staff_stations
from coevo_cp.search.budget import Budget
from coevo_cp.search.cpsat import Cost, Values, limit_cost, minimize
from coevo_cp.search.cpsat.settings import (
    CORE_GUIDED,
    LIFECYCLE,
    SMALL_LIFECYCLE,
    WITHOUT_LP,
    Settings,
)
from coevo_cp.search.outcome import Outcome

# A model is small up to so many choices of a station for a block, and centers of a station.
_SMALL_MODEL = 600
_NARROW_LINE = 8


class _Stage(NamedTuple):
    """One run of CP-SAT, with its share of the budget that is left."""

    settings: Settings
    share: float = 1.0
    most_seconds: float = math.inf


_SMALL_ON_ONE_THREAD = (
    _Stage(LIFECYCLE, most_seconds=0.2),
    _Stage(CORE_GUIDED, share=0.6),
    _Stage(WITHOUT_LP, share=0.8),
    _Stage(LIFECYCLE),
)


class LifecycleModel:
    def __init__(self, life: Lifecycle, limits: SizeLimits) -> None:
        self.life = life
        self.model = CpModel()
        self.variables = LifecycleVars(self.model, life, limits)
        self._limits = limits
        self.changeovers: list[ChangeoverVars] = []
        # The least that moving equipment adds to the objective.
        self._moving = Cost()
        moving_price = life.horizon.weight * least_work_price(life)
        for g, line in enumerate(self.variables.lines):
            self._fit_loads(g)
            changeover = self.variables.change_into(g, line.users(), life.volume[g])
            self.changeovers.append(changeover)
            self._pay_unit_costs(g)
            # Valid inequalities: they cut off no plan, and tighten the linear relaxation.
            self._hold_the_least(g)
            self._fit_work_to_resources(g)
            self._move_tools_with_their_tasks(g, changeover)
            self._moving.include(changeover.moving, moving_price[g])
        self.cost = objective(self.model, life.horizon, self.variables.paid)

    def _fit_loads(self, g: int) -> None:
        line = self.variables.lines[g]
        workload = self.life.workloads[g]
        cycles = self.variables.hours[g].cycles
        fit_stations(self.model, line, workload, cycles)
        if not self.life.economy.staff_idle:
            staffed = self.variables.staffed[g]
            exactly = self.variables.staffs_exactly
            staff_stations(self.model, line, workload, staffed, cycles, exactly)

    def _pay_unit_costs(self, g: int) -> None:
        """Each chosen process has its cost for every unit made."""
        line = self.variables.lines[g]
        for row, literals in line.does.items():
            cost = self.life.discounted_volume[g] * line.modes.unit_cost[row]
            for literal in literals:
                self.variables.paid[g].add(cost, literal)

    def _hold_the_least(self, g: int) -> None:
        """The line has at least the workers and units that any line for its hours has."""
        hours = self.variables.hours[g]
        workloads = [self.life.workload_at(g, option) for option in hours.options]
        for workload, staffed, chosen in zip(workloads, hours.staffed, hours.chosen, strict=True):
            self.model.add(staffed >= staffed_bound(workload) * chosen)
        least = [least_units(workload, len(self.life.economy.ids)) for workload in workloads]
        for kind, held in self.variables.plants[g].units.items():
            needed = LinearExpr.weighted_sum(hours.chosen, [int(units[kind]) for units in least])
            self.model.add(LinearExpr.sum(held) >= needed)

    def _fit_work_to_resources(self, g: int) -> None:
        """The work that needs a resource fits its units, since they are as many as the centers."""
        line = self.variables.lines[g]
        workload = self.life.workloads[g]
        sizes = line.sizes(workload.modes.seconds, workload.cycle)
        for kind, held in self.variables.plants[g].units.items():
            rows = [row for row in line.does if kind in workload.modes.needs[row]]
            work = [sizes.blocks[row] for row in rows]
            if sum(work) <= sizes.cycle:
                continue
            for station in line.stations:
                load = LinearExpr.weighted_sum([line.does[row][station] for row in rows], work)
                self.model.add(load <= sizes.cycle * held[station] + sizes.slack)

    def _move_tools_with_their_tasks(self, g: int, changeover: ChangeoverVars) -> None:
        """Where one task alone accounts for a resource in both lines, a unit moves if it does."""
        life = self.life
        if life.economy.keep_idle or life.workloads[g].modes.has_choice:
            return
        now = _sole_users(life, g)
        before = _sole_users(life, life.horizon.parent[g]) if g else _sole_users_today(life)
        for kind, task in now.items() & before.items():
            if kind not in changeover.moved_units:
                continue
            if (moved := self.variables.moves(g, task)) is not None:
                self.model.add(changeover.moved_units[kind] >= moved)

    def limit_moves(self, spare_money: float) -> None:
        """Moving equipment costs on top of `cost_bound`, so a good plan leaves little for it."""
        limit_cost(self.model, self._moving, with_margin(spare_money))

    def solve(
        self,
        budget: Budget,
        start: Lines | None,
        on_lines: Callable[[Lines], object],
        on_bound: Callable[[float], None] = lambda bound: None,
        seed: int = 0,
        workers: int = 1,
    ) -> Outcome:
        """Search from the `start`. `on_lines` gets each solution, which may be invalid."""
        latest = start
        bound = -math.inf

        def found(value: Values) -> None:
            nonlocal latest
            latest = self.variables.read(value)
            on_lines(latest)

        for stage in self._stages(workers):
            outcome = minimize(
                self.model,
                self.cost,
                budget.part(stage.share, stage.most_seconds),
                found,
                on_bound,
                hint=self.variables.hint(latest) if latest else (),
                seed=seed,
                workers=workers,
                settings=stage.settings,
            )
            if outcome.finished:
                return outcome
            bound = max(bound, outcome.bound)
            if budget.exhausted:
                break
        return Outcome(finished=False, bound=bound)

    def _stages(self, workers: int) -> tuple[_Stage, ...]:
        if self._limits.variables(self.life) > _SMALL_MODEL or self._limits.widest > _NARROW_LINE:
            return (_Stage(LIFECYCLE),)
        return (_Stage(SMALL_LIFECYCLE),) if workers > 1 else _SMALL_ON_ONE_THREAD


def _sole_users(life: Lifecycle, g: int) -> dict[int, int]:
    """For each resource that only one block needs, a task of that block."""
    blocks = life.workloads[g].routing.blocks
    users = users_of(life.workloads[g])
    return {kind: blocks[each[0]][0] for kind, each in users.items() if len(each) == 1}


def _sole_users_today(life: Lifecycle) -> dict[int, int]:
    """The first generation's sole users that stand today at the one station with their resource."""
    stations: dict[int, list[int]] = {}
    for kind, station in life.existing.holdings:
        stations.setdefault(kind, []).append(station)
    today = life.existing.line.station
    return {k: task for k, task in _sole_users(life, 0).items() if stations.get(k) == [today[task]]}
