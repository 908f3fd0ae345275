"""Faults of a co-evolution request."""

from coevo import v1 as pb
from coevo_cp.checks.family import check_family, leaves_no_variant
from coevo_cp.checks.faults import MAX_MONEY, Faults
from coevo_cp.checks.hours import least_net_seconds
from coevo_cp.checks.lifecycle import check_lifecycle
from coevo_cp.checks.market import check_market
from coevo_cp.checks.rules import check_rules


def check(message: pb.Coevolution, faults: Faults) -> None:
    """Add the request's faults."""
    ids = check_family(message.family, faults.at("family"))
    resources = check_lifecycle(message, "module", faults)
    net_seconds = least_net_seconds(message)
    for module_place, module in faults.at("family").each("modules", message.family.modules):
        for place, instance in module_place.each("instances", module.instances):
            place.references("resources", instance.resources, resources, "resource")
    faults.number(message, "variant_launch_cost", MAX_MONEY)
    check_rules(message, faults)
    for place, variant in faults.each("existing_variants", message.existing_variants):
        ids.check_combination(variant.instances, place, whole=True)
    for g, (place, generation) in enumerate(faults.each("generations", message.generations)):
        check_market(generation, ids, place, net_seconds[g], len(message.generations))
        known = place.references("unavailable", generation.unavailable, ids.module_of, "instance")
        if not known or ids.family is None:
            continue
        unavailable = {ids.family.index[id_] for id_ in generation.unavailable}
        if leaves_no_variant(ids.family, unavailable):
            place.at("unavailable").add(
                "NO_VARIANT", "leaves no variant to offer", ", ".join(generation.unavailable)
            )
