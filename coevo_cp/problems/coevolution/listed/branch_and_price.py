"""Branch and price (Barnhart and others 1998) over the listed families, best bound first.

A line needs no more units than the plant owns. With Lagrange multipliers on that, a plan costs at
least the cheapest roadmap that pays them for its units, plus the cheapest history of owning units
and being paid for them. Column generation finds the multipliers, with dual smoothing after Wentges
(1997). Branching narrows each generation's volume, which also fixes what a second of the next
changeover loses. Once the families are all fixed, their lines are searched.

It takes a `ProductProgram`, and gives ever higher bounds on the expected cost. They leave out which
station is which, task moves, hiring, layoffs and limits on changeovers, all of which only add cost.
"""

import heapq
import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from coevo_cp.arrays import Floats
from coevo_cp.lifecycle.bounds import UnitPrices, units_owned
from coevo_cp.market.family import Families
from coevo_cp.problems.coevolution.listed.master import Mix, RestrictedMaster
from coevo_cp.problems.coevolution.listed.pricing import Column, PricingProblem
from coevo_cp.problems.coevolution.program import ProductProgram
from coevo_cp.search.budget import Budget

# The weight of the best multipliers so far against the master's latest.
_SMOOTHING = 0.5
# Column generation ends within this part of the master's value, or after so many rounds.
_CLOSE_ENOUGH = 3e-4
_MOST_ROUNDS = 60
# What rounding may have added, as a part of the sums.
_ROUNDING = 1e-11


@dataclass(order=True)
class _Node:
    bound: float
    number: int
    # For each generation, the range of its families that is left.
    ranges: list[slice] = field(compare=False)
    # By generation and kind, the best so far.
    multipliers: Floats = field(compare=False)
    columns: list[Column] = field(compare=False)
    # The master's solution. Empty until the node is solved.
    mix: Mix = field(compare=False, default_factory=list)
    # Whether nothing more can raise its bound.
    final: bool = field(compare=False, default=False)


class BranchAndPrice:
    """Raises TooLarge where the families or the stations are too many."""

    def __init__(self, program: ProductProgram) -> None:
        self.program = program
        self._pricing = PricingProblem(program)
        self._listed = self._pricing.listed
        self._owned = units_owned(program.existing, len(program.economy.ids))
        self._most_allowed = program.assembly.rules.largest
        # No line needs more units of a kind, so further ones are paid no multiplier.
        self._most_needed = min(self._most_allowed, max(own.most_units for own in self._listed))
        self._numbers = itertools.count(1)
        everything = [slice(0, len(own.families)) for own in self._listed]
        self._open = [_Node(-math.inf, 0, everything, np.zeros_like(program.economy.purchase), [])]

    @property
    def bound(self) -> float:
        """On the expected cost, and so on the objective. Infinite if there is no plan."""
        return self._open[0].bound

    def search(
        self, budget: Budget, cutoff: Callable[[], float], solve_leaf: Callable[[Families], float]
    ) -> None:
        """Raise the bound until it reaches the `cutoff`. A later call goes on from there.

        `solve_leaf` gives a bound for one roadmap's families. Where that leaves them the lowest
        node, nothing more can be done.
        """
        while not budget.exhausted and self.bound < cutoff() and not self._open[0].final:
            node = heapq.heappop(self._open)
            if not node.mix:
                self._generate_columns(node, budget, cutoff())
                node.final = not node.mix and not budget.exhausted
                heapq.heappush(self._open, node)
            elif children := self._branch(node):
                for child in children:
                    heapq.heappush(self._open, child)
            else:
                pairs = zip(self._listed, node.ranges, strict=True)
                families = tuple(own.families[left.start] for own, left in pairs)
                node.bound = max(node.bound, solve_leaf(families))
                node.final = True
                heapq.heappush(self._open, node)

    def _unit_prices(self, ranges: Sequence[slice]) -> UnitPrices:
        """A changeover holds up at least the output of the parent's least family that is left."""
        program = self.program
        least = [own.output[left.start] for own, left in zip(self._listed, ranges, strict=True)]
        stopped = np.array([*least, program.existing.units_per_second])[program.horizon.parent]
        return UnitPrices.of(program.economy, program.economy.least_work_price(stopped))

    def _ownership_cost(self, prices: UnitPrices, most: int) -> float:
        """The cheapest history of up to `most` units of each kind, none of which is needed."""
        none = np.zeros(prices.add.shape, np.int64)
        return prices.least_cost(self._owned, none, np.ones(none.shape, np.bool_), most)

    def _generate_columns(self, node: _Node, budget: Budget, cutoff: float) -> None:
        prices = self._unit_prices(node.ranges)
        master = RestrictedMaster(prices, self._owned, self._most_needed)
        for known in node.columns:
            master.add(known)
        # What units beyond any need can gain by being bought and sold again. It is 0 or less.
        trading = self._ownership_cost(prices, self._most_allowed)
        trading -= self._ownership_cost(prices, self._most_needed)
        multipliers = node.multipliers
        best = -math.inf
        for _ in range(_MOST_ROUNDS):
            column = self._pricing.cheapest(node.ranges, multipliers, budget)
            if column is None:
                node.bound = math.inf
                return
            paid = replace(prices, keep=prices.keep - multipliers)
            owning = self._ownership_cost(paid, self._most_needed)
            terms = [column.cost, float((multipliers * column.units).sum()), owning, trading]
            bound = sum(terms) - _ROUNDING * sum(map(abs, terms))
            if bound > best:
                best = bound
                node.multipliers = multipliers
                node.bound = max(node.bound, bound)
            node.columns.append(column)
            master.add(column)
            solution = master.solve(budget)
            if solution is None:
                return
            node.mix = solution.mix
            value = solution.cost + trading
            converged = value - node.bound <= _CLOSE_ENOUGH * abs(value)
            if converged or node.bound >= cutoff or budget.exhausted:
                return
            multipliers = _SMOOTHING * node.multipliers + (1 - _SMOOTHING) * solution.multipliers

    def _branch(self, node: _Node) -> list[_Node]:
        """Split the generation whose volume in the mix is farthest above its least.

        Empty if every generation has one family left.
        """
        candidates = []
        for g, (own, left) in enumerate(zip(self._listed, node.ranges, strict=True)):
            cut = max(left.start + 1, *(column.families[g] for _, column in node.mix))
            if cut < left.stop:
                mean = sum(weight * own.output[column.families[g]] for weight, column in node.mix)
                distance = self.program.horizon.weight[g] * (mean - own.output[left.start])
                candidates.append((distance, g, cut))
        if not candidates:
            return []
        _, g, cut = max(candidates)
        left = node.ranges[g]
        halves = slice(left.start, cut), slice(cut, left.stop)
        return [self._child(node, g, half) for half in halves]

    def _child(self, node: _Node, g: int, left: slice) -> _Node:
        ranges = [*node.ranges[:g], left, *node.ranges[g + 1 :]]
        columns = [each for each in node.columns if left.start <= each.families[g] < left.stop]
        return _Node(node.bound, next(self._numbers), ranges, node.multipliers, columns)
