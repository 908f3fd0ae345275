"""A task table's options: which units need a task, and what part of all units they are."""

import math
from functools import partial

from coevo import v1 as pb
from coevo_client.tables.cells.diagnostics import CellError
from coevo_client.tables.cells.grid import Row, Value, shown
from coevo_client.tables.cells.headings import Heading, key_of
from coevo_client.tables.cells.ids import NOTHING, normalize_id, plain_text
from coevo_client.tables.cells.quantities import unit_in
from coevo_client.tables.cells.table import Table
from coevo_client.tables.cells.vocabulary import is_word
from coevo_client.tables.tasks.columns import TaskColumns
from coevo_client.tables.tasks.rows import is_mark, numbers_in, ratio_in
from coevo_client.wording import listing, percent


def read_options(table: Table, columns: TaskColumns, balance: pb.Balance) -> None:
    """An option's rate and group may stand in any of its rows, or in all.

    A task with a rate below 100% and no option is an option of its own.
    """
    names = columns.one("option")
    rates = columns.one("take_rate")
    groups = columns.one("option_group")
    if not rates:
        for column in filter(None, (names, groups)):
            cause = "needs a column of take rates: --column take_rate=HEADING"
            table.fault(table.header, column, "MISSING_COLUMN", cause)
        return
    parse_rate = partial(_rate, table, _rate_unit(table, rates))
    options: dict[str, tuple[pb.ProductOption, Row]] = {}
    for position, (row, task) in enumerate(zip(table.rows, balance.tasks, strict=True)):
        rate = table.read(row, rates, parse_rate)
        name = table.read(row, names, plain_text) or "-"
        is_on_every_unit = rate in (None, 1)
        if _names_no_option(name):
            if is_on_every_unit:
                continue
            name = f"Task {task.id}"
        if normalize_id(name) not in options:
            path = f"balance.product_options[{len(options)}]"
            table.mark(path, row, names)
            table.mark(f"{path}.take_rate", row, rates)
            table.mark(f"{path}.group", row, groups)
            options[normalize_id(name)] = balance.product_options.add(id=name), row
        option, _ = options[normalize_id(name)]
        task.option = option.id
        table.mark(f"balance.tasks[{position}].option", row, names)
        if rate is not None:
            table.read(row, rates, partial(_set_rate, option, rate))
        table.read(row, groups, partial(_set_group, balance, option))
    for option, row in options.values():
        if not option.HasField("take_rate") and is_mark(row.cells.get(rates.column, "-")):
            table.fault(row, rates, "MISSING", f"the option {option.id!r} has no take rate")
    if found := [f"{x.id} ({percent(x.take_rate)})" for x in balance.product_options]:
        table.diagnostics.note(f"Read the options {listing(found, 20)}.")


def _rate_unit(table: Table, column: Heading) -> str:
    """Bare numbers are percentages where the heading says so, or one of them is above 1."""
    pairs = zip(table.rows, numbers_in(table, column), strict=True)
    bare = (x or 0 for row, x in pairs if not unit_in(row.cells.get(column.column, "")))
    return "%" if "%" in column.text or max(bare, default=0) > 1 else ""


def _rate(table: Table, unit: str, value: Value) -> float | None:
    if is_mark(value):
        return None
    rate = ratio_in(value) or table.numbers.fraction(value, unit)
    if not 0 <= rate <= 1:
        raise CellError("OUT_OF_RANGE", f"{shown(value)!r} is not a take rate from 0 to 100%")
    return rate


def _names_no_option(text: str) -> bool:
    return normalize_id(text) in NOTHING or is_word(key_of(text), "every", "no_option")


def _set_rate(option: pb.ProductOption, rate: float, _: Value) -> None:
    if option.HasField("take_rate") and not math.isclose(option.take_rate, rate):
        cause = f"an earlier row gives {option.id!r} the take rate {percent(option.take_rate)}"
        raise CellError("CONFLICT", cause)
    option.take_rate = rate


def _set_group(balance: pb.Balance, option: pb.ProductOption, value: Value) -> None:
    text = plain_text(value)
    key = normalize_id(text)
    if key in NOTHING:
        return
    if option.group and normalize_id(option.group) != key:
        raise CellError("CONFLICT", f"an earlier row puts {option.id!r} into {option.group!r}")
    spellings = (x.group for x in balance.product_options if normalize_id(x.group) == key)
    option.group = next(spellings, text)
