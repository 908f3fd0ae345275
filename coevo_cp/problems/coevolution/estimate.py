"""What the market's local search assumes of the line."""

import numpy as np

from coevo_cp.lifecycle.bounds import UnitPrices
from coevo_cp.lifecycle.economy import CENTER
from coevo_cp.lifecycle.lifecycle import Lifecycle, Lines
from coevo_cp.market.anneal import tables as t
from coevo_cp.market.anneal.annealer import MarketAnnealer, plain_estimate
from coevo_cp.problems.coevolution.company import Company


class Estimator:
    def __init__(self, company: Company, annealer: MarketAnnealer) -> None:
        self.company = company
        economy, family = company.economy, company.family
        single = [company.resources[options[0]] for options in family.options if len(options) == 1]
        # Resources that every family needs cost the same whatever is offered.
        self.kinds = sorted(set().union(*company.resources).difference(*single))
        column = {kind: i for i, kind in enumerate(self.kinds)}
        needs = [[column[kind] for kind in kinds if kind in column] for kinds in company.resources]
        self.module_of = np.zeros(len(self.kinds), np.int64)
        for instance, columns in enumerate(needs):
            self.module_of[columns] = family.module_of[instance]
        held = {kind for kind, _ in company.existing.holdings}
        plain = plain_estimate(
            company.markets, company.assembly.everything, economy.labor, economy.discount
        )
        plain.terms[:, t.MAX_DOWNTIME], plain.terms[:, t.BUDGET] = (
            economy.max_downtime,
            economy.budget,
        )
        self.base = plain._replace(
            evolving=True,
            owned_centers=float(company.existing.line.size),
            launch_cost=company.launch_cost,
            development=company.development,
            needs=t.padded(needs),
            held=np.array([kind in held for kind in self.kinds], bool),
            existing=np.array(
                [annealer.fingerprint(v) for v in company.existing_variants], np.int64
            ),
        )

    def _with_tools(self, life: Lifecycle, lines: Lines) -> t.Estimate:
        """A resource takes as many units as its module's station has centers in `lines`."""
        economy, kinds = life.economy, self.kinds
        prices = UnitPrices.of(economy, life.downtime_price)
        units = np.array([line.centers[line.station[self.module_of]] for line in lines])
        tools = np.zeros((len(lines), len(kinds), 5))
        tools[:, :, t.ADD_COST], tools[:, :, t.DROP_COST] = (
            prices.add[:, kinds],
            -prices.shed[:, kinds],
        )
        tools[:, :, t.ADD_SECONDS] = economy.install_seconds[kinds]
        tools[:, :, t.DROP_SECONDS] = economy.remove_seconds[kinds]
        tools[:, :, t.ADD_MONEY] = economy.purchase[:, kinds]
        return self.base._replace(tools=tools * units[:, :, None])

    def for_new_lines(self, life: Lifecycle, lines: Lines, rng: np.random.Generator) -> t.Estimate:
        """The line will be planned anew. How well work packs is guessed at random."""
        economy, estimate = life.economy, self._with_tools(life, lines)
        waste = np.mean(
            [line.size - w.total for w, line in zip(life.workloads, lines, strict=True)]
        )
        spare = rng.uniform(0, max(0.6, min(float(waste), 0.15 * len(lines[0].centers))))
        # A center brings resources with it, unless they all fit stations that exist anyway.
        add = UnitPrices.of(economy, life.downtime_price).add
        tools = sum(add[0, kinds].sum() for kinds in map(list, life.workloads[0].needs)) / len(
            lines[0].centers
        )
        terms = estimate.terms.copy()
        if install := economy.install_seconds[CENTER]:
            reachable = estimate.owned_centers + np.floor(economy.max_downtime / install).cumsum()
            terms[:, t.CAPACITY] = np.minimum(terms[:, t.CAPACITY], reachable)
        return estimate._replace(
            center_cost=float(add[:, CENTER].min() + rng.random() * tools),
            terms=terms,
            levels=np.array([[spare, rng.choice([0.0, 0.5, 1.0, 1.0])]]),
        )

    def for_these_lines(self, life: Lifecycle, lines: Lines) -> t.Estimate:
        """Stations and centers stay as they are."""
        capacity = np.zeros((len(lines), max(len(line.centers) for line in lines)))
        for row, line in zip(capacity, lines, strict=True):
            row[: len(line.centers)] = line.centers
        estimate = self._with_tools(life, lines)
        terms = estimate.terms.copy()
        terms[:, t.LABOR] *= not life.economy.staff_idle
        return estimate._replace(
            grouped=True,
            stationed=True,
            terms=terms,
            group_of=np.array([line.station for line in lines]),
            capacity=capacity,
        )
