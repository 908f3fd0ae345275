"""Runs the kernels through a cooling schedule, and adapts the penalty between its stages."""

import copy
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from coevo import v1 as pb
from coevo_cp.lifecycle.anneal import steps
from coevo_cp.lifecycle.anneal.encoding import EncodedPlan
from coevo_cp.lifecycle.anneal.generations import Columns, scaled_generations
from coevo_cp.lifecycle.anneal.parameters import Schedule
from coevo_cp.lifecycle.anneal.state import State
from coevo_cp.lifecycle.anneal.tabulate import tables_of
from coevo_cp.lifecycle.choose_hours import has_choice_of_hours, with_best_hours
from coevo_cp.lifecycle.economy import economy_of, existing_of, lifecycle_assembly
from coevo_cp.lifecycle.floor import floor_plan
from coevo_cp.lifecycle.lifecycle import Lifecycle, Lines
from coevo_cp.line.modes import plain_modes
from coevo_cp.line.workload import Workload
from coevo_cp.search.annealing import AdaptivePenalty, Cooling, Stage
from coevo_cp.search.budget import Budget
from coevo_cp.search.compiled import Kernels
from coevo_cp.search.genetic import Member

_OPERATIONS_PER_SECOND = 2.5e7
# Until the kernels are compiled they run as plain Python, some thousand times slower.
_INTERPRETED_OPERATIONS = 200
_SECONDS_BETWEEN_REPORTS = 1.0


def _entry(function: Any, compiled: bool) -> Any:
    return KERNELS.compiled(function) if compiled else function


class Annealer:
    """Improves plans of one life cycle. Threads may share it."""

    def __init__(self, life: Lifecycle) -> None:
        self.life = life
        self.columns = Columns(life.horizon)
        self.tables = tables_of(life, self.columns)
        self.chooses_hours = has_choice_of_hours(life)
        # What a typical resource costs.
        self.tool_cost = float(self.tables.line["resource_cost"][0])
        self.widest = max(workload.routing.rules.widest for workload in life.workloads)

    @property
    def worth(self) -> float:
        """What a center for a generation is typically worth."""
        free = self.tables.generations[~self.tables.generations["kept"]]
        return float(free["center_worth"].sum() / free["weight"].sum()) if len(free) else 1.0

    def scaled_to(self, lines: Lines) -> "Annealer":
        """One whose temperatures and penalties suit the wages at these lines' hours."""
        if not self.chooses_hours:
            return self
        pairs = zip(self.life.economy.calendars, lines, strict=True)
        times = [calendar.at(line.hours) for calendar, line in pairs]
        generations = scaled_generations(self.tables.generations, self.life, self.columns, times)
        scaled = copy.copy(self)
        scaled.tables = self.tables._replace(generations=generations)
        return scaled

    def at_best_hours(self, member: Member[Lines]) -> Member[Lines]:
        """The same lines, at other hours where those cost no more."""
        lines = with_best_hours(self.life, member.genes) if self.chooses_hours else member.genes
        plan = None if lines == member.genes else self.start(lines, KERNELS.ready())
        other = self._best(plan) if plan else None
        return other if other and other.cost <= member.cost else member

    def start(self, lines: Lines, compiled: bool) -> EncodedPlan | None:
        """Load lines that obey precedence and `together`. None where no search can start."""
        floor = None if self.life.departs(lines) else floor_plan(self.life, lines)
        if floor is None:
            return None
        plan = EncodedPlan(self.life, self.tables, self.columns, floor)
        plan.state.controls["widest"] = self.widest
        _entry(steps.load_plan, compiled)(self.tables, plan.state, plan.snapshot)
        return plan

    def improve(
        self,
        lines: Lines,
        schedule: Schedule,
        rng: np.random.Generator,
        budget: Budget,
        report: Callable[[Member[Lines]], None] | None = None,
        good_enough: float = -math.inf,
    ) -> Member[Lines] | None:
        """The best valid plan met on the way from `lines`, which obey precedence and `together`.

        `report` gets better plans as the search goes. It ends early at a cost of `good_enough`.
        """
        plan = self.start(lines, KERNELS.ready())
        if plan is None:
            return None
        state = plan.state
        counters = state.counters[0]
        state.random[0] = rng.integers(1, 2**62)
        state.controls["widest"] = min(self.widest, schedule.widest)
        if not len(self.tables.pairs):
            return self._best(plan)
        worth = self.worth
        cooling = Cooling(worth * schedule.hot, worth * schedule.cold, schedule.quench)
        penalty = AdaptivePenalty(schedule.penalty, lowest=schedule.penalty / 2)
        reported_cost = math.inf
        next_report = 0.0
        for stage in cooling.stages(budget):
            if counters["best_cost"] <= good_enough:
                break
            _set_controls(state, schedule, stage, penalty.weight)
            feasible = self._run_stage(plan, stage)
            feasible = max(feasible, self._feasible_in_part(state, schedule, stage))
            if stage.progress > schedule.part_grows[0]:
                penalty.rate = schedule.last_penalty_rate
            penalty.adapt(feasible, stage.progress)
            if report and budget.used >= next_report and counters["best_cost"] < reported_cost:
                reported_cost = counters["best_cost"]
                next_report = budget.used + _SECONDS_BETWEEN_REPORTS
                if member := self._best(plan):
                    report(member)
        return self._best(plan)

    def _run_stage(self, plan: EncodedPlan, stage: Stage) -> float:
        """Returns the part of the stage's steps that ended in a feasible plan."""
        counters = plan.state.counters[0]
        compiled = KERNELS.ready()
        operations = stage.seconds * _OPERATIONS_PER_SECOND if compiled else _INTERPRETED_OPERATIONS
        steps_before = counters["steps"]
        counters["feasible_steps"] = 0
        _entry(steps.anneal, compiled)(self.tables, plan.state, plan.snapshot, int(operations))
        return float(counters["feasible_steps"] / (counters["steps"] - steps_before))

    def _feasible_in_part(self, state: State, schedule: Schedule, stage: Stage) -> float:
        """The chance that a part of a long line is feasible. In the end the part is the whole.

        A penalty that kept all of a long line feasible at once would be too high to search with.
        """
        part = schedule.part_size / len(self.tables.pairs)
        if part >= 1 or state.counters[0]["best_cost"] == math.inf:
            return 0.0
        part **= np.interp(stage.progress, schedule.part_grows, (1, 0))
        return math.exp(-part * state.totals[0]["infeasible"])

    def _best(self, plan: EncodedPlan) -> Member[Lines] | None:
        cost = float(plan.state.counters[0]["best_cost"])
        if cost == math.inf:
            return None
        lines = plan.lines()
        # The kernels do not see that a task returns to a station that was closed meanwhile.
        departs = self.life.tasks_stay and self.life.moves_a_task(lines)
        return None if departs else Member(cost, lines)


def _set_controls(state: State, schedule: Schedule, stage: Stage, penalty: float) -> None:
    controls = state.controls[0]
    controls["temperature"] = stage.temperature
    controls["penalty"] = penalty
    smoothing = (schedule.smoothing, schedule.last_smoothing)
    controls["smoothing"] = np.interp(stage.progress, schedule.smoothing_fades, smoothing)
    emphasis_left = np.interp(stage.progress, schedule.emphasis_fades, (1, 0))
    controls["emphasis"] = schedule.emphasis**emphasis_left
    no_plan_yet = state.counters[0]["best_cost"] == math.inf
    frees_hours = schedule.frees_hours_without_plan if no_plan_yet else schedule.frees_hours
    controls["changes_hours"] = stage.progress >= frees_hours
    near_the_end = stage.progress > schedule.part_grows[1]
    seeks_overloads = state.totals[0]["infeasible"] and (no_plan_yet or near_the_end)
    controls["most_skipped"] = schedule.most_skipped if seeks_overloads else 0


def smallest_life() -> tuple[Lifecycle, Lines]:
    """A problem of one task and its plan, with which kernels are compiled."""
    message = pb.Reconfiguration(
        tasks=[pb.Task(id="task")], generations=[pb.Generation(production_seconds=1)]
    )
    assembly = lifecycle_assembly(message)
    modes = plain_modes(np.ones(1))
    workload = Workload(assembly.everything, modes, 1.0)
    life = Lifecycle(economy_of(message), existing_of(message, assembly, modes), [workload])
    return life, (workload.line_for(np.zeros(1, np.int64)),)


def _exercise() -> None:
    life, lines = smallest_life()
    annealer = Annealer(life)
    plan = annealer.start(lines, compiled=True)
    assert plan is not None
    KERNELS.compiled(steps.anneal)(annealer.tables, plan.state, plan.snapshot, 0)


KERNELS = Kernels(__name__, [steps.load_plan, steps.anneal], _exercise)
