"""One thread's part of the search: which question to ask next, and with how wide a beam."""

from collections.abc import Generator, Iterator
from dataclasses import dataclass
from itertools import count

import numpy as np

from coevo_cp.arrays import Ints
from coevo_cp.line.filling.beam import Answer, Searcher
from coevo_cp.line.filling.bounds import Bound, least_stations, tables_for
from coevo_cp.line.filling.prices import best_station, price_bound
from coevo_cp.line.filling.style import Style
from coevo_cp.line.filling.tables import Tables
from coevo_cp.line.filling.tasks import Tasks

_GROWTH = 1.5
_STEPS = 2000
_TURNS_A_BOUND = 4
_WIDTH_FOR_PRICES = 30
_MOST_TASKS_A_STATION_FOR_PRICES = 4


@dataclass(frozen=True)
class Goal:
    """One of the two is given. The other is the objective."""

    capacity: int | None = None
    stations: int | None = None

    def question(self, objective: int) -> tuple[int, int]:
        return self.capacity or objective, self.stations or objective

    def objective(self, tasks: Tasks, station: Ints) -> int:
        return int(station.max()) + 1 if self.capacity else tasks.longest_load(station)


@dataclass
class Standing:
    """No line's objective is below `lower`, and only those below `upper` are still wanted."""

    lower: int
    upper: int
    station: Ints | None = None

    @property
    def gap(self) -> int:
        return self.upper - self.lower

    def merge(self, other: "Standing") -> None:
        self.lower = max(self.lower, other.lower)
        if other.upper < self.upper:
            self.upper, self.station = other.upper, other.station


class Worker:
    def __init__(
        self, searcher: Searcher, goal: Goal, standing: Standing, number: int, seed: int
    ) -> None:
        self.searcher, self.standing = searcher, standing
        self._tasks, self._goal, self._number = searcher.tasks, goal, number
        self._rng = np.random.default_rng([seed, number])
        self._effort = 1.0 if self._tasks.closure is None else 2.0
        self._tables: dict[int, Tables] = {}
        self._prices: dict[int, Bound] = {}
        self.slices = self._search()

    def _search(self) -> Iterator[int]:
        """Ask for a better line, or at times for a better bound. Success makes the asking bolder.

        Yields the work of each slice. `standing` may be improved from outside between two.
        """
        standing, fall, rise = self.standing, 0.5, 0.0
        winner = None
        for turn in count(self._number):
            style = Style.drawn(turn, self._rng)
            if winner and self._rng.random() < 0.3:
                style = winner.varied(self._rng)
            while standing.gap > 0:
                answer = yield from self._ask(standing.upper - 1 - int(fall * standing.gap), style)
                if answer is None:
                    continue
                if answer.station is not None:
                    fall, winner = min(0.5, 4 * max(fall, 0.5 / max(1, standing.gap))), style
                elif not answer.proof:
                    fall /= 4
                    break
            while standing.gap > 1 and turn % _TURNS_A_BOUND == 1:
                answer = yield from self._ask(standing.lower + int(rise * standing.gap), style)
                if answer and answer.proof:
                    rise = min(0.5, 4 * max(rise, 1 / 64))
                elif answer:
                    rise /= 4
                    break
            if standing.gap <= 0:
                return
            self._effort *= _GROWTH

    def _ask(self, target: int, style: Style) -> Generator[int, None, Answer | None]:
        """Is there a line this good? None if another worker has answered that meanwhile."""
        tables, answer = (yield from self._tables_for(target)), Answer(None, proof=True)
        least = least_stations(tables)
        if least <= tables.stations:
            width = int(min(self._effort, self.searcher.widest(tables.stations)))
            steps = int(_STEPS * min(self._effort / width, 1000))
            beam = self.searcher.search(tables, style, width, steps)
            try:
                while self.standing.lower <= target < self.standing.upper:
                    yield next(beam)
                return None
            except StopIteration as end:
                answer = end.value
        if answer.proof:
            self.standing.lower = max(self.standing.lower, target + 1)
        elif answer.station is not None:
            self.standing.merge(
                Standing(0, self._goal.objective(self._tasks, answer.station), answer.station)
            )
        return answer

    def _tables_for(self, target: int) -> Generator[int, None, Tables]:
        tasks, (capacity, stations) = self._tasks, self._goal.question(target)
        if capacity not in self._prices and self._wants_prices(stations):
            knapsack = self.searcher.runnable(best_station)
            self._prices[capacity] = yield from price_bound(tasks, capacity, knapsack)
            self._tables.pop(target, None)
        if target not in self._tables:
            if len(self._tables) > 3:
                self._tables.clear()
            self._tables[target] = tables_for(tasks, capacity, stations, self._prices.get(capacity))
            yield _setup_work(tasks)
        yield 50_000
        return self._tables[target]

    def _wants_prices(self, stations: int) -> bool:
        """They pay where few tasks share a station, once a beam costs about as much as they do."""
        few = self._tasks.count <= _MOST_TASKS_A_STATION_FOR_PRICES * stations
        width = _WIDTH_FOR_PRICES * (1 if self._goal.capacity else 10)
        return few and self.searcher.compiled and self._effort > width


def _setup_work(tasks: Tasks) -> int:
    return 150_000 + 1000 * tasks.count + (0 if tasks.closure is None else 2 * tasks.closure.size)
