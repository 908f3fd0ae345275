"""The CP-SAT model of a line on its own: the assignment formulation of `line/model`.

It takes a workload and limits on its centers, and gives lines and bounds for the fewest centers or
the fewest moves. Importing this module loads OR-Tools.
"""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np
from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from coevo_cp.balancing.existing import ExistingLine
from coevo_cp.balancing.size import enough_line
from coevo_cp.lifecycle.model.identity import ByNumber, Matched
from coevo_cp.line.line import Line
from coevo_cp.line.model import valid_line
from coevo_cp.line.workload import Workload
from coevo_cp.search.budget import Budget
from coevo_cp.search.cpsat import Cost, Outcome, Values, minimize, upper_bound
from coevo_cp.search.cpsat.settings import DEFAULT, SCHEDULING


class LineModel:
    """The lines with `least` to `most` centers."""

    def __init__(
        self, workload: Workload, least: int, most: int, existing: ExistingLine | None
    ) -> None:
        self.workload = workload
        self.model = CpModel()
        size = enough_line(workload, most, existing)
        self.line = valid_line(self.model, workload, size.stations, size.widest)
        self.model.add_linear_constraint(self.line.size, min(least, size.centers), size.centers)
        self._settings = DEFAULT
        if workload.routing.rules.positions:
            self._settings = SCHEDULING
            self._forbid_empty_stations(size.may_be_empty)
        self._existing = existing
        self._identity = ByNumber(self.line)
        if existing and workload.routing.rules.insert_stations:
            self._identity = Matched(self.model, self.line, [1] * len(existing.line.centers))
            self._identity.follow_existing(None)
            self._identity.place_tasks()
        if existing and existing.max_moves is not None:
            placed = int(np.count_nonzero(existing.line.station >= 0))
            self.model.add(LinearExpr.sum(self._staying) >= placed - existing.max_moves)

    def _forbid_empty_stations(self, first: int) -> None:
        """With positions they cost no center, and would only multiply the solutions."""
        line = self.line
        for station in line.stations[first:]:
            self.model.add_bool_or([~line.open[station], *(at[station] for at in line.at)])

    @cached_property
    def _staying(self) -> list[IntVar]:
        """A literal for each task that can keep its station. It is true only if the task does."""
        homes = self._existing.line.station.tolist() if self._existing else []
        if not isinstance(self._identity, Matched):
            return [self.line.of_task(t)[s] for t, s in enumerate(homes) if s in self.line.stations]
        staying = []
        for task in (task for task, home in enumerate(homes) if home >= 0):
            stays = self.model.new_bool_var("")
            is_home = self._identity.existing[homes[task]]
            for here, home in zip(self.line.of_task(task), is_home, strict=True):
                self.model.add_bool_or(~stays, ~here, home)
                self.model.add_bool_or(~stays, ~home, here)
            staying.append(stays)
        return staying

    def centers(self) -> Cost:
        return Cost([(1.0, centers) for centers in self.line.counted_centers])

    def ties(self) -> Cost:
        """Fewer moves, then with positions fewer stations and workers, then changes of process."""
        line = self.line
        keeping = []
        if existing := self._existing:
            rows = self.workload.modes.rows(existing.line.mode).tolist()
            placed = np.flatnonzero(existing.line.station >= 0).tolist()
            keeping = [rows[t] for t in placed if len(self.workload.choices(t)) > 1]
        cost = Cost([(-1.0, literal) for row in keeping for literal in line.does[row]])
        weight = 1 + len(keeping)
        if self.workload.routing.rules.positions:
            for counts in line.counted_centers, line.open:
                for count in counts:
                    cost.add(weight, count)
                weight *= 1 + sum(map(upper_bound, counts))
        for stays in self._staying:
            cost.add(-weight, stays)
        return cost

    def _hint(self, start: Line | None) -> Iterator[tuple[IntVar, int]]:
        if start and self.line.holds(start):
            yield from self.line.hint(start)
            if self._existing:
                yield from self._identity.hint(self._existing.line, start)

    def _read(self, value: Values) -> Line:
        line = self.line.read(value)
        if not self._existing:
            return line
        today = self._existing.line
        labels = self._identity.labels(value, today, itertools.count(len(today.centers)))
        return replace(line, label=np.array(labels[: len(line.centers)]))

    def solve(
        self,
        cost: Cost,
        start: Line | None,
        budget: Budget,
        on_line: Callable[[Line], None],
        on_bound: Callable[[float], None] = lambda bound: None,
        workers: int = 1,
        seed: int = 0,
    ) -> Outcome:
        """`on_line` gets each solution with the centers that it truly needs, valid or not."""
        solutions = []

        def found(value: Values) -> None:
            solutions.append(self._read(value))
            on_line(self.workload.refitted(solutions[-1]))

        while True:
            hint = self._hint(start)
            outcome = minimize(
                self.model,
                cost,
                budget,
                found,
                on_bound,
                workers=workers,
                seed=seed,
                hint=hint,
                settings=self._settings,
            )
            if not solutions or not self._rule_out_overloads(solutions[-1]):
                return outcome
            if budget.exhausted:
                return Outcome(False, outcome.bound)
            solutions.clear()

    def _rule_out_overloads(self, solution: Line) -> bool:
        """A load may fit only by rounding. Those tasks need more centers wherever they meet."""
        if self.workload.routing.rules.positions:
            return False
        line = self.line
        rows = self.workload.modes.rows(solution.mode)
        needed = self.workload.needed_centers(
            solution.station, len(solution.centers), solution.mode
        )
        overloaded = np.flatnonzero(needed > solution.centers).tolist()
        for number in overloaded:
            together = rows[solution.station == number].tolist()
            for station in line.stations:
                wider = self.model.add(line.centers[station] >= int(needed[number]))
                wider.only_enforce_if([line.does[row][station] for row in together])
        return bool(overloaded)
