"""The search for a life cycle's lines, and the choice of method by the model's size."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from coevo import v1 as pb
from coevo_cp.lifecycle.anneal.annealer import KERNELS
from coevo_cp.lifecycle.bounds import centers_affordable, cost_bound
from coevo_cp.lifecycle.construct import constructions
from coevo_cp.lifecycle.extent import Extent, full_extent, near_extent
from coevo_cp.lifecycle.genome import LinesGenome
from coevo_cp.lifecycle.lifecycle import Lifecycle, Lines
from coevo_cp.search.budget import Budget
from coevo_cp.search.genetic import Evolution
from coevo_cp.search.run import Run

if TYPE_CHECKING:
    from coevo_cp.lifecycle.exact import LifecycleModel

# Sizes are numbers of task-to-station variables. docs/benchmarks.md has the measurements.
SMALL = 300
WHOLE_MODEL = 1_200
MEDIUM = 6_000
LARGEST_MODEL = 60_000
_CP_SAT_ALONE_SECONDS = 6.0


class LinesSearch:
    def __init__(self, run: Run[Lines], life: Lifecycle) -> None:
        self.run, self.life = run, life
        self._plain_bound = cost_bound(life)
        self._evolution: Evolution[Lines] | None = None
        self._models: dict[Extent, LifecycleModel] = {}

    def construct(self) -> None:
        run = self.run
        run.raise_bound(self._plain_bound)
        budget = run.budget.part(0.1)
        for lines in constructions(self.life, lambda: budget.exhausted):
            run.offer(lines, "construction")

    def full_extent(self) -> Extent:
        affordable = centers_affordable(self.life, self.run.cost - self._plain_bound)
        return full_extent(self.life, affordable, self.run.best is not None)

    def near_extent(self) -> Extent:
        return near_extent(self.full_extent(), self.life, self._best() or ())

    def size(self, extent: Extent) -> int:
        return extent.length * sum(len(workload.scope.blocks) for workload in self.life.workloads)

    def choose_method(self) -> None:
        run, size = self.run, self.size(self.near_extent())
        model = f"The CP-SAT model has {size:,} assignment variables"
        if run.options.method == pb.METHOD_CP_SAT and size > LARGEST_MODEL:
            run.warn(
                f"{model}, above its limit of {LARGEST_MODEL:,}, so the genetic algorithm ran."
            )
            run.choose(pb.METHOD_GENETIC, f"{model}, too many to build.")
        elif run.options.method not in (pb.METHOD_UNSPECIFIED, pb.METHOD_AUTO):
            run.choose(run.options.method, "It was asked for.")
        elif size <= SMALL:
            run.choose(pb.METHOD_CP_SAT, f"{model}, few enough for a proof.")
        elif size <= MEDIUM:
            run.choose(
                pb.METHOD_HYBRID,
                f"{model}, so CP-SAT starts from the genetic algorithm's plan.",
            )
        else:
            run.choose(pb.METHOD_GENETIC, f"{model}, too many for it to find good plans.")

    def search(self, seeds: Sequence[Lines] = ()) -> None:
        """Run the chosen method. `seeds` are further plans for the genetic algorithm to start from."""
        run = self.run
        automatic = run.options.method in (pb.METHOD_UNSPECIFIED, pb.METHOD_AUTO)
        if run.method == pb.METHOD_CP_SAT:
            # On a short limit, loading the genetic algorithm would cost more than it finds.
            alone = not automatic or run.budget.left < 1.5 * _CP_SAT_ALONE_SECONDS
            if (
                self._prove(run.budget.part(1, math.inf if alone else _CP_SAT_ALONE_SECONDS))
                or alone
            ):
                return
            run.choose(
                pb.METHOD_HYBRID,
                "CP-SAT alone had no early proof, so the genetic algorithm joined.",
            )
        if run.method == pb.METHOD_HYBRID:
            self._alternate(seeds)
            return
        if automatic and run.best is None:
            self._evolve(run.budget.part(0.5), seeds)
            if run.best is None and self.size(self.near_extent()) <= LARGEST_MODEL:
                self._prove(run.budget.until(lambda: run.best is not None))
        self._evolve(run.budget, seeds)

    def _alternate(self, seeds: Sequence[Lines]) -> None:
        run = self.run
        if not run.budget.exhausted and not run.prepare(KERNELS):
            self._prove(run.budget.until(KERNELS.ready))
        whole = self.size(self.near_extent()) <= WHOLE_MODEL
        self._evolve(run.budget.part(0.35 if whole else 0.75), seeds)
        if whole or run.best is None:
            self._prove(run.budget)
        else:
            self._resolve_neighborhoods(run.budget.part(0.4))
        self._evolve(run.budget)

    def _best(self) -> Lines | None:
        return self.run.best.decisions if self.run.best else None

    def _evolve(self, budget: Budget, seeds: Sequence[Lines] = ()) -> None:
        run = self.run
        if budget.exhausted:
            return
        if run.prepare(KERNELS):
            run.announce("searching with the genetic algorithm")
        if self._evolution is None:
            self._evolution = Evolution(
                LinesGenome(self.life),
                run.options.genetic,
                run.rng,
                run.workers,
                lambda member: (
                    member.cost < run.cost and run.offer(member.genes, "the genetic algorithm")
                ),
            )
        if run.best and run.best.source not in ("construction", "the genetic algorithm"):
            seeds = [run.best.decisions, *seeds]
        self._evolution.advance(budget, seeds)

    def _model(self, extent: Extent) -> "LifecycleModel":
        from coevo_cp.lifecycle.exact import LifecycleModel

        if extent not in self._models:
            self._models = {extent: LifecycleModel(self.life, extent)}
        return self._models[extent]

    def _prove(self, budget: Budget) -> bool:
        """Solve near the known plans, then the whole problem. Returns whether nothing is left."""
        run = self.run
        for choose in (self.near_extent, self.full_extent):
            extent = choose()
            if budget.exhausted or self.size(extent) > LARGEST_MODEL:
                break
            if KERNELS.cached() or "compiling" not in run.activity:
                run.announce("searching with CP-SAT")
            outcome = self._model(extent).solve(
                budget,
                self._best(),
                lambda lines: run.offer(lines, "CP-SAT"),
                run.raise_bound if extent.complete else lambda bound: None,
                seed=run.options.seed,
                workers=run.workers,
            )
            run.assumptions = [] if extent.complete or run.proven else [extent.assumption]
            if outcome.infeasible and extent.complete:
                run.prove_infeasible()
            if extent.complete or not outcome.finished:
                return outcome.finished or run.settled
        return not budget.exhausted or run.settled

    def _resolve_neighborhoods(self, budget: Budget) -> None:
        run = self.run
        if budget.exhausted:
            return
        run.announce("re-solving parts of the line with CP-SAT")
        model = self._model(self.near_extent())
        while not budget.exhausted and (lines := self._best()):
            model.resolve_part(
                lines, run.rng, budget.part(1, 1.0), lambda x: run.offer(x, "CP-SAT"), run.workers
            )
