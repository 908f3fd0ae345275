"""The bound from counts alone, for lines of any length. It supports what `cost_bound` does."""

import math
from collections.abc import Callable

from coevo_cp.arrays import Floats
from coevo_cp.lifecycle.bounds import SUPPORT
from coevo_cp.lifecycle.lifecycle import Lifecycle
from coevo_cp.lifecycle.relaxation.accounts import Accounts
from coevo_cp.lifecycle.relaxation.packing import Packing
from coevo_cp.lifecycle.relaxation.sharing import Sharing
from coevo_cp.lifecycle.size_limits import SizeLimits
from coevo_cp.search.budget import Budget

# The tasks of all detailed generations: so many in one second, of which twice as many take four.
_TASKS_IN_A_SECOND, _MOST_TASKS = 520, 6_000
# The kinds and modes of all generations: so many for each second, and at most.
_COUNTS_A_SECOND, _MOST_COUNTS = 4_000, 60_000
_LONGEST_DETAILED = 2_500
# Without modes, all the gain comes from detailed generations, so their chances must sum to this.
_LEAST_CHANCE = 0.3
# Programs of a size for these seconds take far less, so they are always tried.
_LEAST_SECONDS = 0.1
_SECONDS_A_TASK = 1e-4
# Cutting ends when a round gains less than this part of the bound.
_SMALLEST_GAIN = 5e-4


def counting_bound(
    life: Lifecycle, limits: SizeLimits, budget: Budget, on_bound: Callable[[float], None]
) -> Floats | None:
    """Where every generation is detailed, it returns the duals of the rows of `Accounts`."""
    if not SUPPORT.covers(life.features):
        return None
    undecided = [g for g in range(len(life.workloads)) if g not in life.kept]
    modes = life.workloads[0].modes
    counts = len(undecided) * (len(life.economy.ids) + len(modes.seconds) * modes.has_choice)
    seconds = max(budget.left, _LEAST_SECONDS)
    if counts > min(_MOST_COUNTS, _COUNTS_A_SECOND * seconds):
        return None
    tasks = min(_MOST_TASKS, _TASKS_IN_A_SECOND * math.sqrt(seconds))
    detailed = _worth_detail(life, undecided, tasks)
    if not modes.has_choice and life.horizon.probability[list(detailed)].sum() < _LEAST_CHANCE:
        return None
    accounts = Accounts(life, limits, detailed)
    program, own_rows, sharings = accounts.program, accounts.program.size.rows, []
    for g in undecided:
        if budget.exhausted:
            return None
        packing = Packing(accounts, g)
        sharings += [Sharing(packing)] if g in detailed else []
    effort = _SECONDS_A_TASK * sum(len(life.workloads[g].routing.tasks) for g in detailed)
    duals, bound = None, -math.inf
    while not budget.exhausted:
        budget.spend(effort)
        solution, before = None, bound
        for solution in program.iterate(budget, dual_simplex=True):
            on_bound(bound := program.dual_bound(solution.duals).value)
        if solution is None or not solution.optimal:
            break
        duals = solution.duals[:own_rows] if len(detailed) == len(undecided) else None
        gained = bound - before > _SMALLEST_GAIN * abs(bound)
        if not gained or not sum(each.cut_crossings(solution.values) for each in sharings):
            break
    return duals


def _worth_detail(life: Lifecycle, generations: list[int], tasks: float) -> set[int]:
    """Last generations show what is bought at all, and early ones what is bought dearly."""
    horizon, chosen = life.horizon, set[int]()
    for g in sorted(generations, key=lambda g: (bool(horizon.children[g]), -horizon.weight[g])):
        own = len(life.workloads[g].routing.tasks)
        if own <= min(tasks, _LONGEST_DETAILED):
            chosen.add(g)
            tasks -= own
    return chosen
