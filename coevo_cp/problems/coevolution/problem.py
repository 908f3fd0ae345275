"""The co-evolution problem as the engine sees it."""

from dataclasses import replace

from coevo import v1 as pb
from coevo_cp.checks.family import ids_of
from coevo_cp.checks.faults import Faults
from coevo_cp.checks.lifecycle import check_kept_plan, check_lines, lifecycle_warnings
from coevo_cp.lifecycle.bounds import first_changeover_conflicts
from coevo_cp.lifecycle.business_case import add_business_case
from coevo_cp.lifecycle.construct import equipped, separate_layouts
from coevo_cp.lifecycle.evaluator import LinesEvaluator
from coevo_cp.lifecycle.plans import keeping, lines_of_plan, plan_of_lines
from coevo_cp.line.conflicts import line_conflicts
from coevo_cp.market.evaluate import (
    LINE_SECONDS,
    LINE_WORK,
    evaluate_sales,
    variants_of,
    worked_out,
)
from coevo_cp.market.family import Families
from coevo_cp.market.warnings import survey_warnings
from coevo_cp.problems.coevolution import checks
from coevo_cp.problems.coevolution.evaluate import RoadmapEvaluator
from coevo_cp.problems.coevolution.program import Roadmap, program_of
from coevo_cp.problems.coevolution.steps import TABLE
from coevo_cp.problems.holdout import check_folds
from coevo_cp.problems.market_search import KERNELS
from coevo_cp.problems.problem import Problem
from coevo_cp.problems.reconfiguration import steps as reconfiguration
from coevo_cp.search.budget import Budget
from coevo_cp.search.compiled import Kernels
from coevo_cp.search.evaluator import Evaluation
from coevo_cp.search.run import Run
from coevo_cp.search.scheduler import run_table


class Coevolution(RoadmapEvaluator, Problem[Roadmap]):
    check = staticmethod(checks.check)
    table = TABLE
    extra_options = ("kept_plan", "sensitivity", "holdout_folds")

    def __init__(self, message: pb.Coevolution) -> None:
        self.message = message
        super().__init__(program_of(message))

    def take_options(self, options: pb.Options, faults: Faults) -> None:
        check_folds(self.program.markets, options.holdout_folds, faults)
        if options.HasField("kept_plan"):
            self._keep(options.kept_plan, faults.at("kept_plan"))

    def _keep(self, plan: pb.Plan, faults: Faults) -> None:
        program = self.program
        before = len(faults.found)
        ids_of(self.message.family).check_variants(plan, faults)
        if len(faults.found) > before:
            return
        sales = program.sell(((),) * len(program.markets))
        for g, (market, given) in enumerate(zip(program.markets, plan.generations, strict=False)):
            faults.at("generations").item(g).not_empty("variants", given.variants)
            sales[g], broken = evaluate_sales(
                market, given.variants, pb.GenerationPlan(), g + 1, True
            )
            for violation in broken:
                faults.add(violation.code, f"cannot be kept, since {violation.message}")
        life = program.life(sales)
        if len(faults.found) == before and check_kept_plan(life, plan, "module", faults):
            life = keeping(life, plan)
            first = range(len(plan.generations))
            decided = Roadmap(self._families(plan), tuple(life.kept.values()))
            self.program = replace(program.keeping(first, decided), station_ids=life.station_ids)

    @staticmethod
    def kernels() -> list[Kernels]:
        return KERNELS

    def warnings(self) -> list[str]:
        pairs = enumerate(zip(self.message.generations, self.program.markets, strict=True), 1)
        surveys = [
            text for g, (given, market) in pairs for text in survey_warnings(given, market, g)
        ]
        return lifecycle_warnings(self.message) + surveys

    def conflicts(self) -> list[pb.Violation]:
        """Generations differ here only by their pins, so the first with a conflict is enough."""
        lightest = self.program.lightest
        conflicts = (line_conflicts(w, g) for g, w in enumerate(lightest.workloads, 1))
        return [*next(filter(None, conflicts), []), *first_changeover_conflicts(lightest)]

    def check_plan(self, plan: pb.Plan, faults: Faults) -> None:
        check_lines(self.program.lightest, plan, len(self.program.markets), "module", faults)
        ids_of(self.message.family).check_variants(plan, faults)

    def complete(self, response: pb.SolveResponse | pb.EvaluateResponse) -> None:
        add_business_case(self.program.lightest, response, profit=True)

    def _families(self, plan: pb.Plan) -> Families:
        return tuple(variants_of(self.program.family, given) for given in plan.generations)

    def evaluate(self, plan: pb.Plan) -> Evaluation:
        """Variants without any line get the cheapest that a short, repeatable search finds."""
        if any(given.stations for given in plan.generations) or not all(self._families(plan)):
            return super().evaluate(plan)
        life = self.program.life(self.program.sell(self._families(plan)))
        run = Run(LinesEvaluator(life), pb.Options(workers=1), Budget(LINE_SECONDS, LINE_WORK))
        if any(map(line_conflicts, life.workloads)):
            run.prove_infeasible()
        else:
            run.nested = True
            run_table(reconfiguration.TABLE, run)
        lines = (
            run.best.decisions
            if run.best
            else next(equipped(life, separate_layouts(replace(life, kept={}))))
        )
        completed = plan_of_lines(life, lines)
        for generation, given in zip(completed.generations, plan.generations, strict=True):
            generation.variants.extend(given.variants)
        evaluation = super().evaluate(completed)
        evaluation.warnings.append(worked_out(run.best is not None, run.proven or run.infeasible))
        return evaluation

    def to_decisions(self, plan: pb.Plan) -> Roadmap:
        lines = lines_of_plan(self.program.lightest, plan)
        kept = self.program.kept
        return Roadmap(self._families(plan), tuple(kept.get(g, x) for g, x in enumerate(lines)))
