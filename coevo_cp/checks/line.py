"""Checks of tasks, precedence, the existing line and a plan's stations."""

from collections.abc import Collection, Mapping, Sequence

from coevo import v1 as pb
from coevo_cp.checks.faults import (
    MAX_CENTERS,
    MAX_COUNT,
    MAX_MONEY,
    MAX_SECONDS,
    MAX_VOLUME,
    SMALLEST,
    Faults,
)
from coevo_cp.checks.positions import check_schedule
from coevo_cp.line.assembly import Assembly
from coevo_cp.line.line import task_ids
from coevo_cp.line.precedence import TaskMessages, find_cycles, predecessors_of
from coevo_cp.line.rules import process_ids
from coevo_cp.wording import amount, count

# For each task's id, the ids of its processes.
Processes = Mapping[str, Collection[str]]


def check_precedence(name: str, items: TaskMessages, kind: str, faults: Faults) -> Collection[str]:
    """Check the ids and `after` lists of tasks or modules. Returns the ids."""
    faults.not_empty(name, items)
    ids = faults.ids(name, items)
    for place, item in faults.each(name, items):
        place.references("after", item.after, ids, kind)
    for cycle in find_cycles(predecessors_of(items)):
        path = " -> ".join(items[task].id for task in [*cycle, cycle[0]])
        place = faults.at(name).item(cycle[0]).at("after")
        place.add("PRECEDENCE_CYCLE", f"precedence runs in a cycle: {path}", items[cycle[-1]].id)
    return ids


def check_tasks(
    tasks: Sequence[pb.Task], needs_time: Collection[str], faults: Faults
) -> Collection[str]:
    """`needs_time` are the tasks that somewhere fall back on their own seconds."""
    ids = check_precedence("tasks", tasks, "task", faults)
    for place, task in faults.each("tasks", tasks):
        required = task.id in needs_time and not task.processes
        place.number(task, "seconds", MAX_SECONDS, required=required)
        place.number(task, "stddev_seconds", MAX_SECONDS)
        place.number(task, "move_cost", MAX_MONEY)
        if task.processes:
            _check_processes(task, place)
    return ids


def _check_processes(task: pb.Task, faults: Faults) -> None:
    if task.HasField("seconds"):
        text = "a task with processes has no time of its own; give it to a process"
        faults.at("seconds").add("TIME_WITH_PROCESSES", text, task.seconds)
    faults.ids("processes", task.processes)
    for place, process in faults.each("processes", task.processes):
        place.number(process, "seconds", MAX_SECONDS, required=True)
        place.number(process, "stddev_seconds", MAX_SECONDS)
        place.number(process, "unit_cost", MAX_MONEY)


def check_task_resources(tasks: Sequence[pb.Task], ids: Collection[str], faults: Faults) -> None:
    """Check that tasks and their processes need only the resources with these `ids`."""
    for place, task in faults.each("tasks", tasks):
        place.references("resources", task.resources, ids, "resource")
        for process_place, process in place.each("processes", task.processes):
            process_place.references("resources", process.resources, ids, "resource")


def processes_by_task(items: TaskMessages) -> Processes:
    """Each task's process ids, in the file's order and quick to look up."""
    return {item.id: dict.fromkeys(process_ids(item)) for item in items}


def check_task_seconds(
    overrides: Mapping[str, float], processes: Processes, faults: Faults
) -> None:
    """Check the times that a generation or a model sets for some tasks."""
    for task, seconds in sorted(overrides.items()):
        place = faults.at("task_seconds").item(task)
        if place.known(task, processes, "task") and processes[task]:
            text = f"{task!r} has processes, and their times cannot be overridden"
            place.add("TIME_WITH_PROCESSES", text, seconds)
        place.in_range(seconds, MAX_SECONDS)


def check_chosen_processes(
    given: pb.Station | pb.ExistingStation | pb.Pin,
    processes: Processes,
    faults: Faults,
) -> None:
    """Check that `given.processes` names its own tasks, and a process of each."""
    listed = set(given.tasks if isinstance(given, pb.Pin) else task_ids(given))
    for task, process in sorted(given.processes.items()):
        place = faults.at("processes").item(task)
        if task not in listed:
            place.add("UNKNOWN_ID", f"{task!r} is not among the tasks listed here", task)
        elif task in processes:
            place.known(process, processes[task], f"process of {task!r} called")


def check_existing_line(
    line: pb.ExistingLine,
    items: TaskMessages,
    kind: str,
    resources: Collection[str],
    faults: Faults,
    least_centers: int = 1,
) -> None:
    """`kind` is what the problem calls its `items`: task or module."""
    faults.number(line, "volume", MAX_VOLUME)
    faults.number(line, "production_seconds", MAX_SECONDS, SMALLEST)
    faults.number(line, "headcount", MAX_COUNT)
    processes = processes_by_task(items)
    placed = set()
    for place, station in faults.each("stations", line.stations):
        place.number(station, "centers", MAX_CENTERS, least_centers)
        place.references("tasks", station.tasks, processes, kind)
        place.references("resources", station.resources, resources, "resource")
        check_chosen_processes(station, processes, place)
        for task_place, task in place.each("tasks", station.tasks):
            if task in placed:
                task_place.add("DUPLICATE_ID", f"{task!r} is in the existing line twice", task)
            placed.add(task)


def check_size_of_line(centers: float, value: float, faults: Faults) -> None:
    """Refuse a pace that no factory could keep: it is a slip of units."""
    if centers > MAX_CENTERS:
        message = (
            f"would need {amount(round(centers))} centers, and at most {MAX_CENTERS:,} are "
            "planned for; are all times in seconds?"
        )
        faults.add("TOO_LARGE", message, value)


def check_stations(
    plan: pb.Plan,
    generations: int,
    assembly: Assembly,
    kind: str,
    faults: Faults,
    keep_idle: bool = False,
) -> None:
    """Check what a plan needs in order to be read. Whether it is valid is the evaluator's part."""
    if len(plan.generations) != generations:
        message = (
            f"the plan has {count(len(plan.generations), 'generation')}, "
            f"but the request has {generations}"
        )
        faults.at("generations").add("WRONG_LENGTH", message, len(plan.generations))
    processes = {id_: assembly.processes.get(task, []) for id_, task in assembly.index.items()}
    positions = {position.id for position in assembly.rules.positions}
    for generation_place, generation in faults.each("generations", plan.generations):
        if assembly.rules.insert_stations:
            generation_place.ids("stations", generation.stations)
        for place, station in generation_place.each("stations", generation.stations):
            place.number(station, "centers", MAX_CENTERS)
            place.references("tasks", station.tasks, processes, kind)
            check_chosen_processes(station, processes, place)
            check_schedule(station, processes, positions, place)
            if keep_idle:
                place.references("resources", station.resources, assembly.kind_of, "resource")
