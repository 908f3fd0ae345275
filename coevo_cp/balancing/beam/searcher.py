"""What every beam shares outside its kernels: its memory, its slices and the line that it finds."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Generator
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

import numpy as np

from coevo_cp.arrays import Ints
from coevo_cp.balancing.beam.arrays import BACK, BEAM_STATE, FRONT, NO_NODE, Beam, Load, TaskGraph
from coevo_cp.balancing.beam.parameters import PARAMETERS
from coevo_cp.balancing.beam.tasks import Tasks
from coevo_cp.line.line import Line
from coevo_cp.line.rules import UNLIMITED
from coevo_cp.search.compiled import F, Kernels

# A beam's priority weights.
W = TypeVar("W")
T = TypeVar("T")
# A computation that can be paused. It yields the work of each slice, and returns its result.
Sliced = Generator[int, None, T]

MINIMIZE = -1

_BYTES_BESIDE_A_SET = 32
# Few layers reach the full width, so it may be this many times an even share of the memory.
_OVERBOOKING = 4
# The most by which a node's work is multiplied where memory limits the width.
_MOST_WORK_FACTOR = 1000


class Assignment(NamedTuple):
    """A line that was found. `station` and the `kind` of worker are by task."""

    station: Ints
    longest_load: int
    kind: Ints | None = None
    moves: int = 0
    # Only on a line with positions.
    workers: int = 0
    scheduled: Line | None = None


class Goal(NamedTuple):
    """Limits on a line. The one that is MINIMIZE is the objective."""

    capacity: int
    stations: int
    moves: int = UNLIMITED
    # Only on a line with positions.
    workers: int = UNLIMITED

    def at(self, objective: int) -> "Goal":
        """The feasibility problem for one value of the objective."""
        return Goal(*(objective if limit == MINIMIZE else limit for limit in self))

    def objective(self, line: Assignment) -> int:
        reached = Goal(line.longest_load, int(line.station.max()) + 1, line.moves, line.workers)
        return reached[self.index(MINIMIZE)]


class Answer(NamedTuple):
    """A line, a proof that there is none, or neither."""

    line: Assignment | None
    infeasible: bool = False


class Path(NamedTuple):
    """The layers of a line that a beam has found."""

    parents: list[int]  # [layer]: the node to which it added its station
    layer: Ints  # [task]
    station: Ints  # [task]

    def longest_load(self, times: Ints) -> int:
        loads = np.zeros(len(self.parents), np.int64)
        np.add.at(loads, self.layer, times)
        return int(loads.max())


class Searcher(ABC, Generic[W]):
    """Runs one beam at a time, in at most about `memory` bytes. A node is a set of `bits`."""

    kernels: ClassVar[Kernels]

    def __init__(self, tasks: Tasks, bits: int, memory: int) -> None:
        self.tasks = tasks
        self.compiled = False
        self._words = (bits + 63) // 64
        self._most_nodes = memory // (8 * self._words + _BYTES_BESIDE_A_SET)

    @abstractmethod
    def draw_weights(
        self, turn: int, successful: W | None, proving: bool, rng: np.random.Generator
    ) -> W:
        """A turn's priority weights. `successful` are the last that found a line."""

    @abstractmethod
    def decide(self, goal: Goal, weights: W, width: float) -> Sliced[Answer]:
        """Look for a line within all the goal's limits, with one beam of about this width."""

    def runnable(self, function: F) -> F:
        """The kernel, compiled or not."""
        return self.kernels.compiled(function) if self.compiled else function

    def new_beam(self, stations: int, direction: int, wanted_width: float) -> Beam:
        """Where memory forbids the wanted width, each node gets more work instead."""
        fitting = _OVERBOOKING * self._most_nodes // max(stations, 2 * _OVERBOOKING)
        width = int(min(wanted_width, max(2, min(PARAMETERS.widest_beam, fitting))))
        nodes = min(width * stations, self._most_nodes) + stations + 2
        beam = Beam(
            direction,
            stations,
            width,
            work_a_node=int(PARAMETERS.work_a_node * min(wanted_width / width, _MOST_WORK_FACTOR)),
            state=np.zeros(1, BEAM_STATE)[0],
            filled=np.zeros(2, np.int64),
            branching=np.zeros(2),
            sides=np.zeros(stations, np.int64),
            sets=np.empty((nodes, self._words), np.int64),
            state_mask=np.full(self._words, -1),
            child=np.zeros(self._words, np.int64),
            parent=np.empty(nodes, np.int32),
            priority=np.zeros(nodes),
            moves=np.zeros(nodes, np.int32),
            bucket=np.empty(nodes, np.int32),
            next_in_bucket=np.empty(nodes, np.int32),
            first_in_bucket=np.full(1 << (nodes.bit_length() - 1), NO_NODE, np.int32),
            parents=np.empty(width, np.int32),
            heap=np.empty(width, np.int32),
            heap_priority=np.empty(width),
        )
        # The layer before the first has one node, the empty set.
        beam.sets[0] = 0
        beam.heap[0] = 0
        beam.state["layer"] = -1
        beam.state["kept"] = 1
        beam.state["goal"] = NO_NODE
        return beam

    def new_load(self) -> Load:
        count = self.tasks.count
        return Load(
            chain=np.zeros(count, np.int64),
            blockers=np.zeros(count, np.int64),
            candidates=np.zeros(count + 1, np.int64),
            task=np.zeros(count + 1, np.int64),
            position=np.zeros(count, np.int64),
            size=np.zeros(count + 1, np.int64),
            due=np.zeros(count + 1, np.bool_),
            size_after=np.zeros(count + 1, np.int64),
            taken=np.zeros(count + 1, np.int64),
            most_idle=np.zeros(count + 1, np.int64),
            priority=np.zeros(count + 1),
            used_groups=np.zeros_like(self.tasks.graph.group_room),
        )

    def run(
        self, advance: Callable[..., bool], instance: Any, graph: TaskGraph, beam: Beam, *own: Any
    ) -> Sliced[Path | None]:
        """Run the beam to its end. `own` are the further arguments of its kernel `advance`."""
        load = self.new_load()
        running = True
        while running:
            before = int(beam.state["work"])
            work = PARAMETERS.work_a_slice if self.compiled else PARAMETERS.interpreted_work_a_slice
            running = self.runnable(advance)(instance, graph, beam, load, *own, work)
            yield int(beam.state["work"]) - before
        return None if beam.state["goal"] == NO_NODE else self._path(beam)

    def _path(self, beam: Beam) -> Path:
        layers = int(beam.state["layer"]) + 1
        nodes = [int(beam.state["goal"])]
        while len(nodes) < layers:
            nodes.append(int(beam.parent[nodes[-1]]))
        # A task is unplaced in every parent up to that of its own layer.
        layer = np.full(self.tasks.count, -1)
        for node in nodes:
            placed: Any = beam.sets[node].astype("<i8").view(np.uint8)
            layer += 1 - np.unpackbits(placed, count=self.tasks.count, bitorder="little")
        sides = beam.sides[:layers]
        length = beam.stations if self.tasks.numbered else layers
        from_front = np.cumsum(sides == FRONT) - 1
        from_back = length - np.cumsum(sides == BACK)
        return Path(nodes[::-1], layer, np.where(sides == FRONT, from_front, from_back)[layer])
