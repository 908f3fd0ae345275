"""What the user is told about a task table: how it was read, and what to try when it was not."""

import dataclasses
import math
from collections.abc import Callable

from coevo import v1 as pb
from coevo_client.errors import InvalidInput
from coevo_client.messages import mean_times
from coevo_client.tables.cells.grid import Row, shown
from coevo_client.tables.cells.headings import Heading
from coevo_client.tables.cells.ids import NOTHING, normalize_id
from coevo_client.tables.cells.picking import headings_seen, matching
from coevo_client.tables.cells.summary import ColumnSummary, TableSummary
from coevo_client.tables.cells.table import Table
from coevo_client.tables.options import ReadOptions, as_flag
from coevo_client.tables.tasks import roles
from coevo_client.tables.tasks.columns import Reading, TaskColumns, Undecided
from coevo_client.tables.tasks.references import mentioned_in
from coevo_client.tables.tasks.rows import numbers_in, rounding_of
from coevo_client.tables.tasks.task_ids import product_column
from coevo_client.tables.tasks.units import Unit, holds_units
from coevo_client.wording import number

_ROWS_SHOWN = 12
_LONGEST_CELL = 200
_MOST_TRIED = 6
_SHORTEST_USUAL_SECONDS = 3  # Tasks that are shorter on average were probably timed in minutes.


def describe_columns(summary: TableSummary, table: Table, columns: TaskColumns) -> None:
    """Puts the table's first rows and each column's roles into the summary."""
    first = table.rows[:_ROWS_SHOWN]
    used = {x.column for x in (*columns.all(*columns.by_role), *table.headings) if x.column >= 0}
    indices = sorted(used | {column for row in first for column in row.cells})
    summary.header_row = table.header.number or None
    summary.first_rows = [
        [shown(row.cells.get(c))[:_LONGEST_CELL] for c in indices] for row in first
    ]
    summary.columns = [
        ColumnSummary(
            index + 1,
            " ".join(shown(table.header.cells.get(index)).split()),
            [
                role
                for role, own in columns.by_role.items()
                if role != "ignore" and any(each.column == index for each in own)
            ],
        )
        for index in indices
    ]


def describe_work(summary: TableSummary, balance: pb.Balance, units: list[Unit]) -> None:
    """Puts the tasks, their work and its unit into the summary."""
    stated = [unit for unit in units if unit.name]
    summary.unit = ", ".join(dict.fromkeys(unit.name or "s" for unit in units)) or "s"
    sources = (unit.source or "assumed where none is given" for unit in units if stated)
    summary.unit_source = ", ".join(dict.fromkeys(sources))
    summary.tasks = len(balance.tasks)
    times = zip(balance.tasks, mean_times(balance), strict=True)
    summary.work_seconds = sum(time * (task.workers or 1) for task, time in times)


def warn_about_unit(
    table: Table, balance: pb.Balance, units: list[Unit], options: ReadOptions
) -> None:
    """Times that are 60 times too short or too long for the cycle were probably misread."""
    cycle = options.takt() or 0.0
    times = mean_times(balance)
    work = sum(times)
    diagnostics = table.diagnostics
    if options.time_unit:
        if units and all(unit.source != "--time-unit" for unit in units):
            diagnostics.note("--time-unit changes nothing: the table states its own unit.")
    elif not any(unit.name for unit in units):
        if 0 < work < cycle or 0 < max(work / 3, 15 * max(times, default=0)) < cycle:
            diagnostics.warn(
                f"The times have no unit and were read as seconds. All the work, {number(work)} s, "
                f"is then only {number(work / cycle)} times the cycle of {number(cycle)} s. "
                "If they are minutes, give --time-unit min."
            )
        elif not cycle and 0 < work < _SHORTEST_USUAL_SECONDS * len(times):
            diagnostics.warn(
                "The times have no unit and were read as seconds. A task then takes only "
                f"{number(work / len(times))} s on average. If they are minutes, give "
                "--time-unit min."
            )
    elif all(unit.source.startswith("as ") for unit in units) and 0 < 5 * cycle * len(times) < work:
        diagnostics.warn(
            f"The times were read in {units[0].name}, {units[0].source}, and a task then takes "
            f"{number(work / len(times) / cycle, 0)} cycles on average. --time-unit sets another."
        )


def check_totals(table: Table, columns: TaskColumns, totals: list[Row], work: float) -> None:
    """The tasks must add up to one of the table's own totals, or to the sum of its subtotals."""
    for column in columns.all("time", "model"):
        if not (stated := [each for each in numbers_in(table, column, totals) if each]):
            continue
        times = [each or 0.0 for each in numbers_in(table, column)]
        reach = rounding_of(stated) + rounding_of(times) * math.sqrt(len(times))
        wholes = [sum(times), sum(times) * 60, sum(times) / 60, work, work / 60]
        sums = [*stated, sum(stated), sum(stated) / 2, *(x * len(times) for x in stated)]
        if any(abs(one - other) <= min(reach, 0.02 * one) for one in wholes for other in sums):
            table.diagnostics.note("The tasks add up to the table's own total.")
        elif totals[-1].number > table.rows[-1].number:
            table.diagnostics.warn(
                f"{table.sheet.place(totals[-1].number)}: the total of {column.text!r} is "
                f"{number(stated[-1])}, but the tasks add up to {number(sum(times))}."
            )


def tried_advice(
    table: Table,
    columns: TaskColumns,
    doubt: Undecided,
    options: ReadOptions,
    read: Callable[[ReadOptions], TableSummary],
) -> str:
    """The flags with which `read` succeeds, each with the work that they give."""
    offers: dict[str, str] = {}
    failure = ""
    for reading in doubt.readings[:_MOST_TRIED]:
        reading, only = _completed(table, columns, reading)
        named = {role: [_name(table, each) for each in own] for role, own in reading.items()}
        flags = [as_flag("--column", role, "+".join(names)) for role, names in named.items()]
        flags += [as_flag("--only", *pair) for pair in only.items()]
        changed = dataclasses.replace(
            options, columns={**options.columns, **named}, only={**options.only, **only}
        )
        try:
            offers[" ".join(flags)] = f"{number(read(changed).work_seconds)} s of work"
        except InvalidInput as error:
            failure = failure or f"{error.faults[0].field}: {error.faults[0].message}"
    said = [] if doubt.column else [headings_seen(table)]
    if failure:
        said.append(f"A likely reading meets a fault: {failure}.")
    if len(offers) > 1:
        said.append("Give " + "; or ".join(f"{x} for {work}" for x, work in offers.items()))
    elif offers:
        said += (f"These flags give {work}. Try: {offer}" for offer, work in offers.items())
    else:
        said.append("--column ROLE=HEADING names the task and the time.")
    return " ".join(said)


def _completed(
    table: Table, columns: TaskColumns, reading: Reading
) -> tuple[Reading, dict[str, str]]:
    """With the ids, links, units and product that the cells suggest under unknown headings."""
    task = columns.one("task")
    if not task:
        return reading, {}
    used = [each for own in reading.values() for each in own]
    others = [each for each in columns.free(table) if each not in used]
    product = product_column(table, others, task)
    found = {
        "task": [task] if roles.label_kind(task) is None else [],
        **reading,
        "predecessors": [x for x in others if not columns.links() and _refers(table, x, task)][-1:],
        "unit": [
            each for each in others if each.column > used[0].column and holds_units(table, each)
        ][:1],
    }
    only = {_name(table, product): shown(table.values(product)[0])} if product else {}
    return {role: own for role, own in found.items() if own}, only


def _name(table: Table, column: Heading) -> str:
    if column.column < 0:
        return column.text
    is_clear = column.column in table.header.cells and not column.text.isdecimal()
    is_clear = is_clear and not {"=", "+"} & set(column.text) and len(column.text) < 60
    unique = len(matching(table.headings, column.text)) == 1
    return column.text if is_clear and unique else str(column.column + 1)


def _refers(table: Table, column: Heading, task: Heading) -> bool:
    ids = {normalize_id(shown(value)) for value in table.values(task)}
    mentioned = mentioned_in(table, [column]) - NOTHING
    has_start = normalize_id(shown(table.rows[0].cells.get(column.column, "-"))) in NOTHING
    return has_start and 2 * len(mentioned & ids) > len(mentioned)
