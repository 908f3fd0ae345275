"""What a design is compared with: the usual practice, and new respondents."""

from dataclasses import replace

from coevo_cp.balancing.narrowing import narrow_and_even
from coevo_cp.line.rules import Rules
from coevo_cp.market.demand import Market
from coevo_cp.problems.design.evaluate import DesignEvaluator, Offer
from coevo_cp.problems.design.search import DesignSearch
from coevo_cp.problems.holdout import cross_validate
from coevo_cp.search.context import Context

# The part of the baseline's time for its family, and then for its line.
_SHARE = 0.75
_TIE_BREAK_SECONDS = 0.1


def has_a_costly_line(search: DesignSearch) -> bool:
    """the line costs money or has rules"""
    return not search.design.free_line


def sequential(search: DesignSearch, context: Context[Offer]) -> Offer | None:
    """The thesis's comparison: the family of most margin, then the cheapest line for it."""
    design = search.design
    budget = context.budget
    without_rules = replace(design.assembly, rules=Rules()).everything
    free = DesignEvaluator(search.market, without_rules, 0.0, 0.0, design.features)
    starts = filter(None, [search.best])
    richest = context.solve(free, starts=starts, budget=budget.part(_SHARE)).decisions
    if richest is None:
        return None
    sales = search.market.sell(richest.variants)
    if not sales.volume:
        return None
    search.most_margin = sales.margin
    workload = design.workload(sales)
    line = search.smallest_line(workload, budget.part(_SHARE)).line
    if line is None:
        return None
    return Offer(
        sales.variants, narrow_and_even(workload, line, budget.part(1, _TIE_BREAK_SECONDS))
    )


def has_most_margin(search: DesignSearch, offer: Offer) -> bool:
    if search.most_margin is None or offer.line is None:
        return False
    return search.market.sell(offer.variants).margin >= search.most_margin


def hold_out(search: DesignSearch, context: Context[Offer]) -> None:
    """Estimate the profit from new respondents."""
    whole = search.design

    def evaluator_for(markets: list[Market]) -> DesignEvaluator:
        (market,) = markets
        return DesignEvaluator(
            market, whole.routing, whole.center_cost, whole.labor, whole.features
        )

    cross_validate(search.run, context, [search.market], evaluator_for)
