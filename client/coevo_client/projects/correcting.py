"""A corrected routing in place of the one that a request was made from."""

from collections.abc import Collection, Iterable
from typing import Any

from coevo import v1 as pb
from coevo_client.projects.traits import (
    adopt_rules,
    adopt_tools,
    give_traits,
    stated_traits,
    traits_in,
)
from coevo_client.tables.tasks.matching import match_tasks


def correct(problem: pb.Reconfiguration, routing: pb.Balance, generation: int) -> None:
    """Generation 0 is today. Generations that had the same tasks and times follow the correction.

    A task's name, tools, rules and links are corrected for all generations that have it.
    """
    tasks = {task.id: task for task in problem.tasks}
    old_times = _times_in(problem, generation)
    numbers = range(1, len(problem.generations) + 1)
    followers = [problem.generations[n - 1] for n in numbers if _times_in(problem, n) == old_times]
    own = [task.id for task in routing.tasks]
    matches = match_tasks(own, old_times, tasks)
    ids = {id_: matches.get(id_, id_) for id_ in own}
    if not generation:
        _correct_stations(problem, routing, ids)
    adopt_tools(problem, routing)
    adopt_rules(problem, routing)
    old_traits = traits_in(problem)
    new_traits = traits_in(routing)
    stated = stated_traits(routing)
    has_links = any(task.after for task in routing.tasks)
    for given in routing.tasks:
        id_ = ids[given.id]
        task = tasks.get(id_) or problem.tasks.add(id=id_, seconds=given.seconds)
        task.name = given.name or task.name
        if given.HasField("value_added"):
            task.value_added = given.value_added
        if not generation and not task.processes:
            task.seconds = given.seconds
        traits = new_traits[given.id]
        give_traits(problem, task, old_traits.get(id_, traits).updated(traits, stated))
        if has_links:
            of_others = [each for each in task.after if each not in old_times]
            task.after[:] = dict.fromkeys([*(ids.get(x, x) for x in given.after), *of_others])
    times = {ids[task.id]: task.seconds for task in routing.tasks}
    for follower in followers:
        set_tasks(problem, follower, times)
    standing = (id_ for each in problem.existing_line.stations for id_ in each.tasks)
    in_use = {*times, *standing, *(id_ for each in problem.generations for id_ in each.tasks)}
    _remove_tasks(problem, old_times.keys() - in_use)


def set_tasks(
    problem: pb.Reconfiguration, generation: pb.Generation, times: dict[str, float]
) -> None:
    """The generation has just these tasks. It states only the times that are not their own."""
    tasks = [task for task in problem.tasks if task.id in times]
    generation.tasks[:] = [task.id for task in tasks]
    generation.ClearField("task_seconds")
    for task in tasks:
        is_own = task.HasField("seconds") and task.seconds == times[task.id]
        if not is_own and not task.processes:
            generation.task_seconds[task.id] = times[task.id]


def _times_in(problem: pb.Reconfiguration, generation: int) -> dict[str, float]:
    """On an empty floor, today's routing is taken to be the first generation's."""
    own = {task.id: task.seconds for task in problem.tasks}
    today = [id_ for station in problem.existing_line.stations for id_ in station.tasks]
    if not generation and today:
        return {id_: own[id_] for id_ in today if id_ in own}
    given = problem.generations[max(0, generation - 1)]
    return {id_: given.task_seconds.get(id_, own[id_]) for id_ in given.tasks if id_ in own}


def _correct_stations(
    problem: pb.Reconfiguration, routing: pb.Balance, ids: dict[str, str]
) -> None:
    """A station keeps its centers and spare tools, and its rules follow it to its new number."""
    old = list(problem.existing_line.stations)
    if not routing.existing_line.stations:
        for station in old:
            _keep(station.tasks, set(ids.values()))
        return
    by_name = {each.name or str(number): each for number, each in enumerate(old, 1)}
    stations = []
    for number, given in enumerate(routing.existing_line.stations, 1):
        station = pb.ExistingStation()
        station.CopyFrom(by_name.get(given.name or str(number), given))
        station.name = given.name or str(number)
        station.tasks[:] = [ids[id_] for id_ in given.tasks]
        stations.append(station)
    places = {each.name: number for number, each in enumerate(stations, 1)}
    moved = {number: places.get(name, number) for number, name in enumerate(by_name, 1)}
    for pin in problem.line.pins:
        pin.station = moved.get(pin.station, pin.station)
    for rule in problem.line.fixed:
        rule.station = moved.get(rule.station, rule.station)
    del problem.existing_line.stations[:]
    problem.existing_line.stations.extend(stations)


def _remove_tasks(problem: pb.Reconfiguration, gone: Collection[str]) -> None:
    """With every link, rule and pin that names them."""
    line = problem.line
    _drop(problem.tasks, [task.id in gone for task in problem.tasks])
    left = {task.id for task in problem.tasks}
    for task in problem.tasks:
        task.after[:] = [id_ for id_ in task.after if id_ not in gone]
    for groups, least in (line.together, 2), (line.apart, 2), (line.pins, 1):
        for group in groups:
            _keep(group.tasks, left)
        _drop(groups, [len(group.tasks) < least for group in groups])
    for rules in line.fixed, line.allowed:
        _drop(rules, [rule.task in gone for rule in rules])
    maps: list[Any] = [*(x.tasks for x in line.limits), *(x.processes for x in line.pins)]
    for by_task in maps:
        for id_ in [each for each in by_task if each in gone]:
            del by_task[id_]


def _keep(ids: Any, wanted: Collection[str]) -> None:
    ids[:] = [id_ for id_ in ids if id_ in wanted]


def _drop(messages: Any, marks: Iterable[bool]) -> None:
    for position, is_marked in reversed(list(enumerate(marks))):
        if is_marked:
            del messages[position]
