"""A request from the sheets of its workbook."""

from dataclasses import replace
from functools import partial

from coevo import v1 as pb
from coevo_client.errors import InvalidInput
from coevo_client.fields import Field
from coevo_client.tables.cells.diagnostics import Location
from coevo_client.tables.cells.grid import Row, shown
from coevo_client.tables.cells.headings import Heading, heading, key_of
from coevo_client.tables.cells.ids import Ids
from coevo_client.tables.cells.table import Table
from coevo_client.tables.workbooks import conversion
from coevo_client.tables.workbooks.book import Book, nearest
from coevo_client.tables.workbooks.layout import GUIDE, PROBLEM, SETTINGS, VERSION
from coevo_client.tables.workbooks.list_reader import Entry, ListReader
from coevo_client.tables.workbooks.other_fields import read_other
from coevo_client.tables.workbooks.plan_reader import read_decisions
from coevo_client.tables.workbooks.plan_sheets import KEPT_PLAN, PLAN
from coevo_client.tables.workbooks.request_layout import LAYOUTS, settings_of
from coevo_client.tables.workbooks.survey_sheets import read_survey_sheet
from coevo_client.tables.workbooks.task_matrix import OWNERS, read_columns

SETTING = Field("", "Setting")
VALUE = Field("", "Value")
ID_KINDS = ("task", "resource", "instance", "shift plan", "position", "option")


def read_book(book: Book) -> pb.SolveRequest:
    """The workbook's request, which is complete only if no fault was recorded."""
    request = pb.SolveRequest()
    kind = _read_settings(book, request)
    book.sheet(GUIDE)
    problem = Entry(getattr(request, kind), kind)
    readers = {layout: ListReader(book, problem, layout) for layout in LAYOUTS[kind]}
    note = partial(book.diagnostics.note, topic="ids")
    known = dict.fromkeys(ID_KINDS, Ids())
    known |= {
        layout.defines: Ids(each.ids(), note) for layout, each in readers.items() if layout.defines
    }
    for layout, reader in readers.items():
        reader.read(readers[layout.owner] if layout.owner else None, known)
    for layout in OWNERS:
        if layout in readers:
            read_columns(readers[LAYOUTS[kind][0]], readers[layout])
    for reader in readers.values():
        reader.finish()
    if kind == "design":
        read_survey_sheet(book, None, known["instance"], "design.survey", request.design.survey)
    elif kind == "coevolution":
        generations = next(
            each for layout, each in readers.items() if layout.field == "generations"
        )
        for number, (generation, path, _) in generations.entries.items():
            read_survey_sheet(book, number, known["instance"], f"{path}.survey", generation.survey)
    read_decisions(book, PLAN, "options.start_plan", request.options.start_plan)
    read_decisions(book, KEPT_PLAN, "options.kept_plan", request.options.kept_plan)
    read_other(book, request)
    book.finish()
    return request


def _read_settings(book: Book, request: pb.SolveRequest) -> str:
    """Returns the problem's name."""
    table = book.table(SETTINGS, (SETTING, VALUE))
    if table:
        book.read_version(table.sheet)
    labels, values = (
        table and book.column(table, each, required=True) for each in (SETTING, VALUE)
    )
    if not table or not labels or not values:
        raise InvalidInput(book.diagnostics.faults)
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
    for holder in kind, "options":
        book.diagnostics.locations[holder] = Location(table.sheet)
    settings = settings_of(kind)
    for setting in settings:
        if found := rows.pop(heading(setting.heading).key, None):
            _read_setting(book, table, *found, values, setting, request)
    for row, label in rows.values():
        if values.column in row.cells:
            near = nearest(label.text, (each.heading for each in settings))
            hint = f"; did you mean {near!r}?" if near else ""
            table.fault(row, label, "UNKNOWN_FIELD", f"{kind} has no setting {label.text!r}{hint}")
    return kind


def _problem(table: Table, row: Row, values: Heading) -> str:
    kind = key_of(shown(row.cells.get(values.column)))
    if kind not in LAYOUTS:
        cause = f"the row {PROBLEM!r} must hold one of {', '.join(LAYOUTS)}"
        table.fault(row, values, "BAD_VALUE", cause)
        table.diagnostics.check()
    return kind


def _read_setting(
    book: Book,
    table: Table,
    row: Row,
    label: Heading,
    values: Heading,
    setting: Field,
    request: pb.SolveRequest,
) -> None:
    field = conversion.describe(request.DESCRIPTOR, setting.path)
    table.mark(setting.path, row, replace(values, text=label.text))
    table.check_unit(label, conversion.unit_kind(setting), row)
    unit = book.unit_of(label, setting)
    value = table.read(row, values, conversion.parser(field, setting, unit, table.numbers, {}))
    if value is None:
        return
    if setting.path == "balance.centers" and request.balance.HasField("cycle_seconds"):
        table.fault(row, values, "CONFLICT", "give a cycle time or a number of centers, not both")
    conversion.put(request, setting.path, value)
