"""A relaxation that stands for the plans which are larger than the model's size limits.

Cap such a plan's stations at the width limit, and drop stations that never have a task until it
meets the length limit. That adds no work and no wage. The units taken away are its overflow: they
are still bought, sold and, with `staff_idle_centers`, staffed, but stand nowhere. So the model's
optimum bounds every plan, and a solution without overflow is a plan. `overflow_limits` gives limits
for which this holds.
"""

from collections.abc import Mapping, Sequence
from typing import Any

from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from coevo_cp.lifecycle.economy import Economy
from coevo_cp.lifecycle.model.changeover import Units
from coevo_cp.lifecycle.model.identity import Amounts
from coevo_cp.lifecycle.size_limits import SizeLimits
from coevo_cp.line.model import LineVars
from coevo_cp.line.rules import CENTER
from coevo_cp.search.cpsat import any_of


class Overflow:
    def __init__(
        self, model: CpModel, economy: Economy, limits: SizeLimits, lines: Sequence[LineVars]
    ) -> None:
        self._model = model
        self._economy = economy
        self._limits = limits
        # Stations were dropped only if some line is left with the full length.
        self._full_length = [
            line.open[-1] for line in lines if limits.length < line.routing.rules.longest
        ]

    def owned(self, line: LineVars, units: Mapping[int, list[IntVar]]) -> dict[int, list[IntVar]]:
        """The line's units of each kind, followed by that kind's overflow."""
        return {kind: [*held, self._beyond(line, kind, held)] for kind, held in units.items()}

    def _beyond(self, line: LineVars, kind: int, held: Amounts) -> IntVar:
        """A kind overflows only where a limit has taken units of it away."""
        model = self._model
        reasons = []
        if kind == CENTER or self._economy.keep_idle:
            reasons += self._full_length
        if line.widest < line.routing.rules.widest:
            for units in held:
                full_width = model.new_bool_var("")
                model.add(units == line.widest).only_enforce_if(full_width)
                reasons.append(full_width)
        overflow = model.new_int_var(0, self._limits.centers, "")
        model.add(overflow == 0).only_enforce_if([~reason for reason in reasons])
        # A unit that is ranked above this is never needed, and cannot lower the cost.
        model.add(LinearExpr.sum(held) + overflow <= self._limits.centers)
        return overflow

    def budget_holds(self, g: int, owned_before: Units) -> Any:
        """A literal that may be false if units beyond those counted could be sold for a budget."""
        salvage = self._economy.salvage[g]
        reasons = [self.at_limit(owned) for kind, owned in owned_before.items() if salvage[kind]]
        return ~any_of(self._model, reasons)

    def at_limit(self, owned: Amounts) -> IntVar:
        """A literal that may be true if the plan could own more of a kind than are counted."""
        at_limit = self._model.new_bool_var("")
        self._model.add(LinearExpr.sum(owned) == self._limits.centers).only_enforce_if(at_limit)
        return at_limit
