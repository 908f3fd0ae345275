"""What a roadmap is compared with: the usual practices, a known future, and new respondents."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from coevo_cp.lifecycle.evaluator import LinesEvaluator
from coevo_cp.lifecycle.floor import floor_order
from coevo_cp.lifecycle.futures import likeliest_path
from coevo_cp.line.assembly import Routing
from coevo_cp.line.conflicts import line_conflicts
from coevo_cp.line.rules import CENTER
from coevo_cp.market.demand import Market
from coevo_cp.market.family import Variants
from coevo_cp.market.greedy import greedy_families
from coevo_cp.problems.coevolution.evaluate import RoadmapEvaluator
from coevo_cp.problems.coevolution.program import ProductProgram, Roadmap
from coevo_cp.problems.coevolution.search import RoadmapSearch
from coevo_cp.problems.design import steps as design_steps
from coevo_cp.problems.design.evaluate import DesignEvaluator
from coevo_cp.problems.holdout import cross_validate
from coevo_cp.problems.reconfiguration import steps as reconfiguration_steps
from coevo_cp.search.budget import Budget
from coevo_cp.search.context import Context
from coevo_cp.search.features import Feature
from coevo_cp.search.run import Run

# The part of `design_then_plan`'s time for the families.
_FAMILIES_SHARE = 0.5
# The likeliest path gets this times the root of its part of all generations.
_PATH_SHARE = 0.5


def _best_along(search: RoadmapSearch, generations: Sequence[int]) -> list[Roadmap]:
    """The best plan for some generations, as a list of starts."""
    return [search.best.along(generations)] if search.best else []


# generation_by_generation and patching


def has_later_generations(search: RoadmapSearch) -> bool:
    """more than one generation is open"""
    return search.open_generations > 1


def has_a_line(search: RoadmapSearch) -> bool:
    """there is an existing line"""
    return bool((search.program.existing.line.station >= 0).any())


def generation_by_generation(search: RoadmapSearch, context: Context[Roadmap]) -> Roadmap | None:
    """The best for each generation in turn, blind to the later ones."""
    return _myopic(search, context, search.program)


def patching(search: RoadmapSearch, context: Context[Roadmap]) -> Roadmap | None:
    """One generation at a time, with no module moved."""
    economy = search.program.economy
    kept = list(search.program.kept)
    most = np.zeros(len(economy.horizon))
    most[kept] = economy.max_task_moves[kept]
    features = economy.features | {Feature.MAX_TASK_MOVES}
    economy = replace(economy, max_task_moves=most, features=features)
    return _myopic(search, context, replace(search.program, economy=economy))


def is_patched(search: RoadmapSearch, roadmap: Roadmap) -> bool:
    """With later generations, even a plan that moves no module may have looked ahead."""
    moves = search.program.lightest.moves_a_task(roadmap.lines)
    return not (moves or has_later_generations(search))


def _myopic(
    search: RoadmapSearch, context: Context[Roadmap], program: ProductProgram
) -> Roadmap | None:
    """Generations of one depth are searched together, since none of them affects another."""
    horizon = replace(program.horizon, risk_weight=0)
    program = replace(program, economy=replace(program.economy, horizon=horizon))
    depths = [len(horizon.path_to(g)) for g in range(len(horizon))]
    stages = sorted({depth for g, depth in enumerate(depths) if g not in program.kept})
    decided = None
    for stage, budget in context.budget.each(stages):
        reached = [g for g, depth in enumerate(depths) if depth <= stage or g in program.kept]
        problem = RoadmapEvaluator(program.along(reached))
        starts = _best_along(search, reached)
        decided = context.solve(problem, starts=starts, budget=budget).decisions
        if decided is None or search.run.whole_budget.interrupted:
            return None
        program = program.keeping(reached, decided)
    return decided


# most_likely and perfect foresight


def is_tree(search: RoadmapSearch) -> bool:
    """the generations branch"""
    return search.program.horizon.branches


def plan_each_future(search: RoadmapSearch, context: Context[Roadmap]) -> None:
    """Each path planned alone. The mean of their bounds is a bound for the tree."""
    search.foresight.search(context, lambda path, budget: _plan_path(search, context, path, budget))


def _plan_path(
    search: RoadmapSearch, context: Context[Roadmap], path: list[int], budget: Budget
) -> Run[Roadmap]:
    problem = RoadmapEvaluator(search.program.along(path))
    return context.solve(problem, starts=_best_along(search, path), budget=budget, prove=True)


def most_likely(search: RoadmapSearch, context: Context[Roadmap]) -> Roadmap | None:
    """The likeliest future planned alone and kept, and the others adapted to it."""
    path = likeliest_path(search.program.horizon)
    count = len(search.program.markets)
    budget = context.budget.part(_PATH_SHARE * math.sqrt(len(path) / count))
    alone = _plan_path(search, context, path, budget).decisions
    if alone is None:
        return None
    program = search.program.keeping(path, alone)
    if floor_order(program.lightest, program.kept.values()) is None:
        return None
    starts = _best_along(search, range(count))
    # The plan's other branches suit the new path only where stations are known by number.
    if starts and not program.lightest.inserts:
        pairs = zip(program.markets, starts[0].families, strict=True)
        families = tuple(market.required or variants for market, variants in pairs)
        lines = tuple(program.kept.get(g, line) for g, line in enumerate(starts[0].lines))
        starts.append(Roadmap(families, lines))
    problem = RoadmapEvaluator(program)
    return context.solve(problem, starts=starts, bound=search.run.bound).decisions


# The holdout


def hold_out(search: RoadmapSearch, context: Context[Roadmap]) -> None:
    """Estimate the profit from new respondents."""

    def evaluator_for(markets: list[Market]) -> RoadmapEvaluator:
        return RoadmapEvaluator(replace(search.program, markets=markets))

    cross_validate(search.run, context, search.program.markets, evaluator_for)


# design_then_plan


def design_then_plan(search: RoadmapSearch, context: Context[Roadmap]) -> Roadmap | None:
    """Each family as `design` would have it, with a center at its purchase cost; then lines."""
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
        return None
    starts = [roadmap.lines for roadmap in _best_along(search, generations)]
    lines = context.solve(LinesEvaluator(life), reconfiguration_steps.TABLE, starts=starts)
    return Roadmap(tuple(families), lines.decisions) if lines.decisions else None


def _designed_family(
    search: RoadmapSearch, context: Context[Roadmap], g: int, budget: Budget
) -> Variants:
    program = search.program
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
