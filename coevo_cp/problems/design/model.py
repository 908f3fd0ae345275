"""The master problem of a design's logic-based Benders decomposition (see `decomposition`).

It is the market's CP-SAT model, with total work as the relaxation of the line. It takes cuts on the
centers of families whose lines have been balanced, and gives families and a bound.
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

# Keeps rounding from making a family count as lighter than itself.
_ROUNDING = 1e-12


class DesignModel:
    def __init__(self, design: DesignEvaluator, formulation: Formulation) -> None:
        self.design = design
        self.model = CpModel()
        routing = design.routing
        self.routing = routing
        (self.market,) = formulation.build(self.model)
        # A variant without buyers changes no sale, so a best family without one exists.
        self.market.drop_unsold()
        market = design.market
        family = design.market.family
        slowest = sum(family.seconds[options].max() for options in family.options)
        work = centers_for(slowest * market.size / market.production_seconds)
        self.widest = max(1, min(routing.rules.widest, work))
        self.length = enough_stations(routing)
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
        model = self.model
        sizes = self.sizes
        model.add(self.market.buyers == 0).only_enforce_if(~self.sells)
        model.add(self.centers >= self.routing.fewest_stations * self.sells)
        slack = sizes.slack_of(self.length)
        model.add(LinearExpr.sum(sizes.blocks) <= sizes.cycle * self.centers + slack)
        for size in sizes.blocks:
            model.add(size <= sizes.cycle * self.widest + sizes.slack)

    def add_cut(self, variants: tuple[Variant, ...], workload: Workload, centers: int) -> None:
        """This family needs that many centers, and so does any with as much work at each block.

        A line for the heavier family would serve this one, since no other rule depends on sales.
        """
        model = self.model
        applies = model.new_bool_var("")
        model.add(self.centers >= centers).only_enforce_if(applies)
        differs = [~literal if value else literal for literal, value in self.market.hint(variants)]
        model.add_bool_or([applies, *differs])
        lighter = []
        for size, work in zip(self.sizes.blocks, workload.block_work, strict=True):
            if work > 0:
                is_lighter = model.new_bool_var("")
                own_size = math.ceil(work * self.sizes.exact_cycle * (1 - _ROUNDING))
                model.add(size < own_size).only_enforce_if(is_lighter)
                lighter.append(is_lighter)
        model.add_bool_or([applies, ~self.sells, *lighter])

    def add_line(self) -> None:
        """State the line itself, for cases in which too many families fail to pack."""
        model = self.model
        sizes = self.sizes
        line = LineVars(model, self.routing, self.length, self.widest)
        self.line = line
        blocks = list(zip(sizes.blocks, self.most, strict=True))
        for station in line.stations:
            load = variable_load(model, line, station, blocks)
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
