import itertools
import math
import random

import numpy as np
import pytest

from coevo_cp.balancing.dynamic import applies, fewest_within
from coevo_cp.line.closed_sets import ClosedSets, TooLarge, network_of
from coevo_cp.search.budget import Budget
from tests.engine.lifecycle.cases import life_of
from tests.engine.plant_cases import plant
from tests.engine.problems.balance.brute_force import may_share, station_seconds
from tests.engine.problems.balance.lines import plant_request
from tests.engine.problems.balance.samples import balancing_of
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


def stations_by_brute_force(message, widest):
    """By the tasks before a station and those up to it: its centers and its staffed centers."""
    tasks = {task.id: task for task in message.tasks}
    closed = [
        frozenset(done)
        for size in range(len(tasks) + 1)
        for done in itertools.combinations(tasks, size)
        if all(set(tasks[id_].after) <= set(done) for id_ in done)
        and all(len({id_ in done for id_ in group.tasks}) == 1 for group in message.line.together)
    ]
    stations = {}
    for before, after in itertools.product(closed, closed):
        done = [(tasks[id_], next(iter(tasks[id_].processes), None)) for id_ in after - before]
        manual = [(task, process) for task, process in done if not (process and process.automatic)]
        centers = math.ceil(station_seconds(message, done) / message.cycle_seconds)
        staffed = math.ceil(station_seconds(message, manual) / message.cycle_seconds)
        if before <= after and centers <= widest and may_share(message, done):
            stations[before, after] = max(1, centers), staffed
    return stations


@pytest.mark.parametrize("field", ["processes", "exclusive", "limits", "on_time"])
def test_the_network_has_exactly_the_stations_of_brute_force(field):
    for seed in range(30):
        given = plant_request(seed, {field, "processes"})
        given.balance.cycle_seconds = 9
        for task in given.balance.tasks:
            del task.processes[1:]
        workload = balancing_of(given).workload
        widest = 1 + seed % 2
        network = network_of(workload, widest, 100, 1000)
        routing = workload.routing
        names = [routing.assembly.names(block) for block in routing.blocks]
        sets = [frozenset().union(*itertools.compress(names, row)) for row in network.sets.members]
        arcs = zip(network.source, network.target, network.centers, network.staffed, strict=True)
        found = {(sets[a], sets[b]): (centers, staffed) for a, b, centers, staffed in arcs}
        assert found == stations_by_brute_force(given.balance, widest), seed


def test_a_station_of_the_network_may_use_the_tolerance():
    workload = workload_of({"a": [], "b": ["a"]}, lambda: 5 + 4e-9)
    assert network_of(workload, 1, 10, 10).centers.tolist() == [1] * 6
    assert fewest_within(workload.under(max_parallel=1), 1, Budget(60)).size == 1


def test_an_arc_may_stand_only_where_all_its_tasks_may():
    workload = workload_of({"a": [], "b": ["a"]}, lambda: 1, fixed=[{"task": "a", "station": 2}])
    network = network_of(workload, 1, 10, 10)
    adds_a = (network.source == 0) & (network.target > 0)
    assert (network.may_stand_at(0) == ~adds_a).all()
    assert network.may_stand_at(1).all()
