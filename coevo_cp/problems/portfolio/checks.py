"""Faults of a portfolio request."""

from contextlib import suppress

from coevo import v1 as pb
from coevo_cp.checks.family import check_family
from coevo_cp.checks.faults import MAX_SECONDS, SMALLEST, Faults
from coevo_cp.checks.line import check_size_of_line
from coevo_cp.checks.rules import check_rules, refuse
from coevo_cp.market.family import Undecided
from coevo_cp.problems.portfolio.demand import SHARE_TOLERANCE, Demand
from coevo_cp.problems.portfolio.relaxation import excess_of
from coevo_cp.wording import listing

_FRACTION = " (a share of the market: 0.25 is 25%)"


def check(message: pb.Portfolio, faults: Faults) -> None:
    """Add the request's faults. The demand is checked only if all else is in order."""
    before = len(faults.found)
    ids = check_family(message.family, faults.at("family"))
    faults.number(message, "cycle_seconds", MAX_SECONDS, SMALLEST, required=True)
    faults.number(message, "max_variants", 2**31, 1)
    check_rules(message, faults)
    if message.family.one_price_per_product:
        refuse("one_price_per_product", message, ("design", "coevolution"), faults.at("family"))
    for id_, share in sorted(message.demand.items()):
        place = faults.at("demand").item(id_)
        place.known(id_, ids.module_of, "instance")
        place.in_range(share, 1, hint=_FRACTION)
    for place, entry in faults.each("required_variants", message.required_variants):
        place.not_empty("instances", entry.instances)
        ids.check_combination(entry.instances, place)
        place.number(entry, "share", 1, required=True, hint=_FRACTION)
    if len(faults.found) == before:
        demand = Demand(message)
        check_size_of_line(demand.slowest, demand.cycle, faults.at("cycle_seconds"))
        _check_demand(demand, faults)


def _check_demand(demand: Demand, faults: Faults) -> None:
    family = demand.family
    shares = demand.shares.tolist()
    before = len(faults.found)

    def refuse(need: int, why: str) -> None:
        if need < demand.demanded:
            place = faults.at("demand").item(demand.label(need))
        else:
            place = faults.at("required_variants").item(need - demand.demanded).at("share")
        place.add("IMPOSSIBLE_DEMAND", f"no portfolio can meet this demand: {why}", shares[need])

    for need, instances in enumerate(demand.needs if family.prohibited else ()):
        with suppress(Undecided):
            serving = family.variants(demand.choices(instances))
            if shares[need] > SHARE_TOLERANCE and next(serving, None) is None:
                names = listing(family.names(instances))
                refuse(need, f"the prohibitions leave no variant with {names}")
    if len(faults.found) == before and (excess := excess_of(demand)):
        needs, total = excess
        parts = listing(f"{shares[need]:.10g} for {demand.label(need)}" for need in needs)
        text = f"{parts} need rates that sum to at least {total:.10g}, and the whole market is 1"
        refuse(needs[-1], text)
