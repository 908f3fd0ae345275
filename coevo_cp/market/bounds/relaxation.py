"""What branch and bound needs of a choice rule's relaxation."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from coevo_cp.arrays import Floats
from coevo_cp.search.budget import Budget

# A node of branch and bound: for each listed variant, whether it is fixed out of or into the offer.
Decisions = NDArray[np.int8]
OUT = 0
OPEN = 1
IN = 2


@dataclass(frozen=True)
class Relaxed:
    """A solved relaxation. Arrays are by listed variant, and only those of open variants count."""

    # No family that keeps the node's decisions sells more value.
    bound: float
    # The fractional solution: how far each variant is on offer, from 0 to 1.
    offered: Floats
    # The variant with the highest score is branched on.
    branching_score: Floats
    # For reduced-cost fixing: the bound for the families with the variant, and for those without.
    bound_with: Floats
    bound_without: Floats
    # The warm start for the node's children. Empty where the relaxation has no multipliers.
    multipliers: NDArray[np.float32]


class Relaxation(Protocol):
    def relax(
        self,
        decisions: Decisions,
        vacancies: int,
        parent: Relaxed | None,
        cutoff: float,
        budget: Budget,
    ) -> Relaxed:
        """At most `vacancies` open variants may be offered. It may stop at a bound of `cutoff`."""
