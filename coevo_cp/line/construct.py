"""Quick lines from a station-oriented priority rule: the largest available task goes first.

They need no compiled code, and obey precedence and `together` if the routing has no conflicts.
They may break the other rules, so check them with `Workload.admits`.
"""

import bisect
import math
from collections.abc import Sequence
from operator import le, sub

import numpy as np

from coevo_cp.arrays import Floats, Ints
from coevo_cp.line.assembly import Routing
from coevo_cp.line.dimensions import FIT_TOLERANCE
from coevo_cp.line.line import Line, stations_of_blocks
from coevo_cp.line.open_station import OpenStation
from coevo_cp.line.workload import Workload, centers_for

# How many of the largest blocks that fit by time are checked against the other rules.
_LOOK_AHEAD = 12
# A randomized packing takes each of those with this chance, the largest first.
_TAKING_CHANCE = 0.6


def pack(
    routing: Routing,
    work: Floats,
    width: int,
    rng: np.random.Generator | None = None,
    open_station: OpenStation | None = None,
) -> Ints:
    """Fill one station after another, each with the largest blocks that still fit `width`.

    `work` has a row for each generation that shares the assignment, and a column for each task.
    """
    packer = _Packer(routing, routing.sum_by_block(work.T).tolist(), rng, open_station)
    while packer.unplaced:
        packer.fill_station(width)
    return stations_of_blocks(routing, packer.station)


def pack_together(
    routing: Routing,
    workloads: Sequence[Workload],
    modes: Sequence[Ints],
    width: int,
    rng: np.random.Generator | None = None,
) -> Ints:
    """`pack` for workloads in given modes, with an eye on every station rule."""
    work = np.array(list(map(Workload.work_in, workloads, modes)))
    ruled = routing.rules.safety or routing.rules.exclusive or any(w.dimensions for w in workloads)
    return pack(
        routing, work, width, rng, OpenStation(routing, workloads, modes) if ruled else None
    )


class _Packer:
    def __init__(
        self,
        routing: Routing,
        sizes: list[list[float]],
        rng: np.random.Generator | None,
        open_station: OpenStation | None,
    ) -> None:
        self.routing = routing
        self.sizes = sizes
        self.rng = rng
        self.open_station = open_station
        self.station = [-1] * len(sizes)
        self.unplaced = len(sizes)
        self.current = -1
        self.waiting = [len(others) for others in routing.block_before]
        self.last_station = routing.rules.longest - 1
        # Blocks whose predecessors are placed: by size, and apart those that placing rules concern.
        self.available: list[tuple[float, int]] = []
        self.restricted: list[tuple[int, int]] = []
        self.room: list[float] = []
        self.groups: set[int] = set()
        for block, number in enumerate(self.waiting):
            if not number:
                self._release(block)

    def _release(self, block: int) -> None:
        first, last = self.routing.windows[block]
        if first > self.current or last < self.last_station or block in self.routing.permitted:
            bisect.insort(self.restricted, (last, block))
        else:
            bisect.insort(self.available, (max(self.sizes[block]), -block))

    def fill_station(self, width: int) -> None:
        self.current += 1
        ready = self.restricted
        self.restricted = []
        for _, block in ready:
            self._release(block)
        due = [
            block for _, block in self.restricted if self.routing.windows[block][0] <= self.current
        ]
        largest = max(
            [*(size for size, _ in self.available[-1:]), *(max(self.sizes[b]) for b in due), 0]
        )
        width = max(width, centers_for(largest))
        # Half the tolerance is kept for the order of sums, but a block on its own may need it all.
        self.room = [max(width + FIT_TOLERANCE / 2, largest)] * len(self.sizes[0])
        if self.open_station:
            self.open_station.open(width)
        if self.current == self.last_station:
            self.room = [math.inf] * len(self.room)
        self.groups = set()
        while (chosen := self._choose()) is not None:
            self._place(chosen)

    def _fits(self, block: int) -> bool:
        if self.current == self.last_station:
            return True
        apart = self.groups.isdisjoint(self.routing.apart_groups[block])
        fits = apart and all(map(le, self.sizes[block], self.room))
        return fits and (self.open_station is None or self.open_station.fits(block))

    def _choose(self) -> int | None:
        for i, (last, block) in enumerate(self.restricted):
            may = self.routing.windows[block][0] <= self.current
            may = may and self.current in self.routing.permitted.get(block, [self.current])
            if last <= self.current or (may and self._fits(block)):
                return self.restricted.pop(i)[1]
        skip = int(self.rng.geometric(_TAKING_CHANCE)) - 1 if self.rng else 0
        fitting = []
        for room in {max(self.room), min(self.room)}:
            end = bisect.bisect_right(self.available, (room, 1))
            fitting += [
                i
                for i in range(max(0, end - _LOOK_AHEAD), end)
                if self._fits(-self.available[i][1])
            ]
        if not fitting:
            return None
        fitting.sort()
        return -self.available.pop(fitting[max(0, len(fitting) - 1 - skip)])[1]

    def _place(self, block: int) -> None:
        self.station[block] = self.current
        self.unplaced -= 1
        self.room = list(map(sub, self.room, self.sizes[block]))
        if self.open_station:
            self.open_station.add(block)
        self.groups.update(self.routing.apart_groups[block])
        for other in self.routing.block_after[block]:
            self.waiting[other] -= 1
            if not self.waiting[other]:
                self._release(other)


def widths_to_try(routing: Routing, total_work: float) -> list[int]:
    """Narrow stations, the widest allowed, and those that just reach the limit on stations."""
    widest = max(1, min(routing.rules.widest, centers_for(total_work)))
    just = centers_for(total_work / routing.rules.longest)
    return sorted({min(widest, max(1, width)) for width in (1, 2, 3, just, just + 1, widest)})


def construct_line(
    workload: Workload, rng: np.random.Generator | None = None, mode: Ints | None = None
) -> Line:
    """The packing with the fewest centers, among the valid ones if there are any."""
    routing = workload.routing
    mode = workload.first_mode if mode is None else mode
    lines = [
        workload.line_for(pack_together(routing, [workload], [mode], width, rng), mode)
        for width in widths_to_try(routing, float(workload.work_in(mode).sum()))
    ]
    return min(lines, key=lambda line: (not workload.admits(line), line.size))


def adapt(
    workload: Workload,
    wanted: Ints,
    centers: Sequence[int] | Ints = (),
    mode: Ints | None = None,
    windows: Sequence[tuple[int, int]] = (),
) -> Ints:
    """An assignment near `wanted`. A task without a wish (-1) goes where `centers` leave room.

    `windows` replace the routing's where the places are floor positions, not stations' numbers.
    """
    routing = workload.routing
    wishes = wanted.tolist()
    windows = windows or workload.routing.windows
    works = workload.by_block(workload.work_in(workload.first_mode if mode is None else mode))
    wish = [max(wishes[task] for task in block) for block in routing.blocks]
    length = max(len(centers), max(wish) + 1, routing.fewest_stations, max(windows)[0] + 1)
    if routing.permitted:
        length = max(length, min(routing.named_stations, routing.rules.longest))
    room = np.ones(length)
    room[: len(centers)] = centers
    latest = [min(length - 1, last) for _, last in windows]
    for block in reversed(range(len(wish))):
        if wish[block] >= 0:
            room[wish[block]] -= works[block]
            latest[block] = min(latest[block], wish[block])
        else:
            latest[block] = min([latest[block], *(latest[b] for b in routing.block_after[block])])
    station: list[int] = []
    for block, (first, last) in enumerate(windows):
        first = max([first, *(station[other] for other in routing.block_before[block])])
        if wish[block] >= 0:
            station.append(max(first, min(last, wish[block])))
        else:
            rooms = room[first : max(first, latest[block]) + 1]
            fitting = np.flatnonzero(rooms >= works[block])
            station.append(first + int(fitting[0] if len(fitting) else rooms.argmax()))
            room[station[-1]] -= works[block]
        permitted = [other for other in routing.permitted.get(block, ()) if first <= other <= last]
        station[-1] = min(
            permitted, key=lambda other: abs(other - station[-1]), default=station[-1]
        )
    return stations_of_blocks(routing, station)
