"""A baseline's extra outlay and payback. The engine sets them, and so does a resumed job."""

from collections.abc import Iterator
from itertools import zip_longest

from coevo import v1 as pb

# Less money than this is rounding.
_CENT = 0.005


def set_payback(baseline: pb.Baseline, response: pb.SolveResponse) -> None:
    """From the cash flows: when the plan has made up for its extra outlay for good, if ever."""
    deficit = response.plan.generations[0].outlay - baseline.plan.generations[0].outlay
    baseline.extra_outlay = deficit
    baseline.ClearField("payback_years")
    if deficit <= _CENT:
        return
    for year, saving in enumerate(_savings(baseline, response)):
        if deficit - saving > _CENT:
            baseline.ClearField("payback_years")
        elif not baseline.HasField("payback_years"):
            # The outlay is paid at once, and a year's saving comes evenly.
            baseline.payback_years = year + min(1.0, deficit / saving)
        deficit -= saving


def _savings(baseline: pb.Baseline, response: pb.SolveResponse) -> Iterator[float]:
    """By year, without the first outlay and without what the equipment is worth in the end."""
    sign = -1 if response.sense == pb.SENSE_MAXIMIZE else 1
    years = zip_longest(response.cash_flow, baseline.cash_flow, fillvalue=pb.CashFlowYear())
    for year, (ours, theirs) in enumerate(years):
        saving = sign * (theirs.total - ours.total) + ours.residual_value - theirs.residual_value
        yield saving + baseline.extra_outlay if year == 0 else saving
