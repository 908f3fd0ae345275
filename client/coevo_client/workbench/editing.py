"""What every edit shares: a copy of the plan to change, and pins that follow the change."""

import itertools
from dataclasses import dataclass, field, replace
from typing import ClassVar

from pydantic import BaseModel, ConfigDict, PositiveInt

from coevo import v1 as pb
from coevo_client.errors import refusal
from coevo_client.futures import with_descendants
from coevo_client.messages import copy_of, problem_of
from coevo_client.workbench import pins
from coevo_client.workbench.snapshot import Snapshot


@dataclass
class EditedLine:
    """One generation under edit. Its stations are found by their ids in the line on view."""

    request: pb.SolveRequest
    # From 1.
    number: int
    plan: pb.GenerationPlan
    displayed: pb.GenerationPlan
    pinned: pins.Pinned
    # For a station that the edit opens: the same in every generation, and used in none.
    fresh_id: str
    edited_tasks: set[str] = field(default_factory=set)

    def station(self, number: int) -> pb.Station | None:
        """None in a later generation that lacks this station."""
        if number > len(self.displayed.stations):
            raise refusal(f"The line has no station {number}.")
        wanted = self.displayed.stations[number - 1].id
        return next((each for each in self.plan.stations if each.id == wanted), None)

    def station_of(self, task: str) -> pb.Station | None:
        """None in a later generation that lacks this task."""
        if not any(task in each.tasks for each in self.displayed.stations):
            raise refusal(f"The line has no task {task!r}.")
        return next((each for each in self.plan.stations if task in each.tasks), None)


class Edit(BaseModel):
    """An edit as the page sends it. `step` names it on the Undo button."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)
    step: ClassVar[str]

    generation: PositiveInt = 1
    # Whether the generations that follow this one get the edit too.
    onward: bool = False

    def apply(self, line: EditedLine) -> None:
        """Changes one generation in place. Raises InvalidInput."""
        raise NotImplementedError


def edited(snapshot: Snapshot, *edits: Edit) -> Snapshot:
    """The state after these edits, still without figures."""
    if snapshot.decisions is None or not snapshot.has_plan:
        raise refusal("There is no plan to edit. Solve first.")
    request = copy_of(snapshot.request)
    plan = copy_of(snapshot.decisions)
    tasks = set(snapshot.edited_tasks)
    for edit in edits:
        if edit.generation > len(plan.generations):
            raise refusal(f"The plan has no generation {edit.generation}.")
        displayed = copy_of(plan.generations[edit.generation - 1])
        fresh_id = _fresh_id(plan)
        affected = with_descendants(request, edit.generation) if edit.onward else [edit.generation]
        for generation in affected:
            old = pins.obeyed_pins(request, plan, generation)
            decided = plan.generations[generation - 1]
            pinned = pins.pinned_by(old, decided)
            line = EditedLine(request, generation, decided, displayed, pinned, fresh_id)
            before = pins.pins_for(request, plan, generation, pinned)
            edit.apply(line)
            after = pins.pins_for(request, plan, generation, pinned)
            if after != before:
                pins.replace_pins(request, plan, generation, old, after)
            _renumber(line)
            tasks.update((generation, task) for task in line.edited_tasks)
    return replace(
        snapshot.with_request(request),
        step=edits[0].step,
        decisions=plan,
        costed=False,
        edited_tasks=frozenset(tasks),
    )


def _fresh_id(plan: pb.Plan) -> str:
    taken = {station.id for line in plan.generations for station in line.stations}
    ids = (f"N{number}" for number in itertools.count(1))
    return next(id_ for id_ in ids if id_ not in taken)


def _renumber(line: EditedLine) -> None:
    if not problem_of(line.request).line.insert_stations:
        for number, station in enumerate(line.plan.stations, 1):
            station.id = str(number)
