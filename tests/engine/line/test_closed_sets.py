import itertools
import random

import numpy as np
import pytest

from coevo_cp.line.closed_sets import ClosedSets, TooLarge, network_of
from coevo_cp.line.single.closed_sets import applies, fewest_within
from coevo_cp.search.budget import Budget
from tests.engine.exact.cases import life_of
from tests.engine.plant_cases import plant
from tests.engine.random_cases import precedence


def workload_of(after, seconds, **line):
    tasks = [{"id": id_, "after": after[id_], "seconds": seconds()} for id_ in after]
    terms = {"tasks": list(after), "volume": 1, "production_seconds": 10}
    return life_of({"tasks": tasks, "line": line, "generations": [terms]}).workloads[0]


def valid_lines(workload):
    graph = workload.routing.no_later
    for station in itertools.product(range(len(graph)), repeat=len(graph)):
        if all(station[o] <= station[t] for t, others in enumerate(graph) for o in others):
            line = workload.line_for(np.array(station))
            if len(set(station)) == len(line.centers) and workload.admits(line):
                yield line


@pytest.mark.parametrize("seed", range(30))
def test_the_fewest_centers_are_those_of_brute_force(seed):
    rng = random.Random(seed)
    workload = workload_of(
        precedence(rng, list("abcde")),
        lambda: rng.choice([0, 3, 4, 6, 7, 10, 13]),
        max_parallel_centers=rng.choice([1, 2, 2, 3]),
        max_stations=rng.choice([2, 3, 9]),
    )
    fewest = min((line.size for line in valid_lines(workload)), default=None)
    line = fewest_within(workload, 9, Budget(60))
    assert (line and line.size) == fewest
    if line:
        assert any((line.station == other.station).all() for other in valid_lines(workload))
        assert fewest_within(workload, fewest - 1, Budget(60)) is None


@pytest.mark.parametrize("field", ["processes", "exclusive", "allowed", "limits", "pins"])
def test_it_declines_rules_that_it_does_not_know(field):
    assert not applies(life_of(plant(0, field)).workloads[0])


def test_a_long_chain_has_few_sets():
    after = {f"t{i}": [f"t{i - 1}"] * (i > 0) for i in range(100)}
    workload = workload_of(after, lambda: 4, max_parallel_centers=1)
    network = network_of(workload, 1, 10_000, 100_000)
    assert (len(network.sets), len(network.source)) == (101, 101 + 100 + 99)
    assert fewest_within(workload, 60, Budget(60)).size == 50


def test_too_many_sets_are_not_enumerated():
    workload = workload_of({f"t{i}": [] for i in range(40)}, lambda: 1)
    with pytest.raises(TooLarge):
        ClosedSets(workload.routing, 1000)
