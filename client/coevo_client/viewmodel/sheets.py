"""Station sheets: what one worker does to each unit, step by step, and what is new about it."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from coevo import v1 as pb
from coevo_client.messages import has_family, problem_of, tasks_of
from coevo_client.viewmodel.generation import GenerationView
from coevo_client.viewmodel.plan import PlanView
from coevo_client.viewmodel.stations import StationView, TaskView
from coevo_client.wording import count, listing, ranges, seconds

_REVISION_DIGITS = 6


class SheetStep(NamedTuple):
    number: int
    task: TaskView
    seconds: float
    # From the start of the work on a unit.
    end: float
    tools: list[str]
    # What the worker must know beside its name, such as the time for each model.
    remarks: list[str]
    # What differs from the line before, in a few words.
    change: str


@dataclass(frozen=True)
class Sheet:
    station: StationView
    steps: list[SheetStep]
    tools: list[str]
    news: list[str]

    @property
    def work_seconds(self) -> float:
        return sum(step.seconds for step in self.steps)

    @property
    def value_added_seconds(self) -> float | None:
        """None where no step says whether it adds value."""
        if all(step.task.value_added is None for step in self.steps):
            return None
        return sum(step.seconds for step in self.steps if step.task.value_added)

    @property
    def content_code(self) -> str:
        """It changes when the work does, so that two printed sheets can be told apart."""
        steps = [(x.task.name, seconds(x.seconds), x.tools, x.remarks) for x in self.steps]
        content = (self.station.name, seconds(self.station.available_seconds), steps, self.tools)
        return hashlib.sha256(ascii(content).encode()).hexdigest()[:_REVISION_DIGITS].upper()


def sheets_of(plan: PlanView, generation: GenerationView) -> list[Sheet]:
    """One for each station."""
    writer = _SheetWriter(generation, _seconds_before(plan, generation))
    return [writer.sheet(station) for station in generation.stations]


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

    def sheet(self, station: StationView) -> Sheet:
        steps = []
        end = 0.0
        for number, task in enumerate(station.tasks, 1):
            end += task.seconds
            tools = self._tools(station, task)
            remarks = self._remarks(task)
            steps.append(
                SheetStep(number, task, task.seconds, end, tools, remarks, self._change(task))
            )
        tools = [f"{x.name} (not used)" if x.idle else x.name for x in station.tools]
        return Sheet(station, steps, tools, list(_news(station, steps)))

    def _tools(self, station: StationView, task: TaskView) -> list[str]:
        given = self._given[task.id]
        if has_family(self._request):
            needed = {id_ for each in self._instances(given) for id_ in each.resources}
        else:
            process = station.figures.processes.get(task.id)
            chosen = (each for each in given.processes if each.id == process)
            needed = {*given.resources, *(id_ for each in chosen for id_ in each.resources)}
        return [tool.name for tool in station.tools if tool.id in needed]

    def _instances(self, module: pb.Module) -> list[pb.Instance]:
        return [each for each in module.instances if each.id in self._offered]

    def _remarks(self, task: TaskView) -> list[str]:
        remarks = [task.process] if task.process else []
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


def _news(station: StationView, steps: Sequence[SheetStep]) -> Iterator[str]:
    if station.opened:
        yield "This station is new."
    elif change := station.center_change:
        yield f"{count(abs(change), 'center')} {'more' if change > 0 else 'fewer'} than before."
    if changed := [str(step.number) for step in steps if step.change]:
        yield f"New or changed: {'step' if len(changed) == 1 else 'steps'} {ranges(changed)}."
    gone = [f"{task} (now at station {to})" for task, to in station.departed_tasks]
    for label, items in (
        ("No longer done here", gone + station.ended_tasks),
        ("New tools", [tool.name for tool in station.tools if tool.is_new]),
        ("Tools taken away", station.removed_resources),
    ):
        if items:
            yield f"{label}: {listing(items, len(items))}."
