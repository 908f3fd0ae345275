"""Real amounts as CP-SAT's integers."""

import math

import pytest
from ortools.sat.python.cp_model import CpModel

from coevo_cp.search.budget import Budget
from coevo_cp.search.cpsat import Cost, in_steps, largest_of, limit_cost, minimize


def least(model, cost):
    return minimize(model, cost, Budget(60), lambda value: None).bound


@pytest.mark.parametrize("rate", [7, 0.125, 1e7 / 3, math.pi])
def test_derived_amounts_are_tight_and_never_too_large(rate):
    model = CpModel()
    count = model.new_int_var(3, 9, "")
    steps, size = in_steps(model, Cost([(rate, count)], -rate))
    largest = largest_of(model, [Cost([(size, steps)]), Cost([(-rate, count)], 4 * rate)])
    assert 2 * rate - 0.001 <= least(model, largest) <= 2 * rate * (1 + 1e-12)


@pytest.mark.parametrize("price", [math.pi, 1e4 * math.e, 1e8 * math.e])
def test_a_cost_is_scaled_no_finer_than_a_proof_needs(price):
    model = CpModel()
    cost = Cost([(price / n, model.new_int_var(3, 9, "")) for n in (1, math.sqrt(2))])
    assert cost.scaled()[1] <= 2**17
    assert 0 <= 3 * (price + price / math.sqrt(2)) - least(model, cost) < 0.001


@pytest.mark.parametrize("price", [0.1, 6, math.pi, 1e9 / 7])
@pytest.mark.parametrize(("spare", "most"), [(0, 5), (-0.01, 4)])
def test_a_limit_admits_what_meets_it_exactly(price, spare, most):
    model = CpModel()
    count = model.new_int_var(0, 9, "")
    limit_cost(model, Cost([(price, count)], 1), 1 + 5 * price + spare)
    assert least(model, Cost([(-1, count)])) == -most
