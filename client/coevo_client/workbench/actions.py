"""What the page can ask for, by name. Each takes the JSON that it was sent with."""

from collections.abc import Awaitable, Callable
from dataclasses import replace
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, PositiveFloat, PositiveInt, TypeAdapter

from coevo_client import example_files
from coevo_client.errors import refusal
from coevo_client.messages import copy_of, problem_of
from coevo_client.tables.options import ReadOptions
from coevo_client.workbench import line_edits, opening, variant_edits
from coevo_client.workbench.decisions import decisions_of
from coevo_client.workbench.editing import Edit, edited
from coevo_client.workbench.file_import import ImportSettings
from coevo_client.workbench.problem_edits import AnyProblemEdit, EnterCells, ProblemEdit
from coevo_client.workbench.project import Version
from coevo_client.workbench.routings import has_headings
from coevo_client.workbench.workspace import Workspace

Action = Callable[[Workspace, Any], Awaitable[None]]

EDITS: TypeAdapter[Edit] = TypeAdapter(
    Annotated[line_edits.LineEdit | variant_edits.VariantEdit, Field(discriminator="kind")]
)
PROBLEM_EDITS: TypeAdapter[ProblemEdit] = TypeAdapter(
    Annotated[AnyProblemEdit, Field(discriminator="kind")]
)
_PASTED = "pasted cells.tsv"


class _Details(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    name: Annotated[str, Field(max_length=200)] = ""
    id: str = ""
    against: str = ""
    pin: PositiveInt | None = None
    time_limit: PositiveFloat = 30.0


async def _example(workspace: Workspace, sent: Any) -> None:
    path = example_files.find(_Details.model_validate(sent).name)
    await opening.open_request(workspace, path, ReadOptions())


async def _blank(workspace: Workspace, _: Any) -> None:
    await opening.open_blank(workspace)


async def _resume(workspace: Workspace, sent: Any) -> None:
    await opening.resume(workspace, _Details.model_validate(sent).id)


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


async def _edit_problem(workspace: Workspace, sent: Any) -> None:
    """A task table that is pasted with its headings is read like a file."""
    current = workspace.idle_project().current
    edit = PROBLEM_EDITS.validate_python(sent)
    is_paste_of_tasks = isinstance(edit, EnterCells) and edit.grid == "Tasks"
    text = getattr(edit, "cells", None)
    if is_paste_of_tasks and isinstance(text, str) and has_headings(text):
        await opening.open_for(workspace, workspace.uploads.store_text(_PASTED, text), 0)
        return
    after = edit.applied_to(current)
    if after.request is not current.request:
        await workspace.check_and_push(after)
    elif after.unread != current.unread:
        workspace.push(after)


async def _evaluate(workspace: Workspace, _: Any) -> None:
    project = workspace.idle_project()
    project.current = await workspace.checked(project.current)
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
    await workspace.check_and_push(released)


async def _adopt(workspace: Workspace, sent: Any) -> None:
    """A plan that the last search has found becomes the plan on view."""
    current = workspace.idle_project().current
    against = _Details.model_validate(sent).against
    chosen = current.alternatives().get(against)
    if chosen is None:
        raise refusal("There is no such plan to compare with.")
    after = replace(
        current.with_request(chosen.request if against == "unpinned" else current.request),
        step="changing to the other plan",
        decisions=decisions_of(chosen.response.plan),
        edited_tasks=frozenset(),
    )
    await workspace.evaluate_and_push(after)


async def _keep_earlier(workspace: Workspace, _: Any) -> None:
    """The state before the problem was changed becomes a scenario of its own."""
    project = workspace.idle_project()
    earlier = project.before_changes()
    if earlier is None:
        raise refusal("There is no earlier plan to keep.")
    version = project.version
    kept = version.with_scenario(version.free_name("Before the changes"), earlier)
    project.push_version(kept.switched_to(version.active))
    workspace.record_change()


async def _switch_scenario(workspace: Workspace, sent: Any) -> None:
    project = workspace.idle_project()
    project.version = project.version.switched_to(_Details.model_validate(sent).name)
    workspace.record_change()


def _scenario_action(change: Callable[[Version, str], Version]) -> Action:
    """`change` is given the name that the page has sent."""

    async def action(workspace: Workspace, sent: Any) -> None:
        project = workspace.idle_project()
        project.push_version(change(project.version, _Details.model_validate(sent).name.strip()))
        workspace.record_change()

    return action


ACTIONS: dict[str, Action] = {
    "example": _example,
    "blank": _blank,
    "resume": _resume,
    "read_again": _read_again,
    "accept": _accept,
    "cancel": _cancel,
    "solve": _solve,
    "stop": _stop,
    "edit": _edit,
    "edit_problem": _edit_problem,
    "evaluate": _evaluate,
    "undo": _undo,
    "redo": _redo,
    "pin_edits": _pin_edits,
    "release": _release,
    "adopt": _adopt,
    "keep_earlier": _keep_earlier,
    "switch_scenario": _switch_scenario,
    "copy_scenario": _scenario_action(Version.copied),
    "rename_scenario": _scenario_action(Version.renamed),
    "delete_scenario": _scenario_action(Version.without),
}
# These name a station, a variant, a row or a pin by its place, which another tab may have changed.
BY_PLACE = frozenset({"edit", "edit_problem", "release"})
