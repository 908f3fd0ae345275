"""Shorthands for the engine's tests."""

import json
import math
from contextlib import contextmanager
from pathlib import Path
from unittest import mock

import pytest
from google.protobuf import json_format

import coevo_cp
from benchmarks import CASES
from coevo import v1 as pb
from coevo_cp.problems import problem_class

EXAMPLES = Path(__file__).parent.parent.parent / "examples"
# Options under which neither the clock nor the machine decides anything.
COUNTED = {"time_limit_seconds": 300, "workers": 1}


def case(name, folder=CASES):
    return json.loads((folder / f"{name}.json").read_text())


def request_of(document, **options):
    return json_format.ParseDict(document | {"options": options}, pb.SolveRequest())


def as_dict(message):
    return json_format.MessageToDict(message, preserving_proto_field_name=True)


def plan_of(document):
    return json_format.ParseDict(document, pb.Plan())


def solve(document, **options):
    """Solve, and check what holds for every response."""
    request = request_of(document, **options)
    response = coevo_cp.solve(request)
    sign = -1 if response.sense == pb.SENSE_MAXIMIZE else 1
    for answer in [response, *response.baselines] if response.HasField("plan") else []:
        evaluated = coevo_cp.evaluate(request, answer.plan)
        assert not evaluated.violations
        assert evaluated.objective == answer.objective
        assert evaluated.plan == answer.plan
        assert sign * response.objective <= sign * answer.objective + 1e-6
        assert not response.HasField("bound") or sign * response.bound <= sign * response.objective
    return response


@contextmanager
def only_steps(problem, *names):
    """Within it, the problem is searched by just these steps of its table, in this order."""
    kind = problem_class(problem)
    with mock.patch.object(kind, "table", kind.table.only(*names)):
        yield


@contextmanager
def without_steps(problem, *names):
    kind = problem_class(problem)
    with mock.patch.object(kind, "table", kind.table.without(*names)):
        yield


def assert_proves(response, optimum):
    if math.isinf(optimum):
        assert response.status == pb.STATUS_INFEASIBLE
        assert response.conflicts
    else:
        assert response.objective == pytest.approx(optimum, rel=1e-9, abs=0.006)
        assert response.status == pb.STATUS_OPTIMAL


def assert_finds(response, optimum):
    """What a heuristic owes: the optimum, an honest status and a valid bound."""
    if math.isinf(optimum):
        assert response.status in (pb.STATUS_INFEASIBLE, pb.STATUS_UNKNOWN)
    else:
        assert response.HasField("plan")
        assert response.objective == pytest.approx(optimum, rel=1e-9, abs=0.006)


def faults_of(document, **options):
    return {(f.field, f.code): f for f in coevo_cp.validate(request_of(document, **options)).faults}
