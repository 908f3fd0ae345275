"""What a station has only so much of, beside its time.

A rule that caps a sum over a station's tasks needs only a Dimension here. The evaluator, the
constructions, the CP-SAT model and the annealer all read them.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from coevo_cp.arrays import Floats, Ints
from coevo_cp.line.assembly import Routing
from coevo_cp.line.modes import Modes
from coevo_cp.line.product_options import ProductOptions

# A station fits when load / cycle time <= centers + FIT_TOLERANCE.
FIT_TOLERANCE = 1e-9

Centers = TypeVar("Centers", int, Ints)


@dataclass(frozen=True, eq=False)
class Dimension:
    """`amounts` are by row of the modes. `code` is that of a violation."""

    code: str
    id: str
    amounts: Floats
    capacity: float
    per_center: bool = False
    # With these it is their peak load that must fit. `amounts` are then those of the heaviest
    # unit, whose sum is never more, so that bounds may still rely on them.
    options: ProductOptions | None = None

    def used_by(self, rows: Ints) -> float:
        """What a station with these modes uses."""
        if self.options:
            return float(self.options.peak(self.options.sum_by_option(rows)))
        return math.fsum(self.amounts[rows])

    def room(self, centers: Centers) -> Floats:
        """The largest sum that fits a station."""
        room: Floats = self.capacity * np.add(centers if self.per_center else 1, FIT_TOLERANCE)
        return room


def dimensions_of(
    routing: Routing, modes: Modes, cycle: float, model_seconds: Mapping[str, Floats]
) -> Iterator[Dimension]:
    """One for each limit and each limited model, one for all options, and one for all pins."""
    rules = routing.rules
    for limit in rules.limits:
        amounts = np.zeros(modes.tasks)
        amounts[list(limit.amounts)] = list(limit.amounts.values())
        yield Dimension("STATION_LIMIT", limit.id, amounts[modes.task], limit.most)
    if rules.max_model_overload is not None:
        capacity = (1 + rules.max_model_overload) * cycle
        for model, seconds in model_seconds.items():
            yield Dimension("MODEL_OVERLOAD", model, seconds, capacity, per_center=True)
        if options := modes.options:
            seconds = options.heaviest_unit(modes.first[:-1])
            yield Dimension("MODEL_OVERLOAD", "its heaviest unit", seconds, capacity, True, options)
    if routing.alone:
        # One task of each group fills the station, and the rest of the group takes no room.
        amounts = np.ones(modes.tasks)
        for group in routing.alone:
            amounts[group] = 0
            amounts[min(group)] = modes.tasks
        yield Dimension("PIN", "", amounts[modes.task], modes.tasks)
