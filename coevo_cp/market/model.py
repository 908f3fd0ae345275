"""First choice as CP-SAT variables and rules, and its ranking formulation.

The ranking formulation is that of Bertsimas and Misic (2019): a variant on offer forbids buying any
that the respondent ranks lower. It takes a market and the list of its variants, and gives the
variables of `MarketVars`. `slots` has the formulation that needs no list.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from coevo_cp.arrays import Floats
from coevo_cp.decimals import ROUNDING_NOISE, decimal_scale
from coevo_cp.line.assembly import Routing
from coevo_cp.line.model import Sizes, fitted
from coevo_cp.market.demand import Market
from coevo_cp.market.family import Variant, differing_only_in
from coevo_cp.search.cpsat import Cost, Values, any_of

# Where they must be rounded, weights and times get at most so many steps each, and all the weights
# together the second number.
_MOST_STEPS = 1e6
_MOST_TOTAL_WEIGHT = 1e8


def whole_numbers(values: Floats, most: float) -> tuple[list[int], float]:
    """Integers and their unit: exact for decimals, else rounded down to about `most` steps."""
    largest = float(values.max(initial=0)) or 1.0
    for unit in (1.0, float(values[values > 0].min(initial=largest))):
        if scale := decimal_scale((values / unit).tolist(), most * unit / largest):
            integers = [round(value / unit * scale) for value in values.tolist()]
            divisor = math.gcd(*integers) or 1
            return [integer // divisor for integer in integers], divisor * unit / scale
    return [math.floor(value / largest * most) for value in values.tolist()], largest / most


def _lost_steps(values: Floats, integers: list[int], unit: float) -> list[int]:
    """For each of `whole_numbers`, 1 if it was rounded down and else 0."""
    rounded_down = values * (1 - ROUNDING_NOISE) > np.array(integers) * unit
    return [int(each) for each in rounded_down]


class MarketVars(ABC):
    """`takes` lists, for each instance, (respondent, literal): the respondent buys it."""

    def __init__(self, model: CpModel, market: Market) -> None:
        self.model = model
        self.market = market
        self.takes: list[list[tuple[int, IntVar]]] = [[] for _ in market.family.ids]
        most = min(_MOST_STEPS, _MOST_TOTAL_WEIGHT / len(market.weight))
        self.weights, unit = whole_numbers(market.weight, most)
        self._lost_weight = sum(_lost_steps(market.weight, self.weights, unit))
        # The volume that one step of the integer weights stands for.
        self.volume_unit = unit * market.size / float(market.weight.sum())
        self.weight_of: list[IntVar] = []

    def _count_buyers(self) -> None:
        for takes in self.takes:
            weight = self.model.new_int_var(0, sum(self.weights), "")
            literals = [literal for _, literal in takes]
            self.model.add(
                weight == LinearExpr.weighted_sum(literals, [self.weights[r] for r, _ in takes])
            )
            self.weight_of.append(weight)
        self.buyers = self.model.new_int_var(0, sum(self.weights), "")
        for options in self.market.family.options:
            self.model.add(self.buyers == sum(self.weight_of[instance] for instance in options))

    def margin(self) -> Cost:
        """The margin of all units sold."""
        margin = Cost()
        units = self.market.units.tolist()
        for value, takes in zip(self.market.family.margin.tolist(), self.takes, strict=True):
            for respondent, literal in takes:
                margin.add(value * units[respondent], literal)
        return margin

    def sizes(self, routing: Routing, widest: int, share: float = 1.0) -> tuple[Sizes, list[int]]:
        """Blocks' work as expressions, never above the true work, and the most that each can be.

        The sizes hold for a cycle that is as short as this `share` of the market's.
        """
        family = self.market.family
        seconds, unit = whole_numbers(family.seconds, _MOST_STEPS)
        groups = [[family.options[module] for module in block] for block in routing.blocks]
        work = [
            sum(seconds[i] * self.weight_of[i] for options in group for i in options)
            for group in groups
        ]
        most = [
            sum(self.weights) * sum(max(seconds[i] for i in options) for options in group)
            for group in groups
        ]
        lost_seconds = max(_lost_steps(family.seconds, seconds, unit))
        true_weight = sum(self.weights) + self._lost_weight
        lost = [
            true_weight * sum(max(seconds[i] for i in options) + lost_seconds for options in group)
            - size
            for group, size in zip(groups, most, strict=True)
        ]
        # Beyond the largest load, the cycle's length makes no difference.
        long_enough = (sum(most) + sum(lost) + 1) / share
        cycle = min(self.market.production_seconds / (unit * self.volume_unit), long_enough)
        sizes = fitted(work, cycle, widest)
        sizes = replace(sizes, lost=[size * sizes.factor for size in lost])
        return sizes, [size * sizes.factor for size in most]

    @abstractmethod
    def offered_count(self) -> Any:
        """An expression: the number of variants on offer."""

    @abstractmethod
    def offers(self, instance: int) -> Any:
        """A literal: some variant on offer has the instance."""

    @abstractmethod
    def drop_unsold(self) -> None:
        """Offer only variants that somebody buys, or that are required."""

    @abstractmethod
    def launches(self, previous: Any, existing: Sequence[Variant]) -> list[IntVar]:
        """Literals that count the variants which `previous`, or else `existing`, lacks."""

    @abstractmethod
    def hint(self, variants: Sequence[Variant]) -> Iterator[tuple[IntVar, int]]:
        """The decisions that offer just these variants."""

    @abstractmethod
    def read(self, value: Values) -> tuple[Variant, ...]:
        """The variants on offer in a solution."""


class RankedMarket(MarketVars):
    """One literal for each variant on offer, and for each acceptable variant of a respondent."""

    def __init__(self, model: CpModel, market: Market, variants: list[Variant]) -> None:
        super().__init__(model, market)
        self.offer = {variant: model.new_bool_var("") for variant in variants}
        self.buyers_of: dict[Variant, list[IntVar]] = {variant: [] for variant in variants}
        utilities = market.utilities(variants).T
        for respondent in np.flatnonzero(market.weight).tolist():
            ranking = np.argsort(-utilities[respondent], kind="stable")
            acceptable = ranking[utilities[respondent, ranking] >= market.outside[respondent]]
            self._choose(respondent, [variants[v] for v in acceptable.tolist()])
        if market.max_variants < len(variants):
            model.add(self.offered_count() <= market.max_variants)
        for group in differing_only_in(variants, market.single_price_module):
            model.add_at_most_one(self.offer[variant] for variant in group)
        for variant in market.required:
            model.add(self.offer[variant] == 1)
        self._count_buyers()

    def _choose(self, respondent: int, ranking: list[Variant]) -> None:
        model = self.model
        # Whether the respondent buys this variant or one ranked higher.
        served: IntVar | int = 0
        for variant in ranking:
            buys = model.new_bool_var("")
            earlier = served
            served = model.new_bool_var("")
            model.add(served == earlier + buys)
            model.add_implication(buys, self.offer[variant])
            model.add_implication(self.offer[variant], served)
            self.buyers_of[variant].append(buys)
            for instance in variant:
                self.takes[instance].append((respondent, buys))

    def offered_count(self) -> Any:
        return LinearExpr.sum(list(self.offer.values()))

    def offers(self, instance: int) -> Any:
        return any_of(
            self.model, [offer for variant, offer in self.offer.items() if instance in variant]
        )

    def drop_unsold(self) -> None:
        for variant, offer in self.offer.items():
            if variant not in self.market.required:
                self.model.add_bool_or([~offer, *self.buyers_of[variant]])

    def launches(
        self, previous: "RankedMarket | None", existing: Sequence[Variant]
    ) -> list[IntVar]:
        launches = []
        for variant, offer in self.offer.items():
            before = previous.offer.get(variant, 0) if previous else int(variant in existing)
            launch = self.model.new_bool_var("")
            launches.append(launch)
            self.model.add(launch >= offer - before)
        return launches

    def hint(self, variants: Sequence[Variant]) -> Iterator[tuple[IntVar, int]]:
        return ((offer, int(variant in variants)) for variant, offer in self.offer.items())

    def read(self, value: Values) -> tuple[Variant, ...]:
        return tuple(variant for variant, offer in self.offer.items() if value(offer))
