"""The cost of the changeover from every line of one list to every line of another."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from coevo_cp.arrays import Floats
from coevo_cp.lifecycle.changeover import ChangeoverCost
from coevo_cp.lifecycle.economy import Holdings
from coevo_cp.lifecycle.lifecycle import Lifecycle
from coevo_cp.line.line import Line


@dataclass(frozen=True)
class State:
    """A configuration with its equipment and its people."""

    line: Line
    holdings: Holdings
    headcount: int

    def totals(self) -> Holdings:
        """As if the whole line were one station."""
        totals: Counter[tuple[int, int]] = Counter()
        for (kind, _), units in self.holdings.items():
            totals[kind, 0] += units
        return totals

    def tasks(self) -> Holdings:
        """Each task as one unit of its own kind, at its station."""
        return {(task, s): 1 for task, s in enumerate(self.line.station.tolist()) if s >= 0}


class Transitions:
    """Into generation g, with stations known by their numbers."""

    def __init__(
        self, life: Lifecycle, g: int, before: Sequence[State], after: Sequence[State]
    ) -> None:
        self._life = life
        self._generation = g
        economy = life.economy
        self._work = _PairwiseSums(
            [state.holdings for state in before],
            [state.holdings for state in after],
            gained=economy.install_seconds,
            lost=economy.remove_seconds,
        )
        self._equipment = _PairwiseSums(
            [state.totals() for state in before],
            [state.totals() for state in after],
            gained=economy.purchase[g],
            lost=-economy.salvage[g],
        )
        self._headcount_before = np.array([state.headcount for state in before])
        self._headcount_after = np.array([state.headcount for state in after])
        self._task_moves: _PairwiseSums | None = None
        self._move_cost: _PairwiseSums | None = None
        if economy.move_cost.any() or math.isfinite(economy.max_task_moves[g]):
            old = [state.tasks() for state in before]
            new = [state.tasks() for state in after]
            # A task that both generations have, and that a station gains, has moved.
            in_both = (before[0].line.station >= 0) & (after[0].line.station >= 0)
            nothing = np.zeros(len(in_both))
            move_cost = np.where(in_both, economy.move_cost, 0.0)
            self._task_moves = _PairwiseSums(old, new, np.where(in_both, 1.0, 0.0), nothing)
            self._move_cost = _PairwiseSums(old, new, move_cost, nothing)

    def costs(self, earlier: slice) -> Floats:
        """Expected present values by earlier and later line. Infinite where a limit is broken."""
        life = self._life
        g = self._generation
        cost = ChangeoverCost(
            life.economy,
            g,
            life.stopped_output[g],
            work=self._work.of(earlier),
            equipment=self._equipment.of(earlier),
            move_cost=self._move_cost.of(earlier) if self._move_cost else 0.0,
            task_moves=self._task_moves.of(earlier) if self._task_moves else 0,
        )
        total = cost.total
        if life.economy.counts_people:
            hired = self._headcount_after - self._headcount_before[earlier, None]
            price = np.where(hired > 0, life.economy.hiring_cost, life.economy.layoff_cost)
            total = total + price * np.abs(hired)
        return np.where(cost.breaks_a_limit, math.inf, life.horizon.weight[g] * total)


class _PairwiseSums:
    """A sum over the units that differ, for every pair of states, as a product of matrices.

    A state is a row of indicators, one for each unit that it holds. A unit that only the later
    state has adds `gained`, and one that only the earlier has adds `lost`, both by kind.
    """

    def __init__(
        self, before: Sequence[Holdings], after: Sequence[Holdings], gained: Floats, lost: Floats
    ) -> None:
        columns: dict[tuple[int, int, int], int] = {}
        columns_by_state = [
            [
                columns.setdefault((*place, unit), len(columns))
                for place, units in holdings.items()
                for unit in range(units)
            ]
            for holdings in (*before, *after)
        ]
        indicators = np.zeros((len(columns_by_state), len(columns)))
        for row, held in zip(indicators, columns_by_state, strict=True):
            row[held] = 1
        kinds = [kind for kind, _, _ in columns]
        old = indicators[: len(before)]
        self._new = indicators[len(before) :].T
        # By earlier state: the sum if the later one held nothing, and what each of its units adds.
        self._if_empty = old @ lost[kinds]
        self._per_unit = (1 - old) * gained[kinds] - old * lost[kinds]

    def of(self, earlier: slice) -> Floats:
        return self._per_unit[earlier] @ self._new + self._if_empty[earlier, None]
