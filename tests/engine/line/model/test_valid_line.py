"""The line's CP-SAT model admits exactly the lines that obey every rule."""

import itertools

import numpy as np
import pytest
from ortools.sat.python import cp_model

from coevo_cp.line.line import Line
from coevo_cp.line.model import valid_line
from coevo_cp.problems.reconfiguration import PROBLEM
from tests.engine.plant_cases import plant
from tests.engine.support import request_of

RULES = ["processes", "exclusive", "max_units", "allowed", "limits", "on_time", "pins"]


class Collector(cp_model.CpSolverSolutionCallback):
    def __init__(self, variables):
        super().__init__()
        self.variables, self.found = variables, set()

    def on_solution_callback(self):
        self.found.add(essentials(self.variables.read(self.value)))


def essentials(line):
    return tuple(line.station), tuple(line.centers), tuple(line.mode)


def admitted(workload):
    routing, first = workload.routing, workload.modes.first
    modes = [range(n if has else 1) for n, has in zip(np.diff(first), routing.has, strict=True)]
    for centers in ([1], [2], [3], [1, 1], [1, 2], [2, 1], [1, 1, 1]):
        places = [range(len(centers)) if has else [-1] for has in routing.has]
        for station, mode in itertools.product(*(itertools.product(*x) for x in (places, modes))):
            line = Line(np.array(station), np.array(centers), np.array(mode))
            ordered = all(
                station[other] <= station[task]
                for task in routing.tasks
                for other in routing.no_later[task]
            )
            if ordered and workload.admits(line):
                yield essentials(line)


@pytest.mark.parametrize("rules", [[rule] for rule in RULES] + [RULES[:3], RULES[4:], RULES])
def test_its_solutions_are_the_valid_lines(rules):
    lines = 0
    for seed in range(6):
        message = request_of({"reconfiguration": plant(seed, *rules)}).reconfiguration
        workload, model = PROBLEM(message).life.workloads[0], cp_model.CpModel()
        limits = workload.routing.rules
        collector = Collector(valid_line(model, workload, limits.longest, limits.widest))
        solver = cp_model.CpSolver()
        solver.parameters.enumerate_all_solutions, solver.parameters.num_workers = True, 1
        solver.solve(model, collector)
        assert collector.found == set(admitted(workload))
        lines += len(collector.found)
    assert lines
