"""The columns beside the tasks that belong to today's line, a generation, a model or a limit."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

from coevo import v1 as pb
from coevo_client import wording
from coevo_client.fields import Field, Unit
from coevo_client.messages import has_family, kind_of, problem_of
from coevo_client.tables.cells.diagnostics import entry_path
from coevo_client.tables.cells.quantities import NO, YES
from coevo_client.tables.workbooks.conversion import KnownIds
from coevo_client.workbench.grids.columns import Column, Reading, Row, number_text


class StationColumn(Column):
    """Where the task stands today. A name that the line lacks adds a station at its end."""

    field = Field(
        "<station>",
        "Station today",
        "The name or number of its station in today's line.",
        empty="not in today's line",
    )

    def __init__(self, stations: Any, path: str) -> None:
        self._stations = stations
        self._path = path

    @cached_property
    def _places(self) -> dict[str, tuple[int, int]]:
        return {
            task: (station, position)
            for station, each in enumerate(self._stations)
            for position, task in enumerate(each.tasks)
        }

    def text(self, row: Row, known: KnownIds) -> str:
        place = self._places.get(row.item.id)
        return self._names()[place[0]] if place else ""

    def enter(self, row: Row, text: str, reading: Reading) -> None:
        task = row.item.id
        names = [each.casefold() for each in self._names()]
        if text and text.casefold() not in names:
            names.append(text.casefold())
            self._stations.add(centers=1, name="" if text == str(len(names)) else text)
        target = self._stations[names.index(text.casefold())] if text else None
        if target is not None and task in target.tasks:
            return
        for source in self._stations:
            if task in source.tasks:
                source.tasks.remove(task)
            process = source.processes.pop(task, "")
            if process and target is not None:
                target.processes[task] = process
        if target is not None:
            target.tasks.append(task)

    def path(self, row: Row) -> str:
        place = self._places.get(row.item.id)
        return f"{self._path}[{place[0]}].tasks[{place[1]}]" if place else ""

    def _names(self) -> list[str]:
        return [each.name or str(number) for number, each in enumerate(self._stations, 1)]


class AmountColumn(Column):
    """A map from task ids to numbers: a model's times, or what tasks use of a limit."""

    is_number = True

    def __init__(self, field: Field, amounts: Any) -> None:
        self.field = field
        self._amounts = amounts

    def text(self, row: Row, known: KnownIds) -> str:
        task = row.item.id
        return number_text(self._amounts[task]) if task in self._amounts else ""

    def enter(self, row: Row, text: str, reading: Reading) -> None:
        numbers = reading.numbers
        if text:
            is_time = self.field.unit is Unit.SECONDS
            self._amounts[row.item.id] = numbers.seconds(text) if is_time else numbers.plain(text)
        else:
            self._amounts.pop(row.item.id, None)

    def path(self, row: Row) -> str:
        return entry_path(self.key, row.item.id)


class GenerationColumn(AmountColumn):
    """Whether a generation has the task, and its time there if that is another."""

    def __init__(self, field: Field, generation: pb.Generation) -> None:
        super().__init__(field, generation.task_seconds)
        self.list_path = field.path.replace(".task_seconds", ".tasks")
        self._tasks = generation.tasks
        self._present = set(generation.tasks)

    def text(self, row: Row, known: KnownIds) -> str:
        return (super().text(row, known) or "x") if row.item.id in self._present else ""

    def enter(self, row: Row, text: str, reading: Reading) -> None:
        word = "" if text.isdigit() else text.casefold()
        super().enter(row, "" if word in YES | NO else text, reading)
        task = row.item.id
        is_present = bool(text) and word not in NO
        if is_present and task not in self._tasks:
            self._tasks.append(task)
        elif not is_present and task in self._tasks:
            self._tasks.remove(task)


def task_columns(request: pb.SolveRequest) -> Iterator[Column]:
    """They read and change `request` itself."""
    kind = kind_of(request)
    problem = problem_of(request)
    if hasattr(problem, "existing_line"):
        yield StationColumn(problem.existing_line.stations, f"{kind}.existing_line.stations")
    for index, generation in enumerate(
        () if has_family(request) else _each(problem, "generations")
    ):
        label = generation.name or generation.id or f"Generation {index + 1}"
        help_ = f"x: {wording.isolated(label)} has this task. A number: it has it, with this time."
        path = f"{kind}.generations[{index}].task_seconds"
        field = Field(path, label, help_, Unit.SECONDS, empty="it lacks the task")
        yield GenerationColumn(field, generation)
    for index, model in enumerate(_each(problem, "models")):
        help_ = "The task's time for this model. 0: the model skips it."
        path = f"{kind}.models[{index}].task_seconds"
        field = Field(path, model.name or model.id, help_, Unit.SECONDS, empty="the task's own")
        yield AmountColumn(field, model.task_seconds)
    for index, limit in enumerate(problem.line.limits):
        help_ = "What the task uses of this limit."
        field = Field(f"{kind}.line.limits[{index}].tasks", f"Limit {limit.id}", help_, empty="0")
        yield AmountColumn(field, limit.tasks)


def _each(problem: Any, name: str) -> Any:
    return getattr(problem, name, ())
