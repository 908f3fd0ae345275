"""Puts a request, a plan, a survey or a draft on the desk. A bad file changes nothing."""

import asyncio
from dataclasses import replace
from pathlib import Path

from coevo import v1 as pb
from coevo_client.errors import InvalidInput
from coevo_client.files.json_writer import to_json
from coevo_client.files.reading import cell_in_plan, load_response
from coevo_client.files.source import moved
from coevo_client.tables.options import ReadOptions
from coevo_client.workbench.desk import Desk
from coevo_client.workbench.drafts import origin_of
from coevo_client.workbench.intake import Choices, Intake, choices_in
from coevo_client.workbench.problem import copy_of, has_survey, refusal
from coevo_client.workbench.work import RESTORING, Snapshot, Work

# Each fault that is traced to its cell reads the plan workbook again.
_MOST_LOCATED_FAULTS = 5


async def open_request(desk: Desk, path: Path, options: ReadOptions, named: bool = False) -> None:
    desk.require_idle()
    intake = Intake(path, options, choices_in(options), named)
    await intake.read(desk.client)
    if intake.needs_the_user:
        desk.intake = intake
    else:
        await _begin(desk, intake)


async def open_any(desk: Desk, path: Path) -> None:
    """A request or, while one is open, a plan or a survey for it."""
    if desk.intake and desk.intake.lacks_survey and path.suffix.lower() != ".json":
        await open_survey(desk, path)
        return
    try:
        await open_request(desk, path, ReadOptions())
    except InvalidInput as error:
        if desk.work is None or not await asyncio.to_thread(_holds_a_plan, path):
            raise error from None
        await open_plan(desk, path)
    intake = desk.intake
    if (
        intake
        and intake.table
        and intake.faults
        and desk.work
        and has_survey(desk.work.now.request)
    ):
        desk.intake = None
        try:
            await open_survey(desk, path)
        except InvalidInput:
            desk.intake = intake


async def read_again(desk: Desk, choices: Choices) -> None:
    intake = _intake(desk)
    if choices.sheet != intake.choices.sheet:
        choices.roles, choices.only = {}, {}
        intake.options = intake.options.without("columns")
    intake.choices, intake.options = choices, choices.applied_to(intake.options, intake.table)
    await intake.read(desk.client)


async def accept(desk: Desk) -> None:
    await _begin(desk, _intake(desk))


async def open_plan(desk: Desk, path: Path) -> None:
    now = desk.idle_work().now
    saved = await asyncio.to_thread(load_response, path)
    try:
        answer = await desk.client.evaluate(now.request, saved.plan)
    except InvalidInput as error:
        raise InvalidInput(await asyncio.to_thread(_placed_in_plan, path, error.faults)) from None
    desk.intake = None
    desk.advance(replace(now.loaded(answer), step="loading a plan"))


async def open_survey(desk: Desk, path: Path) -> None:
    if desk.intake is not None:
        desk.intake.options = replace(desk.intake.options, survey=path)
        await desk.intake.read(desk.client)
        return
    work = desk.idle_work()
    beside = path.with_name(f"request for {path.stem}.json")
    beside.write_text(to_json(work.now.request, zeros=False), "utf-8")
    intake = Intake(beside, ReadOptions(survey=path), Choices())
    await intake.read(desk.client)
    if intake.request is None:
        raise InvalidInput(intake.faults)
    await desk.advance_and_evaluate(work.now.assuming(intake.request, "loading a survey"))
    work.notes = list(map(desk.uploads.without_folder, [*intake.warnings, *intake.notes]))


def resume(desk: Desk, draft_id: str) -> None:
    desk.require_idle()
    desk.work, desk.intake = desk.drafts.load(draft_id), None
    if desk.changed():
        desk.drafts.delete(draft_id)


async def _begin(desk: Desk, intake: Intake) -> None:
    desk.require_idle()
    if intake.request is None:
        raise InvalidInput(intake.faults) if intake.faults else refusal("Give the takt first.")
    request, start = copy_of(intake.request), intake.request.options.start_plan
    request.options.ClearField("start_plan")
    fresh = Snapshot(request)
    if start.generations:
        fresh = fresh.loaded(await desk.client.evaluate(request, start))
    origin = origin_of(intake.request)
    earlier = [each for each in desk.drafts.newest_first() if each.origin == origin and each.edited]
    if intake.named and earlier:
        try:
            resume(desk, earlier[0].id)
        except InvalidInput:
            intake.warnings.append("The draft of your earlier edits is damaged, and was not used.")
        else:
            assert desk.work is not None
            desk.work.past.append(fresh)
            desk.work.now = replace(desk.work.now, step=RESTORING)
            return
    notes = list(map(desk.uploads.without_folder, [*intake.warnings, *intake.notes]))
    desk.work = Work(intake.name, fresh, notes, origin)
    desk.intake = None
    if desk.changed():
        desk.drafts.delete_unedited(but=desk.work.id)


def _intake(desk: Desk) -> Intake:
    if desk.intake is None:
        raise refusal("No file is being read.")
    return desk.intake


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
