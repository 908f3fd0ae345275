"""What the searches of `reconfiguration` and `coevolution` share."""

from collections.abc import Sequence
from functools import cached_property
from typing import ClassVar

from coevo_cp.lifecycle.evaluator import LifecycleEvaluator
from coevo_cp.lifecycle.futures import Foresight
from coevo_cp.search.evaluator import D
from coevo_cp.search.steps import Search


class LifecycleSearch(Search[D]):
    problem: LifecycleEvaluator[D]
    # In `most_likely`, the likeliest path gets this times the root of its part of all generations.
    path_share: ClassVar[float]
    # Whether a path that is planned alone gets the exact methods even where they are slow.
    proves_paths: ClassVar[bool]

    @cached_property
    def foresight(self) -> Foresight:
        return Foresight(self.run, self.problem.economy.horizon)

    def best_along(self, generations: Sequence[int]) -> list[D]:
        """The best plan for some generations, as a list of starts."""
        best = self.best
        return [] if best is None else [self.problem.part_of(best, generations)]

    def conclude(self) -> None:
        self.foresight.report()
