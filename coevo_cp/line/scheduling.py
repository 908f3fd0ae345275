"""The scheduler of one station at which several workers or machines share a unit.

It solves a resource-constrained project scheduling problem whose resources are the positions, by
a truncated branch and bound on the precedence tree (Sprecher and Drexl 1998): tasks are appended
in the order of their starts. It takes a station's jobs, and gives their order and positions.

A set of positions is a bit mask. The result is the same on every run, and says if it is proven.
"""

import math
import random
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import islice
from typing import NamedTuple

from coevo_cp.line.dimensions import FIT_TOLERANCE

# For one set of positions. Appending a job counts one for each of the station's jobs.
WORK_A_STATION = 20_000
# Where a schedule may end within the cycle, the search gets so many times that work.
_FITTING_EFFORT = 5
# Where the cycle is out of reach, the search ends once it is within this part of its bound.
_NEAR_ENOUGH = 0.003
_MOST_POSITION_SETS = 6
_MOST_SELECTIONS = 6
# The search restarts after this many steps for each job, and then after ever more.
_FIRST_RESTART = 3
_RESTART_GROWTH = 1.5

# For each position that a job occupies, the set from which it takes the one that is free first.
Selection = tuple[int, ...]


class Job(NamedTuple):
    """A task in a given process. It occupies `workers` of its `positions` at once."""

    seconds: float
    positions: int
    workers: int
    # The numbers of its predecessors.
    after: Sequence[int]


class Schedule(NamedTuple):
    """`occupied` has each job's positions, in the order of the station's list."""

    occupied: dict[int, int]
    makespan: float
    # No fewer workers end within the cycle. If it ends later itself: no permitted number does.
    is_proven: bool = True

    @property
    def positions(self) -> int:
        """Those in use."""
        return union(self.occupied.values())

    def ends_within(self, cycle: float) -> bool:
        return _fits(self.makespan, cycle)


@cache
def members(positions: int) -> tuple[int, ...]:
    """The numbers of the positions in a set."""
    return tuple(number for number in range(positions.bit_length()) if positions >> number & 1)


def union(sets: Iterable[int]) -> int:
    """The positions that are in any of the sets."""
    joined = 0
    for positions in sets:
        joined |= positions
    return joined


def interchangeable(positions: int, sets: Iterable[int]) -> list[int]:
    """The positions, in classes whose members none of the sets tells apart."""
    classes = [positions]
    for each in set(sets):
        classes = [part for whole in classes for part in (whole & each, whole & ~each) if part]
    return sorted(classes)


def selections(classes: Sequence[int], size: int) -> Iterator[Selection]:
    """The ways to take so many positions that differ in how many each class gives."""
    if not size:
        yield ()
        return
    for index, first in enumerate(classes):
        for taken in range(min(size, first.bit_count()), 0, -1):
            for rest in selections(classes[index + 1 :], size - taken):
                yield (first,) * taken + rest


def first_positions(selection: Selection) -> int:
    """The set that has the lowest numbers of each class."""
    chosen = 0
    for options in selection:
        chosen |= 1 << members(options & ~chosen)[0]
    return chosen


class Timetable:
    """A station's list so far. A job is appended at its earliest start."""

    def __init__(self, positions: int) -> None:
        self.positions = positions
        self.free_at = [0.0] * positions.bit_length()
        self.ends: dict[int, float] = {}
        self.occupied: dict[int, int] = {}

    def copy(self) -> "Timetable":
        twin = Timetable(self.positions)
        twin.free_at = self.free_at.copy()
        twin.ends = self.ends.copy()
        twin.occupied = self.occupied.copy()
        return twin

    def earliest(self, after: Sequence[int], selection: Selection) -> tuple[float, int]:
        """A job's start and positions. The start is infinite where the station lacks those."""
        start = max([self.ends.get(other, 0.0) for other in after], default=0.0)
        chosen = 0
        for options in selection:
            open_positions = members(options & self.positions & ~chosen)
            if not open_positions:
                return math.inf, 0
            position = min(open_positions, key=self.free_at.__getitem__)
            start = max(start, self.free_at[position])
            chosen |= 1 << position
        return start, chosen

    def append(self, number: int, end: float, occupied: int) -> None:
        self.ends[number] = end
        self.occupied[number] = occupied
        for position in members(occupied):
            self.free_at[position] = end

    def schedule(self) -> Schedule:
        return Schedule(self.occupied, max(self.free_at, default=0.0))


def schedule_station(
    jobs: Sequence[Job],
    automatic: int,
    most_workers: int,
    cycle: float,
    work: int = WORK_A_STATION,
) -> Schedule:
    """With the fewest workers that end within the cycle. If none do, the shortest schedule.

    A job's predecessors have lower numbers. Where the jobs need more than `most_workers`
    positions, the schedule has as few as they need.
    """
    best = None
    # The numbers of workers that may suffice, although no schedule was found for them.
    undecided = set()
    station = _Station(jobs, automatic)
    steps = work // max(1, len(jobs))
    for workers in range(station.manual.bit_count() + 1):
        if best and workers > most_workers:
            break
        is_last = workers >= min(most_workers, station.manual.bit_count())
        sets = station.position_sets(workers)
        if len(sets) == _MOST_POSITION_SETS:
            undecided.add(workers)
        for positions in sets:
            least = station.least_makespan(positions)
            if _fits(least, cycle):
                effort = _FITTING_EFFORT * steps
                best, is_complete = station.search(positions, best, cycle, cycle, effort)
                if not (is_complete and station.has_all_selections):
                    undecided.add(workers)
            # Fewer workers than allowed are worth a long search only where they may suffice.
            enough = cycle if _fits(least, cycle) else least * (1 + _NEAR_ENOUGH)
            best, _ = station.search(positions, best, enough, math.inf, steps if is_last else 0)
            if best.ends_within(cycle):
                return best._replace(is_proven=undecided <= {workers})
    assert best
    return best._replace(is_proven=not undecided)


def _fits(makespan: float, cycle: float) -> bool:
    return makespan <= cycle * (1 + FIT_TOLERANCE)


class _Branch(NamedTuple):
    """A job that can be appended. Branches are tried in the order of their fields."""

    start: float
    rank: float
    number: int
    occupied: int


class _Station:
    def __init__(self, jobs: Sequence[Job], automatic: int) -> None:
        self._jobs = jobs
        usable = union(job.positions for job in jobs)
        self._automatic = usable & automatic
        self.manual = usable & ~automatic
        self._classes = interchangeable(usable, [automatic, *(job.positions for job in jobs)])
        self.has_all_selections = True
        self._selections = [self._selections_of(job) for job in jobs]
        # The longest path from each job's start to the end of the station's work.
        self._tails = [job.seconds for job in jobs]
        for number in reversed(range(len(jobs))):
            for other in jobs[number].after:
                through = jobs[other].seconds + self._tails[number]
                self._tails[other] = max(self._tails[other], through)

    def _selections_of(self, job: Job) -> list[Selection]:
        classes = [each for each in self._classes if each & job.positions]
        found = list(islice(selections(classes, job.workers), _MOST_SELECTIONS + 1))
        if len(found) <= _MOST_SELECTIONS:
            return found
        self.has_all_selections = False
        return [(job.positions,) * job.workers]

    def position_sets(self, workers: int) -> list[int]:
        """The most promising sets of so many workers, with the machines, that can do every job."""
        needs = {(job.positions, job.workers) for job in self._jobs}
        forced = union(positions for positions, size in needs if positions.bit_count() == size)
        given = forced | self._automatic
        free_workers = workers - (given & self.manual).bit_count()
        if free_workers < 0:
            return []
        classes = [each for each in self._classes if not each & given]
        sets = (given | first_positions(each) for each in selections(classes, free_workers))
        able = (s for s in sets if all((s & own).bit_count() >= size for own, size in needs))
        return sorted(islice(able, _MOST_POSITION_SETS), key=self.least_makespan)

    def least_makespan(self, positions: int) -> float:
        """No schedule on these positions is shorter."""
        return self._bound(Timetable(positions), 0.0)

    def _bound(self, table: Timetable, now: float) -> float:
        """By the longest path, and by the work that only some positions can do."""
        bound = max(table.free_at, default=0.0)
        work: dict[int, float] = {table.positions: 0.0}
        for number, job in enumerate(self._jobs):
            if number in table.ends:
                bound = max(bound, table.ends[number] - job.seconds + self._tails[number])
            else:
                bound = max(bound, now + self._tails[number])
                own = job.positions & table.positions
                work[own] = work.get(own, 0.0) + job.seconds * job.workers
        for positions in filter(None, work):
            left = sum(seconds for own, seconds in work.items() if not own & ~positions)
            spent = sum(max(now, table.free_at[position]) for position in members(positions))
            bound = max(bound, (spent + left) / positions.bit_count())
        return bound

    def search(
        self, positions: int, best: Schedule | None, enough: float, latest: float, steps: int
    ) -> tuple[Schedule, bool]:
        """A schedule on these positions that is shorter than `best`, or else that one.

        It looks only for those that end by `latest`, and stops at one that ends by `enough`.
        Also returns whether it came to its end within the steps.
        """
        rng = random.Random(0)
        ranks = [-tail for tail in self._tails]
        # The first descent takes one step for each job, and always ends in a schedule.
        run = len(self._jobs) + 1
        is_complete = True
        while not (best and best.ends_within(enough)):
            best, is_complete = self._branch_and_bound(positions, best, enough, latest, ranks, run)
            steps -= run
            if is_complete or steps <= 0:
                break
            run = min(steps, max(_FIRST_RESTART * len(self._jobs), int(_RESTART_GROWTH * run)))
            ranks = [-tail * rng.random() for tail in self._tails]
        assert best
        return best, is_complete

    def _branch_and_bound(
        self,
        positions: int,
        best: Schedule | None,
        enough: float,
        latest: float,
        ranks: list[float],
        steps: int,
    ) -> tuple[Schedule | None, bool]:
        """One run of `search`, depth first."""
        root = Timetable(positions)
        if not self._jobs:
            return root.schedule(), True
        stack = [(root, branch) for branch in self._branches(root, 0.0, ranks)]
        seen = set()
        while stack and steps:
            steps -= 1
            parent, branch = stack.pop()
            table = parent.copy()
            end = branch.start + self._jobs[branch.number].seconds
            table.append(branch.number, end, branch.occupied)
            # What has ended by now has no bearing on the rest of the schedule.
            ends = frozenset((job, max(branch.start, at)) for job, at in table.ends.items())
            state = (ends, *(max(branch.start, at) for at in table.free_at), branch.start)
            if state in seen:
                continue
            seen.add(state)
            if best:
                bound = self._bound(table, branch.start)
                if bound >= best.makespan * (1 - FIT_TOLERANCE) or not _fits(bound, latest):
                    continue
            if len(table.ends) < len(self._jobs):
                stack += [(table, each) for each in self._branches(table, branch.start, ranks)]
                continue
            best = table.schedule()
            if best.ends_within(enough):
                return best, True
        return best, not stack

    def _branches(self, table: Timetable, now: float, ranks: list[float]) -> list[_Branch]:
        """The jobs that would start now or later, the most promising last.

        By the left-shift rule, none starts so late that another could be done wholly before it.
        """
        branches = []
        first_end = math.inf
        for number, job in enumerate(self._jobs):
            if number not in table.ends and all(other in table.ends for other in job.after):
                for selection in self._selections[number]:
                    start, occupied = table.earliest(job.after, selection)
                    end = start + job.seconds
                    if end > start:
                        first_end = min(first_end, end)
                    if now <= start < math.inf:
                        branches.append(_Branch(start, ranks[number], number, occupied))
        return sorted((each for each in branches if each.start < first_end), reverse=True)
