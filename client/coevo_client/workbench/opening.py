"""Opens a request, a plan, a survey or a draft in the workspace. A bad file changes nothing."""

import asyncio
import math
from dataclasses import replace
from pathlib import Path

from coevo import v1 as pb
from coevo_client.errors import InvalidInput, refusal
from coevo_client.files.json_writer import to_json
from coevo_client.files.reading import cell_in_plan, load_response
from coevo_client.files.source import moved
from coevo_client.messages import copy_of, earns
from coevo_client.tables.options import ReadOptions
from coevo_client.workbench.drafts import hash_of
from coevo_client.workbench.file_import import FileImport, ImportSettings, settings_in
from coevo_client.workbench.project import RESTORING, Project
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
    file_import = FileImport(path, options, settings_in(options), is_from_command_line)
    await file_import.read(workspace.client)
    if file_import.needs_the_user:
        workspace.file_import = file_import
    else:
        await _open_project(workspace, file_import)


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
        and file_import.request is None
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
    """Opens the file being imported as a project."""
    await _open_project(workspace, _pending_import(workspace))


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
    beside.write_text(to_json(project.current.request, zeros=False), "utf-8")
    file_import = FileImport(beside, ReadOptions(survey=path), ImportSettings())
    await file_import.read(workspace.client)
    if file_import.request is None:
        raise InvalidInput(file_import.faults)
    await workspace.evaluate_and_push(
        project.current.assuming(file_import.request, "loading a survey")
    )
    project.notes = _notes(workspace, file_import)


def resume(workspace: Workspace, draft_id: str) -> None:
    """Opens a draft, which is then kept under the project's new id."""
    workspace.require_idle()
    _continue(workspace, workspace.drafts.load(draft_id), draft_id)


async def _open_project(workspace: Workspace, file_import: FileImport) -> None:
    workspace.require_idle()
    if file_import.faults:
        raise InvalidInput(file_import.faults)
    if file_import.request is None:
        raise refusal("Give the takt first.")
    fresh = await _first_snapshot(workspace, file_import.request)
    request_hash = hash_of(file_import.request)
    if file_import.is_from_command_line:
        try:
            if _restore_edits(workspace, file_import, request_hash, fresh):
                return
        except InvalidInput:
            warning = "The draft of your earlier edits is damaged, and was not used."
            file_import.warnings.append(warning)
    notes = _notes(workspace, file_import)
    workspace.project = Project(file_import.name, fresh, notes, request_hash)
    workspace.file_import = None
    if workspace.record_change():
        workspace.drafts.delete_unedited(but=workspace.project.id)


async def _first_snapshot(workspace: Workspace, opened: pb.SolveRequest) -> Snapshot:
    """A request's start plan becomes the plan on view."""
    request = copy_of(opened)
    request.options.ClearField("start_plan")
    start_plan = opened.options.start_plan
    if not start_plan.generations:
        return Snapshot(request)
    return Snapshot(request).loaded(await workspace.client.evaluate(request, start_plan))


def _restore_edits(
    workspace: Workspace, file_import: FileImport, request_hash: str, fresh: Snapshot
) -> bool:
    """Opens the file's newest edited draft, if it has one. Undo leads back to `fresh`."""
    path = file_import.path
    changed_at = path.stat().st_mtime if path.is_file() else math.inf
    edited = (each for each in workspace.drafts.newest_first() if each.edited)
    draft = next((x for x in edited if x.is_of(request_hash, file_import.name, changed_at)), None)
    if draft is None:
        return False
    project = workspace.drafts.load(draft.id)
    if draft.request_hash != request_hash:
        project.notes.append(_READ_DIFFERENTLY)
        project.request_hash = request_hash
    project.undo_stack.append(fresh)
    project.current = replace(project.current, step=RESTORING)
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
