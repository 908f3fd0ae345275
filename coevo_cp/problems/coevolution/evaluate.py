"""The evaluator of a co-evolution plan: the market's, then the life cycle's."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from coevo import v1 as pb
from coevo_cp.lifecycle.economy import Economy
from coevo_cp.lifecycle.evaluate import evaluate_lines, evaluation_of
from coevo_cp.lifecycle.evaluator import LifecycleEvaluator
from coevo_cp.lifecycle.lifecycle import Lifecycle, Lines
from coevo_cp.lifecycle.plans import plan_of_lines
from coevo_cp.line.line import Hours
from coevo_cp.market.evaluate import (
    add_variant_loads,
    evaluate_sales,
    sales_warnings,
    write_variants,
)
from coevo_cp.problems.coevolution.program import FamilyChange, ProductProgram, Roadmap
from coevo_cp.search.evaluator import Evaluation
from coevo_cp.search.features import Features


class RoadmapEvaluator(LifecycleEvaluator[Roadmap]):
    maximize = True

    def __init__(self, program: ProductProgram) -> None:
        self.program = program

    @property
    def features(self) -> Features:
        return self.program.features

    def to_plan(self, decisions: Roadmap) -> pb.Plan:
        plan = plan_of_lines(self.program.lightest, decisions.lines)
        for variants, generation in zip(decisions.families, plan.generations, strict=True):
            write_variants(self.program.family, variants, generation)
        return plan

    def evaluate(self, plan: pb.Plan) -> Evaluation:
        program = self.program
        result = pb.Plan()
        violations = []
        sales = []
        pairs = zip(program.markets, plan.generations, strict=True)
        for number, (market, given) in enumerate(pairs, 1):
            out = result.generations.add()
            sold, broken = evaluate_sales(market, given.variants, out, number, keep_unsold=True)
            sales.append(sold)
            violations += broken
            if not sold.variants:
                text = f"generation {number} offers no variant"
                violations.append(pb.Violation(code="NO_VARIANT", message=text, generation=number))
        family_changes = program.family_changes([sold.variants for sold in sales])
        for out, sold, change in zip(result.generations, sales, family_changes, strict=True):
            out.changes.extend(self._changes(change))
            out.costs.paid.development = float(program.development[change.developed].sum())
            out.costs.paid.launch = program.launch_cost * len(change.launched)
            for described, variant in zip(out.variants, sold.variants, strict=True):
                described.launched = variant in change.launched
        violations += evaluate_lines(program.life(sales), plan, result)
        for out, sold in zip(result.generations, sales, strict=True):
            add_variant_loads(program.assembly, sold, out)
        warnings = [text for g, sold in enumerate(sales, 1) for text in sales_warnings(sold, g)]
        evaluation = evaluation_of(program.horizon, result, violations, profit=True)
        return replace(evaluation, warnings=warnings)

    @property
    def lightest(self) -> Lifecycle:
        return self.program.lightest

    @property
    def economy(self) -> Economy:
        return self.program.economy

    def life_of(self, decisions: Roadmap) -> Lifecycle:
        sales = self.program.sell(decisions.families)
        return replace(self.program.life(sales), other_costs=self.program.family_costs(sales))

    def lines_of(self, decisions: Roadmap) -> Lines:
        return decisions.lines

    def with_lines(self, decisions: Roadmap, lines: Lines) -> Roadmap:
        return Roadmap(decisions.families, lines)

    def part_of(self, decisions: Roadmap, generations: Sequence[int]) -> Roadmap:
        return decisions.along(generations)

    def with_kept(self, decisions: Roadmap) -> Roadmap:
        pairs = zip(self.program.markets, decisions.families, strict=True)
        families = tuple(market.required or variants for market, variants in pairs)
        lines = tuple(self.program.kept.get(g, line) for g, line in enumerate(decisions.lines))
        return Roadmap(families, lines)

    def along(self, generations: Sequence[int]) -> "RoadmapEvaluator":
        return RoadmapEvaluator(self.program.along(generations))

    def keeping(self, generations: Sequence[int], decided: Roadmap) -> "RoadmapEvaluator":
        return RoadmapEvaluator(self.program.keeping(generations, decided))

    def with_economy(self, economy: Economy) -> "RoadmapEvaluator":
        return RoadmapEvaluator(replace(self.program, economy=economy))

    def at_hours(self, hours: Sequence[Hours]) -> "RoadmapEvaluator":
        return RoadmapEvaluator(self.program.at_hours(hours))

    def _changes(self, change: FamilyChange) -> Iterator[pb.Change]:
        program = self.program
        family = self.program.family
        for instance in change.developed:
            if cost := program.development[instance]:
                id_ = family.ids[instance]
                yield pb.Change(
                    action=pb.ACTION_DEVELOP,
                    subject=pb.SUBJECT_INSTANCE,
                    id=id_,
                    count=1,
                    cost=cost,
                )
        for action, variants, cost in (
            (pb.ACTION_RETIRE, change.retired, 0.0),
            (pb.ACTION_LAUNCH, change.launched, program.launch_cost),
        ):
            for variant in variants:
                names = family.names(variant)
                yield pb.Change(
                    action=action, subject=pb.SUBJECT_VARIANT, instances=names, count=1, cost=cost
                )
