"""Sets up and runs one beam for a line whose stations each get a unit of some kind."""

from dataclasses import replace

import numpy as np

from coevo_cp.balancing.beam.arrays import BACK, FRONT
from coevo_cp.balancing.beam.searcher import Answer, Assignment, Goal, Searcher, Sliced
from coevo_cp.balancing.beam.tasks import Tasks
from coevo_cp.balancing.beam.workers.arrays import CELLS, NO_KIND, RANKS, Costs, WorkerInstance
from coevo_cp.balancing.beam.workers.expand import advance
from coevo_cp.balancing.beam.workers.priorities import WorkerWeights
from coevo_cp.balancing.beam.workers.staff import Staff
from coevo_cp.search.compiled import Kernels

_NOISE = 1e-3
_SETUP_WORK_A_TIME = 60
# With so few tasks the best line is found at once, and most turns go to the proof.
_FEW_TASKS = 40
_PROVING_CHANCE = 0.7
# How often the last weights that found a line are varied, how far they are, and how far others are.
_REPEAT_CHANCE = 0.65
_SPREAD_OF_SUCCESSFUL = 0.25
_SPREAD = 0.5


class WorkerSearcher(Searcher[WorkerWeights]):
    """`tasks` have their fastest times."""

    def __init__(self, tasks: Tasks, staff: Staff, memory: int) -> None:
        self._staff = staff
        self._unit_bits = np.where(staff.units < tasks.count, staff.units, 0)
        super().__init__(tasks, tasks.count + int(self._unit_bits.sum()), memory)

    def draw_weights(
        self, turn: int, successful: WorkerWeights | None, proving: bool, rng: np.random.Generator
    ) -> WorkerWeights:
        proving = proving or (self.tasks.count <= _FEW_TASKS and rng.random() < _PROVING_CHANCE)
        if successful and rng.random() < _REPEAT_CHANCE:
            return replace(successful.varied(rng, _SPREAD_OF_SUCCESSFUL), proving=proving)
        direction = FRONT if rng.random() < 0.5 else BACK
        return WorkerWeights(direction, proving).varied(rng, _SPREAD)

    def decide(self, goal: Goal, weights: WorkerWeights, width: float) -> Sliced[Answer]:
        if self.tasks.times.max() > goal.capacity:
            return Answer(None, infeasible=True)
        instance = self._instance(goal.capacity, goal.stations, weights)
        if instance.heads.sum(axis=0).max() >= goal.stations:
            return Answer(None, infeasible=True)
        yield _SETUP_WORK_A_TIME * self._staff.times.size
        beam = self.new_beam(goal.stations, weights.direction, width)
        costs = self._new_costs(len(beam.parent))
        path = yield from self.run(advance, instance, self.tasks.graph, beam, costs)
        if path is None:
            return Answer(None, infeasible=not beam.state["truncated"])
        kind_by_layer = np.append(costs.kind_of[path.parents[1:]], costs.last_kind)
        kind = kind_by_layer[path.layer].astype(np.int64)
        times = self._staff.times[kind, np.arange(len(kind))]
        return Answer(Assignment(path.station, path.longest_load(times), kind))

    def _instance(self, capacity: int, stations: int, weights: WorkerWeights) -> WorkerInstance:
        staff = self._staff
        tasks = self.tasks
        shares = staff.shares(capacity)
        emphasis = 1 + _NOISE * np.random.default_rng(weights.seed).random(tasks.count)
        if weights.proving:
            multipliers = staff.multipliers(capacity, stations)
            costs = shares * multipliers
        else:
            costs = weights.costs(tasks, shares)
            emphasis += weights.successors * tasks.positional_weights[weights.direction]
            # No load costs more, so the bound rules out nothing.
            multipliers = np.full(len(staff.units), costs[costs < np.inf].max() * tasks.count)
        ranking = np.argsort(costs, axis=1, kind="stable")
        costs = np.take_along_axis(costs, ranking, axis=1)
        unit_bits = np.where(staff.units < stations, self._unit_bits, 0)
        first_bit = tasks.count + np.cumsum([0, *unit_bits])
        return WorkerInstance(
            capacity,
            cell_bits=(capacity // CELLS).bit_length(),
            times=np.minimum(staff.times, capacity + 1),
            fastest=tasks.times,
            numbered=tasks.numbered,
            heads=np.array([tasks.placement_heads(side, stations) for side in (FRONT, BACK)]),
            ranking=np.ascontiguousarray(np.where(costs < np.inf, ranking, NO_KIND), np.int32),
            costs=np.ascontiguousarray(costs),
            multipliers=multipliers,
            by_multiplier=np.argsort(-multipliers, kind="stable"),
            first_bit=first_bit,
            keys=np.random.default_rng(1).integers(0, 2**62, first_bit[-1]),
            regret_weight=weights.regret,
            most_next_cost=weights.most_next_cost * float(costs[:, 0].mean()),
            emphasis=emphasis,
        )

    def _new_costs(self, nodes: int) -> Costs:
        count = self.tasks.count
        kinds = len(self._staff.units)
        return Costs(
            units_left=np.zeros(kinds, np.int64),
            reachable=np.zeros(count, np.int64),
            best_kinds=np.zeros((count, RANKS), np.int32),
            best_costs=np.zeros((count, RANKS)),
            due_without=np.zeros(kinds + 1, np.int64),
            cost_without=np.zeros(kinds + 1),
            estimate_without=np.zeros(kinds + 1),
            due=np.zeros(count, np.bool_),
            rate=np.zeros(count),
            cost=np.zeros(count),
            estimate=np.zeros(count),
            most_cost=np.zeros((count + 1, CELLS)),
            most_estimate=np.zeros((count + 1, CELLS)),
            excess=np.zeros(count + 1),
            kind_of=np.empty(nodes, np.int32),
            last_kind=np.zeros(1, np.int32),
        )


def _exercise() -> None:
    ones = np.ones(1, np.int64)
    searcher = WorkerSearcher(Tasks(ones, [[]]), Staff(ones[None], ones), 1000)
    searcher.compiled = True
    list(searcher.decide(Goal(1, 1), WorkerWeights(), 2))


KERNELS = WorkerSearcher.kernels = Kernels(__name__, [advance], _exercise)
