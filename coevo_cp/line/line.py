"""One generation's decisions, and their form in a plan."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from coevo import v1 as pb
from coevo_cp.arrays import Ints, no_ints
from coevo_cp.line.assembly import Assembly, Routing

GivenStations = Sequence[pb.Station | pb.ExistingStation]


class Hours(NamedTuple):
    """The hours that a line works: a shift plan's id, and the overtime hours of each shift."""

    # Empty: the generation's first, or its `production_seconds`.
    shift_plan: str = ""
    overtime: float = 0.0


@dataclass(frozen=True, eq=False)
class Line:
    """Stations in line order, from 0, each with at least one center unless there are positions."""

    # By task. -1 where the generation lacks it.
    station: Ints
    centers: Ints
    # By task: the index among its processes. Default: the first.
    mode: Ints = field(default_factory=no_ints)
    # By station: its identity across generations. Default: its number. With `insert_stations`
    # the existing stations are 0, 1 and so on, and any higher label is a new station.
    label: Ints = field(default_factory=no_ints)
    # (kind, station) of the resources that a station holds whether or not its tasks need them.
    idle: frozenset[tuple[int, int]] = frozenset()
    hours: Hours = field(default_factory=Hours)
    # Only on a line with positions, by task: the mask of those that it occupies, which is 0 at a
    # station that has no schedule yet, and a number that sorts its station's schedule.
    occupied: Ints = field(default_factory=no_ints)
    sequence: Ints = field(default_factory=no_ints)
    # The stations whose schedule was made for them, and is not `Schedule.is_proven`.
    unproven: frozenset[int] = frozenset()

    def __post_init__(self) -> None:
        if not len(self.mode):
            object.__setattr__(self, "mode", np.zeros(len(self.station), np.int64))
        if not len(self.label):
            object.__setattr__(self, "label", np.arange(len(self.centers)))

    @property
    def size(self) -> int:
        """Its centers in all."""
        return int(self.centers.sum())

    @property
    def task_label(self) -> Ints:
        """The label of each task's station, or -1."""
        return np.append(self.label, -1)[self.station]

    def moved_from(self, before: "Line") -> Ints:
        """The tasks that both lines have, at different stations."""
        old = before.task_label
        new = self.task_label
        return np.flatnonzero((old != new) & (old >= 0) & (new >= 0))


def stations_of_blocks(routing: Routing, block_station: Sequence[int]) -> Ints:
    """Each task's station, given each block's. -1 for an absent task."""
    station = np.full(len(routing.assembly.ids), -1, np.int64)
    station[list(routing.block_of)] = [block_station[block] for block in routing.block_of.values()]
    return station


def numbered(stations: Iterable[object]) -> list[str]:
    """The ids of stations that are known by their numbers."""
    return [str(number) for number, _ in enumerate(stations, 1)]


def task_ids(station: pb.Station | pb.ExistingStation) -> Sequence[str]:
    """A station that has a schedule need not list its tasks again."""
    return station.tasks or [entry.task for entry in getattr(station, "schedule", ())]


def write_line(
    assembly: Assembly, line: Line, out: pb.GenerationPlan, ids: Sequence[str] = ()
) -> None:
    """Write the decisions without figures. `ids` default to the stations' numbers."""
    tasks: list[list[str]] = [[] for _ in line.centers]
    stations = line.station.tolist()
    for task in assembly.order:
        if stations[task] >= 0:
            tasks[stations[task]].append(assembly.ids[task])
    for id_, centers, names in zip(ids or numbered(tasks), line.centers, tasks, strict=True):
        out.stations.add(id=id_, centers=centers, tasks=names)
    for task, processes in assembly.processes.items():
        if line.station[task] >= 0:
            chosen = processes[line.mode[task]]
            out.stations[line.station[task]].processes[assembly.ids[task]] = chosen
    for kind, station in sorted(line.idle):
        out.stations[station].resources.append(assembly.equipment_ids[kind])
    for task in np.argsort(line.sequence, kind="stable").tolist():
        if positions := assembly.rules.ids_of(int(line.occupied[task])):
            out.stations[stations[task]].schedule.add(task=assembly.ids[task], positions=positions)


def read_line(
    assembly: Assembly, stations: GivenStations, labels: Sequence[int] = (), idle: bool = False
) -> Line:
    """`idle`: whether a station holds the `resources` that it lists."""
    station = np.full(len(assembly.ids), -1, np.int64)
    mode = np.zeros(len(assembly.ids), np.int64)
    for number, given in enumerate(stations):
        station[[assembly.index[id_] for id_ in task_ids(given)]] = number
        for id_, process in given.processes.items():
            task = assembly.index[id_]
            mode[task] = assembly.processes[task].index(process)
    held = (
        (kind, number)
        for number, given in enumerate(stations if idle else ())
        for kind in assembly.kinds(given.resources)
    )
    centers = np.array([given.centers for given in stations], np.int64)
    line = Line(station, centers, mode, np.array(labels, np.int64), frozenset(held))
    return _with_given_schedules(assembly, stations, line) if assembly.rules.positions else line


def unmatched_tasks(station: pb.Station | pb.ExistingStation) -> list[str]:
    """Those that a station's schedule, if it has one, does not list as often as its `tasks` do."""
    scheduled = Counter(entry.task for entry in getattr(station, "schedule", ()))
    listed = Counter(task_ids(station))
    return [*(scheduled - listed), *(listed - scheduled)] if scheduled else []


def _with_given_schedules(assembly: Assembly, stations: GivenStations, line: Line) -> Line:
    """A schedule that does not match its station's tasks counts as none."""
    occupied = np.zeros_like(line.station)
    sequence = np.zeros_like(line.station)
    for number, given in enumerate(stations):
        schedule = () if unmatched_tasks(given) else getattr(given, "schedule", ())
        for place, entry in enumerate(schedule):
            task = assembly.index[entry.task]
            if line.station[task] == number:
                occupied[task] = assembly.rules.mask_of(entry.positions)
                sequence[task] = place
    return replace(line, occupied=occupied, sequence=sequence)
