"""The columns beside the tasks that belong to one generation, one model or one limit each."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any

from coevo_client.tables.cells.diagnostics import CellError, Location, entry_path
from coevo_client.tables.cells.grid import Value, shown
from coevo_client.tables.cells.headings import Heading, heading
from coevo_client.tables.cells.ids import Ids, quoted
from coevo_client.tables.cells.quantities import NO, YES, are_flags
from coevo_client.tables.cells.table import Table
from coevo_client.tables.workbooks.list_reader import Entry, ListReader
from coevo_client.tables.workbooks.request_layout import GENERATIONS, LIMITS, MODELS
from coevo_client.tables.workbooks.writer import Draft, Head

OWNERS = (GENERATIONS, MODELS, LIMITS)

_SUSPECT_RATIO = 20
_GENERATION_HELP = (
    "x: the generation has this task. A number: it has it, with this time. Empty: it does not."
)
_MODEL_HELP = "The task's time for this model. Empty: the task's own. 0: the model skips it."
_LIMIT_HELP = "What the task uses of this limit. Empty: 0."
_TITLE = re.compile(
    r'(?i)(generation|gen|model|limit)[\s:._]*(".*"|.+?)\s*([(\[\uff08][^()\[\]]*[)\]\uff09])?',
    re.DOTALL,
)


def move_to_columns(problem: Any, draft: Draft) -> None:
    """Take from `problem` what columns on `draft` can hold. The rest goes to sheets of its own."""
    has_tasks = hasattr(problem, "tasks")
    order = [task.id for task in (problem.tasks if has_tasks else problem.family.modules)]
    if len(set(order)) < len(order):
        return
    for number, generation in enumerate(getattr(problem, "generations", []), 1):
        if has_tasks and list(generation.tasks) == _among(order, set(generation.tasks)):
            draft.add_column(
                Head(f"Generation {number} (s)", _GENERATION_HELP), _marks(generation, order)
            )
    for model in getattr(problem, "models", []):
        times = [_take(model.task_seconds, id_) for id_ in order]
        draft.add_column(Head(f"Model {_in_title(model.id)} (s)", _MODEL_HELP), times)
    for limit in problem.line.limits:
        amounts = [_take(limit.tasks, id_) for id_ in order]
        draft.add_column(Head(f"Limit {_in_title(limit.id)}", _LIMIT_HELP), amounts)


def _among(order: list[str], present: set[str]) -> list[str]:
    return [id_ for id_ in order if id_ in present]


def _marks(generation: Any, order: list[str]) -> list[Value | None]:
    has = set(generation.tasks)
    del generation.tasks[:]
    marks = [_take(generation.task_seconds, id_, "x") if id_ in has else None for id_ in order]
    if are_flags(mark for mark in marks if mark is not None):
        return [None if mark is None else f"{shown(mark)} s" for mark in marks]
    return marks


def _in_title(id_: str) -> str:
    return id_ if re.fullmatch(r"[^\W_]+([ ._-][^\W_]+)*", id_) else quoted(id_)


def _take(values: Any, task: str, otherwise: str | None = None) -> Value | None:
    """A protobuf map's own `pop` gives 0 for a missing key."""
    return values.pop(task) if task in values else otherwise


def read_columns(tasks: ListReader, owners: ListReader) -> None:
    """Reads the columns beside the tasks that belong to the entries of `owners`."""
    if not (table := tasks.table) or owners.layout.since > tasks.version:
        return
    for number, owner in owners.entries.items() if owners.layout is GENERATIONS else ():
        absent = Location(table.sheet, remark=f"no column 'Generation {number} (s)'")
        table.diagnostics.locations[f"{owner.path}.tasks"] = absent
    for owner, column in _find_columns(table, tasks, owners):
        table.mark(f"{owner.path}.tasks", table.header, column)
        parse: Callable[[Value], float | bool]
        if owners.layout is LIMITS:
            field = "tasks"
            parse = partial(_amount, table)
        elif owners.layout is MODELS:
            field = "task_seconds"
            parse = partial(table.numbers.seconds, column_unit=column.unit)
        else:
            field = "task_seconds"
            parse = partial(_mark, table, column.unit)
        for task in tasks.in_order:
            assert task.row
            mark = table.read(task.row, column, parse)
            if mark is None or mark is False:
                continue
            if owners.layout is GENERATIONS:
                table.mark(f"{owner.path}.tasks[{len(owner.message.tasks)}]", task.row, column)
                owner.message.tasks.append(task.message.id)
            if mark is not True:
                getattr(owner.message, field)[task.message.id] = mark
                table.mark(entry_path(f"{owner.path}.{field}", task.message.id), task.row, column)
                if field == "task_seconds" and _lacks_a_unit(mark, task.message):
                    table.diagnostics.warn(
                        f"{table.sheet.place(task.row.number, column.column)}: is read as "
                        f"{mark:g} s, but the task's own time is {task.message.seconds:g} s. "
                        "Check the unit in the column's heading.",
                        f"unit of {owner.path}",
                    )


def _lacks_a_unit(seconds: float, task: Any) -> bool:
    """Whether the time differs from the task's own about as minutes do from seconds."""
    own = getattr(task, "seconds", 0)
    return 0 < _SUSPECT_RATIO * min(seconds, own) < max(seconds, own)


def _find_columns(
    table: Table, tasks: ListReader, owners: ListReader
) -> list[tuple[Entry, Heading]]:
    ids = Ids(map(str, owners.entries))
    found: dict[str, tuple[Entry, Heading]] = {}
    for column in table.headings:
        title = _TITLE.fullmatch(column.text)
        if not title or not owners.layout.label.casefold().startswith(title[1].casefold()):
            continue
        if not title[2][0].isdigit() and column.text[len(title[1])].isalpha():
            continue  # another word, such as General
        if owners.layout is not LIMITS:  # A limit's unit is the user's own affair.
            column = heading(f"Time {title[3] or ''}", column.column)
            table.check_unit(column, "s")
        tasks.extra.append(column)
        try:
            owner = owners.entry(title[2], ids)
        except CellError as error:
            table.fault(table.header, column, error.code, str(error))
            continue
        if owner.path in found:
            table.fault(table.header, column, "AMBIGUOUS", f"is the second column for {title[2]}")
        if owners.layout.numbered and are_flags(table.values(column)):
            cause = "holds only 1 and 0, which may be marks or times; write x, or 1 s for a time"
            table.fault(table.header, column, "AMBIGUOUS", cause)
        table.numeric.add(column.column)
        found[owner.path] = owner, column
    return list(found.values())


def _amount(table: Table, value: Value) -> float | bool:
    return False if shown(value) == "-" else table.numbers.plain(value)


def _mark(table: Table, unit: str, value: Value) -> float | bool:
    word = shown(value).casefold()
    if word in YES | NO and not word.isdigit():
        return word in YES
    return table.numbers.seconds(value, unit)
