"""The memetic algorithm's chromosome for a design: its variants (Bryan 2008, 3.4.4).

Local search anneals the variants with total work in place of the line, and then balances the most
promising families. A family whose work does not pack into its centers goes on a tabu list.
"""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from coevo_cp.balancing.fewest import Fewest, constructed, fewest_centers
from coevo_cp.line.workload import centers_for
from coevo_cp.market import operators
from coevo_cp.market.anneal.annealer import MarketAnnealer
from coevo_cp.market.anneal.estimates import LineEstimate, plain_line
from coevo_cp.market.demand import Sales
from coevo_cp.market.family import Variant, Variants
from coevo_cp.problems.design.evaluate import DesignEvaluator, Offer
from coevo_cp.search.budget import Budget
from coevo_cp.search.genetic import Member, Rng
from coevo_cp.search.run import Aim, Run


@dataclass(frozen=True)
class GenomeTuning:
    # Work rarely packs into centers without a loss, so families are kept for several losses, each
    # varied by a factor. Half of the time they grow with the line, by one for so many stations.
    spare_centers: tuple[float, ...] = (0.0, 0.015, 0.03, 0.05, 0.08, 0.13, 0.25, 0.6)
    spare_factors: tuple[float, float] = (0.7, 1.4)
    stations_a_spare: float = 3.0
    smoothings: tuple[float, ...] = (0.8, 1.0, 1.0, 1.0)
    child_heat: tuple[float, float] = (0.15, 0.6)
    # Shares of what is left of a child's time: for its variants, and for one family's line.
    least_market_share: float = 0.5
    line_share: float = 0.5
    # Seconds to construct a line: a fixed part, and a part for each block.
    construction_seconds: float = 2e-4
    seconds_a_block: float = 4e-5
    # Seconds to search a line: a fixed part, and a part for each pair of blocks.
    search_seconds: float = 0.005
    seconds_a_pair: float = 2e-5
    # A proof of a tight line is worth these seconds beyond the child's time, until such searches
    # have failed so many times more than they have succeeded.
    proof_seconds: float = 0.1
    most_failed_proofs: int = 3
    # A family's line gets no more than so many searches.
    line_searches: int = 3


_TUNING = GenomeTuning()


@dataclass
class _LineCache:
    """What earlier children found out about families' lines."""

    lines: dict[Variants, Fewest] = field(default_factory=dict)
    searches: Counter[Variants] = field(default_factory=Counter)
    # Hashes of the families that need more centers than their work, which the estimate cannot see.
    tabu: set[int] = field(default_factory=set)
    failed_proofs: int = 0
    least_cost: float = math.inf


class DesignGenome:
    def __init__(
        self, design: DesignEvaluator, favorites: Sequence[Variant], run: Run[Offer]
    ) -> None:
        self.design = design
        self.market = design.market
        self.favorites = favorites
        self.annealer = MarketAnnealer([self.market], favorites)
        routing = design.routing
        self.line = plain_line([self.market], [routing], np.array([design.center_price]))
        self.line_effort = (
            _TUNING.search_seconds + _TUNING.seconds_a_pair * len(routing.blocks) ** 2
        )
        self._cache = _LineCache()
        self._single_threaded = run.workers == 1
        self._whole_budget = run.whole_budget

    @property
    def effort(self) -> float:
        return self.annealer.effort + self.line_effort

    def spawn(self, rng: Rng) -> Offer:
        return Offer(operators.sample_family(self.market, self.favorites, rng), None)

    def cross(self, mother: Offer, father: Offer, rng: Rng) -> Offer:
        variants = operators.cross_families(self.market, mother.variants, father.variants, rng)
        return Offer(variants, None)

    def mutate(self, genes: Offer, rng: Rng) -> Offer:
        return Offer(operators.mutate_family(self.market, genes.variants, rng), None)

    def improve(
        self,
        genes: Offer,
        fresh: bool,
        rng: Rng,
        budget: Budget,
        report: Callable[[Member[Offer]], None],
    ) -> Member[Offer] | None:
        # In a counted run, what one thread finds may not depend on how far another has come.
        cache = self._cache if self._single_threaded or not budget.counted else _LineCache()
        line = self._random_estimate(genes.variants, cache, rng)
        part = budget.part(max(_TUNING.least_market_share, self.annealer.effort / self.effort))
        heat = 1.0 if fresh else rng.uniform(*_TUNING.child_heat)
        found = self.annealer.improve(
            (genes.variants,), self.annealer.setting(line), heat, rng, part
        )
        # The annealer only estimates the line, so it may walk away from a family that is the best.
        candidates = dict.fromkeys([*(variants for (variants,) in found), genes.variants])
        families = []
        for variants in candidates:
            families.append(self.market.sell(variants).without_unsold())
            # In a very large survey, each sale would run over the time limit a little further.
            if self._whole_budget.interrupted:
                break
        return self._with_best_line(families, cache, rng, budget)

    def _random_estimate(self, variants: Variants, cache: _LineCache, rng: Rng) -> LineEstimate:
        """The line's surrogate, with a random guess at the centers that are lost in packing."""
        spares = np.array(_TUNING.spare_centers)
        if rng.integers(2):
            work = self.design.workload(self.annealer.markets[0].sell(variants)).total
            stations = work / self.design.assembly.rules.widest
            spares *= max(1, stations / _TUNING.stations_a_spare)
        spares *= rng.uniform(*_TUNING.spare_factors, len(spares))
        return self.line._replace(
            spare=np.append(rng.choice(spares), spares),
            smoothing=float(rng.choice(_TUNING.smoothings)),
            # A copy, since other threads may add to the set.
            tabu=np.array(sorted(cache.tabu.copy()), np.int64),
        )

    def _with_best_line(
        self, families: list[Sales], cache: _LineCache, rng: Rng, budget: Budget
    ) -> Member[Offer] | None:
        """Construct each family's line, then search where one center fewer would make it best."""
        best: Member[Offer] | None = None
        lines = [(sales, self._constructed(sales, cache, budget)) for sales in families]
        for sales, fewest in sorted(lines, key=lambda pair: self._cost(pair[0], pair[1].bound)):
            least = self._cost(sales, fewest.bound)
            to_beat = best.cost if best else math.inf
            # A family that might be the best of all is worth running over the child's time.
            may_be_incumbent = least < cache.least_cost and not self._whole_budget.interrupted
            if sales.volume and least < to_beat and (may_be_incumbent or not budget.exhausted):
                fewest = self._search_line(sales, cache, rng, budget)
            cost = self._cost(sales, fewest.size if sales.volume else 0)
            if cost < to_beat and (fewest.line or not sales.volume):
                best = Member(cost, Offer(sales.variants, fewest.line))
                cache.least_cost = min(cache.least_cost, cost)
        return best

    def _cost(self, sales: Sales, centers: int) -> float:
        return self.design.center_price * centers - sales.margin

    def _constructed(self, sales: Sales, cache: _LineCache, budget: Budget) -> Fewest:
        if sales.variants not in cache.lines:
            workload = self.design.workload(sales)
            cache.lines[sales.variants] = constructed(workload) if sales.volume else Fewest(None, 0)
            budget.spend(
                _TUNING.construction_seconds + _TUNING.seconds_a_block * len(workload.block_work)
            )
        return cache.lines[sales.variants]

    def _search_line(self, sales: Sales, cache: _LineCache, rng: Rng, budget: Budget) -> Fewest:
        variants = sales.variants

        def is_final() -> bool:
            return cache.lines[variants].proven or cache.searches[variants] >= _TUNING.line_searches

        workload = self.design.workload(sales)
        is_long = cache.failed_proofs < _TUNING.most_failed_proofs
        own = self._whole_budget.beside(
            _TUNING.proof_seconds if is_long else _TUNING.line_share * budget.left
        )
        if not (is_final() or own.exhausted):
            cache.searches[variants] += 1
            seed = int(rng.integers(2**31))
            known = cache.lines[variants]
            found = fewest_centers(workload, own, known, compiled=True, aim=Aim.PLAN, seed=seed)
            budget.spend(own.used)
            # Another thread may have done better meanwhile.
            if found.size <= cache.lines[variants].size:
                cache.lines[variants] = found
            if is_long:
                cache.failed_proofs += -1 if found.proven else 1
        if is_final() and cache.lines[variants].size > centers_for(workload.total):
            cache.tabu.add(self.annealer.family_hash(variants))
        return cache.lines[variants]
