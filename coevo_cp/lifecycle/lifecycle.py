"""A line's life with all workloads known: the problem that `reconfiguration` states."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from coevo_cp.arrays import Floats
from coevo_cp.lifecycle.changeover import Changeover, ChangeoverCost, changeover
from coevo_cp.lifecycle.economy import Economy, Existing, holdings_of_line
from coevo_cp.lifecycle.horizon import TODAY, Horizon
from coevo_cp.line.assembly import Assembly
from coevo_cp.line.line import Line
from coevo_cp.line.workload import Workload
from coevo_cp.search.features import Feature, Features

# By generation.
Lines = tuple[Line, ...]

# In place of a station's label: the task has had no station yet, or that station has closed.
_NO_STATION = -1
_CLOSED = -2


@dataclass(frozen=True, eq=False)
class Lifecycle:
    """Each workload brings its own rules."""

    economy: Economy
    existing: Existing
    workloads: Sequence[Workload]
    # No task may ever change its station, not even after a generation without it.
    tasks_stay: bool = False
    # Lines that are decided, by generation, and so are their ancestors. Searches keep the labels.
    kept: Mapping[int, Line] = field(default_factory=dict)
    # The ids by which the user knows new stations of the kept lines, by label.
    station_ids: Mapping[int, str] = field(default_factory=dict)
    # By generation, as paid: money that no line changes. Only the annealer adds it, so that it
    # knows which scenario is the worst where margins count too.
    other_costs: Floats | None = None

    @property
    def assembly(self) -> Assembly:
        return self.workloads[0].routing.assembly

    @property
    def horizon(self) -> Horizon:
        return self.economy.horizon

    @property
    def inserts(self) -> bool:
        """Whether stations can open and close anywhere in the line."""
        return self.assembly.rules.insert_stations

    @cached_property
    def features(self) -> Features:
        """The request's, as far as this part of it has them."""
        used = {Feature.KEPT_PLAN} if self.kept else set[Feature]()
        unused = set() if self.horizon.branches else {Feature.TREE, Feature.RISK}
        return self.economy.features - unused | used

    def along(self, generations: Sequence[int]) -> "Lifecycle":
        """The problem of some generations alone, which include their ancestors."""
        return replace(
            self,
            economy=self.economy.along(generations),
            workloads=[self.workloads[g] for g in generations],
            other_costs=None if self.other_costs is None else self.other_costs[list(generations)],
            kept={i: self.kept[g] for i, g in enumerate(generations) if g in self.kept},
        )

    @cached_property
    def stopped_output(self) -> Floats:
        """The units a second that each changeover holds up: those of the generation before."""
        rates = [1 / workload.cycle for workload in self.workloads]
        # The last entry is that of TODAY.
        rates.append(self.existing.units_per_second)
        return np.array(rates)[self.horizon.parent]

    @cached_property
    def work_price(self) -> Floats:
        """Money for a second of each changeover's work beyond its shutdown, as paid."""
        return self.economy.work_price(self.stopped_output)

    @cached_property
    def volume(self) -> Floats:
        """The units that each generation makes."""
        return self.economy.production_seconds / [workload.cycle for workload in self.workloads]

    @cached_property
    def anchored(self) -> int:
        """How many leading stations have a number that matters: existing, kept or named ones."""
        kept = () if self.inserts else (len(line.centers) for line in self.kept.values())
        named = (workload.routing.named_stations for workload in self.workloads)
        return max([len(self.existing.line.centers), *kept, *named])

    def before(self, lines: Sequence[Line] | Mapping[int, Line], g: int) -> Line:
        """The line that generation g takes over: its parent's, or today's."""
        parent = int(self.horizon.parent[g])
        return self.existing.line if parent == TODAY else lines[parent]

    def changeovers(self, lines: Sequence[Line]) -> Iterator[Changeover]:
        """The one into each generation."""
        held = {TODAY: self.existing.holdings}
        for g, (workload, line) in enumerate(zip(self.workloads, lines, strict=True)):
            held[g] = holdings_of_line(workload, line)
            held_before = held[int(self.horizon.parent[g])]
            moved = line.moved_from(self.before(lines, g))
            yield changeover(self.economy, g, self.stopped_output[g], held_before, held[g], moved)

    def paid(self, g: int, line: Line, staffed: int, change: ChangeoverCost) -> dict[str, float]:
        """The money that a generation's line costs, by the names of the plan's cost terms."""
        workload = self.workloads[g]
        unit_cost = workload.in_modes(workload.modes.unit_cost, line.mode).sum()
        return {
            "labor": self.economy.labor[g] * staffed,
            "running": self.volume[g] * unit_cost,
            "equipment": change.equipment,
            "rearrangement": change.rearrangement,
            "lost_production": change.lost_production,
            "task_moves": change.move_cost,
        }

    def cost(self, lines: Lines) -> float:
        """The objective of constructed lines, infinite if they break a rule."""
        if not all(map(Workload.admits, self.workloads, lines)) or self.departs(lines):
            return math.inf
        present_values = []
        for g, (line, change) in enumerate(zip(lines, self.changeovers(lines), strict=True)):
            if change.cost.breaks_a_limit:
                return math.inf
            staffed = line.size
            if not self.economy.staff_idle:
                staffed = int(self.workloads[g].staffed_centers(line).sum())
            paid = self.paid(g, line, staffed, change.cost)
            present_values.append(self.horizon.discount[g] * math.fsum(paid.values()))
        return self.horizon.cost(present_values)

    def moves_a_task(self, lines: Lines) -> bool:
        """Whether in some scenario a task stands at two stations in its time."""
        latest = {TODAY: self.existing.line.task_label}
        for g, line in enumerate(lines):
            before = latest[int(self.horizon.parent[g])]
            now = line.task_label
            if ((before != _NO_STATION) & (now >= 0) & (before != now)).any():
                return True
            if self.inserts:
                # A new station that closes is gone, even if its label comes back.
                gone = (before >= self.anchored) & ~np.isin(before, line.label)
                before = np.where(gone, _CLOSED, before)
            latest[g] = np.where(now >= 0, now, before)
        return False

    def departs(self, lines: Lines) -> bool:
        """Whether the lines go against `tasks_stay` or `kept`."""
        return (self.tasks_stay and self.moves_a_task(lines)) or any(
            self._essentials(g, self.before(lines, g), lines[g])
            != self._essentials(g, self.before(self.kept, g), kept)
            for g, kept in self.kept.items()
        )

    def _essentials(self, g: int, before: Line, line: Line) -> tuple[object, ...]:
        """What makes a line the same decision, whatever labels its new stations have."""
        workload = self.workloads[g]
        places = {label: i for i, label in enumerate(before.label)}
        return (
            line.station.tolist(),
            line.centers.tolist(),
            line.mode[workload.routing.has].tolist(),
            [places.get(label) for label in line.label],
            workload.needed_resources(line) | line.idle,
        )
