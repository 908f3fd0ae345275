"""The tiles at the head of the report, and the facts on the search at its foot."""

from collections.abc import Iterable

from coevo_client import wording
from coevo_client.viewmodel.figures import Figure
from coevo_client.viewmodel.plan import PlanView


def key_figures(plan: PlanView) -> dict[str, str]:
    """Label to value. Over several generations a figure is its range."""
    response = plan.response
    figures = {}
    if response.HasField("objective") and not plan.request.HasField("balance"):
        figures[plan.objective.label] = str(plan.objective)
    if response.HasField("holdout"):
        profit = wording.number(response.holdout.expected_profit, 0)
        error = wording.number(response.holdout.standard_error, 0)
        figures["From new respondents"] = f"{profit} \N{PLUS-MINUS SIGN} {error}"
    return figures | (_tree_figures(plan) if plan.has_branches else _forecast_figures(plan))


def _forecast_figures(plan: PlanView) -> dict[str, str]:
    every = [each.indicators for each in plan.generations]
    markets = [each.indicators for each in plan.generations if each.figures.HasField("market")]
    lines = [each for each in every if each.stations.value]
    figures = {}
    if any(each.variants.value for each in every):
        figures["Variants"] = value_range(each.variants for each in every)
    if markets:
        figures["Market share"] = value_range(each.market_share for each in markets)
    if lines:
        figures["Stations"] = value_range(each.stations for each in lines)
        figures["Centers"] = value_range(each.centers for each in lines)
        if len(every) == 1:
            figures["Cycle time"] = str(lines[0].cycle_time)
        figures["Line efficiency"] = value_range(each.efficiency for each in lines)
    if downtime := sum(each.downtime.value for each in every):
        figures["Changeover time"] = wording.duration(downtime)
    return figures


def _tree_figures(plan: PlanView) -> dict[str, str]:
    response = plan.response
    first, *later = (each.indicators for each in plan.generations)
    figures = {}
    if response.scenarios:
        if plan.costs.weighs_risk:
            figures["Expected"] = wording.money(response.expected_total)
        figures["Worst future"] = wording.money(response.worst_total)
        figures["Futures"] = wording.number(len(response.scenarios))
    figures["Stations now"] = str(first.stations)
    figures["Centers now"] = str(first.centers)
    figures["Centers later"] = value_range(each.centers for each in later or [first])
    return figures


def by_label(figures: Iterable[Figure]) -> dict[str, str]:
    return {each.label: str(each) for each in figures}


def search_facts(plan: PlanView) -> dict[str, str]:
    """Label to value. A plan that was only evaluated has none."""
    response = plan.response
    facts = {}
    if response.method in wording.METHODS:
        method = wording.sentence_case(wording.METHODS[response.method])
        facts["Method"] = f"{method}. {response.method_reason}"
    if response.found_by:
        facts["Plan found by"] = response.found_by
    if response.HasField("bound"):
        scope = wording.search_scope(plan.request, response)
        facts[f"No plan{scope} can beat"] = plan.objective.show(response.bound)
    if response.HasField("gap"):
        facts["Gap"] = wording.percent(response.gap)
    if facts:
        facts["Search time"] = wording.duration(response.solve_seconds)
    return facts


def value_range(figures: Iterable[Figure]) -> str:
    """From the lowest to the highest, or the one value that they share."""
    ordered = [str(each) for each in sorted(figures, key=lambda each: each.value)]
    return ordered[0] if ordered[0] == ordered[-1] else f"{ordered[0]}\N{EN DASH}{ordered[-1]}"
