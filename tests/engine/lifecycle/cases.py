"""Small problems with their optimum by brute force, which several tests share."""

import random
from functools import cache

from coevo_cp.lifecycle.plans import keeping
from coevo_cp.problems.reconfiguration import PROBLEM
from tests.engine.plant_cases import (
    FIELDS,
    MONEY_FIELDS,
    MOST_CENTERS,
    mixed,
    mixed_with_money,
    plant,
    some_plan,
)
from tests.engine.plant_optimum import optimum
from tests.engine.plant_oracle import Plant
from tests.engine.support import plan_of, request_of

SAMPLES = [(seed, field) for field in FIELDS for seed in (50, 51)] + [(s,) for s in range(50, 80)]
MONEY_SAMPLES = [(seed, field) for field in MONEY_FIELDS for seed in (50, 51)]
MONEY_SAMPLES += [(seed, "money") for seed in range(50, 62)]


def life_of(problem):
    return PROBLEM(request_of({"reconfiguration": problem}).reconfiguration).life


def problem_of(seed, *fields):
    """Without fields, a mixture of them, and with "money" one that has fields of money too.

    Further fields are those of `VARIATIONS`.
    """
    if "money" in fields:
        problem = mixed_with_money(seed)
    else:
        problem = plant(seed, *fields) if fields else mixed(seed)
    rng = random.Random(seed)
    for name, vary in VARIATIONS.items():
        if name in fields:
            vary(rng, problem)
    return problem


@cache
def solved(seed, *fields):
    """The life cycle and its optimum. With the field "kept", its first line is decided."""
    problem = problem_of(seed, *fields)
    if "kept" not in fields:
        return life_of(problem), optimum(problem, MOST_CENTERS)
    kept = first_line(random.Random(seed), problem)
    return keeping(life_of(problem), plan_of(kept)), optimum(problem, MOST_CENTERS, kept)


def first_line(rng, problem):
    """A valid plan for the first generation alone."""
    oracle = Plant(problem)
    plans = ({"generations": some_plan(rng, problem)["generations"][:1]} for _ in range(200))
    return next(plan for plan in plans if oracle.line_fits(0, oracle.lines_of(plan)[0]))


def one_station(rng, problem):
    """Equipment never moves between stations, so that weak relaxations can be exact."""
    problem["line"] |= {"max_stations": 1, "max_parallel_centers": MOST_CENTERS}
    for rule in ("apart", "fixed"):
        problem["line"].pop(rule, None)
    first, second = problem["existing_line"]["stations"]
    first["tasks"] += second["tasks"]
    problem["existing_line"]["stations"] = [first]
    for terms in problem["generations"]:
        terms["volume"] //= rng.choice([1, 4])


def moving_prices(rng, problem):
    """Equipment that is worth buying early, or that sells for more than it cost."""
    for terms in problem["generations"]:
        price = rng.choice([100, 300, 2000])
        prices = {"purchase_cost": price, "salvage_value": rng.choice([0, price])}
        terms |= {"center_prices": prices, "resource_prices": {"r1": prices}}


def full_stations(rng, problem):
    """Loads that fill their centers exactly, or pass them by less than the tolerance."""
    for task in problem["tasks"]:
        for holder in task.get("processes", [task]):
            holder["seconds"] = rng.choice([5, 5, 10 + 9e-9])
    for terms in problem["generations"]:
        terms["volume"] = terms["production_seconds"] / 10


VARIATIONS = {"one_station": one_station, "prices": moving_prices, "full": full_stations}


def features_in(samples):
    return set().union(*(solved(*sample)[0].features for sample in samples))


def claimed_features(step_name):
    """Those that the step of this name supports, and that a `reconfiguration` can have."""
    rows = [step for step in PROBLEM.table.steps if step.name == step_name]
    supported = set().union(*(row.supports.features for row in rows))
    return {feature for feature in supported if not feature.startswith("survey.")}


def supported_samples(step_name):
    """The `SAMPLES` of which the step of this name supports all features."""
    claimed = claimed_features(step_name)
    samples = SAMPLES + MONEY_SAMPLES
    return [sample for sample in samples if life_of(problem_of(*sample)).features <= claimed]
