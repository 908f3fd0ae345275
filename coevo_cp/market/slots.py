"""The attribute-based formulation of first choice for CP-SAT, for families too large to list.

Each slot on offer picks one instance of each module, and each respondent buys from the slot of
highest utility. Its linear relaxation is weaker than that of `model.RankedMarket`.

Takes a market and a number of slots. Gives the variables of `MarketVars`.
"""

import math
from collections.abc import Iterator, Sequence
from functools import partial, reduce
from itertools import combinations, pairwise
from typing import Any

import numpy as np
from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from coevo_cp.market.demand import Market
from coevo_cp.market.family import Variant
from coevo_cp.market.model import MarketVars
from coevo_cp.search.cpsat import Values, any_of, both


class SlottedMarket(MarketVars):
    """To break symmetry, slots stand in the order in which they win ties, the unused ones last."""

    def __init__(self, model: CpModel, market: Market, slots: int) -> None:
        super().__init__(model, market)
        self.used = [model.new_bool_var("") for _ in range(slots)]
        self.has = [[model.new_bool_var("") for _ in market.family.ids] for _ in range(slots)]
        self.has_terms = [self._with_interactions(has) for has in self.has]
        self.buyers_of: list[list[IntVar]] = [[] for _ in range(slots)]
        for used, has in zip(self.used, self.has, strict=True):
            self._compose(used, has)
        for first, second in pairwise(range(slots)):
            self._order(first, second)
        if market.single_price_module is not None:
            for first, second in combinations(range(slots), 2):
                self._differ_beyond_price(first, second)
        self.required = [
            [self._is(slot, variant) for slot in range(slots)] for variant in market.required
        ]
        for places in self.required:
            model.add_bool_or(places)
        for respondent in np.flatnonzero(market.weight).tolist():
            self._choose(respondent)
        self._count_buyers()

    def _compose(self, used: IntVar, has: list[IntVar]) -> None:
        for options in self.market.family.options:
            self.model.add_exactly_one([~used, *(has[instance] for instance in options)])
        unavailable = [[instance] for instance in self.market.unavailable]
        for combination in [*self.market.family.prohibited, *unavailable]:
            self.model.add_bool_or([~has[instance] for instance in combination])

    def _with_interactions(self, has: list[IntVar]) -> list[IntVar]:
        """A literal for each term of utility, given one for each instance."""
        joint = [[has[i] for i in instances] for instances in self.market.interactions]
        return [*has, *(reduce(partial(both, self.model), literals) for literals in joint)]

    def _order(self, first: int, second: int) -> None:
        """Lexicographically by price, then by each module's instance."""
        model = self.model
        prices = self.market.family.exact_price
        divisor = math.gcd(*prices) or 1
        keys = [(list(range(len(prices))), [price // divisor for price in prices])]
        keys += [(o, list(range(len(o)))) for o in self.market.family.options if len(o) > 1]
        model.add_implication(self.used[second], self.used[first])
        tied = self.used[second]
        for instances, weights in keys:
            a, b = (
                LinearExpr.weighted_sum([self.has[s][i] for i in instances], weights)
                for s in (first, second)
            )
            still_tied = model.new_bool_var("")
            model.add(a == b).only_enforce_if(still_tied)
            model.add(a < b).only_enforce_if(tied, ~still_tied)
            model.add_implication(still_tied, tied)
            tied = still_tied
        model.add(tied == 0)

    def _differ_beyond_price(self, first: int, second: int) -> None:
        """If the later slot is used, it lacks one of the earlier one's other instances."""
        family = self.market.family
        differences = []
        for module in family.flexible:
            if module != self.market.single_price_module:
                for instance in family.options[module]:
                    differs = self.model.new_bool_var("")
                    only_first = [self.has[first][instance], ~self.has[second][instance]]
                    self.model.add_bool_and(only_first).only_enforce_if(differs)
                    differences.append(differs)
        self.model.add_bool_or([~self.used[second], *differences])

    def _choose(self, respondent: int) -> None:
        model = self.model
        market = self.market
        worths = market.utility[:, respondent].tolist()
        divisor = math.gcd(*worths) or 1
        worths = [worth // divisor for worth in worths]
        # Rounded up, since a variant is bought only at a whole utility of at least this.
        outside = -(-int(market.outside[respondent]) // divisor)
        takes = [model.new_bool_var("") for _ in market.family.ids]
        buys = [model.new_bool_var("") for _ in self.used]
        # passed[slot]: buys from a later slot or not at all, so this slot must be strictly worse.
        passed = [model.new_bool_var("") for _ in self.used]
        nothing = passed[-1]
        for options in market.family.options:
            model.add_exactly_one([nothing, *(takes[instance] for instance in options)])
        reach = sum(map(abs, worths)) + abs(outside)
        chosen_utility = model.new_int_var(outside, reach, "")
        taken_utility = LinearExpr.weighted_sum(self._with_interactions(takes), worths)
        model.add(chosen_utility == taken_utility + outside * nothing)
        for slot, (used, has) in enumerate(zip(self.used, self.has, strict=True)):
            model.add_exactly_one([passed[slot], *buys[: slot + 1]])
            slot_utility = LinearExpr.weighted_sum(self.has_terms[slot], worths)
            model.add(slot_utility + passed[slot] <= chosen_utility).only_enforce_if(used)
            model.add_implication(buys[slot], used)
            for options in market.family.options:
                if len(options) > 1:
                    for instance in options:
                        model.add_bool_or([~buys[slot], ~takes[instance], has[instance]])
            self.buyers_of[slot].append(buys[slot])
        for instance, literal in enumerate(takes):
            self.takes[instance].append((respondent, literal))

    def _is(self, slot: int, variant: Variant) -> IntVar:
        """A literal that can hold only if the slot offers the variant."""
        same = self.model.new_bool_var("")
        self.model.add_bool_and([self.has[slot][i] for i in variant]).only_enforce_if(same)
        return same

    def offered_count(self) -> Any:
        return LinearExpr.sum(self.used)

    def offers(self, instance: int) -> Any:
        return any_of(self.model, [has[instance] for has in self.has])

    def drop_unsold(self) -> None:
        for slot, used in enumerate(self.used):
            self.model.add_bool_or(
                [~used, *self.buyers_of[slot], *(places[slot] for places in self.required)]
            )

    def launches(
        self, previous: "SlottedMarket | None", existing: Sequence[Variant]
    ) -> list[IntVar]:
        launches = []
        for slot, used in enumerate(self.used):
            kept = [] if previous else [self._is(slot, variant) for variant in existing]
            for earlier in previous.has if previous else ():
                same = self.model.new_bool_var("")
                kept.append(same)
                for now, before in zip(self.has[slot], earlier, strict=True):
                    self.model.add_bool_or([~same, ~now, before])
            launch = self.model.new_bool_var("")
            launches.append(launch)
            self.model.add_bool_or([~used, launch, *kept])
        return launches

    def hint(self, variants: Sequence[Variant]) -> Iterator[tuple[IntVar, int]]:
        ordered = sorted(variants, key=self.market.family.tie_rank)
        for slot, has in enumerate(self.has):
            variant = ordered[slot] if slot < len(ordered) else ()
            yield from ((literal, int(instance in variant)) for instance, literal in enumerate(has))

    def read(self, value: Values) -> tuple[Variant, ...]:
        variants = (tuple(i for i, literal in enumerate(has) if value(literal)) for has in self.has)
        return tuple(filter(None, variants))
