"""What an interrupted search hands to the next attempt, and how the two responses are joined."""

from coevo import v1 as pb
from coevo.unknown_fields import unknown_field_faults
from coevo_server.solving.dispatcher import SearchRequest
from coevo_server.workers.request_size import setup_work

_RESUMED = "The search was interrupted, and went on from its best plan."


def without_plans(response: pb.SolveResponse) -> pb.SolveResponse:
    """A copy without plans and log, for lists of jobs."""
    summary = pb.SolveResponse()
    summary.CopyFrom(response)
    summary.ClearField("plan")
    summary.ClearField("log")
    for baseline in summary.baselines:
        baseline.ClearField("plan")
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
    if not later.HasField("plan") or sign * later.objective > sign * earlier.objective:
        later.plan.CopyFrom(earlier.plan)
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
    for old in earlier.baselines:
        new = next((baseline for baseline in later.baselines if baseline.name == old.name), None)
        if new is None:
            later.baselines.append(old)
        elif sign * old.objective < sign * new.objective:
            new.CopyFrom(old)
    for baseline in later.baselines:
        baseline.gain = max(0.0, sign * (baseline.objective - later.objective))
    if earlier.HasField("foresight") and not later.HasField("foresight"):
        later.foresight.CopyFrom(earlier.foresight)
    if later.HasField("foresight"):
        gain = sign * (later.expected_total - later.foresight.expected_total)
        later.foresight.gain = max(0.0, gain)
    return later


def _copy_totals(source: pb.SolveResponse, target: pb.SolveResponse) -> None:
    """The figures beside the plan that belong to it."""
    del target.scenarios[:]
    target.scenarios.extend(source.scenarios)
    if source.HasField("expected_total"):
        target.expected_total = source.expected_total
        target.worst_total = source.worst_total
    if source.HasField("holdout"):
        target.holdout.CopyFrom(source.holdout)


def note_interruption(response: pb.SolveResponse) -> None:
    """Add the warning that the search was resumed, once."""
    if _RESUMED not in response.warnings:
        response.warnings.append(_RESUMED)
