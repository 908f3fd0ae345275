"""The sheets Cash flow and Payments, whose formulas repeat the sum of present values.

A year's money is paid at several times, so each payment is discounted on Payments, and Cash flow
sums them by year.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple, cast

from coevo import v1 as pb
from coevo.cost_terms import OPERATING_TERMS
from coevo_client import wording
from coevo_client.futures import chances, has_branches, periods_of
from coevo_client.messages import earns, problem_of
from coevo_client.tables.cells.grid import letters
from coevo_client.tables.workbooks.writer import FACTOR, MONEY, TEXT, Draft, Head

_CASH_FLOW = "Cash flow"
_PAYMENTS = "Payments"
_RATE_CELL = f"'{_CASH_FLOW}'!$B$2"
_RUNNING_TERMS = (*OPERATING_TERMS, "margin")
_END_TERMS = ("residual_value",)
# Years that sum to a whole number but for rounding end with that year.
_YEAR_TOLERANCE = 1e-9
# Both sheets have the plan, the year, the terms and the total in the same columns.
_YEAR_COLUMN = 1
_FIRST_TERM_COLUMN = 2


class _Date(NamedTuple):
    """The year to which a payment belongs, from 1, and the years over which it is discounted."""

    year: int
    elapsed: float


# The amount of each term at each date, weighted by its chance.
_Payments = dict[_Date, dict[str, float]]


def cash_flow_drafts(request: pb.SolveRequest, response: pb.SolveResponse) -> list[Draft]:
    """The two sheets, for the plan and its baselines, if the response has a cash flow."""
    if not response.cash_flow:
        return []
    plans = {"This plan": _payments_of(request, response.plan)}
    for baseline in wording.strongest_first(response.baselines):
        if baseline.cash_flow and baseline.plan.generations:
            name = wording.sentence_case(wording.baseline_name(baseline.name))
            doubt = " (cut short)" if baseline.cut_short else ""
            plans[name + doubt] = _payments_of(request, baseline.plan)
    paid = {term for each in plans.values() for amounts in each.values() for term in amounts}
    terms = [term for term in wording.COST_TERMS if term in paid] or ["labor"]
    sheets = _Sheets(terms, earns(request), problem_of(request).discount_rate)
    last_row = "Expected" if has_branches(response.plan.generations) else "All"
    for name, payments in plans.items():
        sheets.add_plan(name, payments, len(response.cash_flow), last_row)
    return [sheets.by_year, sheets.by_date]


def _payments_of(request: pb.SolveRequest, plan: pb.Plan) -> _Payments:
    mid_year = problem_of(request).timing == pb.TIMING_MID_YEAR
    payments: _Payments = defaultdict(lambda: defaultdict(float))
    generations = zip(plan.generations, chances(plan), periods_of(request), strict=False)
    for generation, chance, (start, end) in generations:
        for term in (*wording.COST_TERMS, "margin"):
            if amount := chance * getattr(generation.costs.paid, term):
                for date, part in _dates(term, start, end, mid_year):
                    payments[date][term] += part * amount
    return payments


def _dates(term: str, start: float, end: float, mid_year: bool) -> Iterator[tuple[_Date, float]]:
    """When a generation pays a term, and which part of it."""
    first = math.floor(start + _YEAR_TOLERANCE) + 1
    last = max(first, math.ceil(end - _YEAR_TOLERANCE))
    if term in _END_TERMS:
        yield _Date(last, end), 1.0
    elif term in _RUNNING_TERMS and mid_year and end > start:
        for year, (begin, until) in enumerate(pairwise([start, *range(first, last), end]), first):
            yield _Date(year, (begin + until) / 2), (until - begin) / (end - start)
    else:
        yield _Date(first, start), 1.0


class _Sheets:
    """Builds both sheets. Each formula comes with its value, for programs that do not compute."""

    def __init__(self, cost_terms: Sequence[str], profit: bool, rate: float) -> None:
        self._cost_terms = cost_terms
        self._profit = profit
        self._rate = rate
        self._terms = [*cost_terms, "margin"] if profit else cost_terms
        self._total_column = _FIRST_TERM_COLUMN + len(self._terms)
        self._own_result: tuple[str, float] | None = None  # The first plan's cell and value.
        labels = [wording.COST_TERMS.get(term, "Margin") for term in self._terms]
        labels.append("Profit" if profit else "Total cost")
        heads = [Head("Plan", format=TEXT), Head("Year")]
        heads += [Head(label, format=MONEY) for label in labels]
        present = Head("Present value", format=MONEY)
        gain = Head("Gain of this plan", format=MONEY)
        self.by_year = Draft(_CASH_FLOW, "", [*heads, present, gain], frozen=2)
        self.by_year.rows += [["Discount rate to try", rate], []]
        self.by_year.inputs[0, 1] = "0.0#%"
        discounting = [Head("Paid after (years)", format=FACTOR)]
        discounting += [Head("Discount factor", format=FACTOR), present]
        self.by_date = Draft(_PAYMENTS, "", heads + discounting, frozen=2)

    def add_plan(self, name: str, payments: _Payments, years: int, last_row: str) -> None:
        """Adds a plan's payments, its years and their sum."""
        first_payment = self.by_date.last_row + 1
        sums: dict[int, dict[str, float]] = defaultdict(lambda: defaultdict(float))
        # A plan without any money still needs a row for the formulas to refer to.
        for date, amounts in sorted(payments.items()) or [(_Date(1, 0.0), {})]:
            present_value = self._add_payment(name, date, amounts)
            sums[date.year]["present_value"] += present_value
            for term, amount in amounts.items():
                sums[date.year][term] += amount
        payment_rows = first_payment, self.by_date.last_row
        for year in range(1, years + 1):
            self._add_year(name, year, sums[year], payment_rows)
        self._add_sum(name, last_row, years)

    def _add_payment(self, name: str, date: _Date, amounts: dict[str, float]) -> float:
        """Returns its present value."""
        draft = self.by_date
        draft.rows.append([name, date.year, *map(amounts.get, self._terms)])
        total = self._add_total(draft, amounts)
        row = draft.last_row
        total_cell, elapsed_cell, factor_cell = (
            f"{letters(self._total_column + offset)}{row}" for offset in range(3)
        )
        factor: float = (1 + self._rate) ** -date.elapsed
        draft.rows[-1].append(date.elapsed)
        draft.add_formula(f"1/(1+{_RATE_CELL})^{elapsed_cell}", factor)
        draft.add_formula(f"{total_cell}*{factor_cell}", total * factor)
        return total * factor

    def _add_year(
        self, name: str, year: int, sums: Mapping[str, float], payment_rows: tuple[int, int]
    ) -> None:
        draft = self.by_year
        draft.rows.append([name, year])
        years = f"{_PAYMENTS}!{_cells(_YEAR_COLUMN, *payment_rows)}"

        def add_sum_of(column: int, value: float) -> None:
            amounts = f"{_PAYMENTS}!{_cells(column, *payment_rows)}"
            year_cell = f"{letters(_YEAR_COLUMN)}{draft.last_row}"
            draft.add_formula(f"SUMIF({years},{year_cell},{amounts})", value)

        for column, term in enumerate(self._terms, _FIRST_TERM_COLUMN):
            add_sum_of(column, sums[term])
        self._add_total(draft, sums)
        add_sum_of(len(self.by_date.heads) - 1, sums["present_value"])

    def _add_total(self, draft: Draft, amounts: Mapping[str, float]) -> float:
        """Adds the last row's costs or, for a profit, its margin less them. Returns the value."""
        row = draft.last_row
        after_costs = _FIRST_TERM_COLUMN + len(self._cost_terms)
        formula = f"SUM({letters(_FIRST_TERM_COLUMN)}{row}:{letters(after_costs - 1)}{row})"
        total = math.fsum(amounts.get(term, 0.0) for term in self._cost_terms)
        if self._profit:
            formula = f"{letters(after_costs)}{row}-{formula}"
            total = amounts.get("margin", 0.0) - total
        draft.add_formula(formula, total)
        return total

    def _add_sum(self, name: str, label: str, years: int) -> None:
        draft = self.by_year
        year_rows = draft.rows[-years:]
        last = draft.last_row
        present_column = self._total_column + 1
        draft.bold.add(len(draft.rows))
        draft.rows.append([name, label])
        for column in range(_FIRST_TERM_COLUMN, present_column + 1):
            value = math.fsum(cast(float, row[column]) for row in year_rows)
            draft.add_formula(f"SUM({_cells(column, last - years + 1, last)})", value)
        cell = f"{letters(present_column)}{draft.last_row}"
        if self._own_result is None:
            self._own_result = cell, value
        else:
            own_cell, own_value = self._own_result
            if self._profit:
                draft.add_formula(f"{own_cell}-{cell}", own_value - value)
            else:
                draft.add_formula(f"{cell}-{own_cell}", value - own_value)
        draft.rows.append([])


def _cells(column: int, first_row: int, last_row: int) -> str:
    return f"{letters(column)}{first_row}:{letters(column)}{last_row}"
