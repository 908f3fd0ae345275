"""The kernels' loop: propose a move, sell, cost, and accept or undo by the Metropolis rule."""

import math
from typing import NamedTuple

from coevo_cp.arrays import Bools, Ints
from coevo_cp.market.anneal.costs import cost_changes, load_groups, net_cost
from coevo_cp.market.anneal.estimates import ChangeEstimate, LineEstimate, Tree
from coevo_cp.market.anneal.moves import propose
from coevo_cp.market.anneal.sales import has_all, sell_others, sell_trial, update_keys
from coevo_cp.market.anneal.state import Best, Slots, State, Trial
from coevo_cp.market.anneal.tables import Catalog, Demand
from coevo_cp.search.compiled import inline_kernel, inner_kernel, kernel
from coevo_cp.search.xorshift import below

# The least overload that a broken limit counts as, in centers.
_LEAST_OVERLOAD = 0.05
# A uniform number is one of so many.
_DRAWS = 1 << 30
# So few bits of a variant's hash that the sum of their squares cannot overflow.
_HASH_BITS = (1 << 26) - 1


class Setting(NamedTuple):
    """Everything that stays the same during one search."""

    catalog: Catalog
    demand: Demand
    tree: Tree
    line: LineEstimate
    changes: ChangeEstimate
    moves: Ints  # each move as often as its weight
    spans: Bools  # [span, generation]: the generations that one move changes together
    leaders: Ints  # [span]: the generation whose variant the move starts from


@inline_kernel
def _update_hash(catalog: Catalog, slots: Slots, g: int, slot: int) -> None:
    variant_hash = 0
    for instance in slots.variants[g, slot]:
        variant_hash += catalog.hashes[instance]
    slots.hashes[g, slot] = variant_hash if slots.offered[g, slot] else 0


@inline_kernel
def _has_another_price(catalog: Catalog, slots: Slots, g: int, slot: int, module: int) -> bool:
    """Whether another slot offers the same variant but for the price module."""
    product = slots.hashes[g, slot] - catalog.hashes[slots.variants[g, slot, module]]
    for other in range(slots.offered.shape[1]):
        other_product = slots.hashes[g, other] - catalog.hashes[slots.variants[g, other, module]]
        if other != slot and slots.offered[g, other] and other_product == product:
            return True
    return False


@inline_kernel
def _is_allowed(catalog: Catalog, demand: Demand, slots: Slots, g: int, slot: int) -> bool:
    """Whether the slot leaves something on offer, or holds a variant that is new and permitted."""
    same_hash = 0
    for variant_hash in slots.hashes[g]:
        if variant_hash == slots.hashes[g, slot]:
            same_hash += 1
    if not slots.offered[g, slot]:
        return not demand.must_offer or same_hash < slots.offered.shape[1]
    variant = slots.variants[g, slot]
    for instance in variant:
        if not demand.available[g, instance]:
            return False
    for combination in catalog.prohibited:
        if has_all(catalog, variant, combination):
            return False
    module = demand.single_price_module[g]
    if module >= 0:
        return not _has_another_price(catalog, slots, g, slot, module)
    return same_hash == 1


@inline_kernel
def _sell(setting: Setting, state: State, g: int, slot: int) -> None:
    catalog = setting.catalog
    demand = setting.demand
    groups = setting.line.groups
    update_keys(catalog, demand, state.slots, state.trial, g, slot)
    volume = sell_trial(catalog, demand, state.slots, state.others, state.trial, g, slot)
    if groups.binding:
        load_groups(
            catalog, demand, groups, state.slots, state.others, state.trial, g, slot, volume
        )


@inline_kernel
def _keep(slots: Slots, trial: Trial, g: int, slot: int) -> None:
    kept = slots.keys[g, slot]
    keys = trial.keys[g]
    for r in range(len(keys)):
        kept[r] = keys[r]
    for module in range(len(trial.proposal)):
        trial.kept_variant[g, module] = slots.variants[g, slot, module]
    trial.kept_offered[g] = slots.offered[g, slot]
    trial.kept_totals[g] = slots.totals[g]


@inline_kernel
def _undo(catalog: Catalog, slots: Slots, trial: Trial, g: int, slot: int) -> None:
    for module in range(len(trial.proposal)):
        slots.variants[g, slot, module] = trial.kept_variant[g, module]
    slots.offered[g, slot] = trial.kept_offered[g]
    slots.totals[g] = trial.kept_totals[g]
    _update_hash(catalog, slots, g, slot)


@inner_kernel
def focus(setting: Setting, state: State, slot: int) -> None:
    """Cache every generation's sales without the slot, and sell with it."""
    for g in range(len(setting.demand.slots)):
        sell_others(setting.catalog, setting.demand, state.slots, state.others, g, slot)
        for module in range(len(state.trial.proposal)):
            state.trial.kept_variant[g, module] = state.slots.variants[g, slot, module]
        _sell(setting, state, g, slot)
        _keep(state.slots, state.trial, g, slot)


@inline_kernel
def try_move(setting: Setting, state: State, slot: int, span: int) -> bool:
    """Make a move in the span's generations, and sell. False where it breaks a rule."""
    catalog = setting.catalog
    demand = setting.demand
    slots = state.slots
    proposal = state.trial.proposal
    leader = setting.leaders[span]
    move = setting.moves[below(state.random, len(setting.moves))]
    offered = propose(move, catalog, slots, leader, slot, proposal, state.random)
    for g in range(len(demand.slots)):
        if setting.spans[span, g]:
            slots.offered[g, slot] = offered and slot < demand.slots[g]
            for module in range(len(proposal)):
                if proposal[module] >= 0 and demand.available[g, proposal[module]]:
                    slots.variants[g, slot, module] = proposal[module]
            _update_hash(catalog, slots, g, slot)
            if not _is_allowed(catalog, demand, slots, g, slot):
                return False
            _sell(setting, state, g, slot)
    return True


@inline_kernel
def keep_or_undo(setting: Setting, state: State, slot: int, span: int, accepted: bool) -> None:
    """End a move that `try_move` began."""
    for g in range(len(setting.demand.slots)):
        if setting.spans[span, g] and accepted:
            _keep(state.slots, state.trial, g, slot)
        elif setting.spans[span, g]:
            _undo(setting.catalog, state.slots, state.trial, g, slot)


@inline_kernel
def family_hash(hashes: Ints) -> int:
    """Squares, since a plain sum would not change when two variants trade instances."""
    total = 0
    for variant_hash in hashes:
        total += (variant_hash & _HASH_BITS) ** 2
    return total


@inner_kernel
def _is_tabu(tabu: Ints, slots: Slots) -> bool:
    """Binary search for the first generation's family."""
    wanted = family_hash(slots.hashes[0])
    low = 0
    high = len(tabu)
    while low < high:
        middle = (low + high) // 2
        if tabu[middle] < wanted:
            low = middle + 1
        else:
            high = middle
    return low < len(tabu) and tabu[low] == wanted


@inner_kernel
def _save_best(slots: Slots, best: Best, allowance: int) -> None:
    for g in range(len(slots.offered)):
        for slot in range(slots.offered.shape[1]):
            best.offered[allowance, g, slot] = slots.offered[g, slot]
            for module in range(slots.variants.shape[2]):
                best.variants[allowance, g, slot, module] = slots.variants[g, slot, module]


@inline_kernel
def energy_of(setting: Setting, state: State, penalty: float) -> float:
    """The cost with its penalty. Saves the families for each allowance where they are best."""
    excess = 0.0
    energy = 0.0
    if len(setting.changes.tools):
        excess = cost_changes(setting.changes, setting.tree, state.slots)
    for allowance in range(len(setting.line.spare)):
        cost, overload = net_cost(setting.line, setting.tree, state.slots.totals, allowance)
        overload += excess
        if allowance == 0:
            energy = cost
            if overload:
                energy += penalty * (overload + _LEAST_OVERLOAD)
        better = overload == 0 and cost < state.best.cost[allowance]
        if better and not _is_tabu(setting.line.tabu, state.slots):
            state.best.cost[allowance] = cost
            _save_best(state.slots, state.best, allowance)
    return energy


@kernel
def anneal(
    setting: Setting, state: State, rounds: int, tries: int, temperature: float, penalty: float
) -> None:
    """Each round puts one slot in focus and tries moves on it."""
    random = state.random
    required = setting.demand.required
    slots = state.slots.offered.shape[1]
    for _ in range(rounds):
        slot = min(slots - 1, required + below(random, max(1, slots - required)))
        focus(setting, state, slot)
        energy = energy_of(setting, state, penalty)
        if slot < required or not len(setting.spans):
            continue
        for _ in range(tries):
            span = below(random, len(setting.spans))
            accepted = try_move(setting, state, slot, span)
            if accepted:
                rise = energy_of(setting, state, penalty) - energy
                uniform = (below(random, _DRAWS) + 1) / _DRAWS
                accepted = rise <= -temperature * math.log(uniform)
                if accepted:
                    energy += rise
            keep_or_undo(setting, state, slot, span, accepted)
