"""Column generation for the prices, and the bound that they give."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import numpy as np
from ortools.linear_solver import pywraplp  # type: ignore[import-untyped]

from coevo_cp.arrays import Floats
from coevo_cp.lifecycle.decomposition.network import Column, Network, network_of
from coevo_cp.lifecycle.economy import CENTER
from coevo_cp.lifecycle.extent import Extent
from coevo_cp.lifecycle.lifecycle import Lifecycle
from coevo_cp.search.budget import Budget

_MOST_STATES = 4_000_000
_SECONDS_AN_ARC_AND_STATE = 1.5e-9
# Prices by station take about this many rounds to pass those for the whole line.
_ROUNDS_BY_STATION = 60


@dataclass(frozen=True)
class PricedBound:
    """In each generation, labor plus `prices` times units is at least `least`.

    `prices` are by generation, place and kind. With one place they are for the whole line.
    """

    bound: float
    prices: Floats
    least: list[float]


def priced_bound(
    life: Lifecycle, extent: Extent, budget: Budget, workers: int, on_bound: Callable[[float], None]
) -> PricedBound | None:
    """The best bound reached within the budget. None where the networks are too large."""
    networks = []
    for workload in life.workloads:
        network = None if budget.exhausted else network_of(workload, len(life.economy.ids), extent)
        if network is None or network.nodes * extent.length * extent.centers > _MOST_STATES:
            return None
        budget.spend(4e-7 * len(network.arcs))
        networks.append(network)
    a_round = (
        _SECONDS_AN_ARC_AND_STATE * sum(len(n.arcs) for n in networks) * extent.centers + 0.002
    )
    best = None
    with ThreadPoolExecutor(workers) as threads:
        for by_station, seconds in ((False, a_round), (True, a_round * extent.length / 2)):
            if by_station and _ROUNDS_BY_STATION * seconds / workers > budget.left:
                break
            master = _Master(life, extent.length if by_station else 1, by_station)
            while not budget.exhausted and (found := master.advance(networks, threads)):
                budget.spend(seconds / workers)
                if best is None or found.bound > best.bound:
                    best = found
                    on_bound(found.bound)
    return best


class _Master:
    """The linear program that mixes the lines found so far. Its duals are the slopes."""

    def __init__(self, life: Lifecycle, places: int, by_station: bool) -> None:
        self.life, self.by_station, economy = life, by_station, life.economy
        generations, kinds = economy.purchase.shape
        places = max(places, by_station * len(life.existing.line.centers))
        self.existing = np.zeros((places, kinds))
        for (kind, station), units in life.existing.holdings.items():
            self.existing[station * by_station, kind] += units
        # Slopes are by generation, row and kind. The last row is the whole line's, for purchases.
        discount, downtime = (
            economy.discount[:, None],
            (economy.discount * life.downtime_price)[:, None, None],
        )
        self.highest, self.lowest = np.zeros((2, generations, places + 1, kinds))
        self.highest[:, :-1], self.highest[:, -1] = (
            downtime * economy.install_seconds,
            discount * economy.purchase,
        )
        self.lowest[:, :-1], self.lowest[:, -1] = (
            -downtime * economy.remove_seconds,
            discount * economy.salvage,
        )
        self.labor = economy.discount * economy.labor
        self.slopes: Floats | None = self.highest
        self.program: Any = pywraplp.Solver.CreateSolver("GLOP")
        self.mixes = [self.program.Constraint(1, 1) for _ in range(generations)]
        self.rows = np.empty(self.highest.shape, object)
        held = _with_total(self.existing)
        for index in np.ndindex(self.rows.shape):
            start = -held[index[1:]] * (index[0] == 0)
            row = self.rows[index] = self.program.Constraint(start, start)
            self._add_variable(float(self.highest[index]), [(row, 1)])
            self._add_variable(-float(self.lowest[index]), [(row, -1)])

    def _add_variable(self, cost: float, entries: list[tuple[Any, float]]) -> None:
        variable = self.program.NumVar(0, math.inf, "")
        self.program.Objective().SetCoefficient(variable, cost)
        for row, coefficient in entries:
            row.SetCoefficient(variable, coefficient)

    def advance(self, networks: list[Network], threads: ThreadPoolExecutor) -> PricedBound | None:
        """Price every generation once. None when no more is to be had."""
        if self.slopes is None:
            return None
        idle = self.life.economy.staff_idle
        slopes = self.slopes[:, :-1] + self.slopes[:, -1:]
        prices = -np.diff(slopes, axis=0, append=0)
        with_labor = prices.copy()
        with_labor[:, :, CENTER] += idle * self.labor[:, None]
        arguments = (
            (self.labor * (not idle)).tolist(),
            with_labor,
            [self.by_station] * len(networks),
        )
        columns = [
            column for column in threads.map(Network.cheapest, networks, *arguments) if column
        ]
        if len(columns) < len(networks):
            return None
        # The margin covers the rounding of sums whose terms largely cancel.
        least = [
            c.price - 1e-12 * (np.abs(p).sum() + abs(c.price))
            for c, p in zip(columns, with_labor, strict=True)
        ]
        bound = math.fsum(least) - float((slopes[0] * self.existing).sum())
        for g, column in enumerate(columns):
            self._add_column(g, column)
        self.slopes = None
        if (
            self.program.Solve() == self.program.OPTIMAL
            and self.program.Objective().Value() > bound + 1e-10 * abs(bound)
        ):
            duals = np.array([row.dual_value() for row in self.rows.flat]).reshape(self.rows.shape)
            self.slopes = np.clip(duals, self.lowest, self.highest)
            self.slopes = (
                None
                if np.array_equal(self.slopes[:, :-1] + self.slopes[:, -1:], slopes)
                else self.slopes
            )
        return PricedBound(bound, prices, least)

    def _add_column(self, g: int, column: Column) -> None:
        units, entries = _with_total(column.units), [(self.mixes[g], 1.0)]
        for index in zip(*np.nonzero(units), strict=True):
            entries.append((self.rows[g][index], -units[index]))
            if g + 1 < len(self.rows):
                entries.append((self.rows[g + 1][index], units[index]))
        staffed = column.units[:, CENTER].sum() if self.life.economy.staff_idle else column.staffed
        self._add_variable(self.labor[g] * staffed, entries)


def _with_total(units: Floats) -> Floats:
    return np.vstack([units, units.sum(axis=0)])
