import random
from itertools import pairwise

import pytest

from coevo import v1 as pb
from coevo_client.report.plots.layers import lay_out
from coevo_client.viewmodel.precedence import Precedence
from coevo_client.viewmodel.stations import StationView, TaskView
from tests.client.report.samples import random_graph


@pytest.mark.parametrize("seed", range(20))
def test_the_layout_draws_exactly_the_links_and_none_through_a_task(seed):
    request, present, _ = random_graph(seed)
    after = Precedence(request).among(present)
    rng = random.Random(seed)
    stations = [StationView(n, str(n), str(n), pb.Station()) for n in range(1, 5)]
    where = {task: rng.choice(stations) for task in present}
    for task, station in where.items():
        station.tasks.append(TaskView(task, task, seconds=1))
    rows = lay_out(stations, after, task_width=200, room=870)

    drawn = set()
    for row in rows:
        for left, right in pairwise(row.nodes):
            assert right.x - left.x >= 100 * (bool(left.task) + bool(right.task)) - 1e-6
        for node in filter(lambda node: node.task, row.nodes):
            assert 100 - 1e-6 <= node.x <= 770 + 1e-6
            assert row.station is where[node.task.id]
            for upper, broken in node.above.items():
                while not upper.task:
                    [upper] = upper.above
                ends = upper.task.id, node.task.id
                drawn.add((*(ends[::-1] if broken else ends), broken))
    assert drawn == {
        (other, task, where[other].number > where[task].number)
        for task in present
        for other in after[task]
    }
