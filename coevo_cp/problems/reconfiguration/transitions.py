"""The arc costs of `dynamic`: the changeover from each line of one list to each of another."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from coevo_cp.arrays import Floats
from coevo_cp.lifecycle.economy import Holdings
from coevo_cp.lifecycle.lifecycle import Lifecycle
from coevo_cp.line.line import Line


@dataclass(frozen=True)
class State:
    """A configuration with its equipment."""

    line: Line
    holdings: Holdings

    def totals(self) -> Holdings:
        """The equipment as if the whole line were one station."""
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
        self._g = g
        economy = life.economy
        held = [[state.holdings for state in states] for states in (before, after)]
        totals = [[state.totals() for state in states] for states in (before, after)]
        self._work = _Differences(held, economy.install_seconds, economy.remove_seconds)
        self._money = [_Differences(totals, economy.purchase[g], -economy.salvage[g])]
        self._moves: _Differences | None = None
        if economy.move_cost.any() or math.isfinite(economy.max_task_moves[g]):
            tasks = [[state.tasks() for state in states] for states in (before, after)]
            # A task of both generations has moved if it is new to its station.
            in_both = (before[0].line.station >= 0) & (after[0].line.station >= 0)
            free = np.zeros(len(in_both))
            self._moves = _Differences(tasks, np.where(in_both, 1.0, 0), free)
            self._money.append(_Differences(tasks, np.where(in_both, economy.move_cost, 0), free))

    def costs(self, earlier: slice) -> Floats:
        """Expected present values by earlier and later line. Infinite where a limit is broken."""
        life = self._life
        economy = life.economy
        g = self._g
        work = self._work.costs(earlier)
        spent = economy.wage_per_second[g] * work
        for money in self._money:
            spent += money.costs(earlier)
        broken = (work > economy.max_work[g]) | (spent > economy.max_spent[g])
        if self._moves:
            broken |= self._moves.costs(earlier) > economy.max_task_moves[g]
        unplanned = np.maximum(0, work - economy.shutdown_work[g])
        paid = spent + economy.lost_price(life.stopped_output)[g] * unplanned
        return np.where(broken, math.inf, life.horizon.weight[g] * paid)


class _Differences:
    """The price of every change from an earlier state to a later one, as a product of matrices.

    A state is a row of 0 and 1, with a column for each unit at each station. A unit that only the
    later state has costs `rise`, and one that only the earlier has costs `fall`, both by kind.
    """

    def __init__(self, states: Sequence[Sequence[Holdings]], rise: Floats, fall: Floats) -> None:
        before, after = states
        columns: dict[tuple[int, int, int], int] = {}
        columns_by_state = [
            [
                columns.setdefault((*place, unit), len(columns))
                for place, units in holdings.items()
                for unit in range(units)
            ]
            for holdings in (*before, *after)
        ]
        incidence = np.zeros((len(columns_by_state), len(columns)))
        for row, own in zip(incidence, columns_by_state, strict=True):
            row[own] = 1
        kinds = [kind for kind, _, _ in columns]
        old = incidence[: len(before)]
        self._new = incidence[len(before) :].T
        # By earlier state: the price of losing all, and what each later unit adds to that.
        self._losing_all = old @ fall[kinds]
        self._by_later_unit = (1 - old) * rise[kinds] - old * fall[kinds]

    def costs(self, earlier: slice) -> Floats:
        return self._by_later_unit[earlier] @ self._new + self._losing_all[earlier, None]
