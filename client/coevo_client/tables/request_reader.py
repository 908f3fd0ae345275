"""A request from a workbook, a plain task table or a cost list."""

from functools import partial
from pathlib import Path
from typing import Any

from coevo import v1 as pb
from coevo_client.errors import invalid
from coevo_client.tables.cells.diagnostics import Diagnostics, TableRequest
from coevo_client.tables.cells.grid import Sheet, shown
from coevo_client.tables.cells.headings import key_of
from coevo_client.tables.options import TASK_TABLE_OPTIONS, ReadOptions
from coevo_client.tables.overrides import apply_overrides
from coevo_client.tables.sheets.load import load
from coevo_client.tables.surveys.cost_list import cost_list_score, read_cost_list
from coevo_client.tables.tasks.header import sheet_score
from coevo_client.tables.tasks.reader import read_task_table
from coevo_client.tables.workbooks.book import Book
from coevo_client.tables.workbooks.layout import GUIDE, PROBLEM, SETTINGS, VERSION
from coevo_client.tables.workbooks.plan_sheets import SUMMARY
from coevo_client.tables.workbooks.request_sheets import read_book


def read_request(
    path: Path, *, cycle_seconds: float | None = None, centers: int | None = None, **options: Any
) -> TableRequest:
    """The request in a workbook, or the `balance` request of a plain task table.

    A plain table needs `cycle_seconds` or `centers`. Either replaces a workbook's own.
    Raises InvalidInput with every fault that was found.
    """
    given = ReadOptions(cycle_seconds=cycle_seconds, centers=centers, **options)
    table = read_table(path, given)
    for field in apply_overrides(table.request, given):
        table.locations.pop(field, None)
    return table


def read_table(path: Path, options: ReadOptions) -> TableRequest:
    """The request as the file has it, before the options that set its fields."""
    name = str(path)
    score = cost_list_score if options.survey else partial(sheet_score, options)
    sheets = load(path, score, options.encoding)
    diagnostics = Diagnostics()
    book = Book(sheets, diagnostics)
    if any(_is_ours(sheet, SETTINGS) for sheet in sheets):
        options.refuse(TASK_TABLE_OPTIONS, f"is for a plain task table, which {name} is not")
        request = read_book(book)
    elif any(_is_ours(sheet, SUMMARY) for sheet in sheets):
        raise invalid("NOT_A_REQUEST", name, "holds a plan, not the request that it answers")
    elif GUIDE in book and ("Together" in book or "Modules" in book or "Generations" in book):
        cause = f"lacks the sheet {SETTINGS} with its row {PROBLEM!r}; copy it from an example"
        raise invalid("MISSING", name, cause)
    elif options.survey:
        request = pb.SolveRequest(design=read_cost_list(sheets, options, diagnostics))
    else:
        request = pb.SolveRequest(balance=read_task_table(sheets, options, diagnostics).balance)
    return diagnostics.result(request)


def is_our_workbook(sheets: list[Sheet]) -> bool:
    """Whether the sheets are those of a request workbook or a plan workbook."""
    return any(_is_ours(sheet, name) for sheet in sheets for name in (SETTINGS, SUMMARY))


def _is_ours(sheet: Sheet, name: str) -> bool:
    marks = {key_of(VERSION), key_of(PROBLEM)} if name == SETTINGS else {key_of(VERSION)}
    return key_of(sheet.name) == key_of(name) and any(
        key_of(shown(value)) in marks for row in sheet.rows for value in row.cells.values()
    )
