"""The figures and facts that stand on the page as words."""

from collections.abc import Callable, Iterable, Sequence

from coevo import v1 as pb
from coevo_client import wording
from coevo_client.futures import has_branches
from coevo_client.report.generation import GenerationView
from coevo_client.wording import sentence_case

_TITLES = {
    "reconfiguration": "Line reconfiguration plan",
    "design": "Product family and line design",
    "balance": "Line balance",
    "portfolio": "Product portfolio and line",
    "coevolution": "Product family and line plan",
}


def title(request: pb.SolveRequest) -> str:
    return _TITLES.get(request.WhichOneof("problem") or "", "Plan")


def tone(response: pb.SolveResponse, violations: Sequence[pb.Violation]) -> str:
    """The style of the verdict."""
    if violations or not response.HasField("plan"):
        return "failed"
    return "proven" if response.status == pb.STATUS_OPTIMAL else "valid"


def key_figures(request: pb.SolveRequest, response: pb.SolveResponse) -> dict[str, str]:
    """Label to value. Over several generations a figure is its range."""
    generations = response.plan.generations
    figures = {}
    if response.HasField("objective") and not request.HasField("balance"):
        objective = wording.objective_value(request, response.objective)
        figures[sentence_case(wording.objective_name(request))] = objective
    if response.HasField("holdout"):
        estimate = response.holdout.expected_profit, response.holdout.standard_error
        shown = (wording.number(each, 0) for each in estimate)
        figures["From new respondents"] = " \N{PLUS-MINUS SIGN} ".join(shown)
    if has_branches(generations):
        return figures | _decision(request, response)
    if any(each.variants for each in generations):
        figures["Variants"] = _span(len(each.variants) for each in generations)
    if markets := [each.market for each in generations if each.HasField("market")]:
        figures["Market share"] = _span((each.share for each in markets), wording.percent)
    if lines := [each for each in generations if each.stations]:
        figures["Stations"] = _span(len(each.stations) for each in lines)
        figures["Centers"] = _span(each.line.centers for each in lines)
        if len(generations) == 1:
            figures["Cycle time"] = f"{wording.number(lines[0].cycle_seconds)} s"
        efficiencies = (each.line.efficiency for each in lines)
        figures["Line efficiency"] = _span(efficiencies, wording.percent)
    if downtime := sum(each.downtime_seconds for each in generations):
        figures["Changeover time"] = wording.duration(downtime)
    return figures


def _decision(request: pb.SolveRequest, response: pb.SolveResponse) -> dict[str, str]:
    first, figures = response.plan.generations[0], {}
    if response.scenarios:
        if wording.problem_of(request).risk_weight:
            figures["Expected"] = wording.money(response.expected_total)
        figures["Worst future"] = wording.money(response.worst_total)
        figures["Futures"] = wording.number(len(response.scenarios))
    figures["Stations now"] = wording.number(len(first.stations))
    figures["Centers now"] = wording.number(first.line.centers)
    figures["Centers later"] = _span(
        each.line.centers for each in response.plan.generations[1:] or [first]
    )
    return figures


def line_figures(generation: pb.GenerationPlan) -> dict[str, str]:
    """Label to value, for the head of one generation."""
    if not generation.stations:
        return {}
    figures = {}
    if has_branches([generation]):
        figures["After generation"] = str(generation.parent)
        figures["Chance"] = wording.percent(generation.probability)
    if generation.volume:
        figures["Volume"] = wording.number(generation.volume, 0)
    return figures | {
        "Cycle time": f"{wording.number(generation.cycle_seconds)} s",
        "Centers": wording.number(generation.line.centers),
        "Workers": wording.number(generation.line.staffed_centers),
        "Line efficiency": wording.percent(generation.line.efficiency),
        "Idle time per cycle": f"{wording.number(generation.line.idle_seconds)} s",
        "Smoothness index": f"{wording.number(generation.line.smoothness_seconds)} s",
    }


def non_buyers(generation: GenerationView, names: wording.Names) -> str:
    ids = generation.figures.market.non_buyers
    return wording.listing((names.respondent(id_, generation.position) for id_ in ids), most=20)


def search_facts(request: pb.SolveRequest, response: pb.SolveResponse) -> dict[str, str]:
    """Label to value. A plan that was only evaluated has none."""
    facts = {}
    if response.method in wording.METHODS:
        method = sentence_case(wording.METHODS[response.method])
        facts["Method"] = f"{method}. {response.method_reason}"
    if response.found_by:
        facts["Plan found by"] = response.found_by
    if response.HasField("bound"):
        scope = wording.search_scope(request, response)
        facts[f"No plan{scope} can beat"] = wording.objective_value(request, response.bound)
    if response.HasField("gap"):
        facts["Gap"] = wording.percent(response.gap)
    if facts:
        facts["Search time"] = wording.duration(response.solve_seconds)
    return facts


def _span(values: Iterable[float], show: Callable[[float], str] = wording.number) -> str:
    ordered = sorted(values)
    low, high = show(ordered[0]), show(ordered[-1])
    return low if low == high else f"{low}\N{EN DASH}{high}"
