"""The scenario tree of generations: each one's parent, chance and discount."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from coevo import v1 as pb
from coevo_cp.arrays import Floats, Ints

AnyGeneration = pb.Generation | pb.MarketGeneration

# The first generation's parent: the line that stands today.
TODAY = -1
# Years that sum to a whole number but for rounding end with that year.
_YEAR_TOLERANCE = 1e-9


@dataclass(frozen=True, eq=False)
class Horizon:
    """Arrays by generation. A parent comes before its children. `chance` is given the parent."""

    ids: Sequence[str]
    parent: Ints
    chance: Floats
    # In years from the first generation's start.
    start: Floats
    years: Floats
    discount_rate: float
    # Whether running money is spread over a generation, or else paid on its first day.
    mid_year: bool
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
    def discount(self) -> Floats:
        """The present value of money that is paid on a generation's first day."""
        return np.asarray((1 + self.discount_rate) ** -self.start)

    @cached_property
    def running_factor(self) -> Floats:
        """What running money is worth on its generation's first day."""
        return np.array(
            [
                math.fsum(
                    part * (1 + self.discount_rate) ** -wait for _, part, wait in self._parts(g)
                )
                for g in range(len(self))
            ]
        )

    @cached_property
    def end_factor(self) -> Floats:
        """What money at a generation's end is worth on its first day."""
        return np.asarray((1 + self.discount_rate) ** -self.years)

    def first_year(self, g: int) -> int:
        """The year, from 0, in which a generation starts."""
        return math.floor(float(self.start[g]) + _YEAR_TOLERANCE)

    def last_year(self, g: int) -> int:
        """The year, from 0, in which a generation ends."""
        end = float(self.start[g] + self.years[g])
        return max(self.first_year(g), math.ceil(end - _YEAR_TOLERANCE) - 1)

    def running_parts(self, g: int) -> Iterator[tuple[int, float, float]]:
        """Each year from 0 with its part of a generation's running money, and its discount."""
        for year, part, wait in self._parts(g):
            yield year, part, self.discount[g] * (1 + self.discount_rate) ** -wait

    def _parts(self, g: int) -> Iterator[tuple[int, float, float]]:
        """As `running_parts`, with the years from the generation's start to the payment."""
        first = self.first_year(g)
        last = self.last_year(g)
        if not self.mid_year or not self.years[g]:
            yield first, 1.0, 0.0
            return
        cuts = [0.0, *(year - self.start[g] for year in range(first + 1, last + 1)), self.years[g]]
        for year, (begin, end) in enumerate(pairwise(cuts), first):
            yield year, (end - begin) / self.years[g], (begin + end) / 2

    @cached_property
    def weight(self) -> Floats:
        """What money paid on a generation's first day adds to the expected total."""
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
            self.start[list(generations)],
            self.years[list(generations)],
            self.discount_rate,
            self.mid_year,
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


def years_of(generation: AnyGeneration) -> float:
    return generation.years if generation.HasField("years") else 1.0


def horizon_of(message: pb.Reconfiguration | pb.Coevolution) -> Horizon:
    """Money is discounted to the first generation's first day."""
    generations: Sequence[AnyGeneration] = message.generations
    parents = parents_of(generations)
    start_years = [0.0]
    for parent in parents[1:]:
        start_years.append(start_years[parent] + years_of(generations[parent]))
    return Horizon(
        ids=[each.id or str(number) for number, each in enumerate(generations, 1)],
        parent=np.array(parents, np.int64),
        chance=np.array([chance_of(each) for each in generations]),
        start=np.array(start_years),
        years=np.array([years_of(each) for each in generations]),
        discount_rate=message.discount_rate,
        mid_year=message.timing == pb.TIMING_MID_YEAR,
        risk_weight=message.risk_weight,
    )
