"""The restricted master problem: the aggregate model, in which each generation mixes known lines.

To the aggregate model it adds which station is which. An item is a task, or one layer of a kind of
equipment. For each item the places fall into zones: each place at which a decided line has the
item, and all others together. Whatever a zone gains in a changeover is installed or moved there.
"""

import math
from collections.abc import Container, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from coevo_cp.arrays import Bools, Floats, Ints
from coevo_cp.lifecycle.branching.places import PlacedLine, Places
from coevo_cp.lifecycle.branching.pricing import Column, Prices
from coevo_cp.lifecycle.horizon import TODAY
from coevo_cp.lifecycle.lifecycle import Lifecycle, Lines
from coevo_cp.lifecycle.relaxation.aggregate import EXCESS, AggregateModel, most_centers
from coevo_cp.lifecycle.size_limits import SizeLimits
from coevo_cp.line.rules import CENTER
from coevo_cp.search.budget import Budget
from coevo_cp.search.lp import ROUNDING, LinearProgram, Terms, weighted

_NO_ROW = -1


class Ranges(NamedTuple):
    """By generation: the least and most units of each kind, and in the last column workers."""

    low: Floats
    high: Floats


@dataclass(frozen=True, eq=False)
class Relaxed:
    """At some multipliers every plan costs at least `constant`, plus its lines at the `prices`,
    plus each variable's distance from its cheaper limit at its `reduced_costs`."""

    constant: float
    prices: Mapping[int, Prices]
    # For an item that a station gains and for one that it loses, by generation, place and item.
    changes: Floats
    reduced_costs: Floats
    # By generation: the further multiplier on its most centers.
    center_price: Floats


class Mix(NamedTuple):
    """The master's solution. `counts` are as in `Ranges`, and `weights` by column."""

    cost: float
    multipliers: Floats
    counts: Floats
    weights: Floats


def widest_ranges(life: Lifecycle, limits: SizeLimits) -> Ranges:
    """Those of all plans within the limits."""
    high = np.outer(most_centers(life, limits), np.ones(len(life.economy.ids) + 1))
    for own, workload in zip(high, life.workloads, strict=True):
        for kind, most in workload.routing.rules.max_units.items():
            own[kind] = min(own[kind], most)
    return Ranges(np.zeros_like(high), high)


def first_multipliers(life: Lifecycle, limits: SizeLimits, budget: Budget) -> Floats | None:
    """The aggregate model's dual values, if a line needs just its fewest workers and one of each
    resource. They are for the first rows of a `Master`."""
    model = AggregateModel(life, limits, range(len(life.workloads)))
    program = model.program
    rows = program.size.rows
    for g, workload in enumerate(life.workloads):
        for hours in model.hours[g]:
            program.add_row([(hours.staffed, 1), (hours.chosen, -hours.choice.least_paid)], low=0)
        for kind in {kind for task in workload.routing.tasks for kind in workload.needs[task]}:
            program.add_row(model.units(g, kind), low=1)
        unstaffed = model.units(g, CENTER) + [(hours.staffed, -1.0) for hours in model.hours[g]]
        program.add_row(unstaffed, low=0)
    solution = program.solve(budget)
    return None if solution is None else solution.duals[:rows]


class Master:
    """`penalty` is more than any plan costs. It is the price of leaving the `ranges`."""

    def __init__(self, places: Places, limits: SizeLimits, ranges: Ranges, penalty: float) -> None:
        life = places.life
        generations = range(len(life.workloads))
        self.places = places
        self.model = model = AggregateModel(
            life, limits, generations, LinearProgram(rescales=False)
        )
        self.tasks = len(life.assembly.ids)
        self.undecided = [g for g in generations if g not in life.kept]
        self.columns: list[Column] = []
        self.penalty = penalty
        program = model.program
        standing = (line.units.max(initial=0) for line in places.decided.values())
        widths = np.arange(max(limits.widest, *standing) + 1)
        self._slots = model.classes.slots(widths)
        # By width from 0 and layer, the units.
        self.layers = (self._slots @ model.classes.layers)[
            :, : model.changeovers[0].installed.shape[1]
        ]
        counted = [self._counted(g) for g in generations]
        self.ranges = ranges
        self.counts = program.add_variables(self.ranges.high, self.ranges.low)
        count_rows = [
            program.add_row([*terms, (variable, -1)], 0, 0)
            for g in generations
            for terms, variable in zip(counted[g], self.counts[g].tolist(), strict=True)
        ]
        self._zone = self._zones()
        self.spare_moves: dict[int, int] = {}
        # By generation, place and item: the row, and its variables for what is gained and lost.
        self._rows, self._gained, self._lost = np.stack(
            [self._add_zones(g) for g in generations], 1
        )
        # What follows has no part in a bound.
        self._size = program.size
        for row in count_rows:
            for sign in (-1, 1):
                program.add_term(row, program.add_variable(math.inf, cost=penalty), sign)
        self._linked = {g: self._decided_by_line(g) for g in self.undecided}
        self._linking_rows = {
            g: np.array([program.add_row([(variable, -1)], 0, 0) for variable in own.tolist()])
            for g, own in self._linked.items()
        }
        self._convexity_row = {g: program.add_row([], 1, 1) for g in self.undecided}
        self._first_weight = program.size.variables
        self._known: set[tuple[int, bool, bytes, bytes]] = set()
        self._barred = {g: places.barred(g) for g in self.undecided}

    def _counted(self, g: int) -> list[Terms]:
        model = self.model
        longest = model.life.workloads[g].routing.rules.max_stations
        if longest < model.most_centers[g]:
            model.program.add_row(weighted(model.held[g][CENTER, :EXCESS]), high=longest)
        units = [model.units(g, kind) for kind in range(len(model.life.economy.ids))]
        return [*units, [term for hours in model.hours[g] for term in hours.paid]]

    def _decided_by_line(self, g: int) -> Ints:
        model = self.model
        by_hours = self._by_hours(g).ravel()
        return np.concatenate([model.held[g].ravel(), by_hours, [model.unit_cost[g]]])

    def _by_hours(self, g: int) -> Ints:
        """By choice of hours: the variable that chooses it, and those that equal its workers."""
        by_hours = []
        for hours in self.model.hours[g]:
            paid = [] if self.model.life.economy.staff_idle else [hours.paid[0][0]]
            by_hours.append([hours.chosen, *sorted({hours.staffed, *paid})])
        return np.array(by_hours)

    def _items(self, line: PlacedLine) -> Floats:
        """By station and item: the tasks, and then the layers of each kind."""
        layers = self.layers[line.units].reshape(
            len(line.place), line.units.shape[1] * self.layers.shape[1]
        )
        return np.hstack([line.tasks, layers])

    def _zones(self) -> Ints:
        """By place and item: the place itself, or one more than the last for all others."""
        places = self.places
        items = self._items(places.decided[TODAY]).shape[1]
        zone = np.full((len(places), items), len(places))
        for line in places.decided.values():
            station, item = np.nonzero(self._items(line))
            zone[line.place[station], item] = line.place[station]
        return zone

    def shared_tasks(self, g: int) -> Bools:
        """Those that a generation shares with the one before."""
        life = self.places.life
        parent = int(life.horizon.parent[g])
        before = life.existing.line.station >= 0
        if parent != TODAY:
            before = life.workloads[parent].routing.has
        return np.asarray(before & life.workloads[g].routing.has)

    def priced_tasks(self, g: int) -> Bools:
        """The shared tasks whose moves cost money or are limited."""
        economy = self.places.life.economy
        is_limited = math.isfinite(economy.max_task_moves[g])
        return np.asarray(self.shared_tasks(g) & ((economy.move_cost > 0) | is_limited))

    def _add_zones(self, g: int) -> Ints:
        """State for each zone: after = before + gained - lost. Returns their numbers."""
        life = self.places.life
        program = self.model.program
        change = self.model.changeovers[g]
        tasks = self.tasks
        known = np.zeros((len(self.places), self._zone.shape[1]))
        for other, sign in ((g, -1), (int(life.horizon.parent[g]), 1)):
            if line := self.places.decided.get(other):
                known[line.place] += sign * self._items(line)
        most = max(*self.model.most_centers, life.existing.line.size)
        numbers = np.full((3, *self._zone.shape), _NO_ROW)
        arrivals = []
        shared = np.flatnonzero(self.priced_tasks(g)).tolist()
        for item in (*shared, *range(tasks, known.shape[1])):
            zones, zone = np.unique(self._zone[:, item], return_inverse=True)
            if len(zones) == 1 and item >= tasks:
                continue
            gained, lost = program.add_variables(np.full((2, len(zones)), most))
            rows = [
                program.add_row([(gain, -1), (loss, 1)], constant, constant)
                for gain, loss, constant in zip(
                    gained.tolist(), lost.tolist(), np.bincount(zone, known[:, item]), strict=True
                )
            ]
            numbers[:, :, item] = np.array([rows, gained, lost])[:, zone]
            if item < tasks:
                arrivals += [(variable, item) for variable in gained.tolist()]
            else:
                installed = int(change.installed.flat[item - tasks])
                program.add_row([*weighted(gained), (installed, -1)], 0, 0)
        money = [(variable, life.economy.move_cost[task]) for variable, task in arrivals]
        program.add_row([*money, (self.model.move_cost[g], -1)], 0, 0)
        if math.isfinite(most_moves := life.economy.max_task_moves[g]):
            self.spare_moves[g] = program.add_variable(most_moves)
            moves = [*(variable for variable, _ in arrivals), self.spare_moves[g]]
            program.add_row(weighted(moves), most_moves, most_moves)
        return numbers

    def add_plan(self, plan: Lines, hours: Mapping[int, Container[int]]) -> None:
        """Each line joins with all hours that it fits. Other than the given ones are penalized."""
        placed = self.places.placed(plan)
        if placed is None or max(line.units.max() for line in placed) >= len(self.layers):
            return
        for g in self.undecided:
            for index, variables in enumerate(self.model.hours[g]):
                workload = variables.choice.workload
                if workload.admits(plan[g]):
                    staffed = int(workload.staffed_centers(plan[g]).sum())
                    unit_cost = workload.in_modes(workload.modes.unit_cost, plan[g].mode).sum()
                    column = Column(g, index, placed[g], staffed, float(unit_cost))
                    self.add(column, penalized=index not in hours[g])

    def add(self, column: Column, penalized: bool = False) -> bool:
        """Returns whether it is new. A `penalized` one only keeps the problem feasible."""
        g, hours, line, staffed, unit_cost = column
        model = self.model
        program = model.program
        by_hours = np.zeros(self._by_hours(g).shape)
        if hours is not None:
            by_hours[hours] = staffed
            by_hours[hours, 0] = 1
        held = self._slots[line.units].sum(axis=0)
        linked = np.concatenate([held.ravel(), by_hours.ravel(), [unit_cost]])
        items = self._items(line)
        entries = np.zeros(program.size.rows + 1)
        entries[self._linking_rows[g]] = linked
        entries[self._convexity_row[g]] = hours is not None
        np.add.at(entries, self._rows[g, line.place], items)
        for child in model.life.horizon.children[g]:
            np.subtract.at(entries, self._rows[child, line.place], items)
        rows = np.flatnonzero(entries[:_NO_ROW])
        key = g, penalized, rows.tobytes(), entries[rows].tobytes()
        if key in self._known:
            return False
        self._known.add(key)
        self.columns.append(column)
        weight = program.add_variable(math.inf, cost=self.penalty if penalized else 0.0)
        for row, entry in zip(rows.tolist(), entries[rows].tolist(), strict=True):
            program.add_term(row, weight, entry)
        return True

    def solve(self, budget: Budget) -> Mix | None:
        """None where the solver gives up."""
        solution = self.model.program.solve(budget)
        if solution is None:
            return None
        values = solution.values
        multipliers = solution.duals[: self._size.rows]
        return Mix(
            solution.objective, multipliers, values[self.counts], values[self._first_weight :]
        )

    def padded(self, multipliers: Floats) -> Floats:
        """With 0 for the rows that they lack."""
        return np.pad(multipliers, (0, self._size.rows - len(multipliers)))

    def relaxed(self, multipliers: Floats) -> Relaxed:
        """The prices at any multipliers. An empty station that would gain joins the master."""
        if not self.model.life.economy.staff_idle:
            multipliers = multipliers.copy()
            multipliers[self.model.staffing_rows] = 0
        linked = np.concatenate(list(self._linked.values()))
        constant, reduced = self.model.program.dual_bound(multipliers, self._size, linked)
        by_item = np.append(multipliers, 0.0)[self._rows]
        prices = {}
        gains = np.zeros(len(self.counts))
        for g in self.undecided:
            children = self.places.life.horizon.children[g]
            own = self._prices(g, reduced, by_item[children].sum(axis=0) - by_item[g])
            # A gap has room for any number of such stations. So a further multiplier, on the most
            # centers, takes away what they gain.
            widths = np.arange(1, own.held.shape[2] + 1)
            per_center = np.where(self.places.is_gap, own.empty / widths[:, None], 0.0)
            gain = -float(per_center.min())
            if gain > 0:
                width, place = np.unravel_index(per_center.argmin(), per_center.shape)
                self._add_empty_station(g, own, int(width) + 1, int(place))
                held = own.held.copy()
                held[:, CENTER] += gain * widths
                own = replace(own, held=held)
                gains[g] = gain
                constant -= gain * self.ranges.high[g, CENTER]
            constant -= ROUNDING * (np.abs(own.held).sum() + np.abs(own.tasks).sum())
            prices[g] = own
        return Relaxed(constant, prices, self._changes(reduced), reduced, gains)

    def _changes(self, reduced: Floats) -> Floats:
        """The reduced costs of a zone's gains and losses, and of the sums that they count in."""
        model = self.model
        price = np.append(reduced, 0.0).clip(min=0)
        changes = price[[self._gained, self._lost]]
        for g, change in enumerate(model.changeovers):
            by_task = (
                price[model.move_cost[g]] * model.life.economy.move_cost * self.priced_tasks(g)
            )
            changes[0, g] += np.append(by_task, price[change.installed])
            changes[1, g, :, self.tasks :] += price[change.removed].ravel()
        return changes

    def _prices(self, g: int, reduced: Floats, by_item: Floats) -> Prices:
        model = self.model
        life = model.life
        tasks = self.tasks
        widths = slice(1, min(model.limits.widest, life.workloads[g].routing.rules.widest) + 1)
        by_layer = by_item[:, tasks:].reshape(len(by_item), -1, self.layers.shape[1])
        return Prices(
            held=reduced[model.held[g]] @ self._slots[widths].T + by_layer @ self.layers[widths].T,
            tasks=by_item[:, :tasks] + np.where(self._barred[g], self.penalty, 0.0),
            hours=reduced[self._by_hours(g)[:, 0]],
            worker=reduced[self._by_hours(g)[:, 1:]].sum(axis=1),
            running=float(reduced[model.unit_cost[g]]),
            keep_idle=life.economy.keep_idle,
        )

    def _add_empty_station(self, g: int, prices: Prices, width: int, place: int) -> None:
        units = prices.units(np.arange(prices.held.shape[1]) == CENTER, width, place)
        no_tasks = np.zeros((1, prices.tasks.shape[1]), np.bool_)
        self.add(Column(g, None, PlacedLine(np.array([place]), units[None], no_tasks)))
