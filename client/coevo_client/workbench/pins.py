"""Pins as an engineer sees them, on tasks and stations, and as the request holds them."""

from dataclasses import dataclass, field

from coevo import v1 as pb
from coevo_client.messages import (
    copy_of,
    existing_stations,
    has_generations,
    pins_of,
    problem_of,
    stations_by_task,
)


@dataclass
class Pinned:
    """What is pinned in one generation. It names no place, so a pin follows its task."""

    tasks: set[str] = field(default_factory=set)
    # The tasks that keep their process too.
    processes: set[str] = field(default_factory=set)
    # Ids of the stations that take no other task.
    stations: set[str] = field(default_factory=set)

    def add(self, tasks: set[str]) -> None:
        """Pins the tasks with their processes."""
        self.tasks |= tasks
        self.processes |= tasks


def without_pins(request: pb.SolveRequest) -> pb.SolveRequest:
    """A copy."""
    free = copy_of(request)
    del problem_of(free).line.pins[:]
    return free


def obeyed_pins(request: pb.SolveRequest, plan: pb.Plan, generation: int) -> list[pb.Pin]:
    """A pin that the plan breaks came with a file. No edit rewrites it, so it stays reported."""
    line = plan.generations[generation - 1]
    places = _places(request, line)
    station_of = stations_by_task(line)

    def is_obeyed(pin: pb.Pin) -> bool:
        numbers = {station_of[task] for task in pin.tasks if task in station_of}
        if pin.generation not in (0, generation) or len(numbers) != 1:
            return False
        index = numbers.pop() - 1
        number, is_new = places[index]
        station = line.stations[index]
        return (
            is_new == pin.new_station
            # Where stations have closed, a gap has several numbers.
            and (number <= pin.station if is_new else number == pin.station)
            and not (pin.whole_station and set(station.tasks) - set(pin.tasks))
            and all(
                station.processes.get(task, process) == process
                for task, process in pin.processes.items()
            )
        )

    return list(filter(is_obeyed, pins_of(request)))


def pinned_by(pins: list[pb.Pin], line: pb.GenerationPlan) -> Pinned:
    """What these pins hold in this line."""
    pinned = Pinned()
    station_of = stations_by_task(line)
    for pin in pins:
        tasks = station_of.keys() & pin.tasks
        pinned.tasks |= tasks
        pinned.processes.update(pin.processes)
        if pin.whole_station:
            pinned.stations.update(line.stations[station_of[task] - 1].id for task in tasks)
    return pinned


def pins_for(
    request: pb.SolveRequest, plan: pb.Plan, generation: int, pinned: Pinned
) -> list[pb.Pin]:
    """One pin for each station that has pinned tasks."""
    line = plan.generations[generation - 1]
    pins = []
    for station, (number, new) in zip(line.stations, _places(request, line), strict=True):
        whole = station.id in pinned.stations
        tasks = [task for task in station.tasks if whole or task in pinned.tasks]
        if tasks:
            kept = pinned.processes.intersection(tasks, station.processes)
            pins.append(
                pb.Pin(
                    generation=generation if has_generations(request) else 0,
                    tasks=tasks,
                    station=number,
                    new_station=new,
                    whole_station=whole,
                    processes={task: station.processes[task] for task in kept},
                )
            )
    return pins


def replace_pins(
    request: pb.SolveRequest, plan: pb.Plan, generation: int, old: list[pb.Pin], new: list[pb.Pin]
) -> None:
    """In this generation only: a pin for all generations goes on holding in the others."""
    pins = [pin for pin in pins_of(request) if pin not in old]
    for pin in (each for each in old if not each.generation):
        for other, line in enumerate(plan.generations, 1):
            present = stations_by_task(line)
            tasks = [task for task in pin.tasks if task in present]
            if tasks and other != generation:
                pins.append(_narrowed(pin, other, tasks))
    rules = problem_of(request).line
    ordered = pb.LineRules(pins=sorted(pins + new, key=lambda pin: (pin.generation, pin.station)))
    del rules.pins[:]
    rules.pins.extend(ordered.pins)


def _narrowed(pin: pb.Pin, generation: int, tasks: list[str]) -> pb.Pin:
    return pb.Pin(
        generation=generation,
        tasks=tasks,
        station=pin.station,
        new_station=pin.new_station,
        whole_station=pin.whole_station,
        processes={task: process for task, process in pin.processes.items() if task in tasks},
    )


def _places(request: pb.SolveRequest, line: pb.GenerationPlan) -> list[tuple[int, bool]]:
    """Each station as a pin names it: by its number, or as a new one behind an existing one."""
    if not problem_of(request).line.insert_stations:
        return [(number, False) for number in range(1, len(line.stations) + 1)]
    existing = {str(number) for number in range(1, existing_stations(request) + 1)}
    places = []
    last = 0
    for station in line.stations:
        last = int(station.id) if station.id in existing else last
        places.append((last, station.id not in existing))
    return places
