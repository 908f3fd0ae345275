"""A request's processes as the staff of a beam search: one worker or robot at each station."""

from dataclasses import dataclass

import numpy as np

from coevo_cp.arrays import Ints
from coevo_cp.balancing.beam.workers.staff import CANNOT, Staff
from coevo_cp.line.line import stations_of_blocks
from coevo_cp.line.rules import UNLIMITED
from coevo_cp.line.workload import Workload

# With more entries than this, a kind's time for every task takes too long to work out.
_MOST_TIMES = 2_000_000


@dataclass(frozen=True, eq=False)
class Staffing:
    """`modes[kind, task]` is the kind's fastest process. The staff's tasks are blocks."""

    workload: Workload
    staff: Staff
    modes: Ints

    def mode(self, kind_of_block: Ints) -> Ints:
        """By task."""
        kind = stations_of_blocks(self.workload.routing, kind_of_block.tolist())
        return self.modes[kind, np.arange(len(kind))]


def staffing_of(workload: Workload, sizes: Ints) -> Staffing | None:
    """None unless all rules on resources concern one group, of which a station holds one at most.

    `sizes` are by row of the modes. Only time tells a kind's processes apart, so it takes the
    fastest. A station that holds none of the group counts as a last kind, which never runs out.
    """
    routing = workload.routing
    max_units = routing.rules.max_units
    group = _only_group(workload)
    if group is None or len(group) * workload.modes.tasks > _MOST_TIMES:
        return None
    kinds = [kind for kind in sorted(group) if max_units.get(kind, UNLIMITED)]
    times, modes = _fastest_processes(workload, sizes, group, kinds)
    tasks = list(routing.block_of)
    blocks = list(routing.block_of.values())
    able = times[:, tasks] < CANNOT
    block_times = np.zeros((len(routing.blocks), len(times)), np.int64)
    np.add.at(block_times, blocks, np.where(able, times[:, tasks], 0).T)
    unable = np.zeros(block_times.shape, np.bool_)
    np.logical_or.at(unable, blocks, ~able.T)
    if unable.all(axis=1).any():
        return None
    block_times[unable] = CANNOT
    units = np.array([*(max_units.get(kind, UNLIMITED) for kind in kinds), UNLIMITED])
    useful = ~unable.all(axis=0)
    staff = Staff(np.ascontiguousarray(block_times.T[useful]), units[useful])
    return Staffing(workload, staff, modes[useful])


def _only_group(workload: Workload) -> frozenset[int] | None:
    """The one exclusive group, or the one limited resource."""
    rules = workload.routing.rules
    limited = {kind for needs in workload.modes.needs for kind in needs if kind in rules.max_units}
    if not rules.exclusive:
        return frozenset(limited) if len(limited) <= 1 else None
    if any(group.most > 1 for group in rules.exclusive):
        return None
    group, *others = {frozenset(group.kinds) for group in rules.exclusive}
    return group if limited <= group and not others else None


def _fastest_processes(
    workload: Workload, sizes: Ints, group: frozenset[int], kinds: list[int]
) -> tuple[Ints, Ints]:
    """By kind and task: the least time or CANNOT, and the mode that takes it."""
    modes = workload.modes
    # The kinds that can do a process, by the resources of the group that it needs.
    able = {frozenset([kind]): slice(n, n + 1) for n, kind in enumerate(kinds)}
    able[frozenset()] = slice(None)
    times = np.full((len(kinds) + 1, modes.tasks), CANNOT)
    chosen = np.zeros_like(times)
    for task in workload.routing.tasks:
        for row in workload.choices(task):
            who = able.get(group.intersection(modes.needs[row]), slice(0))
            faster = sizes[row] < times[who, task]
            times[who, task][faster] = sizes[row]
            chosen[who, task][faster] = row - modes.first[task]
    return times, chosen
