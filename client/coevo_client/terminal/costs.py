"""Changeovers, money and its sensitivity."""

from collections.abc import Sequence

from coevo import v1 as pb
from coevo_client.messages import target_of
from coevo_client.terminal.page import Column, Page
from coevo_client.viewmodel.changeover import WorkItem
from coevo_client.viewmodel.generation import GenerationView
from coevo_client.viewmodel.plan import PlanView
from coevo_client.wording import Names, change_subject, money, objective_name, ranges

_MOST_YEARS = 20
_MOST_PURCHASES = 5  # More are one entry, so that they do not crowd out the work.


def show_changeover(page: Page, generation: GenerationView) -> None:
    """The work on the line. What changes in the family stands with the variants."""
    items = generation.changeover.line_items
    if not items:
        page.line("The line does not change.", indent=2)
        return
    page.line(f"Changeover, {generation.changeover.summary}:", indent=2)
    purchases = [item.lead for item in items if item.lead.action == pb.ACTION_BUY]
    if len(purchases) > _MOST_PURCHASES and not page.full:
        things = page.listing(change_subject(each, generation.names) for each in purchases)
        others = [item for item in items if item.lead.action != pb.ACTION_BUY]
        items = [WorkItem(f"Buy {things}, all", purchases), *others]
    page.bullets([_entry(each, generation.names) for each in _grouped(items)], indent=4)


def _grouped(items: Sequence[WorkItem]) -> list[list[WorkItem]]:
    """The same installation at several stations is one group."""
    groups: dict[object, list[WorkItem]] = {}
    for position, item in enumerate(items):
        change = item.lead
        installs = change.action == pb.ACTION_INSTALL and change.subject != pb.SUBJECT_TASK
        key = (change.subject, change.id, change.count) if installs else position
        groups.setdefault(key, []).append(item)
    return list(groups.values())


def _entry(group: Sequence[WorkItem], names: Names) -> str:
    first = group[0]
    sentence = first.sentence
    if len(group) > 1:
        stations = ranges(names.station(target_of(item.lead)) for item in group)
        is_worker = first.lead.subject == pb.SUBJECT_CENTER and names.center_noun == "worker"
        verb = "Add" if is_worker else "Install"
        sentence = f"{verb} {change_subject(first.lead, names)} at each of stations {stations}"
    return f"{sentence} for {money(abs(first.cost))}" if first.cost else sentence


def show_costs(page: Page, generation: GenerationView) -> None:
    total = f"Costs {money(generation.figures.costs.paid.total)}"
    terms = ", ".join(f"{each.label.lower()} {each}" for each in generation.paid_costs)
    page.line(f"{total}: {terms}" if terms else total, indent=2)


def show_cash_flow(page: Page, plan: PlanView) -> None:
    """Each year's money, and how it adds up to the objective."""
    flow = plan.cash_flow()
    if not page.full:
        flow = flow.cut_to(_MOST_YEARS)
    flow = flow.with_total()
    page.heading(_in_currency("Expected cash flow" if plan.has_branches else "Cash flow", plan))
    page.table(
        Column("Year", flow.years, "left", whole=True),
        *(Column(label, list(map(money, cells))) for label, cells in flow.columns.items()),
    )


def show_sensitivity(page: Page, plan: PlanView) -> None:
    cases = [case for swing in plan.sensitivity for case in swing.cases]
    if not cases:
        return
    page.heading(_in_currency(f"Sensitivity of the {objective_name(plan.request)}", plan))
    page.table(
        Column("Assumption", [each.label for each in cases], "left"),
        Column("Keeping the first line", [_objective(plan, each.kept) for each in cases]),
        Column("Best found", [_objective(plan, each.best) for each in cases]),
        Column("", [each.remark for each in cases], "left"),
    )


def _objective(plan: PlanView, change: float | None) -> str:
    return "-" if change is None else money(plan.response.objective + change)


def _in_currency(heading: str, plan: PlanView) -> str:
    return f"{heading}, in {plan.request.currency}" if plan.request.currency else heading


def show_totals(page: Page, plan: PlanView) -> None:
    """Each generation's money, for a response of an earlier release, which has no cash flow."""
    paid = [each.figures.costs.paid for each in plan.generations]
    labels = [plan.names.generation(each.number) for each in plan.generations]
    page.heading("Net present profit" if plan.earns else "Net present cost")
    page.table(
        Column("", [*labels, "Total"], "left"),
        Column("Margin", _with_total([terms.margin for terms in paid]) if plan.earns else []),
        Column("Costs", _with_total([terms.total for terms in paid])),
        Column("Present value", _with_total([each.present_result for each in plan.generations])),
    )


def _with_total(amounts: Sequence[float]) -> list[str]:
    return [*map(money, amounts), money(sum(amounts))]
