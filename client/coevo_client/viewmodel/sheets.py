"""Station sheets: what one worker does to each unit, step by step, and what is new about it."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

from coevo import v1 as pb
from coevo_client.messages import has_family, problem_of, tasks_of
from coevo_client.viewmodel.generation import GenerationView
from coevo_client.viewmodel.plan import PlanView
from coevo_client.viewmodel.schedule import PositionView, Step
from coevo_client.viewmodel.stations import StationView, TaskView
from coevo_client.wording import count, listing, ranges, seconds

_REVISION_DIGITS = 6


class SheetStep(NamedTuple):
    number: int
    task: TaskView
    seconds: float
    # From the start of the work on a unit. None where that depends on the unit's options.
    end: float | None
    tools: list[str]
    # What the worker must know beside its name, such as the time for each model.
    remarks: list[str]
    # What differs from the line before, in a few words.
    change: str


@dataclass(frozen=True)
class Sheet:
    station: StationView
    # None where the sheet is for the whole station.
    position: PositionView | None
    steps: list[SheetStep]
    tools: list[str]
    news: list[str]
    # The time that its worker has for a unit.
    available_seconds: float

    @property
    def work_seconds(self) -> float:
        """With options, the mean."""
        return sum(step.task.seconds for step in self.steps)

    @property
    def spare_seconds(self) -> float:
        """What is left of the time for a unit, after the last step."""
        end = self.position.end if self.position else self.work_seconds
        return max(0.0, self.available_seconds - end)

    @property
    def title(self) -> str:
        return f"{self.station.name}, {self.position.name}" if self.position else self.station.name

    @property
    def value_added_seconds(self) -> float | None:
        """None where no step says whether it adds value."""
        if all(step.task.value_added is None for step in self.steps):
            return None
        return sum(step.task.seconds for step in self.steps if step.task.value_added)

    @property
    def content_code(self) -> str:
        """It changes when the work does, so that two printed sheets can be told apart."""
        steps = [(x.task.name, seconds(x.seconds), x.tools, x.remarks) for x in self.steps]
        content = (self.title, seconds(self.available_seconds), steps, self.tools)
        return hashlib.sha256(ascii(content).encode()).hexdigest()[:_REVISION_DIGITS].upper()


def sheets_of(plan: PlanView, generation: GenerationView) -> list[Sheet]:
    """One for each station or, where it has positions, for each that is in use."""
    writer = _SheetWriter(generation, _seconds_before(plan, generation))
    return [sheet for station in generation.stations for sheet in writer.sheets(station)]


def _seconds_before(plan: PlanView, generation: GenerationView) -> dict[str, float]:
    """Each task's time in the line before, where that is known."""
    if parent := generation.figures.parent:
        return {task.id: task.seconds for task in plan.generations[parent - 1].tasks}
    problem = plan.request.reconfiguration
    today = {task for station in problem.existing_line.stations for task in station.tasks}
    return {x.id: x.seconds for x in problem.tasks if x.id in today and x.HasField("seconds")}


class _SheetWriter:
    def __init__(self, generation: GenerationView, seconds_before: Mapping[str, float]) -> None:
        self._generation = generation
        self._request = generation.request
        self._names = generation.names
        self._seconds_before = seconds_before
        self._given = {task.id: task for task in tasks_of(generation.request)}
        self._offered = {id_ for each in generation.figures.variants for id_ in each.instances}

    def sheets(self, station: StationView) -> list[Sheet]:
        of_positions = [self._of_position(station, each) for each in station.used_positions]
        return of_positions or [self._of_station(station)]

    def _of_station(self, station: StationView) -> Sheet:
        has_options = any(task.option for task in station.tasks)
        ends = accumulate(task.seconds for task in station.tasks)
        steps = [
            self._step(station, number, task, None if has_options else end)
            for number, (task, end) in enumerate(zip(station.tasks, ends, strict=True), 1)
        ]
        tools = [f"{x.name} (not used)" if x.idle else x.name for x in station.tools]
        news = list(self._news(station, steps))
        return Sheet(station, None, steps, tools, news, station.available_seconds)

    def _of_position(self, station: StationView, position: PositionView) -> Sheet:
        steps = []
        for number, scheduled in enumerate(position.steps, 1):
            step = self._step(station, number, scheduled.task, scheduled.end)
            steps.append(step._replace(remarks=_cooperation(scheduled) + step.remarks))
        tools = list(dict.fromkeys(tool for step in steps for tool in step.tools))
        news = list(self._news(station, steps))
        return Sheet(station, position, steps, tools, news, self._generation.figures.cycle_seconds)

    def _step(
        self, station: StationView, number: int, task: TaskView, end: float | None
    ) -> SheetStep:
        given = self._given[task.id]
        time = task.seconds
        if has_family(self._request):
            needed = {id_ for each in self._instances(given) for id_ in each.resources}
        else:
            chosen = station.figures.processes.get(task.id)
            way = next((each for each in given.processes if each.id == chosen), given)
            needed = {*given.resources, *way.resources}
            time = way.seconds if task.option else time
        tools = [tool.name for tool in station.tools if tool.id in needed]
        return SheetStep(number, task, time, end, tools, self._remarks(task), self._change(task))

    def _instances(self, module: pb.Module) -> list[pb.Instance]:
        return [each for each in module.instances if each.id in self._offered]

    def _remarks(self, task: TaskView) -> list[str]:
        remarks = [f"only with {task.option}"] if task.option else []
        if task.process:
            remarks.append(task.process)
        if task.automatic:
            remarks.append("needs no worker")
        return remarks + self._own_times(task)

    def _own_times(self, task: TaskView) -> list[str]:
        """The time of each instance or model, where the task's time is their mix."""
        given = self._given[task.id]
        if has_family(self._request):
            times = {self._names.instance(x.id): x.seconds for x in self._instances(given)}
            is_notable = len(given.instances) > 1
        else:
            models = getattr(problem_of(self._request), "models", [])
            times = {
                self._names.model(model.id): model.task_seconds.get(task.id, given.seconds)
                for model in models
            }
            is_notable = len(set(times.values())) > 1 and not given.processes
        return [f"{name}: {seconds(time)}" for name, time in times.items()] if is_notable else []

    def _change(self, task: TaskView) -> str:
        changes = []
        if task.is_new:
            changes.append("new")
        if task.came_from:
            changes.append(f"from station {task.came_from}")
        if task.switched_process:
            changes.append("new process")
        before = seconds(self._seconds_before.get(task.id, task.seconds))
        if before != seconds(task.seconds):
            changes.append(f"was {before}")
        return ", ".join(changes)

    def _news(self, station: StationView, steps: Sequence[SheetStep]) -> Iterator[str]:
        if station.opened:
            yield "This station is new."
        elif change := station.center_change:
            size = count(abs(change), self._names.center_noun)
            yield f"{size} {'more' if change > 0 else 'fewer'} than before."
        if changed := [str(step.number) for step in steps if step.change]:
            yield f"New or changed: {'step' if len(changed) == 1 else 'steps'} {ranges(changed)}."
        gone = [f"{task} (now at station {to})" for task, to in station.departed_tasks]
        for label, items in (
            ("No longer done here", gone + station.ended_tasks),
            ("New tools", [x.name for x in station.tools if x.is_new and not x.idle]),
            ("Tools taken away", station.removed_resources),
        ):
            if items:
                yield f"{label}: {listing(items, len(items))}."


def _cooperation(step: Step) -> list[str]:
    remarks = [f"first wait {seconds(step.wait)} for {step.waits_for}"] if step.wait else []
    if step.shared_with:
        remarks.append(f"together with {listing(step.shared_with)}")
    return remarks
