"""The answer to ListConfigurations."""

from itertools import islice
from typing import Any

from coevo import v1 as pb
from coevo_cp.checks.faults import Faults, InvalidRequest
from coevo_cp.lifecycle.lifecycle import Lifecycle
from coevo_cp.lifecycle.plans import plan_of_lines
from coevo_cp.lifecycle.size_limits import SizeLimits
from coevo_cp.line.closed_sets import TooLarge
from coevo_cp.line.evaluate import evaluate_line
from coevo_cp.line.line import Hours
from coevo_cp.line.rules import UNLIMITED
from coevo_cp.problems.problem import Problem
from coevo_cp.problems.reconfiguration.configurations import SUPPORT, Configurations, centers_needed
from coevo_cp.problems.reconfiguration.problem import Reconfiguration
from coevo_cp.search.features import Feature

_MOST_LISTED = 100_000
# What the response's field can hold.
_LARGEST_COUNT = 2**63 - 1


def list_for_request(
    problem: Problem[Any], generation: int, limit: int
) -> pb.ListConfigurationsResponse:
    """Count a generation's configurations and list up to `limit`. Raises InvalidRequest."""
    faults = Faults()
    if not isinstance(problem, Reconfiguration):
        faults.at("reconfiguration").add(
            "MISSING", "configurations are listed only for this problem"
        )
        raise InvalidRequest(faults.found)
    faults.at("generation").in_range(generation, len(problem.life.workloads), 1)
    faults.at("limit").in_range(limit, _MOST_LISTED)
    for field in SUPPORT.declined(problem.life.features - _irrelevant_features(problem.life)):
        text = f"configurations cannot be listed with {field}"
        faults.at("reconfiguration").add("NOT_APPLICABLE", text)
    faults.raise_any()
    at_plain_hours = problem.life.at_hours([Hours()] * len(problem.life.workloads))
    try:
        return _list(at_plain_hours, generation - 1, limit)
    except TooLarge:
        text = (
            "has too many configurations to count; fewer tasks or a lower line.max_centers would do"
        )
        faults.at("generation").add("TOO_LARGE", text, generation)
        raise InvalidRequest(faults.found) from None


def _irrelevant_features(life: Lifecycle) -> set[Feature]:
    """A configuration is centers and tasks. Only a placing rule asks which station is which."""
    placed = any(workload.routing.placements for workload in life.workloads)
    others = {Feature.RISK, Feature.KEPT_PLAN, Feature.IDLE_RESOURCES, Feature.SHIFT_PLANS}
    return others if placed else others | {Feature.INSERT_STATIONS}


def _list(life: Lifecycle, g: int, limit: int) -> pb.ListConfigurationsResponse:
    workload = life.workloads[g]
    needed = centers_needed(life)
    most = workload.routing.rules.max_centers
    if most == UNLIMITED:
        most = max((centers for centers in needed if centers < UNLIMITED), default=1)
    found = Configurations(workload, SizeLimits(most, most, most))
    if found.count > _LARGEST_COUNT:
        raise TooLarge
    response = pb.ListConfigurationsResponse(
        min_centers=needed[g] if found.count else 0,
        max_centers=most,
        layout_count=found.layouts(needed[g]),
        configuration_count=found.count,
    )
    for line in islice(found, limit):
        stations = plan_of_lines(life, (line,)).generations[0].stations
        listed = response.configurations.add()
        evaluate_line(workload, stations, listed, staff_all=life.economy.staff_idle)
    return response
