"""The mean times as integers, never above the true ones, so that bounds and proofs hold.

Where the times have a common unit, nothing is lost. Otherwise they are rounded down to about
2**-40 of a cycle, and the evaluator turns away a line that fits only by that rounding.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from coevo_cp.arrays import Ints
from coevo_cp.decimals import ROUNDING_NOISE, decimal_scale
from coevo_cp.line.dimensions import FIT_TOLERANCE
from coevo_cp.problems.balance.balancing import Balancing
from coevo_cp.problems.balance.bounds import first_bound

_FINE_CYCLE = 2.0**40
_LARGEST_PRODUCT = 2.0**61
# Cycle times closer than this part are not told apart, since a line may fit by the tolerance.
_CYCLE_RESOLUTION = 2 * FIT_TOLERANCE


class Grid:
    """`unit` is in seconds, and `sizes` are in units, by row of the modes."""

    def __init__(self, balancing: Balancing) -> None:
        rules, seconds = balancing.routing.rules, balancing.modes.seconds
        self.sizes: Ints = np.zeros(len(seconds), np.int64)
        self.unit, self.total, self._widest, self._exact = 0.0, 0, rules.widest, False
        # Below this the scale would overflow. Times of 0 are a sound relaxation.
        if (total := math.fsum(seconds)) < 1e-200:
            return
        cycle = balancing.cycle or first_bound(balancing) or total
        stations = 1 if balancing.cycle else max(1000, rules.largest)
        scale = min(_FINE_CYCLE / min(total, cycle), _LARGEST_PRODUCT / total / stations)
        if whole := decimal_scale(seconds.tolist(), scale):
            sizes = np.rint(seconds * whole).astype(np.int64)
            common = int(np.gcd.reduce(sizes))
            self.sizes, self.unit = sizes // common, common / whole
            # Only then is a line's cycle time a sum of sizes, divided by a station's centers.
            self._exact = not rules.safety and rules.max_model_overload is None
        else:
            self.sizes, self.unit = np.floor(seconds * scale).astype(np.int64), 1 / scale
        self.total = int(self.sizes.sum())

    def capacity(self, cycle: float, centers: int) -> int:
        """No station that fits has a greater load."""
        seconds = cycle * (centers + FIT_TOLERANCE) * (1 + 10 * ROUNDING_NOISE)
        return math.floor(min(seconds / self.unit, self.total)) if self.unit else 0

    def units(self, seconds: float) -> int:
        """A load of fewer units is shorter."""
        return math.ceil(seconds / self.unit * (1 - 10 * ROUNDING_NOISE)) if self.unit else 0

    def below(self, cycle: float) -> float:
        """A cycle time that rules out the lines of this one, and no line that is truly faster."""
        surely = cycle / (1 + _CYCLE_RESOLUTION)
        if not self._exact:
            return surely
        # Nothing can be asked at a cycle time of 0. Half of the next one admits the same lines.
        return self._nearest(surely, math.floor, max) or min(surely, self.unit / self._widest / 2)

    def above(self, cycle: float) -> float:
        """No line is faster than this, if none fits the given cycle time."""
        beyond = cycle * (1 + 10 * ROUNDING_NOISE)
        return self._nearest(beyond, math.ceil, min) if self._exact else cycle

    def _nearest(self, cycle: float, rounded: Callable[[float], int], best: Any) -> float:
        widths = range(1, self._widest + 1)
        return float(best(rounded(cycle / self.unit * w) / w for w in widths) * self.unit)
