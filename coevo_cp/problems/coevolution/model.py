"""The CP-SAT model of a co-evolution, composed of the market's, the line's and the life cycle's.

Without stations it is a relaxation that knows only the whole line's units, not their stations.
Takes a program, a formulation of choice and limits on the line's size. Gives roadmaps and a bound.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from coevo_cp.lifecycle.bounds import units_owned
from coevo_cp.lifecycle.horizon import TODAY
from coevo_cp.lifecycle.model import (
    LifecycleVars,
    Output,
    PlantVars,
    Transition,
    objective,
    pay_for_plant,
)
from coevo_cp.lifecycle.size_limits import SizeLimits
from coevo_cp.line.model import Sizes, variable_load
from coevo_cp.line.model.stations import Users
from coevo_cp.line.rules import CENTER
from coevo_cp.market.formulation import Formulation
from coevo_cp.market.model import MarketVars
from coevo_cp.problems.coevolution.program import ProductProgram, Roadmap
from coevo_cp.search.budget import Budget
from coevo_cp.search.cpsat import Cost, Outcome, Values, any_of, both, minimize
from coevo_cp.search.cpsat.settings import DEFAULT, WEAK_RELAXATION


class RoadmapModel:
    def __init__(
        self, program: ProductProgram, formulation: Formulation, limits: SizeLimits, stations: bool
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
        life = LifecycleVars(model, lifecycle, limits) if stations else None
        self.life = life
        self.paid = life.paid if life else [Cost() for _ in self.markets]
        plants = life.plants if life else {TODAY: self._existing_totals()}
        developed: dict[int, list[Any]] = {TODAY: [0] * len(program.family.ids)}
        for g, (market, parent) in enumerate(zip(self.markets, horizon.parent, strict=True)):
            offers = [market.offers(instance) for instance in range(len(program.family.ids))]
            developed[g] = self._pay_for_family(g, offers, developed[parent])
            self.routing = program.lightest.workloads[g].routing
            sizes, most = market.sizes(self.routing, limits.widest)
            users = self._users(offers)
            output = Output(market.volume_unit / economy.production_seconds[g], market.buyers)
            if life:
                life.change_into(g, self._stations(life, g, sizes, most, users), output)
            else:
                plants[g] = self._total_units(users, output)
                before = plants[parent]
                pay_for_plant(model, economy, g, self.paid[g], before, plants[g], Transition())
            self._add_capacity_cuts(market, sizes, plants[g], users)
        self.cost = objective(model, horizon, self.paid)

    def _existing_totals(self) -> PlantVars:
        existing = self.program.existing
        owned = units_owned(existing, len(self.program.economy.ids)).tolist()
        totals = {kind: [units] for kind, units in enumerate(owned)}
        return PlantVars(totals, Output(existing.units_per_second))

    def _pay_for_family(self, g: int, offers: list[Any], developed: list[Any]) -> list[Any]:
        """Margins, launches and development. Returns which instances are developed by now."""
        program = self.program
        market = self.markets[g]
        paid = self.paid[g]
        self.model.add(market.offered_count() >= 1)
        paid.include(market.margin(), -1)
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

    def _stations(
        self,
        life: LifecycleVars,
        g: int,
        sizes: Sizes,
        most: list[int],
        users: dict[int, dict[int, Any]],
    ) -> Users:
        model = self.model
        line = life.lines[g]
        for station in line.stations:
            load = variable_load(model, line, station, list(zip(sizes.blocks, most, strict=True)))
            model.add(load <= sizes.cycle * life.staffed[g][station] + sizes.slack)
        return {
            kind: [
                [both(model, line.at[block][station], needs) for block, needs in blocks.items()]
                for station in line.stations
            ]
            for kind, blocks in users.items()
        }

    def _total_units(self, users: dict[int, dict[int, Any]], output: Output) -> PlantVars:
        model = self.model
        most = self.limits.centers
        centers = model.new_int_var(self.routing.fewest_stations, most, "")
        staffed = centers if self.program.economy.staff_idle else model.new_int_var(0, most, "")
        model.add(staffed <= centers)
        units = {CENTER: [centers]}
        economy = self.program.economy
        for kind in range(CENTER + 1, len(economy.ids)) if economy.keep_idle else users:
            held = model.new_int_var(0, most, "")
            units[kind] = [held]
            model.add(held <= centers)
            if not economy.keep_idle:
                model.add(held <= self.limits.widest * sum(users[kind].values()))
        return PlantVars(units, output, [staffed])

    def _add_capacity_cuts(
        self,
        market: MarketVars,
        sizes: Sizes,
        plant: PlantVars,
        users: dict[int, dict[int, Any]],
    ) -> None:
        """All the work fits the staffed centers, and a resource's own work fits its units."""
        model = self.model
        slack = sizes.slack_of(self.limits.length)
        staffed = LinearExpr.sum(plant.staffed)
        model.add(LinearExpr.sum(sizes.blocks) <= sizes.cycle * staffed + slack)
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
        """Without stations, roadmaps come without lines."""

        def read(value: Values) -> None:
            families = tuple(market.read(value) for market in self.markets)
            on_roadmap(Roadmap(families, self.life.read(value) if self.life else ()))

        hint: list[tuple[IntVar, int]] = []
        if start:
            if self.life:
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
            settings=WEAK_RELAXATION if self.life else DEFAULT,
        )
