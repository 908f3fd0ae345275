"""The CP-SAT model of a co-evolution, composed of the market's, the line's and the life cycle's.

Takes a program, a formulation of choice and limits on the line's size. Gives roadmaps and a bound.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from coevo_cp.lifecycle.horizon import TODAY
from coevo_cp.lifecycle.model import LifecycleVars, objective
from coevo_cp.lifecycle.size_limits import SizeLimits
from coevo_cp.line.model import Loads, Sizes, variable_load
from coevo_cp.line.model.stations import Users
from coevo_cp.market.formulation import Formulation
from coevo_cp.problems.coevolution.program import ProductProgram, Roadmap
from coevo_cp.search.budget import Budget
from coevo_cp.search.cpsat import Outcome, Values, any_of, both, minimize
from coevo_cp.search.cpsat.settings import WEAK_RELAXATION


class RoadmapModel:
    def __init__(
        self, program: ProductProgram, formulation: Formulation, limits: SizeLimits
    ) -> None:
        self.program = program
        self.limits = limits
        self.routing = program.assembly.everything
        model = CpModel()
        self.model = model
        self.markets = formulation.build(model)
        economy = program.economy
        horizon = program.economy.horizon
        # The lightest workloads stand in for those that the markets decide.
        lifecycle = replace(program.lightest, economy=economy)
        life = LifecycleVars(model, lifecycle, limits)
        self.life = life
        self.paid = life.paid
        developed: dict[int, list[Any]] = {TODAY: [0] * len(program.family.ids)}
        for g, (market, parent) in enumerate(zip(self.markets, horizon.parent, strict=True)):
            offers = [market.offers(instance) for instance in range(len(program.family.ids))]
            developed[g] = self._pay_for_family(g, offers, developed[parent])
            self.routing = program.lightest.workloads[g].routing
            sizes, most = market.sizes(self.routing, limits.widest, min(life.hours[g].shares))
            self._fit_loads(g, sizes, most)
            users = self._users(offers)
            life.change_into(g, self._at_stations(g, users), market.volume_unit, market.buyers)
            self._add_capacity_cuts(g, sizes, users)
        self.cost = objective(model, horizon, self.paid)

    def _pay_for_family(self, g: int, offers: list[Any], developed: list[Any]) -> list[Any]:
        """Margins, launches and development. Returns which instances are developed by now."""
        program = self.program
        market = self.markets[g]
        paid = self.paid[g]
        self.model.add(market.offered_count() >= 1)
        paid.include(market.margin(), -program.horizon.running_factor[g])
        if program.launch_cost:
            previous = self.markets[program.horizon.parent[g]] if g else None
            for launch in market.launches(previous, program.existing_variants):
                paid.add(program.launch_cost, launch)
        now = []
        for offer, before, cost in zip(
            offers, developed, program.development.tolist(), strict=True
        ):
            now.append(any_of(self.model, [offer, before]) if g and cost else offer)
            paid.add(cost, now[-1])
            paid.add(-cost, before)
        return now

    def _users(self, offers: list[Any]) -> dict[int, dict[int, Any]]:
        """For each resource and block, a literal: the block needs the resource."""
        literals: dict[int, dict[int, list[Any]]] = {}
        for instance, kinds in enumerate(self.program.resources):
            block = self.routing.block_of[self.program.family.module_of[instance]]
            for kind in kinds:
                literals.setdefault(kind, {}).setdefault(block, []).append(offers[instance])
        return {
            kind: {b: any_of(self.model, each) for b, each in blocks.items()}
            for kind, blocks in literals.items()
        }

    def _fit_loads(self, g: int, sizes: Sizes, most: list[int]) -> None:
        model = self.model
        life = self.life
        line = life.lines[g]
        blocks = list(zip(sizes.blocks, most, strict=True))
        sums = [variable_load(model, line, station, blocks) for station in line.stations]
        lost = [LinearExpr.weighted_sum(here, sizes.lost) for here in zip(*line.at, strict=True)]
        loads = Loads(model, line, sizes, sums, lost, life.hours[g].cycles)
        loads.fit(life.staffed[g])
        if life.staffs_exactly:
            loads.need(life.staffed[g])

    def _at_stations(self, g: int, users: dict[int, dict[int, Any]]) -> Users:
        model = self.model
        line = self.life.lines[g]
        return {
            kind: [
                [both(model, line.at[block][station], needs) for block, needs in blocks.items()]
                for station in line.stations
            ]
            for kind, blocks in users.items()
        }

    def _add_capacity_cuts(self, g: int, sizes: Sizes, users: dict[int, dict[int, Any]]) -> None:
        """All the work fits the staffed centers, and a resource's own work fits its units."""
        model = self.model
        plant = self.life.plants[g]
        hours = self.life.hours[g]
        room = LinearExpr.weighted_sum(hours.staffed, [sizes.most_in(s) for s in hours.shares])
        model.add(LinearExpr.sum(sizes.blocks) <= room + sizes.slack_of(self.limits.length))
        for size in sizes.blocks:
            model.add(size <= sizes.cycle * self.limits.widest + sizes.slack)
        for kind, blocks in users.items():
            for block, needs in blocks.items():
                total = LinearExpr.sum(plant.units[kind])
                model.add(total >= needs)
                fits = sizes.blocks[block] <= sizes.cycle * total + sizes.slack
                model.add(fits).only_enforce_if(needs)

    def solve(
        self,
        budget: Budget,
        start: Roadmap | None,
        on_roadmap: Callable[[Roadmap], object],
        on_bound: Callable[[float], None],
        seed: int,
        workers: int,
    ) -> Outcome:
        """Search from `start`, and report each better roadmap and bound."""

        def read(value: Values) -> None:
            families = tuple(market.read(value) for market in self.markets)
            on_roadmap(Roadmap(families, self.life.read(value)))

        hint: list[tuple[IntVar, int]] = []
        if start:
            hint += self.life.hint(start.lines)
            for market, variants in zip(self.markets, start.families, strict=True):
                hint += market.hint(variants)
        return minimize(
            self.model,
            self.cost,
            budget,
            read,
            on_bound,
            hint=hint,
            seed=seed,
            workers=workers,
            settings=WEAK_RELAXATION,
        )
