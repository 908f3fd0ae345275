"""The LP wrapper against the enumeration of vertices, and its limits."""

import itertools
import math

import numpy as np
import pytest

from coevo_cp.search import lp
from coevo_cp.search.budget import Budget
from coevo_cp.search.lp import LinearProgram, maximize, weighted

LOW = -2
HIGH = 5


def dense(seed, variables=3, rows=4):
    """Costs, a matrix and its limits. x = 0 is feasible."""
    rng = np.random.default_rng(seed)
    matrix = rng.integers(-3, 6, (rows, variables)).astype(float)
    return 1000 * rng.normal(size=variables), matrix, rng.integers(1, 9, rows).astype(float)


def program_of(costs, matrix, limits):
    program = LinearProgram()
    variables = program.add_variables(HIGH, LOW, costs)
    for row, limit in zip(matrix, limits, strict=True):
        program.add_row(weighted(variables, row), high=limit)
    return program


def least_at_a_vertex(costs, matrix, limits):
    count = len(costs)
    matrix = np.vstack([matrix, np.eye(count), -np.eye(count)])
    limits = np.concatenate([limits, [HIGH] * count, [-LOW] * count])
    vertices = [
        np.linalg.solve(matrix[rows], limits[rows])
        for rows in map(list, itertools.combinations(range(len(limits)), count))
        if abs(np.linalg.det(matrix[rows])) > 1e-9
    ]
    return min(costs @ x for x in vertices if (matrix @ x <= limits + 1e-9).all())


@pytest.mark.parametrize("seed", range(10))
def test_the_optimum_and_its_dual_bound_are_those_of_the_best_vertex(seed):
    costs, matrix, limits = dense(seed)
    least = least_at_a_vertex(costs, matrix, limits)
    program = program_of(costs, matrix, limits)
    solution = program.solve(Budget(60))
    assert solution.objective == pytest.approx(least)
    assert program.dual_bound(solution.duals).value == pytest.approx(least)
    most = maximize(-costs, matrix, limits, Budget(60), LOW, HIGH)
    assert most.objective == pytest.approx(-least)
    assert costs @ most.values == pytest.approx(least)
    assert program.dual_bound(-most.duals).value == pytest.approx(least)


@pytest.mark.parametrize("seed", range(10))
def test_any_duals_give_a_valid_bound(seed):
    problem = dense(seed)
    least = least_at_a_vertex(*problem)
    program = program_of(*problem)
    best = program.solve(Budget(60)).duals
    noise = np.random.default_rng(seed).normal(size=(30, len(best)))
    for duals in (*(best + noise), *(1000 * noise), best + math.inf, best + math.nan):
        assert -math.inf < program.dual_bound(duals).value <= least


def test_a_program_grows_by_rows_and_columns():
    program = LinearProgram()
    x = program.add_variable(10, cost=3)
    demand = program.add_row([(x, 1)], low=4)
    first = program.solve(Budget(60))
    size = program.size
    y = program.add_variable(10, cost=1)
    program.add_term(demand, y, 1)
    assert program.solve(Budget(60)).objective == pytest.approx(4)
    program.add_row([(y, 1), (y, 1)], high=2)
    assert program.solve(Budget(60)).objective == pytest.approx(10)
    assert program.dual_bound(first.duals, size).value == pytest.approx(12)


def test_without_an_optimum_there_is_no_solution():
    one = np.ones((1, 1))
    assert maximize(one[0], one, -one[0], Budget(60)) is None
    assert maximize(one[0], -one, one[0], Budget(60)) is None
    assert maximize(one[0], 1e200 * one, one[0], Budget(60), high=-1.0) is None


def test_a_limit_too_large_for_the_solver_still_counts_in_the_bound():
    program = LinearProgram()
    program.add_variable(2**31, cost=-1)
    assert program.solve(Budget(60)) is None
    assert program.dual_bound(np.zeros(0)).value == pytest.approx(-(2**31))


def test_counted_work_ends_a_solve_at_the_same_state_each_time(monkeypatch):
    monkeypatch.setattr(lp, "_ITERATIONS_A_CALL", 3)
    problem = dense(0, 60, 80)
    states = list(program_of(*problem).iterate(Budget(60), dual_simplex=True))
    assert states[-1].optimal
    cut_short = list(program_of(*problem).iterate(Budget(60, work=0.01), dual_simplex=True))
    assert 0 < len(cut_short) < len(states)
    assert (cut_short[-1].duals == states[len(cut_short) - 1].duals).all()
    bounds = [program_of(*problem).dual_bound(state.duals).value for state in states]
    assert max(bounds) == pytest.approx(states[-1].objective)


def test_a_solve_goes_on_where_glop_pauses_in_a_state_that_it_calls_imprecise(monkeypatch):
    from ortools.math_opt import result_pb2

    call_solver = LinearProgram._call_solver

    def imprecise_at_each_pause(*arguments):
        result = call_solver(*arguments)
        if result.termination.limit:
            result.termination.Clear()
            result.termination.reason = result_pb2.TERMINATION_REASON_IMPRECISE
            del result.solutions[:]
        return result

    monkeypatch.setattr(lp, "_ITERATIONS_A_CALL", 3)
    monkeypatch.setattr(LinearProgram, "_call_solver", imprecise_at_each_pause)
    assert program_of(*dense(0, 60, 80)).solve(Budget(60)) is not None


def test_a_solve_ends_after_its_iterations_though_time_is_left(monkeypatch):
    monkeypatch.setattr(lp, "_ITERATIONS_A_DIMENSION", 1 / 20)
    assert program_of(*dense(0, 60, 80)).solve(Budget(math.inf)) is None


def test_a_solve_ends_at_the_deadline(monkeypatch):
    monkeypatch.setattr(lp, "_GRACE_SECONDS", 0)
    assert program_of(*dense(0, 60, 80)).solve(Budget(0)) is None
    assert program_of(*dense(0, 60, 80)).solve(Budget(60)) is not None
