"""Each relaxation alone, on a life cycle whose request limits the centers."""

import math
from unittest import mock

from coevo_cp.lifecycle.relaxation import aggregate, partitioning
from coevo_cp.lifecycle.relaxation.counting import counting_bound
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


def by_set_partitioning(life, cost, work=1.0):
    for kernels in partitioning.KERNELS:
        kernels.compile()
    relaxation = partitioning.SetPartitioning(life, limits_of(life), cost)
    return max(relaxation.bounds(Budget(600, work)))
