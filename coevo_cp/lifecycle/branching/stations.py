"""Every station that one generation can have, with each choice of its tasks' processes.

A station is an arc between two precedence-closed sets, so a line is a path (Gutjahr and Nemhauser
1964).
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from coevo_cp.arrays import Bools, Floats, Indices, Ints
from coevo_cp.line.closed_sets import ClosedSets, TooLarge, centers_at, nested_pairs
from coevo_cp.line.rules import CENTER
from coevo_cp.line.workload import Workload

MOST_SETS = 12_000
# Kinds of equipment are bits of a word that is hashed, and a station's processes are one number.
_MOST_KINDS = 44
_WORD_BITS = 62
# What a difference of two sums may have lost, as a part of the greater.
_NOISE = 1e-13


class Arcs(NamedTuple):
    """The stations with tasks, sorted by source."""

    source: Indices
    target: Indices
    # A row of `Stations.toolsets`.
    toolset: Indices
    # The least centers x cycle time, and the same for the workers.
    seconds: Floats
    manual_seconds: Floats
    unit_cost: Floats
    # The tasks' processes, as digits of `Stations.radix`.
    processes: Ints


@dataclass(frozen=True, eq=False)
class Stations:
    """The first set is empty, and the last has all tasks."""

    workload: Workload
    widest: int
    sets: ClosedSets
    # By set and task.
    members: Bools
    # By toolset and kind of equipment. The first is a center alone.
    toolsets: Bools
    # By task, and one more.
    radix: Ints
    arcs: Arcs
    # The arcs that are in use. Those of set s are from first[s] to first[s + 1] of them.
    used: Indices
    first: Ints

    def __len__(self) -> int:
        return len(self.used)

    def arcs_from(self, sets: Indices) -> Indices:
        """Those in use."""
        counts = np.diff(self.first)[sets]
        offsets = np.repeat(self.first[sets] + counts - counts.cumsum(), counts)
        return np.asarray(self.used[np.arange(len(offsets)) + offsets])

    def only(self, chosen: Bools) -> "Stations":
        """With the chosen ones of the arcs in use."""
        if chosen.all():
            return self
        kept = np.flatnonzero(chosen)
        return replace(self, used=self.used[kept], first=np.searchsorted(kept, self.first))

    def modes(self, processes: int) -> Ints:
        """By task, given the sum of a line's `Arcs.processes`."""
        return self.workload.first_mode + processes % self.radix[1:] // self.radix[:-1]


class _Draft(NamedTuple):
    """Arcs to which the tasks that have several processes are still being added."""

    source: Indices
    target: Indices
    tools: Ints
    processes: Ints
    # By amount and arc. See `_amounts_of`.
    sums: Floats

    def fits(self, room: Floats) -> Bools:
        return np.asarray((self.sums <= room[:, None]).all(axis=0))

    def only(self, chosen: Bools) -> "_Draft":
        kept = np.flatnonzero(chosen)
        return _Draft._make(each.take(kept, axis=-1) for each in self)


def stations_of(workload: Workload, widest: int, most: int) -> Stations:
    """Those that obey every rule on a single station, but for where it stands. Raises TooLarge."""
    routing = workload.routing
    kinds = len(routing.assembly.equipment_ids)
    choices = [len(workload.choices(t)) if has else 1 for t, has in enumerate(routing.has)]
    if kinds > _MOST_KINDS or np.log2(choices).sum() > _WORD_BITS:
        raise TooLarge
    widest = min(widest, routing.rules.widest)
    sets = ClosedSets(routing, MOST_SETS)
    members = np.zeros((len(sets), len(routing.has)), np.bool_)
    members[:, list(routing.block_of)] = sets.members[:, list(routing.block_of.values())]
    radix = np.cumprod([1, *choices])
    amounts, room = _amounts_of(workload, widest)
    draft = _least_of_all(workload, members, amounts, *nested_pairs(sets, workload, widest, most))
    for task in np.flatnonzero(np.array(choices) > 1).tolist():
        draft = draft.only(draft.fits(room))
        has = members[draft.target, task] & ~members[draft.source, task]
        if len(has) + has.sum() * (choices[task] - 1) > most:
            raise TooLarge
        parts = [draft.only(~has), *_by_process(workload, amounts, draft.only(has), task, radix)]
        draft = _Draft(*(np.concatenate(each, axis=-1) for each in zip(*parts, strict=True)))
    tools, toolset = np.unique(np.append(draft.tools, 1 << CENTER), return_inverse=True)
    toolsets = (tools[:, None] >> np.arange(kinds) & 1).astype(np.bool_)
    mean, variance, manual_mean, manual_variance, unit_cost = draft.sums[:5]
    seconds = mean + routing.rules.safety * np.sqrt(variance)
    manual_seconds = manual_mean + routing.rules.safety * np.sqrt(manual_variance)
    valid = (draft.source != draft.target) & draft.fits(room)
    valid &= centers_at(seconds, workload.cycle) <= widest
    valid &= _admits_tools(workload, toolsets)[toolset[:-1]]
    order = np.flatnonzero(valid)
    order = order[np.argsort(draft.source[order], kind="stable")]
    first = np.searchsorted(draft.source[order], np.arange(len(sets) + 1))
    seconds = seconds[order]
    # Zeros that are never written take no memory.
    arcs = Arcs(
        draft.source[order],
        draft.target[order],
        toolset[order].astype(np.int32),
        seconds,
        manual_seconds[order] if workload.modes.automatic.any() else seconds,
        unit_cost[order] if unit_cost.any() else np.zeros(len(order)),
        draft.processes[order] if radix[-1] > 1 else np.zeros(len(order), np.int64),
    )
    used = np.arange(len(order), dtype=np.int32)
    return Stations(workload, widest, sets, members, toolsets, radix, arcs, used, first)


def without_dominated(stations: Stations) -> Stations:
    """Jackson's maximum load rule, for one cycle time and tasks that move for free.

    A station is left out if it could take a further block without tools, and need no more centers
    or workers. That leaves the block's later station with the same equipment and a lighter load.
    """
    workload = stations.workload
    routing = workload.routing
    arcs = stations.arcs
    if stations.radix[-1] > 1:
        return stations
    # The arcs are sorted by this.
    key = arcs.source.astype(np.int64) * len(stations.sets) + arcs.target
    centers = centers_at(arcs.seconds, workload.cycle).clip(min=1)
    workers = centers_at(arcs.manual_seconds, workload.cycle)
    smaller, added, larger = stations.sets.steps()
    dominated = np.zeros(len(key), np.bool_)
    for block, tasks in enumerate(routing.blocks):
        if block in routing.positions or any(workload.needs[task] for task in tasks):
            continue
        # By set, how many sets further the one with the block is.
        further = np.zeros(len(stations.sets), np.int64)
        further[smaller[added == block]] = (larger - smaller)[added == block]
        arc = np.flatnonzero((further[arcs.target] > 0) & ~dominated)
        wanted = key[arc] + further[arcs.target[arc]]
        fuller = np.searchsorted(key, wanted).clip(max=len(key) - 1)
        is_as_small = (centers[fuller] == centers[arc]) & (workers[fuller] == workers[arc])
        dominated[arc] = (key[fuller] == wanted) & is_as_small
    return stations.only(~dominated)


def _admits_tools(workload: Workload, toolsets: Bools) -> Bools:
    """By toolset, whether one station may hold it."""
    admitted = np.ones(len(toolsets), np.bool_)
    for group in workload.routing.rules.exclusive:
        admitted &= toolsets[:, sorted(set(group.kinds))].sum(axis=1) <= group.most
    return admitted


def _amounts_of(workload: Workload, widest: int) -> tuple[Floats, Floats]:
    """What adds up at a station, by row of the modes, and the most of each that fits."""
    modes = workload.modes
    limited = [
        (modes.seconds, workload.cycle * (widest + 1e-6)),
        (modes.variance, np.inf),
        (modes.manual(modes.seconds), np.inf),
        (modes.manual(modes.variance), np.inf),
        (modes.unit_cost, np.inf),
        *((np.isin(modes.task, group), 1.5) for group in workload.routing.apart),
        *((each.amounts, each.room(widest)) for each in workload.dimensions),
    ]
    amounts, room = zip(*limited, strict=True)
    return np.array(amounts, np.float64), np.array(room, np.float64)


def _least_of_all(
    workload: Workload, members: Bools, amounts: Floats, source: Indices, target: Indices
) -> _Draft:
    """With what the tasks need whichever processes they take."""
    sums = np.zeros((len(amounts), len(source)))
    for row in np.flatnonzero(amounts.any(axis=1)):
        by_set = members @ workload.least(amounts[row])
        sums[row] = (by_set[target] - by_set[source] - _NOISE * by_set[-1]).clip(min=0)
    tools = np.full(len(source), 1 << CENTER)
    for kind in {kind for task in workload.routing.tasks for kind in workload.needs[task]}:
        users = [task for task in workload.routing.tasks if kind in workload.needs[task]]
        count = members[:, users].sum(axis=1, dtype=np.int16)
        np.bitwise_or(tools, 1 << kind, out=tools, where=count[target] > count[source])
    return _Draft(source, target, tools, np.zeros(len(source), np.int64), sums)


def _by_process(
    workload: Workload, amounts: Floats, draft: _Draft, task: int, radix: Ints
) -> list[_Draft]:
    """Arcs that have the task, once for each of its processes."""
    rows = workload.choices(task)
    more = amounts[:, rows] - amounts[:, rows].min(axis=1, keepdims=True)
    return [
        draft._replace(
            tools=draft.tools | sum(1 << kind for kind in workload.modes.needs[row]),
            processes=draft.processes + mode * radix[task],
            sums=draft.sums + more[:, mode, None],
        )
        for mode, row in enumerate(rows)
    ]
