"""The time that a scheduler holds back for the steps after the search: baselines and ties."""

from collections.abc import Sequence
from typing import Any

from coevo_cp.search.budget import Budget
from coevo_cp.search.steps import Finds, Step

# The most that all baselines get together, and what the search keeps in case one beats its plan.
_BASELINES_SHARE = 0.32
_RESUMED_SHARE = 0.05
# A baseline is left out if its set-up takes more than this many times its time. Where the set-up
# is slow the plan itself needs the time, and the second factor holds.
_SET_UP_FACTOR = 3.0
_SLOW_SET_UP_FACTOR = 1 / 3
_SLOW_SET_UP_SECONDS = 0.2
# After an early end of the search, a baseline keeps at least this part of its time, and seconds.
_LEAST_PART = 0.4
_LEAST_SECONDS = 0.4


class Reserves:
    """The seconds of `steps`, whose shares are of the `total` time."""

    def __init__(self, steps: Sequence[Step[Any]], total: float, set_up_seconds: float) -> None:
        self._total = total
        self._seconds = {step: min(step.share * total, step.most_seconds) for step in steps}
        self._baselines = [step for step in steps if Finds.BASELINES in step.finds]
        together = sum(step.share for step in self._baselines)
        factor = _SLOW_SET_UP_FACTOR if set_up_seconds > _SLOW_SET_UP_SECONDS else _SET_UP_FACTOR
        for step in self._baselines:
            self._seconds[step] *= min(1.0, _BASELINES_SHARE / together)
            if set_up_seconds > factor * self._seconds[step]:
                self._seconds[step] = 0.0

    @property
    def steps(self) -> list[Step[Any]]:
        return list(self._seconds)

    def seconds(self, step: Step[Any]) -> float:
        """The most that the step gets."""
        return self._seconds[step]

    def shortened(self, step: Step[Any], seconds: float) -> float:
        """What a baseline gets where the search itself has needed only about `seconds`."""
        usual = self._seconds[step]
        return min(usual, max(_LEAST_PART * usual, _LEAST_SECONDS, seconds))

    def leaving(self, steps: Sequence[Step[Any]], budget: Budget) -> Budget:
        """The budget, less the time that is held for these steps."""
        held = sum(min(self._seconds[step], step.held_share * self._total) for step in steps)
        if any(step in self._baselines and self._seconds[step] for step in steps):
            held += _RESUMED_SHARE * self._total
        return budget.part(1, max(0.0, budget.left - held))
