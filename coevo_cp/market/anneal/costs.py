"""Kernels for the surrogate cost of the line and of a change of variants."""

import math

from coevo_cp.market.anneal.estimates import ChangeEstimate, Groups, LineEstimate, Tree
from coevo_cp.market.anneal.sales import other_volume
from coevo_cp.market.anneal.state import Others, Records, Slots, Trial
from coevo_cp.market.anneal.tables import Catalog, Demand
from coevo_cp.search.compiled import inline_kernel, inner_kernel

# Sales are summed in single precision, so work that fills its centers may seem to pass them.
_ROUNDING = 2e-6
# Scales a breach of a limit in seconds or money, so that a usual one counts as a center's overload.
_BREACH_WEIGHT = 0.1


@inline_kernel
def _needed(work: float) -> float:
    return work - _ROUNDING * (1 + work)


@inner_kernel
def load_groups(
    catalog: Catalog,
    demand: Demand,
    groups: Groups,
    slots: Slots,
    others: Others,
    trial: Trial,
    g: int,
    slot: int,
    volume: float,
) -> None:
    """After `sell_trial`, which gave the `volume`: the groups' overload and staff."""
    loads = groups.loads
    total = 0.0
    for group in range(len(loads)):
        loads[group] = 0
    for other in range(demand.slots[g]):
        if slots.offered[g, other]:
            sold = volume if other == slot else other_volume(others, trial, g, other)
            total += sold
            for module in range(slots.variants.shape[2]):
                instance = slots.variants[g, other, module]
                loads[groups.group_of[g, module]] += sold * catalog.seconds[instance]
    overload = 0.0
    staffed = 0.0
    for group in range(len(loads)):
        seconds = loads[group] + total * groups.common_seconds[g, group]
        work = _needed(seconds / demand.production_seconds[g])
        overload += max(0.0, work - groups.capacity[g, group])
        staffed += math.ceil(work)
    slots.totals[g].overload = overload
    slots.totals[g].staffed = staffed


@inline_kernel
def net_cost(
    line: LineEstimate, tree: Tree, totals: Records, allowance: int
) -> tuple[float, float]:
    """The objective as a cost, and the line's overload in centers."""
    smoothing = 0.0 if allowance else line.smoothing
    people = line.people
    expected = 0.0
    worst = -math.inf
    overload = 0.0
    for g in range(len(totals)):
        own = totals[g]
        before = totals[tree.parent[g]]
        work = _needed(own.work)
        work = work + line.spare[allowance] if work > 0 else 0.0
        centers = own.staffed if line.groups.staffed_apart else float(math.ceil(work))
        centers -= smoothing * (centers - work)
        overload += own.overload + max(0.0, work - line.most_centers[g])
        owned = before.path_centers if g else line.owned_centers
        own.path_centers = max(owned, centers)
        own.headcount = centers * people.shifts[g]
        hired = own.headcount - (before.headcount if g else people.headcount)
        turnover = hired * (people.hiring_cost if hired > 0 else -people.layoff_cost)
        running = line.labor[g] * centers - tree.running_factor[g] * own.margin
        cost = tree.discount[g] * (running + own.change_cost + turnover)
        cost += line.center_cost * (own.path_centers - owned)
        own.path_cost = cost + (before.path_cost if g else 0.0)
        expected += tree.probability[g] * cost
        if tree.ends[g]:
            worst = max(worst, own.path_cost)
    return expected + tree.risk_weight * (worst - expected), overload


@inline_kernel
def _cost_family_change(changes: ChangeEstimate, slots: Slots, g: int, before: int) -> float:
    """Launches and development, as paid. Notes the tools that the generation holds."""
    paid = 0.0
    developed = changes.developed[g]
    holds = changes.holds[g]
    for instance in range(len(developed)):
        developed[instance] = changes.developed[before, instance]
    for tool in range(len(holds)):
        holds[tool] = changes.keeps_idle and changes.holds[before, tool]
    for slot in range(slots.offered.shape[1]):
        if not slots.offered[g, slot]:
            continue
        for instance in slots.variants[g, slot]:
            if not developed[instance]:
                paid += changes.development[instance]
            developed[instance] = True
            for tool in changes.needs[instance]:
                if tool >= 0:
                    holds[tool] = True
        launched = True
        for earlier in changes.existing if before < 0 else slots.hashes[before]:
            launched = launched and earlier != slots.hashes[g, slot]
        if launched:
            paid += changes.launch_cost
    return paid


@inline_kernel
def _excess(amount: float, limit: float) -> float:
    return _BREACH_WEIGHT * math.log1p(amount - limit) if amount > limit else 0.0


@inner_kernel
def cost_changes(changes: ChangeEstimate, tree: Tree, slots: Slots) -> float:
    """Cost launches, development and tools. Returns how far the tools pass the limits."""
    excess = 0.0
    for g in range(len(changes.tools)):
        paid = _cost_family_change(changes, slots, g, tree.parent[g])
        seconds = 0.0
        money = 0.0
        for tool in range(changes.holds.shape[1]):
            held = changes.holds[g, tool]
            held_before = changes.holds[tree.parent[g], tool]
            terms = changes.tools[g, tool]
            if held and not held_before:
                paid += terms.add_cost
                seconds += terms.add_seconds
                money += terms.price
            elif held_before and not held:
                paid += terms.drop_cost
                seconds += terms.drop_seconds
        slots.totals[g].change_cost = paid
        excess += _excess(seconds, changes.max_work[g]) + _excess(money, changes.budget[g])
    return excess
