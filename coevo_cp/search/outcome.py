"""How a CP-SAT search ended."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Outcome:
    """`finished`: the model was searched to its end. `bound` is infinite if it has no solution."""

    finished: bool
    bound: float

    @property
    def infeasible(self) -> bool:
        return self.bound == math.inf
