"""Builds the kernels' tables from a life cycle."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from coevo_cp.arrays import Floats
from coevo_cp.lifecycle.anneal import parameters
from coevo_cp.lifecycle.anneal.generations import Columns, generation_table, hours_table
from coevo_cp.lifecycle.anneal.parameters import Move
from coevo_cp.lifecycle.anneal.records import INDEX, Indices, PackedLists, Records, record_of
from coevo_cp.lifecycle.anneal.tables import KIND, LINE, MODE, PAIR, PRICE, SHARE, TASK, Tables
from coevo_cp.lifecycle.choose_hours import has_choice_of_hours
from coevo_cp.lifecycle.horizon import TODAY
from coevo_cp.lifecycle.lifecycle import Lifecycle
from coevo_cp.line.modes import Modes
from coevo_cp.line.precedence import reverse
from coevo_cp.line.product_options import ProductOptions
from coevo_cp.line.rules import CENTER, UNLIMITED
from coevo_cp.line.workload import Workload

_THRESHOLDS = 2048
# What counts as the share of a capacity of 0. Any number above 1 breaks it.
_SHARE_OF_NOTHING = 2.0
_MANTISSA_BITS = 52


class _Share(NamedTuple):
    """A row of SHARE."""

    dimension: int
    share: float
    option: int = 0
    group_start: int = 0
    group_end: int = 0


def _on_grid(amounts: Floats) -> Floats:
    """Rounded up so that every sum is exact, and none drifts however often tasks come and go."""
    _, exponent = math.frexp(max(1.0, float(amounts.sum())))
    step = 2.0 ** (exponent - _MANTISSA_BITS)
    return np.ceil(amounts / step) * step


class _Builder:
    """Fills the tables that share packed lists, and numbers dimensions and resource sets."""

    def __init__(self, life: Lifecycle, columns: Columns) -> None:
        self.life = life
        self.items = PackedLists()
        self.shares = PackedLists()
        self._first_row = life.workloads[0].modes.first
        self.tasks = np.zeros((len(self._first_row) - 1, len(columns)), TASK)
        self.modes = np.zeros((self._first_row[-1], len(columns)), MODE)
        self._users: list[set[int]] = [set() for _ in life.economy.ids]
        self._resource_sets: dict[frozenset[int], int] = {frozenset(): 0}
        self._dimensions: dict[object, int] = {}
        dimensions = [each for workload in life.workloads for each in workload.dimensions]
        for each in sorted(dimensions, key=lambda each: not each.per_center):
            self._dimension((each.code, each.id))
        self._dimensions_per_center = len({each.id for each in dimensions if each.per_center})

    def _dimension(self, name: object) -> int:
        return self._dimensions.setdefault(name, len(self._dimensions))

    def _pack(self, table: Records, name: str, lists: Sequence[Sequence[object]]) -> None:
        store = self.shares if name == "shares" else self.items
        table[f"{name}_start"], table[f"{name}_end"] = store.add(lists)

    def fill_tasks(self, g: int, table: Records) -> None:
        life = self.life
        workload = life.workloads[g]
        routing = workload.routing
        self._pack(table, "before", routing.no_later)
        self._pack(table, "after", reverse(routing.no_later))
        if routing.positions:
            blocks = (routing.block_of.get(task, -1) for task in range(len(table)))
            self._pack(table, "permitted", [sorted(routing.positions.get(b, ())) for b in blocks])
        table["modes_start"] = self._first_row[:-1]
        table["modes_end"] = self._first_row[1:]
        for task in routing.pinned_modes:
            rows = workload.choices(task)
            table["modes_start"][task] = rows.start
            table["modes_end"][task] = rows.stop
        table["grouped"][[task for group in routing.together for task in group]] = True
        table["move_cost"] = life.economy.move_cost
        if life.tasks_stay:
            table["stays"] = life.existing.line.station >= 0
        parent = life.horizon.parent[g]
        if life.economy.max_task_moves[g] == 0 and (parent == TODAY or parent in life.kept):
            table["stays"] |= life.before(life.kept, g).station >= 0

    def fill_modes(self, g: int, table: Records) -> None:
        life = self.life
        economy = life.economy
        workload = life.workloads[g]
        modes = workload.modes
        safety = workload.routing.rules.safety
        table["load"] = _on_grid(modes.seconds / workload.cycle)
        table["variance"] = _on_grid(modes.variance * (safety / workload.cycle) ** 2)
        table["manual_load"] = np.where(modes.automatic, 0.0, table["load"])
        table["manual_variance"] = np.where(modes.automatic, 0.0, table["variance"])
        table["running_cost"] = modes.unit_cost * life.discounted_volume[g]
        self._pack(table, "needs", modes.needs)
        self._pack(table, "shares", self._shares_of_modes(workload))
        work = economy.install_seconds + economy.remove_seconds
        price = (economy.purchase[g] + life.work_price[g] * work).tolist()
        table["max_saving"] = [sum(price[kind] for kind in needs) for needs in modes.needs]
        table["max_saving"] += economy.move_cost[modes.task] + table["running_cost"]
        if modes.has_choice:
            table["resource_set"] = self._number_resource_sets(modes)
        for task, needs in zip(modes.task.tolist(), modes.needs, strict=True):
            if task in workload.routing.present:
                for kind in needs:
                    self._users[kind].add(task)

    def _number_resource_sets(self, modes: Modes) -> list[int]:
        numbers = []
        for start, end in pairwise(modes.first.tolist()):
            each_mode = [frozenset(needs) for needs in modes.needs[start:end]]
            common = frozenset.intersection(*each_mode)
            for needs in each_mode:
                number = self._resource_sets.setdefault(needs - common, len(self._resource_sets))
                numbers.append(number)
        return numbers

    def _shares_of_modes(self, workload: Workload) -> list[list[_Share]]:
        """An `apart` group is a dimension that each of its tasks fills."""
        shares: list[list[_Share]] = [[] for _ in workload.modes.seconds]
        for each in workload.dimensions:
            dimension = self._dimension((each.code, each.id))
            options = each.options
            if each.capacity:
                by_row = _on_grid((options.seconds if options else each.amounts) / each.capacity)
            else:
                by_row = np.where(each.amounts > 0, _SHARE_OF_NOTHING, 0.0)
            of_options = self._rows_of_options(options) if options else {}
            for row in np.flatnonzero(by_row).tolist():
                rows = of_options.get(int(options.option[row]), ()) if options else ()
                shares[row].append(_Share(dimension, float(by_row[row]), *rows))
        for number, group in enumerate(workload.routing.apart):
            dimension = self._dimension(("APART", number))
            for task in group:
                for row in workload.choices(task):
                    shares[row].append(_Share(dimension, 1.0))
        return shares

    def _rows_of_options(self, options: ProductOptions) -> dict[int, tuple[int, int, int]]:
        """For each option that shares a group: the last three fields of its shares."""
        found = {}
        for group in (group for group in options.groups if len(group) > 1):
            rows = [self._dimension(("OPTION", option)) for option in group]
            for option, row in zip(group, rows, strict=True):
                found[option] = row, rows[0], rows[-1] + 1
        return found

    def kinds(self) -> Records:
        """Call it once the modes are filled."""
        economy = self.life.economy
        rules = self.life.assembly.rules
        kinds = np.zeros(len(economy.ids), KIND)
        kinds["install_seconds"] = economy.install_seconds
        kinds["remove_seconds"] = economy.remove_seconds
        kinds["max_units"] = [rules.max_units.get(kind, UNLIMITED) for kind in range(len(kinds))]
        shares: list[list[_Share]] = [[] for _ in kinds]
        for number, group in enumerate(rules.exclusive):
            dimension = self._dimension(("EXCLUSIVE", number))
            share = float(_on_grid(np.full(len(group.kinds), 1 / group.most))[0])
            for kind in group.kinds:
                shares[kind].append(_Share(dimension, share))
        self._pack(kinds, "shares", shares)
        self._pack(kinds, "users", [sorted(users) for users in self._users])
        return kinds

    def line(self, generations: Records, hours: Records) -> Records:
        """Call it last, once all dimensions are numbered."""
        life = self.life
        economy = life.economy
        horizon = life.horizon
        line = np.zeros(1, LINE)
        line["inserts"] = life.inserts
        line["staff_idle"] = economy.staff_idle
        line["keep_idle"] = economy.keep_idle
        line["tasks_stay"] = life.tasks_stay
        line["has_processes"] = life.workloads[0].modes.has_choice
        line["counts_moves"] = economy.move_cost.any() or np.isfinite(economy.max_task_moves).any()
        line["hiring_cost"] = economy.hiring_cost
        line["layoff_cost"] = economy.layoff_cost
        line["counts_people"] = economy.counts_people
        turnover_cost = economy.hiring_cost + economy.layoff_cost
        line["max_people_saving"] = turnover_cost * hours["shifts"].max()
        line["anchored"] = life.anchored
        line["depth"] = generations["depth"].max()
        # Both tasks of a swap may pull their block and one more task.
        largest_block = max(len(block) for w in life.workloads for block in w.routing.blocks)
        line["most_pulled"] = 2 * (largest_block + 1)
        line["dimensions"] = len(self._dimensions)
        line["dimensions_per_center"] = self._dimensions_per_center
        line["risk_weight"] = horizon.risk_weight if horizon.branches else 0.0
        used = [kind for kind, users in enumerate(self._users) if users]
        work = economy.install_seconds + economy.remove_seconds
        line["resource_work"] = max(1.0, work[used].mean() if work[used].any() else work[CENTER])
        work_price = np.average(horizon.discount * life.work_price, weights=horizon.probability)
        installed = economy.purchase[0] + work_price * economy.install_seconds
        line["resource_cost"] = installed[used].mean() if used else 0.0
        return line


def _by_weight(weights: Mapping[Any, int]) -> Indices:
    return np.repeat(np.array(list(weights), INDEX), list(weights.values()))


def _moves(life: Lifecycle, simple_factor: float) -> Indices:
    weights = dict(parameters.MOVE_WEIGHTS)
    if life.inserts:
        weights |= parameters.INSERTING_WEIGHTS
    if not life.workloads[0].modes.has_choice:
        weights |= {Move.SWITCH_PROCESS: 0, Move.CONVERT_STATION: 0}
    if not life.economy.keep_idle or len(life.economy.ids) == 1:
        weights |= {Move.REVIEW_IDLE: 0}
    if not has_choice_of_hours(life):
        weights |= {Move.CHANGE_HOURS: 0}
    for move in Move:
        if move <= parameters.LAST_SIMPLE_MOVE:
            weights[move] = round(weights[move] * simple_factor)
    return _by_weight(weights)


def tables_of(life: Lifecycle, columns: Columns) -> Tables:
    """All that the kernels need to know of a life cycle."""
    builder = _Builder(life, columns)
    movable = np.zeros(builder.tasks.shape, np.bool_)
    prices = np.zeros((len(life.economy.ids), len(columns)), PRICE)
    for g, column in enumerate(columns.of_generation):
        builder.fill_tasks(g, builder.tasks[:, column])
        builder.fill_modes(g, builder.modes[:, column])
        if g not in life.kept:
            movable[:, column] = life.workloads[g].routing.has
        prices["purchase"][:, column] = life.economy.purchase[g]
        prices["salvage"][:, column] = life.economy.salvage[g]
        prices["residual"][:, column] = life.economy.residual[g]
    pairs = np.zeros(movable.sum(), PAIR)
    pairs["task"], pairs["column"] = np.nonzero(movable)
    simple_factor = math.sqrt(max(1, len(pairs) / parameters.LONG_LINE))
    sampling = parameters.Sampling()
    sampling = replace(sampling, unfiltered=sampling.unfiltered / simple_factor)
    generations = generation_table(life, columns, sampling)
    hours = hours_table(life)
    kinds = builder.kinds()
    return Tables(
        line=builder.line(generations, hours),
        sampling=record_of(sampling),
        penalty_weights=record_of(parameters.PenaltyWeights()),
        adaptive_penalties=record_of(parameters.AdaptivePenalties()),
        moves=_moves(life, simple_factor),
        spans=_by_weight(parameters.SPAN_WEIGHTS),
        thresholds=-np.log((np.arange(_THRESHOLDS) + 0.5) / _THRESHOLDS),
        pairs=pairs,
        generations=generations,
        hours=hours,
        tasks=builder.tasks,
        modes=builder.modes,
        kinds=kinds,
        prices=prices,
        items=np.array(builder.items.entries, INDEX),
        shares=np.array(builder.shares.entries, SHARE),
    )
