"""A file that is being read, with what it is for and the user's settings for reading it."""

import asyncio
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ConfigDict, PositiveInt

from coevo import v1 as pb
from coevo_client.calls.asynchronous import AsyncClient
from coevo_client.errors import InvalidInput, invalid
from coevo_client.files.reading import load_request, name_of
from coevo_client.projects import Plant, new_project
from coevo_client.tables.cells.diagnostics import CellError
from coevo_client.tables.cells.summary import TableRefused, TableSummary
from coevo_client.tables.options import ReadOptions, amount
from coevo_client.wording import rule_sentences
from coevo_client.workbench.grids.columns import amounts_among
from coevo_client.workbench.routings import Destination, with_routing
from coevo_client.workbench.snapshot import Routing, Snapshot


class ImportSettings(BaseModel):
    """The menus and fields above a task table."""

    model_config = ConfigDict(extra="forbid")

    # A plan over generations needs the next four, and a single balance the five after them.
    goal: Literal["generations", "balance"] = "generations"
    volume: str = ""
    shifts: PositiveInt = 1
    efficiency: str = ""
    wage: str = ""
    takt: str = ""
    stations: PositiveInt | None = None
    parallel: PositiveInt | None = None
    crew: PositiveInt | None = None
    two_sided: bool = False
    unit: str = ""
    in_order: bool = False
    only: dict[str, str] = {}
    sheet: str = ""
    encoding: str = ""
    # The roles that the user has set, by column number. The reader guesses the others.
    roles: dict[PositiveInt, str] = {}

    def plant(self) -> Plant:
        """Raises InvalidInput."""
        percent = self.efficiency.strip().removesuffix("%")
        efficiency = ReadOptions(efficiency=f"{percent}%" if percent else None).productive_share()
        return Plant(
            volumes=[self._units_a_year()] if self.volume.strip() else [],
            wage=amount(self.wage, "--wage") if self.wage.strip() else None,
            shifts=self.shifts,
            efficiency=efficiency,
        )

    def _units_a_year(self) -> float:
        try:
            return amounts_among([self.volume]).plain(self.volume)
        except CellError as error:
            raise invalid(error.code, "--volume", str(error)) from None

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
        is_balance = self.goal == "balance"
        had_workers = "worker" in ImportSettings().roles_in(table).values()
        return replace(
            options.without("demand", "available", "efficiency"),
            cycle_seconds=self.takt.strip() or None,
            centers=self.stations,
            parallel=self.parallel,
            crew=self.crew if is_balance else None,
            two_sided=self.two_sided and is_balance,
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
        goal="balance" if takt or options.centers or options.has_crews() else "generations",
        takt="" if takt is None else f"{takt:.12g}",
        stations=options.centers,
        parallel=options.parallel,
        crew=options.crew,
        two_sided=options.two_sided,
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
    # None for a file that opens a project of its own.
    destination: Destination | None = None
    # Until the form has been shown, the table's content may choose the goal.
    is_goal_open: bool = False
    asks_for_takt: bool = False
    # Set once the file is read: the state that it leads to, still without figures.
    result: Snapshot | None = None
    table: TableSummary | None = None
    lacks_survey: bool = False
    faults: list[pb.Fault] = field(default_factory=list)
    # What the file changes in the open project.
    changes: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    # Only the form shows these two, since an edit of the open project may outdate them.
    defaults: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)

    @property
    def name(self) -> str:
        return name_of(Path(self.path.name))

    @property
    def needs_the_user(self) -> bool:
        """Whether the import form must be shown before the file can be opened."""
        return self.table is not None or self.asks_for_takt or self.lacks_survey

    @property
    def is_routing(self) -> bool:
        """Whether it is a task table that gives no request by itself."""
        is_part = self.destination is not None or self.settings.goal == "generations"
        return self.table is not None and is_part

    async def read(self, client: AsyncClient) -> None:
        """Reads the file and has the server check it. Faults are kept, not raised."""
        if not self.is_routing:
            await self._read_request(client)
        if self.is_routing:
            await asyncio.to_thread(self._read_routing)
        self.is_goal_open = False

    def _forget(self) -> None:
        self.result = None
        self.faults = []
        self.changes = []
        self.notes = []
        self.warnings = []
        self.defaults = []
        self.remarks = []

    def _routing(self) -> Routing:
        options = self.options.without("cycle_seconds", "centers", "demand", "available")
        return Routing(self.name, self.path.read_bytes(), options.without("efficiency"))

    def _read_routing(self) -> None:
        self._forget()
        routing = self._routing()
        try:
            read = routing.read()
            self.table = read.summary
            self.notes = read.notes
            self.warnings = read.warnings
            if self.is_goal_open and _is_only_for_balance(read.request.balance):
                self.settings.goal = "balance"
            elif self.destination:
                merged = with_routing(self.destination, routing, read.request.balance)
                self.result, self.changes = merged
            elif (plant := self.settings.plant()).volumes:
                made = new_project([(self.name, read.request.balance)], plant)
                self.result = Snapshot(made.request, routings={0: routing})
                self.defaults = made.notes
                self.remarks = made.warnings
        except InvalidInput as error:
            if isinstance(error, TableRefused) and error.table and error.table.columns:
                self.table = error.table
            self.faults = error.faults

    async def _read_request(self, client: AsyncClient) -> None:
        self._forget()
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
            self.result = Snapshot(
                source.request, routings={0: self._routing()} if self.table else {}
            )
            self.remarks = [*checked.warnings, *rule_sentences(source.request, checked.conflicts)]


def _is_only_for_balance(routing: pb.Balance) -> bool:
    has_workers = any(task.processes for task in routing.tasks)
    return bool(has_workers or routing.line.positions or routing.product_options)


def _asks_for_survey(fault: pb.Fault) -> bool:
    return fault.code == "MISSING" and fault.field.endswith((".survey", ".survey.respondents"))
