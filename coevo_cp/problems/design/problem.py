"""The design problem as the engine sees it."""

from dataclasses import replace

import numpy as np

from coevo import v1 as pb
from coevo_cp.balancing.fewest import fewest_centers
from coevo_cp.balancing.narrowing import narrow_and_even
from coevo_cp.checks.family import ids_of
from coevo_cp.checks.faults import Faults
from coevo_cp.checks.line import check_stations
from coevo_cp.lifecycle.hours import efficiency_of
from coevo_cp.line.assembly import assembly_of
from coevo_cp.line.conflicts import line_conflicts
from coevo_cp.line.construct import construct_line
from coevo_cp.line.line import read_line, write_line
from coevo_cp.line.modes import plain_modes
from coevo_cp.market.evaluate import LINE_SECONDS, LINE_WORK, variants_of, worked_out
from coevo_cp.market.family import Family
from coevo_cp.market.survey import market_of
from coevo_cp.market.warnings import survey_warnings
from coevo_cp.problems.design import checks
from coevo_cp.problems.design.evaluate import DesignEvaluator, Offer
from coevo_cp.problems.design.steps import TABLE
from coevo_cp.problems.holdout import check_folds
from coevo_cp.problems.market_search import KERNELS
from coevo_cp.problems.problem import Problem
from coevo_cp.search.budget import Budget
from coevo_cp.search.compiled import Kernels
from coevo_cp.search.evaluator import Evaluation
from coevo_cp.search.features import features_of


class Design(DesignEvaluator, Problem[Offer]):
    check = staticmethod(checks.check)
    table = TABLE
    extra_options = ("holdout_folds",)

    def __init__(self, message: pb.Design) -> None:
        self.message = message
        super().__init__(
            market_of(
                message,
                Family(message.family),
                efficiency_of(message) * message.production_seconds,
                required=message.required_variants,
            ),
            assembly_of(message.family.modules, message.line).everything,
            message.center_cost,
            message.wage_per_hour * message.production_seconds / 3600,
            features_of(message),
        )

    @staticmethod
    def kernels() -> list[Kernels]:
        return KERNELS

    def take_options(self, options: pb.Options, faults: Faults) -> None:
        check_folds([self.market], options.holdout_folds, faults)

    def warnings(self) -> list[str]:
        return survey_warnings(self.message, self.market)

    def conflicts(self) -> list[pb.Violation]:
        """Offering nothing is always valid, unless required variants have buyers."""
        sales = self.market.sell(self.market.required)
        if not sales.volume:
            return []
        if len(sales.variants) == self.market.max_variants:
            return line_conflicts(self.workload(sales))
        # More variants only add buyers, but may take less time each.
        family = self.market.family
        quickest = [family.seconds[options].min() for options in family.options]
        return line_conflicts(replace(self.workload(sales), modes=plain_modes(np.array(quickest))))

    def check_plan(self, plan: pb.Plan, faults: Faults) -> None:
        check_stations(plan, 1, self.assembly, "module", faults)
        ids_of(self.message.family).check_variants(plan, faults)

    def evaluate(self, plan: pb.Plan) -> Evaluation:
        """Variants without a line get the smallest that a short, repeatable search finds."""
        given = plan.generations[0]
        variants = () if given.stations else variants_of(self.market.family, given)
        if not variants or not (sales := self.market.sell(variants)).volume:
            return super().evaluate(plan)
        workload = self.workload(sales)
        budget = Budget(LINE_SECONDS, LINE_WORK)
        fewest = fewest_centers(workload, budget.part(0.8))
        completed = pb.Plan()
        generation = completed.generations.add(variants=given.variants)
        if fewest.line:
            line = narrow_and_even(workload, fewest.line, budget)
        else:
            line = construct_line(workload)
        write_line(self.assembly, line, generation)
        evaluation = super().evaluate(completed)
        evaluation.warnings.append(worked_out(fewest.line is not None, fewest.proven))
        return evaluation

    def to_decisions(self, plan: pb.Plan) -> Offer:
        generation = plan.generations[0]
        line = read_line(self.assembly, generation.stations) if generation.stations else None
        return Offer(variants_of(self.market.family, generation), line)
