"""Linear rules that every mix obeys, whatever its number of variants, and the bound on F."""

import math
from dataclasses import dataclass

import numpy as np

from coevo_cp.arrays import Floats
from coevo_cp.line.bounds import center_bound
from coevo_cp.problems.portfolio.case import SHARE_TOLERANCE, Case
from coevo_cp.problems.portfolio.linear import maximize
from coevo_cp.search.budget import Budget

_LARGEST_MATRIX = 3_000_000


@dataclass(frozen=True, eq=False)
class Relaxation:
    """Quantities x >= 0 with rows @ x <= limits. All matrices are whole numbers.

    supply @ x is the share of each instance, and total @ x the sum of the rates.
    """

    rows: Floats
    limits: Floats
    supply: Floats
    total: Floats


def relaxation_of(case: Case) -> Relaxation:
    """Exact over the variants' rates where they are listed, else over the instances' shares."""
    family, count = case.family, len(case.family.ids)
    if case.listed is not None:
        supply = np.zeros((count, len(case.listed)))
        supply[case.listed, np.arange(len(case.listed))[:, None]] = 1
        rows = -case.served(case.listed).T.astype(np.float64)
        return Relaxation(rows, SHARE_TOLERANCE - case.shares, supply, np.ones(len(case.listed)))
    # Columns: the instances' shares, the required variants' shares, and the sum of the rates.
    required = case.needs[case.demanded :]
    unit = np.eye(count + len(required) + 1)
    total, links = unit[-1], []
    for options in family.options:
        links += [unit[options].sum(axis=0) - total, total - unit[options].sum(axis=0)]
    links += [unit[ban].sum(axis=0) - (len(ban) - 1) * total for ban in family.prohibited]
    for instance in {instance for need in required for instance in need}:
        having = [r for r, need in enumerate(required) if instance in need]
        links += [unit[count + r] - unit[instance] for r in having]
        links.append(unit[count:-1][_exclusive(case, having)].sum(axis=0) - unit[instance])
    wanted = [need[0] for need in case.needs[: case.demanded]] + list(range(count, len(unit) - 1))
    limits = np.concatenate([np.zeros(len(links)), SHARE_TOLERANCE - case.shares])
    return Relaxation(np.vstack([*links, -unit[wanted]]), limits, unit[:count], total)


def _exclusive(case: Case, entries: list[int]) -> list[int]:
    """Some of the required entries, no two of which one variant can serve."""
    module_of, kept = case.family.module_of, list[int]()
    for entry in sorted(entries, key=lambda entry: -case.shares[case.demanded + entry]):
        unions = [
            {*case.needs[case.demanded + entry], *case.needs[case.demanded + k]} for k in kept
        ]
        if all(len({module_of[i] for i in union}) < len(union) for union in unions):
            kept.append(entry)
    return kept


def affordable(case: Case) -> bool:
    """Whether the relaxation is small enough to be built."""
    return (len(case.family.ids) + len(case.needs) + len(case.family.prohibited)) ** 2 <= (
        _LARGEST_MATRIX
    )


class Ceiling:
    """An upper bound on F: the least oversupply and the best utilization, with perfect evenness.

    More work fills the line better but may need oversupply, so the two are bounded together.
    """

    def __init__(self, case: Case, budget: Budget) -> None:
        self.oversupply = 0.0
        self.centers = center_bound(case.lightest_workload())
        # Pairs (a, b): every mix has a total work of at most a + b * its oversupply.
        self._work_limits = [(case.slowest, 0.0)]
        if affordable(case):
            self._tighten(case, relaxation_of(case), budget)

    def _tighten(self, case: Case, mixes: Relaxation, budget: Budget) -> None:
        rows = np.vstack([mixes.rows, mixes.total])
        limits = np.append(mixes.limits, 1 + SHARE_TOLERANCE)
        excess = mixes.supply[[need[0] for need in case.needs[: case.demanded]]].sum(axis=0)
        demand, work = float(case.shares[: case.demanded].sum()), case.work @ mixes.supply

        def most(gains: Floats) -> float:
            """By the rows' prices, which give a valid bound even where they are a little off."""
            optimum = None if budget.exhausted else maximize(gains, rows, limits, budget)
            if optimum is None:
                return math.inf
            unpaid = np.maximum(0, gains - optimum.prices @ rows).sum()
            return float(optimum.prices @ limits + unpaid * (1 + SHARE_TOLERANCE))

        self.oversupply = max(0.0, -most(-excess) - demand)
        self.centers = max(self.centers, math.ceil(max(0.0, -most(-work)) * (1 - 1e-9) - 1e-6))
        for factor in (0, 0.1, 0.3, 1):
            price = factor * 3 * self.centers / (1 + self.oversupply) ** 2
            if (limit := most(work - price * excess) + price * demand) < math.inf:
                self._work_limits.append((limit, price))

    @property
    def value(self) -> float:
        return min(self._under(*limit) for limit in self._work_limits) + 2 / 3

    def _under(self, work: float, price: float) -> float:
        """The bound is convex in the oversupply until the line is full, and falls from there on."""
        filling = (self.centers - work) / price if price else 0.0
        return max(
            1 / (1 + oversupply) + min(1.0, (work + price * oversupply) / self.centers) / 3
            for oversupply in (self.oversupply, max(self.oversupply, filling))
        )
