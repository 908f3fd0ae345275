"""A line with positions in the genetic algorithm, with random keys (Bean 1994).

A task's key is how far along its line it stands. A child mixes its parents' keys, and is decoded
by beam searches that prefer the tasks with low keys.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from coevo_cp.arrays import Floats
from coevo_cp.balancing.beam.arrays import FRONT
from coevo_cp.balancing.beam.bisection import Bracket
from coevo_cp.balancing.beam.search import ParallelBeams
from coevo_cp.balancing.crews.bounds import Bounds
from coevo_cp.balancing.crews.problem import CrewProblem
from coevo_cp.balancing.crews.searcher import KERNELS, CrewSearcher
from coevo_cp.line.line import Line
from coevo_cp.search.budget import Budget
from coevo_cp.search.genetic import Member, Rng

_EFFORT_A_TASK = 0.01
# The standard deviation of the noise on a key, and the part of the keys that a mutation changes.
_SPREAD = 0.2
_MUTATED = 0.2
# As a part of the objective's unit. Lines that tie would otherwise all be taken for duplicates.
_TIE_BREAK = 0.1


class CrewGenome:
    """No line's objective is below `least`. A child that is not decoded has only keys."""

    def __init__(self, problem: CrewProblem, bounds: Bounds, least: int) -> None:
        self._problem = problem
        self._bounds = bounds
        self._least = least

    @property
    def effort(self) -> float:
        return _EFFORT_A_TASK * self._problem.tasks.count

    def spawn(self, rng: Rng) -> Line:
        keys = np.zeros(self._problem.tasks.count)
        keys[self._problem.original] = 1 - self._problem.tasks.positional_weights[FRONT]
        return _line_of(keys + rng.normal(0, _SPREAD, len(keys)))

    def cross(self, mother: Line, father: Line, rng: Rng) -> Line:
        from_mother = rng.random(len(mother.station)) < 0.5
        return _line_of(np.where(from_mother, _keys_of(mother), _keys_of(father)))

    def mutate(self, genes: Line, rng: Rng) -> Line:
        keys = _keys_of(genes)
        is_mutated = rng.random(len(keys)) < _MUTATED
        return _line_of(np.where(is_mutated, rng.normal(keys, _SPREAD), keys))

    def improve(
        self,
        genes: Line,
        fresh: bool,
        rng: Rng,
        budget: Budget,
        report: Callable[[Member[Line]], None],
    ) -> Member[Line] | None:
        problem = self._problem
        guide = 1 - _keys_of(genes)[problem.original]
        new_searcher = partial(CrewSearcher, problem, self._bounds, guide=guide)
        bracket = Bracket(self._least, problem.upper())
        beams = ParallelBeams(new_searcher, problem.goal, bracket, 1, int(rng.integers(2**31)))
        beams.run(budget, KERNELS.cached(), lambda bracket: None)
        line = bracket.line.scheduled if bracket.line else None
        if line is None or not problem.balancing.admits(line):
            return None
        tie_break = _TIE_BREAK * problem.unit * float(_keys_of(line).mean())
        return Member(problem.balancing.objective(line) + tie_break, line)


def _keys_of(line: Line) -> Floats:
    return (line.station + 0.5) / len(line.centers)


def _line_of(keys: Floats) -> Line:
    """A station for each task, in the order of the keys."""
    return Line(keys.argsort().argsort(), np.ones(len(keys), np.int64))
