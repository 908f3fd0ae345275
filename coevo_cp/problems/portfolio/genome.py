"""The memetic algorithm's chromosome for a portfolio: variants, rates and the line.

The variants are encoded as in Bryan 2008, 2.3.1. Local search anneals all three, and then optimizes
the rates by linear programs.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from coevo_cp.arrays import Floats
from coevo_cp.line.construct import adapt, construct_line, pack
from coevo_cp.line.line import Line
from coevo_cp.line.workload import centers_for
from coevo_cp.problems.portfolio.annealer import anneal
from coevo_cp.problems.portfolio.demand import SHARE_TOLERANCE, Demand, Mix, Offer
from coevo_cp.problems.portfolio.rates import optimize_rates
from coevo_cp.search.budget import Budget
from coevo_cp.search.genetic import Member, Rng


@dataclass(frozen=True)
class GenomeTuning:
    # An initial individual's seconds of search: a fixed part, and a part for each gene.
    effort: float = 0.04
    effort_a_gene: float = 5e-4
    annealing_share: float = 0.5
    # The highest first temperature, in F for each block, and the powers of ten below it.
    heat: float = 0.6
    initial_decades: float = 0.7
    child_decades: float = 2.0
    # Empty slots that annealing may fill, and untried variants that the rates may take up.
    spare_slots: int = 2
    spare_variants: int = 24
    # The chance that a new line is just packed, and that it gets a center more than it needs.
    packed: float = 0.2
    spare_center: float = 0.2
    # The gain in F below which a child's rates are left as they are.
    precision: float = 1e-6


_TUNING = GenomeTuning()
# The rate where nothing is in demand, in centers of work at most.
_TOKEN_RATE = 1e-3


def greedy_mix(demand: Demand, priorities: Floats) -> Mix:
    """One variant after another, each until a need is met. Among equals, low `priorities` win.

    The mix may fall short of the needs or exceed the market.
    """
    family = demand.family
    unmet = demand.shares.copy()
    needs = demand.needs
    variants = []
    rates = []
    while open_needs := np.flatnonzero(unmet > SHARE_TOLERANCE / 4).tolist():
        wanted_share = np.zeros(len(family.ids))
        wanted_share[[need[0] for need in needs[: demand.demanded]]] = -1
        for need in open_needs:
            wanted_share[needs[need]] = np.maximum(wanted_share[needs[need]], unmet[need])
        # A combination goes first, since the demand for its instances is met along with it.
        first = max(open_needs, key=lambda need: (len(needs[need]), unmet[need]))
        rank = np.lexsort((priorities, -wanted_share)).argsort().__getitem__
        variant = family.nearest([sorted(each, key=rank) for each in demand.choices(needs[first])])
        if variant is None:
            break
        served = demand.served(np.array([variant]))[0]
        variants.append(variant)
        rates.append(min(unmet[need] for need in open_needs if served[need]))
        unmet -= rates[-1] * served
    if not variants:
        # Where nothing is asked for, a little is made, since a portfolio has a variant.
        variants = [family.nearest(family.options) or tuple(map(min, family.options))]
        rates = [_TOKEN_RATE / max(1, demand.slowest)]
    return Mix(np.array(variants), np.array(rates))


class PortfolioGenome:
    """Genes always obey `max_variants`, precedence and `together`."""

    def __init__(self, demand: Demand) -> None:
        self.demand = demand
        options = demand.family.options
        slots = min(demand.max_variants, len(demand.needs) + _TUNING.spare_slots)
        genes = len(demand.routing.blocks) + slots * sum(len(each) > 1 for each in options)
        self.effort = _TUNING.effort + _TUNING.effort_a_gene * genes

    def random_mix(self, rng: Rng) -> Mix:
        """A greedy mix with random priorities."""
        return self._limited(greedy_mix(self.demand, rng.random(len(self.demand.work))))

    def _limited(self, mix: Mix) -> Mix:
        """The variants of the largest rates, within the market."""
        kept = np.argsort(-mix.rates, kind="stable")[: self.demand.max_variants]
        scale = min(1.0, mix.rates.sum()) / mix.rates[kept].sum()
        return Mix(mix.variants[kept], mix.rates[kept] * scale)

    def packed(self, mix: Mix, rng: Rng | None = None) -> Offer:
        """The mix on a constructed line."""
        mix = self._limited(mix).merged()
        return Offer(mix, construct_line(self.demand.workload(mix), rng))

    def spawn(self, rng: Rng) -> Offer:
        """A mix on a packed line, or on one of about the size that some volume could fill."""
        routing = self.demand.routing
        mix = self.random_mix(rng)
        workload = self.demand.workload(mix)
        rules = routing.rules
        if rng.random() < _TUNING.packed:
            return self.packed(mix, rng)
        work = workload.total + rng.random() * workload.total * (1 / mix.rates.sum() - 1)
        size = centers_for(work)
        if rng.random() < _TUNING.spare_center:
            size += 1
        size = max(1, min(size, rules.largest))
        fewest = max(math.ceil(size / rules.widest), routing.fewest_stations)
        most = max(fewest, min(size, len(routing.blocks)), routing.named_stations)
        order = Line(pack(routing, workload.work[None], 1, rng), np.ones(1, np.int64))
        return self._recut(Offer(mix, order), int(rng.integers(fewest, most + 1)), size)

    def _recut(self, offer: Offer, length: int, size: int) -> Offer:
        """The tasks in their order, cut into `length` stations of about equal work."""
        routing = self.demand.routing
        workload = self.demand.workload(offer.mix)
        length = min(max(length, routing.fewest_stations), routing.rules.longest)
        order = sorted(routing.tasks, key=offer.line.station.__getitem__)
        work = workload.work[order] + 1e-9
        wanted = np.empty_like(offer.line.station)
        wanted[order] = (work.cumsum() - work / 2) / work.sum() * length
        centers = np.diff(np.linspace(0, size, length + 1).round()).astype(np.int64)
        station = np.minimum(adapt(workload, wanted, centers), length - 1)
        return Offer(offer.mix, Line(station, centers.clip(1, routing.rules.widest)))

    def cross(self, mother: Offer, father: Offer, rng: Rng) -> Offer:
        """The father's mix on the mother's line."""
        return Offer(father.mix, mother.line)

    def mutate(self, genes: Offer, rng: Rng) -> Offer:
        """A new mix, or a line with about one station or center more or less."""
        if rng.integers(2):
            return Offer(self.random_mix(rng), genes.line)
        longer, larger = rng.integers(-1, 2, 2).tolist()
        return self._recut(genes, len(genes.line.centers) + longer, genes.line.size + larger)

    def improve(
        self, genes: Offer, fresh: bool, rng: Rng, budget: Budget, report: Callable[..., None]
    ) -> Member[Offer] | None:
        """Anneal everything, then optimize the rates."""
        decades = _TUNING.initial_decades if fresh else _TUNING.child_decades
        heat = _TUNING.heat / len(self.demand.routing.blocks) * 10 ** -rng.uniform(0, decades)
        start = self._with_blends(genes, _TUNING.spare_slots, rng)
        genes = anneal(self.demand, start, heat, rng, budget.part(_TUNING.annealing_share))
        return self.with_best_rates(genes, rng, budget)

    def _with_blends(self, offer: Offer, count: int, rng: Rng) -> Offer:
        """With up to `count` further variants at rate 0, each a blend of those that it has."""
        family = self.demand.family
        mix = offer.mix
        donors = rng.integers(len(mix.rates), size=(count, len(offer.line.centers)))
        blends = mix.variants[donors[:, offer.line.station], np.arange(len(family.options))]
        for blend, instance in zip(blends, rng.integers(len(family.ids), size=count), strict=True):
            blend[family.module_of[instance]] = instance
        known = list(map(tuple, mix.variants.tolist()))
        new = [v for v in dict.fromkeys(map(tuple, blends.tolist())) if v not in known]
        new = list(filter(family.allows, new))[: self.demand.max_variants - len(known)]
        return Offer(Mix(np.array(known + new), np.pad(mix.rates, (0, len(new)))), offer.line)

    def with_best_rates(
        self, offer: Offer, rng: Rng, budget: Budget, precision: float = _TUNING.precision
    ) -> Member[Offer] | None:
        """The best rates for the line, with further variants while they pay. None if invalid."""
        demand = self.demand
        best = None
        mix = offer.mix.merged()
        while len(mix.rates) and all(map(demand.family.allows, mix.variants.tolist())):
            wider = self._with_blends(Offer(mix, offer.line), _TUNING.spare_variants, rng)
            member = optimize_rates(demand, wider, rng, budget, precision)
            if member is None or (best and member.cost > best.cost - precision):
                break
            best = member
            mix = member.genes.mix
            if budget.exhausted:
                break
        return best if best and demand.workload(mix).admits(offer.line) else None
