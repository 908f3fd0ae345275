"""Small programs with their least cost by brute force, for the tests of the bounds."""

import random
from functools import cache

from coevo_cp.checks.faults import Faults
from coevo_cp.problems.coevolution import PROBLEM
from coevo_cp.search.features import Feature
from tests.engine.market import brute_force, cases
from tests.engine.support import request_of

SAMPLES = [(seed, *cases.mixed(seed, cases.FIELDS)[: seed % 4]) for seed in range(55, 75)]
SAMPLES += [(55, field) for field in cases.MONEY_FIELDS]
SAMPLES += [(seed, *cases.mixed(seed, cases.MONEY_FIELDS)) for seed in range(56, 61)]
KEPT_PLAN = {
    "generations": [
        {
            "variants": [{"instances": ["m0.0", "m1.0"]}],
            "stations": [{"id": "1", "centers": 2, "tasks": ["m0", "m1"]}],
        }
    ]
}


@cache
def solved(seed, *fields):
    """Further fields are "kept" and those of `VARIATIONS`."""
    document = cases.coevolution(seed, *fields)
    rng = random.Random(seed)
    for name, vary in VARIATIONS.items():
        if name in fields:
            vary(rng, document)
    options = {"kept_plan": KEPT_PLAN} if "kept" in fields else {}
    request = request_of({"coevolution": document}, **options)
    problem = PROBLEM(request.coevolution)
    faults = Faults()
    problem.take_options(request.options, faults)
    faults.raise_any()
    return problem.program, -brute_force.coevolution(document, cases.MOST_CENTERS, **options)


def moving_prices(rng, problem):
    """Equipment that is worth buying early, or that sells for more than it cost."""
    for terms in problem["generations"]:
        price = rng.choice([100, 300, 2000])
        prices = {"purchase_cost": price, "salvage_value": rng.choice([0, price])}
        terms |= {"center_prices": prices, "resource_prices": {"r1": prices}}


def one_station(rng, problem):
    """Equipment never moves between stations, and there is a line today or there is none."""
    problem["line"] |= {"max_stations": 1, "max_parallel_centers": cases.MOST_CENTERS}
    for rule in ("apart", "fixed"):
        problem["line"].pop(rule, None)
    problem["existing_line"]["stations"] = [{"centers": 1, "tasks": ["m0", "m1"]}]
    if rng.random() < 0.3 and not problem["line"].keys() & {"allowed", "pins"}:
        del problem["existing_line"], problem["existing_variants"]


def full_stations(rng, problem):
    """Everybody buys, and every family's work is a whole number of centers."""
    for module, seconds in zip(problem["family"]["modules"], (10, 0), strict=True):
        for instance in module["instances"]:
            instance["seconds"] = seconds
    for terms in problem["generations"]:
        terms["market_size"] = rng.choice([3600, 7200])
        for respondent in terms["survey"]["respondents"]:
            respondent |= {"outside_utility": -100, "price_sensitivity": 1}
        for rival in terms.get("competitors", ()):
            rival["price"] = 100


VARIATIONS = {"one_station": one_station, "prices": moving_prices, "full": full_stations}


def features_in(samples):
    return set().union(*(solved(*sample)[0].features for sample in samples))


def claimed_features(step_name):
    """Those that the step of this name supports, and that a `coevolution` can have."""
    step = next(step for step in PROBLEM.table.steps if step.name == step_name)
    return step.supports.features - {Feature.EXCLUSIVE, Feature.MAX_UNITS}
