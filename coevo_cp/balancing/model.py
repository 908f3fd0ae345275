"""The CP-SAT model of a line on its own: the assignment formulation of `line/model`.

It takes a workload and limits on its centers, and gives lines and bounds for the fewest centers or
the fewest moves. Importing this module loads OR-Tools.
"""

from collections.abc import Callable

import numpy as np
from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from coevo_cp.balancing.existing import ExistingLine
from coevo_cp.balancing.size import enough_line
from coevo_cp.line.line import Line
from coevo_cp.line.model import valid_line
from coevo_cp.line.workload import Workload
from coevo_cp.search.budget import Budget
from coevo_cp.search.cpsat import Cost, Outcome, Values, minimize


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
        if existing and existing.max_moves is not None:
            placed = int(np.count_nonzero(existing.line.station >= 0))
            self.model.add(LinearExpr.sum(self._staying(existing)) >= placed - existing.max_moves)

    def _staying(self, existing: ExistingLine) -> list[IntVar]:
        stations = enumerate(existing.line.station.tolist())
        return [self.line.of_task(task)[s] for task, s in stations if s in self.line.stations]

    def centers(self) -> Cost:
        return Cost([(1.0, centers) for centers in self.line.centers])

    def reassignments(self, existing: ExistingLine) -> Cost:
        """Fewer moves first, and then fewer tasks that take up another process."""
        line = self.line
        rows = self.workload.modes.rows(existing.line.mode).tolist()
        placed = np.flatnonzero(existing.line.station >= 0).tolist()
        keeping = [rows[t] for t in placed if len(self.workload.choices(t)) > 1]
        cost = Cost()
        for stays in self._staying(existing):
            cost.add(-1.0 - len(keeping), stays)
        for row in keeping:
            for literal in line.does[row]:
                cost.add(-1.0, literal)
        return cost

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
        line = self.line
        workload = self.workload
        solutions = []

        def found(value: Values) -> None:
            solutions.append(solution := line.read(value))
            on_line(workload.line_for(solution.station, solution.mode))

        while True:
            hint = line.hint(start) if start and line.holds(start) else ()
            outcome = minimize(
                self.model, cost, budget, found, on_bound, workers=workers, seed=seed, hint=hint
            )
            if not solutions or not self._rule_out_overloads(solutions[-1]):
                return outcome
            if budget.exhausted:
                return Outcome(False, outcome.bound)
            solutions.clear()

    def _rule_out_overloads(self, solution: Line) -> bool:
        """A load may fit only by rounding. Those tasks need more centers wherever they meet."""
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
