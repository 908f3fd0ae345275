"""The portfolio problem as the engine sees it."""

from collections.abc import Iterator

import numpy as np

from coevo import v1 as pb
from coevo_cp.checks.family import ids_of
from coevo_cp.checks.faults import MAX_VOLUME, Faults
from coevo_cp.checks.line import check_stations
from coevo_cp.line.conflicts import line_conflicts
from coevo_cp.line.line import read_line, write_line
from coevo_cp.problems.portfolio import checks
from coevo_cp.problems.portfolio.annealer import KERNELS, kernels_for
from coevo_cp.problems.portfolio.demand import Demand, Mix, Offer
from coevo_cp.problems.portfolio.evaluate import evaluate
from coevo_cp.problems.portfolio.steps import STEPS, PortfolioSearch
from coevo_cp.problems.problem import Problem
from coevo_cp.problems.rules import Rule, removal
from coevo_cp.search.compiled import Kernels
from coevo_cp.search.evaluator import Evaluation
from coevo_cp.search.steps import Table
from coevo_cp.wording import count, listing


class Portfolio(Problem[Offer]):
    maximize = True
    # The bound allows for the tolerance of every demand, which plans do not use.
    tolerance = 1e-7
    check = staticmethod(checks.check)
    table = Table(PortfolioSearch, STEPS)

    def __init__(self, message: pb.Portfolio) -> None:
        self.message = message
        self.demand = Demand(message)

    @staticmethod
    def kernels() -> list[Kernels]:
        return [KERNELS]

    def kernels_needed(self, options: pb.Options) -> list[Kernels]:
        """The genetic algorithm runs under every method, even where CP-SAT goes first."""
        return kernels_for(self.demand)

    def warnings(self) -> list[str]:
        found = []
        nulls = []
        if not self.demand.shares.any():
            found.append("Nothing is in demand, so the line's efficiency alone decides the plan.")
        for module in self.message.family.modules:
            free = [instance.id for instance in module.instances if not instance.seconds]
            if len(free) == 1 < len(module.instances) and free[0] in self.message.demand:
                nulls += free
        if nulls:
            found.append(
                f"The demand lists {listing(nulls)}, with no assembly time. Leave out an instance "
                "that stands for not having a module, or else its supply counts as oversupply."
            )
        return found

    def conflicts(self) -> list[pb.Violation]:
        demand = self.demand
        found = []
        for id_, options in zip(demand.family.module_ids, demand.family.options, strict=True):
            wanted = demand.family.names(i for i in options if demand.least_supply[i] > 0)
            if len(wanted) > demand.max_variants:
                why = f", but {listing(wanted)} of {id_} are in demand and need one each"
                found.append(self._variant_limit(why))
        return found + line_conflicts(demand.lightest_workload())

    def _variant_limit(self, why: str = "") -> pb.Violation:
        text = f"at most {count(self.demand.max_variants, 'variant')} may be on offer{why}"
        return pb.Violation(code="MAX_VARIANTS", message=text)

    def check_plan(self, plan: pb.Plan, faults: Faults) -> None:
        check_stations(plan, 1, self.demand.assembly, "module", faults)
        ids_of(self.message.family).check_variants(plan, faults)
        for generation_place, generation in faults.each("generations", plan.generations):
            for place, variant in generation_place.each("variants", generation.variants):
                place.number(variant, "share", MAX_VOLUME, -MAX_VOLUME)

    def evaluate(self, plan: pb.Plan) -> Evaluation:
        return evaluate(self.demand, plan.generations[0])

    def to_plan(self, decisions: Offer) -> pb.Plan:
        out = pb.GenerationPlan()
        mix = decisions.mix
        write_line(self.demand.assembly, decisions.line, out)
        for variant, rate in zip(mix.variants.tolist(), mix.rates.tolist(), strict=True):
            out.variants.add(instances=self.demand.family.names(variant), share=rate)
        return pb.Plan(generations=[out])

    def to_decisions(self, plan: pb.Plan) -> Offer:
        given = plan.generations[0]
        variants = [self.demand.family.completed(variant.instances) for variant in given.variants]
        mix = Mix(np.array(variants, np.int64), np.array([v.share for v in given.variants]))
        return Offer(mix, read_line(self.demand.assembly, given.stations))

    def own_rules(self) -> Iterator[Rule]:
        if self.message.HasField("max_variants"):
            yield Rule("MAX_VARIANTS", self._variant_limit().message, removal("max_variants"))
