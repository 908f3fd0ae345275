"""The scenario tree of generations: each one's parent, chance and discount."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from coevo import v1 as pb
from coevo_cp.arrays import Floats, Ints

AnyGeneration = pb.Generation | pb.MarketGeneration

# The first generation's parent: the line that stands today.
TODAY = -1


@dataclass(frozen=True, eq=False)
class Horizon:
    """Arrays by generation. A parent comes before its children. `chance` is given the parent."""

    ids: Sequence[str]
    parent: Ints
    chance: Floats
    discount: Floats
    risk_weight: float = 0.0

    def __len__(self) -> int:
        return len(self.parent)

    @cached_property
    def children(self) -> list[list[int]]:
        children: list[list[int]] = [[] for _ in self.parent]
        for g, parent in enumerate(self.parent.tolist()[1:], 1):
            children[parent].append(g)
        return children

    @cached_property
    def probability(self) -> Floats:
        """The chance that a generation comes at all."""
        probability = np.ones(len(self))
        for g, children in enumerate(self.children):
            # The chances sum to 1 only as far as they were rounded, or where all are kept.
            chances = self.chance[children]
            shares = chances / chances.sum() if chances.any() else 1 / max(1, len(children))
            probability[children] = probability[g] * shares
        return probability

    @cached_property
    def weight(self) -> Floats:
        """What money paid in a generation adds to the expected total."""
        return self.probability * self.discount

    def path_to(self, g: int) -> list[int]:
        """The generations from the first to g."""
        path = []
        while g != TODAY:
            path.append(g)
            g = int(self.parent[g])
        return path[::-1]

    @cached_property
    def paths(self) -> list[list[int]]:
        """The scenarios: from the root to each leaf."""
        return [self.path_to(g) for g, children in enumerate(self.children) if not children]

    @property
    def branches(self) -> bool:
        """Whether there is more than one scenario."""
        return len(self.paths) > 1

    def along(self, generations: Sequence[int]) -> "Horizon":
        """A connected part, in rising order. Its chances are those given that it is not left."""
        new = {g: index for index, g in enumerate(generations)}
        return Horizon(
            [self.ids[g] for g in generations],
            np.array([new.get(int(self.parent[g]), TODAY) for g in generations], np.int64),
            self.chance[list(generations)],
            self.discount[list(generations)],
            self.risk_weight,
        )

    def totals(self, discounted: Sequence[float]) -> list[float]:
        """Each scenario's sum of the generations' present values."""
        return [math.fsum(discounted[g] for g in path) for path in self.paths]

    def cost(self, discounted: Sequence[float]) -> float:
        """The objective: the expected total, moved toward the worst one by `risk_weight`."""
        totals = self.totals(discounted)
        expected = math.fsum(
            self.probability[path[-1]] * total
            for path, total in zip(self.paths, totals, strict=True)
        )
        return expected + self.risk_weight * (max(totals) - expected)


def parents_of(generations: Sequence[AnyGeneration]) -> list[int]:
    """Each generation's parent: the one that it names, or else the one before it in the list."""
    index = {generation.id: g for g, generation in enumerate(generations)}
    return [index[each.parent] if each.parent else g - 1 for g, each in enumerate(generations)]


def chance_of(generation: AnyGeneration) -> float:
    """The probability that a generation follows its parent."""
    return generation.probability if generation.HasField("probability") else 1.0


def _years_of(generation: AnyGeneration) -> float:
    return generation.years if generation.HasField("years") else 1.0


def horizon_of(message: pb.Reconfiguration | pb.Coevolution) -> Horizon:
    """Money is discounted from its generation's first day to that of the first generation."""
    generations: Sequence[AnyGeneration] = message.generations
    parents = parents_of(generations)
    start_years = [0.0]
    for parent in parents[1:]:
        start_years.append(start_years[parent] + _years_of(generations[parent]))
    return Horizon(
        ids=[each.id or str(number) for number, each in enumerate(generations, 1)],
        parent=np.array(parents, np.int64),
        chance=np.array([chance_of(each) for each in generations]),
        discount=(1 + message.discount_rate) ** -np.array(start_years),
        risk_weight=message.risk_weight,
    )
