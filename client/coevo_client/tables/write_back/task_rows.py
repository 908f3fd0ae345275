"""Which row of a table each task of a planned line has, with new rows for those that it lacks."""

import math
import statistics

from coevo import v1 as pb
from coevo_client.errors import invalid
from coevo_client.messages import mean_times, problem_of
from coevo_client.tables.cells.grid import shown
from coevo_client.tables.cells.headings import SECONDS_IN
from coevo_client.tables.cells.ids import Ids, normalize_id, write_text
from coevo_client.tables.tasks.matching import match_tasks
from coevo_client.tables.tasks.reader import TaskTable
from coevo_client.tables.tasks.rows import numbers_in
from coevo_client.tables.write_back.edits import Edit, Edits, file_cell
from coevo_client.wording import Names, count, listing

_MOST_LISTED = 12
_SAME_SECONDS = 1e-3


class TaskRows:
    """`by_row` has the line's task for each row's number. It is empty where the line has none."""

    def __init__(self, table: TaskTable, line: pb.GenerationPlan) -> None:
        self._balance = table.balance
        self._cells = table.cells
        self._columns = table.columns
        self._times: dict[str, float] = {}
        for station in line.stations:
            self._times.update(zip(station.tasks, station.task_seconds, strict=False))
        planned = [id_ for station in line.stations for id_ in station.tasks]
        own = [task.id for task in table.balance.tasks]
        self._matches = match_tasks(own, planned)
        if not self._matches:
            raise invalid("UNKNOWN_ID", table.cells.sheet.place(), "has none of the plan's tasks")
        matched = set(self._matches.values())
        added = [id_ for id_ in planned if id_ not in matched]
        self._added = dict(zip(self._free_rows(len(added)), added, strict=True))
        rows = zip(table.cells.rows, own, strict=True)
        self.by_row = {row.number: self._matches.get(id_, "") for row, id_ in rows} | self._added

    def edits(self, request: pb.SolveRequest) -> Edits:
        """The cells of the new rows: id, name, time, predecessors and tools."""
        tasks = {task.id: task for task in getattr(problem_of(request), "tasks", [])}
        in_table = {planned: own for own, planned in self._matches.items()}
        in_table |= {id_: id_ for id_ in self._added.values()}
        ids = Ids(in_table.values())
        names = Names(request)
        per_unit = self._seconds_per_unit()
        sheet = self._cells.sheet
        edits: Edits = {}
        for row, id_ in self._added.items():
            task = tasks.get(id_) or pb.Task(id=id_, name=names.task(id_))
            values: dict[str, str | float] = {
                "task": write_text(id_),
                "name": task.name,
                "predecessors": ids.write_list(in_table[x] for x in task.after if x in in_table),
                "resource": "; ".join(map(names.resource, task.resources)),
            }
            if per_unit and id_ in self._times:
                values["time"] = float(f"{self._times[id_] / per_unit:.6g}")
            for role, value in values.items():
                if value != "" and (column := self._columns.one(role)):
                    like = file_cell(sheet, self._cells.rows[-1].number, column.column)
                    edits[file_cell(sheet, row, column.column)] = Edit(value, like)
        return edits

    def warnings(self, request: pb.SolveRequest) -> list[str]:
        """Where the table is not the routing that was planned."""
        warnings = []
        if added := list(self._added.values()):
            is_across = bool(self._cells.sheet.origins)
            where = "at its right" if is_across else f"from row {min(self._added)} on"
            warnings.append(
                f"The table lacked {count(len(added), 'task')}, added {where}: "
                f"{listing(added, _MOST_LISTED)}. Check the new rows, and add the links to them."
            )
        if dropped := [task.id for task in self._balance.tasks if task.id not in self._matches]:
            warnings.append(
                f"The plan lacks {count(len(dropped), 'task')} of the table, left without a "
                f"station: {listing(dropped, _MOST_LISTED)}."
            )
        if retimed := self._retimed():
            warnings.append(
                f"The table keeps its own time for {count(len(retimed), 'task')} that the plan "
                f"times otherwise: {listing(retimed, _MOST_LISTED)}."
            )
        if retooled := self._retooled(request):
            warnings.append(
                f"The table keeps its own tools for {count(len(retooled), 'task')} that the plan "
                f"gives others: {listing(retooled, _MOST_LISTED)}."
            )
        return warnings

    def _retooled(self, request: pb.SolveRequest) -> list[str]:
        if not self._columns.all("resource"):
            return []
        planned = {task.id: task for task in getattr(problem_of(request), "tasks", [])}
        retooled = []
        for own in self._balance.tasks:
            task = planned.get(self._matches.get(own.id, ""), own)
            differs = set(map(normalize_id, task.resources)) != set(
                map(normalize_id, own.resources)
            )
            if differs and not task.processes:
                retooled.append(own.id)
        return retooled

    def _retimed(self) -> list[str]:
        retimed = []
        for task, time in zip(self._balance.tasks, mean_times(self._balance), strict=True):
            planned = self._times.get(self._matches.get(task.id, ""), time)
            if not task.processes and abs(time - planned) > _SAME_SECONDS:
                retimed.append(task.id)
        return retimed

    def _free_rows(self, count: int) -> range:
        """Below the last task where there is room, else below everything. No row is moved."""
        used = [row.number for row in self._cells.sheet.rows]
        first = self._cells.rows[-1].number + 1
        if any(first <= number < first + count for number in used):
            first = max(used) + 1
        return range(first, first + count)

    def _seconds_per_unit(self) -> float | None:
        """What 1 in the column of times stands for, if that cell alone gives a task's time."""
        factors = ("unit", "quantity", "batch", "rating", "allowance", "model", "take_rate")
        times = self._columns.all("time")
        if self._columns.all(*factors) or len(times) != 1:
            return None
        if any(":" in shown(each) for each in self._cells.values(times[0])):
            return None
        pairs = zip(self._balance.tasks, numbers_in(self._cells, times[0]), strict=True)
        ratios = [task.seconds / cell for task, cell in pairs if cell]
        ratio = statistics.median(ratios) if ratios else 0.0
        return next((float(x) for x in SECONDS_IN.values() if math.isclose(x, ratio)), None)
