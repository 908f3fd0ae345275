"""The bin-packing LP of Gilmore and Gomory (1961), solved by column generation.

It takes the tasks and a capacity, and gives the dual prices as the weights of a bound. The simplex
steps only look for good prices. Their limit comes from an exact knapsack in integers, so rounding
can weaken the bound but never make it false.
"""

from collections.abc import Callable

import numpy as np

from coevo_cp.arrays import Ints
from coevo_cp.balancing.beam.arrays import Int32s
from coevo_cp.balancing.beam.searcher import Sliced
from coevo_cp.balancing.beam.simple.bounds import incremented_times
from coevo_cp.balancing.beam.tasks import Knapsack, Tasks
from coevo_cp.search.compiled import kernel

_FINEST_GRID = 1000
_MOST_SIZES = 600
# The integer price of a whole station.
_STATION_PRICE = 2**20
_PIVOTS_A_SIZE = 8
_SMALLEST_PIVOT = 1e-9
_WORK_A_PIVOT = 8000


@kernel
def knapsack(sizes: Ints, prices: Ints, best: Int32s, taken: Ints) -> int:
    """The highest price of one station's items. `best` is [item, room], with a spare row."""
    room = best.shape[1] - 1
    for item in range(len(sizes)):
        size = sizes[item]
        price = prices[item]
        without = best[item]
        including = best[item + 1]
        for left in range(size):
            including[left] = without[left]
        for left in range(size, room + 1):
            including[left] = max(without[left], without[left - size] + price)
    value = best[len(sizes), room]
    for item in range(len(sizes) - 1, -1, -1):
        taken[item] = best[item + 1, room] != best[item, room]
        if taken[item]:
            room -= sizes[item]
    return int(value)


class _RestrictedMaster:
    """The revised simplex method. Its first basis fills each station with tasks of one size.

    It makes one pivot for each column. A call of `search.lp` for each takes several times as long.
    """

    def __init__(self, demands: Ints, copies: Ints) -> None:
        self.duals = 1 / np.maximum(copies, 1)
        self._inverse = np.diag(self.duals)
        self._values = demands * self.duals

    def enter(self, column: Ints) -> bool:
        """Pivot a station into the basis, given as its items' rows. False if none can leave."""
        direction = self._inverse[:, column].sum(axis=1)
        steps = self._values / np.maximum(direction, _SMALLEST_PIVOT)
        steps[direction <= _SMALLEST_PIVOT] = np.inf
        row = int(steps.argmin())
        if steps[row] == np.inf:
            return False
        pivot_row = self._inverse[row] / direction[row]
        self.duals = self.duals + (1 - self.duals[column].sum()) * pivot_row
        self._inverse -= direction[:, None] * pivot_row
        self._inverse[row] = pivot_row
        self._values = np.maximum(0, self._values - steps[row] * direction)
        self._values[row] = steps[row]
        return True


def lp_bound(
    tasks: Tasks, capacity: int, solve_knapsack: Callable[[Ints, Ints, Int32s, Ints], int]
) -> Sliced[Knapsack]:
    """`solve_knapsack` is `knapsack`, compiled or not."""
    times = incremented_times(tasks, capacity)
    grid = min(capacity, _FINEST_GRID)
    if len(np.unique(times * grid // capacity)) > _MOST_SIZES:
        grid = _MOST_SIZES
    # Sizes are rounded down, so whatever fits a station fits the grid.
    rounded = times * grid // capacity
    sizes, row_of, demands = np.unique(rounded, return_inverse=True, return_counts=True)
    copies = np.where(sizes > 0, np.minimum(demands, grid // np.maximum(sizes, 1)), 0)
    items = np.repeat(np.arange(len(sizes)), copies)
    table = np.zeros((len(items) + 1, grid + 1), np.int32)
    taken = np.zeros(len(items), np.int64)
    master = _RestrictedMaster(demands, copies)
    best = Knapsack(np.zeros_like(times), 1)
    best_stations = 0.0
    for _ in range(_PIVOTS_A_SIZE * len(sizes)):
        prices = (np.clip(master.duals, 0, 1) * _STATION_PRICE).astype(np.int64)
        prices[copies == 0] = 0
        limit = max(1, solve_knapsack(sizes[items], prices[items], table, taken))
        stations = (prices * demands).sum() / limit
        if stations > best_stations:
            best = Knapsack(prices[row_of], limit)
            best_stations = stations
        yield _WORK_A_PIVOT + table.size // 4 + len(sizes) ** 2
        if limit <= _STATION_PRICE or not master.enter(items[taken > 0]):
            break
    return best
