"""Dynamic programming over every generation's configurations (Bryan 2008, 4.4.2).

A stage is a generation, a state is one of its configurations, and the backward recursion runs over
the tree. It takes a very small `Lifecycle`, and gives its best plan with a proof.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from coevo_cp.arrays import Floats, Ints
from coevo_cp.checks.faults import Faults
from coevo_cp.lifecycle.economy import holdings_of_line
from coevo_cp.lifecycle.horizon import TODAY
from coevo_cp.lifecycle.lifecycle import Lifecycle, Lines
from coevo_cp.lifecycle.size_limits import SizeLimits
from coevo_cp.line.closed_sets import TooLarge
from coevo_cp.line.rules import UNLIMITED
from coevo_cp.problems.reconfiguration import configurations
from coevo_cp.problems.reconfiguration.configurations import Configurations, centers_needed
from coevo_cp.problems.reconfiguration.search import LinesSearch
from coevo_cp.problems.reconfiguration.transitions import State, Transitions
from coevo_cp.search.budget import Budget
from coevo_cp.search.context import Context
from coevo_cp.search.features import Feature, Support
from coevo_cp.search.run import Run
from coevo_cp.wording import listing

SUPPORT = Support(*configurations.SUPPORT.features, Feature.MAX_UNITS, Feature.KEPT_PLAN)
_MOST_STATES = 50_000
_MOST_TRANSITIONS = 400_000_000
_TRANSITIONS_AT_ONCE = 1_000_000
# Counted work.
_SECONDS_A_STATE = 8e-5
_SECONDS_A_TRANSITION = 2e-8

_METHOD = "METHOD_DYNAMIC_PROGRAMMING"


def check(life: Lifecycle, faults: Faults) -> None:
    """Report a field that it cannot honor, or a problem too large. `faults` are at the method."""
    declined = SUPPORT.declined(life.features)
    if declined:
        text = (
            f"dynamic programming cannot honor {listing(declined)}; use the method auto or cp-sat"
        )
        faults.add("METHOD_NOT_APPLICABLE", text, _METHOD)
        return
    try:
        DynamicProgram(life)
    except TooLarge as error:
        text = (
            f"the problem is too large for dynamic programming, which takes {_MOST_STATES:,} "
            f"configurations a generation and {_MOST_TRANSITIONS:,} pairs of them.{error} "
            "Use the method auto or cp-sat, or a lower line.max_centers."
        )
        faults.add("TOO_LARGE", text, _METHOD)


def solve(search: LinesSearch, context: Context[Lines]) -> None:
    """The step of `--method dp`."""
    DynamicProgram(search.life).solve(search.run, context, search.safe_limits)


class DynamicProgram:
    """For a problem that `check` accepts."""

    def __init__(self, life: Lifecycle) -> None:
        self.life = life
        most = life.workloads[0].routing.rules.largest
        limited = most < UNLIMITED
        if not limited:
            needed = [centers for centers in centers_needed(life) if centers < UNLIMITED]
            standing = (line.size for line in (life.existing.line, *life.kept.values()))
            most = max(1, *standing, *needed)
        self.limits = SizeLimits(most, most, most, keeps_best=limited, keeps_some=limited)
        self._stages = self._stages_within(self.limits)

    def _stages_within(self, limits: SizeLimits) -> dict[int, Configurations]:
        life = self.life
        undecided = [g for g in range(len(life.workloads)) if g not in life.kept]
        stages = {g: Configurations(life.workloads[g], limits) for g in undecided}
        counts = {g: stage.count for g, stage in stages.items()}
        pairs = sum(n * counts.get(int(life.horizon.parent[g]), 1) for g, n in counts.items())
        if max(counts.values(), default=0) > _MOST_STATES or pairs > _MOST_TRANSITIONS:
            g = max(counts, key=counts.__getitem__)
            raise TooLarge(f" It has {counts[g]:,} in generation {g + 1}.")
        return stages

    def solve(
        self, run: Run[Lines], context: Context[Lines], safe_limits: Callable[[], SizeLimits]
    ) -> None:
        """Without a limit on centers it starts from the thesis's (4-20), then widens if it can."""
        limits = self.limits
        cost = self._shortest_path(context, self._stages)
        with suppress(TooLarge):
            while not (limits.keeps_best or run.settled):
                wider = safe_limits()
                if wider == limits:
                    break
                cost = self._shortest_path(context, self._stages_within(wider))
                limits = wider
        if cost == math.inf and limits.keeps_some:
            context.prove_infeasible()
        elif not limits.keeps_best and not run.proven:
            run.assumptions.append(
                f"Dynamic programming searched only lines of at most {limits.centers} centers. "
                "The bound does not rely on that. Set line.max_centers for a proof."
            )
        elif cost is not None and limits.keeps_best:
            context.raise_bound(cost)

    def _shortest_path(
        self, context: Context[Lines], stages: dict[int, Configurations]
    ) -> float | None:
        """Offers the best plan and returns its cost. None if the budget ended first."""
        life = self.life
        budget = context.budget
        parents = life.horizon.parent.tolist()
        states = {
            TODAY: [State(life.existing.line, life.existing.holdings, life.existing.headcount)]
        }
        # By generation and state: the least cost of it and of all that follows it.
        value = {TODAY: np.zeros(1)}
        for g in range(len(parents)):
            states[g], value[g] = self._states(g, stages, budget)
            if budget.exhausted:
                return None
            if not states[g]:
                return math.inf
        best_next: dict[int, Ints] = {}
        for g, parent in reversed(list(enumerate(parents))):
            transitions = Transitions(life, g, states[parent], states[g])
            best_next[g] = np.zeros(len(states[parent]), np.int64)
            rows = max(1, _TRANSITIONS_AT_ONCE // len(states[g]))
            for start in range(0, len(states[parent]), rows):
                if budget.exhausted:
                    return None
                part = slice(start, start + rows)
                total = transitions.costs(part) + value[g]  # (4-23)
                value[parent][part] += total.min(axis=1)
                best_next[g][part] = total.argmin(axis=1)
                budget.spend(_SECONDS_A_TRANSITION * total.size)
        chosen = {TODAY: 0}
        for g, parent in enumerate(parents):
            chosen[g] = int(best_next[g][chosen[parent]])
        if value[TODAY][0] < math.inf:
            lines = tuple(states[g][chosen[g]].line for g in range(len(parents)))
            context.offer(lines, "dynamic programming")
        return float(value[TODAY][0])

    def _states(
        self, g: int, stages: dict[int, Configurations], budget: Budget
    ) -> tuple[list[State], Floats]:
        """A generation's lines, and each one's expected running cost less its residual value."""
        life = self.life
        economy = life.economy
        (time,) = life.hours_options(g)
        workload = life.workloads[g]
        states = []
        costs = []
        for line in stages[g] if g in stages else [life.kept[g]]:
            if budget.exhausted:
                break
            if workload.routing.rules.max_units and not workload.admits(line):
                continue
            held = holdings_of_line(workload, line)
            staffed = line.size if economy.staff_idle else int(workload.staffed_centers(line).sum())
            states.append(State(replace(line, hours=time.hours), held, staffed * time.shifts))
            residual = sum(economy.residual[g, kind] * units for (kind, _), units in held.items())
            costs.append(economy.labor[g] * staffed + economy.overhead[g] - residual)
        budget.spend(_SECONDS_A_STATE * len(states))
        return states, life.horizon.weight[g] * np.array(costs, float)
