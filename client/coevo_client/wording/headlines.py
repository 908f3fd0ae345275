"""The sentences under the verdict: what the plan gains, and its risk."""

from collections.abc import Iterator
from typing import NamedTuple

from coevo import v1 as pb
from coevo_client.futures import has_branches
from coevo_client.messages import earns, problem_of
from coevo_client.wording.baselines import against_baselines, other_baselines
from coevo_client.wording.formats import count, money, percent
from coevo_client.wording.line import line_size
from coevo_client.wording.names import Names


class Headline(NamedTuple):
    text: str
    is_about_baseline: bool = False
    # Whether it is part of the case for the decision, which a short view shows alone.
    leads: bool = False


def headlines(request: pb.SolveRequest, response: pb.SolveResponse, names: Names) -> list[Headline]:
    """For a plan that breaks no rule."""
    if not response.plan.generations:
        return []
    lines = [
        Headline(text, is_about_baseline=True, leads=True)
        for text in against_baselines(request, response)
    ]
    lines += [Headline(text, is_about_baseline=True) for text in other_baselines(request, response)]
    if response.least_outlay.plan.generations:
        lines.append(Headline(cheaper_start(request, response), leads=True))
    if has_branches(response.plan.generations) and response.scenarios:
        lines += [Headline(text, leads=True) for text in _risk(request, response, names)]
    if response.HasField("holdout"):
        lines.append(Headline(_holdout(request, response), leads=True))
    if response.HasField("foresight"):
        lines.append(Headline(_foresight(request, response)))
    return lines


def cheaper_start(request: pb.SolveRequest, response: pb.SolveResponse) -> str:
    """For a response whose `least_outlay` has a plan."""
    other = response.least_outlay
    first = other.plan.generations[0]
    less = money(response.plan.generations[0].outlay - first.outlay, request.currency)
    extra = round(other.objective - response.objective, 2)
    costs = f"{money(extra, request.currency)} more" if extra else "the same"
    if extra and response.objective > 0:
        costs += f" ({percent(extra / response.objective)})"
    return (
        f"An alternative with {line_size(first)} spends {less} less now, and costs {costs} in all."
    )


def _risk(request: pb.SolveRequest, response: pb.SolveResponse, names: Names) -> Iterator[str]:
    expected = money(response.expected_total, request.currency)
    worst = min(response.scenarios, key=lambda each: abs(each.total - response.worst_total))
    yield (
        f"Over {count(len(response.scenarios), 'future')} the expected "
        f"{'profit' if earns(request) else 'cost'} is {expected}. "
        f"The worst is {money(response.worst_total, request.currency)}, with a chance of "
        f"{percent(worst.probability)}, in the future that ends with "
        f"{names.generation_in_sentence(worst.generation_numbers[-1])}."
    )
    if weight := problem_of(request).risk_weight:
        yield (
            f"The risk-weighted figure counts the worst future at {percent(weight)} "
            f"and the expected value at {percent(1 - weight)}."
        )


def _foresight(request: pb.SolveRequest, response: pb.SolveResponse) -> str:
    foresight = response.foresight
    expected = response.expected_total
    share = f" ({percent(foresight.gain / expected)})" if expected > 0 and foresight.gain else ""
    worth = f"{money(foresight.gain, request.currency)}{share}"
    limit = money(abs(expected - foresight.bound), request.currency)
    is_bounded = foresight.HasField("bound")
    has_gain = bool(round(foresight.gain, 2))
    if foresight.proven:
        return f"A perfect forecast would be worth {worth if has_gain else 'nothing'}."
    if has_gain and is_bounded:
        return f"A perfect forecast would be worth between {worth} and {limit}."
    if has_gain:
        return f"A perfect forecast would be worth at least {worth}."
    if is_bounded:
        return f"A perfect forecast would be worth at most {limit}, and perhaps nothing."
    return "The time was too short to tell what a perfect forecast would be worth."


def _holdout(request: pb.SolveRequest, response: pb.SolveResponse) -> str:
    holdout = response.holdout
    text = (
        f"From customers outside the survey, expect {money(holdout.expected_profit)} "
        f"\N{PLUS-MINUS SIGN} {money(holdout.standard_error, request.currency)} "
        f"(standard error)"
    )
    if response.objective <= 0:
        return f"{text}."
    change = holdout.expected_profit / response.objective - 1
    if percent(abs(change)) == percent(0):
        return f"{text}, the same as this profit."
    return f"{text}, {percent(abs(change))} {'above' if change > 0 else 'below'} this profit."
