"""Best-first branch and bound for assortment optimization, with reduced-cost fixing.

A node fixes some variants into or out of the offer. Its bound comes from the relaxation of the
market's choice rule, and its rounded solution is the primal heuristic. Where the variants are too
many to branch on, column generation bounds the root alone.

Takes a market, a value for each instance, and an `Objective`. Gives an upper bound on it.
"""

import heapq
import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from coevo_cp.arrays import Bools, Floats, Ints
from coevo_cp.market.bounds import column_generation, overestimation
from coevo_cp.market.bounds.assortments import LARGEST_LOG_ODDS, PersonalizedAssortments
from coevo_cp.market.bounds.lagrangian import LagrangianRelaxation, rankings_of
from coevo_cp.market.bounds.relaxation import IN, OPEN, OUT, Decisions, Relaxation, Relaxed
from coevo_cp.market.choice import Logit
from coevo_cp.market.demand import Market
from coevo_cp.market.family import Variants
from coevo_cp.search.budget import Budget

# Pairs of variant and row up to which it branches, and up to which it generates columns.
_MOST_BRANCHED_PAIRS = 150_000
_MOST_PRICED_PAIRS = 25_000_000
# Under logit it also branches up to so many pairs, if a full enumeration would take at most so many
# sales of a family to a row. A family counts as at least so many rows.
_MOST_ENUMERATED_PAIRS = 3_000_000
_MOST_ENUMERATED_SALES = 300_000_000
_ROWS_A_FAMILY = 1_000
# Memory: the entries of the table of variants, and the bytes of the open nodes.
_MOST_LISTED_CELLS = 8_000_000
_MOST_BYTES = 200_000_000
_BYTES_A_NODE = 1_000
_BYTES_A_VARIANT = 40
# Counted work.
_SECONDS_A_NODE = 1e-4


def has_few_families(market: Market) -> bool:
    """Whether branching under logit ends soon even if its bounds prune nothing."""
    count = market.family.count(market.unavailable)
    rows = len(market.units)
    if market.ranks or count * rows > _MOST_ENUMERATED_PAIRS:
        return False
    sales = 0
    for size in range(min(count, market.max_variants - len(market.required)) + 1):
        sales += math.comb(count, size) * max(rows, _ROWS_A_FAMILY)
        if sales > _MOST_ENUMERATED_SALES:
            return False
    return True


def can_branch(market: Market) -> bool:
    """Whether the market is small enough for branching, and so for a proof."""
    pairs = market.family.count(market.unavailable) * len(market.units)
    return pairs <= _MOST_BRANCHED_PAIRS or has_few_families(market)


def can_bound(market: Market) -> bool:
    """Whether the market is small enough for branching or for column generation."""
    count = market.family.count(market.unavailable)
    listable = count * len(market.family.options) <= _MOST_LISTED_CELLS
    priceable = count * len(market.units) <= _MOST_PRICED_PAIRS
    return can_branch(market) or (listable and priceable)


def relaxation_for(market: Market, table: Ints, values: Floats) -> Relaxation | None:
    """The relaxation of the market's choice rule. None where logit's odds would overflow."""
    utilities = market.utilities(table)
    if not isinstance(market.rule, Logit):
        return LagrangianRelaxation(rankings_of(utilities, market.outside, values, market.units))
    log_odds = market.rule.scale * market.rule.lead(utilities, market.alternatives)
    if log_odds.max() >= LARGEST_LOG_ODDS:
        return None
    return PersonalizedAssortments(log_odds, values, market.units)


@dataclass
class Objective:
    """What is maximized in the end. For no family may it be above the value sold."""

    # Nodes whose bound is at most this are pruned: usually the incumbent's objective.
    cutoff: Callable[[], float]
    # Called with a family whose value is above the cutoff, which may become the incumbent. Returns
    # an upper bound on its objective. The flag marks a leaf, whose bound should be tight.
    evaluate: Callable[[Variants, bool], float]


class _Node(NamedTuple):
    """The fields stand in the order of the heap."""

    negated_bound: float
    number: int
    decisions: Decisions
    relaxed: Relaxed


class BranchAndBound:
    """No family's objective is above `bound`, which starts infinite and falls with each call."""

    def __init__(self, market: Market, value: Floats, objective: Objective) -> None:
        self.market = market
        self.value = value
        self.objective = objective
        self.bound = math.inf
        self._table = np.zeros((0, 0), np.int64)
        # For each row of the table, the number of its `Market.offer_key`.
        self._keys = np.zeros(0, np.int64)
        self._relaxation: Relaxation | None = None
        self._open: list[_Node] = []
        self._numbers = itertools.count()
        # The highest bound of all that has been pruned, fixed away or evaluated as a leaf.
        self._closed_bound = -math.inf

    def solve_root(self, budget: Budget) -> None:
        """It takes a market that `can_bound`. For first choice the kernels must be ready."""
        market = self.market
        self._table = market.family.listing(market.choices)
        values = self.value[self._table].sum(axis=1)
        if not can_branch(market):
            bounds = column_generation.bounds if market.ranks else overestimation.bounds
            self.bound = min(bounds(market, self._table, values, budget), default=math.inf)
            return
        self._relaxation = relaxation_for(market, self._table, values)
        if self._relaxation:
            self._keys = _key_numbers(market, self._table)
            decisions = np.full(len(self._table), OPEN, np.int8)
            for variant in market.required:
                decisions[market.family.having(self._table, variant)] = IN
            self._solve_node(decisions, None, budget)
            self._update_bound()

    def branch(self, budget: Budget) -> None:
        """Go on from the open nodes, until none is left or the budget or the memory is used up."""
        while self._open and not budget.exhausted:
            node = self._open[0]
            if -node.negated_bound <= self.objective.cutoff():
                self._close(-node.negated_bound)
                self._open = []
                break
            size = node.relaxed.multipliers.nbytes + _BYTES_A_VARIANT * len(node.decisions)
            if len(self._open) * (size + _BYTES_A_NODE) > _MOST_BYTES:
                break
            heapq.heappop(self._open)
            variant = np.where(node.decisions == OPEN, node.relaxed.branching_score, -1).argmax()
            for decision in (IN, OUT):
                child = node.decisions.copy()
                child[variant] = decision
                self._solve_node(child, node.relaxed, budget)
        self._update_bound()

    def _close(self, bound: float) -> None:
        self._closed_bound = max(self._closed_bound, bound)

    def _update_bound(self) -> None:
        if self._relaxation:
            open_bound = -self._open[0].negated_bound if self._open else -math.inf
            self.bound = min(self.bound, max(self._closed_bound, open_bound))

    def _vacancies(self, decisions: Decisions) -> int:
        return self.market.max_variants - int((decisions == IN).sum())

    def _is_leaf(self, decisions: Decisions) -> bool:
        return self._vacancies(decisions) <= 0 or not (decisions == OPEN).any()

    def _solve_node(self, decisions: Decisions, parent: Relaxed | None, budget: Budget) -> None:
        """Close the families that keep these decisions, or leave them open with their bound."""
        assert self._relaxation is not None
        budget.spend(_SECONDS_A_NODE)
        self._exclude_other_prices(decisions)
        if self._is_leaf(decisions):
            self._close(self._evaluate(decisions == IN, leaf=True))
            return
        vacancies = self._vacancies(decisions)
        cutoff = self.objective.cutoff()
        relaxed = self._relaxation.relax(decisions, vacancies, parent, cutoff, budget)
        if relaxed.bound > self.objective.cutoff():
            self._evaluate(self._rounded(decisions, relaxed.offered), leaf=False)
        cutoff = self.objective.cutoff()
        bound = min(relaxed.bound, self.bound)
        if bound <= cutoff:
            self._close(bound)
            return
        self._fix_by_reduced_cost(decisions, relaxed, cutoff)
        if np.bincount(self._keys[decisions == IN]).max(initial=0) > 1:
            # Only a family with two prices for one product could beat the cutoff.
            return
        self._exclude_other_prices(decisions)
        if self._is_leaf(decisions):
            self._close(self._evaluate(decisions == IN, leaf=True))
        else:
            heapq.heappush(self._open, _Node(-bound, next(self._numbers), decisions, relaxed))

    def _exclude_other_prices(self, decisions: Decisions) -> None:
        """The relaxations leave out `one_price_per_product`, so it is propagated here."""
        if self.market.single_price_module is not None:
            is_taken = np.isin(self._keys, self._keys[decisions == IN])
            decisions[is_taken & (decisions == OPEN)] = OUT

    def _rounded(self, decisions: Decisions, offered: Floats) -> Bools:
        """The variants that are fixed in, and the open ones most, and over half, on offer."""
        over_half = np.flatnonzero((decisions == OPEN) & (offered > 0.5))
        most_first = over_half[np.argsort(-offered[over_half], kind="stable")]
        _, first_of_key = np.unique(self._keys[most_first], return_index=True)
        family: Bools = decisions == IN
        family[most_first[np.sort(first_of_key)[: self._vacancies(decisions)]]] = True
        return family

    def _fix_by_reduced_cost(self, decisions: Decisions, relaxed: Relaxed, cutoff: float) -> None:
        """Where one side of a decision would be pruned, take the other without branching."""
        for other_side, decision in ((relaxed.bound_with, OUT), (relaxed.bound_without, IN)):
            fixed = (decisions == OPEN) & (other_side <= cutoff)
            decisions[fixed] = decision
            self._close(other_side[fixed].max(initial=-math.inf))

    def _evaluate(self, offered: Bools, leaf: bool) -> float:
        """An upper bound on one family's objective."""
        sales = self.market.sell(list(map(tuple, self._table[offered].tolist())))
        value = sales.worth(self.value)
        if value <= self.objective.cutoff():
            return value
        return min(value, self.objective.evaluate(sales.variants, leaf))


def _key_numbers(market: Market, table: Ints) -> Ints:
    if market.single_price_module is None:
        return np.arange(len(table))
    products = np.delete(table, market.single_price_module, axis=1)
    return np.unique(products, axis=0, return_inverse=True)[1].ravel()


def value_bound(market: Market, value: Floats, budget: Budget) -> float:
    """An upper bound on the value that any family sells. Infinite where the market is too large."""
    if not can_bound(market):
        return math.inf
    incumbent = -math.inf

    def take_as_incumbent(variants: Variants, leaf: bool) -> float:
        nonlocal incumbent
        incumbent = market.sell(variants).worth(value)
        return incumbent

    search = BranchAndBound(market, value, Objective(lambda: incumbent, take_as_incumbent))
    search.solve_root(budget)
    search.branch(budget)
    return search.bound
