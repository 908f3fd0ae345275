"""A portfolio's search: CP-SAT minimizes the oversupply, and the genetic algorithm raises F."""

import math
from typing import TYPE_CHECKING

from coevo import v1 as pb
from coevo_cp.line.line import Line
from coevo_cp.problems.portfolio.annealer import kernels_for
from coevo_cp.problems.portfolio.demand import Demand, Mix, Offer
from coevo_cp.problems.portfolio.genome import PortfolioGenome, greedy_mix
from coevo_cp.problems.portfolio.relaxation import ObjectiveBound, affordable
from coevo_cp.search.common_steps import (
    CONSTRUCTION,
    challenge_step,
    genetic_step,
    has_a_plan,
    is_small_or_medium,
    lacks_a_plan,
)
from coevo_cp.search.context import Context
from coevo_cp.search.features import Feature, Support
from coevo_cp.search.genetic import GeneticParameters
from coevo_cp.search.run import Run
from coevo_cp.search.steps import ANY_METHOD, AUTO, CP_SAT_ASKED, Finds, ModelLimits, Search, Step

if TYPE_CHECKING:
    from coevo_cp.problems.portfolio.problem import Portfolio

# CP-SAT states `max_variants` only up to so many pairs of a variant and an instance.
_MOST_SLOT_CHOICES = 3_000
# The gain in F at which the rates of a plan that is reported are final.
_LAST_PRECISION = 1e-11
# A plan's oversupply counts as the least within this, since CP-SAT's rates are rounded.
_OVERSUPPLY_TOLERANCE = 1e-3


class PortfolioSearch(Search[Offer]):
    limits = ModelLimits(small=0, medium=700, largest=30_000)
    genetics = GeneticParameters(stale_children=100)

    def __init__(self, run: Run[Offer], problem: "Portfolio") -> None:
        super().__init__(run)
        self.demand: Demand = problem.demand
        self.bound = ObjectiveBound(self.demand)
        self.slots = _slots_for(self.demand)
        # The mix and the line of CP-SAT's last solution, until their rates are optimized.
        self.solution: Offer | None = None
        self._genome = PortfolioGenome(self.demand)

    def count_variables(self) -> int:
        routing = self.demand.routing
        stations = min(len(routing.blocks), routing.rules.longest)
        return len(routing.blocks) * stations + self.slots * len(self.demand.work)

    def cp_sat_declines(self) -> str:
        return "" if affordable(self.demand) else "The family is too large for a CP-SAT model."

    def genome(self) -> PortfolioGenome:
        return self._genome


def _slots_for(demand: Demand) -> int:
    """The limit on variants that CP-SAT states, or 0 for none.

    A basic solution has no more variants than rows, so a higher limit changes nothing.
    """
    rows = len(demand.needs) + 1 + len(demand.routing.blocks)
    binds = demand.max_variants < min(demand.family.count(), rows)
    small = demand.max_variants * len(demand.work) <= _MOST_SLOT_CHOICES
    return demand.max_variants if binds and small else 0


def _bound_by_relaxation(search: PortfolioSearch, context: Context[Offer]) -> None:
    search.bound.tighten(context.budget)
    context.raise_bound(-search.bound.value)


def _construct(search: PortfolioSearch, context: Context[Offer]) -> None:
    offer = search.genome().packed(greedy_mix(search.demand, search.demand.work))
    context.attempt(offer)
    _offer_with_best_rates(search, context, offer, CONSTRUCTION)


def _offer_with_best_rates(
    search: PortfolioSearch, context: Context[Offer], offer: Offer, source: str
) -> None:
    if context.budget.interrupted:
        return
    member = search.genome().with_best_rates(offer, search.run.rng, context.budget, _LAST_PRECISION)
    if member:
        context.offer(member.genes, source)


def _minimize_oversupply(search: PortfolioSearch, context: Context[Offer], with_line: bool) -> None:
    from coevo_cp.problems.portfolio.model import OversupplyModel
    from coevo_cp.search.cpsat import minimize

    run = search.run
    model = OversupplyModel(search.demand, search.slots, with_line)
    solutions: list[tuple[Mix | None, Line | None]] = []
    outcome = minimize(
        model.model,
        model.oversupply,
        context.budget,
        lambda value: solutions.append(model.read(value)),
        seed=run.options.seed,
        workers=run.workers,
    )
    if outcome.infeasible:
        context.prove_infeasible()
        return
    search.bound.oversupply = max(search.bound.oversupply, outcome.bound)
    context.raise_bound(-search.bound.value)
    if solutions:
        mix, line = solutions[-1]
        packed = search.genome().packed(mix or search.genome().random_mix(run.rng))
        search.solution = Offer(packed.mix, line or packed.line)


def _solve_mix(search: PortfolioSearch, context: Context[Offer]) -> None:
    _minimize_oversupply(search, context, with_line=False)


def _solve_mix_and_line(search: PortfolioSearch, context: Context[Offer]) -> None:
    _minimize_oversupply(search, context, with_line=True)


def _complete_solution(search: PortfolioSearch, context: Context[Offer]) -> None:
    if search.solution:
        _offer_with_best_rates(search, context, search.solution, "CP-SAT")
        search.solution = None


def _polish(search: PortfolioSearch, context: Context[Offer]) -> None:
    if best := search.run.best:
        _offer_with_best_rates(search, context, best.decisions, best.source)


def _suits_cp_sat(search: PortfolioSearch) -> bool:
    """the model is medium, or there is no plan yet"""
    return is_small_or_medium(search) or lacks_a_plan(search)


def _has_a_solution(search: PortfolioSearch) -> bool:
    """CP-SAT has a new solution"""
    return search.solution is not None


def _may_have_too_much_oversupply(search: PortfolioSearch) -> bool:
    """the model is medium, and the plan's oversupply is above the bound"""
    best = search.run.best
    if best is None or not is_small_or_medium(search):
        return False
    oversupply = best.evaluation.plan.generations[0].portfolio.oversupply
    return oversupply > search.bound.oversupply + _OVERSUPPLY_TOLERANCE


def _needs_any_plan(search: PortfolioSearch) -> bool:
    """there is no plan yet"""
    return not has_a_plan(search) and _suits_cp_sat(search)


def _is_open(search: PortfolioSearch) -> bool:
    """the plan is not proven"""
    return not search.run.settled


_SUPPORTS = Support(Feature.ALLOWED, Feature.LIMITS, Feature.PINS)
# The model without the line is far quicker, and the line seldom stands in the way.
_MIX = Step(
    "CP-SAT without the line",
    _solve_mix,
    Finds.PLANS | Finds.BOUNDS,
    _SUPPORTS,
    when=_suits_cp_sat,
    methods=AUTO | CP_SAT_ASKED,
    share=0.1,
    most_seconds=2.0,
    reports=pb.METHOD_CP_SAT,
)
_MIX_AND_LINE = _MIX.but(name="CP-SAT", run=_solve_mix_and_line)
_RATES = Step(
    "rate optimization",
    _complete_solution,
    Finds.PLANS,
    when=_has_a_solution,
    methods=AUTO | CP_SAT_ASKED,
    share=0.1,
    most_seconds=2.0,
)
# CP-SAT cannot state F, so this runs under every method.
_GENETIC: Step[PortfolioSearch] = genetic_step(lambda search: kernels_for(search.demand))

STEPS: tuple[Step[PortfolioSearch], ...] = (
    Step(
        "linear relaxation",
        _bound_by_relaxation,
        Finds.BOUNDS,
        _SUPPORTS,
        share=0.1,
        most_seconds=2.0,
    ),
    Step(CONSTRUCTION, _construct, Finds.PLANS, share=0.1, most_seconds=2.0),
    _GENETIC.but(methods=AUTO, when=lacks_a_plan, share=0.5),
    _MIX,
    _RATES,
    _MIX_AND_LINE.but(when=_may_have_too_much_oversupply),
    _MIX_AND_LINE.but(when=_needs_any_plan, share=0.5, most_seconds=math.inf),
    _RATES,
    _GENETIC.but(methods=ANY_METHOD),
    challenge_step(_GENETIC),
    # It takes the best plan's rates to their last digits.
    Step("rate polishing", _polish, Finds.TIES, when=_is_open, share=0.03, most_seconds=2.0),
)
