"""Which tasks can share a resource's units: a set-partitioning relaxation with clique cuts.

Tasks at one station have every task between them there too. So each resource's users are
partitioned into groups that fit a station with all that lies between, and each group needs a
station that holds the resource. It adds these rows to one `Packing`.
"""

import math
from itertools import combinations
from typing import NamedTuple

import numpy as np

from coevo_cp.arrays import Bools, Floats
from coevo_cp.lifecycle.relaxation.aggregate import EXCESS
from coevo_cp.lifecycle.relaxation.packing import Packing, Parts, Users
from coevo_cp.line.assembly import Routing
from coevo_cp.line.dimensions import FIT_TOLERANCE
from coevo_cp.line.rules import CENTER
from coevo_cp.search.lp import Terms

# Groups are formed of this many users of a resource at most. The others may join any for free.
_MOST_USERS = 7
# A pair can join a clique if this part of it is together.
_LEAST_TOGETHER = 0.05
_LARGEST_CLIQUE = 10
_LEAST_VIOLATION = 0.03


class _Pair(NamedTuple):
    """Two tasks that need a kind."""

    kind: int
    tasks: tuple[int, int]


class _Group(NamedTuple):
    tasks: list[int]
    # For the tasks and all between them.
    centers: int


def ancestors_of(routing: Routing) -> Bools:
    """[b, a]: whether block a is b or precedes it."""
    ancestors = np.eye(len(routing.blocks), dtype=np.bool_)
    for block, others in enumerate(routing.block_before):
        ancestors[block] |= ancestors[others].any(axis=0)
    return ancestors


class Sharing:
    """The partitions are added at once, and the cuts by `add_clique_cuts`."""

    def __init__(self, packing: Packing) -> None:
        routing = packing.workload.routing
        self._model = packing.model
        self._held = packing.held.tolist()
        self._less_weight = packing.less_weight
        self._block_of = routing.block_of
        self._block_work = np.array(packing.workload.block_work)
        self._ancestors = ancestors_of(routing)
        self._descendants = self._ancestors.T.copy()
        self._apart = [set(group) for group in routing.apart]
        # The variable of each group that has the pair, with its class of width.
        self._groups_with: dict[_Pair, list[tuple[int, int]]] = {}
        by_class = packing.split_by_width()
        for kind, users in packing.users.items():
            if kind != CENTER:
                self._partition(kind, users, by_class)

    def _centers_for(self, tasks: list[int]) -> int:
        """The centers for the tasks and all between them."""
        blocks = [self._block_of[task] for task in tasks]
        between = self._ancestors[blocks].any(axis=0) & self._descendants[blocks].any(axis=0)
        return math.ceil(float(self._block_work @ between) - 2 * FIT_TOLERANCE)

    def _groups(self, tasks: list[int]) -> list[_Group]:
        """Every subset that fits a station."""
        groups = [_Group([], 0)]
        for task in tasks:
            apart = set().union(*(others for others in self._apart if task in others))
            grown = [[*group.tasks, task] for group in groups if apart.isdisjoint(group.tasks)]
            sized = [_Group(members, self._centers_for(members)) for members in grown]
            groups += [group for group in sized if group.centers <= self._model.limits.widest]
        return groups[1:]

    def _partition(self, kind: int, users: Users, by_class: list[Parts]) -> None:
        program = self._model.program
        held = self._held[kind]
        grouped = _evenly_spaced(list(users), _MOST_USERS)
        groups = self._groups(grouped)
        excess_row = program.add_row([(held[EXCESS], -1)], high=0)
        for width, parts in enumerate(by_class, 1):
            stations_row = program.add_row([(held[width - 1], -1)], high=0)
            cover_rows = {}
            for task, modes in users.items():
                here: Terms = [(parts[mode], 1) for mode in modes if mode in parts]
                if task in grouped:
                    cover_rows[task] = program.add_row(here, 0, 0)
                else:
                    program.add_row([*here, (held[width - 1], -1)], high=0)
            for group in groups:
                if group.centers <= width or width == len(by_class):
                    used = program.add_variable(1)
                    program.add_term(stations_row, used, 1)
                    program.add_term(excess_row, used, max(0, group.centers - width))
                    for task in group.tasks:
                        program.add_term(cover_rows[task], used, -1)
                    for two in combinations(group.tasks, 2):
                        self._groups_with.setdefault(_Pair(kind, two), []).append((used, width))

    def add_clique_cuts(self, values: Floats) -> int:
        """Add cuts that the solution `values` violates, found greedily. Returns their number.

        Two pairs cross if each has a task that precedes one of the other. Both are then together
        only if all four tasks are. So of pairs that all cross, at most one is together at a
        station too narrow for any two of them.
        """
        together = {
            pair: sum(values[used] for used, _ in groups)
            for pair, groups in self._groups_with.items()
        }
        pairs = [pair for pair, part in together.items() if part > _LEAST_TOGETHER]
        if not pairs:
            return 0
        crossing = self._crossing(pairs)
        priority = np.array([together[pair] for pair in pairs])
        cuts: set[frozenset[int]] = set()
        for first in np.argsort(-priority, kind="stable").tolist():
            clique, centers = self._grow_clique(first, pairs, crossing, priority)
            terms = self._groups_narrower_than([pairs[each] for each in clique], centers)
            terms += self._less_weight
            violated = sum(values[each] * factor for each, factor in terms) > _LEAST_VIOLATION
            if violated and frozenset(clique) not in cuts:
                self._model.program.add_row(terms, high=0)
                cuts.add(frozenset(clique))
                # So that further cuts take other pairs.
                priority[clique] /= 2
        return len(cuts)

    def _crossing(self, pairs: list[_Pair]) -> Bools:
        """The conflict graph, as a matrix."""
        blocks = np.array([[self._block_of[task] for task in pair.tasks] for pair in pairs]).T
        follows = (self._ancestors[blocks[0]] | self._ancestors[blocks[1]])[:, blocks].any(axis=1)
        return np.asarray(follows & follows.T & ~np.eye(len(pairs), dtype=np.bool_))

    def _grow_clique(
        self, first: int, pairs: list[_Pair], crossing: Bools, priority: Floats
    ) -> tuple[list[int], float]:
        """Pairs that all cross, and the fewest centers of a station that has two of them."""
        clique = [first]
        centers = math.inf
        others = np.flatnonzero(crossing[first])
        for other in others[np.argsort(-priority[others], kind="stable")].tolist():
            if len(clique) < _LARGEST_CLIQUE and crossing[other, clique].all():
                tasks = pairs[other].tasks
                needed = min(self._centers_for([*tasks, *pairs[each].tasks]) for each in clique)
                # The first two set the width, and further pairs may not weaken it.
                if needed > 1 and (len(clique) == 1 or needed >= centers):
                    clique.append(other)
                    centers = min(centers, needed)
        return clique, centers

    def _groups_narrower_than(self, pairs: list[_Pair], centers: float) -> Terms:
        """The groups with one of the pairs, in classes whose stations all have fewer centers."""
        widest_of = {self._model.classes.count: self._model.limits.widest}
        groups = (group for pair in pairs for group in self._groups_with[pair])
        return [(used, 1) for used, width in groups if widest_of.get(width, width) < centers]


def _evenly_spaced(tasks: list[int], most: int) -> list[int]:
    """Tasks from all along the order of work, since those are the least likely to share."""
    places = np.linspace(0, len(tasks) - 1, min(len(tasks), most)).round().astype(int)
    return [tasks[place] for place in places]
