"""The generations as the kernels read them: in columns, each followed by its subtree."""

import numpy as np

from coevo_cp.arrays import Floats
from coevo_cp.lifecycle.anneal.parameters import Odds
from coevo_cp.lifecycle.anneal.records import AMOUNT, FLAG, INDEX, Records, layout
from coevo_cp.lifecycle.economy import with_margin
from coevo_cp.lifecycle.horizon import Horizon
from coevo_cp.lifecycle.lifecycle import Lifecycle
from coevo_cp.line.rules import CENTER

GENERATION = layout(
    parent=INDEX,
    subtree_end=INDEX,
    depth=INDEX,
    # Today's line, or a kept one: no move changes it.
    kept=FLAG,
    # The chance that a span which has reached it goes on to its parent.
    climb=AMOUNT,
    probability=AMOUNT,
    # Its usual part in the objective: the probability, and more where the worst case counts.
    share=AMOUNT,
    discount=AMOUNT,
    # What freeing a center here does to the objective. It scales temperatures and penalties.
    worth=AMOUNT,
    # What a worker usually adds to the objective.
    wages=AMOUNT,
    # Money as paid: for a staffed center, and for a second of changeover work.
    labor=AMOUNT,
    wage=AMOUNT,
    lost_production=AMOUNT,
    # Seconds of changeover work that fit into the shutdown, and into the limit on downtime.
    planned_work=AMOUNT,
    max_work=AMOUNT,
    budget=AMOUNT,
    max_task_moves=AMOUNT,
    max_centers=AMOUNT,
    max_stations=AMOUNT,
)

# A scenario without a chance must still be valid, so it gets this part of an even share.
_LEAST_SHARE = 0.05


class Columns:
    def __init__(self, horizon: Horizon) -> None:
        # The generation of each column from 1.
        self.generation: list[int] = []
        pending = [0]
        while pending:
            self.generation.append(g := pending.pop())
            pending += reversed(horizon.children[g])
        self.of_generation: list[int] = (np.argsort(self.generation) + 1).tolist()

    def __len__(self) -> int:
        return len(self.generation) + 1


def _within(limits: Floats) -> Floats:
    """Half the evaluator's margin. The other half covers the drift of the running sums."""
    return np.array([(limit + with_margin(limit)) / 2 for limit in limits])


def generation_table(life: Lifecycle, columns: Columns, odds: Odds) -> Records:
    economy, horizon = life.economy, life.horizon
    rows, column_of = np.zeros(len(horizon), GENERATION), np.array([*columns.of_generation, 0])
    size, leaves = np.ones(len(rows)), np.array([not c for c in horizon.children], float)
    for g in reversed(range(1, len(rows))):
        size[horizon.parent[g]] += size[g]
        leaves[horizon.parent[g]] += leaves[g]
    for g in range(len(rows)):
        parent = horizon.parent[g]
        rows["depth"][g] = 1 + (rows["depth"][parent] if g else 0)
        if g and parent not in life.kept:
            forks = len(horizon.children[parent]) > 1
            rows["climb"][g] = odds.climb * size[g] / size[parent] if forks else 1.0
    rows["parent"], rows["subtree_end"] = column_of[horizon.parent], column_of[:-1] + size
    rows["kept"][list(life.kept)] = True
    even = leaves / leaves[0]
    share = horizon.probability + horizon.risk_weight * (even - horizon.probability)
    rows["probability"], rows["share"] = horizon.probability, np.maximum(share, _LEAST_SHARE * even)
    rows["discount"], rows["worth"] = horizon.discount, rows["share"] * _center_worth(life)
    rows["labor"], rows["wage"] = economy.labor, economy.wage_per_second
    rows["wages"] = rows["share"] * horizon.discount * economy.labor
    rows["lost_production"] = economy.lost_unit_cost * life.stopped_output / economy.crews
    rows["planned_work"] = economy.shutdown * economy.crews
    rows["max_work"] = _within(economy.max_downtime) * economy.crews
    rows["budget"], rows["max_task_moves"] = _within(economy.budget), economy.max_task_moves
    rows["max_centers"] = [workload.routing.rules.max_centers for workload in life.workloads]
    rows["max_stations"] = [workload.routing.rules.max_stations for workload in life.workloads]
    table = np.zeros(len(columns), GENERATION)
    table[column_of[:-1]] = rows
    table["kept"][0], table["subtree_end"][0] = True, len(columns)
    return table


def _center_worth(life: Lifecycle) -> Floats:
    """Its wages or its rent. Where a center costs nothing, whatever else costs something."""
    economy, horizon = life.economy, life.horizon
    rent = economy.purchase[0, CENTER] / max(map(len, horizon.paths))
    worth = np.maximum(horizon.discount * economy.labor, rent)
    setup = economy.purchase[0] + life.work_price.mean() * economy.install_seconds
    return np.where(worth > 0, worth, worth.max() or setup.max() or economy.move_cost.max() or 1.0)
