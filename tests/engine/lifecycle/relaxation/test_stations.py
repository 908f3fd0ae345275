"""The pricing of single stations, against a list of all of them."""

import math
import random
from itertools import combinations, product
from unittest import mock

import numpy as np
import pytest

from coevo_cp.lifecycle.relaxation import knapsack, stations
from coevo_cp.lifecycle.relaxation.stations import (
    Effort,
    Prices,
    Station,
    StationPricing,
    memory_for,
)
from coevo_cp.line.workload import centers_for
from tests.engine.lifecycle.cases import life_of
from tests.engine.lifecycle.relaxation.support import TOLERANCE, budget
from tests.engine.random_cases import precedence

WIDEST = 3
TOOLS = ["r1", "r2", "r3", "r4", "r5"]
ROBOTS = ["robot1", "robot2", "helper"]


def random_workload(rng):
    """Some have more tools than the knapsack has slots, and loads that just fill their centers."""
    ids = list("abcdefg")
    after = precedence(rng, ids)
    times = rng.choice([[0, 2.5, 5, 10 + 9e-9], [1.7, 3.1, 4.3, 6.9, 12.2]])

    def process(id_, resources):
        own = {"seconds": rng.choice(times), "unit_cost": rng.random(), "resources": resources}
        return {"id": id_, "automatic": id_ != "plain" and rng.random() < 0.7} | own

    tasks = []
    for id_ in ids:
        others = rng.sample(ROBOTS, rng.choice([0, 0, 1, 2]))
        processes = [process("plain", []), *(process(each, [each]) for each in others)]
        tools = rng.sample(TOOLS + ROBOTS[2:], rng.choice([0, 1, 1, 3]))
        tasks.append({"id": id_, "after": after[id_], "resources": tools, "processes": processes})
    line = {"exclusive": [{"resources": ROBOTS[:2], "max": rng.choice([1, 2])}]}
    line[rng.choice(["apart", "together"])] = [{"tasks": rng.sample(ids, 2)}]
    generation = {"tasks": ids, "volume": 360, "production_seconds": 3600}
    resources = [{"id": id_} for id_ in TOOLS + ROBOTS]
    problem = {"tasks": tasks, "resources": resources, "line": line, "generations": [generation]}
    return life_of(problem).workloads[0]


def random_prices(rng):
    kinds = 1 + len(TOOLS + ROBOTS)
    users = rng.random((kinds, WIDEST)) * rng.choice([0, 1])
    users[0] = 0
    held = 3 * rng.random((kinds, WIDEST))
    return Prices(held, users, 5 * rng.random(), rng.random(), rng.uniform(-3, 12, 7))


def convex_sets(workload):
    """The differences of two sets that have all tasks that may not stand later than their own."""
    routing = workload.routing
    subsets = (set(each) for size in range(8) for each in combinations(routing.tasks, size))
    closed = [own for own in subsets if all(own.issuperset(routing.no_later[t]) for t in own)]
    sets = {frozenset(late - early) for early, late in combinations(closed, 2) if early < late}
    return [own for own in sets if all(len(own & set(group)) < 2 for group in routing.apart)]


def all_gains(workload, prices):
    table = workload.modes
    (group,) = workload.routing.rules.exclusive
    gains = {}
    for tasks in convex_sets(workload):
        for modes in product(*map(workload.choices, sorted(tasks))):
            rows = list(modes)
            needs = [kind for mode in modes for kind in table.needs[mode]]
            if len(set(needs) & set(group.kinds)) > group.most:
                continue
            # With the second tolerance of the pricing.
            centers = centers_for(table.seconds[rows].sum() / workload.cycle - 1e-9)
            workers = centers_for(table.manual(table.seconds)[rows].sum() / workload.cycle - 1e-9)
            earned = (
                prices.tasks[list(tasks)].sum() - prices.unit_cost * table.unit_cost[rows].sum()
            )
            earned += prices.users[needs].sum(axis=0) - prices.held[[0, *set(needs)]].sum(axis=0)
            for width in range(max(1, centers), WIDEST + 1):
                for staffed in range(workers, width + 1):
                    gain = (earned[width - 1] - prices.worker * staffed) / width
                    gains[Station(width, staffed, modes)] = gain
    return gains


def price(workload, prices, nodes):
    knapsack.KERNELS.compile()
    kinds = len(prices.held)
    pricing = StationPricing(workload, np.ones(kinds), WIDEST, memory_for(9, kinds, WIDEST))
    return pricing.price(prices, 0.0, Effort(nodes), budget())


@pytest.mark.parametrize("seed", range(40))
def test_it_finds_the_best_station_and_never_understates_it(seed):
    workload = random_workload(random.Random(seed))
    prices = random_prices(np.random.default_rng(seed))
    gains = all_gains(workload, prices)
    best = max(0, *gains.values())

    most, found = price(workload, prices, 10**6)
    assert most == pytest.approx(best)
    assert max(found.values(), default=0) == pytest.approx(best)
    assert all(gain <= gains[station] + TOLERANCE for station, gain in found.items())

    for nodes in (0, 3, 20):
        assert price(workload, prices, nodes)[0] >= best - TOLERANCE
    with mock.patch.object(stations, "_MOST_OUTFITS", 2):
        assert price(workload, prices, 10**6)[0] >= best - TOLERANCE


@pytest.mark.parametrize("most", [1, 2])
def test_a_station_has_as_many_robots_as_their_group_allows(most):
    def task(robot):
        by_robot = {"id": "by robot", "seconds": 1, "resources": [robot]}
        return {"id": robot, "processes": [{"id": "too slow", "seconds": 99}, by_robot]}

    problem = {
        "tasks": [task(robot) for robot in ROBOTS[:2]],
        "resources": [{"id": robot} for robot in ROBOTS[:2]],
        "line": {"exclusive": [{"resources": ROBOTS[:2], "max": most}]},
        "generations": [{"tasks": ROBOTS[:2], "volume": 360, "production_seconds": 3600}],
    }
    free = np.zeros((3, WIDEST))
    prices = Prices(held=free, users=free, worker=0.0, unit_cost=0.0, tasks=np.ones(2))
    assert price(life_of(problem).workloads[0], prices, 100)[0] == most


def test_an_interrupted_or_partial_search_limits_nothing():
    workload = random_workload(random.Random(0))
    prices = random_prices(np.random.default_rng(0))
    pricing = StationPricing(workload, np.ones(9), WIDEST, memory_for(7, 9, WIDEST))
    assert pricing.price(prices, 0.0, Effort(10), budget().until(lambda: True))[0] == math.inf
    pricing.price(prices, 0.0, Effort(10), budget())
    assert pricing.price(prices, 0.0, Effort(10, all_shapes=False), budget())[0] == math.inf
