"""A request from a workbook or a plain task table."""

from functools import partial
from pathlib import Path

from coevo import v1 as pb
from coevo_client.errors import InvalidInput, invalid
from coevo_client.tables import fields, task_table
from coevo_client.tables.grid import Row, Sheet, shown
from coevo_client.tables.headings import Heading, heading, key_of
from coevo_client.tables.ids import Ids
from coevo_client.tables.layout import GUIDE, PARTS, PROBLEM, SETTINGS, VERSION, Column
from coevo_client.tables.load import load, only_sheet
from coevo_client.tables.named import Book, check_version, find_column, nearest
from coevo_client.tables.other_fields import read_other
from coevo_client.tables.part_sheets import Entry, PartReader
from coevo_client.tables.plan_sheets import ASSIGNMENTS, STATIONS, SUMMARY, read_decisions
from coevo_client.tables.reading import Reading, TableRequest
from coevo_client.tables.settings import settings_of
from coevo_client.tables.survey_sheets import read_survey_sheet
from coevo_client.tables.table import Table
from coevo_client.tables.task_matrix import read_columns

SETTING, VALUE = Column("", "Setting", ""), Column("", "Value", "")
ID_KINDS = ("task", "resource", "instance")


def read_request(
    path: Path, *, cycle_seconds: float | None = None, centers: int | None = None
) -> TableRequest:
    """The request in a workbook, or the `balance` request of a plain task table.

    A plain table needs `cycle_seconds` or `centers`. Either replaces a workbook's own.
    Raises InvalidInput with every fault that was found.
    """
    name = str(path)
    if cycle_seconds is not None and centers is not None:
        raise invalid("CONFLICT", name, "give a cycle time or a number of centers, not both")
    sheets = load(path, task_table.fitness)
    reading = Reading()
    book = Book(sheets, reading)
    if any(_is_ours(sheet, SETTINGS) for sheet in sheets):
        request = read_book(book)
    elif any(_is_ours(sheet, SUMMARY) for sheet in sheets):
        raise invalid("NOT_A_REQUEST", name, "holds a plan, not the request that it answers")
    elif GUIDE in book and ("Together" in book or "Modules" in book or "Generations" in book):
        cause = f"lacks the sheet {SETTINGS} with its row {PROBLEM!r}; copy it from an example"
        raise invalid("MISSING", name, cause)
    else:
        request = _read_plain(sheets, name, reading)
        if cycle_seconds is None and centers is None:
            cause = "is a plain task table, which needs --cycle-time or --centers"
            reading.fault("MISSING", name, cause)
    _replace_given(request, name, reading, cycle_seconds=cycle_seconds, centers=centers)
    return reading.result(request)


def _is_ours(sheet: Sheet, name: str) -> bool:
    marks = {key_of(VERSION), key_of(PROBLEM)} if name == SETTINGS else {key_of(VERSION)}
    return key_of(sheet.name) == key_of(name) and any(
        key_of(shown(value)) in marks for row in sheet.rows for value in row.cells.values()
    )


def _read_plain(sheets: list[Sheet], name: str, reading: Reading) -> pb.SolveRequest:
    sheet = only_sheet(sheets, task_table.fitness, "a task table", reading)
    if sheet is None:
        first = next((each for each in sheets if each.rows), None)
        begins = ", ".join(map(shown, first.rows[0].cells.values()))[:80] if first else ""
        cause = (
            'has no header row with the columns "Task", "Time" and "Predecessors", '
            "in cells of their own"
        )
        place = first.place(first.rows[0].number) if first else name
        raise invalid("MISSING_COLUMN", place, f"{cause}; it begins {begins!r}", begins)
    return pb.SolveRequest(balance=task_table.read_task_table(sheet, reading))


def _replace_given(
    request: pb.SolveRequest, name: str, reading: Reading, **given: float | None
) -> None:
    kind = request.WhichOneof("problem") or ""
    problem = getattr(request, kind)
    for field, value in given.items():
        flag = "--centers" if field == "centers" else "--cycle-time"
        if value is None:
            continue
        if field not in problem.DESCRIPTOR.fields_by_name:
            reading.fault("NOT_APPLICABLE", name, f"holds a {kind} problem, which has no {flag}")
        elif field == "centers" and abs(value) >= 2**31:
            reading.fault("TOO_LARGE", flag, "is too large", str(value))
        else:
            setattr(problem, field, value)
            reading.spots.pop(f"{kind}.{field}", None)


def read_book(book: Book) -> pb.SolveRequest:
    request = pb.SolveRequest()
    kind = _read_settings(book, request)
    book.sheet(GUIDE)
    problem = Entry(getattr(request, kind), kind)
    readers = {part: PartReader(book, problem, part) for part in PARTS[kind]}
    note = partial(book.reading.note, topic="ids")
    known = dict.fromkeys(ID_KINDS, Ids())
    known |= {part.defines: Ids(each.ids(), note) for part, each in readers.items() if part.defines}
    for part, reader in readers.items():
        reader.read(readers[part.owner] if part.owner else None, known)
    if kind in ("reconfiguration", "balance"):
        read_columns(*(readers[part] for part in PARTS[kind][:2]))
    for reader in readers.values():
        reader.finish()
    if kind == "design":
        read_survey_sheet(book, None, known["instance"], "design.survey", request.design.survey)
    elif kind == "coevolution":
        generations = next(each for part, each in readers.items() if part.field == "generations")
        for number, (generation, path, _) in generations.entries.items():
            read_survey_sheet(book, number, known["instance"], f"{path}.survey", generation.survey)
    if ASSIGNMENTS in book or STATIONS in book:
        read_decisions(book, "options.start_plan", request.options.start_plan)
    read_other(book, request)
    book.finish()
    return request


def _read_settings(book: Book, request: pb.SolveRequest) -> str:
    """Returns the problem's name."""
    table = book.table(SETTINGS, (SETTING, VALUE))
    if table:
        check_version(table.sheet)
    labels, values = (
        table and find_column(table, each, required=True) for each in (SETTING, VALUE)
    )
    if not table or not labels or not values:
        raise InvalidInput(book.reading.faults)
    table.numeric = {values.column}
    rows: dict[str, tuple[Row, Heading]] = {}
    for row in table.rows:
        label = heading(shown(row.cells.get(labels.column)), labels.column)
        if label.key in rows and values.column in row.cells:
            cause = f"{label.text!r} is also set in row {rows[label.key][0].number}"
            table.fault(row, label, "DUPLICATE_ID", cause)
        rows.setdefault(label.key, (row, label))
    rows.pop(key_of(VERSION), None)
    kind = _problem(table, rows.pop(key_of(PROBLEM), (table.header, labels))[0], values)
    getattr(request, kind).SetInParent()
    book.reading.spots[kind] = book.reading.spots["options"] = (table.sheet, None, None)
    settings = settings_of(kind)
    for setting in settings:
        if found := rows.pop(heading(setting.title).key, None):
            _read_setting(table, *found, values, setting, request)
    for row, label in rows.values():
        if values.column in row.cells:
            near = nearest(label.text, (each.title for each in settings))
            hint = f"; did you mean {near!r}?" if near else ""
            table.fault(row, label, "UNKNOWN_FIELD", f"{kind} has no setting {label.text!r}{hint}")
    return kind


def _problem(table: Table, row: Row, values: Heading) -> str:
    kind = key_of(shown(row.cells.get(values.column)))
    if kind not in PARTS:
        cause = f"the row {PROBLEM!r} must hold one of {', '.join(PARTS)}"
        table.fault(row, values, "BAD_VALUE", cause)
        table.reading.check()
    return kind


def _read_setting(
    table: Table,
    row: Row,
    label: Heading,
    values: Heading,
    setting: Column,
    request: pb.SolveRequest,
) -> None:
    field = fields.describe(request.DESCRIPTOR, setting.field)
    table.mark(setting.field, row, values)
    table.check_unit(label, setting.unit, row)
    value = table.read(row, values, fields.parser(field, setting, label.unit, table.numbers, {}))
    if value is None:
        return
    if setting.field == "balance.centers" and request.balance.HasField("cycle_seconds"):
        table.fault(row, values, "CONFLICT", "give a cycle time or a number of centers, not both")
    fields.put(request, setting.field, value)
