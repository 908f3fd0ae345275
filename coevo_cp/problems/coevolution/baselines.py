"""The baselines that only `coevolution` has, and the holdout."""

from dataclasses import replace

from coevo_cp.lifecycle.evaluator import LinesEvaluator
from coevo_cp.line.assembly import Routing
from coevo_cp.line.conflicts import line_conflicts
from coevo_cp.line.line import Hours
from coevo_cp.line.rules import CENTER
from coevo_cp.market.demand import Market
from coevo_cp.market.family import Variants
from coevo_cp.market.greedy import greedy_families
from coevo_cp.problems import practices
from coevo_cp.problems.coevolution.evaluate import RoadmapEvaluator
from coevo_cp.problems.coevolution.program import Roadmap
from coevo_cp.problems.coevolution.search import RoadmapSearch
from coevo_cp.problems.design import steps as design_steps
from coevo_cp.problems.design.evaluate import DesignEvaluator
from coevo_cp.problems.holdout import cross_validate
from coevo_cp.problems.reconfiguration import steps as reconfiguration_steps
from coevo_cp.search.budget import Budget
from coevo_cp.search.common_steps import NoPlan, plan_of
from coevo_cp.search.context import Context

# The part of `design_then_plan`'s time for the families.
_FAMILIES_SHARE = 0.5
_NO_LINES = "No valid lines exist for the families that it chooses."


# generation_by_generation


def has_later_generations(search: RoadmapSearch) -> bool:
    """more than one generation is open"""
    return search.open_generations > 1


def generation_by_generation(
    search: RoadmapSearch, context: Context[Roadmap]
) -> Roadmap | NoPlan | None:
    """The best for each generation in turn, blind to the later ones."""
    return practices.in_turn(search, context, search.problem, search.best)


# The holdout


def hold_out(search: RoadmapSearch, context: Context[Roadmap]) -> None:
    """Estimate the profit from new respondents."""

    def evaluator_for(markets: list[Market]) -> RoadmapEvaluator:
        return RoadmapEvaluator(replace(search.program, markets=markets))

    cross_validate(search.run, context, search.program.markets, evaluator_for)


# design_then_plan


def design_then_plan(search: RoadmapSearch, context: Context[Roadmap]) -> Roadmap | NoPlan | None:
    """Each family as `design` would have it, at the plain hours; then lines and their hours."""
    program = search.program
    generations = range(len(program.markets))
    families = []
    for g, budget in context.budget.part(_FAMILIES_SHARE).each(generations):
        variants = _designed_family(search, context, g, budget)
        if not variants or search.run.whole_budget.interrupted:
            return None
        families.append(variants)
    life = program.life(program.sell(tuple(families)))
    if any(map(line_conflicts, life.workloads)):
        return NoPlan(_NO_LINES)
    starts = [roadmap.lines for roadmap in search.best_along(generations)]
    run = context.solve(LinesEvaluator(life), reconfiguration_steps.TABLE, starts=starts)
    lines = plan_of(run, _NO_LINES)
    return Roadmap(tuple(families), lines) if isinstance(lines, tuple) else lines


def _designed_family(
    search: RoadmapSearch, context: Context[Roadmap], g: int, budget: Budget
) -> Variants:
    program = search.program.at_hours([Hours()] * len(search.program.markets))
    market = program.markets[g]
    design = DesignEvaluator(
        market,
        _for_design(program.routings[g]),
        program.economy.purchase[g, CENTER],
        program.economy.labor[g],
        program.features & design_steps.SUPPORT.features,
    )
    if g not in program.kept:
        offer = context.solve(design, design_steps.TABLE, budget=budget).decisions
        if offer and offer.variants:
            return offer.variants
    # Design may offer nothing, which is not allowed here: take the best single variant.
    singles = greedy_families(market, design.value, search.favorites[g].variants, 1)
    return singles[0] if singles else ()


def _for_design(routing: Routing) -> Routing:
    """A design knows no existing stations, so the rules that name them are left to the lines."""
    if not routing.rules.insert_stations:
        return routing
    rules = replace(routing.rules, insert_stations=False, placements=(), pins=())
    return replace(routing.assembly, rules=rules).everything
