"""The variants and rates as CP-SAT variables.

Rates are whole millionths. Every real mix is a solution once its rates are rounded up, so bounds
and proofs of infeasibility hold. A solution's real rates come from `rates.tune_rates`.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from coevo_cp.arrays import Floats, Ints
from coevo_cp.problems.portfolio.case import SHARE_TOLERANCE, Case, Mix
from coevo_cp.problems.portfolio.relaxation import relaxation_of
from coevo_cp.search.budget import Budget
from coevo_cp.search.cpsat import Cost, Values, minimize

GRID = 1_000_000


def _steps(share: float) -> int:
    return math.ceil(share * GRID - 1e-7)


class VariantVars:
    """One allowed variant: has[instance]."""

    def __init__(self, model: CpModel, case: Case) -> None:
        self.has = [model.new_bool_var("") for _ in case.family.ids]
        for options in case.family.options:
            model.add_exactly_one(self.has[instance] for instance in options)
        for combination in case.family.prohibited:
            model.add_bool_or(~self.has[instance] for instance in combination)

    def serving(self, model: CpModel, need: Sequence[int]) -> IntVar:
        """A variable that can be true only if the variant has all of these instances."""
        serves = model.new_bool_var("")
        model.add_bool_and(self.has[instance] for instance in need).only_enforce_if(serves)
        return serves

    def read(self, value: Values) -> Ints:
        return np.flatnonzero([value(has) for has in self.has])


def dearest_variant(case: Case, prices: Floats, budget: Budget) -> tuple[Ints | None, float]:
    """The variant whose needs have the highest sum of prices, and a bound on that sum."""
    model, cost, found = CpModel(), Cost(), list[Ints]()
    variant = VariantVars(model, case)
    for need, price in zip(case.needs, prices.tolist(), strict=True):
        if price > 0:
            cost.add(-price, variant.serving(model, need))
    outcome = minimize(model, cost, budget, lambda value: found.append(variant.read(value)))
    return found[-1] if found else None, max(0.0, -outcome.bound)


class MixVars:
    """supply[instance] in steps of the grid. Rounding adds at most `rounding` to any sum of rates.

    With `slots`, that many variants are built from instances. Without, the variables are those of
    the relaxation, which knows `max_variants` only where the variants are listed.
    """

    def __init__(self, model: CpModel, case: Case, slots: int = 0) -> None:
        self._case, self._slots = case, list[VariantVars]()
        # Carathéodory: so many variants give any supply that more of them give.
        self.rounding = slots or min(case.max_variants, len(case.family.ids) + len(case.needs))
        self.most = GRID + self.rounding
        self.supply = [model.new_int_var(0, self.most, "") for _ in case.family.ids]
        self._rates: list[IntVar] = []
        total = self._in_slots(model, slots) if slots else self._relaxed(model)
        model.add_linear_constraint(total, 1, self.most)
        for options in case.family.options:
            model.add(LinearExpr.sum([self.supply[instance] for instance in options]) == total)

    def _relaxed(self, model: CpModel) -> Any:
        case, mixes = self._case, relaxation_of(self._case)
        self._rates = [model.new_int_var(0, self.most, "") for _ in mixes.total]

        def product(row: Floats) -> Any:
            used = np.flatnonzero(row).tolist()
            return LinearExpr.weighted_sum(
                [self._rates[i] for i in used], [int(row[i]) for i in used]
            )

        for row, limit in zip(mixes.rows, mixes.limits.tolist(), strict=True):
            model.add(product(row) <= -_steps(-limit))
        for supply, row in zip(self.supply, mixes.supply, strict=True):
            model.add(supply == product(row))
        if case.listed is not None and case.max_variants < len(case.listed):
            offered = [model.new_bool_var("") for _ in self._rates]
            for rate, flag in zip(self._rates, offered, strict=True):
                model.add(rate <= self.most * flag)
            model.add(LinearExpr.sum(offered) <= case.max_variants)
        return product(mixes.total)

    def _in_slots(self, model: CpModel, count: int) -> Any:
        case = self._case
        self._slots = [VariantVars(model, case) for _ in range(count)]
        # Slots are in order of falling rate, which leaves one of their equal orders.
        limits = [self.most // (slot + 1) for slot in range(count)]
        self._rates = [model.new_int_var(0, limit, "") for limit in limits]
        for slot in range(1, count):
            model.add(self._rates[slot] <= self._rates[slot - 1])

        def part(slot: int, counts: IntVar) -> IntVar:
            share = model.new_int_var(0, limits[slot], "")
            model.add(share <= limits[slot] * counts)
            model.add(share == self._rates[slot]).only_enforce_if(counts)
            return share

        parts = [[part(s, has) for has in slot.has] for s, slot in enumerate(self._slots)]
        for rate, own in zip(self._rates, parts, strict=True):
            for options in case.family.options:
                model.add(LinearExpr.sum([own[instance] for instance in options]) == rate)
        for instance, supply in enumerate(self.supply):
            model.add(supply == LinearExpr.sum([own[instance] for own in parts]))
        for need, share in zip(case.needs, case.shares.tolist(), strict=True):
            served = self.supply[need[0] : need[0] + 1]
            if len(need) > 1:
                served = [part(s, slot.serving(model, need)) for s, slot in enumerate(self._slots)]
            model.add(LinearExpr.sum(served) >= _steps(share - SHARE_TOLERANCE))
        return LinearExpr.sum(self._rates)

    def oversupply(self) -> Cost:
        """Never more than that of the real mix which was rounded."""
        case, cost = self._case, Cost()
        demanded = [need[0] for need in case.needs[: case.demanded]]
        for instance in demanded:
            cost.add(1 / GRID, self.supply[instance])
        modules = len({case.family.module_of[instance] for instance in demanded})
        cost.constant = -float(case.shares[: case.demanded].sum()) - modules * self.rounding / GRID
        return cost

    def read(self, value: Values) -> Mix | None:
        """None where the variables do not name variants."""
        variants = [slot.read(value) for slot in self._slots] or self._case.listed
        if variants is None:
            return None
        rates = np.array([value(rate) for rate in self._rates], np.float64)
        return Mix(np.array(variants), rates / max(GRID, rates.sum())).merged()
