"""Kernels that sell a family and estimate its cost. One slot at a time is in focus."""

import math

from coevo_cp.market.anneal.tables import (
    ADD_COST,
    ADD_MONEY,
    ADD_SECONDS,
    BASE_MARGIN,
    BASE_SECONDS,
    BUDGET,
    CAPACITY,
    DISCOUNT,
    DROP_COST,
    DROP_SECONDS,
    LABOR,
    MARGIN,
    MAX_DOWNTIME,
    OVERLOAD,
    RIVAL_MARGIN,
    RIVAL_SECONDS,
    STAFFED,
    THRESHOLD,
    TRIAL,
    WORK,
    Estimate,
    State,
    Tables,
)
from coevo_cp.search.compiled import inner_kernel, summing_kernel


@summing_kernel
def focus(tables: Tables, state: State, g: int, slot: int) -> None:
    """Find what every respondent would do without this slot."""
    respondents, nobody = tables.outside.shape[1], len(state.figures) - 1
    for r in range(respondents):
        state.rivals[g, THRESHOLD, r], state.rival_slot[g, r] = tables.outside[g, r], nobody
    for other in range(tables.slots[g]):
        if other == slot or not state.offered[g, other]:
            continue
        state.figures[other, 0], state.figures[other, 1] = 0, 0
        for instance in state.variants[g, other]:
            state.figures[other, 0] += tables.margin[instance]
            state.figures[other, 1] += tables.seconds[instance]
        for r in range(respondents):
            wins = state.utility[g, other, r] > state.rivals[g, THRESHOLD, r]
            state.rivals[g, THRESHOLD, r] = max(
                state.utility[g, other, r], state.rivals[g, THRESHOLD, r]
            )
            state.rival_slot[g, r] = other if wins else state.rival_slot[g, r]
    margin, seconds = 0.0, 0.0
    for r in range(respondents):
        state.rivals[g, RIVAL_MARGIN, r] = (
            tables.units[g, r] * state.figures[state.rival_slot[g, r], 0]
        )
        state.rivals[g, RIVAL_SECONDS, r] = (
            tables.units[g, r] * state.figures[state.rival_slot[g, r], 1]
        )
        margin += state.rivals[g, RIVAL_MARGIN, r]
        seconds += state.rivals[g, RIVAL_SECONDS, r]
    state.totals[g, BASE_MARGIN], state.totals[g, BASE_SECONDS] = margin, seconds


@summing_kernel
def sell(tables: Tables, state: State, g: int, slot: int) -> None:
    """Total margin and work with the slot's new variant. Its utilities are left in row TRIAL."""
    trial, units, kept = state.rivals[g, TRIAL], tables.units[g], state.utility[g, slot]
    for r in range(len(trial)):
        trial[r] = kept[r]
    margin, seconds = 0.0, 0.0
    for module in range(state.variants.shape[2]):
        old, new = state.saved_variants[g, module], state.variants[g, slot, module]
        margin, seconds = margin + tables.margin[new], seconds + tables.seconds[new]
        if old != new:
            gained, lost = tables.keys[g, new], tables.keys[g, old]
            for r in range(len(trial)):
                trial[r] += gained[r] - lost[r]
    threshold, margins, times = (
        state.rivals[g, THRESHOLD],
        state.rivals[g, RIVAL_MARGIN],
        state.rivals[g, RIVAL_SECONDS],
    )
    won, lost_margin, lost_seconds = 0.0, 0.0, 0.0
    for r in range(len(trial) if state.offered[g, slot] else 0):
        wins = 1.0 if trial[r] > threshold[r] else 0.0
        won += wins * units[r]
        lost_margin += wins * margins[r]
        lost_seconds += wins * times[r]
    state.totals[g, MARGIN] = state.totals[g, BASE_MARGIN] + won * margin - lost_margin
    state.totals[g, WORK] = (
        state.totals[g, BASE_SECONDS] + won * seconds - lost_seconds
    ) / tables.production[g]


@inner_kernel
def load_groups(tables: Tables, estimate: Estimate, state: State, g: int, slot: int) -> None:
    """After `sell`: the overload and the staff of the groups of modules."""
    for other in range(len(state.figures)):
        state.figures[other, 2] = 0
    for r in range(tables.outside.shape[1]):
        wins = state.offered[g, slot] and state.rivals[g, TRIAL, r] > state.rivals[g, THRESHOLD, r]
        state.figures[slot if wins else state.rival_slot[g, r], 2] += tables.units[g, r]
    for group in range(len(state.loads)):
        state.loads[group] = 0
    for other in range(tables.slots[g]):
        pace = state.figures[other, 2] / tables.production[g]
        for module in range(state.variants.shape[2] if pace else 0):
            state.loads[estimate.group_of[g, module]] += (
                pace * tables.seconds[state.variants[g, other, module]]
            )
    state.totals[g, OVERLOAD], state.totals[g, STAFFED] = 0, 0
    for group in range(len(state.loads)):
        state.totals[g, OVERLOAD] += max(
            0.0, state.loads[group] - estimate.capacity[g, group] - 1e-9
        )
        state.totals[g, STAFFED] += math.ceil(state.loads[group] - 1e-9)


@inner_kernel
def cost_of_change(tables: Tables, estimate: Estimate, state: State) -> tuple[float, float]:
    """Launches, development and tools; and how far tools exceed the limits, in rough units."""
    cost, excess = 0.0, 0.0
    for instance in range(len(state.developed)):
        state.developed[instance] = False
    for g in range(len(tables.slots)):
        for resource in range(len(estimate.held)):
            state.holds[g + 1, resource], state.holds[0, resource] = False, estimate.held[resource]
        paid = 0.0
        for slot in range(tables.slots[g]):
            mark = 0
            for module in tables.flexible if state.offered[g, slot] else tables.flexible[:0]:
                instance = state.variants[g, slot, module]
                mark += tables.marks[instance]
                paid += 0.0 if state.developed[instance] else estimate.development[instance]
                state.developed[instance] = True
                for resource in estimate.needs[instance]:
                    if resource >= 0:
                        state.holds[g + 1, resource] = True
            state.fingerprints[g, slot], launched = mark, state.offered[g, slot]
            for earlier in state.fingerprints[g - 1] if g else estimate.existing:
                launched = launched and earlier != mark
            paid += estimate.launch_cost if launched else 0.0
        cost += estimate.terms[g, DISCOUNT] * paid
        seconds, money = 0.0, 0.0
        for resource in range(len(estimate.held)):
            adds = state.holds[g + 1, resource]
            if adds != state.holds[g, resource]:
                cost += estimate.tools[g, resource, ADD_COST if adds else DROP_COST]
                seconds += estimate.tools[g, resource, ADD_SECONDS if adds else DROP_SECONDS]
                money += estimate.tools[g, resource, ADD_MONEY] if adds else 0.0
        if seconds > estimate.terms[g, MAX_DOWNTIME]:
            excess += 1.1 - estimate.terms[g, MAX_DOWNTIME] / seconds + seconds * 1e-5
        if money > estimate.terms[g, BUDGET]:
            excess += 1.1 - estimate.terms[g, BUDGET] / money
    return cost, excess


@inner_kernel
def net_cost(estimate: Estimate, state: State, level: int) -> tuple[float, float]:
    """The line's estimated cost less the margins, and its overload in centers."""
    spare, smoothing = estimate.levels[level, 0], estimate.levels[level, 1]
    cost, overload, peak = 0.0, 0.0, estimate.owned_centers
    for g in range(len(state.totals)):
        work = state.totals[g, WORK]
        padded = work + spare if work > 1e-12 else 0.0
        centers = (
            state.totals[g, STAFFED] if estimate.stationed else float(math.ceil(padded - 1e-9))
        )
        centers -= smoothing * (centers - padded)
        cost += (
            estimate.terms[g, LABOR] * centers
            - estimate.terms[g, DISCOUNT] * state.totals[g, MARGIN]
        )
        overload += state.totals[g, OVERLOAD] + max(
            0.0, padded - estimate.terms[g, CAPACITY] - 1e-9
        )
        peak = max(peak, centers)
    return cost + estimate.center_cost * peak, overload
