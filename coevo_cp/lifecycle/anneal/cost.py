"""Kernels for the objective: the annealer's one statement of what money is paid.

They repeat `lifecycle/changeover.py` and `Lifecycle.paid` on a generation's running sums.
"""

import math

from coevo_cp.lifecycle.anneal.records import Record
from coevo_cp.lifecycle.anneal.state import State
from coevo_cp.lifecycle.anneal.tables import Tables
from coevo_cp.search.compiled import inline_kernel


@inline_kernel
def work_for(tables: Tables, kind: int, added: int) -> float:
    """Seconds to change one station's units."""
    times = tables.kinds[kind]
    if added > 0:
        return float(added * times["install_seconds"])
    return float(-added * times["remove_seconds"])


@inline_kernel
def equipment_cost(tables: Tables, kind: int, column: int, added: int) -> float:
    """Money to change the whole line's units."""
    prices = tables.prices[kind, column]
    return float(added * (prices["purchase"] if added > 0 else prices["salvage"]))


@inline_kernel
def work_price(generation: Record) -> float:
    """Money for a second of changeover work beyond the shutdown."""
    return float(generation["wage_per_second"] + generation["lost_price"])


@inline_kernel
def marginal_work_price(generation: Record, sums: Record) -> float:
    """Money for one more second of the changeover's work."""
    if sums["work"] < generation["shutdown_work"]:
        return float(generation["wage_per_second"])
    return work_price(generation)


@inline_kernel
def spent(generation: Record, sums: Record) -> float:
    """What the changeover counts against the budget."""
    rearrangement = generation["wage_per_second"] * sums["work"]
    return float(sums["equipment"] + sums["move_cost"] + rearrangement)


@inline_kernel
def _people_cost(line: Record, hired: float) -> float:
    return float(hired * line["hiring_cost"] if hired > 0 else -hired * line["layoff_cost"])


@inline_kernel
def generation_cost(tables: Tables, generation: Record, sums: Record) -> float:
    """The present value of a generation's production, the changeover into it and what is left."""
    hours = tables.hours[sums["hours"]]
    production = hours["labor"] * sums["staffed"] + hours["overhead"] + sums["running_cost"]
    lost = generation["lost_price"] * max(0.0, sums["work"] - generation["shutdown_work"])
    changeover = spent(generation, sums) + lost + _people_cost(tables.line[0], sums["hired"])
    return float(generation["discount"] * (production + changeover - sums["residual"]))


@inline_kernel
def worst_case(tables: Tables, state: State) -> float:
    """The cost of the dearest scenario."""
    worst = -math.inf
    for column in range(1, len(state.sums)):
        generation = tables.generations[column]
        sums = state.sums[column]
        sums["path_cost"] = state.sums[generation["parent"]]["path_cost"] + sums["cost"]
        is_leaf = generation["subtree_end"] == column + 1
        if is_leaf:
            worst = max(worst, sums["path_cost"])
    return worst
