"""What one generation asks of the line."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from coevo_cp.arrays import Floats, Ints
from coevo_cp.line.assembly import Routing
from coevo_cp.line.crews import Schedules
from coevo_cp.line.dimensions import FIT_TOLERANCE, Dimension, dimensions_of
from coevo_cp.line.line import Line
from coevo_cp.line.modes import Modes
from coevo_cp.line.placing import misplaced


def centers_for(work: float) -> int:
    """The centers that a load needs, with the load given in cycles."""
    return max(0, math.ceil(work - FIT_TOLERANCE))


@dataclass(frozen=True, eq=False)
class Workload:
    """Arrays by task have an entry for every task of the assembly, present or not.

    `cycle` is infinite where nothing is made. `model_seconds` has each product model's own times,
    by row of the modes. Where a method takes a `mode` by task, it defaults to `first_mode`.
    """

    routing: Routing
    modes: Modes
    cycle: float
    model_seconds: Mapping[str, Floats] = field(default_factory=dict)

    def under(self, **limits: Any) -> "Workload":
        """The same work under other limits on centers and stations."""
        return replace(self, routing=self.routing.under(replace(self.routing.rules, **limits)))

    @cached_property
    def dimensions(self) -> list[Dimension]:
        return list(dimensions_of(self.routing, self.modes, self.cycle, self.model_seconds))

    def choices(self, task: int) -> range:
        """The rows of the modes that a task may be done in."""
        first, end = self.modes.first[task : task + 2].tolist()
        pinned = self.routing.pinned_modes.get(task)
        return range(first, end) if pinned is None else range(first + pinned, first + pinned + 1)

    @cached_property
    def first_mode(self) -> Ints:
        """Each task's first process, unless another is pinned."""
        mode = np.zeros(self.modes.tasks, np.int64)
        pinned = self.routing.pinned_modes
        mode[list(pinned)] = list(pinned.values())
        return mode

    # What holds whichever modes are chosen. Bounds may rely on these.

    def least(self, amounts: Floats) -> Floats:
        """Each present task's least of `amounts`, which are by row. 0 for an absent task."""
        least = np.minimum.reduceat(amounts, self.modes.first[:-1])
        for task in self.routing.pinned_modes:
            least[task] = amounts[self.choices(task)[0]]
        return np.where(self.routing.has, least, 0.0)

    @cached_property
    def seconds(self) -> Floats:
        """Each task's least mean time."""
        return self.least(self.modes.seconds)

    @cached_property
    def work(self) -> Floats:
        """Each task's least mean time in cycles, which is its need for centers."""
        return self.seconds / self.cycle

    @cached_property
    def manual_work(self) -> Floats:
        """Each task's least need for workers."""
        return self.least(self.modes.manual(self.modes.seconds)) / self.cycle

    @cached_property
    def fewest_workers(self) -> Ints:
        """With positions, by row: the least of those that it occupies which are not automatic."""
        automatic = self.modes.positions & self.routing.rules.automatic_positions
        machines = np.array([mask.bit_count() for mask in automatic.tolist()], np.int64)
        return (self.modes.workers - machines).clip(min=0)

    @cached_property
    def needs(self) -> Sequence[Sequence[int]]:
        """The resources that each task needs in every one of its modes."""
        needs = self.modes.needs
        if not self.modes.has_choice:
            return needs
        return [
            sorted(set.intersection(*(set(needs[row]) for row in self.choices(task))))
            for task in range(self.modes.tasks)
        ]

    def by_block(self, amounts: Floats) -> list[float]:
        """The sums of `amounts`, which are by task."""
        each = amounts.tolist()
        return [math.fsum(each[task] for task in block) for block in self.routing.blocks]

    def nonzero_by_block(self, amounts: Floats) -> dict[int, float]:
        """`by_block` without the zeros, for `amounts` that only some present tasks have."""
        routing = self.routing
        blocks = sorted({routing.block_of[task] for task in np.flatnonzero(amounts).tolist()})
        return {block: math.fsum(amounts[routing.blocks[block]]) for block in blocks}

    def least_by_block(self, dimension: Dimension) -> dict[int, float]:
        """The least that each block uses, without the zeros."""
        if not dimension.options:
            return self.nonzero_by_block(self.least(dimension.amounts))
        seconds = dimension.options.seconds.tolist()
        tasks = range(self.modes.tasks)
        fastest = np.array([min(self.choices(task), key=seconds.__getitem__) for task in tasks])
        peaks = (dimension.used_by(fastest[block]) for block in self.routing.blocks)
        return {block: peak for block, peak in enumerate(peaks) if peak}

    @cached_property
    def block_work(self) -> list[float]:
        """Each block's least mean time in cycles."""
        return self.by_block(self.work)

    @cached_property
    def total(self) -> float:
        """The least mean time of all tasks, in cycles."""
        return math.fsum(self.block_work)

    # What an assignment needs.

    def in_modes(self, amounts: Floats, mode: Ints) -> Floats:
        """Each present task's entry of `amounts`, which are by row. 0 for an absent task."""
        return np.where(self.routing.has, amounts[self.modes.rows(mode)], 0.0)

    def work_in(self, mode: Ints) -> Floats:
        """Each task's mean time in cycles."""
        return self.in_modes(self.modes.seconds, mode) / self.cycle

    def sums(
        self, amounts: Floats, station: Ints, length: int = 0, mode: Ints | None = None
    ) -> Floats:
        """Each station's sum of `amounts`, which are by row of the modes."""
        has = self.routing.has
        rows = self.modes.rows(self.first_mode if mode is None else mode)
        return np.bincount(station[has], amounts[rows[has]], length).astype(np.float64)

    def loads(self, station: Ints, length: int = 0, mode: Ints | None = None) -> Floats:
        """Each station's mean load in cycles."""
        return self.sums(self.modes.seconds, station, length, mode) / self.cycle

    def _with_safety(
        self, means: Floats, variances: Floats, station: Ints, length: int, mode: Ints | None
    ) -> Floats:
        seconds = self.sums(means, station, length, mode)
        if safety := self.routing.rules.safety:
            seconds += safety * np.sqrt(self.sums(variances, station, length, mode))
        return seconds

    def needed_seconds(self, station: Ints, length: int = 0, mode: Ints | None = None) -> Floats:
        """The least centers x cycle time of each station, given its safety and its peaks."""
        seconds = self._with_safety(self.modes.seconds, self.modes.variance, station, length, mode)
        if (overload := self.routing.rules.max_model_overload) is not None:
            for times in self.model_seconds.values():
                peak = self.sums(times, station, length, mode) / (1 + overload)
                seconds = np.maximum(seconds, peak)
            if options := self.modes.options:
                has = self.routing.has
                rows = self.modes.rows(self.first_mode if mode is None else mode)
                peak = options.peak(options.sum_by_option(rows[has], station[has], length))
                seconds = np.maximum(seconds, peak / (1 + overload))
        return seconds

    def _centers_for(self, seconds: Floats) -> Ints:
        return np.ceil(seconds / self.cycle - FIT_TOLERANCE).astype(np.int64)

    def needed_centers(self, station: Ints, length: int = 0, mode: Ints | None = None) -> Ints:
        """By station. 0 for one without work."""
        return self._centers_for(self.needed_seconds(station, length, mode))

    def staffed_centers(self, line: Line) -> Ints:
        """By station: the centers that its manual work needs."""
        means = self.modes.manual(self.modes.seconds)
        variances = self.modes.manual(self.modes.variance)
        seconds = self._with_safety(means, variances, line.station, len(line.centers), line.mode)
        return self._centers_for(seconds)

    def line_for(self, station: Ints, mode: Ints | None = None) -> Line:
        """The smallest line for an assignment."""
        centers = np.maximum(1, self.needed_centers(station, 0, mode))
        return Line(station, centers, self.first_mode if mode is None else mode)

    def refitted(self, line: Line) -> Line:
        """The smallest line for its assignment, under its labels. Schedules settle the centers."""
        if self.routing.rules.positions:
            return line
        centers = self.line_for(line.station, line.mode).centers
        return Line(line.station, centers, line.mode, line.label[: len(centers)])

    def schedules(self, line: Line) -> Schedules:
        """The times of a line with positions."""
        return Schedules(self.routing, self.modes, line)

    def needed_resources(self, line: Line) -> set[tuple[int, int]]:
        """(kind, station) of every resource that a task needs."""
        station = line.station.tolist()
        rows = self.modes.rows(line.mode).tolist()
        needs = self.modes.needs
        return {(kind, station[task]) for task in self.routing.tasks for kind in needs[rows[task]]}

    def admits(self, line: Line) -> bool:
        """Whether a line that obeys precedence and `together` obeys the other rules too."""
        routing = self.routing
        rules = self.routing.rules
        assignment = line.station, len(line.centers), line.mode
        return bool(
            len(line.centers) <= rules.max_stations
            and line.size <= rules.max_centers
            and self._admits_times(line)
            and all(len(set(line.station[group].tolist())) == len(group) for group in routing.apart)
            and all(
                (self.sums(each.amounts, *assignment) <= each.room(line.centers)).all()
                for each in self.dimensions
            )
            and all(
                line.mode[task] == mode or task not in routing.present
                for task, mode in routing.pinned_modes.items()
            )
            and not any(misplaced(routing, line))
            and self._admits_resources(line)
        )

    def _admits_times(self, line: Line) -> bool:
        rules = self.routing.rules
        if rules.positions:
            return self.schedules(line).are_valid(self.cycle)
        needed = self.needed_centers(line.station, len(line.centers), line.mode)
        return bool(line.centers.max() <= rules.max_parallel and (needed <= line.centers).all())

    def _admits_resources(self, line: Line) -> bool:
        rules = self.routing.rules
        if not (rules.exclusive or rules.max_units):
            return True
        held = self.needed_resources(line) | line.idle
        units: Counter[int] = Counter()
        for kind, station in held:
            units[kind] += rules.units_at(int(line.centers[station]))
        for group in rules.exclusive:
            by_station = Counter(station for kind, station in held if kind in group.kinds)
            if max(by_station.values(), default=0) > group.most:
                return False
        return all(units[kind] <= most for kind, most in rules.max_units.items())
