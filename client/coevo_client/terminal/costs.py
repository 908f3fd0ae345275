"""Changeovers and money."""

import itertools
from collections.abc import Sequence

from coevo import v1 as pb
from coevo_client.terminal.page import Column, Page
from coevo_client.wording import COST_TERMS, Names, change_sentence, count, duration, money

_OF_THE_LINE = (pb.SUBJECT_CENTER, pb.SUBJECT_RESOURCE, pb.SUBJECT_TASK)


def show_changeover(page: Page, generation: pb.GenerationPlan, names: Names) -> None:
    work = [change for change in generation.changes if change.subject in _OF_THE_LINE]
    if not work:
        page.line("The line does not change.", indent=2)
        return
    moved = sum((each.subject, each.action) == (pb.SUBJECT_TASK, pb.ACTION_MOVE) for each in work)
    moves = f", {count(moved, 'task')} moved" if moved else ""
    page.line(f"Changeover, {duration(generation.downtime_seconds)} of downtime{moves}:", indent=2)
    page.bullets(_work_list(work, names), indent=4)


def _work_list(work: Sequence[pb.Change], names: Names) -> list[str]:
    """The same installation at several stations is one entry."""
    entries: dict[object, list[pb.Change]] = {}
    for position, change in enumerate(work):
        installs = change.action == pb.ACTION_INSTALL and change.subject != pb.SUBJECT_TASK
        key = (change.subject, change.id, change.count) if installs else position
        entries.setdefault(key, []).append(change)
    sentences = []
    for alike in entries.values():
        sentence = change_sentence(alike[0], names)
        if len(alike) > 1:
            stations = _ranges([change.to_station for change in alike])
            sentence = f"{sentence.rpartition(' at ')[0]} at each of stations {stations}"
        cost = alike[0].cost
        sentences.append(f"{sentence} for {money(abs(cost))}" if cost else sentence)
    return sentences


def _ranges(numbers: Sequence[int]) -> str:
    """1-4, 7, 8."""
    parts: list[str] = []
    for _, pairs in itertools.groupby(enumerate(sorted(numbers)), lambda pair: pair[1] - pair[0]):
        run = [str(number) for _, number in pairs]
        parts += [f"{run[0]}-{run[-1]}"] if len(run) > 2 else run
    return ", ".join(parts)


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
