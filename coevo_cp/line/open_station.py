"""What the station that is being packed has room for, beyond its mean time."""

from collections.abc import Sequence

import numpy as np

from coevo_cp.arrays import Ints
from coevo_cp.line.assembly import Routing
from coevo_cp.line.dimensions import FIT_TOLERANCE
from coevo_cp.line.workload import Workload

# Stands in for a capacity of 0, so that any amount overfills it.
_NO_CAPACITY = 1e-100


class OpenStation:
    """The open station's safety, dimensions and exclusive resources, in several generations."""

    def __init__(
        self, routing: Routing, workloads: Sequence[Workload], modes: Sequence[Ints]
    ) -> None:
        pairs = list(zip(workloads, modes, strict=True))
        safety = routing.rules.safety
        means = [workload.work_in(mode) for workload, mode in pairs]
        squares = [
            w.in_modes(w.modes.variance, mode) * (safety / w.cycle) ** 2 for w, mode in pairs
        ]
        per_center = [True] * len(pairs)
        for workload, mode in pairs:
            for each in workload.dimensions:
                means.append(
                    workload.in_modes(each.amounts, mode) / max(each.capacity, _NO_CAPACITY)
                )
                squares.append(np.zeros(len(mode)))
                per_center.append(each.per_center)
        self._blocks = routing.sum_by_block(np.array([means, squares]).transpose(2, 0, 1))
        self._per_center = np.array(per_center)
        groups_of: dict[int, list[int]] = {}
        for number, group in enumerate(routing.rules.exclusive):
            for kind in group:
                groups_of.setdefault(kind, []).append(number)
        # For each block, its resource of each exclusive group in each generation.
        self._claims: list[dict[tuple[int, int], int]] = [{} for _ in routing.blocks]
        for g, (workload, mode) in enumerate(pairs if groups_of else ()):
            rows = workload.modes.rows(mode).tolist()
            for task in workload.routing.tasks:
                for kind in workload.modes.needs[rows[task]]:
                    claims = {(g, group): kind for group in groups_of.get(kind, ())}
                    self._claims[routing.block_of[task]].update(claims)
        self.open(1)

    def open(self, width: int) -> None:
        self._sums = np.zeros(self._blocks.shape[1:])
        self._held = dict[tuple[int, int], int]()
        self._room = np.where(self._per_center, width, 1) + FIT_TOLERANCE / 2
        self._empty = True

    def fits(self, block: int) -> bool:
        mean, square = self._sums + self._blocks[block]
        return self._empty or (
            bool((mean + np.sqrt(square) <= self._room).all())
            and all(self._held.get(key, kind) == kind for key, kind in self._claims[block].items())
        )

    def add(self, block: int) -> None:
        self._sums += self._blocks[block]
        self._held |= self._claims[block]
        self._empty = False
