"""The CP-SAT model of a design, split in two.

The market is solved with total work as a stand-in for the line. The winner's line is then
balanced, and only if it needs more centers does the market learn so and get solved again.
"""

import math
from collections.abc import Callable

from ortools.sat.python.cp_model import CpModel, LinearExpr

from coevo_cp.line.model import LineVars, enough_stations, variable_load
from coevo_cp.line.workload import Workload, centers_for
from coevo_cp.market.family import Variant
from coevo_cp.market.formulation import Formulation
from coevo_cp.problems.design.evaluate import DesignEvaluator, Offer
from coevo_cp.search.budget import Budget
from coevo_cp.search.cpsat import Cost, Outcome, Values, minimize
from coevo_cp.search.cpsat.settings import TIGHT_RELAXATION


class DesignModel:
    def __init__(self, design: DesignEvaluator, formulation: Formulation) -> None:
        self.design, self.model = design, CpModel()
        self.routing = routing = design.routing
        (self.market,) = formulation.build(self.model)
        # A variant without buyers changes no sale, so a best family without one exists.
        self.market.drop_unsold()
        market, family = design.market, design.market.family
        slowest = sum(family.seconds[options].max() for options in family.options)
        work = centers_for(slowest * market.size / market.production_seconds)
        self.widest, self.length = max(1, min(routing.rules.widest, work)), enough_stations(routing)
        self.sizes, self.most = self.market.sizes(routing, self.widest)
        # The smallest line loses less than a center at each station, so these limits keep it.
        self.centers = self.model.new_int_var(0, min(routing.rules.largest, work + self.length), "")
        self.sells = self.model.new_bool_var("")
        self.line: LineVars | None = None
        self.rounds = 0
        self._bound_centers()
        self.cost = Cost()
        self.cost.add(design.center_price, self.centers)
        self.cost.include(self.market.margin(), -1)

    def _bound_centers(self) -> None:
        model, sizes = self.model, self.sizes
        model.add(self.market.buyers == 0).only_enforce_if(~self.sells)
        model.add(self.centers >= self.routing.fewest_stations * self.sells)
        slack = sizes.slack_of(self.length)
        model.add(LinearExpr.sum(sizes.blocks) <= sizes.cycle * self.centers + slack)
        for size in sizes.blocks:
            model.add(size <= sizes.cycle * self.widest + sizes.slack)

    def learn(self, variants: tuple[Variant, ...], workload: Workload, centers: int) -> None:
        """This family needs that many centers, and so does any with as much work at each block:
        a line for the heavier family would serve this one, since no other rule depends on sales."""
        model = self.model
        needs = model.new_bool_var("")
        model.add(self.centers >= centers).only_enforce_if(needs)
        model.add_bool_or([needs, *(~v if value else v for v, value in self.market.hint(variants))])
        lighter = []
        for size, work in zip(self.sizes.blocks, workload.block_work, strict=True):
            if work > 0:
                lighter.append(model.new_bool_var(""))
                model.add(
                    size < math.ceil(work * self.sizes.exact_cycle * (1 - 1e-12))
                ).only_enforce_if(lighter[-1])
        model.add_bool_or([needs, ~self.sells, *lighter])

    def add_line(self) -> None:
        """State the line itself, for cases in which too many families fail to pack."""
        model, sizes = self.model, self.sizes
        self.line = line = LineVars(model, self.routing, self.length, self.widest)
        for station in line.stations:
            load = variable_load(
                model, line, station, list(zip(sizes.blocks, self.most, strict=True))
            )
            model.add(load <= sizes.cycle * line.centers[station] + sizes.slack)
        model.add(self.centers == line.size)

    def solve(
        self,
        budget: Budget,
        start: Offer | None,
        on_offer: Callable[[Offer], object],
        on_bound: Callable[[float], None],
        seed: int,
        workers: int,
    ) -> Outcome:
        """Until the line is added, offers come without one."""

        def read(value: Values) -> None:
            on_offer(Offer(self.market.read(value), self.line.read(value) if self.line else None))

        hint = list(self.market.hint(start.variants)) if start else []
        if start and start.line and self.line and self.line.holds(start.line):
            hint += self.line.hint(start.line)
        return minimize(
            self.model,
            self.cost,
            budget,
            read,
            on_bound,
            hint=hint,
            seed=seed,
            workers=workers,
            settings=TIGHT_RELAXATION,
        )
