"""What the page can ask for, by name. Each takes the JSON that it was sent with."""

from collections.abc import Awaitable, Callable
from dataclasses import replace
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, PositiveFloat, PositiveInt, TypeAdapter

from coevo_client import wording
from coevo_client.cli import examples
from coevo_client.errors import InvalidInput
from coevo_client.files.source import moved
from coevo_client.tables.options import ReadOptions
from coevo_client.wording import problem_of
from coevo_client.workbench import line_edits, opening, variant_edits
from coevo_client.workbench.assumptions import assuming, assumptions_of
from coevo_client.workbench.desk import Desk
from coevo_client.workbench.editing import Edit, edited
from coevo_client.workbench.intake import Choices
from coevo_client.workbench.problem import copy_of, decisions_of, refusal
from coevo_client.workbench.work import Solved

Action = Callable[[Desk, Any], Awaitable[None]]

EDITS: TypeAdapter[Edit] = TypeAdapter(
    Annotated[line_edits.LineEdit | variant_edits.VariantEdit, Field(discriminator="kind")]
)


class _Details(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    name: str = ""
    id: str = ""
    against: str = ""
    pin: PositiveInt | None = None
    time_limit: PositiveFloat = 30.0
    values: dict[str, float | None] = {}


async def _example(desk: Desk, sent: Any) -> None:
    path = examples.find(_Details.model_validate(sent).name)
    await opening.open_request(desk, path, ReadOptions())


async def _resume(desk: Desk, sent: Any) -> None:
    opening.resume(desk, _Details.model_validate(sent).id)


async def _read_again(desk: Desk, sent: Any) -> None:
    await opening.read_again(desk, Choices.model_validate(sent))


async def _accept(desk: Desk, _: Any) -> None:
    await opening.accept(desk)


async def _cancel(desk: Desk, _: Any) -> None:
    desk.intake = None


async def _solve(desk: Desk, sent: Any) -> None:
    desk.start_search(_Details.model_validate(sent).time_limit)


async def _stop(desk: Desk, _: Any) -> None:
    await desk.stop_search()


async def _edit(desk: Desk, sent: Any) -> None:
    now = desk.idle_work().now
    after = edited(now, EDITS.validate_python(sent))
    if (after.decisions, after.request) != (now.decisions, now.request):
        await desk.advance_and_evaluate(after)


async def _evaluate(desk: Desk, _: Any) -> None:
    work = desk.idle_work()
    work.now = await desk.evaluated(work.now)
    desk.changed()


async def _undo(desk: Desk, _: Any) -> None:
    desk.idle_work().undo()
    desk.changed()


async def _redo(desk: Desk, _: Any) -> None:
    desk.idle_work().redo()
    desk.changed()


async def _pin_edits(desk: Desk, _: Any) -> None:
    now = desk.idle_work().now
    edits = [
        line_edits.PinTasks(kind="pin_tasks", generation=number, tasks=tasks, pinned=True)
        for number, tasks in now.loose_edits().items()
    ]
    if edits:
        await desk.advance_and_evaluate(edited(now, *edits))


async def _release(desk: Desk, sent: Any) -> None:
    """One pin, by its place in the request, or else all."""
    now, place = desk.idle_work().now, _Details.model_validate(sent).pin
    request = copy_of(now.request)
    del problem_of(request).line.pins[slice(place - 1, place) if place else slice(None)]
    released = replace(now.with_request(request), step="releasing pins")
    await desk.advance_and_evaluate(released)


async def _what_if(desk: Desk, sent: Any) -> None:
    now, details = desk.idle_work().now, _Details.model_validate(sent)
    request = assuming(now.request, details.values)
    if faults := (await desk.client.validate(request)).faults:
        known, names = assumptions_of(request), wording.Names(request)
        titles = {path: each.title(names) for path, each in known.items()}
        raise InvalidInput(moved(each, titles.get(each.field, each.field)) for each in faults)
    await desk.advance_and_evaluate(now.assuming(request, "the what-if"))
    desk.start_search(details.time_limit, continues_step=True)


async def _set_aside(desk: Desk, _: Any) -> None:
    now = desk.idle_work().now
    desk.advance(replace(now, step="setting a plan aside", aside=Solved(now.request, now.response)))


async def _adopt(desk: Desk, sent: Any) -> None:
    """The plan that is compared and the plan on view trade places."""
    now, against = desk.idle_work().now, _Details.model_validate(sent).against
    if (chosen := now.alternatives().get(against)) is None:
        raise refusal("There is no such plan to compare with.")
    step, mine = "changing to the other plan", Solved(now.request, now.response)
    if chosen is now.aside:
        after = now.assuming(chosen.request, step)
        if chosen.response.stop_reason:
            after = after.solved(chosen.response)
    else:
        after = now.with_request(chosen.request if against == "unpinned" else now.request)
        after = replace(after, step=step, aside=mine, edited_tasks=frozenset())
    await desk.advance_and_evaluate(replace(after, decisions=decisions_of(chosen.response.plan)))


ACTIONS: dict[str, Action] = {
    "example": _example,
    "resume": _resume,
    "read_again": _read_again,
    "accept": _accept,
    "cancel": _cancel,
    "solve": _solve,
    "stop": _stop,
    "edit": _edit,
    "evaluate": _evaluate,
    "undo": _undo,
    "redo": _redo,
    "pin_edits": _pin_edits,
    "release": _release,
    "what_if": _what_if,
    "set_aside": _set_aside,
    "adopt": _adopt,
}
# These name a station, a variant or a pin by its place, which another tab may have changed.
BY_PLACE = frozenset({"edit", "release"})
