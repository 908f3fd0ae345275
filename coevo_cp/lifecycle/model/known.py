"""The whole model of a life cycle whose workloads are known."""

import math
from collections.abc import Callable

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
from coevo_cp.search.cpsat.settings import CORE_GUIDED, LIFECYCLE, SMALL_LIFECYCLE, Settings
from coevo_cp.search.outcome import Outcome

_SMALL_MODEL, _NARROW_LINE = 600, 8
# On one thread the usual search has these seconds first, and then the other this share.
_FIRST_SECONDS, _SHARE_BY_CORES = 0.2, 0.6


class LifecycleModel:
    def __init__(self, life: Lifecycle, limits: SizeLimits) -> None:
        self.life, self.model = life, CpModel()
        self.variables = variables = LifecycleVars(self.model, life, limits)
        self._moving, self._limits = Cost(), limits
        for g, line in enumerate(variables.lines):
            self._fit_loads(g)
            step = variables.change_into(g, line.users())
            self._pay_for_production(g, step)
            # The rest is redundant, and tells the linear relaxation what it does not see.
            self._state_the_least(g)
            self._fit_work_to_resources(g)
            self._move_tools_with_their_tasks(g, step)
            self._moving.include(step.moving, life.horizon.weight[g] * least_work_price(life)[g])
        self.cost = objective(self.model, life.horizon, variables.paid)

    def _fit_loads(self, g: int) -> None:
        line, workload = self.variables.lines[g], self.life.workloads[g]
        fit_stations(self.model, line, workload)
        if not self.life.economy.staff_idle:
            staff_stations(self.model, line, workload, self.variables.staffed[g])

    def _pay_for_production(self, g: int, step: ChangeoverVars) -> None:
        """The units that the changeover loses, and the processes' unit costs."""
        life, line, paid = self.life, self.variables.lines[g], self.variables.paid[g]
        lost = life.economy.lost_unit_cost[g] * life.stopped_output[g] / life.economy.crews[g]
        paid.include(step.unplanned, lost)
        for row, literals in line.does.items():
            for literal in literals if line.modes.unit_cost[row] else ():
                paid.add(life.volume[g] * line.modes.unit_cost[row], literal)

    def _state_the_least(self, g: int) -> None:
        workload = self.life.workloads[g]
        self.model.add(LinearExpr.sum(self.variables.staffed[g]) >= staffed_bound(workload))
        least = least_units(workload, len(self.life.economy.ids))
        for kind, held in self.variables.units[g].items():
            self.model.add(LinearExpr.sum(held) >= int(least[kind]))

    def _fit_work_to_resources(self, g: int) -> None:
        """The work that needs a resource fits its units, since they are as many as the centers."""
        line, workload = self.variables.lines[g], self.life.workloads[g]
        sizes, needs = line.sizes(workload.modes.seconds, workload.cycle), workload.modes.needs
        for kind, held in self.variables.units[g].items():
            rows = [row for row in line.does if kind in needs[row]]
            work = [sizes.blocks[row] for row in rows]
            for station in line.stations if sum(work) > sizes.cycle else ():
                load = LinearExpr.weighted_sum([line.does[row][station] for row in rows], work)
                self.model.add(load <= sizes.cycle * held[station] + sizes.slack)

    def _move_tools_with_their_tasks(self, g: int, step: ChangeoverVars) -> None:
        """Where one task alone accounts for a resource in both lines, a unit moves if it does."""
        life = self.life
        if life.economy.keep_idle or life.workloads[g].modes.has_choice:
            return
        now = _sole_users(life, g)
        before = _sole_users(life, life.horizon.parent[g]) if g else _sole_users_today(life)
        for kind, task in now.items() & before.items():
            if kind in step.moved_units and (moved := self.variables.moves(g, task)) is not None:
                self.model.add(step.moved_units[kind] >= moved)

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
        latest, bound = start, -math.inf

        def found(value: Values) -> None:
            nonlocal latest
            on_lines(latest := self.variables.read(value))

        for share, seconds, settings in self._stages(workers):
            outcome = minimize(
                self.model,
                self.cost,
                budget.part(share, seconds),
                found,
                on_bound,
                hint=self.variables.hint(latest) if latest else (),
                seed=seed,
                workers=workers,
                settings=settings,
            )
            bound = max(bound, outcome.bound)
            if outcome.finished or budget.exhausted:
                break
        return Outcome(outcome.finished, bound)

    def _stages(self, workers: int) -> list[tuple[float, float, Settings]]:
        """Each search's share of what is left, its most seconds, and its parameters."""
        if self._limits.variables(self.life) > _SMALL_MODEL or self._limits.widest > _NARROW_LINE:
            return [(1, math.inf, LIFECYCLE)]
        if workers > 1:
            return [(1, math.inf, SMALL_LIFECYCLE)]
        return [
            (1, _FIRST_SECONDS, LIFECYCLE),
            (_SHARE_BY_CORES, math.inf, CORE_GUIDED),
            (1, math.inf, LIFECYCLE),
        ]


def _sole_users(life: Lifecycle, g: int) -> dict[int, int]:
    """For each resource that only one block needs, a task of that block."""
    blocks, users = life.workloads[g].routing.blocks, users_of(life.workloads[g])
    return {kind: blocks[each[0]][0] for kind, each in users.items() if len(each) == 1}


def _sole_users_today(life: Lifecycle) -> dict[int, int]:
    """The first generation's sole users that stand today at the one station with their resource."""
    stations: dict[int, list[int]] = {}
    for kind, station in life.existing.holdings:
        stations.setdefault(kind, []).append(station)
    today = life.existing.line.station
    return {k: task for k, task in _sole_users(life, 0).items() if stations.get(k) == [today[task]]}
