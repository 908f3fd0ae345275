"""The sheets that hold a plan's decisions, in a plan workbook or in a request's."""

from typing import NamedTuple

from coevo import v1 as pb
from coevo_client.fields import Field, Unit
from coevo_client.tables.cells.grid import Value
from coevo_client.tables.cells.ids import Ids, quoted, write_text
from coevo_client.tables.workbooks.writer import PERCENT, TEXT, Draft, Head

SUMMARY = "Summary"
NO_STATION = "-"  # keeps a generation that has no line

GENERATION = Field("", "Generation", "Its number, from 1.")
STATION = Field("", "Station", "Its number in the line, from 1.", aliases="station no")
TASK = Field("", "Task", "The task's or module's id.", aliases="task id, module")
CENTERS = Field("", "Centers", "Its parallel centers, 1 or more.", aliases="centres")
INSTANCES = Field("", "Instances", "One instance id a module, separated by semicolons.")
SHARE = Field("", "Share", "Of the market. Only portfolio reads it: there it is the rate.")
POSITION = Field(
    "", "Position", "Its place in the line. 2.5 puts a station between 2 and 3.", since=2
)
PROCESS = Field("", "Process", "The id of its process. Empty: its first.", since=2)
POSITIONS = Field(
    "",
    "Positions",
    "Where at the station it is done. The rows' order is the order of work. If one is empty, the "
    "station is scheduled anew.",
    since=3,
)
KEPT_RESOURCES = Field(
    "", "Kept resources", "Ids of resources that it holds even if no task needs them.", since=2
)
SHIFT_PLAN = Field("", "Shift plan", "Its id. Empty: the first that the generation may work.")
OVERTIME = Field("", "Overtime", "For each shift. Empty: 0.", Unit.HOURS)
_LABEL = Head(STATION.heading, "Its label, which it keeps from one generation to the next.", TEXT)


class PlanSheets(NamedTuple):
    """The names of the sheets that hold one plan."""

    assignments: str
    stations: str
    variants: str
    hours: str


PLAN = PlanSheets("Assignments", "Stations", "Variants", "Hours")
KEPT_PLAN = PlanSheets("Kept assignments", "Kept stations", "Kept variants", "Kept hours")


def decision_drafts(
    plan: pb.Plan, sheets: PlanSheets = PLAN, keeps_resources: bool = False
) -> tuple[Draft, Draft, Draft]:
    """Assignments, stations and variants, each row in the plan's order.

    Stations go by their ids where all have one, and else by their numbers.
    """
    labeled = _has_labels(plan)
    station = _LABEL if labeled else Head(STATION.heading, STATION.explanation)
    first = Head(GENERATION.heading, GENERATION.explanation)
    assignments = Draft(
        sheets.assignments,
        "Where each task stands. To move one, change its station.",
        [first, Head(TASK.heading, TASK.explanation, TEXT), station._replace(editable=True)],
        frozen=2,
    )
    stations = Draft(
        sheets.stations,
        "The stations and their centers. To add one, add a row.",
        [first, station, _editable(CENTERS)],
        frozen=2,
    )
    variants = Draft(
        sheets.variants,
        "The variants on offer.",
        [first, _editable(INSTANCES, TEXT), Head(SHARE.heading, SHARE.explanation, PERCENT)],
        frozen=2,
    )
    processes: list[Value | None] = []
    occupied: list[Value | None] = []
    positions: list[Value | None] = []
    kept: list[Value | None] = []
    for number, generation in enumerate(plan.generations, 1):
        for position, each in enumerate(generation.stations, 1):
            label = _label(each.id) if labeled else position
            stations.rows.append([number, label, each.centers])
            assignments.rows += [[number, write_text(t) or '""', label] for t in each.tasks]
            processes += [write_text(each.processes.get(t, "")) or None for t in each.tasks]
            occupied += _occupied(each)
            positions.append(position)
            kept.append(Ids().write_list(each.resources) or None)
        if not generation.stations:
            stations.rows.append([number, NO_STATION, None])
            positions.append(None)
            kept.append(None)
        variants.rows += [
            [number, Ids().write_list(each.instances) or "-", each.share]
            for each in generation.variants
        ]
    if any(processes):
        assignments.add_column(_editable(PROCESS, TEXT), processes)
    if any(occupied):
        assignments.add_column(_editable(POSITIONS, TEXT), occupied)
    if labeled:
        stations.add_column(_editable(POSITION), positions)
    if keeps_resources or any(kept):
        stations.add_column(_editable(KEPT_RESOURCES, TEXT), kept)
    return assignments, stations, variants


def hours_draft(plan: pb.Plan, sheets: PlanSheets = PLAN) -> Draft:
    """Each generation's shift plan and overtime. It has no rows where none has either."""
    first = Head(GENERATION.heading, GENERATION.explanation)
    heads = [first, _editable(SHIFT_PLAN, TEXT), _editable(OVERTIME)]
    draft = Draft(sheets.hours, "The hours that each generation works.", heads)
    if any(each.shift_plan or each.overtime_hours for each in plan.generations):
        for number, each in enumerate(plan.generations, 1):
            draft.rows.append([number, write_text(each.shift_plan) or None, each.overtime_hours])
    return draft


def _occupied(station: pb.Station) -> list[Value | None]:
    """Each task's positions, if the station's schedule has its tasks in their order."""
    scheduled = [each.task for each in station.schedule if each.positions]
    if scheduled != list(station.tasks) or len(scheduled) < len(station.schedule):
        return [None] * len(station.tasks)
    return [Ids().write_list(each.positions) for each in station.schedule]


def _has_labels(plan: pb.Plan) -> bool:
    lines = [each.stations for each in plan.generations if each.stations]
    return bool(lines) and all(len({s.id for s in line} - {""}) == len(line) for line in lines)


def _label(id_: str) -> str:
    return quoted(id_) if id_ == NO_STATION else write_text(id_)


def _editable(column: Field, format_: str = "General") -> Head:
    return Head(column.heading, column.explanation, format_, editable=True)
