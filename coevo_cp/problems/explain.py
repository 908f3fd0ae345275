"""A small set of rules that cannot all hold: a deletion filter (Chinneck and Dravnieks 1991).

Rules are lifted, in ever smaller groups, for as long as the problem stays infeasible.
"""

from collections.abc import Sequence
from typing import Any

from coevo import v1 as pb
from coevo_cp.problems.problem import Problem
from coevo_cp.problems.rules import Rule, rules_of
from coevo_cp.search.budget import Budget
from coevo_cp.search.features import Feature, Support
from coevo_cp.search.run import Run

# The features under which `Problem.conflicts` holds.
_CONFLICTS_SUPPORT = Support(
    *(Feature.INSERT_STATIONS, Feature.IDLE_RESOURCES, Feature.CREWS, Feature.SHUTDOWN),
    *(Feature.PROCESSES, Feature.AUTOMATIC, Feature.UNIT_COST, Feature.TREE, Feature.RISK),
    *(Feature.EXCLUSIVE, Feature.ALLOWED, Feature.LIMITS, Feature.ON_TIME, Feature.PINS),
    *(Feature.MAX_UNITS, Feature.MOVE_COST, Feature.MAX_TASK_MOVES, Feature.KEPT_PLAN),
    *(Feature.MODEL_OVERLOAD, Feature.REBALANCING, Feature.PRODUCT_OPTIONS, Feature.POSITIONS),
    *(Feature.SHIFT_PLANS, Feature.EFFICIENCY, Feature.HIRING, Feature.MID_YEAR, Feature.RESIDUAL),
    *(Feature.CHOICE_RULE, Feature.FORCED_CHOICE, Feature.INTERACTIONS, Feature.ONE_PRICE),
)
# One trial gets this part of what is left, and at most these seconds.
_TRIAL_SHARE = 0.5
_SECONDS_A_TRIAL = 3.0
# Rules that make loads larger. They break nothing themselves, but only through a limit.
_MARGINS = ("ON_TIME_PROBABILITY", "MODEL_OVERLOAD", "LONGEST_HOURS")
_KEEPING = Rule("NOT_KEPT", "the kept plan must stay as it is", lambda message: None)


def plain_conflicts(problem: Problem[Any], options: pb.Options) -> list[pb.Violation]:
    """The proofs that need no search, and the margins without which some would not stand."""
    if not _CONFLICTS_SUPPORT.covers(problem.features):
        return []
    found = problem.conflicts()
    codes = {conflict.code for conflict in found}
    rules = list(rules_of(problem.message)) if found else []
    margins = []
    for code in _MARGINS:
        lifted = [rule for rule in rules if rule.text.code == code]
        if lifted and code not in codes:
            left = _without(problem, options, lifted).conflicts()
            margins += [rule.text for rule in lifted if _count(left, rule) < _count(found, rule)]
    return found + margins


def _count(conflicts: Sequence[pb.Violation], rule: Rule) -> int:
    """The conflicts in the generations for which the rule holds."""
    return sum(rule.text.generation in (0, conflict.generation) for conflict in conflicts)


def explain(run: Run[Any], problem: Problem[Any], budget: Budget) -> list[pb.Violation]:
    """Rules of an infeasible problem that are infeasible alone. Fewer, the more time there is."""
    rules = [*rules_of(problem.message), *problem.own_rules()][::-1]
    always = [rule.text for rule in rules if rule.lift is None]
    rules = [rule for rule in rules if rule.lift]
    if run.options.HasField("kept_plan"):
        rules.append(_KEEPING)
    lifted: set[int] = set()

    def infeasible_without(more: range) -> bool:
        relaxed = _without(problem, run.options, [rules[i] for i in sorted(lifted.union(more))])
        if plain_conflicts(relaxed, run.options):
            return True
        trial = run.subproblem(relaxed, budget.part(_TRIAL_SHARE, _SECONDS_A_TRIAL), any_plan=True)
        trial.options.method = pb.METHOD_CP_SAT
        relaxed.search(trial)
        return trial.infeasible

    pending = [range(len(rules))] if rules else []
    while pending and not budget.exhausted:
        group = pending.pop()
        if infeasible_without(group):
            lifted.update(group)
        elif len(group) > 1:
            pending += [group[len(group) // 2 :], group[: len(group) // 2]]
    kept = [rule.text for index, rule in enumerate(rules) if index not in lifted] + always
    no_plan = pb.Violation(code="NO_PLAN", message="no plan exists, even without the line's rules")
    return kept or [no_plan]


def _without(problem: Problem[Any], options: pb.Options, rules: Sequence[Rule]) -> Problem[Any]:
    lifts = [rule.lift for rule in rules if rule.lift]
    return problem.changed(lifts, pb.Options() if _KEEPING in rules else options)
