"""The times of a plain task table: a task's own, each model's or each worker's."""

import dataclasses
import math
import re
from functools import partial

from coevo import v1 as pb
from coevo_client.tables.cells.diagnostics import CellError, entry_path
from coevo_client.tables.cells.grid import Clock, Row, Value, shown
from coevo_client.tables.cells.headings import SECONDS_IN, Heading, heading, key_of
from coevo_client.tables.cells.ids import NOTHING, normalize_id
from coevo_client.tables.cells.quantities import looks_numeric, unit_in
from coevo_client.tables.cells.table import Table
from coevo_client.tables.cells.vocabulary import is_word
from coevo_client.tables.tasks.columns import TaskColumns
from coevo_client.tables.tasks.kinds import SHARE, Kind, model_id, pieces_in, rate_unit
from coevo_client.tables.tasks.relations import as_factor
from coevo_client.tables.tasks.roles import is_variance
from coevo_client.tables.tasks.rows import is_mark, ratio_in
from coevo_client.tables.tasks.units import Unit, unit_in_column
from coevo_client.wording import listing, percent

_CANNOT = NOTHING | {"inf", "infinity", "∞"}
_NO_SHARES = ' The table gives no shares: a row named "Share" sets them.'
_FACTORS = {"quantity": Kind.QUANTITY, "rating": Kind.RATING, "allowance": Kind.ALLOWANCE}
_DIGITS = 9  # Sums and quotients of times are rounded, so that 0.1 + 0.2 is 0.3.


def share_row(table: Table) -> Row | None:
    """The row that gives each model's share. One named Mix is a task, unless it adds up to 100%."""
    for position, row in enumerate(table.rows):
        key = key_of(shown(row.cells[min(row.cells)]).partition("(")[0])
        if is_word(key, "share", "share_or_task"):
            cells = [shown(each).replace(",", ".") for each in row.cells.values()]
            shares = [float(x) for x in cells if re.fullmatch(r"\d*\.?\d+", x)]
            is_whole = any(math.isclose(sum(shares), whole, rel_tol=0.011) for whole in (1, 100))
            is_whole = is_whole and position in (0, len(table.rows) - 1)
            if is_word(key, "share") or is_whole or "%" in "".join(cells):
                return row
    return None


def unmerge_times(table: Table, columns: TaskColumns) -> None:
    """A time in a cell that is merged over several rows is that of all of them together."""
    for column in columns.times():
        for row in table.rows if table.sheet.merged else ():
            if (row.number, column.column) in table.sheet.merged:
                row.cells[column.column] = 0.0


class TimeReader:
    """Reads times in seconds. `usual` is the unit where neither heading nor cell states one."""

    def __init__(self, table: Table, columns: TaskColumns, usual: Unit) -> None:
        self._table = table
        self._columns = columns
        self._usual = usual
        self._unit_column = columns.one("unit")
        self._batch = columns.one("batch")
        self._factors = [(kind, x) for role, kind in _FACTORS.items() for x in columns.all(role)]
        self._parsed: dict[tuple[int, Value], float] = {}
        self.units: dict[Unit, None] = {}  # those that were met, in order

    def read_tasks(self, balance: pb.Balance) -> None:
        table = self._table
        parts = self._columns.all("time") or self._columns.all("observation")
        optional = len(parts) > 1 or bool(self._columns.all("model"))
        read = table.read if optional else table.require
        for position, (row, task) in enumerate(zip(table.rows, balance.tasks, strict=True)):
            times = [read(row, each, partial(self._seconds, row, each, optional)) for each in parts]
            if known := [time for time in times if time is not None]:
                count = 1 if self._columns.all("time") else sum(map(bool, known)) or 1
                task.seconds = known[0] if len(known) == 1 else round(sum(known) / count, _DIGITS)
            elif optional and table.numeric.isdisjoint(row.cells):
                table.fault(row, self._columns.times()[0], "MISSING", "has a time in no column")
            table.mark(f"balance.tasks[{position}].seconds", row, parts[0] if parts else None)
        for column in self._columns.times():
            self._refuse_mixed_times(column)
            if pieces_in(column) > 1:
                table.diagnostics.note(f"{column.text!r} was divided by {pieces_in(column):,}.")
        self._keep_merged_together(balance)

    def _keep_merged_together(self, balance: pb.Balance) -> None:
        table = self._table
        column = self._columns.times()[0].column
        groups: dict[int, list[str]] = {}
        for row, task in zip(table.rows, balance.tasks, strict=True) if table.sheet.merged else ():
            first = table.sheet.merged.get((row.number, column), row.number)
            groups.setdefault(first, []).append(task.id)
        for group in (each for each in groups.values() if len(each) > 1):
            balance.line.together.add(tasks=group)
            table.diagnostics.warn(
                "A time that is merged over several rows counts once, and their tasks stay at one "
                "station. If it holds for each of them, unmerge the cell and fill the rows."
            )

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
            has_marks = bool(self._columns.all("time")) and any(map(_is_tick, table.values(column)))
            for row, task in zip(table.rows, balance.tasks, strict=True):
                cell = row.cells.get(column.column, "-")
                if has_marks and is_mark(cell):
                    time = None if _is_tick(cell) else 0.0
                else:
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
        if self._unit_column or self._batch or self._factors:
            return self._parse(row, column, may_skip, value)
        # Long tables repeat their times, and here nothing else in the row changes one.
        key = (column.column, value)
        if key not in self._parsed:
            self._parsed[key] = self._parse(row, column, may_skip, value)
        return self._parsed[key]

    def _parse(self, row: Row, column: Heading, may_skip: bool, value: Value) -> float:
        if may_skip and isinstance(value, str) and normalize_id(value) in NOTHING:
            if not looks_numeric(value):
                self._table.diagnostics.note(f"The time {value!r} was read as 0.")
            return 0.0
        unit = Unit(column.unit, "from the heading") if column.unit else self._usual
        per = rate_unit(column)
        if self._unit_column and (stated := shown(row.cells.get(self._unit_column.column))):
            unit = Unit(unit_in_column(stated), f"from {self._unit_column.text!r}")
            per = per or rate_unit(heading(stated))
            if not unit.name and not per:
                raise CellError("UNKNOWN_UNIT", f"has the unit {stated!r}, which is not known")
        if per and column in self._columns.times():
            self.units[Unit(per, f"as the inverse of {column.text!r}")] = None
            if (rate := self._table.numbers.plain(value)) <= 0:
                raise CellError("NOT_POSITIVE", "a rate must be above 0")
            return round(float(SECONDS_IN[per]) / rate, _DIGITS)
        seconds = self._table.numbers.seconds(value, unit.name)
        self.units[Unit(own, "from the cells") if (own := unit_in(value)) else unit] = None
        batch = self._table.read(row, self._batch, self._table.numbers.plain) or 1
        scale = self._factor(row) / batch / pieces_in(column)
        return seconds if scale == 1 else round(seconds * scale, _DIGITS)

    def _factor(self, row: Row) -> float:
        """Quantities and ratings multiply. Allowances add up first."""
        product = 1.0
        allowances = 0.0
        for kind, column in self._factors:
            if column.column < 0:
                value = self._plain_factor(column.text.replace(",", "."))
            else:
                value = self._table.read(row, column, self._plain_factor)
            unit = "" if unit_in(row.cells.get(column.column, "")) else column.unit
            if value is not None and kind is Kind.ALLOWANCE:
                allowances += as_factor(kind, value, unit if value >= 1 else "") - 1
            elif value is not None:
                product *= value if kind is Kind.QUANTITY else as_factor(kind, value)
        return product * (1 + allowances)

    def _plain_factor(self, value: Value) -> float | None:
        return None if is_mark(value) else ratio_in(value) or self._table.numbers.fraction(value)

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


def _is_tick(value: Value) -> bool:
    text = shown(value)
    return is_mark(value) and normalize_id(text) not in NOTHING and not is_word(key_of(text), "no")


def _id_of(column: Heading) -> str:
    """Of `Time (s): Ann` and `Ann (s)`, Ann."""
    name = column.text.rpartition(": ")[2]
    return re.sub(r"\s*[(\[][^()\[\]]*[)\]]$", "", name) if column.unit else name
