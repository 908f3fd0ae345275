"""How long and wide a model of one line must be in order to lose no line that is wanted."""

from typing import NamedTuple

import numpy as np

from coevo_cp.balancing.existing import ExistingLine
from coevo_cp.line.workload import Workload, centers_for


class LineSize(NamedTuple):
    stations: int
    widest: int
    centers: int
    # Only so many leading stations are of any use while they are empty.
    may_be_empty: int


def enough_line(workload: Workload, most: int, existing: ExistingLine | None = None) -> LineSize:
    """For the lines of at most `most` centers, without those that have a center to spare."""
    routing = workload.routing
    rules = routing.rules
    modes = workload.modes
    # An empty station is of use only where it keeps a later one at its number.
    numbered = max(routing.named_stations, len(existing.line.centers) if existing else 0)
    empty = 0 if rules.insert_stations else max(0, numbered - 1)
    longest = min(rules.longest, len(routing.blocks) + empty)
    if rules.positions:
        centers = min(rules.largest, most, int(modes.workers.sum()))
        machines = sum(each.max_stations for each in rules.positions if each.automatic)
        return LineSize(
            max(1, min(longest, centers + machines + empty)), rules.widest, centers, empty
        )
    # No station needs more than the sum of these over its tasks, as deviations do not add up.
    own = modes.seconds + rules.safety * np.sqrt(modes.variance)
    peaks = workload.model_seconds.values() if rules.max_model_overload is not None else ()
    if modes.options:
        own = np.maximum(own, modes.options.seconds)
    slowest = np.maximum.reduceat(np.max([own, *peaks], axis=0), modes.first[:-1])
    work = centers_for(float(slowest[routing.tasks].sum()) / workload.cycle) + 1
    stations = min(longest, most)
    # Rounding up costs each station at most one center.
    centers = min(rules.largest, most, work + stations)
    return LineSize(stations, min(rules.widest, centers, work), centers, empty)


def count_variables(workload: Workload, most: int, existing: ExistingLine | None) -> int:
    """The CP-SAT model's decision variables: by station, position, and block or further mode."""
    further_modes = len(workload.modes.seconds) - workload.modes.tasks
    stations = enough_line(workload, most, existing).stations
    positions = len(workload.routing.rules.positions) or 1
    return (len(workload.routing.blocks) + further_modes) * stations * positions
