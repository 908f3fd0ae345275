"""The linear relaxation of bin packing for one generation, with a choice of modes.

It adds rows to an `AggregateModel`: tasks may be split freely over modes and stations, and their
work must fit the centers, the workers and the units of each resource that they need.
"""

import numpy as np

from coevo_cp.lifecycle.bounds import least_units
from coevo_cp.lifecycle.relaxation.aggregate import EXCESS, AggregateModel
from coevo_cp.line.bounds import staffed_bound
from coevo_cp.line.dimensions import FIT_TOLERANCE
from coevo_cp.line.rules import CENTER
from coevo_cp.search.lp import Terms, scaled

# For each task that may need a kind, the modes in which it does. A mode is a row of `Modes`.
Users = dict[int, list[int]]
# For some modes, the variable for the part of the task that is done in that mode.
Parts = dict[int, int]


class Packing:
    """The rows that need no widths are added at once, the others by `split_by_width`."""

    def __init__(self, model: AggregateModel, g: int) -> None:
        self.model = model
        self.g = g
        self.workload = workload = model.life.workloads[g]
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
        self._require_least_units()
        if workload.modes.has_choice:
            self._choose_modes()

    def _require_least_units(self) -> None:
        model = self.model
        staffed = model.staffed[self.g]
        self._program.add_row([(staffed, 1)], low=staffed_bound(self.workload))
        self._program.add_row([*model.units(self.g, CENTER), (staffed, -1)], low=0)
        for kind, least in enumerate(least_units(self.workload, len(model.held[self.g])).tolist()):
            if least:
                self._program.add_row(model.units(self.g, kind), low=least)

    def _choose_modes(self) -> None:
        """The chosen modes set the unit cost, and their work fits the workers and the units."""
        model = self.model
        program = self._program
        chosen = self._chosen
        table = self.workload.modes
        for modes in self._choices.values():
            chosen |= {mode: program.add_variable(1) for mode in modes}
            program.add_row([(chosen[mode], 1) for mode in modes], 1, 1)
        unit_cost = [(part, table.unit_cost[mode]) for mode, part in chosen.items()]
        program.add_row([*unit_cost, (model.unit_cost[self.g], -1)], high=0)
        manual = self._work_of([mode for mode in chosen if not table.automatic[mode]], chosen)
        program.add_row([*manual, (model.staffed[self.g], -1)], high=0)
        for kind, users in self.users.items():
            less_units = scaled(-1, model.units(self.g, kind))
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
                program.add_row(whole, 1, 1)
        for width, parts in enumerate(by_class, 1):
            self._fit_work(width, parts)
        return by_class

    def _fit_work(self, width: int, parts: Parts) -> None:
        """The work that needs a kind fits its units, and no station holds it without need."""
        held = self.model.held[self.g].tolist()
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
