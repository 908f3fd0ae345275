"""A linear program whose columns come and go, solved by the primal-dual hybrid gradient method.

The step sizes are the diagonal preconditioner of Pock and Chambolle, weighted at every restart by
the sizes of the current values. Between restarts the steps are those of the reflected Halpern
iteration. It takes a `LinearProgram`, and gives values and dual values that are nearly optimal.

It suits a degenerate master problem: the dual values move little from one round to the next, where
those of the simplex method jump between vertices and take many times as long.
"""

import math
from collections.abc import Hashable, Mapping
from itertools import compress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coevo_cp.arrays import Floats
from coevo_cp.search.budget import Budget
from coevo_cp.search.compiled import Kernels, kernel
from coevo_cp.search.lp import LinearProgram, Terms

_STEPS_A_RESTART = 100
# Above 1 it favors the dual steps over the primal ones.
_PRIMAL_WEIGHT = 0.4
# The size of a column's value, while that is 0.
_COLUMN_SIZE = 0.1
# Dual values grow without end while the program has no solution. They stop at this many sizes.
_LARGEST_DUAL = 1e8
# Stands in for the sum over an empty row or column.
_TINY = 1e-9
# Counted work, for each restart.
_SECONDS_AN_ENTRY = 2e-7


class _Side(NamedTuple):
    """The variables or the rows. The value of a row is its dual value."""

    low: Floats
    high: Floats
    step: Floats
    value: Floats
    # The values at the restart.
    anchor: Floats


class _Matrix(NamedTuple):
    """By variable. Unsigned indices spare the compiled code its tests for negative ones."""

    first: NDArray[np.uint32]
    row: NDArray[np.uint32]
    coefficient: Floats
    cost: Floats


class PrimalDual:
    """The program's variables stay, and their `cost` may be changed. Columns follow them.

    `sizes` are the variables' rough magnitudes, and `dual_size` is that of a dual value whose row
    has entries of 1. A column costs nothing and has no upper limit.
    """

    def __init__(self, program: LinearProgram, sizes: Floats, dual_size: float) -> None:
        rows, variables, coefficients, self._row_low, self._row_high = program.matrix()
        order = np.argsort(variables, kind="stable")
        # By entry.
        self._rows = rows[order]
        self._variables = variables[order]
        self._coefficients = coefficients[order]
        self.cost = np.array(program.cost, np.float64)
        self._low = np.array(program.low, np.float64)
        self._high = np.array(program.high, np.float64)
        largest = np.ones(program.size.rows)
        np.maximum.at(largest, rows, np.abs(coefficients) * sizes[variables])
        self._dual_sizes = dual_size / largest
        self._sizes = sizes
        self._columns: list[Hashable] = []
        self.values = self._low.clip(min=0)
        self.duals = np.zeros(program.size.rows)

    def add_columns(self, columns: Mapping[Hashable, Terms]) -> None:
        """Each is given by its rows and coefficients. One whose key is there already is ignored."""
        known = set(self._columns)
        new = {key: terms for key, terms in columns.items() if key not in known}
        entries = np.array([term for terms in new.values() for term in terms]).reshape(-1, 2)
        lengths = np.array([len(terms) for terms in new.values()], np.int64)
        variables = len(self.values) + np.repeat(np.arange(len(new)), lengths)
        self._rows = np.append(self._rows, entries[:, 0].astype(np.int64))
        self._variables = np.append(self._variables, variables)
        self._coefficients = np.append(self._coefficients, entries[:, 1])
        self._columns += new
        self.values = np.append(self.values, np.zeros(len(new)))

    def drop_columns(self, most_unused: int) -> None:
        """Of the columns at 0, keep only those with the least reduced costs."""
        own = len(self.cost)
        earned = np.bincount(self._variables, self._coefficients * self.duals[self._rows])
        unused = own + np.flatnonzero(self.values[own:] == 0)
        kept = np.ones(len(self.values), np.bool_)
        kept[unused[np.argsort(-earned[unused], kind="stable")[most_unused:]]] = False
        entries = kept[self._variables]
        self._rows = self._rows[entries]
        self._variables = (np.cumsum(kept) - 1)[self._variables[entries]]
        self._coefficients = self._coefficients[entries]
        self._columns = list(compress(self._columns, kept[own:].tolist()))
        self.values = self.values[kept]

    def improve(self, restarts: int, budget: Budget) -> None:
        """Go on from the current values."""
        x = self.values
        y = self.duals
        padding = 0, len(self._columns)
        first = np.searchsorted(self._variables, np.arange(len(x) + 1)).astype(np.uint32)
        cost = np.pad(self.cost, padding)
        matrix = _Matrix(first, self._rows.astype(np.uint32), self._coefficients, cost)
        low = np.pad(self._low, padding)
        high = np.pad(self._high, padding, constant_values=math.inf)
        least_sizes = np.pad(self._sizes, padding, constant_values=_COLUMN_SIZE)
        magnitudes = np.abs(self._coefficients)
        for _ in range(restarts):
            x_sizes = np.where(low < high, least_sizes + np.abs(x), 0)
            y_sizes = _PRIMAL_WEIGHT * (self._dual_sizes + np.abs(y))
            x_sums = np.bincount(self._variables, magnitudes * y_sizes[self._rows], len(x))
            y_sums = np.bincount(self._rows, magnitudes * x_sizes[self._variables], len(y))
            variables = _Side(low, high, x_sizes / x_sums.clip(min=_TINY), x, x.copy())
            y_steps = y_sizes / y_sums.clip(min=_COLUMN_SIZE)
            rows = _Side(self._row_low, self._row_high, y_steps, y, y.copy())
            KERNELS.compiled(take_steps)(matrix, variables, rows, np.zeros(len(y)))
            y.clip(-_LARGEST_DUAL * self._dual_sizes, _LARGEST_DUAL * self._dual_sizes, out=y)
            budget.spend(_SECONDS_AN_ENTRY * len(magnitudes))


@kernel
def take_steps(matrix: _Matrix, variables: _Side, rows: _Side, activity: Floats) -> None:
    """The steps of one restart. The last is a plain step, so the values end within their limits."""
    x = variables.value
    y = rows.value
    for step in range(1, _STEPS_A_RESTART + 1):
        last = step == _STEPS_A_RESTART
        pull = 1 / (step + 1)
        for j in range(len(x)):
            reduced_cost = matrix.cost[j]
            for entry in range(matrix.first[j], matrix.first[j + 1]):
                reduced_cost -= matrix.coefficient[entry] * y[matrix.row[entry]]
            moved = x[j] - variables.step[j] * reduced_cost
            moved = min(max(moved, variables.low[j]), variables.high[j])
            reflected = 2 * moved - x[j]
            if reflected != 0:
                for entry in range(matrix.first[j], matrix.first[j + 1]):
                    activity[matrix.row[entry]] += matrix.coefficient[entry] * reflected
            x[j] = moved if last else reflected + pull * (variables.anchor[j] - reflected)
        for i in range(len(y)):
            moved = max(0.0, y[i] + rows.step[i] * (rows.low[i] - activity[i]))
            moved += min(0.0, y[i] + rows.step[i] * (rows.high[i] - activity[i]))
            reflected = 2 * moved - y[i]
            y[i] = moved if last else reflected + pull * (rows.anchor[i] - reflected)
            activity[i] = 0


def _exercise() -> None:
    nothing = np.zeros(0)
    side = _Side(nothing, nothing, nothing, nothing, nothing)
    matrix = _Matrix(np.zeros(1, np.uint32), np.zeros(0, np.uint32), nothing, nothing)
    KERNELS.compiled(take_steps)(matrix, side, side, nothing)


KERNELS = Kernels(__name__, [take_steps], _exercise)
