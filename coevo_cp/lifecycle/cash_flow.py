"""An evaluated plan's money year by year."""

from collections.abc import Iterator, Mapping

from coevo import v1 as pb
from coevo.cost_terms import OPERATING_TERMS, OUTLAY_TERMS
from coevo_cp.lifecycle.horizon import Horizon

# The cost terms by the time at which they are paid. The margin comes in with the running costs.
CHANGEOVER_TERMS = (*OUTLAY_TERMS, "lost_production")
END_TERMS = ("residual_value",)
COST_TERMS = (*OPERATING_TERMS, *CHANGEOVER_TERMS, *END_TERMS)


def discounts_of(horizon: Horizon, g: int) -> dict[str, float]:
    """For each term of a generation, the margin too: the present value of one unit of money."""
    discount = float(horizon.discount[g])
    return (
        dict.fromkeys(CHANGEOVER_TERMS, discount)
        | dict.fromkeys((*OPERATING_TERMS, "margin"), discount * float(horizon.running_factor[g]))
        | dict.fromkeys(END_TERMS, discount * float(horizon.end_factor[g]))
    )


def _payments(horizon: Horizon, g: int, costs: pb.Costs) -> Iterator[tuple[int, str, float, float]]:
    """Each year from 0, term, amount as paid and discount factor of one generation."""
    paid = costs.paid
    for term in CHANGEOVER_TERMS:
        yield horizon.first_year(g), term, getattr(paid, term), costs.discount_factor
    for year, part, discount in horizon.running_parts(g):
        for term in (*OPERATING_TERMS, "margin"):
            yield year, term, part * getattr(paid, term), discount
    for term in END_TERMS:
        yield horizon.last_year(g), term, getattr(paid, term), costs.end_discount_factor


def cash_flow(
    horizon: Horizon, plan: pb.Plan, chances: Mapping[int, float], profit: bool
) -> list[pb.CashFlowYear]:
    """The money of some generations, each weighted by its chance. `profit`: income is positive."""
    years = [pb.CashFlowYear(year=n + 1) for n in range(1 + max(map(horizon.last_year, chances)))]
    for g, chance in chances.items():
        for year, term, amount, discount in _payments(horizon, g, plan.generations[g].costs):
            if not amount:
                continue
            row = years[year]
            setattr(row, term, getattr(row, term) + chance * amount)
            counts_up = profit == (term == "margin")
            signed = chance * amount if counts_up else -chance * amount
            row.total += signed
            row.present_value += discount * signed
    return years
