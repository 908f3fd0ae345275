"""One line in the genetic algorithm: the chromosome of a life cycle with a single generation.

Children are improved by simulated annealing. The shortest cycle is approached from above, by
annealing at ever shorter cycle times.
"""

import math
from collections.abc import Callable

import numpy as np

from coevo_cp.balancing.bounds import first_bound
from coevo_cp.balancing.construct import adapted_existing_line
from coevo_cp.balancing.grid import TimeGrid
from coevo_cp.balancing.instance import Balancing
from coevo_cp.lifecycle.anneal.one_line import life_of_one_line, shrink
from coevo_cp.lifecycle.genome import LinesGenome
from coevo_cp.line.construct import construct_line
from coevo_cp.line.line import Line
from coevo_cp.line.workload import Workload
from coevo_cp.search.budget import Budget
from coevo_cp.search.genetic import Member, Rng

# Of a child's time that is left: for repairing it, and for one cycle time. From this progress on,
# one cycle time gets all that is left.
_REPAIR_SHARE = 0.5
_CYCLE_SHARE = 0.4
_LAST_CYCLE_PROGRESS = 0.7
# The first step down as a part of the gap, and how much smaller the next is after a failure.
_FIRST_STEP = 0.5
_STEP_DIVISOR = 4.0
# Too little to outweigh a center, or as a part of the bound a shorter cycle.
_CENTERS_TIE_BREAK = 0.5
_CYCLE_TIE_BREAK = 1e-8
_SECONDS_A_TASK = 1e-5


class LineGenome:
    """`cycle` is one at which lines are known to exist, or else the bound."""

    def __init__(self, balancing: Balancing, grid: TimeGrid, cycle: float) -> None:
        self._balancing = balancing
        self._grid = grid
        self._workload = balancing.at(cycle)
        self._bound = first_bound(balancing)
        existing = balancing.existing
        self._max_moves = existing.max_moves if existing else None
        # The existing line matters to the objective only where it limits the moves, or where rules
        # name its stations.
        routing = balancing.routing
        matters = self._max_moves is not None or (
            routing.rules.insert_stations and routing.placements
        )
        self._existing = existing.line if existing and matters else None
        life = life_of_one_line(self._workload, self._existing, self._max_moves)
        self._operators = LinesGenome(life)

    @property
    def effort(self) -> float:
        return self._operators.effort

    def spawn(self, rng: Rng) -> Line:
        balancing = self._balancing
        workload = self._workload
        if self._existing:
            return workload.refitted(adapted_existing_line(balancing, workload.cycle))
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
            line = self._shorten_cycle(genes, rng, budget, report)
        return self._member(line) if line else None

    def _anneal(self, workload: Workload, start: Line, rng: Rng, budget: Budget) -> Line | None:
        """Without a given cycle time, it ends as soon as the centers suffice."""
        balancing = self._balancing
        enough = 0 if balancing.cycle else balancing.routing.rules.largest
        found = shrink(workload, start, rng, budget, enough, self._existing, self._max_moves)
        if found is None:
            return None
        line = balancing.tightened(found)
        return line if balancing.admits(line) else None

    def _shorten_cycle(
        self, genes: Line, rng: Rng, budget: Budget, report: Callable[[Member[Line]], None]
    ) -> Line | None:
        balancing = self._balancing
        best: Line | None = balancing.tightened(genes)
        if best is None or not balancing.admits(best):
            best = self._anneal(balancing.workload, genes, rng, budget.part(_REPAIR_SHARE))
        step = _FIRST_STEP
        while best and not budget.exhausted:
            cycle = balancing.objective(best)
            if cycle <= self._bound:
                break
            target = min(cycle - step * (cycle - self._bound), self._grid.below(cycle))
            part = budget.part(1 if budget.progress >= _LAST_CYCLE_PROGRESS else _CYCLE_SHARE)
            found = self._anneal(balancing.at(max(self._bound, target)), best, rng, part)
            if found and balancing.objective(found) < cycle:
                best = found
                report(self._member(best))
            else:
                step /= _STEP_DIVISOR
            budget.spend(_SECONDS_A_TASK * balancing.modes.tasks)
        return best

    def _member(self, line: Line) -> Member[Line]:
        """Lines with one objective differ a little, or they would all be taken for duplicates."""
        # Of two lines, the one whose idle time is gathered at few stations is nearer a better one.
        loads = self._workload.loads(line.station, len(line.centers), line.mode) / line.centers
        unevenness = float((loads**2).sum() / max(1e-9, loads.sum() * loads.max()))
        tie_break = _CENTERS_TIE_BREAK if self._balancing.cycle else _CYCLE_TIE_BREAK * self._bound
        return Member(self._balancing.objective(line) + tie_break * math.exp(-unevenness), line)
