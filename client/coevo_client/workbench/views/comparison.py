"""Two plans side by side."""

from coevo import v1 as pb
from coevo_client import wording
from coevo_client.workbench.assumptions import Assumption, assumptions_of
from coevo_client.workbench.problem import has_generations, pins_of
from coevo_client.workbench.views.chart import Marks, chart_view
from coevo_client.workbench.views.figures import standing
from coevo_client.workbench.views.parts import (
    CUT_SHORT,
    Figure,
    Json,
    at_best,
    choices,
    claim_no_gain,
    objective_figure,
    rows,
)
from coevo_client.workbench.views.terms import in_use, line_terms, terms_of
from coevo_client.workbench.work import Snapshot, Solved

_TITLES = {
    "aside": "The plan set aside",
    "best": "The best plan found",
    "unpinned": "The best plan without pins",
}


def comparison_view(now: Snapshot, generation: int, against: str, names: wording.Names) -> Json:
    others = now.alternatives() if now.costed else {}
    titles = {id_: _title(id_, each) for id_, each in others.items()}
    against = against if against in others else next(iter(others), "")
    view: Json = {"choices": choices(titles), "against": against, "difference": None}
    if not against:
        return view | {"sides": [], "tables": []}
    other, this = others[against], Solved(now.request, now.response)
    # A balance can have gone from counting centers to timing the cycle.
    if wording.objective_name(other.request) == wording.objective_name(this.request):
        objective = objective_figure(this.request, this.response.objective)
        view["difference"] = objective.difference_from(other.response.objective, True)
        if other.cut_short:
            view["difference"] = at_best(view["difference"])
    sides = [
        _side(titles[against], other, this, generation, [], names),
        _side("This plan", this, other, generation, now.violations, names),
    ]
    lines = [
        line_terms(each.request, each.response.plan.generations[generation - 1])
        for each in (other, this)
    ]
    terms = in_use(*(terms_of(each.request, each.response.plan) for each in (other, this)))
    tables = {
        "What was changed": _changed_assumptions(other.request, this.request, names),
        "Terms": _paired(terms[0], terms[1]),
        f"Line in generation {generation}" if has_generations(now.request) else "Line": _paired(
            lines[0], lines[1]
        ),
    }
    filled = [{"title": title, "rows": entries} for title, entries in tables.items() if entries]
    view |= {"sides": sides, "tables": filled}
    if now.violations or other.cut_short:
        claim_no_gain(view)
    return view


def _title(id_: str, other: Solved) -> str:
    title = _TITLES.get(id_) or wording.sentence_case(wording.baseline_name(id_))
    return title + CUT_SHORT if other.cut_short else title


def _side(
    title: str,
    side: Solved,
    other: Solved,
    generation: int,
    broken: list[pb.Violation],
    names: wording.Names,
) -> Json:
    line = side.response.plan.generations[generation - 1]
    here, there = _placements(line), _placements(other.response.plan.generations[generation - 1])
    marks = Marks(violations=[x for x in broken if x.generation in (0, generation)])
    for task in here.keys() & there.keys():
        if here[task] != there[task]:
            way = f" by {names.process(task, there[task][1])}" * (there[task][1] != here[task][1])
            marks.tasks[task] = "moved", f"at station {there[task][0]}{way} in the other plan"
    chart = chart_view(side.request, line, generation, marks, names)
    return standing(side.request, side.response, len(broken)) | {"title": title, "chart": chart}


def _placements(line: pb.GenerationPlan) -> dict[str, tuple[str, str]]:
    return {
        task: (wording.station_label(station, number), station.processes.get(task, ""))
        for number, station in enumerate(line.stations, 1)
        for task in station.tasks
    }


def _paired(others: dict[str, Figure], figures: dict[str, Figure]) -> list[Json]:
    return [row | {"other": str(others.get(row["label"], ""))} for row in rows(figures, others)]


def _changed_assumptions(
    before: pb.SolveRequest, after: pb.SolveRequest, names: wording.Names
) -> list[Json]:
    def shown(each: Assumption) -> str:
        return each.field.empty if each.value is None else wording.number(each.value)

    changed, earlier = [], assumptions_of(before)
    for path, new in assumptions_of(after).items():
        if (old := earlier[path]).value != new.value:
            row: Json = {"label": new.title(names), "other": shown(old), "value": shown(new)}
            row["difference"] = None
            if old.value is not None and new.value is not None:
                row["difference"] = Figure(new.value).difference_from(old.value, True)
            changed.append(row)
    if pins_of(before) != pins_of(after):
        pinned = [
            {"Pinned tasks": Figure(sum(len(pin.tasks) for pin in pins_of(each)))}
            for each in (before, after)
        ]
        changed += _paired(pinned[0], pinned[1])
    return changed
