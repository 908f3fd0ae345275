"""The sheets of a plan workbook that are only shown, and never read back."""

import math
import re
from collections.abc import Iterable
from dataclasses import replace

from coevo import v1 as pb
from coevo_client import wording
from coevo_client.futures import chances, has_branches
from coevo_client.messages import has_generations, source_of, target_of
from coevo_client.tables.cells.grid import Value
from coevo_client.tables.workbooks.conversion import get
from coevo_client.tables.workbooks.layout import FORMAT_VERSION, PROBLEM, VERSION
from coevo_client.tables.workbooks.plan_sheets import SUMMARY
from coevo_client.tables.workbooks.writer import DECIMAL, FACTOR, MONEY, PERCENT, TEXT, Draft, Head
from coevo_client.viewmodel.plan import PlanView
from coevo_client.wording import Names

_EDITING = (
    "Change the yellow cells, save, and run: coevo-client evaluate REQUEST THIS.xlsx. "
    "To add a station, add a row to Stations. The figures do not follow such changes here."
)
_UNSTORABLE = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]")
_LONGEST = 4000
_HOUR = 3600


def shown_cells(values: Iterable[str | float | None]) -> list[Value | None]:
    """For figures and words that are only shown."""
    cells: list[Value | None] = []
    for value in values:
        if isinstance(value, str):
            cut = value if len(value) <= _LONGEST else f"{value[:_LONGEST]}\N{HORIZONTAL ELLIPSIS}"
            cells.append(_UNSTORABLE.sub(" ", cut) or None)
        else:
            cells.append(value if value is None or math.isfinite(value) else str(value))
    return cells


def heads_of(**formats: str) -> list[Head]:
    """`load_seconds` is headed `Load (s)`."""
    titles = (re.sub("_seconds$", " (s)", name).replace("_", " ").capitalize() for name in formats)
    return [Head(title, format=each) for title, each in zip(titles, formats.values(), strict=True)]


def summary(view: PlanView) -> Draft:
    """The sheet Summary: the verdict, the decision, the baselines and any broken rules."""
    request = view.request
    response = view.response
    violations = view.violations
    draft = Draft(SUMMARY, "", heads_of(item=TEXT, value=TEXT), frozen=0, bold={0})
    monetary = not request.HasField("balance") and not request.HasField("portfolio")

    def add(item: str, value: str | float, format_: str = MONEY if monetary else "General") -> None:
        draft.formats[len(draft.rows)] = format_
        draft.rows.append(shown_cells([item, value]))

    for item, label in ("Title", request.title), ("Currency", request.currency):
        if label:
            add(item, label)
    add("Verdict", str(wording.verdict(request, response, violations)))
    for item, statement in view.decision.statements.items() if view.decision else ():
        add(item, statement)
    for headline in view.headlines:
        add("Against usual practice" if headline.is_about_baseline else "Outlook", headline.text)
    if response.HasField("objective"):
        add(wording.objective_name(request).capitalize(), response.objective)
    if response.HasField("bound"):
        scope = wording.search_scope(request, response)
        add(f"Bound for a plan{scope}" if scope else "Bound", response.bound)
    if response.HasField("gap"):
        add("Gap", response.gap, "0.00%")
    for baseline in wording.strongest_first(response.baselines):
        doubt = " (search cut short)" if baseline.cut_short else ""
        add(f"Baseline: {wording.baseline_name(baseline.name)}{doubt}", baseline.objective)
    for item, texts in (
        ("Broken rule", view.broken_rules),
        ("Conflict", view.conflicts),
        ("Pin", view.pins),
        ("Warning", response.warnings),
        ("Assumption", response.assumptions),
        ("Found by", filter(None, [response.found_by])),
        ("To try a change", [_EDITING] if response.plan.generations else []),
    ):
        for text in texts:
            add(item, text)
    add(PROBLEM, request.WhichOneof("problem") or "")
    add(VERSION, FORMAT_VERSION, "General")
    return draft


def generations(view: PlanView) -> Draft:
    """The sheet Line figures: a row for each generation."""
    plan = view.response.plan
    lines = plan.generations
    indicators = [each.indicators for each in view.generations]
    draft = Draft("Line figures", "", heads_of(generation=TEXT))
    draft.rows = [shown_cells([view.names.generation(each.number)]) for each in view.generations]

    def add(title: str, format_: str, values: Iterable[float | None]) -> None:
        draft.add_column(Head(title, format=format_), shown_cells(values))

    def add_indicators(**formats: str) -> None:
        for name, format_ in formats.items():
            figures = [getattr(each, name) for each in indicators]
            unit = " (s)" if figures[0].show is wording.seconds else ""
            add(figures[0].label + unit, format_, (each.value for each in figures))

    add_indicators(cycle_time=DECIMAL, stations=DECIMAL, centers=DECIMAL, workers=DECIMAL)
    add_indicators(efficiency=PERCENT, idle_time=DECIMAL, tasks_moved=DECIMAL)
    if any(each.volume for each in lines):
        add_indicators(volume=DECIMAL)
    if has_generations(view.request):
        add("Downtime (h)", DECIMAL, (each.downtime_seconds / _HOUR for each in lines))
        if any(each.changeover_work_seconds > each.downtime_seconds for each in lines):
            add("Changeover work (h)", DECIMAL, (x.changeover_work_seconds / _HOUR for x in lines))
        add("Working time (h)", DECIMAL, (each.working_seconds / _HOUR or None for each in lines))
        add_indicators(shifts=DECIMAL, people=DECIMAL)
        add("Change in people", "+0;-0;0", (each.headcount_change for each in lines))
        add_indicators(outlay=MONEY, unit_cost=MONEY)
    if has_branches(lines):
        add("Follows", "General", (each.parent or None for each in lines))
        add("Chance", PERCENT, chances(plan))
    return draft


def futures(response: pb.SolveResponse, names: Names) -> Draft:
    """The sheet Futures: a row for each path through the tree."""
    draft = Draft(
        "Futures", "", heads_of(ends_with=TEXT, generations=TEXT, chance=PERCENT, total=MONEY)
    )
    for each in response.scenarios:
        last = each.generation_numbers[-1]
        path = "; ".join(map(str, each.generation_numbers))
        draft.rows.append(shown_cells([names.generation(last), path, each.probability, each.total]))
    draft.bold.add(len(draft.rows))
    draft.rows.append(shown_cells(["Expected", None, None, response.expected_total]))
    return draft


def competitors(plan: pb.Plan, names: Names) -> Draft:
    """The sheet Competitors: each one's share in each generation."""
    draft = Draft("Competitors", "", heads_of(generation="General", competitor=TEXT, share=PERCENT))
    for number, generation in enumerate(plan.generations, 1):
        for each in generation.market.competitors:
            draft.rows.append(shown_cells([number, names.competitor(each.id, number), each.share]))
    return draft


def costs(view: PlanView) -> Draft:
    """The sheet Costs. Where futures branch, each generation counts by its chance."""
    plan = view.response.plan
    table = view.costs
    present = table.plans[0]
    paid = replace(present, generations=[each.costs.paid for each in plan.generations])
    whole = "Expected" if has_branches(plan.generations) else "All"
    terms = {**table.terms, "total": "Total cost"}
    if table.earns:
        terms["margin"] = "Margin"
    factors = _discount_factors(plan)
    heads = [Head("Basis", format=TEXT), Head("Generation")]
    heads += [Head(label, format=FACTOR) for label in factors.values()]
    heads += [Head(label, format=MONEY) for label in terms.values()]
    draft = Draft("Costs", "", heads, frozen=2)
    no_factors = [None] * len(factors)
    for label, basis in ("As paid", paid), ("Present value", present):
        for position, amounts in enumerate(basis.generations):
            own_factors = [getattr(plan.generations[position].costs, name) for name in factors]
            shown_factors = own_factors if basis is present else no_factors
            figures = [getattr(amounts, term) for term in terms]
            draft.rows.append(shown_cells([label, position + 1, *shown_factors, *figures]))
        draft.bold.add(len(draft.rows))
        draft.rows += [shown_cells([label, whole, *no_factors, *map(basis.total, terms)]), []]
    return draft


def _discount_factors(plan: pb.Plan) -> dict[str, str]:
    """The fields of Costs that the plan's present values depend on, with their labels."""
    costs = [each.costs for each in plan.generations]
    factors = {"discount_factor": "Discount factor"}
    if any(each.running_discount_factor not in (0, each.discount_factor) for each in costs):
        factors["running_discount_factor"] = "Factor for running money"
    if any(each.paid.residual_value for each in costs):
        factors["end_discount_factor"] = "Factor for residual value"
    return factors


def sensitivity(view: PlanView) -> Draft:
    """The sheet Sensitivity: the objective under each changed assumption."""
    heads = heads_of(assumption=TEXT, change="+0%;-0%", with_this_first_line=MONEY)
    draft = Draft("Sensitivity", "", heads + heads_of(best_found=MONEY, remark=TEXT))
    for swing in view.sensitivity:
        for case in swing.cases:
            kept = get(case.figures, "kept_objective")
            best = get(case.figures, "best_objective")
            change = case.figures.change
            draft.rows.append(shown_cells([swing.label, change, kept, best, case.remark]))
    return draft


def work_list(view: PlanView) -> Draft:
    """The sheet Work list: what each changeover has to do."""
    heads = heads_of(generation="General", work=TEXT, from_station=TEXT, to_station=TEXT)
    heads += [Head("Work time (h)", format=DECIMAL), Head("Cost", format=MONEY)]
    draft = Draft("Work list", "", heads)
    for generation in view.generations:
        for job in generation.changeover.items:
            stations = source_of(job.lead), target_of(job.lead)
            figures = job.seconds / _HOUR or None, job.cost or None
            draft.rows.append(shown_cells([generation.number, job.sentence, *stations, *figures]))
    return draft
