"""Chooses each generation's hours, by dynamic programming over the scenario tree.

A generation's states are its choices of hours. They depend on the parent's through the people who
are hired or laid off, and the centers that are added. `with_best_hours` takes lines as they are.
`estimated_hours` takes none, and plans capacity in the aggregate.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from coevo_cp.arrays import Floats, Ints
from coevo_cp.lifecycle.horizon import TODAY
from coevo_cp.lifecycle.hours import WorkingTime
from coevo_cp.lifecycle.lifecycle import Lifecycle, Lines
from coevo_cp.line.dimensions import FIT_TOLERANCE
from coevo_cp.line.line import Hours, Line
from coevo_cp.line.rules import CENTER

# By generation.
Rota = tuple[Hours, ...]

# The price of each center by which an estimate breaks a limit, in the dearest center's costs.
_LIMIT_PENALTY = 20.0


@dataclass(frozen=True)
class Packing:
    """What an estimate assumes of lines that are not yet planned."""

    # A line needs its work times `slack`, and `spare` more, in centers.
    slack: float = 1.03
    spare: float = 0.2
    # The part of a station's resources that a further center brings with it.
    tools: float = 0.5


@dataclass(frozen=True)
class _States:
    """One generation's choices. Money is on its first day."""

    times: Sequence[WorkingTime]
    staffed: Ints
    # Beside wages and the shift plan's overhead. By the parent's choice and its own, or one number.
    other_cost: Floats | float = 0.0


def has_choice_of_hours(life: Lifecycle) -> bool:
    return any(len(life.hours_options(g)) > 1 for g in range(len(life.workloads)))


def longest_hours(life: Lifecycle) -> Rota:
    """Those with which a line has the most time."""
    generations = range(len(life.workloads))
    return tuple(_longest(life.hours_options(g)).hours for g in generations)


def _longest(times: Sequence[WorkingTime]) -> WorkingTime:
    return max(times, key=lambda time: time.net_seconds)


def nearest_option(life: Lifecycle, g: int, hours: Hours) -> int:
    """The index in `hours_options` of these hours, or of the nearest that a generation may work."""
    options = life.hours_options(g)
    wanted = life.economy.calendars[g].at(hours)
    distances = [
        (time.hours.shift_plan != wanted.hours.shift_plan, abs(time.seconds - wanted.seconds))
        for time in options
    ]
    return distances.index(min(distances))


def with_hours(lines: Lines, hours: Sequence[Hours]) -> Lines:
    """The same lines at other hours, whether or not they fit."""
    pairs = zip(lines, hours, strict=True)
    return tuple(line if line.hours == new else replace(line, hours=new) for line, new in pairs)


def with_best_hours(life: Lifecycle, lines: Lines) -> Lines:
    """The lines at the cheapest hours in which they do their work, and of those the least overtime.

    A line that is overloaded at all hours gets the longest. With both `risk_weight` and costs of
    hiring or layoffs, it is the expected cost that is least.
    """
    states = [_states_of_line(life, g, line) for g, line in enumerate(lines)]
    return with_hours(lines, _cheapest(life, states))


def _states_of_line(life: Lifecycle, g: int, line: Line) -> _States:
    options = sorted(life.hours_options(g), key=lambda time: time.hours.overtime)
    needed = life.workloads[g].needed_seconds(line.station, len(line.centers), line.mode)
    times = []
    staffed = []
    for time in options:
        workload = life.workload_at(g, time)
        if (needed / workload.cycle - FIT_TOLERANCE <= line.centers).all():
            times.append(time)
            staffed.append(
                line.size if life.economy.staff_idle else workload.staffed_centers(line).sum()
            )
    return _States(times or [_longest(options)], np.array(staffed or [line.size]))


def _cheapest(life: Lifecycle, states: Sequence[_States]) -> Rota:
    """The backward recursion, and then the choices from the first generation on."""
    economy = life.economy
    horizon = life.horizon
    headcount = {g: s.staffed * [time.shifts for time in s.times] for g, s in enumerate(states)}
    headcount[TODAY] = np.array([life.existing.headcount])
    # By a generation's choice: the least present value of all that follows it.
    future = [np.zeros(len(each.times)) for each in states]
    # By the parent's choice.
    best = {}
    for g, each in reversed(list(enumerate(states))):
        parent = int(horizon.parent[g])
        running = each.staffed * [time.labor for time in each.times]
        running = running + [time.overhead for time in each.times]
        hired = headcount[g] - headcount[parent][:, None]
        people = np.where(hired > 0, economy.hiring_cost, -economy.layoff_cost) * hired
        own = horizon.running_factor[g] * running + people + each.other_cost
        cost = horizon.discount[g] * own + future[g]
        best[g] = cost.argmin(axis=1)
        if parent != TODAY:
            future[parent] += horizon.chance[g] * cost.min(axis=1)
    chosen = {TODAY: 0}
    for g, parent in enumerate(horizon.parent.tolist()):
        chosen[g] = best[g][chosen[parent]]
    return tuple(each.times[chosen[g]].hours for g, each in enumerate(states))


def workable_times(life: Lifecycle, g: int) -> list[WorkingTime]:
    """The choices in which the work, and each task, fits the most centers. At least the longest."""
    options = life.hours_options(g)
    workload = life.workloads[g]
    rules = workload.routing.rules
    longest_block = max(workload.block_work, default=0.0)
    fullness = max(workload.total / rules.max_centers, longest_block / rules.widest)
    least_seconds = (fullness - FIT_TOLERANCE) * life.economy.production_seconds[g]
    return [time for time in options if time.net_seconds >= least_seconds] or [_longest(options)]


def estimated_hours(life: Lifecycle, modes: Sequence[Ints], packing: Packing) -> Rota:
    """The hours that would be cheapest if work packed as assumed. `modes` are by generation."""
    centers = {TODAY: np.array([life.existing.line.size])}
    states = []
    for g, (workload, mode) in enumerate(zip(life.workloads, modes, strict=True)):
        times = workable_times(life, g)
        stretch = life.economy.production_seconds[g] / [time.net_seconds for time in times]
        work = workload.work_in(mode)
        is_manual = ~workload.modes.automatic[workload.modes.rows(mode)]
        centers[g] = _centers_for(work.sum() * stretch, packing)
        staffed = centers[g]
        if not life.economy.staff_idle:
            staffed = _centers_for(work[is_manual].sum() * stretch, packing)
        before = centers[int(life.horizon.parent[g])]
        states.append(_States(times, staffed, _growth_cost(life, g, before, centers[g], packing)))
    return _cheapest(life, states)


def _centers_for(work: Floats, packing: Packing) -> Ints:
    return np.ceil(packing.slack * work + packing.spare).astype(np.int64)


def _growth_cost(life: Lifecycle, g: int, before: Ints, after: Ints, packing: Packing) -> Floats:
    """By the centers before and after: the cost of adding some, with a penalty beyond the limits.

    Today's centers are taken to stay, so they need not be bought again.
    """
    economy = life.economy
    workload = life.workloads[g]
    added = np.maximum(0, after - np.maximum(before, life.existing.line.size)[:, None])
    # What comes with one center, by kind.
    units = np.zeros(len(economy.ids))
    needed = [kind for task in workload.routing.tasks for kind in workload.needs[task]]
    units[needed] = packing.tools / max(1.0, workload.total)
    units[CENTER] = 1
    work = units @ economy.install_seconds
    outlay = units @ economy.purchase[g] + economy.wage_per_second[g] * work
    lost_price = economy.lost_price(life.stopped_output)[g]
    lost = lost_price * np.maximum(0.0, work * added - economy.shutdown_work[g])
    residual = units @ economy.expected_residual[g]
    most_added = min(
        economy.max_work[g] / work if work else np.inf,
        economy.max_spent[g] / outlay if outlay else np.inf,
    )
    excess = np.maximum(
        0.0, np.maximum(added - most_added, after - workload.routing.rules.max_centers)
    )
    dearest = outlay + max(time.labor + time.overhead for time in life.hours_options(g))
    cost: Floats = (outlay - residual) * added + lost + _LIMIT_PENALTY * dearest * excess
    return cost


def uniform_hours(life: Lifecycle) -> Iterator[Rota]:
    """Each shift plan throughout, without overtime and with the most. The plain hours come first.

    A generation that cannot work so takes other hours that it can.
    """
    workable = [workable_times(life, g) for g in range(len(life.workloads))]
    yield tuple(times[0].hours for times in workable)
    for id_ in life.economy.calendars[0].shift_plans:
        own = [[t for t in times if t.hours.shift_plan == id_] or times for times in workable]
        yield tuple(times[0].hours for times in own)
        yield tuple(_longest(times).hours for times in own)
