"""A plan's decisions from their sheets."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

from coevo import v1 as pb
from coevo_client.errors import invalid
from coevo_client.fields import Field
from coevo_client.tables.cells.diagnostics import CellError, Diagnostics, entry_path, locate
from coevo_client.tables.cells.grid import Row, Value, shown
from coevo_client.tables.cells.headings import Heading
from coevo_client.tables.cells.ids import Ids, read_text
from coevo_client.tables.cells.table import Table
from coevo_client.tables.sheets.load import load
from coevo_client.tables.workbooks import plan_sheets as sheets
from coevo_client.tables.workbooks.book import Book
from coevo_client.tables.workbooks.plan_sheets import PLAN, PlanSheets

_MOST = 100_000


def read_plan(path: Path) -> pb.Plan:
    """The decisions in a plan workbook: stations, tasks, processes, schedules, variants, hours.

    Raises InvalidInput.
    """
    return _read_file(path, Diagnostics())


def locate_in_plan(path: Path, field_path: str) -> str | None:
    """The cell of a plan workbook for a fault at `plan.…` or `options.start_plan.…`."""
    diagnostics = Diagnostics()
    _read_file(path, diagnostics)
    own = field_path.removeprefix("request.").replace("options.start_plan", "plan", 1)
    return locate(diagnostics.locations, own)


def _read_file(path: Path, diagnostics: Diagnostics) -> pb.Plan:
    book = Book(load(path, lambda sheet: 0), diagnostics)
    if summary := book.sheet(sheets.SUMMARY):
        book.read_version(summary)
    plan = pb.Plan()
    read_decisions(book, PLAN, "plan", plan)
    diagnostics.check()
    if not plan.generations:
        cause = f"holds no plan: that takes the sheets {PLAN.assignments} and {PLAN.stations}"
        raise invalid("MISSING", str(path), f"{cause}, with rows")
    return plan


def read_decisions(book: Book, names: PlanSheets, path: str, plan: pb.Plan) -> None:
    """Fills the plan at `path` from the sheets `names`, if the workbook has them."""
    if names.assignments not in book or names.stations not in book:
        if names.assignments in book or names.stations in book:
            cause = f"a plan needs both of the sheets {names.assignments} and {names.stations}"
            book.diagnostics.fault("MISSING", book.file, cause)
        return
    before = len(book.diagnostics.faults)
    stations = _Sheet(
        book, names.stations, sheets.STATION, sheets.CENTERS, sheets.POSITION, sheets.KEPT_RESOURCES
    )
    tasks = _Sheet(
        book, names.assignments, sheets.TASK, sheets.STATION, sheets.PROCESS, sheets.POSITIONS
    )
    variants = _Sheet(book, names.variants, sheets.INSTANCES, sheets.SHARE)
    hours = _Sheet(book, names.hours, sheets.SHIFT_PLAN, sheets.OVERTIME, since=3)
    all_sheets = stations, tasks, variants, hours
    numbers = sorted({number for each in all_sheets for number in each.groups})
    for position, number in enumerate(numbers):
        sheet = next(each for each in all_sheets if number in each.groups)
        table, row, first, _ = next(sheet.rows(number))
        if number != position + 1:
            cause = f"is generation {number}, but the plan has no generation {position + 1}"
            if len(book.diagnostics.faults) == before:
                table.fault(row, sheet.generation or first, "MISSING", cause)
            return
        own = f"{path}.generations[{position}]"
        generation = plan.generations.add()
        table.mark(own, row)
        line = _Line(stations, number, own)
        line.read_stations()
        line.read_tasks(tasks)
        generation.stations.extend(line.in_order())
        _read_variants(variants, number, own, generation)
        _read_hours(hours, number, own, generation)


class _Sheet:
    """Rows by generation, with the two columns that are required and the others that it has."""

    def __init__(
        self, book: Book, name: str, first: Field, second: Field, *more: Field, since: int = 1
    ) -> None:
        self.name = name
        self.table = book.table(name, [sheets.GENERATION, first, second], since)
        self.groups: dict[int, list[Row]] = defaultdict(list)
        self.optional: dict[Field, Heading | None] = dict.fromkeys(more)
        if not (table := self.table):
            return
        self.generation = book.column(table, sheets.GENERATION)
        self._columns = [book.column(table, each, required=True) for each in (first, second)]
        self.optional = {each: book.column(table, each) for each in more}
        numeric = self._columns[1], self.optional.get(sheets.POSITION)
        table.numeric = {each.column for each in numeric if each}
        table.drop_totals_and_remarks()
        if not all(self._columns):
            return
        counted = partial(_counted, table)
        for row in table.rows:
            number = table.require(row, self.generation, counted) if self.generation else 1
            if number:
                self.groups[number].append(row)

    def rows(self, generation: int) -> Iterator[tuple[Table, Row, Heading, Heading]]:
        for row in self.groups.get(generation, ()):
            first, second = self._columns
            assert self.table and first and second
            yield self.table, row, first, second


def _counted(table: Table, value: Value) -> int:
    if not 1 <= (number := table.numbers.whole(value)) <= _MOST:
        raise CellError("BAD_VALUE", f"must be a number from 1 to {_MOST:,}")
    return number


class _Place(NamedTuple):
    """A station, its place in the line counted from 1, and the cell that first names it."""

    station: pb.Station
    number: int
    table: Table
    row: Row
    column: Heading


class _Line:
    """One generation's stations. With a column of positions they go by labels, else by numbers."""

    def __init__(self, stations: _Sheet, generation: int, path: str) -> None:
        self._sheet = stations
        self._generation = generation
        self._path = path
        self._positions = stations.optional[sheets.POSITION]
        self._places: dict[str, _Place] = {}
        self._labels = Ids()

    def read_stations(self) -> None:
        kept = self._sheet.optional[sheets.KEPT_RESOURCES]
        for table, row, where, centers in self._station_rows():
            if (key := self._key(table, row, where)) is None:
                continue
            if key in self._places:
                cause = f"station {key} of generation {self._generation} is listed twice"
                table.fault(row, where, "DUPLICATE_ID", cause)
                continue
            station = pb.Station(
                id=key if self._positions else "",
                centers=table.require(row, centers, table.numbers.whole),
                resources=table.read(row, kept, Ids().read_list),
            )
            number = len(self._places) + 1 if self._positions else int(key)
            self._places[key] = _Place(station, number, table, row, where)
            own = f"{self._path}.stations[{number - 1}]"
            table.mark(own, row)
            for field, column in ("id", where), ("centers", centers), ("resources", kept):
                table.mark(f"{own}.{field}", row, column)
        self._labels = Ids(self._places)

    def _station_rows(self) -> list[tuple[Table, Row, Heading, Heading]]:
        rows = [
            (table, row, where, centers)
            for table, row, where, centers in self._sheet.rows(self._generation)
            if shown(row.cells.get(where.column)) != sheets.NO_STATION
        ]
        if not self._positions:
            return rows
        taken: dict[float | None, Row] = {}
        positions = {}
        for table, row, _, _ in rows:
            position = table.require(row, self._positions, table.numbers.plain)
            if position is not None and taken.setdefault(position, row) is not row:
                cause = f"is also the position in row {taken[position].number}"
                table.fault(row, self._positions, "DUPLICATE_ID", cause)
            positions[row.number] = position or 0.0
        return sorted(rows, key=lambda each: positions[each[1].number])

    def _key(self, table: Table, row: Row, column: Heading) -> str | None:
        if self._positions:
            return table.require(row, column, self._labels.read_one)
        return table.require(row, column, lambda value: str(_counted(table, value)))

    def read_tasks(self, tasks: _Sheet) -> None:
        process = tasks.optional[sheets.PROCESS]
        occupied = tasks.optional[sheets.POSITIONS]
        listed = max((place.number for place in self._places.values()), default=0)
        for table, row, task, where in tasks.rows(self._generation):
            id_ = table.require(row, task, read_text)
            key = self._key(table, row, where)
            if id_ is None or key is None:
                continue
            if key not in self._places:
                if self._positions or int(key) < listed:
                    cause = f"the sheet {self._sheet.name} has no station {key}"
                    table.fault(
                        row, where, "UNKNOWN_ID", f"{cause} in generation {self._generation}"
                    )
                if self._positions:
                    continue
                self._places[key] = _Place(pb.Station(centers=1), int(key), table, row, where)
            station, number, *_ = self._places[key]
            own = f"{self._path}.stations[{number - 1}]"
            table.mark(f"{own}.tasks[{len(station.tasks)}]", row, task)
            station.tasks.append(id_)
            if chosen := table.read(row, process, read_text):
                station.processes[id_] = chosen
                table.mark(entry_path(f"{own}.processes", id_), row, process)
            if positions := table.read(row, occupied, Ids().read_list):
                table.mark(f"{own}.schedule[{len(station.schedule)}]", row, occupied)
                station.schedule.add(task=id_, positions=positions)
        for station, *_ in self._places.values():
            if len(station.schedule) < len(station.tasks):
                station.ClearField("schedule")

    def in_order(self) -> Iterator[pb.Station]:
        for position, place in enumerate(sorted(self._places.values(), key=lambda p: p.number), 1):
            if place.number != position:
                cause = (
                    f"is station {place.number}, but generation {self._generation} has no station "
                    f"{position}; number the stations without a gap, or add it to the sheet "
                    f"{self._sheet.name}"
                )
                place.table.fault(place.row, place.column, "MISSING", cause)
                return
            yield place.station


def _read_hours(sheet: _Sheet, generation: int, path: str, plan: pb.GenerationPlan) -> None:
    for position, (table, row, shift_plan, overtime) in enumerate(sheet.rows(generation)):
        if position:
            cause = f"generation {generation} is listed twice"
            table.fault(row, sheet.generation, "DUPLICATE_ID", cause)
            continue
        if generation == min(sheet.groups):
            table.check_unit(overtime, "s")
        table.mark(f"{path}.shift_plan", row, shift_plan)
        table.mark(f"{path}.overtime_hours", row, overtime)
        hours = partial(table.numbers.hours, column_unit=overtime.unit)
        chosen = pb.GenerationPlan(
            shift_plan=table.read(row, shift_plan, read_text),
            overtime_hours=table.read(row, overtime, hours),
        )
        plan.MergeFrom(chosen)


def _read_variants(sheet: _Sheet, generation: int, path: str, plan: pb.GenerationPlan) -> None:
    for position, (table, row, instances, share) in enumerate(sheet.rows(generation)):
        own = f"{path}.variants[{position}]"
        table.mark(own, row)
        table.mark(f"{own}.instances", row, instances)
        table.mark(f"{own}.share", row, share)
        fraction = partial(table.numbers.fraction, column_unit=share.unit)
        plan.variants.add(
            instances=table.require(row, instances, Ids().read_list),
            share=table.read(row, share, fraction),
        )
