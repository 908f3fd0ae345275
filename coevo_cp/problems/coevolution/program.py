"""A co-evolution problem as arrays: markets, a line's economy, and what stands today."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from coevo import v1 as pb
from coevo_cp.arrays import Floats
from coevo_cp.lifecycle.economy import (
    Economy,
    Existing,
    economy_of,
    existing_of,
    lifecycle_assembly,
)
from coevo_cp.lifecycle.horizon import TODAY, Horizon
from coevo_cp.lifecycle.lifecycle import Lifecycle, Lines
from coevo_cp.line.assembly import Assembly, Routing
from coevo_cp.line.line import Hours, Line
from coevo_cp.line.modes import plain_modes
from coevo_cp.line.workload import Workload
from coevo_cp.market.demand import Market, Sales
from coevo_cp.market.family import Families, Family, Variant, Variants
from coevo_cp.market.survey import market_of
from coevo_cp.search.features import OF_THE_MARKET, Features


@dataclass(frozen=True)
class Roadmap:
    """The decisions: each generation's variants and line. A chromosome may have no lines yet."""

    families: Families
    lines: Lines = ()

    def along(self, generations: Sequence[int]) -> "Roadmap":
        """The decisions of some generations alone."""
        families = tuple(self.families[g] for g in generations)
        return Roadmap(families, tuple(self.lines[g] for g in generations))


@dataclass(frozen=True)
class FamilyChange:
    """How a generation's family differs from its parent's."""

    developed: list[int]
    launched: list[Variant]
    retired: list[Variant]


@dataclass(frozen=True, eq=False)
class ProductProgram:
    """A family and its plant over the generations."""

    markets: Sequence[Market]
    routings: Sequence[Routing]
    economy: Economy
    existing: Existing
    existing_variants: Variants
    # By instance. Development is free for what has been developed before.
    resources: list[list[int]]
    development: Floats
    launch_cost: float
    # The economy has the request's other features.
    market_features: Features
    # As in a Lifecycle. The market of a generation with a kept line requires its variants.
    kept: Mapping[int, Line] = field(default_factory=dict)
    station_ids: Mapping[int, str] = field(default_factory=dict)

    @property
    def family(self) -> Family:
        return self.markets[0].family

    @property
    def assembly(self) -> Assembly:
        return self.routings[0].assembly

    @property
    def features(self) -> Features:
        return self.lightest.features | self.market_features

    @property
    def horizon(self) -> Horizon:
        return self.economy.horizon

    def sell(self, families: Families) -> list[Sales]:
        """Each generation's sales."""
        pairs = zip(self.markets, families, strict=True)
        return [market.sell(variants) for market, variants in pairs]

    def workload(self, g: int, sales: Sales) -> Workload:
        """What generation `g`'s line must do for these sales."""
        needs = _needs(self.family, self.resources, sales.variants)
        return Workload(self.routings[g], plain_modes(sales.seconds, needs), sales.cycle)

    def life(self, sales: Sequence[Sales]) -> Lifecycle:
        """With the variants given, what is left is a reconfiguration problem."""
        return self._life(self.economy, [self.workload(g, each) for g, each in enumerate(sales)])

    def _life(self, economy: Economy, workloads: Sequence[Workload]) -> Lifecycle:
        kept = self.kept
        ids = self.station_ids
        return Lifecycle(economy, self.existing, workloads, kept=kept, station_ids=ids)

    def family_changes(self, families: Sequence[Variants]) -> Iterator[FamilyChange]:
        """For each generation. An instance is developed once along a path of the tree."""
        offered = {TODAY: self.existing_variants} | dict(enumerate(families))
        known = {TODAY: set[int]().union(*self.existing_variants)}
        for g, parent in enumerate(self.horizon.parent.tolist()):
            known[g] = known[parent].union(*offered[g])
            yield FamilyChange(
                sorted(known[g] - known[parent]),
                [variant for variant in offered[g] if variant not in offered[parent]],
                [variant for variant in offered[parent] if variant not in offered[g]],
            )

    def family_costs(self, sales: Sequence[Sales]) -> Floats:
        """Each generation's development and launches less its margin, on its first day."""
        outlays = [
            self.development[change.developed].sum() + self.launch_cost * len(change.launched)
            for change in self.family_changes([each.variants for each in sales])
        ]
        margins = self.horizon.running_factor * [sold.margin for sold in sales]
        return np.asarray(outlays - margins)

    def _extreme(self, heaviest: bool) -> Lifecycle:
        workloads = []
        for market, routing in zip(self.markets, self.routings, strict=True):
            seconds = np.array([self.family.seconds[options].max() for options in market.choices])
            kinds = [[set(self.resources[i]) for i in options] for options in market.choices]
            needs = [
                sorted(set.union(*each) if heaviest else set.intersection(*each)) for each in kinds
            ]
            cycle = market.production_seconds / market.size if heaviest else np.inf
            workloads.append(Workload(routing, plain_modes(seconds, needs), cycle))
        # Only before the first changeover is the production that stops known.
        lost = np.zeros(len(workloads))
        lost[0] = self.economy.lost_unit_cost[0]
        return self._life(replace(self.economy, lost_unit_cost=lost), workloads)

    @cached_property
    def heaviest(self) -> Lifecycle:
        """No family asks more of the line. Downtime has the least price that it can have."""
        return self._extreme(heaviest=True)

    @cached_property
    def lightest(self) -> Lifecycle:
        """No family asks less of the line."""
        return self._extreme(heaviest=False)

    def along(self, generations: Sequence[int]) -> "ProductProgram":
        """The problem of some generations alone, which include their ancestors."""
        return replace(
            self,
            markets=[self.markets[g] for g in generations],
            routings=[self.routings[g] for g in generations],
            economy=self.economy.along(generations),
            kept={i: self.kept[g] for i, g in enumerate(generations) if g in self.kept},
        )

    def at_hours(self, hours: Sequence[Hours]) -> "ProductProgram":
        """The problem in which each generation works these hours."""
        pairs = zip(self.economy.calendars, hours, strict=True)
        calendars = [calendar.fixed_to(chosen) for calendar, chosen in pairs]
        economy = replace(self.economy, calendars=calendars)
        times = zip(self.markets, economy.production_seconds.tolist(), strict=True)
        markets = [replace(market, production_seconds=seconds) for market, seconds in times]
        return replace(self, economy=economy, markets=markets)

    def keeping(self, generations: Sequence[int], decided: Roadmap) -> "ProductProgram":
        """The problem in which some generations, which include their ancestors, are decided."""
        markets = list(self.markets)
        for g, variants in zip(generations, decided.families, strict=True):
            markets[g] = replace(markets[g], required=variants, max_variants=len(variants))
        kept = dict(zip(generations, decided.lines, strict=True)) | dict(self.kept)
        return replace(self, markets=markets, kept=dict(sorted(kept.items())))


def _needs(
    family: Family, resources: list[list[int]], variants: Sequence[Variant]
) -> list[list[int]]:
    """A module needs the resources of each of its instances that is on offer."""
    return [
        sorted({kind for v in variants for kind in resources[v[m]]})
        for m in range(len(family.options))
    ]


def program_of(message: pb.Coevolution) -> ProductProgram:
    """The arrays of a request that has passed its checks."""
    family = Family(message.family)
    assembly = lifecycle_assembly(message)
    instances = [instance for module in message.family.modules for instance in module.instances]
    resources = [assembly.kinds(instance.resources) for instance in instances]
    variants = tuple(
        dict.fromkeys(family.completed(v.instances) for v in message.existing_variants)
    )
    # A module with no alternative has its resources even where no existing variant is named.
    needs = [
        resources[options[0]] if len(options) == 1 else kinds
        for options, kinds in zip(family.options, _needs(family, resources, variants), strict=True)
    ]
    development = np.array([instance.development_cost for instance in instances])
    development[[instance for variant in variants for instance in variant]] = 0
    generations = message.generations
    economy = economy_of(message)
    markets = [
        market_of(generation, family, seconds, generation.unavailable)
        for generation, seconds in zip(
            generations, economy.production_seconds.tolist(), strict=True
        )
    ]
    return ProductProgram(
        markets,
        [Routing(assembly, range(len(needs)), g) for g in range(len(generations))],
        replace(economy, features=economy.features - OF_THE_MARKET),
        existing_of(message, assembly, plain_modes(np.zeros(len(needs)), needs)),
        variants,
        resources,
        development,
        message.variant_launch_cost,
        economy.features & OF_THE_MARKET,
    )
