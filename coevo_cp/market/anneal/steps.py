"""The kernel that changes one slot's variant after another, over runs of generations."""

import math

from coevo_cp.market.anneal.sales import cost_of_change, focus, load_groups, net_cost, sell
from coevo_cp.market.anneal.tables import TRIAL, Estimate, State, Tables
from coevo_cp.search.compiled import inner_kernel, kernel
from coevo_cp.search.xorshift import below


@inner_kernel
def _propose(tables: Tables, state: State, slot: int, first: int, last: int) -> None:
    """Change an instance or two, after copying another variant or a favorite now and then."""
    random, draw = state.random, below(state.random, 100)
    source = state.variants[
        below(random, len(tables.slots)), below(random, state.variants.shape[1])
    ]
    if draw < 4 and len(tables.favorites):
        source = tables.favorites[below(random, len(tables.favorites))]
    elif draw >= 8:
        source = state.variants[below(random, len(tables.slots)), slot]
    for g in range(first, last + 1):
        state.offered[g, slot] = draw < 96 or (tables.must_offer and slot == 0)
        for module in range(len(source) if draw < (12 if len(tables.slots) > 1 else 8) else 0):
            if tables.available[g, source[module]]:
                state.variants[g, slot, module] = source[module]
    changes = below(random, 2) if draw < 12 else 1 + (draw >= 66) + (draw >= 92)
    for _ in range(changes if len(tables.flexible) and draw < 96 else 0):
        module = tables.flexible[below(random, len(tables.flexible))]
        start, end = tables.first_option[module], tables.first_option[module + 1]
        instance = start + below(random, end - start - 1)
        instance += instance >= state.variants[first, slot, module]
        for g in range(first, last + 1):
            if tables.available[g, instance]:
                state.variants[g, slot, module] = instance


@inner_kernel
def _is_allowed(tables: Tables, state: State, g: int, slot: int) -> bool:
    for combination in tables.prohibited:
        whole = state.offered[g, slot]
        for instance in combination:
            whole = whole and (
                instance < 0 or state.variants[g, slot, tables.module_of[instance]] == instance
            )
        if whole:
            return False
    return True


@inner_kernel
def _energy(tables: Tables, estimate: Estimate, state: State, penalty: float) -> float:
    """The cost at the searched level. Keeps the state for each level at which it is the best."""
    change, excess = cost_of_change(tables, estimate, state) if estimate.evolving else (0.0, 0.0)
    energy = 0.0
    for level in range(len(estimate.levels)):
        cost, overload = net_cost(estimate, state, level)
        if level == 0:
            energy = (
                cost + change + (penalty * (overload + excess + 0.05) if overload + excess else 0.0)
            )
        if overload + excess == 0 and cost + change < state.best_cost[level] - 1e-6:
            state.best_cost[level] = cost + change
            for g in range(len(tables.slots)):
                for slot in range(tables.slots[g]):
                    state.best_offered[level, g, slot] = state.offered[g, slot]
                    for module in range(state.variants.shape[2]):
                        state.best_variants[level, g, slot, module] = state.variants[
                            g, slot, module
                        ]
    return energy


@inner_kernel
def _settle(state: State, g: int, slot: int, keep: bool) -> None:
    """Make the saved and the present variant agree, one way or the other."""
    if keep:
        state.saved_offered[g] = state.offered[g, slot]
        for r in range(state.utility.shape[2]):
            state.utility[g, slot, r] = state.rivals[g, TRIAL, r]
    else:
        state.offered[g, slot] = state.saved_offered[g]
    variant, saved = state.variants[g, slot], state.saved_variants[g]
    totals, saved_totals = state.totals[g], state.saved_totals[g]
    for module in range(len(variant)):
        variant[module] = saved[module] = variant[module] if keep else saved[module]
    for column in range(len(totals)):
        totals[column] = saved_totals[column] = totals[column] if keep else saved_totals[column]


@inner_kernel
def _sell_run(
    tables: Tables, estimate: Estimate, state: State, slot: int, first: int, last: int
) -> bool:
    for g in range(first, last + 1):
        if not _is_allowed(tables, state, g, slot):
            return False
        sell(tables, state, g, slot)
        if estimate.grouped:
            load_groups(tables, estimate, state, g, slot)
    return True


@kernel
def anneal(
    tables: Tables,
    estimate: Estimate,
    state: State,
    rounds: int,
    tries: int,
    temperature: float,
    penalty: float,
) -> None:
    """Each round puts one slot in focus and tries changes to it."""
    generations, slots = state.offered.shape
    for _ in range(rounds):
        slot = min(slots - 1, tables.locked + below(state.random, max(1, slots - tables.locked)))
        for g in range(generations):
            focus(tables, state, g, slot)
            for module in range(state.variants.shape[2]):
                state.saved_variants[g, module] = state.variants[g, slot, module]
            _sell_run(tables, estimate, state, slot, g, g)
            _settle(state, g, slot, True)
        energy = _energy(tables, estimate, state, penalty)
        for _ in range(tries if slot >= tables.locked else 0):
            first = last = below(state.random, generations)
            span = below(state.random, 4)
            first, last = 0 if span & 1 else first, generations - 1 if span & 2 else last
            _propose(tables, state, slot, first, last)
            for g in range(first, last + 1):
                state.offered[g, slot] &= slot < tables.slots[g]
            keep = _sell_run(tables, estimate, state, slot, first, last)
            if keep:
                trial = _energy(tables, estimate, state, penalty)
                keep = trial - energy <= -temperature * math.log(
                    (below(state.random, 1 << 30) + 1) / (1 << 30)
                )
                energy = trial if keep else energy
            for g in range(first, last + 1):
                _settle(state, g, slot, keep)
