"""Among lines of one size, prefer a narrower widest station, and then more even loads."""

from coevo_cp.balancing.existing import ExistingLine
from coevo_cp.balancing.fewest import any_line
from coevo_cp.balancing.smoothing import smoothed
from coevo_cp.line.line import Line
from coevo_cp.line.workload import Workload, centers_for
from coevo_cp.search.budget import Budget

# Of the time that is left: for all widths, and for one.
_NARROWING_SHARE = 0.8
_WIDTH_SHARE = 0.5


def narrow_and_even(
    workload: Workload,
    line: Line,
    budget: Budget,
    *,
    most: int = 0,
    existing: ExistingLine | None = None,
    compiled: bool = False,
) -> Line:
    """A valid line with no more centers than `most`, or else than `line`, which must be valid.

    The width is found by a binary search, which gives up on a width that is not settled in its
    share of the time. For `compiled`, see `fewest_centers`.
    """
    limited = workload.under(max_centers=most or line.size)
    line = workload.refitted(line)
    narrowing = budget.part(_NARROWING_SHARE)
    low = max(1, centers_for(max(workload.block_work)))
    while low < line.centers.max() and not narrowing.exhausted:
        # A serial line goes first, since the beam search settles it soonest.
        width = 1 if low == 1 else (low + int(line.centers.max()) - 1) // 2
        narrow = limited.under(max_parallel=width)
        if found := any_line(narrow, narrowing.part(_WIDTH_SHARE), existing, compiled):
            line = found
        else:
            low = width + 1
    return smoothed(workload, line, budget, existing)
