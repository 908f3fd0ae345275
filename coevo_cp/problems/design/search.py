"""What the steps of a search for a design share, and its first steps."""

from functools import cached_property
from typing import TYPE_CHECKING

from coevo_cp.balancing.fewest import Fewest, constructed, fewest_centers
from coevo_cp.balancing.narrowing import narrow_and_even
from coevo_cp.line.dimensions import FIT_TOLERANCE
from coevo_cp.line.workload import Workload
from coevo_cp.market.family import Variants
from coevo_cp.market.favorites import favorites
from coevo_cp.market.greedy import greedy_families
from coevo_cp.problems.design.evaluate import DesignEvaluator, Offer
from coevo_cp.problems.design.genome import DesignGenome
from coevo_cp.problems.design.no_offer import why_no_offer
from coevo_cp.problems.market_search import MarketSearch
from coevo_cp.search.budget import Budget
from coevo_cp.search.context import Context
from coevo_cp.search.genetic import Genome
from coevo_cp.search.run import Run
from coevo_cp.search.steps import ModelLimits

if TYPE_CHECKING:
    from coevo_cp.problems.design.branching import Branching
    from coevo_cp.problems.design.model import DesignModel

# The part of an exact step's time that one family's line may take.
LINE_SHARE = 0.3


class DesignSearch(MarketSearch[Offer]):
    limits = ModelLimits(small=2_500, medium=6_000, largest=400_000)

    def __init__(self, run: Run[Offer], design: DesignEvaluator) -> None:
        super().__init__(run, design.formulation)
        self.design = design
        self.market = design.market
        self.favorites = favorites(self.market, design.value, run.whole_budget)
        # Value charges exactly the work, but a station may be loaded a little beyond its centers.
        self.rounding_margin = FIT_TOLERANCE * len(design.assembly.ids) * design.center_price
        self.branching: Branching | None = None
        # The margin of the `sequential` baseline's family, once it is known.
        self.most_margin: float | None = None

    @cached_property
    def model(self) -> "DesignModel":
        """The master problem, which keeps its cuts from one turn of CP-SAT to the next."""
        from coevo_cp.problems.design.model import DesignModel

        return DesignModel(self.design, self.formulation)

    def genome(self) -> Genome[Offer]:
        return DesignGenome(self.design, self.favorites.variants, self.run)

    def offer_family(
        self, context: Context[Offer], variants: Variants, budget: Budget | None = None
    ) -> Fewest:
        """Offer a family with the smallest line found. Without a budget, that is constructed."""
        sales = self.market.sell(variants).without_unsold()
        if not sales.volume:
            context.offer(Offer(sales.variants, None))
            return Fewest(None, 0)
        fewest = self.smallest_line(self.design.workload(sales), budget)
        if fewest.line and self.design.center_price * fewest.size - sales.margin < self.run.cost:
            context.offer(Offer(sales.variants, fewest.line))
        return fewest

    def smallest_line(self, workload: Workload, budget: Budget | None) -> Fewest:
        """Without a budget, it is only constructed."""
        if budget is None:
            return constructed(workload)
        return fewest_centers(
            workload,
            budget,
            compiled=self.evolution is not None,
            workers=self.run.workers,
            seed=self.run.options.seed,
        )

    def conclude(self) -> None:
        run = self.run
        if self.best is None or run.nested:
            return
        if self.best.line is None:
            run.warnings.insert(0, why_no_offer(self.design, self.favorites, run.proven))
        elif self.design.free_line and run.wants_baselines:
            # Where the line costs nothing, choosing the family first loses nothing.
            run.adopt_as_baseline("sequential")


def bound_by_favorites(search: DesignSearch, context: Context[Offer]) -> None:
    """Every respondent gets the variants that earn most from them."""
    context.raise_bound(-search.favorites.bound - search.rounding_margin)
    # Rules that contradict each other without any work leave only the empty offer.
    without_work = search.design.workload(search.market.sell(()))
    if constructed(without_work).proven_impossible and not search.market.required:
        context.raise_bound(0.0)


def construct(search: DesignSearch, context: Context[Offer]) -> None:
    """Greedy families of each size, the largest first."""
    market = search.market
    families = greedy_families(market, search.design.value, search.favorites.variants)
    for variants in [market.required, *reversed(families)]:
        has_time = not search.run.whole_budget.interrupted
        if search.best is None or variants == families[-1] or has_time:
            search.offer_family(context, variants)


def even_out(search: DesignSearch, context: Context[Offer]) -> None:
    """Among the best family's lines of one size, a narrower and more even one."""
    best = search.run.best
    if best and best.decisions.line:
        variants = best.decisions.variants
        workload = search.design.workload(search.market.sell(variants))
        line = narrow_and_even(workload, best.decisions.line, context.budget)
        context.offer(Offer(variants, line), best.source, on_tie=True)
