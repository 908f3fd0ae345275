"""The search on several threads, which share what they know between short rounds."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any

from coevo_cp.line.filling.beam import OPEN, Goal, Searcher
from coevo_cp.line.filling.moving.searcher import MovingSearcher
from coevo_cp.line.filling.parameters import PARAMETERS
from coevo_cp.line.filling.plain import PlainSearcher
from coevo_cp.line.filling.prober import Bracket, Prober
from coevo_cp.line.filling.staffed.searcher import StaffedSearcher
from coevo_cp.line.filling.staffed.staff import Staff
from coevo_cp.line.filling.tasks import Tasks
from coevo_cp.search.budget import Budget


def _searcher(tasks: Tasks, staff: Staff | None, memory: int) -> Searcher[Any]:
    if staff:
        return StaffedSearcher(tasks, staff, memory)
    return (PlainSearcher if tasks.home is None else MovingSearcher)(tasks, memory)


class Filling:
    """Looks for lines whose objective is below `upper`. It can be run again to go on.

    No task may be longer than a given capacity. Once it is `finished`, no better line exists than
    `bracket.line`, which is None if none was found.
    """

    def __init__(
        self,
        tasks: Tasks,
        goal: Goal,
        upper: int,
        threads: int = 1,
        seed: int = 0,
        staff: Staff | None = None,
    ) -> None:
        self.tasks, total = tasks, int(tasks.times.sum())
        if goal.stations == OPEN:
            lower, upper = (
                max(1, -(-total // max(1, goal.capacity))),
                min(upper, tasks.enough_stations + 1),
            )
        else:
            goal, lower = goal._replace(stations=min(goal.stations, tasks.enough_stations)), 0
        if goal.capacity == OPEN:
            lower = max(-(-total // goal.stations), int(tasks.times.max()))
            upper = min(upper, (staff.longest_load if staff else total) + 1)
        self.bracket, memory = Bracket(lower, upper), PARAMETERS.memory // threads
        self._probers = [
            Prober(_searcher(tasks, staff, memory), goal, replace(self.bracket), number, seed)
            for number in range(threads)
        ]
        self.kernels = self._probers[0].searcher.kernels

    @property
    def finished(self) -> bool:
        return self.bracket.gap <= 0

    def run(self, budget: Budget, compiled: bool, report: Callable[[Bracket], None]) -> None:
        """`report` is called after each round. Plain Python is a hundred times slower."""
        probers = self._probers if compiled else self._probers[:1]
        speed = PARAMETERS.work_a_second if compiled else PARAMETERS.interpreted_work_a_second

        def round_of(prober: Prober) -> float:
            prober.searcher.compiled = compiled
            prober.bracket.merge(self.bracket)
            seconds, start = 0.0, time.monotonic()
            for work in prober.slices:
                seconds += work / speed
                used = seconds if budget.counted else time.monotonic() - start
                if used >= PARAMETERS.round_seconds:
                    break
            return seconds

        with ThreadPoolExecutor(len(probers)) as pool:
            while not (self.finished or budget.exhausted):
                budget.spend(max(pool.map(round_of, probers)))
                for prober in probers:
                    self.bracket.merge(prober.bracket)
                report(self.bracket)
