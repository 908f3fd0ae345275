"""What the steps of a search for a roadmap share, and its general steps."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING

from coevo_cp.lifecycle.construct import constructions
from coevo_cp.lifecycle.lifecycle import Lines
from coevo_cp.lifecycle.proving import prove_within
from coevo_cp.lifecycle.size_limits import SizeLimits, likely_limits, safe_limits
from coevo_cp.line.closed_sets import TooLarge
from coevo_cp.line.conflicts import line_conflicts
from coevo_cp.market.bounds.branch_and_bound import value_bound
from coevo_cp.market.family import Families
from coevo_cp.market.favorites import favorites
from coevo_cp.market.formulation import formulate
from coevo_cp.market.greedy import greedy_families
from coevo_cp.market.operators import offerable
from coevo_cp.problems.coevolution.bounds import LinearCosts
from coevo_cp.problems.coevolution.evaluate import RoadmapEvaluator
from coevo_cp.problems.coevolution.genome import RoadmapGenome
from coevo_cp.problems.coevolution.program import Roadmap
from coevo_cp.problems.lifecycle_search import LifecycleSearch
from coevo_cp.problems.market_search import MarketSearch
from coevo_cp.search.context import Context
from coevo_cp.search.genetic import Genome
from coevo_cp.search.outcome import Outcome
from coevo_cp.search.run import Run
from coevo_cp.search.steps import ModelLimits

if TYPE_CHECKING:
    from coevo_cp.problems.coevolution.listed.branch_and_price import BranchAndPrice

# Without a plan, so many single variants are tried, of up to so many candidates.
_SINGLE_VARIANTS = 12
_SINGLE_CANDIDATES = 400
# To order them, it sells to only so many rows of randomized first choice.
_SINGLE_ROWS = 2_000
# An assignment variable counts as so many, since its module's time varies.
_ASSIGNMENT_WEIGHT = 8
# To construct one module's place in one generation.
_SECONDS_A_MODULE = 1e-4


class RoadmapSearch(MarketSearch[Roadmap], LifecycleSearch[Roadmap]):
    limits = ModelLimits(small=900, medium=8_000, largest=300_000)
    path_share = 0.5
    proves_paths = True

    def __init__(self, run: Run[Roadmap], problem: RoadmapEvaluator) -> None:
        program = problem.program
        super().__init__(run, formulate(program.markets, sells_all=False))
        self.problem = problem
        self.program = program
        self.costs = LinearCosts(program)
        self.favorites = [
            favorites(market, value, run.whole_budget)
            for market, value in zip(program.markets, self.costs.values, strict=True)
        ]
        # For each generation, a bound on its sales at the linear costs' values.
        self.most_values = [
            market.sell(market.required).worth(value) if market.decided else liked.bound
            for market, value, liked in zip(
                program.markets, self.costs.values, self.favorites, strict=True
            )
        ]
        self.open_generations = len(program.markets) - len(program.kept)

    @cached_property
    def listed(self) -> "BranchAndPrice | None":
        """Branch and price, unless the families are too many to list."""
        from coevo_cp.problems.coevolution.listed.branch_and_price import BranchAndPrice

        with suppress(TooLarge):
            return BranchAndPrice(self.program)
        return None

    @property
    def best_lines(self) -> Lines:
        return self.best.lines if self.best else ()

    def safe_limits(self) -> SizeLimits:
        """The size of line within which a better plan lies. See `size_limits.safe_limits`."""
        spare_money = self.run.cost - self.costs.least_cost(self.most_values)
        return safe_limits(self.program.heaviest, spare_money, self.program.lightest)

    def count_variables(self) -> int:
        heaviest = self.program.heaviest
        limits = likely_limits(self.safe_limits(), heaviest, self.best_lines)
        return self.formulation.size + _ASSIGNMENT_WEIGHT * limits.variables(heaviest)

    def genome(self) -> Genome[Roadmap]:
        return RoadmapGenome(self.program, [each.variants for each in self.favorites])

    def conclude(self) -> None:
        if self.open_generations <= 1 and self.run.wants_baselines:
            self.run.adopt_as_baseline("generation_by_generation")
        super().conclude()


def bound_by_favorites(search: RoadmapSearch, context: Context[Roadmap]) -> None:
    """Every respondent gets the variants that earn most from them, at linear costs of the line."""
    context.raise_bound(search.costs.least_cost(search.most_values))


def construct(search: RoadmapSearch, context: Context[Roadmap]) -> None:
    """Greedy families, each with constructed lines."""
    program = search.program
    whole = search.run.whole_budget
    tried: set[Families] = set()
    for families in _promising_families(search):
        if (search.best and context.budget.exhausted) or (whole.interrupted and tried):
            break
        if families in tried:
            continue
        tried.add(families)
        life = program.life(program.sell(families))
        if not any(map(line_conflicts, life.workloads)):
            for lines in list(constructions(life, lambda: whole.interrupted))[-1:]:
                context.attempt(Roadmap(families, lines))
        context.budget.spend(_SECONDS_A_MODULE * len(families) * len(program.assembly.ids))


def _promising_families(search: RoadmapSearch) -> Iterator[Families]:
    program = search.program
    markets = program.markets
    if not all(each.variants for each in search.favorites):
        return
    terms = zip(markets, search.costs.values, search.favorites, strict=True)
    growing = [greedy_families(market, value, liked.variants) for market, value, liked in terms]
    for size in reversed(range(max(map(len, growing)))):
        own = tuple(families[min(size, len(families) - 1)] for families in growing)
        for kept in (program.existing_variants, own[0], ()):
            pairs = zip(markets, own, strict=True)
            yield tuple(offerable(market, kept, variants) for market, variants in pairs)
    if search.best or any(len(each.variants) > _SINGLE_CANDIDATES for each in search.favorites):
        return
    # A line with tight limits may manage only a variant that few buy.
    samples = [market.with_fewer_draws(_SINGLE_ROWS) for market in markets]
    lightest_first = [
        sorted(each.variants, key=lambda variant: program.workload(0, market.sell([variant])).total)
        for market, each in zip(samples, search.favorites, strict=True)
    ]
    for singles in list(zip(*lightest_first, strict=False))[:_SINGLE_VARIANTS]:
        pairs = zip(markets, ((single,) for single in singles), strict=True)
        yield tuple(offerable(market, variants, ()) for market, variants in pairs)


def bound_markets(search: RoadmapSearch, context: Context[Roadmap]) -> None:
    """Tighten each generation's bound by branching over its variants."""
    if not context.compiled:
        return
    markets = search.program.markets
    for g, budget in context.budget.each(range(len(markets))):
        if not budget.exhausted:
            most = value_bound(markets[g], search.costs.values[g], budget)
            search.most_values[g] = min(search.most_values[g], most)
    bound_by_favorites(search, context)


def solve_by_cp_sat(search: RoadmapSearch, context: Context[Roadmap]) -> None:
    """The whole model, from the best plan."""
    heaviest = search.program.heaviest

    def solve(limits: SizeLimits) -> Outcome | None:
        fits = _ASSIGNMENT_WEIGHT * limits.variables(heaviest) <= search.limits.largest
        return _solve(search, context, limits) if fits else None

    prove_within(
        search.run,
        context,
        heaviest,
        search.safe_limits,
        search.best_lines,
        solve,
        search.formulation.assumption,
    )


def _solve(search: RoadmapSearch, context: Context[Roadmap], limits: SizeLimits) -> Outcome:
    from coevo_cp.problems.coevolution.model import RoadmapModel

    is_complete = limits.keeps_best and not search.formulation.assumption
    return RoadmapModel(search.program, search.formulation, limits).solve(
        context.budget,
        search.best,
        context.attempt,
        context.raise_bound if is_complete else lambda bound: None,
        seed=search.run.options.seed,
        workers=search.run.workers,
    )
