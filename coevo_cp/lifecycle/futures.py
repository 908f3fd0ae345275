"""Each future of a tree planned alone: the likeliest one, and what knowing it would be worth."""

import math
from collections.abc import Callable
from typing import Any

from coevo import v1 as pb
from coevo_cp.lifecycle.horizon import Horizon
from coevo_cp.search.budget import Budget
from coevo_cp.search.context import Context
from coevo_cp.search.run import Run

# Plans a path's generations alone.
PathSearch = Callable[[list[int], Budget], Run[Any]]


def likeliest_path(horizon: Horizon) -> list[int]:
    """The first among equals."""
    return max(horizon.paths, key=lambda path: round(horizon.probability[path[-1]], 12))


class Foresight:
    """The wait-and-see value of stochastic programming: the mean of the paths' own optima."""

    def __init__(self, run: Run[Any], horizon: Horizon) -> None:
        self._run = run
        self._horizon = horizon
        self._chances = [float(horizon.probability[path[-1]]) for path in horizon.paths]
        self._costs = [math.inf] * len(self._chances)
        self._bounds = [-math.inf] * len(self._chances)

    def search(self, context: Context[Any], search_path: PathSearch) -> None:
        """Plan each path, the likeliest first, since the time may not reach for all."""
        paths = self._horizon.paths
        order = sorted(range(len(paths)), key=lambda number: -self._chances[number])
        for number, budget in context.budget.each(order):
            if budget.exhausted:
                return
            alone = search_path(paths[number], budget)
            self._costs[number] = alone.cost
            self._bounds[number] = alone.bound
        # A plan for the tree is a plan for each path, and the objective rises with every total.
        expected = self._mean(self._bounds)
        if math.isfinite(expected):
            bound = expected + self._horizon.risk_weight * (max(self._bounds) - expected)
            context.raise_bound(bound)

    def report(self) -> None:
        """A path's part of the plan or of a baseline is a plan for that path too."""
        run = self._run
        cost_of = self._run.problem.cost_of
        if run.best is None or not (run.wants_baselines and self._horizon.branches):
            return
        plans = [found.evaluation.scenarios for found in (run.best, *run.baselines.values())]
        costs = [
            min(own, *(cost_of(scenarios[number].total) for scenarios in plans))
            for number, own in enumerate(self._costs)
        ]
        pairs = zip(costs, self._bounds, strict=True)
        proven = all(cost - bound <= run.slack(cost) for cost, bound in pairs)
        expected = self._mean(costs)
        bound = self._mean(costs if proven else self._bounds)
        run.foresight = pb.Foresight(
            expected_total=cost_of(expected),
            bound=cost_of(min(bound, expected)) if math.isfinite(bound) else None,
            proven=proven,
        )

    def _mean(self, values: list[float]) -> float:
        pairs = zip(self._chances, values, strict=True)
        return math.fsum(chance * value for chance, value in pairs if chance)
