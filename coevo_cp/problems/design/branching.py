"""The steps of branch and bound over a design's variants. `market.bounds` has the method."""

import math

from coevo import v1 as pb
from coevo_cp.line.rules import UNLIMITED
from coevo_cp.line.workload import centers_for
from coevo_cp.market.bounds.branch_and_bound import (
    BranchAndBound,
    Objective,
    can_bound,
    can_branch,
    has_few_families,
)
from coevo_cp.market.family import Variants
from coevo_cp.problems.design.evaluate import Offer
from coevo_cp.problems.design.search import LINE_SHARE, DesignSearch
from coevo_cp.search.context import Context

# Under logit, so few variants go straight to branch and bound.
_FEW_VARIANTS = 16
# Under first choice it beats CP-SAT from this model size on, if the line costs nothing.
_SIZE_WITH_FREE_LINE = 500
# Up to this gap, more branching is likely to end in a proof.
_CLOSING_GAP = 0.02
_WORK_ROUNDING = 1e-6


class Branching:
    """The search tree, which lasts from one step to the next. `context` is the running step's.

    A family's objective is its profit less the rounding margin, and so never above its value.
    """

    def __init__(self, search: DesignSearch, context: Context[Offer]) -> None:
        self.search = search
        self.context = context
        objective = Objective(self._cutoff, self._evaluate)
        self.tree = BranchAndBound(search.market, search.design.value, objective)

    def report(self) -> None:
        """Pass the tree's bound on."""
        if self.tree.bound == -math.inf and self.search.best is None:
            self.context.prove_infeasible()
        else:
            self.context.raise_bound(-self.tree.bound - self.search.rounding_margin)

    def _cutoff(self) -> float:
        run = self.search.run
        slack = run.slack(run.cost) / 2 if run.best else 0
        return -run.cost + slack - self.search.rounding_margin

    def _evaluate(self, variants: Variants, leaf: bool) -> float:
        return self._most_profit(variants, leaf) - self.search.rounding_margin

    def _most_profit(self, variants: Variants, leaf: bool) -> float:
        """A bound for one family. It is offered, and its line searched for, if it might be best."""
        search = self.search
        sales = search.market.sell(variants)
        price = search.design.center_price
        work = search.design.workload(sales).total
        profit = sales.margin - price * centers_for(work - _WORK_ROUNDING)
        if -profit >= search.run.cost:
            return profit
        budget = self.context.budget.part(LINE_SHARE) if leaf else None
        centers = search.offer_family(self.context, variants, budget).bound
        return sales.margin - price * centers if centers < UNLIMITED else -math.inf


def _has_few_variants(search: DesignSearch) -> bool:
    market = search.market
    return market.family.count() <= _FEW_VARIANTS and not market.ranks and can_branch(market)


def needs_an_incumbent(search: DesignSearch) -> bool:
    """there are more than a few variants, and the model is not small or the line is free"""
    if search.run.nested or _has_few_variants(search):
        return False
    if search.design.free_line and search.model_size > _SIZE_WITH_FREE_LINE:
        return True
    return search.planned != pb.METHOD_CP_SAT


def suits_branching(search: DesignSearch) -> bool:
    """the model is not small, or there are few variants under logit"""
    return _has_few_variants(search) or needs_an_incumbent(search)


def has_a_tree(search: DesignSearch) -> bool:
    """the variants are few enough to branch on"""
    return search.branching is not None and can_branch(search.market)


def is_closing(search: DesignSearch) -> bool:
    """the gap is then at most 2%, or there are few families"""
    is_near = (search.run.gap or 0) <= _CLOSING_GAP or has_few_families(search.market)
    return has_a_tree(search) and is_near


def relax(search: DesignSearch, context: Context[Offer]) -> None:
    """The relaxation of the whole market, which is the root of the tree."""
    if can_bound(search.market) and context.compiled:
        branching = Branching(search, context)
        search.branching = branching
        branching.tree.solve_root(context.budget)
        branching.report()


def branch(search: DesignSearch, context: Context[Offer]) -> None:
    """Go on with the tree."""
    if branching := search.branching:
        branching.context = context
        branching.tree.branch(context.budget)
        branching.report()
