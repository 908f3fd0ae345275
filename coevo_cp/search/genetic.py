"""The genetic algorithm's loop, shared by all problems.

As in the thesis, the better half of the population breeds. Unlike there, a child is repaired and
improved by local search instead of being penalized, so every member is a valid plan.
"""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

import numpy as np

from coevo import v1 as pb
from coevo_cp.search.budget import Budget

G = TypeVar("G")
Rng = np.random.Generator

_CROSSOVER_RATE = 0.7
_MUTATION_RATE = 0.5
_IMMIGRATION_RATE = 0.1
_LARGEST_POPULATION = 16
# The share of the budget that goes to the first population.
_FOUNDING_SHARE = 0.4
_STALE_CHILDREN = 600


@dataclass(frozen=True)
class Member(Generic[G]):
    cost: float
    genes: G


class Genome(Protocol[G]):
    """A problem's chromosome and operators. Several threads call them at once."""

    @property
    def effort(self) -> float:
        """The seconds of local search beyond which more children pay better than longer ones."""

    def spawn(self, rng: Rng) -> G:
        """A new, randomized construction."""

    def cross(self, mother: G, father: G, rng: Rng) -> G: ...

    def mutate(self, genes: G, rng: Rng) -> G: ...

    def improve(
        self, genes: G, fresh: bool, rng: Rng, budget: Budget, report: Callable[[Member[G]], None]
    ) -> Member[G] | None:
        """Repair and improve. None where no valid plan was reached.

        `fresh` genes are a construction, not a child. A long search may `report` on its way.
        """


class Evolution(Generic[G]):
    """A population that can be advanced in several stints.

    Children are bred in rounds, one a core, each from its own random stream and allowance. So a
    counted budget gives the same result whichever thread is faster.
    """

    def __init__(
        self,
        genome: Genome[G],
        options: pb.GeneticOptions,
        rng: Rng,
        workers: int,
        on_better: Callable[[Member[G]], object],
    ) -> None:
        self._genome, self._rng, self._workers, self._on_better = genome, rng, workers, on_better
        self._size = options.population_size
        self._crossover = (
            options.crossover_rate if options.HasField("crossover_rate") else _CROSSOVER_RATE
        )
        self._mutation = (
            options.mutation_rate if options.HasField("mutation_rate") else _MUTATION_RATE
        )
        self._founded = 0
        self._best = math.inf
        self._stale = 0
        self.population: list[Member[G]] = []

    def advance(self, budget: Budget, seeds: Sequence[G] = ()) -> None:
        """Breed until the budget is exhausted or the population has long been stale.

        `seeds` are searched first, as children.
        """
        effort = min(self._genome.effort, budget.left)
        if not self._size and effort > 0:
            rounds = max(1, int(budget.left * _FOUNDING_SHARE / effort))
            self._size = min(
                max(2, rounds * self._workers), max(_LARGEST_POPULATION, self._workers)
            )
        waiting, self._stale = list(seeds), 0
        with ThreadPoolExecutor(self._workers) as threads:
            while not budget.exhausted and self._stale < _STALE_CHILDREN:
                allowance = min(effort if not waiting else effort / 4, budget.left)
                if self._founded >= self._size and self.population:
                    allowance = min(allowance, effort / 2)
                lanes = [budget.beside(allowance) for _ in range(self._workers)]
                births = [
                    threads.submit(self._raise, *self._conceive(waiting, rng), rng, lane)
                    for rng, lane in zip(self._rng.spawn(self._workers), lanes, strict=True)
                ]
                for child in [birth.result() for birth in births]:
                    self._admit(child)
                budget.spend(max(1e-3, *(lane.used for lane in lanes)) if budget.counted else 0)

    def _conceive(self, waiting: list[G], rng: Rng) -> tuple[G, bool]:
        genome = self._genome
        if waiting:
            return waiting.pop(0), False
        if self._founded < self._size or not self.population or rng.random() < _IMMIGRATION_RATE:
            self._founded += 1
            return genome.spawn(rng), True
        elite = self.population[: max(2, (len(self.population) + 1) // 2)]
        genes = elite[min(rng.integers(len(elite), size=2))].genes
        if rng.random() < self._crossover:
            genes = genome.cross(
                genes, self.population[rng.integers(len(self.population))].genes, rng
            )
        if rng.random() < self._mutation:
            genes = genome.mutate(genes, rng)
        return genes, False

    def _raise(self, genes: G, fresh: bool, rng: Rng, lane: Budget) -> Member[G] | None:
        report = (lambda member: None) if lane.counted else self._report
        return self._genome.improve(genes, fresh, rng, lane, report)

    def _report(self, member: Member[G]) -> None:
        if member.cost < self._best - 1e-12 * abs(member.cost):
            self._best, self._stale = member.cost, 0
            self._on_better(member)

    def _admit(self, child: Member[G] | None) -> None:
        if child is None:
            return
        self._stale += 1
        self._report(child)
        # Equal cost stands for an equal plan: twins would soon be the whole population.
        others = [m for m in self.population if not math.isclose(m.cost, child.cost, rel_tol=1e-11)]
        self.population = sorted([child, *others], key=lambda member: member.cost)[: self._size]
