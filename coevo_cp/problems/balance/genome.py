"""The chromosome of one line: that of a life cycle with a single generation."""

import math
from collections.abc import Callable

import numpy as np

from coevo_cp.lifecycle.anneal.one_line import life_of_one_line, shrink
from coevo_cp.lifecycle.genome import LinesGenome
from coevo_cp.line.construct import construct_line
from coevo_cp.line.line import Line
from coevo_cp.line.workload import Workload
from coevo_cp.problems.balance.balancing import Balancing
from coevo_cp.problems.balance.bounds import first_bound
from coevo_cp.problems.balance.construct import like_today
from coevo_cp.problems.balance.grid import Grid
from coevo_cp.problems.balance.parameters import PARAMETERS
from coevo_cp.search.budget import Budget
from coevo_cp.search.genetic import Member, Rng

_SECONDS_A_TASK = 1e-5
# As a part of the bound: too little to outweigh a shorter cycle.
_CYCLE_TIE_BREAK = 1e-8


class LineGenome:
    """`cycle` is one at which lines are known to exist, or else the bound."""

    def __init__(self, balancing: Balancing, grid: Grid, cycle: float) -> None:
        self._balancing, self._grid, self._workload = balancing, grid, balancing.at(cycle)
        today, self._bound = balancing.today, first_bound(balancing)
        limited = today and today.max_moves is not None
        self._today = (today.line, today.max_moves) if today and limited else (None, None)
        self._operators = LinesGenome(life_of_one_line(self._workload, *self._today))

    @property
    def effort(self) -> float:
        return self._operators.effort

    def spawn(self, rng: Rng) -> Line:
        balancing, workload = self._balancing, self._workload
        if self._today[0]:
            kept = like_today(balancing, workload.cycle)
            return workload.line_for(kept.station, kept.mode)
        fast = rng.random(balancing.modes.tasks) < rng.random()
        mode = np.where(fast, balancing.fastest_mode, workload.first_mode)
        return construct_line(workload, rng, mode)

    def cross(self, mother: Line, father: Line, rng: Rng) -> Line:
        return self._operators.cross((mother,), (father,), rng)[0]

    def mutate(self, genes: Line, rng: Rng) -> Line:
        return self._operators.mutate((genes,), rng)[0]

    def improve(
        self,
        genes: Line,
        fresh: bool,
        rng: Rng,
        budget: Budget,
        report: Callable[[Member[Line]], None],
    ) -> Member[Line] | None:
        if self._balancing.cycle:
            line = self._anneal(self._workload, genes, rng, budget)
        else:
            line = self._speed_up(genes, rng, budget, report)
        return self._member(line) if line else None

    def _anneal(self, workload: Workload, start: Line, rng: Rng, budget: Budget) -> Line | None:
        """Without a given cycle time, it ends as soon as the centers suffice."""
        balancing = self._balancing
        enough = 0 if balancing.cycle else balancing.routing.rules.largest
        found = shrink(workload, start, rng, budget, enough, *self._today)
        return found and balancing.line_for(found.station, found.mode)

    def _speed_up(
        self, genes: Line, rng: Rng, budget: Budget, report: Callable[[Member[Line]], None]
    ) -> Line | None:
        """Anneal at ever shorter cycle times."""
        balancing, bound = self._balancing, self._bound
        best: Line | None = balancing.line_for(genes.station, genes.mode)
        if best is None or not balancing.admits(best):
            best = self._anneal(balancing.workload, genes, rng, budget.part(0.5))
        stride = 0.5
        while best and not budget.exhausted and (cycle := balancing.objective(best)) > bound:
            target = max(bound, min(cycle - stride * (cycle - bound), self._grid.below(cycle)))
            late = budget.progress >= PARAMETERS.last_annealing
            part = budget.part(1 if late else PARAMETERS.annealing_share)
            found = self._anneal(balancing.at(target), best, rng, part)
            if found and balancing.objective(found) < cycle:
                report(self._member(best := found))
            else:
                stride /= PARAMETERS.caution
            budget.spend(_SECONDS_A_TASK * balancing.modes.tasks)
        return best

    def _member(self, line: Line) -> Member[Line]:
        """Lines with one objective differ a little, or they would all be taken for twins."""
        # Of two lines, the one whose idle time is gathered at few stations is nearer a better one.
        loads = self._workload.loads(line.station, len(line.centers), line.mode) / line.centers
        unevenness = float((loads**2).sum() / max(1e-9, loads.sum() * loads.max()))
        tie_break = 0.5 if self._balancing.cycle else _CYCLE_TIE_BREAK * self._bound
        return Member(self._balancing.objective(line) + tie_break * math.exp(-unevenness), line)
