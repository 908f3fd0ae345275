"""First lines from a station-oriented priority rule (largest task first), without compiled code."""

import math
from collections.abc import Iterator

import numpy as np

from coevo_cp.arrays import Ints
from coevo_cp.balancing.bounds import first_bound
from coevo_cp.balancing.instance import Balancing
from coevo_cp.line.construct import adapt, construct_line
from coevo_cp.line.line import Line
from coevo_cp.search.budget import Budget

_MOST_ATTEMPTS = 8
# Where the shortest cycle is wanted: the first try as a multiple of the bound, and the least step
# up from a cycle time that failed.
_FIRST_CYCLE_FACTOR = 1.05
_LEAST_CYCLE_STEP = 1.02
_SECONDS_A_BLOCK = 2e-5


def constructions(balancing: Balancing, rng: np.random.Generator, budget: Budget) -> Iterator[Line]:
    """Valid lines, or none."""
    if balancing.existing:
        line = adapted_existing_line(balancing, first_bound(balancing))
        if balancing.admits(line):
            yield line
    yield from _packings(balancing, balancing.fastest_mode, rng, budget)
    if (balancing.fastest_mode != balancing.workload.first_mode).any():
        yield from _packings(balancing, balancing.workload.first_mode, rng, budget)


def adapted_existing_line(balancing: Balancing, cycle: float) -> Line:
    """The existing line with the new tasks fitted in and precedence restored. It may be invalid."""
    assert balancing.existing
    existing = balancing.existing.line
    workload = balancing.at(balancing.cycle or cycle)
    mode = np.where(existing.station >= 0, existing.mode, workload.first_mode)
    pinned = list(balancing.routing.pinned_modes)
    mode[pinned] = workload.first_mode[pinned]
    return balancing.line_for(adapt(workload, existing.station, existing.centers, mode), mode)


def _packings(
    balancing: Balancing, mode: Ints, rng: np.random.Generator, budget: Budget
) -> Iterator[Line]:
    """Ever better ones. Two attempts are made whatever the budget.

    Until one is valid they are randomized. Without a given cycle time, one is found by bisection.
    """
    rules = balancing.routing.rules
    low = first_bound(balancing)
    best = math.inf
    is_one_station = rules.widest == rules.largest
    cycle = balancing.cycle or (low if is_one_station else low * _FIRST_CYCLE_FACTOR)
    for attempt in range(_MOST_ATTEMPTS):
        workload = balancing.at(cycle)
        packed = construct_line(workload, rng if attempt and best == math.inf else None, mode)
        line = balancing.line_for(packed.station, mode)
        budget.spend(_SECONDS_A_BLOCK * len(balancing.routing.blocks))
        if balancing.admits(line) and balancing.objective(line) < best:
            best = balancing.objective(line)
            yield line
        is_done = best < math.inf if balancing.cycle else best <= low
        if is_done or (attempt and budget.exhausted):
            return
        if not balancing.cycle:
            if not workload.admits(packed):
                low = cycle
            # A packing that is too tight leaves its last station with all that is over.
            spread = 2 * (best - low) / rules.longest if best < math.inf else low
            cycle = min((low + best) / 2, _LEAST_CYCLE_STEP * low + spread)
