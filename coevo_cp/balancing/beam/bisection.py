"""One thread's search over the objective: which feasibility problem is next, and its beam's width.

A heuristic answer may be neither yes nor no, so this is no plain bisection. One target comes down
from the best line and another goes up from the bound. Each reaches further into the gap after a
success, at most halfway, and less far after a failure.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from typing import Any

import numpy as np

from coevo_cp.balancing.beam.parameters import PARAMETERS
from coevo_cp.balancing.beam.searcher import Answer, Assignment, Goal, Searcher, Sliced

# Parts of the gap.
_HALFWAY = 0.5
_LEAST_STEP_UP = 1 / 64


@dataclass
class Bracket:
    """No line's objective is below `lower`, and only those below `upper` are still wanted."""

    lower: int
    upper: int
    line: Assignment | None = None

    @property
    def gap(self) -> int:
        return self.upper - self.lower

    def merge(self, other: "Bracket") -> None:
        self.lower = max(self.lower, other.lower)
        if other.upper < self.upper:
            self.upper = other.upper
            self.line = other.line


class Bisection:
    """`slices` yields the work of each slice. Others may improve `bracket` between two."""

    def __init__(
        self, searcher: Searcher[Any], goal: Goal, bracket: Bracket, thread: int, seed: int
    ) -> None:
        self.searcher = searcher
        self.bracket = bracket
        self.slices = self._turns(thread)
        self._goal = goal
        self._rng = np.random.default_rng([seed, thread])
        self._width = 1.0 if searcher.tasks.closure is None else 2.0
        self._step_down = _HALFWAY
        self._step_up = 0.0
        self._successful_weights: Any = None

    def _turns(self, first: int) -> Iterator[int]:
        for turn in count(first):
            proving = turn % PARAMETERS.turns_a_bound == 1
            weights = self.searcher.draw_weights(turn, self._successful_weights, proving, self._rng)
            yield from self._improve_line(weights)
            if proving:
                yield from self._raise_bound(weights)
            if self.bracket.gap <= 0:
                return
            self._width *= PARAMETERS.width_growth

    def _improve_line(self, weights: Any) -> Iterator[int]:
        bracket = self.bracket
        while bracket.gap > 0:
            target = bracket.upper - 1 - int(self._step_down * bracket.gap)
            answer = yield from self._decide(target, weights)
            if answer and answer.line:
                step = max(self._step_down, _HALFWAY / max(1, bracket.gap))
                self._step_down = min(_HALFWAY, PARAMETERS.step_growth * step)
                self._successful_weights = weights
            elif answer and not answer.infeasible:
                self._step_down /= PARAMETERS.step_growth
                return

    def _raise_bound(self, weights: Any) -> Iterator[int]:
        bracket = self.bracket
        while bracket.gap > 1:
            target = bracket.lower + int(self._step_up * bracket.gap)
            answer = yield from self._decide(target, weights)
            if answer and answer.infeasible:
                step = max(self._step_up, _LEAST_STEP_UP)
                self._step_up = min(_HALFWAY, PARAMETERS.step_growth * step)
            elif answer:
                self._step_up /= PARAMETERS.step_growth
                return

    def _decide(self, target: int, weights: Any) -> Sliced[Answer | None]:
        """Is there a line this good? None if another thread has answered that meanwhile."""
        bracket = self.bracket
        beam = self.searcher.decide(self._goal.at(target), weights, self._width)
        yield PARAMETERS.work_a_beam
        try:
            while bracket.lower <= target < bracket.upper:
                yield next(beam)
            return None
        except StopIteration as end:
            answer: Answer = end.value
        if answer.infeasible:
            # A line with an even lower objective would have met this target too.
            bracket.lower = max(bracket.lower, target + 1)
        elif answer.line:
            bracket.merge(Bracket(0, self._goal.objective(answer.line), answer.line))
        return answer
