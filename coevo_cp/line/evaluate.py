"""The evaluator's view of one line: its figures, and through `breaches` the rules it breaks."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from statistics import NormalDist

from coevo import v1 as pb
from coevo_cp.arrays import Floats, Ints
from coevo_cp.line.assembly import Assembly
from coevo_cp.line.breaches import Breach, breaches
from coevo_cp.line.crews import Schedules
from coevo_cp.line.dimensions import FIT_TOLERANCE
from coevo_cp.line.line import Line, numbered, read_line, task_ids, unmatched_tasks
from coevo_cp.line.precedence import topological_order
from coevo_cp.line.product_options import ProductOptions
from coevo_cp.line.workload import Workload, centers_for
from coevo_cp.wording import in_generation, listing


def evaluate_line(
    workload: Workload,
    given: Sequence[pb.Station],
    out: pb.GenerationPlan,
    generation: int = 0,
    staff_all: bool = True,
    line: Line | None = None,
) -> list[pb.Violation]:
    """Write the stations with their figures to `out`. `generation` counts from 1; 0 is none.

    `line` is `given` as read with its labels, idle resources and all schedules, where it has any.
    """
    assembly = workload.routing.assembly
    present = workload.routing.present
    line = line or read_line(assembly, given)
    listed = _in_working_order(assembly, given)
    schedules = workload.schedules(line) if assembly.rules.positions else None
    if schedules:
        listed = [sorted(tasks, key=line.sequence.__getitem__) for tasks in listed]
    ids = [s.id for s in given] if assembly.rules.insert_stations else numbered(given)
    idle: list[set[int]] = [set() for _ in given]
    for kind, station in line.idle:
        idle[station].add(kind)
    writer = _StationWriter(workload, line, staff_all)
    for id_, centers, tasks, kept in zip(ids, line.centers.tolist(), listed, idle, strict=True):
        station_out = out.stations.add(id=id_, centers=centers, tasks=assembly.names(tasks))
        writer.write(tasks, station_out)
        if schedules:
            writer.write_schedule(tasks, schedules, station_out)
        writer.write_resources([task for task in tasks if task in present], kept, station_out)
    out.cycle_seconds = workload.cycle if math.isfinite(workload.cycle) else 0.0
    _summarize(out)
    found = breaches(workload, line, listed, out.stations)
    return [
        pb.Violation(
            code=breach.code,
            message=breach.message + in_generation(generation),
            generation=generation,
            station=breach.station + 1,
            tasks=assembly.names(breach.tasks),
        )
        for breach in chain(_unmatched(assembly, given, ids), found)
    ]


def _unmatched(
    assembly: Assembly, given: Sequence[pb.Station], ids: Sequence[str]
) -> Iterator[Breach]:
    for number, station in enumerate(given):
        if names := unmatched_tasks(station):
            text = f"the tasks and the schedule of station {ids[number]} differ in {listing(names)}"
            yield Breach("SCHEDULE_MISMATCH", text, number, [assembly.index[id_] for id_ in names])


def _in_working_order(assembly: Assembly, given: Sequence[pb.Station]) -> list[list[int]]:
    """Each station's tasks in the given order, changed only where precedence demands it."""
    listed = [[assembly.index[id_] for id_ in task_ids(station)] for station in given]
    # A task that is not in the line holds up no other.
    priority = [-1] * len(assembly.ids)
    for place, task in enumerate(chain.from_iterable(listed)):
        priority[task] = place
    order = topological_order(assembly.before, priority)
    rank = {task: place for place, task in enumerate(order)}
    return [sorted(tasks, key=rank.__getitem__) for tasks in listed]


class _StationWriter:
    def __init__(self, workload: Workload, line: Line, staff_all: bool) -> None:
        self.workload = workload
        self.staff_all = staff_all
        self.mode = line.mode.tolist()
        self.assembly = workload.routing.assembly
        self.present = workload.routing.present
        rows = workload.modes.rows(line.mode)
        self.rows: list[int] = rows.tolist()
        self.seconds = workload.modes.seconds[rows].tolist()
        self.variance = workload.modes.variance[rows].tolist()
        self.automatic = workload.modes.automatic[rows].tolist()
        self.uncertain = bool(workload.modes.variance.any())

    def _mean_and_deviation(self, tasks: list[int]) -> tuple[float, float]:
        variance = math.fsum([self.variance[task] for task in tasks]) if self.uncertain else 0.0
        return math.fsum([self.seconds[task] for task in tasks]), math.sqrt(variance)

    def write(self, listed: list[int], out: pb.Station) -> None:
        assembly = self.assembly
        cycle = self.workload.cycle
        rules = self.workload.routing.rules
        out.task_seconds.extend([self.seconds[t] if t in self.present else 0.0 for t in listed])
        tasks = [task for task in listed if task in self.present]
        load, deviation = self._mean_and_deviation(tasks)
        out.load_seconds = load
        out.safety_seconds = rules.safety * deviation
        out.utilization = load / cycle / out.centers if out.centers else 0.0
        if self.uncertain:
            room = (out.centers + FIT_TOLERANCE) * cycle
            chance = NormalDist(load, deviation).cdf(room) if deviation else float(load <= room)
            out.on_time_probability = chance
        if assembly.processes:
            for task in filter(assembly.processes.__contains__, tasks):
                out.processes[assembly.ids[task]] = assembly.processes[task][self.mode[task]]
            out.automatic_tasks.extend(assembly.names(t for t in tasks if self.automatic[t]))
            load, deviation = self._mean_and_deviation([t for t in tasks if not self.automatic[t]])
        staffed = centers_for((load + rules.safety * deviation) / cycle)
        out.staffed_centers = out.centers if self.staff_all else min(out.centers, staffed)
        for limit in rules.limits:
            used = math.fsum(limit.amounts.get(task, 0.0) for task in tasks)
            out.limits.add(id=limit.id, used=used, max=limit.most)

    def write_schedule(self, tasks: list[int], schedules: Schedules, out: pb.Station) -> None:
        """With positions, a station's load and staff are those of its workers."""
        rules = self.workload.routing.rules
        workers = {task: schedules.workers_on([task]) for task in tasks}
        for task in tasks:
            out.schedule.add(
                task=self.assembly.ids[task],
                positions=rules.ids_of(schedules.occupied[task]),
                start_seconds=schedules.start[task],
                end_seconds=schedules.end[task],
            )
        out.load_seconds = math.fsum(self.seconds[task] * workers[task] for task in tasks)
        out.utilization = out.load_seconds / self.workload.cycle / max(1, out.centers)
        automatic = [task for task in tasks if self.automatic[task] or not workers[task]]
        out.automatic_tasks[:] = self.assembly.names(automatic)
        out.staffed_centers = schedules.workers_on(set(tasks).difference(automatic))
        out.ClearField("on_time_probability")

    def write_resources(self, tasks: list[int], kept: set[int], out: pb.Station) -> None:
        ids = self.assembly.equipment_ids
        needs = self.workload.modes.needs
        needed = {kind for task in tasks for kind in needs[self.rows[task]]}
        out.resources.extend([ids[kind] for kind in sorted(needed | kept)])
        out.idle_resources.extend([ids[kind] for kind in sorted(kept - needed)])


def add_model_loads(
    assembly: Assembly, models: Mapping[str, Floats], out: pb.GenerationPlan
) -> None:
    """Give each station the load of each model or variant, from its own times by task."""
    for station in out.stations:
        tasks = [assembly.index[id_] for id_ in station.tasks]
        for model, seconds in models.items():
            station.model_loads.add(model=model, load_seconds=float(seconds[tasks].sum()))


def add_peaks(
    assembly: Assembly, options: ProductOptions, rows: Ints, out: pb.GenerationPlan
) -> None:
    """Give each station its peak load and what follows from it. `rows` are by task."""
    for station in out.stations:
        times = options.sum_by_option(rows[[assembly.index[id_] for id_ in station.tasks]])
        station.peak_load_seconds = float(options.peak(times))
        station.peak_options.extend(options.ids[option] for option in options.heaviest(times))
        room = (station.centers + FIT_TOLERANCE) * (out.cycle_seconds or math.inf)
        station.over_cycle_share = options.share_above(times, room)


def _summarize(out: pb.GenerationPlan) -> None:
    centers = sum(station.centers for station in out.stations)
    load = math.fsum(station.load_seconds for station in out.stations)
    capacity = centers * out.cycle_seconds
    paces = [station.load_seconds / station.centers for station in out.stations if station.centers]
    slowest = max(paces, default=0.0)
    out.line.CopyFrom(
        pb.LineFigures(
            centers=min(centers, 2**31 - 1),
            staffed_centers=min(sum(s.staffed_centers for s in out.stations), 2**31 - 1),
            efficiency=load / capacity if capacity else 0.0,
            idle_seconds=max(0.0, capacity - load),
            smoothness_seconds=math.hypot(*(slowest - pace for pace in paces)),
        )
    )
