"""A file that is being read as a request, with the user's settings for reading it."""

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


class ImportSettings(BaseModel):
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
        """Each column's role by its number: the user's, or else the reader's guess."""
        guessed = {x.number: next(iter(x.roles), "ignore") for x in table.columns} if table else {}
        return guessed | self.roles

    def applied_to(self, options: ReadOptions, table: TableSummary | None) -> ReadOptions:
        """The options for the next reading. `table` is what the last one found."""
        columns: dict[str, list[int]] = {}
        given = {*self.roles.values(), *options.columns} - {"ignore"}
        for number, role in self.roles_in(table).items():
            if role in given or number in self.roles:
                columns.setdefault(role, []).append(number)
        had_workers = "worker" in ImportSettings().roles_in(table).values()
        return replace(
            options.without("demand", "available", "efficiency"),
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


def settings_in(options: ReadOptions) -> ImportSettings:
    """The form's first values, from the command line's flags."""
    takt = options.takt()
    return ImportSettings.model_construct(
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
class FileImport:
    path: Path
    options: ReadOptions
    settings: ImportSettings
    # If so, the edits from last time come back by themselves.
    is_from_command_line: bool = False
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
        """Whether the import form must be shown before the file can be opened."""
        return self.table is not None or self.asks_for_takt or self.lacks_survey

    async def read(self, client: AsyncClient) -> None:
        """Reads the file and has the server check it. Faults are kept, not raised."""
        self.request = None
        self.notes = []
        self.warnings = []
        try:
            source = await asyncio.to_thread(load_request, self.path, self.options)
        except InvalidInput as error:
            is_task_table = not self.options.survey
            table = error.table if isinstance(error, TableRefused) and is_task_table else None
            if table and (table.columns or "sheet" in error.options_needed):
                self.table = table
            # The form asks for a missing takt, so that is no fault to show.
            missing_takt = error.options_needed.get("cycle_seconds")
            self.faults = [fault for fault in error.faults if fault != missing_takt]
            self.asks_for_takt |= self.table is not None or missing_takt is not None
            return
        self.table = source.table
        self.notes = source.notes
        self.warnings = source.warnings
        self.asks_for_takt |= self.table is not None
        checked = await client.validate(source.request)
        further = [fault for fault in checked.faults if source.was_read(fault.field)]
        self.lacks_survey |= any(map(_asks_for_survey, further))
        self.faults = source.placed([*source.faults, *further])
        if not self.faults:
            self.request = source.request
            self.warnings += [*checked.warnings, *(each.message for each in checked.conflicts)]


def _asks_for_survey(fault: pb.Fault) -> bool:
    return fault.code == "MISSING" and fault.field.endswith((".survey", ".survey.respondents"))
