"""The counting relaxation: a linear program over counts of stations, solved by cutting planes.

It takes a `Lifecycle` of any length and limits that keep a best plan. It gives ever higher bounds
on the objective, and dual values from which `column_generation` starts.
"""

import math
from collections.abc import Callable

from coevo_cp.arrays import Floats
from coevo_cp.lifecycle.lifecycle import Lifecycle
from coevo_cp.lifecycle.relaxation.aggregate import AggregateModel
from coevo_cp.lifecycle.relaxation.packing import Packing
from coevo_cp.lifecycle.relaxation.sharing import Sharing
from coevo_cp.lifecycle.size_limits import SizeLimits
from coevo_cp.search.budget import Budget

# The tasks of all detailed generations: so many in one second, and twice as many in four.
_TASKS_IN_A_SECOND = 520
_MOST_TASKS = 6_000
_MOST_TASKS_A_GENERATION = 2_500
# The kinds and modes of all generations.
_COUNTS_A_SECOND = 4_000
_MOST_COUNTS = 60_000
# Without modes, all the gain comes from detailed generations, so their chances must sum to this.
_LEAST_CHANCE = 0.3
# Programs of a size for these seconds take far less, so they are always tried.
_LEAST_SECONDS = 0.1
# Cutting ends when a round gains less than this part of the bound.
_SMALLEST_GAIN = 5e-4
# Counted work, for each round.
_SECONDS_A_TASK = 1e-4


def counting_bound(
    life: Lifecycle, limits: SizeLimits, budget: Budget, on_bound: Callable[[float], None]
) -> Floats | None:
    """Report each bound. Where all generations are detailed, return the aggregate model's duals."""
    undecided = [g for g in range(len(life.workloads)) if g not in life.kept]
    detailed = _choose_detailed(life, undecided, max(budget.left, _LEAST_SECONDS))
    if detailed is None:
        return None
    model = AggregateModel(life, limits, detailed)
    program = model.program
    aggregate_rows = program.size.rows
    sharings = []
    for g in undecided:
        if budget.exhausted:
            return None
        packing = Packing(model, g)
        if g in detailed:
            sharings.append(Sharing(packing))
    tasks = sum(len(life.workloads[g].routing.tasks) for g in detailed)
    duals = None
    bound = -math.inf
    while not budget.exhausted:
        budget.spend(_SECONDS_A_TASK * tasks)
        before = bound
        solution = None
        for solution in program.iterate(budget, dual_simplex=True):
            bound = program.dual_bound(solution.duals).value
            on_bound(bound)
        if solution is None or not solution.optimal:
            break
        duals = solution.duals[:aggregate_rows]
        if bound - before <= _SMALLEST_GAIN * abs(bound):
            break
        cuts = sum(sharing.add_clique_cuts(solution.values) for sharing in sharings)
        if not cuts:
            break
    return duals if len(detailed) == len(undecided) else None


def _choose_detailed(life: Lifecycle, undecided: list[int], seconds: float) -> set[int] | None:
    """The generations that there is time to count by width. None if no program is worth solving."""
    horizon = life.horizon
    modes = life.workloads[0].modes
    counts = len(life.economy.ids) + (len(modes.seconds) if modes.has_choice else 0)
    if len(undecided) * counts > min(_MOST_COUNTS, _COUNTS_A_SECOND * seconds):
        return None
    tasks_left = min(_MOST_TASKS, _TASKS_IN_A_SECOND * math.sqrt(seconds))
    chosen = set()
    # Last generations show what is bought at all, and early ones what is bought dearly.
    for g in sorted(undecided, key=lambda g: (bool(horizon.children[g]), -horizon.weight[g])):
        tasks = len(life.workloads[g].routing.tasks)
        if tasks <= min(tasks_left, _MOST_TASKS_A_GENERATION):
            chosen.add(g)
            tasks_left -= tasks
    if not modes.has_choice and horizon.probability[list(chosen)].sum() < _LEAST_CHANCE:
        return None
    return chosen
