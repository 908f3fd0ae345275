"""The tasks of a serial line, and what follows from them whatever the capacity."""

from collections.abc import Collection, Mapping, Sequence
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np

from coevo_cp.arrays import Bools, Floats, Ints
from coevo_cp.balancing.beam.arrays import BACK, FRONT, Int32s, TaskGraph
from coevo_cp.line.precedence import Graph, reverse

NO_HOME = -1
# Above this, nothing that is quadratic in the number of tasks is worked out.
_MOST_TASKS_FOR_CLOSURE = 2000
_MOST_DOMINATORS = 24


class Knapsack(NamedTuple):
    """A weight for each task, and a limit that no station's weight exceeds."""

    weights: Ints
    limit: int


class Tasks:
    """Integer times, with tasks numbered so that `before[task]` has only lower numbers.

    `groups[task]` numbers the groups of which a station may hold only one task.
    `permitted` has some tasks' stations, from 0. A task that is `alone` has its one permitted
    station to itself. Where moves count, `home` is each task's existing station, or NO_HOME.
    `limits` hold beside time, as floor space does in time and space balancing (TSALBP).
    """

    def __init__(
        self,
        times: Ints,
        before: Graph,
        groups: Graph | None = None,
        permitted: Mapping[int, Collection[int]] | None = None,
        home: Ints | None = None,
        alone: Collection[int] = (),
        limits: Sequence[Knapsack] = (),
    ) -> None:
        self.times = times
        self.count = len(times)
        # By side: each task's direct predecessors as seen from there.
        self.earlier = (before, reverse(before))
        self.groups = groups or [[] for _ in before]
        self.limits = limits
        self.permitted = permitted or {}
        self.home = home
        self.alone = alone
        # Whether the stations' numbers matter, so that an empty station may be of use.
        self.numbered = bool(permitted) or home is not None

    def order(self, side: int) -> range:
        """A topological order as seen from one end."""
        return range(self.count) if side == FRONT else range(self.count - 1, -1, -1)

    @property
    def enough_stations(self) -> int:
        """An empty station is of use only where it keeps a later one at its number."""
        homes = [] if self.home is None else self.home.tolist()
        return self.count + max([0, *homes, *chain(*self.permitted.values())])

    def placement_heads(self, side: int, stations: int) -> Ints:
        """The stations that `permitted` and precedence put between each task and one end."""
        heads = [0] * self.count
        for task in self.order(side) if self.permitted else ():
            head = max([0, *(heads[other] for other in self.earlier[side][task])])
            if task in self.permitted:
                own = [s if side == FRONT else stations - 1 - s for s in self.permitted[task]]
                head = min((distance for distance in own if distance >= head), default=stations)
            heads[task] = head
        return np.array(heads)

    @cached_property
    def closure(self) -> Bools | None:
        """[task, other]: `other` is the task itself or comes before it. None if too large."""
        if self.count > _MOST_TASKS_FOR_CLOSURE:
            return None
        closure = np.eye(self.count, dtype=np.bool_)
        for task, others in enumerate(self.earlier[FRONT]):
            for other in others:
                closure[task] |= closure[other]
        return closure

    def sums_with_predecessors(self, side: int, weights: Ints) -> Ints:
        """At most the weight of each task and of all that stand between it and one end."""
        if self.closure is None:
            return weights
        closure = self.closure if side == FRONT else self.closure.T
        sums: Ints = np.einsum("ij,kj->ik", np.ascontiguousarray(closure), weights.T.copy())
        return sums

    @cached_property
    def positional_weights(self) -> Floats:
        """[side, task]: the time of the task and its successors, as a part of the greatest.

        These are Helgeson and Birnie's (1961). Without a closure only the longest chain counts.
        """
        weights = np.zeros((2, self.count))
        for side in (FRONT, BACK):
            sums = self.sums_with_predecessors(1 - side, self.times[:, None])[:, 0].tolist()
            if self.closure is None:
                for task in self.order(1 - side):
                    sums[task] += max((sums[t] for t in self.earlier[1 - side][task]), default=0)
            weights[side] = np.array(sums) / max(1, *sums)
        return weights

    def _home_distances(self, side: int) -> Ints:
        """Ranks the tasks by how far from an end their homes are, or their predecessors'."""
        if self.home is None:
            return np.zeros(self.count, np.int64)
        own = self.home if side == FRONT else -self.home
        nearest_of_all = -self.count - self.home.max()
        distance: list[int] = np.where(self.home == NO_HOME, nearest_of_all, own).tolist()
        for task in self.order(side):
            distance[task] = max(distance[other] for other in (task, *self.earlier[side][task]))
        return np.array(distance)

    @cached_property
    def graph(self) -> TaskGraph:
        """Its orders go by the existing line, and then by falling positional weight."""
        numbers = np.arange(self.count)
        orders = [
            np.lexsort((numbers, -self.positional_weights[FRONT], self._home_distances(FRONT))),
            np.lexsort((-numbers, -self.positional_weights[BACK], self._home_distances(BACK))),
        ]
        lengths = [[0, *map(len, graph)] for graph in self.earlier]
        named_stations = 1 + max(chain(*self.permitted.values()), default=0)
        permit_of = np.full(self.count, -1, np.int32)
        permits = np.zeros((len(self.permitted), named_stations), np.bool_)
        for permit, (task, stations) in enumerate(self.permitted.items()):
            permit_of[task] = permit
            permits[permit, list(stations)] = True
        owner = np.full(named_stations, -1, np.int32)
        for task in self.alone:
            owner[list(self.permitted[task])] = task
        apart_groups = 1 + max(chain.from_iterable(self.groups), default=-1)
        uses = [dict.fromkeys(groups, 1) for groups in self.groups]
        for group, limit in enumerate(self.limits, apart_groups):
            for task in np.flatnonzero(limit.weights).tolist():
                uses[task][group] = limit.weights[task]
        return TaskGraph(
            order=np.array(orders, np.int32),
            earlier_starts=np.cumsum(lengths, dtype=np.int32).reshape(2, -1),
            earlier=np.fromiter(chain.from_iterable(chain(*self.earlier)), np.int32),
            group_starts=np.cumsum([0, *map(len, uses)], dtype=np.int32),
            groups=np.fromiter(chain.from_iterable(uses), np.int32),
            amounts=np.fromiter(chain.from_iterable(use.values() for use in uses), np.int64),
            group_room=np.array([1] * apart_groups + [x.limit for x in self.limits], np.int64),
            keys=np.random.default_rng(0).integers(0, 2**62, self.count),
            permit_of=permit_of,
            permits=permits,
            owner=owner,
        )

    @cached_property
    def dominators(self) -> Int32s:
        """[side, task, number]: the tasks that dominate it by Jackson's rule, and then -1.

        A dominator is no shorter, weighs the same in every limit and has all the task's successors,
        so the two can trade stations. It comes earlier in the order, so that two like tasks do not
        rule each other out. The shortest come first. A trade could cost moves, so there are none
        where moves count.
        """
        dominators = np.full((2, self.count, _MOST_DOMINATORS), -1, np.int32)
        if self.closure is None or self.home is not None:
            return dominators
        unrestricted = np.array([not groups for groups in self.groups])
        unrestricted[list(self.permitted)] = False
        by_time = np.argsort(self.times, kind="stable")
        times = self.times[by_time]
        may_trade = unrestricted[by_time]
        for side, closure in ((FRONT, self.closure), (BACK, self.closure.T)):
            preceded_by = closure[:, by_time]
            rank = np.argsort(self.graph.order[side])
            ranks = rank[by_time]
            for task in np.flatnonzero(unrestricted).tolist():
                dominates = may_trade & ~preceded_by[task]
                dominates &= (times >= self.times[task]) & (ranks < rank[task])
                for limit in self.limits:
                    dominates &= limit.weights[by_time] == limit.weights[task]
                for successor in self.earlier[1 - side][task]:
                    dominates &= preceded_by[successor]
                found = by_time[dominates][:_MOST_DOMINATORS]
                dominators[side, task, : len(found)] = found
        return dominators

    @cached_property
    def shortest_partner(self) -> Ints:
        """A task that is not alone at its station shares it with one at least this long."""
        if self.closure is None:
            return np.full(self.count, self.times.min())
        may_pair = ~(self.closure | self.closure.T)
        for task, others in enumerate(self.earlier[FRONT]):
            may_pair[task, others] = True
            may_pair[others, task] = True
        by_time = np.argsort(self.times, kind="stable")
        shortest: Ints = self.times[by_time[may_pair[:, by_time].argmax(axis=1)]]
        return shortest
