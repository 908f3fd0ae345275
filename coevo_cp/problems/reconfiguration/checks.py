"""Faults of a reconfiguration request."""

import math

from coevo import v1 as pb
from coevo_cp.checks.faults import MAX_SECONDS, MAX_VOLUME, SMALLEST, Faults
from coevo_cp.checks.hours import least_net_seconds
from coevo_cp.checks.lifecycle import check_lifecycle
from coevo_cp.checks.line import (
    check_size_of_line,
    check_task_resources,
    check_task_seconds,
    check_tasks,
    processes_by_task,
)
from coevo_cp.checks.rules import check_rules


def check(message: pb.Reconfiguration, faults: Faults) -> None:
    needs_time = {
        id_ for g in message.generations for id_ in set(g.tasks).difference(g.task_seconds)
    }
    ids = check_tasks(message.tasks, needs_time, faults)
    resources = check_lifecycle(message, "task", faults)
    net_seconds = least_net_seconds(message)
    check_task_resources(message.tasks, resources, faults)
    check_rules(message, faults)
    processes = processes_by_task(message.tasks)
    usual = {t.id: max([t.seconds, *(p.seconds for p in t.processes)]) for t in message.tasks}
    for g, (place, generation) in enumerate(faults.each("generations", message.generations)):
        place.not_empty("tasks", generation.tasks)
        place.references("tasks", generation.tasks, ids, "task", once=True)
        check_task_seconds(generation.task_seconds, processes, place)
        sound = place.number(generation, "volume", MAX_VOLUME, SMALLEST, required=True)
        seconds = usual | dict(generation.task_seconds)
        times = [seconds.get(id_, 0.0) for id_ in generation.tasks]
        if sound and net_seconds[g] >= SMALLEST and all(0 <= t <= MAX_SECONDS for t in times):
            centers = math.fsum(times) * generation.volume / net_seconds[g]
            check_size_of_line(centers, generation.volume, place.at("volume"))
