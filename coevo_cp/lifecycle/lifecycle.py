"""A line's life with all workloads known: the problem that `reconfiguration` states."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from coevo_cp.arrays import Floats
from coevo_cp.lifecycle.cash_flow import discounts_of
from coevo_cp.lifecycle.changeover import Changeover, changeover
from coevo_cp.lifecycle.economy import Economy, Existing, holdings_of_line
from coevo_cp.lifecycle.horizon import TODAY, Horizon
from coevo_cp.lifecycle.hours import WorkingTime
from coevo_cp.line.assembly import Assembly
from coevo_cp.line.line import Hours, Line
from coevo_cp.line.workload import Workload
from coevo_cp.search.features import Feature, Features

# By generation.
Lines = tuple[Line, ...]

# In place of a station's label: the task has had no station yet, or that station has closed.
_NO_STATION = -1
_CLOSED = -2


@dataclass(frozen=True, eq=False)
class Lifecycle:
    """Each workload brings its own rules.

    Where a generation has a choice of hours, its workload has the longest cycle of any choice. So
    what cannot be done there cannot be done at all. `at_hours` gives the problem of one choice.
    """

    economy: Economy
    existing: Existing
    workloads: Sequence[Workload]
    # No task may ever change its station, not even after a generation without it.
    tasks_stay: bool = False
    # Lines that are decided, by generation, and so are their ancestors. Searches keep the labels.
    kept: Mapping[int, Line] = field(default_factory=dict)
    # The ids by which the user knows new stations of the kept lines, by label.
    station_ids: Mapping[int, str] = field(default_factory=dict)
    # By generation, on its first day: money that no line changes. Only the annealer adds it, so
    # that it knows which scenario is the worst where margins count too.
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
        if all(len(calendar.options) == 1 for calendar in self.economy.calendars):
            unused.add(Feature.SHIFT_PLANS)
        return self.economy.features - unused | used

    def hours_options(self, g: int) -> list[WorkingTime]:
        """The hours that a search may choose for a generation. A kept line keeps its own."""
        calendar = self.economy.calendars[g]
        return [calendar.at(self.kept[g].hours)] if g in self.kept else calendar.options

    def workload_at(self, g: int, time: WorkingTime) -> Workload:
        """A generation's workload with the cycle time that some hours give."""
        workload = self.workloads[g]
        longest = self.economy.production_seconds[g]
        if time.net_seconds == longest:
            return workload
        return replace(workload, cycle=float(workload.cycle / longest * time.net_seconds))

    def at_hours(self, hours: Sequence[Hours]) -> "Lifecycle":
        """The problem in which each generation works these hours, allowed or not."""
        pairs = zip(self.economy.calendars, hours, strict=True)
        calendars = [calendar.fixed_to(chosen) for calendar, chosen in pairs]
        return replace(
            self,
            economy=replace(self.economy, calendars=calendars),
            workloads=[self.workload_at(g, each.options[0]) for g, each in enumerate(calendars)],
        )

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
        stretch = self.economy.production_seconds / self.economy.plain_seconds
        rates = [1 / w.cycle * factor for w, factor in zip(self.workloads, stretch, strict=True)]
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
    def discounted_volume(self) -> Floats:
        """What a cost for each unit made comes to, on its generation's first day."""
        return self.horizon.running_factor * self.volume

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

    def paid(
        self, g: int, line: Line, staffed: int, hired: int, change: Changeover
    ) -> dict[str, float]:
        """The money that a generation's line costs as paid, by the names of the plan's terms."""
        economy = self.economy
        workload = self.workloads[g]
        time = economy.calendars[g].at(line.hours)
        unit_cost = workload.in_modes(workload.modes.unit_cost, line.mode).sum()
        values = economy.residual_value[g]
        held = holdings_of_line(workload, line) if values.any() else {}
        return {
            "labor": time.labor * staffed,
            "running": self.volume[g] * unit_cost,
            "shift_overhead": time.overhead,
            "equipment": change.cost.equipment,
            "rearrangement": change.cost.rearrangement,
            "lost_production": change.cost.lost_production,
            "task_moves": change.cost.move_cost,
            "hiring": economy.hiring_cost * max(0, hired),
            "layoffs": economy.layoff_cost * max(0, -hired),
            "residual_value": 0.0 - math.fsum(values[kind] * n for (kind, _), n in held.items()),
        }

    def cost(self, lines: Lines) -> float:
        """The objective of constructed lines, infinite if they break a rule."""
        if self.departs(lines):
            return math.inf
        headcount = {TODAY: self.existing.headcount}
        present_values = []
        for g, (line, change) in enumerate(zip(lines, self.changeovers(lines), strict=True)):
            calendar = self.economy.calendars[g]
            time = calendar.at(line.hours)
            workload = self.workload_at(g, time)
            if change.cost.breaks_a_limit or not calendar.offers(line.hours):
                return math.inf
            if not workload.admits(line):
                return math.inf
            staffed = line.size
            if not self.economy.staff_idle:
                staffed = int(workload.staffed_centers(line).sum())
            headcount[g] = staffed * time.shifts
            hired = headcount[g] - headcount[int(self.horizon.parent[g])]
            paid = self.paid(g, line, staffed, hired, change)
            discounts = discounts_of(self.horizon, g)
            present_values.append(math.fsum(discounts[term] * paid[term] for term in paid))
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
            self.economy.calendars[g].at(line.hours).hours,
        )
