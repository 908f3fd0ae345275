"""Among lines that cost no more than given ones: fewest task moves, least work, least overtime.

The lexicographic order is one weighted sum, in which a step of each term outweighs the later terms.
"""

import math
from collections.abc import Callable

from coevo_cp.lifecycle.lifecycle import Lifecycle, Lines
from coevo_cp.lifecycle.model.known import LifecycleModel
from coevo_cp.lifecycle.size_limits import SizeLimits
from coevo_cp.search.budget import Budget
from coevo_cp.search.cpsat import Cost, limit_cost, minimize
from coevo_cp.search.cpsat.settings import LIFECYCLE

_MONEY_NOISE = 1e-5


def break_ties(
    life: Lifecycle,
    limits: SizeLimits,
    start: Lines,
    spare_money: float,
    budget: Budget,
    on_lines: Callable[[Lines], object],
    seed: int,
    workers: int,
) -> None:
    """`start` costs `spare_money` above `cost_bound`. By rounding, a solution may cost more."""
    lifecycle = LifecycleModel(life, limits)
    lifecycle.limit_moves(spare_money + _MONEY_NOISE)
    limit_cost(lifecycle.model, lifecycle.cost, life.cost(start) + _MONEY_NOISE)
    minimize(
        lifecycle.model,
        _tie_break(lifecycle),
        budget,
        lambda value: on_lines(lifecycle.variables.read(value)),
        hint=lifecycle.variables.hint(start),
        seed=seed,
        workers=workers,
        settings=LIFECYCLE,
    )


def _tie_break(lifecycle: LifecycleModel) -> Cost:
    """Work counts in steps of a second."""
    variables = lifecycle.variables
    overtime = Cost()
    work = Cost()
    moves = Cost()
    for g, line in enumerate(variables.lines):
        hours = variables.hours[g]
        for option, chosen in zip(hours.options, hours.chosen, strict=True):
            overtime.add(option.hours.overtime, chosen)
        work.include(lifecycle.changeovers[g].work)
        for task in line.routing.tasks:
            if (moved := variables.moves(g, task)) is not None:
                moves.add(1, moved)
    weighted = overtime
    for term in (work, moves):
        weighted.include(term, math.floor(weighted.reach()) + 1)
    return weighted
