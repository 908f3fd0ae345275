"""Sets up and runs one beam for a line with positions."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from itertools import takewhile

import numpy as np

from coevo import v1 as pb
from coevo_cp.arrays import Floats
from coevo_cp.balancing.beam.arrays import BACK, BOTH, FRONT, NO_NODE, Beam
from coevo_cp.balancing.beam.searcher import Answer, Assignment, Goal, Path, Searcher, Sliced
from coevo_cp.balancing.crews.arrays import (
    FIRST_POSITION,
    FRAME,
    MOVES,
    NO_STEP,
    NO_SUPPLY,
    OPTION,
    POSITION_BITS,
    STATION_STATE,
    WORKERS,
    CrewInstance,
    Places,
    Station,
)
from coevo_cp.balancing.crews.bounds import Bounds, Relaxation
from coevo_cp.balancing.crews.expand import advance
from coevo_cp.balancing.crews.places import places_of
from coevo_cp.balancing.crews.priorities import CrewWeights
from coevo_cp.balancing.crews.problem import CrewProblem, Step
from coevo_cp.balancing.crews.schedules import WORK_A_STEP, WORK_A_WAY
from coevo_cp.balancing.grid import TimeGrid
from coevo_cp.balancing.instance import Balancing
from coevo_cp.line.assembly import assembly_of
from coevo_cp.line.line import Line
from coevo_cp.line.modes import modes_of
from coevo_cp.line.rules import UNLIMITED
from coevo_cp.line.scheduling import members
from coevo_cp.search.compiled import Kernels

# The chance of varying the last weights that found a line.
_REPEAT_CHANCE = 0.4
# A beam that is meant to prove is so much wider, and ends as soon as it cannot.
_PROVING_WIDTH = 8
_NOISE = 1e-3
_LEAST_MACHINE_WORTH = 0.1
# Against a way that changes a task's process of today.
_SWITCH_URGENCY = 0.02
_OTHER_WAY_LATENESS = 0.2
# Where there are more sets of positions, they share a node's descents.
_SETS_WITH_FULL_WORK = 8
_DESCENTS_A_RESTART = 4
_NO_RESTART = 2**40
_TYPICAL_OPTIONS = 20
_MOST_OPTIONS = 2**20
_MEMORY_SLOTS = 2**15
_RELAXATIONS_KEPT = 8
_SETUP_WORK = 200_000
_SETUP_WORK_A_TASK = 2_000


class CrewSearcher(Searcher[CrewWeights]):
    """`guide` says how early each task should stand, from 0 to 1. Default: by its successors.

    Some beams first try the schedules of the `best` line (solution-guided search, Beck 2007).
    """

    def __init__(
        self,
        problem: CrewProblem,
        bounds: Bounds,
        memory: int,
        guide: Floats | None = None,
        best: Callable[[], Line | None] = lambda: None,
    ) -> None:
        # After its tasks, a node's set has a word for the place and for each limited supply.
        limited = sum(amount < UNLIMITED for amount in problem.supplies[: problem.line_supplies])
        super().__init__(problem.tasks, problem.tasks.count + 64 * (2 + limited), memory)
        self._problem = problem
        self._bounds = bounds
        self._memory = memory
        self._best = best
        self._lateness_in = lru_cache(1)(self._lateness)
        self._relax = lru_cache(_RELAXATIONS_KEPT)(bounds.relax)
        self._earliness = self.tasks.positional_weights
        if guide is not None:
            self._earliness = np.array([guide, 1 - guide])

    def draw_weights(
        self, turn: int, successful: CrewWeights | None, proving: bool, rng: np.random.Generator
    ) -> CrewWeights:
        repeats = successful and rng.random() < _REPEAT_CHANCE
        weights = successful.varied(rng) if successful and repeats else CrewWeights.drawn(turn, rng)
        return replace(weights, proving=proving)

    def decide(self, goal: Goal, weights: CrewWeights, width: float) -> Sliced[Answer]:
        goal = self._problem.narrowed(goal)
        relaxation = self._relax(goal)
        yield _SETUP_WORK + _SETUP_WORK_A_TASK * self.tasks.count
        if relaxation.is_ruled_out:
            return Answer(None, infeasible=True)
        return (yield from self._search(goal, relaxation, weights, width))

    def _search(
        self, goal: Goal, relaxation: Relaxation, weights: CrewWeights, width: float
    ) -> Sliced[Answer]:
        """One beam for a goal that is `narrowed` and not ruled out."""
        problem = self._problem
        prices = self._bounds.position_prices(
            problem.rules.manual_positions, relaxation.machine_price
        )
        places = places_of(problem, goal, relaxation.capacities.weights[:, 0], prices)
        if goal.moves != UNLIMITED or self.tasks.permitted or weights.imitation:
            weights = replace(weights, direction=FRONT)
        instance = self._instance(goal, relaxation, weights, places, prices)
        longest = self._most_steps(goal.capacity)
        self._most_nodes = self._memory // (8 * (self._words + problem.line_supplies + longest + 6))
        if weights.proving:
            width *= _PROVING_WIDTH
        beam = self.new_beam(goal.stations, weights.direction, width)
        work = weights.descents * self._work_a_descent(goal) * max(1, width / beam.width)
        work *= min(1, _SETS_WITH_FULL_WORK / max(1, len(instance.position_sets)))
        beam = beam._replace(work_a_node=int(work))
        station = self._new_station(instance, relaxation, len(beam.parent), longest, weights.seed)
        own = problem.way_arrays, relaxation.capacities, station
        slices = self.run(advance, instance, self.tasks.graph, beam, *own)
        path = yield from (_while_exhaustive(slices, beam) if weights.proving else slices)
        if path is None:
            return Answer(None, infeasible=problem.is_complete and not beam.state["truncated"])
        return Answer(self._assignment(beam, station, path))

    def _most_steps(self, capacity: int) -> int:
        """No station has more tasks."""
        room = capacity * self._problem.fullest_station
        return int(np.count_nonzero(np.sort(self.tasks.times).cumsum() <= room))

    def _work_a_descent(self, goal: Goal) -> float:
        count = self.tasks.count
        ways_a_task = len(self._problem.all_ways) / count
        step = WORK_A_STEP + WORK_A_WAY * ways_a_task * min(count / 2, _TYPICAL_OPTIONS)
        return step * max(1, count / goal.stations)

    def _instance(
        self,
        goal: Goal,
        relaxation: Relaxation,
        weights: CrewWeights,
        places: Places,
        prices: Floats,
    ) -> CrewInstance:
        problem = self._problem
        rules = problem.rules
        supplies = problem.supplies_for(goal)
        is_scarce = supplies[: problem.line_supplies] < goal.stations
        is_scarce[WORKERS] = goal.workers < goal.stations * rules.widest
        is_scarce[MOVES] = goal.moves != UNLIMITED
        sets = problem.useful_position_sets(is_scarce[WORKERS], weights.seed) + (
            [0] if places.numbered else []
        )
        set_use = np.zeros((len(sets), problem.line_supplies), np.int64)
        for use, positions in zip(set_use, sets, strict=True):
            use[WORKERS] = problem.workers_in(positions)
            use[[FIRST_POSITION + position for position in members(positions)]] = 1

        capacity = max(1, goal.capacity)
        worth = max(_LEAST_MACHINE_WORTH, relaxation.machine_price * weights.machine_worth)
        work, bonus = self._work_and_bonus(weights, worth, capacity)
        density = (work + bonus).sum() / max(work.sum(), _NOISE)
        machines = [FIRST_POSITION + position for position in members(rules.automatic_positions)]
        price = np.full(problem.line_supplies, weights.unit_price)
        price[WORKERS] = weights.worker_price * density
        price[MOVES] = weights.move_price * work.mean()
        price[machines] = weights.machine_price * worth * density
        pace = np.zeros(problem.line_supplies)
        pace[WORKERS] = weights.pace if goal.workers > goal.stations else 0
        pace[machines] = weights.pace * worth

        restart = _DESCENTS_A_RESTART * self._work_a_descent(goal)
        first_weights = relaxation.capacities.weights[:, 0]
        urgency = bonus[problem.way_arrays.task] - _SWITCH_URGENCY * problem.switches
        if weights.imitation and (best := self._best()):
            urgency -= weights.imitation * self._lateness_in(best)
        return CrewInstance(
            goal.capacity,
            supplies,
            compared=np.flatnonzero(is_scarce) if is_scarce.any() else np.array([NO_SUPPLY]),
            position_sets=np.array(sets, np.int64),
            set_use=set_use,
            heads=relaxation.heads,
            places=places,
            position_price=prices / capacity,
            block_weight=np.bincount(problem.block, first_weights).astype(np.float64),
            value=work + bonus,
            urgency=urgency,
            price=np.where(is_scarce, price, 0.0),
            pace=np.where(is_scarce, pace, 0.0),
            overload_price=weights.overload * price[MOVES],
            first_restart=_NO_RESTART if weights.proving else int(restart),
        )

    def _work_and_bonus(
        self, weights: CrewWeights, machine_worth: float, capacity: int
    ) -> tuple[Floats, Floats]:
        """The two parts of each task's value."""
        prices = self._bounds.position_prices(self._problem.rules.manual_positions, machine_worth)
        work = self._bounds.least_cost(prices, self._problem.way_arrays.size / capacity, capacity)
        if weights.direction == BOTH:
            earliness = abs(self._earliness[FRONT] - self._earliness[BACK])
        else:
            earliness = self._earliness[weights.direction]
        noise = _NOISE * np.random.default_rng(weights.seed).random(len(work))
        return work, work * (weights.length * work + weights.successors * earliness + noise)

    def _lateness(self, line: Line) -> Floats:
        """By way: its task's start in the line, in cycles, and later for another way."""
        problem = self._problem
        schedules = problem.balancing.workload.schedules(line)
        rows = problem.balancing.modes.rows(line.mode)
        lateness = []
        for way in problem.all_ways:
            task = problem.routing.tasks[way.task]
            start = line.station[task] + schedules.start[task] / (schedules.makespan or 1)
            is_same = way.row == rows[task] and all(s & line.occupied[task] for s in way.selection)
            lateness.append(start if is_same else start + _OTHER_WAY_LATENESS)
        return np.array(lateness)

    def _new_station(
        self, instance: CrewInstance, relaxation: Relaxation, nodes: int, longest: int, seed: int
    ) -> Station:
        problem = self._problem
        count = self.tasks.count
        ways = len(problem.all_ways)
        station = Station(
            state=np.zeros(1, STATION_STATE)[0],
            frames=np.zeros(longest + 1, FRAME),
            options=np.empty(min(longest * ways, _MOST_OPTIONS), OPTION),
            free_at=np.zeros((longest + 1, len(problem.rules.positions)), np.int64),
            waiting=np.zeros(count, np.int64),
            ready=np.zeros(count, np.int64),
            end=np.zeros(count, np.int64),
            available=np.zeros(count, np.int64),
            owing=np.zeros(len(problem.routing.blocks), np.int64),
            holders=np.zeros(len(problem.charges), np.int64),
            room=instance.supplies.copy(),
            tried=np.zeros(ways, np.bool_),
            unplaced_weight=np.zeros(len(relaxation.capacities.rate)),
            home_weight=np.zeros(len(instance.places.held_today)),
            memory=np.full(_MEMORY_SLOTS, -1),
            stream=np.array([seed or 1]),
            left=np.empty((nodes, problem.line_supplies), np.int64),
            place=np.empty(nodes, np.int64),
            steps=np.empty((nodes, longest + 1), np.int64),
        )
        station.left[0] = instance.supplies[: problem.line_supplies]
        station.place[0] = 0
        return station

    def _assignment(self, beam: Beam, station: Station, path: Path) -> Assignment:
        """A station that was added at the back was scheduled from the end of the cycle."""
        ways = self._problem.all_ways
        nodes = [*path.parents[1:], 0]
        from_front: list[list[Step]] = []
        from_back: list[list[Step]] = []
        for node, side in zip(nodes, beam.sides.tolist(), strict=False):
            stored = takewhile(lambda code: code != NO_STEP, station.steps[node].tolist())
            pairs = (divmod(code, 1 << POSITION_BITS) for code in stored)
            steps = [Step(ways[way], occupied) for way, occupied in pairs]
            if side == FRONT:
                from_front.append(steps)
            else:
                from_back.append(steps[::-1])
        return self._problem.assignment(from_front + from_back[::-1])


def _while_exhaustive(slices: Sliced[Path | None], beam: Beam) -> Sliced[Path | None]:
    """Give up once the beam has left something out, unless it has just found a line."""
    try:
        while not beam.state["truncated"] or beam.state["goal"] != NO_NODE:
            yield next(slices)
    except StopIteration as end:
        path: Path | None = end.value
        return path
    return None


def _exercise() -> None:
    tasks = [pb.Task(id="task", seconds=1)]
    assembly = assembly_of(tasks, pb.LineRules(positions=[pb.Position(id="worker")]))
    modes = modes_of(tasks, assembly)
    balancing = Balancing(assembly.everything, modes, {}, 1.0, None, frozenset())
    problem = CrewProblem(balancing, TimeGrid(balancing))
    searcher = CrewSearcher(problem, Bounds(problem), 1000)
    searcher.compiled = True
    list(searcher.decide(Goal(1, 1), CrewWeights(), 2))


KERNELS = CrewSearcher.kernels = Kernels(__name__, [advance], _exercise)
