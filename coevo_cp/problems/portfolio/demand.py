"""A portfolio request as arrays, and the decisions that answer it."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from coevo import v1 as pb
from coevo_cp.arrays import Bools, Floats, Ints
from coevo_cp.line.assembly import assembly_of
from coevo_cp.line.line import Line
from coevo_cp.line.modes import plain_modes
from coevo_cp.line.rules import UNLIMITED
from coevo_cp.line.workload import Workload
from coevo_cp.market.family import Family
from coevo_cp.wording import listing

# A need is met, and the rates fit the market, within this share.
SHARE_TOLERANCE = 1e-9
# A family of more variants is never listed.
_MOST_LISTED = 1024


@dataclass(frozen=True, eq=False)
class Mix:
    """Variants, one a row with an instance for each module, and their rates."""

    variants: Ints
    rates: Floats

    def merged(self) -> "Mix":
        """Distinct variants with positive rates, in the file's order of instances."""
        variants, same = np.unique(self.variants, axis=0, return_inverse=True)
        # Rounding takes off the noise of the arithmetic, so that 0.8 is reported as 0.8.
        rates = np.bincount(same.ravel(), self.rates, len(variants)).round(12)
        return Mix(variants[rates > 0], rates[rates > 0].astype(np.float64))


@dataclass(frozen=True, eq=False)
class Offer:
    """A portfolio's decisions."""

    mix: Mix
    line: Line


class Demand:
    """A need is a share of the market that wants all of some instances.

    The first `demanded` needs are the entries of `demand`, and the rest are the required variants.
    """

    def __init__(self, message: pb.Portfolio) -> None:
        family = Family(message.family)
        self.family = family
        self.assembly = assembly_of(message.family.modules, message.line, serial=True)
        self.routing = self.assembly.everything
        self.cycle = message.cycle_seconds
        # Each instance's time in cycles, and the most that a variant can take.
        self.work: Floats = family.seconds / self.cycle
        self.slowest = math.fsum(self.work[options].max() for options in family.options)
        self.max_variants = message.max_variants or UNLIMITED
        demand = sorted((family.index[id_], share) for id_, share in message.demand.items())
        required = message.required_variants
        self.demanded = len(demand)
        self.needs = [[instance] for instance, _ in demand]
        self.needs += [sorted(family.index[id_] for id_ in entry.instances) for entry in required]
        self.shares = np.array([*(share for _, share in demand), *(e.share for e in required)])
        # For each instance, the largest share that one need asks of it.
        self.least_supply = np.zeros(len(self.work))
        for need, share in zip(self.needs, self.shares - SHARE_TOLERANCE, strict=True):
            self.least_supply[need] = np.maximum(self.least_supply[need], share)

    def has(self, variants: Ints) -> Bools:
        """For each variant, the instances that it has."""
        has = np.zeros((len(variants), len(self.work)), np.bool_)
        np.put_along_axis(has, variants, True, axis=1)
        return has

    def served(self, variants: Ints) -> Floats:
        """For each variant, 1 for each need that it serves."""
        has = self.has(variants)
        columns = [has[:, need].all(axis=1) for need in self.needs]
        return np.array(columns, np.float64).reshape(len(columns), len(variants)).T

    def choices(self, instances: list[int]) -> list[list[int]]:
        """Each module's instances in a variant that has the given ones."""
        return [[i for i in each if i in instances] or each for each in self.family.options]

    @cached_property
    def listed(self) -> Ints | None:
        """Every allowed variant, where they are few."""
        if self.family.count() > _MOST_LISTED:
            return None
        return np.array(list(self.family.variants(self.family.choices())), np.int64)

    def label(self, need: int) -> str:
        """A need as a message names it."""
        names = listing(self.family.names(self.needs[need]))
        return names if need < self.demanded else f"variants with {names}"

    def workload(self, mix: Mix) -> Workload:
        """Task times are sums of rate x seconds, not means (Bryan 2008, eq. 2-8)."""
        seconds = mix.rates @ self.family.seconds[mix.variants]
        return Workload(self.routing, plain_modes(seconds), self.cycle)

    def lightest_workload(self) -> Workload:
        """No mix has lower times: each module is made as often as the most wanted one, with the
        instances that are asked for, and with its quickest for the rest."""
        least = self.least_supply
        seconds = self.family.seconds
        modules = self.family.options
        total = max(least[options].sum() for options in modules)
        times = [
            least[o] @ seconds[o] + (total - least[o].sum()) * seconds[o].min() for o in modules
        ]
        return Workload(self.routing, plain_modes(np.array(times)), self.cycle)
