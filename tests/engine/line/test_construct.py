import pytest

from coevo_cp.line.construct import construct_line
from tests.engine.problems.balance.lines import request
from tests.engine.problems.balance.samples import balancing_of


@pytest.mark.parametrize("line", [{}, {"max_stations": 3}, {"on_time_probability": 0.9}], ids=str)
def test_a_task_that_needs_the_whole_tolerance_gets_a_station(line):
    workload = balancing_of(request([1 + 9e-10] * 3, cycle_seconds=1, line=line)).workload
    assert construct_line(workload).centers.tolist() == [1, 1, 1]
