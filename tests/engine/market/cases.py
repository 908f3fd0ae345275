"""Small random `design` and `coevolution` requests with chosen fields in use."""

import random
from functools import partial

from tests.engine import plant_cases, random_cases
from tests.engine.plant_cases import drop_zero_limits, generations_of, with_fields
from tests.engine.random_cases import maybe

MOST_CENTERS = 2
# Each generation has its own market.
markets = generations_of


def logit(rng, problem):
    for market in markets(problem):
        scale = maybe(rng, 0.5, scale=rng.choice([0.3, 2]))
        market["survey"]["choice"] = {"rule": "CHOICE_RULE_LOGIT"} | scale


def forced(rng, problem):
    for market in markets(problem):
        market["survey"]["forced_choice"] = True
        instances = [module["instances"][-1]["id"] for module in problem["family"]["modules"]]
        rival = {"id": "other", "instances": instances, "price": rng.choice([3, 5, 6])}
        market["competitors"] = [*market.get("competitors", ()), rival]


def interactions(rng, problem):
    for market in markets(problem):
        pairs = rng.sample(
            [["m0.0", "m1.0"], ["m0.0", "m1.1"], ["m1.0", "m0.1"]], rng.randint(1, 2)
        )
        market["survey"]["interactions"] = [{"instances": pair} for pair in pairs]
        for respondent in market["survey"]["respondents"]:
            respondent["interaction_worths"] = [rng.choice([-3, -1, 0, 1, 2.5]) for _ in pairs]


def one_price(rng, problem):
    """`m1` becomes the price points. Tastes for them are random, so two prices often pay."""
    problem["family"]["one_price_per_product"] = True
    first, points, *_ = (module["instances"] for module in problem["family"]["modules"])
    for number, point in enumerate(points):
        point |= {"seconds": 0, "price": 4 + 2 * number, "unit_cost": 0}
    for instance in first:
        instance["seconds"] = instance["seconds"] or 5
    for market in markets(problem):
        if "max_variants" in market:
            market["max_variants"] = max(2, market["max_variants"])
        for respondent in market["survey"]["respondents"]:
            respondent["price_sensitivity"] = 0.25


def generation(rng, problem):
    market = random_cases.market(rng, problem["family"]["modules"], 4)
    return random_cases.generation_terms(rng) | market | {"max_variants": rng.randint(1, 2)}


def running(rng, problem):
    """A line that stands today, and few limits, so that the field under test decides."""
    order = [m["id"] for m in sorted(problem["family"]["modules"], key=lambda m: len(m["after"]))]
    cut = rng.randint(0, 2)
    stations = [{"centers": 1, "tasks": tasks} for tasks in (order[:cut], order[cut:])]
    problem["existing_line"] = {"stations": stations, "volume": 3000}
    problem["existing_variants"] = [{"instances": ["m0.0", "m1.0"]}]
    for terms in problem["generations"]:
        drop_zero_limits(terms)


def idle(rng, problem):
    problem["keep_idle_resources"] = True
    problem["resources"] = [problem["resources"][0] | {"remove_seconds": rng.choice([30, 600])}]
    for instance in (i for module in problem["family"]["modules"] for i in module["instances"]):
        instance["resources"] = ["r1"] * (instance["id"] == "m0.0" or rng.random() < 0.2)


LINE_FIELDS = ["insert", "move_cost", "max_moves", "crews", "shutdown", "allowed", "limits", "pins"]
# In the order in which they are added: later ones look at what earlier ones made.
FIELDS = {
    "tree": partial(plant_cases.tree, generation=generation),
    "risk": partial(plant_cases.risk, generation=generation),
    "idle": idle,
    **{name: plant_cases.FIELDS[name] for name in LINE_FIELDS},
    "logit": logit,
    "forced": forced,
    "interactions": interactions,
}
DESIGN_FIELDS = ["allowed", "limits", "pins", "logit", "forced", "interactions"]
# They are added after FIELDS, and drawn apart from them.
MONEY_FIELDS = plant_cases.MONEY_FIELDS
PRICE_FIELDS = {"one_price": one_price}


def design(seed, *fields):
    rng = random.Random(f"{seed} {fields}")
    return with_fields(rng, random_cases.design(seed), fields, FIELDS | PRICE_FIELDS)


def coevolution(seed, *fields):
    rng = random.Random(f"{seed} {fields}")
    problem = random_cases.coevolution(seed, MOST_CENTERS)
    if fields:
        running(rng, problem)
    return with_fields(rng, problem, fields, FIELDS | MONEY_FIELDS | PRICE_FIELDS)


def coevolution_with_money(seed):
    rng = random.Random(seed)
    others = rng.sample(sorted(FIELDS), rng.randint(0, 2))
    return coevolution(seed, *sorted(others), *mixed(seed, MONEY_FIELDS))


def mixed(seed, among):
    rng = random.Random(seed)
    return sorted(rng.sample(sorted(among), rng.randint(2, min(5, len(among)))))
