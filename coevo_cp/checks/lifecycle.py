"""Checks of equipment, generations' economics and the existing line."""

import math
from collections.abc import Collection, Sequence

from coevo import v1 as pb
from coevo_cp.checks.faults import MAX_CENTERS, MAX_MONEY, MAX_SECONDS, MAX_VOLUME, SMALLEST, Faults
from coevo_cp.lifecycle.economy import AnyGeneration, LifecycleMessage, economy_of, prices_of
from coevo_cp.wording import amount

_MAX_YEARS = 100


def check_lifecycle(
    message: LifecycleMessage, task_ids: Collection[str], kind: str, faults: Faults
) -> Collection[str]:
    """Check what `reconfiguration` and `coevolution` share. Returns the resources' ids."""
    before = len(faults.found)
    _check_equipment(message.center, faults.at("center"))
    ids = faults.ids("resources", message.resources)
    for place, resource in faults.each("resources", message.resources):
        _check_equipment(resource, place)
    faults.number(message, "discount_rate", 1, hint=" (a fraction: 0.1 is 10%)")
    faults.not_empty("generations", message.generations)
    faults.ids("generations", message.generations, required=False)
    resources = {resource.id: resource for resource in message.resources}
    generations: Sequence[AnyGeneration] = message.generations
    for i, generation in enumerate(generations):
        _check_generation(generation, message.center, resources, faults.at("generations").item(i))
    _check_existing_line(message.existing_line, task_ids, kind, ids, faults.at("existing_line"))
    if len(faults.found) == before:
        _check_no_endless_profit(message, faults)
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
    faults.number(equipment, "install_seconds", MAX_SECONDS)
    faults.number(equipment, "remove_seconds", MAX_SECONDS)


def _check_generation(
    generation: AnyGeneration,
    center: pb.Equipment,
    resources: dict[str, pb.Equipment],
    faults: Faults,
) -> None:
    faults.number(generation, "production_seconds", MAX_SECONDS, SMALLEST, required=True)
    faults.number(generation, "years", _MAX_YEARS)
    faults.number(generation, "wage_per_hour", MAX_MONEY, required=True)
    faults.number(generation, "lost_unit_cost", MAX_MONEY)
    faults.number(generation, "max_downtime_seconds", MAX_SECONDS)
    faults.number(generation, "budget", MAX_MONEY)
    if generation.center_prices.ListFields():
        override = generation.center_prices
        _check_prices(override, *prices_of(center, override), faults.at("center_prices"))
    for resource, override in sorted(generation.resource_prices.items()):
        place = faults.at("resource_prices").item(resource)
        if place.known(resource, resources, "resource"):
            _check_prices(override, *prices_of(resources[resource], override), place)


def _check_existing_line(
    line: pb.ExistingLine,
    tasks: Collection[str],
    kind: str,
    resources: Collection[str],
    faults: Faults,
) -> None:
    faults.number(line, "volume", MAX_VOLUME)
    faults.number(line, "production_seconds", MAX_SECONDS, SMALLEST)
    placed = set()
    for place, station in faults.each("stations", line.stations):
        place.number(station, "centers", MAX_CENTERS, 1)
        place.references("tasks", station.tasks, tasks, kind)
        place.references("resources", station.resources, resources, "resource")
        for task_place, task in place.each("tasks", station.tasks):
            if task in placed:
                task_place.add("DUPLICATE_ID", f"{task!r} is in the existing line twice", task)
            placed.add(task)


def _check_no_endless_profit(message: LifecycleMessage, faults: Faults) -> None:
    """Equipment that later sells for more than it cost would be bought without end."""
    line = message.line
    if line.max_centers or (line.max_stations and line.max_parallel_centers):
        return
    economy = economy_of(message)
    for kind, name in enumerate(economy.ids):
        cheapest = math.inf
        for g, discount in enumerate(economy.discount):
            if discount * economy.salvage[g, kind] > cheapest:
                place = faults.at("generations").item(g)
                place = (
                    place.at("resource_prices").item(name) if kind else place.at("center_prices")
                )
                text = (
                    "the salvage value is above an earlier purchase cost, even discounted, so "
                    "buying more would always pay; lower it or set line.max_centers"
                )
                place.add("SALVAGE_ABOVE_PURCHASE", text, float(economy.salvage[g, kind]))
                break
            cheapest = min(cheapest, discount * economy.purchase[g, kind])
