"""The states of `state_space`, and the forward recursion from one stage's states to the next."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from coevo_cp.arrays import Bools, Floats, Indices
from coevo_cp.lifecycle.relaxation.arcs import Arcs
from coevo_cp.line.closed_sets import TooLarge
from coevo_cp.search.budget import Budget

# For the states of so many generations, with their back pointers. Sorting takes some times as much
# for a moment, and more with each further generation, so those get less.
_MOST_BYTES = 200_000_000
_USUAL_GENERATIONS = 6
_BYTES_TO_SORT_ONE = 48
# With more distinct states than this part of the capacity, merging equal ones frees too little.
_FULL = 0.75
_CANDIDATES_AT_ONCE = 1_000_000
# Counted work.
_SECONDS_A_CANDIDATE = 4e-8
_SECONDS_A_STATE = 2.5e-7
_SECONDS_A_MERGE = 4e-4


@dataclass(frozen=True, eq=False)
class States:
    """Columns are generations, and the last is today. `equipment` is that of the latest station."""

    cost: Floats
    node: Indices
    equipment: Indices
    # By state, generation and kind: the units so far. Without kinds unless they are counted.
    units: Indices

    @staticmethod
    def start(generations: int, kinds: int) -> "States":
        """The one state in which no line has a station."""
        return States(
            cost=np.zeros(1),
            node=np.zeros((1, generations), np.int16),
            equipment=np.zeros((1, generations), np.int16),
            units=np.zeros((1, generations, kinds), np.int16),
        )

    def __getitem__(self, chosen: Any) -> "States":
        return States(*(part[chosen] for part in vars(self).values()))

    @property
    def nbytes(self) -> int:
        """The memory that they take."""
        return sum(part.nbytes for part in vars(self).values())

    @property
    def most_bytes(self) -> int:
        """The memory that a search with such states may take."""
        return _MOST_BYTES * _USUAL_GENERATIONS // max(_USUAL_GENERATIONS, self.node.shape[1])

    def undominated_by(self, earlier: list["States"]) -> Bools:
        """Whether each is cheaper than all `earlier` states of the same closed sets."""
        nodes = np.concatenate([each.node for each in (*earlier, self)])
        cost = np.concatenate([each.cost for each in (*earlier, self)])
        first = len(cost) - len(self.cost)
        keys, group = np.unique(_row_keys(list(nodes.T)), return_inverse=True)
        least = np.full(len(keys), np.inf)
        np.minimum.at(least, group[:first], cost[:first])
        return self.cost < least[group[first:]]


class Transitions(NamedTuple):
    """Ways to extend states: the cost after each, the state that it comes from, and its arc."""

    cost: Floats
    state: Indices
    arc: Indices

    def only(self, chosen: Indices | Bools) -> "Transitions":
        """The chosen ones."""
        return Transitions(self.cost[chosen], self.state[chosen], self.arc[chosen])


@dataclass(frozen=True, eq=False)
class Stage:
    """Gives generation g its next station."""

    g: int
    arcs: Arcs
    parent: int
    # The changeover's reduced cost, by the parent's equipment and g's.
    changeover: Floats
    # The generations whose equipment a later stage needs, so that it tells states apart.
    pending: list[int]

    def advance(
        self, states: States, usable: Indices, threshold: float, budget: Budget
    ) -> tuple[States, Transitions]:
        """The next states below the threshold, and the cheapest way to each. Raises TooLarge."""
        # The states of one class have the same arcs at the same costs, so these are priced once.
        facts = [states.node[:, self.g], states.equipment[:, self.parent]]
        _, examples, class_of = np.unique(_row_keys(facts), return_index=True, return_inverse=True)
        cheapest = np.full(len(examples), np.inf)
        np.minimum.at(cheapest, class_of, states.cost)
        capacity = states.most_bytes // (_BYTES_TO_SORT_ONE + states[:1].nbytes)
        priced = self._price_arcs(states[examples], usable, threshold - cheapest, capacity, budget)
        found: list[Transitions] = []
        slack = threshold - states.cost
        for state, index in _range_join(priced.state, priced.cost, class_of, slack):
            some = Transitions(states.cost[state] + priced.cost[index], state, priced.arc[index])
            found.append(self._cheapest_to_each(states, some, budget))
            if sum(len(each.cost) for each in found) > capacity:
                found = [self._merged(states, found, budget)]
            if budget.exhausted or len(found[0].cost) > capacity * _FULL:
                raise TooLarge
        best = self._merged(states, found, budget)
        return self._states_after(states, best), best

    def _states_after(self, states: States, transitions: Transitions) -> States:
        after = states[transitions.state]
        equipment = self.arcs.equipment[transitions.arc]
        after.cost[:] = transitions.cost
        after.node[:, self.g] = self.arcs.target[transitions.arc]
        after.equipment[:, self.g] = equipment
        if after.units.shape[2]:
            after.units[:, self.g] += self.arcs.units[equipment]
        return after

    def _price_arcs(
        self, examples: States, usable: Indices, slack: Floats, capacity: int, budget: Budget
    ) -> Transitions:
        """Sorted by example and cost: the arcs that, with their changeover, fit its `slack`."""
        arcs = self.arcs
        nodes = examples.node[:, self.g]
        found = []
        for example, index in _range_join(arcs.source[usable], arcs.cost[usable], nodes, slack):
            arc = usable[index]
            before = examples.equipment[:, self.parent][example]
            cost = arcs.cost[arc] + self.changeover[before, arcs.equipment[arc]]
            kept = np.flatnonzero(cost < slack[example])
            kept = kept[np.lexsort((cost[kept], example[kept]))]
            found.append(Transitions(cost, example, arc).only(kept))
            budget.spend(_SECONDS_A_CANDIDATE * len(cost))
            if budget.exhausted or sum(len(each.cost) for each in found) > capacity:
                raise TooLarge
        return _concatenated(found)

    def _merged(self, states: States, found: list[Transitions], budget: Budget) -> Transitions:
        if len(found) == 1:
            return found[0]
        return self._cheapest_to_each(states, _concatenated(found), budget)

    def _cheapest_to_each(self, states: States, found: Transitions, budget: Budget) -> Transitions:
        """Of the transitions into the same state, one of the least cost."""
        budget.spend(_SECONDS_A_MERGE + _SECONDS_A_STATE * len(found.cost))
        if not len(found.cost):
            return found
        key = self._state_keys(states, found)
        order = np.argsort(key)
        cost = found.cost[order]
        starts = np.flatnonzero(np.diff(key[order], prepend=-1))
        least = np.repeat(np.minimum.reduceat(cost, starts), np.diff(starts, append=len(key)))
        cheapest = order[cost == least]
        return found.only(cheapest[np.diff(key[cheapest], prepend=-1) != 0])

    def _state_keys(self, states: States, found: Transitions) -> Indices:
        """Numbers that are equal exactly for transitions into the same state."""
        g = self.g
        equipment = self.arcs.equipment[found.arc]
        columns = list(np.delete(states.node[found.state], g, axis=1).T)
        columns += [states.equipment[:, other][found.state] for other in self.pending if other != g]
        columns.append(self.arcs.target[found.arc])
        if g in self.pending:
            columns.append(equipment)
        if states.units.shape[2]:
            units = states.units[found.state]
            units[:, g] += self.arcs.units[equipment]
            columns += list(units.reshape(len(units), -1).T)
        return _row_keys(columns)


def _concatenated(parts: list[Transitions]) -> Transitions:
    return Transitions(*map(np.concatenate, zip(*parts, strict=True)))


def _range_join(
    group: Indices, cost: Floats, wanted: Indices, slack: Floats
) -> Iterator[tuple[Indices, Indices]]:
    """In chunks, all index pairs (i, j) with group[j] == wanted[i] and cost[j] <= slack[i].

    `group` and `cost` are sorted together, so the j of one i are a range.
    """
    # One sorted key: the group, plus a fraction below 1 that is at most a half for any slack.
    span = 2 * slack.max(initial=0) or 1.0
    key = group + (cost / span).clip(max=0.75)
    first = np.searchsorted(key, wanted)
    count = np.searchsorted(key, wanted + slack.clip(min=0) / span, "right") - first
    cuts = np.flatnonzero(np.diff(np.cumsum(count) // _CANDIDATES_AT_ONCE)) + 1
    for chunk in np.split(np.arange(len(count), dtype=np.int32), cuts):
        counts = count[chunk]
        offsets = np.repeat(first[chunk] + counts - counts.cumsum(), counts)
        yield np.repeat(chunk, counts), np.arange(len(offsets)) + offsets


def _row_keys(columns: list[Indices]) -> Indices:
    """Numbers that are equal exactly for equal rows."""
    key = np.zeros(len(columns[0]), np.int64)
    # By how much the keys can still be multiplied.
    headroom = 2**62
    for column in columns:
        base = int(column.max(initial=0)) + 1
        if base > headroom:
            key = np.unique(key, return_inverse=True)[1]
            headroom = 2**62 // len(key)
        key = key * base + column
        headroom //= base
    return key
