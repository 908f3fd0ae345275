"""A task table as a routing: its tasks, tools and stations, with no takt to balance it for."""

from functools import partial

from coevo import v1 as pb
from coevo_client.errors import invalid
from coevo_client.tables.cells.diagnostics import Diagnostics, TableRequest
from coevo_client.tables.cells.grid import Sheet
from coevo_client.tables.options import ReadOptions
from coevo_client.tables.overrides import apply_overrides
from coevo_client.tables.request_reader import is_our_workbook
from coevo_client.tables.sheets.load import sheets_in
from coevo_client.tables.tasks.header import sheet_score
from coevo_client.tables.tasks.reader import TaskTable, read_task_table

_NO_OPTIONS = ReadOptions()


def read_routing(data: bytes, name: str, options: ReadOptions = _NO_OPTIONS) -> TableRequest:
    """The table in a file's bytes, or in pasted text, as `request.balance`. Raises InvalidInput."""
    _, table = open_routing(data, name, options)
    routing = table.cells.diagnostics.result(pb.SolveRequest(balance=table.balance))
    apply_overrides(routing.request, options)
    return routing


def open_routing(data: bytes, name: str, options: ReadOptions) -> tuple[Sheet, TaskTable]:
    """The sheet as the file has it, and the task table that was read from it."""
    sheets = sheets_in(data, name, partial(sheet_score, options), options.encoding)
    if data.lstrip()[:1] == b"{" or is_our_workbook(sheets):
        raise invalid("NOT_A_TABLE", name, "is a request or a plan; a plain task table is needed")
    table = read_task_table(sheets, options, Diagnostics(), needs_goal=False)
    return next(each for each in sheets if each.name == table.cells.sheet.name), table
