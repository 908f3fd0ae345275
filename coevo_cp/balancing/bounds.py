"""Lower bounds on either objective that need no search: by total time, and by counting long tasks.

Each holds whichever processes are chosen.
"""

import math

import numpy as np

from coevo_cp.balancing.instance import Balancing
from coevo_cp.line.bounds import center_bound
from coevo_cp.line.dimensions import FIT_TOLERANCE
from coevo_cp.line.workload import Workload, centers_for

_WIDEST_FOR_COUNTING = 16
# In cycles.
_SHORTEST_COUNTED = 0.01
# In place of no block at all, for a station that is too narrow.
_HARDLY_ANY = 1e-6


def first_bound(balancing: Balancing) -> float:
    """No line has a lower objective."""
    workload = balancing.workload
    if balancing.cycle:
        return max(center_bound(workload), _long_blocks_bound(workload))
    return _cycle_bound(workload)


def _cycle_bound(workload: Workload) -> float:
    """Each block must fit the widest station, and all of them the line.

    The stations' deviations sum to at least that of one station with all the tasks.
    """
    rules = workload.routing.rules

    def least_cycle(seconds: list[float], variance: list[float]) -> float:
        alone = float((seconds + rules.safety * np.sqrt(variance)).max())
        together = math.fsum(seconds) + rules.safety * math.sqrt(math.fsum(variance))
        return max(alone / rules.widest, together / rules.largest)

    seconds = workload.by_block(workload.seconds)
    bound = least_cycle(seconds, workload.by_block(workload.least(workload.modes.variance)))
    if rules.max_model_overload is not None:
        for each in (each for each in workload.dimensions if each.per_center):
            alone = max(workload.least_by_block(each).values(), default=0.0)
            together = math.fsum(workload.least(each.amounts))
            peak = max(alone / rules.widest, together / rules.largest)
            bound = max(bound, peak / (1 + rules.max_model_overload))
    return bound


def _long_blocks_bound(workload: Workload) -> int:
    """Of the blocks of some length or more, a station of any width holds only so many a center."""
    widest = workload.routing.rules.widest
    if widest > _WIDEST_FOR_COUNTING:
        return 0
    widths = np.arange(1, widest + 1)[:, None]
    works = np.sort([work for work in workload.block_work if work > _SHORTEST_COUNTED])[::-1]
    held = (widths + 2 * FIT_TOLERANCE) // works
    needed = np.arange(1, len(works) + 1) * widths / np.maximum(held, _HARDLY_ANY)
    return centers_for(needed.min(axis=0).max(initial=0))
