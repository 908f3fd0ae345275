"""Builds the kernels' tables of generations, in depth-first order, and of their hours."""

from collections.abc import Sequence

import numpy as np

from coevo_cp.arrays import Floats
from coevo_cp.lifecycle.anneal.parameters import Sampling
from coevo_cp.lifecycle.anneal.records import Records
from coevo_cp.lifecycle.anneal.tables import GENERATION, HOURS
from coevo_cp.lifecycle.horizon import Horizon
from coevo_cp.lifecycle.hours import WorkingTime
from coevo_cp.lifecycle.lifecycle import Lifecycle
from coevo_cp.line.rules import CENTER

# A scenario without a chance must still be valid, so it gets this part of an even weight.
_LEAST_WEIGHT = 0.05


class Columns:
    """Today's line is column 0. The generations follow, each before its subtree."""

    def __init__(self, horizon: Horizon) -> None:
        depth_first = []
        pending = [0]
        while pending:
            g = pending.pop()
            depth_first.append(g)
            pending += reversed(horizon.children[g])
        self.of_generation: list[int] = (np.argsort(depth_first) + 1).tolist()

    def __len__(self) -> int:
        return len(self.of_generation) + 1


def generation_table(life: Lifecycle, columns: Columns, sampling: Sampling) -> Records:
    """Tables.generations."""
    rows = np.zeros(len(life.horizon), GENERATION)
    _fill_tree(rows, life, columns, sampling)
    _fill_weights(rows, life, life.economy.labor)
    choices = np.array([len(life.hours_options(g)) for g in range(len(rows))])
    rows["hours_end"] = np.cumsum(choices)
    rows["hours_start"] = rows["hours_end"] - choices
    _fill_prices_and_limits(rows, life)
    table = np.zeros(len(columns), GENERATION)
    table[columns.of_generation] = rows
    table["kept"][0] = True
    table["subtree_end"][0] = len(columns)
    return table


def scaled_generations(
    table: Records, life: Lifecycle, columns: Columns, times: Sequence[WorkingTime]
) -> Records:
    """A copy of Tables.generations in which a center is worth its wages at these hours."""
    rows = table[columns.of_generation]
    _fill_weights(rows, life, life.horizon.running_factor * [time.labor for time in times])
    scaled = table.copy()
    scaled[columns.of_generation] = rows
    return scaled


def hours_table(life: Lifecycle) -> Records:
    """Tables.hours."""
    rows = []
    for g, factor in enumerate(life.horizon.running_factor):
        numbers: dict[str, int] = {}
        for time in life.hours_options(g):
            stretch = life.economy.production_seconds[g] / time.net_seconds
            number = numbers.setdefault(time.hours.shift_plan, len(numbers))
            rows.append((stretch, factor * time.labor, factor * time.overhead, time.shifts, number))
    return np.array(rows, HOURS)


def _subtree_sums(horizon: Horizon, amounts: Floats) -> Floats:
    sums = amounts.copy()
    for g in reversed(range(1, len(horizon))):
        sums[horizon.parent[g]] += sums[g]
    return sums


def _fill_tree(rows: Records, life: Lifecycle, columns: Columns, sampling: Sampling) -> None:
    horizon = life.horizon
    size = _subtree_sums(horizon, np.ones(len(horizon)))
    # The last entry is that of TODAY.
    rows["parent"] = np.array([*columns.of_generation, 0])[horizon.parent]
    rows["subtree_end"] = size + columns.of_generation
    rows["kept"][list(life.kept)] = True
    rows["depth"][0] = 1
    for g in range(1, len(horizon)):
        parent = horizon.parent[g]
        rows["depth"][g] = rows["depth"][parent] + 1
        if parent not in life.kept:
            forks = len(horizon.children[parent]) > 1
            rows["extension"][g] = sampling.span_extension * size[g] / size[parent] if forks else 1


def _fill_weights(rows: Records, life: Lifecycle, labor: Floats) -> None:
    horizon = life.horizon
    is_leaf = np.array([not children for children in horizon.children], float)
    scenarios = _subtree_sums(horizon, is_leaf)
    even = scenarios / scenarios[0]
    weight = horizon.probability + horizon.risk_weight * (even - horizon.probability)
    rows["probability"] = horizon.probability
    rows["weight"] = np.maximum(weight, _LEAST_WEIGHT * even)
    rows["discount"] = horizon.discount
    rows["center_worth"] = rows["weight"] * _center_worth(life, labor)
    rows["weighted_labor"] = rows["weight"] * horizon.discount * labor


def _fill_prices_and_limits(rows: Records, life: Lifecycle) -> None:
    economy = life.economy
    rows["wage_per_second"] = economy.wage_per_second
    rows["lost_price"] = economy.lost_price(life.stopped_output)
    rows["shutdown_work"] = economy.shutdown_work
    # With half the evaluator's margin. The other half covers the drift of the running sums.
    rows["max_work"] = (economy.max_downtime * economy.crews + economy.max_work) / 2
    rows["max_spent"] = (economy.budget + economy.max_spent) / 2
    rows["max_task_moves"] = economy.max_task_moves
    rows["max_centers"] = [workload.routing.rules.max_centers for workload in life.workloads]
    rows["max_stations"] = [workload.routing.rules.max_stations for workload in life.workloads]


def _center_worth(life: Lifecycle, labor: Floats) -> Floats:
    """Its wages or its rent. Where a center costs nothing, whatever else costs something."""
    economy = life.economy
    horizon = life.horizon
    rent = economy.purchase[0, CENTER] / max(map(len, horizon.paths))
    worth = np.maximum(horizon.discount * labor, rent)
    installed = economy.purchase[0] + life.work_price.mean() * economy.install_seconds
    otherwise = worth.max() or installed.max() or economy.move_cost.max() or 1.0
    return np.where(worth > 0, worth, otherwise)
