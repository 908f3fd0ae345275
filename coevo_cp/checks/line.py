"""Checks of tasks, precedence, line rules and a plan's stations."""

from collections.abc import Collection, Mapping, Sequence

from coevo import v1 as pb
from coevo_cp.checks.faults import MAX_CENTERS, MAX_SECONDS, Faults
from coevo_cp.line.precedence import TaskMessages, find_cycles, predecessors_of
from coevo_cp.wording import amount, count


def check_precedence(name: str, items: TaskMessages, kind: str, faults: Faults) -> Collection[str]:
    """Check the ids and `after` lists of tasks or modules. Returns the ids."""
    faults.not_empty(name, items)
    ids = faults.ids(name, items)
    for i, item in enumerate(items):
        faults.at(name).item(i).references("after", item.after, ids, kind)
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
        place.number(task, "seconds", MAX_SECONDS, required=task.id in needs_time)
    return ids


def check_task_seconds(
    overrides: Mapping[str, float], ids: Collection[str], faults: Faults
) -> None:
    for task, seconds in sorted(overrides.items()):
        place = faults.at("task_seconds").item(task)
        place.known(task, ids, "task")
        place.in_range(seconds, MAX_SECONDS)


def check_rules(line: pb.LineRules, ids: Collection[str], kind: str, faults: Faults) -> None:
    for limit in ("max_parallel_centers", "max_centers", "max_stations"):
        faults.number(line, limit, 2**31, 1)
    for name, groups in (("together", line.together), ("apart", line.apart)):
        for place, group in faults.each(name, groups):
            place.not_empty("tasks", group.tasks)
            place.references("tasks", group.tasks, ids, kind, once=True)
    for place, fixed in faults.each("fixed", line.fixed):
        place.at("task").known(fixed.task, ids, kind)
        place.number(fixed, "station", MAX_CENTERS, 1)


def check_size_of_line(centers: float, value: float, faults: Faults) -> None:
    """Refuse a pace that no factory could keep: it is a slip of units."""
    if centers > MAX_CENTERS:
        message = (
            f"would need {amount(round(centers))} centers, and at most {MAX_CENTERS:,} are "
            "planned for; are all times in seconds?"
        )
        faults.add("TOO_LARGE", message, value)


def check_stations(
    plan: pb.Plan, generations: int, ids: Collection[str], kind: str, faults: Faults
) -> None:
    """What every plan needs in order to be read."""
    if len(plan.generations) != generations:
        message = (
            f"the plan has {count(len(plan.generations), 'generation')}, "
            f"but the request has {generations}"
        )
        faults.at("generations").add("WRONG_LENGTH", message, len(plan.generations))
    for generation_place, generation in faults.each("generations", plan.generations):
        for place, station in generation_place.each("stations", generation.stations):
            place.number(station, "centers", MAX_CENTERS)
            place.references("tasks", station.tasks, ids, kind)
