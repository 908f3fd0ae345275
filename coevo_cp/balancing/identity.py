"""Which station of a line is which of today's, where stations can be inserted.

It is a sequence alignment by dynamic programming (Needleman and Wunsch 1970). It takes a line, and
gives it the labels that move the fewest tasks, and then open the fewest stations.
"""

from dataclasses import replace

import numpy as np

from coevo_cp.arrays import Floats, Ints
from coevo_cp.line.assembly import Routing
from coevo_cp.line.line import Line


def aligned(routing: Routing, today: Line, line: Line) -> Line:
    """Without its empty stations. It keeps its labels if none obey the rules on tasks' places."""
    used, station = np.unique(line.station, return_inverse=True)
    line = replace(line, station=station, centers=line.centers[used], label=line.label[used])
    floor = _best_floor_positions(_worth(routing, today, line))
    if floor is None:
        return line
    is_new = floor % 2 == 0
    new_labels = len(today.centers) + np.cumsum(is_new) - 1
    return replace(line, label=np.where(is_new, new_labels, floor // 2))


def _worth(routing: Routing, today: Line, line: Line) -> Floats:
    """By station and floor position, as in `Routing.position_of`. -inf where a rule forbids it."""
    stations = len(line.centers)
    worth = np.zeros((stations, 2 * len(today.centers) + 1))
    worth[:, 1::2] = 1
    placed = today.station >= 0
    np.add.at(worth, (line.station[placed], 2 * today.station[placed] + 1), stations + 1)
    for block, permitted in routing.positions.items():
        forbidden = ~np.isin(np.arange(worth.shape[1]), list(permitted))
        worth[line.station[routing.blocks[block][0]], forbidden] = -np.inf
    return worth


def _best_floor_positions(worth: Floats) -> Ints | None:
    """By station. They never fall, and only the even ones may repeat."""
    positions = np.arange(worth.shape[1])
    latest_before = positions - positions % 2
    total = worth.copy()
    for station in range(1, len(total)):
        total[station] += np.maximum.accumulate(total[station - 1])[latest_before]
    if total[-1].max() == -np.inf:
        return None
    floor = np.zeros(len(total), np.int64)
    latest = positions[-1]
    for station in reversed(range(len(total))):
        floor[station] = total[station, : latest + 1].argmax()
        latest = latest_before[floor[station]]
    return floor
