"""Which cells of a task table change for one generation of a plan."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import PurePath

from coevo import v1 as pb
from coevo_client.errors import invalid
from coevo_client.messages import station_label
from coevo_client.station_names import station_names
from coevo_client.tables.cells.grid import Formatted, Row, Value, letters, shown
from coevo_client.tables.cells.headings import Heading, heading
from coevo_client.tables.cells.ids import normalize_id
from coevo_client.tables.cells.vocabulary import mentions
from coevo_client.tables.options import ReadOptions
from coevo_client.tables.positions import LEFT, RIGHT, side_of
from coevo_client.tables.routing import open_routing
from coevo_client.tables.sheets.load import is_xls_or_ods
from coevo_client.tables.tasks import roles
from coevo_client.tables.tasks.stations import SIDED, are_sided
from coevo_client.tables.write_back import delimited
from coevo_client.tables.write_back.edits import Edit, Edits, file_cell
from coevo_client.tables.write_back.task_rows import TaskRows
from coevo_client.wording import Names, count, listing, percent, ranges

_HEADING = "Station"
_SECOND_HEADING = "Planned station"


@dataclass
class Written:
    """A table's new bytes. `warnings` say where it may not be what its reader expects."""

    data: bytes = b""
    summary: str = ""  # how many tasks and stations it has
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


class StationTable:
    """A task table that can be written again with other stations. Raises InvalidInput."""

    def __init__(self, data: bytes, name: str, options: ReadOptions) -> None:
        self._data = data
        self._encoding = options.encoding
        self._sheet, read = open_routing(data, name, options)
        self._table = read.cells
        self._columns = read.columns
        self._read = read
        self._in_file = {
            (row.number, column): value
            for row in self._sheet.rows
            for column, value in row.cells.items()
        }
        self._is_old_workbook = is_xls_or_ods(name, data)
        self.is_workbook = not self._sheet.delimiter
        # The ending of a file in the table's own format. For .xls and .ods it is .csv.
        self.suffix = PurePath(name).suffix.lower() or ".csv"
        if self._is_old_workbook:
            self.suffix = ".csv"
        self._column = self._station_column(set())

    def check(self, as_csv: bool = False) -> None:
        """Refuses a table whose stations cannot be written, before there is a plan."""
        self._bytes(
            {
                file_cell(self._table.sheet, x.number, self._column): Edit("")
                for x in self._table.rows
            },
            as_csv,
        )

    def filled(
        self, request: pb.SolveRequest, plan: pb.Plan, generation: int = 1, as_csv: bool = False
    ) -> Written:
        """The table with the stations of one generation, from 1, of an evaluated plan."""
        if not 0 < generation <= len(plan.generations):
            cause = f"must be from 1 to {len(plan.generations)}, as the plan has no more"
            raise invalid("OUT_OF_RANGE", "--generation", cause, str(generation))
        line = plan.generations[generation - 1]
        names = station_names(request, plan)[generation - 1]
        stations = [names[station_label(x, place)] for place, x in enumerate(line.stations, 1)]
        planned = {
            task: name for name, x in zip(stations, line.stations, strict=True) for task in x.tasks
        }
        used = len(set(planned.values()))
        tasks = TaskRows(self._read, line)
        by_row = {number: planned.get(id_, "") for number, id_ in tasks.by_row.items()}
        for number, ending in self._side_endings(line, tasks.by_row).items():
            by_row[number] += ending
        written = Written(summary=f"{count(len(planned), 'task')} at {count(used, 'station')}.")
        if len(plan.generations) > 1:
            written.notes.append(_which_generation(request, plan, generation))
        self._column = self._station_column(set(map(normalize_id, names.values())))
        edits = self._station_edits(by_row, written) | tasks.edits(request)
        written.warnings += tasks.warnings(request)
        written.warnings += _unwritten_decisions(line, stations)
        if self.is_workbook and (as_csv or self._is_old_workbook):
            written.notes.append(
                f"The CSV file has the values of the sheet {self._sheet.name}, without formulas, "
                "formats and other sheets."
            )
        written.data = self._bytes(edits, as_csv)
        return written

    def _side_endings(self, line: pb.GenerationPlan, tasks: dict[int, str]) -> dict[int, str]:
        """Where labels end in L and R, each row's ending. A task on both sides keeps its own."""
        column = self._columns.one("station")
        if not column or not are_sided(list(map(shown, self._table.values(column)))):
            return {}
        labels = {row.number: shown(row.cells.get(column.column)) for row in self._table.rows}
        today = {number: found for number, x in labels.items() if (found := SIDED.match(x))}
        joint = next(iter(today.values()))["joint"]
        slots = (slot for station in line.stations for slot in station.schedule)
        sides = {slot.task: set(map(side_of, slot.positions)) for slot in slots}
        endings = {}
        for number, task in tasks.items():
            if sides.get(task) == {LEFT}:
                endings[number] = f"{joint}L"
            elif sides.get(task) == {RIGHT}:
                endings[number] = f"{joint}R"
            elif task in sides and number in today:
                endings[number] = joint + today[number]["side"]
        return endings

    def _bytes(self, edits: Edits, as_csv: bool) -> bytes:
        if not self.is_workbook:
            return delimited.edit_delimited(self._data, self._sheet, edits, self._encoding)
        if as_csv or self._is_old_workbook:
            return delimited.as_csv(self._sheet, edits)
        from coevo_client.tables.write_back.xlsx import edit_xlsx  # openpyxl is slow to import

        return edit_xlsx(self._data, self._sheet, edits)

    def _station_column(self, names: set[str]) -> int:
        """The one that was read, or one that is empty or holds these names, or else a new one."""

        def fits(column: Heading) -> bool:
            own = {normalize_id(shown(value)) for value in self._table.values(column)}
            is_named = roles.is_station(heading(column.text))
            return is_named and 2 * len(own & names) >= len(own)

        free = self._columns.free(self._table)
        found = self._columns.one("station") or next(filter(fits, free), None)
        return found.column if found else self._width

    @cached_property
    def _width(self) -> int:
        return max(column for row in self._table.sheet.rows for column in row.cells) + 1

    @property
    def _is_new_column(self) -> bool:
        return self._column == self._width

    def _station_edits(self, by_row: dict[int, str], written: Written) -> Edits:
        """Every task's row gets its station, also where the table named one only once."""
        column = self._column
        cells = [file_cell(self._table.sheet, row.number, column) for row in self._table.rows]
        today = {cell: self._in_file[cell] for cell in cells if cell in self._in_file}
        sources = {normalize_id(shown(value)): cell for cell, value in today.items()}
        are_numbers = bool(today) and not any(isinstance(x, str) for x in today.values())
        # A new column looks like that of the tasks, and a new row like the last.
        model = (self._columns.one("task") or self._table.headings[0]).column
        last = self._table.rows[-1].number
        edits: Edits = {}
        for row, name in by_row.items():
            like = file_cell(
                self._table.sheet, min(row, last), model if self._is_new_column else column
            )
            source = sources.get(normalize_id(name))
            value = _content(today[source]) if source else name
            if not source and are_numbers and name.isascii() and name.isdecimal():
                value = float(name)
            edits[file_cell(self._table.sheet, row, column)] = Edit(value, like, source)
        if self._is_new_column:
            edits |= self._heading_edit(written)
        elif len(today) < len(cells) or any(cell in self._sheet.merged for cell in cells):
            written.notes.append("Each task's row now names its station.")
        written.warnings += self._stale_stations()
        return edits

    def _heading_edit(self, written: Written) -> Edits:
        header = self._table.header.number
        is_taken = any(x.text.casefold() == _HEADING.casefold() for x in self._table.headings)
        title = _SECOND_HEADING if is_taken else _HEADING
        row, column = file_cell(self._table.sheet, header, self._column)
        place = f"row {row}" if self._table.sheet.origins else f"column {letters(column)}"
        written.notes.append(f"The stations are in the new {place}.")
        if not header:
            return {}
        return {
            (row, column): Edit(
                title, file_cell(self._table.sheet, header, self._table.headings[-1].column)
            )
        }

    def _stale_stations(self) -> list[str]:
        """Other columns, headings and subtotals may speak of today's stations."""
        table = self._table
        read = {each.column for each in self._columns.all("allowed", "task")} | {self._column}
        stale = [
            f"the column {each.text!r}"
            for each in table.headings
            if each.column not in read and mentions(each.text, "station") and table.values(each)
        ]
        rows = sorted(row.number for row in table.below if self._names_a_station(row))
        if rows:
            stale.append(f"{'rows' if len(rows) > 1 else 'row'} {ranges(map(str, rows))}")
        if not stale:
            return []
        return [f"Left as they were, though they may be about today's stations: {listing(stale)}."]

    def _names_a_station(self, row: Row) -> bool:
        has_label = file_cell(self._table.sheet, row.number, self._column) in self._in_file
        return has_label or mentions(shown(row.cells[min(row.cells)]), "station")


def _which_generation(request: pb.SolveRequest, plan: pb.Plan, generation: int) -> str:
    """Where futures branch, a generation's number is not that of its model."""
    name = Names(request).generation_in_sentence(generation)
    chance = plan.generations[generation - 1].probability
    future = f", which has a chance of {percent(chance)}" if 0 < round(chance, 9) < 1 else ""
    return f"These are the stations of {name}{future}."


def _content(value: Value) -> str | float:
    """What a cell holds, without the format that shows 10 as 010."""
    if isinstance(value, Formatted):
        return value.number
    return value if isinstance(value, str | float) else shown(value)


def _unwritten_decisions(line: pb.GenerationPlan, names: list[str]) -> list[str]:
    """What the plan decides at its stations beyond their tasks."""
    stations = list(zip(names, line.stations, strict=True))
    parallel = [f"{name} has {each.centers}" for name, each in stations if each.centers > 1]
    warnings = []
    if any(each.schedule for each in line.stations):
        warnings.append("The table does not show each worker's tasks in order; the report does.")
    elif parallel:
        warnings.append(f"The table does not show a station's centers: {listing(parallel)}.")
    if any(each.processes for each in line.stations):
        warnings.append("The table does not show by which process or worker a task is done.")
    return warnings
