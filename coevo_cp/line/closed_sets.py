"""The precedence-closed sets of blocks, and the stations between them as a network.

This is the shortest-path formulation of Gutjahr and Nemhauser (1964): a line is a path from the
empty set to the full one. Every method that goes through all lines of a generation walks these.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from coevo_cp.arrays import Bools, Floats, Indices
from coevo_cp.line.assembly import Routing
from coevo_cp.line.dimensions import FIT_TOLERANCE
from coevo_cp.line.rules import CENTER
from coevo_cp.line.workload import Workload

# Beyond a machine word, masks are Python's integers, which are this many times slower.
_WORD_BITS = 62
_SLOWER = 8
# What a difference of two sums may have lost, as a part of the greater.
_NOISE = 1e-13
_MOST_TOOL_MARKS = 30_000_000


class TooLarge(Exception):
    """There are too many to go through. Nothing is proven."""


class ClosedSets:
    """Those that have all predecessors of their blocks, as bit masks in rising order."""

    def __init__(self, routing: Routing, most: int) -> None:
        self.routing = routing
        long = len(routing.blocks) > _WORD_BITS
        self.masks: Indices = np.zeros(1, object if long else np.int64)
        for block, others in enumerate(routing.block_before):
            needs = sum(1 << other for other in others)
            self.masks = np.append(self.masks, self.masks[self.masks & needs == needs] | 1 << block)
            if len(self.masks) > (most // _SLOWER if long else most):
                raise TooLarge

    def __len__(self) -> int:
        return len(self.masks)

    @cached_property
    def members(self) -> Bools:
        """By set and block."""
        blocks = np.arange(len(self.routing.blocks)).astype(self.masks.dtype)
        return np.array([self.masks >> block & 1 for block in blocks], np.bool_).T

    def sums(self, by_block: list[float]) -> Floats:
        """By set: the sum over its blocks."""
        return np.asarray(self.members @ by_block, np.float64)

    def steps(self) -> tuple[Indices, Indices, Indices]:
        """Each set that is another with one more block: the other, the block, and the set."""
        free = ~self.members
        for block, others in enumerate(self.routing.block_before):
            free[:, block] &= self.members[:, others].all(axis=1)
        source, added = np.nonzero(free)
        bits = np.ones(1, self.masks.dtype) << added.astype(self.masks.dtype)
        return source, added, np.searchsorted(self.masks, self.masks[source] | bits)


@dataclass(frozen=True, eq=False)
class Network:
    """Every station that a line can have, as an arc between closed sets. Sorted by `source`.

    It is for a workload without a choice of modes, and obeys all rules on a single station but
    those on where it stands. An arc from a set to itself is a station without tasks.
    """

    sets: ClosedSets
    source: Indices
    target: Indices
    # By arc: the least centers, the staffed ones, and a row of `toolsets`.
    centers: Indices
    staffed: Indices
    toolset: Indices
    # By toolset and kind of equipment, whether the station holds it.
    toolsets: Bools

    def needed_seconds(self, workload: Workload) -> Floats:
        """By arc, the least centers x cycle time."""
        times = workload.modes.seconds, workload.modes.variance
        return _needed_seconds(workload, self.sets, self.source, self.target, *times)

    def may_stand_at(self, station: int) -> Bools:
        """By arc, whether the rules permit all its blocks at a station of this number."""
        permitted = self.sets.routing.permitted
        barred = self.sets.members[:, [b for b in permitted if station not in permitted[b]]]
        count = barred.sum(axis=1)
        return np.asarray(count[self.target] == count[self.source])


def network_of(workload: Workload, widest: int, most_sets: int, most_arcs: int) -> Network:
    """The stations of up to `widest` centers. Raises TooLarge beyond either limit."""
    routing = workload.routing
    modes = workload.modes
    sets = ClosedSets(routing, most_sets)
    rules = routing.rules
    source, target = nested_pairs(sets, workload, widest, most_arcs)

    def between(by_row: ArrayLike) -> Floats:
        return _sums_between(workload, sets, source, target, by_row)

    def centers_for(means: Floats, variances: Floats) -> Indices:
        seconds = _needed_seconds(workload, sets, source, target, means, variances)
        return centers_at(seconds, workload.cycle)

    working = centers_for(modes.seconds, modes.variance)
    staffed = working
    if modes.automatic.any():
        staffed = centers_for(modes.manual(modes.seconds), modes.manual(modes.variance))
    toolset, toolsets = _toolsets(workload, sets.masks[target] ^ sets.masks[source])
    valid = working <= widest
    for group in routing.apart:
        valid &= between(np.isin(modes.task, group)) <= 1
    for dimension in workload.dimensions:
        valid &= between(dimension.amounts) <= dimension.room(widest)
    for rule in rules.exclusive:
        valid &= (toolsets[:, list(rule.kinds)].sum(axis=1) <= rule.most)[toolset]
    source = source[valid]
    target = target[valid]
    centers = np.maximum(1, working[valid])
    return Network(sets, source, target, centers, staffed[valid], toolset[valid], toolsets)


def centers_at(seconds: Floats, cycle: float) -> Indices:
    """The centers that each of some loads needs."""
    return np.ceil(seconds / cycle - FIT_TOLERANCE).astype(np.int32)


def _sums_between(
    workload: Workload, sets: ClosedSets, source: Indices, target: Indices, by_row: ArrayLike
) -> Floats:
    """Each arc's sum, never more than it is."""
    by_task = workload.in_modes(np.asarray(by_row, float), workload.first_mode)
    sums = sets.sums(workload.by_block(by_task))
    return (sums[target] - sums[source] - _NOISE * float(sums[-1])).clip(min=0)


def _needed_seconds(
    workload: Workload,
    sets: ClosedSets,
    source: Indices,
    target: Indices,
    means: Floats,
    variances: Floats,
) -> Floats:
    seconds = _sums_between(workload, sets, source, target, means)
    if safety := workload.routing.rules.safety:
        seconds += safety * np.sqrt(_sums_between(workload, sets, source, target, variances))
    return seconds


def nested_pairs(
    sets: ClosedSets, workload: Workload, widest: int, most: int
) -> tuple[Indices, Indices]:
    """Each set with each that contains it and at most a station's work more."""
    reached = []
    masks = sets.masks
    if masks.dtype == object:
        most //= _SLOWER**2
    work = sets.sums(workload.block_work)
    room = work + widest + 2 * FIT_TOLERANCE + _NOISE * work[-1]
    for index, done in enumerate(masks.tolist()):
        fitting = (masks[index:] & done == done) & (work[index:] <= room[index])
        reached.append(np.flatnonzero(fitting).astype(np.int32) + index)
        most -= len(reached[-1])
        if most < 0:
            raise TooLarge
    sources = np.repeat(np.arange(len(sets), dtype=np.int32), list(map(len, reached)))
    return sources, np.concatenate(reached)


def _toolsets(workload: Workload, blocks: Indices) -> tuple[Indices, Bools]:
    """For each mask of blocks, its row in a table of the distinct sets of equipment."""
    routing = workload.routing
    users = dict[int, int]()
    for task in routing.tasks:
        for kind in workload.needs[task]:
            users[kind] = users.get(kind, 0) | 1 << routing.block_of[task]
    held = np.zeros(len(blocks), object if len(users) > _WORD_BITS else np.int64)
    for bit, needing in enumerate(users.values()):
        held |= (blocks & needing != 0).astype(held.dtype) << bit
    distinct = np.unique(held)
    if len(distinct) * len(routing.assembly.equipment_ids) > _MOST_TOOL_MARKS:
        raise TooLarge
    toolsets = np.zeros((len(distinct), len(routing.assembly.equipment_ids)), np.bool_)
    toolsets[:, CENTER] = True
    for bit, kind in enumerate(users):
        toolsets[:, kind] = distinct >> bit & 1
    return np.searchsorted(distinct, held).astype(np.int32), toolsets
