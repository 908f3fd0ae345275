"""The pricing problem of branch and price: dynamic programming over the tree of generations.

It takes Lagrange multipliers for equipment, and gives the cheapest families with their lines. A
state is the family before and the set of instances developed so far, so launches are exact.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from coevo_cp.arrays import Floats, Ints
from coevo_cp.lifecycle.horizon import TODAY
from coevo_cp.line.closed_sets import TooLarge
from coevo_cp.problems.coevolution.listed.families import ListedFamilies
from coevo_cp.problems.coevolution.program import ProductProgram
from coevo_cp.search.budget import Budget

# Only so many instances' development counts, the dearest first. Leaving out a cost keeps a bound.
_MOST_DEVELOPED = 5
_MOST_CELLS = 30_000_000
# Counted work.
_SECONDS_A_GENERATION = 1e-3
_SECONDS_A_CELL = 2e-9


@dataclass(frozen=True, eq=False)
class Column:
    """A roadmap: each generation's family, by its place in the list, and its line's units."""

    families: tuple[int, ...]
    # By generation and kind.
    units: Ints
    # Without the multipliers.
    cost: float


class PricingProblem:
    """Raises TooLarge."""

    def __init__(self, program: ProductProgram) -> None:
        self._horizon = horizon = program.horizon
        self.listed: list[ListedFamilies] = []
        for g in range(len(horizon)):
            own = ListedFamilies(program, g)
            if len(horizon) * (own.cells + len(own.families) ** 2) > _MOST_CELLS:
                raise TooLarge
            self.listed.append(own)
        families = {TODAY: [program.existing_variants]}
        families |= {g: own.families for g, own in enumerate(self.listed)}
        variants = sorted({v for each in families.values() for family in each for v in family})
        # By generation, family and variant.
        offers = {
            g: np.array([[variant in family for variant in variants] for family in each], float)
            for g, each in families.items()
        }
        # By generation, the parent's family and the generation's own.
        self._launch_costs = [
            horizon.weight[g] * program.launch_cost * ((1 - offers[parent]) @ offers[g].T)
            for g, parent in enumerate(horizon.parent.tolist())
        ]
        dearest = np.argsort(-program.development)[:_MOST_DEVELOPED]
        dearest = dearest[program.development[dearest] > 0]
        # A set of those instances is a mask of bits.
        bits = 1 << np.arange(len(dearest))
        self._masks = np.arange(1 << len(dearest))
        self._development_cost = (self._masks[:, None] & bits > 0) @ program.development[dearest]
        contains = np.array([[i in variant for i in dearest] for variant in variants], float)
        # By generation and family.
        self._needs = [(offers[g] @ contains > 0) @ bits for g in range(len(horizon))]

    def cheapest(
        self, ranges: Sequence[slice], multipliers: Floats, budget: Budget
    ) -> Column | None:
        """Among a range of each generation's families. None if one has none with a line."""
        horizon = self._horizon
        developed = self._masks[:, None]
        # By generation, by what is developed before it, and by the family before: the least cost
        # from there on, and the family that it takes.
        least: dict[int, Floats] = {}
        taken: dict[int, Ints] = {}
        for g in reversed(range(len(horizon))):
            needs = self._needs[g][ranges[g]]
            own = self.listed[g].costs(ranges[g], multipliers[g])
            own = own + horizon.weight[g] * self._development_cost[needs & ~developed]
            for child in horizon.children[g]:
                own += least[child][developed | needs, np.arange(len(needs))]
            before = ranges[horizon.parent[g]] if g else slice(1)
            ways = own[:, None, :] + self._launch_costs[g][before, ranges[g]]
            taken[g] = ways.argmin(axis=2)
            least[g] = np.take_along_axis(ways, taken[g][:, :, None], axis=2)[:, :, 0]
            cells = ways.size + self.listed[g].cells * len(needs) / len(self._needs[g])
            budget.spend(_SECONDS_A_GENERATION + _SECONDS_A_CELL * cells)
        total = float(least[0][0, 0])
        if total == math.inf:
            return None
        families = self._trace(ranges, taken)
        units = np.array([self.listed[g].units(f, multipliers[g]) for g, f in enumerate(families)])
        return Column(families, units, total - float((multipliers * units).sum()))

    def _trace(self, ranges: Sequence[slice], taken: dict[int, Ints]) -> tuple[int, ...]:
        states = {TODAY: (0, 0)}
        families = []
        for g, parent in enumerate(self._horizon.parent.tolist()):
            developed, before = states[parent]
            place = int(taken[g][developed, before])
            families.append(ranges[g].start + place)
            states[g] = developed | self._needs[g][families[-1]], place
        return tuple(families)
