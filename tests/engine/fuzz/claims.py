"""Solves a sample, and compares what the response claims with brute force."""

import logging
import math
import random
from dataclasses import dataclass
from unittest import mock

import coevo_cp
from coevo import v1 as pb
from tests.engine.support import request_of

METHODS = ("METHOD_CP_SAT", "METHOD_AUTO")
# Counted work repeats exactly. Only a run by the clock passes bounds on while CP-SAT searches.
LIMITS = (
    {"workers": 1, "work_limit": 1, "time_limit_seconds": 20},
    {"workers": 1, "time_limit_seconds": 2},
    {"workers": 2, "time_limit_seconds": 2},
)


@dataclass
class Verdict:
    """`result` is "proven", "unproven", "refused" or "failed", and then `fault` says why."""

    request: pb.SolveRequest
    result: str
    fault: str = ""


def verdicts(seed, sample):
    """One for each method."""
    limits = random.Random(seed).choice(LIMITS)
    for method in METHODS:
        options = sample.options | limits | {"method": method, "seed": seed, "skip_baselines": True}
        yield verdict(request_of(sample.document, **options), sample)


def verdict(request, sample):
    if coevo_cp.validate(request).faults:
        return Verdict(request, "refused")
    # A proof that the engine itself drops is no false claim, but it is a fault worth a look.
    with mock.patch.object(logging.getLogger("coevo_cp"), "warning") as warning:
        try:
            response = coevo_cp.solve(request)
        except Exception as error:
            return Verdict(request, "failed", repr(error))
    fault = warning.call_args.args[0] if warning.called else false_claim(response, sample)
    if fault:
        return Verdict(request, "failed", fault)
    proven = response.status in (pb.STATUS_OPTIMAL, pb.STATUS_INFEASIBLE)
    return Verdict(request, "proven" if proven else "unproven")


def false_claim(response, sample):
    """What brute force contradicts, in a sentence. Empty if nothing."""
    sign = -1 if response.sense == pb.SENSE_MAXIMIZE else 1
    least = sign * sample.optimum
    cost = sign * response.objective if response.HasField("plan") else math.inf
    slack = 0.001 + 1e-9 * abs(least) if math.isfinite(least) else 0
    if response.status == pb.STATUS_INFEASIBLE and least < math.inf:
        claim = "no plan exists"
    elif response.status == pb.STATUS_OPTIMAL and cost > least + slack:
        claim = f"{response.objective} is optimal"
    elif response.HasField("bound") and sign * response.bound > least + slack:
        claim = f"the bound is {response.bound}"
    elif sample.exhaustive and cost < least - slack:
        claim = f"a plan has {response.objective}"
    else:
        return ""
    return f"It says that {claim}, and brute force has {sample.optimum}."
