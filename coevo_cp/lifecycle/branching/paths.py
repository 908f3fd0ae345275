"""The kernels of `pricing`: shortest paths whose nodes are a closed set and a place.

The innermost loops are over the places, so that each arc is read once for all of them.
"""

from typing import NamedTuple

import numpy as np

from coevo_cp.arrays import Floats, Indices, Ints
from coevo_cp.lifecycle.branching.stations import Arcs
from coevo_cp.line.dimensions import FIT_TOLERANCE
from coevo_cp.search.compiled import inline_kernel, kernel


class Costs(NamedTuple):
    """What a line pays. A station's tasks cost the difference of two sets' `tasks`."""

    cycle: float
    worker: float
    # For a unit of the processes' cost.
    running: float
    # By toolset, least width from 1, and place: at the cheapest width that is no less.
    equipment: Floats
    # By set and place.
    tasks: Floats
    # By place: to pass it without a task, before the last task and after it.
    passing: Floats
    passing_at_end: Floats
    # See `Places.following`.
    following: Ints


@inline_kernel
def _centers(seconds: float, cycle: float) -> int:
    return int(np.ceil(seconds / cycle - FIT_TOLERANCE))


@kernel
def cost_to_end(
    arcs: Arcs, used: Indices, first: Ints, costs: Costs, to_end: Floats, after: Floats
) -> None:
    """Fill `to_end`, by set and place, with the least cost of the rest of the line.

    `after` gets the same for a station that ends there, with the set's `tasks` added.
    """
    sets, places = to_end.shape
    for node in range(sets - 1, -1, -1):
        least = to_end[node]
        for place in range(places):
            least[place] = np.inf
        for arc in used[first[node] : first[node + 1]]:
            width = max(1, _centers(arcs.seconds[arc], costs.cycle))
            if width > costs.equipment.shape[1]:
                continue
            own = costs.worker * _centers(arcs.manual_seconds[arc], costs.cycle)
            own += costs.running * arcs.unit_cost[arc]
            equipment = costs.equipment[arcs.toolset[arc], width - 1]
            rest = after[arcs.target[arc]]
            for place in range(places):
                cost = own + equipment[place] + rest[place]
                least[place] = min(least[place], cost)
        passing = costs.passing_at_end if node == sets - 1 else costs.passing
        later = 0.0 if node == sets - 1 else np.inf
        for place in range(places - 1, -1, -1):
            later = min(least[place] - costs.tasks[node, place], later + passing[place])
            least[place] = later
        for place in range(places):
            after[node, place] = least[costs.following[place]] + costs.tasks[node, place]


@kernel
def cost_through(
    arcs: Arcs,
    used: Indices,
    first: Ints,
    costs: Costs,
    after: Floats,
    from_start: Floats,
    through: Floats,
) -> None:
    """Fill `through` with the cost of the cheapest line through each arc in use.

    `from_start` is scratch by set and place, and must be infinite. Until a set's turn it is by the
    place of the latest station, and then by that of the next. It lacks the set's `tasks`.
    """
    sets, places = from_start.shape
    for node in range(sets):
        least = from_start[node]
        passing = costs.passing_at_end if node == sets - 1 else costs.passing
        earlier = 0.0 if node == 0 else np.inf
        for place in range(places):
            station = least[place] + costs.tasks[node, place]
            if costs.following[place] == place:
                earlier = min(earlier, station)
            least[place] = earlier - costs.tasks[node, place]
            earlier = min(earlier + passing[place], station)
        for index in range(first[node], first[node + 1]):
            arc = used[index]
            through[index] = np.inf
            width = max(1, _centers(arcs.seconds[arc], costs.cycle))
            if width > costs.equipment.shape[1]:
                continue
            own = costs.worker * _centers(arcs.manual_seconds[arc], costs.cycle)
            own += costs.running * arcs.unit_cost[arc]
            equipment = costs.equipment[arcs.toolset[arc], width - 1]
            rest = after[arcs.target[arc]]
            reached = from_start[arcs.target[arc]]
            best = np.inf
            for place in range(places):
                cost = least[place] + own + equipment[place]
                reached[place] = min(reached[place], cost)
                best = min(best, cost + rest[place])
            through[index] = best
