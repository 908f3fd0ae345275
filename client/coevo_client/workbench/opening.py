"""Opens a project, a request, a plan, a survey or a draft. A bad file changes nothing."""

import asyncio
import contextlib
import hashlib
import math
from dataclasses import replace
from pathlib import Path

from coevo import v1 as pb
from coevo_client.errors import CoevoError, InvalidInput, invalid, refusal
from coevo_client.files.json_writer import to_json
from coevo_client.files.reading import cell_in_plan, file_bytes, load_response, name_of
from coevo_client.files.source import moved
from coevo_client.messages import copy_of, earns, kind_of
from coevo_client.projects import Plant, new_project
from coevo_client.tables.cells.summary import TableSummary
from coevo_client.tables.options import ReadOptions
from coevo_client.workbench import project_file
from coevo_client.workbench.drafts import hash_of
from coevo_client.workbench.file_import import FileImport, ImportSettings, settings_in
from coevo_client.workbench.grids.entering import EditedRequest
from coevo_client.workbench.project import RESTORING, Project, Version
from coevo_client.workbench.refitting import refitted
from coevo_client.workbench.routings import Destination
from coevo_client.workbench.snapshot import Snapshot
from coevo_client.workbench.workspace import Workspace

# Each fault that is traced to its cell reads the plan workbook again.
_MOST_LOCATED_FAULTS = 5
_READ_DIFFERENTLY = (
    "Your edits hold the file as an earlier release read it. It now reads differently."
)


async def open_request(
    workspace: Workspace, path: Path, options: ReadOptions, is_from_command_line: bool = False
) -> None:
    """Opens it as a project or, where the user must say how to read it, as a file import."""
    workspace.require_idle()
    if path.suffix.lower() == project_file.SUFFIX:
        options.refuse(list(vars(options)), "does not apply to a project file")
        await _open_project_file(workspace, path, is_from_command_line)
        return
    file_import = FileImport(
        path, options, settings_in(options), is_from_command_line, is_goal_open=True
    )
    await file_import.read(workspace.client)
    if file_import.needs_the_user:
        workspace.file_import = file_import
    else:
        await _open_project(workspace, file_import)


async def open_blank(workspace: Workspace) -> None:
    """A plant with the default calendar, and no tasks yet."""
    workspace.require_idle()
    made = new_project([("", pb.Balance())], Plant())
    snapshot = await workspace.checked(Snapshot(made.request))
    _start(workspace, Project("New line", Version.of(snapshot)))


async def open_for(workspace: Workspace, path: Path, generation: int | None) -> None:
    """Reads a file into the open scenario: the corrected one of a generation, or of today at 0.

    Without a generation, it is the routing of the next model.
    """
    current = workspace.idle_project().current
    earlier = current.routings.get(generation or 0)
    options = earlier.options if earlier else ReadOptions()
    if earlier and path.name != earlier.name:
        # Another file comes from the same system, but is about another product.
        options = options.without("sheet", "only", "encoding")
    destination = Destination(current, generation)
    file_import = FileImport(path, options, settings_in(options), destination=destination)
    await file_import.read(workspace.client)
    if (
        earlier
        and options.columns
        and _headings(file_import.table) != _headings(earlier.read().summary)
    ):
        # The roles that the user gave to the earlier table's columns do not fit this one.
        file_import.options = options.without("columns")
        await file_import.read(workspace.client)
    if file_import.table is not None:
        workspace.file_import = file_import
    elif file_import.result is None:
        raise InvalidInput(file_import.faults or refusal("This is no task table.").faults)
    elif generation != 0 or kind_of(file_import.result.request) != kind_of(current.request):
        raise invalid("NOT_A_TABLE", file_import.name, "is a request of its own; use Open for it")
    else:
        request = copy_of(file_import.result.request)
        request.options.ClearField("start_plan")
        step = "reading the file again"
        await workspace.check_and_push(refitted(current, EditedRequest(request), step))


async def open_any(workspace: Workspace, path: Path) -> None:
    """A request or, while one is open, a plan or a survey for it."""
    if (
        workspace.file_import
        and workspace.file_import.lacks_survey
        and path.suffix.lower() != ".json"
    ):
        await open_survey(workspace, path)
        return
    try:
        await open_request(workspace, path, ReadOptions())
    except InvalidInput as error:
        if workspace.project is None or not await asyncio.to_thread(_holds_a_plan, path):
            raise error from None
        await open_plan(workspace, path)
    file_import = workspace.file_import
    if (
        file_import
        and file_import.table
        and file_import.result is None
        and workspace.project
        and earns(workspace.project.current.request)
    ):
        workspace.file_import = None
        try:
            await open_survey(workspace, path)
        except InvalidInput:
            workspace.file_import = file_import


async def read_again(workspace: Workspace, settings: ImportSettings) -> None:
    """Reads the file being imported with other settings."""
    file_import = _pending_import(workspace)
    if settings.sheet != file_import.settings.sheet:
        settings.roles = {}
        settings.only = {}
        file_import.options = file_import.options.without("columns")
    file_import.settings = settings
    file_import.options = settings.applied_to(file_import.options, file_import.table)
    await file_import.read(workspace.client)


async def accept(workspace: Workspace) -> None:
    """Opens the file being imported as a project, or takes it into the open one."""
    file_import = _pending_import(workspace)
    if file_import.destination is None:
        await _open_project(workspace, file_import)
        return
    if file_import.destination.snapshot is not workspace.idle_project().current:
        raise refusal("The project was changed in another tab. Cancel, and read the file again.")
    result = _result_of(file_import)
    workspace.file_import = None
    await workspace.check_and_push(result)


async def open_plan(workspace: Workspace, path: Path) -> None:
    """Loads a plan for the open request."""
    current = workspace.idle_project().current
    saved = await asyncio.to_thread(load_response, path)
    try:
        answer = await workspace.client.evaluate(current.request, saved.plan)
    except InvalidInput as error:
        raise InvalidInput(await asyncio.to_thread(_placed_in_plan, path, error.faults)) from None
    workspace.file_import = None
    workspace.push(replace(current.loaded(answer), step="loading a plan"))


async def open_survey(workspace: Workspace, path: Path) -> None:
    """Loads respondents for the file being imported, or else for the open request."""
    if workspace.file_import is not None:
        workspace.file_import.options = replace(workspace.file_import.options, survey=path)
        await workspace.file_import.read(workspace.client)
        return
    project = workspace.idle_project()
    beside = path.with_name(f"request for {path.stem}.json")
    current = project.current
    beside.write_text(to_json(current.forecast, zeros=False), "utf-8")
    file_import = FileImport(beside, ReadOptions(survey=path), ImportSettings())
    await file_import.read(workspace.client)
    edit = EditedRequest(_result_of(file_import).request, current.unread)
    await workspace.check_and_push(refitted(current, edit, "loading a survey"))
    project.notes = _notes(workspace, file_import)


async def resume(workspace: Workspace, draft_id: str) -> None:
    """Opens a draft, which is then kept under the project's new id."""
    workspace.require_idle()
    project = await _checked(workspace, workspace.drafts.load(draft_id))
    _continue(workspace, project, draft_id)


def _headings(table: TableSummary | None) -> list[str]:
    return [each.heading for each in table.columns] if table else []


def _result_of(file_import: FileImport) -> Snapshot:
    if file_import.faults:
        raise InvalidInput(file_import.faults)
    if file_import.result is None:
        raise refusal("Say first what the line must make.")
    return file_import.result


async def _open_project(workspace: Workspace, file_import: FileImport) -> None:
    workspace.require_idle()
    opened = _result_of(file_import)
    version = Version.of(await _first_snapshot(workspace, opened))
    notes = _notes(workspace, file_import)
    fresh = Project(file_import.name, version, notes, hash_of(opened.request))
    await _open_or_restore(workspace, fresh, file_import.path, file_import.is_from_command_line)


async def _open_project_file(workspace: Workspace, path: Path, is_from_command_line: bool) -> None:
    name = name_of(Path(path.name))
    data = await asyncio.to_thread(file_bytes, path)
    fresh = await _checked(workspace, await asyncio.to_thread(project_file.read, data, name))
    fresh.request_hash = hashlib.sha256(data).hexdigest()
    await _open_or_restore(workspace, fresh, path, is_from_command_line)


async def _open_or_restore(
    workspace: Workspace, fresh: Project, path: Path, is_from_command_line: bool
) -> None:
    try:
        if is_from_command_line and await _restore_edits(workspace, fresh, path):
            return
    except InvalidInput:
        fresh.notes.insert(0, "The draft of your earlier edits is damaged, and was not used.")
    _start(workspace, fresh)


def _start(workspace: Workspace, project: Project) -> None:
    workspace.project = project
    workspace.file_import = None
    if workspace.record_change():
        workspace.drafts.delete_unedited(but=project.id)


async def _first_snapshot(workspace: Workspace, opened: Snapshot) -> Snapshot:
    """A request's start plan becomes the plan on view."""
    request = copy_of(opened.request)
    request.options.ClearField("start_plan")
    snapshot = await workspace.checked(replace(opened, request=request))
    start_plan = opened.request.options.start_plan
    if not start_plan.generations:
        return snapshot
    return snapshot.loaded(await workspace.client.evaluate(request, start_plan))


async def _checked(workspace: Workspace, stored: Project) -> Project:
    """Every figure comes anew from the server. Stored ones serve only while it does not answer."""
    scenarios = dict(stored.version.scenarios)
    with contextlib.suppress(CoevoError):
        for name, snapshot in scenarios.items():
            scenarios[name] = (await workspace.checked(snapshot)).without_outdated_search()
    stored.version = replace(stored.version, scenarios=scenarios)
    return stored


async def _restore_edits(workspace: Workspace, fresh: Project, path: Path) -> bool:
    """Opens the file's newest edited draft, if it has one. Undo leads back to `fresh`."""
    changed_at = path.stat().st_mtime if path.is_file() else math.inf
    edited = (each for each in workspace.drafts.newest_first() if each.edited)
    draft = next((x for x in edited if x.is_of(fresh.request_hash, fresh.name, changed_at)), None)
    if draft is None:
        return False
    project = await _checked(workspace, workspace.drafts.load(draft.id))
    if draft.request_hash != fresh.request_hash:
        project.notes.append(_READ_DIFFERENTLY)
        project.request_hash = fresh.request_hash
    project.undo_stack.append(fresh.version)
    project.version = replace(project.version, step=RESTORING)
    _continue(workspace, project, draft.id)
    return True


def _continue(workspace: Workspace, project: Project, draft_id: str) -> None:
    workspace.project = project
    workspace.file_import = None
    if workspace.record_change():
        workspace.drafts.delete(draft_id)


def _notes(workspace: Workspace, file_import: FileImport) -> list[str]:
    texts = [*file_import.warnings, *file_import.notes]
    return [workspace.uploads.without_folder(text) for text in texts]


def _pending_import(workspace: Workspace) -> FileImport:
    if workspace.file_import is None:
        raise refusal("No file is being read.")
    return workspace.file_import


def _holds_a_plan(path: Path) -> bool:
    try:
        load_response(path)
    except InvalidInput:
        return False
    return True


def _placed_in_plan(path: Path, faults: list[pb.Fault]) -> list[pb.Fault]:
    cells = [cell_in_plan(path, fault.field) for fault in faults[:_MOST_LOCATED_FAULTS]]
    cells += [None] * (len(faults) - len(cells))
    return [
        moved(fault, cell or f"{path.name}: {fault.field}")
        for fault, cell in zip(faults, cells, strict=True)
    ]
