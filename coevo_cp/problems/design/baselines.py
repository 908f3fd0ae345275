"""What a design is compared with: the usual practice, and new respondents."""

import math
from dataclasses import replace
from functools import partial

from coevo_cp.line.rules import Rules
from coevo_cp.line.single.ties import narrow_and_even
from coevo_cp.market.demand import Market
from coevo_cp.problems.design.evaluate import DesignEvaluator, Offer
from coevo_cp.problems.design.search import DesignSearch
from coevo_cp.search.baselines import Parts, Practice
from coevo_cp.search.budget import Budget

# The family's part of the baseline's time, and the most seconds for the choice among its lines.
_FAMILY_SHARE, _TIE_BREAK_SECONDS = 0.75, 0.1


def sequential(search: DesignSearch) -> Practice[Offer]:
    """The thesis's comparison: the family of most margin, then the cheapest line for it."""
    design, market, margins = search.design, search.design.market, []

    def find(parts: Parts) -> Offer | None:
        if design.free_line:
            return None
        anything = replace(design.assembly, rules=Rules()).everything
        free, known = DesignEvaluator(market, anything, 0.0, 0.0, design.features), search.best()
        strategy = partial(DesignSearch, design=free, plan_only=True)
        richest = parts.search(free, strategy, filter(None, [known]), _FAMILY_SHARE).best
        if richest is None or not (sales := market.sell(richest.decisions.variants)).volume:
            return None
        margins.append(sales.margin)
        workload = design.workload(sales)
        if (line := search.smallest_line(workload, parts.budget.part(_FAMILY_SHARE)).line) is None:
            return None
        budget = parts.budget.part(1, _TIE_BREAK_SECONDS)
        return Offer(sales.variants, narrow_and_even(workload, line, budget))

    def admits(offer: Offer) -> bool:
        richest = design.free_line or market.sell(offer.variants).margin >= min(
            margins, default=math.inf
        )
        return richest and offer.line is not None

    return Practice("sequential", find, admits, weight=0.0 if design.free_line else 1.0)


def fold_profit(
    search: DesignSearch, seen: list[Market], unseen: list[Market], budget: Budget
) -> float | None:
    """The line's cost follows the work of the new respondents, in fractions of a center."""
    whole = search.design
    design = DesignEvaluator(seen[0], whole.routing, whole.center_cost, whole.labor, whole.features)
    run = search.part(design, budget, partial(DesignSearch, design=design, plan_only=True)).run
    if run.best is None:
        return None
    before, after = (
        m[0].sell(run.best.decisions.variants).worth(design.value) for m in (seen, unseen)
    )
    return run.best.evaluation.objective + after - before
