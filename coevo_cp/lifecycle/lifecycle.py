"""A line's life with all workloads known: the problem that `reconfiguration` states."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from coevo_cp.arrays import Floats
from coevo_cp.lifecycle.changeover import Changeover, changeover
from coevo_cp.lifecycle.economy import Economy, Existing, holdings_of_line
from coevo_cp.lifecycle.horizon import TODAY, Horizon
from coevo_cp.line.assembly import Assembly
from coevo_cp.line.line import Line
from coevo_cp.line.workload import Workload
from coevo_cp.search.features import Feature, Features

Lines = tuple[Line, ...]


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
        return self.assembly.rules.insert_stations

    @cached_property
    def features(self) -> Features:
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
        rates = [
            *(1 / workload.cycle for workload in self.workloads),
            self.existing.units_per_second,
        ]
        return np.array(rates)[self.horizon.parent]

    @cached_property
    def work_price(self) -> Floats:
        """Money for a second of each changeover's work beyond its shutdown, as paid."""
        return self.economy.work_price(self.stopped_output)

    @cached_property
    def volume(self) -> Floats:
        return self.economy.production_seconds / [workload.cycle for workload in self.workloads]

    @cached_property
    def anchored(self) -> int:
        """How many leading stations have a number that matters: existing, kept or named ones."""
        kept = () if self.inserts else (len(line.centers) for line in self.kept.values())
        named = (workload.routing.named_stations for workload in self.workloads)
        return max([len(self.existing.line.centers), *kept, *named])

    def before(self, lines: Sequence[Line] | Mapping[int, Line], g: int) -> Line:
        parent = int(self.horizon.parent[g])
        return self.existing.line if parent == TODAY else lines[parent]

    def changeovers(self, lines: Sequence[Line]) -> Iterator[Changeover]:
        held = {TODAY: self.existing.holdings}
        for g, (workload, line) in enumerate(zip(self.workloads, lines, strict=True)):
            held[g], moved = (
                holdings_of_line(workload, line),
                line.moved_from(self.before(lines, g)),
            )
            yield changeover(self.economy, g, held[int(self.horizon.parent[g])], held[g], moved)

    def running_cost(self, g: int, line: Line) -> float:
        """The processes' unit costs for all units made."""
        workload = self.workloads[g]
        return float(self.volume[g] * workload.in_modes(workload.modes.unit_cost, line.mode).sum())

    def cost(self, lines: Lines) -> float:
        """The objective of constructed lines, infinite if they break a rule."""
        economy, paid = self.economy, []
        if not all(map(Workload.admits, self.workloads, lines)) or self.departs(lines):
            return math.inf
        for g, (line, step) in enumerate(zip(lines, self.changeovers(lines), strict=True)):
            if any(step.violations()):
                return math.inf
            staffed = (
                line.centers if economy.staff_idle else self.workloads[g].staffed_centers(line)
            )
            production = economy.labor[g] * staffed.sum() + self.running_cost(g, line)
            paid.append(production + step.spent + step.lost_production(self.stopped_output[g]))
        return self.horizon.cost((self.horizon.discount * paid).tolist())

    def moves_a_task(self, lines: Lines) -> bool:
        """Whether in some scenario a task stands at two stations in its time."""
        latest = {TODAY: self.existing.line.task_label}
        for g, line in enumerate(lines):
            before, now = latest[int(self.horizon.parent[g])], line.task_label
            if ((before != -1) & (now >= 0) & (before != now)).any():
                return True
            if self.inserts:
                # A new station that closes is gone, even if its label comes back.
                gone = (before >= self.anchored) & ~np.isin(before, line.label)
                before = np.where(gone, -2, before)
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
        workload, places = self.workloads[g], {label: i for i, label in enumerate(before.label)}
        return (
            line.station.tolist(),
            line.centers.tolist(),
            line.mode[workload.routing.has].tolist(),
            [places.get(label) for label in line.label],
            workload.needed_resources(line) | line.idle,
        )
