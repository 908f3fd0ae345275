"""Linear programs, solved by the simplex method of OR-Tools' GLOP. The engine's only LP binding.

A `LinearProgram` may grow between solves, and each solve starts from the last basis. Every solve
has a limit on iterations and on time. Take bounds from `dual_bound`, never from the solver's
objective: it is the safe bound of Neumaier and Shcherbina (2004), which holds for any dual values.

OR-Tools is loaded by the first program, not by importing this module.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import timedelta
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from coevo_cp.arrays import Floats, Ints
from coevo_cp.search.budget import Budget

# What rounding may have added to a sum, as a part of its terms.
ROUNDING = 1e-13

# GLOP cannot be interrupted, so it is called for this many iterations at a time.
_ITERATIONS_A_CALL = 2_000
# A solve that takes more iterations than this for each row and variable is cycling.
_ITERATIONS_A_DIMENSION = 10
# A call may pass the budget's deadline by the first, and never takes longer than the second.
_GRACE_SECONDS = 0.05
_MOST_SECONDS_A_CALL = 20.0
# Near a larger limit, doubles lie further apart than GLOP's tolerances, and it can cycle. So it is
# not told of such a limit.
_LARGEST_LIMIT = 1e7
# Costs are scaled so that the largest is this.
_LARGEST_COST = 100.0
# Smaller entries of a dense matrix are noise.
_SMALLEST_ENTRY = 1e-13
_DENSE_TOLERANCE = 1e-10
# Counted work.
_SECONDS_A_CALL = 4e-4
_SECONDS_AN_ENTRY = 8e-7
_SECONDS_AN_ITERATION_AND_ROW = 2e-8

# A linear expression: pairs of a variable and its coefficient.
Terms = list[tuple[int, float]]


class Size(NamedTuple):
    variables: int
    rows: int
    entries: int


class Matrix(NamedTuple):
    """The first three are by entry, and the limits by row."""

    rows: Ints
    variables: Ints
    coefficients: Floats
    low: Floats
    high: Floats


@dataclass(frozen=True, eq=False)
class Solution:
    """Unless it is `optimal`, only `duals` are of use."""

    optimal: bool
    values: Floats
    # By row: the change of the objective for a unit more of the row's limit.
    duals: Floats
    objective: float


class DualBound(NamedTuple):
    """Every solution costs at least `value`, plus each variable's reduced cost for its distance
    from its cheaper limit."""

    value: float
    reduced_costs: Floats


class LinearProgram:
    """A sparse minimization. Variables and rows are numbered from 0 as they are added.

    A variable's `low`, `high` and `cost` may be changed until the next solve, and not afterwards.
    `tolerance` is how far a solution may break a row; the default is GLOP's. Unless it
    `rescales` rows and columns, a solve after new columns takes far fewer iterations.
    """

    def __init__(self, tolerance: float | None = None, rescales: bool = True) -> None:
        self.low: list[float] = []
        self.high: list[float] = []
        self.cost: list[float] = []
        self._row_low: list[float] = []
        self._row_high: list[float] = []
        # The matrix, as three lists with one item for each entry.
        self._entry_rows: list[int] = []
        self._entry_variables: list[int] = []
        self._coefficients: list[float] = []
        self._tolerance = tolerance
        self._rescales = rescales
        self._solver = _new_solver()
        self._sent = Size(0, 0, 0)
        self._cost_unit = 0.0

    @property
    def size(self) -> Size:
        """Its variables, rows and matrix entries so far."""
        return Size(len(self.cost), len(self._row_low), len(self._coefficients))

    def matrix(self) -> Matrix:
        """A copy of its rows, for a solver of another kind."""
        limits = np.array([self._row_low, self._row_high], np.float64)
        return Matrix(*self._entries(slice(None)), limits[0], limits[1])

    def add_variable(self, high: float, low: float = 0.0, cost: float = 0.0) -> int:
        """Returns its number."""
        self.low.append(low)
        self.high.append(high)
        self.cost.append(cost)
        return len(self.cost) - 1

    def add_variables(self, high: ArrayLike, low: ArrayLike = 0.0, cost: ArrayLike = 0.0) -> Ints:
        """Returns their numbers, in the shape to which the arguments broadcast."""
        first = len(self.cost)
        high, low, cost = np.broadcast_arrays(high, low, cost)
        self.high += high.astype(float).ravel().tolist()
        self.low += low.astype(float).ravel().tolist()
        self.cost += cost.astype(float).ravel().tolist()
        return np.arange(first, len(self.cost)).reshape(high.shape)

    def add_row(self, terms: Terms, low: float = -math.inf, high: float = math.inf) -> int:
        """State low <= terms <= high. Returns the row's number."""
        row = len(self._row_low)
        self._row_low.append(low)
        self._row_high.append(high)
        for variable, coefficient in terms:
            self.add_term(row, variable, coefficient)
        return row

    def add_dense_rows(self, matrix: Floats, high: Floats) -> None:
        """State matrix @ x <= high, where x are the first variables."""
        rows, variables = np.nonzero(np.abs(matrix) > _SMALLEST_ENTRY)
        self._entry_rows += (rows + len(self._row_low)).tolist()
        self._entry_variables += variables.tolist()
        self._coefficients += matrix[rows, variables].tolist()
        self._row_low += [-math.inf] * len(high)
        self._row_high += high.tolist()

    def add_term(self, row: int, variable: int, coefficient: float) -> None:
        """Add a term to a row. The row or the variable must be new since the last solve."""
        if coefficient:
            self._entry_rows.append(row)
            self._entry_variables.append(variable)
            self._coefficients.append(coefficient)

    def solve(self, budget: Budget) -> Solution | None:
        """The optimum by the primal simplex method. None if there is none or a limit ends it."""
        solutions = self.iterate(budget, dual_simplex=False)
        return next((solution for solution in solutions if solution.optimal), None)

    def iterate(self, budget: Budget, dual_simplex: bool) -> Iterator[Solution]:
        """Yield the state after each call of the solver, and last the optimum if it is reached.

        One call is made even if the budget is spent. The dual simplex method suits new rows, and
        its duals give ever better bounds on the way.
        """
        from ortools.math_opt import result_pb2

        size = self.size
        iterations_left = math.ceil(_ITERATIONS_A_DIMENSION * (size.rows + size.variables))
        while iterations_left > 0:
            iterations = min(iterations_left, _ITERATIONS_A_CALL)
            iterations_left -= iterations
            result = self._call_solver(budget, iterations, dual_simplex)
            if result is None:
                return
            pivots = result.solve_stats.simplex_iterations
            pivoting = _SECONDS_AN_ITERATION_AND_ROW * pivots * size.rows
            budget.spend(_SECONDS_A_CALL + pivoting + _SECONDS_AN_ENTRY * size.entries)
            optimal = result.termination.reason == result_pb2.TERMINATION_REASON_OPTIMAL
            for found in result.solutions:
                if found.HasField("dual_solution"):
                    yield Solution(
                        optimal,
                        np.array(found.primal_solution.variable_values.values),
                        np.array(found.dual_solution.dual_values.values) * self._cost_unit,
                        found.primal_solution.objective_value * self._cost_unit,
                    )
            # At the limit on iterations GLOP may call its state imprecise, and name no limit.
            paused = pivots >= iterations or result.termination.limit
            if optimal or not paused or budget.exhausted:
                return

    def _call_solver(self, budget: Budget, iterations: int, dual_simplex: bool) -> Any:
        """MathOpt's result. None where GLOP refuses the numbers, which only costs a bound."""
        from ortools.math_opt import callback_pb2, model_parameters_pb2, parameters_pb2
        from pybind11_abseil.status import StatusNotOk

        # Presolve would discard the basis.
        parameters = parameters_pb2.SolveParametersProto(
            iteration_limit=iterations, presolve=parameters_pb2.EMPHASIS_OFF
        )
        seconds = min(budget.seconds_left + _GRACE_SECONDS, _MOST_SECONDS_A_CALL)
        parameters.time_limit.FromTimedelta(timedelta(seconds=seconds))
        parameters.glop.use_dual_simplex = dual_simplex
        parameters.glop.perturb_costs_in_dual_simplex = dual_simplex
        parameters.glop.use_scaling = self._rescales
        if self._tolerance is not None:
            parameters.glop.primal_feasibility_tolerance = self._tolerance
        hints = model_parameters_pb2.ModelSolveParametersProto()
        no_callbacks = None, callback_pb2.CallbackRegistrationProto(), None, None
        try:
            if self._sent != self.size:
                self._solver.update(self._additions())
                self._sent = self.size
            return self._solver.solve(parameters, hints, *no_callbacks)
        except StatusNotOk:
            return None

    def _additions(self) -> Any:
        """What the solver has not been sent, as a MathOpt update."""
        from ortools.math_opt import model_update_pb2

        sent = self._sent
        size = self.size
        if not self._cost_unit:
            self._cost_unit = max(map(abs, self.cost)) / _LARGEST_COST or 1.0
        update = model_update_pb2.ModelUpdateProto()

        variables = update.new_variables
        variables.ids.extend(range(sent.variables, size.variables))
        low = np.array(self.low[sent.variables :])
        high = np.array(self.high[sent.variables :])
        variables.lower_bounds.extend(np.where(low < -_LARGEST_LIMIT, -math.inf, low).tolist())
        variables.upper_bounds.extend(np.where(high > _LARGEST_LIMIT, math.inf, high).tolist())
        variables.integers.extend([False] * len(low))
        costs = update.objective_updates.linear_coefficients
        costs.ids.extend(variables.ids)
        costs.values.extend(cost / self._cost_unit for cost in self.cost[sent.variables :])

        rows = update.new_linear_constraints
        rows.ids.extend(range(sent.rows, size.rows))
        rows.lower_bounds.extend(self._row_low[sent.rows :])
        rows.upper_bounds.extend(self._row_high[sent.rows :])

        # MathOpt wants the entries sorted, and each cell once.
        row, variable, coefficient = self._entries(slice(sent.entries, None))
        cells, cell_of_entry = np.unique(row * size.variables + variable, return_inverse=True)
        matrix = update.linear_constraint_matrix_updates
        matrix.row_ids.extend((cells // size.variables).tolist())
        matrix.column_ids.extend((cells % size.variables).tolist())
        matrix.coefficients.extend(np.bincount(cell_of_entry, coefficient).tolist())
        return update

    def _entries(self, part: slice) -> tuple[Ints, Ints, Floats]:
        return (
            np.array(self._entry_rows[part], np.int64),
            np.array(self._entry_variables[part], np.int64),
            np.array(self._coefficients[part], np.float64),
        )

    def dual_bound(
        self, duals: Floats, size: Size | None = None, excluded: Ints | None = None
    ) -> DualBound:
        """The Lagrangian bound at any `duals`, for the program as it was at an earlier `size`.

        The caller minimizes over the `excluded` variables itself: they count from 0, and add
        nothing here. A variable without limits can make the bound minus infinity.
        """
        size = size or self.size
        duals = np.where(np.isfinite(duals), duals, 0.0)
        row_limits = np.where(duals > 0, self._row_low[: size.rows], self._row_high[: size.rows])
        # A dual value of the wrong sign proves nothing.
        unlimited = np.isinf(row_limits)
        duals[unlimited] = 0
        row_limits[unlimited] = 0
        row, variable, coefficient = self._entries(slice(size.entries))
        reduced = np.array(self.cost[: size.variables], np.float64)
        reduced -= np.bincount(variable, coefficient * duals[row], size.variables)
        cheaper = np.where(reduced > 0, self.low[: size.variables], self.high[: size.variables])
        cheaper[reduced == 0] = 0
        if excluded is not None:
            cheaper[excluded] = 0
        terms = np.append(duals * row_limits, reduced * cheaper)
        return DualBound(float(terms.sum() - ROUNDING * np.abs(terms).sum()), reduced)


def _new_solver() -> Any:
    from ortools.math_opt import model_pb2, parameters_pb2
    from ortools.math_opt.core.python import solver

    options = parameters_pb2.SolverInitializerProto()
    return solver.new(parameters_pb2.SOLVER_TYPE_GLOP, model_pb2.ModelProto(), options)


def maximize(
    gains: Floats,
    rows: Floats,
    limits: Floats,
    budget: Budget,
    low: ArrayLike = 0.0,
    high: ArrayLike = math.inf,
) -> Solution | None:
    """The most gains @ x with rows @ x <= limits and low <= x <= high, for a small dense program.

    None where no optimum was found. The duals are never negative.
    """
    program = LinearProgram(_DENSE_TOLERANCE)
    program.add_variables(high, low, -gains)
    program.add_dense_rows(rows, limits)
    solution = program.solve(budget)
    if solution is None:
        return None
    return Solution(True, solution.values, np.maximum(0, -solution.duals), -solution.objective)


def weighted(variables: ArrayLike, coefficients: ArrayLike = 1.0) -> Terms:
    """The terms of two arrays that broadcast together."""
    variables, coefficients = np.broadcast_arrays(variables, coefficients)
    return list(zip(variables.ravel().tolist(), coefficients.ravel().tolist(), strict=True))


def scaled(factor: float, terms: Terms) -> Terms:
    """The terms, each multiplied by the factor."""
    return [(variable, factor * coefficient) for variable, coefficient in terms]
