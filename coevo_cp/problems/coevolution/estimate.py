"""The surrogates that the market's annealer uses for a co-evolution's lines and changeovers."""

import numpy as np

from coevo_cp.lifecycle.bounds import least_work_price
from coevo_cp.lifecycle.horizon import Horizon
from coevo_cp.lifecycle.lifecycle import Lifecycle, Lines
from coevo_cp.line.rules import CENTER
from coevo_cp.market.anneal.annealer import MarketAnnealer
from coevo_cp.market.anneal.estimates import (
    TOOL,
    ChangeEstimate,
    LineEstimate,
    People,
    Tree,
    groups_of,
    plain_line,
)
from coevo_cp.market.anneal.steps import Setting
from coevo_cp.market.anneal.tables import padded
from coevo_cp.problems.coevolution.program import ProductProgram

# The centers lost in packing are guessed up to the first number, or the second for each station.
_SPARE_CENTERS = 0.6
_SPARE_A_STATION = 0.15
_SMOOTHINGS = (0.0, 0.5, 1.0, 1.0)


def tree_of(horizon: Horizon) -> Tree:
    """The generations as the market's annealer reads them."""
    ends = np.array([not children for children in horizon.children])
    risk_weight = float(horizon.risk_weight)
    return Tree(
        risk_weight,
        horizon.parent,
        horizon.discount,
        horizon.running_factor,
        ends,
        horizon.probability,
    )


class Estimator:
    """Makes the annealer's `Setting` for a roadmap's lines, at the hours that they work."""

    def __init__(self, program: ProductProgram, annealer: MarketAnnealer) -> None:
        self.program = program
        self.annealer = annealer
        family = program.family
        # Resources that every family needs cost the same whatever is offered.
        always = [program.resources[instance] for instance in family.common]
        self.kinds = sorted(set().union(*program.resources).difference(*always))
        tool_of = {kind: tool for tool, kind in enumerate(self.kinds)}
        self.needs = [[tool_of[k] for k in kinds if k in tool_of] for kinds in program.resources]
        self.module_of = np.zeros(len(self.kinds), np.int64)
        for instance, tools in enumerate(self.needs):
            self.module_of[tools] = family.module_of[instance]
        line = plain_line(program.markets, program.routings, np.zeros(len(program.markets)))
        self.line = line._replace(owned_centers=float(program.existing.line.size))

    def _changes(self, life: Lifecycle, lines: Lines) -> ChangeEstimate:
        """A resource takes as many units as its module's station has centers in `lines`."""
        program = self.program
        economy = life.economy
        kinds = self.kinds
        units = np.array([line.centers[line.station[self.module_of]] for line in lines])
        tools = np.zeros(units.shape, TOOL).view(np.recarray)
        tools.add_seconds = units * economy.install_seconds[kinds]
        tools.drop_seconds = units * economy.remove_seconds[kinds]
        tools.price = units * economy.purchase[:, kinds]
        work_price = least_work_price(life)[:, None]
        # A tool's residual value is credited when it comes, and taken back if it goes.
        residual = units * economy.expected_residual[:, kinds]
        tools.add_cost = tools.price + work_price * tools.add_seconds - residual
        tools.drop_cost = work_price * tools.drop_seconds - units * economy.salvage[:, kinds]
        tools.drop_cost += residual
        held = {kind for kind, _ in program.existing.holdings}
        return ChangeEstimate(
            launch_cost=program.launch_cost,
            keeps_idle=economy.keep_idle,
            existing=np.array(
                list(map(self.annealer.variant_hash, program.existing_variants)), int
            ),
            development=program.development,
            needs=padded(self.needs),
            tools=tools,
            max_work=economy.max_work,
            budget=economy.budget,
            holds=np.tile(np.array([kind in held for kind in kinds], bool), (len(lines) + 1, 1)),
            developed=np.zeros((len(lines) + 1, len(self.needs)), bool),
        )

    def _setting(self, life: Lifecycle, lines: Lines, line: LineEstimate) -> Setting:
        setting = self.annealer.setting(line, self._changes(life, lines))
        groups = setting.line.groups
        # At shorter hours than the longest, even a block that always fitted may not.
        is_shorter = life.economy.production_seconds < self.program.economy.production_seconds
        groups = groups._replace(binding=bool(groups.binding or is_shorter.any()))
        demand = setting.demand._replace(production_seconds=life.economy.production_seconds)
        return setting._replace(demand=demand, line=setting.line._replace(groups=groups))

    def _with_wages(self, life: Lifecycle) -> LineEstimate:
        """Of a life cycle whose hours are fixed."""
        economy = life.economy
        shifts = np.array([calendar.options[0].shifts for calendar in economy.calendars], float)
        headcount = float(life.existing.headcount)
        people = People(economy.hiring_cost, economy.layoff_cost, headcount, shifts)
        return self.line._replace(labor=economy.labor, people=people)

    def for_new_lines(self, life: Lifecycle, lines: Lines, rng: np.random.Generator) -> Setting:
        """The line will be planned anew. How well work packs is guessed at random."""
        life = life.at_hours([line.hours for line in lines])
        economy = life.economy
        stations = len(lines[0].centers)
        most = self.line.most_centers
        waste = np.mean(
            [line.size - w.total for w, line in zip(life.workloads, lines, strict=True)]
        )
        spare = rng.uniform(0, max(_SPARE_CENTERS, min(float(waste), _SPARE_A_STATION * stations)))
        # A center brings resources with it, unless they all fit stations that exist anyway.
        setting_up = least_work_price(life)[:, None] * economy.install_seconds
        add = life.horizon.discount[:, None] * (
            economy.purchase + setting_up - economy.expected_residual
        )
        tools = sum(add[0, list(kinds)].sum() for kinds in life.workloads[0].needs) / stations
        if install := economy.install_seconds[CENTER]:
            added = np.floor(economy.max_work / install)
            reachable = [added[life.horizon.path_to(g)].sum() for g in range(len(added))]
            most = np.minimum(most, self.line.owned_centers + np.array(reachable))
        line = self._with_wages(life)._replace(
            center_cost=float(add[:, CENTER].min() + rng.random() * tools),
            most_centers=most,
            spare=np.array([spare]),
            smoothing=float(rng.choice(_SMOOTHINGS)),
        )
        return self._setting(life, lines, line)

    def for_these_lines(self, life: Lifecycle, lines: Lines) -> Setting:
        """Stations and centers stay as they are."""
        life = life.at_hours([line.hours for line in lines])
        capacity = np.zeros((len(lines), max(len(line.centers) for line in lines)))
        for row, line in zip(capacity, lines, strict=True):
            row[: len(line.centers)] = line.centers
        stations = [line.station.tolist() for line in lines]
        # Where idle centers are staffed, the people are the same for every family.
        estimate = self.line if life.economy.staff_idle else self._with_wages(life)
        groups = groups_of(self.program.family, stations, capacity, staffed_apart=True)
        return self._setting(life, lines, estimate._replace(groups=groups))
