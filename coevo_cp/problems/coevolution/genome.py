"""The memetic algorithm's chromosome for a co-evolution: each generation's family and line.

Local search is block coordinate descent. It anneals the variants with a surrogate for the lines,
then the lines for those variants, and then the variants again on the lines as they stand.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from coevo_cp.lifecycle.genome import LinesGenome
from coevo_cp.line.conflicts import line_conflicts
from coevo_cp.market import operators
from coevo_cp.market.anneal.annealer import MarketAnnealer
from coevo_cp.market.family import Variant, Variants
from coevo_cp.problems.coevolution.estimate import Estimator, tree_of
from coevo_cp.problems.coevolution.program import ProductProgram, Roadmap
from coevo_cp.search.budget import Budget
from coevo_cp.search.genetic import Member, Rng


@dataclass(frozen=True)
class GenomeTuning:
    # The chance that a child has its mother's lines, and that inherited lines are mutated.
    mothers_lines: float = 0.7
    mutates_lines: float = 0.3
    # The chance that a mutation changes a family before it copies it to other generations.
    changes_family: float = 0.5
    # The chance that a child's variants are annealed before its lines.
    market_first: float = 0.5
    # The chance that an initial individual starts on today's line.
    on_todays_line: float = 0.5
    # The market's heat for a child, and for the turn with the line as it stands.
    child_heat: tuple[float, float] = (0.1, 0.6)
    polishing_heat: float = 0.15
    # Shares of what is left of a child's time: for its lines, and for that last turn.
    lines_share: float = 0.8
    polishing_share: float = 0.4
    # Seconds to set up the search of lines, for each module of each generation.
    seconds_a_module: float = 4e-5


_TUNING = GenomeTuning()


class RoadmapGenome:
    def __init__(self, program: ProductProgram, favorites: Sequence[Sequence[Variant]]) -> None:
        self.program = program
        self.favorites = favorites
        all_favorites = list(
            dict.fromkeys(variant for variants in favorites for variant in variants)
        )
        tree = tree_of(program.horizon)
        self.annealer = MarketAnnealer(program.markets, all_favorites, tree, must_offer=True)
        self.estimator = Estimator(program, self.annealer)
        self.line_effort = LinesGenome(program.heaviest).effort

    @property
    def effort(self) -> float:
        return 2 * self.annealer.effort + self.line_effort

    def spawn(self, rng: Rng) -> Roadmap:
        program = self.program
        families = list[Variants]()
        for g, (market, candidates) in enumerate(zip(program.markets, self.favorites, strict=True)):
            before = families[program.horizon.parent[g]] if g else program.existing_variants
            sample = operators.sample_family(market, candidates, rng)
            families.append(operators.offerable(market, before, sample))
        return Roadmap(tuple(families))

    def _span(self, rng: Rng) -> tuple[int, list[int]]:
        """A generation, and the run or subtree that is changed with it."""
        spans = self.annealer.spans
        leaders = self.annealer.leaders
        if not len(spans):
            return 0, []
        span = rng.integers(len(spans))
        return int(leaders[span]), np.flatnonzero(spans[span]).tolist()

    def cross(self, mother: Roadmap, father: Roadmap, rng: Rng) -> Roadmap:
        """Some generations' families from one parent and the rest from the other."""
        families = list(mother.families)
        for g in self._span(rng)[1]:
            families[g] = father.families[g]
        lines = (mother if rng.random() < _TUNING.mothers_lines else father).lines
        return Roadmap(tuple(families), lines)

    def mutate(self, genes: Roadmap, rng: Rng) -> Roadmap:
        """A generation's family is mutated, and carried over to its neighbors."""
        markets = self.program.markets
        families = list(genes.families)
        leader, span = self._span(rng)
        changed = families[leader]
        if rng.random() < _TUNING.changes_family:
            changed = operators.mutate_family(markets[leader], changed, rng)
        for g in span:
            families[g] = operators.offerable(markets[g], changed, families[g])
        return Roadmap(tuple(families), genes.lines)

    def improve(
        self,
        genes: Roadmap,
        fresh: bool,
        rng: Rng,
        budget: Budget,
        report: Callable[[Member[Roadmap]], None],
    ) -> Member[Roadmap] | None:
        if not all(genes.families):
            return None
        if not genes.lines or rng.random() < _TUNING.market_first:
            genes = self._with_new_families(genes, fresh, rng, budget)
        best = self._with_lines(genes, rng, budget.part(_TUNING.lines_share))
        if best is None or budget.exhausted:
            return best
        families = best.genes.families
        lines = best.genes.lines
        life = self.program.life(self.program.sell(families))
        setting = self.estimator.for_these_lines(life, lines)
        part = budget.part(_TUNING.polishing_share)
        heat = _TUNING.polishing_heat
        for polished in self.annealer.improve(families, setting, heat, rng, part):
            if polished != families:
                other = self._with_lines(Roadmap(polished, lines), rng, budget, warm_start=True)
                if other and other.cost < best.cost:
                    best = other
        return best

    def _with_new_families(self, genes: Roadmap, fresh: bool, rng: Rng, budget: Budget) -> Roadmap:
        program = self.program
        families = genes.families
        lines = genes.lines
        life = program.life(program.sell(families))
        today = program.existing.line
        if today.size and not lines and not program.kept and rng.random() < _TUNING.on_todays_line:
            lines = LinesGenome(life).repaired((today,) * len(families))
            setting = self.estimator.for_these_lines(life, lines)
        else:
            setting = self.estimator.for_new_lines(life, lines or LinesGenome(life).spawn(rng), rng)
        heat = 1.0 if fresh else rng.uniform(*_TUNING.child_heat)
        part = budget.part(self.annealer.effort / self.effort)
        found = self.annealer.improve(families, setting, heat, rng, part)
        return Roadmap(found[0] if found else families, lines)

    def _with_lines(
        self, roadmap: Roadmap, rng: Rng, budget: Budget, warm_start: bool = False
    ) -> Member[Roadmap] | None:
        sales = self.program.sell(roadmap.families)
        life = replace(self.program.life(sales), other_costs=self.program.family_costs(sales))
        budget.spend(_TUNING.seconds_a_module * len(life.workloads) * len(life.assembly.ids))
        if any(map(line_conflicts, life.workloads)):
            return None
        genome = LinesGenome(life)
        lines = roadmap.lines or genome.spawn(rng)
        if roadmap.lines and not warm_start and rng.random() < _TUNING.mutates_lines:
            lines = genome.mutate(lines, rng)
        schedule = genome.schedule(lines, not roadmap.lines, rng)
        if warm_start:
            schedule = replace(schedule, hot=2 * schedule.cold, smoothing=0.0, emphasis=1.0)
        found = genome.anneal(lines, schedule, rng, budget)
        return Member(found.cost, Roadmap(roadmap.families, found.genes)) if found else None
