"""A design's decisions and their evaluator."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from coevo import v1 as pb
from coevo_cp.arrays import Floats
from coevo_cp.lifecycle.evaluate import net_present_cost, total_costs
from coevo_cp.line.assembly import Routing
from coevo_cp.line.evaluate import evaluate_line
from coevo_cp.line.line import Line, write_line
from coevo_cp.line.modes import plain_modes
from coevo_cp.line.rules import Rules
from coevo_cp.line.workload import Workload
from coevo_cp.market.demand import Market, Sales
from coevo_cp.market.evaluate import (
    add_variant_loads,
    evaluate_sales,
    sales_warnings,
    write_variants,
)
from coevo_cp.market.family import Variant
from coevo_cp.market.formulation import Formulation, formulate
from coevo_cp.search.evaluator import Evaluation, Evaluator
from coevo_cp.search.features import Features


@dataclass(frozen=True)
class Offer:
    """No line is needed where nothing is sold."""

    variants: tuple[Variant, ...]
    line: Line | None


class DesignEvaluator(Evaluator[Offer]):
    maximize = True
    tolerance = 0.001

    def __init__(
        self, market: Market, routing: Routing, center_cost: float, labor: float, features: Features
    ) -> None:
        self._features = features
        self.market = market
        self.routing = routing
        self.assembly = routing.assembly
        self.center_cost = center_cost
        self.labor = labor
        self.center_price = center_cost + labor

    @property
    def features(self) -> Features:
        return self._features

    @cached_property
    def value(self) -> Floats:
        """Each instance's margin, less the part of a center that its time takes."""
        family = self.market.family
        a_second = self.center_price / self.market.production_seconds
        return np.asarray(family.margin - family.seconds * a_second)

    @cached_property
    def formulation(self) -> Formulation:
        return formulate([self.market], sells_all=True)

    @property
    def free_line(self) -> bool:
        """Whether every family has a line, and at no cost."""
        return not self.center_price and self.assembly.rules == Rules()

    def workload(self, sales: Sales) -> Workload:
        """What the line must do for these sales."""
        return Workload(self.routing, plain_modes(sales.seconds), sales.cycle)

    def to_plan(self, decisions: Offer) -> pb.Plan:
        generation = pb.GenerationPlan()
        write_variants(self.market.family, decisions.variants, generation)
        if decisions.line is not None:
            write_line(self.assembly, decisions.line, generation)
        return pb.Plan(generations=[generation])

    def evaluate(self, plan: pb.Plan) -> Evaluation:
        result = pb.Plan()
        given = plan.generations[0]
        out = result.generations.add()
        sales, violations = evaluate_sales(self.market, given.variants, out)
        if sales.volume or given.stations:
            violations += evaluate_line(self.workload(sales), given.stations, out)
            add_variant_loads(self.assembly, sales, out)
        out.costs.paid.equipment = out.line.centers * self.center_cost
        out.costs.paid.labor = out.line.centers * self.labor
        total_costs(out.costs)
        return Evaluation(0.0 - net_present_cost(result), result, violations, sales_warnings(sales))
