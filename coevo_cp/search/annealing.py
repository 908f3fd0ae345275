"""What every simulated annealer shares: geometric cooling in stages, and an adaptive penalty.

An annealer is a loop over `Cooling.stages` that runs its kernel once for each stage.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from coevo_cp.search.budget import Budget


@dataclass
class Stage:
    """A slice of the budget at one temperature."""

    temperature: float
    # The part of the budget that is spent, from 0 to 1.
    progress: float
    # How long the kernel should run. This much is charged afterwards, so it may be corrected.
    seconds: float


@dataclass(frozen=True)
class Cooling:
    """Geometric cooling (Kirkpatrick, Gelatt and Vecchi 1983), in the unit of the cost."""

    hot: float
    cold: float
    # In this last part of the budget the temperature falls to 0, which settles small costs.
    quench: float = 0.0
    # The budget is cut into this many stages. The longest is how late a stop may be seen.
    slices: int = 80
    shortest_seconds: float = 2e-4
    longest_seconds: float = 0.02

    def temperature(self, progress: float) -> float:
        """`progress` is the part of the budget that is spent."""
        quenched = min(1.0, (1 - progress) / self.quench) ** 3 if self.quench else 1.0
        return self.hot * math.pow(self.cold / self.hot, progress) * quenched

    def stages(self, budget: Budget) -> Iterator[Stage]:
        """Stages until the budget is exhausted. Each is charged even if the loop is left."""
        seconds = min(self.longest_seconds, max(self.shortest_seconds, budget.left / self.slices))
        while not budget.exhausted:
            progress = budget.progress
            stage = Stage(self.temperature(progress), progress, seconds)
            try:
                yield stage
            finally:
                budget.spend(stage.seconds)


@dataclass
class AdaptivePenalty:
    """The weight of violations. It rises while too few states are feasible, and falls otherwise.

    Vidal et al. (2012) steer their penalties toward such a target too. Here the target grows.
    """

    weight: float
    lowest: float
    highest: float = 1e9
    # The part of the states that should be feasible at the start, and at the end.
    first_target: float = 0.02
    last_target: float = 0.42
    # The weight's logarithm can change by this much over the whole budget, and in one stage.
    rate: float = 16.0
    largest_step: float = 0.5
    _progress: float = 0.0

    def adapt(self, feasible: float, progress: float) -> None:
        """`feasible` is the part of the last stage's states that broke no rule."""
        target = self.first_target + (self.last_target - self.first_target) * progress**2
        step = min(self.largest_step, self.rate * (progress - self._progress))
        weight = self.weight * math.exp(step if feasible < target else -step)
        self.weight = min(self.highest, max(self.lowest, weight))
        self._progress = progress
