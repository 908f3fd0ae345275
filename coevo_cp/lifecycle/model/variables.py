"""Every generation's line, and the rules that tie each to the one before."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from ortools.sat.python.cp_model import CpModel, IntVar

from coevo_cp.lifecycle.horizon import TODAY, Horizon
from coevo_cp.lifecycle.lifecycle import Lifecycle, Lines
from coevo_cp.lifecycle.model.changeover import (
    ChangeoverVars,
    Output,
    PlantVars,
    Transition,
    Units,
    pay_for_plant,
)
from coevo_cp.lifecycle.model.hours import HoursVars
from coevo_cp.lifecycle.model.identity import Amounts, ByNumber, Matched
from coevo_cp.lifecycle.model.overflow import Overflow
from coevo_cp.lifecycle.size_limits import SizeLimits
from coevo_cp.line.line import Line
from coevo_cp.line.model import LineVars, equip
from coevo_cp.line.model.stations import Users
from coevo_cp.line.rules import CENTER
from coevo_cp.search.cpsat import Cost, Values, largest_of


class LifecycleVars:
    """Lists are by generation. Call `change_into` for each generation, in order.

    `paid` is then what each pays for its plant. The caller adds what depends on the product. It
    also makes the loads fit `staffed`, and with `staffs_exactly` makes them need it.
    """

    def __init__(self, model: CpModel, life: Lifecycle, limits: SizeLimits) -> None:
        self.model = model
        self.life = life
        generations = range(len(life.workloads))
        self.lines = [self._line(g, limits) for g in generations]
        self.paid = [Cost() for _ in generations]
        self.staffed = [self._staffed_centers(g) for g in generations]
        self.hours = [HoursVars(model, life, g) for g in generations]
        # A worker without work could avoid a layoff or a hire, so minimizing is not enough.
        self.staffs_exactly = life.economy.counts_people and not life.economy.staff_idle
        self._most_centers = limits.centers
        today = Output(life.existing.units_per_second)
        headcount = life.existing.headcount if life.economy.counts_people else 0
        self.plants = {TODAY: PlantVars(_existing_units(life), today, headcount)}
        self._moves: dict[tuple[int, int], IntVar] = {}
        self._identities: list[ByNumber] = []
        for g in generations:
            self._identities.append(self._identity(g))
        self._overflow = None
        if limits.overflows:
            self._overflow = Overflow(model, life.economy, limits, self.lines)
        if life.tasks_stay:
            self._keep_tasks_in_place()

    def _line(self, g: int, limits: SizeLimits) -> LineVars:
        workload = self.life.workloads[g]
        length = min(limits.length, workload.routing.rules.longest)
        widest = min(limits.widest, workload.routing.rules.widest)
        line = LineVars(self.model, workload.routing, length, widest, workload.modes)
        self.model.add(line.size <= limits.centers)
        return line

    def _staffed_centers(self, g: int) -> list[IntVar]:
        """The centers that are paid, by station."""
        line = self.lines[g]
        if self.life.economy.staff_idle:
            return line.centers
        staffed = [self.model.new_int_var(0, line.widest, "") for _ in line.stations]
        for paid, centers in zip(staffed, line.centers, strict=True):
            self.model.add(paid <= centers)
        return staffed

    def _identity(self, g: int) -> ByNumber:
        life = self.life
        if not life.inserts:
            return ByNumber(self.lines[g])
        parent = int(life.horizon.parent[g])
        today = [1] * len(life.existing.line.centers)
        identity = Matched(self.model, self.lines[g], self.lines[parent].open if g else today)
        # Unless a rule names it, an existing station that reopens is as good as a new one.
        if life.tasks_stay or any(line.routing.placements for line in self.lines):
            before = self._identities[parent] if g else None
            identity.follow_existing(before if isinstance(before, Matched) else None)
            identity.place_tasks()
        return identity

    def _keep_tasks_in_place(self) -> None:
        """A task has a home from its first generation on, even while it is absent."""
        today = self.life.existing.line.station.tolist()
        homes: dict[int, dict[int, Amounts]] = {TODAY: {}}
        for g, (line, identity) in enumerate(zip(self.lines, self._identities, strict=True)):
            before = homes[int(self.life.horizon.parent[g])]
            homes[g] = {task: identity.carry(home) for task, home in before.items()}
            for task in line.routing.tasks:
                at = line.of_task(task)
                if today[task] < 0:
                    home = homes[g].setdefault(task, at)
                else:
                    home = identity.existing_station(today[task])
                for here, at_home in zip(at, home, strict=True):
                    self.model.add(here == at_home)

    def change_into(
        self, g: int, users: Users, volume: float, count: IntVar | None = None
    ) -> ChangeoverVars:
        """Equip a generation's line for its `users`, and pay for its people and its plant.

        It makes `volume` units, times `count` where sales are decisions.
        """
        economy = self.life.economy
        idle_kinds = range(CENTER + 1, len(economy.ids)) if economy.keep_idle else ()
        units = equip(self.model, self.lines[g], users, idle_kinds)
        owned = None
        if g in self.life.kept:
            self._keep(g)
        elif self._overflow:
            owned = self._overflow.owned(self.lines[g], units)
        before = self.plants[self.life.horizon.parent[g]]
        centers = owned[CENTER] if owned and economy.staff_idle else None
        self.hours[g].staff(centers or self.staffed[g], self._most_centers)
        self.paid[g].include(self.hours[g].running_cost())
        output = Output(volume / economy.plain_seconds[g], count)
        after = self.plants[g] = PlantVars(units, output, self._headcount(g, centers), owned)
        transition = self._transition(g, before)
        return pay_for_plant(self.model, economy, g, self.paid[g], before, after, transition)

    def _headcount(self, g: int, with_overflow: Amounts | None) -> IntVar | int:
        """A relaxation may staff centers beyond those that it counts. See docs/proofs.md."""
        if not self.life.economy.counts_people:
            return 0
        shifts = max(option.shifts for hours in self.hours for option in hours.options)
        most = max(self.life.existing.headcount, shifts * self._most_centers)
        headcount = self.model.new_int_var(0, most, "")
        counted = self.hours[g].headcount
        is_exact = []
        if self._overflow and with_overflow:
            is_exact.append(~self._overflow.at_limit(with_overflow))
            self.model.add(headcount >= counted)
        self.model.add(headcount == counted).only_enforce_if(is_exact)
        return headcount

    def _transition(self, g: int, before: PlantVars) -> Transition:
        economy = self.life.economy
        moves_are_limited = math.isfinite(economy.max_task_moves[g])
        moved_tasks = {}
        for task in self.lines[g].routing.tasks:
            matters = moves_are_limited or economy.move_cost[task]
            if matters and (moved := self.moves(g, task)) is not None:
                moved_tasks[task] = moved
        budget_holds = []
        if self._overflow and before.owned and math.isfinite(economy.budget[g]):
            budget_holds.append(self._overflow.budget_holds(g, before.owned))
        return Transition(self._identities[g].carry, moved_tasks, budget_holds)

    def _keep(self, g: int) -> None:
        """The line is the kept one."""
        kept = self.life.kept
        self.model.add(self.lines[g].size == kept[g].size)
        for variable, value in self._hint(g, self.life.before(kept, g), kept[g]):
            self.model.add(variable == value)

    def moves(self, g: int, task: int) -> IntVar | None:
        """A literal that is true if the task changes its station. None if it had none."""
        if (g, task) not in self._moves and (was := self._stood(g, task)):
            moved = self._moves[g, task] = self.model.new_bool_var("")
            stayed = self._identities[g].carry(was)
            for here, before in zip(self.lines[g].of_task(task), stayed, strict=True):
                self.model.add(moved >= here - before)
        return self._moves.get((g, task))

    def _stood(self, g: int, task: int) -> Amounts:
        """Where the line before generation g has a task. Empty if it lacks it."""
        if g:
            before = self.lines[self.life.horizon.parent[g]]
            return before.of_task(task) if task in before.routing.present else ()
        today = self.life.existing.line
        stations = range(len(today.centers)) if today.station[task] >= 0 else ()
        return [int(station == today.station[task]) for station in stations]

    def _hint(self, g: int, before: Line, line: Line) -> Iterator[tuple[IntVar, int]]:
        yield from self.lines[g].hint(line)
        yield from self.hours[g].hint(line.hours)
        yield from self._identities[g].hint(before, line)

    def hint(self, lines: Lines) -> Iterator[tuple[IntVar, int]]:
        """The values of the decisions for these lines. Empty if a line is beyond the limits."""
        if all(map(LineVars.holds, self.lines, lines)):
            for g, line in enumerate(lines):
                yield from self._hint(g, self.life.before(lines, g), line)

    def read(self, value: Values) -> Lines:
        """A solution's lines. New stations get labels that no known line has."""
        life = self.life
        lines: list[Line] = []
        known = (life.existing.line, *life.kept.values())
        fresh = itertools.count(max(int(line.label.max(initial=-1)) for line in known) + 1)
        for g, (variables, identity) in enumerate(zip(self.lines, self._identities, strict=True)):
            label = np.array(identity.labels(value, life.before(lines, g), fresh), np.int64)
            line = replace(variables.read(value), label=label, hours=self.hours[g].read(value))
            lines.append(life.kept.get(g, line))
        return tuple(lines)


def _existing_units(life: Lifecycle) -> Units:
    units: dict[int, list[int]] = {}
    for (kind, station), held in life.existing.holdings.items():
        units.setdefault(kind, [0] * len(life.existing.line.centers))[station] = held
    return units


def objective(model: CpModel, horizon: Horizon, paid: Sequence[Cost]) -> Cost:
    """The expected present value of what each generation pays, and the weight on the worst."""
    risk = horizon.risk_weight if horizon.branches else 0.0
    expected = Cost()
    for cost, weight in zip(paid, horizon.weight, strict=True):
        expected.include(cost, (1 - risk) * weight)
    if not risk:
        return expected
    scenarios = [Cost(list(expected.terms), expected.constant) for _ in horizon.paths]
    for scenario, path in zip(scenarios, horizon.paths, strict=True):
        for g in path:
            scenario.include(paid[g], risk * horizon.discount[g])
    return largest_of(model, scenarios)
