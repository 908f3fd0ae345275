"""What a roadmap is compared with: the usual practices, a known future, and new respondents."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from coevo_cp.lifecycle.evaluator import LinesEvaluator
from coevo_cp.lifecycle.floor import floor_order
from coevo_cp.lifecycle.futures import Foresight, likeliest_path
from coevo_cp.lifecycle.optimize import LinesSearch
from coevo_cp.line.assembly import Routing
from coevo_cp.line.conflicts import line_conflicts
from coevo_cp.line.rules import CENTER
from coevo_cp.market.demand import Market
from coevo_cp.market.favorites import greedy_families
from coevo_cp.problems.coevolution.evaluate import RoadmapEvaluator
from coevo_cp.problems.coevolution.program import ProductProgram, Roadmap
from coevo_cp.problems.coevolution.search import RoadmapSearch
from coevo_cp.problems.design.evaluate import DesignEvaluator
from coevo_cp.problems.design.search import DesignSearch
from coevo_cp.search.baselines import Parts, Practice
from coevo_cp.search.budget import Budget
from coevo_cp.search.features import Feature
from coevo_cp.search.run import Run


class Baselines:
    def __init__(self, search: RoadmapSearch) -> None:
        self.search, self.run, self.program = search, search.run, search.program
        self.foresight = Foresight(self.run, self.program.horizon, self._search_path)

    def practices(self) -> Iterator[Practice[Roadmap]]:
        program = self.program
        single = len(program.markets) - len(program.kept) <= 1
        blind = partial(self._one_by_one, program)
        yield Practice("generation_by_generation", blind, lambda _: single, weight=1.0 - single)
        yield Practice("design_then_plan", self._design_then_plan)
        if (program.existing.line.station >= 0).any():
            yield Practice(
                "patching",
                self._patching,
                lambda x: single and not program.lightest.moves_a_task(x.lines),
            )
        if program.horizon.branches:
            yield Practice("most_likely", self._most_likely, weight=1.5)
            yield Practice("", self.foresight.search, weight=1.5)

    def _known(self, generations: Sequence[int]) -> list[Roadmap]:
        return [self.run.best.decisions.along(generations)] if self.run.best else []

    def _one_by_one(self, program: ProductProgram, parts: Parts) -> Roadmap | None:
        """The best for each generation in turn, blind to the later ones.

        Generations of one depth are searched together, since none of them affects another.
        """
        horizon = replace(program.horizon, risk_weight=0)
        program = replace(program, economy=replace(program.economy, horizon=horizon))
        depths = [len(horizon.path_to(g)) for g in range(len(horizon))]
        stages = sorted({depth for g, depth in enumerate(depths) if g not in program.kept})
        decided = None
        for done, stage in enumerate(stages):
            reached = [g for g, depth in enumerate(depths) if depth <= stage or g in program.kept]
            share = 1 / (len(stages) - done)
            best = _search(parts, program.along(reached), self._known(reached), share).best
            if best is None or self.run.whole_budget.interrupted:
                return None
            program, decided = program.keeping(reached, best.decisions), best.decisions
        return decided

    def _patching(self, parts: Parts) -> Roadmap | None:
        """One generation at a time, with no module moved."""
        economy, kept = self.program.economy, list(self.program.kept)
        most = np.zeros(len(economy.horizon))
        most[kept] = economy.max_task_moves[kept]
        features = economy.features | {Feature.MAX_TASK_MOVES}
        economy = replace(economy, max_task_moves=most, features=features)
        return self._one_by_one(replace(self.program, economy=economy), parts)

    def _design_then_plan(self, parts: Parts) -> Roadmap | None:
        """Each family as `design` would have it, with a center at its purchase cost; then lines."""
        program, economy, families = self.program, self.program.economy, []
        for g, market in enumerate(program.markets):
            design = DesignEvaluator(
                market,
                _for_design(program.routings[g]),
                economy.purchase[g, CENTER],
                economy.labor[g],
                frozenset(),
            )
            strategy = partial(DesignSearch, design=design, plan_only=True)
            share = 1 / (2 * len(program.markets) - g)
            best = None if g in program.kept else parts.search(design, strategy, (), share).best
            # Design may offer nothing, which is not allowed here: take the best single variant.
            single = greedy_families(market, design.value, self.search.favorites[g].variants, 1)
            families += (
                [best.decisions.variants] if best and best.decisions.variants else single[:1]
            )
            if len(families) <= g or self.run.whole_budget.interrupted:
                return None
        life = program.life(program.sell(tuple(families)))
        if any(map(line_conflicts, life.workloads)):
            return None
        starts = [roadmap.lines for roadmap in self._known(range(len(families)))]
        lines = parts.search(LinesEvaluator(life), partial(LinesSearch, life=life), starts).best
        return Roadmap(tuple(families), lines.decisions) if lines else None

    def _search_path(self, parts: Parts, path: list[int], share: float) -> Run[Roadmap]:
        program = self.program.along(path)
        strategy = partial(RoadmapSearch, program=program)
        return parts.search(RoadmapEvaluator(program), strategy, self._known(path), share)

    def _most_likely(self, parts: Parts) -> Roadmap | None:
        """The likeliest future planned alone and kept, and the others adapted to it."""
        path, count = likeliest_path(self.program.horizon), len(self.program.markets)
        alone = self._search_path(parts, path, math.sqrt(len(path) / count) / 2).best
        if alone is None:
            return None
        program = self.program.keeping(path, alone.decisions)
        if floor_order(program.lightest, program.kept.values()) is None:
            return None
        starts = self._known(range(count))
        # The plan's other branches suit the new path only where stations are known by number.
        for known in [] if program.lightest.inserts else starts[:1]:
            families = (
                m.required or v for m, v in zip(program.markets, known.families, strict=True)
            )
            lines = (program.kept.get(g, line) for g, line in enumerate(known.lines))
            starts.append(Roadmap(tuple(families), tuple(lines)))
        best = _search(parts, program, starts, bound=self.run.bound).best
        return best.decisions if best else None

    def fold_profit(self, seen: list[Market], unseen: list[Market], budget: Budget) -> float | None:
        """The lines' cost follows the work of the new respondents, in fractions of a center."""
        program, horizon = replace(self.program, markets=seen), self.program.horizon
        strategy = partial(RoadmapSearch, program=program, plan_only=True)
        best = self.search.part(RoadmapEvaluator(program), budget, strategy).run.best
        if best is None:
            return None
        costs = []
        for g, (variants, value) in enumerate(
            zip(best.decisions.families, self.search.costs.values, strict=True)
        ):
            money = best.evaluation.plan.generations[g].costs.discounted
            lost = seen[g].sell(variants).worth(value) - unseen[g].sell(variants).worth(value)
            costs.append(money.total - money.margin + horizon.discount[g] * lost)
        return -horizon.cost(costs)


def _for_design(routing: Routing) -> Routing:
    """A design knows no existing stations, so the rules that name them are left to the lines."""
    if not routing.rules.insert_stations:
        return routing
    rules = replace(routing.rules, insert_stations=False, placements=(), pins=())
    return replace(routing.assembly, rules=rules).everything


def _search(
    parts: Parts,
    program: ProductProgram,
    starts: list[Roadmap],
    share: float = 1.0,
    bound: float = -math.inf,
) -> Run[Roadmap]:
    strategy = partial(RoadmapSearch, program=program, plan_only=True)
    return parts.search(RoadmapEvaluator(program), strategy, starts, share, bound)
