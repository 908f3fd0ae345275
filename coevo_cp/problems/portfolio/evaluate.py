"""The evaluator of a portfolio: its figures and the rules it breaks."""

import math
from collections.abc import Iterator

import numpy as np

from coevo import v1 as pb
from coevo_cp.arrays import Floats, Ints
from coevo_cp.line.evaluate import add_model_loads, evaluate_line
from coevo_cp.market.family import too_many_variants
from coevo_cp.problems.portfolio.demand import SHARE_TOLERANCE, Demand, Mix
from coevo_cp.search.evaluator import Evaluation


class Terms:
    """F and its parts (Bryan 2008, eq. 2-1, 2-4 and 2-9), for each row of `rates`.

    `served` has each variant's needs, and `times` its time at each station, in cycles.
    """

    def __init__(
        self, demand: Demand, rates: Floats, served: Floats, times: Floats, centers: Ints
    ) -> None:
        self.supply = rates @ served
        loads = rates @ times
        stations = max(1, len(centers))
        paces = loads / np.maximum(1, centers)
        imbalance = np.abs(paces - paces.sum(1, keepdims=True) / stations).sum(1)
        means = _ratio(loads, rates.sum(1, keepdims=True))
        deviations = np.einsum("rv,rvs->rs", rates, np.abs(times - means[:, None]))
        # A shortfall is a broken rule, and does not offset the excess of another instance.
        self.oversupply = np.maximum(0, self.supply - demand.shares)[:, : demand.demanded].sum(1)
        self.utilization = loads.sum(1) / (centers.sum() or math.inf)
        self.station_evenness = 1 / (1 + _ratio(imbalance, paces.sum(1)))
        self.variant_evenness = 1 / (1 + _ratio(deviations, loads).sum(1) / stations)
        self.efficiency = (self.utilization + self.station_evenness + self.variant_evenness) / 3
        self.objective: Floats = 1 / (1 + self.oversupply) + self.efficiency


def _ratio(parts: Floats, wholes: Floats) -> Floats:
    return parts / np.where(wholes > 0, wholes, math.inf)


def evaluate(demand: Demand, given: pb.GenerationPlan) -> Evaluation:
    """A plan's F, its figures and its violations. A share below 0 counts as 0."""
    family = demand.family
    out = pb.GenerationPlan()
    variants, violations = family.read_variants(given.variants)
    for variant, message in variants.items():
        out.variants.append(family.describe(variant))
        out.variants[-1].share = message.share
    mix = Mix(
        np.array(list(variants), np.int64).reshape(-1, len(family.options)),
        np.array([max(0.0, message.share) for message in variants.values()]),
    )
    on_line = evaluate_line(demand.workload(mix), given.stations, out)
    seconds = {str(number): row for number, row in enumerate(family.seconds[mix.variants], 1)}
    add_model_loads(demand.assembly, seconds, out)
    times = np.array([[own.load_seconds for own in s.model_loads] for s in out.stations])
    times = times.reshape(len(out.stations), len(variants)).T / demand.cycle
    centers = np.array([station.centers for station in out.stations], np.int64)
    terms = Terms(demand, mix.rates[None], demand.served(mix.variants), times, centers)
    for name in ("efficiency", "utilization", "station_evenness", "variant_evenness"):
        setattr(out.portfolio, name, getattr(terms, name)[0])
    out.portfolio.oversupply = terms.oversupply[0].round(12)
    for need in range(demand.demanded):
        out.portfolio.supply[demand.label(need)] = terms.supply[0, need].round(12)
    violations += too_many_variants(len(variants), demand.max_variants)
    broken = [pb.Violation(code=c, message=m) for c, m in _broken(demand, given, terms.supply[0])]
    plan = pb.Plan(generations=[out])
    return Evaluation(float(terms.objective[0]), plan, [*violations, *broken, *on_line])


def _broken(demand: Demand, given: pb.GenerationPlan, supply: Floats) -> Iterator[tuple[str, str]]:
    if not given.variants:
        yield "NO_VARIANT", "no variant is on offer"
    for number, variant in enumerate(given.variants, 1):
        if variant.share <= 0:
            text = f"variant {number} has a share of {variant.share:.10g}, which must be above 0"
            yield "SHARE_NOT_POSITIVE", text
    if (total := math.fsum(variant.share for variant in given.variants)) > 1 + SHARE_TOLERANCE:
        text = f"the variants' shares sum to {total:.10g}, above the whole market of 1"
        yield "SHARES_ABOVE_ONE", text
    for need in np.flatnonzero(supply < demand.shares - SHARE_TOLERANCE).tolist():
        text = f"the supply of {demand.label(need)} is {supply[need]:.10g}"
        code = "DEMAND_NOT_MET" if need < demand.demanded else "REQUIRED_VARIANT"
        yield code, f"{text}, below the demand of {demand.shares[need]:.10g}"
