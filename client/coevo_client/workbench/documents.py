"""The parts of the report that the page shows as they are: sheets to print, and a diagram."""

from collections.abc import Callable

from coevo_client import report
from coevo_client.errors import refusal
from coevo_client.workbench.snapshot import Snapshot


def _sheets(current: Snapshot, generation: int, revision: str) -> str:
    plan = current.plan if generation else current.today
    if plan is None or generation > len(plan.response.plan.generations):
        raise refusal("There is no such line to print.")
    return report.render_sheets(
        plan.request, plan.response, plan.violations, generation=generation or 1, revision=revision
    )


def _precedence(current: Snapshot, generation: int, revision: str) -> str:
    return report.render_precedence(current.forecast, generation=0)


# Each takes the generation, or 0 for today, and the revision that the user wants on the sheets.
DOCUMENTS: dict[str, Callable[[Snapshot, int, str], str]] = {
    "sheets.html": _sheets,
    "precedence.svg": _precedence,
}
