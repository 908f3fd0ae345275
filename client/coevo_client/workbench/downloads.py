"""The files that a project can be saved as. They are those that the command line writes."""

from collections.abc import Callable

from coevo_client import report, tables
from coevo_client.files.json_writer import to_json
from coevo_client.workbench.snapshot import Snapshot


def _plan(current: Snapshot) -> bytes:
    """A search's response, or for an edited plan its evaluation, which has the broken rules."""
    response = current.response
    return to_json(
        response if current.is_best or not current.evaluation else current.evaluation
    ).encode()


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
