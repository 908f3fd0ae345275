"""Long lists of rules are checked rightly, and with work in proportion to their length."""

import cProfile
import random

import pytest

import coevo_cp
from tests.engine.support import faults_of, request_of


def plant(tasks=3, processes=2, generations=2, **line):
    ids = [f"t{task}" for task in range(tasks)]
    ways = [{"id": f"p{process}", "seconds": 1} for process in range(processes)]
    terms = {"tasks": ids, "volume": 1, "production_seconds": 1e5, "wage_per_hour": 1}
    problem = {
        "tasks": [{"id": id_, "processes": ways} for id_ in ids],
        "generations": [terms] * generations,
        "line": line,
    }
    return {"reconfiguration": problem}


def pin(*tasks, **fields):
    return {"tasks": [f"t{task}" for task in tasks], "station": 1} | fields


def neighbors(n):
    return [{"tasks": [f"t{task}", f"t{task + 1}"]} for task in range(n - 1)]


LONG_LISTS = {
    "pins on one task": lambda n: plant(pins=[pin(0, whole_station=True)] * n),
    "pins and processes": lambda n: plant(processes=n, pins=[pin(0, processes={"t0": "p1"})] * n),
    "pins and generations": lambda n: plant(
        generations=n, pins=[pin(0, generation=g + 1) for g in range(n)]
    ),
    "tasks of one pin": lambda n: plant(n, pins=[pin(*range(n), whole_station=True)] * 2),
    "fixed": lambda n: plant(fixed=[{"task": "t0", "station": 1}] * n),
    "allowed": lambda n: plant(allowed=[{"task": "t0", "stations": [1, 2]}] * n),
    "apart": lambda n: plant(n, apart=neighbors(n)),
    "together": lambda n: plant(n, together=neighbors(n)),
    "limits": lambda n: plant(
        n, limits=[{"id": f"l{task}", "max": 5, "tasks": {f"t{task}": 1}} for task in range(n)]
    ),
}


def calls_to_validate(document):
    request = request_of(document)
    assert not coevo_cp.validate(request).faults
    with cProfile.Profile() as profile:
        coevo_cp.validate(request)
    return sum(entry.callcount for entry in profile.getstats())


@pytest.mark.parametrize("name", LONG_LISTS)
def test_twice_the_entries_take_twice_the_calls(name):
    document = LONG_LISTS[name]
    assert calls_to_validate(document(300)) < 2.2 * calls_to_validate(document(150))


def contradict(one, other, task):
    generations = {one["generation"], other["generation"]}
    same_time = len(generations) == 1 or 0 in generations
    processes = {each["processes"][task] for each in (one, other) if task in each["processes"]}
    both_whole = one["whole_station"] and other["whole_station"]
    other_group = both_whole and set(one["tasks"]) != set(other["tasks"])
    return same_time and task in other["tasks"] and (len(processes) > 1 or other_group)


def test_a_pin_is_refused_just_where_it_contradicts_an_earlier_one():
    refused = 0
    for seed in range(200):
        rng = random.Random(seed)
        pins = []
        for _ in range(4):
            tasks = rng.sample(range(3), rng.randint(1, 2))
            chosen = {f"t{task}": rng.choice(["p0", "p1"]) for task in tasks if rng.random() < 0.4}
            whole = rng.random() < 0.4
            pins += [
                pin(*tasks, generation=rng.randint(0, 2), whole_station=whole, processes=chosen)
            ]
        expected = {
            (f"reconfiguration.line.pins[{i}].tasks", "DUPLICATE_ID")
            for i, later in enumerate(pins)
            if any(contradict(later, earlier, t) for earlier in pins[:i] for t in later["tasks"])
        }
        assert set(faults_of(plant(pins=pins))) == expected
        refused += bool(expected)
    assert 50 < refused < 150
