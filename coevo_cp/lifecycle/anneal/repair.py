"""A repair heuristic: from lines that break the limits on changeovers to valid ones nearby.

Left to itself the annealer spends a changeover's whole allowance on savings, and has none left for
the overloads. Here labor is free and every change is dear, so it changes only what it must. The
hours stay as they are given.
"""

import copy
import math
import sys
from dataclasses import replace

import numpy as np

from coevo_cp.lifecycle.anneal.annealer import Annealer
from coevo_cp.lifecycle.anneal.parameters import Schedule
from coevo_cp.lifecycle.lifecycle import Lifecycle, Lines
from coevo_cp.line.line import Line
from coevo_cp.search.budget import Budget

# What moving a typical resource costs, and moving a task where moves are limited, in centers.
_RESOURCE_MOVE_COST = 0.6
_TASK_MOVE_COST = 0.1
# The first try's length, in all and for each task of each generation. Each further try is longer.
_LEAST_SECONDS = 0.005
_SECONDS_PER_PAIR = 1e-4
_RESTART_GROWTH = 1.5
_SCHEDULE = Schedule(hot=0.08, cold=0.02, smoothing=0, quench=0, frees_hours_without_plan=math.inf)
_ANY_COST = sys.float_info.max


def is_limited(life: Lifecycle) -> bool:
    """Whether any changeover has a limit on downtime, money or task moves."""
    economy = life.economy
    return bool(np.isfinite([economy.max_work, economy.max_spent, economy.max_task_moves]).any())


def repair(
    annealer: Annealer, lines: Lines, rng: np.random.Generator, budget: Budget
) -> Lines | None:
    """Valid lines near `lines`, tried with the centers that stand and with their own in turn."""
    minimizer = _minimizing_change(annealer)
    starts = [_with_standing_centers(annealer.life, lines), lines]
    seconds = _LEAST_SECONDS + _SECONDS_PER_PAIR * len(annealer.tables.pairs)
    while not budget.exhausted:
        part = budget.part(1, seconds)
        if found := minimizer.improve(starts[0], _SCHEDULE, rng, part, good_enough=_ANY_COST):
            return found.genes
        if not part.exhausted:
            # No search can start from these lines.
            break
        starts.reverse()
        seconds *= _RESTART_GROWTH
    return None


def _minimizing_change(annealer: Annealer) -> Annealer:
    """A copy of the annealer whose cost is the changeovers' work and task moves."""
    tables = annealer.tables
    generations = tables.generations.copy()
    tasks = tables.tasks.copy()
    planned = generations[1:]
    center_cost = planned["center_worth"] / planned["weight"] / planned["discount"]
    planned["weighted_labor"] = 0
    planned["shutdown_work"] = 0
    planned["lost_price"] = _RESOURCE_MOVE_COST * center_cost / tables.line["resource_work"]
    # A budget counts the true move costs, so those must stay.
    repriced = np.isfinite(planned["max_task_moves"]) & ~np.isfinite(planned["max_spent"])
    tasks["move_cost"][:, 1:][:, repriced] = _TASK_MOVE_COST * center_cost[repriced]
    hours = tables.hours.copy()
    hours["labor"] = 0
    line = tables.line.copy()
    line["hiring_cost"] = 0
    line["layoff_cost"] = 0
    minimizer = copy.copy(annealer)
    minimizer.tables = tables._replace(line=line, generations=generations, hours=hours, tasks=tasks)
    return minimizer


def _with_standing_centers(life: Lifecycle, lines: Lines) -> Lines:
    """A station that the line before has keeps its centers."""
    result: list[Line] = []
    for g, line in enumerate(lines):
        if g in life.kept:
            result.append(line)
            continue
        before = life.before(result, g)
        standing = dict(zip(before.label.tolist(), before.centers.tolist(), strict=True))
        centers = list(map(standing.get, line.label.tolist(), line.centers.tolist()))
        result.append(replace(line, centers=np.array(centers, np.int64)))
    return tuple(result)
