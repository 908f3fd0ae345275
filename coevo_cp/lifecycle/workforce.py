"""A lower bound on wages, shift overhead, hiring and layoffs: workforce planning on a tree.

Each choice of hours needs at least so many people, and more may be kept to avoid a layoff. Dynamic
programming over the headcount finds the cheapest history. It takes a `Lifecycle`, and gives a bound
on the expected present value of those four terms.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from coevo_cp.arrays import Floats
from coevo_cp.lifecycle.horizon import TODAY
from coevo_cp.lifecycle.hours import WorkingTime
from coevo_cp.lifecycle.lifecycle import Lifecycle
from coevo_cp.line.bounds import center_bound, staffed_bound

# The tasks of all generations, each counted once for every choice of hours that is told apart.
_MOST_TASKS = 100_000


class _Crew(NamedTuple):
    time: WorkingTime
    least_headcount: int


def relaxed_hours(life: Lifecycle, g: int, most: int) -> list[WorkingTime]:
    """About `most` choices of hours, such that each real choice has one that is no worse.

    Neighboring steps of overtime are merged: the longest time, at the wages of the shortest. A
    choice whose work cannot fit the largest line is left out, unless none fits.
    """
    options = life.hours_options(g)
    if len(options) == 1:
        return options
    steps = math.ceil(len(options) / max(1, most))
    merged = []
    for _, group in groupby(options, lambda time: time.hours.shift_plan):
        rising = list(group)
        for first in range(0, len(rising), steps):
            band = rising[first : first + steps]
            merged.append(replace(band[-1], labor=band[0].labor))
    largest = life.workloads[g].routing.rules.largest
    return [t for t in merged if center_bound(life.workload_at(g, t)) <= largest] or merged


def least_paid(life: Lifecycle, g: int, time: WorkingTime) -> int:
    """The fewest centers whose wages are paid, at some hours."""
    workload = life.workload_at(g, time)
    kept = life.kept.get(g)
    if life.economy.staff_idle:
        return center_bound(workload) if kept is None else kept.size
    return staffed_bound(workload) if kept is None else int(workload.staffed_centers(kept).sum())


def workforce_bound(life: Lifecycle, with_wages: bool = True) -> float:
    """Without wages, it is a bound on the other three terms."""
    economy = life.economy
    horizon = life.horizon
    most = _MOST_TASKS // sum(len(workload.routing.tasks) + 1 for workload in life.workloads)
    crews = [
        [_Crew(t, t.shifts * least_paid(life, g, t)) for t in relaxed_hours(life, g, most)]
        for g in range(len(horizon))
    ]
    # The costs are linear between these headcounts, so a cheapest history has no others.
    today = life.existing.headcount
    levels = np.unique([today, *(crew.least_headcount for own in crews for crew in own)])
    # By generation and headcount, the cost of what follows. The last row is today.
    following = np.zeros((len(horizon) + 1, len(levels)))
    for g, parent in reversed(list(enumerate(horizon.parent))):
        weight = horizon.weight[g]
        running = _running_cost(crews[g], levels, weight * horizon.running_factor[g], with_wages)
        hiring = weight * economy.hiring_cost * levels
        layoffs = weight * economy.layoff_cost * levels
        cost = following[g] + running
        by_hiring = np.minimum.accumulate((cost + hiring)[::-1])[::-1] - hiring
        by_layoffs = np.minimum.accumulate(cost - layoffs) + layoffs
        following[parent] += np.minimum(by_hiring, by_layoffs)
    return float(following[TODAY, np.searchsorted(levels, today)])


def _running_cost(
    crews: Sequence[_Crew], levels: Floats, factor: float, with_wages: bool
) -> Floats:
    """By headcount, the cheapest hours for which it is enough. Infinite where there are none."""
    cost = np.full(len(levels), math.inf)
    for time, least_headcount in crews:
        wage = time.labor / time.shifts if with_wages else 0.0
        own = factor * (time.overhead + wage * levels)
        cost = np.where(levels >= least_headcount, np.minimum(cost, own), cost)
    return cost
