"""A lower bound on wages, shift overhead, hiring and layoffs: workforce planning on a tree.

Each choice of hours needs at least so many people, and more may be kept to avoid a layoff. Dynamic
programming over the headcount finds the cheapest history. It takes a `Lifecycle`, and gives a bound
on the expected present value of those four terms.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from coevo_cp.arrays import Floats
from coevo_cp.lifecycle.horizon import TODAY
from coevo_cp.lifecycle.hours import WorkingTime
from coevo_cp.lifecycle.lifecycle import Lifecycle
from coevo_cp.line.bounds import center_bound, staffed_bound
from coevo_cp.line.workload import Workload

# Choices of hours that are told apart: in a generation, and times the tasks of all generations.
_MOST_CHOICES = 32
_MOST_TASKS = 100_000


class HoursChoice(NamedTuple):
    """Some hours, the workload at their cycle time, and the fewest centers whose wages are paid."""

    time: WorkingTime
    workload: Workload
    least_paid: int

    @property
    def least_headcount(self) -> int:
        return self.time.shifts * self.least_paid


def relaxed_hours(life: Lifecycle) -> list[list[HoursChoice]]:
    """By generation, few choices of hours, such that each real choice has one that is no worse.

    One whose work cannot fit the largest line is left out, unless none fits.
    """
    tasks = sum(len(workload.routing.tasks) for workload in life.workloads)
    most = _MOST_TASKS // max(1, tasks)
    by_generation = []
    for g in range(len(life.workloads)):
        choices = [_choice(life, g, time) for time in merged_hours(life.hours_options(g), most)]
        if len(choices) > 1:
            choices = [choice for choice in choices if _fits(choice.workload)] or choices
        by_generation.append(choices)
    return by_generation


def merged_hours(options: Sequence[WorkingTime], most: int) -> Iterator[WorkingTime]:
    """About `most` or fewer: close steps of overtime become the longest, at the least wages."""
    steps = math.ceil(len(options) / min(max(1, most), _MOST_CHOICES))
    for _, group in groupby(options, lambda time: time.hours.shift_plan):
        rising = list(group)
        for first in range(0, len(rising), steps):
            band = rising[first : first + steps]
            yield replace(band[-1], labor=band[0].labor)


def _fits(workload: Workload) -> bool:
    return center_bound(workload) <= workload.routing.rules.largest


def _choice(life: Lifecycle, g: int, time: WorkingTime) -> HoursChoice:
    workload = life.workload_at(g, time)
    kept = life.kept.get(g)
    if life.economy.staff_idle:
        paid = center_bound(workload) if kept is None else kept.size
    else:
        paid = staffed_bound(workload) if kept is None else workload.staffed_centers(kept).sum()
    return HoursChoice(time, workload, int(paid))


def workforce_bound(life: Lifecycle, with_wages: bool = True) -> float:
    """Without wages, it is a bound on the other three terms."""
    economy = life.economy
    horizon = life.horizon
    choices = relaxed_hours(life)
    # The costs are linear between these headcounts, so a cheapest history has no others.
    today = life.existing.headcount
    levels = np.unique([today, *(each.least_headcount for own in choices for each in own)])
    # By generation and headcount, the cost of what follows. The last row is today.
    following = np.zeros((len(horizon) + 1, len(levels)))
    for g, parent in reversed(list(enumerate(horizon.parent))):
        weight = horizon.weight[g]
        running = _running_cost(choices[g], levels, weight * horizon.running_factor[g], with_wages)
        hiring = weight * economy.hiring_cost * levels
        layoffs = weight * economy.layoff_cost * levels
        cost = following[g] + running
        by_hiring = np.minimum.accumulate((cost + hiring)[::-1])[::-1] - hiring
        by_layoffs = np.minimum.accumulate(cost - layoffs) + layoffs
        following[parent] += np.minimum(by_hiring, by_layoffs)
    return float(following[TODAY, np.searchsorted(levels, today)])


def _running_cost(
    choices: Sequence[HoursChoice], levels: Floats, factor: float, with_wages: bool
) -> Floats:
    """By headcount, the cheapest hours for which it is enough. Infinite where there are none."""
    cost = np.full(len(levels), math.inf)
    for choice in choices:
        time = choice.time
        wage = time.labor / time.shifts if with_wages else 0.0
        own = factor * (time.overhead + wage * levels)
        cost = np.where(levels >= choice.least_headcount, np.minimum(cost, own), cost)
    return cost
