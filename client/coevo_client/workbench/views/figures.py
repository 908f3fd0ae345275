"""The panel that stays in view: the objective, broken rules, pins, terms and baselines."""

import math

from coevo import v1 as pb
from coevo_client import wording
from coevo_client.futures import chances
from coevo_client.report.summary import tone
from coevo_client.workbench.problem import copy_of, pins_of
from coevo_client.workbench.views.parts import (
    CUT_SHORT,
    Json,
    at_best,
    claim_no_gain,
    objective_figure,
    rows,
)
from coevo_client.workbench.views.rules import rule_sentence
from coevo_client.workbench.views.terms import in_use, line_terms, scenario_terms, terms_of
from coevo_client.workbench.work import Snapshot, Work

_MOST_VIOLATIONS = 500
_NO_FIGURE = "\N{EN DASH}"


def figures_view(work: Work, names: wording.Names) -> Json:
    now, request = work.now, work.now.request
    view: Json = {
        "label": wording.sentence_case(wording.objective_name(request)),
        "value": _NO_FIGURE,
        "objective": None,
        "status": "No plan yet",
        "tone": "none",
        "detail": "",
        "costed": now.costed,
        "difference": None,
        "best": None,
        "fruitless": now.fruitless and _fruitless(now, now.fruitless, names),
        "violations": [_violation(each, names) for each in now.violations[:_MOST_VIOLATIONS]],
        "more_violations": max(0, len(now.violations) - _MOST_VIOLATIONS),
        "tables": [],
        "pins": [_pin(pin, names) for pin in pins_of(request)],
        "pins_cost": _pins_cost(now),
        "loose_edits": len({task for tasks in now.loose_edits().values() for task in tasks}),
        "outlook": [],
        "notes": work.notes,
    }
    if not now.costed:
        detail = "Your edit is kept, but the server did not answer."
        return view | {"status": "No figures", "tone": "failed", "detail": detail}
    if now.evaluation is None:
        return view
    response = now.response
    searched = now.best.request if now.best else request
    view |= standing(searched, response, len(now.violations)) | {
        "objective": response.objective if response.HasField("objective") else None,
        "tables": [each for each in _tables(now, now.evaluation, names) if each["rows"]],
        "notes": list(dict.fromkeys([*response.warnings, *response.assumptions, *work.notes])),
    }
    if now.best and now.is_best:
        view["detail"] = wording.verdict_parts(now.best.request, response).certainty
        without_baselines = copy_of(response)
        del without_baselines.baselines[:]
        view["outlook"] = wording.headlines(request, without_baselines)
    elif now.best and response.HasField("objective"):
        best = objective_figure(request, now.best.response.objective)
        difference = objective_figure(request, response.objective).difference_from(best.value, True)
        view["difference"] = difference | {"text": difference["text"] or "No difference"}
        view["best"] = {"label": "against the best plan found,", "value": str(best)}
    if now.violations:
        claim_no_gain(view)
    return view


def standing(request: pb.SolveRequest, response: pb.SolveResponse, broken: int) -> Json:
    status = "Valid plan"
    if not response.status:
        status = f"Breaks {wording.count(broken, 'rule')}" if broken else "Breaks rules"
    elif response.status == pb.STATUS_OPTIMAL:
        status = _optimal(request, response)
    has_value = response.HasField("objective")
    return {
        "value": wording.objective_value(request, response.objective) if has_value else _NO_FIGURE,
        "status": status,
        "tone": tone(response, ()) if response.status else "failed",
    }


def _optimal(request: pb.SolveRequest, response: pb.SolveResponse) -> str:
    limits = ["pins"] if response.pins or pins_of(request) else []
    if response.kept_generations:
        limits.append("kept lines")
    return f"Optimal with {wording.listing(limits)}" if limits else "Optimal"


def _fruitless(now: Snapshot, response: pb.SolveResponse, names: wording.Names) -> Json:
    conflicts = [rule_sentence(each, names) for each in response.conflicts[:_MOST_VIOLATIONS]]
    return {
        "verdict": wording.verdict(now.request, response),
        "conflicts": conflicts or list(response.warnings),
    }


def _violation(violation: pb.Violation, names: wording.Names) -> Json:
    return {
        "message": rule_sentence(violation, names),
        "generation": violation.generation,
        "station": violation.station,
        "task": violation.tasks[0] if violation.tasks else "",
    }


def _pin(pin: pb.Pin, names: wording.Names) -> Json:
    return {
        "label": wording.pin_place(pin),
        "value": wording.listing(map(names.task, pin.tasks), 6),
    }


def _pins_cost(now: Snapshot) -> str:
    if not (pins := pins_of(now.request)):
        return ""
    if now.best is None or now.unpinned is None or pins_of(now.best.request) != pins:
        is_free = now.is_best and now.best is not None and not pins_of(now.best.request)
        return (
            "The best plan found already obeys them."
            if is_free
            else "Optimize to see what they cost."
        )
    pinned, free = now.best.response, objective_figure(now.request, now.unpinned.objective)
    difference = objective_figure(now.request, pinned.objective).difference_from(free.value, True)
    proven = pinned.status == now.unpinned.status == pb.STATUS_OPTIMAL
    best = f"the best plan {'' if proven else 'found '}without them"
    rises = _changeover_rises(now.unpinned.plan, pinned.plan)
    if difference["tone"] == "worse":
        price = f"The pins cost {difference['text'][1:]} against {best}, at {free}."
        return f"{price} They raise {rises}." if rises else price
    if rises:
        objective = wording.objective_name(now.request)
        return f"Against {best}, the {objective} is no worse, but the pins raise {rises}."
    return f"The pins cost nothing against {best}."


def _changeover_rises(free: pb.Plan, pinned: pb.Plan) -> str:
    """What pins can cost without showing in the objective. In a tree, expected values."""
    rises = []
    for label, field, show in (
        ("the tasks moved", "task_moves", wording.number),
        ("the downtime", "downtime_seconds", wording.duration),
    ):
        before = _expected(free, field)
        after = _expected(pinned, field)
        if after > before and show(after) != show(before):
            rises.append(f"{label} from {show(before)} to {show(after)}")
    return wording.listing(rises)


def _expected(plan: pb.Plan, field: str) -> float:
    weighted = zip(chances(plan), plan.generations, strict=True)
    return math.fsum(chance * getattr(each, field) for chance, each in weighted)


def _tables(now: Snapshot, evaluation: pb.EvaluateResponse, names: wording.Names) -> list[Json]:
    request, plan = now.request, evaluation.plan
    other = now.best.response if now.best and not now.is_best else None
    against = "against the best plan" if other else ""
    terms = in_use(terms_of(request, plan), terms_of(request, other.plan) if other else {})
    futures = [
        scenario_terms(request, list(each.scenarios) if each else [], names)
        for each in (evaluation, other)
    ]
    lines = [
        line_terms(request, each.generations[0]) if each and len(each.generations) == 1 else {}
        for each in (plan, other and other.plan)
    ]
    return [
        {"title": "Terms", "against": against, "rows": rows(terms[0], terms[1])},
        {"title": "Baselines", "against": "this plan against each", "rows": _baselines(now)},
        {"title": "Line", "against": against, "rows": rows(lines[0], lines[1])},
        {"title": "In each future", "against": against, "rows": rows(futures[0], futures[1])},
    ]


def _baselines(now: Snapshot) -> list[Json]:
    mine, entries = objective_figure(now.request, now.response.objective), []
    for baseline in now.best.response.baselines if now.best else ():
        label = wording.sentence_case(wording.baseline_name(baseline.name))
        difference = mine.difference_from(baseline.objective)
        if baseline.cut_short and difference["tone"] == "better":
            label += CUT_SHORT
            difference = at_best(difference)
        value = mine.show(baseline.objective)
        entries.append({"label": label, "value": value, "difference": difference})
    return entries
