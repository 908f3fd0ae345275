"""The CP-SAT model of the least oversupply with which the demand is met, on a line that fits.

Rates are whole millionths. Every real mix is a solution once its rates are rounded up, so bounds
and proofs of infeasibility hold. A solution's real rates come from `optimize_rates`.
"""

import math
from typing import Any

import numpy as np
from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from coevo_cp.arrays import Floats
from coevo_cp.line.line import Line
from coevo_cp.line.model import LineVars, enough_stations, variable_load
from coevo_cp.line.workload import centers_for
from coevo_cp.problems.portfolio.demand import SHARE_TOLERANCE, Demand, Mix
from coevo_cp.problems.portfolio.relaxation import Relaxation
from coevo_cp.search.cpsat import Cost, Values

_GRID = 1_000_000
# The slowest variant's work in cycles is a whole number of at most this size.
_WORK_SCALE = 2**20
# Up to here the variants are picked from their list, and beyond it built from instances.
_FEW_VARIANTS = 32


def _steps(share: float) -> int:
    return math.ceil(share * _GRID - 1e-7)


class OversupplyModel:
    """The relaxation, and with `slots` at most that many variants."""

    def __init__(self, demand: Demand, slots: int, with_line: bool) -> None:
        self.demand = demand
        self.model = CpModel()
        relaxation = Relaxation(demand)
        # The steps that rounding adds. By Carathéodory's theorem, no supply needs more variants.
        self._rounding = min(demand.max_variants, len(demand.family.ids) + len(demand.needs))
        self._most = _GRID + self._rounding
        self._shares = [self._share() for _ in relaxation.total]
        self._supply = [self._product(row) for row in relaxation.supply]
        for row, limit in zip(relaxation.rows, relaxation.limits.tolist(), strict=True):
            self.model.add(self._product(row) <= -_steps(-limit))
        self.model.add_linear_constraint(self._product(relaxation.total), 1, self._most)
        if slots and demand.listed is not None and len(demand.listed) <= _FEW_VARIANTS:
            offered = [self.model.new_bool_var("") for _ in self._shares]
            for share, flag in zip(self._shares, offered, strict=True):
                self.model.add(share <= self._most * flag)
            self.model.add(sum(offered) <= slots)
            slots = 0
        self._rates = [self._share() for _ in range(slots)]
        self._has = [self._add_variant() for _ in self._rates]
        if slots:
            self._supply_from_slots()
        self._line = self._add_line() if with_line else None
        wanted = [need[0] for need in demand.needs[: demand.demanded]]
        modules = len({demand.family.module_of[instance] for instance in wanted})
        terms = zip(relaxation.supply[wanted].sum(axis=0) / _GRID, self._shares, strict=True)
        # Never more than the oversupply of the real mix that was rounded.
        constant = -demand.shares[: demand.demanded].sum() - modules * self._rounding / _GRID
        self.oversupply = Cost(list(terms), float(constant))

    def _share(self) -> IntVar:
        return self.model.new_int_var(0, self._most, "")

    def _product(self, row: Floats) -> Any:
        used = np.flatnonzero(row).tolist()
        return LinearExpr.weighted_sum([self._shares[i] for i in used], [int(row[i]) for i in used])

    def _add_variant(self) -> list[IntVar]:
        model = self.model
        family = self.demand.family
        has = [model.new_bool_var("") for _ in family.ids]
        for options in family.options:
            model.add_exactly_one(has[instance] for instance in options)
        for combination in family.prohibited:
            model.add_bool_or(~has[instance] for instance in combination)
        return has

    def _supply_from_slots(self) -> None:
        model = self.model
        demand = self.demand

        def parts(instances: list[int]) -> list[IntVar]:
            """Each slot's rate if it has all the instances, and else 0."""
            shares = [self._share() for _ in self._rates]
            for share, rate, has in zip(shares, self._rates, self._has, strict=True):
                model.add(share == rate).only_enforce_if([has[i] for i in instances])
                for instance in instances:
                    model.add(share <= self._most * has[instance])
            return shares

        single = [parts([instance]) for instance in range(len(self._supply))]
        for slot, rate in enumerate(self._rates):
            # Slots are in order of falling rate, which leaves one of their equal orders.
            model.add(rate <= (self._rates[slot - 1] if slot else self._most))
            for options in demand.family.options:
                model.add(sum(single[instance][slot] for instance in options) == rate)
        for supply, shares in zip(self._supply, single, strict=True):
            model.add(supply == sum(shares))
        for need in range(demand.demanded, len(demand.needs)):
            model.add(
                sum(parts(demand.needs[need])) >= _steps(demand.shares[need] - SHARE_TOLERANCE)
            )

    def _add_line(self) -> LineVars:
        """Loads are in steps of the grid too, rounded down."""
        demand = self.demand
        model = self.model
        routing = self.demand.routing
        widest = max(1, min(routing.rules.widest, centers_for(demand.slowest * (1 + 1e-8))))
        line = LineVars(model, routing, enough_stations(routing), widest)
        scale = max(1, int(_WORK_SCALE / max(1.0, demand.slowest)))
        sizes = []
        for block in routing.blocks:
            modules = [demand.family.options[module] for module in block]
            work = sum(int(demand.work[i] * scale) * self._supply[i] for m in modules for i in m)
            most = math.ceil(sum(demand.work[options].max() for options in modules) * self._most)
            sizes.append((model.new_int_var(0, most, ""), most))
            model.add_linear_constraint(work - scale * sizes[-1][0], 0, scale - 1)
        slack = math.ceil(demand.slowest * self._rounding) + 1
        for station, centers in enumerate(line.centers):
            model.add(variable_load(model, line, station, sizes) <= _GRID * centers + slack)
        # Redundant, but the linear relaxation does not see it.
        model.add(sum(size for size, _ in sizes) <= (_GRID + slack) * line.size)
        return line

    def read(self, value: Values) -> tuple[Mix | None, Line | None]:
        """Each is None where the model does not state it."""
        line = self._line.read(value) if self._line else None
        if line is not None:  # stations behind the last task serve nothing
            line = Line(line.station, line.centers[: line.station.max() + 1])
        built = [np.flatnonzero(list(map(value, has))) for has in self._has]
        variants = np.array(built) if built else self.demand.listed
        rates = np.array(list(map(value, self._rates or self._shares))) / self._most
        mix = None if variants is None else Mix(variants, rates).merged()
        return mix, line
