"""What a life cycle costs at least, given how many stations of each width hold each kind.

Think of a station's first center, its second and so on as layers. A unit that leaves a layer of
one station cannot be made up for in another layer of that station. So where the whole line has
fewer units in a layer, at least that many are removed, whichever station is which.
"""

import math
from collections.abc import Container
from dataclasses import dataclass

import numpy as np

from coevo_cp.arrays import Floats, Ints
from coevo_cp.lifecycle.bounds import usable_kinds
from coevo_cp.lifecycle.economy import Holdings, holdings_of_line, with_margin
from coevo_cp.lifecycle.horizon import TODAY
from coevo_cp.lifecycle.lifecycle import Lifecycle
from coevo_cp.lifecycle.size_limits import SizeLimits
from coevo_cp.line.rules import CENTER
from coevo_cp.search.lp import LinearProgram, Terms, scaled, weighted

_MOST_CLASSES = 4


@dataclass(frozen=True)
class Widths:
    """Stations are counted by width, and those of `classes` centers or more count as one class.

    A kind has a slot for each class, and a last one for its units beyond the classes.
    """

    classes: int

    @property
    def units(self) -> Floats:
        """By slot."""
        return np.append(np.arange(1.0, self.classes + 1), 1)

    @property
    def layers(self) -> Floats:
        """By slot and layer, the units. The last layer is all that lies beyond the classes."""
        layers = np.tri(self.classes + 1)
        layers[-1, :-1] = 0
        return layers

    def slots(self, width: Ints) -> Floats:
        """What a station of each width counts for in each slot."""
        own = np.minimum(width, self.classes)[:, None] == np.arange(1, self.classes + 1)
        return np.column_stack([own, np.maximum(0.0, width - self.classes)])

    def count(self, holdings: Holdings, kinds: int) -> Floats:
        counts = np.zeros((kinds, self.classes + 1))
        slots = self.slots(np.array(list(holdings.values()), np.int64))
        np.add.at(counts, np.array([kind for kind, _ in holdings], np.int64), slots)
        return counts


@dataclass(frozen=True, eq=False)
class Change:
    """A changeover's variables: by kind, and for the stations' part by kind and layer."""

    bought: Ints
    sold: Ints
    installed: Ints
    removed: Ints


class Accounts:
    """A linear program in which nothing yet says that lines must do their work.

    `held[g]` is by kind and slot. A generation that is not `detailed` has one slot: all its units.
    """

    def __init__(self, life: Lifecycle, limits: SizeLimits, detailed: Container[int]) -> None:
        self.life, self.limits, self.program = life, limits, LinearProgram()
        self.widths = Widths(min(limits.widest, _MOST_CLASSES))
        self.decided = {TODAY: life.existing.holdings} | {
            g: holdings_of_line(life.workloads[g], line) for g, line in life.kept.items()
        }
        self.centers = [min(limits.centers, w.routing.rules.largest) for w in life.workloads]
        self._usable, generations = usable_kinds(life), range(len(life.workloads))
        self.held = {g: self._hold(g, g in detailed) for g in (TODAY, *generations)}
        self.staffed = [self._staff(g) for g in generations]
        self.running = [self._run(g) for g in generations]
        # The centers that each line could have more.
        self.room = [self._limit_units(g) for g in generations]
        self.changes = [self._change(g) for g in generations]
        self._set_objective([self._pay(g) for g in generations])

    def units(self, g: int, kind: int) -> Terms:
        return weighted(self.held[g][kind], self._slots_of(g).units)

    def _slots_of(self, g: int) -> Widths:
        return Widths(self.held[g].shape[1] - 1)

    def _hold(self, g: int, detailed: bool) -> Ints:
        if g in self.decided:
            counts = self.widths.count(self.decided[g], len(self.life.economy.ids))
            return self.program.add_variables(counts, counts)
        most = self.centers[g] // (self.widths if detailed else Widths(0)).units
        if detailed and self.limits.widest == self.widths.classes:
            most[-1] = 0
        return self.program.add_variables(np.outer(self._usable[g], most))

    def _staff(self, g: int) -> int:
        if g not in self.life.kept:
            return self.program.add_variable(self.centers[g])
        staffed = float(self.life.workloads[g].staffed_centers(self.life.kept[g]).sum())
        return self.program.add_variable(staffed, staffed)

    def _run(self, g: int) -> int:
        """The processes' cost for one unit made."""
        life, workload = self.life, self.life.workloads[g]
        if g in life.kept:
            cost = float(workload.in_modes(workload.modes.unit_cost, life.kept[g].mode).sum())
            return self.program.add_variable(cost, cost)
        least, most = (sign * workload.least(sign * workload.modes.unit_cost) for sign in (1, -1))
        return self.program.add_variable(float(most.sum()), float(least.sum()))

    def _limit_units(self, g: int) -> int:
        room = self.program.add_variable(self.centers[g])
        self.program.add_row([*self.units(g, CENTER), (room, 1)], self.centers[g], self.centers[g])
        for kind, most in self.life.workloads[g].routing.rules.max_units.items():
            self.program.add_row(self.units(g, kind), high=most)
        return room

    def _change(self, g: int) -> Change:
        program, parent = self.program, int(self.life.horizon.parent[g])
        before, after = self._slots_of(parent), self._slots_of(g)
        most = max(self.centers[g], self.life.existing.line.size, self.centers[parent])
        bought, sold = program.add_variables(np.full((2, len(self.held[g]), 1), most))
        self._balance(g, before.units[:, None], after.units[:, None], bought, sold)
        if before != after or not after.classes:
            return Change(bought[:, 0], sold[:, 0], bought, sold)
        layers = after.layers[:, : after.classes + (self.limits.widest > after.classes)]
        if self.life.existing.line.centers.max(initial=0) > after.classes:
            layers = after.layers
        installed, removed = program.add_variables(np.full((2, len(bought), layers.shape[1]), most))
        self._balance(g, layers, layers, installed, removed)
        return Change(bought[:, 0], sold[:, 0], installed, removed)

    def _balance(self, g: int, before: Floats, after: Floats, gained: Ints, lost: Ints) -> None:
        """For each kind and each column of weights by slot: after = before + gained - lost."""
        old, new = self.held[self.life.horizon.parent[g]].tolist(), self.held[g].tolist()
        weights = list(zip((-before.T).tolist(), after.T.tolist(), strict=True))
        for kind, ends in enumerate(zip(gained.tolist(), lost.tolist(), strict=True)):
            for (then, now), gain, loss in zip(weights, *ends, strict=True):
                terms = zip([*old[kind], *new[kind], gain, loss], [*then, *now, -1, 1], strict=True)
                self.program.add_row(list(terms), 0, 0)

    def _pay(self, g: int) -> Terms:
        """A generation's cost as paid, and the limits on its changeover. Tasks move for free."""
        life, economy, program, change = self.life, self.life.economy, self.program, self.changes[g]
        work = weighted(change.installed, economy.install_seconds[:, None])
        work += weighted(change.removed, economy.remove_seconds[:, None])
        spent = weighted(change.bought, economy.purchase[g])
        spent += weighted(change.sold, -economy.salvage[g])
        spent += scaled(economy.wage_per_second[g], work)
        downtime = scaled(1 / economy.crews[g], work)
        for terms, limit in ((downtime, economy.max_downtime[g]), (spent, economy.budget[g])):
            if math.isfinite(limit):
                program.add_row(terms, high=with_margin(limit))
        if economy.shutdown[g]:
            unplanned = program.add_variable(self._reach(downtime))
            program.add_row([*downtime, (unplanned, -1)], high=economy.shutdown[g])
            downtime = [(unplanned, 1)]
        paid = self.units(g, CENTER) if economy.staff_idle else [(self.staffed[g], 1.0)]
        lost = scaled(economy.lost_unit_cost[g] * life.stopped_output[g], downtime)
        return [*spent, *lost, *scaled(economy.labor[g], paid), (self.running[g], life.volume[g])]

    def _reach(self, terms: Terms) -> float:
        return sum(abs(factor) * self.program.high[variable] for variable, factor in terms)

    def _set_objective(self, paid: list[Terms]) -> None:
        horizon, program = self.life.horizon, self.program
        risk = horizon.risk_weight * horizon.branches
        for terms, weight in zip(paid, horizon.weight.tolist(), strict=True):
            for variable, factor in terms:
                program.cost[variable] += (1 - risk) * weight * factor
        if risk:
            # In a unit that keeps the rows' factors near 1.
            money = max(abs(factor) for terms in paid for _, factor in terms) or 1.0
            totals = [
                [term for g in path for term in scaled(horizon.discount[g] / money, paid[g])]
                for path in horizon.paths
            ]
            reach = max(map(self._reach, totals))
            worst = program.add_variable(reach, -reach, risk * money)
            for total in totals:
                program.add_row([*total, (worst, -1)], high=0)
