"""Two plans side by side."""

from collections.abc import Iterable

from coevo import v1 as pb
from coevo_client import wording
from coevo_client.messages import has_generations, pins_of
from coevo_client.viewmodel.comparison import CUT_SHORT, Comparison
from coevo_client.viewmodel.figures import Figure, Row, paired
from coevo_client.viewmodel.plan import PlanView
from coevo_client.viewmodel.stations import TaskView
from coevo_client.workbench.assumptions import Assumption, assumptions_of
from coevo_client.workbench.pins import Pinned
from coevo_client.workbench.snapshot import EvaluatedPlan, Snapshot
from coevo_client.workbench.views.chart import chart_view
from coevo_client.workbench.views.parts import Json, choices, difference_view, fact
from coevo_client.workbench.views.plan import status_view

_TITLES = {
    "aside": "The plan set aside",
    "best": "The best plan found",
    "unpinned": "The best plan without pins",
}


def comparison_view(snapshot: Snapshot, generation: int, against: str) -> Json:
    """`against` is a key of the snapshot's alternatives. An unknown one stands for the first."""
    others = snapshot.alternatives() if snapshot.costed else {}
    titles = {id_: _title(id_, each) for id_, each in others.items()}
    if against not in others:
        against = next(iter(others), "")
    view: Json = {"choices": choices(titles), "against": against}
    if not against:
        return view | {"difference": None, "sides": [], "tables": []}
    plan = PlanView(snapshot.request, snapshot.response, snapshot.violations)
    other = PlanView(others[against].request, others[against].response)
    comparison = Comparison(plan, other, others[against].cut_short)
    line_title = f"Line in generation {generation}" if has_generations(plan.request) else "Line"
    tables = {
        "What was changed": _changed_assumptions(other.request, plan.request, plan.names),
        "Terms": _rows(comparison.terms()),
        line_title: _rows(comparison.line(generation)),
    }
    return view | {
        "difference": difference_view(comparison.objective()),
        "sides": [
            _side(titles[against], other, plan, generation),
            _side("This plan", plan, other, generation),
        ],
        "tables": [{"title": title, "rows": rows} for title, rows in tables.items() if rows],
    }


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


def _changed_assumptions(
    before: pb.SolveRequest, after: pb.SolveRequest, names: wording.Names
) -> list[Json]:
    earlier = assumptions_of(before)
    changed = [
        _changed_assumption(earlier[path], new, names)
        for path, new in assumptions_of(after).items()
        if path in earlier and earlier[path].value != new.value
    ]
    if pins_of(before) != pins_of(after):
        changed += _rows(paired([_pinned_tasks(after)], [_pinned_tasks(before)]))
    return changed


def _changed_assumption(old: Assumption, new: Assumption, names: wording.Names) -> Json:
    label = new.title(names)
    difference = None
    if old.value is not None and new.value is not None:
        difference = Figure(label, new.value).difference_from(old.value, relative=True)
    return {
        "label": label,
        "other": _shown(old),
        "value": _shown(new),
        "difference": difference_view(difference),
    }


def _shown(each: Assumption) -> str:
    return each.field.empty if each.value is None else wording.number(each.value)


def _pinned_tasks(request: pb.SolveRequest) -> Figure:
    return Figure("Pinned tasks", sum(len(pin.tasks) for pin in pins_of(request)))
