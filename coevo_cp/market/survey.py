"""One generation's customers, and the rule by which they choose."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from coevo import v1 as pb
from coevo_cp.arrays import Floats, Ints
from coevo_cp.line.assembly import UNLIMITED
from coevo_cp.market.family import Family, Variant

# Utilities and prices are compared as whole millionths.
_PRECISION = 1e6
NOTHING = -1


def millionths(values: Floats) -> Ints:
    return np.rint(values * _PRECISION).astype(np.int64)


@dataclass(frozen=True, eq=False)
class Market:
    """`utility` is by respondent and instance, net of price. `weight` is by respondent."""

    family: Family
    respondent_ids: list[str]
    utility: Ints
    outside: Ints
    weight: Floats
    size: float
    production_seconds: float
    max_variants: int
    unavailable: frozenset[int] = frozenset()
    required: tuple[Variant, ...] = ()

    @cached_property
    def units(self) -> Floats:
        """What each respondent buys, if anything."""
        return self.weight * (self.size / float(self.weight.sum()))

    @cached_property
    def choices(self) -> list[list[int]]:
        return self.family.choices(self.unavailable)

    @cached_property
    def prices(self) -> list[int]:
        prices: list[int] = millionths(self.family.price).tolist()
        return prices

    def tie_rank(self, variant: Variant) -> tuple[int, Variant]:
        """At equal utility the cheaper variant wins, then the one whose instances come first."""
        return sum(self.prices[instance] for instance in variant), variant

    def utilities(self, variants: Sequence[Variant]) -> Ints:
        """By respondent and variant."""
        total = np.zeros((len(self.outside), len(variants)), np.int64)
        for instances in zip(*variants, strict=True):
            total += self.utility[:, instances]
        return total

    def choose(self, variants: Sequence[Variant]) -> Ints:
        """The number of the variant that each respondent must buy, or NOTHING."""
        if not variants:
            return np.full(len(self.outside), NOTHING)
        order = np.array(sorted(range(len(variants)), key=lambda v: self.tie_rank(variants[v])))
        utilities = self.utilities(variants)[:, order]
        return np.where(
            utilities.max(axis=1) >= self.outside, order[utilities.argmax(axis=1)], NOTHING
        )

    def sell(self, variants: Sequence[Variant]) -> "Sales":
        choice = self.choose(variants)
        volumes = np.bincount(choice + 1, self.units, len(variants) + 1)[1:].astype(np.float64)
        return Sales(self, tuple(variants), choice, volumes)


@dataclass(frozen=True, eq=False)
class Sales:
    market: Market
    variants: tuple[Variant, ...]
    choice: Ints
    volumes: Floats

    @cached_property
    def volume(self) -> float:
        return float(self.volumes.sum())

    @cached_property
    def instances(self) -> Ints:
        """By variant and module."""
        return np.array(self.variants, np.int64).reshape(-1, len(self.market.family.options))

    @property
    def margin(self) -> float:
        return float(self.volumes @ self.market.family.margin[self.instances].sum(axis=1))

    @property
    def cycle(self) -> float:
        return self.market.production_seconds / self.volume if self.volume else np.inf

    @property
    def seconds(self) -> Floats:
        """Each module's time, weighted by volume (Bryan 2008, eq. 3-8)."""
        seconds: Floats = self.market.family.seconds[self.instances]
        return (self.volumes / (self.volume or 1.0)) @ seconds

    def without_unsold(self) -> "Sales":
        """Variants without buyers are dropped, unless they are required."""
        kept = [
            v
            for v, volume in zip(self.variants, self.volumes, strict=True)
            if volume or v in self.market.required
        ]
        return self if len(kept) == len(self.variants) else self.market.sell(kept)


def market_of(
    message: pb.Design | pb.MarketGeneration,
    family: Family,
    unavailable: Collection[str] = (),
    required: Sequence[pb.Combination] = (),
) -> Market:
    respondents = message.survey.respondents
    worths = np.zeros((len(respondents), len(family.ids)))
    columns = [family.index[id_] for id_ in message.survey.columns]
    worths[:, columns] = part_worths(message.survey)
    sensitivity = price_sensitivities(message.survey)
    exact = millionths(worths)
    utility = exact - millionths(np.outer(sensitivity, family.price))
    outside = millionths(np.array([respondent.outside_utility for respondent in respondents]))
    for competitor in message.competitors:
        instances = list(family.completed(competitor.instances))
        rival = utility[:, instances].sum(axis=1)
        if competitor.HasField("price"):
            rival = exact[:, instances].sum(axis=1) - millionths(sensitivity * competitor.price)
        outside = np.maximum(outside, rival)
    return Market(
        family,
        [respondent.id or str(row) for row, respondent in enumerate(respondents, 1)],
        utility,
        outside,
        np.array([r.weight if r.HasField("weight") else 1.0 for r in respondents]),
        message.market_size,
        message.production_seconds,
        message.max_variants or UNLIMITED,
        frozenset(family.index[id_] for id_ in unavailable),
        tuple(dict.fromkeys(family.completed(variant.instances) for variant in required)),
    )


def part_worths(survey: pb.Survey) -> Floats:
    return np.array([respondent.part_worths[:] for respondent in survey.respondents], float)


def price_sensitivities(survey: pb.Survey) -> Floats:
    return np.array(
        [
            r.price_sensitivity if r.HasField("price_sensitivity") else 1.0
            for r in survey.respondents
        ]
    )
