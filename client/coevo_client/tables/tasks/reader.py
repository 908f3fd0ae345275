"""A plain task table as a `balance` request."""

import unicodedata

from coevo import v1 as pb
from coevo_client.errors import InvalidInput, invalid
from coevo_client.tables.cells.diagnostics import Diagnostics
from coevo_client.tables.cells.grid import Sheet, shown
from coevo_client.tables.cells.picking import keep_only
from coevo_client.tables.cells.summary import TableRefused, TableSummary
from coevo_client.tables.cells.table import Table
from coevo_client.tables.options import ReadOptions
from coevo_client.tables.tasks import advice, arcs, erp, stations, task_ids
from coevo_client.tables.tasks.columns import (
    TaskColumns,
    find_extras,
    find_labels,
    find_links,
    find_unit_beside_time,
    take_named,
)
from coevo_client.tables.tasks.header import open_table, task_sheet
from coevo_client.tables.tasks.links import Linker
from coevo_client.tables.tasks.outline import Summaries, take_summaries
from coevo_client.tables.tasks.references import mentioned_in
from coevo_client.tables.tasks.row_filter import RowFilter
from coevo_client.tables.tasks.rows import join_continued
from coevo_client.tables.tasks.time_columns import find_times
from coevo_client.tables.tasks.times import TimeReader, share_row
from coevo_client.tables.tasks.units import check_brackets, usual_unit
from coevo_client.tables.tasks.workers import find_workers

_NO_TASKS = "has no task below it"


def read_task_table(
    sheets: list[Sheet], options: ReadOptions, diagnostics: Diagnostics
) -> pb.Balance:
    """Fills `reading.summary`. Raises TableRefused."""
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
        table = open_table(sheet, options, diagnostics)
        balance = _TaskTable(table, sheets, options, columns).read(summary)
        diagnostics.check()
    except InvalidInput as error:
        raise TableRefused(error, summary) from None
    finally:
        if table:
            advice.describe_columns(summary, table, columns)
    return balance


class _TaskTable:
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
        self.arcs = arcs.take_from_task_sheet(table)
        self.arcs += arcs.on_other_sheets(self.other_sheets, table.sheet, table.diagnostics)
        self.shares = share_row(table)

    def read(self, summary: TableSummary) -> pb.Balance:
        table = self.table
        columns = self.columns
        options = self.options
        balance = self.balance
        in_arcs = {id_ for each in self.arcs for id_ in each.mentioned()}
        self._find_columns(in_arcs)
        if self.shares in table.rows and columns.all("model"):
            table.rows.remove(self.shares)
        stations.fill_stations(table, columns)
        join_continued(table, columns)
        task_ids.check_one_product(table, columns, bool(self.export))
        table.diagnostics.check()
        mentioned = mentioned_in(table, columns.links()) | in_arcs
        summaries = take_summaries(table, columns)
        RowFilter(table, columns, mentioned).apply()
        if not table.rows:
            raise invalid("MISSING", table.sheet.place(table.header.number), _NO_TASKS)
        self._add_tasks(mentioned)
        self._read_times(summary)
        self._read_links(summaries)
        summary.links = sum(len(task.after) for task in balance.tasks)
        numbers = stations.read_todays_line(table, columns, balance)
        stations.read_allowed(table, columns, numbers, balance)
        stations.read_limits(table, columns, options, balance)
        if options.takt() is None and options.centers is None and options.skills:
            balance.centers = len(balance.resources)
        elif options.takt() is None and options.centers is None:
            cause = "is a plain task table, which needs --cycle-time or --centers"
            table.diagnostics.fault(
                "MISSING",
                table.sheet.file,
                f"{cause}, or --demand and --available",
                option="cycle_seconds",
            )
        return balance

    def _find_columns(self, in_arcs: set[str]) -> None:
        table = self.table
        columns = self.columns
        options = self.options
        if not table.rows:
            raise invalid("MISSING", table.sheet.place(table.header.number), _NO_TASKS)
        if self.export:
            erp.translate_headings(table, self.export)
        take_named(table, options, columns)
        beside = [each for each in self.arcs if each.table.header is table.header]
        ignored = columns.by_role.setdefault("ignore", [])
        ignored += [column for each in beside for column in each.earlier + each.later]
        ignored += keep_only(table, options.only)
        find_links(table, columns)
        find_labels(table, columns, in_arcs)
        find_extras(table, columns, options)
        if options.skills:
            find_workers(table, columns)
        else:
            find_times(table, columns, self.shares is not None)
        if "unit" not in options.columns:
            find_unit_beside_time(table, columns)
        for column in columns.all("time"):
            check_brackets(table, column, options.unit())
        if not columns.all("task") and (columns.links() or not options.columns):
            del table.diagnostics.faults[:]
            what = "column that names the tasks" if table.header.number else "header row"
            table.fault(table.header, None, "MISSING_COLUMN", f"has no {what}")
        if faults := table.diagnostics.faults:
            faults[-1].message += f". {advice.what_to_try(table, columns)}"
            table.diagnostics.check()
        for flag, role in (
            ("on_time", "stddev"),
            ("max_moves", "station"),
            ("max_overload", "model"),
        ):
            if not columns.all(role):
                options.refuse(
                    [flag], f"needs a column of the role {role}: --column {role}=HEADING"
                )
        table.numeric = {each.column for each in columns.times()}

    def _add_tasks(self, mentioned: set[str]) -> None:
        table = self.table
        columns = self.columns
        written = task_ids.read_ids(table, columns)
        ids = task_ids.make_unique(table, columns, written, mentioned, self.options)
        table.diagnostics.locations["balance.tasks"] = (table.sheet, None, None)
        task = columns.one("task")
        name = columns.one("name")
        for position, (row, id_) in enumerate(zip(table.rows, ids, strict=True)):
            label = unicodedata.normalize("NFC", table.read(row, name, shown) or "")
            self.balance.tasks.add(id=id_, name=label)
            path = f"balance.tasks[{position}]"
            table.mark(path, row)
            table.mark(f"{path}.id", row, task)

    def _read_times(self, summary: TableSummary) -> None:
        table = self.table
        columns = self.columns
        options = self.options
        balance = self.balance
        table.numeric |= {each.column for each in columns.all("stddev", "limit", "batch")}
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
