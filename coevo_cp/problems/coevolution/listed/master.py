"""The restricted master problem of branch and price (Dantzig and Wolfe 1960).

It mixes the roadmaps found so far, and buys, keeps and sells the equipment that the mix needs. The
dual values of "enough units" are the next Lagrange multipliers. No bound relies on its accuracy.
"""

import math
from typing import NamedTuple

import numpy as np

from coevo_cp.arrays import Floats, Ints
from coevo_cp.lifecycle.bounds import UnitPrices
from coevo_cp.lifecycle.horizon import TODAY
from coevo_cp.problems.coevolution.listed.pricing import Column
from coevo_cp.search.budget import Budget
from coevo_cp.search.lp import LinearProgram

_SMALLEST_WEIGHT = 1e-9

# Columns with their weights, which sum to 1.
Mix = list[tuple[float, Column]]


class MasterSolution(NamedTuple):
    cost: float
    # By generation and kind.
    multipliers: Floats
    mix: Mix


class RestrictedMaster:
    """It holds at most `most` units of a kind, or as many as are `owned` today."""

    def __init__(self, prices: UnitPrices, owned: Ints, most: int) -> None:
        self._program = program = LinearProgram()
        self._columns: dict[int, Column] = {}
        self._convexity = program.add_row([], 1, 1)
        # By generation and kind, the row that says that its units are enough.
        self._enough = np.zeros(prices.add.shape, np.int64)
        # Dearer than owning, so that a column beyond the line's limit leaves it solvable.
        penalty = 1 + 2 * float((prices.add + prices.keep.clip(min=0)).sum())
        top = np.maximum(owned, most)
        held = {TODAY: program.add_variables(owned, owned)}
        for g, parent in enumerate(prices.parent.tolist()):
            held[g] = program.add_variables(top, cost=prices.keep[g])
            for kind, units in enumerate(held[g].tolist()):
                added = program.add_variable(math.inf, cost=prices.add[g, kind])
                shed = program.add_variable(math.inf, cost=-prices.shed[g, kind])
                lacking = program.add_variable(math.inf, cost=penalty)
                before = int(held[parent][kind])
                program.add_row([(before, 1), (added, 1), (shed, -1), (units, -1)], 0, 0)
                self._enough[g, kind] = program.add_row([(units, 1), (lacking, 1)], low=0)

    def add(self, column: Column) -> None:
        """Let the mix use a roadmap."""
        weight = self._program.add_variable(math.inf, cost=column.cost)
        self._columns[weight] = column
        self._program.add_term(self._convexity, weight, 1)
        needs = zip(self._enough.ravel().tolist(), column.units.ravel().tolist(), strict=True)
        for row, units in needs:
            self._program.add_term(row, weight, -units)

    def solve(self, budget: Budget) -> MasterSolution | None:
        """None if the optimum was not reached."""
        solution = self._program.solve(budget)
        if solution is None:
            return None
        mix = [
            (float(solution.values[weight]), column)
            for weight, column in self._columns.items()
            if solution.values[weight] > _SMALLEST_WEIGHT
        ]
        return MasterSolution(solution.objective, np.maximum(0, solution.duals[self._enough]), mix)
