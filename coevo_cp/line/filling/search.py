"""The search on several threads, which share what they know between short rounds."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from coevo_cp.line.filling.beam import Searcher
from coevo_cp.line.filling.tasks import Tasks
from coevo_cp.line.filling.worker import Goal, Standing, Worker
from coevo_cp.search.budget import Budget

_MEMORY = 500 * 2**20
_SECONDS_A_ROUND = 0.025
_WORK_A_SECOND = 2e8
_WORK_AN_INTERPRETED_SECOND = 3e6


class Filling:
    """Looks for lines whose objective is below `upper`. It can be run again to go on.

    No task may be longer than a given capacity. Once `standing.lower` reaches `standing.upper`,
    no better line exists than `standing.station`, which is None if none was found.
    """

    def __init__(
        self,
        tasks: Tasks,
        goal: Goal,
        upper: int,
        workers: int = 1,
        seed: int = 0,
        memory: int = _MEMORY,
    ) -> None:
        self.tasks, total = tasks, int(tasks.times.sum())
        if goal.stations:
            goal = Goal(stations=min(goal.stations, tasks.enough_stations))
        lower = max(1, -(-total // (goal.capacity or goal.stations or 1)))
        if goal.capacity:
            self.standing = Standing(lower, min(upper, tasks.enough_stations + 1))
        else:
            self.standing = Standing(
                max(lower, int(tasks.times.max())), min(upper, max(total, 1) + 1)
            )
        self._workers = [
            Worker(Searcher(tasks, memory // workers), goal, replace(self.standing), number, seed)
            for number in range(workers)
        ]

    @property
    def finished(self) -> bool:
        return self.standing.gap <= 0

    def run(self, budget: Budget, compiled: bool, report: Callable[[Standing], None]) -> None:
        """`report` is called after each round. Plain Python is a hundred times slower."""
        workers = self._workers if compiled else self._workers[:1]
        speed = _WORK_A_SECOND if compiled else _WORK_AN_INTERPRETED_SECOND

        def round_of(worker: Worker) -> float:
            worker.searcher.compiled = compiled
            worker.standing.merge(self.standing)
            seconds, start = 0.0, time.monotonic()
            for work in worker.slices:
                seconds += work / speed
                if (seconds if budget.counted else time.monotonic() - start) >= _SECONDS_A_ROUND:
                    break
            return seconds

        with ThreadPoolExecutor(len(workers)) as pool:
            while not (self.finished or budget.exhausted):
                budget.spend(max(pool.map(round_of, workers)))
                for worker in workers:
                    self.standing.merge(worker.standing)
                report(self.standing)
