"""What an interrupted search hands to the next attempt, and how the two responses are joined."""

from coevo import v1 as pb
from coevo.payback import set_payback
from coevo.unknown_fields import unknown_field_faults
from coevo_server.solving.dispatcher import SearchRequest
from coevo_server.workers.request_size import setup_work

_RESUMED = "The search was interrupted, and went on from its best plan."
_SENSITIVITY_LOST = "The sensitivity is left out, since it was computed for another first line."


def without_plans(response: pb.SolveResponse) -> pb.SolveResponse:
    """A copy without plans, cash flows and log, for lists of jobs."""
    summary = pb.SolveResponse()
    summary.CopyFrom(response)
    summary.ClearField("plan")
    summary.ClearField("least_outlay")
    summary.ClearField("log")
    summary.ClearField("cash_flow")
    for scenario in summary.scenarios:
        scenario.ClearField("cash_flow")
    for baseline in summary.baselines:
        baseline.ClearField("plan")
        baseline.ClearField("cash_flow")
    return summary


def resumed_request(request: bytes, earlier: pb.SolveResponse | None) -> SearchRequest:
    """The request that goes on from `earlier`."""
    message = pb.SolveRequest.FromString(request)
    if earlier is not None and _has_start_plan(earlier) and not is_deterministic(message.options):
        message.options.start_plan.CopyFrom(earlier.plan)
        request = message.SerializeToString()
    message.options.ClearField("start_plan")
    message.options.ClearField("kept_plan")
    # A copy, which does not keep the whole message in memory.
    options = pb.Options.FromString(message.options.SerializeToString())
    return SearchRequest(request, options, setup_work(message, len(request)))


def _has_start_plan(earlier: pb.SolveResponse) -> bool:
    """A newer server's plan may hold fields for which this one would refuse the whole request."""
    return earlier.HasField("plan") and not unknown_field_faults(earlier.plan)


def is_deterministic(options: pb.Options) -> bool:
    """Such a search starts over, since its result may not depend on an interruption."""
    return options.HasField("work_limit")


def merge_responses(earlier: pb.SolveResponse | None, later: pb.SolveResponse) -> pb.SolveResponse:
    """`later`, completed with the plan, bound and baselines of `earlier` where those are better."""
    if earlier is None or not earlier.HasField("plan"):
        return later
    sign = -1 if earlier.sense == pb.SENSE_MAXIMIZE else 1
    later.sense = earlier.sense
    later.method = later.method or earlier.method
    # These qualify the status and the bound, and a failed attempt's response lacks them.
    later.kept_generations = earlier.kept_generations
    if not later.pins:
        later.pins.extend(earlier.pins)
    later.title = later.title or earlier.title
    later.currency = later.currency or earlier.currency
    if earlier.HasField("today"):
        later.today.CopyFrom(earlier.today)
    keeps_earlier = not later.HasField("plan") or sign * later.objective > sign * earlier.objective
    _merge_sensitivity(earlier, later, earlier.plan if keeps_earlier else later.plan)
    if keeps_earlier:
        later.plan.CopyFrom(earlier.plan)
        later.ClearField("least_outlay")
        if earlier.HasField("least_outlay"):
            later.least_outlay.CopyFrom(earlier.least_outlay)
        later.objective = earlier.objective
        later.found_by = earlier.found_by
        _copy_totals(earlier, later)
        later.warnings.extend([text for text in earlier.warnings if text not in later.warnings])
        if later.status != pb.STATUS_OPTIMAL:
            later.status = earlier.status
    bounds = [sign * response.bound for response in (earlier, later) if response.HasField("bound")]
    if bounds and later.status != pb.STATUS_OPTIMAL:
        later.bound = sign * min(max(bounds), sign * later.objective)
        larger = max(abs(later.objective), abs(later.bound))
        later.gap = abs(later.objective - later.bound) / larger if larger else 0
    _merge_baselines(earlier, later, sign)
    if earlier.HasField("foresight") and not later.HasField("foresight"):
        later.foresight.CopyFrom(earlier.foresight)
    if later.HasField("foresight"):
        gain = sign * (later.expected_total - later.foresight.expected_total)
        later.foresight.gain = max(0.0, gain)
    return later


def _merge_baselines(earlier: pb.SolveResponse, later: pb.SolveResponse, sign: int) -> None:
    """Keeps the better plan of each baseline, and compares it with the plan of `later`."""
    for old in earlier.baselines:
        new = next((baseline for baseline in later.baselines if baseline.name == old.name), None)
        if new is None:
            later.baselines.append(old)
        elif sign * old.objective < sign * new.objective:
            new.CopyFrom(old)
    for baseline in later.baselines:
        baseline.gain = max(0.0, sign * (baseline.objective - later.objective))
        if baseline.cash_flow and later.cash_flow:
            set_payback(baseline, later)
    missing = {each.name: each for each in (*earlier.missing_baselines, *later.missing_baselines)}
    for baseline in later.baselines:
        missing.pop(baseline.name, None)
    del later.missing_baselines[:]
    later.missing_baselines.extend(missing.values())


def _merge_sensitivity(earlier: pb.SolveResponse, later: pb.SolveResponse, plan: pb.Plan) -> None:
    """A sensitivity is about one first line, so it is kept only where `plan` has that line."""
    computed = [each for each in (later, earlier) if each.sensitivity]
    first_line = plan.generations[0]
    fitting = [each for each in computed if each.plan.generations[0] == first_line]
    cases = list(fitting[0].sensitivity) if fitting else []
    del later.sensitivity[:]
    later.sensitivity.extend(cases)
    if computed and not fitting:
        later.warnings.append(_SENSITIVITY_LOST)


def _copy_totals(source: pb.SolveResponse, target: pb.SolveResponse) -> None:
    """The figures beside the plan that belong to it."""
    del target.scenarios[:]
    target.scenarios.extend(source.scenarios)
    del target.cash_flow[:]
    target.cash_flow.extend(source.cash_flow)
    if source.HasField("expected_total"):
        target.expected_total = source.expected_total
        target.worst_total = source.worst_total
    if source.HasField("holdout"):
        target.holdout.CopyFrom(source.holdout)


def note_interruption(response: pb.SolveResponse) -> None:
    """Add the warning that the search was resumed, once."""
    if _RESUMED not in response.warnings:
        response.warnings.append(_RESUMED)
