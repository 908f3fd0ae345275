"""The sheets of a plan workbook that are only shown, and never read back."""

import math
import operator
import re
from collections.abc import Iterable, Sequence

from coevo import v1 as pb
from coevo_client import wording
from coevo_client.futures import chances, has_branches
from coevo_client.messages import moved_tasks, source_of, target_of
from coevo_client.tables.cells.grid import Value
from coevo_client.tables.workbooks.layout import FORMAT_VERSION, PROBLEM, VERSION
from coevo_client.tables.workbooks.plan_sheets import SUMMARY
from coevo_client.tables.workbooks.writer import DECIMAL, MONEY, PERCENT, TEXT, Draft, Head
from coevo_client.viewmodel import changeover
from coevo_client.wording import Names

_EDITING = (
    "Change the yellow cells, save, and run: coevo-client evaluate REQUEST THIS.xlsx. "
    "To add a station, add a row to Stations. The other figures do not recalculate here."
)
_UNSTORABLE = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]")
_LONGEST = 4000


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


def summary(
    request: pb.SolveRequest, response: pb.SolveResponse, violations: Sequence[pb.Violation]
) -> Draft:
    """The sheet Summary: the verdict, the objective, the baselines and any broken rules."""
    draft = Draft(SUMMARY, "", heads_of(item=TEXT, value=TEXT), frozen=0, bold={0})
    monetary = not request.HasField("balance") and not request.HasField("portfolio")

    def add(item: str, value: str | float, format_: str = MONEY if monetary else "General") -> None:
        draft.formats[len(draft.rows)] = format_
        draft.rows.append(shown_cells([item, value]))

    add("Verdict", str(wording.verdict(request, response, violations)))
    for headline in () if violations else wording.headlines(request, response):
        add("Against usual practice" if headline.is_about_baseline else "Outlook", headline.text)
    if response.HasField("objective"):
        add(wording.objective_name(request).capitalize(), response.objective)
    if response.HasField("bound"):
        scope = wording.search_scope(request, response)
        add(f"Bound for a plan{scope}" if scope else "Bound", response.bound)
    if response.HasField("gap"):
        add("Gap", response.gap, "0.00%")
    for baseline in response.baselines:
        doubt = " (search cut short)" if baseline.cut_short else ""
        add(f"Baseline: {wording.baseline_name(baseline.name)}{doubt}", baseline.objective)
    for item, texts in (
        ("Broken rule", wording.rule_sentences(request, violations)),
        ("Conflict", wording.rule_sentences(request, response.conflicts)),
        ("Pin", wording.pin_sentences(request, response)),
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


def generations(plan: pb.Plan, names: Names) -> Draft:
    """The sheet Line figures: a row for each generation."""
    heads = heads_of(generation=TEXT, cycle_time_seconds=DECIMAL, stations="General")
    heads += heads_of(centers="General", staffed_centers="General", efficiency=PERCENT)
    heads += heads_of(idle_time_seconds=DECIMAL, volume=DECIMAL, downtime_seconds=DECIMAL)
    draft = Draft("Line figures", "", heads)
    for number, each in enumerate(plan.generations, 1):
        line = each.line
        size = [len(each.stations), line.centers, line.staffed_centers]
        rest = [line.efficiency, line.idle_seconds, each.volume or None, each.downtime_seconds]
        draft.rows.append(shown_cells([names.generation(number), each.cycle_seconds, *size, *rest]))
    lines = plan.generations
    if any(each.changeover_work_seconds > each.downtime_seconds for each in lines):
        work = shown_cells(each.changeover_work_seconds for each in lines)
        draft.add_column(Head("Changeover work (s)", format=DECIMAL), work)
    draft.add_column(Head("Tasks moved"), map(moved_tasks, lines))
    if has_branches(lines):
        draft.add_column(Head("Follows"), (each.parent or None for each in lines))
        draft.add_column(Head("Chance", format=PERCENT), shown_cells(chances(plan)))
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


def costs(plan: pb.Plan) -> Draft:
    """Where futures branch, each generation counts by its chance."""
    costs = [generation.costs for generation in plan.generations]
    weights = chances(plan)
    whole = "Expected" if has_branches(plan.generations) else "All"
    terms = {**wording.COST_TERMS, "total": "Total cost", "margin": "Margin"}
    shown = [t for t in terms if t == "total" or any(getattr(each.paid, t) for each in costs)]
    heads = [Head("Basis", format=TEXT), Head("Generation"), Head("Discount factor", "", "0.0000")]
    draft = Draft("Costs", "", heads + [Head(terms[t], format=MONEY) for t in shown], frozen=2)
    for basis, label in (("paid", "As paid"), ("discounted", "Present value")):
        table = [[getattr(getattr(each, basis), term) for term in shown] for each in costs]
        for number, (each, figures) in enumerate(zip(costs, table, strict=True), 1):
            factor = each.discount_factor if basis == "discounted" else None
            draft.rows.append(shown_cells([label, number, factor, *figures]))
        draft.bold.add(len(draft.rows))
        totals = [sum(map(operator.mul, weights, column)) for column in zip(*table, strict=True)]
        draft.rows += [shown_cells([label, whole, None, *totals]), []]
    return draft


def work_list(plan: pb.Plan, names: Names) -> Draft:
    """The sheet Work list: what each changeover has to do."""
    heads = heads_of(generation="General", work=TEXT, from_station=TEXT, to_station=TEXT)
    draft = Draft("Work list", "", heads + heads_of(work_time_seconds=DECIMAL, cost=MONEY))
    for number, generation in enumerate(plan.generations, 1):
        for job in changeover.work_list(generation, names):
            stations = source_of(job.lead), target_of(job.lead)
            figures = job.seconds or None, job.cost or None
            draft.rows.append(shown_cells([number, job.sentence, *stations, *figures]))
    return draft
