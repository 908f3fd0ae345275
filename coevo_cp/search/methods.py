"""The one choice of method, and how special solvers, CP-SAT and the genetic search take turns."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import ClassVar, Generic

from coevo import v1 as pb
from coevo_cp.search.budget import Budget
from coevo_cp.search.compiled import Kernels
from coevo_cp.search.evaluator import D, Evaluator
from coevo_cp.search.genetic import Evolution, GeneticParameters, Genome, Member
from coevo_cp.search.run import COMPILING, E, Run

_GENETIC = "the genetic algorithm"


@dataclass(frozen=True)
class Limits:
    """Numbers of decision variables. Above `largest` the model is not built even on request."""

    small: int
    medium: int
    largest: int


@dataclass(frozen=True)
class Turns:
    """How the methods share the budget. A share is a part of what is left at that time."""

    # CP-SAT has a small problem to itself for this share, and at most these seconds.
    cp_sat_share: float = 0.7
    cp_sat_seconds: float = 6.0
    # With fewer seconds than this, loading the genetic algorithm would cost more than it finds.
    short_seconds: float = 3.0
    # The genetic algorithm's share of a medium problem, before CP-SAT's turn.
    genetic_share: float = 0.35
    # Its share of a large problem without a plan, before CP-SAT looks for any plan.
    first_plan_share: float = 0.5


@dataclass(frozen=True)
class Specialist:
    """A solver for a special case. The automatic choice tries it before the general methods."""

    method: pb.Method
    reason: str
    solve: Callable[[Budget], object]
    share: float = 1.0


class Strategy(ABC, Generic[D]):
    """A problem's means of search, whose genes are its decisions."""

    limits: ClassVar[Limits]
    turns: ClassVar[Turns] = Turns()
    genetics: ClassVar[GeneticParameters] = GeneticParameters()

    def __init__(self, run: Run[D], kernels: Sequence[Kernels]) -> None:
        self.run, self.kernels = run, kernels
        self._evolution: Evolution[D] | None = None
        # How long the compiled genetic search has run, in efforts of one founder.
        self.efforts_spent = 0.0
        self._ran: set[pb.Method] = set()

    @abstractmethod
    def construct(self) -> None:
        """Offer quick plans and a first bound."""

    @abstractmethod
    def size(self) -> int:
        """The CP-SAT model's decision variables, counted without building it."""

    @abstractmethod
    def genome(self) -> Genome[D]: ...

    @abstractmethod
    def prove(self, budget: Budget) -> bool:
        """Search with CP-SAT from the best plan. Returns whether it has nothing left to do."""

    def specialists(self) -> Iterable[Specialist]:
        """The special solvers that support this problem, in the order in which to try them."""
        return ()

    def cp_sat_declines(self) -> str:
        """A sentence on why CP-SAT cannot take this problem at any size. Empty if it can."""
        return ""

    def support(self, budget: Budget) -> None:
        """CP-SAT's turn on a medium problem, after the genetic algorithm's first."""
        self.prove(budget)

    def genetic_turn(self, budget: Budget) -> Budget:
        """The part of a medium problem's budget that comes before CP-SAT's turn."""
        return budget.part(self.turns.genetic_share)

    def best(self) -> D | None:
        return self.run.best.decisions if self.run.best else None

    def choose_method(self) -> None:
        run, size, limits = self.run, self.size(), self.limits
        model = f"The CP-SAT model has {size:,} decision variables"
        if (declined := self.cp_sat_declines()) and run.options.method != pb.METHOD_GENETIC:
            if not self._automatic():
                run.warn(f"{declined} So {_GENETIC} ran.")
            run.choose(pb.METHOD_GENETIC, declined)
        elif run.options.method == pb.METHOD_CP_SAT and size > limits.largest:
            run.warn(f"{model}, above its limit of {limits.largest:,}, so {_GENETIC} ran.")
            run.choose(pb.METHOD_GENETIC, f"{model}, too many to build.")
        elif not self._automatic():
            run.choose(run.options.method, "It was asked for.")
        elif size <= limits.small:
            run.choose(pb.METHOD_CP_SAT, f"{model}, few enough for a proof.")
        elif size <= limits.medium:
            run.choose(pb.METHOD_HYBRID, f"{model}, so it takes turns with {_GENETIC}.")
        else:
            run.choose(pb.METHOD_GENETIC, f"{model}, too many for it to find good plans.")

    def _automatic(self) -> bool:
        return self.run.options.method in (pb.METHOD_UNSPECIFIED, pb.METHOD_AUTO)

    def search(self, budget: Budget) -> None:
        """Run the chosen method, and record what really ran and whether it came to an end."""
        run, leader = self.run, None
        for specialist in self.specialists() if self._automatic() else ():
            if leader is None and run.settled:
                leader = specialist
            if budget.exhausted:
                break
            cost = run.cost
            specialist.solve(budget.part(specialist.share))
            if leader is None or run.cost < cost or run.settled:
                leader = specialist
        standing = run.cost, run.settled
        finished = self._take_turns(budget) and not budget.exhausted
        if leader and standing == (run.cost, run.settled):
            run.choose(leader.method, leader.reason)
        elif not run.settled:
            self._correct_method()
        run.finish("the search had nothing left to try" if finished else "")

    def _take_turns(self, budget: Budget) -> bool:
        """Returns False if CP-SAT was cut off, which can be a moment before the budget ends."""
        run, turns = self.run, self.turns
        if run.method == pb.METHOD_CP_SAT:
            alone = not self._automatic() or budget.left < turns.short_seconds
            turn = budget if alone else budget.part(turns.cp_sat_share, turns.cp_sat_seconds)
            if (finished := self._prove(turn)) or alone:
                return finished
            run.choose(pb.METHOD_HYBRID, f"CP-SAT alone had no early proof, so {_GENETIC} joined.")
        if run.method == pb.METHOD_HYBRID:
            if not budget.exhausted and not self.prepared():
                self._prove(budget.until(self._compiled))
            self.evolve(self.genetic_turn(budget))
            if run.best is None:
                self._prove(budget)
            elif not budget.exhausted:
                self.announce("improving and bounding with CP-SAT")
                self._ran.add(pb.METHOD_CP_SAT)
                self.support(budget)
        elif self._automatic() and run.best is None and not self.cp_sat_declines():
            self.evolve(budget.part(turns.first_plan_share))
            if run.best is None and self.size() <= self.limits.largest:
                self._prove(budget.until(lambda: run.best is not None))
        self.evolve(budget)
        return True

    def _correct_method(self) -> None:
        run, ran = self.run, self._ran
        method = pb.METHOD_HYBRID if len(ran) > 1 else min(ran, default=pb.METHOD_CONSTRUCTION)
        if method == pb.METHOD_HYBRID != run.method:
            run.choose(method, f"{run.method_reason} Both CP-SAT and {_GENETIC} ran in the end.")
        elif method != run.method:
            missed = {pb.METHOD_CP_SAT: _GENETIC, pb.METHOD_GENETIC: "CP-SAT"}.get(method)
            run.choose(method, f"The time ended before {missed or 'a search'} could run.")

    def part(
        self,
        evaluator: Evaluator[E],
        budget: Budget,
        strategy: Callable[[Run[E]], "Strategy[E]"],
        starts: Iterable[E] = (),
        bound: float = -math.inf,
    ) -> "Strategy[E]":
        """Search another problem, such as a baseline, by a like method. `starts` may be invalid."""
        run = self.run.subproblem(evaluator, budget)
        run.options.method = pb.METHOD_CP_SAT if self.is_exact() else pb.METHOD_GENETIC
        run.raise_bound(bound, "the main search")
        for start in starts:
            run.attempt(start, "a start")
        part = strategy(run)
        part.construct()
        if not run.budget.exhausted:
            if self.run.method == pb.METHOD_HYBRID and part.size() <= part.limits.small:
                run.options.method = pb.METHOD_HYBRID
            part.choose_method()
            part.search(run.budget)
        return part

    def is_exact(self) -> bool:
        """Whether the chosen method does without the genetic algorithm."""
        return self.run.method in (pb.METHOD_CP_SAT, pb.METHOD_DYNAMIC_PROGRAMMING)

    def resume(self, budget: Budget) -> None:
        """Go on after `search` with time that others have left."""
        if not self.is_exact():
            self.evolve(budget)
        elif self.run.method == pb.METHOD_CP_SAT:
            self._prove(budget)

    def prepared(self) -> bool:
        """Whether the compiled code can be used now. If not, all of it is compiling."""
        for kernels in self.kernels:
            kernels.ready()
        return all(map(self.run.prepare, self.kernels))

    def _compiled(self) -> bool:
        return all(kernels.cached() for kernels in self.kernels)

    def announce(self, activity: str) -> None:
        if self.run.activity != COMPILING or self._compiled():
            self.run.announce(activity)

    def _prove(self, budget: Budget) -> bool:
        if budget.exhausted:
            return self.run.settled
        self.announce("searching with CP-SAT")
        self._ran.add(pb.METHOD_CP_SAT)
        return self.prove(budget)

    def evolve(self, budget: Budget) -> None:
        run, cost = self.run, self.run.cost
        if budget.exhausted:
            return
        compiled = self.prepared()
        self.announce(f"searching with {_GENETIC}")
        if self._evolution is None:
            parameters = self.genetics.with_options(run.options.genetic)
            self._evolution = Evolution(self.genome(), parameters, run.rng, run.workers)
        # A plan from the user or from another search joins the population.
        best = run.best
        foreign = [best.decisions] if best and best.source not in (_GENETIC, "construction") else []
        used = budget.used
        self._evolution.advance(budget, self._offer, foreign)
        self.efforts_spent += compiled * (budget.used - used) / self._evolution.genome.effort
        # Uncompiled, it is some hundred times slower, and counts only if it found something.
        if self._compiled() or run.cost < cost:
            self._ran.add(pb.METHOD_GENETIC)

    def _offer(self, member: Member[D]) -> None:
        if member.cost < self.run.cost:
            self.run.offer(member.genes, _GENETIC)


def kernels_to_wait_for(
    evaluator: Evaluator[E], options: pb.Options, strategy: Callable[[Run[E]], Strategy[E]]
) -> list[Kernels]:
    """The strategy's kernels, unless the method that it would choose needs none."""
    run = Run(evaluator, options, Budget(0.0)).subproblem(evaluator, Budget(0.0))
    trial = strategy(run)
    trial.construct()
    trial.choose_method()
    return [] if trial.is_exact() or run.settled else list(trial.kernels)
