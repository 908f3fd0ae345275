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
from coevo_cp.checks.positions import check_positions
from coevo_cp.checks.rules import check_rules, refuse
from coevo_cp.line.assembly import assembly_of
from coevo_cp.line.modes import modes_of
from coevo_cp.problems.balance.models import averaged, option_groups

_MOST_OPTIONS = 2_000
# Thirds that are rounded to six decimals may sum to this much above 1.
_RATE_TOLERANCE = 1e-5


def check(message: pb.Balance, faults: Faults) -> None:
    before = len(faults.found)
    overridden = [set(model.task_seconds) for model in message.models] or [set()]
    needs_time = {t.id for t in message.tasks if any(t.id not in ids for ids in overridden)}
    check_tasks(message.tasks, needs_time, faults)
    _check_models(message, faults)
    _check_options(message, faults)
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
    check_positions(message, faults)
    resources = faults.ids("resources", message.resources)
    # Without a list no rule can concern a resource, and tasks may name any.
    if resources:
        check_task_resources(message.tasks, resources, faults)
    held = {id_ for station in message.existing_line.stations for id_ in station.resources}
    existing = faults.at("existing_line")
    least_centers = 0 if message.line.positions else 1
    check_existing_line(
        message.existing_line, message.tasks, "task", resources or held, existing, least_centers
    )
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


def _check_options(message: pb.Balance, faults: Faults) -> None:
    options = message.product_options
    if len(options) > _MOST_OPTIONS:
        text = f"has {len(options):,} entries, and at most {_MOST_OPTIONS:,} are planned for"
        faults.at("product_options").add("TOO_LARGE", text, len(options))
    if options and message.models:
        text = "cannot stand beside `models`; give the mix of products in one way"
        faults.at("product_options").add("NOT_APPLICABLE", text)
    ids = faults.ids("product_options", options)
    for place, task in faults.each("tasks", message.tasks):
        if task.option:
            place.at("option").known(task.option, ids, "product option")
    sound = [
        place.number(option, "take_rate", 1, required=True, hint=" (0.3 is 30%)")
        for place, option in faults.each("product_options", options)
    ]
    for group in option_groups(options) if all(sound) else ():
        total = math.fsum(options[index].take_rate for index in group)
        if total > 1 + _RATE_TOLERANCE:
            text = (
                f"the rates of the group {options[group[0]].group!r} sum to {total:g}, but a unit "
                "has at most one of its options"
            )
            place = faults.at("product_options").item(group[-1]).at("take_rate")
            place.add("TOO_LARGE", text, options[group[-1]].take_rate)


def _refuse_money(message: pb.Balance, faults: Faults) -> None:
    for place, task in faults.each("tasks", message.tasks):
        if task.move_cost:
            refuse("move_cost", message, ("reconfiguration",), place)
        for process_place, process in place.each("processes", task.processes):
            if process.unit_cost:
                refuse("unit_cost", message, ("reconfiguration",), process_place)
