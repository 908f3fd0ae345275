"""A plain task table as a `balance` request."""

import dataclasses
import unicodedata
from functools import partial
from typing import NamedTuple

from coevo import v1 as pb
from coevo_client.errors import InvalidInput, invalid
from coevo_client.tables.cells.diagnostics import Diagnostics, Location
from coevo_client.tables.cells.grid import Row, Sheet, Value, shown
from coevo_client.tables.cells.headings import Heading
from coevo_client.tables.cells.ids import NOTHING, plain_text
from coevo_client.tables.cells.picking import keep_only
from coevo_client.tables.cells.summary import TableRefused, TableSummary
from coevo_client.tables.cells.table import Table
from coevo_client.tables.options import ReadOptions
from coevo_client.tables.positions import set_positions
from coevo_client.tables.tasks import advice, arcs, erp, product_options, stations, task_ids
from coevo_client.tables.tasks.attributes import ATTRIBUTES, Attribute
from coevo_client.tables.tasks.columns import (
    TaskColumns,
    Undecided,
    find_extras,
    find_labels,
    find_links,
    find_unit_beside_time,
    take_named,
)
from coevo_client.tables.tasks.header import open_table, task_sheet
from coevo_client.tables.tasks.kinds import Kind, without_pieces
from coevo_client.tables.tasks.links import Linker
from coevo_client.tables.tasks.outline import Summaries, take_summaries
from coevo_client.tables.tasks.readings import find_figures, find_workers, settle_times
from coevo_client.tables.tasks.references import mentioned_in
from coevo_client.tables.tasks.row_filter import RowFilter
from coevo_client.tables.tasks.rows import join_continued
from coevo_client.tables.tasks.times import TimeReader, share_row, unmerge_times
from coevo_client.tables.tasks.unexplained import take_factor_rows
from coevo_client.tables.tasks.units import check_unit, usual_unit

_NO_TASKS = "has no task below it"
_NUMERIC_ROLES = ("stddev", "limit", "batch", "quantity", "rating", "allowance", "take_rate")


class TaskTable(NamedTuple):
    """A table that was read. `cells.rows` has the row of each of `balance.tasks`."""

    balance: pb.Balance
    cells: Table
    columns: TaskColumns


def read_task_table(
    sheets: list[Sheet], options: ReadOptions, diagnostics: Diagnostics, needs_goal: bool = True
) -> TaskTable:
    """Fills `diagnostics.summary`. The goal is a takt or a line size. Raises TableRefused."""
    summary = diagnostics.summary = TableSummary(sheets=[each.name for each in sheets if each.name])
    columns = TaskColumns()
    table = None
    try:
        sheet = task_sheet(sheets, options)
        summary.place = sheet.place()
        summary.sheet = sheet.name
        summary.encoding_guessed = sheet.encoding_guessed
        if not sheet.rows:
            raise invalid("EMPTY_FILE", sheet.place(), "is empty")
        table = open_table(_copy(sheet), options, diagnostics)
        try:
            balance = _Reader(table, sheets, options, columns).read(summary)
        except Undecided as doubt:
            tried = advice.tried_advice(
                table, columns, doubt, options, partial(_try, sheet, sheets)
            )
            code = "AMBIGUOUS" if doubt.column else "MISSING_COLUMN"
            cause = doubt if table.header.number else "has no header row"
            table.fault(table.header, doubt.column, code, f"{cause}. {tried}")
        else:
            if needs_goal:
                _require_goal(balance, options, table)
        diagnostics.check()
    except InvalidInput as error:
        raise TableRefused(error, summary) from None
    finally:
        if table:
            advice.describe_columns(summary, table, columns)
    return TaskTable(balance, table, columns)


def _copy(sheet: Sheet) -> Sheet:
    """Reading fills and joins cells, and a sheet may be read again with other options."""
    return dataclasses.replace(sheet, rows=[Row(x.number, dict(x.cells)) for x in sheet.rows])


def _try(sheet: Sheet, sheets: list[Sheet], options: ReadOptions) -> TableSummary:
    summary = TableSummary()
    table = open_table(_copy(sheet), options, Diagnostics())
    try:
        _Reader(table, sheets, options, TaskColumns()).read(summary)
    except Undecided as doubt:
        table.fault(table.header, doubt.column, "MISSING_COLUMN", str(doubt))
    table.diagnostics.check()
    return summary


def _require_goal(balance: pb.Balance, options: ReadOptions, table: Table) -> None:
    if options.takt() is not None or options.centers is not None:
        return
    if options.skills:
        balance.centers = len(balance.resources)
        return
    cause = (
        "is a plain task table, which needs --cycle-time or --centers, or --demand and --available"
    )
    table.diagnostics.fault("MISSING", table.sheet.file, cause, option="cycle_seconds")


class _Reader:
    def __init__(
        self, table: Table, sheets: list[Sheet], options: ReadOptions, columns: TaskColumns
    ) -> None:
        self.table = table
        self.options = options
        self.columns = columns
        self.other_sheets = [each for each in sheets if each.name != table.sheet.name]
        self.export = erp.export_of(table.headings)
        self.balance = pb.Balance()
        table.drop_rules()
        take_factor_rows(table)
        self.arcs = arcs.take_from_task_sheet(table)
        self.arcs += arcs.on_other_sheets(self.other_sheets, table.sheet, table.diagnostics)
        self.shares = share_row(table)

    def read(self, summary: TableSummary) -> pb.Balance:
        table = self.table
        columns = self.columns
        options = self.options
        balance = self.balance
        in_arcs = {id_ for each in self.arcs for id_ in each.mentioned()}
        kinds = self._find_columns(in_arcs)
        if self.shares in table.rows and (
            columns.all("model") or list(kinds.values()).count(Kind.MODEL) > 1
        ):
            table.rows.remove(self.shares)
        if not options.skills:
            unmerge_times(table, columns)
        stations.fill_stations(table, columns)
        join_continued(table, columns)
        task_ids.check_one_product(table, columns, bool(self.export))
        table.diagnostics.check()
        mentioned = mentioned_in(table, columns.links(), columns.one("task")) | in_arcs
        summaries = take_summaries(table, columns)
        totals = RowFilter(table, columns, mentioned).apply()
        if not table.rows:
            raise invalid("MISSING", table.sheet.place(table.header.number), _NO_TASKS)
        if not options.skills:
            settle_times(table, columns, kinds, totals, options.on_time is not None)
        self._check_columns()
        set_positions(balance.line, options)
        self._add_tasks(mentioned)
        self._read_times(summary)
        advice.check_totals(table, columns, totals, summary.work_seconds)
        self._read_links(summaries)
        summary.links = sum(len(task.after) for task in balance.tasks)
        may_use_headings = not options.skills and "station" not in options.columns
        numbers = stations.read_todays_line(table, columns, balance, may_use_headings)
        if not numbers:
            self._require_role("max_moves", "station")
        stations.read_allowed(table, columns, numbers, balance)
        stations.read_limits(table, columns, options, balance)
        return balance

    def _find_columns(self, in_arcs: set[str]) -> dict[Heading, Kind]:
        table = self.table
        columns = self.columns
        options = self.options
        if not table.rows:
            raise invalid("MISSING", table.sheet.place(table.header.number), _NO_TASKS)
        if self.export:
            erp.translate_headings(table, self.export)
        table.headings = [without_pieces(each, table.headings) for each in table.headings]
        take_named(table, options, columns)
        beside = [each for each in self.arcs if each.table.header is table.header]
        ignored = columns.by_role.setdefault("ignore", [])
        ignored += [column for each in beside for column in each.earlier + each.later]
        ignored += keep_only(table, options.only)
        find_links(table, columns)
        find_labels(table, columns, in_arcs, guess=not options.columns)
        find_extras(table, columns, options)
        kinds = {}
        if options.skills:
            find_workers(table, columns)
        else:
            kinds = find_figures(table, columns, self.shares is not None)
        table.diagnostics.check()
        if not columns.times() or (options.columns.get("time") == "" and not columns.all("model")):
            raise Undecided("has no column of task times", [])
        if columns.links() and not columns.all("task"):
            raise Undecided("has no column that names the tasks", [])
        return kinds

    def _check_columns(self) -> None:
        table = self.table
        columns = self.columns
        options = self.options
        if "unit" not in options.columns:
            find_unit_beside_time(table, columns)
        for column in columns.all("time") if not options.unit() else ():
            check_unit(table, column, bool(columns.all("batch", "quantity")))
        table.diagnostics.check()
        self._require_role("on_time", "stddev")
        if not columns.all("take_rate"):
            self._require_role("max_overload", "model")
        if options.two_sided and not columns.all("side"):
            table.diagnostics.note("No column names sides, so each task may be done on either.")
        table.numeric = {each.column for each in columns.times()}

    def _require_role(self, option: str, role: str) -> None:
        if not self.columns.all(role):
            cause = f"needs a column of the role {role}: --column {role}=HEADING"
            self.options.refuse([option], cause)

    def _add_tasks(self, mentioned: set[str]) -> None:
        table = self.table
        columns = self.columns
        written = task_ids.read_ids(table, columns)
        ids = task_ids.make_unique(table, columns, written, mentioned, self.options)
        table.diagnostics.locations["balance.tasks"] = Location(table.sheet)
        task = columns.one("task")
        name = columns.one("name")
        attributes = [(each, x) for role, each in ATTRIBUTES.items() for x in columns.all(role)]
        for position, (row, id_) in enumerate(zip(table.rows, ids, strict=True)):
            label = unicodedata.normalize("NFC", table.read(row, name, shown) or "")
            added = self.balance.tasks.add(id=id_, name=label)
            for attribute, column in attributes:
                table.read(row, column, partial(self._store, attribute, added))
            path = f"balance.tasks[{position}]"
            table.mark(path, row)
            table.mark(f"{path}.id", row, task)

    def _store(self, attribute: Attribute, task: pb.Task, value: Value) -> None:
        if (text := plain_text(value)) not in NOTHING - {"0"}:
            attribute.store(self.balance, task, text)

    def _read_times(self, summary: TableSummary) -> None:
        table = self.table
        columns = self.columns
        options = self.options
        balance = self.balance
        table.numeric |= {each.column for each in columns.all(*_NUMERIC_ROLES)}
        system = self.export.system if self.export else ""
        times = TimeReader(
            table, columns, usual_unit(table, columns.times(), options.unit(), system)
        )
        if options.skills:
            times.read_workers(balance)
        else:
            times.read_tasks(balance)
            times.read_models(balance, self.shares)
        units = list(times.units)
        times.read_deviations(balance)
        product_options.read_options(table, columns, balance)
        advice.describe_work(summary, balance, units)
        advice.warn_about_unit(table, balance, units, options)

    def _read_links(self, summaries: Summaries) -> None:
        table = self.table
        columns = self.columns
        diagnostics = self.table.diagnostics
        linker = Linker(table, columns, self.balance, summaries)
        linker.read_lists()
        ids = [task.id for task in self.balance.tasks]
        found = arcs.about_these_tasks(self.arcs, ids, diagnostics)
        for sheet in self.other_sheets if not found and not columns.links() else ():
            if not found and (unnamed := arcs.without_headings(sheet, ids, diagnostics)):
                found.append(unnamed)
        for each in found:
            linker.read_arcs(each)
        read = [each.table.sheet.name for each in found]
        diagnostics.ignore_sheets(sheet for sheet in self.other_sheets if sheet.name not in read)
        if self.options.in_order or columns.all("order"):
            linker.chain(columns.one("order"))
        linker.explain_missing(table.ignore_others(columns.all(*columns.by_role)))
