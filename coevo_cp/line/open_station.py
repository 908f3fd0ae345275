"""What the station that is being packed has room for, beyond its mean time."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from coevo_cp.arrays import Ints
from coevo_cp.line.assembly import Routing
from coevo_cp.line.dimensions import FIT_TOLERANCE
from coevo_cp.line.product_options import ProductOptions
from coevo_cp.line.workload import Workload

# Stands in for a capacity of 0, so that any amount overfills it.
_NO_CAPACITY = 1e-100

# By generation and exclusive group: kinds of resource.
_Held = defaultdict[tuple[int, int], set[int]]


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
            for kind in group.kinds:
                groups_of.setdefault(kind, []).append(number)
        self._most = [group.most for group in routing.rules.exclusive]
        self._claims: list[_Held] = [defaultdict(set) for _ in routing.blocks]
        for g, (workload, mode) in enumerate(pairs if groups_of else ()):
            rows = workload.modes.rows(mode).tolist()
            for task in workload.routing.tasks:
                for kind in workload.modes.needs[rows[task]]:
                    for number in groups_of.get(kind, ()):
                        self._claims[routing.block_of[task]][g, number].add(kind)
        self._peaks = [
            _Peak(routing, workload, mode, each.options, each.capacity)
            for workload, mode in pairs
            for each in workload.dimensions
            if each.options
        ]
        self.open(1)

    def open(self, width: int) -> None:
        self._sums = np.zeros(self._blocks.shape[1:])
        self._held: _Held = defaultdict(set)
        self._room = np.where(self._per_center, width, 1) + FIT_TOLERANCE / 2
        self._empty = True
        for peak in self._peaks:
            peak.open(width)

    def fits(self, block: int) -> bool:
        mean, square = self._sums + self._blocks[block]
        return self._empty or (
            bool((mean + np.sqrt(square) <= self._room).all())
            and all(peak.fits(block) for peak in self._peaks)
            and all(
                len(kinds | self._held[g, group]) <= self._most[group]
                for (g, group), kinds in self._claims[block].items()
            )
        )

    def add(self, block: int) -> None:
        self._sums += self._blocks[block]
        for key, kinds in self._claims[block].items():
            self._held[key] |= kinds
        self._empty = False
        for peak in self._peaks:
            peak.add(block)


class _Peak:
    """The open station's peak load under options."""

    def __init__(
        self,
        routing: Routing,
        workload: Workload,
        mode: Ints,
        options: ProductOptions,
        capacity: float,
    ) -> None:
        self._options = options
        self._capacity = capacity
        rows = workload.modes.rows(mode)[list(routing.block_of)]
        self._blocks = options.sum_by_option(rows, np.array(list(routing.block_of.values())))

    def open(self, width: int) -> None:
        self._times = np.zeros(self._blocks.shape[1])
        self._room = self._capacity * (width + FIT_TOLERANCE / 2)

    def fits(self, block: int) -> bool:
        return bool(self._options.peak(self._times + self._blocks[block]) <= self._room)

    def add(self, block: int) -> None:
        self._times += self._blocks[block]
