"""A plan against another plan, against its baselines, and against the best one without its pins."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

from coevo import v1 as pb
from coevo_client import wording
from coevo_client.messages import existing_stations
from coevo_client.viewmodel.figures import Better, Difference, Figure, Row, paired
from coevo_client.viewmodel.generation import GenerationView
from coevo_client.viewmodel.plan import PlanView

CUT_SHORT = " (its search was cut short)"


@dataclass(frozen=True)
class Comparison:
    """`plan`'s figures with their differences from `other`'s. Without `other`, the figures alone.

    Nothing is called a gain where `plan` breaks a rule, or where `other`'s search was cut short.
    """

    plan: PlanView
    other: PlanView | None = None
    other_cut_short: bool = False

    def objective(self) -> Difference | None:
        """None where the objectives differ in kind, as centers and a cycle time do.

        Also None where only `plan`'s broken rules set it apart, as it is then not the same.
        """
        mine = self.plan.objective
        if self.other is None or self.other.objective.label != mine.label:
            return None
        difference = mine.difference_from(self.other.objective.value, relative=True)
        if self.plan.violations and difference.tone == "same":
            return None
        return self._qualified(difference.at_best() if self.other_cut_short else difference)

    def terms(self) -> list[Row]:
        """The parts of the objective, without those that are 0 in both plans."""
        rows = self._rows(_terms(self.plan), _terms(self.other) if self.other else [])
        return [row for row in rows if row.figure.value or (row.other and row.other.value)]

    def futures(self) -> list[Row]:
        """The total in each future, where there are several."""
        return self._rows(_futures(self.plan), _futures(self.other) if self.other else [])

    def years(self) -> list[Row]:
        """The total of each year, as paid."""
        return self._rows(_years(self.plan), _years(self.other) if self.other else [])

    def sensitivity(self) -> list[Row]:
        """The objective in each case, and its difference from that of `plan`.

        It is that of the plan's first line or, where that line will not do, the best found.
        """
        mine = self.plan.objective
        rows = []
        for case in (case for swing in self.plan.sensitivity for case in swing.cases):
            label = f"{case.label}: {case.remark}"
            change = case.best if case.kept is None else case.kept
            if change is None:
                rows.append(Row(Figure(label, math.nan, lambda _: "")))
            else:
                changed = replace(mine, label=label, value=mine.value + change)
                rows.append(Row(changed, difference=changed.difference_from(mine.value)))
        return rows

    def line(self, generation: int) -> list[Row]:
        """The key figures of one generation, from 1."""
        others = _line_figures(self.other.generations[generation - 1]) if self.other else []
        return self._rows(_line_figures(self.plan.generations[generation - 1]), others)

    def baselines(self, baselines: Iterable[pb.Baseline]) -> list[Row]:
        """Each baseline's objective, strongest first, with the difference of `plan` from it."""
        mine = self.plan.objective
        rows = []
        for baseline in wording.strongest_first(baselines):
            label = wording.sentence_case(wording.baseline_name(baseline.name))
            difference = mine.difference_from(baseline.objective)
            if baseline.cut_short:
                difference = difference.at_best()
            if difference.may_be_overstated:
                label += CUT_SHORT
            theirs = replace(mine, label=label, value=baseline.objective)
            rows.append(Row(theirs, difference=self._qualified(difference)))
        return rows

    def _rows(self, figures: Iterable[Figure], others: Iterable[Figure]) -> list[Row]:
        return [
            replace(row, difference=self._qualified(row.difference)) if row.difference else row
            for row in paired(figures, others)
        ]

    def _qualified(self, difference: Difference) -> Difference:
        is_doubtful = bool(self.plan.violations) or self.other_cut_short
        return difference.without_gain() if is_doubtful else difference


def price_of_pins(pinned: PlanView, free: PlanView) -> str:
    """What the best plan with pins loses against the best one without, in one or two sentences."""
    is_proven = pinned.tone == "proven" and free.tone == "proven"
    best = "the best plan without them" if is_proven else "the best plan found without them"
    difference = pinned.objective.difference_from(free.objective.value, relative=True)
    rises = _changeover_rises(pinned, free)
    if difference.tone == "worse":
        price = f"The pins cost {difference.size} against {best}, at {free.objective}."
        return f"{price} They raise {rises}." if rises else price
    if rises:
        objective = wording.objective_name(pinned.request)
        return f"Against {best}, the {objective} is no worse, but the pins raise {rises}."
    return f"The pins cost nothing against {best}."


def _changeover_rises(pinned: PlanView, free: PlanView) -> str:
    """What pins can cost without showing in the objective."""
    rises = []
    for before, after in zip(_changeover_totals(free), _changeover_totals(pinned), strict=True):
        if after.value > before.value and str(after) != str(before):
            rises.append(f"the {after.label.lower()} from {before} to {after}")
    return wording.listing(rises)


def _changeover_totals(plan: PlanView) -> list[Figure]:
    """Over all generations. Where futures branch, expected values."""
    indicators = [each.indicators for each in plan.generations]
    totals = []
    for figures in [x.tasks_moved for x in indicators], [x.downtime for x in indicators]:
        weighted = zip(plan.chances, figures, strict=True)
        total = math.fsum(chance * figure.value for chance, figure in weighted)
        totals.append(replace(figures[0], value=total))
    return totals


def _terms(plan: PlanView) -> list[Figure]:
    """Money is at present value and, in a tree, weighted by chance."""
    if plan.request.HasField("portfolio"):
        score = plan.generations[0].figures.portfolio
        return [
            Figure("Oversupply", score.oversupply, wording.percent, Better.LOWER),
            Figure("Utilization", score.utilization, wording.percent, Better.HIGHER),
            Figure("Even stations", score.station_evenness, wording.percent, Better.HIGHER),
            Figure("Even variants", score.variant_evenness, wording.percent, Better.HIGHER),
        ]
    if not plan.costs.plans:
        return []
    costs = plan.costs.plans[0]
    terms = [Figure("Margin", costs.total("margin"), wording.money, Better.HIGHER)]
    for term, label in wording.COST_TERMS.items():
        terms.append(Figure(label, costs.total(term), wording.money, Better.LOWER))
    return terms


def _years(plan: PlanView) -> list[Figure]:
    better = plan.objective.better
    years = plan.response.cash_flow
    return [Figure(f"Year {each.year}", each.total, wording.money, better) for each in years]


def _futures(plan: PlanView) -> list[Figure]:
    scenarios = plan.response.scenarios
    if len(scenarios) < 2:
        return []
    figures = []
    for scenario in scenarios:
        last = plan.names.branch(scenario.generation_numbers[-1])
        label = f"{last}, {wording.percent(scenario.probability)}"
        figures.append(replace(plan.objective, label=label, value=scenario.total))
    return figures


def _line_figures(generation: GenerationView) -> list[Figure]:
    shown = generation.indicators
    figures = [shown.cycle_time, shown.stations, shown.centers]
    if not generation.has_positions:
        figures.append(shown.workers)
    figures += [shown.slowest_station, shown.efficiency, shown.smoothness]
    if generation.figures.shift_plan:
        figures += [shown.shifts, shown.overtime, shown.people]
    if generation.figures.HasField("market"):
        figures += [shown.variants, shown.market_share]
    if generation.figures.HasField("costs") and not generation.request.HasField("design"):
        figures += [shown.downtime, shown.tasks_moved, shown.outlay, shown.unit_cost]
    elif existing_stations(generation.request):
        figures.append(shown.tasks_moved)
    return figures
