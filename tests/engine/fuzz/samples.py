"""Seeded small requests with mixed fields, risk weights and large numbers, and their optima."""

import math
import random
from dataclasses import dataclass, field

from tests.engine import plant_cases, plant_optimum
from tests.engine.market import brute_force as market_oracle
from tests.engine.market import cases as market_cases
from tests.engine.plant_oracle import Plant, path_alone
from tests.engine.problems.balance import brute_force as balance_oracle
from tests.engine.problems.balance import crew_oracle
from tests.engine.problems.balance import lines as balance_cases
from tests.engine.support import as_dict, request_of

# The fields of one group are multiplied by the same factor, so that the request stays valid.
MAGNITUDES = [
    {"purchase_cost", "salvage_value", "residual_value", "budget", "center_cost"},
    {"wage_per_hour", "cost_per_year"},
    {"lost_unit_cost", "hiring_cost", "layoff_cost"},
    {"move_cost", "task_move_cost", "development_cost", "variant_launch_cost"},
    {"install_seconds", "remove_seconds", "max_downtime_seconds"},
    {"shutdown_seconds"},
    {"volume", "market_size", "production_seconds", "days_per_year"},
]
FACTORS = [1, 1, 1, 7, 100, 2_503, 100_000]
# A year has only so many days.
MOST_FACTOR_ON_DAYS = 100
# From this seed on, requests have fields of hours and money too.
FIRST_WITH_MONEY = 2000
# Of the seeds.
EXCLUSIVE_MAX_EVERY = 11
WEIGHTS = [1, 1 / 7, 1 / 3, 1.37, 2.2571, 40]


@dataclass
class Sample:
    """`optimum` is an objective, and infinitely bad if brute force finds no plan."""

    document: dict
    optimum: float
    # If not, brute force saw only the small lines, and a larger one may be better.
    exhaustive: bool = True
    options: dict = field(default_factory=dict)


def reconfiguration(seed, rng):
    fields = some_fields(rng, plant_cases.FIELDS) + money_fields(seed, rng)
    problem = plant_cases.plant(seed, *fields)
    if seed % EXCLUSIVE_MAX_EVERY == 0 and "exclusive" not in fields:
        plant_cases.two_of_three(random.Random(seed), problem)
    exhaustive = vary_lifecycle(rng, problem)
    kept_plan = first_line(rng, problem) if rng.random() < 0.2 else None
    optimum = plant_optimum.optimum(problem, plant_cases.MOST_CENTERS, kept_plan)
    options = {"kept_plan": kept_plan} if kept_plan else {}
    return Sample({"reconfiguration": problem}, optimum, exhaustive, options)


def coevolution(seed, rng):
    fields = some_fields(rng, market_cases.FIELDS) + money_fields(seed, rng)
    problem = market_cases.coevolution(seed, *fields)
    exhaustive = vary_lifecycle(rng, problem)
    weigh_unevenly(rng, problem)
    optimum = market_oracle.coevolution(problem, market_cases.MOST_CENTERS)
    return Sample({"coevolution": problem}, optimum, exhaustive)


def design(seed, rng):
    problem = market_cases.design(seed, *some_fields(rng, market_cases.DESIGN_FIELDS))
    if "efficiency" in money_fields(seed, rng):
        problem["efficiency"] = rng.choice([0.6, 0.85, 2 / 3])
    magnify(rng, problem)
    weigh_unevenly(rng, problem)
    return Sample({"design": problem}, market_oracle.design(problem))


def balance(seed, rng):
    if rng.random() < 0.5:
        layout = rng.choice(sorted(balance_cases.LAYOUTS))
        given = balance_cases.crew_request(
            seed, layout, some_fields(rng, balance_cases.CREW_FIELDS)
        )
        oracle = crew_oracle.best_line
    else:
        given = balance_cases.plant_request(seed, some_fields(rng, balance_cases.FIELDS))
        oracle = balance_oracle.brute_force
    document = as_dict(given.balance)
    times = {"seconds", "stddev_seconds", "cycle_seconds", "task_seconds"}
    multiply(document, times, rng.choice(FACTORS))
    best = oracle(request_of({"balance": document}).balance)
    return Sample({"balance": document}, best.objective if best else math.inf)


# The two with money in CP-SAT's integers have had the false proofs, and get most of the seeds.
KINDS = [
    reconfiguration,
    coevolution,
    reconfiguration,
    design,
    reconfiguration,
    coevolution,
    balance,
]


def sample(seed):
    return KINDS[seed % len(KINDS)](seed, random.Random(f"fuzz {seed}"))


def some_fields(rng, among):
    fields = set(rng.sample(sorted(among), rng.randint(0, 5)))
    if "risk" in among and rng.random() < 0.4:
        fields.add("risk")
    return sorted(fields)


def money_fields(seed, rng):
    if seed < FIRST_WITH_MONEY:
        return []
    among = sorted(plant_cases.MONEY_FIELDS)
    return sorted(rng.sample(among, rng.randint(1, len(among))))


def vary_lifecycle(rng, problem):
    """Returns whether the line still has its limit on centers."""
    if rng.random() < 0.2:
        for equipment in (problem["center"], *problem["resources"]):
            equipment["salvage_value"] = equipment["purchase_cost"]
        problem["discount_rate"] = 0
    futures = [terms for terms in problem["generations"] if "probability" in terms]
    if futures and rng.random() < 0.2:
        for terms, probability in zip(futures, rng.sample([0, 1], 2), strict=True):
            terms["probability"] = probability
    magnify(rng, problem)
    if rng.random() < 0.2:
        del problem["line"]["max_centers"]
    return "max_centers" in problem["line"]


def first_line(rng, problem):
    """A plan with a valid line for the first generation, if a few tries find one."""
    oracle = Plant(path_alone(problem, [0]))
    for _ in range(30):
        plan = {"generations": plant_cases.some_plan(rng, problem)["generations"][:1]}
        if "shift_plans" in problem:
            id_, overtime = rng.choice(oracle.choices(0))
            plan["generations"][0] |= {"shift_plan": id_, "overtime_hours": overtime}
        if oracle.objective(oracle.lines_of(plan), oracle.choices_of(plan)) < math.inf:
            return plan
    return None


def weigh_unevenly(rng, problem):
    if rng.random() < 0.5:
        for market in market_cases.markets(problem):
            for respondent in market["survey"]["respondents"]:
                respondent["weight"] = rng.choice(WEIGHTS)


def magnify(rng, problem):
    for names in MAGNITUDES:
        factor = rng.choice(FACTORS)
        if "days_per_year" in names and "shift_plans" in problem:
            factor = min(factor, MOST_FACTOR_ON_DAYS)
        multiply(problem, names, factor)


def multiply(node, names, factor):
    """Every field of these names in a document, at any depth. A field may be a map of numbers."""
    if isinstance(node, list):
        for item in node:
            multiply(item, names, factor)
    elif isinstance(node, dict):
        for name, value in node.items():
            if name not in names:
                multiply(value, names, factor)
            elif isinstance(value, dict):
                multiply(value, value.keys(), factor)
            else:
                node[name] = value * factor
