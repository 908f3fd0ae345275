"""The tables of the capital request, each cut to its share of one printed page."""

import math
from collections.abc import Iterable

from coevo import v1 as pb
from coevo_client import wording
from coevo_client.messages import problem_of
from coevo_client.report.summary import value_range
from coevo_client.viewmodel.decision import Decision
from coevo_client.viewmodel.figures import Figure
from coevo_client.viewmodel.plan import PlanView

MOST_YEARS = 8
_MOST_OUTLAY_ROWS = 6
_MOST_VALUES_IN_TURN = 3


def outlay_rows(decision: Decision) -> list[Figure]:
    """What the outlay is made of. The smallest parts share a row."""
    parts = decision.outlay_parts
    if len(parts) <= _MOST_OUTLAY_ROWS:
        return parts
    largest = sorted(parts, key=lambda each: -abs(each.value))[: _MOST_OUTLAY_ROWS - 1]
    rest = [each for each in parts if each not in largest]
    others = Figure(f"{len(rest):,} smaller items", math.fsum(x.value for x in rest), wording.money)
    return [*(each for each in parts if each in largest), others]


def practices(plan: PlanView) -> list[tuple[str, pb.Baseline]]:
    """The strongest usual practice and the one that spends least now, each with its role."""
    strongest = plan.usual_practice
    frugal = wording.least_outlay(plan.response.baselines)
    if strongest is None:
        return []
    if frugal is None:
        return [("the strongest", strongest)]
    if frugal.name == strongest.name:
        return [("the strongest, and spends least now", strongest)]
    return [("the strongest", strongest), ("spends least now", frugal)]


def assumptions(plan: PlanView) -> dict[str, str]:
    """Label to value. What differs among the generations is given in turn, or as a range."""
    problem = problem_of(plan.request)
    generations = problem.generations
    is_mid_year = problem.timing == pb.TIMING_MID_YEAR
    timing = "operating costs paid mid-year" if is_mid_year else "all paid at a generation's start"
    wages = (Figure("", each.wage_per_hour, wording.money) for each in generations)
    efficiencies = (Figure("", each.efficiency or 1, wording.percent) for each in generations)
    hours = [each.hours for each in plan.generations if each.hours]
    yearly = (Figure("", x.working_hours / (x.years or 1), _whole_hours) for x in hours)
    shown = {
        "Discount rate": f"{wording.percent(problem.discount_rate)}, {timing}",
        "Volume per generation": _in_turn(plan, (x.indicators.volume for x in plan.generations)),
        "Years per generation": _in_turn(plan, (Figure("", each.years) for each in hours)),
        "Hourly wage": _in_turn(plan, wages),
        "Working time a year": _in_turn(plan, yearly),
        "Efficiency (OEE)": _in_turn(plan, efficiencies),
    }
    if problem.hiring_cost or problem.layoff_cost:
        prices = map(wording.money, (problem.hiring_cost, problem.layoff_cost))
        shown["Hiring, layoff"] = f"{' and '.join(prices)} a person"
    return shown


def _whole_hours(hours: float) -> str:
    return wording.hours(round(hours))


def _in_turn(plan: PlanView, figures: Iterable[Figure]) -> str:
    figures = list(figures)
    if (
        len(set(map(str, figures))) > 1
        and len(figures) <= _MOST_VALUES_IN_TURN
        and not plan.has_branches
    ):
        return ", then ".join(map(str, figures))
    return value_range(figures)
