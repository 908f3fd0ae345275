"""The sentences under the verdict: the decision, its risk, and what the plan gains."""

from collections.abc import Iterator
from typing import NamedTuple

from coevo import v1 as pb
from coevo_client.futures import has_branches
from coevo_client.messages import earns, problem_of
from coevo_client.wording.formats import count, money, number, percent
from coevo_client.wording.line import line_size
from coevo_client.wording.names import Names
from coevo_client.wording.verdicts import objective_value

_BASELINES = {
    "most_likely": "planning for the likeliest future alone",
    "rebalance": "rebalancing each generation on its own",
    "fixed_layout": "a fixed layout where no task moves",
    "patching": "patching today's line with the new tasks",
    "first_processes": "keeping every task's first process",
    "existing_line": "today's line",
    "sequential": "designing the family first and the line afterwards",
    "generation_by_generation": "planning one generation at a time",
    "design_then_plan": "designing each family first and the lines afterwards",
}


class Headline(NamedTuple):
    text: str
    is_about_baseline: bool = False


def headlines(request: pb.SolveRequest, response: pb.SolveResponse) -> list[Headline]:
    """For a plan that breaks no rule."""
    if not response.plan.generations:
        return []
    lines: list[Headline] = []
    if has_branches(response.plan.generations):
        lines += [Headline(text) for text in _decision(request, response)]
    if response.HasField("holdout"):
        lines.append(Headline(_holdout(response)))
    for baseline in sorted(response.baselines, key=lambda each: each.name != "most_likely"):
        lines.append(Headline(saving(request, baseline), is_about_baseline=True))
    if response.HasField("foresight"):
        lines.append(Headline(_foresight(request, response)))
    return lines


def baseline_name(name: str) -> str:
    """A phrase in lower case, such as "planning one generation at a time"."""
    return _BASELINES.get(name, name.replace("_", " "))


def saving(request: pb.SolveRequest, baseline: pb.Baseline) -> str:
    """What the plan gains over one baseline. A gain that is not sure is not stated as a fact."""
    other = baseline_name(baseline.name)
    gain = objective_value(request, baseline.gain)
    if gain == objective_value(request, 0):
        return f"As good as {other}."
    if baseline.objective > 0:
        gain += f" ({percent(baseline.gain / baseline.objective)})"
    theirs = objective_value(request, baseline.objective)
    if baseline.cut_short:
        what = "saving" if request.HasField("reconfiguration") else "gain"
        return (
            f"The {what} against {other} is at most {gain}, and may be overstated: "
            f"that plan's search was cut short at {theirs}."
        )
    if earns(request):
        return f"Earns {gain} more than {other}, which earns {theirs}."
    if request.HasField("reconfiguration"):
        return f"Saves {gain} against {other}, which costs {theirs}."
    return f"Better by {gain} than {other}, which gives {theirs}."


def _decision(request: pb.SolveRequest, response: pb.SolveResponse) -> Iterator[str]:
    first = response.plan.generations[0]
    names = Names(request)
    paid = first.costs.paid
    offer = f", for {count(len(first.variants), 'variant')}" if first.variants else ""
    outlay = paid.total - paid.labor - paid.running
    price = f" Getting there {'costs' if outlay > 0 else 'brings in'} {money(abs(outlay))}."
    verb = "Keep" if response.kept_generations else "Build now"
    yield f"{verb}: {line_size(first)}{offer}.{price if round(outlay, 2) else ''}"
    if not response.scenarios:
        return
    worst = min(response.scenarios, key=lambda each: abs(each.total - response.worst_total))
    yield (
        f"Over {count(len(response.scenarios), 'future')} the expected "
        f"{'profit' if earns(request) else 'cost'} is {money(response.expected_total)}. "
        f"The worst is {money(response.worst_total)}, with a chance of "
        f"{percent(worst.probability)}, on the way to "
        f"{names.generation_in_sentence(worst.generation_numbers[-1])}."
    )
    if weight := problem_of(request).risk_weight:
        yield f"The objective lies {percent(weight)} of the way from the expected to the worst."


def _foresight(request: pb.SolveRequest, response: pb.SolveResponse) -> str:
    foresight = response.foresight
    expected = response.expected_total
    share = f" ({percent(foresight.gain / expected)})" if expected > 0 and foresight.gain else ""
    worth = f"{money(foresight.gain)}{share} {'more' if earns(request) else 'less'}"
    if foresight.proven:
        if not round(foresight.gain, 2):
            return "Knowing the future would be worth nothing; that is proven."
        return f"Knowing the future, you would {_pay(request)} {worth}; that is proven."
    limit = money(abs(expected - foresight.bound))
    if not round(foresight.gain, 2):
        most = f"; it is at most {limit}" if foresight.HasField("bound") else ""
        return f"No gain from knowing the future was found in the time{most}."
    most = f", and at most {limit}"
    return (
        f"Knowing the future, you would {_pay(request)} at least {worth}"
        f"{most if foresight.HasField('bound') else ''}; the exact figure is not proven."
    )


def _pay(request: pb.SolveRequest) -> str:
    return "earn" if earns(request) else "pay"


def _holdout(response: pb.SolveResponse) -> str:
    holdout = response.holdout
    text = (
        f"From respondents whom the search has not seen, expect {money(holdout.expected_profit)} "
        f"\N{PLUS-MINUS SIGN} {money(holdout.standard_error)} "
        f"(standard error over {number(len(holdout.fold_profits))} folds)"
    )
    if response.objective <= 0:
        return f"{text}."
    change = holdout.expected_profit / response.objective - 1
    if percent(abs(change)) == percent(0):
        return f"{text}, the same as this profit."
    return f"{text}, {percent(abs(change))} {'above' if change > 0 else 'below'} this profit."
