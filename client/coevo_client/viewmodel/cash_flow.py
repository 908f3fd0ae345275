"""The money of each year in the few sums that a controller reads, beside a usual practice's."""

import math
from collections.abc import Iterable, Sequence
from itertools import zip_longest
from typing import NamedTuple

from coevo import v1 as pb
from coevo.cost_terms import OPERATING_TERMS, OUTLAY_TERMS
from coevo_client.wording import COST_TERMS


class CashFlow(NamedTuple):
    """`columns` has an amount for each of `years` under each heading. None of them is all 0."""

    years: list[str]
    columns: dict[str, list[float]]

    def with_total(self) -> "CashFlow":
        """With a last row that sums each column."""
        columns = {label: [*cells, math.fsum(cells)] for label, cells in self.columns.items()}
        return CashFlow([*self.years, "Total"], columns)

    def cut_to(self, most: int) -> "CashFlow":
        """The last of `most` rows sums all the years that remain."""
        if len(self.years) <= most:
            return self
        last = most - 1
        columns = {
            label: [*cells[:last], math.fsum(cells[last:])] for label, cells in self.columns.items()
        }
        return CashFlow([*self.years[:last], f"{self.years[last]}-{self.years[-1]}"], columns)


def cash_flow_of(
    years: Sequence[pb.CashFlowYear], earns: bool, usual: Sequence[pb.CashFlowYear] = ()
) -> CashFlow:
    """With the cash flow of a `usual` practice, also what the plan gains on it in each year."""

    def summed(terms: Iterable[str]) -> list[float]:
        return [math.fsum(getattr(year, term) for term in terms) for year in years]

    parts = {
        "Margin": summed(["margin"]),
        "Outlay": summed(OUTLAY_TERMS),
        "Operating costs": summed(OPERATING_TERMS),
        COST_TERMS["lost_production"]: summed(["lost_production"]),
        COST_TERMS["residual_value"]: summed(["residual_value"]),
    }
    columns = {label: cells for label, cells in parts.items() if any(cells)}
    columns["Profit" if earns else "Total cost"] = summed(["total"])
    columns["Present value"] = summed(["present_value"])
    if usual:
        sign = 1 if earns else -1
        gain = "Gain" if earns else "Saving"
        pairs = list(zip_longest(years, usual, fillvalue=pb.CashFlowYear()))[: len(years)]
        columns["Usual practice"] = [theirs.total for _, theirs in pairs]
        columns[gain] = [sign * (ours.total - theirs.total) for ours, theirs in pairs]
        columns[f"{gain} at present value"] = [
            sign * (ours.present_value - theirs.present_value) for ours, theirs in pairs
        ]
    return CashFlow([str(each.year) for each in years], columns)
