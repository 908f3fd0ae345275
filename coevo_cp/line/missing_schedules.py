"""Schedules for the stations of a line that have tasks and no schedule."""

import math
from collections import Counter
from dataclasses import replace
from functools import partial

import numpy as np

from coevo_cp.line.crews import Schedules
from coevo_cp.line.line import Line
from coevo_cp.line.scheduling import (
    WORK_A_STATION,
    Job,
    Schedule,
    members,
    schedule_station,
    union,
)
from coevo_cp.line.workload import Workload

# Shared among a long line's stations.
_WORK_A_LINE = 100_000


def with_schedules(workload: Workload, line: Line, keep_centers: bool = False) -> Line:
    """The line with every station scheduled, and with its positions in use as its centers.

    A station gets the fewest workers that end within the cycle. If that is infinite, the workers
    that the rules leave go to the slowest stations. With `keep_centers` a station gets the
    shortest schedule for the centers that it has.
    """
    stations = _Stations(workload, line)
    widest = workload.routing.rules.widest
    if keep_centers:
        centers = {number: min(widest, int(line.centers[number])) for number in stations.missing}
        for number, workers in centers.items():
            stations.schedule(number, workers, 0.0)
        stations.fit({n: workers for n, workers in centers.items() if stations.is_late(n)})
    elif workload.cycle < math.inf:
        stations.fit(dict.fromkeys(stations.missing, widest))
    else:
        for number in stations.missing:
            stations.schedule(number, 0, 0.0)
        stations.shorten_cycle()
    return stations.line()


class _Stations:
    def __init__(self, workload: Workload, line: Line) -> None:
        self._rules = workload.routing.rules
        self._cycle = workload.cycle
        self._line = line
        self._tasks: list[list[int]] = [[] for _ in line.centers]
        for task in workload.routing.tasks:
            if line.station[task] >= 0:
                self._tasks[line.station[task]].append(task)
        self._jobs = [_jobs_of(workload, line, tasks) for tasks in self._tasks]
        if not len(line.occupied):
            unset = np.zeros_like(line.station)
            line = replace(line, occupied=unset, sequence=unset)
        given = workload.schedules(line)
        self._schedules = list(map(partial(_given_schedule, given), self._tasks, given.lists))
        self.missing = [n for n, tasks in enumerate(self._tasks) if tasks and not self._uses(n)]
        self._work = _work_for_each(len(self.missing))
        self._unproven = set(line.unproven).difference(self.missing)

    def _uses(self, number: int) -> int:
        return self._schedules[number].positions

    def _workers(self, number: int) -> int:
        return (self._uses(number) & self._rules.manual_positions).bit_count()

    def _taken_by_others(self, number: int) -> int:
        """The positions that the other stations use, or cannot do without, up to their limit."""
        limits = [position.max_stations for position in self._rules.positions]
        if min(limits) >= len(self._jobs):
            return 0
        uses = Counter[int]()
        for other, jobs in enumerate(self._jobs):
            forced = (job.positions for job in jobs if job.positions.bit_count() == job.workers)
            uses.update(members(self._uses(other) or union(forced)) if other != number else ())
        return union(1 << p for p, limit in enumerate(limits) if uses[p] >= limit)

    def is_late(self, number: int) -> bool:
        return not self._schedules[number].ends_within(self._cycle)

    def fit(self, most_workers: dict[int, int]) -> None:
        """Schedule these stations for the cycle. Those left unproven share the work once more."""
        for number, workers in most_workers.items():
            self.schedule(number, workers, self._cycle)
        unproven = [number for number in most_workers if not self._schedules[number].is_proven]
        if _work_for_each(len(unproven)) > self._work:
            self._work = _work_for_each(len(unproven))
            for number in unproven:
                self.schedule(number, most_workers[number], self._cycle)
        self._unproven.update(n for n in unproven if not self._schedules[n].is_proven)

    def schedule(self, number: int, most_workers: int, cycle: float) -> None:
        taken = self._taken_by_others(number)
        jobs = [
            job._replace(positions=job.positions & ~taken)
            if (job.positions & ~taken).bit_count() >= job.workers
            else job
            for job in self._jobs[number]
        ]
        automatic = self._rules.automatic_positions
        found = schedule_station(jobs, automatic, most_workers, cycle, self._work)
        # Another station might have done without the position that it took from this one.
        if jobs != self._jobs[number] and not found.ends_within(cycle):
            found = found._replace(is_proven=False)
        self._schedules[number] = found

    def shorten_cycle(self) -> None:
        """Give the slowest station one more worker, for as long as that shortens it."""
        numbers = range(len(self._schedules))
        while self.missing:
            slowest = max(numbers, key=lambda number: self._schedules[number].makespan)
            before = self._schedules[slowest]
            own = self._workers(slowest)
            spare = self._rules.largest - sum(map(self._workers, numbers))
            most = min(self._rules.widest, own + spare) if slowest in self.missing else own
            for workers in range(own + 1, most + 1):
                self.schedule(slowest, workers, 0.0)
                if self._schedules[slowest].makespan < before.makespan:
                    break
            else:
                self._schedules[slowest] = before
                return

    def line(self) -> Line:
        occupied, sequence = np.zeros((2, len(self._line.station)), np.int64)
        for tasks, schedule in zip(self._tasks, self._schedules, strict=True):
            listed = [tasks[index] for index in schedule.occupied]
            occupied[listed] = list(schedule.occupied.values())
            sequence[listed] = np.arange(len(listed))
        centers = np.array(list(map(self._workers, range(len(self._tasks)))), np.int64)
        line = replace(self._line, centers=centers, occupied=occupied, sequence=sequence)
        return replace(line, unproven=frozenset(self._unproven))


def _work_for_each(stations: int) -> int:
    return min(WORK_A_STATION, _WORK_A_LINE // max(1, stations))


def _given_schedule(given: Schedules, tasks: list[int], listed: list[int]) -> Schedule:
    """It uses no position if the station has none."""
    index = {task: number for number, task in enumerate(tasks)}
    occupied = {index[task]: given.occupied[task] for task in listed}
    return Schedule(occupied, max((given.end[task] for task in listed), default=0.0))


def _jobs_of(workload: Workload, line: Line, tasks: list[int]) -> list[Job]:
    modes = workload.modes
    before = workload.routing.assembly.before
    index = {task: number for number, task in enumerate(tasks)}
    rows = (modes.first[tasks] + line.mode[tasks]).tolist()
    return [
        Job(
            float(modes.seconds[row]),
            int(modes.positions[row]),
            int(modes.workers[row]),
            [index[other] for other in before[task] if other in index],
        )
        for task, row in zip(tasks, rows, strict=True)
    ]
