"""A plan as a workbook to read, print, edit and evaluate again."""

from collections.abc import Iterable, Sequence

from coevo import v1 as pb
from coevo_client.messages import problem_of, station_label
from coevo_client.station_names import station_names
from coevo_client.tables.workbooks import plan_figures as figures
from coevo_client.tables.workbooks.cash_flow import cash_flow_drafts
from coevo_client.tables.workbooks.plan_figures import heads_of, shown_cells
from coevo_client.tables.workbooks.plan_sheets import PLAN, decision_drafts, hours_draft
from coevo_client.tables.workbooks.writer import (
    DECIMAL,
    MONEY,
    PERCENT,
    TEXT,
    Draft,
    Head,
    workbook,
)
from coevo_client.viewmodel.plan import PlanView
from coevo_client.wording import Names


def plan_workbook(
    request: pb.SolveRequest, response: pb.SolveResponse, violations: Sequence[pb.Violation] = ()
) -> bytes:
    """An .xlsx file from which `read_plan` gives the plan's decisions.

    `violations` are the rules that an evaluated plan breaks.
    """
    view = PlanView(request, response, violations, isolate=False)
    names = view.names
    plan = response.plan
    drafts = [figures.summary(view)]
    if plan.generations:
        problem = problem_of(request)
        keeps_resources = getattr(problem, "keep_idle_resources", False)
        decisions = _as_edited(plan, problem.line.insert_stations)
        assignments, stations, variants = decision_drafts(decisions, PLAN, keeps_resources)
        _describe_assignments(assignments, plan, names)
        _describe_stations(stations, plan, names, station_names(request, plan))
        drafts += [assignments, stations]
        if (hours := hours_draft(plan)).rows:
            drafts.append(hours)
        if not request.HasField("balance") and not request.HasField("reconfiguration"):
            _describe_variants(variants, plan, names, request.HasField("portfolio"))
            drafts.append(variants)
        drafts.append(figures.generations(view))
    if len(response.scenarios) > 1:
        drafts.append(figures.futures(response, names))
    if any(generation.HasField("costs") for generation in plan.generations):
        drafts.append(figures.costs(view))
    drafts += cash_flow_drafts(request, response)
    if response.sensitivity:
        drafts.append(figures.sensitivity(view))
    if any(generation.market.competitors for generation in plan.generations):
        drafts.append(figures.competitors(plan, names))
    if any(generation.changes for generation in plan.generations):
        drafts.append(figures.work_list(view))
    return workbook(drafts)


def _as_edited(plan: pb.Plan, labeled: bool) -> pb.Plan:
    """Only idle resources are a decision: the others leave with the tasks that need them."""
    decisions = pb.Plan(generations=plan.generations)
    for station in (each for generation in decisions.generations for each in generation.stations):
        station.resources[:] = station.idle_resources
        if not labeled:
            station.ClearField("id")
    return decisions


def _describe_assignments(draft: Draft, plan: pb.Plan, names: Names) -> None:
    draft.heads += heads_of(name=TEXT, time_seconds=DECIMAL)
    rows = iter(draft.rows)
    for station in (each for generation in plan.generations for each in generation.stations):
        seconds = dict(zip(station.tasks, station.task_seconds, strict=False))
        for task in station.tasks:
            name = names.task(task)
            next(rows).extend(shown_cells([name if name != task else None, seconds.get(task)]))
    stations = [each for generation in plan.generations for each in generation.stations]
    if any(each.schedule for each in stations):
        slots = [{x.task: x for x in each.schedule}.get(t) for each in stations for t in each.tasks]
        starts = (slot.start_seconds if slot else None for slot in slots)
        ends = (slot.end_seconds if slot else None for slot in slots)
        draft.add_column(Head("Start (s)", format=DECIMAL), starts)
        draft.add_column(Head("End (s)", format=DECIMAL), ends)


def _describe_stations(
    draft: Draft, plan: pb.Plan, names: Names, by_label: list[dict[str, str]]
) -> None:
    stations = [s for each in plan.generations for s in each.stations or [pb.Station()]]

    def add(title: str, format_: str, values: Iterable[str | float | None]) -> None:
        draft.add_column(Head(str(shown_cells([title])[0]), format=format_), shown_cells(values))

    named = []
    for line, own in zip(plan.generations, by_label, strict=True):
        labels = [station_label(each, place) for place, each in enumerate(line.stations, 1)]
        named += [own[label] if own[label] != label else "" for label in labels] or [""]
    if any(named):
        add("Name", TEXT, named)
    add("Staffed centers", "General", (each.staffed_centers for each in stations))
    add("Load (s)", DECIMAL, (each.load_seconds for each in stations))
    add("Utilization", PERCENT, (each.utilization for each in stations))
    add("Resources", TEXT, ("; ".join(map(names.resource, each.resources)) for each in stations))
    chances = [
        s.on_time_probability if s.HasField("on_time_probability") else None for s in stations
    ]
    if any(chance is not None for chance in chances):
        add("On time", PERCENT, chances)
    if any(each.HasField("peak_load_seconds") for each in stations):
        add("Peak load (s)", DECIMAL, (each.peak_load_seconds for each in stations))
        add("Peak options", TEXT, ("; ".join(each.peak_options) for each in stations))
        add("Units over the cycle", PERCENT, (each.over_cycle_share for each in stations))
    used = [{limit.id: limit.used for limit in each.limits} for each in stations]
    for limit in dict.fromkeys(id_ for each in used for id_ in each):
        add(f"Use of {names.limit(limit)}", DECIMAL, (each.get(limit) for each in used))
    if not any(generation.variants for generation in plan.generations):
        loads = [{load.model: load.load_seconds for load in each.model_loads} for each in stations]
        for model in dict.fromkeys(id_ for each in loads for id_ in each):
            add(f"Load of {names.model(model)} (s)", DECIMAL, (each.get(model) for each in loads))


def _describe_variants(draft: Draft, plan: pb.Plan, names: Names, rates: bool) -> None:
    draft.heads[2] = draft.heads[2]._replace(editable=rates)
    draft.heads += heads_of(description=TEXT, time_seconds=DECIMAL)
    if not rates:
        draft.heads += heads_of(volume=DECIMAL, price=MONEY, unit_cost=MONEY, margin=MONEY)
    draft.frozen = 1
    variants = (each for generation in plan.generations for each in generation.variants)
    for row, each in zip(draft.rows, variants, strict=True):
        sales = [] if rates else [each.volume, each.price, each.unit_cost, each.margin]
        row += shown_cells([names.variant(each.instances), each.seconds, *sales])
