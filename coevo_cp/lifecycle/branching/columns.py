"""A node's Lagrangian bound, by Dantzig-Wolfe column generation.

Any multipliers for the master's rows turn the changeovers into prices, and the sum of each
generation's cheapest line is then a bound. The master's dual values, smoothed after Wentges (1997),
are the next multipliers. Most rounds price only a core of promising stations, which gives columns
but no bound. A round over all stations gives the bound, adds to the core, and eliminates stations
and hours by their reduced costs (Irnich, Desaulniers, Desrosiers and Hadjar 2010).
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from coevo_cp.arrays import Bools, Floats
from coevo_cp.lifecycle.branching.master import Master, Mix, Ranges, Relaxed
from coevo_cp.lifecycle.branching.pricing import Column, ShortestPaths
from coevo_cp.lifecycle.branching.stations import Stations
from coevo_cp.line.closed_sets import TooLarge
from coevo_cp.search.budget import Budget
from coevo_cp.search.parallel import all_of

# The weight of the best multipliers so far against the master's latest, which oscillate.
_SMOOTHING = 0.7
# It ends when the bound can gain no more than this part of the plan's cost, and of the gap to it.
_PART_OF_COST = 1e-3
_PART_OF_GAP = 0.1
_PRECISE = 1e-11
# The core is priced until it can gain no more than this part of what the bound still can.
_PART_IN_CORE = 0.1
# The stations that join the core of a choice of hours, and the cheapest choices that have one.
_CORE_STATIONS = 3_000
_CORE_HOURS = 3
# With a gap of more than this part of the plan's cost, too few stations can be eliminated to try.
_WIDE_GAP = 0.06
# Costs that differ by less are the same.
_NOISE = 1e-6
# Counted work.
_SECONDS_AN_ARC = 2e-8
_SECONDS_A_PATH = 1e-3


class Choice(NamedTuple):
    """Some hours of a generation, by their index, with the stations that a better plan can have."""

    hours: int
    stations: Stations
    # By station.
    core: Bools


@dataclass(eq=False)
class Node:
    """The plans with some choices of hours and within some `ranges`. None costs below `bound`."""

    bound: float
    # By undecided generation, from the most promising on.
    choices: dict[int, list[Choice]]
    ranges: Ranges
    # Where column generation starts, and the Lagrangian bound there if it is known.
    columns: list[Column]
    multipliers: Floats
    value: float = -math.inf
    # Whether column generation must go on to its very end.
    is_precise: bool = False


class ColumnGeneration:
    """Improves a node. A better plan costs less than `cutoff`, and the master has a solution."""

    def __init__(
        self, master: Master, node: Node, cutoff: float, budget: Budget, workers: int
    ) -> None:
        self._workers = workers
        self._master = master
        self._node = node
        self._cutoff = cutoff
        self._budget = budget
        node.multipliers = master.padded(node.multipliers)

    def solve(self, enough: float) -> Mix | None:
        """The master's last solution, or None once the bound is `enough`. Raises TooLarge."""
        node = self._node
        multipliers = node.multipliers
        value = node.value
        if not all(own[0].core.any() for own in node.choices.values()):
            value = self._price_all(multipliers)
        while node.bound < enough:
            mix = self._solve_master()
            if mix.cost - node.value <= self._tolerance:
                return mix
            columns = len(self._master.columns)
            multipliers = self._price_core(mix, multipliers, value, enough)
            value = self._price_all(multipliers)
            if len(self._master.columns) == columns and node.bound < enough:
                return mix
        return None

    def _solve_master(self) -> Mix:
        mix = None if self._budget.exhausted else self._master.solve(self._budget)
        if mix is None:
            raise TooLarge
        return mix

    @property
    def _tolerance(self) -> float:
        if self._node.is_precise:
            return _PRECISE * max(1.0, abs(self._cutoff))
        gap = self._cutoff - self._node.value
        return max(_NOISE, min(_PART_OF_GAP * gap, _PART_OF_COST * abs(self._cutoff)))

    def _price_all(self, multipliers: Floats) -> float:
        """The bound at these multipliers."""
        node = self._node
        relaxed = self._master.relaxed(multipliers)
        found = shortest_paths(self._master, relaxed, node.choices, self._budget, self._workers)
        value = relaxed.constant + sum(min(paths.cost for paths in own) for own in found.values())
        if value > node.value:
            node.value = value
            node.multipliers = multipliers
            node.bound = max(node.bound, value)
        if node.bound < self._cutoff:
            node.choices = self._narrowed(found, value)
        return value

    def _narrowed(
        self, found: Mapping[int, list[ShortestPaths]], value: float
    ) -> dict[int, list[Choice]]:
        """The choices and stations that a better plan can have, from the cheapest on."""
        ranked = []
        for g, own in found.items():
            pairs = sorted(
                zip(own, self._node.choices[g], strict=True), key=lambda pair: pair[0].cost
            )
            for rank, (paths, choice) in enumerate(pairs):
                gap = self._cutoff - value - (paths.cost - pairs[0][0].cost)
                if gap > 0:
                    ranked.append(
                        (g, partial(self._narrow, choice, paths, gap, rank < _CORE_HOURS))
                    )
                if gap > 0 and rank < _CORE_HOURS:
                    self._master.add(paths.column(g))
        choices: dict[int, list[Choice]] = {g: [] for g in found}
        narrowed = all_of([job for _, job in ranked], self._workers)
        for (g, _), choice in zip(ranked, narrowed, strict=True):
            choices[g].append(choice)
        return choices

    def _narrow(self, choice: Choice, paths: ShortestPaths, gap: float, in_core: bool) -> Choice:
        if not in_core and gap > _WIDE_GAP * abs(self._cutoff):
            return choice
        reduced = paths.reduced_costs()
        self._budget.spend(_SECONDS_AN_ARC * len(reduced))
        core = choice.core
        if in_core:
            count = min(len(reduced) - 1, _CORE_STATIONS)
            core = core | (reduced <= np.partition(reduced, count)[count] + _NOISE)
        useful = reduced < gap + _NOISE
        return Choice(choice.hours, choice.stations.only(useful), core[useful])

    def _price_core(self, mix: Mix, best: Floats, best_value: float, enough: float) -> Floats:
        """The best multipliers as far as the core can tell."""
        master = self._master
        cores = {
            g: [
                choice._replace(stations=choice.stations.only(choice.core))
                for choice in [choice for choice in own if choice.core.any()][: _CORE_HOURS + 1]
            ]
            for g, own in self._node.choices.items()
        }
        smoothing = _SMOOTHING
        while True:
            trial = smoothing * best + (1 - smoothing) * mix.multipliers
            columns = len(master.columns)
            relaxed = master.relaxed(trial)
            value = relaxed.constant
            for g, own in shortest_paths(master, relaxed, cores, self._budget).items():
                cheapest = min(own, key=lambda paths: paths.cost)
                if cheapest.cost == math.inf:
                    return trial
                value += cheapest.cost
                master.add(cheapest.column(g))
            is_mispriced = len(master.columns) == columns
            if value > best_value:
                best = trial
                best_value = value
            if is_mispriced and not smoothing:
                return trial
            smoothing = 0.0 if is_mispriced else _SMOOTHING
            mix = self._solve_master()
            close = max(self._tolerance / 2, _PART_IN_CORE * (mix.cost - self._node.value))
            if mix.cost - best_value <= min(close, _WIDE_GAP * abs(self._cutoff)):
                return best
            if best is trial and best_value > enough + self._tolerance:
                return best


def shortest_paths(
    master: Master,
    relaxed: Relaxed,
    choices: Mapping[int, list[Choice]],
    budget: Budget,
    workers: int = 1,
) -> dict[int, list[ShortestPaths]]:
    """One for each of the choices. Raises TooLarge where the budget ends."""

    def find(g: int, choice: Choice) -> ShortestPaths:
        if budget.interrupted:
            raise TooLarge
        budget.spend(_SECONDS_A_PATH + _SECONDS_AN_ARC * len(choice.stations))
        cycle = master.model.hours[g][choice.hours].choice.workload.cycle
        return ShortestPaths(master.places, choice.stations, relaxed.prices[g], choice.hours, cycle)

    jobs = [partial(find, g, choice) for g, own in choices.items() for choice in own]
    found = iter(all_of(jobs, workers))
    return {g: [next(found) for _ in own] for g, own in choices.items()}
