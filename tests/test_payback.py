import pytest

from coevo import v1 as pb
from coevo.payback import set_payback


def paying(outlay, totals, residual=0):
    years = [pb.CashFlowYear(total=total) for total in totals]
    years[0].total += outlay
    years[-1].total -= residual
    years[-1].residual_value = -residual
    return {"plan": {"generations": [{"outlay": outlay}]}, "cash_flow": years}


@pytest.mark.parametrize(
    ("plan", "years"),
    [
        (paying(150, [0, 0, 0]), 1.5),
        (paying(50, [0, 180, 0]), 2.3),
        (paying(350, [0, 0, 0], residual=300), None),
        (paying(0, [0, 0, 0]), None),
    ],
)
def test_an_outlay_is_paid_back_by_savings_that_last(plan, years):
    baseline = pb.Baseline(**paying(0, [100, 100, 100]))
    set_payback(baseline, pb.SolveResponse(sense=pb.SENSE_MINIMIZE, **plan))
    assert baseline.extra_outlay == plan["plan"]["generations"][0]["outlay"]
    assert baseline.HasField("payback_years") == (years is not None)
    assert baseline.payback_years == pytest.approx(years or 0)
