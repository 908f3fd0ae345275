"""What is to be balanced, and the two objectives as one interface."""

import copy
import heapq
import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from coevo_cp.arrays import Floats, Ints
from coevo_cp.balancing.existing import ExistingLine
from coevo_cp.balancing.identity import aligned
from coevo_cp.decimals import ROUNDING_NOISE
from coevo_cp.line.assembly import Routing
from coevo_cp.line.line import Line
from coevo_cp.line.missing_schedules import with_schedules
from coevo_cp.line.modes import Modes
from coevo_cp.line.workload import Workload
from coevo_cp.search.features import Feature, Features


@dataclass(frozen=True, eq=False)
class Balancing:
    """With a `cycle` the objective is the centers. Without, the rules limit the centers.

    The modes have the models' average times, and `model_seconds` each model's own, by row.
    """

    routing: Routing
    modes: Modes
    model_seconds: Mapping[str, Floats]
    cycle: float | None
    existing: ExistingLine | None
    features: Features

    def at(self, cycle: float) -> Workload:
        """A line without any work has the cycle time 0, at which everything fits."""
        return Workload(self.routing, self.modes, cycle or math.inf, self.model_seconds)

    @cached_property
    def workload(self) -> Workload:
        """At the given cycle time, or else at one so long that only the rules bind."""
        return self.at(self.cycle or math.inf)

    @property
    def is_serial(self) -> bool:
        """Whether every station has one center, which does one task after another."""
        return self.routing.rules.widest == 1 and not self.routing.rules.positions

    @cached_property
    def todays_line(self) -> Line | None:
        """With positions, each station has the best schedule for the workers that it has today.

        A station without any has those that it needs.
        """
        if not (self.existing and self.routing.rules.positions):
            return self.existing.line if self.existing else None
        stated = self.existing.line
        line = with_schedules(self.workload, stated, keep_centers=True)
        if self.cycle:
            unstaffed = np.isin(stated.station, np.flatnonzero(stated.centers == 0))
            line = replace(line, occupied=np.where(unstaffed, 0, line.occupied))
            line = with_schedules(self.workload, line)
        return line

    @cached_property
    def fastest_mode(self) -> Ints:
        """By task."""
        seconds = self.modes.seconds.tolist()
        tasks = range(self.modes.tasks)
        rows = [min(self.workload.choices(task), key=seconds.__getitem__) for task in tasks]
        return np.array(rows, np.int64) - self.modes.first[:-1]

    def in_first_processes(self) -> "Balancing":
        """With every task held to its first process, unless a pin gives it another."""
        routing = copy.copy(self.routing)
        routing.pinned_modes = dict.fromkeys(routing.assembly.processes, 0) | routing.pinned_modes
        return replace(self, routing=routing, features=self.features | {Feature.PINS})

    def objective(self, line: Line) -> float:
        """The line's centers, or the shortest cycle that it can keep."""
        if self.cycle:
            return line.size
        if self.routing.rules.positions:
            return self.workload.schedules(line).makespan
        needed = self.workload.needed_seconds(line.station, len(line.centers), line.mode)
        return float((needed / line.centers).max())

    def admits(self, line: Line) -> bool:
        """Whether a line that obeys precedence and `together` obeys the other rules too."""
        return self.workload.admits(line) and (not self.existing or self.existing.allows(line))

    def line_for(self, station: Ints, mode: Ints) -> Line:
        """The best line for an assignment of the tasks."""
        line = Line(station, np.ones(station.max() + 1, np.int64), mode)
        if self.routing.rules.positions:
            line = with_schedules(self.workload, line)
        return self.tightened(line)

    def tightened(self, line: Line) -> Line:
        """The line under its best labels, and with the best centers unless it has schedules."""
        line = self.workload.refitted(self.labeled(line))
        if self.cycle or self.is_serial or self.routing.rules.positions:
            return line
        return replace(line, centers=self._allocate_centers(line))

    def labeled(self, line: Line) -> Line:
        """Where stations can be inserted: with the identities that move the fewest tasks."""
        if self.existing and self.routing.rules.insert_stations:
            return aligned(self.routing, self.existing.line, line)
        return line

    def _allocate_centers(self, line: Line) -> Ints:
        """The fewest centers that give the shortest cycle: each goes to the slowest station."""
        rules = self.routing.rules
        loads = self.workload.needed_seconds(line.station, 0, line.mode)
        if not loads.any():
            return line.centers
        # A center brings a unit of each of its station's resources.
        limited: list[list[int]] = [[] for _ in loads]
        for kind, station in self.workload.needed_resources(line) if rules.max_units else ():
            if kind in rules.max_units:
                limited[station].append(kind)
        units = Counter(kind for kinds in limited for kind in kinds)
        # Without such limits, each station gets its proportional share of the centers at once.
        spare = 0 if units else rules.largest - len(loads)
        assured = np.clip(loads / loads.sum() * spare, 1, rules.widest).astype(np.int64).tolist()
        slowest = [(-loads[station] / n, n, station) for station, n in enumerate(assured)]
        heapq.heapify(slowest)
        for _ in range(rules.largest - sum(assured)):
            _, centers, station = slowest[0]
            units.update(limited[station])
            lacks_units = any(units[kind] > rules.max_units[kind] for kind in limited[station])
            if centers == rules.widest or lacks_units:
                break
            heapq.heapreplace(slowest, (-loads[station] / (centers + 1), centers + 1, station))
        cycle = -slowest[0][0]
        needed: Ints = np.ceil(loads / cycle * (1 - ROUNDING_NOISE)).astype(np.int64)
        return np.maximum(1, needed)
