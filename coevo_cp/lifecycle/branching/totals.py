"""The sums over a line whose cost is not linear, so that the Lagrangian prices leave a part out.

Buying costs more than selling brings, a shutdown ends, and limits must hold. What a plan costs
above the prices for such a sum is its distance from a kink, times a reduced cost of the master.
"""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from coevo_cp.arrays import Floats
from coevo_cp.lifecycle.branching.master import Master, Relaxed
from coevo_cp.lifecycle.economy import holdings_of_line
from coevo_cp.lifecycle.horizon import TODAY
from coevo_cp.lifecycle.lifecycle import Lifecycle, Lines
from coevo_cp.line.rules import CENTER

# What a total sums. The units of each kind follow.
PEOPLE, STATIONS, MOVES, WORK, UNITS = range(5)


class Total(NamedTuple):
    """A sum over a generation's stations, and the price of each unit above and below the `kink`."""

    g: int
    amount: int
    kink: float
    above: float
    below: float
    # Whether it is less the same sum of the generation before.
    is_change: bool = False


def totals_of(master: Master, relaxed: Relaxed, hours: Mapping[int, int]) -> list[Total]:
    """At one choice of hours for each undecided generation, in an order that no price changes."""
    totals = []
    for g in master.undecided:
        shifts = master.model.hours[g][hours[g]].choice.time.shifts
        totals += [*_of_changeover(master, relaxed, g), *_of_ranges(master, relaxed, g, shifts)]
    return totals


def _of_changeover(master: Master, relaxed: Relaxed, g: int) -> Iterator[Total]:
    model = master.model
    life = model.life
    economy = life.economy
    price = relaxed.reduced_costs.clip(min=0)
    change = model.changeovers[g]
    for kind, (bought, sold) in enumerate(zip(change.bought, change.sold, strict=True)):
        yield Total(g, UNITS + kind, 0, price[bought], price[sold], is_change=True)
    if g in model.hiring:
        hiring, layoff = price[list(model.hiring[g])]
        parent = int(life.horizon.parent[g])
        if parent == TODAY:
            yield Total(g, PEOPLE, life.existing.headcount, hiring, layoff)
        elif parent in life.kept:
            yield Total(g, PEOPLE, model.hours[parent][0].choice.least_headcount, hiring, layoff)
        else:
            yield Total(g, PEOPLE, 0, hiring, layoff, is_change=True)
    if g in model.shutdown_balance:
        yield Total(g, WORK, economy.shutdown_work[g], *price[list(model.shutdown_balance[g])])
    if math.isfinite(economy.max_work[g]):
        yield Total(g, WORK, economy.max_work[g], master.penalty, 0.0)
    if g in master.spare_moves:
        unused = price[master.spare_moves[g]]
        yield Total(g, MOVES, economy.max_task_moves[g], master.penalty, unused)


def _of_ranges(master: Master, relaxed: Relaxed, g: int, shifts: int) -> Iterator[Total]:
    """The request's limits on a line's size, and those of the branching."""
    model = master.model
    rules = model.life.workloads[g].routing.rules
    reduced = relaxed.reduced_costs
    if rules.max_stations < model.most_centers[g]:
        yield Total(g, STATIONS, rules.max_stations, master.penalty, 0.0)
    kinds = len(model.life.economy.ids)
    for column, variable in enumerate(master.counts[g].tolist()):
        amount = UNITS + column if column < kinds else PEOPLE
        each = 1 if column < kinds else shifts
        high = master.ranges.high[g, column]
        unused = max(0.0, -reduced[variable])
        if column == CENTER:
            unused += relaxed.center_price[g] + max(0.0, reduced[model.center_slack[g]])
        if column == CENTER or high < model.most_centers[g]:
            yield Total(g, amount, each * high, master.penalty, unused / each)
        if low := master.ranges.low[g, column]:
            yield Total(g, amount, each * low, max(0.0, reduced[variable]) / each, master.penalty)


def costs_of(life: Lifecycle, lines: Lines, totals: list[Total]) -> Floats:
    """What each total of a plan costs."""
    # By generation, and in the last row for TODAY.
    amounts = np.zeros((len(lines) + 1, UNITS + len(life.economy.ids)))
    for (kind, _), units in life.existing.holdings.items():
        amounts[TODAY, UNITS + kind] += units
    for g, (line, change) in enumerate(zip(lines, life.changeovers(lines), strict=True)):
        time = life.economy.calendars[g].at(line.hours)
        staffed = life.workload_at(g, time).staffed_centers(line).sum()
        amounts[g, PEOPLE] = time.shifts * (line.size if life.economy.staff_idle else staffed)
        amounts[g, STATIONS] = len(line.centers)
        amounts[g, MOVES] = change.cost.task_moves
        amounts[g, WORK] = change.cost.work
        for (kind, _), units in holdings_of_line(life.workloads[g], line).items():
            amounts[g, UNITS + kind] += units
    costs = []
    for total in totals:
        excess = amounts[total.g, total.amount] - total.kink
        if total.is_change:
            excess -= amounts[life.horizon.parent[total.g], total.amount]
        costs.append(max(excess * total.above, -excess * total.below))
    return np.array(costs)
