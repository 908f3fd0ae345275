"""A changeover as the work list of a shutdown."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from coevo import v1 as pb
from coevo_client import wording
from coevo_client.messages import source_of, target_of
from coevo_client.viewmodel.stations import StationView
from coevo_client.wording import Names


class WorkItem(NamedTuple):
    """One line of the work list. The first of its changes leads; the others are part of it."""

    sentence: str
    changes: Sequence[pb.Change]

    @property
    def lead(self) -> pb.Change:
        return self.changes[0]

    @property
    def seconds(self) -> float:
        return math.fsum(each.seconds for each in self.changes)

    @property
    def cost(self) -> float:
        return math.fsum(each.cost for each in self.changes)


class Changeover(NamedTuple):
    # Downtime, work and task moves against their limits, as a phrase.
    summary: str
    items: list[WorkItem]

    @property
    def line_items(self) -> list[WorkItem]:
        """Without the launches, retirements and developments of the family."""
        of_family = (pb.SUBJECT_VARIANT, pb.SUBJECT_INSTANCE)
        return [each for each in self.items if each.lead.subject not in of_family]


def work_list(
    generation: pb.GenerationPlan, names: Names, new_tools: Mapping[str, list[str]]
) -> list[WorkItem]:
    """Purchases come first. Equipping a new station is part of opening it, and so for closing.

    `new_tools` has, by task id, the names of the tools that its station must get for it.
    """
    successors = _successors(generation.changes, names)
    replacing = {each.id for each in successors.values()}
    opened = {each.id: [each] for each in generation.changes if each.action == pb.ACTION_OPEN}
    closed = {each.id: [each] for each in generation.changes if each.action == pb.ACTION_CLOSE}
    groups = []
    for change in generation.changes:
        is_task = change.subject == pb.SUBJECT_TASK
        if is_task and change.id in replacing:
            continue
        if is_task and change.id in successors:
            groups.append([change, successors[change.id]])
        elif change.action == pb.ACTION_INSTALL and target_of(change) in opened:
            opened[target_of(change)].append(change)
        elif change.action == pb.ACTION_REMOVE and source_of(change) in closed:
            closed[source_of(change)].append(change)
        elif change.action == pb.ACTION_OPEN:
            groups.append(opened[change.id])
        elif change.action == pb.ACTION_CLOSE:
            groups.append(closed[change.id])
        else:
            groups.append([change])
    groups.sort(key=lambda group: group[0].action != pb.ACTION_BUY)
    on_empty_floor = len(opened) == len(generation.stations)
    items = []
    for group in groups:
        tasks = [each.id for each in group if each.subject == pb.SUBJECT_TASK]
        if tasks and tasks[0] in successors:
            sentence = wording.replacement_sentence(group[0], group[1], names)
        else:
            sentence = wording.work_sentence(group, names, on_empty_floor)
        if tools := dict.fromkeys(tool for task in tasks for tool in new_tools.get(task, [])):
            sentence += f"; it needs {wording.listing(tools, len(tools))} there"
        items.append(WorkItem(sentence, group))
    return items


def _successors(changes: Sequence[pb.Change], names: Names) -> dict[str, pb.Change]:
    """By the id of a task that ends, the start of the only new task with its name."""
    by_name: dict[str, list[pb.Change]] = {}
    for change in changes:
        starts_or_ends = change.action in (pb.ACTION_INSTALL, pb.ACTION_REMOVE)
        if change.subject == pb.SUBJECT_TASK and starts_or_ends and names.task_name(change.id):
            by_name.setdefault(names.task_name(change.id), []).append(change)
    successors = {}
    for alike in by_name.values():
        ends = [each for each in alike if each.action == pb.ACTION_REMOVE]
        starts = [each for each in alike if each.action == pb.ACTION_INSTALL]
        if len(ends) == len(starts) == 1:
            successors[ends[0].id] = starts[0]
    return successors


def new_tools_of(
    balance: pb.Balance, stations: Sequence[StationView], names: Names
) -> dict[str, list[str]]:
    """For `work_list`. A balance's changes have no equipment, since it has no prices."""
    tasks = {each.id: each for each in balance.tasks}
    today = {str(number): each for number, each in enumerate(balance.existing_line.stations, 1)}

    def needed(task_id: str, processes: Mapping[str, str]) -> set[str]:
        task = tasks[task_id]
        chosen = [each for each in task.processes if each.id == processes.get(task_id)]
        return set(task.resources).union(*(x.resources for x in chosen or task.processes[:1]))

    new_tools = {}
    for station in stations:
        before = today.get(station.label, pb.ExistingStation())
        held = {tool for task in before.tasks for tool in needed(task, before.processes)}
        held |= {each.id for each in station.resources if each.is_operator}
        for task in station.tasks:
            lacking = needed(task.id, station.figures.processes) - held
            new_tools[task.id] = [names.resource(each) for each in sorted(lacking)]
    return new_tools
