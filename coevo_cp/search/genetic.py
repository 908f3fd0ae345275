"""A steady-state memetic algorithm (Moscato 1989), shared by all problems.

It takes a problem's `Genome` and reports ever better members. As in Bryan (2008), the better half
of the population breeds. Unlike there, a child is repaired and improved by local search instead of
being penalized, so every member is a valid plan.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Generic, Protocol, TypeVar

import numpy as np

from coevo import v1 as pb
from coevo_cp.search.budget import Budget
from coevo_cp.search.parallel import in_parallel

G = TypeVar("G")
Rng = np.random.Generator

# Relative differences of cost: too small to be a gain, and too small to tell two plans apart.
_ROUNDING = 1e-12
_SAME_COST = 1e-11


@dataclass(frozen=True)
class GeneticParameters:
    """The tuning of the loop. A request's `options.genetic` overrides the first three."""

    # 0: as many members as can be constructed and improved in `initial_share` of the budget.
    population_size: int = 0
    crossover_rate: float = 0.7
    mutation_rate: float = 0.5
    # The chance that a child is a new construction.
    immigration_rate: float = 0.1
    largest_population: int = 16
    initial_share: float = 0.4
    # The local search of a child and of a seed, as parts of a new construction's.
    child_effort: float = 0.5
    seed_effort: float = 0.25
    # After this many children without a better plan, the population is stale.
    stale_children: int = 600

    def with_options(self, options: pb.GeneticOptions) -> "GeneticParameters":
        return replace(self, **{field.name: value for field, value in options.ListFields()})


@dataclass(frozen=True)
class Member(Generic[G]):
    cost: float
    genes: G


Report = Callable[[Member[G]], None]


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
        self, genes: G, fresh: bool, rng: Rng, budget: Budget, report: Report[G]
    ) -> Member[G] | None:
        """Repair and improve. None where no valid plan was reached.

        `fresh` genes are a construction, not a child. A long search may `report` on its way.
        """


class Evolution(Generic[G]):
    """A population that can be advanced several times.

    Children are bred in rounds, one a core, each from its own random stream and budget. So a
    counted budget gives the same result whichever thread is faster.
    """

    def __init__(
        self, genome: Genome[G], parameters: GeneticParameters, rng: Rng, workers: int
    ) -> None:
        self.genome = genome
        self.population: list[Member[G]] = []
        self.rounds = 0
        self._parameters = parameters
        self._rng = rng
        self._workers = workers
        self._size = parameters.population_size
        self._constructed = 0
        self._best = math.inf
        self._stale = 0

    def advance(self, budget: Budget, on_better: Report[G], seeds: Sequence[G] = ()) -> None:
        """Breed until the budget is exhausted or the population is stale.

        `seeds` are searched first, as children.
        """
        effort = min(self.genome.effort, budget.left)
        if not self._size and effort > 0:
            self._size = self._affordable_size(budget.left / effort)
        waiting = list(seeds)
        self._stale = 0

        def report(member: Member[G]) -> None:
            if member.cost < self._best - _ROUNDING * abs(member.cost):
                self._best = member.cost
                self._stale = 0
                on_better(member)

        # When a thread reports depends on the clock, so a counted run takes only final results.
        on_the_way: Report[G] = (lambda member: None) if budget.counted else report
        while not budget.exhausted and self._stale < self._parameters.stale_children:
            seconds = effort * self._relative_effort(has_seeds=bool(waiting))
            jobs = [
                partial(self._improve, *self._breed(waiting, rng), rng, on_the_way)
                for rng in self._rng.spawn(self._workers)
            ]
            for child in in_parallel(jobs, budget, seconds):
                if self.population:
                    self._stale += 1
                if child is not None:
                    report(child)
                    self._insert(child)
            self.rounds += 1

    def _affordable_size(self, efforts: float) -> int:
        rounds = max(1, int(efforts * self._parameters.initial_share))
        largest = max(self._parameters.largest_population, self._workers)
        return min(max(2, rounds * self._workers), largest)

    def _relative_effort(self, has_seeds: bool) -> float:
        if has_seeds:
            return self._parameters.seed_effort
        if self._constructed >= self._size and self.population:
            return self._parameters.child_effort
        return 1.0

    def _breed(self, waiting: list[G], rng: Rng) -> tuple[G, bool]:
        """The next genes to improve, and whether they are a new construction."""
        parameters = self._parameters
        if waiting:
            return waiting.pop(0), False
        is_incomplete = self._constructed < self._size or not self.population
        if is_incomplete or rng.random() < parameters.immigration_rate:
            self._constructed += 1
            return self.genome.spawn(rng), True
        elite = self.population[: max(2, (len(self.population) + 1) // 2)]
        genes = elite[min(rng.integers(len(elite), size=2))].genes  # binary tournament
        if rng.random() < parameters.crossover_rate:
            mate = self.population[rng.integers(len(self.population))]
            genes = self.genome.cross(genes, mate.genes, rng)
        if rng.random() < parameters.mutation_rate:
            genes = self.genome.mutate(genes, rng)
        return genes, False

    def _improve(
        self, genes: G, fresh: bool, rng: Rng, report: Report[G], budget: Budget
    ) -> Member[G] | None:
        return self.genome.improve(genes, fresh, rng, budget, report)

    def _insert(self, child: Member[G]) -> None:
        # Equal cost stands for an equal plan: duplicates would soon be the whole population.
        others = [
            member
            for member in self.population
            if not math.isclose(member.cost, child.cost, rel_tol=_SAME_COST)
        ]
        self.population = sorted([child, *others], key=lambda member: member.cost)[: self._size]
