"""A line's stations, with its changes and broken rules sorted to their tasks, tools and limits."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from coevo import v1 as pb
from coevo_client.messages import problem_of, source_of, station_label, target_of
from coevo_client.viewmodel.schedule import PositionView, Schedules
from coevo_client.viewmodel.violations import exceeded_limits, over_seconds
from coevo_client.wording import Names, pace_name, seconds

Mark = Literal["kept", "new", "moved", "broken"]

# A sign goes with each mark's color, for print in grey.
_SIGNS = {"kept": "", "new": "+ ", "moved": "\N{RIGHTWARDS ARROW} ", "broken": "! "}
# A load that is longer than the station's time by less than this part is so only by rounding.
_ROUNDING = 1e-9


@dataclass(frozen=True)
class TaskView:
    id: str
    name: str
    seconds: float
    mark: Mark = "kept"
    is_new: bool = False
    # The name of its station in the line before, if it has moved.
    came_from: str = ""
    # The name of its process, unless that goes without saying.
    process: str = ""
    switched_process: bool = False
    automatic: bool = False
    # None where it is not known.
    value_added: bool | None = None
    # The name of the option that a unit must have for it. `seconds` is then a mean.
    option: str = ""

    @property
    def sign(self) -> str:
        """What stands before its name, with a space."""
        return _SIGNS[self.mark]


class ResourceView(NamedTuple):
    id: str
    name: str
    # Units that the changeover adds, less those that it takes away.
    change: int
    # Whether the station had none before.
    is_new: bool
    idle: bool
    # Whether it is the station's one worker or robot, and not a tool.
    is_operator: bool


class LimitView(NamedTuple):
    name: str
    figures: pb.LimitUse
    exceeded: bool


class ModelLoad(NamedTuple):
    """A model may take longer than the station has for a unit without breaking a rule."""

    seconds: float
    is_over: bool


@dataclass
class StationView:
    """`number` is its place in this line, from 1. Its `label` is the same in every generation."""

    number: int
    label: str
    # What people call it.
    name: str
    # Empty for a station that the changeover closes.
    figures: pb.Station
    # Its centers times the cycle time.
    available_seconds: float = 0.0
    opened: bool = False
    closed: bool = False
    broken: bool = False
    # By how much it passes the cycle, where the evaluator finds it overloaded.
    over_seconds: float = 0.0
    # "takt" or "cycle time".
    pace_name: str = ""
    center_change: int = 0
    tasks: list[TaskView] = field(default_factory=list)
    resources: list[ResourceView] = field(default_factory=list)
    limits: list[LimitView] = field(default_factory=list)
    # Each of the line's positions, if it has any.
    positions: list[PositionView] = field(default_factory=list)
    # Names of the options that cause its peak load.
    peak_options: list[str] = field(default_factory=list)
    # Names of what the changeover ends or takes away here.
    ended_tasks: list[str] = field(default_factory=list)
    removed_resources: list[str] = field(default_factory=list)
    resources_change: bool = False
    # The name of each task that moves away, and of its new station.
    departed_tasks: list[tuple[str, str]] = field(default_factory=list)

    @property
    def overload(self) -> str:
        """Such as "2 s over takt", or empty."""
        return f"{seconds(self.over_seconds)} over {self.pace_name}" if self.over_seconds else ""

    @property
    def used_positions(self) -> list[PositionView]:
        return [each for each in self.positions if each.steps]

    @property
    def operators(self) -> list[str]:
        """Names of who works here."""
        return [each.name for each in self.resources if each.is_operator]

    @property
    def tools(self) -> list[ResourceView]:
        return [each for each in self.resources if not each.is_operator]

    @property
    def unstaffed_centers(self) -> int:
        return max(0, self.figures.centers - self.figures.staffed_centers)

    @property
    def unstaffed_word(self) -> str:
        """A center without a worker is idle, unless a machine works there."""
        return "unstaffed" if self.figures.automatic_tasks else "idle"

    @property
    def center_marks(self) -> dict[str, int]:
        """How many centers are of each kind. A center with no worker is `idle`, new or not."""
        idle = self.unstaffed_centers
        staffed = self.figures.centers - idle
        added = min(staffed, max(0, self.center_change - idle))
        gone = max(0, -self.center_change)
        return {"center": staffed - added, "added": added, "idle": idle, "gone": gone}

    @property
    def model_loads(self) -> list[ModelLoad]:
        """In the order of the generation's `models`."""
        longest = self.available_seconds * (1 + _ROUNDING)
        loads = (each.load_seconds for each in self.figures.model_loads)
        return [ModelLoad(load, load > longest) for load in loads]


class Staffing:
    """Where a station may hold one resource of a group, that is its worker or its robot."""

    def __init__(self, request: pb.SolveRequest) -> None:
        problem = problem_of(request)
        groups = [group for group in problem.line.exclusive if group.max <= 1]
        self._exclusive = {id_ for group in groups for id_ in group.resources}
        self._processes = {task.id: task.processes for task in getattr(problem, "tasks", [])}

    def is_operator(self, station: pb.Station, resource: str) -> bool:
        return resource in self._exclusive and resource not in station.idle_resources

    def is_process_notable(self, station: pb.Station, task: str) -> bool:
        """False for the task's usual process, and for one that only names the station's worker."""
        if task not in station.processes:
            return False
        offered = self._processes.get(task)
        if not offered:
            return True
        is_usual = station.processes[task] == offered[0].id and task not in station.automatic_tasks
        names_worker = all(self._exclusive.intersection(each.resources) for each in offered)
        return not (is_usual or names_worker)


class StationViews:
    """Builds the views of one line. `changes` and `violations` are those to be marked."""

    def __init__(
        self,
        request: pb.SolveRequest,
        changes: Sequence[pb.Change],
        violations: Sequence[pb.Violation],
        names: Names,
        staffing: Staffing,
    ) -> None:
        self._names = names
        self._pace_name = pace_name(request)
        tasks = request.balance.tasks or request.reconfiguration.tasks
        self._adds_value = {x.id: x.value_added for x in tasks if x.HasField("value_added")}
        self._options = {x.id: names.option(x.option) for x in tasks if x.option}
        self._schedules = Schedules(request, names)
        self._staffing = staffing
        self._violations: dict[int, list[pb.Violation]] = defaultdict(list)
        for violation in violations:
            self._violations[violation.station].append(violation)
        self._broken_tasks = {task for each in violations for task in each.tasks}
        # By station label.
        self._opened = {each.id for each in changes if each.action == pb.ACTION_OPEN}
        self._old_numbers = {source_of(x): x.from_station for x in changes if source_of(x)}
        self._center_changes: Counter[str] = Counter()
        self._resource_changes: dict[str, Counter[str]] = defaultdict(Counter)
        self._ended_tasks: dict[str, list[str]] = defaultdict(list)
        self._departed_tasks: dict[str, list[tuple[str, str]]] = defaultdict(list)
        # By task id. A new task's origin is empty.
        self._origins: dict[str, str] = {}
        self._switched: set[str] = set()
        for change in changes:
            self._record(change)

    def standing(self, line: pb.GenerationPlan) -> list[StationView]:
        """The line's stations, in order."""
        return [
            self._station(number, station_label(station, number), station, line.cycle_seconds)
            for number, station in enumerate(line.stations, 1)
        ]

    def closed(self, standing: Sequence[StationView]) -> list[StationView]:
        """The stations of the line before that are gone, numbered on from the `standing` ones."""
        labels = {each.label for each in standing}
        gone = [label for label in self._old_numbers if label not in labels]
        gone.sort(key=self._old_numbers.__getitem__)
        return [
            self._station(number, label, pb.Station(), 0.0, closed=True)
            for number, label in enumerate(gone, len(standing) + 1)
        ]

    def _record(self, change: pb.Change) -> None:
        source = source_of(change)
        target = target_of(change)
        if change.subject == pb.SUBJECT_CENTER:
            self._center_changes[source] -= change.count
            self._center_changes[target] += change.count
        elif change.subject == pb.SUBJECT_RESOURCE:
            self._resource_changes[source][change.id] -= change.count
            self._resource_changes[target][change.id] += change.count
        elif change.action == pb.ACTION_SWITCH:
            self._switched.add(change.id)
        elif change.subject == pb.SUBJECT_TASK and change.action == pb.ACTION_REMOVE:
            self._ended_tasks[source].append(self._names.task(change.id))
        elif change.subject == pb.SUBJECT_TASK:
            self._origins[change.id] = source
            departure = (self._names.task(change.id), self._names.station(target))
            self._departed_tasks[source].append(departure)

    def _station(
        self, number: int, label: str, station: pb.Station, cycle: float, closed: bool = False
    ) -> StationView:
        names = self._names
        violations = [] if closed else self._violations[number]
        exceeded = exceeded_limits(station, violations)
        changes = self._resource_changes[label]
        times = itertools.chain(station.task_seconds, itertools.repeat(0.0))
        tasks = [self._task(station, *each) for each in zip(station.tasks, times, strict=False)]
        return StationView(
            number=number,
            label=label,
            name=names.station(label),
            figures=station,
            available_seconds=station.centers * cycle,
            opened=label in self._opened,
            closed=closed,
            broken=bool(violations),
            over_seconds=over_seconds(station, cycle, violations),
            pace_name=self._pace_name,
            center_change=self._center_changes[label],
            tasks=tasks,
            positions=self._schedules.positions(station, tasks),
            peak_options=list(map(names.option, station.peak_options)),
            resources=[self._resource(station, id_, changes[id_]) for id_ in station.resources],
            limits=[LimitView(names.limit(x.id), x, x.id in exceeded) for x in station.limits],
            ended_tasks=self._ended_tasks[label],
            removed_resources=[names.resource(x) for x in changes if x not in station.resources],
            resources_change=bool(changes),
            departed_tasks=self._departed_tasks[label],
        )

    def _task(self, station: pb.Station, task: str, time: float) -> TaskView:
        process = ""
        if self._staffing.is_process_notable(station, task):
            process = self._names.process(task, station.processes[task])
        return TaskView(
            id=task,
            name=self._names.task(task),
            seconds=time,
            mark=self._mark(task),
            is_new=self._origins.get(task) == "",
            came_from=self._names.station(self._origins.get(task, "")),
            process=process,
            switched_process=task in self._switched,
            automatic=task in station.automatic_tasks,
            value_added=self._adds_value.get(task),
            option=self._options.get(task, ""),
        )

    def _mark(self, task: str) -> Mark:
        if task in self._broken_tasks:
            return "broken"
        if task not in self._origins:
            return "kept"
        return "moved" if self._origins[task] else "new"

    def _resource(self, station: pb.Station, resource: str, change: int) -> ResourceView:
        return ResourceView(
            id=resource,
            name=self._names.resource(resource),
            change=change,
            is_new=change >= max(1, station.centers),
            idle=resource in station.idle_resources,
            is_operator=self._staffing.is_operator(station, resource),
        )
