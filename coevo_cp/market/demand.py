"""One generation's customers, and what they buy."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from coevo_cp.arrays import Bools, Floats, Ints
from coevo_cp.market.choice import ChoiceRule, FirstChoice
from coevo_cp.market.family import Family, Variant, Variants, without_module
from coevo_cp.market.price_points import PricePoints


@dataclass(frozen=True, eq=False)
class Market:
    """Its rows are the respondents, repeated for each draw of randomized first choice."""

    family: Family
    rule: ChoiceRule
    respondent_ids: list[str]
    competitor_ids: list[str]
    # Instances that have a worth of their own together.
    interactions: list[tuple[int, ...]]
    # In millionths and net of price: for each instance and then each interaction, by row.
    utility: Ints
    # The same for what else can be chosen: each competitor, then buying nothing if it may be.
    alternatives: Ints
    weight: Floats
    size: float
    production_seconds: float
    max_variants: int
    # The module of price points, if there is one, and its points if they are a surveyed attribute.
    price_module: int | None = None
    surveyed_prices: PricePoints | None = None
    unavailable: frozenset[int] = frozenset()
    required: tuple[Variant, ...] = ()
    # The last family sold, with its chances. A search and then the evaluator sell the same one.
    _last_sold: dict[Variants, Floats] = field(default_factory=dict, init=False, repr=False)

    @property
    def ranks(self) -> bool:
        """Whether only the order of a respondent's utilities matters."""
        return isinstance(self.rule, FirstChoice)

    @property
    def decided(self) -> bool:
        """Whether the required variants leave room for no other."""
        return len(self.required) == self.max_variants

    @property
    def single_price_module(self) -> int | None:
        """The price module, if no two variants on offer may differ in it alone."""
        return self.price_module if self.family.one_price_per_product else None

    def offer_key(self, variant: Variant) -> Variant:
        """No two variants on offer have the same: the variant, or its product without the price."""
        return without_module(variant, self.single_price_module)

    def distinct(self, variants: Iterable[Variant]) -> Variants:
        """The first of each `offer_key`."""
        first: dict[Variant, Variant] = {}
        for variant in variants:
            first.setdefault(self.offer_key(variant), variant)
        return tuple(first.values())

    @cached_property
    def units(self) -> Floats:
        """What each row buys, if anything."""
        return self.weight * (self.size / float(self.weight.sum()))

    @cached_property
    def outside(self) -> Ints:
        """The utility of the best alternative."""
        return np.asarray(self.alternatives.max(axis=0))

    @cached_property
    def choices(self) -> list[list[int]]:
        """Each module's available instances."""
        return self.family.choices(self.unavailable)

    @cached_property
    def common_utility(self) -> Ints:
        """That of the instances which every variant has."""
        return np.asarray(self.utility[self.family.common].sum(axis=0))

    @property
    def interaction_utility(self) -> Ints:
        """By interaction and row."""
        return self.utility[len(self.family.ids) :]

    @cached_property
    def best_interactions(self) -> Ints:
        """No variant gains more from interactions: it has at most one for each set of modules."""
        best: dict[tuple[int, ...], Ints] = {}
        for instances, worth in zip(self.interactions, self.interaction_utility, strict=True):
            modules = tuple(self.family.module_of[instance] for instance in instances)
            best[modules] = np.maximum(best.get(modules, 0), worth)
        return sum(best.values(), np.zeros(len(self.weight), np.int64))

    @property
    def best_utility(self) -> Ints:
        """No variant has more, for each row."""
        best = (self.utility[options].max(axis=0) for options in self.choices)
        return sum(best, self.best_interactions)

    @cached_property
    def reachable(self) -> Bools:
        """False for rows that buy no variant at all."""
        return self.rule.chance_at(self.rule.lead(self.best_utility, self.alternatives)) > 0

    def utilities(self, variants: Sequence[Variant] | Ints) -> Ints:
        """By variant and row."""
        table = self.family.table(variants)
        total = np.tile(self.common_utility, (len(table), 1))
        for module in self.family.flexible:
            total += self.utility[table[:, module]]
        for instances, worth in zip(self.interactions, self.interaction_utility, strict=True):
            total[self.family.having(table, instances)] += worth
        return total

    def chances_alone(self, variants: Sequence[Variant] | Ints) -> Floats:
        """Each row's chance of buying each variant, were it the only one on offer."""
        return self.rule.chance_at(self.rule.lead(self.utilities(variants), self.alternatives))

    def among(self, respondents: Ints, draws: int | None = None) -> "Market":
        """As if these respondents, in their first draws or in all, stood for the whole market."""
        by_draw = np.arange(len(self.weight)).reshape(-1, len(self.respondent_ids))
        rows = by_draw[:draws, respondents].ravel()
        ids = [self.respondent_ids[each] for each in respondents.tolist()]
        return replace(self.only_rows(rows), respondent_ids=ids)

    def only_rows(self, rows: Ints | slice) -> "Market":
        """As if these rows stood for the whole market. They no longer match `respondent_ids`."""
        return replace(
            self,
            utility=np.ascontiguousarray(self.utility[:, rows]),
            alternatives=np.ascontiguousarray(self.alternatives[:, rows]),
            weight=self.weight[rows],
        )

    def with_fewer_draws(self, rows: int) -> "Market":
        """A stand-in for a search: about so many rows, but at least one draw."""
        respondents = len(self.respondent_ids)
        if len(self.weight) <= max(rows, respondents):
            return self
        return self.among(np.arange(respondents), max(1, rows // respondents))

    def sell(self, variants: Sequence[Variant]) -> "Sales":
        """What is bought if just these variants are on offer."""
        order = sorted(range(len(variants)), key=lambda v: self.family.tie_rank(variants[v]))
        by_rank = self._chances(tuple(variants[v] for v in order))
        chances = by_rank.copy()
        chances[order] = by_rank[: len(order)]
        return Sales(self, tuple(variants), chances)

    def _chances(self, variants: Variants) -> Floats:
        """By product and row, for variants that stand in the order in which they win ties."""
        chances = self._last_sold.get(variants)
        if chances is None:
            chances = self.rule.chances(np.vstack([self.utilities(variants), self.alternatives]))
            self._last_sold.clear()
            self._last_sold[variants] = chances
        return chances


@dataclass(frozen=True, eq=False)
class Sales:
    """What a market buys of one family."""

    market: Market
    variants: tuple[Variant, ...]
    # By product and row: the variants, then the market's alternatives.
    chances: Floats

    @cached_property
    def volumes(self) -> Floats:
        """The units sold of each variant."""
        return self.chances[: len(self.variants)] @ self.market.units

    @cached_property
    def volume(self) -> float:
        return float(self.volumes.sum())

    @cached_property
    def instances(self) -> Ints:
        """By variant and module."""
        return self.market.family.table(self.variants)

    @property
    def margin(self) -> float:
        return self.worth(self.market.family.margin)

    def worth(self, value: Floats) -> float:
        """The sum over all units sold of a value that is given by instance."""
        return float(self.volumes @ value[self.instances].sum(axis=1))

    @property
    def cycle(self) -> float:
        """The cycle time that makes the volume. Infinite where nothing is sold."""
        return self.market.production_seconds / self.volume if self.volume else np.inf

    @property
    def seconds(self) -> Floats:
        """Each module's time, weighted by volume (Bryan 2008, eq. 3-8)."""
        seconds: Floats = self.market.family.seconds[self.instances]
        return (self.volumes / (self.volume or 1.0)) @ seconds

    def without_unsold(self) -> "Sales":
        """Variants without buyers are dropped, unless they are required."""
        sold = zip(self.variants, self.volumes, strict=True)
        kept = [v for v, volume in sold if volume or v in self.market.required]
        return self if len(kept) == len(self.variants) else self.market.sell(kept)
