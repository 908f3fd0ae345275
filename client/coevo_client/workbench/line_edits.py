"""The edits of a line. Each names a station by its place in the line on view, from 1."""

from typing import Literal

from pydantic import NonNegativeFloat, NonNegativeInt, PositiveInt

from coevo import v1 as pb
from coevo_client import wording
from coevo_client.errors import refusal
from coevo_client.messages import problem_of
from coevo_client.viewmodel.hours import allowed_shift_plans, overtime_choices
from coevo_client.viewmodel.precedence import Precedence
from coevo_client.workbench import schedules
from coevo_client.workbench.editing import Edit, EditedLine


class MoveTask(Edit):
    """To the station after the last, it opens that station."""

    step = "moving a task"
    kind: Literal["move_task"]
    task: str
    station: PositiveInt

    def apply(self, line: EditedLine) -> None:
        source = line.station_of(self.task)
        if source is None:
            return
        opens = self.station == len(line.displayed.stations) + 1
        target = _open_station(line, self.station - 1) if opens else line.station(self.station)
        if target is not None and target.id != source.id:
            _move_task(self.task, source, target)
            line.edited_tasks.add(self.task)


class ScheduleTask(Edit):
    """From one position to another, or to another place in its order: before a task, or last."""

    step = "moving a task"
    kind: Literal["schedule_task"]
    task: str
    station: PositiveInt
    from_position: str = ""
    position: str
    before: str = ""

    def apply(self, line: EditedLine) -> None:
        source = line.station_of(self.task)
        target = line.station(self.station)
        if source is None or target is None or not line.request.balance.line.positions:
            raise refusal("This line has no positions.")
        held = schedules.unschedule(source, self.task)
        if target.id != source.id:
            _transfer(self.task, source, target)
            line.edited_tasks.add(self.task)
        # One for two workers that goes to its own other position stays at both.
        others = sorted(held, key=lambda each: each == self.from_position)
        schedules.schedule(line.request, target, self.task, self.position, self.before, others)


class MoveStep(Edit):
    """One place earlier or later among its station's tasks."""

    step = "changing the order of steps"
    kind: Literal["move_step"]
    task: str
    by: Literal[-1, 1]

    def apply(self, line: EditedLine) -> None:
        station = line.station_of(self.task)
        if station is None:
            return
        if station.schedule:
            raise refusal("Move the task within its position's row of the chart.")
        tasks = list(station.tasks)
        earlier = tasks.index(self.task) + min(self.by, 0)
        if not 0 <= earlier < len(tasks) - 1:
            return
        first, second = tasks[earlier : earlier + 2]
        if not Precedence(line.request).must_follow(second, first):
            station.tasks[earlier : earlier + 2] = [second, first]
        elif line.number == self.generation:
            names = wording.Names(line.request, isolate=True)
            raise refusal(f"{names.task(second)} must come after {names.task(first)}.")


class AddStation(Edit):
    step = "adding a station"
    kind: Literal["add_station"]
    behind: NonNegativeInt

    def apply(self, line: EditedLine) -> None:
        _open_station(line, self.behind)


class RemoveStation(Edit):
    """Its tasks go to a neighbor, where they still obey precedence."""

    step = "removing a station"
    kind: Literal["remove_station"]
    station: PositiveInt

    def apply(self, line: EditedLine) -> None:
        station = line.station(self.station)
        if station is None:
            return
        stations = line.plan.stations
        if len(stations) == 1:
            raise refusal("A line needs at least one station.")
        place = [each.id for each in stations].index(station.id)
        for task in list(station.tasks):
            _move_task(task, station, stations[place - 1 if place else 1])
            line.edited_tasks.add(task)
        del stations[place]


class ChangeCenters(Edit):
    step = "changing the centers"
    kind: Literal["change_centers"]
    station: PositiveInt
    by: Literal[-1, 1]

    def apply(self, line: EditedLine) -> None:
        if station := line.station(self.station):
            station.centers = max(1, station.centers + self.by)


class ChangeProcess(Edit):
    step = "changing a process"
    kind: Literal["change_process"]
    task: str
    process: str

    def apply(self, line: EditedLine) -> None:
        if station := line.station_of(self.task):
            station.processes[self.task] = self.process
            del station.schedule[:]
            line.edited_tasks.add(self.task)


class ChangeHours(Edit):
    """The overtime becomes the nearest that the shift plan allows."""

    step = "changing the hours"
    kind: Literal["change_hours"]
    shift_plan: str
    overtime: NonNegativeFloat = 0.0

    def apply(self, line: EditedLine) -> None:
        plan = allowed_shift_plans(line.request, line.number).get(self.shift_plan)
        if plan is not None:
            line.plan.shift_plan = plan.id
            choices = overtime_choices(plan)
            line.plan.overtime_hours = min(choices, key=lambda each: abs(each - self.overtime))
        elif line.number == self.generation:
            raise refusal(f"This generation may not work the shift plan {self.shift_plan!r}.")


class KeepResource(Edit):
    """A kept resource stays at its station whether or not a task there needs it."""

    step = "keeping a resource"
    kind: Literal["keep_resource"]
    station: PositiveInt
    resource: str
    kept: bool

    def apply(self, line: EditedLine) -> None:
        if not getattr(problem_of(line.request), "keep_idle_resources", False):
            raise refusal("Only a request with keep_idle_resources lets a resource stand idle.")
        if station := line.station(self.station):
            others = [each for each in station.resources if each != self.resource]
            station.resources[:] = [*others, self.resource] if self.kept else others


class PinTasks(Edit):
    step = "changing the pins"
    kind: Literal["pin_tasks"]
    tasks: list[str]
    pinned: bool

    def apply(self, line: EditedLine) -> None:
        for task in self.tasks:
            station = line.station_of(task)
            if station is None:
                continue
            if self.pinned:
                line.pinned.add({task})
            else:
                line.pinned.tasks.discard(task)
                line.pinned.stations.discard(station.id)


class PinStation(Edit):
    step = "changing the pins"
    kind: Literal["pin_station"]
    station: PositiveInt
    pinned: bool

    def apply(self, line: EditedLine) -> None:
        station = line.station(self.station)
        if station is None:
            return
        if self.pinned:
            line.pinned.add(set(station.tasks))
            line.pinned.stations.add(station.id)
        else:
            line.pinned.tasks.difference_update(station.tasks)
            line.pinned.stations.discard(station.id)


LineEdit = (
    MoveTask
    | ScheduleTask
    | MoveStep
    | AddStation
    | RemoveStation
    | ChangeCenters
    | ChangeProcess
    | ChangeHours
    | KeepResource
    | PinTasks
    | PinStation
)


def _move_task(task: str, source: pb.Station, target: pb.Station) -> None:
    """On a line with positions, the evaluator schedules the target anew."""
    schedules.unschedule(source, task)
    del target.schedule[:]
    _transfer(task, source, target)


def _transfer(task: str, source: pb.Station, target: pb.Station) -> None:
    source.tasks.remove(task)
    target.tasks.append(task)
    if task in source.processes:
        target.processes[task] = source.processes.pop(task)


def _open_station(line: EditedLine, behind: int) -> pb.Station:
    """In a later generation, it follows the last of the earlier stations that still stands."""
    earlier = {each.id for each in line.displayed.stations[:behind]}
    stations = line.plan.stations
    place = max((n for n, each in enumerate(stations, 1) if each.id in earlier), default=0)
    stations.insert(place, pb.Station(id=line.fresh_id, centers=1))
    return stations[place]
