"""A request's line rules, with tasks, resources and stations as indices from 0."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from statistics import NormalDist
from typing import Any

from coevo import v1 as pb
from coevo_cp.line.precedence import TaskMessages

UNLIMITED = 2**31 - 1
# Equipment comes in kinds: the center is kind 0, and the resources follow in the file's order.
CENTER = 0


def kinds_of(resources: Sequence[pb.Equipment]) -> dict[str, int]:
    """Each resource's kind, by id."""
    return {resource.id: kind for kind, resource in enumerate(resources, CENTER + 1)}


@dataclass(frozen=True)
class Placement:
    """Where a task may stand. `code` names the rule: FIXED, ALLOWED or PIN.

    It stands at one of `stations`, or else at a new station that `gap` existing ones precede.
    """

    code: str
    task: int
    stations: frozenset[int] = frozenset()
    gap: int | None = None


@dataclass(frozen=True)
class Limit:
    id: str
    most: float
    amounts: Mapping[int, float]


@dataclass(frozen=True)
class Exclusive:
    """A station holds at most `most` of these kinds of resource."""

    kinds: tuple[int, ...]
    most: int = 1


@dataclass(frozen=True)
class Position:
    """A place at each station from which someone works on the unit.

    A set of them is a bit mask, in which position p is 1 << p.
    """

    id: str
    automatic: bool = False
    max_stations: int = UNLIMITED


@dataclass(frozen=True)
class Pin:
    """`generation` is None for every generation. `modes` maps a task to its process's index."""

    generation: int | None
    tasks: tuple[int, ...]
    placements: tuple[Placement, ...]
    whole_station: bool
    modes: Mapping[int, int]


@dataclass(frozen=True)
class Rules:
    max_parallel: int = UNLIMITED
    max_centers: int = UNLIMITED
    max_stations: int = UNLIMITED
    together: tuple[tuple[int, ...], ...] = ()
    apart: tuple[tuple[int, ...], ...] = ()
    placements: tuple[Placement, ...] = ()
    pins: tuple[Pin, ...] = ()
    limits: tuple[Limit, ...] = ()
    exclusive: tuple[Exclusive, ...] = ()
    max_units: Mapping[int, int] = field(default_factory=dict)
    # The standard deviations that are added to a load before it must fit.
    safety: float = 0.0
    max_model_overload: float | None = None
    # With it, the stations that rules name are the `existing_stations`, wherever they now stand.
    insert_stations: bool = False
    existing_stations: int = 0
    # With these, a station's centers are its positions in use that are not automatic.
    positions: tuple[Position, ...] = ()
    max_workers: int = UNLIMITED

    @cached_property
    def manual_positions(self) -> int:
        """The mask of the positions that are not automatic."""
        return self.mask_of(each.id for each in self.positions if not each.automatic)

    @cached_property
    def automatic_positions(self) -> int:
        """The mask of the automatic positions."""
        return self.mask_of(each.id for each in self.positions if each.automatic)

    def mask_of(self, ids: Iterable[str]) -> int:
        """The mask of the positions with these ids."""
        wanted = set(ids)
        return sum(1 << p for p, each in enumerate(self.positions) if each.id in wanted)

    def ids_of(self, mask: int) -> list[str]:
        """The ids of the positions in a mask."""
        return [each.id for p, each in enumerate(self.positions) if mask >> p & 1]

    @property
    def widest(self) -> int:
        """The most centers at one station."""
        if self.positions:
            return min(self.manual_positions.bit_count(), self.max_workers, self.max_centers)
        return min(self.max_parallel, self.max_centers)

    @property
    def longest(self) -> int:
        """The most stations. With positions, a station may have no center."""
        return self.max_stations if self.positions else min(self.max_stations, self.max_centers)

    @property
    def largest(self) -> int:
        """The most centers that all the limits together allow."""
        return min(self.max_centers, self.max_stations * self.widest)

    def units_at(self, centers: int) -> int:
        """The units that a station with so many centers holds of each of its resources."""
        return 1 if self.positions else centers

    def pins_in(self, generation: int) -> list[Pin]:
        """The pins that hold in a generation, in the file's order."""
        numbers = self._pin_numbers.get(None, []) + self._pin_numbers.get(generation, [])
        return [self.pins[number] for number in sorted(numbers)]

    @cached_property
    def _pin_numbers(self) -> dict[int | None, list[int]]:
        numbers: dict[int | None, list[int]] = {}
        for number, pin in enumerate(self.pins):
            numbers.setdefault(pin.generation, []).append(number)
        return numbers


def rules_of(
    items: TaskMessages,
    line: pb.LineRules,
    serial: bool,
    resources: Sequence[pb.Equipment],
    existing_stations: int,
) -> Rules:
    """`serial`: an unset max_parallel_centers means 1, not unlimited."""
    index = {item.id: task for task, item in enumerate(items)}
    kind_of = kinds_of(resources)
    process_index = {
        (item.id, process): mode for item in items for mode, process in enumerate(process_ids(item))
    }

    def groups(given: Sequence[pb.TaskGroup]) -> tuple[tuple[int, ...], ...]:
        return tuple(tuple(index[id_] for id_ in group.tasks) for group in given)

    return Rules(
        max_parallel=line.max_parallel_centers or (1 if serial else UNLIMITED),
        max_centers=line.max_centers or UNLIMITED,
        max_stations=line.max_stations or UNLIMITED,
        together=groups(line.together),
        apart=groups(line.apart),
        placements=tuple(_placements(line, index)),
        pins=tuple(_pin(pin, index, process_index) for pin in line.pins),
        limits=tuple(
            Limit(limit.id, limit.max, {index[id_]: a for id_, a in sorted(limit.tasks.items())})
            for limit in line.limits
        ),
        exclusive=tuple(
            Exclusive(tuple(kind_of[id_] for id_ in group.resources), group.max or 1)
            for group in line.exclusive
        ),
        max_units={kind_of[r.id]: r.max_units for r in resources if r.HasField("max_units")},
        safety=NormalDist().inv_cdf(line.on_time_probability or 0.5),
        max_model_overload=line.max_model_overload if line.HasField("max_model_overload") else None,
        insert_stations=line.insert_stations,
        existing_stations=existing_stations,
        positions=tuple(map(_position, line.positions)),
        max_workers=line.max_workers_per_station or UNLIMITED,
    )


def _position(given: pb.Position) -> Position:
    most = given.max_stations if given.HasField("max_stations") else UNLIMITED
    return Position(given.id, given.automatic, most)


def _placements(line: pb.LineRules, index: Mapping[str, int]) -> Iterator[Placement]:
    for fixed in line.fixed:
        yield Placement("FIXED", index[fixed.task], frozenset([fixed.station - 1]))
    for allowed in line.allowed:
        yield Placement("ALLOWED", index[allowed.task], frozenset(s - 1 for s in allowed.stations))


def _pin(
    pin: pb.Pin, index: Mapping[str, int], process_index: Mapping[tuple[str, str], int]
) -> Pin:
    tasks = tuple(index[id_] for id_ in pin.tasks)
    place: dict[str, Any] = (
        {"gap": pin.station} if pin.new_station else {"stations": frozenset([pin.station - 1])}
    )
    return Pin(
        pin.generation - 1 if pin.generation else None,
        tasks,
        tuple(Placement("PIN", task, **place) for task in tasks),
        pin.whole_station,
        {index[id_]: process_index[id_, p] for id_, p in pin.processes.items()},
    )


def process_ids(item: pb.Task | pb.Module) -> list[str]:
    return [process.id for process in getattr(item, "processes", ())]
