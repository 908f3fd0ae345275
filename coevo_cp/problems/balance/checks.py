"""Faults of a balance request."""

import math

import numpy as np

from coevo import v1 as pb
from coevo_cp.checks.faults import MAX_CENTERS, MAX_SECONDS, MAX_VOLUME, SMALLEST, Faults
from coevo_cp.checks.line import (
    check_existing_line,
    check_size_of_line,
    check_task_resources,
    check_task_seconds,
    check_tasks,
    processes_by_task,
)
from coevo_cp.checks.rules import check_rules, refuse
from coevo_cp.line.assembly import assembly_of
from coevo_cp.line.modes import modes_of
from coevo_cp.problems.balance.models import averaged


def check(message: pb.Balance, faults: Faults) -> None:
    before = len(faults.found)
    overridden = [set(model.task_seconds) for model in message.models] or [set()]
    needs_time = {t.id for t in message.tasks if any(t.id not in ids for ids in overridden)}
    check_tasks(message.tasks, needs_time, faults)
    _check_models(message, faults)
    if not message.WhichOneof("given"):
        faults.at("cycle_seconds").add("MISSING", "either cycle_seconds or centers is required")
    faults.number(message, "centers", MAX_CENTERS, 1)
    faults.number(message, "cycle_seconds", MAX_SECONDS, SMALLEST)
    if message.cycle_seconds and len(faults.found) == before:
        assembly = assembly_of(message.tasks, pb.LineRules())
        modes = averaged(message, modes_of(message.tasks, assembly))
        centers = math.fsum(np.minimum.reduceat(modes.seconds, modes.first[:-1]))
        place = faults.at("cycle_seconds")
        check_size_of_line(centers / message.cycle_seconds, message.cycle_seconds, place)
    check_rules(message, faults)
    _refuse_money(message, faults)
    if message.line.positions:
        faults.at("line.positions").add("NOT_APPLICABLE", "positions cannot be honored yet")
    if message.product_options:
        faults.at("product_options").add("NOT_APPLICABLE", "options cannot be honored yet")
    resources = faults.ids("resources", message.resources)
    # Without a list no rule can concern a resource, and tasks may name any.
    if resources:
        check_task_resources(message.tasks, resources, faults)
    held = {id_ for station in message.existing_line.stations for id_ in station.resources}
    existing = faults.at("existing_line")
    check_existing_line(message.existing_line, message.tasks, "task", resources or held, existing)
    faults.number(message, "max_task_moves", 2**31)
    if message.HasField("max_task_moves") and not message.existing_line.stations:
        text = "needs `existing_line`, since moves are counted from today's stations"
        faults.at("max_task_moves").add("NOT_APPLICABLE", text, message.max_task_moves)


def _check_models(message: pb.Balance, faults: Faults) -> None:
    faults.ids("models", message.models)
    processes = processes_by_task(message.tasks)
    for place, model in faults.each("models", message.models):
        place.number(model, "share", MAX_VOLUME, required=True)
        check_task_seconds(model.task_seconds, processes, place)
    if message.models and all(
        m.HasField("share") and 0 <= m.share < SMALLEST for m in message.models
    ):
        faults.at("models").add("NOT_POSITIVE", "at least one model needs a share above 0")


def _refuse_money(message: pb.Balance, faults: Faults) -> None:
    for place, task in faults.each("tasks", message.tasks):
        if task.move_cost:
            refuse("move_cost", message, ("reconfiguration",), place)
        for process_place, process in place.each("processes", task.processes):
            if process.unit_cost:
                refuse("unit_cost", message, ("reconfiguration",), process_place)
