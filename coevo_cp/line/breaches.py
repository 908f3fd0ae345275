"""The rules that one line breaks: one function a rule."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from coevo import v1 as pb
from coevo_cp.line.line import Line
from coevo_cp.line.placing import described, misplaced
from coevo_cp.line.workload import Workload, centers_for
from coevo_cp.wording import amount, count, exceeded, listing

_WHOLE_LINE = -1


class Breach(NamedTuple):
    code: str
    message: str
    station: int = _WHOLE_LINE
    tasks: Sequence[int] = ()


def breaches(
    workload: Workload, line: Line, listed: list[list[int]], stations: Sequence[pb.Station]
) -> Iterator[Breach]:
    """`listed` has each station's tasks as the plan gives them, and `stations` its figures."""
    inspection = _Inspection(workload, line, listed, stations)
    for rule in (
        inspection.coverage,
        inspection.precedence,
        inspection.schedules if workload.routing.rules.positions else inspection.time,
        inspection.size,
        inspection.dimensions,
        inspection.resources,
        inspection.zoning,
        inspection.placements,
    ):
        yield from rule()


class _Inspection:
    def __init__(
        self,
        workload: Workload,
        line: Line,
        listed: list[list[int]],
        stations: Sequence[pb.Station],
    ) -> None:
        self.workload = workload
        self.line = line
        self.listed = listed
        self.stations = stations
        self.routing = workload.routing
        self.rules = workload.routing.rules
        self.assembly = self.routing.assembly
        self.ids = self.routing.assembly.ids
        self.station_ids = [station.id for station in stations]
        station = line.station.tolist()
        self.where = {task: station[task] for task in self.routing.tasks if station[task] >= 0}

    def _at(self, station: int) -> str:
        return f"station {self.station_ids[station]}"

    def coverage(self) -> Iterator[Breach]:
        ids = self.ids
        first = dict[int, int]()
        for station, tasks in enumerate(self.listed):
            for task in tasks:
                if task not in self.routing.present:
                    text = f"{ids[task]} is at {self._at(station)} but is no task of the product"
                    yield Breach("TASK_NOT_IN_GENERATION", text, station, [task])
                elif task in first:
                    places = f"{self._at(first[task])} and again at {self._at(station)}"
                    yield Breach("TASK_REPEATED", f"{ids[task]} is at {places}", station, [task])
                first.setdefault(task, station)
        for task in self.routing.tasks:
            if task not in first:
                yield Breach("TASK_MISSING", f"{ids[task]} is at no station", tasks=[task])

    def precedence(self) -> Iterator[Breach]:
        """A task that is not in the line passes on its own latest predecessor."""
        ids = self.ids
        where = self.where
        latest = [(-1, 0)] * len(ids)
        for task in self.assembly.order:
            earlier = [latest[other] for other in self.assembly.before[task]]
            if task not in where:
                latest[task] = max(earlier, default=(-1, 0))
                continue
            latest[task] = where[task], task
            for station, other in sorted({pair for pair in earlier if pair[0] > where[task]}):
                text = (
                    f"{ids[task]} at {self._at(where[task])} must come after "
                    f"{ids[other]} at {self._at(station)}"
                )
                yield Breach("PRECEDENCE", text, where[task], [task, other])

    def time(self) -> Iterator[Breach]:
        cycle = self.workload.cycle
        for number, station in enumerate(self.stations):
            needed = centers_for((station.load_seconds + station.safety_seconds) / cycle)
            if not station.centers:
                yield Breach("NO_CENTER", f"{self._at(number)} has no center", number)
            elif needed > station.centers:
                load = f"{amount(station.load_seconds)} s"
                if station.safety_seconds:
                    load += f" plus {station.safety_seconds:,.2f} s to end on time"
                work = station.load_seconds + station.safety_seconds
                takt = exceeded(cycle, work / station.centers)
                text = (
                    f"{self._at(number)} is overloaded: it has {count(station.centers, 'center')}, "
                    f"but {load} at a takt of {takt} s need {needed}"
                )
                yield Breach("STATION_OVERLOADED", text, number)

    def schedules(self) -> Iterator[Breach]:
        schedules = self.workload.schedules(self.line)
        ids = self.ids
        for task in schedules.wrongly_staffed():
            row = self.workload.modes.first[task] + self.line.mode[task]
            workers = int(self.workload.modes.workers[row])
            permitted = self.rules.ids_of(int(self.workload.modes.positions[row]))
            needs = f"{workers} of " if workers < len(permitted) else ""
            has = listing(self.rules.ids_of(schedules.occupied[task]))
            text = f"{ids[task]} occupies {has}, but needs {needs}{listing(permitted)}"
            yield Breach("TASK_POSITIONS", text, self.where[task], [task])
        for task, other in schedules.out_of_order:
            station = self.where[task]
            text = (
                f"{ids[task]} must come after {ids[other]} in the schedule of {self._at(station)}"
            )
            yield Breach("SCHEDULE_ORDER", text, station, [task, other])
        cycle = self.workload.cycle
        for station, group in groupby(schedules.late(cycle), self.where.__getitem__):
            late = list(group)
            last = max(late, key=schedules.end.__getitem__)
            end = schedules.end[last]
            verdict = "is overloaded:"
            if station in self.line.unproven:
                verdict = "may be overloaded: in the best schedule found,"
            text = (
                f"{self._at(station)} {verdict} {ids[last]} ends at {amount(end)} s, "
                f"after the takt of {exceeded(cycle, end)} s"
            )
            yield Breach("STATION_OVERLOADED", text, station, late)
        for position, tasks in schedules.overused():
            rule = self.rules.positions[position]
            stations = count(len({self.where[task] for task in tasks}), "station")
            text = f"{rule.id} is in use at {stations}, above the limit of {rule.max_stations}"
            yield Breach("POSITION_MAX_STATIONS", text, tasks=tasks)

    def size(self) -> Iterator[Breach]:
        rules = self.rules
        centers = self.line.centers.tolist()
        for station, width in enumerate(centers):
            if width > rules.max_workers:
                text = f"has {count(width, 'worker')}, above the limit of {rules.max_workers}"
                yield Breach("MAX_WORKERS_PER_STATION", f"{self._at(station)} {text}", station)
            if width > rules.max_parallel and not rules.positions:
                text = f"has {count(width, 'center')}, above the limit of {rules.max_parallel}"
                yield Breach("MAX_PARALLEL_CENTERS", f"{self._at(station)} {text}", station)
        if sum(centers) > rules.max_centers:
            text = f"the line has {sum(centers)} centers, above the limit of {rules.max_centers}"
            yield Breach("MAX_CENTERS", text)
        if len(centers) > rules.max_stations:
            text = f"the line has {len(centers)} stations, above the limit of {rules.max_stations}"
            yield Breach("MAX_STATIONS", text)

    def dimensions(self) -> Iterator[Breach]:
        rows = self.workload.modes.rows(self.line.mode)
        for dimension in self.workload.dimensions:
            options = dimension.options
            amounts = (options.seconds if options else dimension.amounts)[rows].tolist()
            for station, centers in enumerate(self.line.centers.tolist()):
                tasks = [t for t in self.listed[station] if t in self.where and amounts[t]]
                used = dimension.used_by(rows[tasks])
                if not (centers or self.rules.positions) or used <= dimension.room(centers):
                    continue
                most = amount(dimension.capacity * (centers if dimension.per_center else 1))
                text = {
                    "STATION_LIMIT": f"uses {amount(used)} of {dimension.id}, and may use {most}",
                    "MODEL_OVERLOAD": f"takes {amount(used)} s for {dimension.id}, above {most} s",
                    "PIN": "is pinned as a whole but has further tasks",
                }[dimension.code]
                yield Breach(dimension.code, f"{self._at(station)} {text}", station, tasks)

    def resources(self) -> Iterator[Breach]:
        rules = self.rules
        ids = self.assembly.equipment_ids
        groups = [({ids[kind] for kind in group.kinds}, group.most) for group in rules.exclusive]
        units = Counter[str]()
        for number, station in enumerate(self.stations if groups or rules.max_units else ()):
            units.update(dict.fromkeys(station.resources, rules.units_at(station.centers)))
            for group, most in groups:
                held = [id_ for id_ in station.resources if id_ in group]
                if len(held) > most:
                    rule = "which exclude each other" if most == 1 else f"but may hold {most}"
                    text = f"{self._at(number)} holds {listing(held)}, {rule}"
                    yield Breach("EXCLUSIVE", text, number)
        for kind, most in rules.max_units.items():
            if units[ids[kind]] > most:
                held_units = f"{count(units[ids[kind]], 'unit')} of {ids[kind]}"
                yield Breach("MAX_UNITS", f"the line has {held_units}, above the limit of {most}")

    def zoning(self) -> Iterator[Breach]:
        names = self.assembly.names
        where = self.where
        for group in self.routing.together:
            stations = sorted({where[task] for task in group if task in where})
            if len(stations) > 1:
                places = listing(self.station_ids[station] for station in stations)
                text = f"{listing(names(group))} must share a station but are at stations {places}"
                yield Breach("TOGETHER", text, tasks=group)
        for group in self.routing.apart:
            sharing: dict[int, list[int]] = {}
            for task in filter(where.__contains__, group):
                sharing.setdefault(where[task], []).append(task)
            for station, tasks in sharing.items():
                if len(tasks) > 1:
                    text = f"{listing(names(tasks))} must be apart but share {self._at(station)}"
                    yield Breach("APART", text, station, tasks)

    def placements(self) -> Iterator[Breach]:
        for placement in misplaced(self.routing, self.line):
            station = self.where[placement.task]
            text = f"{described(placement, self.ids)} but is at {self.station_ids[station]}"
            yield Breach(placement.code, text, station, [placement.task])
        for task, mode in self.routing.pinned_modes.items():
            if task in self.where and self.line.mode[task] != mode:
                process = self.assembly.processes[task][mode]
                text = f"{self.ids[task]} is pinned to the process {process} but has another"
                yield Breach("PIN", text, self.where[task], [task])
