"""What all CP-SAT models share (Perron and Didier, the CP-SAT solver of OR-Tools).

`cost.py` turns real amounts into integers, `logic.py` derives literals, `settings.py` has every
parameter that departs from the default, and `solve.py` runs the solver and checks its proofs.

Importing this package loads OR-Tools, which takes half a second: import it where it is needed.
"""

from coevo_cp.search.cpsat.cost import Cost, in_steps, largest_of, limit_cost, upper_bound
from coevo_cp.search.cpsat.logic import any_of, both
from coevo_cp.search.cpsat.solve import Values, minimize
from coevo_cp.search.outcome import Outcome

__all__ = [
    "Cost",
    "Outcome",
    "Values",
    "any_of",
    "both",
    "in_steps",
    "largest_of",
    "limit_cost",
    "minimize",
    "upper_bound",
]
