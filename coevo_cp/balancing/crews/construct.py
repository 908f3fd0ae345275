"""A first line with positions, by station-oriented list scheduling and without compiled code.

Among the available blocks of highest positional weight (Helgeson and Birnie 1961), the one that
wastes the least time comes next. The line may have too many workers, stations or moves.
"""

import bisect
import math
from collections import Counter
from typing import NamedTuple

from coevo_cp.balancing.beam.arrays import FRONT
from coevo_cp.balancing.beam.searcher import Assignment, Goal
from coevo_cp.balancing.crews.arrays import FIRST_POSITION
from coevo_cp.balancing.crews.problem import CrewProblem, Step, Way
from coevo_cp.line.scheduling import Timetable, members, union

# So many blocks that fit are compared, and so many are tried for that.
_LOOK_AHEAD = 6
_MOST_TRIALS = 24
# Of a machine's time, where a worker's is 1.
_MACHINE_PRICE = 0.5


class _Station(NamedTuple):
    """The open station. `waste` is its time beyond the least that its tasks take."""

    table: Timetable
    steps: tuple[Step, ...] = ()
    positions: int = 0
    claims: frozenset[int] = frozenset()
    waste: float = 0.0


def list_scheduled(problem: CrewProblem, goal: Goal) -> Assignment | None:
    """At the goal's capacity, with its workers spread evenly over its stations if they suffice."""
    return _Construction(problem, goal).line()


class _Construction:
    def __init__(self, problem: CrewProblem, goal: Goal) -> None:
        self._problem = problem
        self._goal = goal
        self._routing = routing = problem.routing
        self._left = problem.supplies.copy()
        self._prices = [_MACHINE_PRICE if p.automatic else 1.0 for p in problem.rules.positions]
        self._least_cost = [min(map(self._cost, ways)) for ways in problem.ways]
        self._tasks: list[list[int]] = [[] for _ in routing.blocks]
        for task, block in enumerate(problem.block):
            self._tasks[block].append(task)
        weights = problem.tasks.positional_weights[FRONT].tolist()
        windows = routing.position_windows
        self._rank = [(windows[b][1], -weights[own[0]], b) for b, own in enumerate(self._tasks)]
        times = problem.tasks.times.tolist()
        self._longest_task = [max(times[task] for task in own) for own in self._tasks]
        self._waiting = [len(others) for others in routing.block_before]
        self._available = {block for block, number in enumerate(self._waiting) if not number}

    def _cost(self, way: Way) -> float:
        return way.size * sum(self._prices[members(slot)[0]] for slot in way.selection)

    def line(self) -> Assignment | None:
        """None where some task finds no station."""
        problem = self._problem
        inserts = problem.rules.insert_stations
        schedules: list[tuple[Step, ...]] = []
        place = 0
        workers = self._goal.workers
        while self._available:
            if inserts:
                place = min(self._next_place(block, place) for block in self._available)
            crew = math.ceil(workers / max(1, self._goal.stations - len(schedules)))
            station = self._filled(place, min(max(1, crew), problem.rules.widest))
            waiting = (self._next_place(block, place) > place for block in self._available)
            if not station.steps and (inserts or not any(waiting)):
                return None
            self._close(station)
            workers -= problem.workers_in(station.positions)
            schedules.append(station.steps)
            place += place % 2 if inserts else 1
        return problem.assignment(schedules)

    def _next_place(self, block: int, place: int) -> int:
        """The first that the block may have from here on, or else this one."""
        permitted = self._routing.positions.get(block, ())
        return min((own for own in permitted if own >= place), default=place)

    def _may_stand(self, block: int, place: int) -> bool:
        permitted = self._routing.positions.get(block)
        return permitted is None or place in permitted

    def _filled(self, place: int, crew: int) -> _Station:
        supplies = enumerate(self._left[FIRST_POSITION:][: len(self._prices)])
        station = _Station(Timetable(union(1 << p for p, left in supplies if left)))
        candidates = sorted(self._rank[b] for b in self._available if self._may_stand(b, place))
        while choice := self._choose(station, candidates, crew):
            station, block = choice
            candidates.remove(self._rank[block])
            self._available.remove(block)
            for later in self._routing.block_after[block]:
                self._waiting[later] -= 1
                if not self._waiting[later]:
                    self._available.add(later)
                    if self._may_stand(later, place):
                        bisect.insort(candidates, self._rank[later])
        return station

    def _choose(
        self, station: _Station, candidates: list[tuple[int, float, int]], crew: int
    ) -> tuple[_Station, int] | None:
        """The station with one more block, and that block. Candidates that do not fit are cut."""
        is_full = self._problem.workers_in(station.positions) >= crew
        open_positions = station.table.positions
        if is_full:
            open_positions &= station.positions | self._problem.rules.automatic_positions
        free_at = [station.table.free_at[position] for position in members(open_positions)]
        room = self._goal.capacity - min(free_at, default=0)
        choices: list[tuple[_Station, int]] = []
        trials = 0
        while len(choices) < min(len(candidates), _LOOK_AHEAD):
            block = candidates[len(choices)][-1]
            extended = None
            if self._longest_task[block] <= room:
                extended = self._with_block(station, block, crew)
                trials += 1
            if extended:
                choices.append((extended, block))
            else:
                del candidates[len(choices)]
            wastes_nothing = extended and extended.waste <= station.waste
            if wastes_nothing or (station.steps and trials == _MOST_TRIALS):
                break
        return min(choices, key=lambda choice: choice[0].waste, default=None)

    def _with_block(self, station: _Station, block: int, crew: int) -> _Station | None:
        # A station's first block gets as many workers as it needs.
        for most in (crew,) if station.steps else (crew, self._problem.rules.widest):
            extended: _Station | None = station
            for task in self._tasks[block]:
                extended = extended and self._with_task(extended, task, most)
            if extended:
                return extended
        return None

    def _with_task(self, station: _Station, task: int, crew: int) -> _Station | None:
        """In the way that wastes least, and of those the earliest."""
        problem = self._problem
        table = station.table
        after = problem.tasks.earlier[FRONT][task]
        in_use = station.positions | problem.rules.automatic_positions
        crew = max(crew, problem.workers_in(station.positions))
        options = []
        for way in problem.ways[task]:
            start, occupied = table.earliest(after, way.selection)
            if problem.workers_in(station.positions | occupied) > crew:
                start, occupied = table.earliest(after, tuple(s & in_use for s in way.selection))
            end = start + way.size
            if end <= self._goal.capacity and self._affords(station, way):
                cost = sum(self._prices[p] * (end - table.free_at[p]) for p in members(occupied))
                options.append((cost, end, occupied, way))
        if not options:
            return None
        cost, end, occupied, way = min(options)
        table = table.copy()
        table.append(task, end, occupied)
        return _Station(
            table,
            (*station.steps, Step(way, occupied)),
            station.positions | occupied,
            station.claims.union(way.claims),
            station.waste + cost - self._least_cost[task],
        )

    def _charged(self, claims: frozenset[int]) -> Counter[int]:
        charged = Counter[int]()
        for claim in claims:
            charged.update(dict(self._problem.charges[claim]))
        return charged

    def _affords(self, station: _Station, way: Way) -> bool:
        if station.claims.issuperset(way.claims):
            return True
        charged = self._charged(station.claims.union(way.claims))
        return all(amount <= self._left[supply] for supply, amount in charged.items())

    def _close(self, station: _Station) -> None:
        for supply, amount in self._charged(station.claims).items():
            if supply < self._problem.line_supplies:
                self._left[supply] -= amount
        for position in members(station.positions):
            self._left[FIRST_POSITION + position] -= 1
