"""Tiny requests with their optimum by brute force, which the tests of the bounds share."""

import random
from functools import cache

from coevo_cp.problems.balance import PROBLEM
from tests.engine.problems.balance.brute_force import brute_force
from tests.engine.problems.balance.lines import FIELDS, plant_request, request

# Each field alone, and those that mean more with processes.
FIELD_SETS = [
    (),
    *((name,) for name in FIELDS),
    *(("processes", name) for name in ("exclusive", "max_units", "pins", "on_time", "overload")),
    ("processes", "peak"),
    ("allowed", "pins"),
    ("allowed", "pins", "insert"),
    ("limits", "on_time", "overload"),
]


def balancing_of(given):
    return PROBLEM(given.balance).balancing


@cache
def samples(fields):
    """Pairs of a request and its optimum, which is None where it has no line."""
    requests = [plant_request(seed, fields) for seed in range(16)]
    return [(given, brute_force(given.balance)) for given in requests]


@cache
def packings():
    """Tasks without precedence, at and just beside the fractions of a cycle that bounds count."""
    found = []
    for seed in range(60):
        rng = random.Random(seed)
        sizes = rng.sample([3, 4, 4.01, 5.99, 6, 6.01, 8, 8.01, 9, 12], 2)
        widest = rng.choice([1, 1, 2])
        times = [rng.choice(sizes) * rng.choice([1, 1, widest]) for _ in range(4)]
        given = request(times, cycle_seconds=12, line={"max_parallel_centers": widest})
        found.append((given, brute_force(given.balance)))
    return found
