"""Checks of equipment and of the generations' economics."""

import math
from collections.abc import Collection, Sequence

import numpy as np

from coevo import v1 as pb
from coevo_cp.checks.faults import MAX_CENTERS, MAX_COUNT, MAX_MONEY, MAX_SECONDS, Faults
from coevo_cp.checks.hours import check_chosen_hours, check_hours
from coevo_cp.checks.line import check_existing_line, check_stations
from coevo_cp.checks.tree import check_tree
from coevo_cp.lifecycle.economy import Economy, LifecycleMessage, economy_of, prices_of, tasks_of
from coevo_cp.lifecycle.evaluator import LinesEvaluator
from coevo_cp.lifecycle.floor import floor_order
from coevo_cp.lifecycle.horizon import AnyGeneration, years_of
from coevo_cp.lifecycle.hours import calendars_of
from coevo_cp.lifecycle.lifecycle import Lifecycle
from coevo_cp.lifecycle.plans import lines_of_plan
from coevo_cp.line.rules import CENTER
from coevo_cp.wording import amount, listing

_MAX_YEARS = 100


def check_lifecycle(message: LifecycleMessage, kind: str, faults: Faults) -> Collection[str]:
    """Check what `reconfiguration` and `coevolution` share. Returns the resources' ids."""
    before = len(faults.found)
    _check_equipment(message.center, faults.at("center"))
    if message.center.HasField("max_units"):
        text = "is for resources; line.max_centers limits the centers"
        faults.at("center.max_units").add("NOT_APPLICABLE", text)
    ids = faults.ids("resources", message.resources)
    for place, resource in faults.each("resources", message.resources):
        _check_equipment(resource, place)
    faults.number(message, "discount_rate", 1, hint=" (a fraction: 0.1 is 10%)")
    faults.number(message, "risk_weight", 1)
    faults.number(message, "task_move_cost", MAX_MONEY)
    faults.number(message, "hiring_cost", MAX_MONEY)
    faults.number(message, "layoff_cost", MAX_MONEY)
    check_hours(message, faults)
    faults.not_empty("generations", message.generations)
    faults.ids("generations", message.generations, required=False)
    resources = {resource.id: resource for resource in message.resources}
    generations: Sequence[AnyGeneration] = message.generations
    for i, generation in enumerate(generations):
        _check_generation(generation, message.center, resources, faults.at("generations").item(i))
    check_tree(generations, faults)
    existing = faults.at("existing_line")
    check_existing_line(message.existing_line, tasks_of(message), kind, ids, existing)
    if len(faults.found) == before:
        economy = economy_of(message)
        _check_residual_values(message, economy, faults)
        _check_no_endless_profit(message, economy, faults)
    return ids


def _check_prices(
    message: pb.Equipment | pb.PriceOverride, purchase: float, salvage: float, faults: Faults
) -> None:
    sound = [faults.number(message, name, MAX_MONEY) for name in ("purchase_cost", "salvage_value")]
    if all(sound) and salvage > purchase:
        text = f"salvage value {amount(salvage)} is above the purchase cost {amount(purchase)}"
        faults.at("salvage_value").add("SALVAGE_ABOVE_PURCHASE", text, salvage)


def _check_equipment(equipment: pb.Equipment, faults: Faults) -> None:
    _check_prices(equipment, equipment.purchase_cost, equipment.salvage_value, faults)
    faults.number(equipment, "residual_value", MAX_MONEY)
    faults.number(equipment, "install_seconds", MAX_SECONDS)
    faults.number(equipment, "remove_seconds", MAX_SECONDS)


def _check_generation(
    generation: AnyGeneration,
    center: pb.Equipment,
    resources: dict[str, pb.Equipment],
    faults: Faults,
) -> None:
    faults.number(generation, "years", _MAX_YEARS)
    faults.number(generation, "wage_per_hour", MAX_MONEY, required=True)
    faults.number(generation, "lost_unit_cost", MAX_MONEY)
    faults.number(generation, "max_downtime_seconds", MAX_SECONDS)
    faults.number(generation, "budget", MAX_MONEY)
    faults.number(generation, "max_task_moves", MAX_COUNT)
    faults.number(generation, "changeover_crews", MAX_CENTERS, 1)
    faults.number(generation, "shutdown_seconds", MAX_SECONDS)
    if generation.center_prices.ListFields():
        override = generation.center_prices
        _check_prices(override, *prices_of(center, override), faults.at("center_prices"))
    for resource, override in sorted(generation.resource_prices.items()):
        place = faults.at("resource_prices").item(resource)
        if place.known(resource, resources, "resource"):
            _check_prices(override, *prices_of(resources[resource], override), place)


def _check_residual_values(message: LifecycleMessage, economy: Economy, faults: Faults) -> None:
    places = [(faults.at("center"), message.center), *faults.each("resources", message.resources)]
    for (place, equipment), prices in zip(places, economy.purchase.T, strict=True):
        cheapest = min(equipment.purchase_cost, float(prices.min()))
        value = equipment.residual_value
        if value > cheapest:
            text = f"residual value {amount(value)} is above a purchase cost, {amount(cheapest)}"
            place.at("residual_value").add("RESIDUAL_ABOVE_PURCHASE", text, value)


def _check_no_endless_profit(message: LifecycleMessage, economy: Economy, faults: Faults) -> None:
    """Equipment that later sells for more than it cost would be bought without end."""
    line = message.line
    if line.max_centers or (line.max_stations and line.max_parallel_centers):
        return
    for kind, name in enumerate(economy.ids):
        # The least that a unit has cost on the way to each generation.
        cheapest = np.full(len(economy.horizon) + 1, math.inf)
        for g, discount in enumerate(economy.horizon.discount):
            earlier = cheapest[economy.horizon.parent[g]]
            if discount * economy.salvage[g, kind] > earlier:
                place = faults.at("generations").item(g)
                if kind == CENTER:
                    place = place.at("center_prices")
                else:
                    place = place.at("resource_prices").item(name)
                text = (
                    "the salvage value is above an earlier purchase cost, even discounted, so "
                    "buying more would always pay; lower it or set line.max_centers"
                )
                place.add("SALVAGE_ABOVE_PURCHASE", text, float(economy.salvage[g, kind]))
                break
            cheapest[g] = min(earlier, discount * economy.purchase[g, kind])


def lifecycle_warnings(message: LifecycleMessage) -> list[str]:
    """What is allowed but looks like a mistake."""
    generations: Sequence[AnyGeneration] = message.generations
    found = []
    if not message.timing and message.discount_rate and max(map(years_of, generations)) > 1:
        found.append(
            "All of a generation's wages count as paid on its first day, which overstates what "
            "equipment saves in later years. Spread them over the years (set `timing` to "
            "TIMING_MID_YEAR), or confirm the first day (TIMING_GENERATION_START)."
        )
    for plan in message.shift_plans:
        for name in ("wage_factor", "overtime_factor"):
            if plan.HasField(name) and getattr(plan, name) < 1:
                found.append(
                    f"The {name.replace('_', ' ')} of the shift plan {plan.name or plan.id} is "
                    "below 1, so it pays less than the wage. A premium of 8% is 1.08."
                )
    usable = {id_ for calendar in calendars_of(message) for id_ in calendar.allowed}
    if unused := [plan.id for plan in message.shift_plans if plan.id not in usable]:
        found.append(f"No generation can work the shift plan {listing(unused)}.")
    return found + _free_equipment(message) + _free_changes(message)


def _free_equipment(message: LifecycleMessage) -> list[str]:
    """A price of 0 is more often one that was forgotten."""
    economy = economy_of(message)
    names = {each.id: each.name or each.id for each in message.resources}
    free = [
        "a center" if kind == CENTER else names[id_]
        for kind, id_ in enumerate(economy.ids)
        if not economy.purchase[:, kind].any()
    ]
    if not free:
        return []
    return [
        f"No price for {listing(free)}, so {'they count' if free[1:] else 'it counts'} as free."
    ]


def _free_changes(message: LifecycleMessage) -> list[str]:
    """What a plan for a running line would change for the smallest gain."""
    generations: Sequence[AnyGeneration] = message.generations
    if not message.existing_line.stations:
        return []
    found = []
    if not message.task_move_cost and not any(task.move_cost for task in tasks_of(message)):
        found.append("No task move cost, so tasks change their station for free.")
    if not any(each.install_seconds for each in (message.center, *message.resources)):
        found.append("No install times, so equipment goes in without stopping the line.")
    elif not any(each.lost_unit_cost for each in generations):
        found.append("No lost unit cost, so a stopped line loses nothing.")
    if generations[0].lost_unit_cost and not message.existing_line.volume:
        found.append("No volume for today's line, so its stop loses nothing.")
    fewest = min((plan.shifts for plan in message.shift_plans), default=0)
    found += [
        f"No wage factor for {plan.name or plan.id}, so its hours carry no premium."
        for plan in message.shift_plans
        if plan.shifts > fewest and not plan.HasField("wage_factor") and not plan.cost_per_year
    ]
    return found


def check_lines(
    life: Lifecycle, plan: pb.Plan, generations: int, kind: str, faults: Faults
) -> None:
    """Check that a plan has so many generations, and that its lines and hours can be read."""
    check_stations(plan, generations, life.assembly, kind, faults, life.economy.keep_idle)
    check_chosen_hours(plan, life.economy.calendars, faults)


def check_kept_plan(life: Lifecycle, plan: pb.Plan, kind: str, faults: Faults) -> bool:
    """Whether the plan's lines are valid for the first generations. `faults` are at the plan."""
    before = len(faults.found)
    given = len(plan.generations)
    if not faults.not_empty("generations", plan.generations):
        return False
    generations = min(given, len(life.workloads))
    check_lines(life, plan, generations, kind, faults)
    if len(faults.found) > before:
        return False
    first = life.along(range(given))
    for violation in LinesEvaluator(first).evaluate(plan).violations:
        faults.add(violation.code, f"cannot be kept, since {violation.message}")
    if len(faults.found) == before and floor_order(life, lines_of_plan(life, plan)) is None:
        faults.add("STATION_ORDER", "cannot be kept, since no one floor has room for its stations")
    return len(faults.found) == before
