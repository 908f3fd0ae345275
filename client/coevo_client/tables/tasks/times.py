"""The times of a plain task table: a task's own, each model's or each worker's."""

import dataclasses
import math
import re
from functools import partial

from coevo import v1 as pb
from coevo_client.tables.cells.diagnostics import CellError, entry_path
from coevo_client.tables.cells.grid import Clock, Row, Value, shown
from coevo_client.tables.cells.headings import Heading, heading, key_of
from coevo_client.tables.cells.ids import NOTHING, normalize_id
from coevo_client.tables.cells.quantities import looks_numeric, unit_in
from coevo_client.tables.cells.table import Table
from coevo_client.tables.cells.vocabulary import is_word
from coevo_client.tables.tasks.columns import TaskColumns
from coevo_client.tables.tasks.numeric_columns import SHARE, model_id
from coevo_client.tables.tasks.roles import is_variance
from coevo_client.tables.tasks.units import Unit, unit_in_column
from coevo_client.wording import listing, percent

_CANNOT = NOTHING | {"inf", "infinity", "∞"}
_NO_SHARES = ' The table gives no shares: a row named "Share" sets them.'
_DIGITS = 9  # Sums and quotients of times are rounded, so that 0.1 + 0.2 is 0.3.


def share_row(table: Table) -> Row | None:
    """The row that gives each model's share, if there is one."""
    for row in table.rows:
        first = row.cells[min(row.cells)]
        if is_word(key_of(shown(first).partition("(")[0]), "share"):
            return row
    return None


class TimeReader:
    """Reads times in seconds. `usual` is the unit where neither heading nor cell states one."""

    def __init__(self, table: Table, columns: TaskColumns, usual: Unit) -> None:
        self._table = table
        self._columns = columns
        self._usual = usual
        self._unit_column = columns.one("unit")
        self._batch = columns.one("batch")
        self.units: dict[Unit, None] = {}  # those that were met, in order

    def read_tasks(self, balance: pb.Balance) -> None:
        table = self._table
        parts = self._columns.all("time")
        optional = len(parts) > 1 or bool(self._columns.all("model"))
        read = table.read if optional else table.require
        for position, (row, task) in enumerate(zip(table.rows, balance.tasks, strict=True)):
            times = [read(row, each, partial(self._seconds, row, each, optional)) for each in parts]
            if known := [time for time in times if time is not None]:
                task.seconds = known[0] if len(known) == 1 else round(sum(known), _DIGITS)
            elif optional and table.numeric.isdisjoint(row.cells):
                table.fault(row, self._columns.times()[0], "MISSING", "has a time in no column")
            table.mark(f"balance.tasks[{position}].seconds", row, parts[0] if parts else None)
        for column in self._columns.times():
            self._refuse_mixed_times(column)

    def read_models(self, balance: pb.Balance, shares: Row | None) -> None:
        table = self._table
        columns = self._columns.all("model")
        stated = [self._share(column, shares) for column in columns]
        for position, (column, share) in enumerate(zip(columns, stated, strict=True)):
            if share is None and any(other is not None for other in stated):
                cause = "has no share, but other models have; add one, as in (40%)"
                table.fault(table.header, column, "MISSING", cause)
            model = balance.models.add(id=model_id(column), share=1 if share is None else share)
            path = f"balance.models[{position}]"
            table.mark(path, table.header, column)
            table.mark(f"{path}.share", shares or table.header, column)
            for row, task in zip(table.rows, balance.tasks, strict=True):
                time = table.read(row, column, partial(self._seconds, row, column, True))
                if time is None and not task.HasField("seconds"):
                    table.diagnostics.note(
                        "A model's empty time was read as 0: it skips that task."
                    )
                    time = 0.0
                if time is not None:
                    model.task_seconds[task.id] = time
                table.mark(entry_path(f"{path}.task_seconds", task.id), row, column)
        if columns:
            whole = sum(model.share for model in balance.models) or 1
            mix = listing((f"{m.id} ({percent(m.share / whole)})" for m in balance.models), 40)
            is_equal = stated[0] is None
            advice = _NO_SHARES if is_equal else ""
            table.diagnostics.note(f"Read one time column for each of the models {mix}.{advice}")
            if is_equal and not self._columns.models_are_sure:
                table.diagnostics.warn(
                    f"{listing(repr(each.text) for each in columns)} were taken for product "
                    "models. If they are not, name the time with --column time=HEADING, or "
                    "its parts with --column time=A+B."
                )

    def read_workers(self, balance: pb.Balance) -> None:
        """A worker is a resource of which there is one, and a process of each task they can do."""
        table = self._table
        workers = {column: _id_of(column) for column in self._columns.all("worker")}
        for position, (column, id_) in enumerate(workers.items()):
            balance.resources.add(id=id_, max_units=1)
            table.mark(f"balance.resources[{position}]", table.header, column)
        balance.line.exclusive.add(resources=workers.values())
        for position, (row, task) in enumerate(zip(table.rows, balance.tasks, strict=True)):
            texts = {
                column: normalize_id(shown(row.cells.get(column.column, "-"))) for column in workers
            }
            able = [column for column, text in texts.items() if text not in _CANNOT]
            zeros = [column for column, text in texts.items() if text == "0"]
            if able and zeros:
                table.diagnostics.warn("A worker's time 0 was read as: cannot do the task.")
            elif not able and not zeros:
                table.fault(
                    row, next(iter(workers)), "MISSING", "no worker has a time for this task"
                )
            for column in able or zeros:
                table.mark(
                    f"balance.tasks[{position}].processes[{len(task.processes)}]", row, column
                )
                seconds = table.read(row, column, partial(self._seconds, row, column, False))
                task.processes.add(id=workers[column], seconds=seconds, resources=[workers[column]])

    def read_deviations(self, balance: pb.Balance) -> None:
        """Without a unit of its own, a deviation has that of the times."""
        table = self._table
        if not (column := self._columns.one("stddev")):
            return
        unit = column.unit or self._columns.times()[0].unit
        like_time = dataclasses.replace(column, unit=unit)

        def deviation(row: Row, value: Value) -> float:
            if is_variance(column) and looks_numeric(value):
                if (variance := table.numbers.plain(value)) < 0:
                    raise CellError("NEGATIVE", "a variance cannot be negative")
                value = math.sqrt(variance)
            return self._seconds(row, like_time, True, value)

        for position, (row, task) in enumerate(zip(table.rows, balance.tasks, strict=True)):
            task.stddev_seconds = table.read(row, column, partial(deviation, row)) or 0.0
            table.mark(f"balance.tasks[{position}].stddev_seconds", row, column)

    def _seconds(self, row: Row, column: Heading, may_skip: bool, value: Value) -> float:
        if may_skip and isinstance(value, str) and normalize_id(value) in NOTHING:
            if not looks_numeric(value):
                self._table.diagnostics.note(f"The time {value!r} was read as 0.")
            return 0.0
        unit = Unit(column.unit, "from the heading") if column.unit else self._usual
        if self._unit_column and (stated := shown(row.cells.get(self._unit_column.column))):
            unit = Unit(unit_in_column(stated), f"from {self._unit_column.text!r}")
            if not unit.name:
                raise CellError("UNKNOWN_UNIT", f"has the unit {stated!r}, which is not known")
        seconds = self._table.numbers.seconds(value, unit.name)
        self.units[Unit(own, "from the cells") if (own := unit_in(value)) else unit] = None
        batch = self._table.read(row, self._batch, self._table.numbers.plain)
        return round(seconds / batch, _DIGITS) if batch and batch != 1 else seconds

    def _share(self, column: Heading, row: Row | None) -> float | None:
        if row:
            unit = heading(shown(row.cells[min(row.cells)])).unit
            fraction = partial(self._table.numbers.fraction, column_unit=unit)
            return self._table.require(row, column, fraction) or 0.0
        shares = [found[1] for aside in column.asides if (found := SHARE.fullmatch(aside))]
        return float(f"{shares[0].replace(',', '.')}e-2") if shares else None

    def _refuse_mixed_times(self, column: Heading) -> None:
        """Among time cells, 0.0007 is a time that lost its format, and 2 has no known unit."""
        table = self._table
        if column.unit or self._usual.name:
            return
        for row in table.rows if any(isinstance(v, Clock) for v in table.values(column)) else ():
            value = row.cells.get(column.column)
            if isinstance(value, float) and 0 < value < 1:
                cause = "is a plain number among time cells; give it their format, or add its unit"
                table.fault(row, column, "AMBIGUOUS", cause)


def _id_of(column: Heading) -> str:
    """Of `Time (s): Ann` and `Ann (s)`, Ann."""
    name = column.text.rpartition(": ")[2]
    return re.sub(r"\s*[(\[][^()\[\]]*[)\]]$", "", name) if column.unit else name
