"""A file on its way to becoming a request, with what the user has said about how to read it."""

import asyncio
from dataclasses import dataclass, field, replace
from pathlib import Path

from pydantic import BaseModel, ConfigDict, PositiveInt

from coevo import v1 as pb
from coevo_client.calls.asynchronous import AsyncClient
from coevo_client.errors import InvalidInput
from coevo_client.files.reading import load_request, name_of
from coevo_client.tables.cells.summary import TableRefused, TableSummary
from coevo_client.tables.options import ReadOptions


class Choices(BaseModel):
    """The menus and fields above a task table."""

    model_config = ConfigDict(extra="forbid")

    takt: str = ""
    stations: PositiveInt | None = None
    parallel: PositiveInt | None = None
    unit: str = ""
    in_order: bool = False
    only: dict[str, str] = {}
    sheet: str = ""
    encoding: str = ""
    # The roles that the user has set, by column number. The reader guesses the others.
    roles: dict[PositiveInt, str] = {}

    def roles_in(self, table: TableSummary | None) -> dict[int, str]:
        guessed = {x.number: next(iter(x.roles), "ignore") for x in table.columns} if table else {}
        return guessed | self.roles

    def applied_to(self, options: ReadOptions, table: TableSummary | None) -> ReadOptions:
        columns: dict[str, list[int]] = {}
        named = {*self.roles.values(), *options.columns} - {"ignore"}
        for number, role in self.roles_in(table).items():
            if role in named or number in self.roles:
                columns.setdefault(role, []).append(number)
        had_workers = "worker" in Choices().roles_in(table).values()
        return replace(
            options.without("demand", "available"),
            cycle_seconds=self.takt.strip() or None,
            centers=self.stations,
            parallel=self.parallel,
            time_unit=self.unit or None,
            in_order=self.in_order,
            only={heading: value for heading, value in self.only.items() if heading and value},
            sheet=self.sheet or None,
            encoding=self.encoding.strip() or None,
            columns=columns if self.roles else options.columns,
            skills="worker" in self.roles_in(table).values()
            or (options.skills and not had_workers),
        )


def choices_in(options: ReadOptions) -> Choices:
    takt = options.takt()
    return Choices.model_construct(
        takt="" if takt is None else f"{takt:.12g}",
        stations=options.centers,
        parallel=options.parallel,
        unit=options.unit(),
        in_order=options.in_order,
        only=dict(options.only),
        sheet=options.sheet or "",
        encoding=options.encoding or "",
    )


@dataclass
class Intake:
    path: Path
    options: ReadOptions
    choices: Choices
    # Whether the command line named it. The edits from last time then come back by themselves.
    named: bool = False
    asks_for_takt: bool = False
    # Set once the file is read and the server has found no fault.
    request: pb.SolveRequest | None = None
    table: TableSummary | None = None
    lacks_survey: bool = False
    faults: list[pb.Fault] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def name(self) -> str:
        return name_of(Path(self.path.name))

    @property
    def needs_the_user(self) -> bool:
        return self.table is not None or self.asks_for_takt or self.lacks_survey

    async def read(self, client: AsyncClient) -> None:
        self.request, self.notes, self.warnings = None, [], []
        try:
            source = await asyncio.to_thread(load_request, self.path, self.options)
        except InvalidInput as error:
            is_task_table = not self.options.survey
            table = error.table if isinstance(error, TableRefused) and is_task_table else None
            if table and (table.columns or (len(table.sheets) > 1 and _asks_for_sheet(error))):
                self.table = table
            self.faults = [fault for fault in error.faults if not _asks_for_takt(fault)]
            self.asks_for_takt |= self.table is not None or len(self.faults) < len(error.faults)
            return
        self.table, self.notes, self.warnings = source.table, source.notes, source.warnings
        self.asks_for_takt |= self.table is not None
        checked = await client.validate(source.request)
        further = [fault for fault in checked.faults if source.was_read(fault.field)]
        self.lacks_survey |= any(map(_asks_for_survey, further))
        self.faults = source.placed([*source.faults, *further])
        if not self.faults:
            self.request = source.request
            self.warnings += [*checked.warnings, *(each.message for each in checked.conflicts)]


def _asks_for_takt(fault: pb.Fault) -> bool:
    return fault.code == "MISSING" and "--cycle-time" in fault.message


def _asks_for_sheet(error: InvalidInput) -> bool:
    return any("--sheet" in fault.message for fault in error.faults)


def _asks_for_survey(fault: pb.Fault) -> bool:
    return fault.code == "MISSING" and fault.field.endswith((".survey", ".survey.respondents"))
