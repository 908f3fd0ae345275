"""What the user is told about a task table: how it was read, and what to try when it was not."""

import itertools

from coevo import v1 as pb
from coevo_client.tables.cells.grid import shown
from coevo_client.tables.cells.headings import Heading
from coevo_client.tables.cells.ids import NOTHING, normalize_id
from coevo_client.tables.cells.picking import headings_seen, matching, unnamed_column
from coevo_client.tables.cells.summary import ColumnSummary, TableSummary
from coevo_client.tables.cells.table import Table
from coevo_client.tables.cells.vocabulary import mentions
from coevo_client.tables.options import ReadOptions, as_flag
from coevo_client.tables.tasks import roles
from coevo_client.tables.tasks.columns import TaskColumns
from coevo_client.tables.tasks.references import mentioned_in
from coevo_client.tables.tasks.task_ids import product_column
from coevo_client.tables.tasks.units import Unit, unit_in_column
from coevo_client.wording import number

_ROWS_SHOWN = 12
_LONGEST_CELL = 200


def describe_columns(summary: TableSummary, table: Table, columns: TaskColumns) -> None:
    """Puts the table's first rows and each column's roles into the summary."""
    first = table.rows[:_ROWS_SHOWN]
    used = {each.column: each for each in (*columns.all(*columns.by_role), *table.headings)}
    indices = sorted(used.keys() | {column for row in first for column in row.cells})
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
    """Models count by their shares, and workers with the fastest."""
    stated = [unit for unit in units if unit.name]
    summary.unit = ", ".join(dict.fromkeys(unit.name or "s" for unit in units)) or "s"
    sources = (unit.source or "assumed where none is given" for unit in units if stated)
    summary.unit_source = ", ".join(dict.fromkeys(sources))
    summary.tasks = len(balance.tasks)
    summary.work_seconds = sum(_mean_times(balance))


def _mean_times(balance: pb.Balance) -> list[float]:
    whole = sum(model.share for model in balance.models)
    return [
        sum(m.share * m.task_seconds.get(task.id, task.seconds) for m in balance.models) / whole
        if whole > 0
        else min((process.seconds for process in task.processes), default=task.seconds)
        for task in balance.tasks
    ]


def warn_about_unit(
    table: Table, balance: pb.Balance, units: list[Unit], options: ReadOptions
) -> None:
    """Times that are 60 times too short or too long for the cycle were probably misread."""
    cycle = options.takt() or 0.0
    times = _mean_times(balance)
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
    elif all(unit.source.startswith("as ") for unit in units) and 0 < 5 * cycle * len(times) < work:
        diagnostics.warn(
            f"The times were read in {units[0].name}, {units[0].source}, and a task then takes "
            f"{number(work / len(times) / cycle, 0)} cycles on average. --time-unit sets another."
        )


def what_to_try(table: Table, columns: TaskColumns) -> str:
    """The headings, and flags for the roles that the cells suggest."""
    every = table.headings or [unnamed_column(0)]
    distinct = {each: set(map(shown, table.values(each))) for each in every}
    numeric = [each for each in every if table.holds_numbers(each)]
    task = columns.one("task") or _likely_task(table, every)
    flags = [] if columns.one("task") else [("task", [task])]
    others = [each for each in every if each != task and each not in columns.links()]
    product = product_column(table, others, task)
    others = [each for each in others if each != product]
    links = [] if columns.links() else [each for each in others if _refers(table, each, task)][-1:]
    times = [each for each in others if each in numeric and each not in links]
    flags.append(("time", columns.all("time") or _likely_times(times, distinct) or others[:1]))
    flags.append(("predecessors", links))
    units = [each for each in others if distinct[each] and all(map(unit_in_column, distinct[each]))]
    after_time = [each for each in units if flags[-2][1] and each.column > flags[-2][1][0].column]
    flags.append(("unit", after_time[:1]))
    command = [
        as_flag("--column", role, "+".join(_name(table, each) for each in found))
        for role, found in flags
        if found
    ]
    if product:
        command.append(as_flag("--only", _name(table, product), shown(table.values(product)[0])))
    return f"{headings_seen(table)} Try: {' '.join(command) or '--column task=1 --column time=2'}"


def _name(table: Table, column: Heading) -> str:
    is_clear = column.column in table.header.cells and not column.text.isdecimal()
    is_clear = is_clear and "=" not in column.text and len(column.text) < 60
    unique = len(matching(table.headings, column.text)) == 1
    return column.text if is_clear and unique else str(column.column + 1)


def _likely_task(table: Table, columns: list[Heading]) -> Heading:
    """The first column whose value changes from nearly each row to the next."""

    def varies(column: Heading) -> bool:
        changes = sum(a != b for a, b in itertools.pairwise(table.values(column)))
        return changes >= 0.8 * (len(table.rows) - 1)

    return next(filter(varies, columns), columns[0])


def _refers(table: Table, column: Heading, task: Heading) -> bool:
    ids = {normalize_id(shown(value)) for value in table.values(task)}
    mentioned = mentioned_in(table, [column]) - NOTHING
    has_start = normalize_id(shown(table.rows[0].cells.get(column.column, "-"))) in NOTHING
    return has_start and 2 * len(mentioned & ids) > len(mentioned)


def _likely_times(numeric: list[Heading], distinct: dict[Heading, set[str]]) -> list[Heading]:
    """The parts of a time, or else the column that is most like one."""
    parts = [each for each in numeric if mentions(each.text, "part")]
    if len(parts) > 1:
        return parts
    return sorted(
        numeric,
        key=lambda each: (
            roles.time_kind(each) is not None or mentions(each.text, "lesser"),
            roles.says_time(each),
            any(not normalize_id(text).isdecimal() for text in distinct[each]),
            len(distinct[each]),
        ),
        reverse=True,
    )[:1]
