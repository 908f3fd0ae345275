"""One line as CP-SAT variables and rules: the assignment formulation of assembly line balancing.

A literal puts each block of tasks at each station, and stations may have parallel centers (Bryan
2008, chapter 4). `valid_line` takes a workload and gives the variables of its valid lines.

Amounts become integers so that every valid line is a solution. Bounds and proofs of infeasibility
therefore hold, and the evaluator turns away a solution that fits only by rounding.

Importing this package loads OR-Tools.
"""

from ortools.sat.python.cp_model import CpModel

from coevo_cp.line.model.crews import CrewVars
from coevo_cp.line.model.loads import Cycle, Loads, fit_stations, staff_stations, variable_load
from coevo_cp.line.model.resources import equip
from coevo_cp.line.model.sizes import Sizes, fitted, integer_sizes
from coevo_cp.line.model.stations import LineVars, enough_stations
from coevo_cp.line.workload import Workload

__all__ = [
    "Cycle",
    "LineVars",
    "Loads",
    "Sizes",
    "enough_stations",
    "equip",
    "fit_stations",
    "fitted",
    "integer_sizes",
    "staff_stations",
    "valid_line",
    "variable_load",
]


def valid_line(model: CpModel, workload: Workload, length: int, widest: int) -> LineVars:
    """A line on its own, under every rule."""
    rules = workload.routing.rules
    if rules.positions:
        line: LineVars = CrewVars(model, workload, length)
    else:
        line = LineVars(model, workload.routing, length, widest, workload.modes)
        fit_stations(model, line, workload)
    if rules.exclusive or rules.max_units:
        equip(model, line, line.users())
    return line
