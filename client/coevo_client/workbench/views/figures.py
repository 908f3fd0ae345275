"""The panel that stays in view: the objective, the decision, broken rules, pins and money."""

from coevo import v1 as pb
from coevo_client import wording
from coevo_client.messages import pins_of, tasks_of
from coevo_client.viewmodel.comparison import Comparison, price_of_pins
from coevo_client.viewmodel.figures import Row
from coevo_client.viewmodel.plan import PlanView
from coevo_client.workbench.project import Project
from coevo_client.workbench.snapshot import Snapshot
from coevo_client.workbench.views.messages import page_words
from coevo_client.workbench.views.parts import NO_FIGURE, Json, facts, rows_view
from coevo_client.workbench.views.plan import status_view

_MOST_VIOLATIONS = 500
_MOST_TASKS_OF_A_PIN = 6


def figures_view(project: Project, plan: PlanView | None, names: wording.Names) -> Json:
    """`plan` is the one on view."""
    snapshot = project.current
    request = snapshot.request
    violations = snapshot.violations
    edited_tasks = {task for tasks in snapshot.unpinned_edits().values() for task in tasks}
    view: Json = {
        "label": wording.sentence_case(wording.objective_name(request)),
        "value": NO_FIGURE,
        "objective": None,
        "status": "No plan yet",
        "tone": "none",
        "detail": "" if plan else "Press Solve to find one.",
        "costed": snapshot.costed,
        "difference": None,
        "best": None,
        "failed_search": _failed_search(snapshot),
        "violations": _violations(plan) if plan else [],
        "more_violations": max(0, len(violations) - _MOST_VIOLATIONS),
        "decision": [],
        "case": [],
        "tables": [],
        "pins": [_pin(pin, names) for pin in pins_of(request)],
        "pins_cost": _pins_cost(snapshot),
        "unpinned_edits": len(edited_tasks),
        "outlook": [],
        "notes": _notes([*snapshot.warnings, *project.notes]),
    }
    if not snapshot.costed:
        detail = "Your edit is kept, but the server did not answer."
        return view | {"status": "No figures", "tone": "failed", "detail": detail}
    if not tasks_of(request):
        detail = "Type or paste your tasks. Then give the volume and the wage under Generations."
        return view | {"status": "No tasks yet", "detail": detail}
    if snapshot.faults or (snapshot.unread and plan is None):
        detail = "" if snapshot.decisions is None else "Your plan is kept, and comes back then."
        return view | {"status": "Faults to mend", "tone": "failed", "detail": detail}
    return view if plan is None else view | _plan_figures(project, plan)


def _plan_figures(project: Project, plan: PlanView) -> Json:
    """An edited plan is measured against the best one found."""
    snapshot = project.current
    best = snapshot.best
    is_best = snapshot.is_best
    response = plan.response
    other = PlanView(best.request, best.response) if best and not is_best else None
    comparison = Comparison(plan, other)
    view = status_view(plan) | {
        "decision": facts(plan.decision.statements) if plan.decision else [],
        "objective": response.objective if response.HasField("objective") else None,
        "tables": _tables(comparison, list(best.response.baselines) if best else []),
        "notes": _notes(
            [*response.warnings, *response.assumptions, *snapshot.warnings, *project.notes]
        ),
    }
    difference = comparison.objective()
    if is_best:
        view["detail"] = plan.verdict.certainty
        view["case"] = [each.text for each in plan.headlines if each.leads]
        view["outlook"] = [each.text for each in plan.headlines if not each.leads]
    elif other is None:
        view["detail"] = "No search has run for the problem as it is now. Press Optimize."
    elif difference and response.HasField("objective"):
        view["difference"] = {"text": str(difference) or "No difference", "tone": difference.tone}
        view["best"] = {"label": "against the best plan found,", "value": str(other.objective)}
    return view


def _tables(comparison: Comparison, baselines: list[pb.Baseline]) -> list[Json]:
    against = "against the best plan" if comparison.other else ""
    has_one_line = len(comparison.plan.generations) == 1
    tables = [
        _table("Baselines", "this plan against each", comparison.baselines(baselines), True),
        _table("Terms", against, comparison.terms()),
        _table("Line", against, comparison.line(1) if has_one_line else []),
        _table("In each future", against, comparison.futures()),
        _table("Cash flow", against, comparison.years()),
        _table("Sensitivity", "keeping the first line", comparison.sensitivity(), True),
    ]
    return [each for each in tables if each["rows"]]


def _table(title: str, against: str, rows: list[Row], stacked: bool = False) -> Json:
    return {"title": title, "against": against, "rows": rows_view(rows), "stacked": stacked}


def _failed_search(snapshot: Snapshot) -> Json | None:
    response = snapshot.failed_search
    if response is None:
        return None
    conflicts = wording.rule_sentences(snapshot.request, response.conflicts[:_MOST_VIOLATIONS])
    return {
        "verdict": str(wording.verdict(snapshot.request, response)),
        "conflicts": _notes(conflicts or list(response.warnings)),
    }


def _notes(texts: list[str]) -> list[str]:
    return list(dict.fromkeys(map(page_words, texts)))


def _violations(plan: PlanView) -> list[Json]:
    return [
        {
            "message": page_words(sentence),
            "generation": violation.generation,
            "station": violation.station,
            "task": violation.tasks[0] if violation.tasks else "",
        }
        for violation, sentence in zip(
            plan.violations[:_MOST_VIOLATIONS], plan.broken_rules, strict=False
        )
    ]


def _pin(pin: pb.Pin, names: wording.Names) -> Json:
    tasks = wording.listing(map(names.task, pin.tasks), _MOST_TASKS_OF_A_PIN)
    return {"label": wording.pin_place(pin, names), "value": tasks}


def _pins_cost(snapshot: Snapshot) -> str:
    pins = pins_of(snapshot.request)
    best = snapshot.best
    if not pins:
        return ""
    if best and snapshot.unpinned is not None and pins_of(best.request) == pins:
        free = PlanView(snapshot.request, snapshot.unpinned)
        return price_of_pins(PlanView(best.request, best.response), free)
    if best and snapshot.is_best and not pins_of(best.request):
        return "The best plan found already obeys them."
    return "Optimize to see what they cost."
