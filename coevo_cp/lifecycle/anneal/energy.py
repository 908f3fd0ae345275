"""Kernels for the energy, which is what the search minimizes.

It is the cost with labor's steps smoothed, plus weighted penalties for broken rules. A step's delta
comes from the stations and generations that it has changed, against their copies in the undo log.
"""

import math

import numpy as np

from coevo_cp.lifecycle.anneal.cost import generation_cost, spent, worst_case
from coevo_cp.lifecycle.anneal.records import Record
from coevo_cp.lifecycle.anneal.state import State
from coevo_cp.lifecycle.anneal.tables import Tables
from coevo_cp.line.dimensions import FIT_TOLERANCE
from coevo_cp.line.rules import CENTER
from coevo_cp.search.compiled import inline_kernel, inner_kernel

# Half the evaluator's tolerance, so that what fits here fits there.
TOLERANCE = FIT_TOLERANCE / 2


@inline_kernel
def count_change(held_before: bool, holds_now: bool) -> int:
    """What a condition's change at one place does to the count of the places where it holds."""
    return (1 if holds_now else 0) - (1 if held_before else 0)


@inline_kernel
def _in_centers(station: Record, load: float, variance: float) -> float:
    """A load with its safety margin, at the hours that the station works."""
    with_safety = load + math.sqrt(variance) if variance else load
    return float(with_safety * station["stretch"] - TOLERANCE)


@inline_kernel
def centers_needed(station: Record) -> int:
    """The fewest centers that its load fits."""
    return math.ceil(_in_centers(station, station["load"], station["variance"]))


@inline_kernel
def overload(station: Record) -> float:
    """In centers. Above 0 if the load does not fit."""
    return float(_in_centers(station, station["load"], station["variance"]) - station["centers"])


@inline_kernel
def staffed(line: Record, station: Record) -> int:
    """The centers for which wages are paid."""
    if line["staff_idle"]:
        return int(station["centers"])
    return math.ceil(_in_centers(station, station["manual_load"], station["manual_variance"]))


@inline_kernel
def station_energy(
    tables: Tables,
    state: State,
    generation: Record,
    station: Record,
    more_load: float,
    more_manual_load: float,
) -> float:
    """A station's wages and the penalty for its overload, if it had more load.

    Smoothing rewards the square of a center's unused part, so that nearly empty ones get emptier.
    """
    controls = state.controls[0]
    centers = station["centers"]
    load = _in_centers(station, station["load"] + more_load, station["variance"])
    if tables.line[0]["staff_idle"]:
        needed = np.ceil(load)
        workers = float(centers)
        unused = (needed - load) ** 2 + (centers - needed)
    else:
        manual = _in_centers(
            station, station["manual_load"] + more_manual_load, station["manual_variance"]
        )
        workers = np.ceil(manual)
        unused = (workers - manual) ** 2
    violation = 0.0
    if load > centers:
        violation = load - centers + tables.penalty_weights[0]["overload_offset"]
    penalty = controls["penalty"] * station["penalty_factor"] * violation
    in_centers = penalty - controls["smoothing"] * unused
    return float(generation["weighted_labor"] * workers + generation["center_worth"] * in_centers)


@inline_kernel
def price_stations(tables: Tables, state: State) -> float:
    """What the step adds to the stations' energy."""
    delta = 0.0
    for i in range(state.step[0]["saved_stations"]):
        old = state.saved_stations[i]
        new = state.stations[old["slot"], old["column"]]
        generation = tables.generations[old["column"]]
        delta += station_energy(tables, state, generation, new, 0.0, 0.0)
        delta -= station_energy(tables, state, generation, old, 0.0, 0.0)
    return delta


@inline_kernel
def _violation(tables: Tables, state: State, column: int) -> float:
    """How far a generation breaks rules other than its stations' time. 0 if it breaks none."""
    generation = tables.generations[column]
    sums = state.sums[column]
    weights = tables.penalty_weights[0]
    violation = max(sums["excess"], weights["limit_offset"]) if sums["broken_rules"] else 0.0
    violation += max(0.0, state.owned[CENTER, column] - generation["max_centers"])
    violation += max(0.0, sums["stations"] - generation["max_stations"])
    extra_moves = max(0.0, sums["task_moves"] - generation["max_task_moves"])
    violation += extra_moves * weights["extra_task_move"]
    extra_work = sums["work"] - generation["max_work"]
    if extra_work > 0:
        weighted = weights["extra_work"] * extra_work / tables.line[0]["resource_work"]
        violation += weights["limit_offset"] + weighted
    extra_money = spent(generation, sums) - generation["max_spent"]
    if extra_money > 0:
        in_centers = extra_money * generation["weight"] / generation["center_worth"]
        violation += weights["limit_offset"] + in_centers
    return float(violation)


@inline_kernel
def price_generations(tables: Tables, state: State) -> float:
    """Update the totals. Returns what the step adds to the energy, beside `price_stations`."""
    totals = state.totals[0]
    controls = state.controls[0]
    step = state.step[0]
    cost_delta = 0.0
    labor_delta = 0.0
    violation_delta = 0.0
    for i in range(step["saved_sums"]):
        old = state.saved_sums[i]
        new = state.sums[old["column"]]
        generation = tables.generations[old["column"]]
        new["cost"] = generation_cost(tables, generation, new)
        new["violation"] = _violation(tables, state, old["column"])
        totals["expected"] += generation["probability"] * (new["cost"] - old["cost"])
        totals["infeasible"] += count_change(old["violation"] > 0, new["violation"] > 0)
        cost_delta += generation["weight"] * (new["cost"] - old["cost"])
        labor_delta += generation["weighted_labor"] * (new["staffed"] - old["staffed"])
        scale = generation["center_worth"] * new["penalty_factor"]
        violation_delta += scale * (new["violation"] - old["violation"])
    old_cost = totals["cost"]
    totals["cost"] = totals["expected"]
    # Labor is part of the stations' energy.
    delta = cost_delta - labor_delta
    risk = tables.line[0]["risk_weight"]
    if risk > 0:
        totals["cost"] += risk * (worst_case(tables, state) - totals["expected"])
        # The worst case ignores all other scenarios, so it is smoothed as labor is.
        delta += (1 - controls["smoothing"]) * (totals["cost"] - old_cost - cost_delta)
    emphasized = (controls["emphasis"] - 1) * step["resource_delta"]
    return float(delta + controls["penalty"] * violation_delta + emphasized)


@inline_kernel
def _adapted(tables: Tables, factor: float, infeasible: bool) -> float:
    tuning = tables.adaptive_penalties[0]
    change = tuning["increase"] if infeasible else tuning["decrease"]
    return float(min(tuning["highest"], max(1.0, factor * change)))


@inner_kernel
def adapt_penalties(tables: Tables, state: State) -> None:
    """Raise the penalty factor of each infeasible generation and station, and lower the others."""
    for column in range(1, len(state.sums)):
        sums = state.sums[column]
        sums["penalty_factor"] = _adapted(tables, sums["penalty_factor"], sums["violation"] > 0)
        for slot in range(len(state.stations)):
            station = state.stations[slot, column]
            overloaded = overload(station) > 0
            station["penalty_factor"] = _adapted(tables, station["penalty_factor"], overloaded)
