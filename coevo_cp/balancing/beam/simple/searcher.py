"""Sets up and runs one beam for tasks that have one time each."""

import numpy as np

from coevo_cp.balancing.beam.arrays import BIT, BOTH, Beam, TaskGraph
from coevo_cp.balancing.beam.searcher import Answer, Assignment, Goal, Searcher, Sliced
from coevo_cp.balancing.beam.simple.arrays import MOST_SUMMED, Instance, Lookahead, Moves
from coevo_cp.balancing.beam.simple.bounds import instance_of, is_ruled_out
from coevo_cp.balancing.beam.simple.expand import advance
from coevo_cp.balancing.beam.simple.lp_bound import knapsack, lp_bound
from coevo_cp.balancing.beam.simple.priorities import PriorityWeights
from coevo_cp.balancing.beam.tasks import NO_HOME, Knapsack, Tasks
from coevo_cp.search.compiled import Kernels

# The chance of varying the last weights that found a line.
_REPEAT_CHANCE = 0.3
# Small tasks are masked with this chance, where this part of all tasks is below this part of the
# longest.
_MASKING_CHANCE = 0.7
_MANY_SMALL_TASKS = 0.15
_SMALL_TASK = 0.05
# Long tasks are favored with this chance, where the mean task is over this part of the longest.
_FAVORING_CHANCE = 0.6
_LONG_MEAN_TASK = 0.4
# From this width a beam costs about as much as the LP: one for all beams, or one for each capacity.
_WIDTH_FOR_ONE_LP = 30
_WIDTH_FOR_MANY_LPS = 300
# With more, the LP adds nothing to the total time.
_MOST_TASKS_A_STATION_FOR_LP = 4
_MOST_WORDS_OF_SUMS = 64
_INSTANCES_KEPT = 4
_SETUP_WORK = 150_000
_SETUP_WORK_A_TASK = 1000


class SimpleSearcher(Searcher[PriorityWeights]):
    def __init__(self, tasks: Tasks, memory: int) -> None:
        super().__init__(tasks, tasks.count, memory)
        self._instances: dict[tuple[int, int], Instance] = {}
        self._lp_bounds: dict[int, Knapsack] = {}
        self._capacities: set[int] = set()
        small = tasks.times < _SMALL_TASK * tasks.times.max()
        self._has_many_small_tasks = small.mean() > _MANY_SMALL_TASKS
        self._has_long_tasks = tasks.times.mean() > _LONG_MEAN_TASK * tasks.times.max()

    def draw_weights(
        self, turn: int, successful: PriorityWeights | None, proving: bool, rng: np.random.Generator
    ) -> PriorityWeights:
        weights = PriorityWeights.drawn(turn, rng)
        if self.tasks.home is not None:
            weights = weights.counting_moves(rng)
        elif not proving and self._has_many_small_tasks and rng.random() < _MASKING_CHANCE:
            weights = weights.masking_small_tasks(successful, rng)
        elif not proving and self._has_long_tasks and rng.random() < _FAVORING_CHANCE:
            weights = weights.favoring_long_tasks(rng)
        if self.tasks.limits:
            weights = weights.counting_limits(rng)
        return successful.varied(rng) if successful and rng.random() < _REPEAT_CHANCE else weights

    def decide(self, goal: Goal, weights: PriorityWeights, width: float) -> Sliced[Answer]:
        # A capacity of 0 is asked only where no task takes time, and then any capacity will do.
        instance = yield from self._instance(max(1, goal.capacity), goal.stations, width)
        if is_ruled_out(instance):
            return Answer(None, infeasible=True)
        return (yield from self.search(instance, weights, width, goal.moves))

    def search(
        self, instance: Instance, weights: PriorityWeights, width: float, most_moves: int = 0
    ) -> Sliced[Answer]:
        """The beam alone, without the bound before it."""
        tasks = self.tasks
        instance = instance._replace(
            priority=weights.priorities(tasks, instance), first_order=weights.first_order(tasks)
        )
        beam = self.new_beam(instance.stations, weights.direction, width)
        graph = self._mask_tasks_below(weights.masked_size * instance.capacity, beam)
        moves = _moves(tasks, instance, weights, most_moves)
        path = yield from self.run(advance, instance, graph, beam, _lookahead(instance), moves)
        if path is None:
            return Answer(None, infeasible=not beam.state["truncated"])
        moved = 0
        if tasks.home is not None:
            moved = int(np.count_nonzero((path.station != tasks.home) & (tasks.home != NO_HOME)))
        return Answer(Assignment(path.station, path.longest_load(tasks.times), moves=moved))

    def _mask_tasks_below(self, size: float, beam: Beam) -> TaskGraph:
        """Clear their bits in the beam's state mask, and return a graph without their keys."""
        small = np.flatnonzero(self.tasks.times < size)
        np.bitwise_xor.at(beam.state_mask, small >> 6, BIT << (small & 63))
        keys = self.tasks.graph.keys.copy()
        keys[small] = 0
        return self.tasks.graph._replace(keys=keys)

    def _instance(self, capacity: int, stations: int, width: float) -> Sliced[Instance]:
        tasks = self.tasks
        key = (capacity, stations)
        self._capacities.add(capacity)
        if capacity not in self._lp_bounds and self._wants_lp(stations, width):
            solve_knapsack = self.runnable(knapsack)
            self._lp_bounds[capacity] = yield from lp_bound(tasks, capacity, solve_knapsack)
            self._instances.pop(key, None)
        if key not in self._instances:
            if len(self._instances) >= _INSTANCES_KEPT:
                self._instances.clear()
            self._instances[key] = instance_of(tasks, *key, self._lp_bounds.get(capacity))
            pairs = 0 if tasks.closure is None else tasks.closure.size
            yield _SETUP_WORK + _SETUP_WORK_A_TASK * tasks.count + 2 * pairs
        return self._instances[key]

    def _wants_lp(self, stations: int, width: float) -> bool:
        few = self.tasks.count <= _MOST_TASKS_A_STATION_FOR_LP * stations
        least_width = _WIDTH_FOR_ONE_LP if len(self._capacities) == 1 else _WIDTH_FOR_MANY_LPS
        return few and self.compiled and width > least_width


def _lookahead(instance: Instance) -> Lookahead:
    words = instance.capacity // 64 + 1
    if words > _MOST_WORDS_OF_SUMS:
        words = 0
    return Lookahead(
        excess=np.zeros(len(instance.limits), np.int64),
        best_rate_after=np.zeros(len(instance.times) + 1),
        subset_sums=np.empty((MOST_SUMMED + 1, words), np.int64),
    )


def _moves(tasks: Tasks, instance: Instance, weights: PriorityWeights, most: int) -> Moves:
    stations = instance.stations
    home = np.full(tasks.count, NO_HOME) if tasks.home is None else tasks.home
    # A task whose station is given up has to move.
    displaced = home >= stations
    home = np.where(displaced, NO_HOME, home)
    housed = np.flatnonzero(home != NO_HOME)
    housed = housed[np.lexsort((-tasks.times[housed], home[housed]))]
    mean_task = max(1, int(tasks.times.sum())) / tasks.count / instance.capacity
    return Moves(
        counted=tasks.home is not None,
        most=min(most, tasks.count) - int(np.count_nonzero(displaced)),
        penalty=weights.move_penalty * mean_task,
        home=home,
        starts=np.searchsorted(home[housed], np.arange(stations + 1)),
        tasks=housed,
        must_leave=np.zeros(stations, np.int64),
        pulled=np.zeros(stations, np.int64),
        cost=np.zeros(tasks.count + 1, np.int64),
        staying_after=np.zeros(tasks.count + 1, np.int64),
        foreseen=np.zeros(tasks.count + 1, np.int64),
    )


def _exercise() -> None:
    ones = np.ones(1, np.int64)
    searcher = SimpleSearcher(Tasks(ones, [[]]), 1000)
    searcher.compiled = True
    list(searcher.decide(Goal(1, 1), PriorityWeights(BOTH), 2))
    searcher.runnable(knapsack)(ones, ones, np.zeros((2, 2), np.int32), ones.copy())


KERNELS = SimpleSearcher.kernels = Kernels(__name__, [advance, knapsack], _exercise)
