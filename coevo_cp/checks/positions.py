"""Checks of a line's positions, of the tasks that name them, and of a plan's schedules."""

from collections.abc import Collection, Sequence

from coevo import v1 as pb
from coevo_cp.checks.faults import MAX_COUNT, Faults
from coevo_cp.wording import count, listing

_MOST_POSITIONS = 16
_NEEDS_POSITIONS = "needs `line.positions`"


def check_positions(message: pb.Balance, faults: Faults) -> None:
    """`faults` are at the message."""
    line = message.line
    at_line = faults.at("line")
    at_line.number(line, "max_workers_per_station", MAX_COUNT, 1)
    if not line.positions:
        _refuse_without_positions(message, faults)
        return
    if len(line.positions) > _MOST_POSITIONS:
        text = f"has {len(line.positions):,} entries, and at most {_MOST_POSITIONS} are planned for"
        at_line.at("positions").add("TOO_LARGE", text, len(line.positions))
    ids = at_line.ids("positions", line.positions)
    for place, position in at_line.each("positions", line.positions):
        place.number(position, "max_stations", MAX_COUNT)
    manual = [position.id for position in line.positions if not position.automatic]
    for place, task in faults.each("tasks", message.tasks):
        _check_task(task, ids, manual, place)
    for place, is_set in (
        (at_line.at("max_parallel_centers"), line.max_parallel_centers > 1),
        (at_line.at("on_time_probability"), line.HasField("on_time_probability")),
        (faults.at("models"), message.models),
        (faults.at("product_options"), message.product_options),
    ):
        if is_set:
            place.add("NOT_APPLICABLE", "cannot be honored beside `line.positions`")


def _holders(task: pb.Task, faults: Faults) -> list[tuple[Faults, pb.Task | pb.Process]]:
    """The task and then its processes, each with its place."""
    return [(faults, task), *faults.each("processes", task.processes)]


def _refuse_without_positions(message: pb.Balance, faults: Faults) -> None:
    if message.line.HasField("max_workers_per_station"):
        faults.at("line").at("max_workers_per_station").add("NOT_APPLICABLE", _NEEDS_POSITIONS)
    for task_place, task in faults.each("tasks", message.tasks):
        for place, holder in _holders(task, task_place):
            if holder.positions:
                place.at("positions").add("NOT_APPLICABLE", _NEEDS_POSITIONS)
            if place.number(holder, "workers", _MOST_POSITIONS, 1) and holder.workers > 1:
                place.at("workers").add("NOT_APPLICABLE", _NEEDS_POSITIONS, holder.workers)


def _check_task(task: pb.Task, ids: Collection[str], manual: Sequence[str], faults: Faults) -> None:
    before = len(faults.found)
    holders = _holders(task, faults)
    for place, holder in holders:
        place.references("positions", holder.positions, ids, "position", once=True)
        place.number(holder, "workers", _MOST_POSITIONS, 1)
    if len(faults.found) > before:
        return
    for place, way in holders[1:] or holders:
        permitted = way.positions or task.positions or manual
        workers = way.workers or task.workers or 1
        if not permitted:
            text = "is required, since every one of `line.positions` is automatic"
            place.at("positions").add("MISSING", text)
        elif workers > len(permitted):
            text = f"{task.id!r} occupies {count(workers, 'position')} at once"
            text += f", but may use only {listing(permitted)}"
            place.at("workers").add("TOO_LARGE", text, workers)


def check_schedule(
    station: pb.Station, tasks: Collection[str], positions: Collection[str], faults: Faults
) -> None:
    """Check what a station's schedule needs in order to be read."""
    if station.schedule and not positions:
        faults.at("schedule").add("NOT_APPLICABLE", _NEEDS_POSITIONS)
        return
    for place, entry in faults.each("schedule", station.schedule):
        place.at("task").known(entry.task, tasks, "task")
        place.not_empty("positions", entry.positions)
        place.references("positions", entry.positions, positions, "position", once=True)
