"""Each relaxation alone, on a life cycle whose request limits the centers."""

import math
from unittest import mock

from coevo_cp.lifecycle.construct import constructions
from coevo_cp.lifecycle.relaxation import aggregate, partitioning
from coevo_cp.lifecycle.relaxation.column_generation import ColumnGeneration
from coevo_cp.lifecycle.relaxation.counting import counting_bound
from coevo_cp.lifecycle.relaxation.state_space import StateSpaceSearch
from coevo_cp.lifecycle.size_limits import safe_limits
from coevo_cp.search.budget import Budget

# Above an optimum, a bound is false.
TOLERANCE = 1e-6


def budget():
    return Budget(600, work=20)


def limits_of(life):
    limits = safe_limits(life, math.inf, any_plan=False)
    assert limits.keeps_best
    return limits


def with_classes(count):
    """With few classes, the small stations of brute force count as wide ones do otherwise."""
    return mock.patch.object(aggregate, "_MOST_CLASSES", count)


def by_counting(life):
    bounds = []
    counting_bound(life, limits_of(life), budget(), bounds.append)
    return max(bounds, default=-math.inf)


def counting_duals(life):
    """None where the counting relaxation has no solution."""
    return counting_bound(life, limits_of(life), budget(), lambda bound: None)


def by_column_generation(life):
    duals = counting_duals(life)
    if duals is None:
        return -math.inf
    plan = min(constructions(life, lambda: False), key=life.cost, default=None)
    relaxation = ColumnGeneration(life, limits_of(life), budget())
    return relaxation.solve(duals, plan, budget(), lambda bound: None).value


def by_state_space(life):
    """The last pass's bound and lines. Its multipliers are not improved, so it has more to find."""
    duals = counting_duals(life)
    if duals is None:
        return -math.inf, None
    relaxation = ColumnGeneration(life, limits_of(life), budget())
    bound = relaxation.price(duals, budget())
    if bound.value == math.inf:
        return math.inf, None
    *_, last = StateSpaceSearch(relaxation, bound).deepen(lambda: math.inf, budget())
    return last


def by_set_partitioning(life, cost, work=1.0):
    for kernels in partitioning.KERNELS:
        kernels.compile()
    relaxation = partitioning.SetPartitioning(life, limits_of(life), cost)
    return max(relaxation.bounds(Budget(600, work)))
