"""The plan against the usual practices: its savings, its extra outlay and the payback of that."""

from collections.abc import Iterable, Iterator

from coevo import v1 as pb
from coevo_client.messages import earns
from coevo_client.wording.formats import count, money, percent, sentence_case, years
from coevo_client.wording.verdicts import objective_value

_BASELINES = {
    "most_likely": "planning for the likeliest future alone",
    "rebalance": "rebalancing each generation on its own",
    "fixed_layout": "a fixed layout where no task moves",
    "patching": "patching today's line with the new tasks",
    "hours_only": "patching today's line and changing the hours",
    "first_processes": "keeping every task's first process",
    "existing_line": "today's line",
    "sequential": "designing the family first and the line afterwards",
    "generation_by_generation": "planning one generation at a time",
    "design_then_plan": "designing each family first and the lines afterwards",
}


def baseline_name(name: str) -> str:
    """A phrase in lower case, such as "planning one generation at a time"."""
    return _BASELINES.get(name, name.replace("_", " "))


def strongest_first(baselines: Iterable[pb.Baseline]) -> list[pb.Baseline]:
    """By what the plan gains over each."""
    return sorted(baselines, key=lambda each: round(each.gain, 6))


def least_outlay(baselines: Iterable[pb.Baseline]) -> pb.Baseline | None:
    """The strongest of those that spend least at the start. Older responses do not say which."""
    known = [each for each in strongest_first(baselines) if each.cash_flow]
    return max(known, key=lambda each: round(each.extra_outlay, 2), default=None)


def against_baselines(request: pb.SolveRequest, response: pb.SolveResponse) -> Iterator[str]:
    """The saving against the strongest, and the payback against the one that spends least."""
    if ranked := strongest_first(response.baselines):
        yield saving(request, ranked[0], is_strongest=len(ranked) > 1)
    if frugal := least_outlay(ranked):
        yield _extra_outlay(request, frugal)


def other_baselines(request: pb.SolveRequest, response: pb.SolveResponse) -> Iterator[str]:
    """The weaker ones, against which no saving is claimed, and those that have no plan."""
    for baseline in strongest_first(response.baselines)[1:]:
        yield _weaker(request, baseline)
    for missing in response.missing_baselines:
        reason = sentence_case(missing.reason.removesuffix("."))
        yield f"Not compared: {baseline_name(missing.name)}. {reason}."


def saving(request: pb.SolveRequest, baseline: pb.Baseline, is_strongest: bool = False) -> str:
    """What the plan gains over one baseline. A gain that is not sure is not stated as a fact."""
    other = baseline_name(baseline.name)
    if is_strongest:
        other = f"the strongest usual practice ({other})"
    if _is_as_good(request, baseline):
        return f"{sentence_case(other)} does as well as this plan."
    gain = objective_value(request, baseline.gain)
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
    return f"Better by {gain} than {other}, at {theirs}."


def payback(baseline: pb.Baseline) -> str:
    """How long the plan takes to make up for its extra outlay, such as "1.4 years".

    A baseline that was cut short may cost too much, which makes the time too short.
    """
    if round(baseline.extra_outlay, 2) <= 0:
        return "no extra outlay"
    if baseline.HasField("payback_years"):
        return years(baseline.payback_years) + (" at best" if baseline.cut_short else "")
    return f"not within {count(len(baseline.cash_flow), 'year')}"


def _extra_outlay(request: pb.SolveRequest, baseline: pb.Baseline) -> str:
    if round(baseline.extra_outlay, 2) <= 0:
        return "No usual practice has a smaller outlay."
    return (
        f"The outlay is {money(baseline.extra_outlay, request.currency)} above that of "
        f"{baseline_name(baseline.name)}, which spends least at the start. "
        f"Payback: {payback(baseline)}."
    )


def _weaker(request: pb.SolveRequest, baseline: pb.Baseline) -> str:
    if _is_as_good(request, baseline):
        return saving(request, baseline)
    other = sentence_case(baseline_name(baseline.name))
    verb = "costs" if request.HasField("reconfiguration") else "gives"
    if earns(request):
        verb = "earns"
    doubt = ", and might do better with a longer search" if baseline.cut_short else ""
    return f"{other} {verb} {objective_value(request, baseline.objective)}{doubt}."


def _is_as_good(request: pb.SolveRequest, baseline: pb.Baseline) -> bool:
    return objective_value(request, baseline.gain) == objective_value(request, 0)
