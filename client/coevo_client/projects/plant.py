"""A new request from routings and the plant's figures. No price or limit is made up."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TypeVar

from coevo import v1 as pb
from coevo.limits import MAX_GENERATIONS
from coevo_client.errors import invalid, refusal
from coevo_client.futures import has_branches
from coevo_client.messages import copy_of, mean_times
from coevo_client.projects.changes import RoutingChanges
from coevo_client.projects.merging import append_generation
from coevo_client.wording import count, listing, number, seconds

T = TypeVar("T")

# The default calendar.
_SHIFT_HOURS = 8.0
_BREAK_HOURS = 0.5
_DAYS_PER_YEAR = 240
_OVERTIME_HOURS = 2.0
_SHIFT_PLANS = {1: "One shift", 2: "Two shifts", 3: "Three shifts"}
_HOURS_PER_DAY = 24
_HOUR = 3600


@dataclass(frozen=True)
class Plant:
    """The figures that no routing has. A single volume or length holds for every generation."""

    volumes: Sequence[float] = ()  # units a year: today's, then each generation's
    years: Sequence[float] = ()  # of each generation. Default: 1.
    wage: float | None = None
    shifts: int = 1  # today's
    efficiency: float | None = None
    discount_rate: float | None = None


@dataclass
class Project:
    """A `reconfiguration` request, and what its user should know of how it was made."""

    request: pb.SolveRequest
    changes: list[RoutingChanges] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def add(self, generation: pb.Generation, routing: pb.Balance) -> None:
        """Appends the generation, with the tasks of a routing of plain times."""
        changes = append_generation(self.request.reconfiguration, generation, routing)
        self.changes.append(changes)
        self.warnings += [f"Generation {changes.generation}: {text}" for text in changes.warnings]


def new_project(routings: Sequence[tuple[str, pb.Balance]], plant: Plant) -> Project:
    """The first routing is today's, and each further one is a generation's, with its name.

    The last routing stays for as many generations as there are further volumes or years, and for
    one at least. Raises InvalidInput.
    """
    generations = max(1, len(routings) - 1, len(plant.volumes) - 1, len(plant.years))
    _check(plant, generations)
    volumes = _for_each(plant.volumes or [None], generations + 1)
    lengths = _for_each(plant.years or [1.0], generations)
    project = Project(pb.SolveRequest())
    today, *later = [_with_plain_times(each, name, project.notes) for name, each in routings]
    problem = project.request.reconfiguration
    problem.CopyFrom(_running_plant(today, plant))
    if problem.existing_line.stations:
        problem.existing_line.volume = volumes[0] or 0.0
        problem.existing_line.production_seconds = _seconds_a_year(plant.shifts)
    routing = today
    for position, (volume, years) in enumerate(zip(volumes[1:], lengths, strict=True)):
        generation = pb.Generation(
            volume=None if volume is None else float(f"{volume * years:.12g}"),
            years=years,
            wage_per_hour=plant.wage,
            efficiency=plant.efficiency,
        )
        if position < len(later):
            routing = later[position]
            generation.name = routings[position + 1][0]
        project.add(generation, routing)
    project.notes += _assumptions(problem, plant)
    project.warnings += _station_warnings(today)
    project.warnings += _takt_warnings(problem, plant)
    return project


def add_generation(
    request: pb.SolveRequest, routing: pb.Balance, name: str, *, replace_last: bool = False
) -> Project:
    """A copy of the request with a further generation: the last one's figures, and this routing.

    With `replace_last`, the last generation itself gets the routing. Raises InvalidInput.
    """
    generations = request.reconfiguration.generations
    if not generations:
        raise refusal("A routing can only be added to a reconfiguration that has a generation.")
    if has_branches(generations):
        raise refusal("The generations branch. Add the routing first, and then the futures.")
    project = Project(copy_of(request))
    generation = copy_of(generations[-1])
    generation.name = name
    if replace_last:
        del project.request.reconfiguration.generations[-1]
    else:
        generation.ClearField("id")
        generation.ClearField("parent")
    project.add(generation, _with_plain_times(routing, name, project.notes))
    return project


def _check(plant: Plant, generations: int) -> None:
    if generations > MAX_GENERATIONS:
        raise invalid("LIMIT_EXCEEDED", "", f"The limit is {MAX_GENERATIONS:,} generations.")
    each = f"one for each of the {count(generations, 'generation')}"
    if len(plant.volumes) not in (0, 1, generations + 1):
        cause = f"has {len(plant.volumes)} values; give one for all, or today's and then {each}"
        raise invalid("WRONG_COUNT", "--volume", cause)
    if len(plant.years) not in (0, 1, generations):
        cause = f"has {len(plant.years)} values; give one for all, or {each}"
        raise invalid("WRONG_COUNT", "--years", cause)
    # Today's line may stand still.
    for flag, values in ("--volume", plant.volumes[1:] or plant.volumes), ("--years", plant.years):
        if not all(value > 0 for value in values):
            raise invalid("NOT_POSITIVE", flag, "must be above 0 for each generation")
    for flag, value in ("--volume", min(plant.volumes, default=0)), ("--wage", plant.wage or 0):
        if value < 0:
            raise invalid("NEGATIVE", flag, "must not be negative")
    if not 0 <= (plant.discount_rate or 0) <= 1:
        raise invalid("OUT_OF_RANGE", "--discount-rate", "must be from 0 to 100%")
    if plant.shifts not in _SHIFT_PLANS:
        raise invalid("OUT_OF_RANGE", "--shifts", "must be 1, 2 or 3", str(plant.shifts))


def _for_each(values: Sequence[T], size: int) -> list[T]:
    return list(values) * size if len(values) == 1 else list(values)


def _with_plain_times(routing: pb.Balance, name: str, notes: list[str]) -> pb.Balance:
    """A copy in which each task has one time, as a generation needs."""
    if any(task.processes for task in routing.tasks):
        cause = "has a time for each worker; a generation's routing needs one time for each task"
        raise invalid("NOT_APPLICABLE", name, cause)
    if routing.line.positions:
        cause = "has several workers on one unit, which can be balanced but not planned ahead"
        raise invalid("NOT_APPLICABLE", name, cause)
    plain = copy_of(routing)
    for task, time in zip(plain.tasks, mean_times(routing), strict=True):
        task.seconds = round(time, 9)
        task.ClearField("option")
    if routing.product_options:
        notes.append(f"{name}: a task of an option counts with its time x the take rate.")
    if routing.models:
        notes.append(
            f"{name}: each task has the mean time of its models, weighted by their shares."
        )
    return plain


def _running_plant(today: pb.Balance, plant: Plant) -> pb.Reconfiguration:
    neighbors = [each for each in _SHIFT_PLANS if abs(each - plant.shifts) == 1]
    problem = pb.Reconfiguration(
        tasks=today.tasks,
        resources=today.resources,
        line=today.line,
        shift_plans=map(_shift_plan, [plant.shifts, *neighbors]),
        discount_rate=plant.discount_rate,
        timing=pb.TIMING_MID_YEAR,
        keep_idle_resources=True,
    )
    problem.line.insert_stations = True
    for place, station in enumerate(today.existing_line.stations, 1):
        problem.existing_line.stations.append(station)
        # With names, a station that is put in after 2 is called 2a.
        problem.existing_line.stations[-1].name = station.name or str(place)
    return problem


def _shift_plan(shifts: int) -> pb.ShiftPlan:
    return pb.ShiftPlan(
        id=_SHIFT_PLANS[shifts],
        shifts=shifts,
        hours_per_shift=_SHIFT_HOURS,
        break_hours=_BREAK_HOURS,
        days_per_year=_DAYS_PER_YEAR,
        max_overtime_hours=min(_OVERTIME_HOURS, _HOURS_PER_DAY / shifts - _SHIFT_HOURS),
    )


def _seconds_a_year(shifts: int) -> float:
    return shifts * (_SHIFT_HOURS - _BREAK_HOURS) * _DAYS_PER_YEAR * _HOUR


def _assumptions(problem: pb.Reconfiguration, plant: Plant) -> list[str]:
    others = " or ".join(each.id.lower() for each in problem.shift_plans[1:])
    notes = [
        f"The calendar is a default: {count(plant.shifts, 'shift')} of {_SHIFT_HOURS:g} h with "
        f"{_BREAK_HOURS:g} h of breaks, on {_DAYS_PER_YEAR} days a year. The plan may add up to "
        f"{_OVERTIME_HOURS:g} h of overtime a shift at time and a half, or go to {others}.",
        "Stations may be put in anywhere, a spare tool may stay where it is, and wages are "
        "discounted from the middle of each year.",
    ]
    if not plant.years:
        notes.append("Each generation lasts one year.")
    if plant.discount_rate is None:
        notes.append("There is no discount rate, so money counts alike in all years.")
    if not problem.line.HasField("max_parallel_centers"):
        notes.append("A station may have any number of centers, which work on alternate units.")
    return notes


def _station_warnings(today: pb.Balance) -> list[str]:
    placed = {id_ for station in today.existing_line.stations for id_ in station.tasks}
    if not placed:
        return ["Today's routing names no stations, so the plan starts from an empty floor."]
    unplaced = [task.id for task in today.tasks if task.id not in placed]
    if not unplaced:
        return []
    return [
        f"Today's routing has no station for {count(len(unplaced), 'task')}, which today's line "
        f"therefore lacks: {listing(unplaced)}. Check that the first table is today's."
    ]


def _takt_warnings(problem: pb.Reconfiguration, plant: Plant) -> list[str]:
    """Today's stations that cannot make today's volume."""
    today = problem.existing_line
    if not today.volume:
        return []
    takt = (plant.efficiency or 1) * today.production_seconds / today.volume
    times = {task.id: task.seconds for task in problem.tasks}
    loads = {each.name: sum(times[id_] for id_ in each.tasks) for each in today.stations}
    over = [
        f"{name} ({seconds(load)})" for name, load in loads.items() if round(load - takt, 6) > 0
    ]
    if not over:
        return []
    return [
        f"Today's {number(today.volume)} units a year need a takt of {seconds(takt)}. With one "
        f"center each, these stations are over it: {listing(over)}. Check the volume, the shifts "
        "and the stations' centers."
    ]
