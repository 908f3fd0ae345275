"""The mean times as integers, never above the true ones, so that bounds and proofs hold.

Where the times have a common unit, nothing is lost. Otherwise they are rounded down to about
2**-40 of a cycle, and the evaluator turns away a line that fits only by that rounding.
"""

import math

import numpy as np

from coevo_cp.arrays import Floats, Ints
from coevo_cp.balancing.bounds import first_bound
from coevo_cp.balancing.instance import Balancing
from coevo_cp.decimals import ROUNDING_NOISE, decimal_scale
from coevo_cp.line.dimensions import FIT_TOLERANCE

_UNITS_A_CYCLE = 2.0**40
# Of the total time in units and a number of stations, which counts as at least the second.
_LARGEST_PRODUCT = 2.0**61
_STATIONS_ALLOWED_FOR = 1000
# Below this the scale would overflow. Times of 0 are a sound relaxation.
_LEAST_TOTAL_SECONDS = 1e-200
# Cycle times closer than this part are not told apart, since a line may fit by the tolerance.
_CYCLE_RESOLUTION = 2 * FIT_TOLERANCE
_MARGIN = 10 * ROUNDING_NOISE


def whole_limit(amounts: Floats, most: float) -> tuple[Ints, int]:
    """A limit's amounts and its most in whole units. Whatever fits the limit fits these."""
    finest = _UNITS_A_CYCLE / max(most, amounts.max(), _LEAST_TOTAL_SECONDS)
    scale = decimal_scale(amounts.tolist(), finest) or finest
    units = np.floor(amounts * scale * (1 + _MARGIN)).astype(np.int64)
    return units, math.floor(most * (1 + FIT_TOLERANCE) * scale * (1 + 2 * _MARGIN))


class TimeGrid:
    """`unit` is in seconds, and `sizes` are in units, by row of the modes."""

    def __init__(self, balancing: Balancing) -> None:
        rules = balancing.routing.rules
        seconds = balancing.modes.seconds
        self.sizes: Ints = np.zeros(len(seconds), np.int64)
        self.unit = 0.0
        self.total = 0
        self._widths = range(1, 2 if rules.positions else rules.widest + 1)
        # Whether every line's cycle time is a sum of sizes, divided by a station's centers.
        self._exact = False
        total = math.fsum(seconds)
        if total < _LEAST_TOTAL_SECONDS:
            return
        cycle = balancing.cycle or first_bound(balancing) or total
        stations = 1 if balancing.cycle else max(_STATIONS_ALLOWED_FOR, rules.largest)
        scale = min(_UNITS_A_CYCLE / min(total, cycle), _LARGEST_PRODUCT / total / stations)
        if whole := decimal_scale(seconds.tolist(), scale):
            sizes = np.rint(seconds * whole).astype(np.int64)
            common = int(np.gcd.reduce(sizes))
            self.sizes = sizes // common
            self.unit = common / whole
            self._exact = not rules.safety and rules.max_model_overload is None
        else:
            self.sizes = np.floor(seconds * scale).astype(np.int64)
            self.unit = 1 / scale
        self.total = int(self.sizes.sum())

    def capacity(self, cycle: float, centers: int) -> int:
        """No station that fits has a greater load."""
        seconds = cycle * (centers + FIT_TOLERANCE) * (1 + _MARGIN)
        return math.floor(min(seconds / self.unit, self.total)) if self.unit else 0

    def units(self, seconds: float) -> int:
        """A load of fewer units is shorter."""
        return math.ceil(seconds / self.unit * (1 - _MARGIN)) if self.unit else 0

    def below(self, cycle: float) -> float:
        """A cycle time that rules out the lines of this one, and no line that is truly faster."""
        shorter = cycle / (1 + _CYCLE_RESOLUTION)
        if not self._exact:
            return shorter
        units = max(math.floor(shorter / self.unit * width) / width for width in self._widths)
        # Nothing can be asked at a cycle time of 0. Half of the next one admits the same lines.
        return units * self.unit or min(shorter, self.unit / self._widths[-1] / 2)

    def above(self, cycle: float) -> float:
        """No line is faster than this, if none fits the given cycle time."""
        if not self._exact:
            return cycle
        longer = cycle * (1 + _MARGIN)
        units = min(math.ceil(longer / self.unit * width) / width for width in self._widths)
        return units * self.unit
