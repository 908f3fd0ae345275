"""Lower bounds on centers that need no search: the bin-packing bounds LB1 to LB3 of SALBP-1.

They count total time, halves and thirds (Johnson 1988). Each holds whichever modes are chosen.
"""

import math
from collections.abc import Sequence

from coevo_cp.arrays import Floats
from coevo_cp.decimals import ROUNDING_NOISE
from coevo_cp.line.dimensions import FIT_TOLERANCE
from coevo_cp.line.workload import Workload, centers_for


def least_centers(works: Sequence[float], safety: float = 0.0) -> int:
    """The fewest centers for blocks of work and a `safety` in all, however they are spread."""
    # Every station may use the tolerance once, and summing in another order may lose a last bit.
    total = (math.fsum(works) + safety) * (1 - ROUNDING_NOISE)
    spread = math.ceil(total - FIT_TOLERANCE * len(works))
    return max(0, spread, *(centers_for(work) for work in works))


def _packing_bound(works: Sequence[float], serial: bool, safety: float = 0.0) -> int:
    bound = least_centers(works, safety)
    if serial:
        # No two blocks above a half share a center, nor three above a third.
        thirds, halves, two_thirds = (
            sum(work > part + FIT_TOLERANCE for work in works) for part in (1 / 3, 1 / 2, 2 / 3)
        )
        bound = max(bound, halves, math.ceil((thirds + two_thirds) / 2))
    return bound


def _time_bound(workload: Workload, work: Floats, variance: Floats) -> int:
    """The stations' deviations sum to at least that of one station with all the tasks."""
    rules = workload.routing.rules
    deviation = math.sqrt(workload.least(variance).sum()) / workload.cycle if rules.safety else 0
    return _packing_bound(workload.by_block(work), rules.widest == 1, rules.safety * deviation)


def staffed_bound(workload: Workload) -> int:
    """The fewest workers."""
    modes = workload.modes
    return _time_bound(workload, workload.manual_work, modes.manual(modes.variance))


def worker_bound(workload: Workload) -> int:
    """With positions: the fewest workers that the time needs, and that one task needs at once."""
    workers = workload.fewest_workers
    work = workload.least(workload.modes.seconds * workers) / workload.cycle
    at_once = workload.least(workers.astype(float)).max()
    # Each worker may use the tolerance once, and no line has more workers than its tasks occupy.
    tolerance = FIT_TOLERANCE * int(workload.modes.workers.sum())
    return max(int(at_once), math.ceil(math.fsum(work) * (1 - ROUNDING_NOISE) - tolerance))


def working_bound(workload: Workload) -> int:
    """The fewest centers that the time and the other dimensions need."""
    if workload.routing.rules.positions:
        return worker_bound(workload)
    bound = _time_bound(workload, workload.work, workload.modes.variance)
    for each in workload.dimensions:
        if each.capacity > 0:
            # A capacity for the whole station is that of a serial line, and bounds its stations.
            shares = workload.nonzero_by_block(workload.least(each.amounts) / each.capacity)
            serial = not each.per_center or workload.routing.rules.widest == 1
            bound = max(bound, _packing_bound(list(shares.values()), serial))
    return bound


def center_bound(workload: Workload) -> int:
    """The fewest centers by the work, and by the rules on where tasks stand."""
    if workload.routing.rules.positions:
        return worker_bound(workload)
    return max(working_bound(workload), workload.routing.fewest_stations)
