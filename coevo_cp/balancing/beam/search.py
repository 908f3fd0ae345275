"""The beam search on several threads, which share their line and bound between short rounds."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from coevo_cp.balancing.beam.bisection import Bisection, Bracket
from coevo_cp.balancing.beam.parameters import PARAMETERS
from coevo_cp.balancing.beam.searcher import MINIMIZE, Goal, Searcher
from coevo_cp.balancing.beam.simple.searcher import SimpleSearcher
from coevo_cp.balancing.beam.tasks import Tasks
from coevo_cp.balancing.beam.workers.searcher import WorkerSearcher
from coevo_cp.balancing.beam.workers.staff import Staff
from coevo_cp.search.budget import Budget
from coevo_cp.search.parallel import in_parallel


class ParallelBeams:
    """Narrows a bracket on the goal's objective. It can be run again to go on.

    `new_searcher` takes the bytes that a thread may use. Once the search is `finished`, no better
    line exists than `bracket.line`, which is None if none was found.
    """

    def __init__(
        self,
        new_searcher: Callable[[int], Searcher[Any]],
        goal: Goal,
        bracket: Bracket,
        threads: int,
        seed: int,
    ) -> None:
        self.bracket = bracket
        memory = PARAMETERS.memory // threads
        self._bisections = [
            Bisection(new_searcher(memory), goal, replace(bracket), thread, seed)
            for thread in range(threads)
        ]

    @property
    def finished(self) -> bool:
        return self.bracket.gap <= 0

    def run(self, budget: Budget, compiled: bool, report: Callable[[Bracket], None]) -> None:
        """`report` is called after each round. Plain Python is a hundred times slower."""
        bisections = self._bisections if compiled else self._bisections[:1]
        speed = PARAMETERS.work_a_second if compiled else PARAMETERS.interpreted_work_a_second

        def run_round(bisection: Bisection, own: Budget) -> None:
            bisection.searcher.compiled = compiled
            bisection.bracket.merge(self.bracket)
            for work in bisection.slices:
                own.spend(work / speed)
                if own.exhausted:
                    break

        rounds = [partial(run_round, bisection) for bisection in bisections]
        while not (self.finished or budget.exhausted):
            in_parallel(rounds, budget, PARAMETERS.round_seconds)
            for bisection in bisections:
                self.bracket.merge(bisection.bracket)
            report(self.bracket)


class StationFilling(ParallelBeams):
    """Looks for serial lines whose objective is below `upper`.

    No task may be longer than a given capacity.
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
        goal = goal._replace(stations=min(goal.stations, tasks.enough_stations))
        bracket = _first_bracket(tasks, staff, goal, upper)
        super().__init__(partial(_searcher, tasks, staff), goal, bracket, threads, seed)


def _searcher(tasks: Tasks, staff: Staff | None, memory: int) -> Searcher[Any]:
    return WorkerSearcher(tasks, staff, memory) if staff else SimpleSearcher(tasks, memory)


def _first_bracket(tasks: Tasks, staff: Staff | None, goal: Goal, upper: int) -> Bracket:
    """From the total time up to a value that any line, if there is one, stays below."""
    total = int(tasks.times.sum())
    if goal.stations == MINIMIZE:
        fewest = max(1, -(-total // max(1, goal.capacity)))
        return Bracket(fewest, min(upper, tasks.enough_stations + 1))
    if goal.capacity == MINIMIZE:
        shortest = max(-(-total // goal.stations), int(tasks.times.max()))
        longest = staff.longest_load if staff else total
        return Bracket(shortest, min(upper, longest + 1))
    return Bracket(0, upper)
