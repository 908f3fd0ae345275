"""A CP-SAT model of the feasibility problem of a line with one worker or robot at each station.

A task has one variable for each station, and a station's load is stated once for each kind of
worker, on the condition that the kind stands there. That is far smaller than a variable for each
process and station, and clause learning refutes it quickly where precedence is tight.

Takes the beam's `Tasks`, `Staff` and `Goal`, and gives an `Answer`. It knows no rule on where tasks
stand. Importing this module loads OR-Tools.
"""

import numpy as np
from ortools.sat.python.cp_model import CpModel, LinearExpr

from coevo_cp.balancing.beam.arrays import FRONT
from coevo_cp.balancing.beam.searcher import Answer, Assignment, Goal
from coevo_cp.balancing.beam.tasks import Tasks
from coevo_cp.balancing.beam.workers.staff import Staff
from coevo_cp.search.budget import Budget
from coevo_cp.search.cpsat import Cost, Values, minimize
from coevo_cp.search.cpsat.settings import CLAUSE_LEARNING


class StaffedModel:
    def __init__(self, tasks: Tasks, staff: Staff, goal: Goal) -> None:
        self.staff = staff
        self.model = CpModel()
        # Every station gets a unit, so those beyond the last unit are left out.
        self.stations = range(min(goal.stations, tasks.count, sum(staff.units.tolist())))
        self.at = [[self.model.new_bool_var("") for _ in self.stations] for _ in tasks.times]
        self.staffs = [[self.model.new_bool_var("") for _ in self.stations] for _ in staff.units]
        self._place_tasks(tasks)
        self._staff_stations()
        self._fit_loads(goal.capacity)

    def _place_tasks(self, tasks: Tasks) -> None:
        number = [LinearExpr.weighted_sum(row, self.stations) for row in self.at]
        for task, predecessors in enumerate(tasks.earlier[FRONT]):
            self.model.add_exactly_one(self.at[task])
            for earlier in predecessors:
                self.model.add(number[earlier] <= number[task])

    def _staff_stations(self) -> None:
        for station in self.stations:
            self.model.add_exactly_one(row[station] for row in self.staffs)
        for row, units in zip(self.staffs, self.staff.units.tolist(), strict=True):
            self.model.add(LinearExpr.sum(row) <= min(units, len(row)))

    def _fit_loads(self, capacity: int) -> None:
        for row, times in zip(self.staffs, self.staff.times, strict=True):
            fitting = np.flatnonzero(times <= capacity).tolist()
            too_long = np.flatnonzero(times > capacity).tolist()
            sizes = times[fitting].tolist()
            for station, is_here in enumerate(row):
                load = LinearExpr.weighted_sum([self.at[task][station] for task in fitting], sizes)
                self.model.add(load <= capacity).only_enforce_if(is_here)
                elsewhere = [~self.at[task][station] for task in too_long]
                self.model.add_bool_and(elsewhere).only_enforce_if(is_here)

    def decide(self, budget: Budget, workers: int, seed: int) -> Answer:
        """A line, a proof that there is none, or neither."""
        lines = []

        def found(value: Values) -> None:
            lines.append(self._read(value))

        outcome = minimize(
            self.model, Cost(), budget, found, workers=workers, seed=seed, settings=CLAUSE_LEARNING
        )
        return Answer(lines[-1] if lines else None, outcome.infeasible)

    def _read(self, value: Values) -> Assignment:
        station = np.array([list(map(value, row)) for row in self.at]).argmax(axis=1)
        kind = np.array([list(map(value, row)) for row in self.staffs]).argmax(axis=0)[station]
        loads = np.zeros(len(self.stations), np.int64)
        np.add.at(loads, station, self.staff.times[kind, np.arange(len(kind))])
        _, without_gaps = np.unique(station, return_inverse=True)
        return Assignment(without_gaps, int(loads.max()), kind)
