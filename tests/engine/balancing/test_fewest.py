"""The way in for other problems, against brute force."""

import dataclasses

import pytest

from coevo_cp.balancing.features import features_of_line
from coevo_cp.balancing.fewest import Fewest, fewest_centers
from coevo_cp.line.rules import UNLIMITED, Rules
from coevo_cp.search.budget import Budget
from coevo_cp.search.features import Feature
from coevo_cp.search.run import Aim
from tests.engine.problems.balance.lines import large_request, request, skill_matrix
from tests.engine.problems.balance.samples import FIELD_SETS, balancing_of, samples

NOTHING = Fewest(None, 0)


@pytest.mark.parametrize("compiled", [False, True])
def test_it_proves_the_fewest_centers_under_every_rule(compiled):
    for fields in FIELD_SETS:
        for given, best in samples(fields)[:8]:
            if given.balance.cycle_seconds and not given.balance.HasField("max_task_moves"):
                workload = balancing_of(given).workload
                fewest = fewest_centers(workload, Budget(600, 5), compiled=compiled)
                assert fewest.proven, given
                assert fewest.size == (best.objective if best else UNLIMITED), given


def test_a_long_serial_line_gets_the_beam():
    workload = balancing_of(large_request(80, cycle_seconds=1000)).workload
    without = fewest_centers(workload, Budget(600, 1), aim=Aim.PLAN)
    fewest = fewest_centers(workload, Budget(600, 1), aim=Aim.PLAN, compiled=True)
    assert fewest.size < without.size


def test_tasks_that_a_generation_lacks_are_left_out():
    given = skill_matrix([[6, 9], [1, 1], [9, 6]], [(1, 2), (2, 3)], cycle_seconds=6)
    workload = balancing_of(given).workload
    routing = type(workload.routing)(workload.routing.assembly, [0, 2])
    fewest = fewest_centers(dataclasses.replace(workload, routing=routing), Budget(600, 5), NOTHING)
    assert fewest.proven
    assert fewest.line.station.tolist() == [0, -1, 1]
    assert fewest.line.mode[[0, 2]].tolist() == [0, 1]


def test_a_workload_has_the_features_of_its_request():
    # A task's only process is no choice, and a pin is a place too.
    implied = {Feature.PROCESSES, Feature.ALLOWED}
    for fields in FIELD_SETS:
        for given, _ in samples(fields):
            balancing = balancing_of(given)
            if given.balance.line.on_time_probability != 0.5:
                found = features_of_line(balancing.workload, balancing.existing)
                assert found - implied == balancing.features - implied, given


def test_a_rule_that_it_has_not_been_taught_is_an_error():
    @dataclasses.dataclass(frozen=True)
    class MoreRules(Rules):
        max_kilowatts: float = 0.0

    workload = balancing_of(request([1], cycle_seconds=1)).workload
    workload = dataclasses.replace(workload, routing=workload.routing.under(MoreRules()))
    with pytest.raises(KeyError, match="max_kilowatts"):
        features_of_line(workload, None)
