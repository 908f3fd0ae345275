"""One beam search from start to end: its memory, its slices and the line that it finds."""

from collections.abc import Generator
from dataclasses import dataclass
from typing import Any

import numpy as np

from coevo_cp.arrays import Ints
from coevo_cp.line.filling import tables as t
from coevo_cp.line.filling.bounds import tables_for
from coevo_cp.line.filling.candidates import SUMMED
from coevo_cp.line.filling.layers import advance
from coevo_cp.line.filling.prices import best_station
from coevo_cp.line.filling.style import Style
from coevo_cp.line.filling.tasks import Tasks
from coevo_cp.search.compiled import F, Kernels

_WORK_A_SLICE = 600_000
_WORK_AN_INTERPRETED_SLICE = 3_000
_MOST_WORDS_OF_SUMS = 64
_BYTES_BESIDE_A_SET = 20
_WIDEST = 2**20


@dataclass(frozen=True)
class Answer:
    """Each task's station if a line was found. `proof`: there is none."""

    station: Ints | None
    proof: bool = False


class Searcher:
    """Runs one beam at a time, in at most about `memory` bytes."""

    def __init__(self, tasks: Tasks, memory: int) -> None:
        self.tasks = tasks
        self.compiled = False
        self._words = (tasks.count + 63) // 64
        self._most_nodes = memory // (8 * self._words + _BYTES_BESIDE_A_SET)

    def runnable(self, function: F) -> F:
        return KERNELS.compiled(function) if self.compiled else function

    def widest(self, stations: int) -> int:
        """The width beyond which memory allows no wider beam."""
        return max(2, min(_WIDEST, 4 * self._most_nodes // max(stations, 8)))

    def search(
        self, tables: t.Tables, style: Style, width: int, steps: int
    ) -> Generator[int, None, Answer]:
        """Yields the work of each slice. No task may be fixed beyond the last station."""
        beam, scratch = self._beam(tables, style, width, steps), self._scratch(tables)
        state = t.RUNNING
        while state == t.RUNNING:
            before = int(beam.counts[t.WORK])
            work = _WORK_A_SLICE if self.compiled else _WORK_AN_INTERPRETED_SLICE
            state = self.runnable(advance)(tables, beam, scratch, work)
            yield int(beam.counts[t.WORK]) - before
        if state == t.FOUND:
            return Answer(self._line(tables, beam))
        return Answer(None, proof=not beam.counts[t.DROPPED])

    def _beam(self, tables: t.Tables, style: Style, width: int, steps: int) -> t.Beam:
        nodes = min(width * tables.stations, self._most_nodes) + tables.stations + 2
        beam = t.Beam(
            style.ends,
            style.free_order(self.tasks),
            width,
            steps,
            style.values(self.tasks, tables),
            counts=np.zeros(t.COUNTS, np.int64),
            sides=np.zeros(tables.stations, np.int64),
            sets=np.empty((nodes, self._words), np.int64),
            nodes=np.empty((nodes, 3), np.int32),
            buckets=np.full(1 << (nodes.bit_length() - 1), -1, np.int32),
            parents=np.empty(width, np.int32),
            heap=np.empty(width, np.int32),
            heap_values=np.empty(width),
        )
        beam.sets[0] = beam.heap[0] = 0
        beam.counts[[t.LAYER, t.GOAL, t.KEPT]] = -1, -1, 1
        return beam

    def _scratch(self, tables: t.Tables) -> t.Scratch:
        rows, words = self.tasks.count + 1, tables.capacity // 64 + 1
        return t.Scratch(
            tasks=np.zeros((rows - 1, 3), np.int64),
            gathered=np.zeros(rows, np.int64),
            candidates=np.zeros((rows, 4), np.int64),
            path=np.zeros((rows, 2), np.int64),
            worth=np.zeros((rows, 2)),
            sums=np.empty((SUMMED + 1, words if words <= _MOST_WORDS_OF_SUMS else 0), np.int64),
            excess=np.zeros(len(tables.limits) + 2, np.int64),
            used_groups=np.zeros(self.tasks.group_count, np.int64),
            child=np.zeros(self._words, np.int64),
        )

    def _line(self, tables: t.Tables, beam: t.Beam) -> Ints:
        layers, node = int(beam.counts[t.LAYER]) + 1, int(beam.counts[t.GOAL])
        layer_of, later = np.zeros(self.tasks.count, np.int64), np.full(self._words, -1)
        for layer in reversed(range(layers)):
            added: Any = (later & ~beam.sets[node]).astype("<i8").view(np.uint8)
            layer_of[
                np.unpackbits(added, count=self.tasks.count, bitorder="little").view(np.bool_)
            ] = layer
            later, node = beam.sets[node], int(beam.nodes[node, t.PARENT]) if layer else 0
        sides, length = beam.sides[:layers], tables.stations if tables.pinned else layers
        return np.where(sides, length - sides.cumsum(), (1 - sides).cumsum() - 1)[layer_of]


def _exercise() -> None:
    ones = np.ones(1, np.int64)
    searcher = Searcher(Tasks(ones, [[]]), 1000)
    searcher.compiled = True
    list(searcher.search(tables_for(searcher.tasks, 1, 1), Style(t.BOTH), 2, 100))
    searcher.runnable(best_station)(ones, ones, np.zeros((2, 2), np.int32), ones.copy())


KERNELS = Kernels(__name__, [advance, best_station], _exercise)
