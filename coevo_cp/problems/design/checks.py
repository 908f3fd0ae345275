"""Faults of a design request."""

from coevo import v1 as pb
from coevo_cp.checks.family import check_family
from coevo_cp.checks.faults import MAX_MONEY, MAX_SECONDS, SMALLEST, Faults
from coevo_cp.checks.hours import check_efficiency
from coevo_cp.checks.market import check_market
from coevo_cp.checks.rules import check_rules
from coevo_cp.lifecycle.hours import efficiency_of
from coevo_cp.market.family import differing_only_in
from coevo_cp.market.survey import price_module
from coevo_cp.wording import listing


def check(message: pb.Design, faults: Faults) -> None:
    """Add the request's faults."""
    before = len(faults.found)
    ids = check_family(message.family, faults.at("family"))
    check_market(message, ids, faults, efficiency_of(message) * message.production_seconds)
    faults.number(message, "production_seconds", MAX_SECONDS, SMALLEST, required=True)
    check_efficiency(message, faults)
    faults.number(message, "center_cost", MAX_MONEY)
    faults.number(message, "wage_per_hour", MAX_MONEY, required=True)
    check_rules(message, faults)
    required = set()
    for place, variant in faults.each("required_variants", message.required_variants):
        if ids.check_combination(variant.instances, place, whole=True) and ids.family:
            instances = ids.family.completed(variant.instances)
            required.add(instances)
            if not ids.family.allows(instances):
                place.at("instances").add(
                    "PROHIBITED", "is a prohibited combination", ", ".join(variant.instances)
                )
    if 0 < message.max_variants < len(required):
        text = f"is less than the {len(required)} required variants"
        faults.at("max_variants").add("TOO_SMALL", text, message.max_variants)
    if len(faults.found) == before and ids.family and ids.family.one_price_per_product:
        for group in differing_only_in(sorted(required), price_module(message.survey, ids.family)):
            names = listing(map(ids.family.label, group))
            text = f"cannot hold, since required_variants has {names}, which differ only in price"
            faults.at("family.one_price_per_product").add("TWO_PRICES", text)
