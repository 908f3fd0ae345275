"""A station's schedule as the rows of a Gantt chart: one for each position, with its waiting."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from coevo import v1 as pb
from coevo_client.wording import Names

if TYPE_CHECKING:
    from coevo_client.viewmodel.stations import TaskView

# Two times that are closer than this, in seconds, differ only by rounding.
_ROUNDING = 1e-6


class Step(NamedTuple):
    """A task at one position. Times are in seconds from the start of the cycle."""

    task: "TaskView"
    start: float
    end: float
    # How long the position stands still before it, and the name of the task that it waits for.
    wait: float
    waits_for: str
    # Names of the other positions that work on it at the same time.
    shared_with: list[str]


class PositionView(NamedTuple):
    id: str
    name: str
    automatic: bool
    # Empty where the station does not use the position.
    steps: list[Step]

    @property
    def busy_seconds(self) -> float:
        return math.fsum(step.end - step.start for step in self.steps)

    @property
    def waiting_seconds(self) -> float:
        """Before and between its steps. The time after the last one is to spare."""
        return math.fsum(step.wait for step in self.steps)

    @property
    def end(self) -> float:
        return self.steps[-1].end if self.steps else 0.0


class Schedules:
    """Sorts the schedules of a request's stations to their positions."""

    def __init__(self, request: pb.SolveRequest, names: Names) -> None:
        self._positions = request.balance.line.positions
        self._after = {task.id: task.after for task in request.balance.tasks}
        self._names = names

    def positions(self, station: pb.Station, tasks: Sequence["TaskView"]) -> list[PositionView]:
        """All the line's positions, used or not. A line without positions has none."""
        by_id = {task.id: task for task in tasks}
        return [
            PositionView(
                each.id,
                self._names.position(each.id),
                each.automatic,
                self._steps(station.schedule, each.id, by_id),
            )
            for each in self._positions
        ]

    def _steps(
        self, schedule: Sequence[pb.ScheduledTask], position: str, tasks: Mapping[str, "TaskView"]
    ) -> list[Step]:
        steps = []
        free_from = 0.0
        for place, entry in enumerate(schedule):
            if position not in entry.positions or entry.task not in tasks:
                continue
            wait = entry.start_seconds - free_from
            waits = wait > _ROUNDING
            step = Step(
                task=tasks[entry.task],
                start=entry.start_seconds,
                end=entry.end_seconds,
                wait=wait if waits else 0.0,
                waits_for=self._awaited(entry, schedule[:place]) if waits else "",
                shared_with=[self._names.position(x) for x in entry.positions if x != position],
            )
            steps.append(step)
            free_from = entry.end_seconds
        return steps

    def _awaited(self, entry: pb.ScheduledTask, earlier: Sequence[pb.ScheduledTask]) -> str:
        """The name of the last to end of its predecessors and of the tasks at its positions."""
        blocking = [
            other
            for other in earlier
            if other.task in self._after[entry.task] or set(other.positions) & set(entry.positions)
        ]
        last = max(blocking, key=lambda other: other.end_seconds, default=None)
        return self._names.task(last.task) if last else ""
