"""A plain task table as a `balance` request."""

import json
import math
import re
from collections import Counter
from functools import partial

from coevo import v1 as pb
from coevo_client.tables.grid import Clock, Row, Sheet, Value, shown
from coevo_client.tables.headings import SECONDS_IN, Heading, heading, keys, unit_named
from coevo_client.tables.ids import NOTHING, Ids, loosely, plain_text, read_text
from coevo_client.tables.quantities import looks_numeric
from coevo_client.tables.reading import CellError, Reading
from coevo_client.tables.table import Table, best_header
from coevo_client.tables.task_columns import TaskColumns, find_columns, header_score
from coevo_client.wording import listing, percent

_SHARE_ROWS = keys("share, shares, mix, model mix, product mix, demand, volume")
_STATED_UNIT = re.compile(r"(?i)(?:\bin |\bunits?: ?|[(\[])(\w{1,12})\b")


def fitness(sheet: Sheet) -> int:
    return best_header(sheet, header_score)[0]


def read_task_table(sheet: Sheet, reading: Reading) -> pb.Balance:
    table = Table(sheet, best_header(sheet, header_score)[1], reading)
    columns = find_columns(table)
    reading.check()
    table.numeric = {each.column for each in columns.times()}
    shares = _take_share_row(table, columns)
    _drop_totals(table, columns)
    if not table.rows:
        table.fault(table.header, None, "MISSING", "has no task below it")

    balance = pb.Balance()
    reading.spots["balance.tasks"] = (sheet, None, None)
    for position, (row, id_) in enumerate(zip(table.rows, _ids(table, columns), strict=True)):
        balance.tasks.add(id=id_, name=table.read(row, columns.name, shown))
        table.mark(path := f"balance.tasks[{position}]", row)
        table.mark(f"{path}.id", row, columns.id)
        table.mark(f"{path}.seconds", row, columns.time)
    _read_models(table, columns, shares, balance)
    _read_times(table, columns, balance)
    ids = Ids((task.id for task in balance.tasks), partial(reading.note, topic="ids"))
    _adopt_spilled_links(table, columns, ids)
    _read_links(table, columns, ids, balance)
    others = table.ignore_others(columns.used())
    if not columns.predecessors and not columns.successors:
        _explain_missing_links(table, others, ids)
    return balance


def _take_share_row(table: Table, columns: TaskColumns) -> Row | None:
    for row in table.rows if columns.models else ():
        if heading(shown(row.cells[min(row.cells)])).key in _SHARE_ROWS:
            table.rows.remove(row)
            return row
    return None


def _drop_totals(table: Table, columns: TaskColumns) -> None:
    links = columns.predecessors + columns.successors
    mentioned = {
        word.strip()
        for link in links
        for text in map(shown, table.values(link))
        for word in (*re.split("[;,]", text), *text.split())
    }

    def is_task(row: Row) -> bool:
        """A task may be called Total."""
        linked = any(
            loosely(shown(row.cells.get(each.column, "-"))) not in NOTHING for each in links
        )
        own = row.cells.get(columns.id.column)
        return own is not None and (linked or shown(own) in mentioned)

    table.drop_totals_and_remarks(is_task)
    if len(table.rows) > 2 and table.rows[-1].cells.keys() <= table.numeric:
        *rows, last = table.rows
        column = min(last.cells)
        try:
            *times, total = (table.numbers.seconds(r.cells.get(column, 0.0)) for r in table.rows)
        except CellError:
            return
        if math.isclose(sum(times), total, rel_tol=1e-4):
            table.rows = rows
            table.skip(last, "a total")


def _ids(table: Table, columns: TaskColumns) -> list[str]:
    ids = [table.require(row, columns.id, read_text) or "" for row in table.rows]
    if all(re.fullmatch(r"\d+[.,]0+", id_) for id_ in ids):  # exported as decimals
        return [loosely(id_) for id_ in ids]
    return ids


def _read_models(table: Table, columns: TaskColumns, row: Row | None, balance: pb.Balance) -> None:
    for position, model in enumerate(columns.models):
        if row:
            unit = heading(shown(row.cells[min(row.cells)])).unit
            fraction = partial(table.numbers.fraction, column_unit=unit)
            model.share = table.require(row, model.column, fraction) or 0.0
        elif model.share is None and any(other.share is not None for other in columns.models):
            cause = "has no share, but other models have; add one, as in (40%)"
            table.fault(table.header, model.column, "MISSING", cause)
        balance.models.add(id=model.id, share=1.0 if model.share is None else model.share)
        table.mark(f"balance.models[{position}]", table.header, model.column)
        table.mark(f"balance.models[{position}].share", row or table.header, model.column)
    if columns.models:
        whole = sum(model.share for model in balance.models) or 1
        mix = listing((f"{m.id} ({percent(m.share / whole)})" for m in balance.models), 40)
        equal = columns.models[0].share is None
        advice = ' The table gives no shares: a row named "Share" sets them.' if equal else ""
        table.reading.note(f"Read one time column for each of the models {mix}.{advice}")


def _read_times(table: Table, columns: TaskColumns, balance: pb.Balance) -> None:
    usual = _usual_unit(table, columns)

    def seconds(row: Row, column: Heading, value: Value) -> float:
        unit = column.unit or usual
        if columns.unit and (stated := shown(row.cells.get(columns.unit.column))):
            if not (unit := unit_named(stated)):
                raise CellError("UNKNOWN_UNIT", f"has the unit {stated!r}, which is not known")
        elif unit in SECONDS_IN and unit != "s":
            table.reading.note(f"Times in {unit} were converted to seconds.")
        if columns.models and isinstance(value, str) and loosely(value) in NOTHING:
            return 0.0
        return table.numbers.seconds(value, unit)

    for row, task in zip(table.rows, balance.tasks, strict=True):
        if columns.time:
            read = table.read if columns.models else table.require
            if (own := read(row, columns.time, partial(seconds, row, columns.time))) is not None:
                task.seconds = own
        elif table.numeric.isdisjoint(row.cells):
            table.fault(row, columns.models[0].column, "MISSING", "has a time for no model")
        for position, model in enumerate(columns.models):
            time = table.read(row, model.column, partial(seconds, row, model.column))
            if time is None and not task.HasField("seconds"):
                table.reading.note("A model's empty time was read as 0: it skips that task.")
                time = 0.0
            if time is not None:
                balance.models[position].task_seconds[task.id] = time
            key = json.dumps(task.id, ensure_ascii=False)
            table.mark(f"balance.models[{position}].task_seconds[{key}]", row, model.column)
    for column in columns.times():
        _refuse_mixed_times(table, column, usual)


def _refuse_mixed_times(table: Table, column: Heading, usual: str) -> None:
    """Among time cells, 0.0007 is a time that lost its format, and 2 has no known unit."""
    if column.unit or usual or not any(isinstance(v, Clock) for v in table.values(column)):
        return
    for row in table.rows:
        if isinstance(value := row.cells.get(column.column), float) and 0 < value < 1:
            cause = "is a plain number among time cells; give it their format, or add its unit"
            table.fault(row, column, "AMBIGUOUS", cause)


def _usual_unit(table: Table, columns: TaskColumns) -> str:
    """For a heading without a unit: that of the other times, or the one that a title states."""
    units = {each.unit for each in columns.times()}
    bare = [each for each in columns.times() if not each.unit]
    if not bare:
        return ""
    for row in table.above + table.below if units == {""} else ():
        for text in map(shown, row.cells.values()):
            stated = {unit_named(word) for word in _STATED_UNIT.findall(text)} & SECONDS_IN.keys()
            if stated and not re.search("(?i)cycle|takt|shift|available", text):
                place = table.sheet.place(row.number)
                table.reading.note(f"{place}: taken to say that times are in {min(stated)}.")
                units |= stated
    if len(units := units - {""}) > 1:
        cause = f"has no unit, and the table has {listing(sorted(units))}; add one, as in (s)"
        table.fault(table.header, bare[0], "AMBIGUOUS", cause)
    return min(units, default="")


def _adopt_spilled_links(table: Table, columns: TaskColumns, ids: Ids) -> None:
    """A list may run on into the cells to its right, where they have no heading."""
    if not columns.predecessors:
        return
    first = columns.predecessors[-1].column
    column = first + 1
    while column not in table.header.cells:
        spill = heading("", column)
        values = table.values(spill)
        if not values or not all(shown(value) in ids.known for value in values):
            return
        if table.sheet.delimiter == "," and _may_be_split_decimal(table, first, column):
            return
        columns.predecessors.append(spill)
        table.reading.note("Cells to the right of the predecessors were read as predecessors too.")
        column += 1


def _may_be_split_decimal(table: Table, first: int, column: int) -> bool:
    """In `3,4,5,1`, task 3 takes 4.5 s after task 1, or 4 s after tasks 5 and 1."""
    points = any("." in shown(row.cells.get(c)) for row in table.rows for c in table.numeric)
    long_rows = [row for row in table.rows if column in row.cells]
    return not points and any(shown(row.cells.get(first)).isdigit() for row in long_rows)


def _read_links(table: Table, columns: TaskColumns, ids: Ids, balance: pb.Balance) -> None:
    tasks = balance.tasks
    positions = {task.id: position for position, task in enumerate(tasks)}
    linked: set[tuple[int, str]] = set()

    def link(position: int, earlier: str, row: Row, column: Heading) -> None:
        if (position, earlier) not in linked:
            linked.add((position, earlier))
            table.mark(
                f"balance.tasks[{position}].after[{len(tasks[position].after)}]", row, column
            )
            tasks[position].after.append(earlier)

    for position, row in enumerate(table.rows):
        for column in columns.predecessors:
            table.reading.spots.setdefault(
                f"balance.tasks[{position}].after", (table.sheet, row.number, column.column)
            )
            for earlier in table.read(row, column, ids.read_list) or ():
                if earlier == tasks[position].id and loosely(earlier) in NOTHING:
                    cause = f"{earlier!r} is both a task and the word for no task; leave it empty"
                    table.fault(row, column, "AMBIGUOUS", cause)
                link(position, earlier, row, column)
    for position, row in enumerate(table.rows):
        for column in columns.successors:
            for later in table.read(row, column, ids.read_list) or ():
                if later in positions:
                    link(positions[later], tasks[position].id, row, column)
                elif later.casefold() not in ("end", "finish"):
                    table.fault(row, column, "UNKNOWN_ID", f"there is no task {later!r}")


def _explain_missing_links(table: Table, others: list[Heading], ids: Ids) -> None:
    """Without its precedence a line looks better than it can be, so a likely column is a fault."""
    for column in others:
        try:
            lists = [ids.read_list(plain_text(value)) for value in table.values(column)]
        except CellError:
            continue
        known = Counter(id_ in ids.known for each in lists for id_ in each)
        has_start = len(lists) < len(table.rows) or [] in lists
        if known[True] > 3 * known[False] and (
            has_start or not all(map(looks_numeric, table.values(column)))
        ):
            cause = (
                f'{column.text!r} seems to list tasks; head it "Predecessors" or "Successors", '
                'or add an empty column "Predecessors"'
            )
            table.fault(table.header, column, "AMBIGUOUS", cause)
    table.reading.note("The table has no column of predecessors, so any order of tasks is allowed.")
