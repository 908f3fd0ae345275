"""The linear relaxation of bin packing for one generation, with a choice of modes.

It adds rows to an `AggregateModel`: tasks may be split freely over modes and stations, and their
work must fit the centers, the workers and the units of each resource that they need.

Where a generation has a choice of hours, there is a copy of these rows for each band of similar
cycle times, scaled by the band's weight. The copies' counts of stations sum to the generation's.
"""

from itertools import pairwise

import numpy as np

from coevo_cp.arrays import Ints
from coevo_cp.lifecycle.bounds import least_units
from coevo_cp.lifecycle.relaxation.aggregate import EXCESS, AggregateModel, HoursVariables, units_of
from coevo_cp.line.bounds import staffed_bound
from coevo_cp.line.dimensions import FIT_TOLERANCE
from coevo_cp.line.rules import CENTER
from coevo_cp.search.lp import LinearProgram, Terms, scaled, weighted

# For each task that may need a kind, the modes in which it does. A mode is a row of `Modes`.
Users = dict[int, list[int]]
# For some modes, the variable for the part of the task that is done in that mode.
Parts = dict[int, int]


def packings_of(model: AggregateModel, g: int, most: int) -> list["Packing"]:
    """One for each of at `most` bands of a generation's hours."""
    bands = _bands(model.hours[g], most)
    held = model.held[g]
    if len(bands) == 1:
        return [Packing(model, g, bands[0], held, model.unit_cost[g])]
    program = model.program
    whole = np.append(held, model.unit_cost[g])
    copies = program.add_variables(np.tile([program.high[each] for each in whole], (len(bands), 1)))
    for variable, parts in zip(whole.tolist(), copies.T, strict=True):
        program.add_row([*weighted(parts), (variable, -1)], 0, 0)
    return [
        Packing(model, g, band, copy[:-1].reshape(held.shape), int(copy[-1]))
        for band, copy in zip(bands, copies, strict=True)
    ]


def _bands(hours: list[HoursVariables], most: int) -> list[list[HoursVariables]]:
    """In the order of rising time. The neighbors that span the least ratio are joined first."""

    def seconds(each: HoursVariables) -> float:
        return each.choice.time.net_seconds

    bands = [[each] for each in sorted(hours, key=seconds)]
    while len(bands) > most:
        ratios = [seconds(longer[-1]) / seconds(shorter[0]) for shorter, longer in pairwise(bands)]
        first = ratios.index(min(ratios))
        bands[first] += bands.pop(first + 1)
    return bands


def require_least_units(program: LinearProgram, held: Ints, band: list[HoursVariables]) -> None:
    """The workers and the units `held` reach the whole numbers that the chosen hours need."""
    for hours in band:
        workers = staffed_bound(hours.choice.workload)
        program.add_row([(hours.staffed, 1), (hours.chosen, -workers)], low=0)
        if hours.choice.least_paid > workers:
            program.add_row([*hours.paid, (hours.chosen, -hours.choice.least_paid)], low=0)
    staffed = [hours.staffed for hours in band]
    program.add_row(units_of(held[CENTER]) + weighted(staffed, -1), low=0)
    least = np.array([least_units(hours.choice.workload, len(held)) for hours in band])
    chosen = [hours.chosen for hours in band]
    for kind in np.flatnonzero(least.any(axis=0)).tolist():
        program.add_row(units_of(held[kind]) + weighted(chosen, -least[:, kind]), low=0)


class Packing:
    """The rows of one band of hours, whose tasks are packed at its longest cycle time.

    `held` and `unit_cost` are the band's variables. The rows that need no widths are added at once,
    the others by `split_by_width`.
    """

    def __init__(
        self, model: AggregateModel, g: int, band: list[HoursVariables], held: Ints, unit_cost: int
    ) -> None:
        self.model = model
        self.held = held
        self.workload = workload = band[-1].choice.workload
        # Minus the band's weight. It stands in a row where a single choice has the constant 1.
        self.less_weight: Terms = [(hours.chosen, -1) for hours in band]
        self._program = model.program
        # By mode. Any task may be the one that uses its station's tolerance.
        self._work = np.maximum(0, workload.modes.seconds / workload.cycle - FIT_TOLERANCE).tolist()
        self._choices = {task: list(workload.choices(task)) for task in workload.routing.tasks}
        # By kind.
        self.users: dict[int, Users] = {CENTER: self._choices}
        for task, modes in self._choices.items():
            for mode in modes:
                for kind in workload.modes.needs[mode]:
                    self.users.setdefault(kind, {}).setdefault(task, []).append(mode)
        # Empty where no task has a choice.
        self._chosen: Parts = {}
        require_least_units(self._program, held, band)
        if held is not model.held[g]:
            most = scaled(model.most_centers[g], self.less_weight)
            self._program.add_row(units_of(held[CENTER]) + most, high=0)
        if workload.modes.has_choice:
            self._choose_modes(band, unit_cost)

    def _choose_modes(self, band: list[HoursVariables], unit_cost: int) -> None:
        """The chosen modes set the unit cost, and their work fits the workers and the units."""
        program = self._program
        chosen = self._chosen
        table = self.workload.modes
        for modes in self._choices.values():
            chosen |= {mode: program.add_variable(1) for mode in modes}
            program.add_row([*((chosen[mode], 1) for mode in modes), *self.less_weight], 0, 0)
        costs = [(part, table.unit_cost[mode]) for mode, part in chosen.items()]
        program.add_row([*costs, (unit_cost, -1)], high=0)
        manual = self._work_of([mode for mode in chosen if not table.automatic[mode]], chosen)
        # A worker does less at a shorter cycle time. The tolerance is in `_work` already.
        longest = band[-1].choice.time.net_seconds
        workers = [(hours.staffed, -hours.choice.time.net_seconds / longest) for hours in band]
        program.add_row(manual + workers, high=0)
        for kind, users in self.users.items():
            less_units = scaled(-1, units_of(self.held[kind]))
            program.add_row(self._work_of(_modes_of(users), chosen) + less_units, high=0)
            # However short a task is, it needs a whole unit.
            for task, modes in users.items():
                if len(modes) < len(self._choices[task]):
                    program.add_row([(chosen[mode], 1.0) for mode in modes] + less_units, high=0)

    def _work_of(self, modes: list[int], parts: Parts) -> Terms:
        return [(parts[mode], self._work[mode]) for mode in modes]

    def split_by_width(self) -> list[Parts]:
        """Returns, by class of width, the parts that are done at stations of that class."""
        program = self._program
        last = self.model.classes.count
        modes = _modes_of(self._choices)
        by_class = []
        for width in range(1, last + 1):
            fitting = [mode for mode in modes if self._work[mode] <= width or width == last]
            by_class.append({mode: program.add_variable(1) for mode in fitting})
        for mode in modes:
            whole: Terms = [(parts[mode], 1) for parts in by_class if mode in parts]
            if self._chosen:
                program.add_row([*whole, (self._chosen[mode], -1)], 0, 0)
            else:
                program.add_row(whole + self.less_weight, 0, 0)
        for width, parts in enumerate(by_class, 1):
            self._fit_work(width, parts)
        return by_class

    def _fit_work(self, width: int, parts: Parts) -> None:
        """The work that needs a kind fits its units, and no station holds it without need."""
        held = self.held.tolist()
        for kind, users in self.users.items():
            modes = [mode for mode in _modes_of(users) if mode in parts]
            stations = held[kind][width - 1]
            units: Terms = [(stations, width)]
            if width == self.model.classes.count:
                units.append((held[kind][EXCESS], 1))
            self._program.add_row(self._work_of(modes, parts) + scaled(-1, units), high=0)
            if kind != CENTER and not self.model.life.economy.keep_idle:
                tasks: Terms = [(parts[mode], 1) for mode in modes]
                self._program.add_row([*tasks, (stations, -1)], low=0)


def _modes_of(users: Users) -> list[int]:
    return [mode for modes in users.values() for mode in modes]
