"""Puts a task at a position of a station, and at a place in that position's order."""

import contextlib
import graphlib
import itertools

from coevo import v1 as pb
from coevo_client import wording
from coevo_client.errors import refusal
from coevo_client.messages import copy_of
from coevo_client.viewmodel.precedence import Precedence


def unschedule(station: pb.Station, task: str) -> list[str]:
    """Takes the task out of the station's schedule, and returns the positions that it had."""
    for place, entry in enumerate(station.schedule):
        if entry.task == task:
            positions = list(entry.positions)
            del station.schedule[place]
            return positions
    return []


def allowed_positions(balance: pb.Balance, task: pb.Task) -> list[str]:
    """Those at which some process of the task can be done."""
    ways = task.processes or [pb.Process()]
    return list(dict.fromkeys(x for way in ways for x in _positions_of(balance, task, way)))


def schedule(
    request: pb.SolveRequest,
    station: pb.Station,
    task_id: str,
    position: str,
    before: str,
    others: list[str],
) -> None:
    """The task, which is among the station's tasks, goes before `before`, or else last.

    One for several workers keeps as many of its `others` positions as it needs. Where its process
    cannot be done at `position`, it changes to the one that can with the fewest workers.
    """
    balance = request.balance
    task = next(each for each in balance.tasks if each.id == task_id)
    processes = task.processes or [pb.Process()]
    possible = [each for each in processes if position in _positions_of(balance, task, each)]
    if not possible:
        names = wording.Names(request, isolate=True)
        raise refusal(f"{names.task(task_id)} cannot be done at {names.position(position)}.")
    present = station.processes.get(task_id, processes[0].id)
    process = min(possible, key=lambda each: (each.id != present, _workers(task, each)))
    if task.processes:
        station.processes[task_id] = process.id
    allowed = _positions_of(balance, task, process)
    preferred = dict.fromkeys(each for each in [position, *others, *allowed] if each in allowed)
    entry = pb.ScheduledTask(task=task_id, positions=list(preferred)[: _workers(task, process)])
    entries = [copy_of(each) for each in station.schedule]
    tasks = [each.task for each in entries]
    entries.insert(tasks.index(before) if before in tasks else len(tasks), entry)
    del station.schedule[:]
    station.schedule.extend(_in_valid_order(request, entries, task_id, position))
    station.tasks[:] = [each.task for each in station.schedule]


def _positions_of(balance: pb.Balance, task: pb.Task, process: pb.Process) -> list[str]:
    manned = [each.id for each in balance.line.positions if not each.automatic]
    return list(process.positions or task.positions or manned)


def _workers(task: pb.Task, process: pb.Process) -> int:
    return process.workers or task.workers or 1


def _in_valid_order(
    request: pb.SolveRequest, entries: list[pb.ScheduledTask], moved: str, position: str
) -> list[pb.ScheduledTask]:
    """A topological order of precedence and of each position's sequence.

    The moved task's other positions adapt. Where there is no such order, the list stays as it
    is, and the evaluator names the broken rule.
    """
    by_task = {each.task: each for each in entries}
    earlier = Precedence(request).among(by_task)
    for lane in {each for entry in entries for each in entry.positions}:
        held = [x.task for x in entries if lane in x.positions]
        sequence = held if lane == position else [task for task in held if task != moved]
        for first, second in itertools.pairwise(sequence):
            earlier[second].append(first)
    with contextlib.suppress(graphlib.CycleError):
        return [by_task[task] for task in graphlib.TopologicalSorter(earlier).static_order()]
    return entries
