"""The tiles at the head of the report, and the facts on the search at its foot."""

from collections.abc import Iterable

from coevo_client import wording
from coevo_client.viewmodel.figures import Figure
from coevo_client.viewmodel.generation import GenerationView
from coevo_client.viewmodel.plan import PlanView
from coevo_client.viewmodel.sheets import Sheet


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
        figures[lines[0].centers.label] = value_range(each.centers for each in lines)
        if len(every) == 1:
            figures[lines[0].cycle_time.label] = str(lines[0].cycle_time)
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


def sheet_figures(sheet: Sheet, generation: GenerationView) -> dict[str, str]:
    """The tiles of a station sheet."""
    station = sheet.station
    figures = by_label([generation.indicators.cycle_time])
    if station.figures.centers > 1 and not sheet.position:
        figures["Parallel centers"] = wording.number(station.figures.centers)
        figures["Time for a unit"] = wording.seconds(sheet.available_seconds)
    is_mean = generation.models or station.peak_options
    figures["Mean work" if is_mean else "Work"] = wording.seconds(sheet.work_seconds)
    if station.peak_options:
        figures["Peak work"] = wording.seconds(station.figures.peak_load_seconds)
    if sheet.position and sheet.position.waiting_seconds:
        figures["Waiting"] = wording.seconds(sheet.position.waiting_seconds)
    if sheet.value_added_seconds is not None:
        figures["Value added"] = wording.seconds(sheet.value_added_seconds)
    if station.overload:
        figures["Overloaded"] = station.overload
    elif not is_mean:
        figures["Time to spare"] = wording.seconds(sheet.spare_seconds)
    return figures


def search_facts(plan: PlanView) -> dict[str, str]:
    """Label to value. A plan that was only evaluated has none.

    The solver is named only where the request asks for its log.
    """
    response = plan.response
    facts = {}
    is_verbose = plan.request.options.stream_log
    if is_verbose and response.method in wording.METHODS:
        method = wording.sentence_case(wording.METHODS[response.method])
        facts["Method"] = f"{method}. {response.method_reason}"
    if is_verbose and response.found_by:
        facts["Plan found by"] = response.found_by
    if response.HasField("bound"):
        scope = wording.search_scope(plan.request, response)
        facts[f"No plan{scope} can beat"] = plan.objective.show(response.bound)
    if response.HasField("gap"):
        facts["Gap"] = wording.percent(response.gap)
    if response.method:
        facts["Search time"] = wording.duration(response.solve_seconds)
    return facts


def value_range(figures: Iterable[Figure]) -> str:
    """From the lowest to the highest, or the one value that they share."""
    ordered = [str(each) for each in sorted(figures, key=lambda each: each.value)]
    return ordered[0] if ordered[0] == ordered[-1] else f"{ordered[0]}\N{EN DASH}{ordered[-1]}"
