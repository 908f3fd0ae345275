"""The steps of branch and price over the listed families. `branch_and_price` has the method."""

import math
from collections.abc import Callable
from dataclasses import replace

from coevo import v1 as pb
from coevo_cp.lifecycle.evaluator import LinesEvaluator
from coevo_cp.line.conflicts import line_conflicts
from coevo_cp.market.family import Families
from coevo_cp.problems.coevolution.program import Roadmap
from coevo_cp.problems.coevolution.search import RoadmapSearch
from coevo_cp.problems.reconfiguration import steps as reconfiguration
from coevo_cp.search.context import Context
from coevo_cp.search.run import Aim

# The part of what is left that one roadmap's lines may take.
_LINES_SHARE = 0.5


def _wants_bounds(search: RoadmapSearch) -> bool:
    return search.run.aim == Aim.PROOF and search.planned != pb.METHOD_CP_SAT


def has_few_families(search: RoadmapSearch) -> bool:
    """the model is not small, and the families can be listed"""
    return _wants_bounds(search) and search.listed is not None


def has_too_many_families(search: RoadmapSearch) -> bool:
    """the model is not small, and the families are too many to list"""
    return _wants_bounds(search) and search.listed is None


def bound_families(search: RoadmapSearch, context: Context[Roadmap]) -> None:
    """Branch over the families, without searching any roadmap's lines."""
    _branch(search, context, lambda families: -math.inf)


def branch_and_price(search: RoadmapSearch, context: Context[Roadmap]) -> None:
    """Branch over the families, and search the lines of each roadmap that might be best."""
    _branch(search, context, lambda families: _search_lines(search, context, families))


def _branch(
    search: RoadmapSearch, context: Context[Roadmap], least_cost: Callable[[Families], float]
) -> None:
    run = search.run
    tree = search.listed
    if tree is None:
        return

    def cutoff() -> float:
        return run.cost - run.slack(run.cost) / 2 if run.best else math.inf

    tree.search(context.budget, cutoff, least_cost)
    if tree.bound == math.inf and run.best is None:
        context.prove_infeasible()
    else:
        context.raise_bound(tree.bound)


def _search_lines(search: RoadmapSearch, context: Context[Roadmap], families: Families) -> float:
    """Offer the families with their best lines. Returns a bound on their expected cost."""
    program = search.program
    sales = program.sell(families)
    life = program.life(sales)
    if any(map(line_conflicts, life.workloads)):
        return math.inf
    family_cost = float(program.horizon.weight @ program.family_costs(sales))
    horizon = replace(life.horizon, risk_weight=0)
    life = replace(life, economy=replace(life.economy, horizon=horizon))
    lines = context.solve(
        LinesEvaluator(life),
        reconfiguration.TABLE,
        starts=[search.best.lines] if search.best else [],
        cutoff=search.run.cost - family_cost,
        budget=context.budget.part(_LINES_SHARE),
        prove=True,
    )
    if lines.decisions:
        context.offer(Roadmap(families, lines.decisions))
    if lines.infeasible:
        return math.inf
    return family_cost + (lines.cost if lines.proven else lines.bound)
