"""What the page can ask for, by name. Each takes the JSON that it was sent with."""

from collections.abc import Awaitable, Callable
from dataclasses import replace
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, PositiveFloat, PositiveInt, TypeAdapter

from coevo_client import example_files, wording
from coevo_client.errors import InvalidInput, refusal
from coevo_client.files.source import moved
from coevo_client.messages import copy_of, problem_of
from coevo_client.tables.options import ReadOptions
from coevo_client.workbench import line_edits, opening, variant_edits
from coevo_client.workbench.assumptions import assuming, assumptions_of
from coevo_client.workbench.decisions import decisions_of
from coevo_client.workbench.editing import Edit, edited
from coevo_client.workbench.file_import import ImportSettings
from coevo_client.workbench.snapshot import EvaluatedPlan
from coevo_client.workbench.workspace import Workspace

Action = Callable[[Workspace, Any], Awaitable[None]]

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


async def _example(workspace: Workspace, sent: Any) -> None:
    path = example_files.find(_Details.model_validate(sent).name)
    await opening.open_request(workspace, path, ReadOptions())


async def _resume(workspace: Workspace, sent: Any) -> None:
    opening.resume(workspace, _Details.model_validate(sent).id)


async def _read_again(workspace: Workspace, sent: Any) -> None:
    await opening.read_again(workspace, ImportSettings.model_validate(sent))


async def _accept(workspace: Workspace, _: Any) -> None:
    await opening.accept(workspace)


async def _cancel(workspace: Workspace, _: Any) -> None:
    workspace.file_import = None


async def _solve(workspace: Workspace, sent: Any) -> None:
    workspace.start_search(_Details.model_validate(sent).time_limit)


async def _stop(workspace: Workspace, _: Any) -> None:
    await workspace.stop_search()


async def _edit(workspace: Workspace, sent: Any) -> None:
    current = workspace.idle_project().current
    after = edited(current, EDITS.validate_python(sent))
    if (after.decisions, after.request) != (current.decisions, current.request):
        await workspace.evaluate_and_push(after)


async def _evaluate(workspace: Workspace, _: Any) -> None:
    project = workspace.idle_project()
    project.current = await workspace.evaluated(project.current)
    workspace.record_change()


async def _undo(workspace: Workspace, _: Any) -> None:
    workspace.idle_project().undo()
    workspace.record_change()


async def _redo(workspace: Workspace, _: Any) -> None:
    workspace.idle_project().redo()
    workspace.record_change()


async def _pin_edits(workspace: Workspace, _: Any) -> None:
    current = workspace.idle_project().current
    edits = [
        line_edits.PinTasks(kind="pin_tasks", generation=number, tasks=tasks, pinned=True)
        for number, tasks in current.unpinned_edits().items()
    ]
    if edits:
        await workspace.evaluate_and_push(edited(current, *edits))


async def _release(workspace: Workspace, sent: Any) -> None:
    """One pin, by its place in the request, or else all."""
    current = workspace.idle_project().current
    place = _Details.model_validate(sent).pin
    request = copy_of(current.request)
    del problem_of(request).line.pins[slice(place - 1, place) if place else slice(None)]
    released = replace(current.with_request(request), step="releasing pins")
    await workspace.evaluate_and_push(released)


async def _what_if(workspace: Workspace, sent: Any) -> None:
    current = workspace.idle_project().current
    details = _Details.model_validate(sent)
    request = assuming(current.request, details.values)
    if faults := (await workspace.client.validate(request)).faults:
        known = assumptions_of(request)
        names = wording.Names(request)
        titles = {path: each.title(names) for path, each in known.items()}
        raise InvalidInput(moved(each, titles.get(each.field, each.field)) for each in faults)
    await workspace.evaluate_and_push(current.assuming(request, "the what-if"))
    workspace.start_search(details.time_limit, continues_step=True)


async def _set_aside(workspace: Workspace, _: Any) -> None:
    current = workspace.idle_project().current
    workspace.push(
        replace(
            current,
            step="setting a plan aside",
            aside=EvaluatedPlan(current.request, current.response),
        )
    )


async def _adopt(workspace: Workspace, sent: Any) -> None:
    """The plan that is compared and the plan on view trade places."""
    current = workspace.idle_project().current
    against = _Details.model_validate(sent).against
    chosen = current.alternatives().get(against)
    if chosen is None:
        raise refusal("There is no such plan to compare with.")
    step = "changing to the other plan"
    mine = EvaluatedPlan(current.request, current.response)
    if chosen is current.aside:
        after = current.assuming(chosen.request, step)
        if chosen.response.stop_reason:
            after = after.solved(chosen.response)
    else:
        after = current.with_request(chosen.request if against == "unpinned" else current.request)
        after = replace(after, step=step, aside=mine, edited_tasks=frozenset())
    await workspace.evaluate_and_push(replace(after, decisions=decisions_of(chosen.response.plan)))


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
