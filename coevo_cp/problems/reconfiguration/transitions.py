"""The cost of the changeover from every line of one list to every line of another."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from coevo_cp.arrays import Floats
from coevo_cp.lifecycle.economy import Holdings, with_margin
from coevo_cp.lifecycle.lifecycle import Lifecycle
from coevo_cp.line.line import Line


@dataclass(frozen=True)
class State:
    line: Line
    holdings: Holdings

    def totals(self) -> Holdings:
        """As if the whole line were one station."""
        totals: Counter[tuple[int, int]] = Counter()
        for (kind, _), units in self.holdings.items():
            totals[kind, 0] += units
        return totals

    def tasks(self) -> Holdings:
        return {(task, s): 1 for task, s in enumerate(self.line.station.tolist()) if s >= 0}


class Transitions:
    """Into generation g, with stations known by their numbers."""

    def __init__(
        self, life: Lifecycle, g: int, before: Sequence[State], after: Sequence[State]
    ) -> None:
        self.life, self.g, economy, both = life, g, life.economy, (before, after)
        held = [[state.holdings for state in states] for states in both]
        self._work = _Pairs(held, economy.install_seconds, economy.remove_seconds)
        totals = [[state.totals() for state in states] for states in both]
        self._money = [_Pairs(totals, economy.purchase[g], -economy.salvage[g])]
        self._moves: _Pairs | None = None
        if economy.move_cost.any() or math.isfinite(economy.max_task_moves[g]):
            tasks = [[state.tasks() for state in states] for states in both]
            shared = np.where((before[0].line.station >= 0) & (after[0].line.station >= 0), 1.0, 0)
            self._moves = _Pairs(tasks, shared, 0 * shared)
            self._money.append(_Pairs(tasks, shared * economy.move_cost, 0 * shared))

    def of(self, earlier: slice) -> Floats:
        """Expected present values by earlier and later line. Infinite where a limit is broken."""
        life, economy, g = self.life, self.life.economy, self.g
        work = self._work.of(earlier)
        downtime, spent = work / economy.crews[g], economy.wage_per_second[g] * work
        for money in self._money:
            spent += money.of(earlier)
        broken = downtime > with_margin(economy.max_downtime[g])
        broken |= spent > with_margin(economy.budget[g])
        if self._moves:
            broken |= self._moves.of(earlier) > economy.max_task_moves[g]
        lost = np.maximum(0, downtime - economy.shutdown[g]) * life.stopped_output[g]
        paid = spent + economy.lost_unit_cost[g] * lost
        return np.where(broken, math.inf, life.horizon.weight[g] * paid)


class _Pairs:
    """The price of every change from one state to another, as a product of matrices.

    A state is a row of marks, one for each unit that it holds. A unit that only the later state
    has costs `rise`, and one that only the earlier has costs `fall`, both by kind.
    """

    def __init__(
        self, states: Sequence[Sequence[Mapping[tuple[int, int], int]]], rise: Floats, fall: Floats
    ) -> None:
        before, after = states
        columns: dict[tuple[int, int, int], int] = {}
        marked = [
            [
                columns.setdefault((*place, unit), len(columns))
                for place, units in counts.items()
                for unit in range(units)
            ]
            for counts in (*before, *after)
        ]
        marks = np.zeros((len(marked), len(columns)))
        for row, marks_of_row in zip(marks, marked, strict=True):
            row[marks_of_row] = 1
        kinds = [kind for kind, _, _ in columns]
        old, self._new = marks[: len(before)], marks[len(before) :].T
        self._if_absent = old @ fall[kinds]
        self._for_mark = (1 - old) * rise[kinds] - old * fall[kinds]

    def of(self, earlier: slice) -> Floats:
        return self._for_mark[earlier] @ self._new + self._if_absent[earlier, None]
