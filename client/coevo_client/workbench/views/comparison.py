"""Any two plans side by side, on one scale, below a list of all scenarios."""

from collections.abc import Iterable
from typing import NamedTuple

from coevo_client import wording
from coevo_client.futures import periods_of
from coevo_client.messages import has_generations
from coevo_client.viewmodel.comparison import CUT_SHORT, Comparison
from coevo_client.viewmodel.figures import Row
from coevo_client.viewmodel.plan import PlanView
from coevo_client.viewmodel.stations import TaskView
from coevo_client.workbench.pins import Pinned
from coevo_client.workbench.project import Project
from coevo_client.workbench.snapshot import EvaluatedPlan, Snapshot
from coevo_client.workbench.views.chart import chart_view
from coevo_client.workbench.views.differences import differences_view, pins_view
from coevo_client.workbench.views.parts import NO_FIGURE, Json, choices, difference_view, fact
from coevo_client.workbench.views.plan import plan_view, status_view

_SCENARIO = "scenario:"
_BEFORE = "before"
_TITLES = {
    "best": "The best plan found",
    "unpinned": "The best plan without pins",
    "least_outlay": "The near-best plan that spends least now",
}


class _Candidate(NamedTuple):
    title: str
    plan: EvaluatedPlan
    # The state whose request it answers.
    snapshot: Snapshot


def comparison_view(project: Project, generation: int, against: str, shown: str) -> Json:
    """`against` stands on the left and `shown` on the right. An unknown id stands for a default."""
    candidates = _candidates(project)
    own = _SCENARIO + project.version.active
    if shown not in candidates:
        shown = own if own in candidates else next(iter(candidates), "")
    if against not in candidates or against == shown:
        against = next((id_ for id_ in candidates if id_ != shown), "")
    view: Json = {
        "scenarios": _scenarios(project),
        "choices": choices({id_: each.title for id_, each in candidates.items()}),
        "against": against,
        "shown": shown,
    }
    if not against:
        return view | {"difference": None, "caveat": "", "sides": [], "tables": []}
    return view | _compared(candidates[against], candidates[shown], generation)


def _candidates(project: Project) -> dict[str, _Candidate]:
    """The likeliest to be wanted stands first."""
    current = project.current
    candidates = {
        _SCENARIO + name: _Candidate(name, plan, snapshot)
        for name, snapshot in project.version.scenarios.items()
        if (plan := snapshot.plan)
    }
    before = project.before_changes()
    is_kept = any(each is before for each in project.version.scenarios.values())
    if before and before.plan and not is_kept:
        candidates[_BEFORE] = _Candidate("Before your changes", before.plan, before)
    for id_, plan in (current.alternatives() if current.plan else {}).items():
        if plan.response.plan.generations:
            candidates[id_] = _Candidate(_title(id_, plan), plan, current)
    return candidates


def _scenarios(project: Project) -> list[Json]:
    """A row for each, with the figures of its first line."""
    rows = []
    for name, snapshot in project.version.scenarios.items():
        row: Json = {"name": name, "value": NO_FIGURE, "status": "No plan", "tone": "none"}
        figures = []
        if snapshot.plan:
            plan = plan_view(snapshot.plan)
            row |= status_view(plan)
            first = plan.generations[0].indicators
            figures = [first.stations, first.centers]
            if has_generations(plan.request):
                figures += [first.people, first.outlay, first.unit_cost]
        rows.append(row | {"facts": [fact(each) for each in figures]})
    return rows


def _compared(left: _Candidate, right: _Candidate, generation: int) -> Json:
    plan = plan_view(right.plan)
    other = plan_view(left.plan)
    number = max(1, min(generation, len(plan.generations), len(other.generations)))
    comparison = Comparison(plan, other, left.plan.cut_short)
    line_title = f"Line in generation {number}" if has_generations(plan.request) else "Line"
    changed = differences_view(left.snapshot, right.snapshot)
    tables = {
        "What was changed": changed + pins_view(other.request, plan.request),
        "Terms": _rows(comparison.terms()),
        line_title: _rows(comparison.line(number)),
    }
    caveat = _caveat(left.plan, right.plan)
    difference = comparison.objective()
    return {
        "difference": difference_view(
            difference.without_gain() if difference and caveat else difference
        ),
        "caveat": caveat,
        "sides": [_side(left.title, other, plan, number), _side(right.title, plan, other, number)],
        "tables": [{"title": title, "rows": rows} for title, rows in tables.items() if rows],
    }


def _caveat(left: EvaluatedPlan, right: EvaluatedPlan) -> str:
    """Why the difference of the two totals is no saving, if it is none."""
    if right.cut_short or left.violations:
        return "One of these breaks rules or had too little time, so their difference is no saving."
    if not (has_generations(left.request) and has_generations(right.request)):
        return ""
    spans = [max(end for _, end in periods_of(each.request)) for each in (left, right)]
    if spans[0] == spans[1]:
        return ""
    years = " and ".join(wording.years(each) for each in spans)
    return f"These plans cover {years}, so their totals cannot be compared."


def _title(id_: str, other: EvaluatedPlan) -> str:
    title = _TITLES.get(id_) or wording.sentence_case(wording.baseline_name(id_))
    return title + CUT_SHORT if other.cut_short else title


def _side(title: str, plan: PlanView, other: PlanView, number: int) -> Json:
    """Tasks are marked against the other plan, and not against the generation before."""
    generation = plan.generations[number - 1]
    elsewhere = other.generations[number - 1].placements

    def annotate(task: TaskView) -> Json:
        here = generation.placements[task.id]
        there = elsewhere.get(task.id, here)
        if there == here:
            return {"mark": "kept", "note": ""}
        note = f"at station {there.station}"
        if there.process != here.process:
            note += f" by {plan.names.process(task.id, there.process)}"
        return {"mark": "moved", "note": f"{note} in the other plan"}

    chart = chart_view(generation, annotate, Pinned(), marks_changes=False)
    return status_view(plan) | {"title": title, "chart": chart}


def _rows(rows: Iterable[Row]) -> list[Json]:
    return [
        fact(row.figure)
        | {"other": str(row.other or ""), "difference": difference_view(row.difference)}
        for row in rows
    ]
