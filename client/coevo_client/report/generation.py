"""One generation of a plan, with its changes and broken rules sorted to their stations."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from coevo import v1 as pb
from coevo_client.wording import Names, number

# A sign goes with each color, for print in grey.
_SIGNS = {"kept": "", "new": "+ ", "moved": "\N{RIGHTWARDS ARROW} ", "broken": "! "}


@dataclass(frozen=True)
class TaskView:
    id: str
    name: str
    seconds: float
    mark: str
    came_from: int

    @property
    def sign(self) -> str:
        return _SIGNS[self.mark]

    @property
    def name_has_id(self) -> bool:
        return self.id == self.name or self.id.lower() in re.split(r"[\s()]", self.name.lower())

    @property
    def tooltip(self) -> str:
        origin = f", from station {self.came_from}" if self.came_from else ""
        return f"{self.name}: {number(self.seconds)} s{origin}"


@dataclass
class StationView:
    """`figures` is empty for a station that the changeover closes."""

    number: int
    figures: pb.Station
    closed: bool = False
    broken: bool = False
    tasks: list[TaskView] = field(default_factory=list)
    ended_tasks: list[str] = field(default_factory=list)
    center_change: int = 0
    resource_changes: Counter[str] = field(default_factory=Counter)

    @property
    def center_marks(self) -> dict[str, int]:
        """How many centers are of each kind. A center with no worker is `idle`, new or not."""
        idle = max(0, self.figures.centers - self.figures.staffed_centers)
        staffed = self.figures.centers - idle
        added = min(staffed, max(0, self.center_change - idle))
        gone = max(0, -self.center_change)
        return {"center": staffed - added, "added": added, "idle": idle, "gone": gone}

    @property
    def resources_gone(self) -> list[str]:
        return [id_ for id_ in self.resource_changes if id_ not in self.figures.resources]


@dataclass(frozen=True)
class GenerationView:
    """`places` has the line's stations and then the closed ones."""

    position: int
    title: str
    figures: pb.GenerationPlan
    places: list[StationView]

    @property
    def stations(self) -> list[StationView]:
        return self.places[: len(self.figures.stations)]

    @property
    def tasks(self) -> list[TaskView]:
        return [task for station in self.stations for task in station.tasks]

    @property
    def models(self) -> list[str]:
        """The models or variants whose loads can differ."""
        loads = self.figures.stations[0].model_loads if self.figures.stations else []
        return [load.model for load in loads] if len(loads) > 1 else []

    def station_of(self) -> dict[str, int]:
        return {task.id: station.number for station in self.stations for task in station.tasks}


def generations_of(
    request: pb.SolveRequest, plan: pb.Plan, violations: Sequence[pb.Violation], names: Names
) -> list[GenerationView]:
    problem = getattr(request, request.WhichOneof("problem") or "reconfiguration")
    has_generations = hasattr(problem, "generations")
    views = []
    for position, figures in enumerate(plan.generations, 1):
        # On an empty floor everything is new, and marking it all would say nothing.
        follows_a_line = position > 1 or (has_generations and problem.existing_line.stations)
        changes = figures.changes if follows_a_line else []
        broken = [each for each in violations if each.generation in (0, position)]
        places = _places(figures, changes, broken)
        _add_tasks(places, changes, broken, names)
        title = names.generation(position) if has_generations else "The plan"
        views.append(GenerationView(position, title, figures, places))
    return views


def _places(
    figures: pb.GenerationPlan, changes: Sequence[pb.Change], broken: Sequence[pb.Violation]
) -> list[StationView]:
    places = {n: StationView(n, station) for n, station in enumerate(figures.stations, 1)}
    for change in changes:
        for at, units in (change.from_station, -change.count), (change.to_station, change.count):
            if not at:
                continue
            place = places.setdefault(at, StationView(at, pb.Station(), closed=True))
            if change.subject == pb.SUBJECT_CENTER:
                place.center_change += units
            elif change.subject == pb.SUBJECT_RESOURCE:
                place.resource_changes[change.id] += units
            elif change.subject == pb.SUBJECT_TASK and change.action == pb.ACTION_REMOVE:
                place.ended_tasks.append(change.id)
    for violation in broken:
        if violation.station in places:
            places[violation.station].broken = True
    return [places[at] for at in sorted(places)]


def _add_tasks(
    places: list[StationView],
    changes: Sequence[pb.Change],
    broken: Sequence[pb.Violation],
    names: Names,
) -> None:
    origins = {each.id: each.from_station for each in changes if each.subject == pb.SUBJECT_TASK}
    marks = {id_: "moved" if origin else "new" for id_, origin in origins.items()}
    marks |= {id_: "broken" for violation in broken for id_ in violation.tasks}
    for place in places:
        place.tasks = [
            TaskView(id_, names.task(id_), seconds, marks.get(id_, "kept"), origins.get(id_, 0))
            for id_, seconds in zip(place.figures.tasks, place.figures.task_seconds, strict=True)
        ]
