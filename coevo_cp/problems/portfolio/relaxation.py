"""The linear relaxation of a portfolio's mix, and the upper bound on F that follows from it.

It leaves out the number of variants and the stations. Takes the demand. Gives bounds on linear
functions of the supplies, by weak duality: rounding can weaken them but never make them false.
"""

import math

import numpy as np

from coevo_cp.arrays import Floats
from coevo_cp.line.bounds import center_bound
from coevo_cp.problems.portfolio.demand import SHARE_TOLERANCE, Demand
from coevo_cp.search.budget import Budget
from coevo_cp.search.lp import maximize

_MOST_ROWS = 2_000
# The Lagrange multipliers of the oversupply that are tried, in multiples of its worth in F.
_MULTIPLIER_FACTORS = (0, 0.1, 0.3, 1)


def affordable(demand: Demand) -> bool:
    """Whether the relaxation is small enough to be built."""
    bans = len(demand.family.prohibited) * (1 + len(demand.needs) - demand.demanded)
    return len(demand.family.ids) + sum(map(len, demand.needs)) + bans <= _MOST_ROWS


class Relaxation:
    """Shares x >= 0 with rows @ x <= limits. The first rows are the needs. Matrices are whole.

    supply @ x is the share of each instance, and total @ x the sum of the rates. Where the variants
    are listed, x has their rates. Else it has the supplies of instances and needs, and the total.
    """

    def __init__(self, demand: Demand) -> None:
        family = demand.family
        listed = demand.listed
        links = list[Floats]()
        if listed is not None:
            self.supply = demand.has(listed).T.astype(float)
            self.total = np.ones(len(listed))
            served = demand.served(listed).T
        else:
            count = len(family.ids)
            unit = np.eye(len(family.ids) + len(demand.needs) + 1)
            self.supply = unit[:count]
            served = unit[count:-1]
            self.total = unit[-1]
            for options in family.options:
                links += [unit[options].sum(0) - self.total, self.total - unit[options].sum(0)]
            bans = family.prohibited
            links += [unit[ban].sum(0) - (len(ban) - 1) * self.total for ban in bans]
            for row, need in zip(served, demand.needs, strict=True):
                links += [row - unit[instance] for instance in need]
                links += [
                    self._prohibition_with_need(demand, ban, need, row)
                    for ban in bans
                    if len(need) > 1
                ]
        self.rows = np.vstack([-served, *links])
        self.limits = np.append(SHARE_TOLERANCE - demand.shares, np.zeros(len(links)))

    def _prohibition_with_need(
        self, demand: Demand, ban: list[int], need: list[int], row: Floats
    ) -> Floats:
        """Every variant lacks an instance of a prohibition, and some that serve `need` two."""
        choices = demand.choices(need)
        lacked = sum(i not in choices[demand.family.module_of[i]] for i in ban)
        supplied: Floats = self.supply[ban].sum(0)
        return supplied + max(0, lacked - 1) * row - (len(ban) - 1) * self.total

    def upper_bound(
        self, gains: Floats, budget: Budget, capped: bool = True
    ) -> tuple[float, Floats]:
        """A bound on gains @ x for every valid mix, and the rows' duals that prove it.

        Any duals give a valid bound, once the positive reduced costs are added for x = 1.
        Unless it is `capped`, the rates may sum to more than the market.
        """
        rows = self.rows
        limits = self.limits
        if capped:
            rows = np.vstack([rows, self.total])
            limits = np.append(limits, 1 + SHARE_TOLERANCE)
        optimum = None if budget.exhausted else maximize(gains, rows, limits, budget)
        duals = np.zeros(len(limits)) if optimum is None else optimum.duals
        residual = np.maximum(0, gains - duals @ rows).sum() * (1 + SHARE_TOLERANCE)
        return float(duals @ limits + residual), duals


def excess_of(demand: Demand) -> tuple[list[int], float] | None:
    """Needs that take more than the whole market, and the sum of rates that they take."""
    if demand.shares.sum() <= 1 or not affordable(demand):
        return None
    relaxation = Relaxation(demand)
    # Counted work, so that the machine's load does not decide whether a request is refused.
    bound, duals = relaxation.upper_bound(-relaxation.total, Budget(5.0, work=1.0), capped=False)
    duals = duals[: len(demand.needs)]
    needs = np.flatnonzero(duals > SHARE_TOLERANCE).tolist()
    return (needs, float(duals @ demand.shares)) if -bound > 1 + SHARE_TOLERANCE else None


class ObjectiveBound:
    """An upper bound on F: both evenness terms are at most 1, and no line has fewer `centers`.

    More work fills the line better but may need oversupply, so the two are bounded together.
    """

    def __init__(self, demand: Demand) -> None:
        self.demand = demand
        # Lower bounds for every plan.
        self.oversupply = 0.0
        self.centers = center_bound(demand.lightest_workload())
        # Pairs (a, b): every mix has a total work of at most a + b * its oversupply.
        self._work_limits = [(demand.slowest, 0.0)]

    def tighten(self, budget: Budget) -> None:
        """Solve the linear relaxation for the least oversupply, and the least and most work."""
        demand = self.demand
        if not affordable(demand) or budget.exhausted:
            return
        relaxation = Relaxation(demand)
        wanted = float(demand.shares[: demand.demanded].sum())
        supplied = relaxation.supply[[need[0] for need in demand.needs[: demand.demanded]]].sum(
            axis=0
        )
        work = demand.work @ relaxation.supply
        least_supply = -relaxation.upper_bound(-supplied, budget)[0]
        self.oversupply = max(self.oversupply, least_supply - wanted)
        least_work = -relaxation.upper_bound(-work, budget)[0]
        # Each station may pass its centers by the tolerance of the fit.
        self.centers = max(self.centers, math.ceil(least_work * (1 - 1e-8)))
        for factor in _MULTIPLIER_FACTORS:
            multiplier = factor * 3 * self.centers / (1 + self.oversupply) ** 2
            limit, _ = relaxation.upper_bound(work - multiplier * supplied, budget)
            self._work_limits.append((limit + multiplier * wanted, multiplier))

    @property
    def value(self) -> float:
        """No plan has a higher F."""
        return min(self._under(*limit) for limit in self._work_limits) + 2 / 3

    def _under(self, work: float, multiplier: float) -> float:
        """The bound is convex in the oversupply until the line is full, and falls from there on."""
        filling = (self.centers - work) / multiplier if multiplier else 0.0
        return max(
            1 / (1 + oversupply) + min(1.0, (work + multiplier * oversupply) / self.centers) / 3
            for oversupply in (self.oversupply, max(self.oversupply, filling))
        )
