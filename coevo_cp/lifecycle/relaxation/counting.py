"""The counting relaxation: a linear program over counts of stations, solved by cutting planes.

It takes a `Lifecycle` of any length and limits that keep a best plan. It gives ever higher bounds
on the objective.
"""

import math
from collections.abc import Callable

from coevo_cp.lifecycle.lifecycle import Lifecycle
from coevo_cp.lifecycle.relaxation.aggregate import AggregateModel
from coevo_cp.lifecycle.relaxation.packing import packings_of
from coevo_cp.lifecycle.relaxation.sharing import Sharing
from coevo_cp.lifecycle.size_limits import SizeLimits
from coevo_cp.search.budget import Budget
from coevo_cp.search.features import Feature

# The tasks of all detailed generations: so many in one second, and twice as many in four.
_TASKS_IN_A_SECOND = 520
_MOST_TASKS = 6_000
_MOST_TASKS_A_GENERATION = 2_500
# The kinds and modes of all generations.
_COUNTS_A_SECOND = 4_000
_MOST_COUNTS = 60_000
# A task in a further band of hours slows the program as much as this many in a generation do.
_BAND_EFFORT = 8
# Without modes or hours to choose, only detailed generations gain. Their chances must sum to this.
_LEAST_CHANCE = 0.3
# Programs of a size for these seconds take far less, so they are always tried.
_LEAST_SECONDS = 0.1
# Cutting ends when a round gains less than this part of the bound.
_SMALLEST_GAIN = 5e-4
# Counted work, for each round.
_SECONDS_A_TASK = 1e-4


def counting_bound(
    life: Lifecycle, limits: SizeLimits, budget: Budget, on_bound: Callable[[float], None]
) -> None:
    """Report each bound."""
    undecided = [g for g in range(len(life.workloads)) if g not in life.kept]
    seconds = max(budget.left, _LEAST_SECONDS)
    detailed = _choose_detailed(life, undecided, seconds)
    if detailed is None:
        return
    model = AggregateModel(life, limits, detailed)
    program = model.program
    bands = _choose_bands(life, undecided, seconds)
    sharings: list[Sharing] = []
    tasks = 0
    for g in undecided:
        if budget.exhausted:
            return
        packings = packings_of(model, g, bands)
        if g in detailed:
            sharings += map(Sharing, packings)
            tasks += len(packings) * len(life.workloads[g].routing.tasks)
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
        if bound - before <= _SMALLEST_GAIN * abs(bound):
            break
        cuts = sum(sharing.add_clique_cuts(solution.values) for sharing in sharings)
        if not cuts:
            break


def _most_tasks(seconds: float) -> float:
    return min(_MOST_TASKS, _TASKS_IN_A_SECOND * math.sqrt(seconds))


def _choose_bands(life: Lifecycle, undecided: list[int], seconds: float) -> int:
    """The bands of hours that there is time to tell apart in each generation.

    Without a choice of modes they gain next to nothing, since the least units are exact anyway.
    """
    if not life.workloads[0].modes.has_choice:
        return 1
    tasks = sum(len(life.workloads[g].routing.tasks) for g in undecided)
    return max(1, int(_most_tasks(seconds) / (_BAND_EFFORT * max(1, tasks))))


def _choose_detailed(life: Lifecycle, undecided: list[int], seconds: float) -> set[int] | None:
    """The generations that there is time to count by width. None if no program is worth solving."""
    horizon = life.horizon
    modes = life.workloads[0].modes
    counts = len(life.economy.ids) + (len(modes.seconds) if modes.has_choice else 0)
    if len(undecided) * counts > min(_MOST_COUNTS, _COUNTS_A_SECOND * seconds):
        return None
    tasks_left = _most_tasks(seconds)
    chosen = set()
    # Last generations show what is bought at all, and early ones what is bought dearly.
    for g in sorted(undecided, key=lambda g: (bool(horizon.children[g]), -horizon.weight[g])):
        tasks = len(life.workloads[g].routing.tasks)
        if tasks <= min(tasks_left, _MOST_TASKS_A_GENERATION):
            chosen.add(g)
            tasks_left -= tasks
    has_choice = modes.has_choice or Feature.SHIFT_PLANS in life.features
    if not has_choice and horizon.probability[list(chosen)].sum() < _LEAST_CHANCE:
        return None
    return chosen
