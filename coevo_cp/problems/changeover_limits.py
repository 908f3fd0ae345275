"""Where there is no plan: which limits on changeovers are in the way, and what would do."""

import math
from dataclasses import dataclass
from typing import Any

from coevo import v1 as pb
from coevo_cp.problems.problem import Problem
from coevo_cp.problems.rules import hours_in_words
from coevo_cp.search.budget import Budget
from coevo_cp.search.run import Found, Run
from coevo_cp.wording import amount, listing

CODES = frozenset({"MAX_DOWNTIME", "BUDGET", "MAX_TASK_MOVES"})
# Each limit in words, with its value.
_FIELDS = {
    "max_downtime_seconds": "{} s of downtime",
    "budget": "a budget of {}",
    "max_task_moves": "a limit of {} on task moves",
}
# The share of the time that a search without a plan leaves for this, and the most seconds.
SHARE = 0.2
_MOST_SECONDS = 20.0
# The share of the time that one trial gets, and how close to a failed value is close enough.
_TRIAL_SHARE = 0.3
_PRECISION = 0.002
_ROUNDING = 1e-9


@dataclass(frozen=True)
class _Limit:
    generation: int
    field: str

    def _used_by(self, found: Found[Any]) -> float:
        plan = found.evaluation.plan.generations[self.generation]
        paid = plan.costs.paid
        spent = paid.equipment + paid.rearrangement + paid.task_moves
        uses = dict(zip(_FIELDS, (plan.downtime_seconds, spent, plan.task_moves), strict=True))
        return uses[self.field] - _ROUNDING

    def exceeded_by(self, found: Found[Any], value: float) -> bool:
        return self._used_by(found) > value

    def enough_for(self, found: Found[Any]) -> int:
        """A whole number, which a user can type."""
        return math.ceil(self._used_by(found))


def limits_of(message: Any) -> dict[_Limit, float]:
    return {
        _Limit(g, field): getattr(generation, field)
        for g, generation in enumerate(getattr(message, "generations", ()))
        for field in _FIELDS
        if generation.HasField(field)
    }


def suggest_limits(run: Run[Any], problem: Problem[Any], budget: Budget) -> None:
    """Lift all limits, then bring back one after another, each as far as a plan is found."""
    budget = budget.part(1, _MOST_SECONDS)
    asked = limits_of(problem.message)

    def plan_under(limits: dict[_Limit, float]) -> Found[Any] | None:
        def loosen(message: Any) -> None:
            for limit in asked:
                message.generations[limit.generation].ClearField(limit.field)
            for limit, value in limits.items():
                setattr(message.generations[limit.generation], limit.field, value)

        other = problem.changed([loosen], run.options)
        if budget.exhausted or other.conflicts():
            return None
        trial = run.subproblem(other, budget.part(_TRIAL_SHARE), any_plan=True)
        if (run.method or run.options.method) in (pb.METHOD_CP_SAT, pb.METHOD_DYNAMIC_PROGRAMMING):
            trial.options.method = pb.METHOD_CP_SAT
        other.search(trial)
        return trial.best

    found = plan_under({})
    held = dict[_Limit, float]()
    if found is None:
        return
    for limit, value in asked.items():
        if limit.exceeded_by(found, value):
            found = plan_under(held | {limit: value}) or found
        failed = math.floor(value)
        while limit.exceeded_by(found, value) and not budget.exhausted:
            enough = limit.enough_for(found)
            if enough - failed <= max(1, _PRECISION * enough):
                break
            tried = (failed + enough) // 2
            closer = plan_under(held | {limit: tried})
            if closer:
                found = closer
            else:
                failed = tried
        held[limit] = limit.enough_for(found) if limit.exceeded_by(found, value) else value
    if run.attempt(problem.to_decisions(found.evaluation.plan), found.source):
        return
    needs = [
        f"{_FIELDS[limit.field].format(amount(limit.enough_for(found)))} in generation "
        f"{limit.generation + 1} in place of {amount(value)}"
        for limit, value in asked.items()
        if limit.exceeded_by(found, value)
    ]
    run.warn(
        f"The limits on changeovers were not met. The least that gave a plan: {listing(needs)}."
        + _hours_of(found)
    )


def _hours_of(found: Found[Any]) -> str:
    """A sentence, since longer hours may be what lets the plan do with so little."""
    hours = [
        f"{hours_in_words(each.shift_plan, each.overtime_hours)} in generation {number}"
        for number, each in enumerate(found.evaluation.plan.generations, 1)
        if each.shift_plan
    ]
    return f" That plan works {listing(hours)}." if hours else ""
