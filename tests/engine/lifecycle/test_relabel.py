"""The identities of a plan's stations, against the oracle's enumeration of all of them."""

import itertools
import math
import random

import pytest

import coevo_cp
from tests.engine.plant_cases import plant, some_plan
from tests.engine.plant_optimum import identities
from tests.engine.plant_oracle import Plant
from tests.engine.support import as_dict, only_steps, request_of


def relabeled(problem, plan, **options):
    """What becomes of a start plan where no step runs."""
    with only_steps("reconfiguration"):
        return coevo_cp.solve(request_of({"reconfiguration": problem}, start_plan=plan, **options))


def least_over_identities(problem, plan):
    oracle = Plant(problem)
    is_named = any(oracle.each(rule) for rule in ("fixed", "allowed", "pins"))
    named = set(oracle.existing_ids) if is_named else set()
    choices = []
    lines = oracle.lines_of(plan)
    oracle.existing = tuple(s if is_named else s._replace(id=None) for s in oracle.existing)
    for g, line in enumerate(lines):
        renamed = (
            tuple(station._replace(id=id_) for station, id_ in zip(line, ids, strict=True))
            for ids in identities(oracle, len(line), named)
        )
        choices.append([each for each in renamed if oracle.line_fits(g, each)])
    return min(map(oracle.objective, itertools.product(*choices)))


def valid_plans(problem, rng, count):
    oracle = Plant(problem)
    plans = (some_plan(rng, problem) for _ in range(60))
    valid = (plan for plan in plans if oracle.objective(oracle.lines_of(plan)) < math.inf)
    return list(itertools.islice(valid, count))


@pytest.mark.parametrize(
    "fields",
    [(), ("move_cost", "max_moves"), ("idle", "crews"), ("risk",), ("allowed",), ("pins",)],
    ids=str,
)
def test_no_other_identities_are_cheaper(fields):
    improved = 0
    for seed in range(10):
        problem = plant(seed, "insert", *fields)
        problem["line"].pop("apart", None)
        for terms in problem["generations"]:
            terms["volume"] //= 4
        oracle = Plant(problem)
        for plan in valid_plans(problem, random.Random(seed), 2):
            least = least_over_identities(problem, plan)
            assert relabeled(problem, plan).objective == pytest.approx(least), (seed, plan)
            improved += least < oracle.objective(oracle.lines_of(plan)) - 1e-6
    assert improved >= 2


def long_lines(rng):
    """A changeover between two unrelated lines, in which work and task moves pull apart."""
    tasks = list("abcdefgh")

    def stations():
        line = [{"centers": rng.randint(1, 3), "tasks": []} for _ in range(rng.randint(4, 5))]
        for task in tasks:
            rng.choice(line)["tasks"].append(task)
        return line

    terms = {"tasks": tasks, "volume": 10, "production_seconds": 3600, "wage_per_hour": 360}
    terms |= {"lost_unit_cost": 1, "shutdown_seconds": rng.choice([0, 2000, 3000, 4000])}
    problem = {
        "tasks": [
            {"id": id_, "seconds": 1, "move_cost": rng.choice([0, 20, 90])}
            | {"resources": [rng.choice(["r1", "r2"])]}
            for id_ in tasks
        ],
        "center": {"install_seconds": 100, "remove_seconds": 50},
        "resources": [
            {"id": id_, "install_seconds": rng.choice([100, 400])} for id_ in ("r1", "r2")
        ],
        "line": {"insert_stations": True},
        "existing_line": {"stations": stations(), "volume": 3600},
        "generations": [terms],
    }
    line = [station | {"id": f"new {place}"} for place, station in enumerate(stations())]
    return problem, {"generations": [{"stations": line}]}


@pytest.mark.parametrize(
    ("limit", "prices"),
    [
        ("budget", {"lost_unit_cost": 0}),
        ("max_downtime_seconds", {"wage_per_hour": 10**6}),
        ("max_task_moves", {"lost_unit_cost": 0, "wage_per_hour": 1}),
    ],
)
def test_the_cheapest_identities_within_a_limit(limit, prices):
    """The limit is what the best identities under other prices need, so it often binds."""
    held_back = 0
    for seed in range(8):
        problem, plan = long_lines(random.Random(seed))
        (terms,) = problem["generations"]
        unlimited = relabeled(problem, plan).objective
        frugal = relabeled(problem | {"generations": [terms | prices]}, plan).plan
        (given,) = coevo_cp.evaluate(
            request_of({"reconfiguration": problem}), frugal
        ).plan.generations
        terms[limit] = {
            "budget": given.costs.paid.rearrangement + given.costs.paid.task_moves,
            "max_downtime_seconds": given.downtime_seconds,
            "max_task_moves": given.task_moves,
        }[limit]
        least = least_over_identities(problem, plan)
        assert relabeled(problem, as_dict(frugal)).objective == pytest.approx(least), seed
        held_back += least > unlimited + 1e-6
    assert held_back


def free_changeovers(*lines):
    """Nothing but wages costs money. Each line is a list of (id, task)."""
    terms = {"tasks": ["a", "b"], "volume": 1, "production_seconds": 9, "wage_per_hour": 1}
    problem = {
        "tasks": [{"id": id_, "seconds": 1} for id_ in "ab"],
        "line": {"insert_stations": True},
        "existing_line": {"stations": [{"centers": 1, "tasks": [id_]} for id_ in "ab"]},
        "generations": [terms] * len(lines),
    }
    generations = [
        {"stations": [{"id": id_, "centers": 1, "tasks": list(tasks)} for id_, tasks in line]}
        for line in lines
    ]
    return problem, {"generations": generations}


def ids_of(response):
    return [[station.id for station in each.stations] for each in response.plan.generations]


def test_at_equal_cost_a_station_keeps_its_identity_over_all_generations():
    problem, plan = free_changeovers([("x", "ab"), ("y", "")], [("z", "ab"), ("y", "")])
    assert ids_of(relabeled(problem, plan)) == [["1", "2"], ["1", "2"]]


def test_a_kept_line_keeps_its_identities():
    problem, plan = free_changeovers([("1", "a"), ("x", "b")], [("y", "a"), ("z", "b")])
    kept = {"generations": plan["generations"][:1]}
    assert ids_of(relabeled(problem, plan, kept_plan=kept)) == [["1", "x"], ["1", "x"]]


def test_a_station_that_a_later_pin_names_is_not_closed_for_the_time_between():
    problem, plan = free_changeovers([("1", "a"), ("x", "b")], [("1", "a"), ("2", "b")])
    problem["line"]["pins"] = [{"generation": 2, "tasks": ["b"], "station": 2}]
    assert ids_of(relabeled(problem, plan)) == [["1", "2"], ["1", "2"]]


def test_a_search_that_is_cut_off_still_mends_what_is_plain(monkeypatch):
    monkeypatch.setattr("coevo_cp.lifecycle.alignment._LEAST_LABELS", 0)
    monkeypatch.setattr("coevo_cp.lifecycle.alignment._LABELS_A_STATION", 0)
    problem, plan = free_changeovers([("x", "a"), ("y", "b")])
    assert ids_of(relabeled(problem, plan)) == [["1", "2"]]
