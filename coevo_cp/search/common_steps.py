"""The rows and conditions that the problems' tables share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from coevo import v1 as pb
from coevo_cp.search.compiled import Kernels
from coevo_cp.search.context import Context
from coevo_cp.search.genetic import Evolution, Member
from coevo_cp.search.method import GENETIC_ALGORITHM
from coevo_cp.search.run import Aim, E, Run
from coevo_cp.search.steps import (
    AUTO,
    CP_SAT_ASKED,
    GENETIC_ASKED,
    Finds,
    S,
    Search,
    Step,
)

CONSTRUCTION = "construction"
# Loading the kernels takes a few tenths of a second, which is little only beside such a search.
_SECONDS_WORTH_LOADING = 2.5


def is_small(search: Search[Any]) -> bool:
    """the model is small"""
    return search.planned == pb.METHOD_CP_SAT


def is_small_or_medium(search: Search[Any]) -> bool:
    """the model is small or medium"""
    return search.planned in (pb.METHOD_CP_SAT, pb.METHOD_HYBRID)


def lacks_a_plan(search: Search[Any]) -> bool:
    """the model is large, and there is no plan yet"""
    if search.best is not None or search.run.aim == Aim.PLAN or is_small_or_medium(search):
        return False
    return search.model_size <= search.limits.largest and not search.cp_sat_declines()


def is_medium_or_lacks_a_plan(search: Search[Any]) -> bool:
    """the model is medium, or there is no plan yet"""
    return search.planned == pb.METHOD_HYBRID or lacks_a_plan(search)


def has_a_plan(search: Search[Any]) -> bool:
    """there is a plan"""
    return search.best is not None


def evolve(search: Search[Any], context: Context[Any]) -> None:
    """Advance the search's population until the budget is spent or the population is stale."""
    run = search.run

    def offer(member: Member[Any]) -> None:
        if member.cost < run.cost:
            context.offer(member.genes, GENETIC_ALGORITHM)

    if search.evolution is None:
        parameters = search.genetics.with_options(run.options.genetic)
        search.evolution = Evolution(search.genome(), parameters, run.rng, run.workers)
    # A plan from the user or from another solver joins the population.
    is_foreign = run.best and run.best.source not in (GENETIC_ALGORITHM, CONSTRUCTION)
    used = context.budget.used
    search.evolution.advance(context.budget, offer, [search.best] if is_foreign else [])
    if context.compiled:
        search.efforts_spent += (context.budget.used - used) / search.evolution.genome.effort
    # Uncompiled, it is some hundred times slower.
    context.counts = context.compiled or context.led


def evolve_with_restarts(search: Search[Any], context: Context[Any]) -> None:
    """Like `evolve`, but a stale population is replaced by a new one."""
    evolve(search, context)
    while not context.budget.exhausted:
        search.evolution = None
        evolve(search, context)


def genetic_step(kernels: Callable[[S], Sequence[Kernels]]) -> Step[S]:
    """The row of the genetic algorithm, which honors every field through the evaluator."""
    return Step(
        "genetic algorithm",
        evolve,
        Finds.PLANS,
        methods=AUTO | GENETIC_ASKED,
        reports=pb.METHOD_GENETIC,
        kernels=kernels,
    )


def alternation(
    cp_sat: Step[S], genetic: Step[S], first_seconds: float, second_share: float
) -> list[Step[S]]:
    """The turns that CP-SAT and the genetic algorithm take before the latter's last.

    CP-SAT has a small problem to itself for up to `first_seconds`, and later `second_share`.
    """
    automatic = cp_sat.but(methods=AUTO)
    return [
        cp_sat.but(methods=CP_SAT_ASKED),
        # The quickest proofs end in this turn, before the genetic algorithm's code is loaded.
        automatic.but(when=is_small, share=0.45, least_seconds=1.5, most_seconds=first_seconds),
        genetic.but(methods=AUTO, when=is_small, share=0.35, least_seconds=1.2, most_seconds=2.0),
        genetic.but(methods=AUTO, when=is_medium_or_lacks_a_plan, share=0.35),
        automatic.but(when=is_small_or_medium, share=second_share),
        automatic.but(when=lacks_a_plan, until=has_a_plan),
    ]


def challenge_step(genetic: Step[S]) -> Step[S]:
    """A short genetic search for a plan that refutes the proof, from a population of its own."""

    def is_affordable(search: S) -> bool:
        """there is a proof, and the compiled code is loaded or the search took 2.5 s"""
        groups = genetic.kernels(search)
        if search.run.whole_budget.elapsed >= _SECONDS_WORTH_LOADING:
            return all(group.cached() for group in groups)
        return all(group.loaded for group in groups)

    def challenge(search: S, context: Context[Any]) -> None:
        run = search.run

        def offer(member: Member[Any]) -> None:
            if member.cost < run.cost:
                context.offer(member.genes, GENETIC_ALGORITHM)

        rng = np.random.default_rng(run.options.seed)
        evolution = Evolution(search.genome(), search.genetics, rng, workers=1)
        evolution.advance(context.budget, offer, [search.best] if run.best else [])

    return Step(
        "challenge",
        challenge,
        Finds.COUNTEREXAMPLES,
        when=is_affordable,
        share=0.05,
        least_seconds=0.005,
        most_seconds=1.0,
        nested=False,
    )


@dataclass(frozen=True)
class NoPlan:
    """Why a practice gives no plan, however long the search. By default, it is proven."""

    reason: str = "It is proven that this practice gives no valid plan."


def plan_of(run: Run[E], reason: str = NoPlan.reason) -> E | NoPlan | None:
    """A subproblem's best plan. The default `reason` needs one that admits the whole practice."""
    return NoPlan(reason) if run.infeasible else run.decisions


def baseline_step(
    name: str, find: Callable[[S, Context[Any]], Any], share: float = 0.08, **fields: Any
) -> Step[S]:
    """The row of a usual practice.

    `find` gives its plan, polished and valid for the main problem, or else a `NoPlan` or None.
    """

    def run(search: S, context: Context[Any]) -> None:
        decisions = find(search, context)
        if isinstance(decisions, NoPlan):
            search.run.miss_baseline(name, decisions.reason)
        elif decisions is not None:
            search.run.offer_baseline(name, decisions, cut_short=not context.fair)
        elif context.fair:
            search.run.miss_baseline(name, "The search found no valid plan by this practice.")
        else:
            search.run.miss_baseline(name, "No plan was found in the time that it had.")

    return Step(f"{name} baseline", run, Finds.BASELINES, share=share, baseline=name, **fields)
