"""What a generation's work needs of the counts in `Accounts`, if tasks may be split freely."""

import numpy as np

from coevo_cp.lifecycle.bounds import least_units
from coevo_cp.lifecycle.relaxation.accounts import Accounts
from coevo_cp.line.bounds import staffed_bound
from coevo_cp.line.dimensions import FIT_TOLERANCE
from coevo_cp.line.rules import CENTER
from coevo_cp.search.lp import Terms, scaled

# For each kind and each task that may need it, the rows of the modes in which it does.
Users = dict[int, dict[int, list[int]]]


class Packing:
    """`picked[row]` is the part of a task that is done in a mode, for tasks with a choice."""

    def __init__(self, accounts: Accounts, g: int) -> None:
        self.accounts, self.program, self.g = accounts, accounts.program, g
        self.workload = workload = accounts.life.workloads[g]
        # Any task may be the one that uses its station's tolerance.
        self.work = np.maximum(0, workload.modes.seconds / workload.cycle - FIT_TOLERANCE).tolist()
        self.choices = {task: workload.choices(task) for task in workload.routing.tasks}
        self.users: Users = {CENTER: {task: list(rows) for task, rows in self.choices.items()}}
        for task, rows in self.choices.items():
            for row in rows:
                for kind in workload.modes.needs[row]:
                    self.users.setdefault(kind, {}).setdefault(task, []).append(row)
        self.picked: dict[int, int] = {}
        self._state_the_least()
        if workload.modes.has_choice:
            self._choose_modes()

    def _state_the_least(self) -> None:
        accounts, program, g = self.accounts, self.program, self.g
        program.add_row([(accounts.staffed[g], 1)], low=staffed_bound(self.workload))
        program.add_row([*accounts.units(g, CENTER), (accounts.staffed[g], -1)], low=0)
        for kind, least in enumerate(least_units(self.workload, len(accounts.held[g])).tolist()):
            if least:
                program.add_row(accounts.units(g, kind), low=least)

    def _choose_modes(self) -> None:
        accounts, program, g, modes = self.accounts, self.program, self.g, self.workload.modes
        for rows in self.choices.values():
            self.picked |= {row: program.add_variable(1) for row in rows}
            program.add_row([(self.picked[row], 1) for row in rows], 1, 1)
        running = [(part, modes.unit_cost[row]) for row, part in self.picked.items()]
        program.add_row([*running, (accounts.running[g], -1)], high=0)
        manual = [(x, self.work[row]) for row, x in self.picked.items() if not modes.automatic[row]]
        program.add_row([*manual, (accounts.staffed[g], -1)], high=0)
        for kind, tasks in self.users.items():
            units = scaled(-1, accounts.units(g, kind))
            work = [(self.picked[row], self.work[row]) for rows in tasks.values() for row in rows]
            program.add_row(work + units, high=0)
            for task, needing in tasks.items():
                if len(needing) < len(self.choices[task]):
                    program.add_row([(self.picked[row], 1.0) for row in needing] + units, high=0)

    def sort_by_width(self) -> list[dict[int, int]]:
        """By class of width and by row: the part of a task that is done at such a station."""
        program, classes = self.program, self.accounts.widths.classes
        parts = [
            {
                row: program.add_variable(1)
                for rows in self.choices.values()
                for row in rows
                if self.work[row] <= width or width == classes
            }
            for width in range(1, classes + 1)
        ]
        for row in parts[-1]:
            whole: Terms = [(each[row], 1) for each in parts if row in each]
            if self.picked:
                program.add_row([*whole, (self.picked[row], -1)], 0, 0)
            else:
                program.add_row(whole, 1, 1)
        for slot, part in enumerate(parts):
            self._fit_work(slot, part)
            self._hold_at_stations(slot)
        return parts

    def _fit_work(self, slot: int, part: dict[int, int]) -> None:
        """The work that needs a kind fits its units, and no station holds it without need."""
        held, idle = self.accounts.held[self.g].tolist(), self.accounts.life.economy.keep_idle
        for kind, tasks in self.users.items():
            rows = [row for each in tasks.values() for row in each if row in part]
            beyond = held[kind][-1], -float(slot == self.accounts.widths.classes - 1)
            work = [(part[row], self.work[row]) for row in rows]
            self.program.add_row([*work, (held[kind][slot], -slot - 1), beyond], high=0)
            if kind != CENTER and not idle:
                self.program.add_row(
                    [*((part[row], 1) for row in rows), (held[kind][slot], -1)], low=0
                )

    def _hold_at_stations(self, slot: int) -> None:
        """A station holds a kind at most once, and at most one of an exclusive group."""
        accounts, program = self.accounts, self.program
        held, classes = accounts.held[self.g].tolist(), accounts.widths.classes
        beyond = accounts.limits.widest - classes if slot == classes - 1 else 0
        groups = [{kind} for kind in self.users if kind != CENTER]
        for kinds in (*groups, *map(set, self.workload.routing.rules.exclusive)):
            for each in (slot, -1) if beyond else (slot,):
                terms: Terms = [(held[kind][each], 1) for kind in sorted(kinds)]
                program.add_row([*terms, (held[CENTER][each], -1)], high=0)
        for slots in held if beyond else ():
            program.add_row([(slots[-1], 1), (slots[slot], -beyond)], high=0)
