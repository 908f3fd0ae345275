"""The files that a project can be saved as."""

from collections.abc import Callable, Sequence
from pathlib import PurePath
from typing import NamedTuple

from coevo_client import report, tables
from coevo_client.errors import refusal
from coevo_client.files.json_writer import to_json
from coevo_client.tables.write_back import StationTable
from coevo_client.workbench import project_file
from coevo_client.workbench.project import Project
from coevo_client.workbench.routings import routing_for
from coevo_client.workbench.snapshot import Snapshot


class File(NamedTuple):
    name: str
    data: bytes
    # What the user should know of its content.
    notes: Sequence[str] = ()


def download(project: Project, kind: str, generation: int) -> File:
    """`kind` is `project`, `table`, or a key of `DOWNLOADS`. Raises InvalidInput."""
    stem = PurePath(project.name).stem
    if kind == "project":
        return File(stem + project_file.SUFFIX, project_file.write(project))
    if kind == "table":
        return _station_table(project.current, generation)
    if kind not in DOWNLOADS:
        raise refusal("There is no such file to save.")
    scenario = f" {project.version.active}" if len(project.version.scenarios) > 1 else ""
    return File(f"{stem}{scenario}.{kind}", DOWNLOADS[kind](project.current))


def _station_table(current: Snapshot, generation: int) -> File:
    """The user's own task table, with the stations of one generation."""
    plan = current.response.plan
    routing = routing_for(current, generation) if 0 < generation <= len(plan.generations) else None
    if routing is None:
        raise refusal("This line does not come from a task table. Save the plan workbook.")
    if current.violations:
        raise refusal("This plan breaks rules. Mend them before it goes to the ERP.")
    table = StationTable(routing.data, routing.name, routing.options)
    written = table.filled(current.request, plan, generation)
    name = f"{PurePath(routing.name).stem}.stations{table.suffix}"
    return File(name, written.data, [*written.warnings, *written.notes])


def _plan(current: Snapshot) -> bytes:
    """A search's response, or for an edited plan its evaluation, which has the broken rules."""
    response = current.response
    return to_json(
        response if current.is_best or not current.evaluation else current.evaluation
    ).encode()


# Those that the command line writes too.
DOWNLOADS: dict[str, Callable[[Snapshot], bytes]] = {
    "request.json": lambda current: to_json(current.request, zeros=False).encode(),
    "request.xlsx": lambda current: tables.request_workbook(current.request),
    "plan.json": _plan,
    "plan.xlsx": lambda current: tables.plan_workbook(
        current.request, current.response, current.violations
    ),
    "report.html": lambda current: report.render(
        current.request, current.response, current.violations
    ).encode(),
}
