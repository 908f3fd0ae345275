"""Small random portfolios, and their plans with rates in quarters. The optimum may be better."""

import itertools
import math
import random

from tests.engine import oracle, random_cases


def station_rules(rng, ids):
    allowed = {"task": rng.choice(ids), "stations": rng.choice([[2], [1, 3], [2, 3]])}
    space = {"id": "space", "max": 0.3, "tasks": {id_: rng.choice([0.1, 0.2]) for id_ in ids}}
    pin = {"tasks": [rng.choice(ids)], "station": rng.randint(1, 2)}
    return (
        random_cases.maybe(rng, 0.3, allowed=[allowed])
        | random_cases.maybe(rng, 0.3, limits=[space])
        | random_cases.maybe(rng, 0.3, pins=[pin | {"whole_station": rng.random() < 0.5}])
    )


def keeps_station_rules(line, at):
    tasks_at = [{task for task in at if at[task] == station} for station in range(5)]
    return (
        all(at[rule["task"]] + 1 in rule["stations"] for rule in line.get("allowed", ()))
        and all(
            sum(limit["tasks"][task] for task in tasks) <= limit["max"] + 1e-9
            for limit in line.get("limits", ())
            for tasks in tasks_at
        )
        and all(
            pin["tasks"][0] in (tasks := tasks_at[pin["station"] - 1])
            and (len(tasks) == 1 or not pin["whole_station"])
            for pin in line.get("pins", ())
        )
    )


def random_portfolio(seed):
    rng = random.Random(seed)
    family = random_cases.family(rng, rng.choice([(2, 2, 1), (2, 3, 1)]))
    wanted = rng.sample(["m0.0", "m0.1", "m1.0", "m1.1"], rng.randint(1, 3))
    required = {"instances": [f"m0.{rng.randrange(2)}", f"m1.{rng.randrange(2)}"], "share": 0.5}
    return (
        {
            "family": family,
            "cycle_seconds": rng.choice([5, 8, 11, 30]),
            "demand": {id_: rng.choice([0, 0.25, 0.25, 0.5, 0.75]) for id_ in wanted},
            "line": random_cases.line_rules(rng, ["m0", "m1", "m2"], rng.choice([2, 3, 4]))
            | station_rules(random.Random(-seed), ["m0", "m1", "m2"]),
        }
        | random_cases.maybe(rng, 0.5, required_variants=[required])
        | random_cases.maybe(rng, 0.6, max_variants=rng.randint(1, 3))
    )


def supply(mix, ids):
    return sum(rate for variant, rate in mix if {i["id"] for i in variant} >= set(ids))


def objective(problem, mix, at, centers):
    oversupply = sum(supply(mix, [id_]) - share for id_, share in problem["demand"].items())
    modules = problem["family"]["modules"]
    loads = []
    spreads = []
    for station in range(len(centers)):
        here = [m for m, module in enumerate(modules) if at[module["id"]] == station]
        times = [(sum(variant[m]["seconds"] for m in here), rate) for variant, rate in mix]
        loads.append(sum(time * rate for time, rate in times))
        made = sum(rate for _, rate in times)
        mean = loads[-1] / made
        spreads.append(sum(r * abs(t / mean - 1) for t, r in times) / made if mean else 0)
    paces = [load / width for load, width in zip(loads, centers, strict=True)]
    pace = sum(paces) / len(paces)
    terms = [
        sum(loads) / sum(centers) / problem["cycle_seconds"],
        1 / (1 + sum(abs(own / pace - 1) for own in paces) / len(paces)) if pace else 1,
        1 / (1 + sum(spreads) / len(spreads)),
    ]
    return 1 / (1 + oversupply) + sum(terms) / 3


def mixes(problem):
    variants = oracle.variants(problem["family"])
    needs = [([id_], share) for id_, share in problem["demand"].items()]
    needs += [(e["instances"], e["share"]) for e in problem.get("required_variants", ())]
    for quarters in range(1, 5):
        for chosen in itertools.combinations_with_replacement(range(len(variants)), quarters):
            mix = [(variants[v], chosen.count(v) / 4) for v in set(chosen)]
            if all(supply(mix, ids) >= share for ids, share in needs):
                yield mix


def plans(problem):
    """Each valid mix with each of its lines: the tasks' stations, and the stations' centers."""
    modules = problem["family"]["modules"]
    for mix in mixes(problem):
        if len(mix) <= problem.get("max_variants", 4):
            work = {
                module["id"]: sum(v[m]["seconds"] * r for v, r in mix) / problem["cycle_seconds"]
                for m, module in enumerate(modules)
            }
            for at, centers, _ in oracle.lines(
                modules, work, {"max_parallel_centers": 1} | problem["line"], 4
            ):
                if keeps_station_rules(problem["line"], at):
                    yield mix, at, centers


def optimum(problem):
    return max((objective(problem, *plan) for plan in plans(problem)), default=-math.inf)
