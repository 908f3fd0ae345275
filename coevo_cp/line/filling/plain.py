"""The search for a line whose tasks have one time each."""

from collections.abc import Callable, Generator
from typing import Any

import numpy as np

from coevo_cp.line.filling.arrays import BIT, BOTH, NO_NODE, Question
from coevo_cp.line.filling.beam import Answer, Filled, Goal, Searcher
from coevo_cp.line.filling.bounds import Bound, least_stations, question_for
from coevo_cp.line.filling.loads import advance
from coevo_cp.line.filling.parameters import PARAMETERS
from coevo_cp.line.filling.prices import best_station, price_bound
from coevo_cp.line.filling.priorities import Priorities
from coevo_cp.line.filling.tasks import Tasks
from coevo_cp.search.compiled import Kernels

_QUESTIONS_KEPT = 4
_SETUP_WORK, _SETUP_WORK_A_TASK = 150_000, 1000


class PlainSearcher(Searcher[Priorities]):
    def __init__(self, tasks: Tasks, memory: int) -> None:
        super().__init__(tasks, tasks.count, memory)
        self._questions: dict[tuple[int, int], Question] = {}
        self._prices: dict[int, Bound] = {}
        self._capacities: set[int] = set()
        small = tasks.times < PARAMETERS.small_task * tasks.times.max()
        self._has_many_small_tasks = small.mean() > PARAMETERS.many_small_tasks

    def draw(
        self, turn: int, winner: Priorities | None, proving: bool, rng: np.random.Generator
    ) -> Priorities:
        drawn = Priorities.drawn(turn, rng)
        if not proving and self._has_many_small_tasks and rng.random() < PARAMETERS.coarse_chance:
            drawn = drawn.coarse(winner, rng)
        return winner.varied(rng) if winner and rng.random() < PARAMETERS.repeat_chance else drawn

    def ask(
        self, goal: Goal, priorities: Priorities, effort: float
    ) -> Generator[int, None, Answer]:
        # A capacity of 0 is asked only where no task takes time, and then any capacity will do.
        question = yield from self._question(max(1, goal.capacity), goal.stations, effort)
        if least_stations(question) > goal.stations:
            return Answer(None, proof=True)
        return (yield from self.search(question, priorities, effort, goal.moves))

    def search(
        self, question: Question, priorities: Priorities, effort: float, moves: int = 0
    ) -> Generator[int, None, Answer]:
        return self.run_beam(advance, question, priorities, effort)

    def run_beam(
        self,
        kernel: Callable[..., bool],
        question: Question,
        priorities: Priorities,
        effort: float,
        *more: Any,
    ) -> Generator[int, None, Answer]:
        tasks, beam = self.tasks, self.new_beam(question.stations, priorities.ends, effort)
        question = question._replace(
            worth=priorities.worth(tasks, question), free_order=priorities.free_order(tasks)
        )
        load = self.new_load(question.capacity, len(question.limits))
        small = np.flatnonzero(tasks.times < priorities.small * question.capacity)
        np.bitwise_xor.at(beam.telling, small >> 6, BIT << (small & 63))
        links = tasks.links._replace(keys=tasks.links.keys.copy())
        links.keys[small] = 0
        yield from self.slices(kernel, question, links, beam, load, *more)
        if beam.state["goal"] == NO_NODE:
            return Answer(None, proof=not beam.state["dropped"])
        _, stations, layer_of = self.trace(beam)
        loads = np.zeros(len(stations), np.int64)
        np.add.at(loads, layer_of, tasks.times)
        return Answer(Filled(stations[layer_of], int(loads.max())))

    def _question(
        self, capacity: int, stations: int, effort: float
    ) -> Generator[int, None, Question]:
        tasks, key = self.tasks, (capacity, stations)
        self._capacities.add(capacity)
        if capacity not in self._prices and self._wants_prices(stations, effort):
            knapsack = self.runnable(best_station)
            self._prices[capacity] = yield from price_bound(tasks, capacity, knapsack)
            self._questions.pop(key, None)
        if key not in self._questions:
            if len(self._questions) >= _QUESTIONS_KEPT:
                self._questions.clear()
            self._questions[key] = question_for(tasks, *key, self._prices.get(capacity))
            pairs = 0 if tasks.closure is None else tasks.closure.size
            yield _SETUP_WORK + _SETUP_WORK_A_TASK * tasks.count + 2 * pairs
        return self._questions[key]

    def _wants_prices(self, stations: int, effort: float) -> bool:
        few = self.tasks.count <= PARAMETERS.tasks_a_station_for_prices * stations
        reused = len(self._capacities) == 1
        width = PARAMETERS.width_for_prices if reused else PARAMETERS.width_for_cycle_prices
        return few and self.compiled and effort > width


def _exercise() -> None:
    ones = np.ones(1, np.int64)
    searcher = PlainSearcher(Tasks(ones, [[]]), 1000)
    searcher.compiled = True
    list(searcher.ask(Goal(1, 1), Priorities(BOTH), 2))
    searcher.runnable(best_station)(ones, ones, np.zeros((2, 2), np.int32), ones.copy())


KERNELS = PlainSearcher.kernels = Kernels(__name__, [advance, best_station], _exercise)
