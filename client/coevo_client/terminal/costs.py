"""Changeovers and money."""

from collections.abc import Sequence

from coevo import v1 as pb
from coevo_client.terminal.page import Column, Page
from coevo_client.wording import COST_TERMS, Names, change_sentence, duration, money

_OF_THE_LINE = (pb.SUBJECT_CENTER, pb.SUBJECT_RESOURCE, pb.SUBJECT_TASK)


def show_changeover(page: Page, generation: pb.GenerationPlan, names: Names) -> None:
    work = [change for change in generation.changes if change.subject in _OF_THE_LINE]
    if not work:
        page.line("The line does not change.", indent=2)
        return
    page.line(f"Changeover, {duration(generation.downtime_seconds)} of downtime:", indent=2)
    page.bullets([change_sentence(change, names) + _price(change) for change in work], indent=4)


def show_costs(page: Page, costs: pb.Costs) -> None:
    amounts = {label.lower(): getattr(costs.paid, term) for term, label in COST_TERMS.items()}
    terms = ", ".join(f"{label} {money(amount)}" for label, amount in amounts.items() if amount)
    page.line(f"Costs {money(costs.paid.total)}{': ' if terms else ''}{terms}", indent=2)


def show_totals(page: Page, plan: pb.Plan, names: Names, earning: bool) -> None:
    """Each generation's money, and how it adds up to the objective."""
    paid = [generation.costs.paid for generation in plan.generations]
    now = [generation.costs.discounted for generation in plan.generations]
    present = [terms.margin - terms.total if earning else terms.total for terms in now]
    labels = [names.generation(i + 1) for i in range(len(paid))]
    page.heading("Net present profit" if earning else "Net present cost")
    page.table(
        Column("", [*labels, "Total"], "left"),
        Column("Margin", _with_total([terms.margin for terms in paid]) if earning else []),
        Column("Costs", _with_total([terms.total for terms in paid])),
        Column("Present value", _with_total(present)),
    )


def _with_total(amounts: Sequence[float]) -> list[str]:
    return [*map(money, amounts), money(sum(amounts))]


def _price(change: pb.Change) -> str:
    return f" for {money(abs(change.cost))}" if change.cost else ""
