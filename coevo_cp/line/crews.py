"""A line on which several workers share a unit: the times that follow from its schedules.

A task starts as soon as its positions are free of the tasks before it in its station's list, and
its predecessors there have ended. In scheduling terms, that is the semi-active schedule.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from coevo_cp.arrays import Ints
from coevo_cp.line.assembly import Routing
from coevo_cp.line.dimensions import FIT_TOLERANCE
from coevo_cp.line.line import Line
from coevo_cp.line.modes import Modes
from coevo_cp.line.rules import Rules
from coevo_cp.line.scheduling import members, union


def crew_line(rules: Rules, station: Ints, mode: Ints, occupied: Ints, sequence: Ints) -> Line:
    """The line whose centers are the positions in use, automatic ones aside."""
    in_use = np.zeros(station.max() + 1, np.int64)
    np.bitwise_or.at(in_use, station, occupied & rules.manual_positions)
    centers = np.array([mask.bit_count() for mask in in_use.tolist()], np.int64)
    return Line(station, centers, mode, occupied=occupied, sequence=sequence)


class Schedules:
    """The times of a line whose stations all have a schedule, and the rules that these break.

    `lists` has each station's tasks in order. `start`, `end` and `occupied` are by task.
    """

    def __init__(self, routing: Routing, modes: Modes, line: Line) -> None:
        self._rules = routing.rules
        self._before = routing.assembly.before
        self._modes = modes
        self._rows: list[int] = modes.rows(line.mode).tolist()
        self._station: list[int] = line.station.tolist()
        self.occupied: list[int] = line.occupied.tolist()
        self.lists: list[list[int]] = [[] for _ in line.centers]
        for task in np.argsort(line.sequence, kind="stable").tolist():
            if self._station[task] >= 0:
                self.lists[self._station[task]].append(task)
        self.start: dict[int, float] = {}
        self.end: dict[int, float] = {}
        # A task, and a predecessor that stands after it in the list.
        self.out_of_order: list[tuple[int, int]] = []
        seconds = modes.seconds[self._rows].tolist()
        for tasks in self.lists:
            self._time(tasks, seconds)

    def _time(self, tasks: list[int], seconds: list[float]) -> None:
        free_at = [0.0] * len(self._rules.positions)
        for task in tasks:
            positions = members(self.occupied[task])
            start = max((free_at[position] for position in positions), default=0.0)
            for other in self._before[task]:
                if self._station[other] != self._station[task]:
                    continue
                if other in self.end:
                    start = max(start, self.end[other])
                else:
                    self.out_of_order.append((task, other))
            self.start[task] = start
            self.end[task] = start + seconds[task]
            for position in positions:
                free_at[position] = self.end[task]

    @property
    def makespan(self) -> float:
        """The shortest cycle that the line can keep."""
        return max(self.end.values(), default=0.0)

    def workers_on(self, tasks: Iterable[int]) -> int:
        """The positions that the tasks use, automatic ones aside."""
        in_use = union(self.occupied[task] for task in tasks)
        return (in_use & self._rules.manual_positions).bit_count()

    def late(self, cycle: float) -> list[int]:
        """The tasks that end after the cycle."""
        return [task for task, end in self.end.items() if end / cycle > 1 + FIT_TOLERANCE]

    def wrongly_staffed(self) -> Iterator[int]:
        """The tasks that occupy other positions than they may, or another number of them."""
        permitted = self._modes.positions[self._rows].tolist()
        workers = self._modes.workers[self._rows].tolist()
        for task in self.end:
            occupied = self.occupied[task]
            if occupied & ~permitted[task] or occupied.bit_count() != workers[task]:
                yield task

    def overused(self) -> Iterator[tuple[int, list[int]]]:
        """Each position that more stations use than may, with the tasks on it."""
        for position, rule in enumerate(self._rules.positions):
            if rule.max_stations < len(self.lists):
                tasks = [task for task in self.end if position in members(self.occupied[task])]
                if len({self._station[task] for task in tasks}) > rule.max_stations:
                    yield position, tasks

    def are_valid(self, cycle: float) -> bool:
        """Whether they break none of the rules on positions."""
        faults = (*self.out_of_order, *self.late(cycle), *self.wrongly_staffed(), *self.overused())
        most = self._rules.max_workers
        return not faults and all(self.workers_on(tasks) <= most for tasks in self.lists)
