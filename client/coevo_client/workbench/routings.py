"""A task table that is read into an open scenario: the next model's, or a corrected one."""

from dataclasses import dataclass, replace
from pathlib import PurePath

from coevo import v1 as pb
from coevo_client.errors import refusal
from coevo_client.futures import parents_of
from coevo_client.messages import has_family
from coevo_client.projects import add_generation
from coevo_client.tables.cells.headings import heading
from coevo_client.tables.cells.quantities import looks_numeric
from coevo_client.tables.options import ReadOptions
from coevo_client.tables.tasks.header import header_score
from coevo_client.workbench.corrections import corrected
from coevo_client.workbench.grids.entering import EditedRequest
from coevo_client.workbench.refitting import refitted
from coevo_client.workbench.snapshot import Routing, Snapshot


@dataclass(frozen=True)
class Destination:
    """`generation` is the one whose table is corrected, 0 for today, or None for a new one."""

    snapshot: Snapshot
    generation: int | None


def with_routing(
    destination: Destination, routing: Routing, content: pb.Balance
) -> tuple[Snapshot, list[str]]:
    """The scenario's next state, and sentences on what changes. Raises InvalidInput."""
    snapshot = destination.snapshot
    forecast = snapshot.forecast
    number = destination.generation
    if has_family(forecast) or (number or 0) > len(forecast.reconfiguration.generations):
        raise refusal("A task table has no place in this problem.")
    if number is None:
        name = PurePath(routing.name).stem
        made = add_generation(forecast, content, name, replace_last=_has_no_next_model(snapshot))
        edit = EditedRequest(made.request, snapshot.unread)
        number = len(made.request.reconfiguration.generations)
        changes = [*made.changes[-1].lines(), *made.warnings, *made.notes]
        step = "adding the next model"
    else:
        earlier = snapshot.routings.get(number)
        old = earlier.read().request.balance if earlier else None
        request, changes = corrected(forecast, old, content, number, snapshot.routings.keys())
        # The rows of the tasks may have moved.
        unread = {cell: typed for cell, typed in snapshot.unread.items() if cell.grid != "Tasks"}
        edit = EditedRequest(request, unread)
        step = "reading the table again"
    after = refitted(snapshot, edit, step)
    return replace(after, routings={**after.routings, number: routing}), changes


def routing_for(snapshot: Snapshot, generation: int) -> Routing | None:
    """The table of a generation of the plan, or else of the last before it that has one."""
    number = snapshot.futures.spread.origins[generation - 1] + 1 if snapshot.futures else generation
    parents = parents_of(snapshot.forecast)
    while number not in snapshot.routings and 0 <= parents.get(number, number) < number:
        number = parents[number]
    return snapshot.routings.get(number)


def has_headings(pasted: str) -> bool:
    """Whether pasted cells are a whole task table, with headings that the reader knows."""
    first, *others = pasted.splitlines() or [""]
    cells = first.split("\t")
    if not others or len(cells) < 2 or any(map(looks_numeric, cells)):
        return False
    headings = [heading(text, column) for column, text in enumerate(cells, 1) if text.strip()]
    return header_score(ReadOptions(), headings) > 0


def _has_no_next_model(snapshot: Snapshot) -> bool:
    """Whether the only generation just stands for today's routing, as it does in a new project."""
    problem = snapshot.forecast.reconfiguration
    if len(problem.generations) != 1 or 1 in snapshot.routings:
        return False
    only = problem.generations[0]
    today = {task for station in problem.existing_line.stations for task in station.tasks}
    is_as_today = not only.task_seconds and (not today or today == set(only.tasks))
    return is_as_today and not only.name
